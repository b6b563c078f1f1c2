"""Spelling related exponentials, logarithms and cosines in a few common generators.

A field treats exp(−b) as one more symbol. It must then know that exp(−2b) is its square, since
sympy writes the square that way, and it had better know that log 4 is 2 log 2. So:

- exp(c·u), for rational c, is a power of one exp(g·u), where g divides every c that occurs.
- Powers and logarithms of positive rationals are split over a few coprime whole numbers.
- cos(kπ/N) is Chebyshev's polynomial T_k of cos(π/N), and a sine is a shifted cosine.

Each spelling is a true identity. Other relations stay unknown to the field.
"""

from collections.abc import Collection, Iterable
from math import gcd, lcm
from typing import NamedTuple

import sympy

_HIGHEST_POWER = 2000  # exp(1) and exp(1/10⁶) are better taken as unrelated
_FINEST_ANGLE = 60  # π/60
_LONGEST_EXPONENT = 40  # in operations; a longer one is not multiplied out


class Family(NamedTuple):
    """The powers base^(c·exponent), for all rational c."""

    base: sympy.Expr
    exponent: sympy.Expr


class Synonyms:
    """The common generators of some expressions.

    >>> b = sympy.Symbol("b")
    >>> sympy.srepr(Synonyms([sympy.exp(-b), sympy.exp(-b / 2)]).spell(sympy.exp(3 * b)))
    "Pow(exp(Mul(Integer(-1), Rational(1, 2), Symbol('b'))), Integer(-6))"
    """

    def __init__(self, expressions: Collection[sympy.Expr]) -> None:
        rationals = [r for expr in expressions if (r := _rational_base(expr)) is not None]
        self._coprime = _coprime_basis(n for r in rationals for n in (r.p, r.q))
        multiples: dict[Family, set[sympy.Rational]] = {}
        for expr in filter(_is_exponential, expressions):
            for family, multiple in (self._split(expr) or {}).items():
                multiples.setdefault(family, set()).add(multiple)
        self._steps = {family: _common_steps(found) for family, found in multiples.items()}
        angles = [angle for expr in expressions if (angle := angle_of(expr)) is not None]
        self._angle_denominator = lcm(*(angle.q for angle in angles)) if len(angles) > 1 else 0

    def spell(self, expr: sympy.Expr) -> sympy.Expr:
        """Return `expr` in the common generators, unevaluated; or as it is, if unrelated."""
        if _is_exponential(expr):
            return self._spell_exponential(expr)
        if isinstance(expr, sympy.log) and (number := _rational_base(expr)) is not None:
            powers = self._over_basis(number)
            return sympy.Add(*(k * sympy.log(n) for n, k in powers.items())) if powers else expr
        if (angle := angle_of(expr)) is not None and 0 < self._angle_denominator <= _FINEST_ANGLE:
            generator = sympy.cos(sympy.pi / self._angle_denominator)
            degree = abs(angle) * self._angle_denominator
            if degree.is_Integer and isinstance(generator, sympy.cos):
                return sympy.chebyshevt_poly(degree, polys=True).as_expr(generator)
        return expr

    def _spell_exponential(self, expr: sympy.Expr) -> sympy.Expr:
        factors = []
        for family, multiple in (self._split(expr) or {}).items():
            if family.base.is_Rational and family.exponent == 1:
                factors.append(family.base**multiple)
                continue
            steps = [g for g in self._steps.get(family, ()) if (multiple / g).is_Integer]
            if not steps:
                return expr
            generator = family.base ** (steps[0] * family.exponent)
            if not _is_exponential(generator):  # sympy has worked it out, as with exp(log(x)/2)
                return expr
            power = multiple / steps[0]
            factors.append(generator if power == 1 else sympy.Pow(generator, power, evaluate=False))
        return sympy.Mul(*factors, evaluate=False) if factors else expr

    def _split(self, expr: sympy.Expr) -> dict[Family, sympy.Rational] | None:
        """Write an exponential as the product of base^(c·exponent), and return each c."""
        base, exponent = _base_and_exponent(expr)
        number = _rational_base(expr)
        if base is not sympy.E and number is None:
            # This base may be 0, where x^(m − 1) is not x^m/x. So its exponent stays whole.
            multiple, rest = exponent.as_content_primitive()
            sign = -1 if rest.could_extract_minus_sign() else 1
            return {Family(base, sign * rest): sign * multiple}
        bases = {base: 1} if number is None else self._over_basis(number)
        if not bases:
            return None
        if sympy.count_ops(exponent) <= _LONGEST_EXPONENT:
            exponent = sympy.expand_mul(exponent)
        multiples: dict[Family, sympy.Rational] = {}
        for term in sympy.Add.make_args(exponent):
            multiple, rest = term.as_coeff_Mul(rational=True)
            for factor, power in bases.items():
                family = Family(factor, rest)
                multiples[family] = multiples.get(family, 0) + multiple * power
        return {family: multiple for family, multiple in multiples.items() if multiple}

    def _over_basis(self, number: sympy.Rational) -> dict[sympy.Expr, int]:
        """Return the k with number = Π nᵏ over the coprime numbers n, if there are any such."""
        powers = {}
        for n in self._coprime:
            if power := sympy.multiplicity(n, number.p) - sympy.multiplicity(n, number.q):
                powers[sympy.Integer(n)] = power
        return powers if sympy.Mul(*(n**k for n, k in powers.items())) == number else {}


