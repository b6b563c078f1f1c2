"""The finite sums for C(x, t) as sympy objects, and their digits.

The terms of the binomial sum can be 10¹⁰⁰⁰⁰⁰ times larger than the result, so they are never added
in floats. Each half of c(n) is a sum of two powers, and each power leaves one tail of a binomial
sum, which `numeric/tails.py` encloses.
"""

from __future__ import annotations

import sys
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from functools import lru_cache
from typing import Any, NamedTuple

import mpmath
import sympy
from flint import acb, fmpq

from rca54sym import limits
from rca54sym.errors import Undefined
from rca54sym.exact import linear
from rca54sym.exact.linear_recurrence import recurrence_term
from rca54sym.exact.polynomial import ZERO, Polynomial
from rca54sym.exact.tower import field_of
from rca54sym.model.spacetime.binomial import falling
from rca54sym.numeric import functions
from rca54sym.numeric.balls import Enclosed, ball, proved_real, proved_zero
from rca54sym.numeric.intervals import Enclosure, Shortcut
from rca54sym.numeric.numerics import approximate
from rca54sym.numeric.tails import FEW, binomial, power, tail
from rca54sym.progress import progress
from rca54sym.symbolic import recurrence
from rca54sym.symbolic.cases import Piecewise, Sealed, sealed
from rca54sym.symbolic.contract import Exact, Printer, listed
from rca54sym.symbolic.free import free_field
from rca54sym.symbolic.ranged import is_count
from rca54sym.symbolic.recurrence import in_field

_SHORT = 100  # so few terms are simply added, which keeps a rational result exact
_FLOAT_BITS = 53
_NO_FLOATS = "this sum cannot be trusted in floats. Give x and t first, and call `doit`."

HalfSum = tuple[Sequence[sympy.Expr], Sequence[sympy.Expr]]
"""The weights of a recurrence, and its first terms."""


class RecurrenceTerm(recurrence.RecurrenceTerm):
    """A `RecurrenceTerm` that keeps its form where its roots are equal, to be found again."""

    @classmethod
    def eval(cls, n: sympy.Expr, weights: sympy.Tuple, first: sympy.Tuple) -> sympy.Expr | None:
        return recurrence.RecurrenceTerm.eval(n, weights, first) if n.is_Integer else None


class Mean(NamedTuple):
    """Σⱼ binom(count, j) Π base^(slope·j + offset) c(height − j), over j from 0 to `count`.

    `ahead` gives c(0), c(1), …, and `behind` gives c(−1), c(−2), ….
    """

    count: sympy.Expr
    height: sympy.Expr
    powers: Sequence[Sequence[sympy.Expr]]
    ahead: HalfSum
    behind: HalfSum

    def weight(self, j: sympy.Expr | int) -> sympy.Expr:
        """Return the product of the powers."""
        return sympy.Mul(*(base ** (slope * j + offset) for base, slope, offset in self.powers))

    def c(self, n: sympy.Expr) -> sympy.Expr:
        """Return c(n)."""
        ahead = RecurrenceTerm(n, *(sympy.Tuple(*row) for row in self.ahead))
        behind = RecurrenceTerm(-n - 1, *(sympy.Tuple(*row) for row in self.behind))
        return Piecewise((ahead, sympy.Ge(n, 0, evaluate=bool(n.is_Integer))), (behind, sympy.true))

    def as_sum(self, j: sympy.Symbol) -> FiniteSum:
        """Return the sum, with the index j."""
        summand = sympy.binomial(self.count, j) * self.weight(j) * sealed(self.c(self.height - j))
        return FiniteSum(summand, (j, 0, self.count))


