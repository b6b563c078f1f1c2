"""Expressions as LaTeX on one line, in the paper's notation and order.

Each is given some room, in em. If it does not fit, its parts are replaced by names, which
`layout.py` defines below it.
"""

import re
from collections.abc import Iterable, Sequence
from typing import Any

import sympy
from sympy.core.function import AppliedUndef
from sympy.printing.latex import LatexPrinter

from rca54sym.printing import escape, markup
from rca54sym.printing.expressions import shapes
from rca54sym.printing.expressions.names import Names
from rca54sym.printing.languages import digits_of
from rca54sym.printing.markup import Pieces, brackets
from rca54sym.printing.measure import fits
from rca54sym.progress import progress
from rca54sym.symbolic.roots import PolyRoot
from rca54sym.symbolic.short.root_sums import Discriminant, NamedRootSum

_CONSTANTS = {sympy.I: r"\mathrm{i}", sympy.pi: r"\pi", sympy.E: r"\exp(1)", sympy.oo: r"\infty"}
_FUNCTIONS = {
    **{name: "\\" + name.lower() for name in ("exp", "cos", "sin", "arg", "Max")},
    "log": r"\ln",
    "acos": r"\arccos",
    "DiracDelta": r"\delta",
    "C_inf": r"C^{\infty}",
    "p_E": r"p_{\mathrm{E}}",
    "p_P": r"p_{\mathrm{P}}",
}
_FENCES = {
    "Abs": (r"\lvert ", r"\rvert "),
    "floor": (r"\lfloor ", r"\rfloor "),
    "ceiling": (r"\lceil ", r"\rceil "),
}
_RELATIONS = {"==": "=", "!=": r"\ne", "<=": r"\le", ">=": r"\ge"}
_SUMS = sympy.RootSum, NamedRootSum, sympy.Sum
_LOOSE = sympy.Add, sympy.Piecewise, sympy.Limit, sympy.Product, sympy.Derivative, *_SUMS
_AMPLE = 1e9
_SHARES = 0.9, 0.7, 0.5, 0.35, 0.2, 0.1


def relation_of(expr: sympy.Rel) -> str:
    """Return the sign between the two sides of a relation."""
    return _RELATIONS.get(expr.rel_op, str(expr.rel_op))


