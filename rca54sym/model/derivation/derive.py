"""Deriving the time state of any stationary state, and correlations in space and time, from the dynamics."""

from collections.abc import Sequence
from itertools import islice
from typing import Any

import sympy

from rca54sym import limits
from rca54sym.errors import DimensionExceeded
from rca54sym.exact import linear
from rca54sym.exact.automaton import Automaton
from rca54sym.exact.field import Field
from rca54sym.exact.indices import by_parity
from rca54sym.exact.polynomial import ONE
from rca54sym.exact.sequence import LinearSequence
from rca54sym.exact.walk import Walk
from rca54sym.model.derivation.certificate import Certificate
from rca54sym.model.derivation.influence import Half, guess, hankel_rank
from rca54sym.model.dynamics import Rule, changed_word
from rca54sym.model.inputs import as_count, as_time, shown
from rca54sym.model.space_state import SpaceState
from rca54sym.model.time_state import TimeState
from rca54sym.progress import progress
from rca54sym.symbolic.closed_form import Indices, closed_form
from rca54sym.symbolic.roots import lambdifiable


def derive_time_state(rule: int | Rule, state: SpaceState, max_dimension: int = 32) -> TimeState:
    """Return the smallest time state of `state` under `rule`, with a certificate for words of every length.

    Raises `DimensionExceeded`, which carries a proved `lower_bound`, if there is none within `max_dimension`.

    >>> derived = derive_time_state(54, Equilibrium())
    >>> derived.A == Equilibrium().time_state().A
    True
    """
    rule = rule if isinstance(rule, Rule) else Rule(rule)
    field, chain = _stationary_chain(rule, state)
    return _derive(rule, field, chain, max_dimension)[0]._time_state(state.process.stand_ins)


def space_time_correlator(
    state: SpaceState,
    x: int,
    t: Any,
    *,
    rule: int | Rule = 54,
    connected: bool = False,
    max_dimension: int = 32,
) -> sympy.Expr:
    """Return ⟨s₀⁰ s_xᵗ⟩, or with `connected` the covariance: exact at an integer t, in closed form at a symbolic one.

    >>> space_time_correlator(Equilibrium(p_l="1/2", p_r="1/2"), 3, 4, connected=True)
    1/64
    """
    rule, time = rule if isinstance(rule, Rule) else Rule(rule), as_time(t)
    distance = abs(as_count(x, "x", -(10**100)))
    limits.require(distance, limits.DISTANCE, "The distance |x|", "Use a smaller one.")
    field, chain = _stationary_chain(rule, state)
    if time.free_symbols & set(field.generators):
        raise ValueError(
            f"the time {time} holds a parameter of the state. Use another symbol for it."
        )
    sides = list(zip(Half.both(rule, chain), _derive(rule, field, chain, max_dimension)[1:]))
    (near_half, near), (far_half, far) = sides if x > 0 else sides[::-1]
    # One half grows over site 0, which must start occupied, up to site x. The other ends just beyond x.
    near = near_half.absorb(near, 1) if near_half.parity == 0 else near
    for site in progress(range(distance + 1), "sites"):
        near = near_half.absorb(near, site % 2, (0, 1) if site else (1,))
    far = far_half.absorb(far, 1 - far_half.parity) if far_half.parity == x % 2 else far
    bond = near.times(far).minimal()
    bond, chain = (bond.later(), chain) if x % 2 else (bond, chain.later())
    occupied = linear.apply(bond.finals[1], linear.transpose(bond.steps[0][1]))
    final = linear.combine(
        [(ONE, occupied), (-chain.weight([1]) * int(bool(connected)), bond.finals[0])]
    )
    values = LinearSequence(field, bond.starts[0], bond.transfer(), final)

    def form(parities: Indices, halves: Sequence[sympy.Expr]) -> sympy.Expr:
        updates = halves[0] + (0 if x % 2 else parities[0])  # an even site moves first
        if updates.is_Integer:
            return field.to_sympy(values.term(int(updates)))
        return closed_form(
            field, lambda point: values.early(point[0]), [updates], values.recurrence
        )

    return lambdifiable(state.process.restored(by_parity([time], form)))


