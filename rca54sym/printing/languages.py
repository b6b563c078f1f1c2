"""Expressions as plain text, Python and Mathematica, with integers of any length."""

import re
from typing import Any

import mpmath
import sympy
from flint import fmpz
from sympy.printing.precedence import PRECEDENCE
from sympy.printing.str import StrPrinter

from rca54sym.numeric.numerics import approximate
from rca54sym.symbolic.roots import PolyRoot

_PYTHON_DIGITS = 4000  # Python refuses decimal literals of more than 4,300 digits


def digits_of(number: int) -> str:
    """Return an integer in decimal. `str` is slow for long ones, and refuses past 4,300 digits."""
    return str(fmpz(number))


def decimal(value: Any, digits: int, style: str = "text") -> str:
    """Return an mpmath number rounded to `digits` significant digits."""

    def real(x: Any) -> str:
        mantissa, _, exponent = mpmath.libmp.to_str(x._mpf_, digits, strip_zeros=not x).partition(
            "e"
        )
        mantissa = mantissa.rstrip(".") if digits == 1 or not exponent else mantissa
        power = {"latex": r" \times 10^{{{}}}", "mathematica": "*^{}"}.get(style, "e{}")
        return mantissa + (power.format(exponent.lstrip("+")) if exponent else "")

    if not value.imag:
        return real(value.real)
    imaginary = real(value.imag) + {"latex": r"\,\mathrm{i}", "python": "j"}.get(style, "*I")
    return f"{real(value.real)} {'- ' + imaginary[1:] if value.imag < 0 else '+ ' + imaginary}"


class _Text(StrPrinter):
    """What `sympify` reads back."""

    def _print_Integer(self, expr: sympy.Integer) -> str:
        return digits_of(expr.p)

    def _print_Rational(self, expr: sympy.Rational) -> str:
        return f"{self._print_Integer(sympy.Integer(expr.p))}/{self._print_Integer(sympy.Integer(expr.q))}"

    def _print_Add(self, expr: sympy.Add, order: str | None = None) -> str:
        return str(super()._print_Add(expr, order="none" if len(expr.args) > 2000 else order))

    def _print_Mul(self, expr: sympy.Mul) -> str:
        coefficient, rest = expr.as_coeff_Mul()
        if rest.is_Add and coefficient.is_Rational and coefficient.p == 1:
            return f"({self._print(rest)})/{self._print(sympy.Integer(coefficient.q))}"
        return str(super()._print_Mul(expr))

    def _print_Function(self, expr: sympy.Function) -> str:
        if isinstance(expr, PolyRoot):
            return f"PolyRoot({expr.index}, {self.stringify(expr.coefficients, ', ')})"
        return str(super()._print_Function(expr))


class _Python(_Text):
    """Plain arithmetic. Only logarithms and the like need `import math`."""

    _NAMES = {"Abs": "abs", "Max": "max", "Min": "min"}

    def _print_Integer(self, expr: sympy.Integer) -> str:
        text = digits_of(expr.p)
        return text if len(text) < _PYTHON_DIGITS else hex(expr.p)

    def _print_Rational(self, expr: sympy.Rational) -> str:
        text = super()._print_Rational(expr)
        beyond_floats = abs(abs(expr.p).bit_length() - expr.q.bit_length()) > 1000
        return f"Fraction({text.replace('/', ', ')})" if beyond_floats else text

    def _print_ImaginaryUnit(self, expr: sympy.Expr) -> str:
        return "1j"

    def _print_Pi(self, expr: sympy.Expr) -> str:
        return "math.pi"

    def _print_Exp1(self, expr: sympy.Expr) -> str:
        return "math.e"

    def _print_Pow(self, expr: sympy.Pow, rational: bool = False) -> str:
        return str(super()._print_Pow(expr, rational=True))

    def _print_Mod(self, expr: sympy.Mod) -> str:
        return "({} % {})".format(*(self.parenthesize(arg, PRECEDENCE["Mul"]) for arg in expr.args))

    def _print_Relational(self, expr: sympy.Rel) -> str:
        return f"{self._print(expr.lhs)} {expr.rel_op} {self._print(expr.rhs)}"

    def _print_And(self, expr: sympy.And) -> str:
        return str(self.stringify(expr.args, " and "))

    def _print_Piecewise(self, expr: sympy.Piecewise) -> str:
        parts = [
            self._print(e) + ("" if c is sympy.true else f" if {self._print(c)} else ")
            for e, c in expr.args
        ]
        return f"({''.join(parts)}{'' if expr.args[-1].cond is sympy.true else 'None'})"

    def _print_Function(self, expr: sympy.Function) -> str:
        if isinstance(expr, PolyRoot):
            return self._print_ComplexRootOf(expr)
        name = type(expr).__name__
        return f"{self._NAMES.get(name, 'math.' + name)}({self.stringify(expr.args, ', ')})"

    _print_LatticeOp = _print_Function

    def _print_ComplexRootOf(self, expr: sympy.Expr) -> str:
        if expr.free_symbols:
            raise ValueError(
                "Python has no way to write this root. Use --pl and --pr, or another format."
            )
        return f"({decimal(approximate(expr, {}, 70), 17, 'python')})"


