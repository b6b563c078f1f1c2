"""Which of our quantities an author's definition equals, up to a simple factor.

Numbers at one point pick the candidates. `check` then has to prove the equation.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import lru_cache

import sympy

from rca54sym import limits
from rca54sym.checking import values
from rca54sym.checking.proof.findings import examined
from rca54sym.checking.reading import read
from rca54sym.checking.vocabulary import Vocabulary
from rca54sym.errors import TimeUp
from rca54sym.language.own_names import closed, names_in, substituted
from rca54sym.language.syntax import Formula, Node, branch, leaf
from rca54sym.model.quantities import QUANTITIES, Argument
from rca54sym.model.state import State
from rca54sym.symbols import VARIABLES

_FACTORS = [
    sign * Fraction(k) ** power for k in (1, 2, 3, 4) for power in (1, -1) for sign in (1, -1)
]
_VARIABLES = set(VARIABLES) - {"x"}
_PLACES = sympy.Rational(2, 11), sympy.Rational(6, 7), sympy.Rational(3, 13)
_ARGUMENTS = {Argument.ORDER: "1234", Argument.TIME: "01234", Argument.REAL: "0"}
_OF_A_VARIABLE = {Argument.TIME: ("{}", "2*{}", "2*{} + 1"), Argument.REAL: ("{}",)}
_SAMPLE = {Argument.TIME: "3", Argument.REAL: "2"}


def equal_quantity(value: Formula, vocabulary: Vocabulary) -> str | None:
    """Return an expression in one quantity that is proved to equal `value`, or None.

    `value` may hold one index or real variable.
    """
    value = closed(value)
    variables = sorted(names_in(value.body).intersection(_VARIABLES))
    if len(variables) > 1 or not names_in(value.body):
        return None
    variable = variables[0] if variables else ""
    kind = Argument.TIME if value.dialect.is_whole(variable) else Argument.REAL
    state, sample = _at_a_point(vocabulary), {variable: leaf("number", _SAMPLE[kind])}
    theirs = _number(replace(value, body=substituted(value.body, sample)), state)
    if not theirs:
        return None
    matches = []
    for text in _candidates(variable, kind):
        ours = _of_candidate(text.format(_SAMPLE[kind]), state)
        for factor in _FACTORS if ours else ():
            if abs(ours * factor / theirs - 1) < 1e-9:
                matches.append((_FACTORS.index(factor), _scaled(text.format(variable), factor)))
    for _, text in sorted(matches, key=lambda match: match[0]):
        body = branch("chain", ["=="], [value.body, read(text).body])
        with suppress(ValueError), limits.share_of_time(0.5):
            if examined(replace(value, body=body), vocabulary).verdict.status == "proved":
                return text
    return None


def _candidates(variable: str, kind: Argument) -> Iterator[str]:
    """Yield the quantities, with {} for the variable if there is one."""
    for quantity in sorted(
        QUANTITIES, key=lambda x: (len(x.arguments), Argument.ORDER not in x.arguments)
    ):
        if not (variable or quantity.arguments):
            yield quantity.name
        elif len(quantity.arguments) == 1:
            (own,) = quantity.arguments
            forms = (
                (_OF_A_VARIABLE[kind] if own is kind else ()) if variable else _ARGUMENTS.get(own)
            )
            yield from (f"{quantity.name}({form})" for form in forms or ())


def _scaled(text: str, factor: Fraction) -> str:
    front = {1: "", -1: "-"}.get(factor.numerator, f"{factor.numerator}*")
    return front + text + (f"/{factor.denominator}" if factor.denominator > 1 else "")


@lru_cache(maxsize=4)
def _at_a_point(vocabulary: Vocabulary) -> State:
    point = {}
    for k, (x, (low, high)) in enumerate(vocabulary.intervals.items()):
        place = _PLACES[k % len(_PLACES)]
        width = high - low if (high - low).is_finite else 1
        point[x] = low + width * place if low.is_finite else min(high, 1) - place
    return vocabulary.at(point).state


@lru_cache(maxsize=256)
def _of_candidate(text: str, state: State) -> complex:
    return _number(read(text), state)


def _number(formula: Formula, state: State) -> complex:
    """Return 0 if there is no one number."""
    try:
        found = values.digits_of(formula, state, 15)
    except TimeUp:
        raise
    except ValueError:
        return 0
    return 0 if isinstance(found, list) else complex(found)


def uses_of(head: Node) -> list[Node]:
    """Return how the left side of a definition is used: a function at each kind of variable."""
    if head.kind != "call":
        return [head]
    arguments = head.parts[0].parts
    own = [arguments[0].name] if arguments[0].name in _VARIABLES else []
    names = (own or ["t", "s"]) if len(arguments) == 1 else []
    return [substituted(head, {arguments[0].name: leaf("name", name)}) for name in names]
