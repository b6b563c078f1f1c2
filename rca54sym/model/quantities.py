"""The table of everything that can be asked of a state by name.

`check`, `eval`, `explain` and `export` all read `QUANTITIES`, so an entry here is all that a new
observable needs beside the function that computes it.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from enum import Enum
from functools import partial
from itertools import combinations
from typing import Any, NamedTuple

import sympy

from rca54sym import record, symbols
from rca54sym.errors import OutOfReach
from rca54sym.model import facts
from rca54sym.model.facts import Fact
from rca54sym.model.quenches import quench_steps
from rca54sym.model.quenches.fronts import tilings
from rca54sym.model.slots import LEFT, RIGHT
from rca54sym.model.spacetime import transport
from rca54sym.model.spacetime.correlation import for_digits, lowered
from rca54sym.model.spacetime.tiling_steps import of_peak
from rca54sym.model.state import State, of_the_paper, quenched, tiled
from rca54sym.model.states.equilibrium import Equilibrium
from rca54sym.record import Draft, Step


class Argument(Enum):
    """What may stand in one place between the brackets."""

    TIME = "a time: a whole number from 0 on, or a sum such as 2m + 1"
    TIMES = "one time or more"
    SITE = "a site: any whole number, or a sum such as x + 1"
    REAL = "a real number or expression"
    ORDER = "a whole number from 1 on"
    WORD = "a word of bits, such as 0110"
    PARITY = "a parity: 0 for even times, or 1 for odd ones"


class Caption(NamedTuple):
    """The label of an exported equation, and a sentence in LaTeX that leads up to it."""

    label: str
    sentence: str


@dataclass(frozen=True)
class Quantity:
    """A named result.

    `compute(state, *arguments)` returns it as a sympy expression. A word arrives as a string
    and every other argument as a sympy object. In `latex`, #1 and #2 stand for the arguments.
    `meaning` completes the sentence "This is …". No time may be earlier than `first_time`.
    `export` prints the quantity in its section `part`, at each tuple of arguments in `exported`.
    There `captions` take the place of `meaning`, one for each equation.
    `far(state, *integers)`, if there is one, gives the value in a form that `evaluate` can take
    where the exact number would be too long. `facts(state, *arguments)` lists bounds on it that
    hold in every state; it gets no words. Where the closed form is no sum of powers,
    `lowered(state, function, *indices)` gives it by its values at simpler indices, or else None.
    A name that `gives_way` never takes the place of a user's own, be that a sympy symbol or set by
    `where`. So a new name leaves the meaning of older formulas alone.
    """

    name: str
    latex: str
    meaning: str
    compute: Callable[..., sympy.Expr]
    arguments: tuple[Argument, ...] = ()
    first_time: int = 0
    part: str | None = None
    exported: tuple[tuple[sympy.Expr | int, ...], ...] = ((),)
    far: Callable[..., sympy.Expr] | None = None
    captions: tuple[Caption, ...] = ()
    facts: Callable[..., list[Fact]] | None = None
    lowered: Callable[..., sympy.Expr | None] | None = None
    gives_way: bool = False

    def takes(self, count: int) -> bool:
        """Whether it can be called with so many arguments."""
        if self.arguments == (Argument.TIMES,):
            return count > 0
        return count == len(self.arguments)


def find(name: str, count: int = 0) -> Quantity | None:
    """Return the quantity of this name that takes `count` arguments, if there is one.

    >>> find("C", 1).compute(Equilibrium(), sympy.Integer(0))
    (p_l + p_r)/(p_l + p_r + 1)**2
    """
    return next((q for q in QUANTITIES if q.name == name and q.takes(count)), None)


def keeps_its_name(name: str) -> bool:
    """Whether a user's symbol of this name, or `where name = …`, means the quantity."""
    quantity = find(name)
    return quantity is not None and not quantity.gives_way


