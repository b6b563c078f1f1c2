"""A formula with matrices and bits as a list of formulas about numbers."""

from collections.abc import Callable, Hashable, Mapping
from dataclasses import replace
from itertools import product
from typing import NamedTuple

import sympy

from rca54sym.checking.matrices import algebra
from rca54sym.checking.matrices.placeholders import Block, Placeholders, fingerprint, joined
from rca54sym.checking.matrices.reduction import as_number, reduced
from rca54sym.checking.matrices.scope import Scope
from rca54sym.checking.matrices.tree_facts import assignments, holds_notation
from rca54sym.errors import FormulaError, NoValue, OutOfReach
from rca54sym.language.syntax import Formula, Node, branch
from rca54sym.model.state import State
from rca54sym.symbols import FIRST_VALUES

_NO_BITS = "no values of the bits meet the conditions. Check them."


class Component(NamedTuple):
    """One statement about numbers, with one relation.

    It is for these values of the `bits`, and for this `entry`, counted from 1. Site k has bit s_k.
    """

    bits: dict[str, int]
    entry: tuple[int, int] | None
    formula: Formula

    @property
    def label(self) -> str:
        """Say which it is, as in "s_1 = 0, entry (1, 2)"."""
        entry = [f"entry {self.entry}"] if self.entry else []
        return ", ".join(filter(None, [_listed(self.bits), *entry]))


class Components(list[Component]):
    """The statements of a formula. `undefined` names the bits at which it has no value."""

    undefined: tuple[str, ...] = ()


def is_scalar(formula: Formula) -> bool:
    """Return whether a formula is free of matrices, bits and words with either."""
    return not any(holds_notation(node, formula) for node in (formula.body, *formula.conditions))


def components(
    formula: Formula,
    state: State,
    scalar: Callable[[Node], sympy.Expr],
    first_values: Mapping[str, float],
) -> Components:
    """Return statements about numbers that together say what one relation says.

    Its definitions must have been put in. `scalar` gives the value of a number in `state`.
    """
    scope = Scope(formula, state, scalar, Placeholders(closed=False), first_values)
    pair = formula.body.bare
    parts: list[Component] = []
    undefined: dict[str, None] = {}
    failure = FormulaError(_NO_BITS)
    for bits in assignments(formula, pair):
        try:
            parts += _at_bits(scope.with_numbers(bits), pair)
        except NoValue as error:
            failure = error
            undefined[_listed(bits)] = None
    if not parts:
        raise failure
    found = Components(_distinct(_with_one_ratio(scope, parts) if "∝" in pair.marks else parts))
    found.undefined = tuple(undefined)
    return found


def entries(
    formula: Formula, state: State, scalar: Callable[[Node], sympy.Expr]
) -> Formula | list[list[Formula]]:
    """Return an expression as one about numbers, or a matrix as rows of such expressions."""
    firsts = {x: float(v) for x, v in FIRST_VALUES.items() if x not in formula.dialect.sorts}
    scope, body = Scope(formula, state, scalar, Placeholders(closed=True), firsts), formula.body
    if body.bare.kind == "chain":
        scope.fail(body, "this is a relation, not a value. To decide it, use `check`.")
    try:
        scope = _at_given_bits(scope)
        formula = scope.formula
        value = reduced(scope, body)
    except NoValue as error:
        raise FormulaError(*error.args) from None
    if isinstance(value, Node):
        return replace(formula, body=value)
    rows, columns = map(range, value.matrix.shape)
    return [[replace(formula, body=scope.entry(value, i, j, body)) for j in columns] for i in rows]


def conditions_at(
    formula: Formula,
    state: State,
    scalar: Callable[[Node], sympy.Expr],
    bits: Mapping[str, int],
) -> list[Node] | None:
    """Return the conditions as ones about numbers, or None if these bits break one."""
    if is_scalar(formula):
        return formula.conditions
    scope = Scope(formula, state, scalar, Placeholders(closed=False), {}, bits)
    return _conditions_left(scope)


