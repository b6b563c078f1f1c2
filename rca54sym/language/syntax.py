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
    chain       ≃ ∼               two sides                   a simeq b; see `asymptotic.py`
    congruence                    left, right, modulus        t even; in conditions only
    both, either                  conditions                  a and b, a or b
    declaration real, integer     a name                      j integer; after `for` only

Sums, limits and derivatives. The variable is a `name`, and infinity is the name `oo`. A sum or
limit binds its variable, which may be any name. A sum over a bit runs from 0 to 1.

    summation                     term, variable, first, last sum(e, t, 1, oo)
    multiplication                term, variable, first, last prod(e, j, 1, m)
    limit                         term, variable, target      limit(e, m, oo)
    derivative                    term, variable, order       diff(e, p_l, 2); order is a `number`

Matrices. The `name`s in `notation.MATRICES` are matrices, rows and columns; <l|r> is the `run` of
<l| and |r>, in a `group`. The functions tr, det, transpose and inverse are `call`s. Every spelling
of the identity is the `number` 1, since a number beside a matrix is that multiple of the identity.

    matrix                        `row`s of entries or blocks [[1, 0], [0, 1]]
    letter      W W' A A'         a bit                       W_0, W'_{chi(s_1, s_2, s_3)}
    mirrored                      a matrix or vector of ours  W_0(omega, xi): p_l, p_r exchanged
    site        W W' A A'         a `number` k                Wvec_1, a bold W: W at site k's bit
    gate                          a matrix, `number`s         P_{123}

A formula with `site`s is claimed for all bits at its sites. A `gate` G on sites i, j, k stands
in a product and acts on all the factors X to its right: (G X)(s) = Σ_b G[s, b] X(b), where s and
b are the bits at i, j, k, read as binary numbers.

Bits. The names s_0, s_1, ..., b_0, b_1, ... (`is_bit`) range over 0 and 1. The functions chi, f,
f' and delta are `call`s. A bit in a subscript is any expression whose value is 0 or 1.

    word        q p p'            bits and `repeat`s          p_{0 s_1}, q_{1 0^t 1}
    repeat                        bits, then the count        0^t, (0 1)^m

A q whose letters are all digits is a `name`, q_0110, and not a `word`.

Means. `own_names.closed` writes them out, as `means.py` says.

    mean        mean, connected   polynomial, conditions      mean(b_t, b_0 = 1)
    cell                          a time, or site and time    b_t, s(x, t); within a mean only

Definitions. `own_names.closed` puts them in, so that no meaning has to know of them.

    definition                    `name` or `call`, value     g(t) := 2t; only as a whole formula
    pair        the paired name   upper value, lower value    Lambda_{2,3}, once it is put in

What is left of matrices and bits once they are worked out is one entry, a plain number again:

    computed                      the numbers that went in    its value is `compute` of theirs
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from itertools import pairwise

import sympy
from lark import Token

from rca54sym import limits
from rca54sym.language.dialect import Dialect
from rca54sym.language.notation import BRAS, KETS, MATRICES, arguments_of, is_bit

__all__ = ["BINDERS", "MATRICES", "Formula", "Node", "branch", "is_bit", "leaf"]

_LOGIC, _RELATION, _SUM, _PRODUCT, _POWER, _ATOM = range(6)
_BINDING = {
    **dict.fromkeys(("both", "either"), _LOGIC),
    **dict.fromkeys(("chain", "congruence"), _RELATION),
    "sum": _SUM,
    **dict.fromkeys(("product", "run", "fraction", "signed"), _PRODUCT),
    **dict.fromkeys(("power", "root"), _POWER),
}
_FUNCTIONS = {
    "cases": "Piecewise",
    "root_sum": "RootSum",
    "summation": "sum",
    "multiplication": "prod",
    "limit": "limit",
    "derivative": "diff",
    "computed": "entry",
}
BINDERS = ("summation", "multiplication", "limit")
"""The kinds of node that bind their variable."""

_MARKS = {"==": "=", "∝": "propto", "≃": "simeq", "∼": "sim"}


