"""Between syntax trees and the entries of matrices.

A number in a matrix may be anything that the language can say, such as C(2m) or a sum. While the
matrices are multiplied, a symbol stands in for it. In the end an entry becomes a `computed` node:
its parts are those numbers, and its `compute` puts their values in for the symbols.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import sympy
from lark import Token
from sympy import ImmutableMatrix

from rca54sym.checking.matrices import algebra, symbolic_powers
from rca54sym.checking.matrices.symbolic_powers import RecurrentEntry
from rca54sym.exact.field import Field
from rca54sym.exact.polynomial import Scalar
from rca54sym.exact.tower import field_of
from rca54sym.language.syntax import Node


class Block(NamedTuple):
    """A matrix, or a number as a 1×1 matrix, with the symbols of all the numbers that went in.

    `inputs` keeps also those that have cancelled, since (1/m) S has no value at m = 0 in any entry.
    """

    matrix: ImmutableMatrix
    inputs: tuple[sympy.Dummy, ...] = ()

    @property
    def is_number(self) -> bool:
        return bool(self.matrix.shape == (1, 1))


def joined(matrix: ImmutableMatrix, *sources: Block) -> Block:
    """Return a matrix that was made from `sources`."""
    return Block(matrix, tuple(dict.fromkeys(x for source in sources for x in source.inputs)))


@dataclass(frozen=True)
class EntryFunction:
    """The function of a `computed` node: `expr`, in the symbols of `inputs` and of `terms`."""

    expr: sympy.Expr
    inputs: tuple[sympy.Dummy, ...]
    terms: tuple[tuple[sympy.Dummy, RecurrentEntry], ...]
    closed: bool

    def __call__(self, *values: sympy.Expr) -> sympy.Expr:
        known = dict(zip(self.inputs, values))
        for symbol, term in self.terms:
            known[symbol] = symbolic_powers.value_of(term.at(known), self.closed)
        return self.expr.xreplace(known)


class Placeholders:
    """The symbols of one formula. If `closed`, powers come out as closed forms, for people."""

    def __init__(self, closed: bool) -> None:
        self.closed = closed
        self.nodes: dict[sympy.Dummy, Node] = {}
        self.terms: dict[sympy.Dummy, RecurrentEntry] = {}
        self.symbols: dict[Hashable, sympy.Dummy] = defaultdict(sympy.Dummy)

    def for_node(self, node: Node) -> sympy.Dummy:
        """Return the symbol for a number. Equal trees share one."""
        symbol = self.symbols[fingerprint(node)]
        self.nodes.setdefault(symbol, node)
        return symbol

    def for_term(self, term: RecurrentEntry) -> sympy.Dummy:
        symbol = self.symbols[term]
        self.terms[symbol] = term
        return symbol

    def power(
        self, matrix: ImmutableMatrix, exponent: sympy.Dummy, two_sided: bool
    ) -> ImmutableMatrix:
        """Return Mⁿ = Σ u_k(n) Mᵏ, with a symbol for each u_k."""
        characteristic = algebra.characteristic(matrix)
        units = sympy.eye(matrix.rows).tolist()
        terms = [RecurrentEntry(exponent, characteristic, tuple(unit), two_sided) for unit in units]
        return algebra.polynomial_of(matrix, list(map(self.for_term, terms)))

    def node(self, expr: sympy.Expr, inputs: tuple[sympy.Dummy, ...], position: int) -> Node:
        """Return an entry as a tree."""
        if expr in self.nodes and inputs == (expr,):
            return self.nodes[expr]
        if expr.free_symbols & self.terms.keys():
            expr = self._merged(expr)
        terms = tuple((x, term) for x, term in self.terms.items() if x in expr.free_symbols)
        entry = EntryFunction(expr, inputs, terms, self.closed)
        return Node(
            "computed", [Token("ENTRY", "", position)], [self.nodes[x] for x in inputs], entry
        )

    def _merged(self, expr: sympy.Expr) -> sympy.Expr:
        """Make one sequence of each sum Σ c_k u_k, since its own recurrence is often shorter."""
        field = field_of([expr])
        symbols = [x for x in (*self.nodes, *self.terms) if x in expr.free_symbols]
        sums: dict[tuple[sympy.Expr, RecurrentEntry], sympy.Matrix] = {}
        total = []
        for factors, coefficient in _monomials(field, field(expr), symbols):
            if not (factors and factors[-1] in self.terms):
                total.append(sympy.Mul(field.to_sympy(coefficient), *factors))
                continue
            term = self.terms[factors.pop()]
            first = field.to_sympy(coefficient) * sympy.Matrix(term.first)
            key = sympy.Mul(*factors), term._replace(first=())
            sums[key] = sums[key] + first if key in sums else first
        for (factor, term), first in sums.items():
            total.append(factor * self.for_term(term._replace(first=tuple(first))))
        return sympy.Add(*total)


def _monomials(
    field: Field, x: Scalar, symbols: list[sympy.Dummy]
) -> Iterator[tuple[list[sympy.Dummy], Scalar]]:
    """Yield each term of a polynomial in `symbols`: its factors, in order, and its coefficient."""
    if not symbols:
        yield [], x
        return
    for degree, c in enumerate(field.coefficients(x, field.generators.index(symbols[0]))):
        for factors, coefficient in _monomials(field, c, symbols[1:]) if c else ():
            yield [symbols[0]] * degree + factors, coefficient


def fingerprint(node: Node) -> Hashable:
    """Return what is equal for equal trees, wherever they stand in the text."""
    marks = () if node.kind == "group" else tuple(map(str, node.marks))
    return node.kind, marks, node.compute, tuple(map(fingerprint, node.parts))
