"""Applying functions and powers without sympy's decisions in floating point.

As it builds floor(x), |x|, max(x, y), x < y or sqrt(x²) of numbers, sympy works them out to a few
digits and believes the outcome. So floor(log(999999999)/log(10)) becomes 9. Here each such choice
is made by an enclosure instead, and a number whose sign sympy misjudges is refused.
"""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from math import comb
from typing import Any

import mpmath
import sympy
from sympy.functions.elementary.piecewise import ExprCondPair

from rca54sym import limits
from rca54sym.errors import OutOfReach, Undefined
from rca54sym.exact.exponential import bounded_power
from rca54sym.exact.rewriting import as_written, rewrite
from rca54sym.exact.tower import is_rational_function
from rca54sym.numeric import numerics
from rca54sym.numeric.intervals import sign_meets
from rca54sym.symbolic.sums import OPERATIONS

Assignment = Mapping[sympy.Symbol, sympy.Expr]

CHOOSING = (sympy.floor, sympy.Mod, sympy.Max, sympy.Min, sympy.Abs, sympy.arg)
"""The functions whose value rests on a comparison."""

SMOOTH = (sympy.exp, sympy.log, sympy.cos, sympy.sin, sympy.acos)
BITS = 4096  # a number that so many more bits cannot tell from zero is given up
_HUGE = 2**200


def compare(left: sympy.Expr, relation: str, right: sympy.Expr, point: Assignment) -> bool:
    """Decide a relation between two numbers exactly. Raise `Undefined` if it has no meaning."""
    if left.is_Rational and right.is_Rational:
        return sign_meets(relation, numerics.sign(left - right))
    if relation in ("==", "!="):
        for side in (left, right):
            numerics.interval(side, point)
        return numerics.vanishes(left - right, point, BITS) == (relation == "==")
    for side in (left, right):
        _require_real(side, point)
    return sign_meets(relation, numerics.sign(left - right, point, BITS))


def related(left: sympy.Expr, relation: str, right: sympy.Expr) -> sympy.Basic:
    """Return a condition: true or false between numbers, and otherwise as it stands."""
    if _is_number(left, {}) and _is_number(right, {}):
        return sympy.true if compare(left, relation, right, {}) else sympy.false
    return sympy.Rel(left, right, relation, evaluate=False)


def cases(pairs: Iterable[tuple[sympy.Expr, sympy.Basic]]) -> sympy.Expr:
    """Return the value of the first pair whose condition holds, with the conditions left alone."""
    kept: list[ExprCondPair] = []
    for value, condition in pairs:
        if condition is sympy.true and not kept:
            return value
        if condition is not sympy.false:
            kept.append(sympy.Basic.__new__(ExprCondPair, value, condition))
        if condition is sympy.true:
            break
    return sympy.Basic.__new__(sympy.Piecewise, *kept) if kept else sympy.nan


def applied(
    function: Any, arguments: Sequence[sympy.Expr], point: Assignment | None = None
) -> sympy.Expr:
    """Return function(*arguments). A choice is made if `point` gives numbers for all symbols.

    >>> applied(sympy.floor, [sympy.log(999999999) / sympy.log(10)])
    8
    """
    point = point or {}
    if function in CHOOSING:
        if all(_is_number(argument, point) for argument in arguments):
            return _chosen(function, arguments, point)
        if function is sympy.Abs and not _delicate_numbers(arguments[0]):
            return _if_known(sympy.Abs(arguments[0]), function, arguments)
        return function(*arguments, evaluate=False)
    if function is sympy.binomial:
        return binomial(*arguments)
    if function not in SMOOTH:
        return function(*arguments)
    (argument,) = arguments
    if _must_wait(function, argument):
        return function(argument, evaluate=False)
    _require_true_beliefs(argument)
    return _if_known(function(argument), function, arguments)


