"""`verify`: every claim of the paper, derived and decided."""

import difflib
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from rca54sym import record
from rca54sym.paper import (
    appendices,
    beyond_the_paper,
    sec2_dynamics,
    sec2_equilibrium,
    sec2_solitons,
    sec3_time_state,
    sec4_correlations,
    sec5_counting,
    sec5_timescales,
    slot_reading,
    transport_claims,
)
from rca54sym.paper.claims import Claim, decided
from rca54sym.paper.setting import Setting
from rca54sym.paper.telling import steps_in
from rca54sym.printing.prose import prose
from rca54sym.printing.table import counted, hanging, html_table, latex_entries
from rca54sym.progress import progress
from rca54sym.record import ByCheck, Step

_SECTIONS = (
    sec2_dynamics.SECTION,
    sec2_equilibrium.SECTION,
    sec2_solitons.SECTION,
    sec3_time_state.SECTION,
    sec4_correlations.SECTION,
    sec5_counting.SECTION,
    sec5_timescales.SECTION,
    appendices.SECTION,
    beyond_the_paper.SECTION,
    slot_reading.SECTION,
    transport_claims.SECTION,
)
_ENTRIES = {claim.id: (claim, test) for section in _SECTIONS for claim, test in section.entries}
_STATUSES = "proved", "checked", "erratum", "failed"
_COLUMNS = ["Eq.", "Statement", "Status", "Method"]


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
        return f"{counted(len(self), 'claim')}: {parts}"

    def __repr__(self) -> str:
        return f"<Report of {self.summary}>"

    def __str__(self) -> str:
        return self.as_text()

    def as_text(self, full: bool = False) -> str:
        """Return the report for a terminal of 80 columns. `full` adds each claim's section."""
        lines, margin = [], " " * 9
        for claim in self:
            lines.append(f"{claim.status:<8} {_numbers(claim)} {claim.id}")
            lines.append(hanging(margin, claim.statement))
            for name, text in ([("section", claim.section)] if full else []) + _details(claim):
                lines.append(hanging(f"{margin}{name}: ", text, 11))
        return "\n".join([*lines, "", self.summary])

    def as_json(self) -> dict[str, Any]:
        return {"claims": [claim.as_json() for claim in self]}

    def _repr_html_(self) -> str:
        rows = []
        for claim in self:
            details = ". ".join(f"{name}: {text}" for name, text in _details(claim))
            method = details.removeprefix("method: ")
            rows.append((_numbers(claim), claim.statement, claim.status, method))
        return html_table(_COLUMNS, rows) + f"<p>{self.summary}</p>"

    def as_latex(self) -> str:
        entries = []
        for claim in self:
            heading = f"Eq.~{_numbers(claim)}" if claim.equations else claim.section
            outcome = rf"\emph{{{claim.status.capitalize()}:}} {prose(claim.method)}."
            extent = f" For {prose(claim.extent)}." if _has_extent(claim) else ""
            entries.append((heading, f"{prose(claim.statement)} {outcome}{extent}"))
        return f"{latex_entries(entries)}\\noindent {self.summary}.\n"


def _numbers(claim: Claim) -> str:
    return f"({', '.join(claim.equations) or 'not in the paper'})"


def _has_extent(claim: Claim) -> bool:
    return bool(claim.extent) and claim.status != "failed"


def _details(claim: Claim) -> list[tuple[str, str]]:
    details = [
        ("method", claim.method),
        ("printed", claim.printed),
        ("counterexample", claim.counterexample),
        ("corrected", claim.corrected),
        ("for", claim.extent if _has_extent(claim) else None),
    ]
    return [(name, text) for name, text in details if text]


def all_ids() -> list[str]:
    """Return the id of every claim, in the order of the paper."""
    return list(_ENTRIES)


def claim_ids(key: str | int) -> list[str]:
    """Return the ids that an id or an equation's number stands for, and none for other text.

    >>> claim_ids("(11)"), claim_ids("B.1"), claim_ids("figure-3"), claim_ids("C(2m)")
    (['cubic-relation'], ['left-dependence'], ['figure-3'], [])
    """
    text = str(key).strip()
    if text in _ENTRIES:
        return [text]
    number = text[1:-1] if text.startswith("(") and text.endswith(")") else text
    return [name for name, (claim, _) in _ENTRIES.items() if number.strip() in claim.equations]


def _known_ids(key: str | int) -> list[str]:
    if ids := claim_ids(key):
        return ids
    hint = "`rca54sym verify` lists them all."
    if str(key).strip("() AB.").isdigit():
        raise ValueError(f"no claim is about equation {key}. {hint}")
    if close := difflib.get_close_matches(str(key), _ENTRIES, n=1):
        hint = f"Did you mean {close[0]}?"
    raise ValueError(f"unknown claim id {key!r}. {hint}")


def verify(ids: str | int | Sequence[str | int] = ()) -> Report:
    """Derive and decide the claims of the paper: all, or those with these ids or equation numbers.

    >>> verify("cubic-relation")[0].status
    'proved'
    >>> [claim.id for claim in verify(54)]
    ['exchange-mean', 'persistence-mean']
    """
    keys = [ids] if isinstance(ids, str | int) else ids
    wanted = dict.fromkeys(name for key in keys for name in _known_ids(key)) or _ENTRIES
    setting = Setting()
    return Report(tuple(decided(*_ENTRIES[name], setting) for name in progress(wanted, "claims")))


class Reasoning(NamedTuple):
    """A claim with its steps."""

    claim: Claim
    steps: list[Step | ByCheck]


def arguments(key: str | int) -> list[Reasoning]:
    """Return the argument for each claim with this id or equation number.

    >>> arguments("normalisation")[0].steps[0].formula
    '(A_0 + A_1)|R) = |R)'
    """
    setting, found = Setting(), []
    for name in _known_ids(key):
        with record.recording() as notes:
            claim = decided(*_ENTRIES[name], setting)
        if claim.status == "failed":
            found.append(Reasoning(claim, [Step(f"This claim has failed; {claim.method}.")]))
        else:
            found.append(Reasoning(claim, [*steps_in(notes), *_conclusion(claim)]))
    return found


def _conclusion(claim: Claim) -> list[Step]:
    if not claim.scope:
        return []
    openings = {
        "proved": "This proves the claim",
        "erratum": "This proves the repaired form",
        "checked": "This is no proof, but a check in that range,",
    }
    return [Step(f"{openings[claim.status]} for {claim.extent}.")]
