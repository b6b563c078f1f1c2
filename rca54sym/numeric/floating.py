"""What `lambdify` calls for the objects of `roots.py`: in mpmath if `precise`, else in numpy."""

from collections.abc import Callable, Sequence
from typing import Any

import mpmath
import sympy

from rca54sym.exact import kinds
from rca54sym.numeric.isolation import DOMINANT
from rca54sym.numeric.numerics import approximate


def polynomial_root(precise: bool, index: int, coefficients: Sequence[Any]) -> Any:
    """Return a `PolyRoot`."""
    if precise:
        return +_chosen(_roots(coefficients), index)
    import numpy

    def one(*row: float) -> complex:
        return complex(_chosen(numpy.roots(row), index))

    return numpy.real_if_close(numpy.vectorize(one, otypes=[complex])(*coefficients))[()]


def algebraic_number(precise: bool, index: int, coefficients: Sequence[int]) -> Any:
    """Return a `CRootOf`."""
    root = sympy.CRootOf(sympy.Poly(coefficients, sympy.Symbol("x")), index)
    value = approximate(root, {}, mpmath.mp.prec if precise else 53)
    return value if precise else complex(value) if value.imag else float(value)


def root_sum(precise: bool, function: Callable[[Any], Any], coefficients: Sequence[Any]) -> Any:
    """Return a `RootSum`."""
    if precise:
        return sum(map(function, _roots(coefficients)))
    return sum(
        function(polynomial_root(False, k, coefficients) + 0j) for k in range(len(coefficients) - 1)
    )


def recurrence_term(precise: bool, n: Any, weights: Sequence[Any], initial: Sequence[Any]) -> Any:
    """Return a `RecurrenceTerm`. An index below zero, met in a case that does not apply, counts as zero."""

    def one(k: float, *row: Any) -> Any:
        return kinds.recurrence_term(max(int(k), 0), row[: len(weights)], row[len(weights) :])

    if precise:
        return one(n, *weights, *initial)
    import numpy

    return numpy.real_if_close(numpy.vectorize(one, otypes=[complex])(n, *weights, *initial))[()]


def _roots(coefficients: Sequence[Any]) -> list[Any]:
    """Return the eigenvalues of the companion matrix, with digits to spare for multiple roots."""
    degree, noise = len(coefficients) - 1, +mpmath.eps
    with mpmath.workprec(3 * mpmath.mp.prec):
        companion = mpmath.zeros(degree)
        for k in range(degree):
            companion[0, k] = -mpmath.mpmathify(coefficients[k + 1]) / coefficients[0]
            if k:
                companion[k, k - 1] = 1
        found = [mpmath.chop(x, noise) for x in mpmath.eig(companion)[0]]
    return [+x for x in found]


def _chosen(found: Sequence[Any], index: int) -> Any:
    if index == DOMINANT:
        return max(found, key=lambda x: (abs(x), x.real, x.imag))
    return sorted(found, key=lambda x: (-x.real, x.imag))[index]