def binomial(n: sympy.Expr, k: sympy.Expr) -> sympy.Expr:
    """Return n(n − 1)⋯(n − k + 1)/k!, or 0 for k < 0. It stays as it is while k is open."""
    if not k.is_Integer or (k > limits.SUM_ORDER and not n.is_Integer):
        return sympy.binomial(n, k, evaluate=False)
    if k < 0 or (n.is_Integer and 0 <= n < k):
        return sympy.S.Zero
    if n.is_Integer:
        steps = min(k, n - k) if n >= 0 else k
        digits = steps * int(abs(n) + k).bit_length() // 3
        limits.require(digits, limits.NUMBER_DIGITS, "The length of a binomial", "Use symbols.")
        return sympy.Integer(comb(n, k) if n >= 0 else (-1) ** k * comb(k - n - 1, k))
    return sympy.Mul(*((n - i) / (i + 1) for i in range(k)))


def power(base: sympy.Expr, exponent: sympy.Expr) -> sympy.Expr:
    """Return base^exponent. sympy asks for the signs of the factors of the base, as in sqrt(x²)."""
    if not exponent.is_Integer:
        _require_true_beliefs(base)
    if base == 0:
        _require_true_beliefs(exponent)
    scale, rest = base.as_coeff_Mul()
    is_reciprocal = not exponent.is_Integer and scale > 0 and rest.is_Pow and rest.exp == -1
    if is_reciprocal and rest.free_symbols and not is_rational_function(rest):
        return bounded_power(scale, exponent) * _Reciprocal(*rest.args) ** exponent
    return bounded_power(base, exponent)


class _Reciprocal(sympy.Pow):
    """1/x under a root. sympy would take seconds to find the real part of a long x, to no end."""

    def _eval_power(self, exponent: sympy.Expr) -> sympy.Expr | None:
        return self.base**-exponent if exponent.is_Integer else None


def substituted(expr: sympy.Basic, values: Mapping[Any, sympy.Expr]) -> sympy.Basic:
    """Return `expr.xreplace(values)`, with every choice that this opens made exactly.

    >>> m = sympy.Symbol("m")
    >>> substituted(sympy.floor(sympy.log(m) / sympy.log(10)), {m: sympy.Integer(999999999)})
    8
    """

    def rule(part: sympy.Basic) -> sympy.Basic | None:
        if part in values:
            return values[part]
        if isinstance(part, sympy.Piecewise):
            return _substituted_cases(part, values)
        if isinstance(part, sympy.RootSum):
            return part.xreplace({x: v for x, v in values.items() if x not in part.fun.variables})
        return None

    return rewrite(expr, rule, rebuilt)


def rebuilt(expr: sympy.Basic, parts: Sequence[Any]) -> sympy.Basic:
    """Return an expression like `expr` with other `parts`, and each choice made exactly."""
    if expr.is_Relational:
        return related(parts[0], expr.rel_op, parts[1])
    if expr.is_Pow:
        return power(*parts)
    if isinstance(expr, sympy.Sum | sympy.Derivative):
        return as_written(expr, parts)
    return applied(expr.func, parts)


def _substituted_cases(expr: sympy.Piecewise, values: Mapping[Any, sympy.Expr]) -> sympy.Expr:
    """Put values into the cases that may still be taken, and drop the others."""
    if not expr.has(*values):
        return expr
    pairs = []
    for value, test in expr.args:
        condition = substituted(test, values)
        if condition is not sympy.false:
            pairs.append((substituted(value, values), condition))
        if condition is sympy.true:
            break
    return cases(pairs)


def _is_number(expr: sympy.Expr, point: Assignment) -> bool:
    """Whether `expr` can be enclosed at `point`: no other symbol, call or sum is left in it."""
    waiting = sympy.core.function.AppliedUndef, *OPERATIONS
    return bool(expr.is_Rational or (expr.free_symbols <= set(point) and not expr.has(*waiting)))


def _require_real(x: sympy.Expr, point: Assignment) -> None:
    """Raise `Undefined` unless x is a real number."""
    if not (x.is_Rational or numerics.is_real(x, point, BITS)):
        raise Undefined("a complex number is neither less nor greater than another.")


