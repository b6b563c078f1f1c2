"""`check`: prove a formula, or refute it with a counterexample."""

import numbers
from dataclasses import replace

import sympy

from rca54sym import limits
from rca54sym.checking.proof import refuting, repairs
from rca54sym.checking.proof.proving import is_true_at, prove
from rca54sym.checking.proof.scope import index_range, loci, method
from rca54sym.checking.statement import Statement, statements
from rca54sym.checking.verdict import Verdict
from rca54sym.checking.vocabulary import PARAMETERS, Vocabulary, read
from rca54sym.errors import FormulaError, LimitError, TimeUp, Undefined
from rca54sym.language.meaning import real_arguments
from rca54sym.language.syntax import Formula
from rca54sym.model.states.equilibrium import Equilibrium, or_general
from rca54sym.printing.languages import to_language
from rca54sym.symbols import omega, xi


def check(
    text: str, *, state: Equilibrium | None = None, timeout: float = limits.SECONDS
) -> Verdict:
    """Decide a formula for all parameters and indices, or at the parameters of `state`.

    Text that cannot be read raises `FormulaError`. After `timeout` seconds the verdict is "undecided".

    >>> check("C(2m+4) = -(p_l + p_r - p_l p_r) C(2m+2) - p_l p_r C(2m)").status
    'proved'
    >>> check("q_{01} = p_r/(1 + p_l + p_r)").counterexample
    'at p_l = 1/2, p_r = 1/3: the left side is 3/11, the right side is 2/11'
    """
    return decide(read(text), vocabulary_of(state), seconds_of(timeout))


def seconds_of(timeout: float) -> float:
    """Validate a time limit."""
    if isinstance(timeout, bool) or not isinstance(timeout, numbers.Real):
        raise TypeError(f"the timeout must be a number of seconds, but is {timeout!r}.")
    if not timeout > 0:
        raise ValueError(f"the timeout must be a positive number of seconds, but is {timeout}.")
    return float(timeout)


def vocabulary_of(state: Equilibrium | None) -> Vocabulary:
    """Return the meaning of the names. A state that is symbolic in ξ, ω is the general one."""
    state = or_general(state)
    if state == Equilibrium(xi=xi, omega=omega):
        return Vocabulary(Equilibrium())
    for value in (state.p_l, state.p_r):
        if value.free_symbols and value not in PARAMETERS:
            raise ValueError(
                "to check a formula, each of p_l and p_r must be a number, or the symbol p_l or p_r."
            )
    return Vocabulary(state)


def decide(formula: Formula, vocabulary: Vocabulary, seconds: float) -> Verdict:
    """Return the verdict on a formula that has been parsed."""
    read_as = str(formula)
    with limits.time_limit(seconds), real_arguments():
        try:
            claims = list(statements(formula, vocabulary))
        except TimeUp as error:
            return _undecided(read_as, str(error))
        try:
            return _decide(formula, claims, vocabulary, read_as)
        except LimitError as error:
            return _undecided(read_as, str(error))
        except RecursionError:
            return _undecided(read_as, "the formula is nested too deeply to work with")


def _decide(
    formula: Formula, claims: list[Statement], vocabulary: Vocabulary, read_as: str
) -> Verdict:
    attempts = []
    for claim in claims:
        if found := refuting.at_first_point(claim, vocabulary):
            return _refuted(formula, claim, found, vocabulary, read_as)
        with limits.share_of_time(0.8):  # the rest is for finding a counterexample
            attempts.append(attempt := prove(claim, vocabulary))
        if attempt.doubt and (found := refuting.search(claim, vocabulary, attempt)):
            return _refuted(formula, claim, found, vocabulary, read_as)
    for attempt in attempts:
        if attempt.doubt:
            return _undecided(
                read_as,
                f"{attempt.doubt.rstrip('.')}. No counterexample was found, which proves nothing",
            )
        if not attempt.covered:
            return _undecided(
                read_as,
                "there is no point at which both sides have a real value and the conditions hold",
            )
    undefined = dict.fromkeys(
        locus for pair in zip(claims, attempts) for locus in loci(*pair, vocabulary)
    )
    return Verdict(
        "proved", read_as, method(claims, attempts, vocabulary), undefined=tuple(undefined)
    )


def _undecided(read_as: str, reason: str) -> Verdict:
    return Verdict("undecided", read_as, reason, reason=reason)


def _refuted(
    formula: Formula,
    claim: Statement,
    found: refuting.Counterexample,
    vocabulary: Vocabulary,
    read_as: str,
) -> Verdict:
    point = tuple((x.name, to_language(value)) for x, value in found.point.items())
    sides = to_language(found.left), to_language(found.right)
    body = formula.body.bare
    chain = len(body.parts) > 2
    names = (
        [f"side {claim.link + k} of the chain" for k in (1, 2)]
        if chain
        else ["the left side", "the right side"]
    )
    place = ", ".join(f"{name} = {value}" for name, value in point)
    words = ("" if claim.upper else "with the lower sign, ") + (f"at {place}: " if place else "")
    words += ", ".join(f"{name} is {_abridged(side)}" for name, side in zip(names, sides))
    verdict = Verdict(
        "refuted", read_as, "both sides worked out exactly at one point", words, point, sides
    )
    for change, text in repairs.candidates(formula, claim, found) if claim.relation == "==" else ():
        try:
            if repaired := _proved_repair(text, claim, found.point, vocabulary):
                return replace(
                    verdict,
                    repair=f"{change}; then it is proved{repaired[1]}: {repaired[0]}",
                    corrected=repaired[0],
                )
        except TimeUp:
            break
        except (FormulaError, LimitError, Undefined):
            continue
    return verdict


def _abridged(value: str) -> str:
    return (
        value
        if len(value) <= 2000
        else f"{value[:60]}... ({len(value):,} characters, whole in `sides`)"
    )


def _proved_repair(
    text: str, claim: Statement, point: dict[sympy.Symbol, sympy.Expr], vocabulary: Vocabulary
) -> tuple[str, str] | None:
    """Return the formula and its range if it holds at the counterexample, and is then proved."""
    formula = read(text)
    claims = list(statements(formula, vocabulary))
    mended = next(c for c in claims if (c.link, c.upper) == (claim.link, claim.upper))
    point = {
        **dict.fromkeys(
            vocabulary.state.p_l.free_symbols | vocabulary.state.p_r.free_symbols, sympy.S.Half
        ),
        **point,
    }
    left, right = refuting.sides_at(mended, vocabulary, point)
    if not is_true_at(left, "==", right, point):
        return None
    attempts = [prove(c, vocabulary) for c in claims]
    if any(attempt.doubt or not attempt.covered for attempt in attempts):
        return None
    indices = index_range(claims, attempts)
    return str(formula), f" for all {indices}" if indices else ""
