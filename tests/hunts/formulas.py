"""The hunt for wrong verdicts: random formulas go through `check`, second opinion included.

cd tests && python -m hunts.formulas --minutes 20 --seed 1
"""

import sys
import time
from collections import Counter
from contextlib import suppress
from functools import cache

import sympy
from hunts.generator import Generator
from hunts.running import command_line, finish, rounds

from rca54sym import (
    BoundaryDrivenChain,
    Equilibrium,
    Quench,
    TimeState,
    check,
    product_state,
    soliton_gas,
)
from rca54sym.checking import worker
from rca54sym.checking.values import closed_form
from rca54sym.errors import FormulaError, LimitError
from rca54sym.printing.languages import to_language

_LATE = 2.5  # seconds past the time limit


@cache
def state_named(name):
    """Return one of the generator's `STATES`."""
    if name == "gas":
        return soliton_gas(["1/5", "a"], ["2/7"])
    if name == "wall":
        return Quench(
            Equilibrium(p_l="1/3", p_r=sympy.Symbol("a")), Equilibrium(p_l="1/5", p_r="1/2")
        )
    if name == "quench":
        return Quench(product_state("a"), product_state(0))
    if name == "late":
        return state_named("wall").late_state
    if name == "bulk":
        return BoundaryDrivenChain(6, left=("a", "1/5"), right=("1/3", "1/2")).bulk
    if name == "markov":
        step = [[["1 - a", 0], ["1/2", 0]], [[0, "a"], [0, "1/2"]]]
        return TimeState(step, step)
    pairs = {
        "general": ("p_l", "p_r"),
        "numbers": ("1/3", "2/7"),
        "degenerate": ("1/4", "1/9"),
        "edge": ("1/3", "0"),
        "half": ("p_l", "1/2"),
        "algebraic": ("sqrt(2)/2", "1/3"),
    }
    return Equilibrium(p_l=pairs[name][0], p_r=pairs[name][1])


def _printed(expression, state):
    return to_language(closed_form(expression, state_named(state)))


def value_of(expression, state):
    """Return what `eval` prints for an expression, if that is short and comes soon."""
    with suppress(ValueError):
        text = worker.run(_printed, expression, state, seconds=2)
        return text if len(text) < 2000 else None
    return None


def judged(draw, seconds, late=_LATE):
    """Return what became of a formula, and what is wrong with that, if anything."""
    start = time.monotonic()
    try:
        verdict = check(draw.text, state=state_named(draw.state), timeout=seconds)
    except (FormulaError, LimitError):
        return "refused", None
    except Exception as error:
        return "crashed", f"{type(error).__name__}: {error}"
    if time.monotonic() > start + seconds + late:
        return verdict.status, "the time limit did not hold"
    if verdict.status == "undecided":
        doubted = any(words in verdict.reason for words in ("as typed", "none of the points"))
        return "undecided", verdict.reason if doubted else None
    if draw.true and verdict.status == "refuted" and verdict.sides:
        return "refuted", f"it is true, but was refuted {verdict.counterexample}"
    if "confirmed as typed" not in verdict.method:
        return verdict.status, "no second opinion was asked"
    return verdict.status + ", not confirmed" * ("not confirmed" in verdict.method), None


def draws(seed):
    return iter(Generator(seed, value_of).draw, None)


def main():
    parser = command_line(__doc__)
    parser.add_argument("--timeout", type=float, default=3, help="seconds for one formula")
    parser.add_argument("--all", action="store_true", help="list every formula with its outcome")
    options = parser.parse_args()
    counts, findings = Counter(), 0
    for _, draw in zip(rounds(options.minutes), draws(options.seed)):
        outcome, fault = judged(draw, options.timeout)
        counts[outcome] += 1
        findings += bool(fault)
        if fault or options.all:
            print(f"{outcome} [{draw.state}] {draw.text}" + f"\n    FAULT {fault}" * bool(fault))
            sys.stdout.flush()
    finish(findings, counts)


if __name__ == "__main__":
    main()