class Setter:
    """Sets expressions that share their names."""

    def __init__(self, names: Names) -> None:
        self.names = names
        self._whole: dict[sympy.Basic, str] = {}
        self._named: tuple[object, ...] = ()

    def whole(self, expr: sympy.Basic) -> str:
        """Set an expression however wide it gets."""
        named = len(self.names.of), self.names.definitions[-1:], self.names.defining
        if named != self._named:
            self._whole, self._named = {}, named
        if expr not in self._whole:
            self._whole[expr] = self._top(expr, _AMPLE)
        return self._whole[expr]

    def inline(self, expr: sympy.Basic, room: float) -> str:
        """Set an expression. If it is wider than `room`, it or its parts get names."""
        whole = self.whole(expr)
        if fits(whole, max(room, 1.5)) or expr in self.names or expr.is_Symbol:
            return whole
        if r"\Lambda" in whole and fits(whole, 6):  # Λ₂ᵐ + Λ₃ᵐ says more than a name would
            return whole
        if expr.is_Add or expr.is_Integer or room < 6:
            return self.names.give(expr)
        return self.shrunk(expr, room)

    def shrunk(self, expr: sympy.Basic, room: float) -> str:
        """Name ever smaller parts until the expression fits."""
        for share in _SHARES:
            with self.names.trial() as trial:
                attempt = self._top(expr, share * room)
                if fits(attempt, room):
                    trial.kept = True
                    return attempt
        if expr.is_Mul and len(expr.args) > 2:
            middle = len(expr.args) // 2
            halves = expr.args[:middle], expr.args[middle:]
            return " ".join(self.names.give(sympy.Mul(*half)) for half in halves)
        if expr == self.names.defining or isinstance(expr, sympy.MatrixBase):
            return self._top(expr, _SHARES[-1] * room)
        return self.names.give(expr)

    def _top(self, expr: Any, room: float) -> str:
        """Set the top of an expression, giving each of its parts `room`."""
        if expr in self.names:
            return self.names.of[expr]
        if isinstance(expr, sympy.MatrixBase):
            return self._matrix(expr, room)
        if expr.is_Symbol:
            return self.names.alphabet.symbol(expr.name)
        if expr.is_Integer:
            return digits_of(expr.p)
        if expr in _CONSTANTS:
            return _CONSTANTS[expr]
        if expr.is_Add:
            return self._sum(expr, room)
        if expr.is_Rational or expr.is_Mul or shapes.is_denominator(expr):
            return self._quotient(*self.factors(expr), room)
        if expr.is_Pow:
            return self._power(expr.base, expr.exp, room)
        if isinstance(expr, sympy.Piecewise):
            rows = [
                (self.inline(value, 0.6 * room), " ".join(self.tests(tests, 0.3 * room)))
                for value, tests in shapes.cases_of(expr)
            ]
            return markup.cases(rows)
        if expr.is_Relational or isinstance(expr, sympy.And | sympy.Or):
            return self._condition(expr, room)
        return self._over_roots(expr, room) or self._function(expr, room)

    # Sums and products

    def _sum(self, expr: sympy.Add, room: float) -> str:
        """Terms with one denominator stand over one line."""
        denominators = {term.as_coeff_Mul(rational=True)[0].q for term in expr.args}
        if len(denominators) > 1 or denominators == {1}:
            return " ".join(self.terms(expr, room))
        content, rest = shapes.content_of(expr)
        coefficient = sympy.Rational(1 if content > 0 else -1, content.q)
        return self._quotient(coefficient, [rest * abs(content.p)], room)

    def terms(self, expr: sympy.Expr, room: float) -> Pieces:
        """Set the terms of a sum, each with its sign."""
        pieces: Pieces = []
        for term in progress(self._ordered(expr), "setting terms"):
            negative = shapes.is_negative(term)
            size = shapes.without_sign(term) if negative else term
            body = self.factor(size, room) if size.is_Add else self.inline(size, room)
            if body.startswith("-"):
                negative, body = not negative, body[1:]
            sign = ("- " if negative else "+ ") if pieces else "-" * negative
            pieces.append(sign + body)
        return pieces

    def _ordered(self, expr: sympy.Expr) -> list[sympy.Expr]:
        """A polynomial whose roots matter starts with its highest power."""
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

    def _quotient(self, coefficient: sympy.Rational, factors: list[sympy.Expr], room: float) -> str:
        top = [f for f in factors if not shapes.is_denominator(f)]
        bottom = [sympy.Pow(f.base, -f.exp) for f in factors if shapes.is_denominator(f)]
        if abs(coefficient.p) != 1 or not top:
            top.insert(0, sympy.Integer(abs(coefficient.p)))
        if coefficient.q != 1:
            bottom.insert(0, sympy.Integer(coefficient.q))
        sign = "-" * (coefficient.p < 0)
        if not bottom:
            return sign + self._product(top, room)
        beside = [f for f in top if self._stands_beside(f, len(top))]
        top = [f for f in top if f not in beside] or [sympy.S.One]
        above, below = (
            self.inline(part[0], room) if len(part) == 1 else self._product(part, room)
            for part in (top, bottom)
        )
        after = [self._product(beside, room)] if beside else []
        dot = [r"\cdot"] if after and after[0][0].isdigit() else []
        return sign + " ".join([markup.fraction(above, below), *dot, *after])

    def _stands_beside(self, factor: sympy.Expr, company: int) -> bool:
        """Return whether a factor reads better after the fraction than on top of it."""
        if factor in self.names:
            return False
        tall = any(mark in self.whole(factor) for mark in (r"\frac", r"\begin"))
        return bool(tall or (company > 1 and factor.is_Pow and not factor.exp.is_number))

    def _product(self, factors: list[sympy.Expr], room: float) -> str:
        last = self.inline if isinstance(factors[-1], _SUMS) else self.factor
        first, *others = [*(self.factor(f, room) for f in factors[:-1]), last(factors[-1], room)]
        return " ".join([first, *(r"\cdot " * tex[0].isdigit() + tex for tex in others)])

    def factor(self, expr: sympy.Expr, room: float) -> str:
        """Set an expression as one factor of a product."""
        inner = self.inline(expr, room)
        loose = isinstance(expr, _LOOSE) and expr not in self.names and not _is_slope(expr)
        return brackets(inner) if loose or inner.startswith("-") else inner

    def _power(self, base: sympy.Expr, exponent: sympy.Expr, room: float) -> str:
        inner = self.inline(base, room)
        if exponent is sympy.S.Half:
            return rf"\sqrt{{{inner}}}"
        top, bottom = exponent.as_numer_denom()
        if bottom.is_Integer and bottom != 1:
            above = f"{self.factor(top, room)}/{digits_of(bottom.p)}"
        else:
            above = self.inline(exponent, room)
        named = base in self.names
        if isinstance(base, sympy.cos | sympy.sin) and exponent.is_Integer and not named:
            return f"{inner[:4]}^{{{above}}}{inner[4:]}"
        simple = named or base.is_Symbol or base.is_Integer or base is sympy.pi
        return markup.raised(inner if simple and inner[0] != "-" else brackets(inner), above)

    # Conditions

    def tests(self, tests: Sequence[sympy.Basic], room: float) -> Pieces:
        """Set the conditions of one case."""
        if not tests:
            return [r"\text{otherwise}"]
        parts = [part for test in tests for part in sympy.And.make_args(test)]
        if len(parts) > len(tests):
            parts.sort(key=lambda part: (sympy.count_ops(part), str(part)))
        first, *others = [self._condition(part, room) for part in parts]
        return [first, *(r"\text{ and } " + test for test in others)]

    def _condition(self, expr: sympy.Basic, room: float) -> str:
        if isinstance(expr, sympy.And | sympy.Or):
            word = rf" \text{{ {type(expr).__name__.lower()} }} "
            return brackets(word.join(self._condition(part, room) for part in expr.args))
        if not expr.is_Relational:
            return self._function(expr, room)
        if (index := shapes.parity_index(expr)) is not None:
            return self.inline(index, room) + (r" \text{ odd}" if expr.rhs else r" \text{ even}")
        if expr.rhs == 0 and expr.lhs in self.names and self.names.of[expr.lhs][0] == "-":
            expr = expr.reversed.func(-expr.lhs, 0, evaluate=False)
        left, right = (self.inline(side, room) for side in expr.args)
        return f"{left} {relation_of(expr)} {right}"

    # Matrices, roots and functions

    def _matrix(self, matrix: sympy.MatrixBase, room: float) -> str:
        """A denominator that all entries share stands in front."""
        entries = [sympy.Mul.make_args(entry) for entry in matrix if entry != 0]
        below = {sympy.Mul(*filter(shapes.is_denominator, factors)) for factors in entries}
        if len(below) == 1 and (common := below.pop()) != 1:
            rest = matrix.applyfunc(lambda entry: entry / common)
            return f"{self.inline(common, room / 2)} {self._matrix(rest, room / 2)}"
        share = room / max(matrix.cols, 1)
        cells = [[self.inline(entry, share) for entry in row] for row in matrix.tolist()]
        return markup.matrix(cells or [[]])

    def _polynomial(self, coefficients: Sequence[sympy.Expr], room: float) -> Pieces:
        """Set a polynomial by falling degree."""
        terms: list[str] = []
        for degree, c in reversed(list(enumerate(reversed(coefficients)))):
            if c == 0:
                continue
            negative = shapes.is_negative(shapes.terms_of(c)[0])
            size = -c if negative else c
            factors = [self.factor(size, room)] if size != 1 or not degree else []
            if degree:
                factors.append(self.whole(self.names.alphabet.variable**degree))
            terms.append(("- " if negative else "+ " if terms else "") + " ".join(factors))
        return terms

    def root(self, expr: sympy.Basic, room: float) -> tuple[str, Pieces] | None:
        """Return the name and the arguments that give a root of a polynomial, if this is one."""
        if isinstance(expr, PolyRoot) and not expr.index:
            return r"\operatorname{maxroot}", self._polynomial(expr.coefficients, room)
        if not isinstance(expr, sympy.CRootOf):
            return None
        f = self._polynomial(expr.poly.all_coeffs(), room)
        if PolyRoot(0, *expr.poly.all_coeffs()) == sympy.CRootOf(expr.poly, expr.index):
            return r"\operatorname{maxroot}", f
        return r"\operatorname{CRootOf}", markup.enclosed("", f, f", {expr.index}")

    def _over_roots(self, expr: Any, room: float) -> str | None:
        """Set a root of a polynomial, or a sum over its roots. Anything else gives None."""
        if root := self.root(expr, room):
            return root[0] + brackets(" ".join(root[1]))
        if isinstance(expr, sympy.RootSum):
            f = " ".join(self._polynomial(expr.poly.all_coeffs(), room))
            summand = expr.fun(self.names.alphabet.variable)
            return rf"\sum_{{{f} = 0}} {brackets(self.inline(summand, room))}"
        if isinstance(expr, NamedRootSum):
            f, function = expr.args
            return rf"\sum_{{{self.whole(f)} = 0}} {brackets(self.inline(function.expr, room))}"
        if isinstance(expr, Discriminant):
            return rf"\operatorname{{disc}} {self.names.alphabet.symbol(expr.args[0].name)}"
        return None

    def _call(self, name: str, arguments: Iterable[str]) -> str:
        is_word = len(name) > 1 and name.isascii() and name.isalpha() and name not in escape.GREEK
        head = rf"\operatorname{{{name}}}" if is_word else self.names.alphabet.page.symbol(name)
        return _FUNCTIONS.get(name, head) + brackets(", ".join(arguments))

    def _function(self, expr: Any, room: float) -> str:
        def each(arguments: Iterable[sympy.Basic]) -> list[str]:
            return [self.inline(argument, room) for argument in arguments]

        if isinstance(expr, sympy.Tuple):
            return brackets(", ".join(each(expr)))
        if type(expr).__name__ in _FENCES:
            return brackets(self.inline(expr.args[0], room), *_FENCES[type(expr).__name__])
        if isinstance(expr, sympy.binomial):
            return r"\binom{{{}}}{{{}}}".format(*each(expr.args))
        if isinstance(expr, sympy.Max):
            return self._call("Max", each(sorted(expr.args, key=lambda a: a.is_number)))
        if isinstance(expr, sympy.Function):
            return self._call(type(expr).__name__, each(expr.args))
        if isinstance(expr, sympy.Sum):
            signs = [r"\sum_{{{} = {}}}^{{{}}}".format(*each(limit)) for limit in expr.limits]
            return " ".join([*signs[::-1], self.factor(expr.function, room)])
        if _is_slope(expr):
            return self.whole(expr.expr).replace("(", "'(", 1)
        symbols = {x: self.names.alphabet.symbol(x.name) for x in expr.atoms(sympy.Symbol)}
        return str(_Others({"symbol_names": symbols}).doprint(expr))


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
