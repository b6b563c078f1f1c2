"""From text to a syntax tree: the lexer makes tokens, the grammar a tree, and `forms` tidies it."""

from collections.abc import Callable, Iterator, Mapping
from functools import cache
from importlib.resources import files
from itertools import filterfalse
from typing import Any

from lark import Lark, Token, UnexpectedToken
from lark.lexer import Lexer

from rca54sym import limits
from rca54sym.errors import FormulaError
from rca54sym.language import clauses, forms, own_names
from rca54sym.language.dialect import Dialect
from rca54sym.language.lexing.identifiers import declared_in, defined_in
from rca54sym.language.lexing.lexer import tokenize
from rca54sym.language.lexing.spelling import respell
from rca54sym.language.syntax import Formula, Node


def parse(text: str, dialect: Dialect, defined: Mapping[str, Node] | None = None) -> Formula:
    r"""Read all of `text`.

    `defined` holds the `definition`s that came before. Those that the formula needs join its own.

    >>> print(parse(r"$2\xi(1 − p_l)^2 \le \frac12$.", Dialect(["xi", "p_l"], [])))
    2*xi*(1 - p_l)^2 <= 1/2
    """
    if not isinstance(text, str):
        raise TypeError(f"a formula is a string, but got {type(text).__name__}.")
    length = limits.FORMULA_CHARACTERS
    limits.require(len(text), length, "The length of the formula", "Split it up.")
    earlier = list((defined or {}).values())
    spelled = respell(text)
    full = dialect.extended(*own_names.declared(earlier)).extended(*defined_in(spelled[0]))
    own = [name for name in declared_in(spelled[0]) if not dialect.is_parameter(name)]
    tokens = tokenize(text, spelled, full.with_variables(dict.fromkeys(own, "real")))
    if not tokens:
        raise FormulaError("the formula is empty. Type one, such as 'C(0) = rho (1 - rho)'.")
    try:
        tree = _parser().parse(tokens)
    except UnexpectedToken as error:
        raise _syntax_error(text, tokens, error.token, full) from None
    return own_names.with_earlier(_formula(tree, text, full), earlier)


def _formula(trees: list[Node], text: str, dialect: Dialect) -> Formula:
    """Sort what follows `for` and `where` into declarations, conditions and definitions."""
    body, *typed = trees
    likelier: list[Node] = []
    other: list[Node] = []
    given: list[Node] = []
    for clause in typed:
        first, second = clauses.written_out(clause.parts, text, dialect)
        if clause.kind == "definitions":
            given += filter(clauses.is_definition, clauses.items(first))
            first, second = (
                list(filterfalse(clauses.is_definition, clauses.items(nodes)))
                for nodes in (first, second)
            )
        likelier += first
        other += second
    arrows = list(filter(_is_an_arrow, likelier))
    likelier, other = (list(filterfalse(_is_an_arrow, nodes)) for nodes in (likelier, other))
    dialect = dialect.with_variables(_sorts(likelier, text, dialect))
    lists = [Node("conditions", [], _undeclared(nodes)) for nodes in (likelier, other)]
    if list(map(id, likelier)) == list(map(id, other)):
        del lists[1]
    body, where, *readings = forms.tidied(
        [body, Node("definitions", [], given), *lists], text, dialect
    )
    formula = Formula(text, dialect, body, readings[0].parts, where.parts, approach=arrows)
    if str(readings[0]) != str(readings[-1]):
        formula.other_conditions = readings[-1].parts
    return formula


def _is_an_arrow(condition: Node) -> bool:
    return condition.kind == "chain" and set(map(str, condition.marks)) == {"->"}


def _sorts(conditions: list[Node], text: str, dialect: Dialect) -> dict[str, str]:
    """Return "real" or "integer" for each name that is declared. A parameter is real anyway."""
    sorts: dict[str, str] = {}
    for node in clauses.items(conditions):
        if node.kind != "declaration":
            continue
        name, sort = node.parts[0].name, str(node.marks[0])
        if not name or name in dialect.defined:
            reason = f"only a variable can be declared {sort}, as in 'for a {sort}'."
            raise FormulaError(reason, text, node.position)
        if not dialect.is_parameter(name):
            sorts[name] = sort if sorts.get(name, sort) == sort else "integer"
        elif sort != "real":
            reason = f"{name} is a parameter of the state. Give its values, as in '{name} = 1'."
            raise FormulaError(reason, text, node.position)
    return sorts


def _undeclared(conditions: list[Node]) -> list[Node]:
    """Return the conditions without the declarations among them."""
    kept = []
    for condition in conditions:
        parts = clauses.items([condition])
        others = [part for part in parts if part.kind != "declaration"]
        kept += [condition] if len(others) == len(parts) else others
    return kept


def _syntax_error(text: str, tokens: list[Token], token: Token, dialect: Dialect) -> FormulaError:
    if token.type == "$END":
        reason = "the formula ends too early. Complete it."
        return dialect.error(reason, text, len(text.rstrip()), tokens)
    place = token.start_pos or 0
    index = next(i for i, other in enumerate(tokens) if other is token)
    before = tokens[index - 1]
    if token.type == "_COMMA" and text[place - 1 : place].isdigit():
        reason = (
            "this comma has two readings. Write a decimal with a point, and one formula at a time."
        )
    elif index and before.type == "FUNCTION":
        reason = f"{before} needs its argument in brackets, as in {before}(2)."
    else:
        reason = f"unexpected '{token}'. Check what stands before it."
    return dialect.error(reason, text, place, tokens[:index])


class _Tokens(Lexer):
    """Hands lark the tokens that our lexer made."""

    def __init__(self, configuration: object) -> None:
        pass

    def lex(self, tokens: list[Token]) -> Iterator[Token]:  # type: ignore[override]
        return iter(tokens)


class _Nodes:
    """Builds each node as its rule is matched, so that no step recurses."""

    def formula(self, children: list[Node]) -> list[Node]:
        return children

    def __getattr__(self, rule: str) -> Callable[[list[Token | Node]], Node]:
        if rule.startswith("_") or rule.isupper():
            raise AttributeError(rule)
        return lambda children: Node(
            str(rule),
            [child for child in children if isinstance(child, Token)],
            [child for child in children if isinstance(child, Node)],
        )


@cache
def _parser() -> Any:
    grammar = files(__package__).joinpath("grammar.lark").read_text(encoding="utf-8")
    return Lark(grammar, start="formula", parser="lalr", lexer=_Tokens, transformer=_Nodes())
