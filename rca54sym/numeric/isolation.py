"""Intervals around the roots of a polynomial whose coefficients, lowest first, are rationals or intervals."""

from typing import Any

import flint
from flint import fmpq
from mpmath import libmp
from mpmath.ctx_iv import MPIntervalContext

Value = Any  # an fmpq, a real interval or a complex interval
DOMINANT = -1  # in place of the number of a root: the one of largest modulus


class TooCoarse(Exception):
    """The working precision cannot tell two things apart."""


def as_interval(iv: MPIntervalContext, x: Value) -> Value:
    """Enclose a value that may be rational."""
    return iv.mpf(int(x.p)) / iv.mpf(int(x.q)) if isinstance(x, fmpq) else x


def enclosed_root(iv: MPIntervalContext, f: list[Value], index: int) -> Value:
    """Return the root that `PolyRoot` means by `index`."""
    if not index and (root := _leading_real_root(iv, [as_interval(iv, c) for c in f])) is not None:
        return root
    roots, chosen = enclosed_roots(iv, f), []
    keys = [abs, _real, _imaginary] if index == DOMINANT else [_real, lambda x: -x.imag]
    for _ in range(max(index, 0) + 1):
        chosen = roots
        for key in keys:  # roots whose intervals overlap count as tied
            floor = max(key(x).a for x in chosen)
            chosen = [x for x in chosen if key(x).b >= floor]
        roots.pop(next(k for k, x in enumerate(roots) if x is chosen[0]))
    return chosen[0]


def _real(x: Value) -> Value:
    return x.real


def _imaginary(x: Value) -> Value:
    return x.imag


def enclosed_roots(iv: MPIntervalContext, f: list[Value]) -> list[Value]:
    """Return all roots, repeated by multiplicity. Those that are proved real come back as real intervals."""
    zeros = next(k for k, c in enumerate(f) if not isinstance(c, fmpq) or c)
    with flint.ctx.workprec(iv.prec):
        if all(isinstance(c, fmpq) for c in f):
            found = [x for x, k in flint.fmpq_poly(f[zeros:]).complex_roots() for _ in range(k)]
        else:
            found = _isolate([as_interval(iv, c) for c in f[zeros:]], iv.prec)
        parts = [(_from_ball(iv, x.real), _from_ball(iv, x.imag)) for x in found]
    return [iv.mpf(0)] * zeros + [
        real if imaginary == 0 else iv.mpc(real, imaginary) for real, imaginary in parts
    ]


def _leading_real_root(iv: MPIntervalContext, f: list[Value]) -> Value | None:
    """Enclose a simple real root that lies to the right of all others, even if those are multiple.

    Newton's method comes down to it from above. It is proved if f is negative just below, and every
    root lies to the left of a point just above.
    """
    if not all(c.imag == 0 for c in f):
        return None
    f = [c.real / f[-1].real for c in f]
    x = 2 * max(
        (abs(c).b ** (iv.mpf(1) / k)).b
        for k, c in enumerate(reversed(f[:-1]), 1)
        if c != 0 or k == 1
    )
    tolerance = iv.mpf(2) ** (-3 * iv.prec // 4)
    for _ in range(60 + 10 * len(f)):
        value, slope = _taylor(f, x)[:2]
        if not slope.a > 0:
            return None
        x, step = (x - value / slope).mid, abs(value / slope).a
        if step <= (abs(x) * tolerance / 4).a:
            break
    low, high = (x - abs(x) * tolerance).a, (x + abs(x) * tolerance).b
    return iv.mpf([low, high]) if _taylor(f, low)[0].b < 0 and _is_rightmost(f, high) else None


def _is_rightmost(f: list[Value], x: Value) -> bool:
    """Whether every root has a real part below x, by the Routh–Hurwitz test of f shifted there."""
    falling = _taylor(f, x)[::-1]
    upper, lower = falling[::2], falling[1::2]
    while lower:
        if not lower[0].a > 0:
            return False
        upper, lower = (
            lower,
            [a - upper[0] / lower[0] * b for a, b in zip(upper[1:], [*lower[1:], 0])],
        )
    return True


def _taylor(f: list[Value], x: Value) -> list[Value]:
    shifted = list(f)
    for done in range(len(f) - 1):
        for k in range(len(f) - 2, done - 1, -1):
            shifted[k] += x * shifted[k + 1]
    return shifted


def _isolate(f: list[Value], bits: int) -> list[flint.acb]:
    balls = [flint.acb(_to_ball(c.real), _to_ball(c.imag)) for c in f]
    try:
        found = flint.acb_poly(balls).roots(tol=flint.arb(2) ** (-bits // 2), maxprec=4 * bits)
    except ValueError:
        raise TooCoarse from None
    if not all(c.imag == 0 for c in f):
        return list(found)
    # The mirror image of a root is a root. If it meets no other ball, the root is its own image.
    alone = [sum(x.conjugate().overlaps(y) for y in found) == 1 and 0 in x.imag for x in found]
    return [flint.acb(x.real) if real else x for x, real in zip(found, alone)]


def _from_ball(iv: MPIntervalContext, ball: flint.arb) -> Value:
    mid, radius = (libmp.from_man_exp(*map(int, x.man_exp())) for x in (ball.mid(), ball.rad()))
    return iv.make_mpf(
        (libmp.mpf_sub(mid, radius, iv.prec, "f"), libmp.mpf_add(mid, radius, iv.prec, "c"))
    )


def _to_ball(x: Value) -> flint.arb:
    low, high = (flint.arb(((-1) ** sign * int(man), int(exp))) for sign, man, exp, _ in x._mpi_)
    return low.union(high)
