"""The value of a syntax tree at one point, node by node as `syntax.py` describes them.

Only the case that applies is evaluated, and nothing is simplified: 0/0 has no value, even if it is
then multiplied by zero.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction
from itertools import product
from typing import Any

from rca54sym.checking.audit import observables
from rca54sym.checking.audit.lookup import NamesAtPoint
from rca54sym.checking.audit.numbers import estimates, polynomials, principal_values
from rca54sym.checking.audit.numbers.enclosed import (
    ONE,
    ZERO,
    Number,
    reciprocal,
    spend,
    total,
    whole,
)
from rca54sym.checking.audit.numbers.matrices import (
    NumberOrMatrix,
    PlainMatrix,
    add,
    as_matrix,
    from_blocks,
    multiply,
    plain,
)
from rca54sym.checking.audit.numbers.polynomials import Coefficients
from rca54sym.checking.audit.numbers.sympy_values import related, settled
from rca54sym.checking.audit.places import Stretch
from rca54sym.errors import OutOfReach, Undefined
from rca54sym.language.notation import MATRIX_FUNCTIONS, halves
from rca54sym.language.own_names import bound_by
from rca54sym.language.syntax import Node
from rca54sym.model.quantities import Argument, Quantity, find

_STEP_BITS = 48  # of the step of a derivative


@dataclass(frozen=True)
class Evaluator(NamesAtPoint):
    """Evaluates with the `upper` or the lower sign for ±."""

    upper: bool = True
    step_bits: int = _STEP_BITS
    reach: int = 1

    def value(self, node: Node) -> NumberOrMatrix:
        """Return the number or the matrix that a node stands for."""
        spend(1)
        node = node.bare
        method = getattr(self, f"_on_{node.kind}", None)
        if method is None:
            raise OutOfReach(f"it does not know a {node.kind} in this place")
        return plain(method(node))

    def number(self, node: Node) -> Number:
        """Return the value of a node, which has to be a number."""
        found = self.value(node)
        if not isinstance(found, Number):
            raise OutOfReach("it needs a number in place of a matrix")
        return found

    def holds(self, node: Node) -> bool:
        """Whether a condition is true."""
        node = node.bare
        if node.kind == "name":  # "True", or the m of "for all m"
            return True
        if node.kind in ("both", "either"):
            return (all if node.kind == "both" else any)(map(self.holds, node.parts))
        if node.kind == "congruence":
            left, right, modulus = map(self.number, node.parts)
            return settled(related(principal_values.mod(left - right, modulus), "==", ZERO))
        relations: list[Any] = node.marks
        if node.kind == "call":  # Eq(a, b)
            relations, node = ["=="], node.parts[0]
        sides = [self.number(side) for side in node.parts]
        return all(settled(related(*link)) for link in zip(sides, relations, sides[1:]))

    # Names

    def _on_number(self, node: Node) -> NumberOrMatrix:
        return Fraction(Decimal(str(node.marks[0])))

    def _on_name(self, node: Node) -> NumberOrMatrix:
        pair = halves(node.name)
        return self.named(pair[0 if self.upper else 1] if pair else node.name)

    def _argument(self, quantity: Quantity, kind: Argument, node: Node) -> Any:
        if kind is Argument.WORD:
            return str(node.bare.marks[0])
        if kind is Argument.REAL:
            return self.number(node)
        found = whole(self.number(node))
        if kind is Argument.SITE:
            return found
        is_summed = any(part.name in self.bound for part in node.walk())  # then p_E(0) counts as 0
        if found < (1 if kind is Argument.ORDER else 0 if is_summed else quantity.first_time):
            raise Undefined(f"an argument of {quantity.name} is out of range")
        return found

    # Arithmetic

    def _sign(self, mark: str) -> Fraction:
        return ONE if mark == "+" or mark == ("±" if self.upper else "∓") else -ONE

    def _on_signed(self, node: Node) -> NumberOrMatrix:
        return self._on_product(node)

    def _on_sum(self, node: Node) -> NumberOrMatrix:
        found = self.value(node.parts[0])
        for mark, term in zip(node.marks, node.parts[1:]):
            found = add(found, multiply(self._sign(mark), self.value(term)))
        return found

    def _on_product(self, node: Node) -> NumberOrMatrix:
        return self._multiplied(_factors(node))

    _on_run = _on_product

    def _multiplied(self, factors: list[tuple[str, Node]]) -> NumberOrMatrix:
        found: NumberOrMatrix = ONE
        for k, (mark, node) in enumerate(factors):
            if mark == "sign":
                found = multiply(found, self._sign(node.marks[0]))
            elif node.bare.kind == "gate":
                return multiply(found, self._gated(node.bare, factors[k + 1 :]))
            else:
                factor = self.value(node)
                found = multiply(found, _raised(factor, -ONE) if mark == "/" else factor)
        return found

    def _on_fraction(self, node: Node) -> NumberOrMatrix:
        return multiply(self.value(node.parts[0]), _raised(self.value(node.parts[1]), -ONE))

    def _on_power(self, node: Node) -> NumberOrMatrix:
        return _raised(self.value(node.parts[0]), self.number(node.parts[1]))

    def _on_root(self, node: Node) -> NumberOrMatrix:
        return principal_values.power(
            self.number(node.parts[1]), reciprocal(self.number(node.parts[0]))
        )

    def _on_pair(self, node: Node) -> NumberOrMatrix:
        return self.value(node.parts[0 if self.upper else 1])

    def _on_cases(self, node: Node) -> NumberOrMatrix:
        for case in node.parts:
            value, condition = case.parts
            if self.holds(condition):
                return self.value(value)
        raise Undefined("none of the cases applies")

    def _on_call(self, node: Node) -> NumberOrMatrix:
        name, nodes = str(node.marks[0]), node.parts[0].parts
        if name == "Piecewise":
            return self._on_cases(node.parts[0])
        if name in ("CRootOf", "maxroot", "PolyRoot", "RecurrenceTerm"):
            return self._algebraic(name, nodes, bound_by(node)[0])
        if name in MATRIX_FUNCTIONS:
            matrix = as_matrix(self.value(nodes[0]))
            if name in ("transpose", "inverse"):
                return matrix.transposed() if name == "transpose" else matrix.inverse()
            return matrix.trace() if name == "tr" else matrix.determinant()
        if name in ("f", "f'"):
            return observables.conditional(self.place, self._bits(nodes), int(name == "f"))
        if name == "delta":
            left, right = map(self.number, nodes)
            return Fraction(settled(related(left, "==", right)))
        if name in principal_values.FUNCTIONS:
            return principal_values.FUNCTIONS[name](*map(self.number, nodes))
        quantity = find(name, len(nodes))
        if quantity is None:
            raise OutOfReach(f"it does not know the function {name}")
        pairs = zip(quantity.arguments * len(nodes), nodes)
        return self.computed(quantity, tuple(self._argument(quantity, *pair) for pair in pairs))

    # Roots of polynomials

    def _polynomial(self, node: Node, x: str) -> list[Number]:
        found: Any = self.binding({x: Coefficients([ONE, ZERO])}).value(node)
        f = polynomials.coefficients_of(found)
        while len(f) > 1 and f[0] == 0:
            f = f[1:]
        return f

    def _on_root_sum(self, node: Node) -> NumberOrMatrix:
        x, _ = bound_by(node)
        roots = polynomials.roots(self._polynomial(node.parts[0].bare.parts[0], x))
        return total([self.binding({x: root}).number(node.parts[1]) for root in roots])

    def _algebraic(self, name: str, nodes: list[Node], x: str) -> Number:
        if name == "maxroot":
            return polynomials.falling_root(self._polynomial(nodes[0], x), 0)
        if name == "CRootOf":
            return polynomials.rising_root(
                self._polynomial(nodes[0], x), whole(self.number(nodes[1]))
            )
        index = whole(self.number(nodes[0]))
        if name == "PolyRoot":
            return polynomials.falling_root([self.number(node) for node in nodes[1:]], index)
        if index < 0:
            raise Undefined("a recurrence starts at 0")
        lists = [node.bare for node in nodes[1:]]
        weights, first = (
            [self.number(x) for x in (row.parts if row.kind == "group" else [row])] for row in lists
        )
        return PlainMatrix([first]).times_power(estimates.companion(weights), index).rows[0][0]

    # Sums, limits and derivatives

    def infinity(self, node: Node) -> int:
        """Return 1 for ∞, −1 for −∞, and otherwise 0."""
        return {"oo": 1, "+oo": 1, "-oo": -1}.get(str(node), 0)

    def _at(self, node: Node, value: Number) -> NumberOrMatrix:
        """Return the term of a sum or a limit, with this value for its variable."""
        return self.binding({node.parts[1].name: value}).value(node.parts[0])

    def _on_summation(self, node: Node) -> NumberOrMatrix:
        down, up = (self.infinity(end) for end in node.parts[2:])
        first = 0 if down else whole(self.number(node.parts[2]))
        last = -1 if up else whole(self.number(node.parts[3]))
        found: NumberOrMatrix = ZERO
        if up:
            found = estimates.infinite_sum(lambda k: self._at(node, Fraction(first + k)))
        if down:
            found = add(found, estimates.infinite_sum(lambda k: self._at(node, Fraction(last - k))))
        if not (up or down):
            spend(max(last - first, 0))
            for k in range(first, last + 1):
                found = add(found, self._at(node, Fraction(k)))
        return found

    def _on_multiplication(self, node: Node) -> NumberOrMatrix:
        first, last = (whole(self.number(end)) for end in node.parts[2:])
        spend(max(last - first, 0))
        found: NumberOrMatrix = ONE
        for k in range(first, last + 1):
            found = multiply(found, self._at(node, Fraction(k)))
        return found

    def _on_limit(self, node: Node) -> NumberOrMatrix:
        # An inner limit is taken first, so it has to go much further than this one.
        inner = replace(self, reach=3 * self.reach)
        if direction := self.infinity(node.parts[2]):
            return estimates.limit(lambda n: inner._at(node, Fraction(direction * n)), self.reach)
        target = self.number(node.parts[2])
        is_parameter = node.parts[1].name in (
            "p_l",
            "p_r",
            *map(str, self.setting.state.parameters),
        )
        side = -1 if target == 1 and is_parameter else 1  # a chance comes from below
        return estimates.limit(lambda n: inner._at(node, target + Fraction(side, n)), self.reach)

    def _on_derivative(self, node: Node) -> NumberOrMatrix:
        centre, order = self.number(node.parts[1]), whole(self.number(node.parts[2]))
        # An inner derivative's error is divided by this one's step, so it takes a finer one.
        finer = replace(self, step_bits=self.step_bits * (order + 1))
        return estimates.derivative(lambda h: finer._at(node, centre + h), order, self.step_bits)

    # Matrices and bits

    def _bits(self, nodes: list[Node]) -> list[int]:
        return [principal_values.bit(self.number(node)) for node in nodes]

    def _on_matrix(self, node: Node) -> NumberOrMatrix:
        return from_blocks([[self.value(entry) for entry in row.parts] for row in node.parts])

    def _on_letter(self, node: Node) -> NumberOrMatrix:
        return self.place.letter(node.marks[0], self._bits(node.parts)[0])

    def _on_site(self, node: Node) -> NumberOrMatrix:
        return self.place.letter(
            node.marks[0], principal_values.bit(self.named(f"s_{node.parts[0]}"))
        )

    def _on_mirrored(self, node: Node) -> NumberOrMatrix:
        return self.binding(self.place.paper.mirrored.values).value(node.parts[0])

    def _gated(self, gate: Node, factors: list[tuple[str, Node]]) -> NumberOrMatrix:
        """Return (G X)(s) = Σ_b G[s, b] X(b), where X is the product of `factors`."""
        sites = [f"s_{site}" for site in gate.parts[1:]]
        now = "".join(str(principal_values.bit(self.named(site))) for site in sites)
        weights = as_matrix(self.value(gate.parts[0])).rows[int(now, 2)]
        found: NumberOrMatrix = ZERO
        for weight, bits in zip(weights, product((ZERO, ONE), repeat=len(sites))):
            if weight != 0:
                term = self.binding(dict(zip(sites, bits)))._multiplied(factors)
                found = add(found, multiply(weight, term))
        return found

    def _on_word(self, node: Node) -> NumberOrMatrix:
        word = []
        for part in node.parts:
            if part.kind == "repeat":
                *letters, times = part.parts
                word.append(Stretch(tuple(self._bits(letters)), whole(self.number(times))))
            else:
                word.append(Stretch(tuple(self._bits([part]))))
        if node.marks[0] == "q":
            return self.place.on_the_saw(word)
        return self.place.space.weight(word, int(node.marks[0] == "p'"))


def _factors(node: Node) -> list[tuple[str, Node]]:
    """Return the factors of a product in one list, each marked *, / or "sign"."""
    if node.kind == "signed":
        return [("sign", node), *_factors(node.parts[0])]
    if node.kind not in ("product", "run"):
        return [("*", node)]
    found = _factors(node.parts[0])
    for mark, part in zip(node.marks or "*" * len(node.parts), node.parts[1:]):
        found += [("/", part)] if mark == "/" else _factors(part)
    return found


def _raised(base: Any, exponent: Number) -> Any:
    if isinstance(base, PlainMatrix):
        return base.power(whole(exponent))
    if isinstance(base, Coefficients):
        return base ** whole(exponent)
    return principal_values.power(base, exponent)
