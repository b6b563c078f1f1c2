"""Under Rule 54, any configuration is two rows of slots, and the saw writes them out in turn.

A *slot* holds a mover (1) or is empty (0). Walk outwards from the saw: each site is a slot, whose
mover comes towards the saw or goes away from it. The saw reads those that come, from the left at
even times and from the right at odd times.

These few functions are the whole reading. The claim `slots` of `verify` proves it.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from rca54sym.exact.automaton import Automaton, Word
from rca54sym.exact.linear import Label
from rca54sym.exact.polynomial import ONE, Scalar

LEFT, RIGHT = 0, 1
"""The two kinds of mover."""

LastTwo = tuple[int, int]
"""The bits of the last two sites of a walk, in the order in which they were passed."""


def is_incoming(site: int, passed: LastTwo) -> bool:
    """Whether, at an even time, the mover of this slot would run against the walk.

    That is so on an odd site, but after the bits 11 it is so on an even one.
    """
    return (site % 2 == 1) != (passed == (1, 1))


def content(passed: LastTwo, bit: int) -> int:
    """Return what a slot holds: the site's bit, or after 01 its opposite."""
    return 1 - bit if passed == (0, 1) else bit


def written(mover: int) -> Word:
    """Return the letters that a slot writes on the saw."""
    return (1, 1, 0) if mover else (0,)


def opening(first: int, second: int) -> Word:
    """Return the letters that the sites 0 and 1 fix, before the saw reads a slot.

    >>> opening(1, 0), opening(0, 1), opening(1, 1)
    ((1, 0), (0, 1, 1, 0), (1, 1, 0))
    """
    if not second:
        return first, second
    return written(1) if first else (first, *written(1))


class InTime(NamedTuple):
    """The hidden state between two letters of the saw."""

    pending: Word  # the letters that are yet to be written
    memories: tuple[Label, Label]  # of the row of left slots, and of the row of right slots


def saw_moves(
    rows: Sequence[Automaton], time: int, state: InTime, letter: int
) -> Iterator[tuple[InTime, Scalar]]:
    """Yield the hidden states after one more letter. `rows` are the laws of the two rows."""
    if state.pending:
        if letter == state.pending[0]:
            yield InTime(state.pending[1:], state.memories), ONE
        return
    left, right = state.memories
    rest = written(letter)[1:]
    if time % 2:
        for memory, chance in rows[LEFT].moves(0, left, letter):
            yield InTime(rest, (memory, right)), chance
    else:
        for memory, chance in rows[RIGHT].moves(0, right, letter):
            yield InTime(rest, (left, memory)), chance
