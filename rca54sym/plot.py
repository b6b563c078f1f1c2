"""Figures. Each function draws on the matplotlib axes it is given, or new ones, and returns them.

They are written in `output/`, and gathered here under their names on the command line.
"""

import inspect
import io
import os
from collections.abc import Callable

try:
    import matplotlib
    from matplotlib.figure import Figure
except ImportError:
    raise ImportError(
        "plotting needs matplotlib. Install it with: pip install matplotlib"
    ) from None

from rca54sym.files import PathLike, write_whole
from rca54sym.model.state import State
from rca54sym.output.axes import SIZE, Axes
from rca54sym.output.figures import (
    autocorrelation,
    decay,
    ratio,
    spacetime,
    spectrum,
    waiting_times,
)
from rca54sym.output.quench_figures import relaxation, wall
from rca54sym.output.spacetime_figures import light_cone, profile, structure_factor

__all__ = [
    "autocorrelation",
    "decay",
    "light_cone",
    "profile",
    "ratio",
    "relaxation",
    "save",
    "spacetime",
    "spectrum",
    "structure_factor",
    "waiting_times",
    "wall",
]

_FIGURES: dict[str, Callable[..., Axes]] = {
    "spacetime": spacetime,
    "autocorrelation": autocorrelation,
    "decay": decay,
    "waiting-times": waiting_times,
    "ratio": ratio,
    "spectrum": spectrum,
    "profile": profile,
    "light-cone": light_cone,
    "structure-factor": structure_factor,
    "wall": wall,
    "relaxation": relaxation,
}
_NO_DATE = {"pdf": {"CreationDate": None}, "svg": {"Date": None}, "png": {}}


def save(kind: str, path: PathLike, state: State | None = None, seed: int = 0) -> None:
    """Draw a figure by its name on the command line, and write it whole as PDF, SVG or PNG."""
    ending = os.path.splitext(path)[1][1:].lower()
    if kind not in _FIGURES:
        raise ValueError(f"there is no figure {kind!r}. Choose among {', '.join(_FIGURES)}.")
    if ending not in _NO_DATE:
        raise ValueError(f"cannot tell the format of {path}. End its name in .pdf, .svg or .png.")
    draw, figure, buffer = _FIGURES[kind], Figure(figsize=SIZE, layout="constrained"), io.BytesIO()
    is_random = "seed" in inspect.signature(draw).parameters
    draw(state, figure.add_subplot(), **({"seed": seed} if is_random else {}))
    with matplotlib.rc_context({"svg.hashsalt": "rca54sym", "pdf.fonttype": 42}):
        figure.savefig(buffer, format=ending, dpi=150, metadata=_NO_DATE[ending])
    write_whole(path, buffer.getvalue())
