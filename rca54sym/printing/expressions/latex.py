"""Expressions as LaTeX on one line, in the paper's notation and order.

Each is given some room. What does not fit has its parts replaced by names, which `layout.py` defines.
"""

from collections.abc import Iterable, Sequence
from typing import Any

import sympy

from rca54sym.printing import escape
from rca54sym.printing.boxes import Box, box, brackets, cases, fraction, join, raised, wrap
from rca54sym.printing.expressions import shapes
from rca54sym.printing.expressions.names import Names
from rca54sym.printing.languages import digits_of
from rca54sym.progress import progress
from rca54sym.symbolic.roots import PolyRoot

_CONSTANTS = {sympy.I: r"\mathrm{i}", sympy.pi: r"\pi", sympy.E: r"\exp(1)", sympy.oo: r"\infty"}
_FUNCTIONS = {name: "\\" + name.lower() for name in ("exp", "cos", "sin", "arg", "Max")}
_FUNCTIONS |= {"log": r"\ln", "acos": r"\arccos"}
_FUNCTIONS |= {"C": "C", "C_inf": r"C^{\infty}", "p_E": r"p_{\mathrm{E}}", "p_P": r"p_{\mathrm{P}}"}
_RELATIONS = {"==": "=", "!=": r"\ne", "<=": r"\le", ">=": r"\ge"}
_AMPLE = 1e9


