"""What all figures share: their size, their state, and where titles, legends and colour bars go.

Nothing is drawn over the data: a legend stands below the axes, and a colour bar beside them.
"""

from collections.abc import Callable
from typing import Any

import numpy
import sympy

from rca54sym.model.digits import evaluate
from rca54sym.model.state import State
from rca54sym.model.states.equilibrium import Equilibrium, as_state

Axes = Any
"""Those of matplotlib."""

SIZE = 3.4, 2.8  # one column, in inches
MARK = "#d55e00"  # a mid grey in print
CIRCLES = {"color": "0.55", "markerfacecolor": "white", "markersize": 4}  # for exact values

_LONG_TITLE = 40  # characters, from which each side of a wall gets a line
_BELOW_AXES = 30  # the room for the ticks and the label, in points


def new_axes(ax: Axes) -> Axes:
    """Return the axes that were given, or else new ones."""
    if ax is not None:
        return ax
    from matplotlib import pyplot

    return pyplot.subplots(figsize=SIZE, layout="constrained")[1]


def figure_state(state: State | None) -> State:
    """Return the state of a figure. Axes in its place are a common slip."""
    if not isinstance(state, State | None):
        raise TypeError(
            "state must be an Equilibrium, a ChainState or a TimeState, "
            f"but is a {type(state).__name__}. Give axes as ax=."
        )
    return as_state(state)


def numeric_state(state: State | None, p_l: str, p_r: str) -> State:
    """Return a state without symbols. By default it is the paper's, at these p_l and p_r."""
    return with_numbers(Equilibrium(p_l=p_l, p_r=p_r) if state is None else state)


def with_numbers(state: State) -> State:
    """Return the state of a figure, which must hold no symbols."""
    state = figure_state(state)
    if state.parameters:
        is_papers = state.paper is not None
        remedy = "as in p_l=0.3, p_r=0.2" if is_papers else "but this state has symbols"
        held = "" if is_papers else ": " + ", ".join(map(str, state.parameters))
        raise ValueError(f"a figure needs numbers for the parameters, {remedy}{held}.")
    return state


def as_function(expr: sympy.Expr, *variables: sympy.Symbol) -> Callable[..., Any]:
    """Return an expression as a real function of arrays."""
    function = sympy.lambdify(variables, expr, "numpy")

    def quiet(*arrays: Any) -> Any:
        with numpy.errstate(all="ignore"):  # numpy also works out the cases that do not apply
            return numpy.real(function(*arrays)) + 0 * arrays[0]

    return quiet


def draw_runs(ax: Axes, places: Any, mean: Any, error: Any) -> None:
    """Draw the means of a simulation, with bars of two standard errors."""
    dots = {"color": "black", "markersize": 2, "elinewidth": 0.7, "zorder": 3}
    ax.errorbar(places, mean, 2 * error, fmt=".", label=r"runs, $\pm 2$ s.e.", **dots)


def title_of(state: State) -> str:
    """Return a state in a few words."""
    return state.description(_number)


def _number(x: sympy.Expr) -> str:
    return str(x) if x.is_Rational and x.q < 1000 else f"{float(evaluate(x)):.4g}"


def titled(ax: Axes, state: State) -> Axes:
    """Name the state above the axes, and add the legend."""
    title = title_of(state)
    ax.set_title(
        title.replace(" | ", " |\n") if len(title) > _LONG_TITLE else title, fontsize="medium"
    )
    return with_legend(ax)


def with_legend(ax: Axes) -> Axes:
    """Put the legend below the axes, in as few rows as fit the figure."""
    from matplotlib.transforms import offset_copy

    labels = ax.get_legend_handles_labels()[1]
    for columns in range(min(len(labels), 3), 0, -1):
        legend = ax.legend(
            loc="upper center",
            bbox_to_anchor=(0.5, 0),
            bbox_transform=offset_copy(ax.transAxes, ax.figure, y=-_BELOW_AXES, units="points"),
            ncols=columns,
            frameon=False,
            fontsize="small",
            columnspacing=1.0,
            handlelength=1.4,
            handletextpad=0.4,
            borderpad=0,
        )
        if legend.get_window_extent().width < 0.8 * ax.figure.bbox.width:
            break
    return ax


def colour_bar(ax: Axes, mappable: Any, label: str, **options: Any) -> Any:
    """Add a colour bar that is just as high as the axes."""
    return ax.figure.colorbar(
        mappable, cax=ax.inset_axes([1.04, 0, 0.05, 1]), label=label, **options
    )
