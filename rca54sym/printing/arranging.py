"""From a sympy expression to a syntax tree, in the paper's order. `Typist` then sets the tree.

Each part is given some room, in em. If it does not fit where no line can break, it is replaced by
a name, which `layout.py` defines below the formula.
"""

import re
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import sympy
from sympy.core.function import AppliedUndef
from sympy.printing.latex import LatexPrinter

from rca54sym.language.syntax import Node, branch, leaf
from rca54sym.printing import escape, markup, shapes
from rca54sym.printing.languages import digits_of
from rca54sym.printing.measure import fits
from rca54sym.printing.part_names import PartNames
from rca54sym.printing.typist import Typist
from rca54sym.progress import progress
from rca54sym.symbolic.roots import PolyRoot
from rca54sym.symbolic.short.root_sums import Discriminant, NamedRootSum

TreeOf = Callable[[Any], Node]
"""Gives the tree of a part of an expression."""

_CONSTANTS = {sympy.I: r"\mathrm{i}", sympy.pi: r"\pi", sympy.E: r"\exp(1)", sympy.oo: r"\infty"}
_FUNCTIONS = {"Abs": "abs", "Max": "max", "DiracDelta": "delta"}  # sympy's names, and ours
_SHARES = 0.9, 0.7, 0.5, 0.35, 0.2, 0.1


def typeset(tex: str) -> Node:
    """Return a leaf that is LaTeX already. The name of −D starts with its sign."""
    if tex.startswith("-"):
        return negated(typeset(tex[1:]))
    return leaf("typeset", tex)


def negated(node: Node) -> Node:
    return node.parts[0] if node.kind == "signed" else branch("signed", "-", [node])


def product(factors: Sequence[Node]) -> Node:
    return factors[0] if len(factors) == 1 else Node("run", [], list(factors))


def added(terms: Sequence[Node]) -> Node:
    """Return a sum, in which a + (−b) is a − b."""
    first, *others = terms
    signs = ["-" if term.kind == "signed" else "+" for term in others]
    sizes = [term.parts[0] if term.kind == "signed" else term for term in others]
    return branch("sum", signs, [first, *sizes]) if others else first


def _call(name: str, arguments: Iterable[Node]) -> Node:
    return branch("call", [name], [Node("group", [], list(arguments))])


