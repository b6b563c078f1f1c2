"""Where on the square 0 ≤ p_l, p_r ≤ 1 an argument breaks down, and why it does nowhere else.

An identity of rational functions holds wherever nothing that was divided by vanishes. The divisors
of the paper keep their sign inside the square, so only some sides and corners have to be excluded.
"""

from collections.abc import Iterable
from itertools import product

import sympy

from rca54sym.exact.field import Element, MPoly, factorised
from rca54sym.exact.polynomial import Scalar
from rca54sym.paper.steps import written
from rca54sym.symbolic.positivity import bernstein_signs
from rca54sym.symbols import p_l, p_r

Face = tuple[int | None, int | None]
"""The values of p_l and p_r, with None for any value strictly between 0 and 1."""

_INSIDE: Face = None, None
_SIDES: list[Face] = [(0, None), (1, None), (None, 0), (None, 1)]
_CORNERS: list[Face] = [(0, 0), (1, 0), (0, 1), (1, 1)]


class MayVanish(ArithmeticError):
    """A function is not shown to keep its sign inside the square, or along a side."""


def zeros(functions: Iterable[Scalar]) -> list[str]:
    """Return the sides and corners on which one of the functions is zero or infinite.

    Everywhere else on the square, each is proved to be neither.

    >>> from rca54sym.exact.tower import field_of
    >>> field = field_of([p_l, p_r])
    >>> zeros([field(p_l * (1 - p_r) + p_r * (1 - p_l)), field(1 / p_l)])
    ['p_l = 0', 'p_l = p_r = 1']
    """
    faces: set[Face] = set()
    for function in functions:
        if not function:
            raise MayVanish("a divisor is zero")
        if isinstance(function, Element):
            for part in (function.num, function.den):
                for factor, _ in factorised(part)[1]:
                    faces |= _faces(factor, list(function.field.generators))
    sides = [side for side in _SIDES if side in faces]
    corners = [(a, b) for a, b in _CORNERS if (a, b) in faces]
    lone = [(a, b) for a, b in corners if (a, None) not in sides and (None, b) not in sides]
    return [_named(face) for face in sides + lone]


def _faces(f: MPoly, generators: list[sympy.Expr]) -> set[Face]:
    """Return the faces on which f is zero. Elsewhere its Bernstein coefficients share a sign."""
    found = set()
    for face in (_INSIDE, *_SIDES, *_CORNERS):
        values = dict(zip((p_l, p_r), face))
        fixed: dict[str | int, int] = {}
        for k, generator in enumerate(generators):
            if (value := values.get(generator)) is not None:
                fixed[k] = value
        restricted = f.subs(fixed) if fixed else f
        if restricted.is_zero():
            found.add(face)
        elif len(bernstein_signs(restricted) - {0}) != 1:
            raise MayVanish(f"a factor of degree {f.total_degree()} may vanish")
    return found


def _named(face: Face) -> str:
    left, right = face
    if left == right:
        return f"p_l = p_r = {left}"
    parts = [f"{name} = {value}" for name, value in zip(("p_l", "p_r"), face) if value is not None]
    return " with ".join(parts)


def plainly(function: Scalar) -> str:
    """Write a function with even powers and sums of products of p_l, p_r, 1 − p_l and 1 − p_r.

    >>> from rca54sym.exact.tower import field_of
    >>> plainly(field_of([p_l, p_r])((p_l - p_r) ** 2 / (4 - p_l - p_r)))
    '(p_l - p_r)^2/((1 - p_l) + (1 - p_r) + 2)'
    """
    if not isinstance(function, Element):
        return str(function)
    top, bottom = sympy.fraction(sympy.together(function.field.to_sympy(function)))
    (above, numerator), (below, denominator) = _plain_factors(top), _plain_factors(bottom)
    constant = above / below
    numerator = [str(constant.p)] * (constant.p != 1 or not numerator) + numerator
    denominator = [str(constant.q)] * (constant.q != 1) + denominator
    if not denominator:
        lone_sum = len(numerator) == 1 and numerator[0].endswith(")") and top.is_Add
        return numerator[0][1:-1] if lone_sum else " ".join(numerator)
    divisor = denominator[0] if len(denominator) == 1 else f"({' '.join(denominator)})"
    return f"{' '.join(numerator)}/{divisor}"


def _plain_factors(polynomial: sympy.Expr) -> tuple[sympy.Rational, list[str]]:
    """Return a constant and the factors, each in brackets if it is a sum."""
    constant, factors = sympy.factor_list(polynomial, p_l, p_r)
    texts = []
    for factor, power in sorted(factors, key=lambda pair: (len(pair[0].args), str(pair[0]))):
        sign = -1 if factor.subs({p_l: sympy.S.Half, p_r: sympy.S.Half}) < 0 else 1
        constant *= sign**power
        text = _positive_sum(sign * factor) if power % 2 else written(sign * factor)
        if factor.is_Add and text not in ("(1 - p_l)", "(1 - p_r)"):
            text = f"({text})"
        texts.append(text if power == 1 else f"{text}^{power}")
    return constant, texts


Powers = tuple[int, int, int, int]
"""The exponents of p_l, p_r, 1 − p_l and 1 − p_r."""


def _positive_sum(polynomial: sympy.Expr) -> str:
    terms = _borrowed(polynomial) or _bernstein(polynomial)
    texts = []
    for powers, coefficient in terms.items():
        factors = [str(coefficient)] * (coefficient != 1 or not any(powers))
        for base, power in zip(("p_l", "p_r", "(1 - p_l)", "(1 - p_r)"), powers):
            factors += [base if power == 1 else f"{base}^{power}"] * bool(power)
        texts.append(" ".join(factors))
    return " + ".join(texts)


def _borrowed(polynomial: sympy.Expr) -> dict[Powers, sympy.Rational] | None:
    """Put −p = (1 − p) − 1 in each negative term, from the highest down, if the rest can pay."""
    rest = dict(sympy.Poly(polynomial, p_l, p_r).terms())
    terms: dict[Powers, sympy.Rational] = {}
    while rest:
        i, j = max(rest, key=lambda powers: (sum(powers), powers))
        coefficient = rest.pop((i, j))
        if coefficient > 0:
            terms[i, j, 0, 0] = coefficient
        elif coefficient < 0:
            ways = [way for way in ((i - 1, j, 1, 0), (i, j - 1, 0, 1)) if min(way) >= 0]
            if not ways:
                return None
            way = max(ways, key=lambda way: (rest.get(way[:2], 0), way))
            terms[way] = -coefficient
            rest[way[:2]] = rest.get(way[:2], 0) + coefficient
    return terms


def _bernstein(polynomial: sympy.Expr) -> dict[Powers, sympy.Rational]:
    """Bring all terms to full degree in each p, by factors p + (1 − p)."""
    f = sympy.Poly(polynomial, p_l, p_r)
    left, right = f.degree_list()
    terms: dict[Powers, sympy.Rational] = {}
    for (i, j), coefficient in f.terms():
        for a, b in product(range(i, left + 1), range(j, right + 1)):
            share = sympy.binomial(left - i, a - i) * sympy.binomial(right - j, b - j)
            powers = a, b, left - a, right - b
            terms[powers] = terms.get(powers, 0) + coefficient * share
    return {powers: coefficient for powers, coefficient in terms.items() if coefficient}
