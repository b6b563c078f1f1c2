"""Symbols that stand for exponentials, cosines and other constants in a summand.

With u for eˢ, the weight exp(2sm + s) is the plain power u^(2m + 1). With c for cos ν, the weight
cos(νm) obeys aₘ₊₂ = 2c·aₘ₊₁ − aₘ. What is proved for free u and c holds for their values too.
"""

from collections.abc import Iterable
from typing import NamedTuple

import sympy

from rca54sym.exact.kinds import Root
from rca54sym.exact.rewriting import rewrite, with_parts_changed
from rca54sym.exact.tower import is_algebraic
from rca54sym.symbolic.roots import PolyRoot, plain_roots
from rca54sym.symbolic.sums.growth import STEPPED
from rca54sym.symbolic.sums.nodes import Partial, Series, Slope, Term
from rca54sym.symbolic.sums.outcome import NotRecurrent

IMAGINARY_UNIT = PolyRoot(1, 1, 0, 1)  # as a root of x² + 1, i is not merged with other numbers
_ANGLE = sympy.cos  # stands in the place of the base, for the parts of an angle
_BY_EXP = sympy.cosh | sympy.sinh


class _Part(NamedTuple):
    """One term of an exponent or an angle: a rational × a constant × a function of indices."""

    rational: sympy.Rational
    constant: sympy.Expr
    steps: sympy.Expr