def _chosen(function: Any, arguments: Sequence[sympy.Expr], point: Assignment) -> sympy.Expr:
    first = arguments[0]
    if function is sympy.floor:
        return _floor(first, point)
    if function is sympy.Mod:
        return first - arguments[1] * _floor(first / arguments[1], point)
    if function in (sympy.Max, sympy.Min):
        _require_real(first, point)
        for other in arguments[1:]:
            if compare(other, ">" if function is sympy.Max else "<", first, point):
                first = other
        return first
    try:
        sign = numerics.sign(first, point, BITS)
    except Undefined:  # a complex number
        if _delicate_numbers(first) - {first} or first.has(*SMOOTH):
            return function(first, evaluate=False)
        return _if_known(function(first), function, arguments)
    if function is sympy.Abs:
        return sign * first
    return {1: sympy.S.Zero, -1: sympy.pi, 0: sympy.nan}[sign]


def _floor(x: sympy.Expr, point: Assignment) -> sympy.Integer:
    """Return the whole number k with k ≤ x < k + 1."""
    if x.is_Rational:
        return sympy.Integer(x.p // x.q)
    _require_real(x, point)
    if not compare(x * x, ">", sympy.S.One / 4, point):
        nearest = 0
    else:
        bits = int(mpmath.mag(numerics.approximate(x, point, 16).real))
        limits.require(bits, limits.NUMBER_DIGITS, "The number of bits of a floor", "Use fewer.")
        close = numerics.approximate(x, point, bits + 16).real
        nearest = int(mpmath.libmp.to_int(close._mpf_, "n"))
    return sympy.Integer(nearest - (numerics.sign(x - nearest, point, BITS) < 0))


def _if_known(found: sympy.Expr, function: Any, arguments: Sequence[sympy.Expr]) -> sympy.Expr:
    """Return sympy's form of a function's value, unless it brings in functions that we lack."""
    given = {type(f) for argument in arguments for f in argument.atoms(sympy.Function)}
    if {type(f) for f in found.atoms(sympy.Function)} <= {*given, *SMOOTH, *CHOOSING}:
        return found
    return function(*arguments, evaluate=False)


def _must_wait(function: Any, argument: sympy.Expr) -> bool:
    """Whether sympy would take too long over this value, or reduce an angle in floating point."""
    if any(max(abs(c.p), c.q) > _HUGE for c in argument.atoms(sympy.Rational)):
        return True
    if argument.is_number and argument.has(sympy.exp):
        return True
    if function is sympy.exp:  # exp(k log 2) would become 2^k, whatever the size of k
        return bool(argument.has(sympy.log))
    return bool(function is sympy.acos and argument.has(sympy.cos, sympy.sin))


def _delicate_numbers(expr: sympy.Expr) -> set[sympy.Expr]:
    """Return the sums and functions of numbers that are terms, factors or bases in `expr`."""
    if expr.is_Atom or isinstance(expr, sympy.CRootOf):
        return set()
    found = {expr} if not (expr.is_Mul or expr.is_Pow) and _is_number(expr, {}) else set()
    if expr.is_Add or expr.is_Mul or expr.is_Pow:
        return found.union(*map(_delicate_numbers, expr.args))
    return found


def _require_true_beliefs(expr: sympy.Expr) -> None:
    """Refuse `expr` if sympy is wrong about the sign of a number in it."""
    for number in _delicate_numbers(expr):
        beliefs = {1: number.is_positive, 0: number.is_zero, -1: number.is_negative}
        if all(belief is None for belief in beliefs.values()):
            continue
        sign = None
        with suppress(Undefined):
            sign = numerics.sign(number, {}, BITS)
        if any(belief is (key != sign) for key, belief in beliefs.items()):
            raise OutOfReach(
                "a number in it is so near to zero that sympy misjudges its sign; simplify it"
            )
