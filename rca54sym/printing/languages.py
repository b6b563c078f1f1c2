"""Expressions as plain text, Python and Mathematica, with integers of any length."""

import re
from collections.abc import Sequence
from typing import Any

import mpmath
import sympy
from flint import fmpz
from sympy.printing.precedence import PRECEDENCE
from sympy.printing.str import StrPrinter

from rca54sym import symbols
from rca54sym.numeric.isolation import DOMINANT
from rca54sym.numeric.numerics import approximate
from rca54sym.symbolic.cases import RootPair, outermost, written_out
from rca54sym.symbolic.recurrence import RecurrenceTerm
from rca54sym.symbolic.root_sum import RootSum
from rca54sym.symbolic.roots import PolyRoot
from rca54sym.symbolic.steady import cancelling_terms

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


def matrix_of(rows: Sequence[Sequence[str]], style: str) -> str:
    """Return a matrix, given the texts of its entries."""
    if style == "latex":
        body = r" \\ ".join(" & ".join(row) for row in rows)
        return rf"\begin{{pmatrix}} {body} \end{{pmatrix}}"
    left, right = "{}" if style == "mathematica" else "[]"
    text = left + ", ".join(left + ", ".join(row) + right for row in rows) + right
    return f"Matrix({text})" if style in ("text", "json") else text


class RealPart(sympy.Expr):
    """A real number whose formula passes through complex ones. sympy's `re` would take it apart."""

    is_commutative = True


class _Text(StrPrinter):
    """What `sympify` reads back."""

    STYLE = "text"

    def _print_MatrixBase(self, expr: sympy.MatrixBase) -> str:
        return matrix_of([[self._print(x) for x in row] for row in expr.tolist()], self.STYLE)

    def _print_Integer(self, expr: sympy.Integer) -> str:
        return digits_of(expr.p)

    def _print_Rational(self, expr: sympy.Rational) -> str:
        return "/".join(self._print_Integer(sympy.Integer(k)) for k in (expr.p, expr.q))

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


class _Code(_Text):
    """A language in which only the listed functions and constants have a meaning."""

    LANGUAGE = ""
    FUNCTIONS: dict[str, str] = {}
    CONSTANTS: dict[sympy.Basic, str] = {}
    AND, OR, NOT = "", "", ""

    def _print(self, expr: Any, **options: Any) -> str:
        if isinstance(expr, sympy.Basic) and expr.is_Atom and expr in self.CONSTANTS:
            return self.CONSTANTS[expr]
        if isinstance(expr, sympy.Sum):
            raise self._refusal("a sum", "a number for each index in its bounds, such as x")
        if isinstance(expr, sympy.Limit | sympy.Derivative | sympy.NumberSymbol):
            raise self._refusal(type(expr).__name__)
        return str(super()._print(expr, **options))

    def _refusal(self, what: str, needed: str = "numbers for the parameters") -> ValueError:
        return ValueError(
            f"{what} cannot be written in {self.LANGUAGE}. Give {needed}, or use another format."
        )

    def _function(self, expr: sympy.Function) -> str:
        name = type(expr).__name__
        if name not in self.FUNCTIONS:
            raise self._refusal(name)
        return self.FUNCTIONS[name]

    def _print_Relational(self, expr: sympy.Rel) -> str:
        return f"{self._print(expr.lhs)} {expr.rel_op} {self._print(expr.rhs)}"

    def _print_And(self, expr: sympy.And) -> str:
        return str(self.stringify(expr.args, self.AND, PRECEDENCE["And"]))

    def _print_Or(self, expr: sympy.Or) -> str:
        return str(self.stringify(expr.args, self.OR))

    def _print_Not(self, expr: sympy.Not) -> str:
        return f"{self.NOT}({self._print(expr.args[0])})"


