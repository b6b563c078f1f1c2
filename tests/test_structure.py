"""The shape of the source, as docs/development.md describes it."""

import ast
import re
from collections import Counter
from graphlib import CycleError, TopologicalSorter
from importlib.util import resolve_name

import pytest
from support import ROOT

LAYERS = [
    "errors", "limits", "files progress symbols moved record",
    "exact", "numeric", "symbolic", "language printing", "model", "checking",
    "manuscript", "paper", "explaining", "output", "plot", "cli", "__main__ __init__",
]  # fmt: skip
RANK = {name: rank for rank, names in enumerate(LAYERS) for name in names.split()}
OPTIONAL = "matplotlib", "numpy", "tqdm"
"""The extras, and the progress bar, which only a terminal needs after a second of work."""
OF_SYMPY = {
    "_repr_latex_",
    "_print",
    "_new",
    "_prec",
    "_from_mpmath",
    "_module_format",
    "_replace",
    "_fields",
}
"""Names with an underscore that belong to the interface of a library."""
LOADERS = {"__init__", "moved", "cli.arguments", "checking.worker"}
"""They load a public name, a pickle's module, a command and a job, on behalf of the user."""
MAY_REPEAT = {"__init__.py", "Claim", "RecurrenceTerm"}
"""Released pickles hold the paper's `Claim` and both `RecurrenceTerm`s by these names."""

PACKAGE = ROOT / "rca54sym"
SOURCES = {
    ".".join(path.relative_to(PACKAGE).with_suffix("").parts): path.read_text(encoding="utf-8")
    for path in PACKAGE.rglob("*.py")
}


def imported_names(module, tree):
    """Return the full name of everything that is imported anywhere in `tree`."""
    names = set()
    for node in ast.walk(tree):
        if isinstance(node, ast.ImportFrom):
            folder = f"rca54sym.{module}".rpartition(".")[0]
            source = resolve_name("." * node.level + (node.module or ""), folder)
            names |= {f"{source}.{alias.name}" for alias in node.names}
        elif isinstance(node, ast.Import):
            names |= {alias.name for alias in node.names}
    return names


def imports(sources):
    """Return {module: the modules of ours that it imports}."""
    graph = {}
    for module, source in sources.items():
        graph[module] = set()
        for name in imported_names(module, ast.parse(source)):
            package, _, inner = name.partition(".")
            home = inner.rpartition(".")[0]
            places = inner, f"{inner}.__init__", home, f"{home}.__init__"
            if package == "rca54sym":
                graph[module].update([place for place in places if place in sources][:1])
    return graph


def circle(sources):
    """Return a circle among the files and folders that share a folder, if there is one."""
    graph = {}
    for module, targets in imports(sources).items():
        for target in targets - {module}:
            first, second = module.split("."), target.split(".")
            depth = next(k for k, (a, b) in enumerate(zip(first, second)) if a != b) + 1
            graph.setdefault(".".join(first[:depth]), set()).add(".".join(second[:depth]))
    try:
        TopologicalSorter(graph).prepare()
    except CycleError as error:
        return error.args[1]
    return None


def upward(sources):
    def rank(module):
        return RANK[module.split(".")[0]]

    return [(a, b) for a, found in imports(sources).items() for b in found if rank(b) > rank(a)]


def late_imports(sources):
    """Return the imports inside functions, but for the command line's and the optional ones."""
    found = set()
    for module, source in sources.items():
        for node in ast.walk(ast.parse(source)):
            if isinstance(node, ast.FunctionDef) and not module.startswith("cli."):
                names = imported_names(module, node)
                found |= {(module, name) for name in names if not name.startswith(OPTIONAL)}
    return found


def hidden_imports(sources):
    """Return the modules that import by name at run time, where no other rule would see it."""
    found = set()
    for module, source in sources.items():
        for node in ast.walk(ast.parse(source)):
            called = ast.unparse(node.func) if isinstance(node, ast.Call) else ""
            if called.endswith(("import_module", "__import__")):
                found.add(module)
    return found - LOADERS


def repeated_names(sources):
    """Return the names that two files, or two types, have."""
    names = Counter(module.rpartition(".")[2] + ".py" for module in sources)
    for source in sources.values():
        for node in ast.parse(source).body:
            if isinstance(node, ast.ClassDef):
                names[node.name] += 1
            elif isinstance(node, ast.Assign) and "TypeVar" not in ast.unparse(node.value):
                names.update(re.findall(r"^_?[A-Z][a-z]\w*$", ast.unparse(node.targets[0])))
    return {name for name, count in names.items() if count > 1} - MAY_REPEAT


def borrowed_names(sources):
    """Return the private names that a module uses, and that another one of ours defines."""
    defined, used = {}, {}
    for module, source in sources.items():
        tree = ast.parse(source)
        defined[module] = set()
        used[module] = {name.rpartition(".")[2] for name in imported_names(module, tree)}
        for node in ast.walk(tree):
            if isinstance(node, ast.FunctionDef | ast.ClassDef):
                defined[module].add(node.name)
            elif isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store):
                defined[module].add(node.id)
            elif isinstance(node, ast.Attribute):
                (defined if isinstance(node.ctx, ast.Store) else used)[module].add(node.attr)
    private = {name for names in defined.values() for name in names if name.startswith("_")}
    return {
        (module, name)
        for module, names in used.items()
        for name in names & private - defined[module] - OF_SYMPY
        if not name.startswith(("__", "_eval_", "_print_"))
    }


@pytest.mark.parametrize(
    ("rule", "offence"),
    [
        (circle, {"exact.a": "from . import b", "exact.b": "from rca54sym.exact.a import f"}),
        (circle, {"a.x": "import rca54sym.b.x", "b.x": "", "b.y": "import rca54sym.a.x"}),
        (upward, {"model.a": "from ..paper import report", "paper.report": ""}),
        (late_imports, {"model.a": "def f():\n    import sympy"}),
        (hidden_imports, {"exact.a": "b = importlib.import_module('rca54sym.model.b')"}),
        (repeated_names, {"exact.names": "", "model.names": ""}),
        (repeated_names, {"a": "class Point: ...", "b": "Point = dict[str, int]"}),
        (borrowed_names, {"a": "def _f(): ...", "b": "from rca54sym.a import _f"}),
        (borrowed_names, {"a": "def f(x):\n    x._y = 1", "b": "def g(x):\n    return x._y"}),
    ],
)
def test_the_source_keeps_a_rule_that_can_be_broken(rule, offence):
    assert not rule(SOURCES)
    assert rule(offence)