def _density(state: State) -> sympy.Expr:
    """Return ρ, the long-run share of ones."""
    return state.paper.density if state.paper else state.saw.cumulant_rate(1)


def _facts_in_time(_: State, t: sympy.Expr) -> list[Fact]:
    mean = sympy.Function("corr")
    return facts.of_a_covariance(mean(0), mean(t))


def _moment(state: State, *places: sympy.Expr) -> sympy.Expr:
    """Return ⟨s(x₁, t₁) s(x₂, t₂) ⋯⟩, for the places x₁, t₁, x₂, t₂, …"""
    if state.is_quench:
        return quenched(state, "this mean").moment(list(zip(places[::2], places[1::2])))
    if not all(place.is_Integer for place in places):
        raise OutOfReach(
            "a mean of three or more bits of the lattice needs numbers for the points."
        )
    points = list(zip(map(int, places[::2]), map(int, places[1::2])))
    solved = tiled(state, "the mean of bits of the lattice")
    record.note(_centred_moments(solved, points))
    return solved.correlator(points)


def _centred_moments(solved: Any, points: list[tuple[int, int]]) -> Iterator[Draft]:
    """Yield the joint cumulants, of which a moment is the sum over all partitions."""
    for size in range(1, len(points) + 1):
        text = "Summing over the coins of the tiling gives the cumulant"
        for chosen in combinations(points, size):
            bits = " ".join(f"s({x}, {t})" for x, t in chosen)
            value = solved.correlator(chosen, connected=True)
            yield Draft(text, f"connected({bits}) = $value", {"value": value})
            text = "Likewise,"
    yield Draft("A moment is the sum, over all partitions, of the products of their cumulants.")


def _facts_in_space(state: State, *_: sympy.Expr) -> list[Fact]:
    """All cells of a tiling have the same mean."""
    return facts.of_a_covariance(_density(state), _density(state))


def _eigenvalue(k: int, state: State) -> sympy.Expr:
    """Return Λ_k. Among more than three eigenvalues no order holds for all parameters."""
    if not k <= state.saw.dimension <= 3:
        raise ValueError(
            f"Lambda_{k} has no meaning in a time state of dimension {state.saw.dimension}. "
            "Use decay_rate, or `eigenvalues` in Python."
        )
    return state.saw.eigenvalues[k - 1]


def _at_maximum_entropy(_: State, t: sympy.Expr) -> sympy.Expr:
    text = (
        "The time state with `p_l = p_r = 1/2` gives this sequence as a product of matrices, "
        "as for `C(t)`."
    )
    record.note([Step(text)])
    return Equilibrium(xi=1, omega=1).time_state().autocorrelation(t)


def _peak_entry(letter: str, field: str, meaning: str, side: str) -> Quantity:
    """Return the entry for one number of one sound peak."""
    name = f"{letter}_{side[0]}"

    def compute(state: State) -> sympy.Expr:
        solved = tiled(state, name)
        record.note(of_peak(solved.tiling, side[0]))
        return getattr(getattr(solved.sound_modes, side), field)

    return Quantity(
        name, name, f"the {meaning} of the sound peak that moves {side}", compute, part="spacetime"
    )


def _front_entry(field: str, letter: str, meaning: str, side: str) -> Quantity:
    """Return the entry for one number of one front of a wall."""
    name = f"front_{field.removesuffix('_rate')}_{side[0]}"

    def compute(state: State) -> sympy.Expr:
        quench = quenched(state, name)
        front = getattr(quench.fronts, side)
        record.note(quench_steps.of_a_front(tilings(quench.left, quench.right)[1], side))
        return getattr(front, field)

    latex = rf"{letter}_{{\mathrm{{front}},{side[0]}}}"
    return Quantity(
        name, latex, f"the {meaning} of the {side} front", compute, part="quench", gives_way=True
    )


