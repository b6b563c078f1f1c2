"""The chance of a zero in the cell (x, t), given one in (0, 0), for any coins.

The zero (i, j) is on site x if i = j + x, and its time is x + 2h at the *height*

    h = j + L(j + x) + R(j).

So the chance Z(x, h) is the coefficient of yʰ in Σⱼ ⟨y^(j + L(j + x) + R(j))⟩. Take x ≥ 0 and
t ≥ 0, which symmetry allows. Then j ≥ −x, and the sum is start · Vₓ(y), for the column

    V₀ = Σ_{j ≥ 0} yʲ ⟨y^R(j)⟩ M(y)ʲ final,    Vₓ = M(y) Vₓ₋₁ + y⁻ˣ ⟨y^(−R(x))⟩ final.

Here M(y) belongs to the left coins. Nothing is subtracted or divided, so this holds at all
parameters.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import islice, product

from rca54sym.exact import linear
from rca54sym.exact.linear import Label, Matrix, Vector
from rca54sym.exact.polynomial import ONE, ZERO, Polynomial
from rca54sym.exact.powers import advance, annihilator, expand, minimal_recurrence
from rca54sym.model.spacetime.coins import Coins
from rca54sym.model.spacetime.series import PowerSeries, series_of
from rca54sym.model.spacetime.tiling import Tiling
from rca54sym.progress import progress

Column = dict[Label, PowerSeries]


def chances(tiling: Tiling, reach: int, heights: range) -> Iterator[PowerSeries]:
    """Yield for x = 0, …, `reach` the series whose term n is Z(x, heights[0] + n)."""
    field, left, right = tiling.field, tiling.left, tiling.right
    lowest = heights[0] - reach  # each site needs one lower height of the site before
    length = heights[-1] - lowest + 1
    first_site = list(islice(own_site(tiling, lowest), length))
    column = {a: series_of(field, [v.get(a, ZERO) for v in first_site]) for a in left.states}
    behind = {b: series_of(field, [right.final.get(b, ZERO)]) for b in right.states}
    for x in progress(range(reach + 1), "sites"):
        if x:
            column = _tossed(left, column, left.matrices)
        if x and -x >= lowest:
            # ⟨y^(x − R(x))⟩ counts the zeros among x coins, so the two matrices change places.
            behind = _tossed(right, behind, right.matrices[::-1])
            new = _shifted(_closed(right.start, behind), -2 * x - lowest)
            column = {a: f + new * left.final.get(a, ZERO) for a, f in column.items()}
        column = {a: f.truncate(length) for a, f in column.items()}
        yield _closed(left.start, column).right_shift(reach)


def own_site(tiling: Tiling, first: int) -> Iterator[Vector]:
    """Yield the coefficients of the column V₀(y), from that of y^first on."""
    yield from ({} for _ in range(first, 0))
    start, step = _tiles(tiling)
    state, denominator = advance(tiling.field, start, step, max(first, 0))
    state = linear.combine([(ONE / denominator, state)])
    while True:
        yield linear.collect(
            (a, weight * state.get((a, b, 0), ZERO))
            for a in tiling.left.states
            for b, weight in tiling.right.start.items()
        )
        state = linear.apply(state, step)


def recurrence(tiling: Tiling) -> Polynomial:
    """Return a recurrence in h that V₀ obeys. Z(x, h) obeys it from h = x on."""
    coefficients = own_site(tiling, 0)
    known: list[Vector] = []

    def coefficient(n: int) -> Vector:
        while len(known) <= n:
            known.append(next(coefficients))
        return known[n]

    return expand(minimal_recurrence(annihilator(tiling.field, *_tiles(tiling)), coefficient))


def _tiles(tiling: Tiling) -> tuple[Vector, Matrix]:
    """Return the start and the step of the walk through one site's tiles, last tile first.

    A state is the two memories, and the number of cells to wait for the next zero.
    """
    left, right = tiling.left, tiling.right
    start: Vector = {
        (a, b, 0): left.final[a] * right.final[b] for a, b in product(left.final, right.final)
    }
    before = [[linear.transpose(matrix) for matrix in side.matrices] for side in (left, right)]
    step: Matrix = {}
    for a, b in product(left.states, right.states):
        step[a, b, 0] = linear.collect(
            ((earlier_a, earlier_b, i + j), u * v)
            for i, j in product((0, 1), repeat=2)
            for earlier_a, u in before[0][i].get(a, {}).items()
            for earlier_b, v in before[1][j].get(b, {}).items()
        )
        step |= {(a, b, wait): {(a, b, wait - 1): ONE} for wait in (1, 2)}
    return start, step


def _tossed(coins: Coins, column: Column, matrices: Sequence[Matrix]) -> Column:
    """Return (matrices[0] + y matrices[1]) · column."""
    stay, rise = matrices
    return {
        a: _closed(stay.get(a, {}), column) + _closed(rise.get(a, {}), column).left_shift(1)
        for a in coins.states
    }


def _closed(row: Vector, column: Column) -> PowerSeries:
    """Return row · column."""
    nothing = next(iter(column.values())).truncate(0)
    return sum((column[a] * weight for a, weight in row.items()), nothing)


def _shifted(f: PowerSeries, power: int) -> PowerSeries:
    """Return f times y^power, without negative powers."""
    return f.left_shift(power) if power >= 0 else f.right_shift(-power)
