"""sympy's own sums and logarithms, made to keep their digits in floating point.

Each class has sympy's name, and equals sympy's object with the same arguments. Only `lambdify`,
and `subs` with a float, can tell them apart.
"""

from math import lcm

import sympy
from sympy.core.evalf import evalf_table
from sympy.printing.pycode import MpmathPrinter

from rca54sym.symbolic.contract import Printer, call, listed

Monomials = dict[tuple[int, ...], int]
"""A polynomial: the whole coefficient of each tuple of exponents."""

_LARGE = 10**6  # coefficients that add up to this can cancel six of a float's sixteen digits
_FEW, _MANY = 20, 500  # terms; Python cannot compile a sum of a few thousand


def cancelling_terms(total: sympy.Add) -> tuple[list[sympy.Expr], Monomials] | None:
    """Return the variables and the terms of a polynomial that is too long for floats, else None."""
    if len(total.args) < _FEW:
        return None
    rows = [term.as_coeff_Mul() for term in total.args]
    if not all(c.is_Rational for c, _ in rows):
        return None
    if len(rows) < _MANY and sum(abs(c.p) // c.q for c, _ in rows) < _LARGE:
        return None
    powers = [
        dict(_as_power(factor) for factor in sympy.Mul.make_args(rest) if factor != 1)
        for _, rest in rows
    ]
    variables = sorted({base for row in powers for base in row}, key=sympy.default_sort_key)
    is_polynomial = all(k.is_Integer and k > 0 for row in powers for k in row.values())
    if not (is_polynomial and all(base.free_symbols for base in variables)):
        return None
    exponents = [tuple(int(row.get(base, 0)) for base in variables) for row in powers]
    denominator = lcm(*(c.q for c, _ in rows))
    if denominator > 1:  # its inverse is one more factor of each term
        variables = [sympy.Rational(1, denominator), *variables]
        exponents = [(1, *key) for key in exponents]
    return variables, {key: c.p * (denominator // c.q) for key, (c, _) in zip(exponents, rows)}


def _as_power(factor: sympy.Expr) -> tuple[sympy.Expr, sympy.Expr]:
    base, k = factor.args if factor.is_Pow else (factor, sympy.S.One)
    return (1 / base, -k) if k.is_negative else (base, k)


class Add(sympy.Add):
    """A long polynomial whose terms cancel. Floats go into it as the fractions that they are."""

    __slots__ = ()
    __hash__ = sympy.Add.__hash__
    func = sympy.Add

    def __eq__(self, other: object) -> bool:
        return isinstance(other, sympy.Add) and self.args == other.args

    def _eval_subs(self, old: sympy.Basic, new: sympy.Basic) -> sympy.Expr:
        plain = sympy.Add._from_args(self.args)
        if not (old.is_Symbol and new.is_Float):
            return steady(plain._subs(old, new))
        value = plain._subs(old, sympy.Rational(new))
        return sympy.Float(value, precision=new._prec) if value.is_Rational else steady(value)

    def _pythoncode(self, printer: Printer) -> str:
        found = cancelling_terms(self)
        if found is None:
            return str(printer._print_Add(self))
        variables, terms = found
        table = ", ".join(f"{key}: {c:#x}" for key, c in terms.items())
        return call(printer, "long_polynomial", f"{{{table}}}", *_in_mpmath(printer, variables))

    _numpycode = _mpmathcode = _pythoncode


def steady(expr: sympy.Expr) -> sympy.Expr:
    """Return an equal expression, whose long polynomial factors keep their digits."""
    if expr.is_Mul and any(factor.is_Add for factor in expr.args):
        return sympy.Mul._from_args(tuple(map(steady, expr.args)))
    return Add._from_args(expr.args) if expr.is_Add and cancelling_terms(expr) else expr


class log(sympy.log):  # noqa: N801
    """A logarithm of a number that may lie beyond the range of floats, or be made of such."""

    __hash__ = sympy.log.__hash__

    def __eq__(self, other: object) -> bool:
        return isinstance(other, sympy.log) and self.args == other.args

    def _pythoncode(self, printer: Printer) -> str:
        """Write it twice: in floats, and in mpmath for where those overflow."""
        plain = f"lambda: {printer._print_log(self)}"
        return call(printer, "without_overflow", plain, *_in_mpmath(printer, self))

    _numpycode = _pythoncode


def _in_mpmath(printer: Printer, parts: sympy.Expr | list[sympy.Expr]) -> tuple[str, str]:
    """Return the code of a function for mpmath, and the code of its arguments."""
    whole = sympy.Tuple(*parts) if isinstance(parts, list) else parts
    free = sorted(whole.free_symbols, key=str)
    names = {x: sympy.Symbol(f"v{k}") for k, x in enumerate(free)}
    code = MpmathPrinter({"fully_qualified_modules": True}).doprint(whole.xreplace(names))
    arguments = ", ".join(["mpmath", "rca54sym", *map(str, names.values())])
    return f"lambda {arguments}: {code}", listed(printer, free)


# sympy finds by the class how to keep track of the digits in `evalf`.
evalf_table[Add], evalf_table[log] = evalf_table[sympy.Add], evalf_table[sympy.log]
