"""The report on a manuscript: first what is wrong, then the counts, then what was not checked."""

import os
from collections import Counter
from collections.abc import Iterable

from rca54sym.checking.verdict import Verdict
from rca54sym.manuscript import is_manuscript
from rca54sym.printing.table import counted, hanging


def report(verdicts: list[Verdict], file: str) -> str:
    """Return the report on a file. That on a list has every verdict, in order."""
    if is_manuscript(file):
        return _on_manuscript(verdicts, file)
    texts = [f"line {verdict.line}: {verdict.as_text()}" for verdict in verdicts]
    return "\n".join([*texts, counts_of(verdicts, file)])


def counts_of(verdicts: list[Verdict], file: str) -> str:
    """Return the number of formulas, and of those with each status. Definitions count apart."""
    defining = [x for x in verdicts if x.is_a_definition and is_manuscript(file)]
    counts = Counter(verdict.status for verdict in verdicts) - Counter(skipped=len(defining))
    numbers = [f"{counts[status]} {status}" for status in ("proved", "refuted", "undecided")]
    numbers += [counted(len(defining), "definition")] if defining else []
    numbers += [f"{counts[status]} {status}" for status in ("skipped", "error") if counts[status]]
    return f"{counted(len(verdicts), 'formula')}: {', '.join(numbers)}"


def _on_manuscript(verdicts: list[Verdict], main: str) -> str:
    """Return the report on the manuscript whose main file is `main`."""
    blocks = []
    for status in ("refuted", "error", "undecided"):
        for verdict in verdicts:
            if verdict.status == status:
                blocks.append(f"{places([verdict], main)}: {verdict.as_text()}")
    if any(verdict.names for verdict in verdicts):
        blocks.append("If you mean something else by one of our names: % rca54sym: own NAME")
    for verdict in verdicts:
        if verdict.unopened:
            reason = hanging("  reason: ", verdict.reason or "", indent=4)
            blocks.append(f"{places([verdict], main)}: not followed\n{reason}")
    counts = counts_of(verdicts, main)
    blocks.append(counts)

    proved = [verdict for verdict in verdicts if verdict.status == "proved"]
    if proved:
        blocks.append(_with_ranges(proved, main))
    definitions = [verdict for verdict in verdicts if verdict.is_a_definition]
    if definitions:
        blocks.append(_with_quantities(definitions, main))
    skipped = [v for v in verdicts if v.status == "skipped" and not v.unopened]
    if skipped := [verdict for verdict in skipped if not verdict.is_a_definition]:
        blocks.append(_by_reason(skipped, main))
    if proved or definitions or skipped:
        blocks.append(counts)  # scripts read the counts from the last line
    return "\n\n".join(blocks)


def _with_ranges(proved: list[Verdict], main: str) -> str:
    """Return the places of the proofs, the domain of each, and what each leaves out."""
    lines = [hanging("proved: ", places(proved, main), indent=4)]
    groups: dict[str, list[Verdict]] = {}
    for verdict in proved:
        if verdict.domain:
            groups.setdefault(verdict.domain, []).append(verdict)
    for domain, group in groups.items():
        lines.append(hanging("  for ", f"{domain}: {places(group, main)}", indent=4))
    for verdict in proved:
        remarks = [verdict.note] if verdict.note else []
        if verdict.undefined:
            remarks.append(f"undefined, and so not proved, at {'; '.join(verdict.undefined)}.")
        if not verdict.confirmed:
            remarks.append("the second opinion could not try it.")
        for remark in remarks:
            lines.append(hanging(f"  {places([verdict], main)}: ", remark, indent=4))
    return "\n".join(lines)


def _with_quantities(definitions: list[Verdict], main: str) -> str:
    """Return what each definition is proved to equal."""
    lines = ["definitions:"]
    for verdict in definitions:
        found = (
            f"equals {verdict.equals}" if verdict.equals else "is not found among our quantities"
        )
        lines.append(
            hanging(f"  {places([verdict], main)}: ", f"{verdict.defines} {found}", indent=4)
        )
        if verdict.remedy:
            lines.append(f"    to make it a claim: {verdict.remedy}")
    return "\n".join(lines)


def _by_reason(skipped: list[Verdict], main: str) -> str:
    groups: dict[tuple[str, str | None], list[Verdict]] = {}
    for verdict in skipped:
        groups.setdefault((verdict.reason or "", verdict.remedy), []).append(verdict)
    lines = ["skipped:"]
    for (reason, remedy), group in sorted(groups.items(), key=lambda item: -len(item[1])):
        lines.append(hanging("  ", reason.split("\n")[0], indent=2))
        lines.append(hanging("    ", places(group, main), indent=4))
        if remedy:
            lines.append(f"    to have it read: {remedy}")
    return "\n".join(lines)


def places(verdicts: Iterable[Verdict], main: str) -> str:
    """Return places such as "paper.tex, lines 3, 8; parts/a.tex, line 2"."""
    lines: dict[str, dict[int, None]] = {}
    for verdict in verdicts:
        file = os.path.relpath(verdict.file or main, os.path.dirname(main) or ".")
        lines.setdefault(file, {})[verdict.line] = None
    found = []
    for file, numbers in lines.items():
        word = "lines" if len(numbers) > 1 else "line"
        found.append(f"{file}, {word} {', '.join(map(str, numbers))}")
    return "; ".join(found)
