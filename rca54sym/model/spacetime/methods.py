"""What a state that is a tiling offers in space and time."""

from __future__ import annotations

import numbers
from collections.abc import Iterable
from functools import cached_property
from itertools import islice
from typing import Any, NamedTuple

import sympy

from rca54sym import limits, record, symbols
from rca54sym.exact.indices import is_index
from rca54sym.exact.polynomial import ONE, Scalar
from rca54sym.model.cumulants import joint_cumulant
from rca54sym.model.inputs import Parameter, exact, shown
from rca54sym.model.spacetime import correlation, structure, sum_rule, tiling_steps, transport
from rca54sym.model.spacetime.points import Cell, moment
from rca54sym.model.spacetime.tiling import Tiling, cell_time
from rca54sym.numeric import numerics
from rca54sym.symbolic.closed_form import solved
from rca54sym.symbolic.ranged import ranged
from rca54sym.symbolic.roots import lambdifiable


class SoundMode(NamedTuple):
    """A peak of C(x, t): a Gaussian around x = velocity · t, of variance variance_rate · t.

    `weight` is its part of the sum of C over the cells of one time.
    """

    velocity: sympy.Expr
    weight: sympy.Expr
    variance_rate: sympy.Expr


class SoundModes(NamedTuple):
    """The peak that moves left, whose velocity is negative, and the one that moves right."""

    left: SoundMode
    right: SoundMode


class SumRule(NamedTuple):
    """static = peaks + background.

    `static` is the sum of ⟨s₀ sₓ⟩ − ρ² over the even sites, from the state in space. `peaks` is the
    sum of the two weights, and `background` is ∫ S(0, ν) dν/2π without the peaks.
    """

    static: sympy.Expr
    peaks: sympy.Expr
    background: sympy.Expr


