"""Beyond the paper: its state is a sheared lattice of zeros, in all of space and time.

The zero (i, j) lies in the cell x = i − j, t = u(i) + v(j), where u and v add up the strides of
the left and the right coins. Two finite checks prove that this is the paper's state under Rule 54.
"""

from collections.abc import Iterator
from itertools import accumulate, product

from rca54sym.exact import linear
from rca54sym.model.spacetime import tiling
from rca54sym.model.spacetime.tiling import Place
from rca54sym.paper.claims import (
    SQUARE,
    Outcome,
    Section,
    proved,
    require,
    require_equivalent,
    tell_equivalence,
)
from rca54sym.paper.excluded_places import zeros
from rca54sym.paper.setting import Setting
from rca54sym.paper.telling import digits, tell

SECTION = Section()
_TITLE = "Beyond the paper"
_LINES = range(-1, 3)
_LATTICE = (
    "Toss independent coins l_i and r_j, with the chances p_l and p_r and the running sums L and "
    "R. Put a 0 at site x = i - j at the times t - 1 and t, for t = i + j + 2 L(i) + 2 R(j), and "
    "a 1 everywhere else."
)


class _Patch:
    """The zeros around the tile (0, 0), for three coins a side: those of the lines −1, 0 and 1."""

    def __init__(self, left: tuple[int, ...], right: tuple[int, ...]) -> None:
        self.left, self.right = dict(zip(_LINES, left)), dict(zip(_LINES, right))
        self.u, self.v = (
            dict(zip(_LINES, accumulate(map(tiling.stride, c), initial=-tiling.stride(c[0]))))
            for c in (left, right)
        )
        self.duration = self.u[1] + self.v[1]

    def zeros(self, x: int) -> dict[int, int]:
        """Return {time: i} for the zeros on site x."""
        return {self.u[i] + self.v[i - x]: i for i in _LINES if i - x in _LINES}

    def bit(self, x: int, t: int) -> int:
        """Return the value at a point. A site's zeros come in order, so none beyond is missed."""
        times, cell = self.zeros(x), tiling.cell_time(x, t)
        require(min(times) <= cell <= max(times), "an update looks beyond the next tiles")
        return int(cell not in times)

    def place(self, x: int, t: int) -> Place:
        """Return the coins of the tile that holds a point, and its age there."""
        start, i = max(zero for zero in self.zeros(x).items() if zero[0] <= t)
        return Place(self.left[i], self.right[i - x], t - start)


def _patches() -> Iterator[_Patch]:
    odd = all(tiling.stride(coin) > 0 and tiling.stride(coin) % 2 for coin in (0, 1))
    require(odd, "the zeros do not follow each other from cell to cell")
    for left, right in product(product((0, 1), repeat=3), repeat=2):
        yield _Patch(left, right)


@SECTION.claim("tiling-rule", _TITLE, "", f"{_LATTICE} This is a run of Rule 54.", SQUARE)
def tiling_rule(setting: Setting) -> Outcome:
    seen: dict[tuple[int, int], list[tuple[int, ...]]] = {}
    for patch in _patches():
        coins = patch.left[0], patch.right[0]
        updates = [
            (*(patch.bit(x, t) for x in (-1, 0, 1)), patch.bit(0, t + 1))
            for t in range(0, patch.duration, 2)
        ]
        for *before, after in updates:
            require(setting.rule.chi(*before) == after, f"the update of {digits(before)} differs")
        require(seen.setdefault(coins, updates) == updates, "a tile depends on further coins")
    tell(
        "A zero's tile is its site's history up to the next zero. Every update lies in one tile, "
        "and sees the tiles beside it. Of the 64 choices of the coins around, only the tile's own "
        "two matter."
    )
    for (left, right), updates in seen.items():
        calls = ", ".join("chi({}, {}, {})".format(*update[:3]) for update in updates)
        text = (
            f"With the coins l = {left} and r = {right}, the tile's updates give its next values."
        )
        tell(text, f"[[{calls}]] = $after", after=[[update[3] for update in updates]])
    return proved("all sites and times: every update in a tile, for all 64 choices of its coins")


@SECTION.claim(
    "tiling-state",
    _TITLE,
    "",
    "That lattice of zeros, shifted so that all cells are alike, has the probabilities (23) at "
    "time 0. So it is the equilibrium state at all sites and times.",
    SQUARE,
)
def tiling_state(setting: Setting) -> Outcome:
    for patch in _patches():
        for age in range(patch.duration):
            here = patch.place(0, age)
            require(here.bit == patch.bit(0, age), "a tile differs from its site's history")
            side = here.beside(0)[0]
            new_coin = patch.right[-1] if side else patch.left[1]
            require(here.beside(new_coin)[1] == patch.place(1, age), "a tile has another neighbour")
    state = setting.state
    words, lattice = state.tiling.at_time_zero(), state.tiling
    (start,) = words.starts
    require(linear.apply(start, words.transfer()) == start, "the sites are not all alike")
    tell(
        "At any time, a site lies in a tile with two coins, and has an age there. The next site "
        "lies in a tile with one of those coins and a new one. So the coins and the age form a "
        "Markov chain along the sites, with $count states.",
        count=sum(words.dimensions),
    )
    tell(
        "Each age of a tile is as likely as its two coins. One cell in a tile holds 0, which gives",
        "p_{0} = $zeros",
        zeros=lattice.zeros,
    )
    tell(
        "The chain gives each word its probability. For instance,",
        "p_{0110} = $chance",
        chance=lambda: words.weight([0, 1, 1, 0]),
    )
    require_equivalent(words, state.process.automaton, "the law of the tiling")
    tell_equivalence(words, state.process.automaton)
    return proved("words of every length, by a finite basis of words", zeros([lattice.zeros]))
