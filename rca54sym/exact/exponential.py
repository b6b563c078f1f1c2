"""A normal form for expressions in indices: Σ (a rational function) × (a power for each index).

Powers of distinct bases are linearly independent, so such a sum is zero at all indices exactly if
its normal form is empty. What is not of this kind counts as a further symbol, which keeps "empty"
a proof.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cache, reduce
from itertools import islice, product
from math import prod
from typing import Any, NamedTuple

import sympy

from rca54sym import limits
from rca54sym.exact import linear
from rca54sym.exact.field import Field, size
from rca54sym.exact.polynomial import ONE, Scalar
from rca54sym.exact.tower import field_of

Powers = dict[Any, Scalar]
"""{(one base for each index): coefficient}, as a sparse vector."""


class Split(Exception):
    """`index` must first be split: by its residue, or for the modulus 1 into 0 and the rest."""

    def __init__(self, index: sympy.Symbol, modulus: int = 1) -> None:
        super().__init__(index, modulus)
        self.index, self.modulus = index, modulus


class Quotient(NamedTuple):
    top: Powers
    bottom: Powers


class NormalForms:
    """Brings expressions in the same indices to normal form over one field."""

    def __init__(self, expressions: Sequence[sympy.Expr], indices: Sequence[sympy.Symbol]) -> None:
        self.indices = list(indices)
        self._exponential = cache(self._is_exponential)
        self._plain = (ONE,) * len(indices)
        self._unit: Powers = {self._plain: ONE}
        self.field: Field = field_of(
            [*indices, *(leaf for expr in expressions for leaf in self._leaves(expr))]
        )

    def _rates(self, expr: sympy.Expr) -> list[sympy.Expr] | None:
        """For base^(a·m + b·n + c) with no index in the base, return [a, b, c]."""
        if not expr.is_Pow or expr.base.has(*self.indices) or not expr.exp.has(*self.indices):
            return None
        rates = [expr.exp.diff(index) for index in self.indices]
        if not all(rate.is_Rational for rate in rates):
            return None
        return [*rates, expr.exp.xreplace(dict.fromkeys(self.indices, sympy.S.Zero))]

    def _is_exponential(self, expr: sympy.Expr) -> bool:
        if expr.is_Add or expr.is_Mul or (expr.is_Pow and expr.exp.is_Integer):
            return any(map(self._exponential, expr.args))
        return self._rates(expr) is not None

    def _leaves(self, expr: sympy.Expr) -> Iterator[sympy.Expr]:
        if not self._exponential(expr):
            yield expr
        elif rates := self._rates(expr):
            for index, rate in zip(self.indices, rates):
                if not rate.is_Integer or (rate and expr.base == 0):
                    raise Split(index, rate.q)
            yield from (expr.base, bounded_power(expr.base, rates[-1]))
        else:
            yield from (leaf for part in expr.args for leaf in self._leaves(part))

    def __call__(self, expr: sympy.Expr) -> Quotient:
        """Return the normal form of one of the expressions, or of anything made from them."""
        if not self._exponential(expr):
            return Quotient(linear.collect([(self._plain, self.field(expr))]), self._unit)
        if rates := self._rates(expr):
            base = self.field(expr.base)
            _refuse_long(size(base)[1] * max(map(abs, rates[:-1])))
            key = tuple(base ** int(rate) for rate in rates[:-1])
            return Quotient(
                linear.collect([(key, self.field(bounded_power(expr.base, rates[-1])))]), self._unit
            )
        if expr.is_Pow:
            return self._power(self(expr.base), int(expr.exp))
        parts = [self(part) for part in expr.args]
        if expr.is_Mul:
            return reduce(self._product, parts)
        simple = linear.combine((ONE, part.top) for part in parts if part.bottom == self._unit)
        return reduce(
            self.add,
            (part for part in parts if part.bottom != self._unit),
            Quotient(simple, self._unit),
        )

    def add(self, a: Quotient, b: Quotient, sign: Scalar = ONE) -> Quotient:
        """Return a + sign·b."""
        if a.bottom == b.bottom:
            return Quotient(linear.combine([(ONE, a.top), (sign, b.top)]), a.bottom)
        top = linear.combine([(ONE, _times(a.top, b.bottom)), (sign, _times(b.top, a.bottom))])
        return Quotient(top, _times(a.bottom, b.bottom))

    def difference(self, a: Quotient, b: Quotient) -> Quotient:
        """Return a − b."""
        return self.add(a, b, -ONE)

    def _product(self, a: Quotient, b: Quotient) -> Quotient:
        return Quotient(_times(a.top, b.top), _times(a.bottom, b.bottom))

    def _power(self, x: Quotient, exponent: int) -> Quotient:
        if exponent < 0 and not x.top:
            raise ZeroDivisionError
        if exponent < 0 and len(x.top) == 1:
            ((bases, c),) = x.top.items()
            x = Quotient(_times(x.bottom, {tuple(ONE / b for b in bases): ONE / c}), self._unit)
        elif exponent < 0:
            x = Quotient(x.bottom, x.top)
        return reduce(self._product, [x] * abs(exponent))

    def nonzero_at(self, powers: Powers, most: int) -> list[tuple[int, ...]]:
        """Return the first values of the indices at which a sum is not zero modulo a prime."""
        field, residue = self.field, self.field.residues()
        axes = [field.generators.index(index) for index in self.indices]
        scale = field.reduced(field.parts(field.content(powers.values()))[1])
        terms = [
            ([residue(b) for b in bases], field.parts(c * scale)[0]) for bases, c in powers.items()
        ]
        order = sum(1 + sum(int(f.degrees()[axis]) for axis in axes) for _, f in terms)

        def nonzero(point: tuple[int, ...]) -> bool:
            limits.tick()
            values = (
                residue(field.reduced(f.subs(dict(zip(axes, point)))))
                * prod(b**k for b, k in zip(bases, point))
                for bases, f in terms
            )
            return bool(sum(values))

        return list(islice(filter(nonzero, rising(len(axes), len(axes) * order + most)), most))


def bounded_power(base: sympy.Expr, exponent: sympy.Expr) -> sympy.Expr:
    """Return base**exponent, unless sympy would take too long to work it out."""
    if exponent.is_Rational and base not in (0, 1, -1):
        bits = max(
            (c.p.bit_length() + c.q.bit_length() for c in base.atoms(sympy.Rational)), default=1
        )
        _refuse_long(abs(exponent) * bits)
    return base**exponent


def _refuse_long(bits: float) -> None:
    limits.require(
        bits, 10 * limits.NUMBER_DIGITS, "The number of bits of a power", "Use smaller exponents."
    )


def rising(length: int, largest: int) -> Iterator[tuple[int, ...]]:
    """Yield the tuples of whole numbers in the order of their sum, up to `largest`."""
    if not length:
        yield ()
        return
    for total in range(largest + 1):
        for head in product(range(total + 1), repeat=length - 1):
            if sum(head) <= total:
                yield (total - sum(head), *head)


def _times(a: Powers, b: Powers) -> Powers:
    limits.tick()
    limits.require(
        len(a) * len(b),
        limits.PRODUCT_TERMS // 10,
        "The number of terms of a product",
        "Simplify it.",
    )
    return linear.collect(
        (tuple(x * y for x, y in zip(i, j)), c * d) for i, c in a.items() for j, d in b.items()
    )
