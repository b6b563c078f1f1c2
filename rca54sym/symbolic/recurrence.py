"""`RecurrenceTerm`: a term of a linear recurrence, which is right wherever roots meet.

It is a polynomial in its weights, so it has no special points. Its derivatives and the
coefficients of its series obey recurrences too, and so are objects of the same kind.
"""

from collections.abc import Sequence
from math import comb
from typing import Any

import sympy
from flint import fmpq

from rca54sym.exact import polynomial
from rca54sym.exact.field import Field, rational, size
from rca54sym.exact.kinds import TermOfRecurrence
from rca54sym.exact.linear_recurrence import Recurrence, recurrence_term
from rca54sym.exact.polynomial import ONE, ZERO, Polynomial, Scalar
from rca54sym.exact.powers import expand, needed_factors
from rca54sym.numeric.intervals import EXACT_BITS
from rca54sym.symbolic.contract import Exact, Printer, call, listed, no_series, taylor_coefficients
from rca54sym.symbolic.free import free_field

STEPWISE = 200  # `subs` works out a term up to this index, and a short rational one beyond
_MOST_TERMS = 300  # with symbols in the weights, it does so while the result is no longer

Numbers = Sequence[sympy.Expr]
"""The first coefficients of a power series."""


class RecurrenceTerm(Exact, TermOfRecurrence):
    """`RecurrenceTerm(n, (c₀, …), (a₀, …))` is aₙ, where a_{k+d} = c₀a_k + … + c_{d−1}a_{k+d−1}.

    >>> RecurrenceTerm(10, (1, 1), (0, 1))
    55
    >>> RecurrenceTerm(sympy.Symbol("n"), (-9, 6), (0, 1))  # the root 3 is double
    3**Max(0, n - 1)*n
    """

    @classmethod
    def eval(cls, n: sympy.Expr, weights: sympy.Tuple, first: sympy.Tuple) -> sympy.Expr | None:
        if any(c.has(sympy.nan, sympy.zoo) and not c.has(sympy.Piecewise) for c in weights + first):
            return sympy.nan
        if all(a == 0 for a in first):
            return sympy.S.Zero
        if n.is_Integer:
            return _at_whole_index(int(n), weights, first) if n >= 0 else None
        if n.is_number or (len(weights) > 1 and weights.free_symbols):
            return None
        if weights.has(sympy.Float) or any(c != 0 for c in spread_of_roots(weights)):
            return None
        return at_single_root(n, weights, first)

    @property
    def is_number(self) -> bool:
        return not self.free_symbols

    def _eval_is_commutative(self) -> bool:
        return True

    def _code(self, printer: Printer) -> str:
        n, weights, first = self.args
        rows = listed(printer, weights), listed(printer, first)
        return call(printer, "recurrence_term", printer._print(n), *rows)

    def _eval_derivative(self, x: sympy.Symbol) -> sympy.Expr | None:
        n, weights, first = self.args
        if x in n.free_symbols:
            return None  # the index is a whole number
        rows = [[(c, c.diff(x)) for c in row] for row in (weights, first)]
        return _series_terms(n, *rows)[1]

    def _eval_nseries(self, x: sympy.Symbol, n: int, logx: Any, cdir: Any = 0) -> sympy.Expr:
        index, weights, first = self.args
        if x in index.free_symbols:
            raise no_series(self, f"its index {index} is a whole number")
        count = max(int(sympy.ceiling(n)), 1)
        weight_series = [_power_series(self, c, x, count) for c in weights]
        # The first terms enter linearly, so a pole that they share can be taken out.
        pole = max(-min(a.leadterm(x)[1], 0) for a in first if a != 0)
        if pole:
            scaled = sympy.Tuple(*(sympy.cancel(a * x**pole) for a in first))
            regular = RecurrenceTerm(index, weights, scaled).nseries(x, n=count + pole, logx=logx)
            return sympy.Add(*(term / x**pole for term in sympy.Add.make_args(regular)))
        first_series = [_power_series(self, a, x, count) for a in first]
        terms = _series_terms(index, weight_series, first_series)
        return sympy.Add(*(c * x**k for k, c in enumerate(terms))) + sympy.Order(x**count, x)


def in_field(
    field: Field, weights: Sequence[sympy.Expr], first: Sequence[sympy.Expr]
) -> Recurrence:
    """Return the sequence that the arguments of a `RecurrenceTerm` give."""
    return Recurrence.with_weights(list(map(field, weights)), list(map(field, first)))


def as_term(field: Field, recurrence: Recurrence, n: sympy.Expr) -> sympy.Expr:
    """Return term n of a sequence as a `RecurrenceTerm`."""
    rows = recurrence.weights, recurrence.first
    return RecurrenceTerm(n, *(sympy.Tuple(*map(field.to_sympy, row)) for row in rows))


