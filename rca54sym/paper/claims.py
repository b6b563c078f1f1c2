"""What a claim is, and the few ways in which one is decided.

A claim is a function of the `Setting`, and returns what it has shown. A printed formula that the
language can say goes to `check` through `show`. For all else it `require`s each step of an
argument of its own, and `tell`s that step.
"""

from collections.abc import Callable, Iterable
from dataclasses import asdict, dataclass, replace
from typing import Any, NamedTuple

import sympy

from rca54sym.checking.domain import Sort
from rca54sym.checking.proof import gaps, wording
from rca54sym.checking.proof.findings import Findings, examined
from rca54sym.checking.reading import read
from rca54sym.exact.automaton import Automaton
from rca54sym.exact.polynomial import Scalar
from rca54sym.exact.tower import field_of
from rca54sym.language.own_names import defined_name
from rca54sym.model.inputs import exact
from rca54sym.paper.excluded_places import CHANCES, MayVanish, as_sympy, zeros
from rca54sym.paper.setting import Setting
from rca54sym.paper.telling import digits, filled, tell
from rca54sym.symbolic.signs import sign_of
from rca54sym.symbols import p_l, p_r

# The ranges of the parameters for which a claim is made.
ANY = "all xi, omega"
QUADRANT = "xi, omega >= 0"
INSIDE = "xi, omega > 0, that is 0 < p_l, p_r < 1"
SQUARE = "0 <= p_l, p_r <= 1"


@dataclass(frozen=True)
class Claim:
    """One assertion of the paper, and what became of it.

    `status` is "proved" (for all lengths and times), "checked" (in the range that `method` gives),
    "erratum" (false as `printed`, and proved as `corrected`) or "failed". The status is for the
    parameters in `scope`, apart from the places that are `excluded`.
    """

    id: str
    section: str
    equations: list[str]
    statement: str
    status: str = "failed"
    method: str = ""
    printed: str | None = None
    corrected: str | None = None
    counterexample: str | None = None
    scope: str | None = None
    excluded: tuple[str, ...] = ()

    def __hash__(self) -> int:
        return hash((self.id, self.status))

    @property
    def extent(self) -> str:
        """The scope and what it excludes, in words. It is empty if there are no parameters."""
        but = f", except at {'; '.join(self.excluded)}" if self.excluded else ""
        return (self.scope or "") + but

    def as_json(self) -> dict[str, Any]:
        fields = {**asdict(self), "excluded": list(self.excluded)}
        return {key: value for key, value in fields.items() if value is not None}


class Outcome(NamedTuple):
    """The fields of a `Claim` that its argument fills in."""

    status: str
    method: str
    excluded: tuple[str, ...] = ()
    printed: str | None = None
    corrected: str | None = None
    counterexample: str | None = None

    def excluding(self, loci: Iterable[str]) -> "Outcome":
        """Return the outcome with more places at which it does not apply."""
        return self._replace(excluded=tuple(dict.fromkeys([*self.excluded, *loci])))


Test = Callable[[Setting], Outcome]


class Disproved(Exception):
    """A step of a claim does not hold."""


class Section:
    """The claims of one section, in the order of the paper."""

    def __init__(self) -> None:
        self.entries: list[tuple[Claim, Test]] = []

    def claim(
        self, name: str, section: str, equations: str, statement: str, scope: str | None = None
    ) -> Callable[[Test], Test]:
        """Register the test that decides a claim for the parameters in `scope`."""

        def register(test: Test) -> Test:
            claim = Claim(name, section, equations.split(), statement, scope=scope)
            self.entries.append((claim, test))
            return test

        return register


def decided(claim: Claim, test: Test, setting: Setting) -> Claim:
    """Run a test. If the model cannot even compute what it asks about, the claim has failed."""
    setting.shown, setting.defined = [], {}
    try:
        outcome = test(setting)
        if setting.shown and outcome.status == "proved":
            outcome = outcome._replace(method=f"{outcome.method}; {_opinion(setting.shown)}")
    except (Disproved, ValueError, ArithmeticError, LookupError) as error:
        outcome = Outcome("failed", f"not established: {str(error) or type(error).__name__}")
    return replace(claim, equations=list(claim.equations), **outcome._asdict())


def _opinion(shown: list[Findings]) -> str:
    """Return what the second opinion says of the formulas of a claim."""
    doubts = [found.opinion for found in shown if not found.verdict.confirmed]
    return doubts[0] if doubts else "confirmed as typed"


def show(setting: Setting, text: str, formula: str, /, **values: object) -> None:
    """Require a formula, or take it as a definition, and `tell` it as a step."""
    formula = filled(formula, **values)
    if ":=" in formula:
        definition = read(formula).body
        setting.defined[defined_name(definition)] = definition
    else:
        require_formula(setting, formula)
    tell(text, formula, **values)


def require_formula(setting: Setting, formula: str) -> None:
    """Fail the claim unless `check` proves a formula.

    That proves it inside the square. Where its sides are continuous, it holds on the edges too, and
    an identity of polynomials in ξ and ω holds for all of them.
    """
    findings = _findings(setting, formula)
    verdict = findings.verdict
    why = verdict.counterexample or verdict.reason
    require(verdict.status == "proved", f"{formula} is {verdict.status}: {why}")
    require(not verdict.undefined, f"{formula} has no value inside the square")
    setting.shown.append(findings)


def proved(method: str, excluded: Iterable[str] = ()) -> Outcome:
    return Outcome("proved", method).excluding(excluded)


