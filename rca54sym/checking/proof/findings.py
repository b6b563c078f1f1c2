"""From a formula to its verdict, with the record of how that was reached.

Each statement of the claim is tried at one point, then proved, and failing that searched for a
counterexample. No proof and no counterexample is given out before the second opinion has seen it.
"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace

from rca54sym import limits
from rca54sym.checking.audit import confirmation, second_opinion
from rca54sym.checking.claim import Claim, readings
from rca54sym.checking.proof import curves, gaps, in_a_limit, refuting, repairs, wording
from rca54sym.checking.proof.proving import Proof, prove
from rca54sym.checking.proof.ratios import as_equation
from rca54sym.checking.proof.refuting import Counterexample
from rca54sym.checking.statement import Parts, Statement, parts_of, place
from rca54sym.checking.verdict import Verdict
from rca54sym.checking.vocabulary import Vocabulary
from rca54sym.errors import FormulaError, LimitError, OutOfReach, TimeUp
from rca54sym.language.meaning import real_arguments
from rca54sym.language.syntax import Formula
from rca54sym.printing.languages import to_language
from rca54sym.symbolic.positivity import Point

_HINTS = 6
_NO_POINT = "the domain has no point. Check its conditions"
_NO_VALUE = (
    "there is no point at which the conditions hold and both sides are known to have a value"
)


@dataclass(frozen=True)
class Findings:
    """A verdict, with the `proofs` of all statements, or with the one that has a counterexample."""

    verdict: Verdict
    claim: Claim | None = None
    proofs: tuple[Proof, ...] = ()
    refuted: Statement | None = None
    counterexample: Counterexample | None = None
    repair: repairs.Repair | None = None
    opinion: str = ""


def examined(
    formula: Formula,
    vocabulary: Vocabulary,
    early: Callable[[Verdict], None] = lambda verdict: None,
) -> Findings:
    """Decide a formula in this process. `early` gets a refutation before its repair is sought."""
    with real_arguments():
        try:
            claim, *others = readings(formula, vocabulary)
        except (TimeUp, OutOfReach) as error:
            return undecided(formula, str(error))
        found = decided(claim)
        for other in others if found.verdict.status != "undecided" else ():
            if contradiction := _contradicted(found, other):
                return contradiction
        early(found.verdict)
        return _with_repair(claim, vocabulary, found)


def undecided(claim: Claim | Formula, reason: str) -> Findings:
    """Return the findings on what was neither proved nor refuted."""
    verdict = Verdict("undecided", str(claim), reason, reason=reason)
    if isinstance(claim, Formula):
        return Findings(verdict)
    return Findings(replace(verdict, domain=str(claim.domain)), claim)


def decided(claim: Claim) -> Findings:
    """Prove a claim, or refute it."""
    try:
        question = in_a_limit.question_of(claim) if claim.formula.approach else None
        parts = question.parts if question else parts_of(claim)
    except (TimeUp, OutOfReach) as error:
        return undecided(claim, str(error))
    if claim.domain.is_empty:
        return undecided(claim, _NO_POINT)
    try:
        return _in_a_limit(claim, question) if question else _searched(claim, parts)
    except LimitError as error:
        return undecided(claim, str(error))
    except ValueError as error:  # a quantity has no meaning in this state
        raise FormulaError(str(error)) from None
    except RecursionError:
        return undecided(claim, "the formula is nested too deeply to work with")


def _contradicted(found: Findings, other: Claim) -> Findings | None:
    """Return "undecided" if another reading of the text has the opposite verdict."""
    with suppress(ValueError), limits.share_of_time(0.5):
        first, second = found.verdict, decided(other).verdict
        if second.status not in (first.status, "undecided"):
            assert found.claim
            reason = (
                f"it has two readings. Write '{found.claim.spelled_out}', which is {first.status}, "
                f"or '{other.spelled_out}', which is {second.status}"
            )
            return undecided(found.claim.typed, reason)
    return None


def _searched(claim: Claim, parts: Parts) -> Findings:
    proofs = []
    for statement in map(as_equation, parts.statements):
        if found := refuting.at_first_point(statement):
            return _refuted(claim, statement, found)
        with limits.share_of_time(0.8):  # the rest is for finding a counterexample
            proofs.append(Proof(statement, attempt := prove(statement)))
        if attempt.doubt and (found := refuting.search(statement, attempt)):
            return _refuted(claim, statement, found)
    return _proved(claim, parts, proofs)


def _in_a_limit(claim: Claim, question: in_a_limit.Question) -> Findings:
    proofs = []
    for statement in question.parts.statements:
        with limits.share_of_time(0.6):
            proofs.append(proof := in_a_limit.attempt_on(question, statement))
        found = in_a_limit.counterexample(question, *proof) if proof.attempt.doubt else None
        if found is not None:
            return _refuted_in_a_limit(claim, statement, statement.given | found, question.kind)
    return _proved(claim, question.parts, proofs)


def _refuted_in_a_limit(claim: Claim, statement: Statement, point: Point, kind: str) -> Findings:
    opinion = confirmation(claim, point, upper=statement.upper)
    if opinion.doubt:
        return undecided(claim, opinion.doubt)
    values = tuple((x.name, to_language(value)) for x, value in point.items())
    where = f"at {', '.join(map(' = '.join, values))}: " if values else ""
    verdict = Verdict(
        "refuted",
        str(claim),
        f"the leading terms worked out exactly; {opinion.note}",
        where + in_a_limit.FAILURES[kind],
        values,
        domain=str(claim.domain),
        confirmed=opinion.confirmed,
    )
    return Findings(verdict, claim, refuted=statement)


def _proved(claim: Claim, parts: Parts, proofs: list[Proof]) -> Findings:
    """Return "proved", unless a case is open, too much has no value, or numbers say otherwise."""
    if doubt := _doubt(parts, proofs):
        return undecided(claim, doubt)
    undefined = gaps.listed(proofs, list(dict.fromkeys(edge for _, edge in parts.void_edges)))
    opinion = second_opinion(claim, _hints(proofs), is_total=not undefined)
    if opinion.doubt:
        return undecided(claim, opinion.doubt)
    method = ": ".join(filter(None, [wording.scope(claim), wording.method(claim, proofs)]))
    verdict = Verdict(
        "proved",
        str(claim),
        f"{method}; {opinion.note}",
        undefined=undefined,
        domain=str(claim.domain),
        confirmed=opinion.confirmed,
    )
    return Findings(verdict, claim, tuple(proofs), opinion=opinion.note)


def _doubt(parts: Parts, proofs: list[Proof]) -> str | None:
    """Return why these attempts are no proof of the whole claim."""
    for statement, attempt in proofs:
        if attempt.doubt:
            where = ", ".join(filter(None, [place(statement.edge), statement.label]))
            doubt = (f"for {where}, " if where else "") + attempt.doubt.rstrip(".")
            return f"{doubt}. No counterexample was found, which proves nothing"
    for link, upper in dict.fromkeys((one.link, one.upper) for one in parts.statements):
        own = [p for p in proofs if (p.statement.link, p.statement.upper) == (link, upper)]
        if not any(proof.attempt.has_value for proof in own):
            return _NO_VALUE
        if gap := gaps.too_wide(own, [edge for k, edge in parts.void_edges if k == link]):
            return (
                f"a side has no value on too much of the domain ({gap}). "
                "State the range that you mean after 'for'"
            )
    return None


def _hints(proofs: list[Proof]) -> list[Point]:
    """Return a point in each part that conditions have cut off, which others may well miss."""
    points: list[Point] = []
    for statement, attempt in proofs:
        for case in (settled.case for settled in attempt.settled):
            for point in curves.points_of(case)[:2]:
                whole = {x: value for x, value in point.items() if not x.is_Dummy}
                if (whole := dict(statement.edge) | whole) not in points:
                    points.append(whole)
    return points[:_HINTS]


def _refuted(claim: Claim, statement: Statement, found: Counterexample) -> Findings:
    """Return "refuted", unless the second opinion objects."""
    point = statement.given | found.point
    is_ratio = claim.chain.marks[statement.link] == "∝"
    opinion = confirmation(
        claim,
        point,
        link=statement.link,
        upper=statement.upper,
        sides=() if is_ratio else (found.left, found.right),
    )
    if opinion.doubt:
        return undecided(claim, opinion.doubt)
    verdict = Verdict(
        "refuted",
        str(claim),
        f"both sides worked out exactly at one point; {opinion.note}",
        wording.counterexample(claim, statement, found),
        tuple((x.name, to_language(value)) for x, value in point.items()),
        (to_language(found.left), to_language(found.right)),
        domain=str(claim.domain),
        confirmed=opinion.confirmed,
    )
    return Findings(verdict, claim, refuted=statement, counterexample=found)


def _with_repair(claim: Claim, vocabulary: Vocabulary, found: Findings) -> Findings:
    """Add the first small change to a refuted equation that is proved to make it true."""
    statement, counterexample = found.refuted, found.counterexample
    if not (statement and counterexample and claim.chain.marks[statement.link] == "=="):
        return found
    with suppress(TimeUp), limits.share_of_time(0.5):
        for repair in repairs.candidates(claim.typed, statement, counterexample):
            if proved := _proof_of_repair(repair.formula, vocabulary, statement, counterexample):
                but = f" except where {' or '.join(proved.undefined)}" if proved.undefined else ""
                words = f"{repair.change}; then it is proved{but}: {repair.formula}"
                verdict = replace(found.verdict, repair=words, corrected=str(repair.formula))
                return replace(found, verdict=verdict, repair=repair)
    return found


def _proof_of_repair(
    changed: Formula, vocabulary: Vocabulary, refuted: Statement, found: Counterexample
) -> Verdict | None:
    """Return the verdict on a changed formula, if it holds at the counterexample and is proved."""
    try:
        claim = readings(changed, vocabulary)[0]
        parts = parts_of(claim)
        statements = list(map(as_equation, parts.statements))
        for one in statements:
            is_twin = (one.link, one.upper, one.edge) == (refuted.link, refuted.upper, refuted.edge)
            if is_twin and not refuting.holds_at(one, found.point):
                return None
        verdict = _proved(claim, parts, [Proof(one, prove(one)) for one in statements]).verdict
    except TimeUp:
        raise
    except (ValueError, RecursionError):  # it has no value, or is past a limit
        return None
    return verdict if verdict.status == "proved" else None
