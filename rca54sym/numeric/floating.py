"""What `lambdify` calls for our sympy objects: in mpmath if `precise`, else in floats or arrays.

Each function is quiet, gives a real result where it can, and gives nan just where it has no value.
numpy is used only if the caller has loaded it, as `lambdify` does unless it is told otherwise.
"""

import cmath
import sys
from collections.abc import Callable, Sequence
from contextlib import nullcontext, suppress
from math import prod
from typing import Any

import mpmath
import sympy
from flint import acb, fmpz_poly

from rca54sym.errors import Undefined
from rca54sym.exact import kinds, linear_recurrence
from rca54sym.numeric.balls import Enclosed, ball, precision
from rca54sym.numeric.intervals import Enclosure
from rca54sym.numeric.isolation import DOMINANT
from rca54sym.numeric.numerics import approximate, digits_of
from rca54sym.progress import progress

Floating = Any  # a number of Python, numpy or mpmath, or an array of them
Lazy = Callable[[], Floating]
Wide = Callable[..., Any]  # code for mpmath, which takes the modules that it names and a point
_FLOAT_BITS = 53
_CLOSE = 1e-2  # floats neither order nor resolve roots this close, in units of the largest


def cases(precise: bool, pairs: Sequence[tuple[Lazy, Lazy]]) -> Floating:
    """Return a `Piecewise`, from its values and conditions. Only what is needed is worked out."""
    numpy = None if precise else sys.modules.get("numpy")
    result: Floating = mpmath.nan if precise else cmath.nan
    pending: Any = True  # the elements that have no case yet
    with numpy.errstate(all="ignore") if numpy else nullcontext():
        for value, condition in pairs:
            holds = _or_else(condition, False)
            if numpy and (numpy.ndim(holds) or numpy.ndim(pending)):
                taken = numpy.logical_and(pending, holds)
                found = _or_else(value, cmath.nan) if taken.any() else cmath.nan
                result, pending = numpy.where(taken, found, result), pending & ~taken
                if not pending.any():
                    break
            elif holds:
                return _real_if_possible(_or_else(value, result))
    return _real_if_possible(result)


def long_polynomial(
    precise: bool, terms: dict[tuple[int, ...], int], variables: Wide, arguments: Sequence[Floating]
) -> Floating:
    """Return a polynomial, from {exponents: coefficient}, with as many bits as its terms cancel."""
    rows: dict[tuple[int, ...], dict[int, int]] = {}
    for powers, c in terms.items():
        rows.setdefault(powers[:-1], {})[powers[-1]] = c
    # For each product of the other variables, a polynomial in the last one.
    lines = {
        powers: fmpz_poly([row.get(k, 0) for k in range(max(row) + 1)])
        for powers, row in rows.items()
    }
    bits = _bits(precise)
    variable_bits = 4 * bits + 2 * sum(map(abs, terms.values())).bit_length()

    def one(*point: Floating) -> Floating:
        with precision(variable_bits), mpmath.workprec(variable_bits):
            values = [_exact(x) for x in _or_else(lambda: _call(variables, point), [mpmath.nan])]
        if sympy.nan in values:
            return _as_asked(precise, mpmath.nan)

        def attempt(enclose: Enclosure) -> Enclosed:
            *others, last = (ball(enclose(x)) for x in values)
            return sum((f(last) * prod(map(pow, others, ks)) for ks, f in lines.items()), acb(0))

        return _as_asked(precise, digits_of(attempt, bits))

    return _elementwise(precise, one, arguments)


def without_overflow(
    precise: bool, plain: Lazy, wide: Wide, arguments: Sequence[Floating]
) -> Floating:
    """Return `plain()`, or where that leaves the range of floats, the same code in mpmath."""
    numpy = sys.modules.get("numpy")
    strict = numpy.errstate(over="raise", under="raise") if numpy else nullcontext()
    with suppress(OverflowError, FloatingPointError, ValueError), strict:  # the last is log(0)
        return plain()
    return _elementwise(precise, lambda *point: _as_asked(precise, _call(wide, point)), arguments)


