"""From a syntax tree to sympy: functions, cases, roots, sums, limits and derivatives.

The formula's definitions must have been put in, by `own_names.closed`. Sums, limits and
derivatives are built as they stand; `symbolic/sums` works them out.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress

import sympy

from rca54sym import limits, symbols
from rca54sym.errors import FormulaError, NoValue, OutOfReach
from rca54sym.exact.rewriting import unevaluated_sum
from rca54sym.language import notation
from rca54sym.language.arithmetic import CONSTANTS, INFINITIES, Arithmetic, Kind, Need, Turn
from rca54sym.language.dialect import Dialect
from rca54sym.language.own_names import bound_by, closed
from rca54sym.language.parser import parse
from rca54sym.language.sizes import Sized, sized
from rca54sym.language.syntax import Node
from rca54sym.symbolic import exact_choices
from rca54sym.symbolic.roots import PolyRoot, RecurrenceTerm, RootSum

_FUNCTIONS = {  # each with its number of arguments, or None for any
    "exp": (sympy.exp, 1),
    "log": (sympy.log, 1),
    "cos": (sympy.cos, 1),
    "sin": (sympy.sin, 1),
    "acos": (sympy.acos, 1),
    "arg": (sympy.arg, 1),
    "floor": (sympy.floor, 1),
    "abs": (sympy.Abs, 1),
    "max": (sympy.Max, None),
    "mod": (sympy.Mod, 2),
}
_ROOTS = ("CRootOf", "maxroot", "PolyRoot")
EXPANSIONS = ("asymptotic", "series")
FUNCTION_NAMES = (
    *_FUNCTIONS, "sqrt", "binomial", "Piecewise", "Eq", *_ROOTS, "RecurrenceTerm", "O", *EXPANSIONS
)  # fmt: skip
_X = symbols.x
_LISTED_TERMS = 12


def read_expression(text: str, names: Mapping[str, sympy.Expr] | None = None) -> sympy.Expr:
    """Read one expression. Without `names`, every name in it is a symbol of the user's.

    >>> read_expression("gamma(1 − S)/2 + 0.1")
    gamma*(1 - S)/2 + 1/10
    """
    formula = parse(text, Dialect(None if names is None else [*names, *CONSTANTS], FUNCTION_NAMES))
    lookup = _own_symbol if names is None else names.get
    return Meaning(closed(formula), lookup).expression()


def _own_symbol(name: str) -> sympy.Expr | None:
    reserved = name in CONSTANTS or name.lower() in ("nan", "inf", "infinity", "zoo", *INFINITIES)
    return None if reserved else sympy.Symbol(name)


class Meaning(Arithmetic):
    """Builds the expressions and the conditions of one formula."""

    def expression(self) -> sympy.Expr:
        """Return the formula as one expression."""
        formula = self.formula
        for node in formula.conditions:
            self.fail(node, "'for' belongs after an equation or inequality. Remove it.")
        for node in formula.approach:
            self.fail(node, "'as' belongs after a relation. For a value, write limit(e, m, oo).")
        for node in formula.definitions:
            self.fail(node, "a parameter cannot be set here. Put in its value.")
        if has_two_signs(formula.body):
            self.fail(
                formula.body,
                "this stands for two values. Choose one sign, or Lambda_2 or Lambda_3.",
            )
        return self.value(formula.body)

    # Functions

    def arguments(self, call: Node, count: int | None = None) -> list[Node]:
        """Return the arguments of a call, of which there must be `count`."""
        parts = call.parts[0].parts
        if count is not None and len(parts) != count:
            self.fail(
                call,
                f"{call.marks[0]} takes {count} argument(s), not {len(parts)}. "
                "Decimals take a point.",
            )
        return parts

    def build_call(self, node: Node) -> Sized:
        name = str(node.marks[0])
        if name == "sqrt":
            return self.raised(node, self.build(self.arguments(node, 1)[0]), sympy.S.Half)
        if name == "Piecewise":
            pairs = [pair.bare for pair in self.arguments(node)]
            if not all(pair.kind == "group" and len(pair.parts) == 2 for pair in pairs):
                self.fail(node, "Piecewise takes pairs (value, condition).")
            return self._cases(pairs)
        if name == "RecurrenceTerm":
            return sized(self._recurrence_term(node))
        if name in _ROOTS:
            return sized(self._algebraic(node, name))
        if name == "O":
            self.fail(node, "O(g) belongs at the end of an equation, as in a = b + O(g).")
        if name in EXPANSIONS:
            self.fail(node, f"{name}(...) stands alone, in `eval`. To check it, use simeq or O(g).")
        if name == "binomial":
            return sized(self._binomial(node))
        if name == "Eq":
            self.fail(node, "Eq is a condition, not a value. Write a = b.")
        if name not in _FUNCTIONS:
            raise self.formula.dialect.unknown(name, self.formula.text, node.position)
        function, count = _FUNCTIONS[name]
        values = [self.value(part) for part in self.arguments(node, count)]
        if name in ("log", "arg"):
            self.need(Kind.NONZERO, values[0])
        if name == "mod" and not (values[1].is_Rational and values[1] > 0):
            self.fail(node, "the modulus must be a positive number.")
        with self.blaming(node):
            return sized(exact_choices.applied(function, values))

    def _binomial(self, node: Node) -> sympy.Expr:
        """n(n − 1)⋯(n − k + 1)/k! for any n, and 0 for k < 0."""
        n, k = map(self.value, self.arguments(node, 2))
        if not self.is_whole(k):
            self.fail(node, "the k of binomial(n, k) is a whole number, or a sum such as m + 1.")
        with self.blaming(node):
            return exact_choices.binomial(n, k)

    def build_computed(self, node: Node) -> Sized:
        """An entry of a matrix, or the like, that is a given function of the node's parts."""
        values = [self.value(part) for part in node.parts]
        assert node.compute
        with self.blaming(node):
            return sized(node.compute(*values))

    # Cases and conditions

    def build_cases(self, node: Node) -> Sized:
        return self._cases(node.parts)

    def _cases(self, cases: list[Node]) -> Sized:
        """What a case needs binds only where that case is taken."""
        outer, values, conditions = self.path, [], []
        for case in cases:
            value, test = case.parts
            condition = self.condition(test)
            passed = self.path
            self.path = (*passed, Turn(condition, True))
            is_passed_over = condition is sympy.false or sympy.true in conditions
            values.append(self._case(value, is_passed_over=is_passed_over))
            conditions.append(condition)
            self.path = (*passed, Turn(condition, False))
        if sympy.true not in conditions:
            self.need(Kind.TRUE, sympy.false)
        self.path = outer
        if all(condition is sympy.false for condition in conditions):
            reason = "none of these cases applies. Add one for 'otherwise'."
            self.lacks_value(cases[0].parts[1], reason)
        expr = exact_choices.cases(zip((value.expr for value in values), conditions))
        return Sized(expr, max(v.degree for v in values), max(v.bits for v in values))

    def _case(self, value: Node, *, is_passed_over: bool) -> Sized:
        """Return the value of one case. One that is never taken is read, but need not have one."""
        if _is_infinity(value):
            return sized(sympy.oo)
        if not is_passed_over:
            return self.build(value)
        path, known, self.path = self.path, len(self.needs), ()
        with suppress(NoValue):
            self.build(value)
        self.path, self.needs = path, self.needs[:known]
        return sized(sympy.S.Zero)

    def stated(self, node: Node) -> sympy.Basic:
        """Return what stands after `for`. A name alone says nothing, as in "for all m"."""
        if node.name and node.name != "True":
            self.value(node)
            return sympy.true
        return self.condition(node)

    def condition(self, node: Node) -> sympy.Basic:
        """Return a node as a sympy condition."""
        node = node.bare
        if node.kind == "name" and node.marks[0] == "True":
            return sympy.true
        if node.kind in ("both", "either"):
            return self._joined(node.parts, both=node.kind == "both")
        if node.kind == "call" and node.marks[0] == "Eq":
            sides, relations = [self.value(part) for part in self.arguments(node, 2)], ["=="]
        elif node.kind == "congruence":
            left, right, modulus = map(self.value, node.parts)
            if not (modulus.is_Integer and modulus > 0 and right.is_Integer):
                self.fail(node, "a congruence needs whole numbers on its right side.")
            sides = [exact_choices.applied(sympy.Mod, [side, modulus]) for side in (left, right)]
            relations = ["=="]
        elif node.kind == "chain" and set(map(str, node.marks)).isdisjoint("∝≃∼"):
            sides, relations = [self.value(part) for part in node.parts], list(map(str, node.marks))
        else:
            self.fail(node, "a condition is needed here, such as m >= 1.")
        with self.blaming(node):
            return sympy.And(*map(exact_choices.related, sides, relations, sides[1:]))

    def _joined(self, parts: list[Node], *, both: bool) -> sympy.Basic:
        """A later part counts only where the earlier ones leave the matter open."""
        outer, conditions = self.path, []
        for part in parts:
            conditions.append(self.condition(part))
            self.path = (*self.path, Turn(conditions[-1], both))
        self.path = outer
        return sympy.And(*conditions) if both else sympy.Or(*conditions)

    # Sums, limits and derivatives

    @contextmanager
    def binding(self, name: str, variable: sympy.Symbol) -> Iterator[list[Need]]:
        """Let a name stand for a variable. The list gets what the body needs of that variable."""
        outer, known, inner = self.bound, len(self.needs), list[Need]()
        self.bound = {**outer, name: variable}
        try:
            yield inner
        finally:
            self.bound = outer
        needs = [part for need in self.needs[known:] for part in _by_factors(need, variable)]
        self.needs[known:] = [need for need in needs if not need.holds_symbol(variable)]
        inner += [need for need in needs if need.holds_symbol(variable)]

    def varied(self, node: Node) -> sympy.Symbol:
        """Return the symbol that a limit or a derivative varies."""
        value = self.value(node)
        if not value.is_Symbol:
            self.fail(node, f"{node} cannot vary by itself here. Use a symbol that is left open.")
        return value

    def limit_variable(self, node: Node) -> sympy.Symbol:
        """Return the variable of a limit."""
        return self.varied(node)

    def bound_or_target(self, node: Node) -> sympy.Expr:
        """Return a bound of a sum or the target of a limit, which may be infinite."""
        node = node.bare
        if node.kind == "signed" and _is_infinity(node.parts[0]):
            return -sympy.oo if node.marks[0] == "-" else sympy.oo
        return sympy.oo if _is_infinity(node) else self.value(node)

    def _operation(self, expr: sympy.Expr) -> Sized:
        self.need(Kind.FINITE, expr)
        return sized(expr)

    def build_summation(self, node: Node) -> Sized:
        return self._operation(unevaluated_sum(*self._over_a_range(node)))

    def build_multiplication(self, node: Node) -> Sized:
        """A product is written out, or else each factor is a power, and the exponents add up."""
        body, (j, first, last) = self._over_a_range(node)
        if first.is_infinite or last.is_infinite:
            raise OutOfReach("an infinite product cannot be worked out. Sum its logarithms.")
        count = sympy.expand(last - first + 1)
        if count.is_Integer and count <= limits.SUM_TERMS:
            steps = ({j: sympy.expand(first + k)} for k in range(count))
            return sized(sympy.Mul(*(exact_choices.substituted(body, step) for step in steps)))
        found, count = sympy.S.One, exact_choices.applied(sympy.Max, [count, sympy.S.Zero])
        for factor in sympy.Mul.make_args(body):
            base, exponent = factor.as_base_exp() if factor.has(j) else (factor, sympy.S.One)
            if base.has(j) or not self.is_whole(exponent):
                raise OutOfReach(
                    "a product with a symbol for a bound is known only of constants and of their "
                    "whole powers. Give numbers for the bounds."
                )
            total = count
            if exponent.has(j):
                self.need(Kind.NONZERO, base)
                total = self._operation(unevaluated_sum(exponent, (j, first, last))).expr
            found *= exact_choices.power(base, total)
        return sized(found)

    def _over_a_range(self, node: Node) -> tuple[sympy.Expr, tuple[sympy.Expr, ...]]:
        """Return the term of a sum or a product, and its index with the first and last value."""
        term, name, *ends = node.parts
        depth = len(self.bound) + 1
        limits.require(depth, limits.SUM_DEPTH, "The depth of the sums", "Work out inner ones.")
        first, last = map(self.bound_or_target, ends)
        for end, value in zip(ends, (first, last)):
            if value not in (sympy.oo, -sympy.oo) and not self.is_whole(value):
                self.fail(end, "a bound of a sum is a whole number, oo, or a sum such as 2m + 1.")
        index, outer = sympy.Dummy(str(name.marks[0])), self.path
        if not (first.is_infinite or last.is_infinite):
            self.path = (*outer, Turn(exact_choices.related(first, "<=", last), True))
        with self.binding(index.name, index) as needs:
            body = self.value(term)
        self.path = outer
        for need in needs:
            if not (need.kind is Kind.FINITE and body.has(need.expr)):  # else the sum needs it
                self.needs += _of_each_term(need, index, first, last)
        return body, (index, first, last)

    def is_whole(self, value: sympy.Expr) -> bool:
        """Whether a value can serve as a bound of a sum."""
        return bool(value.is_Integer or value.free_symbols)

    def build_limit(self, node: Node) -> Sized:
        term, name, target = node.parts
        variable, end = self.limit_variable(name), self.bound_or_target(target)
        if end.has(variable):
            self.fail(target, f"the target of this limit must not depend on {name}.")
        with self.binding(str(name.marks[0]), variable):
            body = self.value(term)
        return self._operation(sympy.Limit(body, variable, end, "+-"))

    def build_derivative(self, node: Node) -> Sized:
        term, name, count = node.parts
        order = self.value(count)
        if not order.is_Integer:
            self.fail(count, "the order of a derivative is a whole number.")
        limits.require(order, limits.ORDER, "The order of a derivative", "Use a lower one.")
        body = self.value(term)
        return self._operation(self.derivative(body, name, int(order))) if order else sized(body)

    def derivative(self, body: sympy.Expr, name: Node, order: int) -> sympy.Expr:
        """Return a derivative by the variable of this name, as it stands."""
        return sympy.Derivative(body, (self.varied(name), order), evaluate=False)

    # Roots of polynomials, and recurrences

    def _in_x(self, node: Node, name: str, x: sympy.Symbol) -> sympy.Expr:
        """Return the value of a node in which `name` is the variable x of a polynomial."""
        with self.binding(name, x):
            return self.value(node)

    def _polynomial(self, node: Node, name: str) -> sympy.Poly:
        x = _X if name == _X.name else sympy.Dummy(name)
        expr = self._in_x(node, name, x)
        if not expr.has(x) or not expr.is_polynomial(x):
            self.fail(node, "a polynomial in x is needed here.")
        return self._with_roots(node, expr, x)

    def _with_roots(
        self, node: Node, terms: sympy.Expr | list[sympy.Expr], x: sympy.Symbol
    ) -> sympy.Poly:
        try:
            f = sympy.Poly(terms, x)
        except sympy.BasePolynomialError:
            self.fail(node, "a coefficient of this polynomial divides by zero. Check them.")
        if f.degree() < 1:
            self.fail(node, "this polynomial has no roots.")
        limits.require(
            f.degree(), limits.FIELD_DEGREE, "The degree of a root", "Use a simpler polynomial."
        )
        self.need(Kind.NONZERO, f.LC())
        return f

    def build_root_sum(self, node: Node) -> Sized:
        equation = node.parts[0].bare
        if equation.kind != "chain" or equation.marks != ["=="] or str(equation.parts[1]) != "0":
            self.fail(node, "a sum over roots is written as one over f(x) = 0.")
        name, _ = bound_by(node)
        f = self._polynomial(equation.parts[0], name)
        summand = sympy.Lambda(f.gen, self._in_x(node.parts[1], name, f.gen))
        return sized(RootSum(f.as_expr(), summand, f.gen))

    def _recurrence_term(self, node: Node) -> sympy.Expr:
        index, *lists = self.arguments(node, 3)
        rows = []
        for row in (row.bare for row in lists):
            entries = row.parts if row.kind == "group" else [row]
            rows.append(sympy.Tuple(*map(self.value, entries)))
        if len(rows[0]) != len(rows[1]):
            self.fail(node, "RecurrenceTerm needs as many weights as first terms.")
        return RecurrenceTerm(self.value(index), *rows)

    def _algebraic(self, node: Node, name: str) -> sympy.Expr:
        if name == "maxroot":
            f = self._polynomial(self.arguments(node, 1)[0], bound_by(node)[0])
            return PolyRoot(0, *f.all_coeffs())
        if name == "CRootOf":
            polynomial, number = self.arguments(node, 2)
            f, index = self._polynomial(polynomial, bound_by(node)[0]), self.value(number)
        else:
            index, *coefficients = map(self.value, self.arguments(node))
            f = self._with_roots(node, coefficients or [sympy.S.Zero], sympy.Dummy())
        lowest = -1 if name == "PolyRoot" else 0
        if not (index.is_Integer and lowest <= index < f.degree()):
            self.fail(node, f"the number of the root must lie between 0 and {f.degree() - 1}.")
        if name == "PolyRoot":
            return PolyRoot(index, *f.all_coeffs())
        if not all(c.is_Rational for c in f.all_coeffs()):
            self.fail(node, "CRootOf needs rational coefficients. Use maxroot or PolyRoot.")
        return sympy.CRootOf(f, int(index))


