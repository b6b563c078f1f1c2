"""C(x, t) at numbers and at symbols, by whichever route fits.

The routes all take x ≥ 0 and t ≥ 0. The mirror image gives the other x. The other t follow from
C(x, t) = C(−x, −t − 1), which exchanges the two cells.
"""

from collections import deque
from collections.abc import Sequence
from typing import Any

import sympy

from rca54sym import limits, symbols
from rca54sym.exact import linear, polynomial
from rca54sym.exact.automaton import Automaton
from rca54sym.exact.indices import is_at_least
from rca54sym.exact.linear_recurrence import GeneratingFunction
from rca54sym.exact.polynomial import ONE, ZERO, Scalar
from rca54sym.exact.powers import ROOT_ONE, expand, needed_factors
from rca54sym.model.nonzero_fields import guarded_field
from rca54sym.model.process import Process
from rca54sym.model.spacetime import two_point
from rca54sym.model.spacetime.binomial import Binomial
from rca54sym.model.spacetime.coins import Coins, independent
from rca54sym.model.spacetime.finite_sum import (
    Coefficient,
    FiniteSum,
    HalfSum,
    Mean,
    RecurrenceTerm,
)
from rca54sym.model.spacetime.tiling import Tiling, cell_time
from rca54sym.numeric.balls import Enclosed
from rca54sym.numeric.intervals import Enclosure
from rca54sym.symbolic.cases import by_parity, first_case
from rca54sym.symbolic.closed_form import Indices, closed_form
from rca54sym.symbolic.contract import Exact, Printer
from rca54sym.symbolic.ranged import Carrier

_NEAR = 500  # up to here, digits come from the exact value
_DIGITS = "For digits, give C at a symbolic t to `evaluate` (or use --digits)."


def correlation(tiling: Tiling, x: sympy.Expr, t: sympy.Expr) -> sympy.Expr:
    """Return C(x, t) in the user's own parameters, at a time of either sign."""
    if is_natural(t):
        return two_points(tiling, x, t)
    if is_natural(-t - 1):
        return two_points(tiling, -x, -t - 1)
    time = sympy.Dummy("t", integer=True, nonnegative=True)
    forwards = two_points(tiling, x, time).xreplace({time: t})
    backwards = two_points(tiling, -x, time).xreplace({time: -t - 1})
    return first_case([(backwards, sympy.Lt(t, 0))], forwards)


def two_points(tiling: Tiling, x: sympy.Expr, t: sympy.Expr, connected: bool = True) -> sympy.Expr:
    """Return C(x, t), or else ⟨s₀⁰ sₓᵗ⟩, at a time that is not negative."""
    process, product_of_means = tiling.process, ZERO if connected else (ONE - tiling.zeros) ** 2
    if x.is_Integer and t.is_Integer:
        return process.to_sympy(exact(tiling, int(x), int(t)) + product_of_means)
    return process.function(_at_any_site(tiling, x, t) + tiling.field.to_sympy(product_of_means))


def lowered(tiling: Tiling, C: Any, x: sympy.Expr, t: sympy.Expr) -> sympy.Expr | None:
    """Return C(x, t) by its values nearer to the origin, if all symbols run over 0, 1, 2, …

    One more independent coin multiplies the series of `binomial.py` by 1 − p + p y. So for x ≥ 1
    and t ≥ 3, C(x, t) = (1 − p) C(x − 1, t − 1) + p C(x − 1, t − 3).
    """

    if is_at_least(-t, 1):
        return C(-x, -t - 1)
    side = 1 if is_at_least(x, 0) else -1
    if side < 0 and is_at_least(-x, 0) and tiling.left.law.counterexample(tiling.right.law) is None:
        return C(-x, t)
    if not (tiling.is_independent and is_at_least(side * x, 1) and is_at_least(t, 3)):
        return None
    p = tiling.process.to_sympy((tiling.left if side > 0 else tiling.right).mean)
    return (1 - p) * C(x - side, t - 1) + p * C(x - side, t - 3)


def for_digits(tiling: Tiling, x: int, t: int) -> sympy.Expr:
    """Return C(x, t) in a form that `evaluate` can take, however far the point is."""
    if t < 0:
        return for_digits(tiling, -x, -t - 1)
    if x < 0:
        return for_digits(tiling.mirrored, -x, t)
    if max(x, t) <= _NEAR or (3 * x >= t and not tiling.is_independent):
        return two_points(tiling, sympy.Integer(x), sympy.Integer(t))
    h = (cell_time(x, t) - x) // 2
    if tiling.is_independent:
        return tiling.process.restored(_summed(tiling, sympy.Integer(x), sympy.Integer(h)))
    late = _late(tiling, x)
    weights, first = (sympy.Tuple(*row) for row in _written(tiling, late))
    return tiling.process.restored(RecurrenceTerm(h - x, weights, first))