def _stationary_chain(rule: Rule, state: SpaceState) -> tuple[Field, Automaton]:
    if not isinstance(state, SpaceState):
        raise TypeError(f"state must be an Equilibrium or a ChainState, but is {shown(state)}.")
    field, chain = state.process.field, state.process.automaton
    if changed := changed_word(rule, chain):
        before, after = (shown(state.process.to_sympy(q)) for q in changed[1:])
        raise ValueError(
            f"the state is not stationary under rule {rule.number}: in one period, the probability of the word "
            f"{''.join(map(str, changed[0]))} (from an odd site on) changes from {before} to {after}."
        )
    return field, chain.trimmed()


def _derive(
    rule: Rule, field: Field, chain: Automaton, max_dimension: int
) -> tuple[Certificate, Automaton, Automaton]:
    """Return a certificate that has passed its check, and the two influences that it proves."""
    limits.require(
        as_count(max_dimension, "max_dimension", 1),
        limits.MAX_DIMENSION,
        "max_dimension",
        "Use a smaller one.",
    )
    lengths = _search(rule, field, chain, max_dimension)
    left, right = (
        guess(
            next(islice(progress(half.sweep(), "exact sweep", length // 2), length // 2 - 1, None))
        )
        for half, length in zip(Half.both(rule, chain), lengths)
    )
    certificate = Certificate._of(
        rule.number, field, chain, left, right, _predictive_basis(left.times(right).minimal())
    )
    if flaw := certificate.flaw():
        raise ArithmeticError(
            f"the time state that was found fails its proof ({flaw}). Please report this."
        )
    return certificate, left, right


def _search(rule: Rule, field: Field, chain: Automaton, max_dimension: int) -> list[int]:
    """Find, modulo a prime, how long the words must be from which each influence can be guessed."""
    residue = field.residues()
    prime = residue(ONE).modulus()
    halves = Half.both(rule, chain.map(residue))
    found: dict[int, tuple[int, Automaton]] = {}
    ranks, bound = [0, 0], 1
    lengths = progress(range(2, limits.SEARCH_LETTERS + 1, 2), "word length")
    for length, *sweeps in zip(lengths, *(half.sweep() for half in halves)):
        for side, (half, influence) in enumerate(zip(halves, sweeps)):
            settled, ranks[side] = (
                max(influence.dimensions) == ranks[side],
                max(influence.dimensions),
            )
            if settled and side not in found and half.is_fixed_point(candidate := guess(influence)):
                found[side] = length, candidate
        if len(found) == 2:
            bound = max(found[0][1].times(found[1][1]).minimal().dimensions)
            if bound <= max_dimension:
                return [found[side][0] for side in (0, 1)]
        elif ranks[0] * ranks[1] > max_dimension or length == limits.SEARCH_LETTERS:
            bound = max(bound, hankel_rank(sweeps[0], sweeps[1], prime))
        if bound > max_dimension:
            raise DimensionExceeded(
                f"any time state of this state under rule {rule.number} has dimension at least {bound}, "
                f"which is past max_dimension = {max_dimension}. Raise that to search further.",
                bound,
            )
        if max(ranks) > limits.INFLUENCE_RANK:
            break
    raise DimensionExceeded(
        f"the search reached its limits (words of {limits.SEARCH_LETTERS} letters, influences of rank "
        f"{limits.INFLUENCE_RANK}) with no time state. It has dimension at least {bound}.",
        bound,
    )


def _predictive_basis(saw: Automaton) -> Automaton:
    """Change to a basis of predictions, each of which is the state given some past.

    If the long pasts give only as many predictions as there are dimensions, every entry is a probability.
    """
    walk = Walk(saw)
    nodes = walk.recurrent(2 * sum(saw.dimensions)) or []
    quiet = [
        n
        for n in nodes
        if not walk.nodes[n][0] and walk.step(n, 0)[0] and walk.step(walk.step(n, 0)[1], 0)[1] == n
    ]
    nodes = [*(walk.closure(quiet[0], len(nodes)) or [] if quiet else nodes), 0]
    bases = [linear.Basis(), linear.Basis()]
    chosen: list[list[linear.Vector]] = [[], []]
    for node in nodes:
        phase, vector = walk.nodes[node]
        if bases[phase].add(vector):
            chosen[phase].append(vector)
            nodes.extend(walk.successors(node))
    steps = [
        [
            {
                k: bases[1 - phase].express(linear.apply(v, matrix))
                for k, v in enumerate(chosen[phase])
            }
            for matrix in step
        ]
        for phase, step in enumerate(saw.steps)
    ]
    return Automaton(
        [bases[0].express(saw.starts[0])], steps, [dict.fromkeys(range(len(b)), ONE) for b in bases]
    )