def _mean_entry(stem: str, letter: str, meaning: str, side: int) -> Quantity:
    """Return the entry for the number or the current of one kind of mover."""
    name, kind = f"{stem}_{'lr'[side]}", ("left", "right")[side]

    def compute(state: State) -> sympy.Expr:
        solved = tiled(state, name)
        record.note(transport.mean_steps(solved.tiling, name))
        return (solved.movers if stem == "movers" else solved.currents)[side]

    latex = f"{letter}_{'lr'[side]}"
    return Quantity(name, latex, meaning.format(kind), compute, part="transport", gives_way=True)


def _covariance_entry(name: str, latex: str, meaning: str) -> Quantity:
    """Return the entry for a 2×2 matrix. `notation.MATRICES` lists its name too."""

    def compute(state: State) -> sympy.Expr:
        solved = tiled(state, name)
        record.note(transport.covariance_steps(solved.tiling, name))
        return getattr(solved, name)

    return Quantity(name, latex, meaning, compute, part="transport", gives_way=True)


def _word_entries(*more: Argument) -> Iterator[Quantity]:
    """Yield the entries that count a word, from any time on or from those of a parity."""
    counted = "#2, #3" if more else "#2"
    yield Quantity(
        "cumulant",
        rf"\operatorname{{cumulant}}(#1, {counted})",
        "a cumulant of the number of times that the word occurs, per time step",
        lambda state, k, *counted: state.saw.cumulant_rate(k, *counted),
        (Argument.ORDER, Argument.WORD, *more),
        facts=lambda _, order, *__: facts.of_a_cumulant(order),
    )
    yield Quantity(
        "scgf",
        rf"\operatorname{{scgf}}(#1, {counted})",
        "the generating function of the cumulants of the word's count, per time step",
        lambda state, s, *counted: state.saw.scgf(s, *counted),
        (Argument.REAL, Argument.WORD, *more),
    )


_TIME, _REAL = (Argument.TIME,), (Argument.REAL,)

