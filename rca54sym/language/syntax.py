"""The syntax tree of a formula, and its plain-text form, which shows how the formula was read.

Plain text, Unicode and LaTeX all give the same tree. A node has a `kind`, `marks` (its operators
or its name) and `parts` (its subtrees). Brackets stay in the tree as a `group` of one part, which
`Node.bare` looks through.

Arithmetic and relations:

    kind        marks             parts                       example
    number      digits as typed                               0.5; 0110 keeps its zero
    name        the name                                      p_l, q_0110, oo, True
    group       the bracket       one or more                 (a), (a, b)
    call        the function      a group of the arguments    C(2m), tr(T), f'(0, 0, 0, 1)
    sum         + - ± ∓           the terms                   a + b - c
    signed      + - ± ∓           the term                    -a
    product     * /               the factors, in order       a*b/c
    run                           the factors, in order       2 a b
    fraction    (not used)        numerator, denominator      \\frac{a}{b}
    power       (not used)        base, exponent              a^b
    root        (not used)        order, radicand             \\sqrt[3]{a}
    root_sum    (not used)        f(x) = 0, the term          \\sum_{f(x) = 0} (g(x))
    cases       (not used)        `case`s: value, condition   \\begin{cases}
    chain       == != < <= > >= ∝ the sides                   a = b <= c, a propto b
    congruence                    left, right, modulus        t even; in conditions only
    both, either                  conditions                  a and b, a or b

Sums, limits and derivatives. The variable is a `name`, and infinity is the name `oo`. A sum or
limit binds its variable, which may be any name. A sum over a bit runs from 0 to 1.

    summation                     term, variable, first, last sum(e, t, 1, oo)
    limit                         term, variable, target      limit(e, m, oo)
    derivative                    term, variable, order       diff(e, p_l, 2); order is a `number`

Matrices. The `name`s in `MATRICES` are matrices, rows and columns; <l|r> is the `run` of <l| and
|r>. The functions tr, det and transpose are `call`s. Every spelling of the identity is the
`number` 1, since a number beside a matrix is that multiple of the identity.

    matrix                        `row`s of entries or blocks [[1, 0], [0, 1]]
    letter      W W' A A'         a bit                       W_0, W'_{chi(s_1, s_2, s_3)}
    mirrored                      a matrix or vector of ours  W_0(omega, xi): p_l, p_r exchanged
    site        W W' A A'         a `number` k                Wvec_1, a bold W: W at site k's bit
    gate                          a matrix, `number`s         P_{123}

A formula with `site`s is claimed for all bits at its sites. A `gate` G on sites i, j, k stands
in a product and acts on all the factors X to its right: (G X)(s) = Σ_b G[s, b] X(b), where s and
b are the bits at i, j, k, read as binary numbers.

Bits. The names s_0, s_1, ..., b_0, b_1, ... (`is_bit`) range over 0 and 1. The functions chi, f
and f' are `call`s. A bit in a subscript is any expression whose value is 0 or 1.

    word        q p p'            bits and `repeat`s          p_{0 s_1}, q_{1 0^t 1}
    repeat                        bits, then the count        0^t, (0 1)^m

A q whose letters are all digits is a `name`, q_0110, and not a `word`.

Definitions. `definitions.closed` puts them in, so that no meaning has to know of them.

    definition                    `name` or `call`, value     g(t) := 2t; only as a whole formula
    pair        the paired name   upper value, lower value    Lambda_{2,3}, once it is put in
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cache
from importlib.resources import files
from typing import Any

from lark import Lark, Token, UnexpectedToken
from lark.lexer import Lexer

from rca54sym import limits
from rca54sym.errors import FormulaError
from rca54sym.language.dialect import Dialect
from rca54sym.language.lexing.lexer import tokenize

MATRICES = (
    *("S", "T", "P", "P_L", "P_R", "Tcal"),
    *("<l|", "|r>", "|l>", "<r|", "<l'|", "|r'>", "|l'>", "<r'|"),
    *("(L|", "|R)", "|L)", "(R|"),
    *("Wvec", "Wvec'", "Avec", "Avec'"),
)
"""The paper's matrices and vectors. |l> is <l| transposed, and Wvec is W_0 stacked on W_1."""

_BINDING = {
    "both": 0,
    "either": 0,
    "chain": 1,
    "congruence": 1,
    "sum": 2,
    "product": 3,
    "run": 3,
    "fraction": 3,
    "signed": 3,
}


@dataclass
class Node:
    """A rule of `grammar.lark`, with its subtrees in `parts` and its operators or name in `marks`."""

    kind: str
    marks: list[Token]
    parts: list[Node]
    depth: int = field(init=False)

    def __post_init__(self) -> None:
        self.depth = 1 + max((part.depth for part in self.parts), default=0)
        limits.require(self.depth, 4 * limits.NESTING, "The depth of the formula", "Flatten it.")

    @property
    def position(self) -> int:
        """Where the node starts in the text."""
        starts = [mark.start_pos for mark in self.marks[:1]] + [
            part.position for part in self.parts[:1]
        ]
        return min((start or 0 for start in starts), default=0)

    def walk(self) -> Iterator[Node]:
        """Yield this node and all below it."""
        nodes = [self]
        for node in nodes:
            nodes.extend(node.parts)
        return iter(nodes)

    @property
    def bare(self) -> Node:
        """This node without the brackets around it."""
        return self.parts[0].bare if self.kind == "group" and len(self.parts) == 1 else self

    def __str__(self) -> str:
        return _show(self)


def leaf(kind: str, text: str, position: int = 0) -> Node:
    """Return a `number` or a `name`."""
    return Node(kind, [Token(kind.upper(), text, position)], [])


