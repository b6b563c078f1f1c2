"""Figures. Each function draws on the matplotlib axes it is given, or on new ones, and returns them."""

import io
import os
from collections.abc import Callable
from typing import Any

import sympy

try:
    import numpy
    from matplotlib.collections import PolyCollection
    from matplotlib.figure import Figure
except ImportError:
    raise ImportError(
        "plotting needs matplotlib. Install it with: pip install matplotlib"
    ) from None

from rca54sym import limits
from rca54sym.files import PathLike, write_whole
from rca54sym.model.digits import evaluate
from rca54sym.model.inputs import as_count
from rca54sym.model.states import simulation
from rca54sym.model.states.equilibrium import Equilibrium
from rca54sym.symbols import nu, p_l, p_r

Axes = Any
_SIZE = 5.2, 3.9
_MARK = "#d55e00"  # a mid grey in print
_NO_DATE = {"pdf": {"CreationDate": None}, "svg": {"Date": None}, "png": {}}


def spacetime(
    state: Equilibrium | None = None,
    ax: Axes = None,
    *,
    sites: int = 48,
    steps: int = 32,
    seed: int = 0,
) -> Axes:
    """Draw one run on the zig-zag lattice, with the saw outlined."""
    state, ax = _numeric(state, "1/6", "1/10"), _axes(ax)
    reach = as_count(sites, "sites", 2) // 2 - 1
    limits.require(
        (sites + as_count(steps, "steps", 1)) * steps,
        limits.WORD_LETTERS,
        "The size of the run",
        "Draw less.",
    )
    run = simulation.trajectories(state, reach, steps, 1, seed)[:, 0]
    cells = [(x, t) for t in range(steps + 1) for x in range(-reach, reach + 2) if (x + t) % 2 == 0]

    def diamonds(places: list[tuple[int, int]], **style: Any) -> PolyCollection:
        return PolyCollection(
            [[(x - 1, t), (x, t - 1), (x + 1, t), (x, t + 1)] for x, t in places], **style
        )

    colours = ["black" if run[t, reach + x] else "white" for x, t in cells]
    ax.add_collection(diamonds(cells, facecolors=colours, edgecolors="0.8", linewidths=0.4))
    saw = [(t % 2, t) for t in range(steps + 1)]
    ax.add_collection(diamonds(saw, facecolors="none", edgecolors=_MARK, linewidths=1.6))
    ax.plot(
        [], [], "D", color=_MARK, markerfacecolor="none", markeredgewidth=1.6, label="the saw $b_t$"
    )
    ax.set(
        xlim=(-reach - 1, reach + 2),
        ylim=(-1, steps + 1),
        aspect="equal",
        xlabel="site $x$",
        ylabel="time $t$",
    )
    return _titled(ax, state, loc="upper right", framealpha=1)


def autocorrelation(
    state: Equilibrium | None = None,
    ax: Axes = None,
    *,
    steps: int = 20,
    samples: int = 10_000,
    seed: int = 0,
) -> Axes:
    """Draw the exact C(t) beside a simulation of the automaton, with bars of two standard errors."""
    state, ax = _numeric(state, "3/4", "1/2"), _axes(ax)
    cells = as_count(steps, "steps", 1) * as_count(samples, "samples", 2)
    limits.require(cells, limits.WORD_LETTERS, "Steps times samples", "Use fewer.")
    mean, error = simulation.autocorrelation(state, steps, samples, seed)
    times = range(steps + 1)
    ax.axhline(0, color="0.8", linewidth=0.8)
    ax.plot(
        times,
        _floats(state.time_state().autocorrelation, times),
        "o-",
        color="0.55",
        markerfacecolor="white",
        markersize=8,
        linewidth=1,
        label="exact",
    )
    ax.errorbar(
        times,
        mean,
        2 * error,
        fmt=".",
        color="black",
        markersize=3,
        capsize=2,
        elinewidth=0.8,
        zorder=3,
        label=rf"{samples:,} runs, $\pm 2$ standard errors",
    )
    ax.set(xlabel="time $t$", ylabel="$C(t)$")
    ax.xaxis.get_major_locator().set_params(integer=True)
    return _titled(ax, state)


