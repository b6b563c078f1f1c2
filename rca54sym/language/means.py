"""Means of polynomials in the bits, written by the probabilities that the bits are 1.

A mean is linear, and a bit is its own square. So ⟨(1 − b₀) b_t⟩ = corr(t) − corr(0, t). A joint
cumulant is a sum over the partitions of its factors, and ⟨a | c⟩ = ⟨a·1_c⟩/⟨1_c⟩.
"""

from collections.abc import Sequence
from math import factorial
from typing import NamedTuple, NoReturn

from sympy.utilities.iterables import multiset_partitions

from rca54sym import limits
from rca54sym.errors import FormulaError
from rca54sym.language.syntax import Node, branch, leaf

_MOST_TERMS = 256
_MOST_FACTORS = 5  # of a cumulant
_MOST_CELLS = 4  # in space and time


class _Monomial(NamedTuple):
    """A product of `numbers` and of `cells`. A cell has a time, or a site and a time."""

    numbers: tuple[Node, ...] = ()
    cells: tuple[Node, ...] = ()


def without_means(node: Node, text: str) -> Node:
    """Return a tree in which each mean is written out. An inner one is a number to the outer."""
    if not any(part.kind == "mean" for part in node.walk()):
        return node
    node = node.with_parts([without_means(part, text) for part in node.parts])
    return _Means(node, text).written_out() if node.kind == "mean" else node


def when_stationary(node: Node) -> Node:
    """Return a tree in which the moments of one and two cells are written by `corr` and `C`."""
    if not any(map(_is_a_low_moment, node.walk())):
        return node
    node = node.with_parts(list(map(when_stationary, node.parts)))
    return _Means(node, "").stationary(node.parts[0].parts) if _is_a_low_moment(node) else node


def _is_a_low_moment(node: Node) -> bool:
    return node.kind == "call" and node.marks[0] == "moment" and len(node.parts[0].parts) in (2, 4)


def _has_cells(node: Node) -> bool:
    return any(part.kind == "cell" for part in node.walk())


