"""Small changes that might make a refuted identity true. Each is then proved like any formula."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, product
from typing import NamedTuple

import sympy

from rca54sym.checking.proof.refuting import Counterexample
from rca54sym.checking.reading import read
from rca54sym.checking.statement import Statement
from rca54sym.language.own_names import substituted
from rca54sym.language.syntax import Formula, Node, branch, leaf
from rca54sym.numeric import numerics
from rca54sym.printing.languages import to_language

_MIRROR = {"p_l": "p_r", "p_r": "p_l", "xi": "omega", "omega": "xi"}


class Repair(NamedTuple):
    """A changed `formula`, the `change` in words, and whether that `is_a_shift` of an index."""

    formula: Formula
    change: str
    is_a_shift: bool


def candidates(formula: Formula, statement: Statement, found: Counterexample) -> Iterator[Repair]:
    """Yield the changes to try, the right side first."""
    body = formula.body.bare
    for side, where in ((1, "on the right"), (0, "on the left")):
        place = statement.link + side
        typed = body.parts[place]
        shifts = list(_shifts(typed, statement))
        multiples = _multiples(typed, statement, found) if side else ()
        for change, node in chain(shifts, _mirror_image(typed, statement), multiples):
            parts = [node if k == place else part for k, part in enumerate(body.parts)]
            if str(node) != str(body.parts[statement.link + 1 - side]):
                changed = replace(formula, body=body.with_parts(parts))
                yield Repair(changed, f"{change} {where}", change in dict(shifts))


def _shifts(node: Node, statement: Statement) -> Iterator[tuple[str, Node]]:
    """Yield a side with an index shifted."""
    names = {part.name for part in node.walk()}
    for index in (x.name for x in statement.indices if x.name in names):
        for step, sign in product("12", "-+"):
            shifted = branch("sum", sign, [leaf("name", index), leaf("number", step)])
            yield f"put {shifted} for {index}", substituted(node, {index: shifted})


def _mirror_image(node: Node, statement: Statement) -> Iterator[tuple[str, Node]]:
    """Yield a side with left and right exchanged."""
    names = {part.name for part in node.walk()}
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
