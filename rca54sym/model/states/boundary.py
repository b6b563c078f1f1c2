"""The open chain of Appendix A, driven at both ends so that it keeps the equilibrium state.

An end site lacks one neighbour. That is drawn at random, as the infinite chain would draw it given
the two sites at the end, and then χ applies as everywhere else.
"""

from functools import cached_property
from itertools import product

from sympy import ImmutableMatrix, ImmutableSparseMatrix

from rca54sym import limits
from rca54sym.exact import linear
from rca54sym.exact.tower import field_of
from rca54sym.model.dynamics import Rule, as_ring, number_of
from rca54sym.model.immutable import Immutable, Recipe
from rca54sym.model.inputs import as_count
from rca54sym.model.states import definitions
from rca54sym.model.states.equilibrium import Equilibrium, or_general
from rca54sym.printing.display import Displayed, Equation


class BoundaryDrivenChain(Immutable, Displayed):
    """A chain of an even number of sites, whose end sites feel a random neighbour from outside.

    Matrices act on columns of probabilities, with site 1 as the highest bit of the index.

    >>> chain = BoundaryDrivenChain(4, Equilibrium(p_l="1/3", p_r="2/7"))
    >>> chain.markov_matrix * chain.steady_state == chain.steady_state
    True
    """

    def __init__(self, sites: int, state: Equilibrium | None = None) -> None:
        limits.require(
            as_count(sites, "sites"),
            limits.MATRIX_SITES,
            "The number of sites",
            "Use `probability`.",
        )
        self._sites, self._state = len(as_ring([0] * sites)), or_general(state)

    def _recipe(self) -> Recipe:
        return BoundaryDrivenChain, (self._sites, self._state)

    def __repr__(self) -> str:
        return f"BoundaryDrivenChain({self._sites}, {self._state!r})"

    def shown_equations(self) -> list[Equation]:
        return [("P^R", self.P_R), ("P^L", self.P_L)]

    @cached_property
    def P_R(self) -> ImmutableMatrix:
        """The rates of the last two sites, Eq. (A.4)."""
        return self._at_state(_rates(right=True))

    @cached_property
    def P_L(self) -> ImmutableMatrix:
        """The rates of the first two sites, Eq. (A.4)."""
        return self._at_state(_rates(right=False))

    @cached_property
    def U_e(self) -> ImmutableSparseMatrix:
        """The half step that updates the even sites, Eq. (A.1)."""
        return self._half_step(0, self.P_R, self._sites - 2)

    @cached_property
    def U_o(self) -> ImmutableSparseMatrix:
        """The half step that updates the odd sites, Eq. (A.1)."""
        return self._half_step(1, self.P_L, 0)

    @cached_property
    def markov_matrix(self) -> ImmutableSparseMatrix:
        """One whole period, U_o U_e."""
        return ImmutableSparseMatrix(self.U_o * self.U_e)

    @cached_property
    def steady_state(self) -> ImmutableMatrix:
        """The column that `markov_matrix` leaves unchanged: p of Eq. (23)."""
        return ImmutableMatrix(
            [self._state.probability(s) for s in product((0, 1), repeat=self._sites)]
        )

    def _at_state(self, matrix: ImmutableMatrix) -> ImmutableMatrix:
        generic = Equilibrium()
        return matrix.xreplace({generic.p_l: self._state.p_l, generic.p_r: self._state.p_r})

    def _half_step(self, t: int, rates: ImmutableMatrix, at: int) -> ImmutableSparseMatrix:
        """Return the step from time t, in which the two sites from index `at` on follow `rates`."""
        rule, entries = Rule(definitions.RULE), {}
        for column, old in enumerate(product((0, 1), repeat=self._sites)):
            bulk = rule.advanced(old, t)
            for pair in product((0, 1), repeat=2):
                if (rate := rates[number_of(pair), number_of(old[at : at + 2])]) != 0:
                    entries[number_of((*bulk[:at], *pair, *bulk[at + 2 :])), column] = rate
        return ImmutableSparseMatrix(2**self._sites, 2**self._sites, entries)


def _rates(right: bool) -> ImmutableMatrix:
    """Return P^R or P^L in p_l, p_r. With c the missing neighbour of the end sites a, b,

    P^R[(a, χ(a, b, c)), (a, b)] = Σ_c p(abc)/p(ab),
    P^L[(χ(c, a, b), b), (a, b)] = Σ_c p(cab)/p′(ab).
    """
    rule, state = Rule(definitions.RULE), Equilibrium()
    field = field_of([state.p_l, state.p_r])
    columns: linear.Matrix = {}
    for a, b in product((0, 1), repeat=2):
        seen = field(state.probability((a, b), primed=not right))
        entries = []
        for c in (0, 1):
            old = (a, b, c) if right else (c, a, b)
            new = (a, rule.chi(*old)) if right else (rule.chi(*old), b)
            entries.append((number_of(new), field(state.probability(old)) / seen))
        columns[number_of((a, b))] = linear.collect(entries)
    return linear.to_matrix(field, linear.transpose(columns), 4, 4)
