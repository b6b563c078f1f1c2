"""What a claim is, and the few ways in which one is decided."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import asdict, dataclass, replace
from typing import TYPE_CHECKING, Any

import sympy

from rca54sym.checking.decide import check
from rca54sym.exact.automaton import Automaton
from rca54sym.exact.tower import field_of
from rca54sym.model.states.equilibrium import Equilibrium
from rca54sym.symbolic.positivity import sign_on_cube

if TYPE_CHECKING:
    from rca54sym.paper.setting import Setting

_SECONDS = 600  # a slow machine must not turn a proof into a failure


@dataclass(frozen=True)
class Claim:
    """One assertion of the paper, and what became of it.

    `status` is "proved" (for all parameters and lengths), "checked" (in the range that `method` gives),
    "erratum" (false as `printed`, and proved as `corrected`) or "failed".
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

    def __hash__(self) -> int:
        return hash((self.id, self.status))

    def as_json(self) -> dict[str, Any]:
        return {key: value for key, value in asdict(self).items() if value is not None}


Outcome = dict[str, str | None]
Test = Callable[["Setting"], Outcome]


class Disproved(Exception):
    """A step of a claim does not hold."""


class Section:
    """The claims of one section, in the order of the paper."""

    def __init__(self) -> None:
        self.entries: list[tuple[Claim, Test]] = []

    def claim(
        self, name: str, section: str, equations: str, statement: str
    ) -> Callable[[Test], Test]:
        """Register the test that decides a claim."""

        def register(test: Test) -> Test:
            self.entries.append((Claim(name, section, equations.split(), statement), test))
            return test

        return register


def decided(claim: Claim, test: Test, setting: Setting) -> Claim:
    """Run a test. If the model cannot even compute what it asks about, the claim has failed."""
    claim = replace(claim, equations=list(claim.equations))
    try:
        return replace(claim, **test(setting))  # type: ignore[arg-type]
    except (Disproved, ValueError, ArithmeticError, LookupError) as error:
        return replace(
            claim, status="failed", method=f"not established: {str(error) or type(error).__name__}"
        )


def proved(method: str) -> Outcome:
    return {"status": "proved", "method": method}


def checked(method: str) -> Outcome:
    return {"status": "checked", "method": method}


def erratum(method: str, printed: str, corrected: str, counterexample: str) -> Outcome:
    return {
        "status": "erratum",
        "method": method,
        "printed": printed,
        "corrected": corrected,
        "counterexample": counterexample,
    }


def require(condition: object, what: str) -> None:
    """Fail the claim unless `condition` holds."""
    if not condition:
        raise Disproved(what)


def require_equal(ours: Any, printed: Any, what: str) -> None:
    """Fail the claim unless two expressions, or two matrices, have the same normal form."""
    left, right = (
        sympy.Matrix([x] if isinstance(x, sympy.Expr | int) else x) for x in (ours, printed)
    )
    field = field_of([*left, *right])
    require(
        left.shape == right.shape and all(field(a) == field(b) for a, b in zip(left, right)),
        f"{what} differs",
    )


def require_equivalent(a: Automaton, b: Automaton, what: str, shortest: int = 0) -> None:
    """Fail the claim unless two automata agree on all words of at least `shortest` letters."""
    word = a.counterexample(b, shortest)
    require(word is None, f"{what} fails on the word {''.join(map(str, word or ())) or '(empty)'}")


def require_positive(expressions: Iterable[sympy.Expr], what: str) -> None:
    """Fail the claim unless each rational function is positive on the open square."""
    for expr in expressions:
        field = field_of([expr])
        sign = sign_on_cube(field, field(expr))
        require(sign.value == 1 and sign.strict, f"{what} is not shown to be positive")


def require_proved(text: str, state: Equilibrium) -> None:
    """Fail the claim unless `check` proves a formula in `state`."""
    verdict = check(text, state=state, timeout=_SECONDS)
    require(
        verdict.status == "proved",
        f"{text} is {verdict.status} {verdict.counterexample or ''}".strip(),
    )


def printed_formula(text: str) -> Outcome:
    """Decide a printed formula with `check`. If a shift of its index makes it true, that is an erratum.

    A wrong sign or factor could as well be ours, so those fail.
    """
    verdict = check(text, timeout=_SECONDS)
    if verdict.status == "proved":
        return proved(verdict.method)
    if (
        verdict.repair
        and verdict.repair.startswith("put ")
        and verdict.corrected
        and verdict.counterexample
    ):
        method = f"false as printed; {verdict.repair.removesuffix(': ' + verdict.corrected)}"
        return erratum(method, verdict.read_as, verdict.corrected, verdict.counterexample)
    method = f"{verdict.status}: {verdict.reason or verdict.repair or 'no correction was found'}"
    return {
        "status": "failed",
        "method": method,
        "printed": verdict.read_as,
        "counterexample": verdict.counterexample,
    }