def angle_of(expr: sympy.Expr) -> sympy.Rational | None:
    """Return the rational r with expr = cos(rπ), if `expr` is a sine or a cosine of that kind."""
    if not isinstance(expr, sympy.sin | sympy.cos):
        return None
    angle, rest = expr.args[0].as_coeff_Mul(rational=True)
    if rest is not sympy.pi:
        return None
    return angle if isinstance(expr, sympy.cos) else sympy.S.Half - angle


def are_independent(generators: Collection[sympy.Expr]) -> bool:
    """Whether it is a theorem that no polynomial relation holds among these.

    That is so for symbols; for exponentials of monomials in them, if no two are of one family
    (Ax); and, beside those, for one of π, exp(r) and log(r) with rational r (Lindemann).
    """
    families, constants = [], 0
    for generator in generators:
        if is_free(generator):
            continue
        base, exponent = _base_and_exponent(generator)
        monomial = exponent.as_coeff_Mul(rational=True)[1]
        powers = [factor.as_base_exp() for factor in sympy.Mul.make_args(monomial)]
        is_logarithm = isinstance(generator, sympy.log) and _rational_base(generator) is not None
        if generator is sympy.pi or is_logarithm or (base is sympy.E and monomial == 1):
            constants += 1
        elif (base is sympy.E or (base.is_Integer and base > 1)) and all(
            x.is_Symbol and not x.is_integer and k.is_Integer for x, k in powers
        ):
            families.append(Family(base, monomial))
        else:
            return False
    bases = {family.base.p for family in families if family.base.is_Integer}
    coprime = all(gcd(a, b) == 1 for a in bases for b in bases if a < b)
    return constants <= 1 and coprime and len(set(families)) == len(families)


def is_free(expr: sympy.Expr) -> bool:
    """Whether `expr` is a symbol, or serves as one, like h[0] or an unspecified function h(0)."""
    if isinstance(expr, sympy.Indexed):
        return all(index.is_Atom for index in expr.indices)
    if isinstance(expr, sympy.core.function.AppliedUndef):
        return all(argument.is_Atom for argument in expr.args)
    return bool(expr.is_Symbol)


def _base_and_exponent(expr: sympy.Expr) -> tuple[sympy.Expr, sympy.Expr]:
    if isinstance(expr, sympy.exp):
        return sympy.E, expr.args[0]
    return (expr.base, expr.exp) if expr.is_Pow else (expr, sympy.S.One)


def _is_exponential(expr: sympy.Expr) -> bool:
    if expr.is_Pow:
        return not expr.exp.is_Rational
    return expr is sympy.E or isinstance(expr, sympy.exp)


def _rational_base(expr: sympy.Expr) -> sympy.Rational | None:
    """Return r for log(r) and for rˣ, if it is a positive rational."""
    if isinstance(expr, sympy.log) or (expr.is_Pow and _is_exponential(expr)):
        number = expr.args[0]
        return number if number.is_Rational and number.p > 0 else None
    return None


def _coprime_basis(numbers: Iterable[int]) -> list[int]:
    """Return coprime numbers above 1, of whose powers each given number is a product."""
    basis: list[int] = []
    waiting = list(numbers)
    while waiting:
        number = waiting.pop()
        other = next((n for n in basis if gcd(n, number) > 1), None)
        if other is not None:
            basis.remove(other)
            common = gcd(other, number)
            rests = (n // common ** sympy.multiplicity(common, n) for n in (other, number))
            waiting += [common, *rests]
        elif number > 1:
            basis.append(number)
    return sorted(basis)


def _common_steps(multiples: set[sympy.Rational]) -> list[sympy.Rational]:
    """Return the greatest g that divides all the multiples; or, if that is tiny, each by itself."""
    sign = -1 if all(c < 0 for c in multiples) else 1
    sizes = sorted({abs(c) for c in multiples}, reverse=True)
    step = sympy.Rational(gcd(*(c.p for c in sizes)), lcm(*(c.q for c in sizes)))
    return [sign * g for g in ([step] if sizes[0] <= _HIGHEST_POWER * step else sizes)]
