"""A formula about a limit at numbers: its ratio far on the way, and much further.

No finite number of values settles a limit. So only a large change counts against the formula.
"""

from collections.abc import Callable, Iterator
from fractions import Fraction
from itertools import product

from rca54sym.checking.audit.evaluator import Evaluator
from rca54sym.checking.audit.numbers.enclosed import (
    ONE,
    HiddenByRounding,
    Number,
    is_zero,
    reciprocal,
    upper_size,
)
from rca54sym.checking.domain import Sort, Variable
from rca54sym.errors import OutOfReach, Undefined
from rca54sym.language.asymptotic import BOUNDED, EQUIVALENT, Ratio

_STAGES = (2**20, 2**40), (2**3, 2**6)  # at the second, less cancels, but it shows no fault
_NEIGHBOURS = 4  # values taken side by side, since some may vanish by parity or by chance
_GROWTH = 8  # bits by which a bounded ratio may rise
_CLOSE = -10  # log₂ of a distance from the limit that counts as agreement


def is_borne_out(
    ratio: Ratio,
    variables: list[Variable],
    evaluator: Evaluator,
    is_met: Callable[[Evaluator], bool],
) -> bool:
    """Return whether the values agree with the formula. Raise if they show neither."""

    def distances(n: int) -> list[Number]:
        """Return what should stay bounded, or else tend to 0."""
        there = map(evaluator.binding, _near(ratio, variables, evaluator, n))
        try:
            found = [
                x.number(ratio.top) * reciprocal(x.number(ratio.bottom))
                for x in filter(is_met, there)
            ]
            if ratio.kind == BOUNDED:
                return found
            scale = ONE if ratio.kind == EQUIVALENT else reciprocal(found[0])
        except (Undefined, IndexError):
            raise OutOfReach("the ratio has no value at some point on the way") from None
        return [x * scale - ONE for x in found]

    for stage in _STAGES:
        near, far = map(distances, stage)
        if not (near and far):
            break
        before, after = (max(map(upper_size, values)) for values in (near, far))
        surely = max((upper_size(x) for x in far if is_zero(x) is False), default=-float("inf"))
        if ratio.kind == BOUNDED:
            agrees = after <= max(before, 0) + _GROWTH and (stage is _STAGES[1] or _are_known(near))
            fails = surely > max(before, 0) + _GROWTH
        else:
            agrees, fails = after < _CLOSE, surely > max(before - 1, _CLOSE)
        if agrees or (fails and stage is _STAGES[0]):
            return agrees
    raise HiddenByRounding("how the ratio ends")


def _are_known(values: list[Number]) -> bool:
    return all(is_zero(x) is not None or upper_size(x) < 0 for x in values)


def _near(
    ratio: Ratio, variables: list[Variable], evaluator: Evaluator, n: int
) -> Iterator[dict[str, Number]]:
    """Yield values of the variables that are about n, or about 1/n from their target."""
    if direction := evaluator.infinity(ratio.target):
        for k in (*range(n, n + _NEIGHBOURS), 2 * n):
            yield dict.fromkeys(ratio.variables, Fraction(direction * k))
        return
    assert all(x.sort is Sort.REAL for x in variables)
    target, h = evaluator.number(ratio.target), Fraction(1, n)
    steps = [h, 2 * h] if len(variables) == 1 else [h, 2 * h, h**3]
    choices = []
    for x in variables:
        values = (target + side * step for side in (1, -1) for step in steps)
        choices.append([value for value in values if x.low.value < value < x.high.value])
    for chosen in product(*choices):
        yield dict(zip(ratio.variables, chosen))