class _Short(_Code):
    """Text for people: simple terms first, amplitudes before powers, and conditions in words."""

    STYLE, AND, OR, NOT = "short", " and ", " or ", "not "

    def __init__(self) -> None:
        super().__init__({"order": "none"})
        self._texts: dict[Any, str] = {}  # each part is printed once to sort it, and again to show

    def _print(self, expr: Any, **options: Any) -> str:
        if options or not isinstance(expr, sympy.Basic):
            return str(_Text._print(self, expr, **options))
        if expr not in self._texts:
            self._texts[expr] = str(_Text._print(self, expr))
        return self._texts[expr]

    def _as_ordered_terms(self, expr: sympy.Add, order: str | None = None) -> list[sympy.Expr]:
        def rank(term: sympy.Expr) -> tuple[object, ...]:
            rest = term.as_coeff_Mul()[1]
            degree = sum(k if k.is_Integer else 1 for k in rest.as_powers_dict().values())
            in_x = sum(k for x, k in rest.as_powers_dict().items() if str(x) == "x" and k.is_number)
            negative = term.could_extract_minus_sign()
            return (
                term.is_Order,
                -in_x,
                rest == 1 and negative,
                rest != 1,
                abs(degree),
                negative,
                self._print(rest),
            )

        return sorted(expr.args, key=rank)

    def _print_Add(self, expr: sympy.Add, order: str | None = None) -> str:
        q, *others = {term.as_coeff_Mul(rational=True)[0].q for term in expr.args}
        if q > 1 and not others:
            return f"({self._print(q * expr)})/{self._print(sympy.Integer(q))}"
        return str(StrPrinter._print_Add(self, expr))

    def _print_Derivative(self, expr: sympy.Derivative) -> str:
        return f"diff({self.stringify((expr.expr, *expr.variables), ', ')})"

    def _print_Mul(self, expr: sympy.Mul) -> str:
        def rank(factor: sympy.Expr) -> tuple[object, ...]:
            base, exponent = factor.as_base_exp()
            kind = base.is_Function, not exponent.is_number, base.is_Add
            return not factor.is_Rational, not factor.is_number, kind, self._print(factor)

        return super()._print_Mul(sympy.Mul(*sorted(expr.args, key=rank), evaluate=False))

    def _print_Piecewise(self, expr: sympy.Piecewise) -> str:
        rows = [f"({self._print(value)}, {_Text().doprint(test)})" for value, test in expr.args]
        return f"Piecewise({', '.join(rows)})"


_ELEMENTARY = ["exp", "log", "sin", "cos", "tan", "sinh", "cosh", "tanh", "floor", "factorial"]


class _Python(_Code):
    """Plain arithmetic. Only logarithms and the like need `import math`."""

    STYLE = "python"
    LANGUAGE, AND, OR, NOT = "Python", " and ", " or ", "not "
    FUNCTIONS = {name: f"math.{name}" for name in (*_ELEMENTARY, "acos", "asin", "atan")}
    FUNCTIONS |= {"Abs": "abs", "Max": "max", "Min": "min", "ceiling": "math.ceil"}
    FUNCTIONS |= {"binomial": "math.comb", "arg": "__import__('cmath').phase"}
    CONSTANTS = {sympy.I: "1j", sympy.pi: "math.pi", sympy.E: "math.e", sympy.nan: "math.nan"}
    CONSTANTS |= {sympy.oo: "math.inf", -sympy.oo: "-math.inf", sympy.zoo: "math.nan"}

    def _print_Integer(self, expr: sympy.Integer) -> str:
        text = digits_of(expr.p)
        return text if len(text) < _PYTHON_DIGITS else hex(expr.p)

    def _print_Rational(self, expr: sympy.Rational) -> str:
        text = super()._print_Rational(expr)
        beyond_floats = abs(abs(expr.p).bit_length() - expr.q.bit_length()) > 1000
        return f"Fraction({text.replace('/', ', ')})" if beyond_floats else text

    def _print_Pow(self, expr: sympy.Pow, rational: bool = False) -> str:
        return str(super()._print_Pow(expr, rational=True))

    def _print_Add(self, expr: sympy.Add, order: str | None = None) -> str:
        """Add a long polynomial in fractions. The last factor makes a float of it, if one came."""
        if not (found := cancelling_terms(expr)):
            return super()._print_Add(expr, order)
        variables, terms = found
        table = (f"({self._print(sympy.Integer(c))}, {powers})" for powers, c in terms.items())
        product = "*".join(f"_x[{k}]**_k[{k}]" for k in range(len(variables)))
        exactly = f"lambda *_x: sum(_c*{product} for _c, _k in [{', '.join(table)}])"
        values = self.stringify(variables, ", ")
        fractions = f"*map(__import__('fractions').Fraction, [{values}])"
        return f"({exactly})({fractions})*sum([{values}])**0"

    def _print_RealPart(self, expr: RealPart) -> str:
        return f"({self._print(expr.args[0])}).real"

    def _print_Mod(self, expr: sympy.Mod) -> str:
        return "({} % {})".format(*(self.parenthesize(arg, PRECEDENCE["Mul"]) for arg in expr.args))

    def _print_Piecewise(self, expr: sympy.Piecewise) -> str:
        parts = [
            self._print(e) + ("" if c is sympy.true else f" if {self._print(c)} else ")
            for e, c in expr.args
        ]
        return f"({''.join(parts)}{'' if expr.args[-1].cond is sympy.true else 'None'})"

    def _print_Function(self, expr: sympy.Function) -> str:
        if isinstance(expr, PolyRoot):
            return self._print_ComplexRootOf(expr)
        if isinstance(expr, RecurrenceTerm):
            return self._recurrence(*expr.args)
        return f"{self._function(expr)}({self.stringify(expr.args, ', ')})"

    _print_LatticeOp = _print_Function

    def _recurrence(self, n: sympy.Expr, weights: sympy.Tuple, first: sympy.Tuple) -> str:
        following = " + ".join(f"({self._print(c)})*_a[{k}]" for k, c in enumerate(weights))
        steps, start = f"range(int({self._print(n)}))", f"[{self.stringify(first, ', ')}]"
        step = f"lambda _a, _: [*_a[1:], {following}]"
        return f"__import__('functools').reduce({step}, {steps}, {start})[0]"

    def _print_RootSum(self, expr: RootSum) -> str:
        term = expr.as_recurrence()
        if term is None:
            raise self._refusal("this sum over roots")
        return f"({self._print(term)})"

    def _print_ComplexRootOf(self, expr: sympy.Expr) -> str:
        if expr.free_symbols and hasattr(expr, "in_radicals"):
            return self._print_RealPart(RealPart(expr.in_radicals()))
        if expr.free_symbols:
            raise ValueError(
                "Python has no way to write this root. Use --pl and --pr, or another format."
            )
        return f"({decimal(approximate(expr, {}, 70), 17, 'python')})"


