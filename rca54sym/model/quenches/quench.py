"""`Quench`: a chain that starts in any state, or with a wall between two, and then evolves."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from functools import cached_property, lru_cache
from typing import Any, NoReturn

import sympy

from rca54sym import limits, record
from rca54sym.errors import OutOfReach
from rca54sym.exact.polynomial import ONE, Scalar
from rca54sym.model.cumulants import joint_cumulant
from rca54sym.model.derivation import whole_times
from rca54sym.model.dynamics import Rule
from rca54sym.model.immutable import Recipe
from rca54sym.model.inputs import Parameter, WordLike, as_count, as_times, as_word, shown
from rca54sym.model.observables import correlations, words
from rca54sym.model.process import Process
from rca54sym.model.quenches import quench_steps, relaxation, wall_profile
from rca54sym.model.quenches.fronts import Fronts, fronts_of
from rca54sym.model.quenches.relaxation import Letters
from rca54sym.model.quenches.slot_rows import saw_at
from rca54sym.model.space_state import SpaceState
from rca54sym.model.spacetime.tiling import cell_time
from rca54sym.model.start import Start, side_by_side
from rca54sym.model.state import State, Substitution, not_stationary
from rca54sym.model.states.definitions import RULE
from rca54sym.model.time_state import TimeState
from rca54sym.printing.display import Equation
from rca54sym.progress import progress
from rca54sym.symbolic.cases import by_parity
from rca54sym.symbolic.closed_form import Indices, closed_form
from rca54sym.symbolic.ranged import ranged

LatticePoint = tuple[sympy.Expr, sympy.Expr]
_WORTH_MINIMISING = 20  # rows. More become dense and long, while the two rows of slots stay small.
_OCCUPIED = sympy.S.Zero, sympy.S.One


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
        self._letters = lru_cache(maxsize=16)(self._letters_at)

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
    def start(self) -> Start:
        """The chain at time 0, in the form that the package computes with."""
        return Start(side_by_side(*(side.process for side in self._sides)))

    @cached_property
    def process(self) -> Process:
        """The matrices of the saw, from time 0 on."""
        return self._process_at(self.start, 0)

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
        return self._chance({(t % 2, t): bit for t, bit in enumerate(letters)})

    def correlator(self, times: Iterable[Any], connected: bool = False) -> sympy.Expr:
        """Return ⟨b_t₁ b_t₂ ⋯⟩, or with `connected` the joint cumulant."""
        moments = as_times(times, self.start.process.time)
        if all(time.is_Integer for time in moments) and self.rule != RULE:
            points = [(time % 2, time) for time in moments]
            if not connected or not points:
                return sympy.S.Zero if connected else self.moment(points)
            return self._cumulant(points)
        if len(moments) == 1:
            return self._letter(0, moments[0])
        return self._correlator(self.process, moments, connected)

    # Space and time

    def density(self, x: int, t: Parameter) -> sympy.Expr:
        """Return ⟨s_xᵗ⟩: exact at a whole time, and in closed form at a symbolic one.

        >>> from rca54sym import m, product_state
        >>> Quench(product_state("1/2"), product_state(0)).density(2, 6)
        1/4
        """
        site = as_count(x, "x", -(10**100))
        return self.moment([(sympy.Integer(site), self.start.process.time(t))])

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
        process = self.start.process
        zeros = wall_profile.zeros(self.start, t)
        return {x: process.to_sympy(ONE - zeros[x]) for x in sites}

    def moment(self, points: Sequence[LatticePoint]) -> sympy.Expr:
        """Return the mean of the product of s at the points (x, t), which are sympy objects."""
        times = [self.start.process.time(t) for _, t in points]
        unknown = [x for x, _ in points if not x.is_Integer]
        if unknown and len(points) == 1 and self.right is None:
            return by_parity(unknown, lambda r, _: self.moment([(sympy.Integer(r[0]), times[0])]))
        if unknown:
            raise OutOfReach("in a quench, this mean needs numbers for the sites.")
        cells = [(int(x), t) for (x, _), t in zip(points, times)]
        later = [(x, t) for x, t in cells if t != 0] or cells
        saws = {x - x % 2 for x, _ in later}
        if self.rule == RULE and len(saws) == 1:
            ones = frozenset(x for x, t in cells if (x, t) not in later)
            return self._on_one_saw(later, ones)
        if not all(t.is_Integer for t in times):
            self._require_slots("a symbolic time")
            raise OutOfReach(
                "at a symbolic time, the points after time 0 must lie on one even site and the "
                "next. Give numbers for the times."
            )
        return self._chance({(x, int(t)): 1 for x, t in cells})

    # Late times

    @cached_property
    def late_state(self) -> TimeState:
        """The state that the saw tends to, seen from ever later even times on."""
        self._require_slots("the late state")
        return relaxation.late_state(self.start, self.process)

    @cached_property
    def relaxation_rate(self) -> sympy.Expr:
        """γ, where the density at site 0 tends to its limit as e^(−γt)."""
        self._require_slots("the relaxation rate")
        self._note_letters(0)
        return relaxation.rate(self.start)

    @cached_property
    def late_density(self) -> sympy.Expr:
        """The share of ones that the saw tends to, which is the ρ of `late_state`."""
        self._require_slots("the late density")
        self._note_letters(0)
        even, odd = (relaxation.late_letter(self.start, parity) for parity in (0, 1))
        return self.start.process.to_sympy((even + odd) / 2)

    @cached_property
    def fronts(self) -> Fronts:
        """The two fronts of a wall between two of the paper's states, or two gases.

        >>> from rca54sym import product_state
        >>> Quench(product_state("1/2"), product_state(0)).fronts.left
        Front(velocity=-1/2, variance_rate=1/8, left=1/2, right=1/3)
        """
        self._require_slots("a front")
        if self.right is None:
            raise ValueError("only a wall has fronts. Give a second state, as in Quench(a, b).")
        return fronts_of(self.left, self.right)

    # The ways to a value

    def _require_slots(self, what: str) -> None:
        if self.rule != RULE:
            raise OutOfReach(
                f"{what} is known under Rule 54 only. Under rule {self.rule}, give whole times."
            )

    def _process_at(self, start: Start, site: int) -> Process:
        self._require_slots("a symbolic time")
        whole = start.process
        saw = saw_at(start, site)
        if max(saw.dimensions) <= _WORTH_MINIMISING:
            saw = saw.minimal()
        return Process(whole.field, saw, whole.stand_ins, whole.source, is_stationary=False)

    def _letters_at(self, site: int, parity: int, ones: frozenset[int]) -> Letters:
        self._require_slots("a symbolic time")
        saw = saw_at(self.start.with_ones(ones), site)
        return Letters(self.start.process.field, saw, parity)

    def _on_one_saw(self, cells: list[tuple[int, sympy.Expr]], ones: frozenset[int]) -> sympy.Expr:
        """Return the mean of bits on one even site and the next, with `ones` at time 0."""
        (x, t), site = cells[0], cells[0][0] - cells[0][0] % 2
        if self.right is None:  # all even sites are alike
            site, ones = 0, frozenset(y - site for y in ones)
        elif len(cells) == 1 and not ones and t.is_Integer and abs(x) > limits.DISTANCE:
            if abs(x) > t:  # the wall lies outside the light cone
                return Quench(self.left if x < 0 else self.right).density(x, t)
            if abs(x) > self._farthest:
                return self.profile(t)[x]
        distance = max(map(abs, [site, *ones]))
        limits.require(distance, self._farthest, "The distance |x|", "Use a smaller one.")

        def form(parities: Indices, _: Sequence[sympy.Expr]) -> sympy.Expr:
            times = [t + cell_time(x, r) - r for (x, t), r in zip(cells, parities)]
            if len(times) == 1:
                return self._letter(site, times[0], ones)
            process = self._process_at(self.start.with_ones(ones), site)
            return self._correlator(process, times, False)

        return by_parity([t for _, t in cells], form)

    @property
    def _farthest(self) -> int:
        """How far from a wall a saw may be."""
        in_symbols = self.start.process.field.symbolic
        return limits.CLOSED_DISTANCE_IN_SYMBOLS if in_symbols else limits.CLOSED_DISTANCE

    def _letter(
        self, site: int, time: sympy.Expr, ones: frozenset[int] = frozenset()
    ) -> sympy.Expr:
        """Return ⟨b_t⟩ on the saw of an even site."""
        field = self.start.process.field

        def form(parities: Indices, halves: Sequence[sympy.Expr]) -> sympy.Expr:
            letters = self._letters(site, parities[0], ones)
            if halves[0].is_Integer:
                return field.to_sympy(letters.term(int(halves[0])))
            return closed_form(field, lambda at: letters.term(at[0]), halves, letters.recurrence)

        if time.is_Integer and not ones:
            self._note_letters(site + int(time) % 2)
        else:
            record.note(quench_steps.of_the_saw(self.start))
        return ranged(self.start.process.function(by_parity([time], form)), time.free_symbols)

    def _note_letters(self, x: int) -> None:
        letters = self._letters(x - x % 2, x % 2, frozenset())
        record.note(quench_steps.of_the_saw(self.start))
        record.note(quench_steps.of_letters(self.start, letters, x))

    def _correlator(self, process: Process, times: list[sympy.Expr], connected: bool) -> sympy.Expr:
        record.note(quench_steps.of_the_saw(self.start))
        value = correlations.correlator(process, times, [_OCCUPIED] * len(times), connected)
        return ranged(value, sympy.Tuple(*times).free_symbols)

    def _chance(self, bits: whole_times.Bits) -> sympy.Expr:
        record.note(quench_steps.of_influences(self.rule))
        return self.start.process.to_sympy(whole_times.chance(self._rule, self.start, bits))

    def _cumulant(self, points: list[LatticePoint]) -> sympy.Expr:
        limits.require(len(points), limits.CUMULANT_POINTS, "The number of times", "Use fewer.")

        def moment(chosen: list[LatticePoint]) -> Scalar:
            bits = {(int(x), int(t)): 1 for x, t in chosen}
            return whole_times.chance(self._rule, self.start, bits)

        record.note(quench_steps.of_influences(self.rule))
        return self.start.process.to_sympy(joint_cumulant(moment, points, centred=False))
