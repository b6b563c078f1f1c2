"""The record that a computation keeps of its steps, from which `explain` writes a derivation.

A computation calls `note` where it takes a step. Nothing is kept unless `explain` is listening, and
a generator of steps is not even run, so noting costs nothing.

>>> with recording() as notes:
...     note([Step("One and one make two.", "1 + 1 = 2")])
>>> notes[0].steps
[Step(text='One and one make two.', formula='1 + 1 = 2')]
"""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from typing import NamedTuple

import sympy

Terms = list[tuple[sympy.Expr, str]]
"""A sum in a fixed order: each coefficient, and the text that it multiplies."""


class Step(NamedTuple):
    """A sentence, and at most one formula that `check` proves or takes as a definition."""

    text: str
    formula: str | None = None


class Draft(NamedTuple):
    """A step whose names are not chosen yet.

    In `text` and `formula`, `$name` stands for `values[name]`, whose long parts `explain` will
    name. Any other `$name` is a variable, such as `$t` or `$z`, or a name that the steps define.
    It gets a letter that is not in use. A `key` step is kept even in a summary.
    """

    text: str
    formula: str | None = None
    values: Mapping[str, sympy.Basic | Terms] = {}
    key: bool = False


class ByCheck(NamedTuple):
    """A formula that `check` has proved. The steps of that proof will stand in its place."""

    formula: str


class Note(NamedTuple):
    """The steps of one computation, and what they are `about`.

    That tells the steps that were asked for from those of a part or a special case. It is a
    `Process`, a closed form that was `Solved`, the argument of a claim, or else nothing.
    """

    steps: Iterable[Step | Draft | ByCheck]
    about: object = None


_notes: ContextVar[list[Note] | None] = ContextVar("notes", default=None)


def note(steps: Iterable[Step | Draft | ByCheck] = (), *, about: object = None) -> None:
    """Add steps to the record."""
    notes = _notes.get()
    if notes is not None:
        notes.append(Note(steps, about))


@contextmanager
def recording() -> Iterator[list[Note]]:
    """Collect what is noted inside. None of it reaches an enclosing record."""
    notes: list[Note] = []
    token = _notes.set(notes)
    try:
        yield notes
    finally:
        _notes.reset(token)