def checked(method: str) -> Outcome:
    return Outcome("checked", method)


def erratum(method: str, printed: str, corrected: str, counterexample: str) -> Outcome:
    return Outcome("erratum", f"false as printed; {method}", (), printed, corrected, counterexample)


def require(condition: object, what: str) -> None:
    """Fail the claim unless `condition` holds."""
    if not condition:
        raise Disproved(what)


def require_equal(ours: Any, printed: Any, what: str) -> None:
    """Fail the claim unless two expressions, or two matrices, have the same normal form."""
    left, right = (
        sympy.Matrix([x] if isinstance(x, sympy.Expr | int) else x) for x in (ours, printed)
    )
    require(left.shape == right.shape, f"{what} differs")
    if left != right:
        field = field_of([*left, *right])
        require(all(field(a) == field(b) for a, b in zip(left, right)), f"{what} differs")


def require_equivalent(a: Automaton, b: Automaton, what: str, shortest: int = 0) -> None:
    """Fail the claim unless two matrix products agree on all words of `shortest` letters on."""
    word = a.counterexample(b, shortest)
    require(word is None, f"{what} fails on the word {digits(word or ()) or '(empty)'}")


def tell_equivalence(a: Automaton, b: Automaton, shortest: int = 0) -> None:
    """Tell why finitely many words show that two matrix products agree on all."""

    def words() -> str:
        spanning = a.spanning_words(b, shortest)
        return ", ".join(digits(word) or "the empty word" for word, _ in spanning)

    tell(
        "Both sides are products of one matrix for each bit, with $a and $b states. A word thus "
        "leads to a pair of row vectors, and the difference of the sides is linear in that pair.",
        a=max(a.dimensions),
        b=max(b.dimensions),
    )
    tell(
        "The pairs of these words span those of all words of the same parity, since one more bit "
        "leads to nothing new: $words. The sides agree on them, and so on words of every length.",
        words=words,
    )


def require_same_sequence(
    a: Callable[[int], Scalar], b: Callable[[int], Scalar], order: int, index: str
) -> None:
    """Fail the claim unless two sequences are equal, given a recurrence `order` for a − b.

    Their term k is that for which the `index` is k + 1.
    """
    for k in range(order):
        require(a(k) == b(k), f"it fails at {index} = {k + 1}")
    tell(
        "Both sides come from powers of matrices. By the Cayley-Hamilton theorem, their difference "
        f"obeys a linear recurrence in `{index}` of order {order} at most. Its first {order} terms "
        "are zero, and so all are."
    )


def require_positive(functions: Iterable[Scalar], what: str) -> None:
    """Fail the claim unless each rational function is positive inside the square."""
    for function in functions:
        sign = sign_of(as_sympy(function), CHANCES)
        require(sign.value == 1 and sign.strict, f"{what} is not shown to be positive")


def _findings(setting: Setting, text: str) -> Findings:
    """Return what `check` finds for a formula, its second opinion included."""
    formula = read(text, defined=setting.defined)
    if str(formula) not in setting.findings:
        setting.findings[str(formula)] = examined(formula, setting.vocabulary)
    return setting.findings[str(formula)]


def printed_formula(setting: Setting, text: str) -> Outcome:
    """Decide a printed formula with `check`. If a shift of its index mends it, it is an erratum.

    A wrong sign or factor could as well be ours, so those fail.
    """
    findings = _findings(setting, text)
    verdict = findings.verdict
    if findings.claim and findings.proofs:
        indices = ", ".join(
            str(x) or f"{x.symbol} integer" for x in findings.claim.domain.of_sort(Sort.WHOLE)
        )
        method = ": ".join(filter(None, [indices, wording.method(findings.claim, findings.proofs)]))
        return proved(f"{method}; {findings.opinion}", _undefined(setting, findings))
    repair, corrected, found = findings.repair, verdict.corrected, verdict.counterexample
    if not (repair and repair.is_a_shift and corrected and found):
        why = verdict.reason or verdict.repair or "no correction was found"
        method = f"{verdict.status}: {why}"
        return Outcome("failed", method, printed=verdict.read_as, counterexample=found)

    place = ", ".join(f"{name} = {value}" for name, value in verdict.point)
    for_place = {"place": place, "left": verdict.sides[0], "right": verdict.sides[1]}
    left, _, right = verdict.read_as.partition(" = ")
    tell("The paper prints `$printed`, which is false.", printed=verdict.read_as)
    tell("At `$place` its right side is", f"{right} = $right where $place", **for_place)
    tell("But its left side is", f"{left} = $left where $place", **for_place)
    tell(f"To repair it, {repair.change}.")
    outcome = erratum(f"{repair.change}; then it is proved", verdict.read_as, corrected, found)
    if findings.refuted and findings.refuted.parameters:
        return outcome.excluding(_undefined(setting, _findings(setting, corrected)))
    return outcome


def _undefined(setting: Setting, findings: Findings) -> list[str]:
    """Return where a side has no value, with sides and corners of the square by name."""
    loci = []
    for locus in gaps.listed(findings.proofs, closed=True):
        try:
            divisor = exact(locus.removesuffix(" = 0"), "a divisor", {"p_l": p_l, "p_r": p_r})
            rational = divisor.free_symbols <= {p_l, p_r}
            loci += zeros([setting.value(divisor)]) if rational else [locus]
        except (ValueError, MayVanish):
            loci.append(locus)
    return loci
