"""`RootSum`: a sum over the roots of a polynomial whose coefficients may hold symbols.

sympy's own class is slow to add up powers of roots, and differentiates as if the roots stood still.
"""

from typing import Any

import sympy

from rca54sym.exact import polynomial
from rca54sym.exact.polynomial import ONE, ZERO, Polynomial
from rca54sym.exact.tower import field_of
from rca54sym.symbolic.contract import Exact, Printer, call, imported, listed, no_series
from rca54sym.symbolic.free import fraction_in, tidy
from rca54sym.symbolic.recurrence import STEPWISE, RecurrenceTerm


class RootSum(Exact, sympy.RootSum):
    """`RootSum(f, Lambda(x, g), x)` is the sum of g(x) over the roots x of f, with multiplicity.

    >>> x, a = sympy.symbols("x a")
    >>> RootSum(x**3 - a * x - 1, sympy.Lambda(x, x**2), x)
    2*a
    """

    __slots__ = ("_content",)

    def __new__(cls, f: sympy.Expr, function: sympy.Lambda, x: sympy.Symbol) -> sympy.Expr:
        # `cse` lifts every repeated part out of an expression, even one with a bound variable.
        # So no two polynomials or summands share a variable, equality ignores its name, and each
        # power of it stands once.
        unknown, root = sympy.Dummy("x"), sympy.Dummy("x")
        summand = function(root)
        if any(e.has(sympy.nan, sympy.zoo) and not e.has(sympy.Piecewise) for e in (f, summand)):
            return sympy.nan
        if not _long_powers(summand, root) and summand.is_rational_function(root):
            return _sum_of_fraction(f.xreplace({x: root}), summand, root)
        coefficients = _coefficients(f, x)
        plain = all(c.is_Rational for c in coefficients)  # in the domain EX nothing is expanded
        poly = sympy.PurePoly.from_list(coefficients, unknown, domain="QQ" if plain else "EX")
        built = cls._new(poly, sympy.Lambda(root, summand), False)
        built._args = (poly.as_expr(), built.fun, unknown)
        nameless = sympy.Symbol(f"<root {len(summand.atoms(sympy.RootSum))}>")
        built._content = (sympy.Tuple(*poly.all_coeffs()), summand.xreplace({root: nameless}))
        return built

    @property
    def args(self) -> tuple[sympy.Basic, ...]:
        return self._args

    def _hashable_content(self) -> tuple[sympy.Basic, ...]:
        return self._content

    @property
    def free_symbols(self) -> set[sympy.Symbol]:
        return self._content[0].free_symbols | self.fun.free_symbols

    @property
    def is_number(self) -> bool:
        return not self.free_symbols

    def doit(self, **hints: Any) -> sympy.Expr:
        """Leave the sum as it is: Cardano's radicals would be 0/0 at some values of the symbols."""
        return self

    def as_recurrence(self) -> sympy.Expr | None:
        """Return Σ xⁿ h(x) as a `RecurrenceTerm`, or None if the summand has no such form."""
        (x,), summand = self.fun.variables, self.fun.expr
        powers = sorted(_long_powers(summand, x), key=lambda power: power.exp.as_coeff_Add()[0])
        if not powers or not all((p.exp - powers[0].exp).is_Integer for p in powers):
            return None
        n, power = powers[0].exp, sympy.Dummy("power")
        h = tidy(summand.xreplace({p: power * x ** (p.exp - n) for p in powers}) / power)
        if h.has(power) or not h.is_rational_function(x):
            return None
        lead, *lower = self.poly.all_coeffs()
        weights = [tidy(-c / lead) for c in reversed(lower)]
        f = self.args[0].xreplace({self.args[2]: x})
        first = [_sum_of_fraction(f, x**k * h, x) for k in range(len(weights))]
        return RecurrenceTerm(n, sympy.Tuple(*weights), sympy.Tuple(*first))

    def _sympyrepr(self, printer: Printer) -> str:
        x = sympy.Symbol(f"<root {len(self.atoms(sympy.RootSum))}>")  # `sympify` garbles a Dummy
        arguments = self.args[0].xreplace({self.args[2]: x}), sympy.Lambda(x, self.fun(x)), x
        return f"{imported(RootSum)}({', '.join(map(printer._print, arguments))})"

    def _code(self, printer: Printer) -> str:
        if (term := self.as_recurrence()) is not None:
            return f"({printer._print(term)})"
        (x,) = self.fun.variables
        taken = {symbol.name for symbol in self.free_symbols}
        name = next(y for y in sympy.numbered_symbols("root_") if y.name not in taken)
        function = f"lambda {name}: {printer._print(self.fun.expr.xreplace({x: name}))}"
        return call(printer, "root_sum", function, listed(printer, self.poly.all_coeffs()))

    def _eval_derivative(self, symbol: sympy.Symbol) -> sympy.Expr:
        """Differentiate the recurrence, which has no pole where roots meet, or else each root."""
        (x,), summand = self.fun.variables, self.fun.expr
        f = self.args[0].xreplace({self.args[2]: x})
        if symbol not in f.free_symbols:
            return RootSum(f, sympy.Lambda(x, summand.diff(symbol)), x)
        in_index = any(symbol in power.exp.free_symbols for power in _long_powers(summand, x))
        if not in_index and (term := self.as_recurrence()) is not None:
            return term.diff(symbol)
        motion = -f.diff(symbol) / f.diff(x)
        return RootSum(f, sympy.Lambda(x, summand.diff(symbol) + summand.diff(x) * motion), x)

    def _eval_nseries(self, x: sympy.Symbol, n: int, logx: Any, cdir: Any = 0) -> sympy.Expr:
        term = self.as_recurrence()
        if term is None:
            raise no_series(self, "its summand is not a power of the root times a fraction")
        return term.nseries(x, n=n, logx=logx, cdir=cdir)


