"""Means of the bits of a quench, each by the shortest way that reaches it.

    one saw, under Rule 54             the rows of slots, at any time
    one site far from a wall           the profile
    anything else, at whole times      the influences

Bits at time 0 may lie off the saw, since they only select among the starts.
"""

from collections.abc import Sequence
from functools import cached_property, lru_cache

import sympy

from rca54sym import limits, record
from rca54sym.errors import OutOfReach
from rca54sym.exact.polynomial import ONE, Scalar
from rca54sym.model.cumulants import joint_cumulant
from rca54sym.model.derivation import whole_times
from rca54sym.model.dynamics import Rule
from rca54sym.model.observables import correlations
from rca54sym.model.process import Process
from rca54sym.model.quenches import quench_steps, wall_profile
from rca54sym.model.quenches.relaxation import Letters
from rca54sym.model.quenches.slot_rows import saw_at
from rca54sym.model.start import Start
from rca54sym.model.states.definitions import RULE
from rca54sym.symbolic.cases import by_parity
from rca54sym.symbolic.closed_form import Indices, closed_form
from rca54sym.symbolic.ranged import ranged

SiteAndTime = tuple[int, sympy.Expr]
Ones = frozenset[int]
"""The sites that must hold a 1 at time 0."""

_WORTH_MINIMISING = 20  # rows. More become dense and long, while the two rows of slots stay small.
_OCCUPIED = sympy.S.Zero, sympy.S.One


class LatticeMeans:
    """The means of a start that evolves under a rule."""

    def __init__(self, start: Start, rule: Rule) -> None:
        self.start, self.rule, self.field = start, rule, start.process.field
        self._letters = lru_cache(maxsize=16)(self._letters_at)

    @property
    def has_slots(self) -> bool:
        return self.rule.number == RULE

    def require_slots(self, what: str = "a symbolic time") -> None:
        if not self.has_slots:
            raise OutOfReach(
                f"{what} is known under Rule 54 only. Under rule {self.rule.number}, "
                "give whole times."
            )

    @cached_property
    def saw(self) -> Process:
        """The matrices of the saw at the origin, from time 0 on."""
        return self._saw_at(0, Ones())

    def correlator(self, times: list[sympy.Expr], connected: bool) -> sympy.Expr:
        """Return ⟨b_t₁ b_t₂ ⋯⟩, or the joint cumulant."""
        if not times:
            return sympy.S.Zero if connected else sympy.S.One
        if not self.has_slots and all(time.is_Integer for time in times):
            return self._by_influences([(int(t) % 2, t) for t in times], connected)
        if len(times) > 1:
            return self._on(self.saw, times, connected)
        value = by_parity(times, lambda r, half: self._term(r[0], half[0], Ones()))
        return ranged(self.start.process.function(value), times[0].free_symbols)

    def moment(self, points: Sequence[SiteAndTime]) -> sympy.Expr:
        """Return the mean of the product of s at the points (x, t)."""
        later = [(x, t) for x, t in points if t != 0] or list(points)
        saws = {x - x % 2 for x, _ in later}
        if self.has_slots and len(saws) == 1:
            return self._on_one_saw(later, Ones(x for x, t in points if (x, t) not in later))
        if not all(t.is_Integer for _, t in points):
            self.require_slots()
            raise OutOfReach(
                "at a symbolic time, the points after time 0 must lie on one even site and the "
                "next. Give numbers for the times."
            )
        return self._by_influences(list(points))

    def chance(self, bits: whole_times.Bits) -> Scalar:
        """Return the probability that some points hold given bits, by the influences."""
        record.note(quench_steps.of_influences(self.rule.number))
        return whole_times.chance(self.rule, self.start, bits)

    def letters(self, x: int) -> Letters:
        """Return the densities in the cells of site x."""
        return self._letters(x, Ones())

    def note_density(self, x: int) -> None:
        """Tell `explain` the recurrence of the density on site x."""
        record.note(quench_steps.of_the_saw(self.start))
        record.note(quench_steps.of_letters(self.start, self.letters(x), x))

    def _by_influences(self, points: list[SiteAndTime], connected: bool = False) -> sympy.Expr:
        def moment(chosen: list[SiteAndTime]) -> Scalar:
            return self.chance({(x, int(t)): 1 for x, t in chosen})

        if not connected:
            return self.start.process.to_sympy(moment(points))
        limits.require(len(points), limits.CUMULANT_POINTS, "The number of times", "Use fewer.")
        return self.start.process.to_sympy(joint_cumulant(moment, points, centred=False))

    def _on_one_saw(self, points: list[SiteAndTime], ones: Ones) -> sympy.Expr:
        (x, t), site = points[0], points[0][0] - points[0][0] % 2
        farthest = (
            limits.CLOSED_DISTANCE_IN_SYMBOLS if self.field.symbolic else limits.CLOSED_DISTANCE
        )
        if not self.start.is_wall:  # all even sites are alike
            x, site, ones = x % 2, 0, Ones(y - site for y in ones)
        elif len(points) == 1 and not ones and t.is_Integer and abs(x) > limits.DISTANCE:
            if abs(x) > t:  # the wall lies outside the light cone
                return LatticeMeans(self.start.half(x), self.rule).moment(points)
            if abs(x) > farthest:
                return self.start.process.to_sympy(ONE - wall_profile.zeros(self.start, int(t))[x])
        distance = max(map(abs, [site, *ones]))
        limits.require(distance, farthest, "The distance |x|", "Use a smaller one.")

        def of_one(parities: Indices, halves: Sequence[sympy.Expr]) -> sympy.Expr:
            return self._term(x, halves[0] + (0 if x % 2 else parities[0]), ones)

        def of_several(parities: Indices, _: Sequence[sympy.Expr]) -> sympy.Expr:
            letters = [t + (x + r) % 2 for (x, t), r in zip(points, parities)]
            return self._on(self._saw_at(site, ones), letters, False)

        if len(points) > 1:
            return by_parity([t for _, t in points], of_several)
        return ranged(self.start.process.function(by_parity([t], of_one)), t.free_symbols)

    def _term(self, x: int, m: sympy.Expr, ones: Ones) -> sympy.Expr:
        """Return the density in the m-th cell of site x: at the time 2m, or 2m + 1 if x is odd."""
        letters = self._letters(x, ones)
        if m.is_Integer and not ones:
            self.note_density(x)
        else:
            record.note(quench_steps.of_the_saw(self.start))
        if m.is_Integer:
            return self.field.to_sympy(letters.term(int(m)))
        return closed_form(self.field, lambda at: letters.term(at[0]), [m], letters.recurrence)

    def _letters_at(self, x: int, ones: Ones) -> Letters:
        self.require_slots()
        return Letters(self.field, saw_at(self.start.with_ones(ones), x - x % 2), x % 2)

    def _saw_at(self, site: int, ones: Ones) -> Process:
        self.require_slots()
        whole, saw = self.start.process, saw_at(self.start.with_ones(ones), site)
        if max(saw.dimensions) <= _WORTH_MINIMISING:
            saw = saw.minimal()
        return Process(whole.field, saw, whole.stand_ins, whole.source, is_stationary=False)

    def _on(self, saw: Process, times: list[sympy.Expr], connected: bool) -> sympy.Expr:
        record.note(quench_steps.of_the_saw(self.start))
        value = correlations.correlator(saw, times, [_OCCUPIED] * len(times), connected)
        return ranged(value, sympy.Tuple(*times).free_symbols)