def is_bit(name: str) -> bool:
    """Return whether a name is that of a bit, such as s_1 or b_0."""
    return re.fullmatch(r"[sb]_[0-9]+", name) is not None


@dataclass
class Formula:
    """A chain of relations or a single expression, with its `for` conditions and `where` definitions."""

    text: str
    dialect: Dialect
    body: Node
    conditions: list[Node]
    definitions: list[Node]

    def __str__(self) -> str:
        clauses = (("for", self.conditions), ("where", self.definitions))
        return str(self.body) + "".join(
            f" {word} {', '.join(map(str, nodes))}" for word, nodes in clauses if nodes
        )


def parse(text: str, dialect: Dialect) -> Formula:
    """Read all of `text`.

    >>> print(parse(r"$2\\xi(1 − p_l)^2 \\le \\frac12$.", Dialect(["xi", "p_l"], [])))
    2*xi*(1 - p_l)^2 <= 1/2
    """
    if not isinstance(text, str):
        raise TypeError(f"a formula is a string, but got {type(text).__name__}.")
    tokens = tokenize(text, dialect)
    if not tokens:
        raise FormulaError("the formula is empty. Type one, such as 'C(0) = rho (1 - rho)'.")
    try:
        body, conditions, definitions = _parser().parse(tokens)
    except UnexpectedToken as error:
        raise _syntax_error(text, tokens, error.token, dialect) from None
    return Formula(
        text,
        dialect,
        body,
        conditions.parts if conditions else [],
        definitions.parts if definitions else [],
    )


def _syntax_error(text: str, tokens: list[Token], token: Token, dialect: Dialect) -> FormulaError:
    if token.type == "$END":
        return dialect.error(
            "the formula ends too early. Complete it.", text, len(text.rstrip()), tokens
        )
    place = token.start_pos or 0
    index = next(i for i, other in enumerate(tokens) if other is token)
    if token.type == "_COMMA" and text[place - 1 : place].isdigit():
        reason = (
            "this comma has two readings. Write a decimal with a point, and one formula at a time."
        )
    elif index and tokens[index - 1].type == "FUNCTION":
        reason = (
            f"{tokens[index - 1]} needs its argument in brackets, as in {tokens[index - 1]}(2)."
        )
    else:
        reason = f"unexpected '{token}'. Check what stands before it."
    return dialect.error(reason, text, place, tokens[:index])


class _Tokens(Lexer):
    """Hands lark the tokens that `lexer.py` made."""

    def __init__(self, configuration: object) -> None:
        pass

    def lex(self, tokens: list[Token]) -> Iterator[Token]:  # type: ignore[override]
        return iter(tokens)


class _Nodes:
    """Builds each node as its rule is matched, so that no step recurses."""

    def formula(self, children: list[Any]) -> list[Any]:
        return children

    def __getattr__(self, rule: str) -> Callable[[list[Any]], Node]:
        if rule.startswith("_") or rule.isupper():
            raise AttributeError(rule)
        return lambda children: Node(
            str(rule),
            [c for c in children if isinstance(c, Token)],
            [c for c in children if isinstance(c, Node)],
        )


@cache
def _parser() -> Any:
    grammar = files(__package__).joinpath("grammar.lark").read_text(encoding="utf-8")
    return Lark(grammar, start="formula", parser="lalr", lexer=_Tokens, transformer=_Nodes())


def _wrapped(node: Node, binding: int) -> str:
    """Show a node, in brackets if it binds less tightly than `binding`."""
    node = node.bare
    own = 4 if node.kind == "power" else _BINDING.get(node.kind, 5)
    return _show(node) if own >= binding else f"({_show(node)})"


def _factor(node: Node) -> str:
    return _wrapped(node, 3 if node.kind == "run" else 4)


def _show(node: Node) -> str:
    node = node.bare
    kind, marks, parts = node.kind, node.marks, node.parts
    if kind in ("number", "name"):
        return f"q_{{{marks[0][2:]}}}" if marks[0].startswith("q_") else str(marks[0])
    if kind in ("chain", "sum"):
        rest = (
            f" {mark.replace('==', '=')} {_wrapped(p, _BINDING[kind] + 1)}"
            for mark, p in zip(marks, parts[1:])
        )
        return _wrapped(parts[0], 2) + "".join(rest)
    if kind == "product":
        rest = (
            mark + (_wrapped(p, 4) if mark == "/" else _factor(p))
            for mark, p in zip(marks, parts[1:])
        )
        return _wrapped(parts[0], 3) + "".join(rest)
    if kind == "run":
        return "*".join(_wrapped(part, 4) for part in parts)
    if kind == "fraction":
        return f"{_wrapped(parts[0], 3)}/{_wrapped(parts[1], 4)}"
    if kind == "signed":
        return marks[0] + _wrapped(parts[0], 3)
    if kind == "power":
        return f"{_wrapped(parts[0], 5)}^{_wrapped(parts[1], 5)}"
    if kind == "root":
        return f"{_wrapped(parts[1], 5)}^(1/{_wrapped(parts[0], 4)})"
    if kind == "call":
        return f"{marks[0]}({', '.join(map(_show, parts[0].parts))})"
    if kind == "congruence":
        return f"mod({parts[0]}, {parts[2]}) = {parts[1]}"
    if kind in ("both", "either"):
        return (" and " if kind == "both" else " or ").join(_wrapped(part, 1) for part in parts)
    return {"cases": "Piecewise", "root_sum": "RootSum"}.get(
        kind, ""
    ) + f"({', '.join(map(_show, parts))})"
