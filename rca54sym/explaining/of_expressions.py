"""The derivation of an expression: its quantities first, then its words and sums, then the whole.

One quantity gets all its steps. Of several, each gets a summary.
"""

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

import sympy

from rca54sym import symbols
from rca54sym.checking import values
from rca54sym.checking.reading import read
from rca54sym.checking.restriction import closed_in
from rca54sym.checking.vocabulary import Vocabulary
from rca54sym.explaining import of_parameters, of_quantities, of_words
from rca54sym.explaining.of_quantities import Asked
from rca54sym.explaining.writing import Passage, literal
from rca54sym.language import notation
from rca54sym.language.own_names import bound_by, names_in, substituted
from rca54sym.language.syntax import Formula, Node, leaf
from rca54sym.model.observables.shared_steps import PRINTED_ROWS
from rca54sym.model.quantities import Argument, find
from rca54sym.model.states.equilibrium import Equilibrium
from rca54sym.record import Draft
from rca54sym.symbols import INDICES, REALS

_MOST_PARTS = 4
_OF_W = {"W", "S", "T", "P", "xi", "omega", "chi", "tr", "det", "transpose", "z"}
_OPERATIONS = {
    "summation": "Summing term by term, with a geometric series for each power, gives",
    "multiplication": "Adding up the exponents of the factors gives",
    "limit": "The leading terms give the limit.",
    "derivative": "Differentiating gives",
}


def sections(formula: Formula, vocabulary: Vocabulary) -> list[Passage]:
    """Return the steps to the value of an expression."""
    if formula.body.kind == "definition":
        raise ValueError("a definition has no derivation. Give an expression or a formula.")
    plain = closed_in(formula, vocabulary)
    asked = None if plain.definitions else _asked(plain.body.bare, plain, vocabulary)
    if any(node.kind == "mean" for node in formula.body.walk()):
        text = "A mean is linear, and a product of bits is 1 just if each is. So"
        by_chances = Draft(text, f"{literal(formula.body)} = {literal(plain)}")
        if asked and vocabulary.state.is_quench:
            return [[by_chances, *of_quantities.section(asked, vocabulary)]]
        whole = value_step("The matrices give", formula, formula.body, vocabulary)
        return [[by_chances, whole]]
    if asked:
        return [of_quantities.section(asked, vocabulary)]
    if plain.body.bare.kind == "name" and notation.halves(plain.body.name):
        return parts(formula, vocabulary)
    whole = value_step("Putting the parts together gives", formula, formula.body, vocabulary)
    return [*parts(formula, vocabulary), [whole]]


def parts(formula: Formula, vocabulary: Vocabulary, summary: bool = False) -> list[Passage]:
    """Return the steps for the named parts of an expression or formula."""
    formula = closed_in(formula, vocabulary)
    general = replace(formula, conditions=[], definitions=[])
    asked = _merged(list(_quantities_in(formula.body, general, vocabulary)))
    # The eigenvalues share their steps, with each other and with any other quantity.
    main = [one for one in asked if not one.name().startswith("Lambda")][:_MOST_PARTS]
    roots = [one for one in asked if one.name().startswith("Lambda")]
    found = [of_quantities.section(one, vocabulary, summary or len(main) > 1) for one in main]
    found += [of_quantities.section(one, vocabulary, summary or bool(main)) for one in roots]
    nodes = {
        str(node.marks[0] if node.kind in ("letter", "site") else node): node
        for node in _inner_first(formula.body)
    }
    others = (_other_part(node, general, vocabulary) for node in nodes.values())
    return [*found, *islice(filter(None, others), _MOST_PARTS)]


def value_step(text: str, formula: Formula, node: Node, vocabulary: Vocabulary) -> Draft:
    """Return the step `node = its value`, with the conditions and definitions of `formula`."""
    value = value_of(formula, node, vocabulary)
    if value in (sympy.oo, -sympy.oo):
        return Draft(f"`{literal(node)}` is infinite.")
    return Draft(text, f"{literal(node)} = $result{clauses(formula)}", {"result": value})


def value_of(formula: Formula, node: Node, vocabulary: Vocabulary) -> sympy.Expr:
    """Return the value of a node. What is made of W alone is shortest in ξ and ω."""
    state, part = vocabulary.state, replace(formula, body=node, conditions=[])
    names = {name for name in names_in(part) if not notation.is_bit(name)}
    if state == Equilibrium() and names & {"W", "T"} and names <= _OF_W:
        state = Equilibrium(xi=symbols.xi, omega=symbols.omega)
    return values.evaluated(part, state).value


