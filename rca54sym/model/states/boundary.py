"""The open chain of Appendix A, driven at both ends.

An end site lacks one neighbour. In the paper that is drawn at random, as the infinite chain would
draw it given the two sites at the end, and then χ applies as everywhere else. This keeps the
equilibrium state. Other rates keep other states: see `driven_product.py` and `open_chain.py`.
"""

from collections.abc import Iterable
from functools import cache, cached_property
from itertools import islice, product
from typing import Any, cast

import sympy
from sympy import ImmutableMatrix, ImmutableSparseMatrix

from rca54sym import limits, symbols
from rca54sym.exact import walk
from rca54sym.exact.automaton import Word
from rca54sym.exact.polynomial import ZERO, Scalar
from rca54sym.exact.powers import ROOT_ONE, expand
from rca54sym.exact.tower import field_of
from rca54sym.model.dynamics import Rule, number_of
from rca54sym.model.immutable import Immutable, Recipe
from rca54sym.model.inputs import Parameter, WordLike, as_count, as_word, exact, in_range, shown
from rca54sym.model.nonzero_fields import guarded_field
from rca54sym.model.slots import LEFT, RIGHT
from rca54sym.model.spacetime.transport import CROSSINGS
from rca54sym.model.state import Inherits, Substitution
from rca54sym.model.states import definitions, driven_product, open_chain
from rca54sym.model.states.driven_product import SteadyProduct
from rca54sym.model.states.equilibrium import Equilibrium, or_general
from rca54sym.model.states.open_chain import Ends, Rates
from rca54sym.printing.display import Displayed, Equation
from rca54sym.symbolic.steady import steady

GivenRates = tuple[sympy.Expr, ...]


