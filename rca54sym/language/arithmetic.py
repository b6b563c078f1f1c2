"""From a syntax tree to sympy: numbers, names, and the arithmetic between them.

sympy cancels x/x and 0·x without a trace. So beside the value, each step notes what it needs in
order to have one, such as a divisor that is not zero. `meaning.py` adds functions and cases.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from enum import Enum
from itertools import pairwise
from typing import NamedTuple, NoReturn

import sympy

from rca54sym import limits
from rca54sym.errors import FormulaError, LimitError, NoValue, Undefined
from rca54sym.language import notation
from rca54sym.language.sizes import Sized, read_number, require_power, require_small, sized
from rca54sym.language.syntax import Formula, Node
from rca54sym.symbolic import exact_choices

Lookup = Callable[[str], sympy.Expr | None]
"""Gives the value of a name, or None if it has none."""

CONSTANTS = {"i": sympy.I, "pi": sympy.pi}
INFINITIES = ("oo", "infty")


class Kind(Enum):
    """What is asked of the expression in a `Need`."""

    NONZERO = "a divisor, which must not be zero"
    TRUE = "a condition, such as that a time is not negative"
    FINITE = "a sum, limit or derivative, which must exist"


class Turn(NamedTuple):
    """A condition that was met on the way to one of several cases, and how it came out."""

    condition: sympy.Basic
    holds: bool


class Need(NamedTuple):
    """What a formula needs in order to have a value. It binds only where `path` is taken.

    Within sums, it is needed of every term. `over` has each sum's variable, and its two bounds.
    """

    kind: Kind
    expr: sympy.Basic
    path: tuple[Turn, ...] = ()
    typed: str = ""
    over: tuple[tuple[sympy.Symbol, sympy.Expr, sympy.Expr], ...] = ()

    def holds_symbol(self, x: sympy.Symbol) -> bool:
        ends = (end for _, *bounds in self.over for end in bounds)
        return bool(sympy.Tuple(self.expr, *(turn.condition for turn in self.path), *ends).has(x))


class Arithmetic:
    """Builds the expressions of one formula. `upper` says which sign ± stands for.

    A node of the kind "power" is built by the method `build_power`, and so on.
    """

    def __init__(self, formula: Formula, lookup: Lookup, *, upper: bool = True) -> None:
        self.formula, self.lookup, self.upper = formula, lookup, upper
        self.needs: list[Need] = []
        self.path: tuple[Turn, ...] = ()
        self.bound: dict[str, sympy.Symbol] = {}  # the variables of the enclosing sums

    @property
    def divisors(self) -> list[sympy.Expr]:
        """What was divided by, outside all cases."""
        everywhere = (need for need in self.needs if not (need.path or need.over))
        return [need.expr for need in everywhere if need.kind is Kind.NONZERO]

    def need(self, kind: Kind, expr: sympy.Basic, node: Node | None = None) -> None:
        """Note what the part that is being built needs in order to have a value."""
        if expr is sympy.true or expr.is_Rational:
            return
        path = tuple(turn for turn in self.path if turn.condition != sympy.S(turn.holds))
        self.needs.append(Need(kind, expr, path, str(node or "")))

    def fail(self, node: Node, reason: str) -> NoReturn:
        """Raise an error that points at a node."""
        raise FormulaError(reason, self.formula.text, node.position)

    def lacks_value(self, node: Node, reason: str) -> NoReturn:
        """Raise the error for a part with no value. Outside all cases, the whole has none."""
        in_a_case = any(turn.condition != sympy.S(turn.holds) for turn in self.path)
        raise (FormulaError if in_a_case else NoValue)(reason, self.formula.text, node.position)

    @contextmanager
    def blaming(self, node: Node) -> Iterator[None]:
        """Let an error about a bad value point at a node."""
        try:
            yield
        except (FormulaError, LimitError):
            raise
        except Undefined as error:
            self.lacks_value(node, str(error))
        except ValueError as error:
            self.fail(node, str(error))

    def value(self, node: Node) -> sympy.Expr:
        """Return the value of a node."""
        return self.build(node).expr

    def build(self, node: Node) -> Sized:
        """Return the value of a node, with bounds on its size."""
        limits.tick()
        node = node.bare
        builder = getattr(self, f"build_{node.kind}", None)
        if builder is None:
            self.fail(
                node, "a value is needed here, not a relation. Check the brackets and the = signs."
            )
        found: Sized = builder(node)
        if found.expr in (sympy.zoo, sympy.nan, sympy.oo, -sympy.oo):
            reason = "this has no finite value: it divides by zero or takes its logarithm."
            self.lacks_value(node, reason)
        return sized(found.expr) if found.expr.is_Atom else found

    def build_number(self, node: Node) -> Sized:
        return sized(read_number(node.marks[0]))

    def build_name(self, node: Node) -> Sized:
        name = str(node.marks[0])
        if halves := notation.halves(name):
            name = halves[0] if self.upper else halves[1]
        if name in self.bound:
            return sized(self.bound[name])
        with self.blaming(node):
            found = self.lookup(name)
        if found is not None:
            return sized(found)
        if name in INFINITIES:
            self.fail(node, "infinity can only be a bound of a sum or the target of a limit.")
        if name not in CONSTANTS:
            raise self.formula.dialect.unknown(name, self.formula.text, node.position)
        return sized(CONSTANTS[name])

    def build_pair(self, node: Node) -> Sized:
        """A name such as a₁,₂ that was defined with ±."""
        return self.build(node.parts[0] if self.upper else node.parts[1])

    def build_group(self, node: Node) -> NoReturn:
        self.fail(
            node,
            "this comma has two readings. Write a decimal with a point; only functions take lists.",
        )

    def _is_plus(self, mark: str) -> bool:
        return mark in ("+", "±" if self.upper else "∓")

    def build_signed(self, node: Node) -> Sized:
        inner = self.build(node.parts[0])
        return inner if self._is_plus(node.marks[0]) else inner._replace(expr=-inner.expr)

    def build_sum(self, node: Node) -> Sized:
        terms = [self.build(part) for part in node.parts]
        require_small(0, sum(term.bits for term in terms) / 10)
        signed = [
            term.expr if self._is_plus(mark) else -term.expr
            for mark, term in zip(["+", *node.marks], terms)
        ]
        degree = max(term.degree for term in terms)
        bits = max(term.bits for term in terms) + math.log2(len(terms))
        return Sized(sympy.Add(*signed), degree, bits)

    def build_product(self, node: Node) -> Sized:
        factors = [self.build(node.parts[0])]
        for mark, part in zip(node.marks, node.parts[1:]):
            unsigned = part
            while unsigned.kind == "signed":
                unsigned = unsigned.parts[0]
            if mark == "/" and unsigned.kind == "run":
                self.fail(part, "a/bc has two readings. Write (a/b)c or a/(bc).")
            factors.append(self._reciprocal(part) if mark == "/" else self.build(part))
        return _product(factors)

    def build_run(self, node: Node) -> Sized:
        for left, right in pairwise(node.parts):
            of_numbers = all(part.bare.kind == "number" for part in right.parts)
            if left.kind == "number" and right.kind == "fraction" and of_numbers:
                self.fail(
                    left,
                    "a number before a fraction of numbers has two readings. "
                    "Put + or * between them.",
                )
        return _product([self.build(part) for part in node.parts])

    def build_fraction(self, node: Node) -> Sized:
        return _product([self.build(node.parts[0]), self._reciprocal(node.parts[1])])

    def build_power(self, node: Node) -> Sized:
        return self.raised(node, self.build(node.parts[0]), self.value(node.parts[1]))

    def build_root(self, node: Node) -> Sized:
        return self.raised(node, self.build(node.parts[1]), self._reciprocal(node.parts[0]).expr)

    def raised(self, node: Node, base: Sized, exponent: sympy.Expr) -> Sized:
        """Return the principal value of a power."""
        degree, bits = require_power(base, exponent)
        if exponent.is_Rational and exponent.p < 0:
            if base.expr == 0:
                self.lacks_value(node, "this divides by zero. Check the base of the power.")
            self.need(Kind.NONZERO, base.expr)
        return Sized(exact_choices.power(base.expr, exponent), degree, bits)

    def _reciprocal(self, node: Node) -> Sized:
        divisor = self.build(node)
        if divisor.expr == 0:
            self.lacks_value(node, "this divides by zero. Check the denominator.")
        self.need(Kind.NONZERO, divisor.expr, node)
        return divisor._replace(expr=1 / divisor.expr)


def _product(factors: list[Sized]) -> Sized:
    degree = sum(factor.degree for factor in factors)
    bits = sum(factor.bits for factor in factors)
    require_small(degree, bits)
    return Sized(sympy.Mul(*(factor.expr for factor in factors)), degree, bits)
