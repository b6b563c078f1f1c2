"""Small changes that might make a refuted identity true. Each comes out as text, to be proved like any formula."""

from collections.abc import Iterator
from dataclasses import replace

from lark import Token

from rca54sym.checking.proof.refuting import Counterexample
from rca54sym.checking.statement import Statement
from rca54sym.language.syntax import Formula, Node
from rca54sym.numeric import numerics
from rca54sym.printing.languages import to_language

_MIRROR = {"p_l": "p_r", "p_r": "p_l", "xi": "omega", "omega": "xi"}


def candidates(
    formula: Formula, statement: Statement, found: Counterexample
) -> Iterator[tuple[str, str]]:
    """Yield (what was changed, the changed formula), the right side first."""
    body = formula.body.bare

    def changed(side: int, node: Node) -> str:
        parts = [node if k == statement.link + side else part for k, part in enumerate(body.parts)]
        return str(replace(formula, body=Node("chain", body.marks, parts)))

    for side, where in ((1, "on the right"), (0, "on the left")):
        node = body.parts[statement.link + side]
        names = {str(part.marks[0]) for part in node.walk() if part.kind == "name"}
        for index in (x.name for x in statement.indices if x.name in names):
            for sign, step in (("-", 1), ("+", 1), ("-", 2), ("+", 2)):
                shifted = Node(
                    "sum", [Token("SIGN", sign)], [_leaf("name", index), _leaf("number", str(step))]
                )
                yield (
                    f"put {shifted} for {index} {where}",
                    changed(side, _renamed(node, {index: shifted})),
                )
        if names & _MIRROR.keys():
            mirror = {name: _leaf("name", other) for name, other in _MIRROR.items()}
            yield f"exchange p_l and p_r {where}", changed(side, _renamed(node, mirror))
        if side and found.left != 0 and found.right != 0:
            ratio = numerics.exact_value(found.left / found.right, {})
            if ratio == -1:
                yield (
                    f"change the sign {where}",
                    changed(side, Node("signed", [Token("SIGN", "-")], [node])),
                )
            elif len(text := to_language(ratio)) < 100:
                factor = _leaf("number", text if ratio.is_Integer and ratio > 0 else f"({text})")
                yield f"multiply by {text} {where}", changed(side, Node("run", [], [factor, node]))


def _leaf(kind: str, text: str) -> Node:
    return Node(kind, [Token(kind.upper(), text)], [])


def _renamed(node: Node, names: dict[str, Node]) -> Node:
    if node.kind == "name":
        return names.get(node.marks[0], node)
    return Node(node.kind, node.marks, [_renamed(part, names) for part in node.parts])
