"""Results with cases, and the calculus on them.

sympy differentiates a `Piecewise` case by case. That is wrong for a case that holds only on a
curve, such as Λ₂ = Λ₃, since a derivative across the curve needs the values beside it. So we write
such a case by its recurrence, which is right beside the curve too, and mark it as `Everywhere`.

A result can then be seen in three ways: `written_out`, `by_recurrence` and `generic`.
"""

from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache
from typing import Any, ClassVar

import sympy
from sympy.functions.elementary.piecewise import ExprCondPair
from sympy.printing.precedence import precedence

from rca54sym.exact.kinds import TermOfRecurrence
from rca54sym.numeric.balls import Enclosed
from rca54sym.numeric.intervals import Enclosure, Shortcut
from rca54sym.symbolic.contract import (
    Expanded,
    Printed,
    Printer,
    by_powers,
    call,
    case_derivative,
    case_series,
    imported,
    just_above_zero,
    listed,
)
from rca54sym.symbolic.free import free_field
from rca54sym.symbolic.ranged import Carrier, Mapped, is_count, within
from rca54sym.symbolic.recurrence import RecurrenceTerm, at_single_root, spread_of_roots

Branch = tuple[sympy.Expr, sympy.Basic]
"""A value, and the condition under which it applies."""

_NEARLY_ZERO = 1e-6  # closer to a curve than this, floats lose their digits in the other cases


class Everywhere(ExprCondPair):
    """A case whose value is right in all the cases after it, too."""