class FiniteSum(Shortcut, Exact, sympy.Sum):
    """A `Sum` that is only ever added up exactly, or in balls.

    If its summand is still that of a `Mean`, it knows quick ways to do either.
    """

    def __new__(cls, summand: sympy.Expr, bounds: Sequence[Any], **options: Any) -> sympy.Expr:
        # sympy's own constructor would pull the cases of c to the outside.
        made = sympy.Expr.__new__(cls, summand, sympy.Tuple(*bounds))
        made.is_commutative = True
        return made

    def _eval_subs(self, old: sympy.Basic, new: sympy.Basic) -> sympy.Expr:
        if not old.free_symbols <= self.free_symbols:
            return self
        own = self._apart_from(new.free_symbols)
        ((j, *ends),) = own.limits
        return FiniteSum(own.function._subs(old, new), (j, *(end._subs(old, new) for end in ends)))

    def _xreplace(self, rule: Mapping[sympy.Basic, Any]) -> tuple[sympy.Expr, bool]:
        """The index may get a new name, but never a value, nor the name of another symbol."""
        (j,) = self.variables
        others = {old: new for old, new in rule.items() if old != j}
        arriving = sympy.Tuple(*(new for old, new in others.items() if old in self.free_symbols))
        taken = self.free_symbols | arriving.free_symbols
        name = rule.get(j, j)
        if self in rule or (isinstance(name, sympy.Symbol) and name not in taken):
            return super()._xreplace(rule)
        return sympy.Basic._xreplace(self._apart_from(taken), others)[0], True

    def _apart_from(self, symbols: set[sympy.Symbol]) -> FiniteSum:
        """Return the same sum, with an index that is none of these symbols."""
        (j,) = self.variables
        return self.xreplace({j: sympy.Dummy(j.name)}) if j in symbols else self

    def as_mean(self) -> Mean | None:
        """Take the summand apart, unless it has been changed beyond recognition."""
        ((j, first, count),) = self.limits
        factors = [
            f.opened() if isinstance(f, Sealed) else f for f in sympy.Mul.make_args(self.function)
        ]
        cases = next((f for f in factors if isinstance(f, Piecewise) and len(f.args) == 2), None)
        if first != 0 or cases is None or sympy.binomial(count, j) not in factors:
            return None
        terms = [case.expr for case in cases.args]
        if not all(isinstance(term, RecurrenceTerm) for term in terms):
            return None
        powers = []
        for factor in (f for f in factors if f not in (cases, sympy.binomial(count, j))):
            base, exponent = factor.as_base_exp()
            slope = sympy.expand(exponent).coeff(j)
            powers.append((base, slope, sympy.expand(exponent - slope * j)))
        mean = Mean(count, terms[0].args[0] + j, powers, terms[0].args[1:], terms[1].args[1:])
        constants = sympy.Tuple(mean.height, *powers, *mean.ahead, *mean.behind)
        whole = all(slope.is_Integer for _, slope, _ in powers)
        return mean if whole and not constants.has(j) and mean.c(mean.height - j) == cases else None

    def doit(self, **hints: Any) -> sympy.Expr:
        """Add the terms, once the bounds are numbers."""
        ((j, first, last),), mean = self.limits, self.as_mean()
        if not (first.is_Integer and last.is_Integer and first <= last + 1):
            return self
        limits.require(
            int(last - first),
            limits.DOIT_TERMS,
            "The number of terms",
            "Use `evaluate` for digits.",
        )
        if floats := self.atoms(sympy.Float):
            return self.xreplace({a: sympy.Rational(a) for a in floats}).doit().evalf()
        if mean and mean.height.is_Integer:
            return _exactly(mean)
        terms = (self.function.xreplace({j: sympy.Integer(k)}) for k in range(first, last + 1))
        return sympy.Add(*(term.doit(**hints) for term in progress(terms, "terms")))

    def enclosed(self, enclose: Enclosure) -> Enclosed | None:
        mean = self.as_mean()
        return mean and _in_balls(mean, enclose)

    def _eval_simplify(self, **options: Any) -> sympy.Expr:
        return self.doit()

    def _eval_expand_basic(self, **hints: Any) -> sympy.Expr:
        return self

    def _code(self, printer: Printer) -> str:
        mean = self.as_mean()
        if mean is None:
            raise NotImplementedError(_NO_FLOATS)
        numbers = [mean.count, mean.height, *sympy.flatten([mean.powers, mean.ahead, mean.behind])]
        shape = len(mean.powers), len(mean.ahead[0]), len(mean.behind[0])
        function = printer._module_format(f"{__name__}.in_floats")
        precise = printer.printmethod == "_mpmathcode"
        return f"{function}({precise}, {shape}, {listed(printer, numbers)})"


