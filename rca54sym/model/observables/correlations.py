"""Multi-time correlators, Eqs. (42) and (47).

    ⟨a₁(b_t₁) a₂(b_t₂) ⋯⟩ = (L| â₁ 𝒯^((t₂ − t₁)/2) â₂ ⋯ |R),

where â is the matrix of the observable a. A gap between two times is a number or holds a symbol.
As a function of such an open gap, the moment obeys the recurrence of det(x − 𝒯), and so has a
closed form.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import cache, cmp_to_key
from itertools import pairwise
from math import comb
from typing import NamedTuple

import sympy

from rca54sym import limits, symbols
from rca54sym.exact.field import Field
from rca54sym.exact.indices import is_at_least
from rca54sym.exact.polynomial import Scalar
from rca54sym.exact.powers import CLOSED_FORM_REMEDY, Factors, with_more_zeros
from rca54sym.exact.tower import is_rational_function
from rca54sym.model.cumulants import joint_cumulant
from rca54sym.model.observables import shared_steps
from rca54sym.model.observables.history import History, Observable, RowSoFar
from rca54sym.model.process import Process
from rca54sym.progress import progress
from rca54sym.record import Draft
from rca54sym.symbolic.cases import by_parity
from rca54sym.symbolic.closed_form import Indices, closed_form

ValuePair = tuple[sympy.Expr, sympy.Expr]


class Event(NamedTuple):
    """An observable, and the time at which it is measured."""

    time: sympy.Expr
    observable: Observable


class Gap(NamedTuple):
    """The time from one event to the next: `steps`, and 2h more if it is open."""

    steps: int
    is_open: bool = False


def correlator(
    process: Process, times: list[sympy.Expr], observables: list[ValuePair], connected: bool
) -> sympy.Expr:
    """Return ⟨a₁(b_t₁) a₂(b_t₂) ⋯⟩, or if `connected` the joint cumulant.

    Each observable is its pair of values (a(0), a(1)).
    """
    if not times:
        return sympy.S.Zero if connected else sympy.S.One
    if connected:
        limits.require(
            len(times), limits.CUMULANT_TIMES, "The number of times in a cumulant", "Use fewer."
        )
    if process.is_stationary:
        shared_steps.note(process, _steps(process, times, connected))
    places = _placeholders(process, times, observables)
    pairs = [(places.get(a, a), places.get(b, b)) for a, b in observables]
    if extra := [a for pair in pairs for a in pair if not a.is_Rational]:
        process = process.extended(extra)
    field = process.field
    events = [Event(t, Observable(field(a), field(b))) for t, (a, b) in zip(times, pairs)]
    events.sort(key=lambda event: _in_order(event.time))
    result = _of_events(process, events, connected=connected and len(events) > 1)
    return process.function(result, {place: a for a, place in places.items()})


def _placeholders(
    process: Process, times: list[sympy.Expr], observables: list[ValuePair]
) -> dict[sympy.Expr, sympy.Symbol]:
    """Give a symbol to each value that does not belong in our field. It enters linearly."""
    indices = {x for time in times for x in time.free_symbols}
    places = {}
    for pair in observables:
        for a in pair:
            if a.is_Rational:
                continue
            if process.stand_ins or not is_rational_function(a) or a.free_symbols & indices:
                places[a] = sympy.Dummy()
    return places


@cmp_to_key
def _in_order(a: sympy.Expr, b: sympy.Expr) -> int:
    """Order two times, which must be in that order at all values of the symbols."""
    for sign, difference in ((1, a - b), (-1, b - a)):
        if is_at_least(difference):
            return sign * (difference != 0)
    raise ValueError(
        f"cannot tell the order of the times {a} and {b}, since their symbols run from 0. "
        "Write the later one as the earlier one plus a gap, as in (0, 2*m, 2*m + 2*n)."
    )


def _of_events(process: Process, events: list[Event], connected: bool) -> sympy.Expr:
    """Return the moment of events in order of time, or if `connected` their joint cumulant."""
    history, centred = History(process), connected and process.is_stationary

    def exact(chosen: list[Event]) -> Scalar:
        gaps = [Gap(int(gap)) for gap in _gaps(chosen)]
        return _moment(history, chosen, gaps, centred)(())

    def symbolic(chosen: list[Event]) -> sympy.Expr:
        return _closed_moment(history, chosen, centred, _recurrence(process))

    if not all(event.time.is_Integer for event in events):
        return joint_cumulant(symbolic, events, centred=centred) if connected else symbolic(events)
    _refuse_too_long(process.field, events)
    value = joint_cumulant(exact, events, centred=centred) if connected else exact(events)
    return process.field.to_sympy(value)


def _gaps(events: list[Event]) -> list[sympy.Expr]:
    """Return t₁, t₂ − t₁, t₃ − t₂, …."""
    times = [sympy.S.Zero, *(event.time for event in events)]
    return [later - earlier for earlier, later in pairwise(times)]


def _recurrence(process: Process) -> Factors:
    """Return x·det(x − 𝒯). The extra x allows for the gap zero, where the last letter counts."""
    return with_more_zeros(process.transfer_polynomial, 1)


def _refuse_too_long(field: Field, events: list[Event]) -> None:
    """Many short gaps give as long an answer as one long gap, which `advance` refuses itself."""
    if field.spare - len(field.relations) > 1:
        degree = sum(max(int(gap) - 2, 0) for gap in _gaps(events)[1:]) // 2
        limits.require(
            comb(degree + 2, 2),
            limits.ANSWER_TERMS,
            "The number of terms of the answer",
            CLOSED_FORM_REMEDY,
        )


def _moment(
    history: History, events: list[Event], gaps: list[Gap], centred: bool
) -> Callable[[Indices], Scalar]:
    """Return (h₁, h₂, …) ↦ (L| stretch₀ 𝒯^h₁ stretch₁ 𝒯^h₂ ⋯ |R), with one h for each open gap.

    `gaps[k]` comes before `events[k]`. A stretch is the run of events from one open gap to the
    next. With `centred`, each observable a is replaced by a − ⟨a⟩.
    """
    beginning = history.beginning[0]
    if history.is_stationary:  # then only the parity of the first time counts
        beginning, gaps = history.beginning[gaps[0].steps % 2], [Gap(0), *gaps[1:]]
    stretches: list[list[tuple[int, Observable]]] = [[]]
    for gap, event in zip(gaps, events):
        if gap.is_open:
            stretches.append([])
        stretches[-1].append((gap.steps, event.observable))

    @cache
    def row(halves: Indices) -> RowSoFar:
        """The product up to the end of the stretch that follows these open gaps."""
        reading = history.wait(row(halves[:-1]), 2 * halves[-1]) if halves else beginning
        for gap, observable in progress(stretches[len(halves)], "times"):
            reading = history.wait(reading, gap)
            if centred:
                observable = history.centred(reading.parity, observable)
            reading = history.observe(reading, observable)
        return reading

    return lambda halves: history.close(row(halves))


def _closed_moment(
    history: History, events: list[Event], centred: bool, recurrence: Factors
) -> sympy.Expr:
    """Return the moment in closed form, with a case for each parity of an open gap."""
    lengths = _gaps(events)
    unknown = [k for k, length in enumerate(lengths) if not length.is_Integer]
    limits.require(
        len(unknown), limits.SYMBOLIC_GAPS, "The number of symbolic gaps", "Give numbers for some."
    )

    def form(parities: Indices, halves: Sequence[sympy.Expr]) -> sympy.Expr:
        parity_of = dict(zip(unknown, parities))
        gaps = [
            Gap(parity_of[k], is_open=True) if k in parity_of else Gap(int(length))
            for k, length in enumerate(lengths)
        ]
        indices = [half for k, half in zip(unknown, halves) if k > 0 or not history.is_stationary]
        moment = _moment(history, events, gaps, centred)
        return closed_form(history.field, moment, indices, recurrence)

    return by_parity([lengths[k] for k in unknown], form)


def _steps(process: Process, times: list[sympy.Expr], connected: bool) -> Iterator[Draft]:
    """Write C(t) or corr(t₁, t₂, …) as a product of matrices, for each parity of the times."""
    for k, case in enumerate(_parity_cases(times)):
        product, conditions = _product(case)
        name = f"corr({', '.join(map(str, case))})"
        text = (
            "Put `A_1` or `A'_1` at each time that is measured. Between them, sum over the bits "
            "with powers of the transfer matrix `Tcal`"
        )
        if connected:
            means = [_product([time])[0] for time in case]
            name = f"C({case[1]})"
            product += f" - {means[0]}^2" if means[0] == means[1] else f" - {' '.join(means)}"
            text += ". Then subtract the product of the means"
        where = f" for {', '.join(conditions)}" if conditions else ""
        text = "At the other parity, likewise" if k else f"{text}."
        yield Draft(text, f"{name} = {product}{where}", key=True)
    yield shared_steps.transfer_matrix(process)
    yield from shared_steps.boundaries(process)
    if not all(time.is_Integer and time < 4 for time in times):
        yield shared_steps.determinant(process, "Tcal", process.transfer_polynomial)


def _parity_cases(times: list[sympy.Expr]) -> list[list[sympy.Expr]]:
    """Return the times with each symbol that decides a parity made even, and then odd."""
    odd = {x for time in times for x in time.free_symbols if time.coeff(x) % 2}
    if {x for time in times for x in time.free_symbols} == odd == {symbols.t}:
        half = {symbols.t: sympy.Symbol("$m")}
    else:
        half = {x: x for x in odd}
    shifts = (0, 1) if odd else (0,)
    return [[time.xreplace({x: 2 * half[x] + k for x in odd}) for time in times] for k in shifts]


def _product(times: list[sympy.Expr]) -> tuple[str, list[str]]:
    """Return ⟨b_t₁ b_t₂ ⋯⟩ as a product, and the conditions under which no exponent is negative."""
    summed, occupied = ["(A_0 + A_1)", "(A'_0 + A'_1)"], ["A_1", "A'_1"]

    def parity(time: sympy.Expr) -> int:
        return int(time.as_coeff_Add()[0] % 2)

    first, *later = sorted(set(times), key=_in_order)
    factors = ([summed[0]] if parity(first) else []) + [occupied[parity(first)]]
    conditions = []
    for before, time in pairwise([first, *later]):
        if time - before != 1:
            # From an even time, one letter is summed over before the next whole 𝒯 begins.
            head, tail = [summed[1]] * (1 - parity(before)), [summed[0]] if parity(time) else []
            power = sympy.expand((time - before - 1 - len(head) - len(tail)) / 2)
            exponent = power if power.is_Atom else f"({power})"
            written = {0: [], 1: ["Tcal"]}.get(power, [f"Tcal^{exponent}"])
            factors += [*head, *written, *tail]
            positive, lowest = power.as_coeff_Add()[::-1]
            if lowest < 0:
                conditions.append(f"{positive} >= {-lowest}")
        factors.append(occupied[parity(time)])
    return f"(L|{' '.join(factors)}|R)", conditions
