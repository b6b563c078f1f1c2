"""How correlations decay: eigenvalues, the decay rate and frequency, and the power spectrum."""

from typing import Any

import mpmath
import sympy
from flint import fmpq, fmpz_poly

from rca54sym.exact import polynomial
from rca54sym.exact.automaton import Automaton
from rca54sym.exact.field import Field
from rca54sym.exact.indices import first_case
from rca54sym.exact.polynomial import ONE, ZERO, Polynomial
from rca54sym.exact.sequence import Factors, expand
from rca54sym.model.observables.correlations import History
from rca54sym.numeric import numerics
from rca54sym.numeric.isolation import DOMINANT
from rca54sym.symbolic.positivity import sign_on_cube
from rca54sym.symbolic.roots import PolyRoot, discriminant, roots_of
from rca54sym.symbols import p_l, p_r

_UNIT = [-ONE, ONE]
_BITS = 1000  # to which roots are compared in size


def eigenvalues(field: Field, factors: Factors) -> list[sympy.Expr]:
    """Return the roots: ones first, then those that lie in the field from the lowest up, then the others."""

    def order(factor: Polynomial) -> tuple[Any, ...]:
        root = field.to_sympy(-factor[0])
        typical = {
            x: sympy.Rational(2, 7 + 2 * k)
            for k, x in enumerate(sorted(root.free_symbols, key=str))
        }
        return factor != _UNIT, len(factor), numerics.approximate(root, typical, _BITS).real

    ordered = sorted(factors, key=lambda item: order(item[0]))
    return [root for factor, power in ordered for root in roots_of(field, factor) * power]


def discriminant_of(field: Field, factors: Factors) -> sympy.Expr:
    """Return the discriminant of the eigenvalues other than the leading 1, up to a positive factor."""
    f = polynomial.divide(expand(factors), _UNIT)[0]
    if len(f) <= 3:
        return discriminant(field, f) if len(f) == 3 else sympy.S.One
    cleared = field.parts(polynomial.value(f, field.variable))[0]
    return field.to_sympy(field.reduced(cleared.discriminant(field.spare)))


def rate_and_frequency(field: Field, automaton: Automaton) -> tuple[sympy.Expr, sympy.Expr]:
    """Return γ and ν₀ with Λ = e^(2(−γ ± iν₀)), for the largest root Λ in the recurrences of C(2m), C(2m + 1)."""
    factors: list[Polynomial] = []
    for half in History(field, automaton).covariance([0]).halves:
        factors += [f for f, _ in half.recurrence if f[0] and f not in factors]
    if not factors:
        return sympy.oo, sympy.S.Zero
    if not field.symbolic:
        return _of_numbers(field, factors)
    if len(factors) == 1 and len(factors[0]) <= 3:
        return _of_symbols(field, factors[0])
    coefficients = [field.to_sympy(c) for c in reversed(expand([(f, 1) for f in factors]))]
    return _of_root(PolyRoot(DOMINANT, *coefficients))


def _of_root(root: sympy.Expr) -> tuple[sympy.Expr, sympy.Expr]:
    """Return the rate and the frequency of a root in the upper half plane, without sympy's slow attempts at them."""
    logarithm = sympy.log(sympy.Abs(root, evaluate=False), evaluate=False)
    return sympy.Mul(-sympy.S.Half, logarithm, evaluate=False), sympy.arg(root, evaluate=False) / 2


def _of_pair(product: sympy.Expr, trace: sympy.Expr) -> tuple[sympy.Expr, sympy.Expr]:
    """Return the rate and the frequency of a complex pair."""
    return -sympy.log(product) / 4, sympy.acos(trace / (2 * sympy.sqrt(product))) / 2


def _of_numbers(field: Field, factors: list[Polynomial]) -> tuple[sympy.Expr, sympy.Expr]:
    roots = [
        (root, f, numerics.approximate(root, {}, _BITS + 50))
        for f in factors
        for root in roots_of(field, f)
    ]

    def rank(
        x: Any,
    ) -> tuple[Any, ...]:  # of roots of equal size, the one that oscillates least leads
        square = mpmath.fadd(
            *(mpmath.fmul(part, part, exact=True) for part in (x.real, x.imag)), prec=_BITS
        )
        return square, x.real, x.imag

    root, factor, value = max(roots, key=lambda item: rank(item[2]))
    if not value.imag:
        return (
            (-sympy.log(root) / 2, sympy.S.Zero)
            if value > 0
            else (-sympy.log(-root) / 2, sympy.pi / 2)
        )
    if len(factor) == 3:
        return _of_pair(field.to_sympy(factor[0]), field.to_sympy(-factor[1]))
    return _of_root(PolyRoot(DOMINANT, *map(field.to_sympy, reversed(factor))))


def _of_symbols(field: Field, factor: Polynomial) -> tuple[sympy.Expr, sympy.Expr]:
    trace = field.to_sympy(-factor[-2])
    ours = set(field.generators[:-1]) <= {p_l, p_r}
    sign = sign_on_cube(field, -factor[-2]).value if ours else None
    size = sympy.Abs(trace) if sign is None else sign * trace
    turn = (
        first_case([(sympy.S.Zero, sympy.Ge(trace, 0))], sympy.pi / 2)
        if sign is None
        else (1 - sign) * sympy.pi / 4
    )
    if len(factor) == 2:
        rates, turns = [], []
    else:
        d = discriminant(field, factor)
        rate, angle = _of_pair(field.to_sympy(factor[0]), trace)
        rates, turns, size = [(rate, d < 0)], [(angle, d < 0)], (size + sympy.sqrt(d)) / 2
    # Where every root is zero, C is zero after its first terms.
    signs = [sign_on_cube(field, c).value if ours else None for c in factor[:-1]]
    dead = sympy.Eq(
        field.to_sympy(sum((c * (sign or c) for c, sign in zip(factor, signs)), ZERO)), 0
    )
    return first_case([(sympy.oo, dead), *rates], -sympy.log(size) / 2), first_case(
        [(sympy.S.Zero, dead), *turns], turn
    )


def power_spectrum(field: Field, automaton: Automaton) -> tuple[Polynomial, Polynomial]:
    """Return the numerator and denominator, in cos ν, of G(z) + G(1/z) − C̄(0) at z = e^(−iν), where G = ΣC̄(t)zᵗ."""
    covariance = History(field, automaton).covariance([0, 1])
    top, bottom = covariance.generating_function
    if not field.symbolic and len(polynomial.gcd(bottom, bottom[::-1])) > 1:
        raise ValueError(
            "the correlations of this state never decay, so its spectrum has delta peaks and is not a function. "
            "Use `autocorrelation`."
        )
    denominator = _real_part(bottom, bottom)
    numerator = polynomial.add(
        [2 * c for c in _real_part(top, bottom)], denominator, -covariance.early(0)
    )
    return numerator, denominator


def _real_part(f: Polynomial, g: Polynomial) -> Polynomial:
    """Return Re f(z)g(1/z) on the unit circle, as a polynomial in cos ν."""
    total: Polynomial = []
    for k in range(max(len(f), len(g))):
        weight = sum((a * b for a, b in zip(f[k:], g)), ZERO) + sum(
            (a * b for a, b in zip(f, g[k:]) if k), ZERO
        )
        total = polynomial.add(total, [fmpq(c) for c in fmpz_poly.chebyshev_t(k).coeffs()], weight)
    return total
