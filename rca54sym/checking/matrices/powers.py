"""Symbolic powers of a matrix.

By Cayley and Hamilton, Mⁿ = u₀(n) + u₁(n) M + … + u_{d−1}(n) M^(d−1), where each u_k obeys the
recurrence of M's characteristic polynomial and starts as u_k(j) = δ_jk. So any sum of entries of Mⁿ
obeys that recurrence too. This holds for all parameters, also where eigenvalues meet.
"""

from functools import lru_cache
from typing import NamedTuple

import sympy

from rca54sym.exact import linear, sequence
from rca54sym.exact.field import Field
from rca54sym.exact.polynomial import ZERO, Polynomial
from rca54sym.exact.tower import field_of
from rca54sym.symbolic.closed_form import closed_form
from rca54sym.symbolic.roots import RecurrenceTerm, plain_roots


class Recurrent(NamedTuple):
    """aₙ at n = `index`, where Σ_k characteristic[k] a_{n+k} = 0 and a₀, a₁, … are `first`.

    If it is `two_sided`, the index may be negative.
    """

    index: sympy.Expr
    characteristic: tuple[sympy.Expr, ...]
    first: tuple[sympy.Expr, ...]
    two_sided: bool

    def at(self, values: dict[sympy.Expr, sympy.Expr]) -> "Recurrent":
        """Return the same with values for its symbols."""
        rows = (tuple(x.xreplace(values) for x in row) for row in (self.characteristic, self.first))
        return Recurrent(self.index.xreplace(values), next(rows), next(rows), self.two_sided)


@lru_cache(maxsize=256)
def value_of(term: Recurrent, closed: bool) -> sympy.Expr:
    """Return the term as a `closed` form, or else as a `RecurrenceTerm`, which needs no cases."""
    field = field_of([*term.characteristic, *term.first])
    f, first = list(map(field, term.characteristic)), list(map(field, term.first))
    forwards = _term(field, f, first, term.index, closed)
    if not (term.two_sided and f[0]):
        return forwards
    # Read backwards, the terms obey the reversed recurrence.
    reversed_f = [c / f[0] for c in reversed(f)]
    earlier = _continued(reversed_f, first[::-1], 2 * len(first) - 1)[len(first) - 1 :]
    backwards = _term(field, reversed_f, earlier, -term.index, closed)
    ahead = sympy.Ge(term.index, 0, evaluate=bool(term.index.is_Integer))
    return sympy.Piecewise((forwards, ahead), (backwards, True))


def _term(
    field: Field, f: Polynomial, first: Polynomial, index: sympy.Expr, closed: bool
) -> sympy.Expr:
    terms = _continued(f, first, 3 * len(first))
    factors = sequence.minimal_recurrence(
        field.factor(f), lambda n: linear.collect([(0, terms[n])])
    )
    if closed and not index.is_Integer:
        return plain_roots(closed_form(field, lambda point: terms[point[0]], [index], factors))
    least = sequence.expand(factors)[:-1]
    if not least:
        return sympy.S.Zero
    weights = sympy.Tuple(*(field.to_sympy(-c) for c in least))
    return RecurrenceTerm(index, weights, sympy.Tuple(*map(field.to_sympy, terms[: len(least)])))


def _continued(f: Polynomial, first: Polynomial, count: int) -> Polynomial:
    """Return the first `count` terms of the sequence with the monic characteristic polynomial f."""
    terms, order = list(first), len(first)
    while len(terms) < count:
        terms.append(-sum((c * a for c, a in zip(f, terms[-order:])), ZERO))
    return terms
