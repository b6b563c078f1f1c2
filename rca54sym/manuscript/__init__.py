"""`check_file`: every formula of a list, or of a LaTeX manuscript."""

import os
from collections.abc import Iterable
from dataclasses import replace

from rca54sym import limits
from rca54sym.checking.decide import seconds_of, vocabulary_of
from rca54sym.checking.verdict import Verdict
from rca54sym.files import PathLike
from rca54sym.manuscript.author_names import own_names
from rca54sym.manuscript.judge import Judge
from rca54sym.manuscript.judging import check_manuscript
from rca54sym.manuscript.lists import check_list
from rca54sym.model.state import State


def check_file(
    path: PathLike,
    *,
    state: State | None = None,
    timeout: float = limits.SECONDS,
    own: str | Iterable[str] = (),
) -> list[Verdict]:
    """Check a manuscript (`.tex`), or else a list with one formula a line and `#` comments.

    What cannot be read is "skipped" in a manuscript and an "error" in a list. `timeout` is for each
    formula. `own` holds the names that the author uses in their own meaning, as "lambda, q".
    """
    judge = Judge(vocabulary_of(state), seconds_of(timeout), own_names(own))
    file = os.fspath(path)
    if is_manuscript(file):
        return check_manuscript(file, judge)
    return [replace(verdict, file=file) for verdict in check_list(file, judge)]


def is_manuscript(file: str) -> bool:
    """Return whether a file is read as LaTeX."""
    return file.lower().endswith((".tex", ".ltx"))
