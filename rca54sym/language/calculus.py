"""Sums, products, limits and derivatives as we, sympy, Mathematica and LaTeX write them."""

from collections.abc import Callable
from typing import NoReturn

from rca54sym.language import notation
from rca54sym.language.own_names import names_in
from rca54sym.language.syntax import Node, branch, leaf

_SUM = "write a sum as sum(e, t, 1, oo), or over bits as sum(e, s_1, s_2)."
_WORDS = {"summation": "sum", "multiplication": "product"}


class Calculus:
    """Makes `summation`, `multiplication`, `limit` and `derivative` nodes.

    `fail` reports a fault at a node, and `is_ours` tells whether a name has its fixed meaning.
    `rules` has a rewriting for each kind of node, whose parts must be tidy already.
    """

    def __init__(
        self, fail: Callable[[Node, str], NoReturn], is_ours: Callable[[str], bool]
    ) -> None:
        self.fail, self.is_ours = fail, is_ours
        self.open_ended: dict[int, Node] = {}  # by id: those with no bracket to end their term
        self.rules: dict[str, Callable[[Node], Node]] = {
            "sum_from": self.sum_from,
            "sum_over": self.sum_over,
            "limit_of": self.limit_of,
            "fraction": lambda node: self.quotient(node) or node,
            "sum": self.terms,
        }

    def variable(self, node: Node) -> Node:
        """Return a name that may serve as a variable."""
        if not node.name or node.name in ("oo", "True"):
            self.fail(node, "the name of a variable is needed here, such as t.")
        if node.name in (*notation.MATRICES, "e") and self.is_ours(node.name):
            self.fail(
                node, f"{node.name} has a meaning of its own. Give the variable another name."
            )
        return node.bare

    def call(self, node: Node) -> Node:
        """Read sum(...), prod(...), limit(...), diff(...) and RootSum(...)."""
        term, *rest = node.parts[0].parts
        name = node.marks[0]
        if name == "sum":
            return self._sum_call(node, term, rest)
        if name == "prod":
            bounds = rest[0].parts if len(rest) == 1 else rest
            if len(bounds) != 3:
                self.fail(node, "write a product as prod(e, j, 1, m).")
            return Node("multiplication", [], [term, self.variable(bounds[0]), *bounds[1:]])
        if name == "limit":
            if len(rest) == 1 and rest[0].marks == ["->"]:
                rest = rest[0].parts
            if len(rest) != 2:
                self.fail(node, "write a limit as limit(e, m, oo).")
            return Node("limit", [], [term, self.variable(rest[0]), rest[1]])
        if name == "diff":
            return self._diff_call(node, term, rest)
        return self._root_sum(node, term, rest) if name == "RootSum" else node

    def _sum_call(self, node: Node, term: Node, rest: list[Node]) -> Node:
        if rest and all(notation.is_bit(part.name) for part in rest):
            return self._over_bits(term, rest)
        if len(rest) == 3 and rest[0].name:
            return self._summation(term, *rest)
        if not rest:
            self.fail(node, _SUM)
        # Mathematica lists the outermost range first, and sympy the innermost.
        for limits in reversed(rest) if rest[0].marks == ["{"] else rest:
            parts = limits.parts if limits.kind == "group" else []
            if len(parts) == 2 and limits.marks == ["{"]:
                parts = [parts[0], _number(1, limits), parts[1]]
            if len(parts) != 3:
                self.fail(limits, _SUM)
            term = self._summation(term, *parts)
        return term

    def _summation(self, term: Node, variable: Node, first: Node, last: Node) -> Node:
        return Node("summation", [], [term, self.variable(variable), first, last])

    def _over_bits(self, term: Node, bits: list[Node]) -> Node:
        for bit in reversed(bits):
            term = self._summation(term, bit, _number(0, bit), _number(1, bit))
        return term

    def _root_sum(self, node: Node, polynomial: Node, rest: list[Node]) -> Node:
        """Read RootSum(f = 0, g), or RootSum(f, Lambda(x, g)) as sympy has it."""
        if len(rest) == 1 and polynomial.kind == "chain":
            return Node("root_sum", [], [polynomial, rest[0]])
        function = rest[0].parts[0].parts if rest and rest[0].marks == ["Lambda"] else []
        if len(function) != 2 or any(part.name != "x" for part in (function[0], *rest[1:])):
            self.fail(node, "write a sum over roots as RootSum(f, Lambda(x, g)).")
        equation = branch("chain", ["=="], [polynomial, _number(0, node)])
        return Node("root_sum", [], [equation, function[1]])

    def _diff_call(self, node: Node, term: Node, rest: list[Node]) -> Node:
        """Read variables, each with or without its order: diff(e, a, 2, b), D[e, {a, 2}]."""
        listed: list[Node] = []
        for part in rest:
            listed += part.parts if part.kind == "group" else [part]
        if not listed:
            self.fail(node, "write a derivative as diff(e, p_l), or diff(e, p_l, 2).")
        while listed:
            variable = listed.pop(0)
            has_order = listed and listed[0].kind == "number"
            term = self._derivative(term, variable, listed.pop(0) if has_order else None)
        return term

    def _derivative(self, term: Node, variable: Node, order: Node | None) -> Node:
        order = _number(self._order(order), variable)
        return Node("derivative", [], [term, self.variable(variable), order])

    def _order(self, node: Node | None) -> int:
        if node and not (str(node).isdigit() and len(str(node)) < 5):
            self.fail(node, "the order of a derivative is a small whole number, such as 2.")
        return int(str(node or 1))

    def _open_ended(self, node: Node) -> Node:
        self.open_ended[id(node)] = node
        return node

    def sum_from(self, node: Node) -> Node:
        r"""Read \sum_{t=1}^{\infty} e, and the same with \prod."""
        below, last, term = node.parts
        if below.bare.kind != "chain" or below.bare.marks != ["=="]:
            self.fail(below, r"this sum has no first value. Write it as in \sum_{t=1}^{\infty}.")
        variable, first = below.bare.parts
        kind = "multiplication" if node.marks == ["prod"] else "summation"
        if kind == "multiplication":  # Π a_j b may be (Π a_j) b
            factors = term.parts if term.kind in ("run", "product") else []
            if factors and variable.name in names_in(term) - names_in(factors[-1]):
                self._two_readings(term, "product")
        return self._open_ended(Node(kind, [], [term, self.variable(variable), first, last]))

    def sum_over(self, node: Node) -> Node:
        r"""Read \sum_{s_1, s_2} e and \sum_{t \ge 1} e."""
        below, term = node.parts
        if all(part.name and selects(part.name, term) for part in below.parts):
            return self._open_ended(self._over_bits(term, below.parts))
        relation = below.bare
        if relation.kind != "chain" or relation.marks not in ([">="], [">"]):
            self.fail(below, r"cannot read this range. Write it as in \sum_{t=1}^{\infty}.")
        variable, first = relation.parts
        if relation.marks == [">"]:
            first = branch("sum", "+", [first, _number(1, first)])
        infinity = leaf("name", "oo", below.position)
        return self._open_ended(self._summation(term, variable, first, infinity))

    def limit_of(self, node: Node) -> Node:
        r"""Read \lim_{m \to \infty} e."""
        below, term = node.parts[0].bare, node.parts[1]
        if below.marks != ["->"]:
            self.fail(below, r"cannot read this limit. Write it as in \lim_{m \to \infty}.")
        variable, target = below.parts
        return self._open_ended(Node("limit", [], [term, self.variable(variable), target]))

    def quotient(self, node: Node) -> Node | None:
        """Read ∂²e/∂a∂b. Without its term e, it is a `differential`, which acts on what follows."""
        top, bottom = (_factors(part.bare) for part in node.parts)
        letter, order = _with_exponent(top[0])
        if letter.name not in ("partial", "d") or not self.is_ours(letter.name):
            return None
        if len(bottom) % 2 or any(part.name != letter.name for part in bottom[::2]):
            self.fail(node, "cannot read this derivative. Write it as diff(e, p_l).")
        steps = [_with_exponent(part) for part in bottom[1::2]]
        if sum(self._order(count) for _, count in steps) != self._order(order):
            self.fail(node, "the orders above and below this bar differ. Make them agree.")
        if len(top) == 1:
            return Node("differential", [], bottom[1::2])
        return self._applied(bottom[1::2], top[1] if len(top) == 2 else Node("run", [], top[1:]))

    def _applied(self, variables: list[Node], term: Node) -> Node:
        for variable in reversed(variables):
            term = self._derivative(term, *_with_exponent(variable))
        return term

    def run(self, node: Node) -> Node:
        """Let each ∂/∂a act on the one factor after it."""
        *factors, last = node.parts
        while factors and factors[-1].kind == "differential":
            last = self._open_ended(self._applied(factors.pop().parts, last))
        for factor in factors:
            if factor.kind == "differential":
                self._two_readings(factor, "derivative")
        return node.with_parts([*factors, last]) if factors else last

    def product(self, node: Node) -> Node:
        if node.marks == ["/"] and (derivative := self.quotient(node)):
            return derivative
        for part in node.parts[:-1]:
            if any(ending.kind == "derivative" for ending in self._endings(part)):
                self._two_readings(part, "derivative")
        return node

    def terms(self, node: Node) -> Node:
        """Refuse Σ_t a + b if b holds t: the sum takes a alone, but may be meant to take both."""
        later: set[str] = set()
        for part in reversed(node.parts) if self.open_ended else ():
            for ending in self._endings(part):
                if ending.kind != "derivative" and ending.parts[1].name in later:
                    self._two_readings(ending, _WORDS.get(ending.kind, "limit"))
            later |= names_in(part)
        return node

    def _endings(self, node: Node) -> list[Node]:
        """Return the sums, limits and derivatives whose terms reach to the end of a node."""
        found: list[Node] = []
        while True:
            if id(node) in self.open_ended or (found and node.kind == "summation"):
                found.append(node)
                node = node.parts[0]
            elif node.kind in ("run", "product", "signed"):
                node = node.parts[-1]
            else:
                return found

    def _two_readings(self, node: Node, what: str) -> NoReturn:
        self.fail(node, f"this {what} has two readings. Put it, or all of its term, in brackets.")


def selects(variable: str, term: Node) -> bool:
    """Return whether a variable is a bit, or stands where only a bit can."""
    for part in term.walk():
        is_function = part.kind == "call" and part.marks[0] in ("chi", "f", "f'")
        if is_function or part.kind in ("letter", "word", "repeat"):
            bits = part.parts[:-1] if part.kind == "repeat" else part.parts
            if any(variable in names_in(bit) for bit in bits if bit.kind != "repeat"):
                return True
    return notation.is_bit(variable)


def _number(value: int, at: Node) -> Node:
    return leaf("number", str(value), at.position)


def _factors(node: Node) -> list[Node]:
    return node.parts if node.kind == "run" else [node]


def _with_exponent(node: Node) -> tuple[Node, Node | None]:
    node = node.bare
    return (node.parts[0], node.parts[1]) if node.kind == "power" else (node, None)
