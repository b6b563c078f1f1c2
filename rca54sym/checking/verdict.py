"""The outcome of checking one formula."""

from dataclasses import asdict, dataclass
from typing import Any

from rca54sym.printing import escape
from rca54sym.printing.table import hanging, html_table, latex_entries


@dataclass(frozen=True)
class Verdict:
    """`status` is "proved", "refuted" or "undecided"; in a file also "skipped" or "error".

    `domain` is the range on which the formula was claimed, as conditions of the formula language.
    A proof covers all of it but what `undefined` lists. It is `confirmed` if the second opinion
    has borne the verdict out by a route of its own.

    `method` says how it was decided, and `reason` why it was not. A refutation has its
    `counterexample` in words, and in parts as `point` and `sides`. `repair` tells of a nearby
    formula, `corrected`, that was proved. `undefined` lists where a side has no value. The formula
    starts at `line` of `file`. If it is a definition, `defines` is the name that it gives.

    For a manuscript, `names` are those that were taken in our meaning, `note` tells of a part that
    was left out, and `remedy` is the comment that would let us read the formula. `unopened` marks
    a result that stands for a part of the manuscript which could not be opened or followed.
    """

    status: str
    read_as: str
    method: str
    counterexample: str | None = None
    point: tuple[tuple[str, str], ...] = ()
    sides: tuple[str, ...] = ()
    repair: str | None = None
    corrected: str | None = None
    undefined: tuple[str, ...] = ()
    reason: str | None = None
    line: int = 1
    file: str | None = None
    defines: str | None = None
    names: tuple[str, ...] = ()
    note: str | None = None
    remedy: str | None = None
    unopened: bool = False
    domain: str | None = None
    confirmed: bool = False
    crashed: bool = False  # whether an "error" is a fault of ours, and not of the file
    equals: str | None = None  # for a definition: what it is proved to be, in our quantities

    @property
    def is_a_definition(self) -> bool:
        """Whether it gives a name, and claims nothing."""
        return self.status == "skipped" and self.method == "not decided"

    def as_json(self) -> dict[str, Any]:
        fields = {"line": self.line, **asdict(self)}
        return {**fields, "point": dict(self.point) if self.status == "refuted" else None}

    def details(self) -> list[tuple[str, str]]:
        details = [
            ("read as", self.read_as),
            ("defines", self.defines),
            ("equals", self.equals),
            ("domain", self.domain),
            ("reason" if self.reason else "method", self.reason or self.method),
            ("counterexample", self.counterexample),
            ("repair", self.repair),
            ("undefined at", "; ".join(self.undefined)),
            ("our names", ", ".join(self.names)),
            ("note", self.note),
            ("remedy", self.remedy),
        ]
        return [(name, text) for name, text in details if text]

    def __str__(self) -> str:
        return "\n".join([self.status, *(f"  {name}: {text}" for name, text in self.details())])

    def as_text(self) -> str:
        """Return the verdict for a terminal of 80 columns."""
        lines = [self.status]
        for name, text in self.details():
            first, *caret = text.split("\n")
            lines += [hanging(f"  {name}: ", first, indent=4), *(f"  {line}" for line in caret)]
        return "\n".join(lines)

    def _repr_html_(self) -> str:
        return html_table([], [("status", self.status), *self.details()])

    def as_latex(self) -> str:
        rows = [("status", self.status), *self.details()]
        return latex_entries((escape.text(name), escape.text(text)) for name, text in rows)
