"""Sums and derivatives in a standard form, in which every index runs over 0, 1, 2, …

Σ over k from a to ∞ becomes a `Series` by k → a + k. A finite sum becomes a `Partial`, which also
counts the terms that are still to come, so that it takes in convolutions such as Σ C(k) C(t − k).
"""

from collections.abc import Callable, Mapping

import sympy
from sympy.core.function import AppliedUndef

from rca54sym.errors import NegativeTime
from rca54sym.exact import polynomial
from rca54sym.exact.indices import is_at_least
from rca54sym.exact.kinds import TermOfRecurrence
from rca54sym.exact.rewriting import rewrite, unevaluated_sum
from rca54sym.exact.tower import field_of
from rca54sym.symbolic.cases import by_recurrence
from rca54sym.symbolic.sums.outcome import NotRecurrent


class Series(sympy.Expr):
    """`Series(e, k)` is Σ e over k = 0, 1, 2, …"""

    is_commutative, is_number = True, False


class Partial(sympy.Expr):
    """`Partial(e, k, j, n)` is Σ e over the k, j ≥ 0 with k + j = n − 1: n terms, or none."""

    is_commutative, is_number = True, False


class BinomialSum(Partial):
    """A `Partial` in which each term has the weight binom(k + j, k)."""


class Slope(sympy.Expr):
    """`Slope(e, x)` is ∂e/∂x."""

    is_commutative, is_number = True, False


class Term(TermOfRecurrence):
    """A `RecurrenceTerm` that sympy leaves alone."""

    is_commutative = True


def substituted(expr: sympy.Basic, values: Mapping[sympy.Basic, sympy.Basic]) -> sympy.Basic:
    """Put in values for symbols, but not where a sum or a limit binds them."""

    def rule(part: sympy.Basic) -> sympy.Basic | None:
        if isinstance(part, sympy.Sum):
            body, (k, low, high) = last_variable(part)
            own = sympy.Dummy(k.name, **k.assumptions0)
            limit = (own, substituted(low, values), substituted(high, values))
            return unevaluated_sum(substituted(body, {**values, k: own}), limit)
        if isinstance(part, sympy.Limit):
            body, x, target, side = part.args
            own = sympy.Dummy(x.name, **x.assumptions0)
            body = substituted(body, {**values, x: own})
            return sympy.Limit(body, own, substituted(target, values), side)
        return values.get(part)

    return rewrite(expr, rule)


def last_variable(total: sympy.Sum) -> tuple[sympy.Expr, sympy.Tuple]:
    """Return the summand of the last of a sum's variables, and that variable with its bounds."""
    *inner, last = total.limits
    return unevaluated_sum(total.function, *inner) if inner else total.function, last


def with_plain_terms(expr: sympy.Expr) -> sympy.Expr:
    """Write each `RecurrenceTerm` and each sum over roots as a `Term`, and all cases on one level.

    An inner case is then never asked for a value where the outer one does not apply.
    """

    def rule(part: sympy.Basic) -> sympy.Basic | None:
        if isinstance(part, sympy.Piecewise):
            cases = [(with_plain_terms(value), test) for value, test in _on_one_level(part)]
            return sympy.Piecewise(*cases, evaluate=False)
        if isinstance(part, TermOfRecurrence):
            return Term(*map(with_plain_terms, part.args))
        return _over_roots(part) if isinstance(part, sympy.RootSum) else None

    return rewrite(by_recurrence(expr), rule)


def _on_one_level(expr: sympy.Expr) -> list[tuple[sympy.Expr, sympy.Basic]]:
    """Return the values and the conditions of cases within cases."""
    if not isinstance(expr, sympy.Piecewise):
        return [(expr, sympy.true)]
    cases = []
    for value, outer in expr.args:
        inner = _on_one_level(value)
        if inner[-1][1] is not sympy.true:
            inner.append((sympy.nan, sympy.true))
        cases += [(e, sympy.And(outer, test)) for e, test in inner]
    return cases


