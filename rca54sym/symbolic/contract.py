"""What every sympy object of ours promises.

`subs`, `diff`, `series`, `limit`, `evalf`, `lambdify`, `pickle`, `srepr` and sympy's printers
either agree with its exact value or refuse. sympy's defaults do neither: they expand a function as
if it were analytic, and print it under a name that nothing defines. The mixins here replace them,
and the functions after them mend the calculus of a single case.
"""

from collections.abc import Iterable
from typing import Any

import sympy

from rca54sym.numeric.numerics import approximate

Printer = Any
_LEADING_ORDERS = (1, 2, 4, 8)  # a series is taken this far in search of its first term


def imported(cls: type) -> str:
    """Return code for one of our classes that `sympify` and `eval` can run."""
    return f"__import__({cls.__module__!r}, None, None, ['*']).{cls.__name__}"


def call(printer: Printer, name: str, *arguments: str) -> str:
    """Return the code with which `lambdify` calls a function of `numeric/floating.py`."""
    function = printer._module_format(f"rca54sym.numeric.floating.{name}")
    return f"{function}({printer.printmethod == '_mpmathcode'}, {', '.join(arguments)})"


def listed(printer: Printer, items: Iterable[sympy.Expr]) -> str:
    """Return the code of a list."""
    return f"[{', '.join(map(printer._print, items))}]"


def no_series(expr: sympy.Expr, reason: str) -> NotImplementedError:
    """Return the refusal to expand `expr`, in a class that `limit` does not replace by a guess."""
    return NotImplementedError(
        f"cannot expand this {type(expr).__name__} or take its limit here: {reason}."
    )


def taylor_coefficients(expr: sympy.Expr, x: sympy.Symbol, count: int) -> list[sympy.Expr] | None:
    """Return c₀, c₁, … of expr = Σ cₖxᵏ + O(x^count) as x → 0+, or None if it has no such form."""
    if x not in expr.free_symbols:
        return [expr] + [sympy.S.Zero] * (count - 1)
    truncated = expr if expr.is_polynomial(x) else expr.series(x, 0, count).removeO()
    coefficients = [sympy.S.Zero] * count
    for term in sympy.Add.make_args(sympy.expand(truncated, power_base=False, power_exp=False)):
        coefficient, k = term.as_coeff_exponent(x)
        if x in coefficient.free_symbols or not (k.is_Integer and k >= 0):
            return None
        if k < count:
            coefficients[k] += coefficient
    return coefficients


class Expanded:
    """Limits and leading terms that all come from the object's own `_eval_nseries`."""

    __slots__ = ()

    def _eval_as_leading_term(self: Any, x: sympy.Symbol, logx: Any, cdir: Any) -> sympy.Expr:
        side = -1 if cdir == -1 else 1
        step = sympy.Dummy("step", positive=True)
        near = self.subs(x, side * step)
        for order in _LEADING_ORDERS:
            terms = near.nseries(step, n=order, logx=logx).removeO()
            if terms != 0:
                return terms.as_leading_term(step, logx=logx).subs(step, side * x)
        raise no_series(self, f"its first {_LEADING_ORDERS[-1]} terms are zero")

    def _eval_is_meromorphic(self, x: sympy.Symbol, point: sympy.Expr) -> None:
        return None

    def _eval_rewrite_as_tractable(
        self: Any, *args: sympy.Basic, limitvar: sympy.Symbol | None = None, **hints: Any
    ) -> sympy.Expr | None:
        """Refuse when `limit` falls back on a method that would take the limit of each argument."""
        if limitvar in self.free_symbols:
            raise no_series(
                self,
                "sympy finds no power series of it there. Give the `Limit` to `closed_form`",
            )
        return None


class Printed:
    """An object that sympy's printers write as a plainer one, which `_shown` gives."""

    __slots__ = ()

    def _shown(self) -> sympy.Expr:
        raise NotImplementedError

    def _printed(self, printer: Printer, **options: Any) -> Any:
        return printer._print(self._shown(), **options)

    _sympystr = _latex = _pretty = _mathml_content = _mathml_presentation = _printed
    _ccode = _cxxcode = _fcode = _rcode = _rust_code = _glsl = _javascript = _printed
    _octave = _julia = _maple = _mcode = _printed
    _jaxcode = _cupycode = _torchcode = _tensorflowcode = _numexprcode = _lambdacode = _printed