def _coefficients(f: sympy.Expr, x: sympy.Symbol) -> list[sympy.Expr]:
    """Return those of the polynomial f, highest first, as they are written if that can be."""
    found: dict[int, sympy.Expr] = {}
    for term in sympy.Add.make_args(f):
        c, power = term.as_independent(x, as_Add=False)
        base, k = (x, sympy.S.Zero) if power == 1 else power.as_base_exp()
        if base != x or not k.is_Integer or k < 0:
            return list(sympy.Poly(f, x).all_coeffs())
        found[int(k)] = found.get(int(k), 0) + c
    return [found.get(k, sympy.S.Zero) for k in range(max(found), -1, -1)]


def _long_powers(summand: sympy.Expr, x: sympy.Symbol) -> list[sympy.Expr]:
    """Return the powers of x whose exponents are symbolic, or too large to work out."""
    return [
        power
        for power in summand.atoms(sympy.Pow)
        if power.base == x and not (power.exp.is_Integer and abs(power.exp) <= STEPWISE)
    ]


def _sum_of_fraction(f: sympy.Expr, summand: sympy.Expr, x: sympy.Symbol) -> sympy.Expr:
    """Return the sum of a rational function over the roots of f, by Newton's power sums."""
    field = field_of([f, summand, x])
    modulus = fraction_in(field, field(f), x)[0]
    top, bottom = fraction_in(field, field(summand), x)
    inverse = _inverse_modulo(bottom, modulus)
    if inverse is None:
        return sympy.nan  # the summand has a pole at a root
    g = polynomial.multiply(top, inverse)
    sums = polynomial.power_sums(modulus, len(g))
    return field.to_sympy(sum((a * b for a, b in zip(g, sums)), ZERO))


def _inverse_modulo(g: Polynomial, f: Polynomial) -> Polynomial | None:
    """Return u with u·g = 1 at the roots of f, by Euclid's algorithm, or None if there is none."""
    u_of_f: Polynomial = []
    u_of_g = [ONE]
    while len(g) > 1:
        quotient, remainder = polynomial.divide(f, g)
        f, g = g, remainder
        u_of_f, u_of_g = u_of_g, polynomial.add(u_of_f, polynomial.multiply(quotient, u_of_g), -ONE)
    return [c / g[0] for c in u_of_g] if g else None
