"""Exact roots of polynomials, and the few sympy objects of our own that stand in where radicals end.

Each of them works with `subs`, `evalf`, `lambdify` and `evaluate`.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import sympy
from flint import fmpq, fmpq_poly

from rca54sym.exact import polynomial
from rca54sym.exact.field import Field
from rca54sym.exact.kinds import Recurrence, Root
from rca54sym.exact.polynomial import Polynomial
from rca54sym.exact.tower import field_of
from rca54sym.numeric.numerics import approximate, by_value, sign

_FLOATING = "rca54sym.numeric.floating."
_STEPWISE = (
    200  # `subs` works out a RecurrenceTerm or a RootSum up to this index; `evaluate` has no limit
)


def discriminant(field: Field, quadratic: Polynomial) -> sympy.Expr:
    """Return b² − 4c for x² + bx + c, in the shorter of its two forms."""
    c, b, _ = quadratic
    root = field.to_sympy(b)
    forms = [field.to_sympy(b * b - 4 * c), root**2 - 4 * field.to_sympy(c)]
    return min(forms, key=sympy.count_ops) if field.symbolic else forms[0]


def square_root(d: sympy.Expr) -> sympy.Expr:
    """Return √d, with an explicit i if d is a negative number, since numpy would make nan of that."""
    return (
        sympy.I * sympy.sqrt(-d)
        if d.is_number and not d.has(sympy.I) and sign(d) < 0
        else sympy.sqrt(d)
    )


def roots_of(field: Field, factor: Polynomial) -> list[sympy.Expr]:
    """Return the roots of a monic irreducible polynomial. Of a quadratic's, the lower sign comes first."""
    if len(factor) == 2:
        return [field.to_sympy(-factor[0])]
    if len(factor) == 3:
        trace, gap = field.to_sympy(-factor[1]), square_root(discriminant(field, factor))
        return [(trace - gap) / 2, (trace + gap) / 2]
    coefficients = [field.to_sympy(c) for c in reversed(factor)]
    if all(c.is_Rational for c in coefficients):
        vanishing = sympy.Poly(coefficients, sympy.Symbol("x"))
        return [sympy.CRootOf(vanishing, k) for k in range(len(factor) - 1)]
    return [PolyRoot(k, *coefficients) for k in range(len(factor) - 1)]


def real_roots(f: fmpq_poly) -> list[sympy.Expr]:
    """Return the distinct real roots of a rational polynomial, exactly and in rising order."""
    field, found = Field([]), []
    for factor, _ in f.factor()[1]:
        count = sum(root.imag == 0 for root, _ in factor.complex_roots())
        found += roots_of(field, polynomial.monic(factor.coeffs()))[:count] if count else []
    return sorted(found, key=by_value({}))


class _Numeric:
    """Digits for `evalf`, and code for `lambdify`."""

    def _eval_evalf(self, prec: int) -> sympy.Expr | None:
        if self.free_symbols:  # type: ignore[attr-defined]
            return None
        return sympy.Expr._from_mpmath(approximate(self, {}, prec), prec)

    def _code(self, printer: Any) -> str:
        raise NotImplementedError

    def _pythoncode(self, printer: Any) -> str:
        return self._code(printer)

    _numpycode = _mpmathcode = _pythoncode


def _call(printer: Any, name: str, *arguments: str) -> str:
    precise = printer.printmethod == "_mpmathcode"
    return f"{printer._module_format(_FLOATING + name)}({precise}, {', '.join(arguments)})"


def _listed(printer: Any, items: Sequence[sympy.Expr]) -> str:
    return f"[{', '.join(map(printer._print, items))}]"