QUANTITIES = [
    Quantity(
        "p_l",
        "p_l",
        "the probability of a left mover",
        lambda state: of_the_paper(state, "p_l").p_l,
    ),
    Quantity(
        "p_r",
        "p_r",
        "the probability of a right mover",
        lambda state: of_the_paper(state, "p_r").p_r,
    ),
    Quantity(
        "xi",
        r"\xi",
        "the first spectral parameter",
        lambda state: of_the_paper(state, "xi").xi,
    ),
    Quantity(
        "omega",
        r"\omega",
        "the second spectral parameter",
        lambda state: of_the_paper(state, "omega").omega,
    ),
    Quantity(
        "lambda",
        r"\lambda",
        "the leading eigenvalue of the transfer matrix in space",
        lambda state: of_the_paper(state, "lambda").eigenvalue,
    ),
    Quantity("rho", r"\rho", "the density of ones", _density),
    Quantity(
        "Lambda_2",
        r"\Lambda_2",
        "the second eigenvalue of the transfer matrix in time",
        partial(_eigenvalue, 2),
    ),
    Quantity(
        "Lambda_3",
        r"\Lambda_3",
        "the third eigenvalue of the transfer matrix in time",
        partial(_eigenvalue, 3),
    ),
    Quantity(
        "C",
        "C(#1)",
        "the autocorrelation",
        lambda state, t: state.saw.autocorrelation(t),
        _TIME,
        part="autocorrelation",
        exported=((2 * symbols.m,), (2 * symbols.m + 1,)),
        captions=(
            Caption("autocorrelation-even", r"At even times, for $m \ge 0$"),
            Caption("autocorrelation-odd", r"At odd times, for $m \ge 0$"),
        ),
        facts=_facts_in_time,
    ),
    Quantity(
        "C_inf",
        r"C_\infty(#1)",
        "the autocorrelation in the state of maximum entropy",
        _at_maximum_entropy,
        _TIME,
        facts=lambda *_: facts.of_a_covariance(sympy.S.Half, sympy.S.Half),
    ),
    Quantity(
        "corr",
        r"\operatorname{corr}(#1)",
        "the probability of a one at each of the times",
        lambda state, *times: state.on_the_saw.correlator(times),
        (Argument.TIMES,),
        facts=facts.of_a_probability,
    ),
    Quantity(
        "decay_rate",
        r"\gamma",
        "the rate at which the autocorrelation decays",
        lambda state: state.saw.decay_rate,
        part="decay",
        captions=(Caption("decay-rate", r"$C(t)$ falls off as $e^{-\gamma t}$, with"),),
    ),
    Quantity(
        "spectrum",
        "S(#1)",
        "the power spectrum",
        lambda state, nu: state.saw.power_spectrum(nu),
        _REAL,
        part="spectrum",
        exported=((symbols.nu,),),
        captions=(
            Caption(
                "spectrum",
                r"The sum of $\bar C(t) e^{-\mathrm{i} \nu t}$ over all $t$, "
                r"with $\bar C$ averaged over both parities",
            ),
        ),
        facts=facts.of_a_spectrum,
    ),
    Quantity(
        "p_E",
        r"p_{\mathrm{E}}(#1)",
        "the distribution of the exchange time",
        lambda state, t: state.saw.exchange_time.pmf(t),
        _TIME,
        first_time=1,
        part="waiting-times",
        exported=((symbols.t,),),
        captions=(Caption("exchange", r"The distribution of the exchange time, for $t \ge 1$"),),
        facts=facts.of_a_probability,
    ),
    Quantity(
        "t_E",
        r"\langle t_{\mathrm{E}} \rangle",
        "the mean exchange time",
        lambda state: state.saw.exchange_time.mean,
        part="waiting-times",
    ),
    Quantity(
        "p_P",
        r"p_{\mathrm{P}}(#1)",
        "the distribution of the persistence time",
        lambda state, t: state.saw.persistence_time.pmf(t),
        _TIME,
        first_time=1,
        part="waiting-times",
        exported=((symbols.t,),),
        captions=(
            Caption("persistence", r"The distribution of the persistence time, for $t \ge 1$"),
        ),
        facts=facts.of_a_probability,
    ),
    Quantity(
        "t_P",
        r"\langle t_{\mathrm{P}} \rangle",
        "the mean persistence time",
        lambda state: state.saw.persistence_time.mean,
        part="waiting-times",
    ),
    Quantity(
        "wait",
        r"p_{\mathrm{#1}}(#2)",
        "the distribution of the time at which the word is first complete",
        lambda state, word, t: state.saw.waiting_time(word).pmf(t),
        (Argument.WORD, Argument.TIME),
        facts=facts.of_a_probability,
    ),
    Quantity(
        "cumulant",
        r"\kappa_{#1}",
        "a cumulant of the number of ones, per time step",
        lambda state, k: state.saw.cumulant_rate(k),
        (Argument.ORDER,),
        part="counting",
        exported=((1,), (2,), (3,)),
        captions=(
            Caption("cumulants", "The first cumulants of the number of ones, per time step"),
        ),
        facts=lambda _, order: facts.of_a_cumulant(order),
    ),
    Quantity(
        "scgf",
        r"\theta(#1)",
        "the generating function of the cumulants of the number of ones, per time step",
        lambda state, s: state.saw.scgf(s),
        _REAL,
        part="counting",
        exported=((symbols.s,),),
        captions=(Caption("scgf", "Their generating function"),),
        facts=lambda state, s: facts.of_a_generating_function(s, _density(state)),
    ),
    *_word_entries(),
    *_word_entries(Argument.PARITY),
    Quantity(
        "entropy",
        "h",
        "the entropy per time step, in nats",
        lambda state: state.saw.entropy_rate,
        part="entropy",
        facts=facts.of_an_entropy,
    ),
    Quantity(
        "C",
        "C(#1, #2)",
        "the correlation in space and time",
        lambda state, x, t: tiled(state, "C(x, t)").correlation(x, t),
        (Argument.SITE, Argument.SITE),
        part="spacetime",
        exported=((1, 2 * symbols.m + 1), (symbols.n, symbols.n + 2 * symbols.m)),
        far=lambda state, x, t: for_digits(tiled(state, "C(x, t)").tiling, int(x), int(t)),
        facts=_facts_in_space,
        lowered=lambda state, C, x, t: lowered(tiled(state, "C(x, t)").tiling, C, x, t),
    ),
    Quantity(
        "moment",
        r"\langle s_{#1}^{#2} \rangle",
        "the density at this place and time",
        _moment,
        (Argument.SITE, Argument.TIME),
        part="quench",
        exported=((0, 2 * symbols.m), (1, 2 * symbols.m + 1)),
        captions=(
            Caption("density-even", r"The density on the saw at even times, for $m \ge 0$"),
            Caption("density-odd", r"At odd times, for $m \ge 0$"),
        ),
        facts=facts.of_a_probability,
    ),
    *(
        Quantity(
            "moment",
            rf"\operatorname{{moment}}({', '.join(f'#{k + 1}' for k in range(2 * points))})",
            "the probability of a one at each of the points",
            _moment,
            (Argument.SITE, Argument.TIME if points == 2 else Argument.SITE) * points,
            facts=facts.of_a_probability,
        )
        for points in (2, 3, 4)
    ),
    Quantity(
        "S",
        "S(#1, #2)",
        "the structure factor",
        lambda state, k, nu: tiled(state, "S(k, nu)").structure_factor(k, nu),
        (Argument.REAL, Argument.REAL),
        part="spacetime",
        exported=((symbols.k, symbols.nu),),
        facts=facts.of_a_spectrum,
    ),
    *(
        _peak_entry(letter, field, meaning, side)
        for letter, field, meaning in (
            ("v", "velocity", "velocity"),
            ("w", "weight", "weight"),
            ("D", "variance_rate", "variance per unit time"),
        )
        for side in ("left", "right")
    ),
    Quantity(
        "M",
        "M(#1)",
        "the total of the correlations at one time, over every second site",
        lambda state, t: tiled(state, "M(t)").total_correlation(t),
        _TIME,
        part="spacetime",
        exported=((0,),),
    ),
    *(
        _mean_entry(stem, letter, meaning, side)
        for stem, letter, meaning in (
            ("movers", "n", "the number of {} movers for each pair of sites"),
            ("current", "j", "the current of {} movers for each period"),
        )
        for side in (LEFT, RIGHT)
    ),
    _covariance_entry("susceptibility", r"\mathcal{C}", "the covariance of the two numbers"),
    _covariance_entry("drude", r"\mathcal{D}", "the Drude matrix of the two currents"),
    Quantity(
        "late_density",
        r"\rho_\infty",
        "the density that the saw tends to",
        lambda state: quenched(state, "late_density").late_density,
        part="quench",
        gives_way=True,
        facts=facts.of_a_probability,
    ),
    Quantity(
        "relaxation_rate",
        r"\gamma_{\mathrm{rel}}",
        "the rate at which the density at the origin tends to its limit",
        lambda state: quenched(state, "relaxation_rate").relaxation_rate,
        part="quench",
        gives_way=True,
    ),
    *(
        _front_entry(field, letter, meaning, side)
        for side in ("left", "right")
        for field, letter, meaning in (
            ("velocity", "v", "velocity"),
            ("variance_rate", "D", "variance per unit time"),
        )
    ),
]
_RELEASED = list(QUANTITIES)


def is_as_released() -> bool:
    """Whether the program has left the table alone.

    If not, nothing may be kept from one formula for the next: an entry, or a function that it
    calls, may have been replaced under the same name.
    """
    return QUANTITIES == _RELEASED
