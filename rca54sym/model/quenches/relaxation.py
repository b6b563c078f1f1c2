"""How the saw of a start relaxes: its density in time, and the state that it tends to."""

from collections.abc import Iterator
from functools import cached_property
from itertools import islice

import sympy

from rca54sym import limits
from rca54sym.errors import Absent
from rca54sym.exact import linear, polynomial
from rca54sym.exact.automaton import Automaton
from rca54sym.exact.field import Field
from rca54sym.exact.linear_recurrence import Recurrence
from rca54sym.exact.polynomial import ONE, ZERO, Polynomial, Scalar
from rca54sym.exact.powers import (
    ROOT_ONE,
    Factors,
    characteristic_factors,
    expand,
    limit_weights,
    minimal_recurrence,
    needed_factors,
    orbit,
    with_more_zeros,
)
from rca54sym.model.derivation.basis import in_predictions
from rca54sym.model.derivation.certificate import product_of, time_state_of
from rca54sym.model.observables import decay, special
from rca54sym.model.observables.special import Finding
from rca54sym.model.process import Process
from rca54sym.model.quenches.slot_rows import saw_at
from rca54sym.model.start import Start
from rca54sym.model.time_state import TimeState
from rca54sym.progress import progress


class Letters:
    """The sequence m ↦ ⟨b₂ₘ⟩ or ⟨b₂ₘ₊₁⟩ on a saw. After `delay` terms it obeys a recurrence."""

    def __init__(self, field: Field, saw: Automaton, parity: int) -> None:
        saw = saw.later() if parity else saw
        self.field, self._row, self._step = field, saw.starts[0], saw.transfer()
        self._final = saw.before(0, 1)
        self._known: list[Scalar] = []
        self.delay, self._lasting = _transient(self._row, self._step)
        self.rows = max(saw.dimensions)

    @property
    def is_long(self) -> bool:
        """Whether its recurrence takes seconds to find."""
        return len(self._lasting) > limits.SAW_ROWS_IN_SYMBOLS

    def _early(self, m: int) -> Scalar:
        for _ in progress(range(len(self._known), m + 1), "times"):
            following = linear.apply(self._row, self._step)
            self._known.append(linear.dot(self._row, self._final))
            self._row = following
        return self._known[m]

    def term(self, m: int) -> Scalar:
        """Return the term at m, however large."""
        if m <= self.delay + 2 * len(self._lasting):
            return self._early(m)
        return self.tail.term(self.field, m - self.delay)

    @cached_property
    def roots(self) -> Factors:
        """The shortest recurrence of the terms from `delay` on: its polynomial, factored."""
        _require_room(self.field, len(self._lasting))
        factors = characteristic_factors(self.field, self._step, self._lasting)
        return needed_factors(factors, lambda m: self._early(self.delay + m))

    @cached_property
    def tail(self) -> Recurrence:
        """The terms from `delay` on."""
        f = expand(self.roots)
        return Recurrence(f, [self._early(self.delay + m) for m in range(len(f) - 1)])

    @property
    def recurrence(self) -> Factors:
        """That of all terms. Each one before the tail adds a root at zero."""
        return with_more_zeros(self.roots, self.delay)


def _require_room(field: Field, states: int) -> None:
    most = limits.SAW_ROWS_IN_SYMBOLS if field.symbolic else limits.SAW_ROWS
    remedy = "Ask for early times, or use a smaller state or numbers for its symbols."
    limits.require(states, most, "For late times, the size of the saw's matrices", remedy)


def _transient(row: linear.Vector, step: linear.Matrix) -> tuple[int, list[linear.Label]]:
    """Return the steps that a row takes to leave the states that no cycle leads to.

    The other states come second.
    """
    entering = dict.fromkeys(linear.reachable(row, step), 0)
    for state in entering:
        for target in step[state]:
            entering[target] += 1
    layer, count = [state for state, ways in entering.items() if not ways], 0
    while layer:
        following = []
        for target in (target for state in layer for target in step[state]):
            entering[target] -= 1
            if not entering[target]:
                following.append(target)
        layer, count = following, count + 1
    return count, [state for state, ways in entering.items() if ways]


def rate(start: Start, letters: Letters) -> sympy.Expr:
    """Return γ, where the `letters` of site 0 tend to their limit as e^(−γt)."""
    late_letter(start, letters)  # which refuses if there is no limit
    return decay.decay_of(start.process, _seen_roots).rate


def late_letter(start: Start, letters: Letters) -> Scalar:
    """Return the limit of ⟨b_t⟩, over the times of one parity."""
    weights = _to_the_limit(start.process, letters.roots, letters.rows, "the density at the origin")
    return sum((c * letters.tail.early(m) for m, c in enumerate(weights)), ZERO)


def _seen_roots(process: Process) -> Finding:
    """Return the polynomial of the roots in the density, other than 1, and when one drops out."""
    letters = Letters(process.field, saw_at(Start(process)), 0)
    factors = [f for f, _ in letters.roots if f[0] and f != ROOT_ONE]
    series = letters.tail.generating_function
    doubts = [[special.unseen(process.field, series, f)] for f in factors if process.parameters]
    return Finding(expand([(f, 1) for f in factors]), doubts)


def late_state(process: Process, size: int) -> TimeState:
    """Return the limit of the saw's `process`, seen from ever later even times on.

    Before they were minimised, its matrices had this `size`.
    """
    saw = process.automaton
    _require_room(process.field, max(saw.dimensions))
    rows = orbit(saw.starts[0], saw.transfer())
    roots = minimal_recurrence(process.transfer_polynomial, rows)
    weights = _to_the_limit(process, roots, size, "the saw")
    limit = linear.combine((c, rows(m)) for m, c in enumerate(weights))
    late = in_predictions(Automaton([limit], saw.steps, saw.finals).minimal(), process.field)
    return time_state_of(product_of(process.field, late), process.stand_ins)


def _to_the_limit(process: Process, roots: Factors, size: int, what: str) -> Polynomial:
    """Return the c with which a₀, a₁, … tend to Σ cₘaₘ, given the `roots` of their recurrence.

    All parts but the constant one die out, unless a root has modulus 1. The matrices come from
    non-negative ones of this `size` with bounded powers, so that is a root of unity, of order at
    most that size.
    """
    for f in (f for f, _ in roots if f != ROOT_ONE):
        if f[0] * f[0] - ONE or any(process.to_sympy(c).free_symbols for c in f):
            continue
        for order, power in enumerate(islice(_powers_of_x(f), size), 1):
            if power == [ONE]:
                raise Absent(
                    f"{what} has no limit: a part of it repeats every {2 * order} time steps for "
                    "ever, as after a periodic start. Ask for the density at a symbolic time."
                )
    return limit_weights(roots)


def _powers_of_x(modulus: Polynomial) -> Iterator[Polynomial]:
    """Yield x, x², … modulo a polynomial."""
    power = [ONE]
    while True:
        power = polynomial.divide([ZERO, *power], modulus)[1]
        yield power
