"""The figures of one run, of the correlations and waiting times, and of the parameter square."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy
import sympy
from matplotlib.collections import PolyCollection
from matplotlib.mathtext import MathTextParser
from matplotlib.ticker import MaxNLocator

from rca54sym import limits
from rca54sym.model.digits import evaluate
from rca54sym.model.dynamics import Word, WordLike, as_ring
from rca54sym.model.inputs import as_count
from rca54sym.model.state import State, in_space, quenched
from rca54sym.model.states.equilibrium import Equilibrium, as_state
from rca54sym.output import simulation
from rca54sym.output.axes import (
    MARK,
    Axes,
    as_function,
    colour_bar,
    figure_state,
    new_axes,
    numeric_state,
    title_of,
    titled,
    with_legend,
)
from rca54sym.printing import escape
from rca54sym.printing.table import counted
from rca54sym.symbols import nu

_DECAY_LEVELS = 0, 0.1, 0.2, 0.3, 0.4, 0.6, 0.8, 1, 1.5
_RATIO_LEVELS = 1, 1.01, 1.05, 1.1, 1.15, 1.2, 1.25, 1.3, 4 / 3


def spacetime(
    state: State | None = None,
    ax: Axes = None,
    *,
    sites: int = 48,
    steps: int = 32,
    seed: int = 0,
    run: Sequence[WordLike] | None = None,
) -> Axes:
    """Draw one run on the zig-zag lattice, with the saw outlined.

    That is a random run of the state, or else `run`: a ring at each time, as from `Rule.run`.
    """
    if run is not None:
        if state is not None:
            raise ValueError("a run of your own needs no state. Give one of the two.")
        return with_legend(_lattice(_given_run(run), 1, ax))
    state = numeric_state(state, "1/6", "1/10")
    name = "the figure of a run"
    chain = quenched(state, name) if state.is_quench else in_space(state, name)
    reach = as_count(sites, "sites", 2) // 2 - 1
    size = (sites + as_count(steps, "steps", 1)) * steps
    limits.require(size, limits.WORD_LETTERS, "The size of the run", "Draw less.")
    rows = simulation.trajectories(chain, reach, steps, 1, seed)[:, 0, : 2 * reach + 2]
    return titled(_lattice(rows, -reach, ax), state)


def _given_run(run: Sequence[WordLike]) -> list[Word]:
    rows = [] if isinstance(run, str) else list(map(as_ring, run))
    if len(set(map(len, rows))) != 1:
        raise ValueError("a run is a list of rings of one length, as `Rule.run` gives it.")
    limits.require(
        len(rows) * len(rows[0]), limits.WORD_LETTERS, "The size of the run", "Draw less."
    )
    return rows


def _lattice(rows: Sequence[Any], first: int, ax: Axes) -> Axes:
    """Draw configurations whose first site is `first`. The saw is drawn if site 0 is among them."""
    sites, steps = range(first, first + len(rows[0])), len(rows) - 1
    cells = [(x, t) for t in range(steps + 1) for x in sites if (x + t) % 2 == 0]
    colours = ["black" if rows[t][x - first] else "white" for x, t in cells]
    saw = [(t % 2, t) for t in range(steps + 1) if 0 in sites]

    ax = new_axes(ax)
    ax.add_collection(_diamonds(cells, facecolors=colours, edgecolors="0.8", linewidths=0.4))
    ax.add_collection(_diamonds(saw, facecolors="none", edgecolors=MARK, linewidths=1.6))
    ax.plot([], [], "D", color="black", label="occupied")
    if saw:
        ax.plot(
            [], [], "D", color=MARK, fillstyle="none", markeredgewidth=1.6, label="the saw $b_t$"
        )
    ax.set(xlim=(first - 1, sites[-1] + 1), ylim=(-1, steps + 1), aspect="equal")
    ax.set(xlabel="site $x$", ylabel="time $t$")
    return ax


def _diamonds(places: Sequence[tuple[int, int]], **style: Any) -> PolyCollection:
    corners = [[(x - 1, t), (x, t - 1), (x + 1, t), (x, t + 1)] for x, t in places]
    return PolyCollection(corners, **style)


def autocorrelation(
    state: State | None = None,
    ax: Axes = None,
    *,
    steps: int = 20,
    samples: int = 10_000,
    seed: int = 0,
) -> Axes:
    """Draw the exact C(t) beside a simulation of the automaton, with bars of two standard errors.

    A time state has no chain to run, so it gets the exact values alone.
    """
    state = numeric_state(state, "3/4", "1/2")
    cells = as_count(steps, "steps", 1) * as_count(samples, "samples", 2)
    limits.require(cells, limits.WORD_LETTERS, "Steps times samples", "Use fewer.")
    times = range(steps + 1)
    exact = _floats(state.saw.autocorrelation, times)

    ax = new_axes(ax)
    ax.axhline(0, color="0.8", linewidth=0.8)
    circles = {"color": "0.55", "markerfacecolor": "white", "markersize": 8, "linewidth": 1}
    ax.plot(times, exact, "o-", label="exact", **circles)
    if state.space:
        mean, error = simulation.autocorrelation(state.space, steps, samples, seed)
        dots = {"color": "black", "markersize": 3, "capsize": 2, "elinewidth": 0.8, "zorder": 3}
        label = rf"{samples:,} runs, $\pm 2$ standard errors"
        ax.errorbar(times, mean, 2 * error, fmt=".", label=label, **dots)
    ax.set(xlabel="time $t$", ylabel="$C(t)$")
    ax.xaxis.get_major_locator().set_params(integer=True)
    return titled(ax, state)


def waiting_times(state: State | None = None, ax: Axes = None, *, steps: int = 14) -> Axes:
    """Draw the distributions of the exchange time and the persistence time."""
    state = numeric_state(state, "1/2", "1/10")
    times = range(1, as_count(steps, "steps", 1) + 1)
    exchange = _floats(state.saw.exchange_time.pmf, times)
    persistence = _floats(state.saw.persistence_time.pmf, times)

    ax = new_axes(ax)
    ax.plot(times, exchange, "o-", color="black", linewidth=1, label=r"exchange, $p_\mathrm{E}(t)$")
    squares = {"color": MARK, "markerfacecolor": "white", "linewidth": 1}
    ax.plot(times, persistence, "s--", label=r"persistence, $p_\mathrm{P}(t)$", **squares)
    ax.set_yscale("log", nonpositive="mask")
    ax.set(xlabel="time $t$", ylabel="probability")
    ax.xaxis.get_major_locator().set_params(integer=True)
    return titled(ax, state)


def _floats(function: Callable[[int], sympy.Expr], times: range) -> list[float]:
    return [float(evaluate(function(t))) for t in times]


def spectrum(state: State | None = None, ax: Axes = None) -> Axes:
    """Draw the power spectrum between 0 and π."""
    state = numeric_state(state, "3/4", "1/2")
    angles = numpy.linspace(0, numpy.pi, 600)
    power = as_function(state.saw.power_spectrum(nu), nu)(angles)

    ax = new_axes(ax)
    ax.plot(angles, power, color="black")
    ticks = "$0$", r"$\pi/4$", r"$\pi/2$", r"$3\pi/4$", r"$\pi$"
    ax.set_xticks(numpy.linspace(0, numpy.pi, len(ticks)), ticks)
    ax.set(xlabel=r"frequency $\nu$", ylabel=r"$S(\nu)$", xlim=(0, numpy.pi), ylim=(0, None))
    return titled(ax, state)


def decay(state: State | None = None, ax: Axes = None) -> Axes:
    """Draw the decay rate over the square, with the curve Λ₂ = Λ₃.

    An `Equilibrium` is marked as a point. Another state needs two symbols, which span the square.
    """
    square = _Square.of(state, "the decay rate")
    saw = square.state.saw
    ax = square.draw(ax, saw.decay_rate, _DECAY_LEVELS, r"decay rate $\gamma$", "max")
    if square.is_papers:
        curve = square.values(saw.degenerate_curve.lhs)
        ax.contour(*square.grid, curve, [0], colors="black", linestyles="dashed", linewidths=1.6)
        ax.plot([], [], "k--", label=r"$\Lambda_2 = \Lambda_3$; complex between")
    return square.finished(ax)


def ratio(state: State | None = None, ax: Axes = None) -> Axes:
    """Draw ⟨t_E⟩/⟨t_P⟩ over the square.

    An `Equilibrium` is marked as a point. Another state needs two symbols, which span the square.
    """
    square = _Square.of(state, "the ratio")
    saw = square.state.saw
    quotient = saw.exchange_time.mean / saw.persistence_time.mean
    label = r"$\langle t_\mathrm{E} \rangle / \langle t_\mathrm{P} \rangle$"
    ax = square.draw(ax, quotient, _RATIO_LEVELS, label, "neither")
    if square.is_papers:
        ax.plot([0, 1], [0, 1], "k--", linewidth=1, label="$p_l = p_r$: the ratio is 1")
    return square.finished(ax)


class _Square(NamedTuple):
    """A state whose two symbols run from 0 to 1, and perhaps a point to mark."""

    state: State
    marked: State | None

    @classmethod
    def of(cls, state: State | None, what: str) -> "_Square":
        state = figure_state(state)
        if state.paper:
            general = state == Equilibrium()
            return cls(as_state(None), None if general else numeric_state(state, "0", "0"))
        if len(state.parameters) != 2:
            raise ValueError(
                f"{what} is drawn over two parameters, but this state has "
                f"{counted(len(state.parameters), 'symbol')}. "
                "Give it two, as in a gas with the hazards a on the left and b on the right."
            )
        return cls(state, None)

    @property
    def is_papers(self) -> bool:
        return self.state.paper is not None

    @property
    def grid(self) -> Any:
        """Other states need a polynomial solved at each point, so they get fewer."""
        edge, points = (1e-6, 400) if self.is_papers else (1e-3, 80)
        return numpy.meshgrid(*[numpy.linspace(edge, 1 - edge, points)] * 2)

    def values(self, expr: sympy.Expr) -> Any:
        return as_function(expr, *self.state.parameters)(*self.grid)

    def draw(
        self, ax: Axes, expr: sympy.Expr, levels: Sequence[float], label: str, extend: str
    ) -> Axes:
        """Fill the square with greys. The `levels` are those that suit the paper's state."""
        values = numpy.ma.masked_invalid(self.values(expr))
        if self.is_papers:
            values = numpy.maximum(values, levels[0] + 1e-12)  # against rounding
        else:
            levels, extend = _levels(values), "both"
        bands = len(levels) - 1 + {"neither": 0, "max": 1, "both": 2}[extend]
        greys = list(map(str, numpy.linspace(0.97, 0.35, bands)))
        ax = new_axes(ax)
        filled = ax.contourf(*self.grid, values, levels, colors=greys, extend=extend)
        ax.contour(*self.grid, values, levels[1:], colors="0.3", linewidths=0.3)
        colour_bar(ax, filled, label, format="%.3g", ticks=levels)
        first, second = map(_label, self.state.parameters)
        ax.set(xlabel=first, ylabel=second, aspect="equal", xlim=(0, 1), ylim=(0, 1))
        return ax

    def finished(self, ax: Axes) -> Axes:
        if self.marked is not None:
            state = self.marked.paper
            point = [float(evaluate(p)) for p in (state.p_l, state.p_r)]
            dot = {"color": MARK, "markeredgecolor": "black", "clip_on": False, "zorder": 3}
            ax.plot(*point, "o", label=title_of(state), **dot)
        return with_legend(ax) if self.is_papers else titled(ax, self.state)


def _levels(values: Any) -> list[float]:
    """Return round levels that span all but the most extreme values."""
    if not values.count():
        raise ValueError("this has no finite value in the square. Choose another figure.")
    low, high = numpy.percentile(values.compressed(), [2, 98])
    margin = 1e-6 * max(abs(low), abs(high), 1e-6)  # so that a constant has levels too
    return list(MaxNLocator(8).tick_values(low - margin, high + margin))


def _label(symbol: sympy.Symbol) -> str:
    """Return a symbol as mathematics, or as plain text if matplotlib cannot set it."""
    label = f"${escape.symbol(symbol.name)}$"
    try:
        MathTextParser("path").parse(label)
    except ValueError:
        return str(symbol.name).replace("$", r"\$")
    return label