class _Mathematica(_Code):
    """Wolfram Language input. An underscore would make a pattern, so p_l is written pl.

    Our own variables start with $, as no name of a symbol does.
    """

    STYLE = "mathematica"
    LANGUAGE, AND, OR, NOT = "Mathematica", " && ", " || ", "!"
    FUNCTIONS = {name: name.capitalize() for name in (*_ELEMENTARY, "ceiling", "binomial", "arg")}
    FUNCTIONS |= {name: name.capitalize() for name in ("Abs", "Max", "Min", "Mod", "re", "im")}
    FUNCTIONS |= {"acos": "ArcCos", "asin": "ArcSin", "atan": "ArcTan"}
    CONSTANTS = {sympy.pi: "Pi", sympy.E: "E", sympy.nan: "Indeterminate", sympy.true: "True"}
    CONSTANTS |= {sympy.oo: "Infinity", -sympy.oo: "-Infinity", sympy.zoo: "ComplexInfinity"}

    def doprint(self, expr: sympy.Basic) -> str:
        taken = dict.fromkeys(["C", "D", "E", "I", "N", "O", "Pi", "Gamma"], "its own constant")
        for name in sorted({x.name for x in expr.free_symbols}):
            written = self._print(sympy.Symbol(name))
            if written in taken:
                raise ValueError(
                    f"Mathematica would take the symbol {name} for {taken[written]}. Rename it."
                )
            taken[written] = name
        return str(super().doprint(expr))

    def _print_Symbol(self, expr: sympy.Symbol) -> str:
        return re.sub(r"[^\w$]|_", "", expr.name)

    def _print_Pow(self, expr: sympy.Pow, rational: bool = False) -> str:
        if expr.exp is sympy.S.Half:
            return f"Sqrt[{self._print(expr.base)}]"
        base, exponent = (self.parenthesize(arg, PRECEDENCE["Pow"]) for arg in expr.args)
        return f"{base}^{exponent}"

    def _print_Piecewise(self, expr: sympy.Piecewise) -> str:
        rows = ", ".join(f"{{{self._print(e)}, {self._print(c)}}}" for e, c in expr.args)
        otherwise = "" if expr.args[-1].cond is sympy.true else ", Indeterminate"
        return f"Piecewise[{{{rows}}}{otherwise}]"

    def _print_Function(self, expr: sympy.Function) -> str:
        if isinstance(expr, PolyRoot):
            return self._root(expr) if expr.free_symbols else self._root_near(expr)
        if isinstance(expr, RecurrenceTerm):
            return self._recurrence(*expr.args)
        return f"{self._function(expr)}[{self.stringify(expr.args, ', ')}]"

    _print_LatticeOp = _print_Function

    def _recurrence(self, n: sympy.Expr, weights: sympy.Tuple, first: sympy.Tuple) -> str:
        following = " + ".join(f"({self._print(c)})*$a[$n + {k}]" for k, c in enumerate(weights))
        equations = [f"$a[$n + {len(weights)}] == {following}"]
        equations += [f"$a[{k}] == {self._print(a)}" for k, a in enumerate(first)]
        function = f"Function[{{$a, $n}}, {{{', '.join(equations)}}}]"
        return f"DifferenceRoot[{function}][{self._print(n)}]"

    def _print_RootSum(self, expr: RootSum) -> str:
        x = sympy.Symbol(f"$x{len(expr.atoms(sympy.RootSum))}")
        f, summand = self._polynomial(expr.poly.all_coeffs()), self._print(expr.fun(x))
        return f"RootSum[{f}, Function[{x}, {summand}]]"

    def _print_ComplexRootOf(self, expr: sympy.CRootOf) -> str:
        if approximate(expr, {}, 70).imag:
            return self._root_near(expr)
        # Both languages count the real roots first, in rising order.
        return f"Root[{self._polynomial(expr.poly.all_coeffs())}, {expr.index + 1}]"

    def _root_near(self, root: sympy.Expr) -> str:
        """Pick a root by its digits, so that no order of the roots matters."""
        coefficients = root.coefficients if isinstance(root, PolyRoot) else root.poly.all_coeffs()
        digits = decimal(approximate(root, {}, 120), 30, "mathematica")
        return f"Root[{{{self._polynomial(coefficients)}, {digits}}}]"

    def _root(self, root: PolyRoot) -> str:
        """Pick the root $a by the number of roots $b before it, once the symbols have values."""
        if root.index == DOMINANT:
            tie = "Re[$b] > Re[$a] || Re[$b] == Re[$a] && Im[$b] > Im[$a]"
            before = f"Abs[$b] > Abs[$a] || Abs[$b] == Abs[$a] && ({tie})"
        else:
            before = "Re[$b] > Re[$a] || Re[$b] == Re[$a] && Im[$b] < Im[$a]"
        low, high = (f"Sum[Boole[{before}{too}], {{$b, $r}}]" for too in ("", " || $b == $a"))
        f, degree = self._polynomial(root.coefficients), len(root.coefficients) - 1
        roots = f"Table[Root[{f}, $k], {{$k, {degree}}}]"
        cases = f"Table[{{$a, {low} <= {max(root.index, 0)} < {high}}}, {{$a, $r}}]"
        return f"With[{{$r = {roots}}}, Piecewise[Evaluate[{cases}]]]"

    def _polynomial(self, coefficients: Sequence[sympy.Expr]) -> str:
        terms = [
            f"({self._print(c)})*#^{k}" if k else f"({self._print(c)})"
            for k, c in enumerate(reversed(coefficients))
        ]
        return f"{' + '.join(terms)} &"


