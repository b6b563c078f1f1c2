"""exp, cos, sin, log and powers, written so that their addition theorems become plain algebra.

Cosines and sines are exponentials, and so is a power of a positive base. An exponent is multiplied
out into rational multiples of *atoms*, such as i·ν or p·log 2. For each atom a, exp(a/q) becomes a
new symbol, with q so large that only whole powers of it are needed. A logarithm of a positive
product becomes the sum of those of its factors.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from math import lcm

import sympy

from rca54sym import limits
from rca54sym.checking.proof.radicals import signed_factors
from rca54sym.errors import OutOfReach
from rca54sym.exact.field import rational
from rca54sym.exact.kinds import Root
from rca54sym.exact.tower import cancelled, field_of, is_rational_function
from rca54sym.symbolic import exact_choices
from rca54sym.symbolic.signs import Ranges, Signs

_ROUNDS = 4  # an exponential within an exponent needs one more round to find its q
_TRIAL_DIVISORS = 10_000


class Exponential(sympy.Function):
    """The new symbol. It is no `Symbol`, since those are real, and exp(iν) is not."""


def as_algebra(
    parts: Sequence[sympy.Expr], indices: Sequence[sympy.Symbol], ranges: Ranges
) -> list[sympy.Expr]:
    """Return the parts with new symbols for their exponentials."""
    rewriting = _Rewriting(indices, ranges)
    for _ in range(_ROUNDS):
        before, rewriting.memo = dict(rewriting.denominators), {}
        written = list(map(rewriting, parts))
        if rewriting.denominators == before:
            return written
    raise OutOfReach("its exponentials are nested too deeply")


class _Rewriting:
    """One round. It is right only if it leaves the `denominators` q as they were."""

    def __init__(self, indices: Sequence[sympy.Symbol], ranges: Ranges) -> None:
        self.indices, self.ranges = indices, ranges
        self.symbols: dict[sympy.Expr, sympy.Dummy] = defaultdict(sympy.Dummy)
        self.denominators: dict[sympy.Expr, int] = {}
        self.memo: dict[sympy.Expr, sympy.Expr] = {}

    def __call__(self, expr: sympy.Expr) -> sympy.Expr:
        if expr not in self.memo:
            limits.tick()
            self.memo[expr] = self._rewritten(expr)
        return self.memo[expr]

    def _rewritten(self, expr: sympy.Expr) -> sympy.Expr:
        if expr is sympy.E:
            return self._exp(sympy.S.One)
        if isinstance(expr, sympy.exp):
            return self._exp(self(expr.args[0]))
        if isinstance(expr, sympy.cos | sympy.sin):
            turn = self._exp(sympy.I * self(expr.args[0]))
            if isinstance(expr, sympy.cos):
                return (turn + 1 / turn) / 2
            return (turn - 1 / turn) * -sympy.I / 2
        if isinstance(expr, sympy.log):
            return self._log(expr.args[0])
        if expr.is_Pow and not expr.exp.is_Integer:
            return self._power(expr.base, expr.exp)
        if expr.is_Add or expr.is_Mul or expr.is_Pow:
            return exact_choices.rebuilt(expr, list(map(self, expr.args)))
        if isinstance(expr, Root):
            return expr.func(*map(self, expr.args), evaluate=False)
        return expr

    def _power(self, base: sympy.Expr, exponent: sympy.Expr) -> sympy.Expr:
        """b^e is exp(e log b). What is linear in the indices stays a power, for the normal form."""
        if isinstance(base, sympy.exp) and self._is_real(base.args[0]):
            return self._exp(self(base.args[0]) * self(exponent))
        terms = sympy.expand(exponent).as_coefficients_dict()
        plain = sympy.Add(*(c * x for x, c in terms.items() if x == 1 or x in self.indices))
        rest = sympy.expand(exponent - plain)
        if rest == 0 or not self._is_positive(base):
            return exact_choices.power(self(base), self(exponent))
        return exact_choices.power(self(base), plain) * self._exp(self(rest) * self._log(base))

    def _log(self, x: sympy.Expr) -> sympy.Expr:
        """Return the logarithm of an expression that has not been rewritten yet."""
        if isinstance(x, sympy.exp) and self._is_real(x.args[0]):
            return self(x.args[0])
        if x.is_Pow and x.exp.is_Rational and self._is_positive(x.base):
            return x.exp * self._log(x.base)
        if not is_rational_function(x):
            if x.is_Mul and all(map(self._is_positive, x.args)):
                return sympy.Add(*map(self._log, x.args))
            return sympy.log(cancelled(self(x)), evaluate=False)
        if not self._is_positive(x):
            return sympy.log(x, evaluate=False)
        scale, factors, rest = signed_factors(x, self.ranges)
        if rest != 1 or not all(self._is_positive(factor) for factor, _ in factors):
            return sympy.log(x, evaluate=False)
        primes = sympy.factorrat(scale, limit=_TRIAL_DIVISORS).items()
        return sympy.Add(*(k * sympy.log(f, evaluate=False) for f, k in (*primes, *factors)))

    def _exp(self, exponent: sympy.Expr) -> sympy.Expr:
        """Return the exponential of an expression that has been rewritten."""
        factors = []
        for c, atom in _terms(exponent):
            index = next((x for x in self.indices if not (atom / x).has(*self.indices)), 1)
            factors.append(self._of_atom(atom / index, c, index))
        return sympy.Mul(*factors)

    def _of_atom(self, atom: sympy.Expr, c: sympy.Rational, index: sympy.Expr) -> sympy.Expr:
        """Return exp(c·index·atom)."""
        if isinstance(atom, sympy.log):
            return exact_choices.power(atom.args[0], c * index)
        angle = atom / sympy.I
        if angle is sympy.pi:
            return (sympy.cos(c * angle) + sympy.I * sympy.sin(c * angle)) ** index
        if isinstance(angle, sympy.acos) and c.is_Integer:
            cosine = self(angle.args[0])
            return (cosine + sympy.I * sympy.sqrt(sympy.expand(1 - cosine**2))) ** (c * index)
        q = self.denominators[atom] = lcm(self.denominators.get(atom, 1), c.q)
        limits.require(abs(c * q), limits.DEGREE, "A multiple in an exponent", "Use a smaller one.")
        return Exponential(self.symbols[atom]) ** (c * q * index)

    def _is_positive(self, expr: sympy.Expr) -> bool:
        field = field_of([expr])
        return Signs(field, self.ranges, self.indices).is_positive(field(expr))

    def _is_real(self, expr: sympy.Expr) -> bool:
        field = field_of([expr])
        return Signs(field, self.ranges, self.indices).is_real(field(expr))


def _terms(expr: sympy.Expr) -> Iterator[tuple[sympy.Rational, sympy.Expr]]:
    """Yield the rational coefficient and the atom of each term of an expression, multiplied out."""
    field = field_of([expr])
    top, bottom = field.parts(field(expr))
    below = field.to_sympy(field.reduced(bottom))
    for powers, c in top.terms():
        term = sympy.Mul(*(g ** int(k) for g, k in zip(field.generators, powers) if k))
        scale, atom = (term / below).as_coeff_Mul()
        yield rational(c) * scale, atom
