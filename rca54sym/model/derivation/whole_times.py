"""The chance of given bits at given places and times, under any rule and from any start.

The influence of each half of the chain is carried up to a cut, on words that reach just as far
as the latest time. No time state need exist, but the influences then grow with that time.
"""

from collections.abc import Mapping
from dataclasses import replace

from rca54sym import limits
from rca54sym.exact import linear
from rca54sym.exact.automaton import Automaton
from rca54sym.exact.linear import Matrix
from rca54sym.exact.polynomial import ONE, Scalar
from rca54sym.model.derivation.influence import Half, of_no_letter, one_letter_longer
from rca54sym.model.dynamics import Rule
from rca54sym.model.spacetime.tiling import cell_time
from rca54sym.model.start import Start
from rca54sym.progress import progress

Bits = Mapping[tuple[int, int], int]
"""The bit that is asked for at each point (x, t), where t ≥ 0."""


def chance(rule: Rule, start: Start, bits: Bits) -> Scalar:
    """Return the probability that all these points hold their bits."""
    if not bits:
        return ONE
    first, last = min(x for x, _ in bits), max(x for x, _ in bits)
    _require_room(rule, start, last - first, max(t for _, t in bits))
    letters = max(cell_time(x, t) for x, t in bits) + 1
    cut = (first + last) // 2
    left = _influence(rule, start, range(first - letters + 1, cut + 1), letters, bits)
    right = _influence(rule, start, range(last + letters, cut, -1), letters, bits)
    return _contracted(left, right)


def _require_room(rule: Rule, start: Start, distance: int, time: int) -> None:
    limits.require(distance, limits.DISTANCE, "The distance of the points", "Use a smaller one.")
    if start.process.field.symbolic:
        latest, remedy = limits.WHOLE_TIME_IN_SYMBOLS, "Give numbers for the symbols."
    else:
        latest, remedy = limits.WHOLE_TIME, "Use an earlier one."
    limits.require(time, latest, f"Under rule {rule.number}, the time of this light cone", remedy)


def _influence(rule: Rule, start: Start, sites: range, letters: int, bits: Bits) -> Automaton:
    """Absorb the sites, from the far end on. Each of the first makes one more letter right."""
    behind = sites[0] - (sites.step > 0)  # the site after which the hidden state stands
    boundary = start.row(sites[0]) if sites.step > 0 else start.column(sites[0])
    influence = of_no_letter(boundary, start.size(behind))
    for site in progress(sites, "sites"):
        if influence.period <= letters:
            influence = one_letter_longer(influence, (site + 1) % 2)
        influence = _half_at(rule, start, site, sites.step).absorb(influence, site % 2)
        for (x, t), bit in bits.items():
            if x == site:
                influence = _showing(influence, cell_time(x, t), bit)
        rank, remedy = max(influence.dimensions), "Use an earlier time, or a smaller state."
        limits.require(rank, limits.INFLUENCE_RANK, "The rank of an influence", remedy)
    return influence


def _half_at(rule: Rule, start: Start, site: int, direction: int) -> Half:
    """Return a half that grows in this direction, and all of whose sites are like this one."""
    pair = [start.matrix(site, bit) for bit in (0, 1)]
    if direction > 0:
        return Half(rule.chi, site % 2, {}, [pair] * 2, [start.size(site)] * 2)
    pair = list(map(linear.transpose, pair))
    return Half(rule.mirrored_chi, site % 2, {}, [pair] * 2, [start.size(site - 1)] * 2)


def _showing(influence: Automaton, time: int, bit: int) -> Automaton:
    """Keep only the words that have this bit at this time."""
    steps = [list(step) for step in influence.steps]
    steps[time][1 - bit] = {state: {} for state in steps[time][bit]}
    return replace(influence, steps=steps)


def _contracted(left: Automaton, right: Automaton) -> Scalar:
    """Return Σ_w Σ_α F[α, w] G[α, w], with one index for the states of each influence."""
    both: Matrix = linear.multiply(
        linear.transpose(dict(enumerate(left.starts))), dict(enumerate(right.starts))
    )
    for on_left, on_right in zip(left.steps[:-1], right.steps[:-1]):
        terms = [
            linear.multiply(linear.transpose(F), linear.multiply(both, G))
            for F, G in zip(on_left, on_right)
        ]
        both = linear.weighted_sum([ONE, ONE], terms)
    return linear.dot(linear.apply(left.finals[-1], both), right.finals[-1])
