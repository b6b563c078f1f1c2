"""The figures in space and time: one profile, the light cone, and the structure factor."""

from collections.abc import Callable

import numpy
import sympy
from matplotlib.colors import LogNorm, SymLogNorm
from numpy import ndarray

from rca54sym import limits
from rca54sym.model.digits import evaluate
from rca54sym.model.inputs import as_count
from rca54sym.model.space_state import SpaceState
from rca54sym.model.spacetime.methods import InSpaceAndTime, SoundMode
from rca54sym.model.state import State, in_space, tiled
from rca54sym.output import simulation
from rca54sym.output.axes import (
    CIRCLES,
    MARK,
    Axes,
    as_function,
    colour_bar,
    draw_runs,
    new_axes,
    numeric_state,
    titled,
)
from rca54sym.output.quench_figures import wall
from rca54sym.progress import progress
from rca54sym.symbols import k, nu

Line = tuple[list[float], list[float]]

_USUAL = "1/3", "1/7"
_LONGEST_CONE = 300
_ORIGINS = 400  # each run is averaged over so many sites as the origin
_DECADES = 5  # the range of the colours


def profile(
    state: State | None = None,
    ax: Axes = None,
    *,
    steps: int = 60,
    samples: int = 1500,
    seed: int = 0,
) -> Axes:
    """Draw the exact C(x, t) at t = `steps`, with its two Gaussian peaks and a simulation.

    Only the cells of that time are shown: the sites with x + t even. A quench gets `wall`.
    """
    state = numeric_state(state, *_USUAL)
    if state.is_quench:
        return wall(state, ax, steps=steps, samples=samples, seed=seed)
    solved, t = tiled(state, "a profile"), as_count(steps, "steps", 1)
    bits = as_count(samples, "samples", 2) * (t + 1) * 2 * (t + _ORIGINS)
    simulation.require_room(bits)
    sites, exact = numpy.arange(-t, t + 1, 2), _floats(solved, t)[::2]
    mean, error = _simulated(in_space(state, "a profile"), t, samples, seed)

    ax = new_axes(ax)
    ax.axhline(0, color="0.8", linewidth=0.8)
    ax.plot(sites, exact, "o", label="exact", **CIRCLES)
    if peaks := [mode for mode in solved.sound_modes if mode.variance_rate != 0]:
        line = numpy.linspace(-t, t, 800)
        gaussians = sum(_gaussian(mode, line, t) for mode in peaks)
        ax.plot(line, gaussians, color=MARK, linewidth=1.2, label="Gaussian peaks", zorder=1)
    draw_runs(ax, sites, mean, error)
    ax.set(xlabel="site $x$", ylabel=f"$C(x, {t})$")
    return titled(ax, state)


def _floats(state: InSpaceAndTime, t: int) -> ndarray:
    return numpy.array([float(evaluate(value)) for value in state.profile(t).values()])


def _gaussian(mode: SoundMode, x: ndarray, t: int) -> ndarray:
    """Return one peak. Cells lie two sites apart, so each gets twice the density."""
    velocity, weight, rate = (float(evaluate(number)) for number in mode)
    bell = numpy.exp(-((x - velocity * t) ** 2) / (2 * rate * t))
    return 2 * weight * bell / numpy.sqrt(2 * numpy.pi * rate * t)


def _simulated(state: SpaceState, t: int, samples: int, seed: int) -> tuple[ndarray, ndarray]:
    """Return estimates of C(−t, t), C(2 − t, t), …, C(t, t), and their standard errors.

    Each run is averaged over many even origins. The errors come from the scatter between runs.
    """
    reach = t + _ORIGINS
    runs = simulation.trajectories(state, reach, t, samples, seed)
    density = float(evaluate(state.probability("1")))
    first, last = runs[0] - density, runs[t] - density
    origins = reach + numpy.arange(-_ORIGINS, _ORIGINS, 2)
    of_runs = numpy.array(
        [(first[:, origins] * last[:, origins + x]).mean(axis=1) for x in range(-t, t + 1, 2)]
    )
    return of_runs.mean(axis=1), of_runs.std(axis=1, ddof=1) / numpy.sqrt(samples)