def _call(wide: Wide, point: Sequence[Floating]) -> Any:
    return wide(mpmath, sys.modules["rca54sym"], *map(mpmath.mpmathify, point))


def _elementwise(
    precise: bool, one: Callable[..., Floating], arguments: Sequence[Floating]
) -> Floating:
    """Apply a slow function of numbers to numbers or arrays."""
    numpy = None if precise else sys.modules.get("numpy")
    if not numpy:
        return one(*arguments)
    points = numpy.broadcast_arrays(*arguments)
    rows = zip(*(column.ravel().tolist() for column in points))
    values = [one(*row) for row in progress(rows, "points", points[0].size)]
    return numpy.array(values).reshape(points[0].shape)[()]


def polynomial_root(precise: bool, index: int, coefficients: Sequence[Floating]) -> Floating:
    """Return a `PolyRoot`. The coefficients come highest first."""
    numpy = None if precise else sys.modules.get("numpy")
    if not numpy:
        return _exact_root(precise, index, coefficients)

    def one(*row: Floating) -> complex:
        roots = _float_roots(numpy, row)
        chosen = _clear_choice(roots, index) if all(map(cmath.isfinite, roots)) else None
        return complex(_exact_root(False, index, row) if chosen is None else chosen)

    with numpy.errstate(all="ignore"):
        return _real_if_possible(numpy.vectorize(one, otypes=[complex])(*coefficients)[()])


def algebraic_number(precise: bool, index: int, coefficients: Sequence[int]) -> Floating:
    """Return a `CRootOf`."""
    return _digits(precise, sympy.CRootOf(sympy.Poly(coefficients, sympy.Symbol("x")), index))


def root_sum(
    precise: bool, function: Callable[[Floating], Floating], coefficients: Sequence[Floating]
) -> Floating:
    """Return a `RootSum`: the sum of `function` over the roots."""
    numpy = None if precise else sys.modules.get("numpy")
    degree = len(coefficients) - 1
    with numpy.errstate(all="ignore") if numpy else nullcontext():
        if numpy:
            # Roots that lie close lose digits one by one, but a sum over them all does not.
            every = numpy.vectorize(lambda *row: _float_roots(numpy, row), [complex] * degree)
            roots = every(*coefficients)
        else:
            roots = [_exact_root(precise, k, coefficients) for k in range(degree)]
        # With real data the terms come in conjugate pairs, so the imaginary part is rounding.
        total: Floating = 0
        mirrored: Floating = 0
        for root in roots:
            total = total + function(root)
            mirrored = mirrored + function(root.conjugate()).conjugate()
        real = all(map(_is_real, coefficients)) and _is_real(1j * (total - mirrored).imag)
    return total.real if real else total


def recurrence_term(
    precise: bool, n: Floating, weights: Sequence[Floating], initial: Sequence[Floating]
) -> Floating:
    """Return a `RecurrenceTerm`. It divides by nothing, so it keeps its digits where roots meet.

    An index below zero, met in a case that does not apply, counts as zero.
    """
    numpy = None if precise else sys.modules.get("numpy")
    if numpy and numpy.ndim(n):
        with numpy.errstate(all="ignore"):
            return _real_if_possible(_terms_by_squaring(numpy, n, weights, initial))
    if not (mpmath.isfinite(n) and n == int(n)):
        return (mpmath.nan if precise else cmath.nan) * sum((*weights, *initial))
    if precise:
        rows = (sympy.Tuple(*map(_exact, row)) for row in (weights, initial))
        return _digits(True, kinds.TermOfRecurrence(max(int(n), 0), *rows, evaluate=False))
    with numpy.errstate(all="ignore") if numpy else nullcontext():
        floats = [1.0 * c for c in weights]
        return _real_if_possible(
            1.0 * linear_recurrence.recurrence_term(max(int(n), 0), floats, initial)
        )


