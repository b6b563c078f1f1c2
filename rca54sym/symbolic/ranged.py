"""A closed form that knows where it holds.

A formula such as A·Λᵐ has a value at every m, but it is the quantity only at m = 0, 1, 2, ….
`Ranged` carries that with it. It prints as the formula, and has no value anywhere else.
"""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

import sympy
from sympy.core.evalf import evalf, evalf_table
from sympy.printing.precedence import precedence

from rca54sym import limits
from rca54sym.errors import Undefined
from rca54sym.numeric.balls import Enclosed
from rca54sym.numeric.intervals import Enclosure, Shortcut, difference
from rca54sym.symbolic.contract import (
    Printed,
    Printer,
    by_powers,
    call,
    case_derivative,
    case_series,
    imported,
    no_series,
)

Mapped = Callable[[sympy.Expr], sympy.Expr]
_LONG_EXPONENT = 1000


class Carrier(Shortcut, Printed, sympy.Expr):
    """A formula, and in the further arguments something that is known of it. Only it is printed."""

    is_commutative = True

    @property
    def formula(self) -> sympy.Expr:
        return self.args[0]

    @property
    def precedence(self) -> int:
        return int(precedence(self.formula))

    def _shown(self) -> sympy.Expr:
        return self.formula

    def _repr_latex_(self) -> Any:
        return self.formula._repr_latex_()

    def _sympyrepr(self, printer: Printer) -> str:
        return f"{imported(type(self))}({', '.join(map(printer._print, self.args))})"


class Ranged(Carrier):
    """`Ranged(formula, i, j, …)` is the formula where i, j, … are whole numbers from 0 on.

    >>> m = sympy.Symbol("m")
    >>> halves = Ranged(2**-m, m)
    >>> halves, halves.subs(m, 3), halves.subs(m, -1), halves.subs(m, 0.5)
    (2**(-m), 1/8, nan, nan)
    """

    def __new__(cls, formula: sympy.Expr, *indices: sympy.Expr) -> sympy.Expr:
        if formula is sympy.nan or any(map(_is_outside, indices)):
            return sympy.nan
        still_open = [index for index in dict.fromkeys(indices) if not index.is_Number]
        return sympy.Expr.__new__(cls, formula, *still_open) if still_open else formula

    @property
    def indices(self) -> tuple[sympy.Expr, ...]:
        return self.args[1:]

    # Values

    def _eval_subs(self, old: sympy.Basic, new: sympy.Basic) -> sympy.Expr:
        return self._changed(lambda part: part._subs(old, new))

    def _xreplace(self, rule: Mapping[sympy.Basic, Any]) -> tuple[sympy.Expr, bool]:
        if self in rule:
            return rule[self], True
        found = self._changed(lambda part: sympy.sympify(part.xreplace(rule), strict=True))
        return found, found is not self

    def _changed(self, change: Mapped) -> sympy.Expr:
        """Put values in, unless sympy would then set out to write a power that is far too long."""
        indices = [change(index) for index in self.indices]
        if any(map(_is_outside, indices)):
            return sympy.nan
        exponents = {power: change(power.exp) for power in self.formula.atoms(sympy.Pow)}
        long = {p: k for p, k in exponents.items() if k.is_Rational and abs(k) > _LONG_EXPONENT}
        for power, exponent in long.items():
            require_room_for_power(change(power.base), exponent)
        formula = change(self.formula)
        if formula is self.formula and tuple(indices) == self.indices:
            return self
        if long and formula.free_symbols and all(index.is_Number for index in indices):
            return sympy.Expr.__new__(type(self), formula, *indices)  # the bases are still to come
        return self.func(formula, *indices)

    def enclosed(self, enclose: Enclosure) -> Enclosed:
        for index in self.indices:
            fraction = difference(index, sympy.floor(index, evaluate=False))
            if enclose.sign(index) < 0 or enclose.sign(fraction):
                raise Undefined(OUTSIDE)
        return enclose(self.formula)

    def _eval_evalf(self, prec: int) -> sympy.Expr:
        return self.func(self.formula._evalf(prec), *self.indices)

    def _pythoncode(self, printer: Printer) -> str:
        tests = [f"(({i}) >= 0) & (({i}) % 1 == 0)" for i in map(printer._print, self.indices)]
        case = f"lambda: {printer._print(self.formula)}, lambda: {' & '.join(tests)}"
        return call(printer, "cases", f"[({case})]")

    _numpycode = _mpmathcode = _pythoncode

    # Algebra. To be rewritten or compared, the formula has to come out.

    def doit(self, **hints: Any) -> sympy.Expr:
        """In a sum, sympy tells the index of its range, so the formula comes out if that fits."""
        formula = self.formula.doit(**hints)
        fits = all(index.is_extended_nonnegative for index in self.indices)
        return formula if fits else self.func(formula, *self.indices)

    def _eval_expand_basic(self, **hints: Any) -> sympy.Expr:
        may_leave = any(i.is_integer and not i.is_nonnegative for i in self.indices)
        return self if may_leave else self.formula

    def _eval_simplify(self, **options: Any) -> sympy.Expr:
        return within(self._eval_expand_basic(), lambda part: sympy.simplify(part, **options))

    def _eval_derivative(self, x: sympy.Symbol) -> sympy.Expr:
        slope = case_derivative(self.formula, x)
        return slope if slope == 0 else self.func(slope, *self.indices)

    def _eval_nseries(self, x: sympy.Symbol, n: int, logx: Any, cdir: Any = 0) -> sympy.Expr:
        series = case_series(self._near(x, sympy.S.Zero), x, n, logx, cdir)
        return self._termwise(series.removeO(), x) + (series.getO() or 0)

    def _eval_as_leading_term(self, x: sympy.Symbol, logx: Any, cdir: Any) -> sympy.Expr:
        leading = self._near(x, sympy.S.Zero).as_leading_term(x, logx=logx, cdir=cdir)
        return self._termwise(leading, x)

    def _termwise(self, terms: sympy.Expr, x: sympy.Symbol) -> sympy.Expr:
        """Give each coefficient the range. The first is as from `subs`, so f − f(0) cancels."""
        indices = [index for index in self.indices if not index.has(x)]
        found = {power: Ranged(c, *indices) for power, c in by_powers(terms, x).items() if c != 0}
        is_smooth = all(power.is_polynomial(x) for power in found) and not self.has(sympy.Piecewise)
        if sympy.S.One in found and is_smooth:
            at_zero = self.subs(x, 0)
            if not at_zero.has(sympy.nan, sympy.zoo):
                found[sympy.S.One] = at_zero
        return sympy.Add(*(c * power for power, c in found.items()))

    def _eval_rewrite_as_tractable(
        self, formula: sympy.Expr, *indices: Any, limitvar: Any = None, **hints: Any
    ) -> sympy.Expr:
        if limitvar is not None:
            self._near(limitvar, sympy.oo)
        return formula

    def _near(self, x: sympy.Symbol, target: sympy.Expr) -> sympy.Expr:
        """Return the formula, unless an index leaves its range as x nears the target."""
        ends = [sympy.limit(index, x, target) for index in self.indices if index.has(x)]
        if any(map(_is_outside, ends)):
            raise no_series(self, OUTSIDE)
        return self.formula


