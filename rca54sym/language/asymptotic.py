"""Formulas about a limit: a ≃ b, a ∼ b and a = b + O(g). Each says something of one ratio."""

from dataclasses import replace
from typing import NamedTuple, NoReturn

from rca54sym.errors import FormulaError
from rca54sym.language.own_names import names_in
from rca54sym.language.syntax import Formula, Node, branch, leaf
from rca54sym.symbols import VARIABLES

EQUIVALENT, PROPORTIONAL, BOUNDED = "≃", "∼", "O"


class Ratio(NamedTuple):
    """As the `variables` tend to `target`, top/bottom tends to 1, to a constant, or is bounded."""

    kind: str
    top: Node
    bottom: Node
    variables: tuple[str, ...]
    target: Node


def is_asymptotic(formula: Formula) -> bool:
    """Whether a formula, with its definitions put in, is about a limit."""
    has_relation = {EQUIVALENT, PROPORTIONAL} & set(map(str, formula.body.bare.marks))
    return bool(formula.approach or has_relation or any(map(_is_order, formula.body.walk())))


def with_its_limit(formula: Formula) -> Formula:
    """Return the formula with its default limit: the only index grows, or symbols tend to 0."""
    if formula.approach:
        return formula
    dialect, bottom = formula.dialect, _sides(formula)[2]
    names = sorted(filter(dialect.is_whole, names_in(formula.body)))
    target = leaf("name", "oo")
    if not names:
        reals = (*VARIABLES, *dialect.symbols)
        names, target = sorted(names_in(bottom).intersection(reals)), leaf("number", "0")
        names = names or sorted(filter(dialect.is_parameter, names_in(bottom)))
    elif len(names) > 1:
        names = []
    if not names:
        _fail(formula, "say which limit is meant, as in 'as m -> oo' or 'as p_l, p_r -> 0'.")
    arrows = [branch("chain", ["->"], [leaf("name", name), target]) for name in names]
    return replace(formula, approach=arrows)


def ratio_of(formula: Formula) -> Ratio:
    """Return what a formula says that has its limit stated."""
    kind, top, bottom = _sides(formula)
    variables = tuple(dict.fromkeys(arrow.parts[0].name for arrow in formula.approach))
    targets = {str(arrow.parts[-1]): arrow.parts[-1] for arrow in formula.approach}
    if "" in variables or len(targets) > 1 or any(len(a.parts) > 2 for a in formula.approach):
        _fail(formula, "give one target for the variables, as in 'as p_l, p_r -> 0'.")
    (target,) = targets.values()
    if names_in(target) - {"oo"}:
        _fail(formula, "the target of this limit is a fraction, oo or -oo.")
    return Ratio(kind, top, bottom, variables, target)


def _sides(formula: Formula) -> tuple[str, Node, Node]:
    chain = formula.body.bare
    orders = list(filter(_is_order, chain.walk()))
    if chain.kind != "chain" or len(chain.marks) != 1:
        _fail(formula, "a formula about a limit has two sides. Check each link on its own.")
    relation, (left, right) = str(chain.marks[0]), chain.parts
    if relation in (EQUIVALENT, PROPORTIONAL) and not orders:
        return relation, left, right
    last = right.bare.parts[-1].bare if right.bare.kind == "sum" else right.bare
    if relation != "==" or orders != [last] or len(last.parts[0].parts) != 1:
        _fail(formula, "write a formula about a limit as a simeq b, a sim b or a = b + O(g).")
    terms = right.bare.parts[:-1] if right.bare.kind == "sum" else []
    if len(terms) > 1:
        terms = [Node("sum", right.bare.marks[:-1], terms)]
    rest = branch("sum", "-", [left, branch("group", "(", terms)]) if terms else left
    return BOUNDED, rest, last.parts[0].parts[0]


def _is_order(node: Node) -> bool:
    return node.kind == "call" and node.marks[0] == BOUNDED


def _fail(formula: Formula, reason: str) -> NoReturn:
    raise FormulaError(reason, formula.text, formula.body.position)
