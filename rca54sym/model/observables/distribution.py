"""The distribution of a waiting time: its probabilities, generating function and moments."""

from collections.abc import Callable, Iterator
from functools import cached_property
from math import factorial
from typing import Any

import sympy

from rca54sym import limits, symbols
from rca54sym.exact import polynomial
from rca54sym.exact.polynomial import ONE, ZERO, Polynomial, Scalar
from rca54sym.exact.sequence import LinearSequence
from rca54sym.model.immutable import Immutable
from rca54sym.model.inputs import Parameter, as_count, as_word, exact
from rca54sym.model.observables import shared_steps, special, waiting_times
from rca54sym.model.observables.special import Doubt, Finding
from rca54sym.model.observables.waiting_times import Waiting
from rca54sym.model.process import Process
from rca54sym.printing.display import Displayed, Equation
from rca54sym.record import Draft
from rca54sym.symbolic.closed_form import sequence_at
from rca54sym.symbolic.ranged import ranged

Origin = tuple[Callable[..., Any], tuple[Any, ...]]
_TITLES = {"E": "exchange time", "P": "persistence time"}


class Distribution(Immutable, Displayed):
    """The distribution of a waiting time T = 1, 2, ….

    If the event may never come, its moments are infinite.

    >>> from rca54sym import Equilibrium
    >>> Equilibrium().time_state().exchange_time.mean
    2/(p_l + p_r)
    """

    def __init__(self, process: Process, name: str, recipe: Origin | None = None) -> None:
        """`name` is "E", "P" or a word. `recipe` makes this object again from its time state."""
        self._process, self._name, self._made_by = process, name, recipe
        self._waiting = _waiting(process, name)

    def _recipe(self) -> Origin:
        return self._made_by or (Distribution, (self._process, self._name))

    def __repr__(self) -> str:
        return f"<Distribution of the {_TITLES.get(self._name, 'waiting time for ' + self._name)}>"

    def shown_equations(self) -> list[Equation]:
        name = rf"\mathrm{{{self._name}}}"
        time = sympy.Symbol("tau" if symbols.t in self._process.parameters else "t", positive=True)
        return [
            (rf"p_{{{name}}}({sympy.latex(time)})", self.pmf(time)),
            (rf"\langle t_{{{name}}} \rangle", self.mean),
        ]

    @cached_property
    def sequence(self) -> LinearSequence:
        """The probabilities of T = 0, 1, 2, …, in the form that the package computes with."""
        weights, norm = self._waiting
        return weights if norm == 1 else weights.scaled(ONE / norm)

    def pmf(self, t: Any) -> sympy.Expr:
        """Return the probability that T = t: exact at an integer, else in closed form."""
        time = self._process.time(t)
        shared_steps.note(self._process, self._pmf_steps(time))
        formula = self._process.function(sequence_at(self.sequence, time))
        formula = ranged(formula, time.free_symbols)
        return special.with_cases(self._other_norms, lambda there: self._at(there).pmf(t), formula)

    def generating_function(self, z: Parameter) -> sympy.Expr:
        """Return ⟨z^T⟩, a rational function of z."""
        formula = self._process.quotient(*self.sequence.generating_function, exact(z, "z", None))
        return special.with_cases(
            self._other_norms, lambda there: self._at(there).generating_function(z), formula
        )

    def moment(self, k: int) -> sympy.Expr:
        """Return ⟨Tᵏ⟩."""
        limits.require(
            as_count(k, "k"), limits.ORDER, "The order of the moment", "Use `generating_function`."
        )
        return self._of_moments(k, lambda moments: moments[k]) if k else sympy.S.One

    @cached_property
    def mean(self) -> sympy.Expr:
        """⟨T⟩."""
        shared_steps.note(self._process, self._mean_steps())
        return self.moment(1)

    @cached_property
    def variance(self) -> sympy.Expr:
        """⟨T²⟩ − ⟨T⟩²."""
        return self._of_moments(2, lambda moments: moments[2] - moments[1] ** 2)

    def _at(self, process: Process) -> "Distribution":
        return Distribution(process, self._name)

    def _of_moments(self, order: int, function: Callable[[Polynomial], Scalar]) -> sympy.Expr:
        """Return a function of the moments up to `order`, read off ⟨e^(sT)⟩ = Σ ⟨Tᵏ⟩ sᵏ/k!."""

        def analyse(waiting: Waiting) -> Finding:
            if waiting.weights.total != waiting.norm:
                return Finding([], [])
            top, bottom = (
                polynomial.at_exponential(f, order + 1) for f in waiting.weights.generating_function
            )
            series = polynomial.series(top, bottom, order + 1)
            moments = [c * factorial(k) / waiting.norm for k, c in enumerate(series)]
            return Finding([function(moments)], [_endless(waiting)])

        general = analyse(self._waiting)
        if not general.numbers:
            # The event may never come. Where it is sure to come after all, the moments are finite.
            missing = self._waiting.weights.total - self._waiting.norm
            general = Finding([], [[missing], _endless(self._waiting)])
        cases = self._special_cases(general, analyse)
        formula = self._process.to_sympy(general.numbers[0]) if general.numbers else sympy.oo
        return special.with_cases(
            cases, lambda there: self._at(there)._of_moments(order, function), formula
        )

    @cached_property
    def _other_norms(self) -> list[special.Special]:
        """Where some runs of zeros never end, the persistence time has another norm.

        In a stationary state a run that follows a one always ends, so the exchange time has not.
        """

        def analyse(waiting: Waiting) -> Finding:
            return Finding([waiting.norm], [_endless(waiting)])

        return self._special_cases(analyse(self._waiting), analyse) if self._name == "P" else []

    def _special_cases(
        self, general: Finding, analyse: Callable[[Waiting], Finding]
    ) -> list[special.Special]:
        def analyse_process(process: Process) -> Finding | None:
            try:
                return analyse(_waiting(process, self._name))
            except ValueError:  # nothing to wait for
                return None

        return special.special_cases(self._process, general, analyse_process)

    def _called(self, t: sympy.Expr) -> str:
        """Return the probability that T = t, in the language of `check`."""
        return f"p_{self._name}({t})" if self._name in _TITLES else f"wait({self._name}, {t})"

    def _pmf_steps(self, t: sympy.Expr) -> Iterator[Draft]:
        yield from waiting_times.weight_steps(self._process, self._name, self._waiting)
        if t.is_Integer and self._name in _TITLES:
            weight = self._waiting.weights.term(int(t))
            yield shared_steps.value(
                self._process, "At this time the configurations weigh", f"$w({t})", weight
            )
        elif t.is_Integer:
            yield from shared_steps.of_sequence(self._process, self._called, self.sequence)

    def _mean_steps(self) -> Iterator[Draft]:
        term, mean = self._called(shared_steps.T), f"t_{self._name}"
        yield Draft("By definition,", f"{mean} = sum($t*{term}, $t, 1, oo)", key=True)
        yield from waiting_times.weight_steps(self._process, self._name, self._waiting)
        yield from shared_steps.of_sequence(self._process, self._called, self.sequence, 1)
        yield from shared_steps.generating(self._process, term, self.sequence, 1)
        yield Draft(
            "No term is negative, so by Abel's theorem the mean is the slope at 1.",
            f"{mean} = limit(diff($G($z), $z), $z, 1)",
        )


def _waiting(process: Process, name: str) -> Waiting:
    if name == "E":
        return waiting_times.exchange(process)
    if name == "P":
        return waiting_times.persistence(process)
    return waiting_times.first_passage(process, as_word(name))


def _endless(waiting: Waiting) -> Doubt:
    """Return what vanishes where the weights stop decaying: the recurrence has the root 1."""
    return [sum(waiting.weights.generating_function[1], ZERO)]
