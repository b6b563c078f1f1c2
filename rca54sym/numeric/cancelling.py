"""Putting values into an expression, and cancelling exactly.

The result is reduced in a field where π, log 2 and the like are further symbols. What cancels there
is zero. sympy would settle cases, floors and signs in floating point, so an enclosure does that.
"""

from fractions import Fraction
from math import pi

import sympy
from flint import arb, fmpq

from rca54sym import limits
from rca54sym.errors import LimitError, TimeUp
from rca54sym.exact.field import rational
from rca54sym.exact.tower import cancelled
from rca54sym.numeric.balls import ball, proved_real, proved_zero
from rca54sym.numeric.functions import ANALYTIC
from rca54sym.numeric.intervals import Enclosure, difference

SHORT_POWER = 1000  # a higher power is given a name rather than worked out
_UNITY_ORDER = 120  # the highest order of a root of unity that is looked for
_DISCRETE = sympy.floor | sympy.ceiling | sympy.binomial | sympy.factorial | sympy.KroneckerDelta
_CHOICES = sympy.Mod | sympy.Max | sympy.Min | sympy.Abs | sympy.re | sympy.im | sympy.conjugate


def normal_form(expr: sympy.Expr, enclose: Enclosure) -> sympy.Expr:
    """Return `expr` at the values of `enclose`. Powers too long to work out stay as they are."""
    substitution = _Substitution(enclose)
    exact = substitution(expr)
    if exact.has(sympy.log):
        exact = sympy.expand_log(exact)
    return substitution.restore(_reduced(exact))


def _reduced(expr: sympy.Expr) -> sympy.Expr:
    try:
        return cancelled(expr)
    except TimeUp:
        raise
    except (LimitError, ArithmeticError):
        return expr


class _Substitution:
    """Puts in the values, and names each power bⁿ with a huge n."""

    def __init__(self, enclose: Enclosure) -> None:
        self.enclose = enclose
        self.powers: dict[sympy.Expr, tuple[sympy.Expr, int]] = {}

    def __call__(self, part: sympy.Expr) -> sympy.Expr:
        values = self.enclose.values
        if part.is_Symbol:
            return self(values[part]) if part in values else part
        if isinstance(part, sympy.Piecewise):
            return self(self.enclose.branch(part))
        if part.is_Atom or isinstance(part, sympy.CRootOf):
            return part
        if isinstance(part, sympy.RootSum):
            return part.xreplace({x: v for x, v in values.items() if x in part.free_symbols})
        if isinstance(part, _DISCRETE | _CHOICES | sympy.Sum) and part.free_symbols <= set(values):
            return self._decided(part)
        args = [self(arg) for arg in part.args]
        long = part.is_Pow and args[1].is_Integer and abs(args[1]) > SHORT_POWER
        if long and not args[0].free_symbols:
            return self._long_power(args[0], int(args[1]))
        return part.func(*args)

    def _decided(self, part: sympy.Expr) -> sympy.Expr:
        """Put the values into a function whose form depends on a sign or on a whole number."""
        value, z = self.enclose(part), part.args[0]
        if isinstance(value, fmpq):
            return rational(value)
        if isinstance(part, sympy.Sum):
            return self._sum(part)
        if isinstance(part, sympy.Mod):
            return self(z - part.args[1] * sympy.floor(z / part.args[1], evaluate=False))
        if isinstance(part, sympy.Max | sympy.Min):
            wanted = 1 if isinstance(part, sympy.Max) else -1
            for other in part.args[1:]:
                z = other if self.enclose.sign(difference(other, z)) == wanted else z
            return self(z)
        if isinstance(part, sympy.Abs) and proved_real(self.enclose(z)):
            return self.enclose.sign(z) * self(z)
        if isinstance(part, _DISCRETE):
            return part.func(*map(self, part.args), evaluate=False)
        number, mirrored = self(z), self._conjugate(z)
        if isinstance(part, sympy.Abs):
            return sympy.sqrt(_reduced(number * mirrored))
        if isinstance(part, sympy.conjugate):
            return mirrored
        if isinstance(part, sympy.re):
            return (number + mirrored) / 2
        return (number - mirrored) / (2 * sympy.I)

    def _sum(self, part: sympy.Sum) -> sympy.Expr:
        """Write out a short sum."""
        *inner, (index, first, last) = part.limits
        start, stop = (self.enclose.whole(end, "Each bound of a sum") for end in (first, last + 1))
        if stop - start > limits.SUM_TERMS:
            return part.subs(self.enclose.values)
        summand = sympy.Sum(part.function, *inner) if inner else part.function
        outer, terms = self.enclose, []
        for k in range(start, stop):
            self.enclose = type(outer)({**outer.values, index: sympy.Integer(k)})
            terms.append(self(summand))
        self.enclose = outer
        return sympy.Add(*terms)

    def _conjugate(self, part: sympy.Expr) -> sympy.Expr:
        """Put the values into the complex conjugate of `part`."""
        x = ball(self.enclose(part))
        if proved_real(x):
            return self(part)
        if x.real.is_zero():
            return -self(part)
        if part.is_Symbol:
            return self._conjugate(self.enclose.values[part])
        if isinstance(part, sympy.Piecewise):
            return self._conjugate(self.enclose.branch(part))
        if isinstance(part, sympy.conjugate):
            return self(part.args[0])
        if part.is_Add or part.is_Mul or type(part).__name__ in ANALYTIC:
            return part.func(*map(self._conjugate, part.args))
        if part.is_Pow and (k := self(part.exp)).is_Integer:
            return self(sympy.Pow(self._conjugate(part.base), k, evaluate=False))
        return sympy.conjugate(self(part), evaluate=False)

    def _long_power(self, base: sympy.Expr, n: int) -> sympy.Expr:
        """Return bⁿ by a name. Bases that differ by a root of unity share one."""
        if proved_zero(self.enclose.settled(base)):
            return sympy.S.Zero
        for name, (other, k) in [(sympy.S.One, (sympy.S.One, n)), *self.powers.items()]:
            if abs(n - k) <= SHORT_POWER and (order := self._order(base / other)):
                return name * (base / other) ** (n % order) * other ** (n - k)
        name = sympy.Dummy("power")
        self.powers[name] = base, n
        return name

    def _order(self, ratio: sympy.Expr) -> int:
        """Return the k with ratioᵏ = 1, or 0 if there is no small one."""
        x = ball(self.enclose(ratio))
        if not abs(x).contains(arb(1)):
            return 0
        turns = float(x.mid().arg()) / (2 * pi)
        order = Fraction(turns).limit_denominator(_UNITY_ORDER).denominator
        return order if _reduced(ratio**order - 1) == 0 else 0

    def restore(self, expr: sympy.Expr) -> sympy.Expr:
        """Put the long powers back, without letting sympy work them out."""
        if expr in self.powers:
            return sympy.Pow(*self.powers[expr], evaluate=False)
        if not expr.has(*self.powers):
            return expr
        return expr.func(*map(self.restore, expr.args), evaluate=False)
