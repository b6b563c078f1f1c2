"""Balls, and the one place where their precision is set.

A ball of python-flint (`arb` if real, `acb` if complex) is a midpoint and a radius. The result of
each operation is sure to hold the true value. A comparison of balls is true only if it is true of
all their points, so `not a < b` does not mean `a >= b`.
"""

import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager

import flint
from flint import acb, fmpq

from rca54sym import limits

Enclosed = fmpq | acb
"""An exact rational, or a ball. A ball is proved real if its imaginary part is exactly zero."""

# One lock for each process, since a forked child could inherit a lock that nobody will release.
_locks: dict[int, threading.RLock] = {}


class TooCoarse(Exception):
    """The working precision cannot tell two things apart."""


@contextmanager
def precision(bits: int) -> Iterator[None]:
    """Work with balls at `bits`. python-flint's precision is global, so threads take turns."""
    lock = _locks.setdefault(os.getpid(), threading.RLock())
    while not lock.acquire(timeout=0.1):
        limits.tick()
    before = flint.ctx.prec
    try:
        flint.ctx.prec = bits
        yield
    finally:
        flint.ctx.prec = before
        lock.release()


def working_bits() -> int:
    """Return the precision that the enclosing `precision` has set."""
    return int(flint.ctx.prec)


def ball(x: Enclosed) -> acb:
    """Enclose a value that may be rational."""
    return acb(x) if isinstance(x, fmpq) else x


def proved_zero(x: Enclosed) -> bool:
    """Whether the value is exactly zero."""
    return not x if isinstance(x, fmpq) else x.is_zero()


def may_be_zero(x: Enclosed) -> bool:
    """Whether the value is zero, or a ball that holds zero."""
    return not x if isinstance(x, fmpq) else x.contains(acb(0))


def proved_real(x: Enclosed) -> bool:
    """Whether the imaginary part is exactly zero."""
    return isinstance(x, fmpq) or x.imag.is_zero()