class StandIns:
    """Rewrites `expressions`, in the indices `bound` and `free`, with stand-ins."""

    def __init__(
        self,
        expressions: Iterable[sympy.Expr],
        bound: Iterable[sympy.Symbol],
        free: Iterable[sympy.Symbol],
    ) -> None:
        self.bound = frozenset(bound)
        self.indices = self.bound | frozenset(free)
        self.meanings: dict[sympy.Expr, sympy.Expr] = {}
        self.cosines: set[sympy.Symbol] = set()
        self._names: dict[sympy.Expr, sympy.Symbol] = {}
        self._turns: dict[sympy.Expr, tuple[sympy.Symbol, sympy.Symbol]] = {}
        self._units = self._common_units(expressions)

    def __call__(self, expr: sympy.Basic) -> sympy.Basic:
        return rewrite(expr, self._rule)

    def restored(self, expr: sympy.Basic) -> sympy.Basic:
        """Return an expression in the user's own terms."""
        return expr.xreplace({IMAGINARY_UNIT: sympy.I, **self.meanings})

    def _name(self, meaning: sympy.Expr) -> sympy.Symbol:
        if meaning not in self._names:
            self._names[meaning] = name = sympy.Dummy("u")
            self.meanings[name] = meaning
        return self._names[meaning]

    def _turn(self, angle: sympy.Expr) -> tuple[sympy.Symbol, sympy.Symbol]:
        """Return symbols, used for nothing else, for the cosine and sine of a weight's turn."""
        if angle not in self._turns:
            c, s = self._turns[angle] = sympy.Dummy("c"), sympy.Dummy("s")
            self.meanings |= {c: sympy.cos(angle), s: sympy.sin(angle)}
            self.cosines.add(c)
        return self._turns[angle]

    def _common_units(
        self, expressions: Iterable[sympy.Expr]
    ) -> dict[tuple[object, sympy.Expr], sympy.Rational]:
        """For each base and constant, find the rational of which all others are whole multiples."""
        found: dict[tuple[object, sympy.Expr], list[sympy.Rational]] = {}
        for part in sympy.Tuple(*expressions).atoms(sympy.Pow, sympy.Function, type(sympy.E)):
            base, argument = _base_and_argument(part)
            if base == sympy.E or self._moves(argument):
                for rational, constant, _ in self._parts(argument):
                    found.setdefault((base, constant), []).append(rational)
        units = {}
        for key, rationals in found.items():
            unit = abs(sympy.gcd_list(rationals))
            units[key] = -unit if max(rationals) < 0 else unit
        return units

    def _moves(self, expr: sympy.Basic) -> bool:
        return not self.indices.isdisjoint(expr.free_symbols)

    def _parts(self, argument: sympy.Expr) -> list[_Part]:
        parts = []
        for term in sympy.Add.make_args(sympy.expand_mul(argument)):
            among = self.bound if term.free_symbols & self.bound else self.indices
            constant, count = term.as_independent(*among, as_Add=False) if among else (term, 1)
            rational, constant = constant.as_coeff_Mul(rational=True)
            parts.append(_Part(rational, constant, sympy.sympify(count)))
        return [part for part in parts if part.rational]

    def _rule(self, part: sympy.Basic) -> sympy.Basic | None:
        if part is sympy.I:
            return IMAGINARY_UNIT
        if isinstance(part, sympy.CRootOf):
            return plain_roots(part)
        if isinstance(part, Partial):
            return part.func(self(part.args[0]), *part.args[1:])
        if isinstance(part, Term):
            return Term(part.args[0], *map(self, part.args[1:]))
        if isinstance(part, _BY_EXP) and self._moves(part):
            return self(part.rewrite(sympy.exp))
        if not isinstance(part, sympy.Expr) or part.is_Add or part.is_Mul:
            return None
        if isinstance(part, Series | Slope | sympy.Piecewise):
            return None
        base, argument = _base_and_argument(part)
        if base is _ANGLE and not self._moves(argument):
            return self._name(part)
        if base is _ANGLE:
            cosine, sine = self._rotation(argument)
            return cosine if isinstance(part, sympy.cos) else sine
        if base == sympy.E or self._moves(argument):
            return self._power(base, argument)
        if part.is_Atom:
            return part
        repeated = argument.is_Integer and argument > 0
        if part.is_Pow and argument.is_Rational and (repeated or not self._moves(part)):
            return with_parts_changed(part, self)
        if isinstance(part, STEPPED) and part.free_symbols and part.free_symbols <= self.indices:
            return part
        if part.free_symbols & self.bound or part.has(Slope):
            raise NotRecurrent(
                f"we know no linear recurrence for {_kind(part)} of the index of a sum or limit. "
                "Use sums and products of sequences, powers of the index, z^m, exp, cos and sin."
            )
        return part if isinstance(part, Root) and part.is_number else self._name(part)

    def _power(self, base: sympy.Expr, exponent: sympy.Expr) -> sympy.Expr:
        """Return base^exponent as a product of powers with rational rates."""
        if base.free_symbols & self.bound:
            raise NotRecurrent(
                "a power with an index in both its base and its exponent obeys no linear "
                "recurrence. Keep the index to one of them."
            )
        plain, factors = sympy.S.Zero, []
        for rational, constant, count in self._parts(exponent):
            if constant == 1 and base != sympy.E:
                plain += rational * count
                continue
            unit = self._unit(base, constant, rational)
            value = base ** (unit * constant)
            name = self(value) if value.is_Rational or value == sympy.I else self._name(value)
            factors.append(name ** (rational / unit * count))
        if plain != 0:
            factors.append((self._name(base) if self._moves(base) else self(base)) ** plain)
        return sympy.Mul(*factors)

    def _rotation(self, angle: sympy.Expr) -> tuple[sympy.Expr, sympy.Expr]:
        """Return the cosine and the sine of an angle, by the addition theorems."""
        cosine, sine = sympy.S.One, sympy.S.Zero
        for rational, constant, count in self._parts(angle):
            if count.free_symbols & self.bound and not _is_real(constant):
                raise NotRecurrent("an angle is not known to be real. Write cos and sin with exp.")
            unit = self._unit(_ANGLE, constant, rational)
            c, s = sympy.cos(unit * constant), sympy.sin(unit * constant)
            if not (is_algebraic(c) and is_algebraic(s) and (12 * unit).is_Integer):
                c, s = self._turn(unit * constant)
            turns, weights = abs(rational / unit) * count, sympy.Tuple(-1, 2 * c)
            more_cosine = Term(turns, weights, sympy.Tuple(1, c))
            more_sine = sympy.sign(rational / unit) * Term(turns, weights, sympy.Tuple(0, s))
            cosine, sine = (
                cosine * more_cosine - sine * more_sine,
                sine * more_cosine + cosine * more_sine,
            )
        return cosine, sine

    def _unit(self, base: object, constant: sympy.Expr, rational: sympy.Rational) -> sympy.Rational:
        unit = self._units.get((base, constant), rational)
        unit = unit if (rational / unit).is_Integer else rational
        return abs(unit) if base is _ANGLE else unit


def _base_and_argument(part: sympy.Expr) -> tuple[object, sympy.Expr]:
    if isinstance(part, sympy.cos | sympy.sin):
        return _ANGLE, part.args[0]
    if isinstance(part, sympy.exp):
        return sympy.E, part.args[0]
    return part.args if part.is_Pow else (part, sympy.S.One)


def _is_real(constant: sympy.Expr) -> bool:
    """Whether it is real, if the symbols of which nothing is declared are."""
    plain = [x for x in constant.free_symbols if x.is_real is None]
    return bool(constant.xreplace({x: sympy.Dummy(nonzero=True) for x in plain}).is_real)


def _kind(part: sympy.Expr) -> str:
    if not part.is_Pow:
        return f"the function {type(part).__name__}"
    return "a quotient by a function" if part.exp.is_negative else "a root of a function"