def result_of(step: Draft) -> sympy.Expr:
    """Return the value that `value_step` found."""
    return sympy.sympify(step.values.get("result", sympy.oo))


def clauses(formula: Formula) -> str:
    """Return what follows the body of a formula: its `for` and its `where`."""
    return literal(str(formula).removeprefix(str(formula.body)))


def _asked(node: Node, formula: Formula, vocabulary: Vocabulary) -> Asked | None:
    """Return the quantity that a node is, if it is one."""
    if node.kind not in ("name", "call"):
        return None
    is_ours = node.name in of_parameters.NAMES and vocabulary.state.paper
    if node.marks[0] in vocabulary.symbols and not is_ours:
        return None
    given = node.parts[0].parts if node.parts else []
    quantity = find(str(node.marks[0]), len(given))
    if quantity is None:
        return None
    if node.name in notation.MATRICES:
        return Asked(quantity, (), ())
    meaning = vocabulary.meaning(formula)
    meaning.value(node)  # refuses arguments of the wrong kind
    words = [x for x, kind in zip(given, quantity.arguments) if kind is Argument.WORD]
    others = (sympy.expand(meaning.value(x)) for x in given if not any(x is w for w in words))
    return Asked(quantity, tuple(str(word.bare.marks[0]) for word in words), tuple(others))


def _quantities_in(node: Node, formula: Formula, vocabulary: Vocabulary) -> Iterator[Asked]:
    """Yield the quantities in a tree. Under a sum, t stands for the variable of the sum."""
    variable, _ = bound_by(node)
    if variable and variable not in (x.name for x in (*vocabulary.indices, *REALS)):
        node = node.with_parts([substituted(node.parts[0], {variable: leaf("name", "t")})])
    if node.name in of_parameters.NAMES:
        return
    halves = notation.halves(node.name) if node.kind == "name" else None
    for one in [leaf("name", name) for name in halves] if halves else [node]:
        try:
            asked = _asked(one, formula, vocabulary)
        except ValueError:  # its arguments hold bits or matrices
            asked = None
        yield from [asked] if asked else []
    for part in node.parts:
        yield from _quantities_in(part, formula, vocabulary)


def _merged(found: list[Asked]) -> list[Asked]:
    """Make C(2m), C(2m + 2) and C(2m + 4) one part, C(2m)."""
    groups: dict[object, list[Asked]] = {}
    for asked in found:
        in_time = asked.quantity.arguments[-1:] == (Argument.TIME,) and len(asked.arguments) == 1
        key = (asked.quantity, asked.words) if in_time else asked
        groups.setdefault(key, []).append(asked)
    merged = []
    for first, *others in groups.values():
        times = {asked.arguments[0] for asked in others if asked != first}
        if times and not all(time.is_Integer for time in (*times, *first.arguments)):
            parities = {time.as_poly(*INDICES).trunc(2) for time in (*times, *first.arguments)}
            parity = parities.pop().as_expr()
            time = 2 * symbols.m + parity % 2 if parity.is_Integer and not parities else symbols.t
            merged.append(first._replace(arguments=(time,)))
        else:
            merged += dict.fromkeys([first, *others])
    return merged


def _inner_first(node: Node) -> Iterator[Node]:
    for part in node.parts:
        yield from _inner_first(part)
    yield node


def _other_part(node: Node, formula: Formula, vocabulary: Vocabulary) -> Passage:
    """Return the steps for a word, a sum or a named matrix, if it has a value of its own."""
    try:
        if node.kind in _OPERATIONS:
            return [value_step(_OPERATIONS[node.kind], formula, node, vocabulary)]
        if definition := of_words.definition(node, vocabulary.state):
            return [definition, value_step("Multiplied out,", formula, node, vocabulary)]
        if node.kind == "word" or (node.kind == "name" and node.name.startswith("q_")):
            text = "The product of the matrices of this configuration is"
            return [value_step(text, formula, node, vocabulary)]
        if node.kind in ("letter", "site"):
            pair = read(f"[[{node.marks[0]}_0, {node.marks[0]}_1]]", symbols=vocabulary.symbols)
            return _matrix("Side by side, the matrices for the two bits are", pair, vocabulary)
        if node.kind == "name" and node.name in notation.MATRICES:
            return _matrix("The matrix or vector is", replace(formula, body=node), vocabulary)
    except ValueError:  # it holds a bit, or the variable of an outer sum
        pass
    return []


def _matrix(text: str, formula: Formula, vocabulary: Vocabulary) -> Passage:
    value = value_of(formula, formula.body, vocabulary)
    if value.rows > PRINTED_ROWS:
        return []
    return [Draft(text, f"{formula.body} = $value", {"value": value})]