def exact(tiling: Tiling, x: int, t: int) -> Scalar:
    """Return C(x, t) for any two integers."""
    if t < 0:
        return exact(tiling, -x, -t - 1)
    if x < 0:
        return exact(tiling.mirrored, -x, t)
    h = (cell_time(x, t) - x) // 2
    # `advance` reaches a late time, and refuses one that is too late.
    if tiling.is_independent:
        tiling.require_room(max(x, t) if x else 0, x + 1, _DIGITS)
        return Binomial(tiling).correlation(x, h)
    return _of_site(tiling, x, range(h, h + 1))[0]


def profile(tiling: Tiling, t: int) -> list[Scalar]:
    """Return C(0, t), …, C(t, t) for t ≥ 0."""
    remedy = "Use an earlier time, or ask for single values."
    if tiling.is_independent:
        # Both sides are kept, once in the field and once in sympy, where a term takes more room.
        tiling.require_room(t, (t + 1) * (16 if tiling.field.symbolic else 4), remedy)
        return list(Binomial(tiling).diagonal(t))
    _require_room_for_columns(tiling, t, t, remedy)
    sites = two_point.chances(tiling, t, range(cell_time(0, t) // 2 + 1))
    return [tiling.covariance(Z[(cell_time(x, t) - x) // 2]) for x, Z in enumerate(sites)]


def _of_site(tiling: Tiling, x: int, heights: range) -> list[Scalar]:
    """Return C(x, x + 2h) for each of the heights, for any coins."""
    remedy = "Use a smaller x. For digits at a late time, give C at a symbolic t to `evaluate`."
    _require_room_for_columns(tiling, x, x + 2 * heights[-1] if x else 0, remedy)
    (Z,) = deque(two_point.chances(tiling, x, heights), maxlen=1)
    return [tiling.covariance(Z[n]) for n in range(len(heights))]


def _require_room_for_columns(tiling: Tiling, x: int, t: int, remedy: str) -> None:
    values = (x + 1) ** 2 * len(tiling.left.states)
    # flint works on a whole column of rationals at once, which is far quicker.
    tiling.require_room(max(x, t), values if tiling.field.spare else values // 20, remedy)


def is_natural(index: sympy.Expr) -> bool:
    """Whether an index is known never to be negative. Of our symbols, m, n and t run from 0."""
    ours = symbols.m, symbols.n, symbols.t
    return all(s in ours or s.is_nonnegative for s in index.free_symbols) and is_at_least(index)


def _at_any_site(tiling: Tiling, x: sympy.Expr, t: sympy.Expr) -> sympy.Expr:
    if is_natural(x):
        return _to_the_right(tiling, x, t)
    to_the_left = _to_the_right(tiling.mirrored, -x, t)
    if is_natural(-x):
        return to_the_left
    return first_case([(to_the_left, sympy.Lt(x, 0))], _to_the_right(tiling, x, t))


def _to_the_right(tiling: Tiling, x: sympy.Expr, t: sympy.Expr) -> sympy.Expr:
    farthest = (
        limits.CLOSED_DISTANCE_IN_SYMBOLS if tiling.field.symbolic else limits.CLOSED_DISTANCE
    )
    if x.is_Integer and x <= farthest:
        return _closed(tiling, int(x), t)
    return (_summed if tiling.is_independent else _summed_over_both)(tiling, x, _height(x, t))


def _late(tiling: Tiling, x: int) -> GeneratingFunction:
    """Return C(x, x + 2h) for h = x, x + 1, …, with its shortest recurrence."""
    factors = tiling.field.factor(polynomial.multiply(two_point.recurrence(tiling), ROOT_ONE))
    order = len(expand(factors)) - 1
    values = _of_site(tiling, x, range(x, x + order))
    shortest = expand(needed_factors(factors, values.__getitem__))
    return GeneratingFunction.of(shortest[::-1], values[: len(shortest) - 1])


def _closed(tiling: Tiling, x: int, t: sympy.Expr) -> sympy.Expr:
    """Return the closed form in t. The site's cell number n has the height n − ⌊x/2⌋."""
    values = _of_site(tiling, x, range(-(x // 2), x)) if x else []
    late = _late(tiling, x)
    recurrence = [*[ZERO] * len(values), *late.recurrence.characteristic]
    later = late.recurrence.terms(tiling.field, 0)

    def term(point: Indices) -> Scalar:
        while len(values) <= point[0]:
            values.append(next(later))
        return values[point[0]]

    def form(parities: Indices, halves: Sequence[sympy.Expr]) -> sympy.Expr:
        cell = halves[0] + (0 if x % 2 else parities[0])  # an even site moves first
        return closed_form(tiling.field, term, [cell], tiling.field.factor(recurrence))

    return by_parity([t], form)


def _height(x: sympy.Expr, t: sympy.Expr) -> sympy.Expr:
    """Return h, where the cell that holds (x, t) has the time x + 2h."""
    constant, rest = sympy.expand(t - x).as_coeff_Add()
    if rest.is_even or all(c % 2 == 0 for c in rest.as_coefficients_dict().values()) or not rest:
        return rest / 2 + sympy.ceiling(constant / 2)
    return sympy.ceiling((t - x) / 2)


def _summed(tiling: Tiling, x: sympy.Expr, h: sympy.Expr) -> sympy.Expr:
    """Return the finite sum. Its terms divide by p, so a symbol has a case for p = 0."""
    field, p = tiling.field, tiling.left.mean
    chance, sequence = field.to_sympy(p), Binomial(tiling)
    powers = [(chance, sympy.S.One, sympy.S.Zero), (1 - chance, sympy.S.NegativeOne, x)]
    mean = Mean(x, h, powers, _written(tiling, sequence.ahead), _written(tiling, sequence.behind))
    if chance in (0, 1):
        return mean.c(h - chance * x)
    total = mean.as_sum(_index("j", tiling, x, h))
    if not chance.free_symbols:
        return total
    empty = Tiling(tiling.process, independent(ZERO), tiling.right.law)
    return first_case([(_summed(empty, x, h), sympy.Eq(chance, 0, evaluate=False))], total)


def _summed_over_both(tiling: Tiling, x: sympy.Expr, h: sympy.Expr) -> sympy.Expr:
    """Return the sum over j and i of P(L(j + x) = i) P(R(j) = h − j − i), for any coins."""
    field, (i, j) = tiling.field, (_index(name, tiling, x, h) for name in "ij")

    def chance(coins: Coins, tosses: sympy.Expr, ones: sympy.Expr) -> sympy.Expr:
        top, bottom = (
            tuple((*powers, field.to_sympy(c)) for powers, c in sorted(f.items()))
            for f in coins.generating_function
        )
        return Coefficient(tosses, ones, top, bottom)

    later = chance(tiling.left, x + j, i) * chance(tiling.right, j, h - j - i)
    earlier = chance(tiling.left, x - j, i) * chance(tiling.right, j, i - j - h)  # for −j
    Z = FiniteSum(FiniteSum(later, (i, 0, x + j)), (j, 0, sympy.Max(h, 0)))
    Z += FiniteSum(FiniteSum(earlier, (i, 0, x - j)), (j, 1, x))
    total = field.to_sympy(tiling.zeros) * Z - field.to_sympy(tiling.zeros**2)
    return GasSum(total, x, h, _listed(tiling.left), _listed(tiling.right))


class GasSum(Carrier):
    """`GasSum(sum, x, h, left, right)` is the sum for C(x, x + 2h), with the laws of its coins.

    It has about h² terms. Once x and h are numbers, the coins give its value far sooner.
    """

    def __new__(cls, *parts: Any) -> sympy.Expr:
        return sympy.Expr.__new__(cls, *map(sympy.sympify, parts))

    def enclosed(self, enclose: Enclosure) -> Enclosed:
        x, h = (enclose.whole(index, "Each of x and t") for index in self.args[1:3])
        laws = [law.xreplace(enclose.values) for law in self.args[3:]]
        return enclose(for_digits(_tiling_of(laws), x, x + 2 * h))

    def doit(self, **hints: Any) -> sympy.Expr:
        _, x, h, *laws = self.args
        if not (x.is_Integer and h.is_Integer):
            return self
        if self.has(sympy.Float):
            return self.formula.doit(**hints)
        return two_points(_tiling_of(laws), x, x + 2 * h)

    def _eval_evalf(self, prec: int) -> sympy.Expr | None:
        return Exact._eval_evalf(self, prec)

    def _eval_derivative(self, symbol: sympy.Symbol) -> sympy.Expr:
        return self.formula.diff(symbol)

    def _pythoncode(self, printer: Printer) -> str:
        return f"({printer._print(self.formula)})"

    _numpycode = _mpmathcode = _pythoncode


def _listed(coins: Coins) -> sympy.Tuple:
    """Return the start, the two matrices and the end of a law, each as rows (i, j, entry)."""
    place = {state: k for k, state in enumerate(coins.states)}
    first = coins.states[0]
    tables = [{first: coins.start}, *coins.matrices, {first: coins.final}]
    rows = [
        [(place[a], place[b], coins.field.to_sympy(c)) for a in table for b, c in table[a].items()]
        for table in tables
    ]
    return sympy.Tuple(*map(tuple, rows))


def _tiling_of(laws: Sequence[sympy.Tuple]) -> Tiling:
    """Undo `_listed` for the two sides."""
    field = guarded_field(c for law in laws for table in law for _, _, c in table)
    sides = []
    for law in laws:
        states: set[linear.Label] = {
            int(k) for table in law for *places, _ in table for k in places
        }
        start, stay, rise, final = (
            {a: linear.collect((int(j), field(c)) for i, j, c in table if i == a) for a in states}
            for table in law
        )
        sides.append(Automaton([start[0]], [[stay, rise]], [final[0]]))
    return Tiling(Process(field, sides[0]), *sides)


def _index(name: str, tiling: Tiling, x: sympy.Expr, h: sympy.Expr) -> sympy.Symbol:
    """Return a symbol to sum over, which is none of the user's."""
    taken = {s.name for s in (*tiling.process.parameters, *x.free_symbols, *h.free_symbols)}
    return sympy.Dummy(name) if name in taken else sympy.Symbol(name)


def _written(tiling: Tiling, half: GeneratingFunction) -> HalfSum:
    weights, first = (
        [*map(tiling.field.to_sympy, row)]
        for row in (half.recurrence.weights, half.recurrence.first)
    )
    return weights, first