class Arranger:
    """Makes the trees of expressions that share their names."""

    def __init__(self, names: PartNames) -> None:
        self.names, self.typist = names, Typist(names.alphabet.page, lambda name, count: None)
        self._whole: dict[sympy.Basic, Node] = {}
        self._named: tuple[object, ...] = ()

    def whole(self, expr: sympy.Basic) -> Node:
        """Return the tree of an expression, however wide it gets."""
        named = len(self.names.of), self.names.definitions[-1:], self.names.defining
        if named != self._named:
            self._whole, self._named = {}, named
        if expr not in self._whole:
            self._whole[expr] = self.top(expr, self.whole)
        return self._whole[expr]

    def latex(self, expr: sympy.Basic) -> str:
        """Return an expression as LaTeX on one line."""
        return self.typist.flat(self.whole(expr))

    def inline(self, expr: sympy.Basic, room: float) -> Node:
        """Return a tree for one line. If that is wider than `room`, it or its parts get names."""
        tex = self.latex(expr)
        if fits(tex, max(room, 1.5)) or expr in self.names or expr.is_Symbol:
            return self.whole(expr)
        if r"\Lambda" in tex and fits(tex, 6):  # Λ₂ᵐ + Λ₃ᵐ says more than a name would
            return self.whole(expr)
        if expr.is_Add or expr.is_Integer or room < 6:
            return self.named(expr)
        return self.shrunk(expr, room)

    def within(self, room: float) -> TreeOf:
        """Return the way to arrange parts that have this much room each."""
        return lambda part: self.inline(part, room)

    def named(self, expr: sympy.Basic) -> Node:
        """Return the name of an expression, which it gets now if it has none."""
        return typeset(self.names.give(expr))

    def shrunk(self, expr: sympy.Basic, room: float) -> Node:
        """Name ever smaller parts until the expression fits."""
        columns = max(expr.cols, 1) if isinstance(expr, sympy.MatrixBase) else 1
        for share in _SHARES:
            with self.names.trial() as trial:
                attempt = self.top(expr, self.within(share * room / columns))
                if fits(self.typist.flat(attempt), room):
                    trial.kept = True
                    return attempt
        if expr.is_Mul and len(expr.args) > 2:
            middle = len(expr.args) // 2
            halves = expr.args[:middle], expr.args[middle:]
            return product([self.named(sympy.Mul(*half)) for half in halves])
        if expr == self.names.defining or isinstance(expr, sympy.MatrixBase):
            return self.top(expr, self.within(_SHARES[-1] * room / columns))
        return self.named(expr)

    def top(self, expr: Any, part: TreeOf) -> Node:
        """Return the top of the tree of an expression, and leave what is below it to `part`."""
        if expr in self.names:
            return typeset(self.names.of[expr])
        if isinstance(expr, sympy.MatrixBase):
            return self._matrix(expr, part)
        if expr.is_Symbol:
            return leaf("typeset", self.names.alphabet.symbol(expr.name))
        if expr.is_Integer:
            digits = leaf("number", digits_of(abs(expr.p)))
            return negated(digits) if expr.p < 0 else digits
        if expr in _CONSTANTS:
            return typeset(_CONSTANTS[expr])
        if expr.is_Add:
            return self._sum(expr, part)
        if expr.is_Rational or expr.is_Mul or shapes.is_denominator(expr):
            return self._quotient(*self.factors(expr), part)
        if expr.is_Pow and expr.exp is sympy.S.Half:
            return _call("sqrt", [part(expr.base)])
        if expr.is_Pow:
            return Node("power", [], [part(expr.base), self._exponent(expr.exp, part)])
        if isinstance(expr, sympy.Piecewise):
            found = shapes.cases_of(expr)
            return cases([(part(value), self.tests(tests, part)) for value, tests in found])
        if expr.is_Relational or isinstance(expr, sympy.And | sympy.Or):
            return self._condition(expr, part)
        return self._over_roots(expr, part) or self._function(expr, part)

    # Sums and products

    def _sum(self, expr: sympy.Add, part: TreeOf) -> Node:
        """Terms with one denominator stand over one line."""
        denominators = {term.as_coeff_Mul(rational=True)[0].q for term in expr.args}
        if len(denominators) > 1 or denominators == {1}:
            return self.terms(expr, part)
        content, rest = shapes.content_of(expr)
        coefficient = sympy.Rational(1 if content > 0 else -1, content.q)
        return self._quotient(coefficient, [rest * abs(content.p)], part)

    def terms(self, expr: sympy.Expr, part: TreeOf) -> Node:
        """Return a sum term by term."""
        terms = []
        for term in progress(self._ordered(expr), "setting terms"):
            if shapes.is_negative(term):
                terms.append(negated(part(shapes.without_sign(term))))
            else:
                terms.append(part(term))
        return added(terms)

    def _ordered(self, expr: sympy.Expr) -> list[sympy.Expr]:
        """A polynomial whose roots matter starts at its highest power, a series at its lowest."""
        if rest := next((term for term in expr.args if term.is_Order), None):
            x = rest.variables[0] - rest.point[0]
            powers = (term for term in expr.args if term is not rest)
            return [*sorted(powers, key=lambda term: term.as_powers_dict()[x]), rest]
        for x in self.names.alphabet.unknowns:
            if expr.has(x) and (terms := shapes.by_falling_degree(expr, x)):
                return terms
        return shapes.terms_of(expr)

    def factors(self, expr: sympy.Expr) -> tuple[sympy.Rational, list[sympy.Expr]]:
        """Return the coefficient of a product, with those of its sums, and its other factors."""
        coefficient, factors = shapes.factors_of(expr)
        for k, factor in enumerate(factors):
            if factor.is_Add and factor not in self.names:
                content, factors[k] = shapes.content_of(factor)
                if content < 0 and not shapes.is_negative(shapes.terms_of(factor)[0]):
                    content, factors[k] = -content, -factors[k]
                coefficient *= content
        return coefficient, factors

    def _quotient(
        self, coefficient: sympy.Rational, factors: list[sympy.Expr], part: TreeOf
    ) -> Node:
        top = [f for f in factors if not shapes.is_denominator(f)]
        bottom = [sympy.Pow(f.base, -f.exp) for f in factors if shapes.is_denominator(f)]
        if abs(coefficient.p) != 1 or not top:
            top.insert(0, sympy.Integer(abs(coefficient.p)))
        if coefficient.q != 1:
            bottom.insert(0, sympy.Integer(coefficient.q))
        if bottom:
            beside = [f for f in top if self._stands_beside(f, len(top))]
            top = [f for f in top if f not in beside] or [sympy.S.One]
            above, below = (product(list(map(part, side))) for side in (top, bottom))
            size = product([Node("fraction", [], [above, below]), *map(part, beside)])
        else:
            size = product(list(map(part, top)))
        return negated(size) if coefficient.p < 0 else size

    def _exponent(self, exponent: sympy.Expr, part: TreeOf) -> Node:
        """Write (t − 1)/2 over one line, and with its index first."""
        top, bottom = exponent.as_numer_denom()
        if not bottom.is_Integer or bottom == 1 or not top.is_Add:
            return part(exponent)
        return Node("fraction", [], [part(top), part(bottom)])

    def _stands_beside(self, factor: sympy.Expr, company: int) -> bool:
        """Return whether a factor reads better after the fraction than on top of it."""
        if factor in self.names:
            return False
        is_tall = any(mark in self.latex(factor) for mark in (r"\frac", r"\begin"))
        return bool(is_tall or (company > 1 and factor.is_Pow and not factor.exp.is_number))

    # Conditions

    def tests(self, tests: Sequence[sympy.Basic], part: TreeOf) -> Node:
        """Return the conditions of one case."""
        if not tests:
            return typeset(r"\text{otherwise}")
        each = [one for test in tests for one in sympy.And.make_args(test)]
        if len(each) > len(tests):
            each.sort(key=lambda one: (sympy.count_ops(one), str(one)))
        nodes = [self._condition(one, part) for one in each]
        return nodes[0] if len(nodes) == 1 else Node("both", [], nodes)

    def _condition(self, expr: sympy.Basic, part: TreeOf) -> Node:
        if isinstance(expr, sympy.And | sympy.Or):
            kind = "both" if isinstance(expr, sympy.And) else "either"
            return Node(kind, [], [self._condition(one, part) for one in expr.args])
        if not expr.is_Relational:
            return self._function(expr, part)
        if shapes.parity_index(expr) is not None:
            index, modulus = expr.lhs.args
            return Node("congruence", [], [part(index), part(expr.rhs), part(modulus)])
        if expr.rhs == 0 and expr.lhs in self.names and self.names.of[expr.lhs][0] == "-":
            expr = expr.reversed.func(-expr.lhs, 0, evaluate=False)
        return branch("chain", [expr.rel_op], list(map(part, expr.args)))

    # Matrices, roots and functions

    def _matrix(self, matrix: sympy.MatrixBase, part: TreeOf) -> Node:
        """A denominator that all entries share stands in front."""
        entries = [sympy.Mul.make_args(entry) for entry in matrix if entry != 0]
        below = {sympy.Mul(*filter(shapes.is_denominator, factors)) for factors in entries}
        if len(below) == 1 and (common := below.pop()) != 1:
            rest = matrix.applyfunc(lambda entry: entry / common)
            return product([part(common), self._matrix(rest, part)])
        rows = [Node("row", [], list(map(part, row))) for row in matrix.tolist() or [[]]]
        return Node("matrix", [], rows)

    def _polynomial(self, coefficients: Sequence[sympy.Expr], part: TreeOf) -> Node:
        """Return a polynomial by falling degree."""
        terms = []
        for degree, c in reversed(list(enumerate(reversed(coefficients)))):
            if c == 0:
                continue
            is_negative = shapes.is_negative(shapes.terms_of(c)[0])
            size = -c if is_negative else c
            factors = [part(size)] if size != 1 or not degree else []
            if factors and factors[0].kind == "signed":
                is_negative, factors = not is_negative, [negated(factors[0])]
            if degree:
                factors.append(self.whole(self.names.alphabet.variable**degree))
            terms.append(negated(product(factors)) if is_negative else product(factors))
        return added(terms)

    def _over_roots(self, expr: Any, part: TreeOf) -> Node | None:
        """Return a root of a polynomial, or a sum over its roots. Anything else gives None."""
        if isinstance(expr, PolyRoot) and not expr.index:
            return _call("maxroot", [self._polynomial(expr.coefficients, part)])
        if isinstance(expr, sympy.CRootOf):
            f = self._polynomial(expr.poly.all_coeffs(), part)
            if PolyRoot(0, *expr.poly.all_coeffs()) == sympy.CRootOf(expr.poly, expr.index):
                return _call("maxroot", [f])
            return _call("CRootOf", [f, leaf("number", str(expr.index))])
        if isinstance(expr, Discriminant):
            name = self.names.alphabet.symbol(expr.args[0].name)
            return typeset(rf"\operatorname{{disc}} {name}")
        if isinstance(expr, sympy.RootSum):
            x, coefficients = self.names.alphabet.variable, expr.poly.all_coeffs()
            f, term = part(expr.poly.as_expr(x)), expr.fun(x)
            if f.kind != "typeset":  # else it is too long for its place, and has a name
                f = self._polynomial(coefficients, self.whole)
        elif isinstance(expr, NamedRootSum):
            f, term = self.whole(expr.args[0]), expr.args[1].expr
        else:
            return None
        equation = branch("chain", ["=="], [f, leaf("number", "0")])
        return Node("root_sum", [], [equation, part(term)])

    def _function(self, expr: Any, part: TreeOf) -> Node:
        if isinstance(expr, sympy.Tuple) and len(expr) > 1:
            return Node("group", [], list(map(part, expr)))
        if isinstance(expr, sympy.Tuple):
            return typeset(markup.brackets("".join(self.typist.flat(part(x)) for x in expr)))
        if isinstance(expr, sympy.Max):
            return _call("max", map(part, sorted(expr.args, key=lambda a: a.is_number)))
        if isinstance(expr, sympy.Function) and expr.args:
            name = type(expr).__name__
            if isinstance(expr, AppliedUndef):
                self.typist.own.add(name)
                return _call(name, map(part, expr.args))
            return _call(_FUNCTIONS.get(name, name), map(part, expr.args))
        if isinstance(expr, sympy.Order):
            return _call("O", [part(expr.expr)])
        if isinstance(expr, sympy.Sum):
            node = part(expr.function)
            for limit in expr.limits:
                node = Node("summation", [], [node, *map(part, limit)])
            return node
        if _is_slope(expr):
            return typeset(self.latex(expr.expr).replace("(", "'(", 1))
        symbols = {x: self.names.alphabet.symbol(x.name) for x in expr.atoms(sympy.Symbol)}
        tex = str(_Others({"symbol_names": symbols}).doprint(expr))
        return typeset(tex) if expr.is_Atom else leaf("loose", tex)


def cases(branches: Iterable[tuple[Node, Node]]) -> Node:
    """Return the tree of values and their conditions."""
    return Node("cases", [], [Node("case", [], list(pair)) for pair in branches])


def _is_slope(expr: sympy.Basic) -> bool:
    """Return whether this is Q′(x), for a function with a plain name."""
    if not isinstance(expr, sympy.Derivative):
        return False
    f = expr.expr
    is_named = isinstance(f, AppliedUndef) and re.fullmatch(r"[A-Za-z](_\d+)?", f.name)
    return bool(is_named) and f.args == tuple(expr.variables)


class _Others(LatexPrinter):
    """sympy's printer for all other objects. It would copy their names into the LaTeX."""

    def _hprint_Function(self, name: str) -> str:
        return escape.symbol(name)

    def _deal_with_super_sub(self, name: str, style: str = "plain") -> str:
        return escape.symbol(name)