def _by_factors(need: Need, variable: sympy.Symbol) -> list[Need]:
    """Take a divisor such as z^j (j + 1) apart, into z and j + 1."""
    if need.kind is not Kind.NONZERO or not need.expr.has(variable):
        return [need]
    bases = (factor.as_base_exp()[0] for factor in sympy.Mul.make_args(need.expr))
    return [need._replace(expr=x, typed="") for x in bases if not (x.is_Rational or x is sympy.E)]


def _of_each_term(need: Need, j: sympy.Symbol, first: sympy.Expr, last: sympy.Expr) -> list[Need]:
    """Return what a sum needs of its terms. For a short sum, that is a list of plain needs."""
    if need.over or not (first.is_Integer and last.is_Integer and last - first < _LISTED_TERMS):
        return [need._replace(over=((j, first, last), *need.over))]
    found = []
    for value in ({j: sympy.Integer(k)} for k in range(first, last + 1)):
        path = [Turn(exact_choices.substituted(test, value), holds) for test, holds in need.path]
        if not any(turn.condition == sympy.S(not turn.holds) for turn in path):
            found.append(Need(need.kind, exact_choices.substituted(need.expr, value), tuple(path)))
    return [need for need in found if need.expr is not sympy.true]


def _is_infinity(node: Node) -> bool:
    return node.bare.kind == "name" and node.bare.marks[0] in INFINITIES


def has_two_signs(node: Node) -> bool:
    """Whether the node holds ±, ∓ or Λ₂,₃."""
    signed = any(mark in ("±", "∓") for part in node.walk() for mark in part.marks)
    return signed or has_paired_name(node)


def has_paired_name(node: Node) -> bool:
    """Whether the node holds a name such as Λ₂,₃, which stands for two."""
    return any(part.kind == "pair" or notation.halves(part.name) for part in node.walk())


@contextmanager
def real_arguments() -> Iterator[None]:
    """Turn sympy's complaint about comparing complex numbers into an error of ours."""
    try:
        yield
    except (TypeError, ValueError) as error:
        if "not comparable" not in str(error) and "Invalid" not in str(error):
            raise
        raise FormulaError(
            "max and the conditions of cases need real arguments, and one here is not."
        ) from None
