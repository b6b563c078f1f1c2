"""`check_file`: every formula of a list, or of a LaTeX manuscript."""

import os
import re
from dataclasses import replace
from itertools import groupby

from rca54sym import limits
from rca54sym.checking.decide import decide, seconds_of, vocabulary_of
from rca54sym.checking.verdict import Verdict
from rca54sym.checking.vocabulary import Vocabulary, read
from rca54sym.errors import FormulaError
from rca54sym.files import PathLike, read_text
from rca54sym.language.syntax import Formula
from rca54sym.language.tex import macros, manuscript
from rca54sym.model.states.equilibrium import Equilibrium
from rca54sym.progress import progress

_FREE = {"p_l", "p_r", "xi", "omega", "lambda", "rho", "Lambda_2", "Lambda_3"}
_INDICES = {"m", "n", "t"}


def check_file(
    path: PathLike, *, state: Equilibrium | None = None, timeout: float = limits.SECONDS
) -> list[Verdict]:
    """Check a manuscript (`.tex`), or else a list with one formula a line and `#` comments.

    What cannot be read is "skipped" in a manuscript and an "error" in a list. `timeout` is for each formula.
    """
    vocabulary, seconds, text = vocabulary_of(state), seconds_of(timeout), read_text(path)
    if os.fspath(path).lower().endswith((".tex", ".ltx")):
        displays = groupby(
            progress(list(manuscript.formulas(text)), "formulas"), lambda found: found.display
        )
        return [
            verdict
            for _, display in displays
            for verdict in _check_display(list(display), vocabulary, seconds)
        ]
    lines = [
        (k, line)
        for k, raw in enumerate(text.split("\n"), 1)
        if (line := raw.partition("#")[0].strip())
    ]
    return [
        replace(_check_line(line, vocabulary, seconds), line=k)
        for k, line in progress(lines, "formulas")
    ]


def _unread(status: str, text: str, reason: str, line: int = 1) -> Verdict:
    words = " ".join(text[:1000].split())
    return Verdict(
        status,
        words if len(words) <= 200 else words[:197] + "...",
        "not read",
        reason=reason,
        line=line,
    )


def _check_line(line: str, vocabulary: Vocabulary, seconds: float) -> Verdict:
    try:
        return decide(read(line), vocabulary, seconds)
    except ValueError as error:
        return _unread("error", line, str(error))


def _check_display(
    display: list[manuscript.Found], vocabulary: Vocabulary, seconds: float
) -> list[Verdict]:
    verdicts, conditional = [], False
    for found in display:
        try:
            if found.problem:
                raise FormulaError(found.problem)
            formula = read(macros.expand(found.text, found.macros), manuscript=True)
            verdict = replace(decide(formula, vocabulary, seconds), line=found.line)
        except ValueError as error:
            verdict = _unread(
                "skipped", found.text, getattr(error, "reason", str(error)), found.line
            )
            conditional |= bool(
                re.search(r"\\(?:text|mbox)\s*\{\s*(?:for|if|at|when|with)\b", found.text)
            )
        else:
            if verdict.status != "proved" and _is_condition(formula):
                verdict = _unread(
                    "skipped",
                    verdict.read_as,
                    "this sets a value or a range, and claims nothing.",
                    found.line,
                )
                conditional = True
        verdicts.append(verdict)
    reason = "it is not true in general, but its display states a condition. Check it with --pl and --pr."
    return [
        _unread("skipped", v.read_as, reason, v.line)
        if conditional and v.status == "refuted"
        else v
        for v in verdicts
    ]


def _is_condition(formula: Formula) -> bool:
    """Whether a formula reads like p_l = p_r = 1/2 or t = 2m."""
    sides = [side.bare for side in formula.body.bare.parts]
    names = [
        {mark for node in side.walk() if node.kind in ("name", "call") for mark in node.marks}
        for side in sides
    ]
    lone = [side.kind == "name" and side.marks[0] in _FREE | _INDICES for side in sides]
    return any(lone) and (
        all(alone or not used for alone, used in zip(lone, names))
        or set().union(*names) <= _INDICES
    )