class Coefficient(Shortcut, Exact, sympy.Function):
    """`Coefficient(n, k, top, bottom)` is that of wⁿ yᵏ in the power series of top/bottom.

    Each polynomial is a tuple of terms (power of w, power of y, coefficient). With the generating
    function of some coins, it is the chance of k ones among n of them.

    >>> Coefficient(4, 2, ((0, 0, 1),), ((0, 0, 1), (1, 0, -1), (1, 1, -1)))
    6
    """

    @classmethod
    def eval(cls, n: sympy.Expr, k: sympy.Expr, *quotient: sympy.Tuple) -> sympy.Expr | None:
        if not (n.is_Integer and k.is_Integer) or sympy.Tuple(*quotient).has(sympy.Float):
            return None
        return _table(*quotient)(int(n), int(k))

    def enclosed(self, enclose: Enclosure) -> Enclosed:
        n, k = (enclose.whole(index, "Each index of a coefficient") for index in self.args[:2])
        quotient = (f.xreplace(enclose.values) for f in self.args[2:])
        return enclose(_table(*quotient)(n, k))

    def _eval_is_commutative(self) -> bool:
        return True

    def _eval_derivative(self, x: sympy.Symbol) -> None:
        return None

    def _code(self, printer: Printer) -> str:
        raise NotImplementedError(_NO_FLOATS)


@lru_cache(maxsize=4)
def _table(top: sympy.Tuple, bottom: sympy.Tuple) -> Callable[[int, int], sympy.Expr]:
    """Return the coefficients of top/bottom, where bottom is 1 at w = 0, row by row."""
    entries = sympy.Tuple(*(c for _, _, c in (*top, *bottom)))
    field = (free_field if entries.free_symbols else field_of)(entries)
    above, below = ([(int(i), int(j), field(c)) for i, j, c in f] for f in (top, bottom))
    rows: list[Polynomial] = []

    def coefficient(n: int, k: int) -> sympy.Expr:
        limits.require(
            n, limits.SUMMED_COINS, "The number of coins in a sum", "Give numbers for x and t."
        )
        for row in progress(range(len(rows), n + 1), "coins"):
            parts = [(j, c) for i, j, c in above if i == row]
            for i, j, c in (term for term in below if 0 < term[0] <= row):
                parts += [(ones + j, -c * a) for ones, a in enumerate(rows[row - i])]
            found = linear.collect(parts)
            rows.append([found.get(ones, ZERO) for ones in range(row + 1)])
        return field.to_sympy(rows[n][k] if 0 <= k <= n else ZERO)

    return coefficient


def in_floats(precise: bool, shape: tuple[int, int, int], numbers: Sequence[Any]) -> Any:
    """Return a `Mean` for `lambdify`. Each float counts as the rational that it is."""

    def one(*row: Any) -> Any:
        if not all(map(mpmath.isfinite, row)):
            return mpmath.nan if precise else float("nan")
        rest = (sympy.Rational(sympy.Float(mpmath.mpf(x), precision=bits)) for x in row)

        def take(count: int) -> list[sympy.Expr]:
            return [next(rest) for _ in range(count)]

        (count, height), powers = take(2), [take(3) for _ in range(shape[0])]
        ahead, behind = ((take(order), take(order)) for order in shape[1:])
        # numpy works out a case for the whole array, also for elements to which it does not apply.
        value = mpmath.nan
        if is_count(count) and height.is_Integer:
            total = Mean(count, height, powers, ahead, behind).as_sum(sympy.Dummy("j"))
            with suppress(Undefined):
                value = approximate(total, {}, bits)
        return value if precise else float(value)

    bits = mpmath.mp.prec if precise else _FLOAT_BITS
    numpy = None if precise else sys.modules.get("numpy")
    if numpy:
        return numpy.vectorize(one, otypes=[float])(*(numpy.asarray(x, float) for x in numbers))[()]
    return one(*numbers)


