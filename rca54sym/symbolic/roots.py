"""Exact roots of polynomials: in radicals up to degree two, and as objects of their own beyond."""

from __future__ import annotations

from typing import Any

import sympy
from flint import acb, fmpq, fmpq_poly

from rca54sym import limits
from rca54sym.exact import polynomial
from rca54sym.exact.field import Field
from rca54sym.exact.kinds import Root
from rca54sym.exact.polynomial import ZERO, Polynomial
from rca54sym.numeric.isolation import DOMINANT
from rca54sym.numeric.numerics import approximate, by_value, sign
from rca54sym.symbolic.contract import Exact, Printer, call, listed, no_series, taylor_coefficients
from rca54sym.symbolic.free import free_field
from rca54sym.symbolic.ranged import bare
from rca54sym.symbolic.recurrence import RecurrenceTerm as RecurrenceTerm
from rca54sym.symbolic.root_sum import RootSum as RootSum

_BITS, _TIE = 60, 1e-12  # a series is refused if two roots come this close to a tie


def discriminant(field: Field, quadratic: Polynomial) -> sympy.Expr:
    """Return b² − 4c for x² + bx + c, in the shorter of its two forms."""
    c, b, _ = quadratic
    root = field.to_sympy(b)
    forms = [field.to_sympy(b * b - 4 * c), root**2 - 4 * field.to_sympy(c)]
    return min(forms, key=sympy.count_ops) if field.symbolic else forms[0]


def square_root(d: sympy.Expr) -> sympy.Expr:
    """Return √d, with an explicit i if d is a negative number, of which numpy would make nan."""
    if d.is_Rational:  # sympy looks for its square factors, and cannot be interrupted
        limits.require(
            max(abs(d.p), d.q).bit_length(),
            limits.DISCRIMINANT_BITS,
            "The number of bits under a square root",
            "Leave the parameters as symbols, and give their values to `evaluate`.",
        )
    return (
        sympy.I * sympy.sqrt(-d)
        if d.is_number and not d.has(sympy.I) and sign(d) < 0
        else sympy.sqrt(d)
    )


def roots_of(field: Field, factor: Polynomial) -> list[sympy.Expr]:
    """Return the roots of a monic irreducible polynomial. Of a quadratic's, −√d comes first."""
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
        count = sum(root.imag == 0 for root in balls_of(factor))
        found += roots_of(field, polynomial.monic([*factor.coeffs()]))[:count] if count else []
    return sorted(found, key=by_value({}))


def balls_of(f: Any) -> list[acb]:
    """Enclose each distinct root. A real one has the imaginary part zero exactly."""
    return [root for root, _ in f.complex_roots()]


class PolyRoot(Exact, Root):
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
        balls = balls_of(f)
        top = max(balls, key=lambda root: root.real.mid())
        if top.imag == 0 and all(root is top or root.real < top.real for root in balls):
            return real_roots(f)[-1]
        return None

    def _eval_derivative(self, symbol: sympy.Symbol) -> sympy.Expr:
        rising = list(enumerate(reversed(self.coefficients)))
        slope = sum(k * c * self ** (k - 1) for k, c in rising[1:])
        return -sum(c.diff(symbol) * self**k for k, c in rising) / slope

    def _eval_nseries(self, x: sympy.Symbol, n: int, logx: Any, cdir: Any = 0) -> sympy.Expr:
        """Solve f(r₀ + r₁x + …) = 0 order by order. Each rₖ enters linearly, times f′(r₀)."""
        count = max(int(sympy.ceiling(n)), 1)
        rows = [taylor_coefficients(c, x, count) for c in self.coefficients]
        series = [row for row in rows if row is not None]
        if len(series) < len(rows) or series[0][0] == 0:
            raise no_series(self, "its polynomial has no power series there, or drops in degree")
        at_zero = [row[0] for row in series]
        if not _stands_alone(self.index, at_zero):
            raise no_series(self, "another root meets it or ties with it at that point")
        start = self.subs(x, 0)
        if start.has(sympy.nan, sympy.zoo):
            start = PolyRoot(self.index, *at_zero)
        field = free_field([start, *(c for row in series for c in row)])
        f = [[field(c) for c in row] for row in series]
        root = [field(start)]
        slope = polynomial.value(polynomial.derivative([row[0] for row in f[::-1]]), root[0])
        for order in range(1, count):
            residue: Polynomial = []
            for row in f:
                residue = polynomial.add(polynomial.multiply(residue, root)[: order + 1], row)
            root.append(-residue[order] / slope if len(residue) > order else ZERO)
        terms = (field.to_sympy(c) * x**k for k, c in enumerate(root))
        return sympy.Add(*terms) + sympy.Order(x**count, x)

    def _code(self, printer: Printer) -> str:
        return call(printer, "polynomial_root", str(self.index), listed(printer, self.coefficients))


def _stands_alone(index: int, coefficients: list[sympy.Expr]) -> bool:
    """Whether a root keeps its number when the coefficients change a little.

    Symbols get typical values. Where that root meets another after all, its series has a pole.
    """
    symbols = sorted(sympy.Tuple(*coefficients).free_symbols, key=str)
    typical = {x: sympy.Rational(2, 7 + 4 * k) for k, x in enumerate(symbols)}
    chosen, *roots = (
        approximate(PolyRoot(k, *coefficients, evaluate=False), typical, _BITS)
        for k in (index, *range(len(coefficients) - 1))
    )
    rank = abs if index == DOMINANT else lambda root: root.real
    rivals = [root for root in roots if abs(rank(root) - rank(chosen)) <= abs(chosen) * _TIE]
    return len(rivals) == (2 if chosen.imag else 1)


class ComplexRootOf(Exact, sympy.CRootOf):
    """sympy's `CRootOf`, taught to `lambdify`."""

    __slots__ = ()

    def _code(self, printer: Printer) -> str:
        coefficients = listed(printer, self.poly.all_coeffs())
        return call(printer, "algebraic_number", str(self.index), coefficients)


def lambdifiable(expr: sympy.Expr) -> sympy.Expr:
    """Let `lambdify` handle the algebraic numbers in an expression that has free symbols."""
    roots = expr.atoms(sympy.CRootOf)
    if not roots or not expr.free_symbols:
        return expr
    return expr.xreplace({root: ComplexRootOf._new(root.poly, root.index) for root in roots})


def plain_roots(expr: sympy.Expr) -> sympy.Expr:
    """Undo `lambdifiable`, so that equal roots look equal, and leave out ranges."""
    return bare(expr).xreplace(
        {root: sympy.CRootOf._new(root.poly, root.index) for root in expr.atoms(ComplexRootOf)}
    )