def decay(state: Equilibrium | None = None, ax: Axes = None) -> Axes:
    """Draw the decay rate over the square, with the curve Λ₂ = Λ₃. A `state` is marked as a point."""
    ax, saw = _axes(ax), Equilibrium().time_state()
    grid = _contours(
        ax, saw.decay_rate, [0, 0.1, 0.2, 0.3, 0.4, 0.6, 0.8, 1, 1.5], r"decay rate $\gamma$", "max"
    )
    ax.contour(
        *grid,
        _function(saw.degenerate_curve.lhs, p_l, p_r)(*grid),
        [0],
        colors="black",
        linestyles="dashed",
        linewidths=1.6,
    )
    ax.plot([], [], "k--", label=r"$\Lambda_2 = \Lambda_3$; complex between")
    return _marked(ax, state)


def ratio(state: Equilibrium | None = None, ax: Axes = None) -> Axes:
    """Draw ⟨t_E⟩/⟨t_P⟩ over the square. A `state` is marked as a point."""
    ax, saw = _axes(ax), Equilibrium().time_state()
    levels = [1, 1.01, 1.05, 1.1, 1.15, 1.2, 1.25, 1.3, 4 / 3]
    _contours(
        ax,
        saw.exchange_time.mean / saw.persistence_time.mean,
        levels,
        r"$\langle t_E \rangle / \langle t_P \rangle$",
        "neither",
    )
    ax.plot([0, 1], [0, 1], "k--", linewidth=1, label="$p_l = p_r$: the ratio is 1")
    return _marked(ax, state)


def waiting_times(state: Equilibrium | None = None, ax: Axes = None, *, steps: int = 14) -> Axes:
    """Draw the distributions of the exchange time and the persistence time."""
    state, ax = _numeric(state, "1/2", "1/10"), _axes(ax)
    saw, times = state.time_state(), range(1, as_count(steps, "steps", 1) + 1)
    ax.plot(
        times,
        _floats(saw.exchange_time.pmf, times),
        "o-",
        color="black",
        linewidth=1,
        label="exchange, $p_E(t)$",
    )
    ax.plot(
        times,
        _floats(saw.persistence_time.pmf, times),
        "s--",
        color=_MARK,
        markerfacecolor="white",
        linewidth=1,
        label="persistence, $p_P(t)$",
    )
    ax.set_yscale("log", nonpositive="mask")
    ax.set(xlabel="time $t$", ylabel="probability")
    ax.xaxis.get_major_locator().set_params(integer=True)
    return _titled(ax, state)


def spectrum(state: Equilibrium | None = None, ax: Axes = None) -> Axes:
    """Draw the power spectrum between 0 and π."""
    state, ax = _numeric(state, "3/4", "1/2"), _axes(ax)
    angles = numpy.linspace(0, numpy.pi, 600)
    ax.plot(angles, _function(state.time_state().power_spectrum(nu), nu)(angles), color="black")
    ax.set_xticks(
        numpy.linspace(0, numpy.pi, 5), ["$0$", r"$\pi/4$", r"$\pi/2$", r"$3\pi/4$", r"$\pi$"]
    )
    ax.set(xlabel=r"frequency $\nu$", ylabel=r"$S(\nu)$", xlim=(0, numpy.pi), ylim=(0, None))
    return _titled(ax, state)