class Piecewise(Expanded, Printed, sympy.Piecewise):
    """sympy's `Piecewise`, with derivatives, series and limits that are right on its borders.

    It has sympy's name because sympy's printers find their methods by the name of the class.
    """

    in_jupyter: ClassVar[Callable[[sympy.Expr], Any]] = staticmethod(lambda expr: written_out(expr))
    """Gives what Jupyter shows. `model/short_form.py` puts the short form here."""

    def __new__(cls, *cases: Branch, **options: Any) -> sympy.Expr:
        # sympy's own constructor would take the marks off the cases.
        kept: list[ExprCondPair] = []
        for case in cases:
            pair = case if isinstance(case, ExprCondPair) else ExprCondPair(*case)
            value, condition = pair.args
            if condition is sympy.false or any(condition == other.cond for other in kept):
                continue
            worked_out = isinstance(pair, Everywhere) and not value.has(TermOfRecurrence)
            if condition is not sympy.true and not worked_out:
                kept.append(pair)
                continue
            if kept and type(value) is Piecewise:
                return Piecewise(*kept, *value.args)
            while kept and kept[-1].expr == value:
                kept.pop()
            return sympy.Basic.__new__(cls, *kept, ExprCondPair(value, True)) if kept else value
        return sympy.Basic.__new__(cls, *kept) if kept else sympy.nan

    def _mapped(self, function: Callable[[sympy.Expr], sympy.Expr]) -> sympy.Expr:
        return self.func(*(case.func(function(case.expr), case.cond) for case in self.args))

    def doit(self, **hints: Any) -> sympy.Expr:
        if not hints.get("deep", True):
            return self
        return Piecewise(*(case.func(*(e.doit(**hints) for e in case)) for case in self.args))

    def _eval_evalf(self, prec: int) -> sympy.Expr:
        return self._mapped(lambda value: value._evalf(prec))

    def _eval_power(self, exponent: sympy.Expr) -> sympy.Expr:
        return self._mapped(lambda value: value**exponent)

    def _eval_subs(self, old: sympy.Basic, new: sympy.Basic) -> sympy.Expr:
        cases = []
        for case in self.args:
            if isinstance(case, Everywhere) and isinstance(case.cond, sympy.Eq):
                condition = _on_curve((case.cond.lhs - case.cond.rhs)._subs(old, new))
            else:
                condition = case.cond._subs(old, new)
            if condition != sympy.false:
                cases.append(case.func(case.expr._subs(old, new), condition))
            if condition == sympy.true:
                break
        return self.func(*cases)

    def _eval_derivative(self, x: sympy.Symbol) -> sympy.Expr:
        if any(x in power.exp.free_symbols for power in self.atoms(sympy.Pow)):
            return written_out(self).diff(x)  # x is an index, and no curve is crossed
        cases = []
        for case in self.args:
            crossed = any(x in test.free_symbols for test in case.cond.atoms(sympy.Eq))
            known = isinstance(case, Everywhere) or not crossed
            slope = within(case.expr, lambda e: case_derivative(e, x)) if known else sympy.nan
            cases.append(case.func(slope, case.cond))
        return self.func(*cases)

    def _eval_nseries(self, x: sympy.Symbol, n: int, logx: Any, cdir: Any = 0) -> sympy.Expr:
        """Expand each case that applies as x → 0+, and collect the cases under each power of x."""
        smooth = by_recurrence(self)
        cases = smooth.args if isinstance(smooth, sympy.Piecewise) else [(smooth, sympy.true)]
        order, expansions = sympy.S.Zero, []
        for value, condition in cases:
            condition = just_above_zero(self, condition, x)
            if condition is not sympy.false:
                series = case_series(value, x, n, logx, cdir)
                order += series.getO() or 0
                expansions.append((by_powers(series.removeO(), x), condition))
            if condition is sympy.true:
                break
        powers = {power for terms, _ in expansions for power in terms}
        coefficients = {
            power: Piecewise(*((terms.get(power, 0), test) for terms, test in expansions))
            for power in powers
        }
        continuous = not any(x in test.free_symbols for test in smooth.atoms(sympy.Rel))
        if continuous and sympy.S.One in powers and all(p.is_polynomial(x) for p in powers):
            # The value at the point, as `subs` writes it, so that f(x) − f(0) is seen to vanish.
            at_zero = self.subs(x, 0)
            if not at_zero.has(sympy.nan, sympy.zoo):
                coefficients[sympy.S.One] = at_zero
        return sympy.Add(*(c * power for power, c in coefficients.items())) + order

    def _sympyrepr(self, printer: Printer) -> str:
        rows = []
        for case in self.args:
            mark = imported(Everywhere) if isinstance(case, Everywhere) else ""
            rows.append(f"{mark}({printer._print(case.expr)}, {printer._print(case.cond)})")
        return f"{imported(type(self))}({', '.join(rows)})"

    def _repr_latex_(self) -> str:
        return str(Piecewise.in_jupyter(self)._repr_latex_())

    def _shown(self) -> sympy.Expr:
        return written_out(self)

    def _pythoncode(self, printer: Printer) -> str:
        """Run the recurrence at all whole indices: it is real, and keeps its digits."""
        cases = []
        for case in self.args:
            value, condition = case.args
            if isinstance(case, Everywhere):
                indices = {term.args[0] for term in value.atoms(TermOfRecurrence)}
                rest = sympy.Add(*(sympy.Mod(n, 1, evaluate=False) for n in indices))
                condition = sympy.Eq(rest, 0, evaluate=False)
            cases.append((value, condition))
        return self._choice(printer, cases)

    _numpycode = _mpmathcode = _pythoncode

    def _choice(self, printer: Printer, cases: Sequence[Branch]) -> str:
        """Return code that works out only the cases it needs. numpy's `select` takes them all."""
        pairs = [
            f"(lambda: {printer._print(value)}, lambda: {printer._print(condition)})"
            for value, condition in cases
        ]
        code = call(printer, "cases", f"[{', '.join(pairs)}]")
        if printer.printmethod != "_numpycode" or not self.free_symbols:
            return code
        # The case that applies may be a constant. It still takes the shape of the arrays.
        ones, broadcast = map(printer._module_format, ("numpy.ones", "numpy.broadcast"))
        arrays = listed(printer, sorted(self.free_symbols, key=str))
        return f"({code}*{ones}({broadcast}(*{arrays}).shape))"


