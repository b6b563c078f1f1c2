"""Small changes that might make a refuted identity true. Each is then proved like any formula."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, product

import sympy

from rca54sym.checking.proof.refuting import Counterexample
from rca54sym.checking.reading import read
from rca54sym.checking.statement import Statement
from rca54sym.language.definitions import substituted
from rca54sym.language.syntax import Formula, Node, branch, leaf
from rca54sym.numeric import numerics
from rca54sym.printing.languages import to_language

_MIRROR = {"p_l": "p_r", "p_r": "p_l", "xi": "omega", "omega": "xi"}


def candidates(
    formula: Formula, statement: Statement, found: Counterexample
) -> Iterator[tuple[str, Formula]]:
    """Yield (what was changed, the changed formula), the right side first."""
    body = formula.body.bare
    for side, where in ((1, "on the right"), (0, "on the left")):
        place = statement.link + side
        changes = _renamings(body.parts[place], statement)
        for change, node in chain(
            changes, _multiples(body.parts[place], statement, found) if side else ()
        ):
            parts = [node if k == place else part for k, part in enumerate(body.parts)]
            if str(node) != str(body.parts[statement.link + 1 - side]):
                yield f"{change} {where}", replace(formula, body=body.with_parts(parts))


def _renamings(node: Node, statement: Statement) -> Iterator[tuple[str, Node]]:
    """Yield a side with an index shifted, or with left and right exchanged."""
    names = {part.name for part in node.walk()}
    for index in (x.name for x in statement.indices if x.name in names):
        for step, sign in product("12", "-+"):
            shifted = branch("sum", sign, [leaf("name", index), leaf("number", step)])
            yield f"put {shifted} for {index}", substituted(node, {index: shifted})
    varied = {part.parts[1].name for part in node.walk() if part.kind in ("limit", "derivative")}
    narrowed = statement.edge or sympy.Tuple(*statement.conditions).has(*statement.parameters)
    if names & _MIRROR.keys() and not (narrowed or varied & _MIRROR.keys()):
        mirror = {name: leaf("name", other) for name, other in _MIRROR.items()}
        yield "exchange p_l and p_r", substituted(node, mirror)


def _multiples(
    node: Node, statement: Statement, found: Counterexample
) -> Iterator[tuple[str, Node]]:
    """Yield the right side times the number that makes it fit at the counterexample."""
    if found.left == 0 or found.right == 0:
        return
    try:
        ratio = numerics.exact_value(found.left / found.right, {})
        text = to_language(ratio)
        factor = branch("group", "(", [read(text).body])
    except ValueError:
        return
    is_number = statement.right.is_number or not (statement.indices or statement.parameters)
    if ratio == -1:
        yield "change the sign", branch("signed", "-", [node])
    elif len(text) < (4 if is_number else 100):  # any number is a multiple of another
        yield f"multiply by {text}", branch("product", "*", [factor, branch("group", "(", [node])])
