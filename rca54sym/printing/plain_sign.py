"""A rational function written so that its sign is plain: in products of each p and of 1 − p."""

from collections.abc import Collection, Sequence

import sympy
from flint import fmpq

from rca54sym.exact.field import Field, MPoly, factorised
from rca54sym.exact.tower import field_of, is_rational_function
from rca54sym.printing.languages import as_formula
from rca54sym.symbolic.bernstein import (
    BernsteinPowers,
    bernstein_signs,
    bernstein_terms,
    short_terms,
)

_MOST_TERMS = 200


def plainly_positive(expr: sympy.Expr, chances: Collection[sympy.Symbol]) -> str | None:
    """Return `expr` as a ratio of squares and of sums of positive terms, if it can be so written.

    >>> a, b = sympy.symbols("a b")
    >>> plainly_positive((a - b) ** 2 / (a + b - 2 * a * b), [a, b])
    '(a - b)^2/(a*(1 - b) + (1 - a)*b)'
    """
    if not (expr.free_symbols and expr.free_symbols <= set(chances) and is_rational_function(expr)):
        return None
    field = field_of([expr])
    scale, sides = fmpq(1), []
    for part, exponent in zip(field.parts(field(expr)), (1, -1)):
        content, factors = factorised(part)
        scale *= content**exponent
        written = []
        for factor, power in sorted(factors, key=lambda pair: len(pair[0])):
            found = _as_positive_sum(field, factor)
            if found is None and power % 2:
                return None
            sign, text = found or (1, f"({as_formula(field.to_sympy(field.reduced(factor)))})")
            scale *= sign**power
            written.append(f"{text}^{power}" if power > 1 else text)
        sides.append(written)
    if scale <= 0:
        return None
    top, bottom = (_product(c, side) for c, side in zip((scale.p, scale.q), sides))
    if bottom == "1":
        return top
    return f"{top}/({bottom})" if len(sides[1]) + (scale.q != 1) > 1 else f"{top}/{bottom}"


def _as_positive_sum(field: Field, f: MPoly) -> tuple[int, str] | None:
    """Return the sign of f, and ±f as a sum of positive terms."""
    signs = bernstein_signs(f) - {0}
    if len(signs) != 1 or len(bernstein_terms(f)) > _MOST_TERMS:
        return None
    (sign,) = signs
    terms = short_terms(sign * f)
    order = sorted(terms, key=lambda key: (sum(map(sum, key)), [-k for pair in key for k in pair]))
    written = [_product(terms[key], _factors(key, field.generators)) for key in order]
    return sign, written[0] if len(written) == 1 else f"({' + '.join(written)})"


def _factors(powers: BernsteinPowers, symbols: Sequence[sympy.Expr]) -> list[str]:
    factors = []
    for x, exponents in zip(symbols, powers):
        for base, k in zip((str(x), f"(1 - {x})"), exponents):
            if k:
                factors.append(f"{base}^{k}" if k > 1 else base)
    return factors


def _product(number: object, factors: list[str]) -> str:
    return "*".join(factors if number == 1 and factors else [str(number), *factors])