class RootPair(Piecewise):
    """A·aⁿ + B·bⁿ for two roots a, b that are complex conjugates, or nearly equal.

    Floats would give it an imaginary part, or lose its digits, so `lambdify` runs its recurrence.
    In all else it is just that sum: a `Piecewise` of one case, into which everyone knows to look.
    """

    def __new__(cls, case: Branch, **options: Any) -> sympy.Expr:
        pair = ExprCondPair(*case)
        if not any(power.exp.free_symbols for power in pair.expr.atoms(sympy.Pow)):
            return pair.expr
        return sympy.Basic.__new__(cls, pair)

    @property
    def value(self) -> sympy.Expr:
        """The plain sum."""
        return self.args[0].expr

    @property
    def precedence(self) -> int:
        return int(precedence(self.value))

    def doit(self, **hints: Any) -> sympy.Expr:
        return self.value.doit(**hints)

    def _eval_expand_basic(self, **hints: Any) -> sympy.Expr:
        return self.value

    def _eval_power(self, exponent: sympy.Expr) -> None:
        return None

    def _eval_subs(self, old: sympy.Basic, new: sympy.Basic) -> sympy.Expr:
        term = self._real_term(lambda part: part._subs(old, new))
        return super()._eval_subs(old, new) if term is None else term

    def _xreplace(self, rule: Mapping[sympy.Basic, Any]) -> tuple[sympy.Expr, bool]:
        term = None if self in rule else self._real_term(lambda part: part.xreplace(rule))
        return super()._xreplace(rule) if term is None else (term, True)

    def _real_term(self, put: Mapped) -> sympy.Expr | None:
        """Return the value by the recurrence, with no i in it, if the index becomes a number."""
        indices = {power.exp for power in self.atoms(sympy.Pow) if power.exp.free_symbols}
        if not (self.has(sympy.I) and any(is_count(put(index)) for index in indices)):
            return None
        term = self._as_recurrence()
        if not (isinstance(term, RecurrenceTerm) and is_count(n := put(term.args[0]))):
            return None
        return RecurrenceTerm(sympy.Integer(int(n)), *map(put, term.args[1:]))

    def _eval_rewrite_as_tractable(self, *cases: Any, **hints: Any) -> sympy.Expr:
        return cases[0][0]

    def _latex(self, printer: Printer, **options: Any) -> str:
        text, exp = str(printer._print(written_out(self))), options.get("exp")
        return rf"\left({text}\right)^{{{exp}}}" if exp else text

    def _pythoncode(self, printer: Printer) -> str:
        term = self._as_recurrence()
        if not isinstance(term, RecurrenceTerm):
            return f"({printer._print(self.value)})"
        whole = sympy.Eq(sympy.Mod(term.args[0], 1, evaluate=False), 0, evaluate=False)
        cases = [(term, whole), (self.value, sympy.true)]
        return self._choice(printer, cases)

    _numpycode = _mpmathcode = _pythoncode

    def is_conjugate_pair(self) -> bool:
        """Whether every i cancels in the recurrence, so that the sum is real at real symbols."""
        term = self._as_recurrence()
        return term is not None and not by_recurrence(term).has(sympy.I)

    def _as_recurrence(self) -> sympy.Expr | None:
        """Return the sum as a `RecurrenceTerm`, unless it has been changed beyond recognition."""
        whole = self.value.atoms(Piecewise) | _sums_in_a_root(self.value)
        inner = {part: sympy.Dummy() for part in sympy.ordered(whole)}
        value = self.value.xreplace(inner)
        powers = [power for power in value.atoms(sympy.Pow) if power.exp.free_symbols]
        for low in sorted(powers, key=sympy.default_sort_key):
            for high in (p for p in powers if p.exp == low.exp and p != low):
                A, B = (value.xreplace({low: k, high: 1 - k}) for k in sympy.sympify((1, 0)))
                u, v = sympy.Dummy(), sympy.Dummy()
                if sympy.expand(value.xreplace({low: u, high: v}) - A * u - B * v) == 0:
                    a, b = low.base, high.base
                    rows = [(-a * b, a + b), (A + B, A * a + B * b)]
                    weights, first = (sympy.Tuple(*map(sympy.expand, row)) for row in rows)
                    back = {name: part for part, name in inner.items()}
                    return RecurrenceTerm(low.exp, weights, first).xreplace(back)
        return None


