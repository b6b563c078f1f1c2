"""From a formula to its verdict, with the record of how that was reached.

Each statement of the formula is tried at one point, then proved, and failing that searched for a
counterexample. No proof and no counterexample is given out before the second opinion has seen it.
"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace

import sympy

from rca54sym import limits
from rca54sym.checking.audit import confirmation, second_opinion
from rca54sym.checking.proof import curves, refuting, repairs, wording
from rca54sym.checking.proof.proving import Proof, prove
from rca54sym.checking.proof.ratios import as_equation
from rca54sym.checking.proof.refuting import Counterexample
from rca54sym.checking.restriction import with_settings_as_conditions
from rca54sym.checking.statement import Statement, statements
from rca54sym.checking.verdict import Verdict
from rca54sym.checking.vocabulary import Vocabulary
from rca54sym.errors import FormulaError, LimitError, OutOfReach, TimeUp
from rca54sym.language.meaning import real_arguments
from rca54sym.language.syntax import Formula
from rca54sym.printing.languages import to_language
from rca54sym.symbolic.positivity import Point

_HINTS = 6
_NO_VALUE = (
    "there is no point at which the conditions hold and both sides are known to have a value"
)


@dataclass(frozen=True)
class Findings:
    """A verdict, with the `proofs` of all statements, or with the one that has a counterexample."""

    verdict: Verdict
    proofs: tuple[Proof, ...] = ()
    refuted: Statement | None = None
    counterexample: Counterexample | None = None


def examined(
    formula: Formula,
    vocabulary: Vocabulary,
    early: Callable[[Verdict], None] = lambda verdict: None,
) -> Findings:
    """Decide a formula in this process. `early` gets a refutation before its repair is sought."""
    with real_arguments():
        try:
            claims = statements(formula, vocabulary)
        except (TimeUp, OutOfReach) as error:
            return undecided(formula, str(error))
        try:
            found = _decided(formula, vocabulary, claims)
        except LimitError as error:
            return undecided(formula, str(error))
        except ValueError as error:  # a quantity has no meaning in this state
            raise FormulaError(str(error)) from None
        except RecursionError:
            return undecided(formula, "the formula is nested too deeply to work with")
        if found.refuted and (narrowed := with_settings_as_conditions(formula)):
            return examined(narrowed, vocabulary, early)
        early(found.verdict)
        return _with_repair(formula, vocabulary, found)


def undecided(formula: Formula, reason: str) -> Findings:
    """Return the findings on a formula that was neither proved nor refuted."""
    return Findings(Verdict("undecided", str(formula), reason, reason=reason))


def _decided(formula: Formula, vocabulary: Vocabulary, claims: list[Statement]) -> Findings:
    proofs = []
    for claim in map(as_equation, claims):
        if found := refuting.at_first_point(claim):
            return _refuted(formula, vocabulary, claim, found)
        with limits.share_of_time(0.8):  # the rest is for finding a counterexample
            proofs.append(Proof(claim, attempt := prove(claim)))
        if attempt.doubt and (found := refuting.search(claim, attempt)):
            return _refuted(formula, vocabulary, claim, found)
    return _proved(formula, vocabulary, proofs)


def _proved(formula: Formula, vocabulary: Vocabulary, proofs: list[Proof]) -> Findings:
    """Return "proved", unless a case is open, nothing has a value or the second opinion objects."""
    for claim, attempt in proofs:
        if attempt.doubt:
            which = f"for {claim.label}, " if claim.label else ""
            doubt = which + attempt.doubt.rstrip(".")
            return undecided(formula, f"{doubt}. No counterexample was found, which proves nothing")
    links = {(claim.link, claim.upper) for claim, _ in proofs}
    if links != {(claim.link, claim.upper) for claim, attempt in proofs if attempt.has_value}:
        return undecided(formula, _NO_VALUE)
    opinion = second_opinion(formula, vocabulary.subject, _hints(proofs))
    if opinion.doubt:
        return undecided(formula, opinion.doubt)
    method = f"{wording.method(proofs)}; {opinion.note}"
    undefined = dict.fromkeys(locus for proof in proofs for locus in wording.loci(proof))
    verdict = Verdict("proved", str(formula), method, undefined=tuple(undefined))
    return Findings(verdict, tuple(proofs))


def _hints(proofs: list[Proof]) -> list[dict[str, sympy.Expr]]:
    """Return a point in each part that conditions have cut off, which others may well miss."""
    points: list[Point] = []
    for claim, attempt in proofs:
        for case in (settled.case for settled in attempt.settled):
            for point in curves.points_of(case)[:2] or [{}] * bool(claim.edge):
                points += [] if (whole := dict(claim.edge) | point) in points else [whole]
    return [{x.name: v for x, v in p.items() if not x.is_Dummy} for p in points[:_HINTS]]


def _refuted(
    formula: Formula, vocabulary: Vocabulary, claim: Statement, found: Counterexample
) -> Findings:
    """Return "refuted", unless the second opinion objects."""
    values = claim.given | {x.name: value for x, value in found.point.items()}
    is_ratio = formula.body.bare.marks[claim.link] == "∝"
    opinion = confirmation(
        formula,
        vocabulary.subject,
        values,
        link=claim.link,
        upper=claim.upper,
        sides=() if is_ratio else (found.left, found.right),
    )
    if opinion.doubt:
        return undecided(formula, opinion.doubt)
    verdict = Verdict(
        "refuted",
        str(formula),
        f"both sides worked out exactly at one point; {opinion.note}",
        wording.counterexample(formula, claim, found),
        tuple((name, to_language(value)) for name, value in values.items()),
        (to_language(found.left), to_language(found.right)),
    )
    return Findings(verdict, refuted=claim, counterexample=found)


def _with_repair(formula: Formula, vocabulary: Vocabulary, found: Findings) -> Findings:
    """Add the first small change to a refuted equation that is proved to make it true."""
    claim, counterexample = found.refuted, found.counterexample
    if not (claim and counterexample and formula.body.bare.marks[claim.link] == "=="):
        return found
    with suppress(TimeUp), limits.share_of_time(0.5):
        for change, changed in repairs.candidates(formula, claim, counterexample):
            if proofs := _proofs_of_repair(changed, vocabulary, claim, counterexample):
                indices = wording.index_range(proofs)
                scope_words = f" for all {indices}" if indices else ""
                repair = f"{change}; then it is proved{scope_words}: {changed}"
                verdict = replace(found.verdict, repair=repair, corrected=str(changed))
                return replace(found, verdict=verdict)
    return found


def _proofs_of_repair(
    changed: Formula, vocabulary: Vocabulary, claim: Statement, found: Counterexample
) -> tuple[Proof, ...]:
    """Return the proofs of a changed formula, if it holds at the counterexample and is proved."""
    try:
        claims = list(map(as_equation, statements(changed, vocabulary)))
        same_link = [
            c for c in claims if (c.link, c.upper, c.edge) == (claim.link, claim.upper, claim.edge)
        ]
        if not all(refuting.holds_at(c, found.point) for c in same_link):
            return ()
        return _proved(changed, vocabulary, [Proof(c, prove(c)) for c in claims]).proofs
    except TimeUp:
        raise
    except (ValueError, RecursionError):  # it has no value, or is past a limit
        return ()