@dataclass
class Node:
    """A piece of a formula, with its subtrees in `parts` and its operators or name in `marks`."""

    kind: str
    marks: list[Token]
    parts: list[Node]
    compute: Callable[..., sympy.Expr] | None = None
    depth: int = field(init=False)
    size: int = field(init=False)

    def __post_init__(self) -> None:
        self.depth = 1 + max((part.depth for part in self.parts), default=0)
        self.size = 1 + sum(part.size for part in self.parts)
        limits.require(self.depth, 4 * limits.NESTING, "The depth of the formula", "Flatten it.")

    @property
    def position(self) -> int:
        """Where the node starts in the text."""
        starts = [mark.start_pos or 0 for mark in self.marks[:1]]
        starts += [part.position for part in self.parts[:1]]
        return min(starts, default=0)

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

    @property
    def name(self) -> str:
        """The name that this node is, in brackets or not. Any other node has the empty name."""
        return str(self.bare.marks[0]) if self.bare.kind == "name" else ""

    def with_parts(self, parts: list[Node]) -> Node:
        """Return the same node over other subtrees."""
        return Node(self.kind, self.marks, parts, self.compute)

    def __str__(self) -> str:
        return _show(self)


def leaf(kind: str, text: str, position: int = 0) -> Node:
    """Return a `number` or a `name`."""
    return Node(kind, [Token(kind.upper(), text, position)], [])


def branch(kind: str, marks: Iterable[str], parts: list[Node]) -> Node:
    """Return a node that was not typed as such. It starts where its first part does."""
    return Node(kind, [Token("MARK", mark, parts[0].position) for mark in marks], parts)


@dataclass
class Formula:
    """A chain of relations or an expression, with its `for` conditions and `where` definitions.

    The variables that it declares are in `dialect.sorts`. If a comma between its conditions has
    two readings, `other_conditions` holds the less likely one. `approach` has a chain such as
    m -> oo for each variable that tends to a limit.
    """

    text: str
    dialect: Dialect
    body: Node
    conditions: list[Node]
    definitions: list[Node]
    other_conditions: list[Node] | None = None
    approach: list[Node] = field(default_factory=list)

    def __str__(self) -> str:
        text = str(self.body)
        stated = [f"{_name(name)} {sort}" for name, sort in self.dialect.sorts.items()]
        if self.conditions:
            stated.append(conditions_in_words(self.conditions))
        if stated:
            text += f" for {', '.join(stated)}"
        if self.approach:
            text += f" as {_listed(self.approach)}"
        if self.definitions:
            text += f" where {_listed(self.definitions)}"
        return text


def continues(first: Node, second: Node) -> bool:
    """Whether two conditions side by side look like one, as 0 < a and b < 1 do."""
    if not (first.kind == second.kind == "chain" and first.parts[-1].name and second.parts[0].name):
        return False
    marks = set(map(str, [*first.marks, *second.marks]))
    return marks <= {"<", "<="} or marks <= {">", ">="}


def conditions_in_words(conditions: list[Node]) -> str:
    """Return conditions with commas between them, or `and` where a comma would make a list."""
    text = str(conditions[0])
    for before, condition in pairwise(conditions):
        text += f" and {condition}" if continues(before, condition) else f", {condition}"
    return text


def _show(node: Node) -> str:
    node = node.bare
    kind, marks, parts = node.kind, node.marks, node.parts
    if kind in ("number", "name", "pair"):
        return _name(marks[0])
    if _is_sandwich(node):
        bra, *between, ket = _factors(node)
        inside = "*".join(_wrapped(part, _POWER) for part in between)
        return bra.name + (inside + ket.name if inside else ket.name[1:])
    if kind in ("chain", "sum"):
        text = _wrapped(parts[0], _SUM)
        for mark, part in zip(marks, parts[1:]):
            text += f" {_MARKS.get(mark, mark)} {_wrapped(part, _BINDING[kind] + 1)}"
        return text
    if kind == "product":
        text = _wrapped(parts[0], _PRODUCT)
        for mark, part in zip(marks, parts[1:]):
            text += mark + (_wrapped(part, _POWER) if mark == "/" else _factor(part))
        return text
    if kind == "run":
        return "*".join(_wrapped(part, _POWER) for part in parts)
    if kind == "fraction":
        return f"{_wrapped(parts[0], _PRODUCT)}/{_wrapped(parts[1], _POWER)}"
    if kind == "signed":
        return marks[0] + _wrapped(parts[0], _PRODUCT)
    if kind == "power":
        return f"{_wrapped(parts[0], _ATOM)}^{_wrapped(parts[1], _ATOM)}"
    if kind == "root":
        return f"{_wrapped(parts[1], _ATOM)}^(1/{_wrapped(parts[0], _POWER)})"
    if kind == "call":
        return f"{_name(marks[0])}({_listed(parts[0].parts)})"
    if kind == "congruence":
        left, right, modulus = map(str, parts)
        reduced = right == "0" or (right, modulus) == ("1", "2")
        return f"mod({left}, {modulus}) = {right if reduced else f'mod({right}, {modulus})'}"
    if kind in ("both", "either"):
        word = " and " if kind == "both" else " or "
        return word.join(_wrapped(part, _RELATION) for part in parts)
    if kind == "declaration":
        return f"{parts[0]} {marks[0]}"
    if kind == "definition":
        return f"{parts[0]} := {parts[1]}"
    if kind == "derivative" and str(parts[2]) == "1":
        parts = parts[:2]
    return _matrix_or_word(node) or f"{_FUNCTIONS.get(kind, '')}({_listed(parts)})"


