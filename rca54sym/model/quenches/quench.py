"""`Quench`: a chain that starts in any state, or with a wall between two, and then evolves."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import cached_property
from typing import Any, NoReturn

import sympy

from rca54sym import limits
from rca54sym.errors import OutOfReach
from rca54sym.exact.indices import is_index
from rca54sym.exact.polynomial import ONE
from rca54sym.model.dynamics import Rule
from rca54sym.model.immutable import Recipe
from rca54sym.model.inputs import Parameter, WordLike, as_count, as_times, as_word, exact, shown
from rca54sym.model.observables import words
from rca54sym.model.process import Process
from rca54sym.model.quenches import relaxation, wall_profile
from rca54sym.model.quenches.fronts import Fronts, fronts_of
from rca54sym.model.quenches.lattice_means import LatticeMeans
from rca54sym.model.space_state import SpaceState
from rca54sym.model.start import Start, side_by_side
from rca54sym.model.state import Inherits, State, Substitution, not_stationary
from rca54sym.model.states.definitions import RULE
from rca54sym.model.time_state import TimeState
from rca54sym.printing.display import Equation
from rca54sym.progress import progress
from rca54sym.symbolic.cases import by_parity


class Quench(State):
    """At time 0 the chain is in the state `left`, which need not be stationary.

    With `right`, the sites from 1 on are in that state instead, independently: a domain wall.
    Under Rule 54 times may be symbolic. Under another `rule` they are whole numbers.

    >>> from rca54sym import product_state
    >>> quench = Quench(product_state("1/3"))
    >>> quench.density(0, 4), quench.late_state.cumulant_rate(1)
    (859/2187, 22/49)
    """

    is_quench = True

    def __init__(
        self, left: SpaceState, right: SpaceState | None = None, rule: int | Rule = 54
    ) -> None:
        self._sides = (left,) if right is None else (left, right)
        for side in self._sides:
            if not isinstance(side, SpaceState):
                raise TypeError(
                    "a quench starts from an Equilibrium, a ChainState or a gas, but got "
                    f"{shown(side)}. For independent sites, use product_state(density)."
                )
        self._rule = rule if isinstance(rule, Rule) else Rule(rule)

    def _recipe(self) -> Recipe:
        return Quench, (self.left, self.right, self.rule)

    def __repr__(self) -> str:
        rule = [] if self.rule == RULE else [f"rule={self.rule}"]
        return f"Quench({', '.join([*map(repr, self._sides), *rule])})"

    def shown_equations(self) -> list[Equation]:
        if self.right is None:
            return self.left.shown_equations()
        equations: list[Equation] = []
        for side, place in zip(self._sides, (r"x \le 0", r"x \ge 1")):
            equations += [(rf"({name})_{{{place}}}", x) for name, x in side.shown_equations()]
        return equations

    @property
    def left(self) -> SpaceState:
        """The state at time 0, up to site 0 if there is a wall."""
        return self._sides[0]

    @property
    def right(self) -> SpaceState | None:
        """The state from site 1 on, or None if there is no wall."""
        return self._sides[-1] if len(self._sides) == 2 else None

    @property
    def sides(self) -> tuple[SpaceState, ...]:
        """The one state, or the two."""
        return self._sides

    @property
    def rule(self) -> int:
        return self._rule.number

    @property
    def weights(self) -> list[sympy.Expr]:
        return [weight for side in self._sides for weight in side.weights]

    def _made_with(self, put: Substitution) -> Quench:
        right = self.right and self.right._made_with(put)
        return Quench(self.left._made_with(put), right, self.rule)

    def description(self, number: Callable[[sympy.Expr], str]) -> str:
        rule = "" if self.rule == RULE else f", Rule {self.rule}"
        return " | ".join(side.description(number) for side in self._sides) + rule

    @property
    def saw(self) -> NoReturn:
        raise not_stationary("this")

    @property
    def on_the_saw(self) -> Quench:
        return self

    @cached_property
    def _start(self) -> Start:
        return Start(side_by_side(*(side.process for side in self._sides)))

    @cached_property
    def _means(self) -> LatticeMeans:
        return LatticeMeans(self._start, self._rule)

    @property
    def process(self) -> Process:
        """The saw from time 0 on, in the form that the package computes with."""
        return self._means.saw

    # The saw

    def probability(self, word: WordLike) -> sympy.Expr:
        """Return the probability of seeing `word` on the saw, from time 0 on.

        >>> from rca54sym import product_state
        >>> Quench(product_state("d")).probability("010")
        0
        """
        letters = as_word(word)
        if self.rule == RULE:
            return words.probability(self.process, letters)
        bits = {(t % 2, t): bit for t, bit in enumerate(letters)}
        return self._start.process.to_sympy(self._means.chance(bits))

    def correlator(self, times: Iterable[Any], connected: bool = False) -> sympy.Expr:
        """Return ⟨b_t₁ b_t₂ ⋯⟩, or with `connected` the joint cumulant."""
        return self._means.correlator(as_times(times, self._start.process.time), connected)

    # Space and time

    def density(self, x: Parameter, t: Parameter) -> sympy.Expr:
        """Return ⟨s_xᵗ⟩: exact at a whole time, and in closed form at a symbolic one.

        >>> from rca54sym import m, product_state
        >>> Quench(product_state("1/2"), product_state(0)).density(2, 6)
        1/4
        """
        is_symbolic = isinstance(x, sympy.Expr) and x.free_symbols
        return self.moment([(x if is_symbolic else as_count(x, "x", -(10**100)), t)])

    def profile(self, t: int) -> dict[int, sympy.Expr]:
        """Return {x: ⟨s_xᵗ⟩} for all x from −t to t."""
        t = as_count(t, "the time of a profile")
        limits.require(t, limits.WORDS, "The time of a profile", "Use `density`.")
        sites = range(-t, t + 1)
        if self.right is None:
            by_parity_of_site = [self.density(x, t) for x in (0, 1)]
            return {x: by_parity_of_site[x % 2] for x in sites}
        if self.rule != RULE:
            return {x: self.density(x, t) for x in progress(sites, "sites")}
        process = self._start.process
        zeros = wall_profile.zeros(self._start, t)
        return {x: process.to_sympy(ONE - zeros[x]) for x in sites}

    def moment(self, points: Iterable[tuple[Parameter, Parameter]]) -> sympy.Expr:
        """Return the mean of the product of s at the points (x, t)."""
        places = [(exact(x, "x", None), self._start.process.time(t)) for x, t in points]
        if all(x.is_Integer for x, _ in places):
            return self._means.moment([(int(x), t) for x, t in places])
        (x, t), *others = places
        if others or self.right is not None or not is_index(x):
            raise OutOfReach("in a quench, this mean needs whole numbers for the sites.")
        return by_parity([x], lambda parities, _: self._means.moment([(parities[0], t)]))

    # Late times

    @cached_property
    def late_state(self) -> TimeState:
        """The state that the saw tends to, seen from ever later even times on."""
        self._means.require_slots("the late state")
        late = relaxation.late_state(self.process, self._means.letters(0).rows)
        return LateState.of(late, self) if self.parameters else late

    @cached_property
    def relaxation_rate(self) -> sympy.Expr:
        """γ, where the density at site 0 tends to its limit as e^(−γt)."""
        self._means.require_slots("the relaxation rate")
        self._means.note_density(0)
        return relaxation.rate(self._start, self._means.letters(0))

    @cached_property
    def late_density(self) -> sympy.Expr:
        """The share of ones that the saw tends to, which is the ρ of `late_state`."""
        self._means.require_slots("the late density")
        self._means.note_density(0)
        even, odd = (relaxation.late_letter(self._start, self._means.letters(x)) for x in (0, 1))
        return self._start.process.to_sympy((even + odd) / 2)

    @cached_property
    def fronts(self) -> Fronts:
        """The two fronts of a wall between two of the paper's states, or two gases.

        >>> from rca54sym import product_state
        >>> Quench(product_state("1/2"), product_state(0)).fronts.left
        Front(velocity=-1/2, variance_rate=1/8, left=1/2, right=1/3)
        """
        self._means.require_slots("a front")
        if self.right is None:
            raise ValueError("only a wall has fronts. Give a second state, as in Quench(a, b).")
        return fronts_of(self.left, self.right)


class LateState(Inherits, TimeState):
    """The late state of a quench in symbols. Where a weight vanishes it may jump, or not exist."""

    weights_are_chances = True

    @property
    def weights(self) -> list[sympy.Expr]:
        return list(self.origin.weights)

    def _made_with(self, put: Substitution) -> Any:
        return self.origin._made_with(put).late_state
