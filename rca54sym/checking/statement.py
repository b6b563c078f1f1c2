"""A relation between two expressions, with the range of the indices on which it is claimed."""

from collections.abc import Iterator
from dataclasses import dataclass

import sympy
from sympy.core.function import AppliedUndef

from rca54sym.checking.vocabulary import INDICES, PARAMETERS, Vocabulary
from rca54sym.language.meaning import has_two_signs
from rca54sym.language.syntax import Formula
from rca54sym.model.states.equilibrium import Equilibrium


@dataclass(frozen=True)
class Statement:
    """`left relation right`, wherever `conditions` hold, all `calls` are in range and no divisor is zero.

    It is link number `link` of its formula, read with the `upper` or the lower sign for ±.
    """

    left: sympy.Expr
    relation: str
    right: sympy.Expr
    conditions: tuple[sympy.Basic, ...]
    divisors: tuple[sympy.Expr, ...]
    calls: tuple[AppliedUndef, ...]
    link: int
    upper: bool

    @property
    def indices(self) -> list[sympy.Symbol]:
        parts = self.left, self.right, *self.conditions, *self.divisors, *self.calls
        return [index for index in INDICES if any(part.has(index) for part in parts)]

    def parameters(self, state: Equilibrium) -> list[sympy.Symbol]:
        """Return the parameters that it depends on, directly or through a sequence."""
        parts = [self.left, self.right, *self.divisors]
        if any(call.name != "C_inf" for call in self.calls):
            parts += [state.p_l, state.p_r]
        return [p for p in PARAMETERS if any(part.has(p) for part in parts)]


def statements(formula: Formula, vocabulary: Vocabulary) -> Iterator[Statement]:
    """Yield each link of a chain of relations, twice if it holds Λ₂,₃."""
    body = formula.body.bare
    paired = any("," in mark for node in body.walk() if node.kind == "name" for mark in node.marks)
    for upper in (True, False) if paired else (True,):
        for link, relation in enumerate(body.marks if body.kind == "chain" else [""]):
            calls: list[AppliedUndef] = []
            meaning = vocabulary.meaning(formula, calls, upper=upper)
            if not relation:
                meaning.value(body)
                meaning.fail(
                    body,
                    "there is nothing to check, as this has no = or <. For its value, use `eval`.",
                )
            if has_two_signs(body) and not paired:
                meaning.fail(
                    body,
                    "this +- has two readings, 'both' and 'either'. Check each sign on its own.",
                )
            left, right = (meaning.value(side) for side in body.parts[link : link + 2])
            conditions = []
            for node in formula.conditions:
                if node.bare.kind == "name" and meaning.value(node) in (*INDICES, *PARAMETERS):
                    continue  # "for all m"
                conditions.append(meaning.condition(node))
                names = {
                    mark
                    for part in node.walk()
                    if part.kind in ("name", "call")
                    for mark in part.marks
                }
                if not names <= {"mod", *(index.name for index in INDICES)}:
                    meaning.fail(
                        node,
                        "'for' narrows m, n and t only. To fix the parameters, use --pl and --pr.",
                    )
            time = INDICES[-1]
            if any(call.name in ("p_E", "p_P") and call.has(time) for call in calls):
                conditions.append(sympy.Ge(time, 1, evaluate=False))
            divisors = tuple(dict.fromkeys(d for d in meaning.divisors if not d.is_Rational))
            yield Statement(
                left,
                str(relation),
                right,
                tuple(conditions),
                divisors,
                tuple(dict.fromkeys(calls)),
                link,
                upper,
            )