class BoundaryDrivenChain(Immutable, Displayed):
    """A chain of an even number of sites, whose end sites are updated at random.

    `left` and `right` are the chances that an end site becomes 1, if (its neighbour, itself) are
    00, 01, 10 and 11. Two numbers (a, b) mean (a, a, b, b). An end without them has the rates (A.4)
    of `state`. Matrices act on columns of probabilities, with site 1 as the highest bit.

    >>> chain = BoundaryDrivenChain(4, Equilibrium(p_l="1/3", p_r="2/7"))
    >>> chain.markov_matrix * chain.steady_state == chain.steady_state
    True
    >>> BoundaryDrivenChain(1000, left=("2/7", "3/5"), right=("1/3", "1/11")).bulk
    Equilibrium(p_l='575/1079', p_r='374/1079')
    """

    def __init__(
        self,
        sites: int,
        state: Equilibrium | None = None,
        left: Iterable[Parameter] | None = None,
        right: Iterable[Parameter] | None = None,
    ) -> None:
        self._sites = as_count(sites, "sites")
        if self._sites % 2 or not self._sites:
            raise ValueError(f"a chain needs an even number of sites, at least 2, not {sites}.")
        self._given = _as_rates(left, "left"), _as_rates(right, "right")
        if state is not None and None not in self._given:
            raise ValueError("the rates of both ends fix the state. Leave out `state`, or an end.")
        self._state = or_general(state)

    def _recipe(self) -> Recipe:
        if self._is_the_papers:
            return BoundaryDrivenChain, (self._sites, self._state)
        state = self._state if None in self._given else None
        return BoundaryDrivenChain, (self._sites, state, *self._given)

    def __repr__(self) -> str:
        arguments = [str(self._sites), *([repr(self._state)] if None in self._given else [])]
        for name, rates in zip(("left", "right"), self._given):
            if rates:
                arguments.append(f"{name}={tuple(map(shown, rates))}")
        return f"BoundaryDrivenChain({', '.join(arguments)})"

    def shown_equations(self) -> list[Equation]:
        return [("P^R", self.P_R), ("P^L", self.P_L)]

    # The matrices

    @cached_property
    def P_R(self) -> ImmutableMatrix:
        """The rates of the last two sites, Eq. (A.4)."""
        return ImmutableMatrix(self._half_step(2, 0))

    @cached_property
    def P_L(self) -> ImmutableMatrix:
        """The rates of the first two sites, Eq. (A.4)."""
        return ImmutableMatrix(self._half_step(2, 1))

    @cached_property
    def U_e(self) -> ImmutableSparseMatrix:
        """The half step that updates the even sites, Eq. (A.1)."""
        return self._half_step(self._sites, 0)

    @cached_property
    def U_o(self) -> ImmutableSparseMatrix:
        """The half step that updates the odd sites, Eq. (A.1)."""
        return self._half_step(self._sites, 1)

    @cached_property
    def markov_matrix(self) -> ImmutableSparseMatrix:
        """One whole period, U_o U_e."""
        return ImmutableSparseMatrix(self.U_o * self.U_e)

    def _half_step(self, sites: int, t: int) -> ImmutableSparseMatrix:
        _require_few(sites)
        entries, write = {}, cache(self._written)
        for old, row in open_chain.half_step(self._ends, sites, t).items():
            for new, chance in row.items():
                entries[number_of(cast(Word, new)), number_of(cast(Word, old))] = write(chance)
        return ImmutableSparseMatrix(2**sites, 2**sites, entries)

    # The steady state

    @cached_property
    def steady_state(self) -> ImmutableMatrix:
        """The column that `markov_matrix` leaves unchanged. For the paper's rates, p of (23)."""
        _require_few(self._sites)
        return ImmutableMatrix(list(map(self.probability, product((0, 1), repeat=self._sites))))

    def probability(self, word: WordLike) -> sympy.Expr:
        """Return the probability of a configuration in the steady state, at an even time."""
        bits = as_word(word)
        if len(bits) != self._sites:
            raise ValueError(
                f"a configuration of this chain has {self._sites} bits, but this has {len(bits)}. "
                "For a word inside the chain, use `bulk.probability`."
            )
        if self._is_the_papers:
            return self._state.probability(bits)
        if not self._is_a_product:
            return self._written(self._solved.get(bits, ZERO))
        return steady(walk.in_factors(self._ends.field, self._product.factors(bits)))

    @cached_property
    def bulk(self) -> Equilibrium:
        """The state of all sites but the first two and the last two."""
        if self._is_the_papers:
            return self._state
        self._require_no_memory("the inside is in general not one of the paper's states")
        p_l, p_r = map(self._written, (self._product.p_l, self._product.p_r))
        bulk = Equilibrium(p_l=p_l, p_r=p_r)
        return Bulk.of(bulk, self) if sympy.Tuple(*self._rates).free_symbols else bulk

    @cached_property
    def currents(self) -> ImmutableMatrix:
        """The currents of left and of right movers in the steady state, for each period."""
        if self._sites == 2:
            raise ValueError("a chain of two sites has no inside. A current needs four or more.")
        if self._is_the_papers or self._is_a_product:
            return self.bulk.currents
        means = []
        for sign, (_, bits) in (CROSSINGS[LEFT], CROSSINGS[RIGHT]):  # on the sites 2 and 3
            means.append(sign * sum((p for s, p in self._solved.items() if s[1:3] == bits), ZERO))
        return ImmutableMatrix(list(map(self._written, means)))

    def decay_polynomial(self, z: Parameter = symbols.z) -> sympy.Expr:
        """Return the monic polynomial of the eigenvalues that all lengths from 4 on share.

        It leaves out 0 and 1. These are the eigenvalues of four sites. That longer chains have
        them too is checked up to ten sites, and not proved. They have others as well, unless the
        rates are the paper's.

        >>> BoundaryDrivenChain(1000).decay_polynomial()
        p_l*p_r + z**2 + z*(-p_l*p_r + p_l + p_r)
        """
        self._require_no_memory("no eigenvalues are known to be shared by all lengths")
        variable, factors = exact(z, "z", None), open_chain.nonzero_factors(self._ends, 4)
        if variable == symbols.z and any(rate.has(variable) for rate in self._rates):
            raise ValueError("z stands in the rates. Give the polynomial another variable.")
        f = expand([(factor, power) for factor, power in factors if factor != ROOT_ONE])
        return sympy.Add(*(self._written(c) * variable**k for k, c in enumerate(f)))

    # The rates, and the ways to a steady state

    @property
    def _is_the_papers(self) -> bool:
        return self._given == (None, None)

    @cached_property
    def _rates(self) -> GivenRates:
        """The four of the left end, and the four of the right one."""
        left = self._given[LEFT] or papers_rates(self._state.p_r)
        right = self._given[RIGHT] or papers_rates(self._state.p_l)
        return *left, *right

    @cached_property
    def _ends(self) -> Ends:
        if self._is_the_papers:
            tiling = self._state.tiling
            field, write = tiling.field, tiling.field.to_sympy
            left, right = (
                papers_rates(write(tiling.right.mean)),
                papers_rates(write(tiling.left.mean)),
            )
        else:
            left, right = self._rates[:4], self._rates[4:]
            field = guarded_field(self._rates)
        return Ends(field, list(map(field, left)), list(map(field, right)))

    def _written(self, x: Scalar) -> sympy.Expr:
        if self._is_the_papers:
            return self._state.process.to_sympy(x)
        return steady(self._ends.field.to_sympy(x))

    @property
    def _forgets(self) -> bool:
        return driven_product.forgets(self._ends.left) and driven_product.forgets(self._ends.right)

    def _require_no_memory(self, or_else: str) -> None:
        if not self._forgets:
            raise ValueError(
                f"with these four rates at an end, {or_else}. Use `steady_state` and "
                "`markov_matrix`, or give two rates for each end."
            )

    @cached_property
    def _is_a_product(self) -> bool:
        """Whether `_product` is the way. Ends free of chance are left to `_solved`, if it can."""
        if not self._forgets or self._sites < driven_product.SHORTEST:
            return False
        is_long = self._sites > open_chain.most_sites(self._ends.field)
        return is_long or driven_product.shares(self._ends) is not None

    @cached_property
    def _product(self) -> SteadyProduct:
        field, shares = self._ends.field, driven_product.shares(self._ends)
        if shares is None:
            raise ValueError(open_chain.NOT_UNIQUE)

        def papers(p: Scalar) -> Rates:
            return list(map(field, papers_rates(field.to_sympy(p))))

        return SteadyProduct(self._ends, *shares, papers)

    @cached_property
    def _solved(self) -> dict[Word, Scalar]:
        return open_chain.steady(self._ends, self._sites)


