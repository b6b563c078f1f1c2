"""Running the automaton itself on random configurations, to set beside the exact results.

This module needs numpy.
"""

from functools import cache

import numpy
from numpy import ndarray

from rca54sym import limits
from rca54sym.exact.linear import Vector
from rca54sym.exact.polynomial import ZERO, Scalar
from rca54sym.model.dynamics import Rule
from rca54sym.model.inputs import as_count
from rca54sym.model.process import Process
from rca54sym.model.quenches.quench import Quench
from rca54sym.model.space_state import SpaceState
from rca54sym.numeric import numerics


def require_room(bits: int) -> None:
    """Refuse runs that hold so many bits in all."""
    remedy = "Use fewer steps or samples."
    limits.require(bits, limits.SIMULATED_BITS, "The size of the simulation", remedy)


def trajectories(
    state: SpaceState | Quench, reach: int, steps: int, samples: int, seed: int
) -> ndarray:
    """Return the bits s[t, sample, reach + x], for 0 ≤ t ≤ steps and −reach ≤ x ≤ reach + 1.

    The chain that is drawn is wider by the light cone, so its ends are never felt.
    """
    margin = reach + steps + 1 - (reach + steps) % 2  # odd, so that the first site is an odd one
    rng = numpy.random.default_rng(as_count(seed, "seed"))
    sides = state.sides if isinstance(state, Quench) else [state]
    sites = (2 * margin + 2) // len(sides)  # a wall lies in the middle, after site 0
    s = numpy.hstack([_configurations(side.process, sites, samples, rng) for side in sides])
    chi = numpy.array([Rule(state.rule or 54).number >> k & 1 for k in range(8)], dtype=numpy.uint8)
    history = []
    for t in range(steps + 1):
        history.append(s[:, margin - reach : margin + reach + 2].copy())
        moving = numpy.arange(1 + t % 2, s.shape[1] - 1, 2)
        s[:, moving] = chi[4 * s[:, moving - 1] + 2 * s[:, moving] + s[:, moving + 1]]
    return numpy.array(history)


def autocorrelation(
    state: SpaceState, steps: int, samples: int, seed: int
) -> tuple[ndarray, ndarray]:
    """Return estimates of C(0), …, C(steps) from independent runs, and their standard errors."""
    runs = trajectories(state, 0, steps, samples, seed)
    saw = numpy.array([runs[t, :, t % 2] for t in range(steps + 1)], dtype=float)
    saw -= saw.mean(axis=1, keepdims=True)
    products = saw * saw[0]
    return products.mean(axis=1), products.std(axis=1, ddof=1) / numpy.sqrt(samples)


def _configurations(
    process: Process, sites: int, samples: int, rng: numpy.random.Generator
) -> ndarray:
    """Draw the first two sites, and then each site given all before it.

    With v = ⟨l| M[s₁] ⋯ M[s_k] for the sites so far, the next is 1 with chance v M[1] |r⟩ / v |r⟩.
    """
    chain = process.automaton

    @cache
    def number(x: Scalar) -> float:
        value = process.to_sympy(x)
        if value.free_symbols:
            raise ValueError("a simulation needs numbers for the parameters of the state.")
        return float(numerics.approximate(value, {}, 53).real)

    def row(vector: Vector, phase: int) -> ndarray:
        return numpy.array([number(vector.get(k, ZERO)) for k in range(chain.dimensions[phase])])

    def matrix(phase: int, bit: int) -> ndarray:
        rows = chain.steps[phase][bit]
        return numpy.array([row(rows[k], 1 - phase) for k in range(chain.dimensions[phase])])

    matrices = [[matrix(phase, bit) for bit in (0, 1)] for phase in (0, 1)]
    ends = [row(chain.finals[phase], phase) for phase in (0, 1)]
    pairs = [number(chain.weight([a, b])) for a in (0, 1) for b in (0, 1)]
    s = numpy.empty((samples, sites), dtype=numpy.uint8)
    s[:, 0], s[:, 1] = divmod(rng.choice(4, samples, p=pairs), 2)
    v = numpy.tile(row(chain.starts[0], 0), (samples, 1))
    for k in range(sites):
        (empty, occupied), end = matrices[k % 2], ends[1 - k % 2]
        if k >= 2:
            s[:, k] = rng.random(samples) < v @ (occupied @ end)
        v = numpy.where(s[:, k, None], v @ occupied, v @ empty)
        v /= (v @ end)[:, None]
    return s