class Exact(Expanded):
    """An object that stands for a number that radicals cannot write."""

    __slots__ = ()

    def _eval_evalf(self: Any, prec: int) -> sympy.Expr | None:
        if self.free_symbols:
            return None
        return sympy.Expr._from_mpmath(approximate(self, {}, prec), prec)

    def _sympyrepr(self: Any, printer: Printer) -> str:
        return f"{imported(type(self))}({', '.join(map(printer._print, self.args))})"

    def _code(self, printer: Printer) -> str:
        raise NotImplementedError

    def _pythoncode(self, printer: Printer) -> str:
        """A result in ξ and ω holds λ hundreds of times, so each printer writes it only once."""
        known: dict[object, str] = printer.__dict__.setdefault("rca54sym_code", {})
        if self not in known:
            known[self] = self._code(printer)
        return known[self]

    _numpycode = _mpmathcode = _pythoncode

    def _mcode(self, printer: Printer) -> str:
        raise NotImplementedError(
            f"sympy cannot write {type(self).__name__} for Mathematica. "
            "Use `rca54sym eval --format mathematica`."
        )


def case_derivative(value: sympy.Expr, x: sympy.Symbol) -> sympy.Expr:
    """Differentiate with (Λⁿ)′ = n Λⁿ⁻¹ Λ′. sympy writes n Λⁿ Λ′/Λ, which fails at Λ = 0."""
    if isinstance(value, sympy.Piecewise):
        return value.diff(x)
    held = _powers_in_time(value, x)
    frame = value.xreplace(held)
    total = frame.diff(x)
    for power, name in held.items():
        base, n = power.args
        total += frame.diff(name) * n * base ** sympy.Max(n - 1, 0) * base.diff(x)
    return total.xreplace({name: power for power, name in held.items()})


def case_series(value: sympy.Expr, x: sympy.Symbol, n: int, logx: Any, cdir: Any) -> sympy.Expr:
    """Expand with (Λ + δ)ᵗ = Σₖ binom(t, k) Λᵗ⁻ᵏ δᵏ. sympy takes ln Λ, which fails for Λ ≤ 0."""
    held = _powers_in_time(value, x)
    frame = value.xreplace(held)
    regular = all(taylor_coefficients(power.base, x, 1) for power in held)
    if not held or not regular or not frame.is_polynomial(*held.values()):
        return value.nseries(x, n=n, logx=logx, cdir=cdir)
    count = int(sympy.ceiling(n - min(frame.leadterm(x)[1], 0)))
    expanded = {}
    for power, name in held.items():
        base, t = power.args
        start, terms, binomial = base.subs(x, 0), [], sympy.S.One
        for k in range(count):
            exponent = sympy.Max(t - k, 0) if k else t
            terms.append(binomial * start**exponent * (base - start) ** k)
            binomial *= (t - k) / sympy.Integer(k + 1)
        expanded[name] = sympy.Add(*terms)
    return frame.xreplace(expanded).nseries(x, n=n, logx=logx, cdir=cdir) + sympy.Order(x**n, x)


def _powers_in_time(value: sympy.Expr, x: sympy.Symbol) -> dict[sympy.Expr, sympy.Symbol]:
    """Give a name to each Λᵗ whose base depends on x."""
    return {
        power: sympy.Dummy()
        for power in value.atoms(sympy.Pow)
        if x in power.base.free_symbols - power.exp.free_symbols and _is_time(power.exp)
    }


def _is_time(exponent: sympy.Expr) -> bool:
    """Whether an exponent is known to count time steps."""
    symbols = exponent.free_symbols
    return bool(symbols) and all(k.is_integer or k.name in ("m", "n", "t") for k in symbols)


def by_powers(terms: sympy.Expr, x: sympy.Symbol) -> dict[sympy.Expr, sympy.Expr]:
    """Return {a power of x, or another function of it: its coefficient}."""
    found: dict[sympy.Expr, sympy.Expr] = {}
    for term in sympy.Add.make_args(terms):
        coefficient, power = term.as_independent(x, as_Add=False)
        parts = by_powers(power, x) if power.is_Add else {power: sympy.S.One}
        for key, c in parts.items():
            found[key] = found.get(key, sympy.S.Zero) + coefficient * c
    return found


def just_above_zero(cases: sympy.Expr, condition: sympy.Basic, x: sympy.Symbol) -> sympy.Basic:
    """Return what `condition` comes to for all small x > 0.

    There a function has the sign of the first of its coefficients that is not zero.
    """
    if x not in condition.free_symbols:
        return condition
    if not condition.is_Relational:
        return condition.func(*(just_above_zero(cases, part, x) for part in condition.args))
    difference = condition.lhs - condition.rhs
    if difference.is_rational_function(x):
        top, bottom = difference.as_numer_denom()
        coefficients = sympy.Poly(top * bottom, x).all_coeffs()[::-1]
    else:
        coefficients = [None if difference.has(sympy.Mod) else difference.leadterm(x)[0]]
        if coefficients[0] is None or not coefficients[0].is_nonzero:
            raise no_series(cases, "which case applies beside the point is not known")
    choices, all_zero = [], sympy.true
    for c in coefficients:
        choices.append(all_zero & sympy.Ne(c, 0) & condition.func(c, 0))
        all_zero &= sympy.Eq(c, 0)
    if isinstance(condition, sympy.Eq):
        return all_zero
    return sympy.Or(*choices, all_zero & condition.func(0, 0))
