"""A claim: a relation on a domain. It is built once, and nothing changes it later."""

from contextlib import suppress
from dataclasses import dataclass, replace

from rca54sym.checking.domain import Domain
from rca54sym.checking.ranges import domain_of, may_start_earlier
from rca54sym.checking.restriction import closed_in, names_where, restricted
from rca54sym.checking.vocabulary import Vocabulary
from rca54sym.errors import LimitError
from rca54sym.language import notation
from rca54sym.language.asymptotic import is_asymptotic, with_its_limit
from rca54sym.language.own_names import defined_name, names_in
from rca54sym.language.syntax import Formula, Node, branch
from rca54sym.model import quantities
from rca54sym.model.state import State
from rca54sym.symbolic.signs import sign_of


@dataclass(frozen=True)
class Claim:
    """A chain of relations that is said to hold throughout a `domain`, in the state `state`.

    `typed` is the formula as it was read. In `formula` its definitions have been put in, and what
    is left after its `where` sets parameters of the state.
    """

    typed: Formula
    state: State
    domain: Domain

    @property
    def formula(self) -> Formula:
        return self.domain.formula

    @property
    def chain(self) -> Node:
        return self.formula.body.bare

    @property
    def spelled_out(self) -> str:
        """The claim in a form that has only one reading."""
        own = [
            d
            for d in self.typed.definitions
            if not self.typed.dialect.is_parameter(defined_name(d))
        ]
        where = f" where {', '.join(map(str, own))}" if own else ""
        limit = f" as {', '.join(map(str, self.typed.approach))}" if self.typed.approach else ""
        return f"{self.typed.body} for {self.domain}{limit}{where}"

    def __str__(self) -> str:
        return str(self.typed)


def claim_of(typed: Formula, vocabulary: Vocabulary) -> Claim:
    """Return the claim that a formula makes, just as it stands."""
    formula = closed_in(typed, vocabulary)
    if is_asymptotic(formula):
        formula = with_its_limit(formula)
        typed = replace(typed, approach=formula.approach)
    return Claim(typed, vocabulary.state, domain_of(formula, names_where(formula, vocabulary)))


def readings(formula: Formula, vocabulary: Vocabulary) -> list[Claim]:
    """Return what a formula may claim, the likeliest first. Usually that is one thing."""
    others: list[Formula] = []
    if formula.other_conditions is not None:
        others.append(replace(formula, conditions=formula.other_conditions))
    sure, doubtful = _settings(formula, vocabulary)
    formula = _as_conditions(formula, sure)
    if doubtful:
        others.append(_as_conditions(formula, doubtful))
        formula = _as_definitions(formula, doubtful)
    claims = [claim_of(formula, vocabulary)]
    for index in may_start_earlier(claims[0].domain):
        sorts = {**formula.dialect.sorts, index.name: "integer"}
        others.append(replace(formula, dialect=formula.dialect.with_variables(sorts)))
    for other in others:
        with suppress(ValueError):  # then it is no reading
            claims.append(claim_of(other, vocabulary))
    return claims


def _settings(formula: Formula, vocabulary: Vocabulary) -> tuple[list[Node], list[Node]]:
    """Return the parts of `where` that restrict the state, and those that may.

    `where rho = 1/2` picks the states of that density. `where rho = p_l` may as well be the user's
    own ρ, if the formula has a ρ. A value that no state has can only be a definition.
    """
    sure, doubtful = list[Node](), list[Node]()
    for definition in formula.definitions:
        name, value = definition.parts
        is_a_word = name.name[:2] == "q_" and name.name[2:].isdigit()
        is_ours = is_a_word or quantities.keeps_its_name(name.name)
        if not is_ours or definition.marks != ["=="] or formula.dialect.is_parameter(name.name):
            continue
        if _picks_some_states(_as_conditions(formula, [definition]), vocabulary):
            is_sure = not names_in(value) or not _is_used(name.name, formula, definition)
            (sure if is_sure else doubtful).append(definition)
    return sure, doubtful


def _is_used(name: str, formula: Formula, definition: Node) -> bool:
    values = [other.parts[-1] for other in formula.definitions if other is not definition]
    trees = [formula.body, *formula.conditions, *values]
    used = {node.name for tree in trees for node in tree.walk()}
    return name in used or any(name in (notation.halves(other) or ()) for other in used)


def _picks_some_states(formula: Formula, vocabulary: Vocabulary) -> bool:
    """Whether the last condition, an equation, may hold in some states and fail in others."""
    try:
        plain, names = restricted(formula, vocabulary)
        ours, theirs = map(names.meaning(plain).value, plain.conditions[-1].parts)
        gap = ours - theirs
        if not gap.free_symbols or not gap.free_symbols <= set(names.state.parameters):
            return False
        sign = sign_of(gap, names.ranges)
    except LimitError:
        raise
    except (ValueError, ZeroDivisionError):  # the name has no meaning here, or theirs is a matrix
        return False
    return not sign.strict and sign.value != 0


def _as_conditions(formula: Formula, settings: list[Node]) -> Formula:
    others = [definition for definition in formula.definitions if definition not in settings]
    return replace(formula, conditions=[*formula.conditions, *settings], definitions=others)


def _as_definitions(formula: Formula, settings: list[Node]) -> Formula:
    marked = [branch("chain", [":="], d.parts) if d in settings else d for d in formula.definitions]
    return replace(formula, definitions=marked)
