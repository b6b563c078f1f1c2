"""A sequence as a sum of modes c·kᵈ·rᵏ, and where it is positive if these are numbers.

From some time on, the largest mode outweighs all others. That time is computed, and the terms
before it are tried one by one.
"""

from collections.abc import Iterable, Sequence
from functools import reduce
from typing import NamedTuple

import sympy
from flint import acb, arb

from rca54sym import limits
from rca54sym.errors import OutOfReach
from rca54sym.exact.kinds import TermOfRecurrence
from rca54sym.exact.tower import cancelled
from rca54sym.numeric import numerics
from rca54sym.numeric.balls import precision
from rca54sym.symbolic import exact_choices

_BITS = 256
_MOST_MODES = 200


class Mode(NamedTuple):
    """coefficient · k^degree · baseᵏ"""

    coefficient: sympy.Expr
    degree: int
    base: sympy.Expr

    def at(self, k: sympy.Expr) -> sympy.Expr:
        return self.coefficient * k**self.degree * self.base**k


class NoModes(OutOfReach):
    """An expression is no sum of powers."""

    def __init__(self) -> None:
        super().__init__("a side is no sum of powers of its index")


def modes_of(expr: sympy.Expr, k: sympy.Symbol) -> list[Mode]:
    """Return the modes of an expression in the whole number k. No two are alike, and none is zero.

    >>> k = sympy.Symbol("k")
    >>> sorted(modes_of((2**k + k) ** 2 - 4**k, k))
    [Mode(coefficient=1, degree=2, base=1), Mode(coefficient=2, degree=1, base=2)]
    """
    one = sympy.S.One
    if not expr.has(k):
        return merged([Mode(expr, 0, one)])
    if expr == k:
        return [Mode(one, 1, one)]
    if expr.is_Add:
        return merged(mode for term in expr.args for mode in modes_of(term, k))
    if expr.is_Mul:
        return reduce(times, (modes_of(factor, k) for factor in expr.args))
    if expr.is_Pow and expr.exp.is_Integer and expr.exp > 0:
        return reduce(times, [modes_of(expr.base, k)] * int(expr.exp))
    if isinstance(expr, sympy.cos | sympy.sin):
        return modes_of(expr.rewrite(sympy.exp), k)
    if isinstance(expr, TermOfRecurrence):
        index, weights, first = expr.args
        return _of_recurrence(index, weights, first, k)
    base, exponent = expr.as_base_exp()
    slope, constant = exponent.diff(k), exponent.xreplace({k: sympy.S.Zero})
    is_linear = not slope.has(k) and sympy.expand(exponent - slope * k - constant) == 0
    if base.has(k) or not is_linear or _is_zero(base):
        raise NoModes
    if base is sympy.E:
        return [Mode(sympy.exp(constant), 0, sympy.exp(slope))]
    return [Mode(exact_choices.power(base, constant), 0, exact_choices.power(base, slope))]


def _of_recurrence(
    index: sympy.Expr, weights: sympy.Tuple, first: sympy.Tuple, k: sympy.Symbol
) -> list[Mode]:
    """With simple roots x of f, the amplitude of xᵏ is Σⱼ aⱼ [Xʲ] f(X)/(X − x), over f′(x)."""
    x = sympy.Dummy("x")
    if index != k or first.has(k) or not all(weight.is_Rational for weight in weights):
        raise NoModes
    f = sympy.Poly([1, *(-weight for weight in reversed(weights))], x)
    if not f.is_sqf or f.TC() == 0:
        raise NoModes
    falling = f.all_coeffs()
    quotient = [sympy.Poly(falling[: len(falling) - 1 - j], x) for j in range(f.degree())]
    top = sympy.Add(*(a * part.as_expr() for a, part in zip(first, quotient)))
    amplitude = top / f.diff().as_expr()
    return merged(Mode(amplitude.xreplace({x: root}), 0, root) for root in f.all_roots())


def times(first: Sequence[Mode], second: Sequence[Mode]) -> list[Mode]:
    """Return the modes of a product."""
    limits.require(len(first) * len(second), _MOST_MODES, "The number of powers", "Simplify it.")
    return merged(
        Mode(a.coefficient * b.coefficient, a.degree + b.degree, a.base * b.base)
        for a in first
        for b in second
    )


