"""A summand as a sequence: its exact terms, and a recurrence that it obeys along each index.

Both are read off the expression from the inside out, so the recurrence is proved and not guessed.
As many first terms as its order then fix the sequence. That is how the cases of a closed form are
shown to be one sequence, and how every root that the sequence does without is dropped.
"""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cache, partial, reduce
from itertools import product
from math import comb, lcm, prod

import sympy
from sympy.core.relational import Relational

from rca54sym import limits
from rca54sym.errors import Undefined
from rca54sym.exact import linear, polynomial
from rca54sym.exact.field import Field
from rca54sym.exact.linear_recurrence import Recurrence
from rca54sym.exact.polynomial import ONE, ZERO, Polynomial, Scalar
from rca54sym.exact.powers import Factors, expand, minimal_recurrence
from rca54sym.exact.tower import field_of
from rca54sym.symbolic.sums import recurrences
from rca54sym.symbolic.sums.growth import Growth, Position, growth, index_value
from rca54sym.symbolic.sums.nodes import BinomialSum, Partial, Series, Slope, Term
from rca54sym.symbolic.sums.outcome import Divergent, NotRecurrent
from rca54sym.symbolic.sums.recurrences import CONSTANT, Characteristic
from rca54sym.symbolic.sums.stand_ins import StandIns
from rca54sym.symbolic.sums.summand_cases import CasesDiffer, agree_where, at_position

_STEPWISE = 60  # up to here a term is found step by step
_NOT_SMOOTH = sympy.Derivative, sympy.Subs, sympy.Heaviside, sympy.sign, sympy.re, sympy.im


class RootNeeded(Exception):
    """A power such as z^(t/2) needs a root of its base, which the field does not hold."""


