"""Running the automaton itself on random configurations, to set beside the exact results. It needs numpy."""

from typing import Any

import numpy

from rca54sym.model.digits import evaluate
from rca54sym.model.dynamics import Rule
from rca54sym.model.inputs import as_count
from rca54sym.model.states.equilibrium import Equilibrium


def trajectories(state: Equilibrium, reach: int, steps: int, samples: int, seed: int) -> Any:
    """Return the bits s[t, sample, reach + x] for the times 0, …, `steps` and the sites −reach, …, reach + 1.

    The chain that is drawn is wider by the light cone, so its ends are never felt.
    """
    margin = reach + steps + 1 - (reach + steps) % 2  # odd, so that the first site is an odd one
    s = _configurations(
        state, 2 * margin + 2, samples, numpy.random.default_rng(as_count(seed, "seed"))
    )
    table = numpy.array([Rule().number >> k & 1 for k in range(8)], dtype=numpy.uint8)
    history = []
    for t in range(steps + 1):
        history.append(s[:, margin - reach : margin + reach + 2].copy())
        moving = numpy.arange(1 + t % 2, s.shape[1] - 1, 2)
        s[:, moving] = table[4 * s[:, moving - 1] + 2 * s[:, moving] + s[:, moving + 1]]
    return numpy.array(history)


def autocorrelation(state: Equilibrium, steps: int, samples: int, seed: int) -> tuple[Any, Any]:
    """Return estimates of C(0), …, C(steps) from independent runs, and their standard errors."""
    runs = trajectories(state, 0, steps, samples, seed)
    saw = numpy.array([runs[t, :, t % 2] for t in range(steps + 1)], dtype=float)
    saw -= saw.mean(axis=1, keepdims=True)
    products = saw * saw[0]
    return products.mean(axis=1), products.std(axis=1, ddof=1) / numpy.sqrt(samples)


def _configurations(state: Equilibrium, sites: int, samples: int, rng: Any) -> Any:
    """Draw each site given the two before it, Eq. (24)."""

    def p(word: tuple[int, ...], primed: bool) -> float:
        return float(evaluate(state.probability(word, primed)))

    pairs = [(a, b) for a in (0, 1) for b in (0, 1)]
    occupied = numpy.array(
        [[p((*w, 1), primed) / (p(w, primed) or 1) for w in pairs] for primed in (False, True)]
    )
    s = numpy.empty((samples, sites), dtype=numpy.uint8)
    s[:, 0], s[:, 1] = divmod(rng.choice(4, samples, p=[p(w, False) for w in pairs]), 2)
    for k in range(2, sites):
        s[:, k] = rng.random(samples) < occupied[k % 2][2 * s[:, k - 2] + s[:, k - 1]]
    return s