class Bulk(Inherits, Equilibrium):
    """The inside of a chain whose rates hold symbols. It exists where all rates are chances."""

    @property
    def weights(self) -> list[sympy.Expr]:
        return [weight for rate in self.origin._rates for weight in (rate, 1 - rate)]

    def _made_with(self, put: Substitution) -> Any:
        rates = list(map(put, self.origin._rates))
        return BoundaryDrivenChain(self.origin._sites, left=rates[:4], right=rates[4:]).bulk


def _require_few(sites: int) -> None:
    limits.require(sites, limits.MATRIX_SITES, "The number of sites", "Use `probability`.")


def _as_rates(given: Iterable[Parameter] | None, name: str) -> GivenRates | None:
    if given is None:
        return None
    if not isinstance(given, Iterable) or isinstance(given, str):
        raise TypeError(f'{name} must be rates such as ("2/7", "3/5"), but is {shown(given)}.')
    rates = []
    for k, rate in enumerate(islice(given, 5)):
        rates.append(in_range(exact(rate, f"{name}[{k}]", None), f"{name}[{k}]", 1))
    if len(rates) not in (2, 4):
        raise ValueError(
            f"{name} needs two rates, for a neighbour 0 and 1, or four, for (neighbour, itself) = "
            "00, 01, 10 and 11."
        )
    return tuple(rates) if len(rates) == 4 else (rates[0], rates[0], rates[1], rates[1])


def papers_rates(p: sympy.Expr) -> GivenRates:
    """Return the rates (A.4) of the last site at p_l = p. Those of the first are these at p_r."""
    return tuple(rate.xreplace({symbols.p_l: p}) for rate in _last_rates())


def _last_rates() -> GivenRates:
    """Return Σ_c χ(a, b, c) p(abc)/p(ab), where c is the missing neighbour of the sites a, b."""
    rule, state = Rule(definitions.RULE), Equilibrium()
    field, rates = field_of([state.p_l, state.p_r]), []
    for a, b in product((0, 1), repeat=2):
        ones = sum(rule.chi(a, b, c) * field(state.probability((a, b, c))) for c in (0, 1))
        rates.append(field.to_sympy(ones / field(state.probability((a, b)))))
    return tuple(rates)