def spread_of_roots(weights: Sequence[sympy.Expr]) -> list[sympy.Expr]:
    """Return the coefficients of χ(y) − (y − Λ)ᵈ, which all vanish where the roots are all equal.

    χ is the characteristic polynomial, and Λ = c_{d−1}/d is the mean of its roots.
    """
    field, order = free_field(weights), len(weights)
    mean = field(weights[-1]) / order
    return [
        field.to_sympy(field(weights[k]) + comb(order, k) * (-mean) ** (order - k))
        for k in range(order - 1)
    ]


def at_single_root(
    n: sympy.Expr, weights: Sequence[sympy.Expr], first: Sequence[sympy.Expr]
) -> sympy.Expr:
    """Return aₙ = Σₖ δₖ binom(n, k) Λⁿ⁻ᵏ, for a recurrence whose roots all equal Λ.

    δₖ is the first of the k-th differences a_{j+1} − Λaⱼ. The exponent stops at 0, where the
    binomial vanishes, so that the formula holds at Λ = 0 too.
    """
    root, total = weights[-1] / len(weights), sympy.S.Zero
    field = free_field([root, *first])
    differences, binomial = [field(a) for a in first], sympy.S.One
    for k in range(len(weights)):
        exponent = sympy.Max(n - k, 0) if k else n
        total += field.to_sympy(differences[0]) * binomial * root**exponent
        differences = [b - field(root) * a for a, b in zip(differences, differences[1:])]
        binomial *= (n - k) / sympy.Integer(k + 1)
    return total


def _at_whole_index(n: int, weights: sympy.Tuple, first: sympy.Tuple) -> sympy.Expr | None:
    """Return term n, or None if it is too long to write out."""
    if not all(c.is_Rational for c in weights + first):
        return _stepped(n, weights, first) if n <= STEPWISE else None
    factors, terms = ([fmpq(c.p, c.q) for c in row] for row in (weights, first))
    if n > STEPWISE and n * sum(c.height_bits() for c in factors) > EXACT_BITS:
        return None
    return rational(recurrence_term(n, factors, terms))


def _stepped(n: int, weights: sympy.Tuple, first: sympy.Tuple) -> sympy.Expr | None:
    """Run the recurrence n times, or return None if the terms grow too long."""
    if n < len(first):
        return first[n]
    if all(c.is_number for c in weights) and not first.has(sympy.Piecewise):
        numbers = list(first)
        for _ in range(n):
            following = sympy.expand(sum(c * a for c, a in zip(weights, numbers)))
            numbers = [*numbers[1:], following]
        return numbers[0]
    field = free_field(weights + first)
    sequence = in_field(field, weights, first)
    if any(size(sequence.early(k))[0] > _MOST_TERMS for k in range(len(first), n + 1)):
        return None
    return field.to_sympy(sequence.early(n))


def _power_series(term: RecurrenceTerm, c: sympy.Expr, x: sympy.Symbol, count: int) -> Numbers:
    coefficients = taylor_coefficients(c, x, count)
    if coefficients is None:
        raise no_series(term, "a weight or a first term has no power series at that point")
    return coefficients


def _series_terms(
    n: sympy.Expr, weights: Sequence[Numbers], first: Sequence[Numbers]
) -> list[sympy.Expr]:
    """Return the coefficients of aₙ as a power series, given those of the weights and first terms.

    The generating function Σ aₙzⁿ has the denominator χ. So its k-th coefficient has the
    denominator χ₀ᵏ⁺¹, where χ₀ is χ at the point of the expansion.
    """
    field = free_field(c for row in (*weights, *first) for c in row)
    order, count = len(weights), len(weights[0])
    factors = [[field(c) for c in row] for row in weights]
    terms = [[field(c) for c in row] for row in first]
    while len(terms) < count * order:
        following: Polynomial = []
        for factor, earlier in zip(factors, terms[-order:]):
            following = polynomial.add(following, polynomial.multiply(factor, earlier)[:count])
        terms.append(following + [ZERO] * (count - len(following)))
    chi = field.factor([*(-row[0] for row in factors), ONE])
    return [
        _shortest(field, n, [(f, power * (k + 1)) for f, power in chi], [row[k] for row in terms])
        for k in range(count)
    ]


def _shortest(
    field: Field, n: sympy.Expr, factors: list[tuple[Polynomial, int]], terms: list[Scalar]
) -> sympy.Expr:
    """Return term n of a sequence that obeys `factors`, by the shortest recurrence among them."""
    needed = needed_factors(factors, terms.__getitem__)
    f = expand(needed)
    return as_term(field, Recurrence(f, terms[: len(f) - 1]), n)
