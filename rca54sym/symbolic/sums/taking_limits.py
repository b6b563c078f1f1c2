"""Limits: of a sequence as its index grows, and of a function as a parameter nears a value."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from math import prod
from typing import NamedTuple

import sympy

from rca54sym import limits
from rca54sym.errors import LimitError, Undefined
from rca54sym.exact import polynomial
from rca54sym.exact.kinds import Root
from rca54sym.exact.polynomial import ONE, ZERO, Polynomial, Scalar
from rca54sym.exact.powers import Factors, expand
from rca54sym.exact.rewriting import rewrite
from rca54sym.exact.tower import cancelled, field_of, is_rational_function
from rca54sym.numeric import numerics
from rca54sym.symbolic.roots import discriminant
from rca54sym.symbolic.signs import Ranges
from rca54sym.symbolic.sums.convergence import ALWAYS, Conditions
from rca54sym.symbolic.sums.growth import Position
from rca54sym.symbolic.sums.outcome import Divergent, NotRecurrent, Worked
from rca54sym.symbolic.sums.sequences import Sequences
from rca54sym.symbolic.sums.stand_ins import StandIns

_NO_LIMIT = "there is no finite limit: the expression grows or keeps oscillating. Rescale it."
_ANALYTIC = sympy.Add, sympy.Mul, sympy.Pow, sympy.exp, sympy.log, sympy.cos, sympy.sin, Root
_DERIVATIVES = 12  # a function that vanishes to a higher order is given up


class NoLeadingRoot(NotRecurrent):
    """No single root of the denominator is known to be larger than the rest."""


def as_quotient(expr: sympy.Expr, k: sympy.Symbol) -> tuple[sympy.Expr, sympy.Expr]:
    """Return a numerator and a denominator, neither of which divides by a function of k."""
    one = sympy.S.One
    if k not in expr.free_symbols:
        return expr, one
    if expr.is_Pow and expr.exp.is_Integer:
        top, bottom = as_quotient(expr.base, k)[:: 1 if expr.exp > 0 else -1]
        return top ** abs(expr.exp), bottom ** abs(expr.exp)
    if not (expr.is_Add or expr.is_Mul):
        return expr, one
    (a, b), (c, d) = (as_quotient(part, k) for part in expr.as_two_terms())
    if expr.is_Mul:
        return a * c, b * d
    return (a + c, b) if b == d else (a * d + c * b, b * d)


def of_quotient(
    sequences: Sequences,
    conditions: Conditions,
    top: sympy.Expr,
    bottom: sympy.Expr,
    k: sympy.Symbol,
) -> tuple[Callable[[Position], Scalar], Worked]:
    """Return the limit of top/bottom for k → ∞ at given other indices, and its condition.

    The denominator must go as kᵈrᵏ. A polynomial in the shift k → k + 1 that kills every other
    term of both sequences leaves just the amplitudes of kᵈrᵏ, times one and the same number.
    """
    if set(sequences.axes(bottom)) - {k}:
        raise NotRecurrent("the denominator of a limit holds a second index. Give it a value.")
    above, below = sequences.present(top, k), sequences.present(bottom, k)
    if not below:
        raise Undefined("the limit divides by zero. Check its denominator.")
    below = _in_real_roots(sequences, below)
    root, found = _leading_root(conditions, below)
    (height, rest_above), (depth, rest_below) = _split(above, root), _split(below, root)
    for f, power in rest_above:
        smaller = _smaller(conditions, [(f, power)], root)
        # Against kᵈ, a lower power of k dies out even if its root is as large, as in (−1)ᵏ/k.
        if smaller.condition is sympy.false and power < depth and height <= depth:
            smaller = ALWAYS if conditions.stays_bounded(_scaled(f, root)) else smaller
        found = found.given(smaller)
    if height > depth or found.condition is sympy.false:
        raise Divergent(_NO_LIMIT)
    killer = expand([*rest_above, *rest_below, ([-root, ONE], depth - 1)])

    def amplitude(expr: sympy.Expr, position: Position) -> Scalar:
        terms = (c * sequences.term(expr, {**position, k: n}) for n, c in enumerate(killer))
        return sum(terms, ZERO)

    scale = amplitude(bottom, {})
    others = prod(polynomial.value(f, root) ** power for f, power in [*rest_above, *rest_below])
    found = found.given(conditions.nonzero(root)).given(conditions.nonzero(scale / others))
    return lambda position: amplitude(top, position) / scale, found


def _in_real_roots(sequences: Sequences, factors: Factors) -> Factors:
    """Split each quadratic factor whose roots are real numbers."""
    field, split = sequences.field, []
    for f, power in factors:
        pieces = [f]
        if len(f) == 3 and (d := discriminant(field, f)).is_Rational and d > 0:
            gap = sequences.root(d, 2)
            pieces = [[(f[1] - gap) / 2, ONE], [(f[1] + gap) / 2, ONE]]
        split += [(piece, power) for piece in pieces]
    return split


def _leading_root(conditions: Conditions, factors: Factors) -> tuple[Scalar, Worked]:
    candidates = []
    for root in (-f[0] for f, _ in factors if len(f) == 2 and f[0]):
        found = _smaller(conditions, _split(factors, root)[1], root)
        if found.condition is not sympy.false:
            candidates.append((root, found))
    if not candidates:
        raise NoLeadingRoot(
            "no single term of the limit's denominator is known to outgrow the others. "
            "Divide by a power such as Lambda_2^m instead."
        )
    return min(candidates, key=lambda pair: (pair[1].condition is not sympy.true, pair[0] != ONE))


def _split(factors: Factors, root: Scalar) -> tuple[int, Factors]:
    """Return the multiplicity of a root, and the factors without it."""
    count, rest = 0, []
    for f, power in factors:
        while not polynomial.value(f, root):
            f, count = polynomial.divide(f, [-root, ONE])[0], count + power
        if len(f) > 1:
            rest.append((f, power))
    return count, rest


def _smaller(conditions: Conditions, factors: Factors, root: Scalar) -> Worked:
    """Return the condition that all these roots are smaller in modulus than `root`."""
    found = ALWAYS
    for f, _ in factors:
        if f[0]:
            found = found.given(conditions.dies_out(_scaled(f, root)))
    return found


def _scaled(f: Polynomial, root: Scalar) -> Polynomial:
    """Return the polynomial whose roots are those of f, divided by `root`."""
    return [c * root ** (n + 1 - len(f)) for n, c in enumerate(f)]


def at_point(
    body: sympy.Expr, x: sympy.Symbol, target: sympy.Expr, ranges: Ranges
) -> Worked | None:
    """Return a limit by putting the target in, or None unless every part is analytic there.

    What does not hold x goes by a short name, so that the derivatives in `body` stay small.
    """
    names: dict[sympy.Basic, sympy.Dummy] = defaultdict(sympy.Dummy)

    def shortened(part: sympy.Basic) -> sympy.Basic | None:
        if isinstance(part, sympy.Derivative) and set(part.variables) == {x}:
            return rewrite(part.expr, shortened).diff(x, part.derivative_count)
        if part.is_Atom:
            return part
        if not isinstance(part, _ANALYTIC) or (part.is_Pow and not part.exp.is_Rational):
            raise _not_smooth()
        if x not in part.free_symbols and is_rational_function(part):
            return names[part]
        return None

    try:
        short = rewrite(body, shortened)
        value = _AtPoint({x: target} | {name: part for part, name in names.items()}, ranges)
        return (
            Worked(_reduced(value(short))).given(value.found).given(nonzero(value.centres, ranges))
        )
    except NotRecurrent:
        return None


def nonzero(centres: Sequence[sympy.Expr], ranges: Ranges) -> Worked:
    """Return the condition that none of these is zero.

    A limit needs it: p/(p + z) tends to 0 with p, but not at z = 0.
    """
    found = ALWAYS
    for centre in dict.fromkeys(centre for centre in centres if centre.free_symbols):
        field = field_of([centre])
        found = found.given(Conditions(field, StandIns([], [], {}), ranges).nonzero(field(centre)))
    return found


class _AtPoint:
    """Puts values in, and makes sure that no part is singular. `found` has what that needs."""

    def __init__(self, values: dict[sympy.Expr, sympy.Expr], ranges: Ranges) -> None:
        self.memo, self.ranges, self.found = values, ranges, ALWAYS
        self.centres: list[sympy.Expr] = []

    def __call__(self, expr: sympy.Expr) -> sympy.Expr:
        if expr not in self.memo:
            limits.tick()
            self.memo[expr] = self._value(expr) if expr.args else expr
        return self.memo[expr]

    def _value(self, expr: sympy.Expr) -> sympy.Expr:
        parts = [self(part) for part in expr.args]
        if isinstance(expr, Root):
            return self._root(*expr.polynomial(*parts))
        if expr.is_Add or expr.is_Mul or (expr.is_Pow and expr.exp.is_Integer and expr.exp > 0):
            return expr.func(*parts)
        centre = _reduced(parts[0])
        if expr.is_Pow and expr.exp.is_Integer:
            is_regular = not _is_zero(centre)
            self.centres.append(centre)
        else:
            is_entire = isinstance(expr, sympy.exp | sympy.cos | sympy.sin)
            is_regular = is_entire or (centre.is_Rational and centre > 0)
        if not is_regular:
            raise _not_smooth()
        return expr.func(centre, *parts[1:])

    def _root(self, index: int, coefficients: Sequence[sympy.Expr]) -> sympy.Expr:
        """Return 1, if that is a simple root and all the others are smaller, as for the scgf."""
        field = field_of(coefficients)
        f = [field(c) for c in reversed(coefficients)]
        if index > 0 or not f[-1] or not all(map(is_rational_function, coefficients)):
            raise _not_smooth()
        count, others = _split(field.factor(f), ONE)
        smaller = _smaller(Conditions(field, StandIns([], [], {}), self.ranges), others, ONE)
        if count != 1 or smaller.condition is not sympy.true:
            raise _not_smooth()
        self.found = self.found.given(smaller)
        return sympy.S.One


class Leading(NamedTuple):
    """The first term c·hⁿ of a function, as h falls to 0."""

    coefficient: sympy.Expr
    order: int


class Approach:
    """The parameter x goes to `target`, from above (`side` = 1) or from below (−1).

    The limits that it has given hold where none of the `centres` is zero.
    """

    def __init__(self, x: sympy.Symbol, target: sympy.Expr, side: int) -> None:
        self.h = sympy.Dummy("h", positive=True)
        self.centres: list[sympy.Expr] = []
        far = target.is_infinite
        self._path = {x: sympy.sign(target) / self.h if far else target + side * self.h}

    def value(self, expr: sympy.Expr) -> sympy.Expr:
        """Return the limit of a function that is a quotient of smooth ones."""
        top, bottom = self._as_quotient(expr)
        moving = (factor for factor in sympy.Mul.make_args(bottom) if factor.has(self.h))
        self.centres += [self._first_term(factor).coefficient for factor in moving]
        if not (below := self._first_term(bottom)).order:
            return _reduced(self._at_zero(top) / below.coefficient)
        coefficient, order = self.leading(expr)
        if order < 0:
            raise Divergent("there is no finite limit: the expression has a pole there.")
        return sympy.S.Zero if order else coefficient

    def condition(self, condition: sympy.Basic) -> sympy.Basic:
        """Return a condition on the other parameters under which `condition` holds on the way."""
        if self._path.keys().isdisjoint(condition.free_symbols):
            return condition
        if isinstance(condition, sympy.And | sympy.Or):
            return condition.func(*map(self.condition, condition.args))
        coefficient = self.leading(condition.lhs - condition.rhs).coefficient
        if isinstance(condition, sympy.Eq) and coefficient.free_symbols:
            return sympy.false
        if coefficient.free_symbols:
            strict = condition if isinstance(condition, sympy.Ne) else condition.strict
            return strict.func(coefficient, 0, evaluate=False)
        return condition.func(numerics.sign(coefficient), 0)

    def leading(self, expr: sympy.Expr) -> Leading:
        """Return the first term, by the rule of l'Hôpital."""
        top, bottom = self._as_quotient(expr)
        if top == 0:
            return Leading(sympy.S.Zero, 0)
        above, below = self._first_term(top), self._first_term(bottom)
        return Leading(_reduced(above.coefficient / below.coefficient), above.order - below.order)

    def _as_quotient(self, expr: sympy.Expr) -> tuple[sympy.Expr, sympy.Expr]:
        """Return a numerator and a denominator that are power series in h."""
        expr = expr.xreplace(self._path).replace(sympy.Abs, self._without_modulus)
        field = field_of([expr])
        for generator in field.generators[:-1]:
            self._require_smooth(generator)
        top, bottom = (field.to_sympy(field.reduced(part)) for part in field.parts(field(expr)))
        return top, bottom

    def _without_modulus(self, inner: sympy.Expr) -> sympy.Expr:
        if inner.free_symbols != {self.h} or inner.has(sympy.I):
            return sympy.Abs(inner, evaluate=False)
        return numerics.sign(self.leading(inner).coefficient) * inner

    def _first_term(self, expr: sympy.Expr) -> Leading:
        if expr.is_Mul:
            parts = [self._first_term(factor) for factor in expr.args]
            return Leading(sympy.Mul(*(c for c, _ in parts)), sum(order for _, order in parts))
        if expr.is_Pow and expr.exp.is_Integer:
            coefficient, order = self._first_term(expr.base)
            return Leading(coefficient**expr.exp, order * int(expr.exp))
        for order in range(_DERIVATIVES):
            limits.tick()
            if not _is_zero(value := self._at_zero(expr)):
                return Leading(value / sympy.factorial(order), order)
            expr = expr.diff(self.h)
        raise NotRecurrent("the expression vanishes to too high an order there. Simplify it.")

    def _at_zero(self, expr: sympy.Expr) -> sympy.Expr:
        value = expr.xreplace({self.h: sympy.S.Zero})
        if value.has(sympy.nan, sympy.zoo, sympy.oo, -sympy.oo, sympy.AccumBounds):
            raise _not_smooth()
        return _reduced(value)

    def _require_smooth(self, expr: sympy.Expr) -> None:
        """Refuse what is not known to be a power series in h."""
        if not expr.has(self.h) or expr == self.h:
            return
        entire = expr.is_Add or expr.is_Mul or isinstance(expr, sympy.exp | sympy.cos | sympy.sin)
        if not (entire or expr.is_Pow or isinstance(expr, sympy.log | sympy.Abs)):
            raise _not_smooth()
        for part in expr.args:
            self._require_smooth(part)
        if entire or (expr.is_Pow and expr.exp.is_Integer and expr.exp > 0):
            return
        centre = self._at_zero(expr.args[0])
        on_cut = expr.args[0].has(sympy.I) and not (expr.is_Pow and expr.exp.is_Integer)
        if _is_zero(centre) or on_cut:
            raise _not_smooth()
        self.centres.append(centre)


def _not_smooth() -> NotRecurrent:
    return NotRecurrent(
        "a limit in a parameter is taken only of quotients of functions that are smooth there. "
        "Put the value into the state instead."
    )


def _reduced(expr: sympy.Expr) -> sympy.Expr:
    try:
        return cancelled(expr)
    except ZeroDivisionError:
        raise _not_smooth() from None


def _is_zero(expr: sympy.Expr) -> bool:
    """Whether a reduced expression is zero. With functions in it, "no" needs a witness."""
    if expr == 0 or not expr.free_symbols:
        return expr == 0 or numerics.vanishes(expr, {})
    if expr.is_rational_function():
        return False
    names = sorted(expr.free_symbols, key=sympy.default_sort_key)
    point = {x: sympy.Rational(n + 2, 7 * n + 11) for n, x in enumerate(names)}
    try:
        if not numerics.vanishes(expr, point, 512):
            return False
    except (LimitError, Undefined):
        pass
    raise NotRecurrent("a term of the limit cannot be told from zero. Simplify the expression.")