def merged(modes: Iterable[Mode]) -> list[Mode]:
    """Add up the modes that have one base and one degree."""
    bases: list[sympy.Expr] = []
    terms: dict[tuple[int, sympy.Expr], list[sympy.Expr]] = {}
    for coefficient, degree, base in modes:
        limits.tick()
        same = next((known for known in bases if known == base or _is_zero(known - base)), None)
        if same is None:
            bases.append(same := base)
        terms.setdefault((degree, same), []).append(coefficient)
    found = (Mode(sympy.Add(*parts), *key) for key, parts in terms.items())
    return [mode for mode in found if not _is_zero(mode.coefficient)]


def _is_zero(expr: sympy.Expr) -> bool:
    """For a number the answer is exact. With symbols, "no" means "not by algebra alone"."""
    if expr.free_symbols:
        return not expr.is_Atom and cancelled(expr) == 0
    return numerics.vanishes(expr, {}, exact_choices.BITS)


def compare_growth(first: Mode, second: Mode) -> int:
    """Return the sign of the difference in how fast two modes of numbers grow."""
    by_modulus = 0
    if first.base != second.base:
        by_modulus = numerics.compare_moduli(first.base, second.base)
    return by_modulus or (first.degree > second.degree) - (first.degree < second.degree)


def fastest(modes: Sequence[Mode]) -> list[Mode]:
    """Return those of some modes of numbers that no other outgrows."""
    found = list(modes[:1])
    for mode in modes[1:]:
        order = compare_growth(mode, found[0])
        if order >= 0:
            found = [mode] if order else [*found, mode]
    return found


class Tail(NamedTuple):
    """From `start` on, the mode `leader` outweighs all others. It fails first at `failure`."""

    leader: Mode | None = None
    start: int | None = None
    failure: int | None = None


def tail_of(expr: sympy.Expr, k: sympy.Symbol, *, strict: bool) -> Tail:
    """Find out whether a real sequence of numbers is positive, or unless `strict` not negative.

    >>> k = sympy.Symbol("k")
    >>> tail_of(2**k - k**2, k, strict=False).failure
    3
    """
    modes = modes_of(expr, k)
    positive = (mode for mode in fastest(modes) if _is_positive(mode.base))
    leader = next((mode for mode in positive if _is_positive(mode.coefficient)), None)
    start = _outweighs_from(leader, modes) if leader else None
    failure = _first_failure(expr, k, modes, start or limits.TAIL_TERMS, strict)
    return Tail(leader, start, failure)


def _is_positive(number: sympy.Expr) -> bool:
    is_real = numerics.is_real(number, {}, exact_choices.BITS)
    return is_real and numerics.sign(number, {}, exact_choices.BITS) > 0


def _outweighs_from(leader: Mode, modes: Sequence[Mode]) -> int | None:
    """Return an n from which on Σ |mode/leader| < 1, where no term of that sum rises any more.

    A term a·kᵈ·qᵏ with q < 1 falls from k = d/ln(1/q) on.
    """
    shares = []
    for mode in modes:
        if mode is not leader:
            size = numerics.interval(mode.coefficient / leader.coefficient, {})
            is_as_large = compare_growth(mode._replace(degree=leader.degree), leader) == 0
            ratio = acb(1) if is_as_large else numerics.interval(mode.base / leader.base, {})
            shares.append((size, mode.degree - leader.degree, ratio))
    with precision(_BITS):
        bounds = [(a.abs_upper(), d, q.abs_upper()) for a, d, q in shares]
        n = 1
        while n <= limits.TAIL_TERMS:
            falls = all(q <= 1 and (d <= 0 or -n * q.log() > d) for _, d, q in bounds)
            if falls and sum((a * arb(n) ** d * q**n for a, d, q in bounds), arb(0)) < 1:
                return n
            n += max(1, n // 8)
    return None


def _first_failure(
    expr: sympy.Expr, k: sympy.Symbol, modes: Sequence[Mode], count: int, strict: bool
) -> int | None:
    """Try the first terms in balls, and exactly where a ball holds zero."""
    balls = [(numerics.interval(c, {}), d, numerics.interval(r, {})) for c, d, r in modes]
    with precision(_BITS):
        for n in range(count):
            limits.tick()
            value = sum((c * n**d * r**n for c, d, r in balls), acb(0)).real
            if value > 0:
                continue
            if value < 0:
                return n
            sign = numerics.sign(exact_choices.substituted(expr, {k: sympy.Integer(n)}))
            if sign < 0 or (strict and not sign):
                return n
    return None