def light_cone(state: State | None = None, ax: Axes = None, *, steps: int = 60) -> Axes:
    """Draw C(x, t) for |x| ≤ t ≤ `steps`, with the paths of the two peaks."""
    state = numeric_state(state, *_USUAL)
    solved, last = tiled(state, "the light cone"), as_count(steps, "steps", 1)
    limits.require(last, _LONGEST_CONE, "The number of steps", "Draw fewer.")
    values = numpy.full((last + 1, 2 * last + 1), numpy.nan)
    for t in progress(range(last + 1), "times"):
        values[t, last - t : last + t + 1] = _floats(solved, t)
    top = numpy.nanmax(abs(values)) or 1
    scale = SymLogNorm(10 ** (numpy.ceil(numpy.log10(top)) - _DECADES + 1), vmin=-top, vmax=top)

    ax = new_axes(ax)
    extent = -last - 0.5, last + 0.5, -0.5, last + 0.5
    image = ax.imshow(values, "RdBu_r", scale, origin="lower", extent=extent, aspect="auto")
    _paths(ax, solved, lambda velocity: ([0, velocity * last], [0, last]), "black", "$x = vt$")
    ax.set(xlabel="site $x$", ylabel="time $t$")
    colour_bar(ax, image, "$C(x, t)$")
    return titled(ax, state)


def structure_factor(state: State | None = None, ax: Axes = None) -> Axes:
    """Draw S(k, ν) on a logarithmic scale, with the slopes of the two peaks.

    It repeats under (k, ν) → (k + π, ν + π), and is even under (k, ν) → (−k, −ν).
    """
    state = numeric_state(state, *_USUAL)
    solved = tiled(state, "the structure factor")
    function = solved.structure_factor(k, nu)
    if function == 0 or function.has(sympy.DiracDelta):
        raise ValueError(
            "in this state the structure factor is zero, but for delta peaks. "
            "Choose chances strictly between 0 and 1."
        )
    middles = (numpy.arange(400) + 0.5) / 400  # they avoid the points where the peaks meet
    grid = numpy.meshgrid(numpy.pi * (2 * middles - 1), numpy.pi * middles)
    values = as_function(function, k, nu)(*grid)
    top = numpy.quantile(values, 0.999)
    bottom = top / 10**_DECADES

    ax = new_axes(ax)
    extent = -numpy.pi, numpy.pi, 0, numpy.pi
    shown = numpy.maximum(values, bottom / 2), "cividis", LogNorm(bottom, top)
    image = ax.imshow(*shown, origin="lower", extent=extent, aspect="auto")
    end = numpy.pi / 2
    _paths(ax, solved, lambda v: ([0, numpy.sign(v) * end], [0, abs(v) * end]), MARK, r"$\nu = vk$")
    ticks = r"$-\pi$", r"$-\pi/2$", "$0$", r"$\pi/2$", r"$\pi$"
    ax.set_xticks(numpy.linspace(-numpy.pi, numpy.pi, 5), ticks)
    ax.set_yticks(numpy.linspace(0, numpy.pi, 3), ticks[2:])
    ax.set(xlabel="wave number $k$", ylabel=r"frequency $\nu$")
    colour_bar(ax, image, r"$S(k, \nu)$", extend="both")
    return titled(ax, state)


def _paths(
    ax: Axes, state: InSpaceAndTime, line: Callable[[float], Line], colour: str, formula: str
) -> None:
    """Draw a line for the velocity of each peak."""
    for mode, label in zip(state.sound_modes, (f"sound peaks, {formula}", None)):
        points = line(float(evaluate(mode.velocity)))
        ax.plot(*points, "--", color=colour, linewidth=1, label=label)