class PolyRoot(_Numeric, Root):
    """`PolyRoot(k, cₙ, …, c₀)` is root k of cₙxⁿ + … + c₀, counted from 0 by falling real part.

    Of a complex pair, the lower one comes first. k = −1 is the root of largest modulus.
    Unlike `CRootOf` it allows symbols in the coefficients.

    >>> a = sympy.Symbol("a")
    >>> PolyRoot(0, 1, 0, -1, -a).subs(a, 6)
    2
    """

    @classmethod
    def eval(cls, *args: sympy.Expr) -> sympy.Expr | None:
        index, coefficients = cls.polynomial(*args)
        if all(c.is_Number for c in coefficients) and (
            floats := [c._prec for c in coefficients if c.is_Float]
        ):
            return cls(*args, evaluate=False)._eval_evalf(min(floats))
        if index or not all(c.is_Rational for c in coefficients):
            return None
        f = fmpq_poly([fmpq(c.p, c.q) for c in reversed(coefficients)])
        balls = [root for root, _ in f.complex_roots()]
        top = max(balls, key=lambda root: root.real.mid())
        if top.imag == 0 and all(root is top or root.real < top.real for root in balls):
            return real_roots(f)[-1]
        return None

    def _eval_derivative(self, symbol: sympy.Symbol) -> sympy.Expr:
        rising = list(enumerate(reversed(self.coefficients)))
        slope = sum(k * c * self ** (k - 1) for k, c in rising[1:])
        return -sum(c.diff(symbol) * self**k for k, c in rising) / slope

    def _code(self, printer: Any) -> str:
        return _call(
            printer, "polynomial_root", str(self.index), _listed(printer, self.coefficients)
        )


class ComplexRootOf(_Numeric, sympy.CRootOf):
    """sympy's `CRootOf`, taught to `lambdify`."""

    __slots__ = ()

    def _code(self, printer: Any) -> str:
        return _call(
            printer, "algebraic_number", str(self.index), _listed(printer, self.poly.all_coeffs())
        )


def lambdifiable(expr: sympy.Expr) -> sympy.Expr:
    """Let `lambdify` handle the algebraic numbers in an expression that has free symbols."""
    roots = expr.atoms(sympy.CRootOf)
    if not roots or not expr.free_symbols:
        return expr
    return expr.xreplace({root: ComplexRootOf._new(root.poly, root.index) for root in roots})


def plain_roots(expr: sympy.Expr) -> sympy.Expr:
    """Undo `lambdifiable`, so that equal roots look equal."""
    return expr.xreplace(
        {root: sympy.CRootOf._new(root.poly, root.index) for root in expr.atoms(ComplexRootOf)}
    )


class RootSum(_Numeric, sympy.RootSum):
    """sympy's `RootSum`, taught to `lambdify` and to add up powers of roots of high degree quickly."""

    __slots__ = ()

    def __new__(cls, expr: sympy.Expr, func: sympy.Lambda, x: sympy.Symbol) -> sympy.Expr:
        summand = func(x)
        powers = [p.exp for p in summand.atoms(sympy.Pow) if p.base == x]
        if expr.has(sympy.nan, sympy.zoo) or summand.has(sympy.nan, sympy.zoo):
            return sympy.nan
        if summand.has(sympy.RootSum) or not all(
            k.is_Integer and 0 <= k <= _STEPWISE for k in powers
        ):
            return cls._new(sympy.PurePoly(expr, x), func, False)
        field = field_of([expr, summand])
        f, g = (field.coefficients(field(e), field.generators.index(x)) for e in (expr, summand))
        sums = polynomial.power_sums(f, len(g))
        return field.to_sympy(sum((a * b for a, b in zip(g, sums)), polynomial.ZERO))

    def _code(self, printer: Any) -> str:
        (x,) = self.fun.variables
        name = sympy.Symbol(f"root_{len(self.atoms(sympy.RootSum))}")
        function = f"lambda {name}: {printer._print(self.fun.expr.xreplace({x: name}))}"
        return _call(printer, "root_sum", function, _listed(printer, self.poly.all_coeffs()))


class RecurrenceTerm(_Numeric, Recurrence):
    """`RecurrenceTerm(n, (c₀, …), (a₀, …))` is aₙ, where a_{k+d} = c₀a_k + … + c_{d−1}a_{k+d−1}.

    >>> RecurrenceTerm(10, (1, 1), (0, 1))
    55
    """

    @classmethod
    def eval(cls, n: sympy.Expr, weights: sympy.Tuple, initial: sympy.Tuple) -> sympy.Expr | None:
        if not (n.is_Integer and 0 <= n <= _STEPWISE and all(c.is_number for c in weights)):
            return None
        terms = list(initial)
        for _ in range(n):
            terms = [*terms[1:], sympy.expand(sum(c * a for c, a in zip(weights, terms)))]
        return terms[0]

    def _eval_is_commutative(self) -> bool:
        return True

    def _code(self, printer: Any) -> str:
        n, weights, initial = self.args
        return _call(
            printer,
            "recurrence_term",
            printer._print(n),
            _listed(printer, weights),
            _listed(printer, initial),
        )
