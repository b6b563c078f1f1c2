"""The figures of a quench: the profile of a wall, and the density relaxing at the origin."""

from contextlib import suppress
from math import erf, sqrt

import numpy
from numpy import ndarray

from rca54sym.model.digits import evaluate
from rca54sym.model.inputs import as_count
from rca54sym.model.quenches.fronts import Fronts
from rca54sym.model.quenches.quench import Quench
from rca54sym.model.state import State, quenched
from rca54sym.model.states.chain_state import product_state
from rca54sym.model.states.equilibrium import Equilibrium
from rca54sym.output import simulation
from rca54sym.output.axes import CIRCLES, MARK, Axes, draw_runs, new_axes, titled, with_numbers


def wall(
    state: State | None = None,
    ax: Axes = None,
    *,
    steps: int = 100,
    samples: int = 10_000,
    seed: int = 0,
) -> Axes:
    """Draw the exact density at t = `steps`, with the two fronts and a simulation.

    Only the cells of that time are shown. The fronts are drawn where they are known.
    """
    usual = Quench(Equilibrium(p_l="1/10", p_r="3/5"), Equilibrium(p_l="1/2", p_r="1/20"))
    quench = quenched(with_numbers(usual if state is None else state), "the figure of a wall")
    t = as_count(steps, "steps", 1)
    sites = numpy.arange(-t, t + 1, 2)
    _require_room(t, t, samples)
    profile = quench.profile(t)
    runs = simulation.trajectories(quench, t, t, samples, seed)[t][:, sites + t]

    ax = new_axes(ax)
    ax.plot(sites, [float(evaluate(profile[x])) for x in sites], "o", label="exact", **CIRCLES)
    with suppress(ValueError):
        line = numpy.linspace(-t, t, 800)
        curve = _error_functions(quench.fronts, line, t)
        ax.plot(line, curve, color=MARK, linewidth=1.2, label="fronts", zorder=2.5)
    _draw_means(ax, sites, runs)
    ax.set(xlabel="site $x$", ylabel=rf"$\langle s_x^{{{t}}} \rangle$")
    return titled(ax, quench)


def relaxation(
    state: State | None = None,
    ax: Axes = None,
    *,
    steps: int = 24,
    samples: int = 20_000,
    seed: int = 0,
) -> Axes:
    """Draw the exact density on the saw, with its limit if there is one, and a simulation."""
    usual = Quench(product_state("1/5"))
    quench = quenched(with_numbers(usual if state is None else state), "the figure of relaxation")
    times = range(as_count(steps, "steps", 1) + 1)
    _require_room(0, steps, samples)
    exact = [float(evaluate(quench.correlator([t]))) for t in reversed(times)][::-1]
    runs = simulation.trajectories(quench, 0, steps, samples, seed)

    ax = new_axes(ax)
    ax.plot(times, exact, "o-", label="exact", linewidth=1, **CIRCLES)
    with suppress(ValueError):
        ax.axhline(float(evaluate(quench.late_density)), color=MARK, linewidth=1.2, label="limit")
    _draw_means(ax, numpy.array(times), numpy.array([runs[t, :, t % 2] for t in times]).T)
    ax.set(xlabel="time $t$", ylabel=r"$\langle b_t \rangle$")
    ax.xaxis.get_major_locator().set_params(integer=True)
    return titled(ax, quench)


def _require_room(reach: int, steps: int, samples: int) -> None:
    simulation.require_room(as_count(samples, "samples", 2) * (steps + 1) * 2 * (reach + 1))


def _draw_means(ax: Axes, places: ndarray, runs: ndarray) -> None:
    """Draw the mean of each column of bits, with two standard errors."""
    error = runs.std(axis=0, ddof=1) / sqrt(len(runs))
    draw_runs(ax, places, runs.mean(axis=0), error)


def _error_functions(fronts: Fronts, x: ndarray, t: int) -> ndarray:
    """Return the density that the two fronts give. One without variance is a sharp step."""
    density = numpy.full(len(x), float(evaluate(fronts.left.left)))
    for front in fronts:
        velocity, rate, left, right = (float(evaluate(number)) for number in front)
        distance = (x - velocity * t) / max(sqrt(2 * rate * t), 1e-9)
        density += (right - left) * (1 + numpy.array(list(map(erf, distance)))) / 2
    return density