class _Mathematica(_Text):
    """Wolfram Language input. An underscore would make a pattern, so p_l is written pl."""

    _NAMES = {"acos": "ArcCos"}

    def _print_Symbol(self, expr: sympy.Symbol) -> str:
        return re.sub(r"[\W_]", "", expr.name)

    def _print_Pi(self, expr: sympy.Expr) -> str:
        return "Pi"

    def _print_BooleanTrue(self, expr: sympy.Basic) -> str:
        return "True"

    def _print_Pow(self, expr: sympy.Pow, rational: bool = False) -> str:
        if expr.exp is sympy.S.Half:
            return f"Sqrt[{self._print(expr.base)}]"
        base, exponent = (self.parenthesize(arg, PRECEDENCE["Pow"]) for arg in expr.args)
        return f"{base}^{exponent}"

    _print_Relational = _Python._print_Relational

    def _print_And(self, expr: sympy.And) -> str:
        return str(self.stringify(expr.args, " && "))

    def _print_Piecewise(self, expr: sympy.Piecewise) -> str:
        return (
            "Piecewise[{"
            + ", ".join(f"{{{self._print(e)}, {self._print(c)}}}" for e, c in expr.args)
            + "}]"
        )

    def _print_Function(self, expr: sympy.Function) -> str:
        if isinstance(expr, PolyRoot):
            return f"Max[Re[SolveValues[{self._in_x(expr.coefficients, 'x')} == 0, x]]]"
        name = type(expr).__name__
        return f"{self._NAMES.get(name, name.capitalize())}[{self.stringify(expr.args, ', ')}]"

    _print_LatticeOp = _print_Function

    def _print_ComplexRootOf(self, expr: sympy.CRootOf) -> str:
        f = self._in_x(expr.poly.all_coeffs(), "#")
        if expr.is_real:
            return f"Root[{f} &, {expr.index + 1}]"
        return f"Root[{{{f} &, {decimal(approximate(expr, {}, 70), 17, 'mathematica')}}}]"

    def _in_x(self, coefficients: Any, x: str) -> str:
        return " + ".join(
            f"({self._print(c)})*{x}^{k}" if k else f"({self._print(c)})"
            for k, c in enumerate(reversed(coefficients))
        )


def to_language(expr: sympy.Basic, language: str = "text") -> str:
    """Return `expr` in "text", "python" or "mathematica".

    >>> p_l = sympy.Symbol("p_l")
    >>> [to_language(sympy.sqrt(p_l) / 3, name) for name in ("text", "python", "mathematica")]
    ['sqrt(p_l)/3', 'p_l**(1/2)/3', 'Sqrt[pl]/3']
    """
    return str(
        {"text": _Text, "python": _Python, "mathematica": _Mathematica}[language]().doprint(expr)
    )
