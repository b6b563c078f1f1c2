"""A derivation, as text for a terminal, as JSON and as LaTeX."""

import re
import textwrap
from collections.abc import Iterable, Iterator
from typing import Any

from rca54sym.checking.reading import dialect_of
from rca54sym.language.dialect import Dialect
from rca54sym.model.quantities import QUANTITIES
from rca54sym.printing.appendix import steps_in_latex, steps_in_markdown
from rca54sym.printing.page import Page
from rca54sym.printing.table import WIDTH, hanging
from rca54sym.record import Step

_INDENT = " " * 7
_BREAK = re.compile(r" (?=[-+±∓] |:?= |for |where )|(?<=,) |(?<=\))(?=[*/])")
_INLINE = re.compile(r"`([^`]*)`")


class Derivation:
    """The steps that lead to a result. Each has a `text` and a `formula`, which may be None.

    `read_as` is what was explained. `status` is that of `check` for a formula, that of `verify`
    for a claim, and "derived" for an expression. `symbols` are the names of the state's parameters.
    """

    def __init__(
        self, read_as: str, steps: Iterable[Step], status: str, symbols: Iterable[str] = ()
    ) -> None:
        self.read_as, self.steps, self.status = read_as, tuple(steps), status
        self.symbols = tuple(symbols)

    def __iter__(self) -> Iterator[Step]:
        return iter(self.steps)

    def __len__(self) -> int:
        return len(self.steps)

    def __getitem__(self, place: int) -> Step:
        return self.steps[place]

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Derivation) and vars(self) == vars(other)

    def __hash__(self) -> int:
        return hash((self.read_as, self.steps))

    def as_json(self) -> dict[str, Any]:
        """Return what `explain --format json` prints."""
        steps = [step._asdict() for step in self]
        return {"read_as": self.read_as, "status": self.status, "steps": steps}

    def __str__(self) -> str:
        lines = [*_wrapped(self.read_as, ""), ""]
        for number, (text, formula) in enumerate(self, 1):
            sentence = hanging(f"{number:2}. ", _INLINE.sub(_unbroken, text)).replace("\0", " ")
            lines += [part for line in sentence.split("\n") for part in _cut(line)]
            lines += _formula_lines(formula) if formula else []
        return "\n".join(lines)

    __repr__ = __str__

    def latex_on(self, page: Page) -> str:
        """Return what `to_latex` gives: running text under a heading."""
        return steps_in_latex(self.read_as, self.steps, self._dialect, QUANTITIES, page)

    def _repr_latex_(self) -> str:
        return self.latex_on(Page())

    def _repr_markdown_(self) -> str:
        return steps_in_markdown(self.read_as, self.steps, self._dialect, QUANTITIES)

    @property
    def _dialect(self) -> Dialect:
        return dialect_of(self.symbols)


def _unbroken(inline: re.Match[str]) -> str:
    """Keep a short formula in a sentence on one line."""
    return inline[1].replace(" ", "\0") if len(inline[1]) < WIDTH // 2 else inline[1]


def _formula_lines(formula: str) -> list[str]:
    """Put the rows of a long matrix under each other."""
    found = re.fullmatch(r"(.* :?= )\[(\[.*\], \[.*\])\]", formula)
    if not found or len(_INDENT + formula) <= WIDTH:
        return _wrapped(formula, _INDENT)
    head, rows = found[1], found[2].replace("], [", "],\n[").split("\n")
    lines = _wrapped(head, _INDENT)
    for row, opening in zip([*rows[:-1], rows[-1] + "]"], "[" + " " * len(rows)):
        lines += _wrapped(row, f"{_INDENT}  {opening}")
    return lines


def _wrapped(formula: str, indent: str) -> list[str]:
    """Break a formula before a sign or after a comma, within as few brackets as can be."""
    lines, rest = [], formula.strip()
    while len(indent + rest) > WIDTH:
        room = WIDTH - len(indent)
        places = [found.start() for found in _BREAK.finditer(rest) if 0 < found.start() <= room]
        late = [place for place in places if place > room // 3] or places or [room]
        place = min(reversed(late), key=lambda k: rest[:k].count("(") - rest[:k].count(")"))
        lines.append(indent + rest[:place])
        rest, indent = rest[place:].lstrip(), " " * (len(indent) + 2 * (len(lines) == 1))
    return [*lines, indent + rest]


def _cut(line: str) -> list[str]:
    if len(line) <= WIDTH:
        return [line]
    return textwrap.wrap(line, WIDTH, subsequent_indent=_INDENT + "  ", break_on_hyphens=False)
