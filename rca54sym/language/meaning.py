"""From a syntax tree to sympy, over declared names and within the limits on size."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any, NoReturn

import sympy

from rca54sym import limits
from rca54sym.errors import FormulaError, LimitError
from rca54sym.language.dialect import Dialect
from rca54sym.language.sizes import Sized, read_number, require_small, sized
from rca54sym.language.syntax import Formula, Node, parse
from rca54sym.symbolic.roots import PolyRoot, RecurrenceTerm, RootSum

Lookup = Callable[[str], sympy.Expr | None]
Functions = Mapping[
    str, tuple[int | None, Callable[..., sympy.Expr]]
]  # name: (number of arguments, function)

CONSTANTS = {"i": sympy.I, "pi": sympy.pi}
_FUNCTIONS: Functions = {
    **{
        name: (1, getattr(sympy, name))
        for name in ("exp", "log", "cos", "sin", "acos", "arg", "floor")
    },
    "abs": (1, sympy.Abs),
    "max": (None, lambda *args: sympy.Max(*args, evaluate=all(a.is_Rational for a in args))),
    "mod": (2, lambda a, b: _remainder(a, b)),
}
_SPECIAL = ("sqrt", "Piecewise", "Eq", "CRootOf", "maxroot", "PolyRoot", "RecurrenceTerm")
FUNCTION_NAMES = (*_FUNCTIONS, *_SPECIAL)
_X = sympy.Symbol("x")


def read_expression(text: str, names: Mapping[str, sympy.Expr] | None = None) -> sympy.Expr:
    """Read one expression. Without `names`, every name in it is a symbol of the user's.

    >>> read_expression("gamma(1 − S)/2 + 0.1")
    gamma*(1 - S)/2 + 1/10
    """
    formula = parse(text, Dialect(None if names is None else [*names, *CONSTANTS], FUNCTION_NAMES))
    lookup = _own_symbol if names is None else names.get
    return Meaning(formula, lookup).expression()


def _own_symbol(name: str) -> sympy.Expr | None:
    reserved = name in CONSTANTS or name.lower() in ("nan", "inf", "infty", "infinity", "oo", "zoo")
    return None if reserved else sympy.Symbol(name)


class Meaning:
    """Builds the expressions of one formula. `upper` says which sign ± stands for.

    `divisors` collects everything that was divided by, since sympy cancels x/x without a trace.
    """

    def __init__(
        self,
        formula: Formula,
        lookup: Lookup,
        functions: Functions | None = None,
        *,
        upper: bool = True,
    ) -> None:
        self.formula, self.lookup, self.upper = formula, lookup, upper
        self.functions = {**_FUNCTIONS, **(functions or {})}
        self.divisors: list[sympy.Expr] = []
        self.parts = 0  # of the formula so far, counting a definition each time it is used
        self.weights: dict[str, int] = {}
        self.local: dict[str, Sized] = {}
        self.pending: dict[str, tuple[Node, bool]] = {}
        for node in formula.definitions:
            if node.kind != "chain" or node.marks != ["=="] or node.parts[0].bare.kind != "name":
                self.fail(node, "'where' must be followed by definitions such as a = 1 - p_l.")
            for sign in (False, True):
                self.pending[_choose(node.parts[0].bare.marks[0], sign)] = node.parts[1], sign

    def fail(self, node: Node, reason: str) -> NoReturn:
        raise FormulaError(reason, self.formula.text, node.position)

    def expression(self) -> sympy.Expr:
        """Return the formula as one expression."""
        if self.formula.conditions:
            self.fail(
                self.formula.conditions[0],
                "'for' belongs after an equation or inequality. Remove it.",
            )
        if has_two_signs(self.formula.body):
            self.fail(
                self.formula.body,
                "this stands for two values. Choose one sign, or Lambda_2 or Lambda_3.",
            )
        return self.value(self.formula.body)

    def value(self, node: Node) -> sympy.Expr:
        """Return the value of a node."""
        try:
            with real_arguments():
                return self.build(node).expr
        except RecursionError:
            raise LimitError(
                "The depth of the definitions is past the limit. Flatten them."
            ) from None

    def build(self, node: Node) -> Sized:
        limits.tick()
        node, self.parts = node.bare, self.parts + 1
        builder = getattr(self, "_" + node.kind, None)
        if builder is None:
            self.fail(
                node, "a value is needed here, not a relation. Check the brackets and the = signs."
            )
        found: Sized = builder(node)
        if found.expr in (sympy.zoo, sympy.nan, sympy.oo, -sympy.oo):
            self.fail(node, "this has no finite value: it divides by zero or takes its logarithm.")
        return sized(found.expr) if found.expr.is_Atom else found

    def _number(self, node: Node) -> Sized:
        return sized(read_number(node.marks[0]))

    def _name(self, node: Node) -> Sized:
        name = _choose(node.marks[0], self.upper)
        if name in self.pending:
            limits.require(
                len(self.pending), limits.DEFINITIONS, "The number of definitions", "Use fewer."
            )
            outer, (definition, self.upper) = self.upper, self.pending.pop(name)
            before, self.local[name] = self.parts, self.build(definition)
            self.upper, self.weights[name], self.parts = outer, self.parts - before, before
        if name in self.local:
            self.parts += self.weights.get(name, 0)
            limits.require(
                self.parts,
                limits.FORMULA_CHARACTERS,
                "The length with definitions put in",
                "Use fewer.",
            )
            return self.local[name]
        try:
            found = self.lookup(name)
        except ValueError as error:
            if type(error) is not ValueError:
                raise
            self.fail(node, str(error))
        if found is None and name not in CONSTANTS:
            self.fail(node, self.formula.dialect.unknown(name))
        return sized(CONSTANTS[name] if found is None else found)

    def _group(self, node: Node) -> NoReturn:
        self.fail(
            node,
            "this comma has two readings. Write a decimal with a point; only functions take lists.",
        )

    def _sign(self, mark: str) -> int:
        return {"+": 1, "-": -1, "±": 1 if self.upper else -1, "∓": -1 if self.upper else 1}[mark]

    def _signed(self, node: Node) -> Sized:
        inner = self.build(node.parts[0])
        return inner._replace(expr=self._sign(node.marks[0]) * inner.expr)

    def _sum(self, node: Node) -> Sized:
        terms = [self.build(part) for part in node.parts]
        require_small(0, sum(term.bits for term in terms) / 10)
        signs = [1, *map(self._sign, node.marks)]
        expr = sympy.Add(
            *(term.expr if sign > 0 else -term.expr for sign, term in zip(signs, terms))
        )
        return Sized(
            expr, max(t.degree for t in terms), max(t.bits for t in terms) + math.log2(len(terms))
        )

    def _multiply(self, factors: list[Sized]) -> Sized:
        degree, bits = sum(f.degree for f in factors), sum(f.bits for f in factors)
        require_small(degree, bits)
        return Sized(sympy.Mul(*(f.expr for f in factors)), degree, bits)

    def _reciprocal(self, node: Node) -> Sized:
        divisor = self.build(node)
        if divisor.expr == 0:
            self.fail(node, "this divides by zero. Check the denominator.")
        self.divisors.append(divisor.expr)
        return divisor._replace(expr=1 / divisor.expr)

    def _product(self, node: Node) -> Sized:
        factors = [self.build(node.parts[0])]
        for mark, part in zip(node.marks, node.parts[1:]):
            unsigned = part
            while unsigned.kind == "signed":
                unsigned = unsigned.parts[0]
            if mark == "/" and unsigned.kind == "run":
                self.fail(part, "a/bc has two readings. Write (a/b)c or a/(bc).")
            factors.append(self._reciprocal(part) if mark == "/" else self.build(part))
        return self._multiply(factors)

    def _run(self, node: Node) -> Sized:
        for left, right in zip(node.parts, node.parts[1:]):
            if (
                left.kind == "number"
                and right.kind == "fraction"
                and all(p.bare.kind == "number" for p in right.parts)
            ):
                self.fail(
                    left,
                    "a number before a fraction of numbers has two readings. Put + or * between them.",
                )
            applied = (
                left.kind == "name"
                and right.marks[:1] == ["("]
                and right.bare.kind in ("name", "number")
            )
            if self.formula.dialect.manuscript and applied:
                self.fail(left, f"{left}({right}) has two readings, a product or a function.")
        return self._multiply([self.build(part) for part in node.parts])

    def _fraction(self, node: Node) -> Sized:
        return self._multiply([self.build(node.parts[0]), self._reciprocal(node.parts[1])])

    def _power(self, node: Node) -> Sized:
        return self._raise(node, self.build(node.parts[0]), self.value(node.parts[1]))

    def _root(self, node: Node) -> Sized:
        return self._raise(node, self.build(node.parts[1]), self._reciprocal(node.parts[0]).expr)

    def _raise(self, node: Node, base: Sized, exponent: sympy.Expr) -> Sized:
        numbers = (
            [exponent] if exponent.is_Rational else [sympy.S.One, *exponent.atoms(sympy.Rational)]
        )
        times = float(min(max(map(abs, numbers)), 10**15))
        require_small(base.degree * times, base.bits * times)
        if (
            not exponent.is_Integer and base.expr.is_number
        ):  # sympy tries to factor what stands under a root
            limits.require(
                base.bits,
                limits.RADICAND_BITS,
                "The number of bits under a root",
                "Use a smaller number.",
            )
            limits.require(
                max(k.q for k in numbers),
                limits.ROOT_ORDER,
                "The order of a root",
                "Use a simpler exponent.",
            )
        if exponent.is_Rational and exponent.p < 0:
            if base.expr == 0:
                self.fail(node, "this divides by zero. Check the base of the power.")
            self.divisors.append(base.expr)
        return Sized(base.expr**exponent, base.degree * times, base.bits * times)

    def _cases(self, node: Node) -> Sized:
        return self._piecewise([case.parts for case in node.parts])

    def _piecewise(self, cases: list[list[Node]]) -> Sized:
        known = len(self.divisors)
        values = [
            sized(sympy.oo) if value.marks in (["infty"], ["oo"]) else self.build(value)
            for value, _ in cases
        ]
        del self.divisors[known:]  # they bind in their own case only
        pairs = [(value.expr, self.condition(case[1])) for value, case in zip(values, cases)]
        if all(condition is sympy.false for _, condition in pairs):
            self.fail(cases[0][1], "none of these cases applies. Add one for 'otherwise'.")
        expr = sympy.Piecewise(*pairs, evaluate=not any(c.free_symbols for _, c in pairs))
        return Sized(expr, max(v.degree for v in values), max(v.bits for v in values))

    def condition(self, node: Node) -> sympy.Basic:
        """Return a node as a sympy condition."""
        node = node.bare
        if node.kind == "name" and node.marks[0] == "True":
            return sympy.true
        if node.kind in ("both", "either"):
            return (sympy.And if node.kind == "both" else sympy.Or)(
                *map(self.condition, node.parts)
            )
        if node.kind == "call" and node.marks[0] == "Eq":
            sides, marks = self._arguments(node, 2), ["=="]
        elif node.kind == "congruence":
            left, right, modulus = map(self.value, node.parts)
            if not (modulus.is_Integer and modulus > 0 and right.is_Integer):
                self.fail(node, "a congruence needs whole numbers on its right side.")
            sides, marks = [self.functions["mod"][1](left, modulus), right % modulus], ["=="]
        elif node.kind == "chain":
            sides, marks = [self.value(part) for part in node.parts], list(node.marks)
        else:
            self.fail(node, "a condition is needed here, such as m >= 1.")
        links = zip(sides, sides[1:], map(str, marks))
        found = [
            sympy.Rel(a, b, op, evaluate=bool(a.is_Rational and b.is_Rational))
            for a, b, op in links
        ]
        return found[0] if len(found) == 1 else sympy.And(*found)

    def _arguments(self, node: Node, count: int | None) -> list[sympy.Expr]:
        return [self.value(part) for part in self._counted(node, count)]

    def _counted(self, node: Node, count: int | None) -> list[Node]:
        parts = node.parts[0].parts
        if count is not None and len(parts) != count:
            self.fail(
                node,
                f"{node.marks[0]} takes {count} argument(s), not {len(parts)}. Decimals take a point.",
            )
        return parts

    def _call(self, node: Node) -> Sized:
        name = str(node.marks[0])
        if name == "sqrt":
            return self._raise(node, self.build(self._counted(node, 1)[0]), sympy.S.Half)
        if name == "Piecewise":
            pairs = self._counted(node, None)
            if not all(pair.kind == "group" and len(pair.parts) == 2 for pair in pairs):
                self.fail(node, "Piecewise takes pairs (value, condition).")
            return self._piecewise([pair.parts for pair in pairs])
        if name in _SPECIAL:
            return sized(self._algebraic(node, name))
        count, function = self.functions[name]
        arguments = self._arguments(node, count)
        if name in _FUNCTIONS and any(
            sized(a).bits > 200 or a.has(sympy.exp) and a.is_number for a in arguments
        ):
            return sized(_unevaluated(function, arguments))
        if name == "exp":  # sympy would turn exp(k log 2) into 2^k, whatever the size of k
            return sized(sympy.exp(arguments[0], evaluate=not arguments[0].has(sympy.log)))
        try:
            return sized(function(*arguments))
        except (ValueError, ZeroDivisionError) as error:
            if type(error) not in (ValueError, ZeroDivisionError):
                raise
            self.fail(node, str(error))

    def _with_x(self, node: Node) -> sympy.Expr:
        """Return the value of a node in which x is the variable of a polynomial."""
        outer, self.local = self.local, {**self.local, "x": sized(_X)}
        found = self.value(node)
        self.local = {**{k: v for k, v in self.local.items() if k != "x"}, **outer}
        return found

    def _polynomial(self, node: Node) -> sympy.Poly:
        expr = self._with_x(node)
        if not expr.has(_X) or not expr.is_polynomial(_X):
            self.fail(node, "a polynomial in x is needed here.")
        return self._bounded(node, sympy.Poly(expr, _X))

    def _bounded(self, node: Node, f: sympy.Poly) -> sympy.Poly:
        if f.degree() < 1:
            self.fail(node, "this polynomial has no roots.")
        limits.require(
            f.degree(), limits.FIELD_DEGREE, "The degree of a root", "Use a simpler polynomial."
        )
        return f

    def _root_sum(self, node: Node) -> Sized:
        equation = node.parts[0].bare
        if equation.kind != "chain" or equation.marks != ["=="] or str(equation.parts[1]) != "0":
            self.fail(
                node, "only sums over the roots x of a polynomial can be read. Write the sum out."
            )
        f = self._polynomial(equation.parts[0])
        return sized(RootSum(f.as_expr(), sympy.Lambda(_X, self._with_x(node.parts[1])), _X))

    def _algebraic(self, node: Node, name: str) -> sympy.Expr:
        parts = self._counted(node, {"maxroot": 1, "CRootOf": 2, "RecurrenceTerm": 3}.get(name))
        if name == "Eq":
            self.fail(node, "Eq is a condition, not a value. Write a = b.")
        if name == "maxroot":
            return PolyRoot(0, *self._polynomial(parts[0]).all_coeffs())
        if name == "RecurrenceTerm":
            lists = [
                self.pending.get(str(row), (row,))[0] for row in parts[1:]
            ]  # a list may have a name
            rows = [
                [self.value(p) for p in (row.parts if row.kind == "group" else [row])]
                for row in lists
            ]
            if len(rows[0]) != len(rows[1]):
                self.fail(node, "RecurrenceTerm needs as many weights as first terms.")
            return RecurrenceTerm(self.value(parts[0]), *(sympy.Tuple(*row) for row in rows))
        if name == "CRootOf":
            f, index = self._polynomial(parts[0]), self.value(parts[1])
        else:
            index, *coefficients = map(self.value, parts)
            f = self._bounded(node, sympy.Poly(coefficients or [0], sympy.Dummy()))
        if not (index.is_Integer and (-1 if name == "PolyRoot" else 0) <= index < f.degree()):
            self.fail(node, f"the number of the root must lie between 0 and {f.degree() - 1}.")
        if name == "PolyRoot":
            return PolyRoot(index, *f.all_coeffs())
        if not all(c.is_Rational for c in f.all_coeffs()):
            self.fail(node, "CRootOf needs rational coefficients. Use maxroot or PolyRoot.")
        return sympy.CRootOf(f, int(index))


def has_two_signs(node: Node) -> bool:
    """Whether the node holds ±, ∓ or Λ₂,₃."""
    return any(mark in ("±", "∓") or "," in mark for part in node.walk() for mark in part.marks)


def _choose(name: str, upper: bool) -> str:
    """Resolve a name such as Lambda_2,3."""
    pair = re.fullmatch(r"(Lambda_)(\d+),(\d+)", name)
    return pair[1] + pair[2 if upper else 3] if pair else str(name)


def _remainder(a: sympy.Expr, modulus: sympy.Expr) -> sympy.Expr:
    if not (modulus.is_Rational and modulus > 0):
        raise ValueError("the modulus must be a positive number.")
    return sympy.Mod(a, modulus, evaluate=bool(a.is_Rational))


@contextmanager
def real_arguments() -> Iterator[None]:
    """Turn sympy's complaint about comparing complex numbers, as in max(1, i), into an error of ours."""
    try:
        yield
    except (TypeError, ValueError) as error:
        if "not comparable" not in str(error) and "Invalid" not in str(error):
            raise
        raise FormulaError(
            "max and the conditions of cases need real arguments, and one here is not."
        ) from None


def _unevaluated(function: Callable[..., Any], arguments: list[sympy.Expr]) -> sympy.Expr:
    """Apply a function without letting sympy work out the value of a huge argument."""
    return (
        function(*arguments, evaluate=False) if isinstance(function, type) else function(*arguments)
    )