def to_language(expr: sympy.Basic, language: str = "text") -> str:
    """Return `expr` in "text", "python" or "mathematica", or as the text of a "short" form.

    >>> p_l = sympy.Symbol("p_l")
    >>> [to_language(sympy.sqrt(p_l) / 3, name) for name in ("text", "python", "mathematica")]
    ['sqrt(p_l)/3', 'p_l**(1/2)/3', 'Sqrt[pl]/3']
    """
    printers = {"text": _Text, "short": _Short, "python": _Python, "mathematica": _Mathematica}
    if language in ("python", "mathematica") and expr.has(sympy.Order):
        raise ValueError("the O of a series has no form as code. Print it as text or as LaTeX.")
    if language == "python":
        expr = _with_real_parts(expr)
    return str(printers[language]().doprint(written_out(expr)))


def _with_real_parts(expr: sympy.Basic) -> sympy.Basic:
    """Drop the imaginary part that rounding gives to a real sum over two complex roots."""
    ours = {symbols.p_l, symbols.p_r, symbols.xi, symbols.omega, *symbols.INDICES}
    pairs = [
        pair
        for pair in outermost(expr, RootPair)
        if pair.has(sympy.I) and pair.free_symbols <= ours and pair.is_conjugate_pair()
    ]
    return expr.xreplace({pair: RealPart(pair) for pair in pairs})


def as_formula(expr: sympy.Basic) -> str:
    """Return an expression in the language of `check`."""
    if isinstance(expr, sympy.MatrixBase):
        rows = (", ".join(map(as_formula, row)) for row in expr.tolist())
        return f"[[{'], ['.join(rows)}]]"
    return to_language(expr, "short").replace("**", "^")
