"""Symbolic powers of a matrix.

By Cayley and Hamilton, Mⁿ = u₀(n) + u₁(n) M + … + u_{d−1}(n) M^(d−1), where each u_k obeys the
recurrence of M's characteristic polynomial and starts as u_k(j) = δ_jk. So any sum of entries of Mⁿ
obeys that recurrence too. This holds for all parameters, also where eigenvalues meet.
"""

from functools import lru_cache
from typing import NamedTuple

import sympy

from rca54sym.exact.field import Field
from rca54sym.exact.linear_recurrence import Recurrence
from rca54sym.exact.tower import field_of
from rca54sym.symbolic.closed_form import solved
from rca54sym.symbolic.recurrence import as_term
from rca54sym.symbolic.roots import plain_roots


class RecurrentEntry(NamedTuple):
    """aₙ at n = `index`, where Σ_k characteristic[k] a_{n+k} = 0 and a₀, a₁, … are `first`.

    If it is `two_sided`, the index may be negative.
    """

    index: sympy.Expr
    characteristic: tuple[sympy.Expr, ...]
    first: tuple[sympy.Expr, ...]
    two_sided: bool

    def at(self, values: dict[sympy.Expr, sympy.Expr]) -> "RecurrentEntry":
        """Return the same with values for its symbols."""
        rows = (tuple(x.xreplace(values) for x in row) for row in (self.characteristic, self.first))
        return RecurrentEntry(self.index.xreplace(values), next(rows), next(rows), self.two_sided)


@lru_cache(maxsize=256)
def value_of(term: RecurrentEntry, closed: bool) -> sympy.Expr:
    """Return the term as a `closed` form, or else as a `RecurrenceTerm`, which needs no cases."""
    field = field_of([*term.characteristic, *term.first])
    sequence = Recurrence(list(map(field, term.characteristic)), list(map(field, term.first)))
    forwards = _term(field, sequence, term.index, closed)
    if not (term.two_sided and sequence.characteristic[0]):
        return forwards
    backwards = _term(field, sequence.backwards(), -term.index, closed)
    ahead = sympy.Ge(term.index, 0, evaluate=bool(term.index.is_Integer))
    return sympy.Piecewise((forwards, ahead), (backwards, True))


def _term(field: Field, sequence: Recurrence, index: sympy.Expr, closed: bool) -> sympy.Expr:
    if closed and not index.is_Integer:
        return plain_roots(solved(field, sequence, index))
    return as_term(field, sequence.shortest(field), index)