class Sealed(Shortcut, Printed, sympy.Expr):
    """`Sealed(value, condition, value, condition, …)` is a `Piecewise` that sympy does not see.

    A `Sum` around it would pull the cases of an inner sum to the outside, and its index with them.
    """

    is_commutative = True

    def __new__(cls, *parts: sympy.Basic) -> sympy.Expr:
        made = sympy.Expr.__new__(cls, *map(sympy.sympify, parts))
        return made if made.args[1].free_symbols else made.opened()

    def opened(self) -> sympy.Expr:
        """Return the `Piecewise`."""
        return Piecewise(*zip(self.args[::2], self.args[1::2]))

    _shown = opened

    def enclosed(self, enclose: Enclosure) -> Enclosed:
        return enclose(self.opened())

    def _eval_derivative(self, x: sympy.Symbol) -> sympy.Expr:
        return sealed(self.opened().diff(x))

    def _sympyrepr(self, printer: Printer) -> str:
        return f"{imported(Sealed)}({', '.join(map(printer._print, self.args))})"


def sealed(expr: sympy.Expr) -> sympy.Expr:
    """Return `expr`, as `Sealed` if it has cases."""
    if not isinstance(expr, sympy.Piecewise):
        return expr
    return Sealed(*(part for case in expr.args for part in case.args))


def _sums_in_a_root(expr: sympy.Expr) -> set[sympy.Expr]:
    """Return the innermost sums that hold a function such as λ(ξ, ω).

    They are the factors of p_l and p_r, and multiplying them out would take minutes.
    """
    sums = {part for part in expr.atoms(sympy.Add) if part.has(sympy.Function)}
    return {
        part
        for part in sums
        if part.atoms(sympy.Add) & sums == {part}
        and all(power.exp.is_Integer for power in part.atoms(sympy.Pow))
    }


def first_case(cases: Sequence[Branch], otherwise: sympy.Expr) -> sympy.Expr:
    """Return the value of the first case that holds."""
    return Piecewise(*cases, (otherwise, sympy.true))


def by_parity(
    indices: Sequence[sympy.Expr],
    form: Callable[[tuple[int, ...], Sequence[sympy.Expr]], sympy.Expr],
    parities: tuple[int, ...] = (),
) -> sympy.Expr:
    """Write each index as 2h + r, and return form(all r, all h), in cases where r is unknown."""
    if len(parities) == len(indices):
        halves = [sympy.expand((index - r) / 2) for index, r in zip(indices, parities)]
        return form(parities, halves)
    index = sympy.expand(indices[len(parities)])
    constant, rest = index.as_coeff_Add()
    if rest.is_even or rest.is_odd or all(c % 2 == 0 for c in rest.as_coefficients_dict().values()):
        return by_parity(indices, form, (*parities, (int(constant) + bool(rest.is_odd)) % 2))
    even, odd = (by_parity(indices, form, (*parities, r)) for r in (0, 1))
    is_even = sympy.Eq(sympy.Mod(index, 2, evaluate=False), 0, evaluate=False)
    return first_case([(even, is_even)], odd)


def written_out(expr: sympy.Expr) -> sympy.Expr:
    """Return `expr` with sympy's own `Piecewise`, and with n Λⁿ⁻¹ where two roots are equal.

    It has the same values, and is what is printed. Do not differentiate it.
    """
    return _replace_cases(expr, _written_out)


