"""The time state of any stationary state, and its correlations in space and time, from the rule."""

from collections.abc import Sequence
from typing import NamedTuple

import sympy

from rca54sym import limits
from rca54sym.errors import DimensionExceeded
from rca54sym.exact import linear
from rca54sym.exact.automaton import Automaton
from rca54sym.exact.polynomial import ONE
from rca54sym.exact.sequence import LinearSequence
from rca54sym.model.derivation import search, whole_times
from rca54sym.model.derivation.basis import in_predictions
from rca54sym.model.derivation.certificate import Certificate, product_of, time_state_of
from rca54sym.model.derivation.influence import Half
from rca54sym.model.dynamics import Rule
from rca54sym.model.inputs import Parameter, as_count, as_time, shown
from rca54sym.model.process import Process
from rca54sym.model.space_state import SpaceState, change_under
from rca54sym.model.spacetime.correlation import two_points
from rca54sym.model.spacetime.methods import InSpaceAndTime
from rca54sym.model.start import Start
from rca54sym.model.time_state import TimeState
from rca54sym.progress import progress
from rca54sym.symbolic.cases import by_parity
from rca54sym.symbolic.closed_form import Indices, closed_form
from rca54sym.symbolic.roots import lambdifiable

_USUAL_DIMENSION = 32
_STILL = 12  # letters


class Proved(NamedTuple):
    """A certificate that has passed its check, and the influences that it proves."""

    certificate: Certificate
    left: Automaton
    right: Automaton


def derive_time_state(
    rule: int | Rule, state: SpaceState, max_dimension: int = _USUAL_DIMENSION
) -> TimeState:
    """Return the smallest time state of `state` under `rule`, proved for words of every length.

    If there is none within `max_dimension`, raise `DimensionExceeded` with a proved `lower_bound`.

    >>> from rca54sym import Equilibrium
    >>> derived = derive_time_state(54, Equilibrium())
    >>> derived.A == Equilibrium().time_state().A
    True
    """
    rule = rule if isinstance(rule, Rule) else Rule(rule)
    process = _stationary(rule, state)
    certificate = _derive(rule, process, max_dimension).certificate
    return time_state_of(certificate.saw, process.stand_ins, certificate)


def needed_dimensions(rule: Rule, state: SpaceState, until: int) -> dict[int, int]:
    """Return {n: a proved lower bound on the dimension of any time state for words of n letters}.

    The lengths go on until the bound reaches `until`, or has stood still for long. There are none
    if the weights may obey relations that the field does not know.
    """
    process, needed = state.process, dict[int, int]()
    if process.field.guard or process.stand_ins:
        return needed
    for length, bound in search.growth(rule, process.field, process.automaton.trimmed()):
        needed[length] = bound
        if bound >= until or bound == needed.get(length - _STILL):
            break
    return needed


def space_time_correlator(
    state: SpaceState,
    x: int,
    t: Parameter,
    *,
    rule: int | Rule = 54,
    connected: bool = False,
    max_dimension: int = _USUAL_DIMENSION,
) -> sympy.Expr:
    """Return ⟨s₀⁰ s_xᵗ⟩, or with `connected` the covariance. A symbolic t gives a closed form.

    The paper's state under Rule 54 takes the short way of `Equilibrium.correlation`. A whole time
    has its value even if there is no time state within `max_dimension`.

    >>> from rca54sym import Equilibrium
    >>> space_time_correlator(Equilibrium(p_l="1/2", p_r="1/2"), 3, 4, connected=True)
    1/64
    """
    rule = rule if isinstance(rule, Rule) else Rule(rule)
    if rule == Rule() and isinstance(state, InSpaceAndTime) and state.tiling.is_independent:
        as_count(max_dimension, "max_dimension", 1)
        site, time = sympy.Integer(as_count(x, "x", -(10**100))), state.process.time(t)
        return two_points(state.tiling, site, time, connected)
    try:
        return by_influences(state, x, t, rule, connected, max_dimension)
    except DimensionExceeded:
        if not as_time(t).is_Integer:
            raise
    return _at_a_whole_time(state, int(x), int(t), rule, connected)


def _at_a_whole_time(state: SpaceState, x: int, t: int, rule: Rule, connected: bool) -> sympy.Expr:
    """Return `space_time_correlator` where no time state was found."""
    start = Start(state.process)
    value = whole_times.chance(rule, start, {(0, 0): 1, (x, t): 1})
    if connected:
        first, second = (whole_times.chance(rule, start, {point: 1}) for point in ((0, 0), (x, t)))
        value -= first * second
    return state.process.to_sympy(value)


