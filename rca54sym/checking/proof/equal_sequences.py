"""Recurrences and sums over roots, written so that equal sequences look equal.

A recurrence is solved, which leaves powers and sums over the roots x of irreducible polynomials f.
Modulo f of degree d,

    xᵐ = u₀(m) + u₁(m) x + … + u_{d−1}(m) x^(d−1),

so each such sum is a polynomial in the uⱼ(m). The normal form treats these as further symbols.
"""

from functools import lru_cache, reduce

import sympy

from rca54sym import limits
from rca54sym.errors import LimitError, OutOfReach
from rca54sym.exact import polynomial
from rca54sym.exact.polynomial import ONE
from rca54sym.exact.tower import field_of
from rca54sym.symbolic import closed_form
from rca54sym.symbolic.recurrence import in_field
from rca54sym.symbolic.roots import PolyRoot, RecurrenceTerm, plain_roots

Laurent = dict[int, sympy.Expr]
"""{k: the coefficient of xᵏ}, where k may be negative."""


def term_of(n: int, weights: sympy.Tuple, first: sympy.Tuple) -> sympy.Expr:
    """Return the value of `RecurrenceTerm(n, weights, first)`."""
    field = field_of([*weights, *first])
    return field.to_sympy(in_field(field, weights, first).term(field, n))


@lru_cache(maxsize=256)
def solved(index: sympy.Expr, weights: sympy.Tuple, first: sympy.Tuple) -> sympy.Expr:
    """Return the closed form of `RecurrenceTerm(index, weights, first)`."""
    field = field_of([*weights, *first])
    try:
        return plain_roots(closed_form.solved(field, in_field(field, weights, first), index))
    except LimitError:
        raise
    except ValueError as error:  # the polynomial cannot be factored in this field
        raise OutOfReach(str(error)) from None


def over_roots(
    coefficients: list[sympy.Expr],
    x: sympy.Symbol,
    summand: sympy.Expr,
    indices: list[sympy.Symbol],
) -> sympy.Expr:
    """Return the sum over the roots x of a polynomial, whose coefficients come highest first."""
    field = field_of(coefficients)
    f = polynomial.monic([field(c) for c in reversed(coefficients)])
    weights = sympy.Tuple(*(field.to_sympy(-c) for c in f[:-1]))
    divisors = [p for p in summand.atoms(sympy.Pow) if _divides_by_polynomial(p, x, indices)]
    summand = summand.xreplace({p: _inverse(p.base, x, coefficients) ** -p.exp for p in divisors})
    terms = _in_powers(summand, x, {index: _power_of_root(index, weights) for index in indices})
    highest, lowest = max(terms), min(terms)
    limits.require(highest - lowest, limits.DEGREE, "The power of a root", "Use a lower one.")
    sums = dict(enumerate(polynomial.power_sums(f, max(highest, 0) + 1)))
    if lowest < 0:  # the inverses of the roots are the roots of the reversed polynomial
        if not f[0]:
            raise OutOfReach("a sum over roots divides by a root that is zero")
        sums |= {-k: s for k, s in enumerate(polynomial.power_sums(f[::-1], 1 - lowest))}
    return sympy.Add(*(c * field.to_sympy(sums[k]) for k, c in terms.items()))


def _divides_by_polynomial(power: sympy.Pow, x: sympy.Symbol, indices: list[sympy.Symbol]) -> bool:
    base, exponent = power.args
    fixed = base.is_Add and base.has(x) and not base.has(*indices) and base.is_polynomial(x)
    return bool(fixed and exponent.is_Integer and exponent < 0)


def _inverse(g: sympy.Expr, x: sympy.Symbol, coefficients: list[sympy.Expr]) -> sympy.Expr:
    """Return the polynomial in x that is 1/g at every root."""
    root = PolyRoot(0, *coefficients, evaluate=False)  # to the field it is any of the roots
    field = field_of([root, at_root := g.xreplace({x: root})])
    inverse, terms = ONE / field(at_root), []
    place = next(k for k in field.relations if field.generators[k].has(root))
    scale = field.generator(place) / field(root)
    for k, c in enumerate(field.coefficients(inverse, place)):
        terms.append(field.to_sympy(c * scale**k) * x**k)
    return sympy.Add(*terms)


def _power_of_root(index: sympy.Symbol, weights: sympy.Tuple) -> Laurent:
    """Return the uⱼ. Each obeys the recurrence of f, and starts as a unit vector."""
    units = sympy.eye(len(weights)).tolist()
    return {j: RecurrenceTerm(index, weights, sympy.Tuple(*unit)) for j, unit in enumerate(units)}


def _in_powers(expr: sympy.Expr, x: sympy.Symbol, powers: dict[sympy.Symbol, Laurent]) -> Laurent:
    """Write an expression as a sum of fixed powers of x. `powers` has xᵐ for each index m."""
    if x not in expr.free_symbols:
        return {0: expr}
    if expr.is_Add or expr.is_Mul:
        parts = [_in_powers(part, x, powers) for part in expr.args]
        return reduce(_plus if expr.is_Add else _times, parts)
    base, exponent = expr.as_base_exp()
    if base.is_Add and exponent.is_Integer and exponent > 0:
        return reduce(_times, [_in_powers(base, x, powers)] * int(exponent))
    constant, rest = sympy.expand(exponent).as_coeff_Add()
    rates = rest.as_coefficients_dict() if rest else {}
    linear = all(index in powers and c.is_Integer and c > 0 for index, c in rates.items())
    if base != x or not (constant.is_Integer and linear):
        raise OutOfReach("a sum over roots is decided only as a sum of rising powers of the root")
    factors = [powers[index] for index, c in rates.items() for _ in range(c)]
    return reduce(_times, factors, {int(constant): sympy.S.One})


def _plus(a: Laurent, b: Laurent) -> Laurent:
    return {k: a.get(k, sympy.S.Zero) + b.get(k, sympy.S.Zero) for k in {*a, *b}}


def _times(a: Laurent, b: Laurent) -> Laurent:
    limits.tick()
    return reduce(_plus, ({i + j: c * d for j, d in b.items()} for i, c in a.items()))