def _at_given_bits(scope: Scope) -> Scope:
    """Return the scope at the only values of the bits that meet the conditions."""
    formula, found = scope.formula, []
    for bits in assignments(formula, formula.body):
        conditions = _conditions_left(scope.with_numbers(bits))
        if conditions is not None:
            found.append(
                replace(scope, formula=replace(formula, conditions=conditions), numbers=bits)
            )
    if not found:
        raise FormulaError(_NO_BITS)
    for name, value in found[0].numbers.items():
        if any(other.numbers[name] != value for other in found):
            reason = f"this depends on the bit {name}. Give it, as in 'where {name} = 0'."
            scope.fail(formula.body, reason)
    return found[0]


def _conditions_left(scope: Scope) -> list[Node] | None:
    """Return the conditions that the bits do not settle, or None if they break one."""
    conditions = []
    for node in scope.formula.conditions:
        if node.name in scope.numbers:  # "for all s_1"
            continue
        condition = as_number(scope, node)
        truth = scope.truth(condition)
        if truth is False:
            return None
        if truth is None:
            conditions.append(condition)
    return conditions


def _at_bits(scope: Scope, pair: Node) -> list[Component]:
    """Return a statement for each entry, or none if these bits do not meet the conditions."""
    conditions = _conditions_left(scope)
    if conditions is None:
        return []

    def component(entry: tuple[int, int] | None, sides: list[Node]) -> Component:
        formula = replace(scope.formula, body=pair.with_parts(sides), conditions=conditions)
        return Component(dict(scope.numbers), entry, formula)

    values = [reduced(scope, side) for side in pair.parts]
    numbers = [value for value in values if isinstance(value, Node)]
    if len(numbers) == 2:
        return [component(None, numbers)]
    if pair.marks[0] not in ("==", "∝"):
        scope.fail(pair, "matrices can be compared only by = and propto. Compare their entries.")
    blocks = list(map(scope.block, values))
    with scope.blaming(pair.parts[1]):
        matrices = algebra.alike([block.matrix for block in blocks], "compare")
    blocks = list(map(joined, matrices, blocks))
    found = []
    for i, j in _entries_to_state(blocks, pair.marks[0]):
        sides = [scope.entry(block, i, j, side) for block, side in zip(blocks, pair.parts)]
        found.append(component((i + 1, j + 1), sides))
    return found


def _entries_to_state(sides: list[Block], relation: str) -> list[tuple[int, int]]:
    """Leave out entries that algebra has shown equal. One stays, to say where all have values."""
    left, right = (side.matrix for side in sides)
    places = list(product(range(left.rows), range(left.cols)))
    if relation != "==":
        return places
    differing = [place for place in places if not algebra.is_zero(left[place] - right[place])]
    return differing or [(0, 0)]


def _with_one_ratio(scope: Scope, parts: list[Component]) -> list[Component]:
    """Turn a_i ∝ b_i, with one ratio for all i, into a₀ ∝ b₀ and a_i = (a₀/b₀) b_i.

    That needs a b₀ which is not zero, whatever the indices are.
    """
    if len(parts) == 1:
        return parts
    for pivot in parts:
        right = scope.constant(pivot.formula.body.parts[1])
        if right is not None and not algebra.is_zero(right):
            break
    else:
        raise OutOfReach(
            "propto between matrices, or with bits, needs an entry on the right that is neither "
            "zero nor depends on an index. Write the ratio out."
        )
    ratio, found = Node("fraction", [], pivot.formula.body.parts), [pivot]
    for part in parts:
        left, right_side = part.formula.body.parts
        body = branch("chain", ["=="], [left, branch("product", "*", [ratio, right_side])])
        found.append(part._replace(formula=replace(part.formula, body=body)))
    return found


def _distinct(parts: list[Component]) -> list[Component]:
    first: dict[Hashable, Component] = {}
    for part in parts:
        trees = part.formula.body, *part.formula.conditions
        first.setdefault(tuple(map(fingerprint, trees)), part)
    return list(first.values())


def _listed(bits: dict[str, int]) -> str:
    return ", ".join(f"{name} = {value}" for name, value in bits.items())