def _terms_by_squaring(
    numpy: Any, n: Floating, weights: Sequence[Floating], initial: Sequence[Floating]
) -> Floating:
    """Return aₙ = Σ uₖaₖ for an array of n, where Σ uₖxᵏ is xⁿ modulo x^d − Σ cₖxᵏ."""
    whole = numpy.isfinite(n) & (n == numpy.floor(n))
    steps = numpy.where(whole, numpy.maximum(n, 0), 0)
    order = len(weights)
    power: list[Floating] = [1.0]
    for place in reversed(range(int(steps.max(initial=1)).bit_length())):
        square: list[Floating] = [0.0] * (2 * order)
        for i, a in enumerate(power):
            for j, b in enumerate(power):
                square[i + j] = square[i + j] + a * b
        bit = steps // 2.0**place % 2 if steps.dtype.kind == "f" else (steps >> place) & 1
        power = [numpy.where(bit, lower, same) for lower, same in zip([0.0, *square], square)]
        while len(power) > order:
            lead = power.pop()
            for k, c in enumerate(weights, len(power) - order):
                power[k] = power[k] + lead * c
    return numpy.where(whole, sum(u * a for u, a in zip(power, initial)), numpy.nan)


def _or_else(lazy: Lazy, default: Floating) -> Floating:
    try:
        return lazy()
    except ZeroDivisionError:
        return default


def _is_real(x: Floating) -> bool:
    """Whether no element but a nan has an imaginary part."""
    imaginary = abs(x.imag) > 0
    return not (imaginary.any() if hasattr(imaginary, "any") else imaginary)


def _real_if_possible(x: Floating) -> Floating:
    return x.real if hasattr(x, "imag") and _is_real(x) else x


def _float_roots(numpy: Any, row: Sequence[Floating]) -> tuple[complex, ...]:
    """Return all the roots, or as many nans."""
    monic = numpy.array(row, dtype=complex) / row[0]
    if not numpy.isfinite(monic).all():
        return (complex(cmath.nan),) * (len(row) - 1)
    return tuple(map(complex, numpy.roots(_real_if_possible(monic))))


def _clear_choice(roots: Sequence[complex], index: int) -> complex | None:
    """Return the root that `index` means, or None if floats cannot be trusted with it."""
    size: Callable[[complex], float] = abs if index == DOMINANT else lambda x: x.real
    ordered = sorted(roots, key=lambda x: (-size(x), -x.imag if index == DOMINANT else x.imag))
    chosen, margin = ordered.pop(max(index, 0)), _CLOSE * max(map(abs, roots))
    for other in ordered:
        partner = other == chosen.conjugate() and abs(chosen.imag) > margin
        if abs(size(other) - size(chosen)) <= margin and not partner:
            return None
    return chosen


def _exact_root(precise: bool, index: int, coefficients: Sequence[Floating]) -> Floating:
    return _digits(precise, kinds.Root(index, *map(_exact, coefficients), evaluate=False))


def _exact(number: Floating) -> sympy.Expr:
    """Return the binary fraction that a floating point number holds."""
    x = mpmath.mpmathify(number.item() if hasattr(number, "item") else number)
    if not mpmath.isfinite(x):
        return sympy.nan
    parts = []
    for part in (x.real, x.imag):
        negative, mantissa, exponent, _ = part._mpf_
        scale = sympy.Pow(2, exponent, evaluate=False)
        parts.append(sympy.Mul((-1) ** negative * int(mantissa), scale, evaluate=False))
    return sympy.Add(parts[0], sympy.Mul(sympy.I, parts[1], evaluate=False), evaluate=False)


def _digits(precise: bool, expr: sympy.Expr) -> Floating:
    try:
        return _as_asked(precise, approximate(expr, {}, _bits(precise)))
    except Undefined:
        return _as_asked(precise, mpmath.nan)


def _bits(precise: bool) -> int:
    return int(mpmath.mp.prec) if precise else _FLOAT_BITS


def _as_asked(precise: bool, value: Floating) -> Floating:
    """Round a number of mpmath to its precision, or to a float."""
    if precise:
        return +value
    return complex(value) if value.imag else float(value)