class Sequences:
    """The terms and recurrences of `expressions` and their parts, over one field.

    The expressions are in standard form and hold stand-ins. `extra` are roots for the field.
    """

    def __init__(
        self, expressions: Sequence[sympy.Expr], stand_ins: StandIns, extra: Sequence[sympy.Expr]
    ) -> None:
        self.stand_ins, self.indices, self._extra = stand_ins, stand_ins.indices, extra
        self.axes, self.roots = cache(self._axes), cache(self._roots)
        self.shortest, self._constant = cache(self._shortest), cache(self._is_constant)
        self._derivative = cache(self._derivative_of)
        self._terms: dict[tuple[sympy.Expr, tuple[int, ...]], Scalar] = {}
        self._merged: set[sympy.Expr] = set()
        self.alternating: set[sympy.Symbol] = set()  # the indices whose parity matters
        self.field: Field = self._field(expressions)

    # The field

    def _field(self, expressions: Sequence[sympy.Expr]) -> Field:
        leaves = [*self._extra, *(leaf for expr in expressions for leaf in self._leaves(expr))]
        slopes = sorted(sympy.Tuple(*expressions).atoms(Slope), key=sympy.default_sort_key)
        for _, slope in product(range(max(map(_depth, slopes), default=0)), slopes):
            for generator in field_of(leaves).generators[:-1]:
                leaves += self._leaves(self._derivative(generator, slope.args[1]))
        return field_of(leaves)

    def _leaves(self, expr: sympy.Basic) -> Iterator[sympy.Expr]:
        if self._constant(expr):
            yield expr
        elif isinstance(expr, Series | Partial | Slope):
            yield from self._leaves(expr.args[0])
        elif expr.is_Pow:
            yield from self._leaves(expr.base)
        else:
            for part in expr.args:
                yield from self._leaves(part)

    def _is_constant(self, expr: sympy.Basic) -> bool:
        """Whether the field can convert it as it stands."""
        if isinstance(expr, sympy.CRootOf):
            return True
        if isinstance(expr, Series | Partial | Slope | Term | sympy.Piecewise):
            return False
        if expr in (sympy.oo, -sympy.oo, sympy.zoo, sympy.nan):
            return False
        plain = isinstance(expr, sympy.Expr) and expr not in self.indices
        return plain and all(map(self._constant, expr.args))

    def _axes(self, expr: sympy.Basic) -> tuple[sympy.Symbol, ...]:
        """Return the indices on which an expression depends."""
        if expr in self.indices:
            return (expr,)
        found = dict.fromkeys(axis for part in expr.args for axis in self.axes(part))
        bound = expr.args[1:3] if isinstance(expr, Series | Partial) else ()
        return tuple(axis for axis in found if axis not in bound)

    def _derivative_of(self, generator: sympy.Expr, x: sympy.Symbol) -> sympy.Expr:
        if not isinstance(generator, sympy.Expr):  # the range of a sum within a closed form
            raise NotRecurrent("C(x, t) is differentiated only at a given x. Give x a value.")
        slope = self.stand_ins.restored(generator).diff(x)
        if slope.has(*_NOT_SMOOTH):
            raise NotRecurrent(
                "abs, max and floor of a parameter are not smooth. Write them out in cases."
            )
        return self.stand_ins(slope)

    # Recurrences

    def _roots(self, expr: sympy.Expr, axis: sympy.Symbol) -> Characteristic:
        """Return a recurrence that `expr` obeys along `axis`, whatever the other indices are."""
        field = self.field
        if axis not in self.axes(expr):
            return CONSTANT
        if expr.is_Add:
            return recurrences.of_sum(self.roots(term, axis) for term in expr.args)
        if expr.is_Mul:
            return self._product([self.roots(factor, axis) for factor in expr.args])
        if expr.is_Pow and not self.axes(expr.exp):
            limits.require(expr.exp, limits.SUM_ORDER, "The power of a sequence", "Use less.")
            return self._product([self.roots(expr.base, axis)] * int(expr.exp))
        if expr.is_Pow:
            rise = self._growth(expr.exp, axis)
            ratio = self._power(self.term(expr.base, {}), int(rise.step))
            found = recurrences.of_power(field, ratio, rise.period)
            return found.after(rise.start if ratio else rise.reaches(1))
        if isinstance(expr, sympy.Piecewise):
            return self.shortest(expr)[axis]
        if isinstance(expr, Term):
            index, weights, first = expr.args
            own = self._along(Characteristic.of(field, self._characteristic(weights)), index, axis)
            return self._product([own, recurrences.of_sum(self.roots(a, axis) for a in first)])
        if isinstance(expr, Series):
            return self.shortest(expr.args[0])[axis]
        if isinstance(expr, Partial):
            body, k, j, length = expr.args
            own = self._along(self._convolution(expr), length, axis)
            if self.alternating & {k, j} and self._growth(length, axis).step % 2:
                self.alternating.add(axis)
            return self._product([own, self.shortest(body).get(axis, CONSTANT)])
        if isinstance(expr, Slope):  # ∂(kʲrᵏ) = kʲ⁺¹rᵏ ∂r/r
            inner = self.shortest(expr.args[0])[axis]
            return Characteristic({f: power + bool(f[0]) for f, power in inner.powers.items()})
        rise = self._growth(expr, axis)
        return recurrences.of_power(field, ONE, rise.period, 1 + bool(rise.step)).after(rise.start)

    def _product(self, parts: list[Characteristic]) -> Characteristic:
        return reduce(partial(recurrences.of_product, self.field), parts)

    def _growth(self, expr: sympy.Expr, axis: sympy.Symbol) -> Growth:
        rise = growth(expr, axis, self.indices).whole()
        if rise.period % 2 == 0:
            self.alternating.add(axis)
        return rise

    def _along(
        self, roots: Characteristic, index: sympy.Expr, axis: sympy.Symbol
    ) -> Characteristic:
        """Return the recurrence of a(index), where the sequence a has these roots."""
        rise = self._growth(index, axis)
        start = rise.reaches(roots.transient)
        if not rise.step:
            return recurrences.of_power(self.field, ONE, rise.period).after(start)
        found = recurrences.of_subsequence(self.field, roots, int(rise.step), rise.period)
        return found.after(start)

    def _convolution(self, total: Partial) -> Characteristic:
        """Return the recurrence of a finite sum in the number of its terms."""
        body, k, j, _ = total.args
        inner = self.shortest(body)
        roots = inner.get(k, CONSTANT), inner.get(j, CONSTANT)
        if isinstance(total, BinomialSum):
            return recurrences.of_binomial_sum(self.field, *roots)
        return recurrences.of_convolution(*roots)

    def _by_cases(self, expr: sympy.Piecewise, axis: sympy.Symbol) -> Characteristic:
        """Return a recurrence that each case obeys, even if set to 0 where it is not taken."""
        start, period = 0, 1
        for _, condition in expr.args:
            for test in condition.atoms(Relational):
                if self.axes(test):
                    rise = self._growth(test.lhs - test.rhs, axis)
                    start, period = max(start, rise.settles()), lcm(period, rise.period)
        taken = recurrences.of_power(self.field, ONE, period).after(start)
        values = recurrences.of_sum(self.roots(value, axis) for value, _ in expr.args)
        return self._product([taken, values])

    def _shortest(self, expr: sympy.Expr) -> dict[sympy.Symbol, Characteristic]:
        """Return for each index the shortest recurrence without radicals."""
        by_cases = isinstance(expr, sympy.Piecewise)
        axes = self.axes(expr)
        limits.require(len(axes), limits.SUM_INDICES, "The number of indices", "Use fewer.")
        known = {axis: (self._by_cases if by_cases else self.roots)(expr, axis) for axis in axes}
        if by_cases:
            for position in _box(known):
                self.term(expr, position)  # which compares the cases
            self._merged.add(expr)
        for axis in axes:
            others = _box({i: roots for i, roots in known.items() if i != axis})
            factors = minimal_recurrence(
                known[axis].factors, partial(self._section, expr, axis, others)
            )
            known[axis] = Characteristic({tuple(f): power for f, power in factors})
        return known

    def _section(
        self, expr: sympy.Expr, axis: sympy.Symbol, others: list[Position], n: int
    ) -> linear.Vector:
        return linear.collect(enumerate(self.term(expr, {**rest, axis: n}) for rest in others))

    def present(self, expr: sympy.Expr, axis: sympy.Symbol) -> Factors:
        """Return the least recurrence along `axis`: a root's conjugates only if they occur."""
        known = self.shortest(expr)
        if axis not in known:
            return CONSTANT.factors if any(self.term(expr, p) for p in _box(known)) else []
        factors, order = known[axis].factors, known[axis].order
        others = _box({i: roots for i, roots in known.items() if i != axis})
        lines = [[self.term(expr, {**rest, axis: n}) for n in range(order)] for rest in others]
        if not any(self._has_radical(a) for line in lines for a in line):
            return factors
        tops = [Recurrence(expand(factors), line).generating_function.top for line in lines]
        pieces = [(f, power) for f, power in factors if not f[0]]
        for f, power in known[axis].lasting:
            whole = expand([(f, power)])
            spare = reduce(polynomial.gcd, tops, whole[::-1])  # it cancels in every line
            needed = polynomial.divide(whole, polynomial.monic(spare[::-1]))[0]
            while len(piece := polynomial.gcd(needed, f)) > 1:
                needed = polynomial.divide(needed, piece)[0]
                pieces.append((piece, 1))
        return pieces

    def _has_radical(self, x: Scalar) -> bool:
        """Whether an element of the field holds an algebraic generator."""
        degrees = self.field.parts(x)[0].degrees()
        return any(degrees[index] > 0 for index in self.field.relations)

    # Terms

    def term(self, expr: sympy.Expr, position: Position) -> Scalar:
        """Return the exact value at a position of the indices."""
        key = expr, tuple(position[axis] for axis in self.axes(expr))
        if key not in self._terms:
            limits.tick()
            try:
                self._terms[key] = self._term(expr, position)
            except ZeroDivisionError:
                raise Undefined("a term divides by zero. Check its denominators.") from None
        return self._terms[key]

    def _term(self, expr: sympy.Expr, position: Position) -> Scalar:
        if self._constant(expr):
            return self.field(expr)
        if expr.is_Add:
            return sum((self.term(part, position) for part in expr.args), ZERO)
        if expr.is_Mul:
            return prod((self.term(part, position) for part in expr.args), start=ONE)
        if expr.is_Pow:
            return self._raised(expr.base, self._index(expr.exp, position), position)
        if isinstance(expr, sympy.Piecewise):
            return self._case(expr, position)
        if isinstance(expr, Term):
            return self._recurrence_term(expr, position)
        if isinstance(expr, Series):
            return self._series(expr, position)
        if isinstance(expr, Partial):
            return self._partial(expr, position)
        if isinstance(expr, Slope):
            return self._slope(self.term(expr.args[0], position), expr.args[1])
        if not self.axes(expr):
            raise Undefined("a term has no finite value. Check the cases of the summand.")
        value = self._index(expr, position)
        return ONE * value.numerator / value.denominator

    def _index(self, expr: sympy.Expr, position: Position) -> Fraction:
        growth(expr, sympy.S.One, self.indices)  # refuses what is not linear
        return index_value(expr, position)

    def _whole(self, expr: sympy.Expr, position: Position) -> int:
        value = self._index(expr, position)
        if value.denominator != 1:
            raise NotRecurrent("a time or a bound is not always a whole number. Use floor.")
        return int(value)

    def _raised(self, base: sympy.Expr, exponent: Fraction, position: Position) -> Scalar:
        if exponent.denominator == 1:
            return self._power(self.term(base, position), int(exponent))
        if not self._constant(base):
            raise NotRecurrent("a root of a sum or of cases cannot be summed. Work it out first.")
        return self._power(self.root(base, exponent.denominator), exponent.numerator)

    def root(self, base: sympy.Expr, order: int) -> Scalar:
        """Return a root of a constant, or ask to start again with a field that holds it."""
        root = self.stand_ins(base ** sympy.Rational(1, order))
        if root not in self._extra:
            raise RootNeeded(root)
        return self.field(root)

    def _power(self, base: Scalar, exponent: int) -> Scalar:
        if exponent < 0 and not base:
            raise Undefined("a term divides by zero. Check the bases of its powers.")
        if base not in (ZERO, ONE, -ONE):
            limits.require(abs(exponent), limits.NUMBER_DIGITS, "An exponent", "Use a symbol.")
        return base**exponent

    def _case(self, expr: sympy.Piecewise, position: Position) -> Scalar:
        """Return the value of the last case, having shown that the others only rewrite it."""
        special: list[tuple[sympy.Expr, sympy.Basic]] = []
        for value, condition in expr.args:
            left = at_position(condition, position, self.stand_ins)
            if left is sympy.true:
                break
            if left is not sympy.false and all(left != earlier for _, earlier in special):
                special.append((value, left))
        else:
            if special:
                raise CasesDiffer(special[0][1])
            raise Undefined(
                "a term has no value: none of its cases applies, or it is a closed form at a time "
                'before 0. Change the bounds, or give text such as "sum(C(1, t), t, -1, 1)".'
            )
        if expr in self._merged or not special:
            return self.term(value, position)
        try:
            generic = self.term(value, position)
            for value, left in special:
                if not agree_where(self.field, self.term(value, position) - generic, left):
                    raise CasesDiffer(left)
        except Undefined:
            raise CasesDiffer(special[0][1]) from None
        return generic

    def _characteristic(self, weights: sympy.Tuple) -> Polynomial:
        if self.axes(weights):
            raise NotRecurrent("the weights of a RecurrenceTerm must not depend on an index.")
        return [*(-self.term(c, {}) for c in weights), ONE]

    def _recurrence_term(self, expr: Term, position: Position) -> Scalar:
        index, weights, first = expr.args
        n, f = self._whole(index, position), self._characteristic(weights)
        if n < 0:
            raise NotRecurrent(
                "the index of a sequence in the summand becomes negative. Start the sum later."
            )
        return Recurrence(f, [self.term(a, position) for a in first]).term(self.field, n)

    def _series(self, expr: Series, position: Position) -> Scalar:
        """Return the generating function at 1. Whether the sum converges is asked elsewhere."""
        body, k = expr.args
        roots = self.shortest(body).get(k, CONSTANT)
        first = [self.term(body, {**position, k: n}) for n in range(roots.order)]
        top, bottom = Recurrence(expand(roots.factors), first).generating_function
        if top and not sum(bottom, ZERO):
            raise Divergent(DIVERGES)
        return sum(top, ZERO) / sum(bottom, ZERO) if top else ZERO

    def _partial(self, expr: Partial, position: Position) -> Scalar:
        body, k, j, length = expr.args

        def total(n: int) -> Scalar:
            terms = (self.term(body, {**position, k: i, j: n - 1 - i}) for i in range(n))
            if isinstance(expr, BinomialSum):
                terms = (comb(n - 1, i) * term for i, term in enumerate(list(terms)))
            return sum(terms, ZERO)

        n, roots = self._whole(length, position), self._convolution(expr)
        if n <= max(_STEPWISE, roots.order):
            return total(n)
        first = [total(i) for i in range(roots.order)]
        return Recurrence(expand(roots.factors), first).term(self.field, n)

    def _slope(self, value: Scalar, x: sympy.Symbol) -> Scalar:
        """Return ∂(N/D)/∂x by the chain rule over the generators of the field."""
        field, total = self.field, ZERO
        top, bottom = field.parts(value)
        for index, generator in enumerate(field.generators[:-1]):
            if change := top.derivative(index) * bottom - top * bottom.derivative(index):
                total += field.reduced(change) * self.term(self._derivative(generator, x), {})
        return total / field.reduced(bottom) ** 2


DIVERGES = (
    "the sum diverges, since its terms do not tend to 0. "
    "Subtract their limit, or add a weight such as z^m."
)


def _box(known: dict[sympy.Symbol, Characteristic]) -> list[Position]:
    """Return the positions whose terms fix a sequence with these recurrences."""
    orders = [roots.order for roots in known.values()]
    limits.require(prod(orders), limits.ANSWER_TERMS, "The number of first terms", "Use fewer.")
    return [dict(zip(known, values)) for values in product(*map(range, orders))]


def _depth(expr: sympy.Basic) -> int:
    """Return the order of the highest derivative."""
    return isinstance(expr, Slope) + max(map(_depth, expr.args), default=0)