class Setter:
    """Sets expressions that share their names."""

    def __init__(self, names: Names) -> None:
        self.names = names
        self._whole: dict[sympy.Basic, Box] = {}
        self._named: tuple[object, ...] = ()

    def whole(self, expr: sympy.Basic) -> Box:
        """Set an expression however wide it gets."""
        named = len(self.names.boxes), self.names.definitions[-1:], self.names.defining
        if named != self._named:
            self._whole, self._named = {}, named
        if expr not in self._whole:
            self._whole[expr] = self._top(expr, _AMPLE)
        return self._whole[expr]

    def inline(self, expr: sympy.Basic, room: float) -> Box:
        """Set an expression. If it is wider than `room`, it or its parts get names."""
        whole = self.whole(expr)
        telling = (
            whole.width < 6 and r"\Lambda" in whole.tex
        )  # Λ₂ᵐ + Λ₃ᵐ says more than a name would
        if whole.width <= max(room, 1.5) or telling or expr in self.names or expr.is_Symbol:
            return whole
        if expr.is_Add or expr.is_Integer or room < 8:
            return self.names.give(expr)
        return self.shrunk(expr, room)

    def shrunk(self, expr: sympy.Basic, room: float) -> Box:
        """Name ever smaller parts until the expression fits."""
        for share in (0.9, 0.7, 0.5, 0.35, 0.2, 0.1):
            with self.names.trial() as keep:
                attempt = self._top(expr, share * room)
                if attempt.width <= room:
                    keep.append(True)
                    return attempt
        if expr.is_Mul and len(expr.args) > 2:
            middle = len(expr.args) // 2
            return join(
                self.names.give(sympy.Mul(*part))
                for part in (expr.args[:middle], expr.args[middle:])
            )
        keep_whole = expr == self.names.defining or isinstance(expr, sympy.MatrixBase)
        return self._top(expr, 0.1 * room) if keep_whole else self.names.give(expr)

    def _top(self, expr: Any, room: float) -> Box:
        """Set the top of an expression, giving each of its parts `room`."""
        if expr in self.names:
            return self.names.boxes[expr]
        if isinstance(expr, sympy.MatrixBase):
            return self._matrix(expr, room)
        if expr.is_Symbol:
            return box(escape.symbol(expr.name))
        if expr.is_Integer:
            return box(digits_of(expr.p))
        if expr in _CONSTANTS:
            return box(_CONSTANTS[expr])
        if expr.is_Add:
            shared = len({term.as_coeff_Mul(rational=True)[0].q for term in expr.args}) == 1
            if shared and expr.primitive()[0].q > 1:
                content, rest = shapes.content_of(expr)
                return self._quotient(
                    sympy.Rational(1, content.q) * (1 if content > 0 else -1),
                    [rest * abs(content.p)],
                    room,
                )
            return join(self.terms(expr, room))
        if expr.is_Rational or expr.is_Mul or shapes.is_denominator(expr):
            return self._quotient(*self.factors(expr), room)
        if expr.is_Pow:
            return self._power(expr.base, expr.exp, room)
        if isinstance(expr, sympy.Piecewise):
            rows = [
                (self.inline(value, 0.6 * room), join(self.tests(tests, 0.3 * room)))
                for value, tests in shapes.cases_of(expr)
            ]
            return cases(rows)
        if expr.is_Relational or isinstance(expr, sympy.And | sympy.Or):
            return self._condition(expr, room)
        return self._function(expr, room)

    def terms(self, expr: sympy.Expr, room: float) -> list[Box]:
        """Set the terms of a sum, each with its sign."""
        pieces: list[Box] = []
        for term in progress(shapes.terms_of(expr), "setting terms"):
            negative = shapes.is_negative(term)
            size = shapes.without_sign(term) if negative else term
            body = self.factor(size, room) if size.is_Add else self.inline(size, room)
            if body.tex.startswith("-"):
                negative, body = not negative, Box(body.tex[1:], body.width - 0.8)
            sign = ("- " if negative else "+ ") if pieces else "-" * negative
            pieces.append(wrap(sign, body, "", 1.23 if pieces else 0.8 * negative))
        return pieces

    def factors(self, expr: sympy.Expr) -> tuple[sympy.Rational, list[sympy.Expr]]:
        """Return the coefficient of a product, with that of each sum in it, and its other factors."""
        coefficient, factors = shapes.factors_of(expr)
        for k, factor in enumerate(factors):
            if factor.is_Add and factor not in self.names:
                content, factors[k] = shapes.content_of(factor)
                if content < 0 and not shapes.is_negative(shapes.terms_of(factor)[0]):
                    content, factors[k] = -content, -factors[k]
                coefficient *= content
        return coefficient, factors

    def _quotient(self, coefficient: sympy.Rational, factors: list[sympy.Expr], room: float) -> Box:
        top = [f for f in factors if not shapes.is_denominator(f)]
        bottom = [sympy.Pow(f.base, -f.exp) for f in factors if shapes.is_denominator(f)]
        top = [sympy.Integer(abs(coefficient.p))] * (abs(coefficient.p) != 1 or not top) + top
        bottom = [sympy.Integer(coefficient.q)] * (coefficient.q != 1) + bottom
        if bottom:
            beside = [f for f in top if self._stands_beside(f, len(top))]
            above, below = (
                self.inline(part[0], room) if len(part) == 1 else self._product(part, room)
                for part in ([f for f in top if f not in beside] or [sympy.S.One], bottom)
            )
            body = join([fraction(above, below), *(self.factor(f, room) for f in beside)])
        else:
            body = self._product(top, room)
        return wrap("-", body, "", 0.8) if coefficient.p < 0 else body

    def _stands_beside(self, factor: sympy.Expr, company: int) -> bool:
        """Whether a factor reads better after the fraction than on top of it."""
        if factor in self.names:
            return False
        tall = any(mark in self.whole(factor).tex for mark in (r"\frac", r"\begin"))
        return bool(tall or (company > 1 and factor.is_Pow and not factor.exp.is_number))

    def _product(self, factors: list[sympy.Expr], room: float) -> Box:
        boxes = [self.factor(factor, room) for factor in factors]
        return join(
            wrap(r"\cdot ", b, "", 0.8) if k and b.tex[0].isdigit() else b
            for k, b in enumerate(boxes)
        )

    def factor(self, expr: sympy.Expr, room: float) -> Box:
        """Set an expression as one factor of a product."""
        inner = self.inline(expr, room)
        loose = (
            expr.is_Add or isinstance(expr, sympy.Piecewise | sympy.RootSum)
        ) and expr not in self.names
        return brackets(inner) if loose or inner.tex.startswith("-") else inner

    def _power(self, base: sympy.Expr, exponent: sympy.Expr, room: float) -> Box:
        inner = self.inline(base, room)
        if exponent is sympy.S.Half:
            return wrap(r"\sqrt{", inner, "}", 1.0)
        top, bottom = exponent.as_numer_denom()
        if bottom.is_Integer and bottom != 1:
            above = join([self.factor(top, room), box(digits_of(bottom.p))], "/")
        else:
            above = self.inline(exponent, room)
        if (
            isinstance(base, sympy.cos | sympy.sin)
            and exponent.is_Integer
            and base.args[0].is_Symbol
            and base not in self.names
        ):
            return Box(
                f"{inner.tex[:4]}^{{{above.tex}}}{inner.tex[4:]}", inner.width + 0.8 * above.width
            )
        simple = base in self.names or base.is_Symbol or base.is_Integer or base is sympy.pi
        return raised(inner if simple and not inner.tex.startswith("-") else brackets(inner), above)

    def tests(self, tests: list[sympy.Basic], room: float) -> list[Box]:
        """Set the conditions of one case."""
        first, *others = [self._condition(test, room) for test in tests] or [
            Box(r"\text{otherwise}", 4.2)
        ]
        return [first, *(wrap(r"\text{ and } ", test, "", 2.4) for test in others)]

    def _condition(self, expr: sympy.Basic, room: float) -> Box:
        if isinstance(expr, sympy.And | sympy.Or):
            word = type(expr).__name__.lower()
            return brackets(
                join((self._condition(part, room) for part in expr.args), rf" \text{{ {word} }} ")
            )
        if not expr.is_Relational:
            return self._function(expr, room)
        if (index := shapes.parity_index(expr)) is not None:
            return wrap(
                "", self.inline(index, room), rf" \text{{ {'odd' if expr.rhs else 'even'}}}", 2.4
            )
        if (
            expr.rhs == 0
            and expr.lhs in self.names
            and self.names.boxes[expr.lhs].tex.startswith("-")
        ):
            expr = expr.reversed.func(-expr.lhs, 0, evaluate=False)
        left, right = (self.inline(side, room) for side in expr.args)
        return join([left, Box(_RELATIONS.get(expr.rel_op, expr.rel_op), 1.34), right])

    def _matrix(self, matrix: sympy.MatrixBase, room: float) -> Box:
        below = {
            sympy.Mul(*filter(shapes.is_denominator, sympy.Mul.make_args(x)))
            for x in matrix
            if x != 0
        }
        if len(below) == 1 and (common := below.pop()) != 1:
            return join(
                [
                    self.inline(common, room / 2),
                    self._matrix(matrix.applyfunc(lambda x: x / common), room / 2),
                ]
            )
        cells = [
            [self.inline(entry, room / matrix.cols) for entry in row] for row in matrix.tolist()
        ]
        width = sum(max(cell.width for cell in column) for column in zip(*cells))
        gap = (
            r" \\[0.6ex] "
            if any(r"\frac" in cell.tex for row in cells for cell in row)
            else r" \\ "
        )
        body = gap.join(" & ".join(cell.tex for cell in row) for row in cells)
        if matrix.cols <= 10:  # amsmath's limit for bmatrix
            return Box(rf"\begin{{bmatrix}} {body} \end{{bmatrix}}", width + matrix.cols + 0.5)
        return Box(
            rf"\left[\begin{{smallmatrix}} {body} \end{{smallmatrix}}\right]",
            0.85 * width + 0.3 * matrix.cols + 1.8,
        )

    def _polynomial(self, coefficients: Sequence[sympy.Expr], room: float) -> Box:
        pieces: list[Box] = []
        for k, c in reversed(list(enumerate(reversed(coefficients)))):
            if c != 0:
                negative = shapes.is_negative(shapes.terms_of(c)[0])
                size = -c if negative else c
                factors = [self.factor(size, room)] * (size != 1 or not k) + [
                    self.whole(self.names.variable**k)
                ] * (k > 0)
                pieces.append(
                    wrap("- " if negative else "+ " if pieces else "", join(factors), "", 1.23)
                )
        return join(pieces)

    def _function(self, expr: Any, room: float) -> Box:
        def call(name: str, arguments: Iterable[Box]) -> Box:
            other = (
                rf"\operatorname{{{name}}}"
                if name.isascii() and name.isalpha()
                else escape.symbol(name)
            )
            return wrap(
                _FUNCTIONS.get(name, other),
                brackets(join(arguments, ", ")),
                "",
                0.55 * len(name) + 0.3,
            )

        if isinstance(expr, PolyRoot) and not expr.index:
            return call("maxroot", [self._polynomial(expr.coefficients, room)])
        if isinstance(expr, sympy.CRootOf):
            f = self._polynomial(expr.poly.all_coeffs(), room)
            leading = PolyRoot(0, *expr.poly.all_coeffs()) == sympy.CRootOf(expr.poly, expr.index)
            return call("maxroot", [f]) if leading else call("CRootOf", [f, box(str(expr.index))])
        if isinstance(expr, sympy.RootSum):
            f = self._polynomial(expr.poly.all_coeffs(), room)
            summand = brackets(self.inline(expr.fun(self.names.variable), room))
            return wrap(rf"\sum_{{{f.tex} = 0}} ", summand, "", 0.8 * f.width + 1.5)
        if isinstance(expr, sympy.Tuple):
            return brackets(join((self.inline(item, room) for item in expr), ", "))
        if isinstance(expr, sympy.Abs):
            return brackets(self.inline(expr.args[0], room), r"\lvert ", r"\rvert ")
        if isinstance(expr, sympy.Function | sympy.Max):
            arguments = (
                sorted(expr.args, key=lambda a: a.is_number)
                if isinstance(expr, sympy.Max)
                else expr.args
            )
            return call(
                type(expr).__name__, (self.inline(argument, room) for argument in arguments)
            )
        return box(
            sympy.latex(
                expr, symbol_names={s: escape.symbol(s.name) for s in expr.atoms(sympy.Symbol)}
            )
        )
