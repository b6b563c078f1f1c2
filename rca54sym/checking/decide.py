"""`check`: prove a formula, or refute it with a counterexample, within the limits."""

import numbers
from collections.abc import Mapping
from contextlib import suppress

import sympy

from rca54sym import limits
from rca54sym.checking import worker
from rca54sym.checking.proof.findings import examined, undecided
from rca54sym.checking.reading import read, with_letters_as_symbols
from rca54sym.checking.verdict import Verdict
from rca54sym.checking.vocabulary import Vocabulary, vocabulary_of
from rca54sym.errors import TimeUp, UnknownName
from rca54sym.language.syntax import Formula, Node
from rca54sym.model.state import State

_QUICKLY_READ = 10_000  # characters; the reading of a longer text counts towards the time limit


def check(
    text: str | sympy.Basic, *, state: State | None = None, timeout: float = limits.SECONDS
) -> Verdict:
    """Decide a formula for all parameters and indices, or at the parameters of `state`.

    The formula is text or a sympy relation. Text that cannot be read raises `FormulaError`.
    After `timeout` seconds the verdict is "undecided".

    >>> check("C(2m+4) = -(p_l + p_r - p_l p_r) C(2m+2) - p_l p_r C(2m)").status
    'proved'
    >>> check("q_{01} = p_r/(1 + p_l + p_r)").counterexample
    'at p_l = 1/2, p_r = 1/3: the left side is 3/11, the right side is 2/11'
    """
    vocabulary, seconds = vocabulary_of(state), seconds_of(timeout)
    if not (isinstance(text, str) and len(text) > _QUICKLY_READ):
        try:
            return decide(read(text, symbols=vocabulary.symbols), vocabulary, seconds)
        except UnknownName:
            if verdict := proved_in_symbols(text, vocabulary, seconds):
                return verdict
            raise
    try:
        return worker.run(_verdict_on_text, text, vocabulary, seconds=seconds)
    except (TimeUp, worker.OutOfMemory) as error:
        return Verdict("undecided", f"{text[:200]}...", str(error), reason=str(error))


def proved_in_symbols(
    text: str, vocabulary: Vocabulary, seconds: float, defined: Mapping[str, Node] | None = None
) -> Verdict | None:
    """Return the proof of a formula whose unknown letters are real symbols, if there is one.

    There is no other verdict, since a forgotten definition must not look like a refutation.
    """
    with suppress(ValueError):
        if isinstance(text, str) and (
            formula := with_letters_as_symbols(text, vocabulary.symbols, defined)
        ):
            verdict = decide(formula, vocabulary, seconds)
            return verdict if verdict.status == "proved" else None
    return None


def seconds_of(timeout: float) -> float:
    """Validate a time limit."""
    if isinstance(timeout, bool) or not isinstance(timeout, numbers.Real):
        raise TypeError(f"the timeout must be a number of seconds, but is {timeout!r}.")
    if not timeout > 0:
        raise ValueError(f"the timeout must be a positive number of seconds, but is {timeout}.")
    return float(timeout)


def decide(formula: Formula, vocabulary: Vocabulary, seconds: float) -> Verdict:
    """Return the verdict on a formula that has been parsed."""
    try:
        return worker.run(_verdict, formula, vocabulary, seconds=seconds)
    except (TimeUp, worker.OutOfMemory) as error:
        return undecided(formula, str(error)).verdict


def _verdict_on_text(text: str, vocabulary: Vocabulary) -> Verdict:
    return _verdict(read(text, symbols=vocabulary.symbols), vocabulary)


def _verdict(formula: Formula, vocabulary: Vocabulary) -> Verdict:
    """A refutation stands even if the search for a repair overruns a limit."""
    return examined(formula, vocabulary, worker.provisional).verdict