class InSpaceAndTime:
    """The methods of a state whose runs are a `tiling`: the paper's, and the soliton gas."""

    is_tiled = True

    @cached_property
    def tiling(self) -> Tiling:
        """The form that the package computes with in space and time."""
        raise NotImplementedError

    def correlation(self, x: Parameter, t: Parameter) -> sympy.Expr:
        """Return C(x, t) = ⟨s₀⁰ sₓᵗ⟩ − ρ².

        It is exact at any two integers, a closed form at a symbolic t, and a finite `Sum` at a
        symbolic x. The symbols m, n and t run from 0 on, and all others over all integers.

        >>> from rca54sym import Equilibrium, t, x
        >>> state = Equilibrium(p_l="1/3", p_r="2/7")
        >>> state.correlation(2, 4)
        247/10404
        >>> state.correlation(x, t).subs({x: 2, t: 4}).doit()
        247/10404
        """
        site, time = self._index(x, "x"), self._index(t, "t")
        record.note(tiling_steps.of_correlation(self.tiling, site, time))
        indices = site.free_symbols | time.free_symbols
        counts = set(filter(correlation.is_natural, indices))
        return ranged(correlation.correlation(self.tiling, site, time), counts, indices - counts)

    def profile(self, t: int) -> dict[int, sympy.Expr]:
        """Return {x: C(x, t)} for all x from −|t| to |t|.

        >>> from rca54sym import Equilibrium
        >>> Equilibrium(p_l="1/2", p_r="1/2").profile(2)
        {-2: 0, -1: 1/16, 0: -1/8, 1: 1/16, 2: 0}
        """
        tiling, time = self.tiling, _integer(t, "the time of a profile")
        if time < 0:
            later = self.profile(-time - 1)
            sites = range(time, -time + 1)
            return {x: later[-x] if -x in later else self.correlation(x, time) for x in sites}
        left, right = (correlation.profile(side, time) for side in (tiling.mirrored, tiling))
        values = map(tiling.process.to_sympy, [*left[:0:-1], *right])
        return dict(zip(range(-time, time + 1), values))

    def correlator(self, points: Iterable[tuple[int, int]], connected: bool = False) -> sympy.Expr:
        """Return the mean of the product of s at the points (x, t), or their joint cumulant.

        >>> from rca54sym import Equilibrium
        >>> Equilibrium(p_l="1/3", p_r="2/7").correlator([(0, 0), (1, 2), (-2, 3)])
        209/2499
        """
        tiling, cells = (
            self.tiling,
            _cells(points, limits.CUMULANT_POINTS if connected else limits.POINTS),
        )
        density = ONE - tiling.zeros

        def centred(chosen: list[Cell]) -> Scalar:
            if len(chosen) > 2:
                return moment(tiling, chosen, density)
            (x, t), (other_x, other_t) = chosen
            return correlation.exact(tiling, other_x - x, other_t - t)

        distinct = sorted(set(cells))
        if not cells:
            return sympy.Integer(not connected)
        if connected and len(cells) > 1:
            value = joint_cumulant(centred, cells, centred=True)
        elif len(distinct) == 2:
            value = centred(distinct) + density**2
        else:
            value = moment(tiling, distinct)
        return tiling.process.to_sympy(value)

    def structure_factor(self, k: Parameter = symbols.k, nu: Parameter = symbols.nu) -> sympy.Expr:
        """Return S(k, ν) = Σ C(x, t) e^(i(kx − νt)), summed over all x and t with x + t even.

        >>> from rca54sym import Equilibrium
        >>> Equilibrium(p_l="1/2", p_r="1/2").structure_factor(0, sympy.pi / 2)
        1/2
        """
        angles = _real(k, "k"), _real(nu, "nu")
        for angle, name in zip(angles, (symbols.k, symbols.nu)):
            if angle == name:
                self._require_unused(angle, name.name)
        record.note(tiling_steps.of_structure_factor(self.tiling))
        return lambdifiable(structure.structure_factor(self.tiling, *angles))

    @cached_property
    def sound_modes(self) -> SoundModes:
        """The two peaks of C(x, t) at late times, from the poles of the structure factor.

        >>> from rca54sym import Equilibrium
        >>> Equilibrium(p_l="1/2", p_r="1/2").sound_modes.right
        SoundMode(velocity=1/2, weight=1/64, variance_rate=1/8)
        """
        tiling = self.tiling
        left, right = structure.right_peak(tiling.mirrored), structure.right_peak(tiling)
        peaks = left._replace(velocity=-left.velocity), right
        return SoundModes(*(SoundMode(*map(tiling.process.to_sympy, peak)) for peak in peaks))

    def total_correlation(self, t: Parameter) -> sympy.Expr:
        """Return M(t), the sum of C(x, t) over all x with x + t even. It tends to the two weights.

        >>> from rca54sym import Equilibrium
        >>> [Equilibrium(p_l="1/2", p_r="1/2").total_correlation(t) for t in range(3)]
        [1/4, 0, -1/8]
        """
        process, sequence = self.tiling.process, sum_rule.total(self.tiling).recurrence
        field, time = process.field, process.time(t)
        record.note(tiling_steps.of_total(self.tiling))
        if time.is_Integer:
            return process.to_sympy(sequence.term(field, int(time)))
        value = process.function(solved(field, sequence, time))
        return ranged(value, time.free_symbols)

    @cached_property
    def sum_rule(self) -> SumRule:
        """How the static correlations are shared between the two peaks and the background.

        >>> from rca54sym import Equilibrium
        >>> Equilibrium(p_l="1/2", p_r="1/2").sum_rule
        SumRule(static=1/4, peaks=1/32, background=7/32)
        """
        tiling, process = self.tiling, self.tiling.process
        background = sum_rule.background(tiling).recurrence.first[0]
        static = sum_rule.static(process.field, process.automaton)
        return SumRule(*map(process.to_sympy, (static, sum_rule.weights(tiling), background)))

    @cached_property
    def movers(self) -> sympy.ImmutableMatrix:
        """The mean numbers of left and of right movers, for each pair of sites.

        >>> from rca54sym import Equilibrium
        >>> Equilibrium(p_l="1/3", p_r="2/7").movers.T
        Matrix([[11/34, 5/17]])
        """
        process = self.tiling.process
        return sympy.ImmutableMatrix([*map(process.to_sympy, transport.movers(process.automaton))])

    @cached_property
    def currents(self) -> sympy.ImmutableMatrix:
        """Their mean currents to the right, for each period of two time steps."""
        process = self.tiling.process
        means = transport.currents(process.automaton)
        return sympy.ImmutableMatrix([*map(process.to_sympy, means)])

    @cached_property
    def susceptibility(self) -> sympy.ImmutableMatrix:
        """The covariance of the two numbers of movers, for each pair of sites."""
        return transport.susceptibility(self.tiling)

    @cached_property
    def drude(self) -> sympy.ImmutableMatrix:
        """The Drude weights of the two currents, in the same units."""
        return transport.drude(self.tiling)

    def _index(self, value: Parameter, name: str) -> sympy.Expr:
        """Return a whole number, or a polynomial in symbols that stand for whole numbers."""
        if isinstance(value, bool) or not isinstance(value, sympy.Expr | numbers.Real):
            raise TypeError(f"{name} must be a whole number or a symbol, but is {shown(value)}.")
        index = sympy.expand(exact(value, name))
        if not is_index(index):
            raise ValueError(
                f"{name} must be a whole number, or a sum such as 2*m + 1, but is {shown(index)}."
            )
        self._require_unused(index, name)
        return index

    def _require_unused(self, argument: sympy.Expr, name: str) -> None:
        process = self.tiling.process
        if clash := argument.free_symbols & {*process.parameters, *dict(process.stand_ins)}:
            raise ValueError(
                f"{min(map(str, clash))} is a parameter of the state. "
                f"Use another symbol for {name}."
            )


def _integer(value: Any, name: str) -> int:
    if isinstance(value, bool) or not isinstance(value, numbers.Integral):
        raise TypeError(f"{name} must be a whole number, but is {shown(value)}.")
    return int(value)


def _real(value: Parameter, name: str) -> sympy.Expr:
    expr = exact(value, name, {s.name: s for s in (symbols.k, symbols.nu)})
    if expr.is_number and not numerics.is_real(expr, {}):
        raise ValueError(f"{name} must be real, but is {shown(expr)}.")
    return expr


def _cells(points: Iterable[tuple[int, int]], most: int) -> list[Cell]:
    """Return the cell of each of a user's points."""
    example = "such as [(0, 0), (1, 2)]"
    if not isinstance(points, Iterable) or isinstance(points, str):
        raise TypeError(f"points must be a list of pairs (x, t) {example}, but is {shown(points)}.")
    cells = []
    for point in islice(points, most + 1):
        pair = tuple(islice(point, 3)) if isinstance(point, Iterable) else ()
        if len(pair) != 2:
            raise TypeError(f"each point is a pair (x, t), {example}, but one is {shown(point)}.")
        x, t = _integer(pair[0], "the x of a point"), _integer(pair[1], "the t of a point")
        cells.append((x, cell_time(x, t)))
    limits.require(len(cells), most, "The number of points", "Use fewer.")
    return cells