def by_recurrence(expr: sympy.Expr) -> sympy.Expr:
    """Return `expr` with recurrences in place of all its cases for equal and complex roots."""

    def rule(cases: sympy.Piecewise) -> sympy.Expr:
        kept = []
        for case in cases.args:
            last = isinstance(case, Everywhere)
            kept.append((by_recurrence(case.expr), sympy.true if last else case.cond))
            if last:
                break
        return Piecewise(*kept)

    return _replace_cases(expr, rule)


def generic(expr: sympy.Expr) -> sympy.Expr:
    """Return `expr` without its cases for equal and complex roots. It holds where roots differ."""

    def rule(cases: sympy.Piecewise) -> sympy.Expr:
        marks = [k for k, case in enumerate(cases.args) if isinstance(case, Everywhere)]
        kept = [*cases.args[: marks[0]], cases.args[-1]] if marks else cases.args
        return Piecewise(*((generic(value), condition) for value, condition in kept))

    return _replace_cases(expr, rule)


def outermost(expr: sympy.Basic, kind: type | tuple[type, ...]) -> list[Any]:
    """Return the parts of `expr` of the given class that lie within no other such part."""
    found: dict[sympy.Basic, None] = {}
    seen, pending = set(), [expr]
    while pending:
        part = pending.pop()
        if isinstance(part, kind):
            found[part] = None
        elif part not in seen:
            seen.add(part)
            pending += reversed(part.args)
    return list(found)


def _replace_cases(expr: sympy.Expr, rule: Callable[[sympy.Piecewise], sympy.Expr]) -> sympy.Expr:
    """Apply the rule to the outermost cases, and leave out the ranges of closed forms."""
    if isinstance(expr, Carrier):
        return _replace_cases(expr.formula, rule)
    if isinstance(expr, sympy.Sum):  # its constructor would pull the cases of inner sums outside
        total = sympy.Expr.__new__(type(expr), _replace_cases(expr.function, rule), *expr.limits)
        total.is_commutative = True
        return total
    if isinstance(expr, sympy.Piecewise | Sealed):
        return rule(expr.opened() if isinstance(expr, Sealed) else expr)
    found = outermost(expr, (sympy.Piecewise, Carrier, Sealed, sympy.Sum))
    return expr.xreplace({part: _replace_cases(part, rule) for part in found}) if found else expr


@lru_cache(maxsize=64, typed=True)
def _written_out(cases: sympy.Piecewise) -> sympy.Expr:
    plain = []
    for case in cases.args:
        value = case.expr
        if isinstance(case, Everywhere) and isinstance(case.cond, sympy.Eq):
            value = _with_equal_roots(value, case.cond.lhs - case.cond.rhs)
        plain.append((written_out(value), case.cond))
    return sympy.Piecewise(*plain, evaluate=False)


def _with_equal_roots(value: sympy.Expr, locus: sympy.Expr) -> sympy.Expr:
    """Write out each recurrence whose roots are all equal where `locus` vanishes."""

    def merged(term: sympy.Basic) -> bool:
        return isinstance(term, TermOfRecurrence) and _vanish_on(
            locus, spread_of_roots(term.args[1])
        )

    return value.replace(merged, lambda term: at_single_root(*term.args))


def _vanish_on(locus: sympy.Expr, values: Sequence[sympy.Expr]) -> bool:
    """Whether each factor of `locus` is seen to divide each of the values."""
    field = free_field([locus, *values])
    factors = [factor for factor, _ in field.parts(field(locus))[0].factor_squarefree()[1]]
    return all(field.parts(field(v))[0] % factor == 0 for v in values for factor in factors)


def _on_curve(gap: sympy.Expr) -> sympy.Basic:
    """Return gap = 0. While symbols are left it stays open, so that `diff` finds its case."""
    if gap.is_Float and abs(gap) < _NEARLY_ZERO:
        return sympy.true
    return sympy.Eq(gap, 0, evaluate=not gap.free_symbols)