class _Means:
    def __init__(self, mean: Node, text: str) -> None:
        self.mean, self.text = mean, text

    def fail(self, reason: str) -> NoReturn:
        raise FormulaError(reason, self.text, self.mean.position)

    def number(self, value: int) -> Node:
        digits = leaf("number", str(abs(value)), self.mean.position)
        return digits if value >= 0 else _bracketed(branch("signed", "-", [digits]))

    def product(self, factors: Sequence[Node]) -> Node:
        if len(factors) < 2:
            return factors[0] if factors else self.number(1)
        return _bracketed(branch("product", "*" * (len(factors) - 1), list(factors)))

    def total(self, terms: Sequence[Node]) -> Node:
        if len(terms) == 1:
            return terms[0]
        return _bracketed(branch("sum", "+" * (len(terms) - 1), list(terms)))

    def written_out(self) -> Node:
        observable, *conditions = self.mean.parts
        if self.mean.marks == ["connected"]:
            if conditions:
                self.fail("a connected mean takes no condition. Write it by plain means.")
            return self.connected(observable.bare)
        given = [factor for condition in conditions for factor in self.indicators(condition.bare)]
        if not given:
            return self.plain([observable])
        return _bracketed(
            Node("fraction", [], [self.plain([observable, *given]), self.plain(given)])
        )

    def indicators(self, condition: Node) -> list[Node]:
        """Return factors whose product is 1 where a condition such as b₀ = b₁ = 1 holds."""
        if condition.kind == "both":
            return [factor for part in condition.parts for factor in self.indicators(part.bare)]
        *bits, value = [part.bare for part in condition.parts] or [condition]
        is_equation = condition.kind == "chain" and set(map(str, condition.marks)) == {"=="}
        if not (is_equation and str(value) in ("0", "1") and all(x.kind == "cell" for x in bits)):
            self.fail("the condition of a mean gives bits their values, as in b_0 = 1.")
        if str(value) == "1":
            return bits
        return [branch("sum", "-", [self.number(1), bit]) for bit in bits]

    def connected(self, node: Node) -> Node:
        """κ(a₁, …, aₙ) = Σ (−1)ᵏ⁻¹ (k − 1)! Π ⟨Π aᵢ⟩, over the partitions into k blocks."""
        if node.kind in ("sum", "signed"):
            return _bracketed(node.with_parts([self.connected(part.bare) for part in node.parts]))
        numbers = [factor for factor in self.factors(node) if not _has_cells(factor)]
        random = list(filter(_has_cells, self.factors(node)))
        limits.require(len(random), _MOST_FACTORS, "The order of a cumulant", "Use a lower one.")
        if not random:
            self.fail("a connected mean needs bits, as in connected(b_0 b_t).")
        terms = []
        for blocks in multiset_partitions(len(random)):
            weight = (-1) ** (len(blocks) - 1) * factorial(len(blocks) - 1)
            means = [self.plain([random[k] for k in block]) for block in blocks]
            terms.append(self.product(means if weight == 1 else [self.number(weight), *means]))
        return self.product([*numbers, self.total(terms)])

    def factors(self, node: Node) -> list[Node]:
        """Return the factors of a product. A bracket is one factor, and a power is so many."""
        if not _has_cells(node):
            return [_bracketed(node)]
        if node.kind in ("run", "product", "fraction"):
            marks = {"run": "*" * len(node.parts), "fraction": "/"}.get(node.kind) or node.marks
            found = self.factors(node.parts[0])
            for mark, part in zip(marks, node.parts[1:]):
                if mark == "/" and _has_cells(part):
                    self.fail("a mean is that of a polynomial, and this divides by a bit.")
                inverse = Node("fraction", [], [self.number(1), part])
                found += self.factors(inverse if mark == "/" else part)
            return found
        if node.kind == "power" and str(node.parts[1]).isdigit():
            limits.require(int(str(node.parts[1])), _MOST_TERMS, "An exponent", "Use a lower one.")
            return [node.parts[0]] * int(str(node.parts[1]))
        return [node]

    def expanded(self, node: Node) -> list[_Monomial]:
        node = node.bare
        if not _has_cells(node):
            return [_Monomial((_bracketed(node),))]
        if node.kind == "cell":
            return [_Monomial((), (node,))]
        if node.kind in ("sum", "signed") and set(map(str, node.marks)) <= {"+", "-"}:
            signs = ["+", *node.marks] if node.kind == "sum" else node.marks
            minus = {"+": (), "-": (self.number(-1),)}
            return [
                _Monomial((*minus[str(sign)], *numbers), cells)
                for sign, part in zip(signs, node.parts)
                for numbers, cells in self.expanded(part)
            ]
        factors = self.factors(node)
        if factors == [node]:
            self.fail("a mean is that of a polynomial in the bits. Take sums and functions out.")
        return self.multiplied(factors)

    def multiplied(self, factors: Sequence[Node]) -> list[_Monomial]:
        found = [_Monomial()]
        for terms in map(self.expanded, factors):
            what = "The number of terms in a mean"
            limits.require(len(found) * len(terms), _MOST_TERMS, what, "Split it up.")
            found = [_Monomial(a + c, b + d) for a, b in found for c, d in terms]
        return found

    def plain(self, factors: Sequence[Node]) -> Node:
        """Return the mean of a product."""
        terms = [(*numbers, *self.chance(cells)) for numbers, cells in self.multiplied(factors)]
        return self.total(list(map(self.product, terms)))

    def chance(self, cells: Sequence[Node]) -> list[Node]:
        """Return the chance that all these are 1, as no factor or one."""
        places = list({str(cell): cell.parts for cell in cells}.values())
        if not places:
            return []
        if len(set(map(len, places))) > 1:
            self.fail("this mixes bits of the saw and of the lattice. Write them all as s(x, t).")
        if len(places[0]) == 1:
            return [_call("corr", [time for (time,) in places])]
        limits.require(len(places), _MOST_CELLS, "The number of points", "Use `correlator`.")
        return [_call("moment", [part for place in places for part in place])]

    def stationary(self, places: list[Node]) -> Node:
        """Return the moment of one cell or two, where all even shifts leave it unchanged."""
        even, odd = (_call("corr", [self.number(time)]) for time in (0, 1))
        if len(places) == 2:  # each site is like one of the saw's two
            return self.by_parity(places[:1], even, odd)
        square = Node("power", [], [even, self.number(2)])
        return self.total([self.covariance(*places), square])

    def covariance(self, x: Node, t: Node, other_x: Node, other_t: Node) -> Node:
        """Move (x, t) to the origin. If x + t is odd, its bit is that of (x, t + 1)."""

        def minus(a: Node, b: Node) -> Node:
            return a if str(b) == "0" else branch("sum", "-", [a, _bracketed(b)])

        dx, dt = minus(other_x, x), minus(other_t, t)
        even, odd = _call("C", [dx, dt]), _call("C", [dx, minus(dt, self.number(1))])
        return self.by_parity([x, t], even, odd)

    def by_parity(self, terms: list[Node], even: Node, odd: Node) -> Node:
        """Return the one that goes with the parity of a sum."""
        if all(str(term).isdigit() for term in terms):
            return odd if sum(int(str(term)) for term in terms) % 2 else even
        is_even = Node("congruence", [], [self.total(terms), self.number(0), self.number(2)])
        cases = (even, is_even), (odd, leaf("name", "True", self.mean.position))
        return Node("cases", [], [Node("case", [], list(case)) for case in cases])


def _bracketed(node: Node) -> Node:
    return branch("group", "{", [node])


def _call(name: str, arguments: list[Node]) -> Node:
    return branch("call", [name], [branch("group", "(", arguments)])
