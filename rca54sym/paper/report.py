"""`verify`: every claim of the paper, derived and decided."""

import difflib
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from rca54sym.paper.claims import Claim, decided
from rca54sym.paper.sections import (
    appendices,
    correlations,
    dynamics,
    equilibrium,
    time_state,
    timescales,
)
from rca54sym.paper.setting import Setting
from rca54sym.printing import escape
from rca54sym.printing.table import hanging, html_table, latex_table
from rca54sym.progress import progress

_MODULES = dynamics, equilibrium, time_state, correlations, timescales, appendices
_STATUSES = "proved", "checked", "erratum", "failed"


@dataclass(frozen=True)
class Report:
    """The claims in the order of the paper. Index it by position or by id."""

    claims: tuple[Claim, ...]

    def __iter__(self) -> Iterator[Claim]:
        return iter(self.claims)

    def __len__(self) -> int:
        return len(self.claims)

    def __getitem__(self, key: int | str) -> Claim:
        return (
            {claim.id: claim for claim in self}[key] if isinstance(key, str) else self.claims[key]
        )

    @property
    def summary(self) -> str:
        """The count of each status, in one line."""
        counts = Counter(claim.status for claim in self)
        names = {"erratum": "erratum" if counts["erratum"] == 1 else "errata"}
        parts = ", ".join(f"{counts[status]} {names.get(status, status)}" for status in _STATUSES)
        return f"{len(self)} claim{'s' * (len(self) != 1)}: {parts}"

    def __repr__(self) -> str:
        return f"<Report of {self.summary}>"

    def __str__(self) -> str:
        return self.as_text()

    def as_text(self, full: bool = False) -> str:
        blocks = []
        for claim in self:
            lines = [
                f"{claim.status:<8} {_numbers(claim)} {claim.id}",
                hanging(" " * 9, claim.statement),
            ]
            details = [("section", claim.section)] * full + _details(claim)
            blocks.append(
                "\n".join(lines + [hanging(f"{'':9}{name}: ", text, 11) for name, text in details])
            )
        return "\n".join([*blocks, "", self.summary])

    def as_json(self) -> dict[str, Any]:
        return {"claims": [claim.as_json() for claim in self]}

    def _repr_html_(self) -> str:
        rows = [
            (
                _numbers(c),
                c.statement,
                c.status,
                ". ".join(f"{k}: {v}" for k, v in _details(c)).removeprefix("method: "),
            )
            for c in self
        ]
        return html_table(["Eq.", "Statement", "Status", "Method"], rows) + f"<p>{self.summary}</p>"

    def as_latex(self) -> str:
        rows = [
            [escape.prose(cell) for cell in (_numbers(c), c.statement, c.status, c.method)]
            for c in self
        ]
        table = latex_table(
            [0.11, 0.36, 0.11, 0.36], ["Eq.", "Statement", "Status", "Method"], rows
        )
        return f"{table}\\noindent {self.summary}.\n"


def _numbers(claim: Claim) -> str:
    return f"({', '.join(claim.equations)})"


def _details(claim: Claim) -> list[tuple[str, str]]:
    names = "method", "printed", "counterexample", "corrected"
    return [(name, getattr(claim, name)) for name in names if getattr(claim, name)]


def verify(ids: str | Sequence[str] = ()) -> Report:
    """Derive and decide the claims of the paper: all of them, or those with the given ids.

    >>> verify("cubic-relation")[0].status
    'proved'
    """
    wanted = [ids] if isinstance(ids, str) else list(ids)
    entries = {
        claim.id: (claim, test) for module in _MODULES for claim, test in module.SECTION.entries
    }
    for name in wanted:
        if name not in entries:
            about = [
                key
                for key, (claim, _) in entries.items()
                if str(name).strip("()") in claim.equations
            ]
            close = about or difflib.get_close_matches(str(name), entries, n=1)
            hint = (
                f"Did you mean {' or '.join(close)}?"
                if close
                else "`rca54sym verify` lists them all."
            )
            raise ValueError(f"unknown claim id {name!r}. {hint}")
    setting = Setting()
    return Report(
        tuple(
            decided(*entries[name], setting)
            for name in progress(dict.fromkeys(wanted or entries), "claims")
        )
    )