def by_influences(
    state: SpaceState,
    x: int,
    t: Parameter,
    rule: Rule,
    connected: bool = False,
    max_dimension: int = _USUAL_DIMENSION,
) -> sympy.Expr:
    """Return `space_time_correlator` in a way that serves any state and any rule.

    The sites from 0 to x are kept between the two influences. This gives the word at the cut next
    to site x, jointly with s₀⁰ = 1. Its letters are summed over, up to the one that is s_xᵗ.
    """
    time, x = as_time(t), as_count(x, "x", -(10**100))
    limits.require(abs(x), limits.DISTANCE, "The distance |x|", "Use a smaller one.")
    process = _stationary(rule, state)
    field, chain = process.field, process.automaton
    meanings = [*field.generators, *dict(process.stand_ins).values()]
    if any(time.free_symbols & meaning.free_symbols for meaning in meanings):
        raise ValueError(
            f"the time {time} holds a parameter of the state. Use another symbol for it."
        )
    cut = _cut_beyond(x, Half.both(rule, chain), _derive(rule, process, max_dimension))
    cut = cut.later() if x % 2 else cut  # now site x shows the first letter
    final = cut.before(0, 1)
    if connected:
        density_at_x = (chain if x % 2 else chain.later()).weight([1])
        final = linear.combine([(ONE, final), (-density_at_x, cut.finals[0])])
    after_updates = LinearSequence(field, cut.starts[0], cut.transfer(), final)

    def form(parities: Indices, halves: Sequence[sympy.Expr]) -> sympy.Expr:
        updates = halves[0] + (0 if x % 2 else parities[0])  # an even site moves first
        if updates.is_Integer:
            return field.to_sympy(after_updates.term(int(updates)))
        return closed_form(
            field, lambda point: after_updates.early(point[0]), [updates], after_updates.recurrence
        )

    return lambdifiable(process.restored(by_parity([time], form)))


def _cut_beyond(x: int, halves: tuple[Half, Half], proved: Proved) -> Automaton:
    """Return w ↦ the probability that s₀⁰ = 1, and that the cut just beyond site x shows w."""
    sides = [(halves[0], proved.left), (halves[1], proved.right)]
    (near_half, near), (far_half, far) = sides if x > 0 else sides[::-1]
    # The near half must end on an odd site. It grows over site 0, and on to site x.
    if near_half.parity == 0:
        near = near_half.absorb(near, 1)
    for distance in progress(range(abs(x) + 1), "sites"):
        near = near_half.absorb(near, distance % 2, first_bits=(0, 1) if distance else (1,))
    if far_half.parity == x % 2:
        far = far_half.absorb(far, 1 - far_half.parity)
    return near.times(far).minimal()


def _stationary(rule: Rule, state: SpaceState) -> Process:
    """Return the state without its unused hidden states, if the rule leaves it unchanged."""
    if not isinstance(state, SpaceState):
        raise TypeError(f"state must be an Equilibrium or a ChainState, but is {shown(state)}.")
    process = state.process
    if change := change_under(rule, process):
        before, after = process.to_sympy(change.before), process.to_sympy(change.after)
        raise ValueError(
            f"the state is not stationary under rule {rule.number}: in one period, the probability "
            f"of the word {''.join(map(str, change.word))} (from an odd site on) changes from "
            f"{shown(before)} to {shown(after)}. For a state that changes, use `Quench`, or on the "
            "command line --quench."
        )
    return Process(process.field, process.automaton.trimmed(), process.stand_ins)


def _derive(rule: Rule, process: Process, max_dimension: int) -> Proved:
    """Find the influences, and prove them and their product."""
    max_dimension = as_count(max_dimension, "max_dimension", 1)
    limits.require(max_dimension, limits.MAX_DIMENSION, "max_dimension", "Use a smaller one.")
    field, chain = process.field, process.automaton
    if field.guard or process.stand_ins:
        left, right = _search_in_doubt(rule, process, max_dimension)
    else:
        left, right = search.find_influences(rule, field, chain, max_dimension)
    saw = in_predictions(left.times(right).minimal())
    parts = tuple(product_of(field, part) for part in (chain, left, right, saw))
    certificate = Certificate(rule.number, parts)
    if flaw := certificate.flaw():
        raise ArithmeticError(
            f"the time state that was found fails its proof ({flaw}). Please report this."
        )
    if process.stand_ins:
        certificate.require_smallest_at(process.stand_ins)
    if max(saw.dimensions) > max_dimension:
        raise search.too_large(rule, max(saw.dimensions), max_dimension)
    return Proved(certificate, left, right)


def _search_in_doubt(
    rule: Rule, process: Process, max_dimension: int
) -> tuple[Automaton, Automaton]:
    """Search where the weights may obey relations that the field does not know.

    A rank modulo a prime then proves nothing, and only a certificate gives a lower bound.
    So the search goes on to the usual dimension, even if less was allowed.
    """
    room = max(max_dimension, _USUAL_DIMENSION)
    try:
        return search.find_influences(rule, process.field, process.automaton, room)
    except DimensionExceeded:
        raise DimensionExceeded(
            f"no time state was found up to dimension {room}, and no lower bound is proved: the "
            "functions in the weights are not known to be independent. Give symbols in their "
            "place, or raise max_dimension.",
            1,
        ) from None