def _matrix_or_word(node: Node) -> str | None:
    kind, marks, parts = node.kind, node.marks, node.parts
    if kind in ("matrix", "row"):
        return f"[{_listed(parts)}]"
    if kind in ("letter", "site"):
        script = str(parts[0])
        base = marks[0] if kind == "letter" else marks[0][0] + "vec" + marks[0][1:]
        return f"{base}_{script if len(script) == 1 else '{' + script + '}'}"
    if kind == "mirrored":
        first, second = arguments_of(parts[0].marks[0]) or ("", "")
        return f"{parts[0]}({second}, {first})"
    if kind == "mean":
        return f"{marks[0]}({_listed(parts)})"
    if kind == "cell":
        time = str(parts[0]) if len(str(parts[0])) == 1 else f"{{{parts[0]}}}"
        return f"b_{time}" if len(parts) == 1 else f"s({_listed(parts)})"
    if kind == "gate":
        sites = list(map(str, parts[1:]))
        comma = "," if any(len(site) > 1 for site in sites) else ""
        return f"{parts[0].name.replace('_', '^')}_{{{comma.join(sites)}}}"
    if kind == "word":
        return f"{marks[0]}_{{{_letters(parts)}}}"
    if kind == "repeat":
        block, count = _letters(parts[:-1]), str(parts[-1])
        if len(parts) > 2 or parts[0].kind == "repeat":
            block = f"({block})"
        return f"{block}^{count if len(count) == 1 else '{' + count + '}'}"
    return None


def _name(name: str) -> str:
    """Show a name, with braces round a subscript that would not read back without them."""
    base, _, script = name.partition("_")
    plain = base != "q" and re.fullmatch(r"\w*", script)
    return f"{base}_{{{script}}}" if script and not plain else str(name)


def _letters(parts: list[Node]) -> str:
    letters = []
    for part in parts:
        text = _wrapped(part, _ATOM)
        letters.append(f"{text[:2]}{{{text[2:]}}}" if is_bit(text) and len(text) > 3 else text)
    return ("" if all(letter.isdigit() for letter in letters) else " ").join(letters)


def _listed(nodes: list[Node]) -> str:
    return ", ".join(map(_show, nodes))


def _factors(product: Node) -> list[Node]:
    factors = []
    for part in product.parts:
        factors += part.parts if part.kind == "run" else [part]
    return factors


def _is_sandwich(node: Node) -> bool:
    """Return whether a node is a product from a bra to a ket, which brackets itself."""
    if node.kind not in ("run", "product") or "/" in node.marks:
        return False
    first, *inside, last = (part.name for part in _factors(node))
    return first in BRAS and last in KETS and not set(inside) & {*BRAS, *KETS}


def _wrapped(node: Node, binding: int) -> str:
    """Show a node, in brackets if it binds less tightly than `binding`."""
    node = node.bare
    tight = _BINDING.get(node.kind, _ATOM) >= binding or _is_sandwich(node)
    return _show(node) if tight else f"({_show(node)})"


def _factor(node: Node) -> str:
    return _wrapped(node, _PRODUCT if node.kind == "run" else _POWER)