def _over_roots(total: sympy.RootSum) -> sympy.Expr:
    """The power sum Σ xⁿ over the roots x of f obeys the recurrence that f gives."""
    coefficients = total.poly.all_coeffs()[::-1]
    field = field_of(coefficients)
    f = polynomial.monic([field(c) for c in coefficients])
    weights = sympy.Tuple(*(field.to_sympy(-c) for c in f[:-1]))
    first = sympy.Tuple(*map(field.to_sympy, polynomial.power_sums(f, len(f) - 1)))
    powers = _powers_of(total.fun.variables[0], with_plain_terms(total.fun.expr))
    return sympy.Add(*(c * Term(exponent, weights, first) for c, exponent in powers))


def _powers_of(x: sympy.Symbol, expr: sympy.Expr) -> list[tuple[sympy.Expr, sympy.Expr]]:
    """Return the pairs (c, n) with expr = Σ c·xⁿ."""
    if not expr.has(x):
        return [(expr, sympy.S.Zero)]
    if expr.is_Add:
        return [pair for term in expr.args for pair in _powers_of(x, term)]
    if expr.is_Mul:
        first, rest = (_powers_of(x, part) for part in expr.as_two_terms())
        return [(a * b, i + j) for a, i in first for b, j in rest]
    base, exponent = expr.as_base_exp()
    if base != x or exponent.has(x):
        raise NotRecurrent("a sum over roots must be a sum of powers of the root. Expand it.")
    return [(sympy.S.One, exponent)]


