"""The power spectrum: the Fourier transform of the autocorrelation."""

from collections.abc import Iterator

import sympy
from flint import fmpq, fmpz_poly

from rca54sym.errors import Absent
from rca54sym.exact import polynomial
from rca54sym.exact.polynomial import ZERO, Polynomial
from rca54sym.exact.sequence import LinearSequence
from rca54sym.model.observables import shared_steps
from rca54sym.model.observables.history import History
from rca54sym.model.process import Process
from rca54sym.record import Draft


def power_spectrum(process: Process, nu: sympy.Expr) -> sympy.Expr:
    """Return S(ν) = Σ C̄(t) e^(−iνt) = 2 Re G(e^(−iν)) − C̄(0), a rational function of cos ν.

    C̄ is the covariance, averaged over both parities of the earlier time, and G(z) = Σ C̄(t) zᵗ
    over t ≥ 0. With G = top/bottom, Re G = Re(top · conj bottom)/|bottom|².
    """
    covariance = History(process).covariance([0, 1])
    # No root lies outside the unit circle. One on it brings its inverse into the same factor.
    if any(f[0] and polynomial.monic(f[::-1]) == f for f, _ in covariance.recurrence):
        raise Absent(
            "the correlations of this state never decay, so its spectrum has delta peaks and is "
            "not a function. Use `autocorrelation`."
        )
    shared_steps.note(process, _steps(process, covariance))
    top, bottom = covariance.generating_function
    denominator = _real_part(bottom, bottom)
    twice_real = [2 * c for c in _real_part(top, bottom)]
    numerator = polynomial.add(twice_real, denominator, -covariance.early(0))
    return process.quotient(numerator, denominator, sympy.cos(nu))


def _real_part(f: Polynomial, g: Polynomial) -> Polynomial:
    """Return Re f(z)g(1/z) = Σ f_i g_j cos((i − j)ν) at z = e^(−iν), as a polynomial in cos ν."""
    weights = [ZERO] * max(len(f), len(g))
    for i, a in enumerate(f):
        for j, b in enumerate(g):
            weights[abs(i - j)] += a * b
    total: Polynomial = []
    for k, weight in enumerate(weights):
        cosine: Polynomial = [fmpq(c) for c in fmpz_poly.chebyshev_t(k).coeffs()]
        total = polynomial.add(total, cosine, weight)
    return total


def _steps(process: Process, covariance: LinearSequence) -> Iterator[Draft]:
    yield Draft(
        "The spectrum is the Fourier transform of the covariance, averaged over an even and an "
        "odd first time.",
        "$c($t) := (C($t) + corr(1, $t + 1) - corr(1) corr($t + 1))/2",
    )
    yield from shared_steps.transfer(process)
    yield from shared_steps.of_sequence(process, lambda t: f"$c({t})", covariance)
    yield from shared_steps.generating(process, "$c($t)", covariance, 0)
    yield Draft(
        "The covariance is even in time. So add the positive and the negative times, and count "
        "the time 0 once.",
        "spectrum($nu) = $G(exp(I*$nu)) + $G(exp(-I*$nu)) - $c(0)",
    )