def save(kind: str, path: PathLike, state: Equilibrium | None = None, seed: int = 0) -> None:
    """Draw a figure by its name on the command line, and write it whole as PDF, SVG or PNG."""
    import matplotlib

    kinds: dict[str, Callable[..., Axes]] = {
        f.__name__.replace("_", "-"): f
        for f in (spacetime, autocorrelation, decay, waiting_times, ratio, spectrum)
    }
    ending = os.path.splitext(path)[1][1:].lower()
    if kind not in kinds:
        raise ValueError(f"there is no figure {kind!r}. Choose among {', '.join(kinds)}.")
    if ending not in _NO_DATE:
        raise ValueError(f"cannot tell the format of {path}. End its name in .pdf, .svg or .png.")
    figure, buffer = Figure(figsize=_SIZE, layout="constrained"), io.BytesIO()
    kinds[kind](
        state,
        figure.add_subplot(),
        **({"seed": seed} if kind in ("spacetime", "autocorrelation") else {}),
    )
    with matplotlib.rc_context({"svg.hashsalt": "rca54sym", "pdf.fonttype": 42}):
        figure.savefig(buffer, format=ending, dpi=150, metadata=_NO_DATE[ending])
    write_whole(path, buffer.getvalue())


def _axes(ax: Axes) -> Axes:
    if ax is not None:
        return ax
    from matplotlib import pyplot

    return pyplot.subplots(figsize=_SIZE, layout="constrained")[1]


def _numeric(state: Equilibrium | None, left: str = "0", right: str = "0") -> Equilibrium:
    """Return `state`, or by default the one that shows the figure's point."""
    if not isinstance(state, Equilibrium | None):
        raise TypeError(
            f"state must be an Equilibrium, but is a {type(state).__name__}. Give axes as ax=."
        )
    if state is not None and (state.p_l.free_symbols or state.p_r.free_symbols):
        raise ValueError("a figure needs numbers for the parameters, as in p_l=0.3, p_r=0.2.")
    return state or Equilibrium(p_l=left, p_r=right)


def _floats(function: Callable[[int], sympy.Expr], times: range) -> list[float]:
    return [float(evaluate(function(t))) for t in times]


def _function(expr: sympy.Expr, *variables: sympy.Symbol) -> Callable[..., Any]:
    def quiet(*arrays: Any) -> Any:
        with numpy.errstate(all="ignore"):  # numpy also works out the cases that do not apply
            return numpy.real(sympy.lambdify(variables, expr, "numpy")(*arrays)) + 0 * arrays[0]

    return quiet


def _contours(ax: Axes, expr: sympy.Expr, levels: list[float], label: str, extend: str) -> Any:
    grid = numpy.meshgrid(*[numpy.linspace(1e-6, 1 - 1e-6, 400)] * 2)
    values = numpy.maximum(_function(expr, p_l, p_r)(*grid), levels[0] + 1e-12)
    greys = [
        str(level) for level in numpy.linspace(0.97, 0.35, len(levels) - (extend == "neither"))
    ]
    filled = ax.contourf(*grid, values, levels, colors=greys, extend=extend)
    ax.contour(*grid, values, levels[1:], colors="0.3", linewidths=0.3)
    ax.figure.colorbar(filled, ax=ax, label=label, format="%.3g")
    ax.set(xlabel="$p_l$", ylabel="$p_r$", aspect="equal", xlim=(0, 1), ylim=(0, 1))
    return grid


def _parameters(state: Equilibrium) -> str:
    short = [
        str(p) if p.is_Rational and p.q < 1000 else f"{float(evaluate(p)):.4g}"
        for p in (state.p_l, state.p_r)
    ]
    return "$p_l = {}$, $p_r = {}$".format(*short)


def _titled(ax: Axes, state: Equilibrium, **legend: Any) -> Axes:
    ax.set_title(_parameters(state), fontsize="medium")
    if ax.get_legend_handles_labels()[0]:
        ax.legend(**legend)
    return ax


def _marked(ax: Axes, state: Equilibrium | None) -> Axes:
    if state is not None:
        point = [float(evaluate(p)) for p in (_numeric(state).p_l, state.p_r)]
        ax.plot(
            *point,
            "o",
            color=_MARK,
            markeredgecolor="black",
            label=_parameters(state),
            clip_on=False,
        )
    ax.legend(loc="lower center", bbox_to_anchor=(0.5, 1), frameon=False)
    return ax
