"""`rca54sym check`: a verdict on a formula, or on each formula of a file."""

from __future__ import annotations

import sys
from argparse import Namespace
from collections import Counter

from rca54sym.checking.verdict import Verdict
from rca54sym.cli.options import print_json, state_of, typed
from rca54sym.printing.table import hanging


def run(options: Namespace) -> int:
    state = state_of(options)
    if options.file is None:
        from rca54sym.checking.decide import check

        verdicts = [check(typed(options.formula), state=state, timeout=options.timeout)]
    else:
        from rca54sym.checking.documents import check_file

        verdicts = check_file(options.file, state=state, timeout=options.timeout)
    counts = Counter(verdict.status for verdict in verdicts)
    if options.json:
        print_json({"results": [verdict.as_json() for verdict in verdicts]})
    else:
        for verdict in verdicts:
            print(_verdict_text(verdict, options.file is not None))
        if options.file is not None:
            statuses = [
                "proved",
                "refuted",
                "undecided",
                *(s for s in ("skipped", "error") if counts[s]),
            ]
            print(
                f"{len(verdicts)} formula{'s' * (len(verdicts) != 1)}: "
                + ", ".join(f"{counts[s]} {s}" for s in statuses)
            )
    for verdict in (v for v in verdicts if v.status == "error"):
        print(
            f"rca54sym: line {verdict.line}: {(verdict.reason or '').splitlines()[0]}",
            file=sys.stderr,
        )
    return (
        2
        if counts["error"]
        else 1
        if counts["refuted"]
        else 3
        if counts["undecided"] or not counts["proved"]
        else 0
    )


def _verdict_text(verdict: Verdict, numbered: bool) -> str:
    lines = [f"line {verdict.line}: " * numbered + verdict.status]
    for name, text in verdict.details():
        first, *caret = text.split("\n")
        lines += [hanging(f"  {name}: ", first, indent=4), *(f"  {line}" for line in caret)]
    return "\n".join(lines)
