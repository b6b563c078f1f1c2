"""What all figures share: their size, their state, and where titles, legends and colour bars go.

Nothing is drawn over the data: a legend stands below the axes, and a colour bar beside them.
"""

from collections.abc import Callable, Sequence
from typing import Any

import numpy
import sympy

from rca54sym.model.digits import evaluate
from rca54sym.model.states.equilibrium import Equilibrium
from rca54sym.model.states.soliton_gas import SolitonGas
from rca54sym.model.subject import AnyState, Subject
from rca54sym.model.time_state import TimeState

Axes = Any
"""Those of matplotlib."""

SIZE = 5.2, 3.9
MARK = "#d55e00"  # a mid grey in print

_BELOW_AXES = 30  # the room for the ticks and the label, in points
_LISTED_HAZARDS = 3


def new_axes(ax: Axes) -> Axes:
    """Return the axes that were given, or else new ones."""
    if ax is not None:
        return ax
    from matplotlib import pyplot

    return pyplot.subplots(figsize=SIZE, layout="constrained")[1]


def subject_of(state: AnyState | None) -> Subject:
    """Return the state of a figure. Axes in its place are a common slip."""
    if not isinstance(state, AnyState | None):
        raise TypeError(
            "state must be an Equilibrium, a ChainState or a TimeState, "
            f"but is a {type(state).__name__}. Give axes as ax=."
        )
    return Subject.of(state)


def numeric_subject(state: AnyState | None, p_l: str, p_r: str) -> Subject:
    """Return a state without symbols. By default it is the paper's, at these p_l and p_r."""
    subject = subject_of(Equilibrium(p_l=p_l, p_r=p_r) if state is None else state)
    if subject.parameters:
        is_papers = isinstance(subject.state, Equilibrium)
        remedy = "as in p_l=0.3, p_r=0.2" if is_papers else "but this state has symbols"
        held = "" if is_papers else ": " + ", ".join(map(str, subject.parameters))
        raise ValueError(f"a figure needs numbers for the parameters, {remedy}{held}.")
    return subject


def as_function(expr: sympy.Expr, *variables: sympy.Symbol) -> Callable[..., Any]:
    """Return an expression as a real function of arrays."""
    function = sympy.lambdify(variables, expr, "numpy")

    def quiet(*arrays: Any) -> Any:
        with numpy.errstate(all="ignore"):  # numpy also works out the cases that do not apply
            return numpy.real(function(*arrays)) + 0 * arrays[0]

    return quiet


def description(subject: Subject) -> str:
    """Return a state in a few words."""
    state = subject.state
    if isinstance(state, Equilibrium):
        return f"$p_l = {_number(state.p_l)}$, $p_r = {_number(state.p_r)}$"
    if isinstance(state, SolitonGas) and not subject.parameters:
        return "soliton gas: left {}; right {}".format(*map(_hazards, state.hazards))
    if isinstance(state, TimeState):
        rule = f", Rule {state.certificate.rule}" if state.certificate else ""
        return f"time state of dimension {state.dimension}{rule}"
    return "soliton gas" if isinstance(state, SolitonGas) else "state of the chain, Rule 54"


def _number(x: sympy.Expr) -> str:
    return str(x) if x.is_Rational and x.q < 1000 else f"{float(evaluate(x)):.4g}"


def _hazards(hazards: Sequence[sympy.Expr]) -> str:
    listed = ", ".join(map(_number, hazards[:_LISTED_HAZARDS]))
    return listed + ", …" * (len(hazards) > _LISTED_HAZARDS)


def titled(ax: Axes, subject: Subject) -> Axes:
    """Name the state above the axes, and add the legend."""
    ax.set_title(description(subject), fontsize="medium")
    return with_legend(ax)


def with_legend(ax: Axes) -> Axes:
    """Put the legend in one row below the axes, if anything has a label."""
    from matplotlib.transforms import offset_copy

    if labels := ax.get_legend_handles_labels()[1]:
        ax.legend(
            loc="upper center",
            bbox_to_anchor=(0.5, 0),
            bbox_transform=offset_copy(ax.transAxes, ax.figure, y=-_BELOW_AXES, units="points"),
            ncols=min(len(labels), 3),
            frameon=False,
            fontsize="small",
            columnspacing=1.2,
        )
    return ax


def colour_bar(ax: Axes, mappable: Any, label: str, **options: Any) -> Any:
    """Add a colour bar that is just as high as the axes."""
    return ax.figure.colorbar(
        mappable, cax=ax.inset_axes([1.04, 0, 0.05, 1]), label=label, **options
    )