def _exactly(mean: Mean) -> sympy.Expr:
    """Return the sum as one fraction."""
    count = int(mean.count)
    weights = [sympy.binomial(count, j) * mean.weight(j) for j in range(count + 1)]
    entries = sympy.Tuple(*weights, *sympy.flatten([mean.ahead, mean.behind]))
    field = (free_field if entries.free_symbols else field_of)(entries)
    ahead, behind = (
        in_field(field, *half).generating_function for half in (mean.ahead, mean.behind)
    )
    terms = zip(
        progress(weights, "terms"), falling(field, ahead, behind, int(mean.height), count + 1)
    )
    return field.to_sympy(sum((field(weight) * c for weight, c in terms), ZERO))


def _in_balls(mean: Mean, enclose: Enclosure) -> Enclosed | None:
    """Return the sum by the tails of binomials, or None if that is not needed or not possible."""
    count, height = (enclose.whole(n, "Each bound of a sum") for n in (mean.count, mean.height))
    entries = sympy.flatten([mean.powers, mean.ahead, mean.behind])
    if count <= _SHORT or not all(proved_real(enclose(x)) for x in entries):
        return None
    ratio: Enclosed = fmpq(1)
    first_weight: Enclosed = fmpq(1)
    for base, slope, offset in mean.powers:
        exponents = [enclose.whole(offset + slope * j, "An exponent") for j in (0, count)]
        value = enclose.settled(base)
        if proved_zero(value):  # coins that all show the same: only one end is left
            if min(exponents) or not max(exponents):
                return None
            return _one_term(mean, count * exponents.index(0), enclose)
        ratio *= power(value, int(slope))
        first_weight *= power(value, exponents[0])
    # With j counted from the other end, the half j ≤ height is a tail too.
    ahead = _half(mean.ahead, enclose, count, count - height, 1 / ratio)
    behind = _half(mean.behind, enclose, count, height + 1, ratio)
    if ahead is None or behind is None:
        return None
    return acb(ball(first_weight * (power(ratio, count) * ahead + behind)).real)


def _one_term(mean: Mean, end: int, enclose: Enclosure) -> Enclosed:
    j = sympy.Dummy("j")
    inner = type(enclose)({**enclose.values, j: sympy.Integer(end)})
    return inner(mean.weight(j)) * inner(mean.c(mean.height - j))


def _half(half: HalfSum, enclose: Enclosure, n: int, start: int, z: Enclosed) -> Enclosed | None:
    """Return Σ binom(n, j) zʲ a(j − start) over j ≥ start, for a recurrence of order one or two."""
    weights, first = ([enclose.settled(c) for c in row] for row in half)

    def of_power(root: Enclosed) -> Enclosed:
        if proved_zero(root):
            return binomial(n, start) * power(z, start)
        return tail(n, start, z * root) * power(root, -start)

    if start > 0 and n - start <= FEW:
        terms = [recurrence_term(i, weights, first) for i in range(n - start + 1)]
        return sum((binomial(n, j) * power(z, j) * a for j, a in enumerate(terms, start)), fmpq(0))
    if len(weights) == 1:
        return first[0] * of_power(weights[0])
    if len(weights) > 2:
        return None
    discriminant = enclose.settled(half[0][1] ** 2 + 4 * half[0][0])
    if proved_zero(discriminant):  # a(i) = (a₀ + slope · i) rootⁱ
        root = weights[1] / 2
        if proved_zero(root):
            return None
        slope, u = first[1] / root - first[0], z * root
        with_j = n * u * tail(n - 1, start - 1, u) * power(root, -start)
        return (first[0] - slope * start) * of_power(root) + slope * with_j
    low: Enclosed
    if proved_zero(weights[0]):
        low, high = fmpq(0), weights[1]
    else:
        gap = functions.square_root(discriminant)
        low, high = (weights[1] - gap) / 2, (weights[1] + gap) / 2
    amplitude = (first[1] - low * first[0]) / (high - low)
    return amplitude * of_power(high) + (first[0] - amplitude) * of_power(low)
