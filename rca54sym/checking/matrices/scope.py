"""What is known at one place in a formula: the values of the bits, and the bound variables."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from itertools import product
from typing import NoReturn

import sympy
from sympy import ImmutableMatrix

from rca54sym.checking.matrices import algebra
from rca54sym.checking.matrices.placeholders import Block, Placeholders, joined
from rca54sym.errors import FormulaError, LimitError, NoValue, Undefined
from rca54sym.exact.tower import is_algebraic, is_rational_function
from rca54sym.language import notation
from rca54sym.language.own_names import names_in
from rca54sym.language.syntax import Formula, Node, branch, leaf
from rca54sym.model.state import State

Reduced = Node | Block
"""A number, as a tree that holds no matrix and no bit, or a matrix that is larger than 1×1."""

_ARITHMETIC = ("number", "name", "group", "sum", "signed", "product", "run")
_MAY_DIVIDE = ("fraction", "power", "root", "computed")


@dataclass(frozen=True)
class Scope:
    """`scalar` gives the value of a number in the state `state`.

    `numbers` has the values of the bits, and of the variables of sums that are written out.
    `bound` has the least value of each other variable that an enclosing sum or limit binds, and
    `first_values` that of each index.
    """

    formula: Formula
    state: State
    scalar: Callable[[Node], sympy.Expr]
    placeholders: Placeholders
    first_values: Mapping[str, float]
    numbers: Mapping[str, int] = field(default_factory=dict)
    bound: Mapping[str, float] = field(default_factory=dict)

    def with_numbers(self, numbers: Mapping[str, int]) -> Scope:
        bound = {name: least for name, least in self.bound.items() if name not in numbers}
        return replace(self, numbers={**self.numbers, **numbers}, bound=bound)

    def binding(self, variable: str, least: float) -> Scope:
        numbers = {name: value for name, value in self.numbers.items() if name != variable}
        return replace(self, numbers=numbers, bound={**self.bound, variable: least})

    def in_state(self, state: State) -> Scope:
        return replace(self, state=state)

    def fail(self, node: Node, reason: str, error: type[FormulaError] = FormulaError) -> NoReturn:
        raise error(reason, self.formula.text, node.position)

    @contextmanager
    def blaming(self, node: Node) -> Iterator[None]:
        """Let an error about shapes or about the state point at a node."""
        try:
            yield
        except (FormulaError, LimitError):
            raise
        except ValueError as error:
            self.fail(node, str(error), NoValue if isinstance(error, Undefined) else FormulaError)

    def is_index(self, name: str) -> bool:
        """Return whether a name runs over whole numbers, or is bound."""
        return self.formula.dialect.is_whole(name) or name in self.bound

    def known(self, node: Node) -> sympy.Expr | None:
        """Return the value of a number, unless that depends on a bound variable or on a sign ±."""
        if node.bare.kind == "number":
            return self.scalar(node)
        for part in node.walk():
            two_signs = {"±", "∓"} & set(map(str, part.marks)) or notation.halves(part.name)
            if two_signs or part.kind == "pair":
                return None
        return None if names_in(node) & self.bound.keys() else self.scalar(node)

    def constant(self, node: Node) -> sympy.Expr | None:
        """Return the value of plain arithmetic in numbers and parameters, and else None."""
        for part in node.walk():
            if part.kind not in (*_ARITHMETIC, *_MAY_DIVIDE) or self.is_index(part.name):
                return None
        value = self.known(node)
        plain = value is not None and (is_rational_function(value) or is_algebraic(value))
        return value if plain else None

    def truth(self, condition: Node) -> bool | None:
        """Return whether a condition holds, or None if it holds more than plain numbers."""
        if names_in(condition) - {"True", "Eq", "mod", "abs", "max", "floor"}:
            return None
        one, zero = (leaf("number", digit, condition.position) for digit in "10")
        otherwise = leaf("name", "True", condition.position)
        value = self.known(cases([(one, condition), (zero, otherwise)]))
        return bool(value) if value in (0, 1) else None

    def least(self, node: Node) -> float:
        """Return a lower bound of an exponent, which may be −∞."""
        node = node.bare
        if node.kind == "number":
            return float(min(self.scalar(node), 10**9))
        if node.kind == "name" and self.is_index(node.name):
            return {**self.first_values, **self.bound}.get(node.name, -math.inf)
        if node.kind == "call" and node.marks[0] == "floor":
            return 0.0 if self.least(node.parts[0]) >= 0 else -math.inf
        if node.kind == "sum":
            total = self.least(node.parts[0])
            for mark, part in zip(node.marks, node.parts[1:]):
                small = part.bare.kind == "number" and self.least(part) < 10**9
                total += (
                    self.least(part) if mark == "+" else -self.least(part) if small else -math.inf
                )
            return total
        if node.kind in ("product", "run", "fraction"):
            bounds = list(map(self.least, node.parts))
            if min(bounds) >= 0:
                return 0.0 if node.kind == "fraction" or "/" in node.marks else math.prod(bounds)
        return -math.inf

    def block(self, value: Reduced) -> Block:
        """Return a value as a matrix. A number becomes a 1×1 matrix."""
        if isinstance(value, Block):
            return value
        constant = self.constant(value)
        if constant is None:
            symbol = self.placeholders.for_node(value)
            return Block(ImmutableMatrix([symbol]), (symbol,))
        divides = any("/" in part.marks or part.kind in _MAY_DIVIDE[:3] for part in value.walk())
        needed = divides and any(part.name or part.compute for part in value.walk())
        return Block(
            ImmutableMatrix([constant]), (self.placeholders.for_node(value),) if needed else ()
        )

    def value(self, block: Block, at: Node) -> Reduced:
        """Undo `block`: a 1×1 matrix is a number."""
        return self.entry(block, 0, 0, at) if block.is_number else block

    def entry(self, block: Block, row: int, column: int, at: Node) -> Node:
        """Return one entry as a tree, which points at `at` in an error."""
        return self.placeholders.node(block.matrix[row, column], block.inputs, at.position)

    def entrywise(
        self, values: list[Reduced], at: Node, make: Callable[[list[Node]], Node]
    ) -> Reduced:
        """Apply `make`, which takes a number for each of `values`, to each entry."""
        numbers = [value for value in values if isinstance(value, Node)]
        if len(numbers) == len(values):
            return make(numbers)
        blocks = list(map(self.block, values))
        matrices = algebra.alike([block.matrix for block in blocks], "choose between")
        blocks = [joined(matrix, block) for matrix, block in zip(matrices, blocks)]
        rows, columns = matrices[0].shape
        symbols = []
        for i, j in product(range(rows), range(columns)):
            entries = [self.entry(block, i, j, at) for block in blocks]
            symbols.append(self.placeholders.for_node(make(entries)))
        return Block(ImmutableMatrix(rows, columns, symbols), tuple(dict.fromkeys(symbols)))


def number(value: int, at: Node) -> Node:
    """Return a whole number as a tree."""
    digits = leaf("number", str(abs(value)), at.position)
    return digits if value >= 0 else branch("group", "(", [branch("signed", "-", [digits])])


def cases(pairs: list[tuple[Node, Node]]) -> Node:
    """Return the tree for pairs of a value and its condition."""
    return Node("cases", [], [Node("case", [], list(pair)) for pair in pairs])