class StandardForm:
    """Brings sums and derivatives to the standard form, and collects the indices that they bind.

    A finite sum of at most `listed` terms is written out. `term` gives the closed form of a call.
    """

    def __init__(self, term: Callable[[AppliedUndef], sympy.Expr] | None, listed: int) -> None:
        self.term, self.listed = term, listed
        self.bound: list[sympy.Symbol] = []

    def __call__(self, expr: sympy.Expr) -> sympy.Expr:
        return rewrite(expr, self._rule)

    def _rule(self, part: sympy.Basic) -> sympy.Basic | None:
        if isinstance(part, sympy.Sum):
            body, limit = last_variable(part)
            return self._sum(body, *limit)
        if isinstance(part, sympy.Derivative):
            found = self(part.expr)
            for x, count in part.variable_count:
                if not (x.is_Symbol and count.is_Integer):
                    raise NotRecurrent(
                        "a derivative is taken by a symbol, a whole number of times. "
                        "Differentiate by a parameter that the state leaves open."
                    )
                for _ in range(count):
                    found = Slope(found, x)
            return found
        if isinstance(part, AppliedUndef) and self.term:
            call = part.func(*map(sympy.expand, part.args))
            try:
                return with_plain_terms(self.term(call))
            except NegativeTime:
                if not call.has(*self.bound):
                    raise
                raise ValueError(
                    f"a time in {call.name} is negative for some terms of the sum. "
                    "Change its bounds."
                ) from None
        return None

    def _index(self) -> sympy.Symbol:
        self.bound.append(sympy.Dummy("k"))
        return self.bound[-1]

    def _sum(
        self, body: sympy.Expr, k: sympy.Symbol, low: sympy.Expr, high: sympy.Expr
    ) -> sympy.Expr:
        low, high = (end.doit() if end.is_number else end for end in (low, high))
        _check_range(k, low, high)
        is_listed = (length := sympy.expand(high - low + 1)).is_Integer and length <= self.listed
        if not is_listed and any(x.args[1].has(k) for x in body.atoms(sympy.binomial)):
            return sympy.Add(*(self._weighted(x, k, low, high) for x in sympy.Add.make_args(body)))
        if low == -sympy.oo:
            middle = -sympy.S.One if high == sympy.oo else high
            own = self._index()
            falling = Series(self(substituted(body, {k: middle - own})), own)
            return falling + (self._sum(body, k, sympy.S.Zero, high) if high == sympy.oo else 0)
        if high == sympy.oo:
            own = self._index()
            return Series(self(substituted(body, {k: low + own})), own)
        if is_listed:
            return sympy.Add(*(self(substituted(body, {k: low + i})) for i in range(length)))
        convolves = len(length.free_symbols) == 1 and _falls(body, k, *length.free_symbols)
        return Partial(*self._from_both_ends(body, k, low, length, convolves), length)

    def _from_both_ends(
        self, body: sympy.Expr, k: sympy.Symbol, low: sympy.Expr, length: sympy.Expr, mixes: bool
    ) -> tuple[sympy.Expr, sympy.Symbol, sympy.Symbol]:
        """Return a summand in the number of terms before it and after it, and these two indices."""
        own, rest = self._index(), self._index()
        values = {k: low + own}
        if mixes:
            (n,) = length.free_symbols
            rate, offset = length.coeff(n), length.coeff(n, 0)
            if rate.is_Rational and rate > 0 and length == rate * n + offset:
                values[n] = (own + rest + 1 - offset) / rate
                values[k] = values[k].xreplace({n: values[n]})
        return self(substituted(body, values)), own, rest

    def _weighted(
        self, term: sympy.Expr, k: sympy.Symbol, low: sympy.Expr, high: sympy.Expr
    ) -> sympy.Expr:
        """Return Σ binom(n, k)·e, as a sum from 0 to n whose terms outside the bounds are 0."""
        weights = [x for x in term.atoms(sympy.binomial) if x.args[1].has(k)]
        if not weights:
            return self._sum(term, k, low, high)
        n, choice = map(sympy.expand, weights[0].args)
        body, spare = term / weights[0], high if high.is_infinite else sympy.expand(high - n)
        is_plain = choice in (k, n - k) and not (n.has(k) or body.has(*weights))
        is_natural = is_at_least(n)
        if not (is_plain and is_natural and low.is_Integer and spare.is_number):
            raise NotRecurrent(
                "a sum with a binomial is known if it has one factor binomial(n, j), and j runs "
                "from a number to n, give or take a number. Give n a value."
            )
        inside = [sympy.Ge(k, low, evaluate=False)] if low > 0 else []
        inside += [sympy.Le(k, high, evaluate=False)] if spare < 0 else []
        if inside:
            body = sympy.Piecewise((body, sympy.And(*inside)), (0, True), evaluate=False)
        parts = self._from_both_ends(body, k, sympy.S.Zero, n + 1, len(n.free_symbols) == 1)
        return BinomialSum(*parts, n + 1)


def _falls(body: sympy.Expr, k: sympy.Symbol, n: sympy.Symbol) -> bool:
    """Whether a time or a bound in the summand is a difference such as n − k."""
    times = [time for call in body.atoms(AppliedUndef) for time in call.args]
    times += [term.args[0] for term in body.atoms(TermOfRecurrence)]
    times += [test.lhs - test.rhs for test in body.atoms(sympy.core.relational.Relational)]
    times += [high - low for total in body.atoms(sympy.Sum) for _, low, high in total.limits]
    return any((e.coeff(k) * e.coeff(n)).is_negative for e in map(sympy.expand, times))


def _check_range(k: sympy.Symbol, low: sympy.Expr, high: sympy.Expr) -> None:
    """A closed form in a symbol with assumptions leaves out the cases that they exclude."""
    if low == sympy.oo or high == -sympy.oo:
        raise ValueError("a sum runs from its lower bound to its upper one. Exchange the bounds.")
    for bound in (low, high):
        if bound.is_number and not (bound.is_Integer or bound.is_infinite):
            raise ValueError(f"the bounds of a sum are whole numbers, but one is {bound}.")
    lowest = low.xreplace({x: int(bool(x.is_positive)) for x in low.free_symbols})
    if k.is_even or k.is_odd or (k.is_positive and lowest < 1):
        raise ValueError(
            f"the sum runs over values of {k.name} that the assumptions on this symbol exclude. "
            "Use a plain symbol."
        )
