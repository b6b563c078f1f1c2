"""Multi-time correlators, Eqs. (42) and (47).

The state is multiplied by an automaton that remembers the last letter. An observable is then a diagonal
matrix, and the time between two observables is a power of one matrix, which may be the power zero.
"""

from collections.abc import Callable, Sequence
from functools import cache, cmp_to_key
from math import comb
from typing import Any

import sympy

from rca54sym import limits
from rca54sym.exact import linear
from rca54sym.exact.automaton import Automaton
from rca54sym.exact.field import Field
from rca54sym.exact.indices import by_parity, least
from rca54sym.exact.linear import Vector
from rca54sym.exact.polynomial import ONE, ZERO, Scalar
from rca54sym.exact.sequence import CLOSED_FORM_REMEDY, Factors, LinearSequence, advance
from rca54sym.progress import progress
from rca54sym.symbolic.closed_form import Indices, closed_form

Observable = tuple[Scalar, Scalar]
Event = tuple[sympy.Expr, Observable]
Reading = tuple[
    int, Vector, Scalar
]  # the parity of the last letter's time, a vector, and its denominator
OCCUPATION = ZERO, ONE


class History:
    """A time state whose states also hold the last letter read."""

    def __init__(self, field: Field, automaton: Automaton) -> None:
        self.field = field
        start = {(state, 0): weight for state, weight in automaton.starts[0].items()}
        self.automaton = Automaton.explore(
            [start],
            lambda phase, state, b: (
                ((target, b), w) for target, w in automaton.moves(phase, state[0], b)
            ),
            lambda phase, state: automaton.final(phase, state[0]),
        )
        self.once = [self.automaton.either(phase) for phase in (0, 1)]
        self.twice = [linear.multiply(self.once[phase], self.once[1 - phase]) for phase in (0, 1)]
        first = linear.apply(start, self.once[0])
        self.after = [first, linear.apply(first, self.once[1])]
        self.density = [self.close((p, observe(self.after[p], OCCUPATION), ONE)) for p in (0, 1)]

    def centred(self, parity: int, a: Observable) -> Observable:
        """Subtract from an observable its mean at times of this parity."""
        mean = a[0] + (a[1] - a[0]) * self.density[parity]
        return a[0] - mean, a[1] - mean

    def wait(self, reading: Reading, gap: int) -> Reading:
        """Sum over the next `gap` letters."""
        parity, vector, denominator = reading
        vector, more = advance(self.field, vector, self.twice[1 - parity], gap // 2)
        if gap % 2:
            parity, vector = 1 - parity, linear.apply(vector, self.once[1 - parity])
        return parity, vector, denominator * more

    def close(self, reading: Reading) -> Scalar:
        """Sum over all later letters."""
        parity, vector, denominator = reading
        return linear.dot(vector, self.automaton.finals[1 - parity]) / denominator

    def covariance(self, parities: Sequence[int]) -> LinearSequence:
        """Return t ↦ the covariance of two letters t apart, averaged over `parities` of the earlier one."""
        automata = []
        for parity in parities:
            phases = 1 - parity, parity
            start = observe(self.after[parity], self.centred(parity, OCCUPATION))
            finals = [observe(self.automaton.finals[phase], OCCUPATION) for phase in phases]
            automata.append(
                Automaton([start], [self.automaton.steps[phase] for phase in phases], finals)
            )
        return LinearSequence.by_length(self.field, automata).scaled(ONE / len(parities))


def observe(vector: Vector, a: Observable) -> Vector:
    """Multiply by the observable's value on the last letter."""
    return linear.collect((state, weight * a[state[1]]) for state, weight in vector.items())


def correlator(
    field: Field,
    automaton: Automaton,
    times: list[sympy.Expr],
    observables: list[Observable],
    connected: bool,
    factors: Factors | None,
) -> sympy.Expr:
    """Return a moment or a joint cumulant. `factors` is the transfer matrix's polynomial, if it is known."""
    if not times:
        return sympy.S.Zero if connected else sympy.S.One
    events = sorted(zip(times, observables), key=cmp_to_key(_compare))
    history, centre = History(field, automaton), connected and len(events) > 1
    if connected:
        limits.require(
            len(events), limits.CUMULANT_TIMES, "The number of times in a cumulant", "Use fewer."
        )
    if all(time.is_Integer for time in times):
        _refuse_too_long(field, events)

        def exact(chosen: list[Event]) -> Scalar:
            return _moment(history, chosen, _gaps(chosen), centre)(())

        return field.to_sympy(_cumulant(exact, events) if centre else exact(events))
    if factors is None:
        transfer = automaton.transfer()
        factors = field.factor(linear.characteristic_polynomial(transfer, list(transfer)))
    recurrence = [
        ([ZERO, ONE], 1 + sum(k for f, k in factors if not f[0])),
        *((f, k) for f, k in factors if f[0]),
    ]

    def symbolic(chosen: list[Event]) -> sympy.Expr:
        return _closed_moment(history, chosen, centre, recurrence)

    return _cumulant(symbolic, events) if centre else symbolic(events)


def _compare(first: Event, second: Event) -> int:
    a, b = first[0], second[0]
    for sign, difference in ((1, a - b), (-1, b - a)):
        lowest = least(difference)
        if lowest is not None and lowest >= 0:
            return sign * (difference != 0)
    raise ValueError(
        f"cannot tell the order of the times {a} and {b}, since their symbols run from 0. "
        "Write the later one as the earlier one plus a gap, as in (0, 2*m, 2*m + 2*n)."
    )


def _gaps(events: list[Event]) -> list[Any]:
    """Return the first time and then the gaps, with integers as `int`."""
    times = [time for time, _ in events]
    return [
        int(gap) if gap.is_Integer else gap for gap in (b - a for a, b in zip([0, *times], times))
    ]


def _refuse_too_long(field: Field, events: list[Event]) -> None:
    """Many short gaps add up to as long an answer as one long gap, which `advance` refuses by itself."""
    if field.spare - len(field.relations) > 1:
        terms = comb(sum(max(gap - 2, 0) for gap in _gaps(events)[1:]) // 2 + 2, 2)
        limits.require(
            terms, limits.ANSWER_TERMS, "The number of terms of the answer", CLOSED_FORM_REMEDY
        )


def _moment(
    history: History, events: list[Event], gaps: list[Any], centre: bool
) -> Callable[[Indices], Scalar]:
    """Return the moment as a function of the open gaps. An open gap is given as (its parity,) and gets 2h more."""
    stretches: list[list[tuple[int, Observable]]] = [[]]
    for gap, (_, a) in zip([0, *gaps[1:]], events):
        if isinstance(gap, tuple):
            stretches.append([])
        stretches[-1].append((gap[0] if isinstance(gap, tuple) else gap, a))

    @cache
    def read(point: Indices) -> Reading:
        first = gaps[0] % 2  # the state is stationary, so only the parity of the first time counts
        reading = (
            history.wait(read(point[:-1]), 2 * point[-1])
            if point
            else (first, history.after[first], ONE)
        )
        for gap, a in progress(stretches[len(point)], "times"):
            parity, vector, denominator = history.wait(reading, gap)
            reading = (
                parity,
                observe(vector, history.centred(parity, a) if centre else a),
                denominator,
            )
        return reading

    return lambda point: history.close(read(point))


def _closed_moment(
    history: History, events: list[Event], centre: bool, recurrence: Factors
) -> sympy.Expr:
    gaps = _gaps(events)
    unknown = [k for k, gap in enumerate(gaps) if not isinstance(gap, int)]
    limits.require(
        len(unknown), limits.SYMBOLIC_GAPS, "The number of symbolic gaps", "Give numbers for some."
    )

    def form(parities: Indices, halves: Sequence[sympy.Expr]) -> sympy.Expr:
        known = list(gaps)
        for k, parity in zip(unknown, parities):
            known[k] = (parity,) if k else parity
        indices = [half for k, half in zip(unknown, halves) if k]
        return closed_form(
            history.field, _moment(history, events, known, centre), indices, recurrence
        )

    return by_parity([gaps[k] for k in unknown], form)


def _cumulant(centred_moment: Callable[[list[Event]], Any], events: list[Event]) -> Any:
    """Return the joint cumulant from the moments of the centred observables. Sets of events are bit masks."""

    @cache
    def moment(mask: int) -> Any:
        return centred_moment([event for k, event in enumerate(events) if mask >> k & 1])

    @cache
    def cumulant(mask: int) -> Any:
        total, others = moment(mask), mask & mask - 1
        rest = others
        while rest:  # every way to split off a block that does not hold the first event
            if rest.bit_count() > 1 and (mask ^ rest).bit_count() > 1:
                total = total - cumulant(mask ^ rest) * moment(rest)
            rest = rest - 1 & others
        return total

    return cumulant(2 ** len(events) - 1)
