"""`evaluate`: correct digits of any result."""

from typing import Any

import mpmath
import sympy

from rca54sym import limits
from rca54sym.model.inputs import Parameter, as_count, exact, in_range, shown
from rca54sym.model.states.equilibrium import Equilibrium
from rca54sym.numeric import numerics
from rca54sym.numeric.balls import precision

_PAIRS = ("p_l", "p_r"), ("xi", "omega")
_GUARD_BITS = 20


def evaluate(expr: Any, digits: int = 15, **values: Parameter) -> Any:
    """Return an mpmath number with `digits` correct digits. Values go by the symbols' names.

    mpmath's own precision is left alone, so print with `mpmath.nstr` to see all the digits.

    >>> from rca54sym import Equilibrium, m
    >>> C = Equilibrium().time_state().autocorrelation(2 * m)
    >>> mpmath.nstr(evaluate(C, 20, p_l="1/4", p_r="1/9", m=10**12), 5)
    '2.3844e-778151250373'
    """
    limits.require(
        as_count(digits, "digits", 1), limits.DIGITS, "The number of digits", "Ask for fewer."
    )
    if hasattr(expr, "_sympy_") and hasattr(expr, "subs"):  # a short form
        expr = expr.subs({})
        expr = tuple(expr) if isinstance(expr, sympy.Tuple) else expr
    if isinstance(expr, sympy.MatrixBase):
        return mpmath.matrix(
            [[evaluate(x, digits, **values) for x in row] for row in expr.tolist()]
        )
    if isinstance(expr, tuple | list):
        return tuple(evaluate(x, digits, **values) for x in expr)
    if isinstance(expr, dict):
        return {key: evaluate(x, digits, **values) for key, x in expr.items()}
    if isinstance(expr, str):
        raise TypeError(
            "evaluate takes a sympy expression, not text. For text, use `rca54sym eval --digits`."
        )
    bits = mpmath.libmp.dps_to_prec(digits) + _GUARD_BITS
    # sympy raises mpmath's precision for a moment as it builds numbers, so threads take turns here.
    with precision(bits):
        if not isinstance(expr, sympy.Expr) or expr.has(sympy.Float):
            expr = exact(expr, "the expression")
        point = _point(expr.free_symbols, values)
        expr = numerics.applicable_case(expr, point)
        if expr in (sympy.oo, -sympy.oo):
            return mpmath.inf if expr > 0 else -mpmath.inf
        return numerics.approximate(expr, point, bits)


def _point(free: set[sympy.Symbol], values: dict[str, Parameter]) -> dict[sympy.Symbol, sympy.Expr]:
    """Return a number for each symbol. p_l, p_r follow from ξ, ω, and the other way round."""
    known = {name: _checked(name, value) for name, value in values.items()}
    missing = {x.name for x in free} - known.keys()
    for given, wanted in (_PAIRS, _PAIRS[::-1]):
        if known.keys() >= set(given) and missing & set(wanted):
            state = Equilibrium(**{name: known[name] for name in given})
            known = {name: getattr(state, name) for name in wanted} | known
    if names := sorted(missing - known.keys()):
        raise ValueError(f"no value was given for {', '.join(names)}. Add one, as in {names[0]}=1.")
    return {x: known[x.name] for x in free}


def _checked(name: str, value: Parameter) -> sympy.Expr:
    number = exact(value, name, {})
    if number.free_symbols:
        raise ValueError(f"{name} must be a number, but is {shown(number)}.")
    if name in ("m", "n", "t") and not (number.is_Integer and number.p >= 0):
        raise ValueError(f"{name} must be a whole number from 0 on, but is {shown(number)}.")
    if name in _PAIRS[0] + _PAIRS[1]:
        in_range(number, name, 1 if name in _PAIRS[0] else None)
    return number