class OneCase(Ranged):
    """The formula of one among several cases in the time, such as that for odd t.

    For the limit of a + b, sympy joins their cases and then keeps only the last. That is refused.
    """

    def _eval_as_leading_term(self, x: sympy.Symbol, logx: Any, cdir: Any) -> sympy.Expr:
        raise no_series(self, "it is only one of the cases. Use `closed_form`")


def _tracked_digits(expr: Ranged, prec: int, options: dict[str, Any]) -> Any:
    """Let `evalf(subs=…)` see the formula, so that it keeps track of the digits."""
    if not all(is_count(index.subs(options.get("subs", {}))) for index in expr.indices):
        raise NotImplementedError  # then sympy substitutes first
    return evalf(expr.formula, prec, options)


evalf_table[Ranged] = evalf_table[OneCase] = _tracked_digits
OUTSIDE = "a closed form holds only where the symbols of its times are whole numbers from 0 on"


def is_count(number: Any) -> bool:
    """Whether this is one of 0, 1, 2, …, perhaps as a float."""
    number = sympy.sympify(number, strict=True)
    is_plain = number.is_Rational or number.is_Float
    return bool(is_plain and number >= 0 and sympy.Rational(number).is_Integer)


def _is_outside(index: sympy.Expr) -> bool:
    """Whether an index is seen not to be one of 0, 1, 2, …, ∞."""
    if index.is_Number:
        return not (is_count(index) or index is sympy.oo)
    return bool(index.is_extended_negative or (index.is_number and index.is_integer is False))


def require_room_for_power(base: sympy.Expr, exponent: sympy.Rational) -> None:
    """Refuse a power whose rational factors sympy would take too long to multiply out."""
    factors = [factor.as_base_exp()[0] for factor in sympy.Mul.make_args(base)]
    bits = sum((max(abs(x.p), x.q) - 1).bit_length() for x in factors if x.is_Rational)
    limits.require(
        int(abs(exponent)) * bits,
        limits.POWER_BITS,
        "The number of bits of a power",
        "For digits, give the time to `evaluate` instead of `subs`.",
    )


def ranged(
    expr: sympy.Expr, counts: Iterable[sympy.Symbol], sites: Iterable[sympy.Symbol] = ()
) -> sympy.Expr:
    """Return a closed form that holds where `counts` run from 0 on, and `sites` are any integers.

    Each case gets the range, so that a result with cases is still a `Piecewise`.
    """
    indices = [*map(_from_zero, sorted(counts, key=str)), *map(sympy.Abs, sorted(sites, key=str))]
    symbols = sympy.Tuple(*indices).free_symbols

    def with_range(value: sympy.Expr, kind: type[Ranged]) -> sympy.Expr:
        if not isinstance(value, sympy.Piecewise) or value.args[0].cond is sympy.true:
            return kind(value, *indices)
        if any(case.cond.has(*symbols) for case in value.args):
            kind = OneCase
        cases = [
            case if is_first_term(case.cond) else case.func(with_range(case.expr, kind), case.cond)
            for case in value.args
        ]
        return value.func(*cases, evaluate=False)

    def is_first_term(condition: sympy.Basic) -> bool:
        return isinstance(condition, sympy.Eq) and indices == [condition.lhs]

    return with_range(expr, Ranged) if expr.has(*symbols) else expr


def _from_zero(x: sympy.Symbol) -> sympy.Expr:
    """Return what runs over 0, 1, 2, … as x runs over the values that it is declared to have."""
    if x.is_odd:
        return (x - 1) / 2
    return (x / 2 if x.is_even else x) - int(bool(x.is_positive))


def within(expr: sympy.Expr, change: Mapped) -> sympy.Expr:
    """Change a formula, and keep the range that it may have."""
    if isinstance(expr, Ranged):
        return expr.func(change(expr.formula), *expr.indices)
    return change(expr)


def bare(expr: sympy.Basic) -> sympy.Basic:
    """Return `expr` without the ranges of its closed forms, for a caller that keeps within them."""
    found = expr.atoms(Carrier)
    return expr.xreplace({part: bare(part.formula) for part in found}) if found else expr
