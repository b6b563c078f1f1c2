"""Where all roots of a recurrence lie inside the unit circle, so that the sequence dies out.

The test of Schur and Cohn turns this into inequalities for the coefficients. Each is factored,
and a factor is dropped once its sign is proved on the whole range of the parameters.
"""

from math import gcd
from typing import NamedTuple

import sympy

from rca54sym.errors import LimitError, TimeUp
from rca54sym.exact import polynomial
from rca54sym.exact.field import Field, MPoly, as_fmpq, factorised
from rca54sym.exact.polynomial import ONE, ZERO, Polynomial, Scalar
from rca54sym.numeric import numerics
from rca54sym.symbolic.roots import PolyRoot
from rca54sym.symbolic.signs import Ranges, sign_of, zero_faces
from rca54sym.symbolic.sums.outcome import NotRecurrent, Worked
from rca54sym.symbolic.sums.recurrences import Characteristic
from rca54sym.symbolic.sums.stand_ins import IMAGINARY_UNIT, StandIns

ALWAYS = Worked(sympy.S.One)
NEVER = Worked(sympy.S.One, sympy.false, sympy.false)
_WRITTEN_OUT = 4  # beyond this degree, one bound on the largest root is the shorter condition
_TESTED = 8  # beyond this degree, the inequalities are too long to decide with symbols in them


class _KnownSign(NamedTuple):
    """The sign that a factor has inside the range, or 0 if it is not known to have one."""

    inside: int
    on_edge_too: bool = False


class Conditions:
    """Writes conditions on the elements of `field`, as briefly as `ranges` allows."""

    def __init__(self, field: Field, stand_ins: StandIns, ranges: Ranges) -> None:
        self.field, self.stand_ins, self.ranges = field, stand_ins, ranges

    def dies_out(self, f: Polynomial) -> Worked:
        """Return the condition that every root of the monic f has a modulus below 1."""
        f = self._without_phases(f)
        with_conjugates = ALWAYS
        for factor, _ in Characteristic.of(self.field, f).lasting:
            with_conjugates = with_conjugates.given(self._real_roots_inside(factor))
        radicals = [g for g in self._generators(f) if self._is_radical(g)]
        if not radicals or with_conjugates.condition is sympy.true:
            return with_conjugates
        if all(map(self._is_real, radicals)):
            return self._real_roots_inside(f)
        return self._largest_root_inside(f)

    def stays_bounded(self, f: Polynomial) -> bool:
        """Whether no root of the monic f has a modulus above 1. It must hold no symbols."""
        if (
            not all(map(self._is_radical, self._generators(f)))
            or self._largest_root(f).free_symbols
        ):
            raise NotRecurrent(
                "we cannot tell whether a power of the index outgrows the numerator of the limit. "
                "Give numbers for the symbols, and rational multiples of pi for the angles."
            )
        return numerics.compare_moduli(self._largest_root(f), sympy.S.One) <= 0

    def exclude_each_other(self, f: Polynomial, g: Polynomial) -> bool:
        """Whether the roots of f and g are seen never to lie inside together, as z and 1/z.

        If they did, so would the product of every root of f with every root of g.
        """
        product_of_all = f[0] ** (len(g) - 1) * g[0] ** (len(f) - 1)
        return self.dies_out([-product_of_all, ONE]).condition is sympy.false

    def nonzero(self, x: Scalar) -> Worked:
        """Return the condition that x is not zero."""
        found = ALWAYS if x else NEVER
        for factor, _ in factorised(self.field.parts(x)[0])[1] if x else ():
            written = self._written(self.field.reduced(factor), set())
            if not written.free_symbols:
                found = NEVER if numerics.vanishes(written, {}) else found
                continue
            sign, test = self._sign(factor, set()), sympy.Ne(written, 0, evaluate=False)
            inside = sympy.true if sign.inside else test
            found = found.given(Worked(ONE, inside, sympy.true if sign.on_edge_too else test))
        return found

    # From roots to inequalities

    def _without_phases(self, f: Polynomial) -> Polynomial:
        """Return a polynomial whose roots have the same moduli, with no i and no rotation in it."""
        field = self.field
        for generator in self._generators(f):
            turns = generator in self.stand_ins.cosines
            if turns or (self._scales(f, generator) and self._modulus(generator) == 1):
                f = [self._with(c, generator, 1) for c in f]
        if IMAGINARY_UNIT in self._generators(f):
            index = field.generators.index(IMAGINARY_UNIT)
            others = [g for g in self._generators(f) if g != IMAGINARY_UNIT]
            if all(self._is_real(g) for g in others if self._is_radical(g)):
                top = field.parts(polynomial.value(f, field.variable))[0]
                norm = field.relations[index].resultant(top, index)
                f = polynomial.monic(field.coefficients(field.reduced(norm)))
        return f

    def _real_roots_inside(self, f: Polynomial) -> Worked:
        """Apply the test to a polynomial that is real, up to a weight z that scales its roots."""
        spacing = gcd(*(k for k, c in enumerate(f) if c))
        f = f[::spacing]  # |x| < 1 exactly if |x²| < 1
        symbols = [g for g in self._generators(f) if self.stand_ins.restored(g).free_symbols]
        moduli = {g for g in symbols if not self._is_positive(g) and self._scales(f, g)}
        unknown = [g for g in symbols if g not in moduli and not self._is_real(g)]
        if (unknown and len(f) == 2) or (symbols and len(f) - 1 > _TESTED):
            return self._largest_root_inside(f)
        found = ALWAYS
        for x in _schur_cohn(f):
            found = found.given(self._positive(x, moduli))
            if found.condition is sympy.false:
                return NEVER
        if len(f) - 1 > _WRITTEN_OUT and found.condition is not sympy.true:
            return self._largest_root_inside(f)
        return found

    def _largest_root(self, f: Polynomial) -> sympy.Expr:
        falling = [self._written(c, set()) for c in reversed(f)]
        return -falling[1] if len(f) == 2 else PolyRoot(-1, *falling)

    def _largest_root_inside(self, f: Polynomial) -> Worked:
        root = self._largest_root(f)
        if not root.free_symbols:
            return ALWAYS if numerics.sign(1 - sympy.Abs(root, evaluate=False)) > 0 else NEVER
        test = sympy.Lt(sympy.Abs(root, evaluate=False), 1, evaluate=False)
        return Worked(sympy.S.One, test, test)

    def _scales(self, f: Polynomial, generator: sympy.Expr) -> bool:
        """Whether all roots are proportional to one power of the generator."""
        if self._is_radical(generator) or any(
            g.has(generator) for g in self._generators(f) if g != generator
        ):
            return False
        index, degree = self.field.generators.index(generator), len(f) - 1
        rates = set()
        for k, c in enumerate(f[:-1]):
            if c:
                top, bottom = ({int(p[index]) for p in g.monoms()} for g in self.field.parts(c))
                if len(top) > 1 or len(bottom) > 1:
                    return False
                rates.add(sympy.Rational(top.pop() - bottom.pop(), degree - k))
        return len(rates) == 1

    # Signs

    def _positive(self, x: Scalar, moduli: set[sympy.Expr]) -> Worked:
        """Return the condition x > 0, where each generator in `moduli` stands for its modulus."""
        if not x:
            return NEVER
        field, sign, left, edges = self.field, 1, ONE, []
        for part, is_numerator in zip(field.parts(x), (True, False)):
            constant, factors = factorised(part)
            sign *= 1 if constant > 0 else -1
            for factor, power in factors:
                known, element = self._sign(factor, moduli), field.reduced(factor)
                if known.inside:
                    sign *= known.inside**power
                    if is_numerator and not known.on_edge_too:
                        edges.append(self._inequality(known.inside * element, moduli))
                elif power % 2 or is_numerator:
                    left *= element ** (2 - power % 2)
        if left == ONE:
            test = sympy.true if sign > 0 else sympy.false
        elif not self._written(left, moduli).free_symbols:
            test = sympy.false  # a number with no sign is zero
        else:
            test = self._inequality(sign * left, moduli)
        return Worked(sympy.S.One, test, sympy.And(test, *edges))

    def _inequality(self, x: Scalar, moduli: set[sympy.Expr]) -> sympy.Basic:
        """Write x > 0, as in p < 1 rather than 1 − p > 0."""
        top = self.field.parts(x)[0]
        constant = as_fmpq(sum((c for powers, c in top.terms() if not any(powers)), ZERO))
        if constant > 0:
            return sympy.Lt(self._written(1 - x / constant, moduli), 1, evaluate=False)
        if constant < 0:
            return sympy.Gt(self._written(1 - x / constant, moduli), 1, evaluate=False)
        return sympy.Gt(self._written(x, moduli), 0, evaluate=False)

    def _sign(self, factor: MPoly, moduli: set[sympy.Expr]) -> _KnownSign:
        """Return the sign of a factor, in which each of the `moduli` is any number from 0 on."""
        sizes = {g: sympy.Dummy() for g in sorted(moduli, key=str)}
        expr = self.stand_ins.restored(
            self.field.to_sympy(self.field.reduced(factor)).xreplace(sizes)
        )
        ranges = self.ranges._replace(positive=(*self.ranges.positive, *sizes.values()))
        # The other symbols may be complex, unless they stand in an angle or a rate.
        if not self._all_real(self.field.reduced(factor), moduli):
            return _KnownSign(0)
        try:
            found, faces = sign_of(expr, ranges), zero_faces(expr, ranges)
            at_zero = sign_of(expr.xreplace(dict.fromkeys(sizes.values(), sympy.S.Zero)), ranges)
        except TimeUp:
            raise
        except LimitError:
            return _KnownSign(0)
        if not (found.value and found.strict and at_zero.strict):
            return _KnownSign(0)
        return _KnownSign(found.value, faces == [])

    # Generators

    def _generators(self, f: Polynomial) -> list[sympy.Expr]:
        degrees = [part.degrees() for c in f for part in self.field.parts(c)]
        return [g for k, g in enumerate(self.field.generators) if any(d[k] > 0 for d in degrees)]

    def _with(self, x: Scalar, generator: sympy.Expr, value: int) -> Scalar:
        values: dict[str | int, int] = {self.field.generators.index(generator): value}
        top, bottom = (self.field.reduced(part.subs(values)) for part in self.field.parts(x))
        return top / bottom

    def _is_radical(self, generator: sympy.Expr) -> bool:
        return self.field.generators.index(generator) in self.field.relations

    def _is_real(self, generator: sympy.Expr) -> bool:
        return bool(self._with_ranges(self.stand_ins.restored(generator)).is_real)

    def _is_positive(self, generator: sympy.Expr) -> bool:
        return bool(self._with_ranges(self.stand_ins.restored(generator)).is_positive)

    def _all_real(self, x: Scalar, moduli: set[sympy.Expr]) -> bool:
        return all(g in moduli or self._is_real(g) for g in self._generators([x]))

    def _with_ranges(self, value: sympy.Expr) -> sympy.Expr:
        """Tell sympy the ranges, and that the symbols in angles and rates are real."""
        known = {}
        for part in value.atoms(sympy.exp, sympy.cos, sympy.sin):
            for x in part.free_symbols:
                if x.is_real is None:
                    known[x] = sympy.Dummy(real=True)
        for x in (*self.ranges.unit, *self.ranges.positive):
            known[x] = sympy.Dummy(positive=True)
        return value.xreplace(known)

    def _modulus(self, generator: sympy.Expr) -> sympy.Expr:
        value = self.stand_ins.restored(generator)
        if isinstance(value, sympy.exp) and sympy.Abs(self._with_ranges(value)) == 1:
            return sympy.S.One
        return sympy.Abs(value, evaluate=not value.free_symbols)

    def _written(self, x: Scalar, moduli: set[sympy.Expr]) -> sympy.Expr:
        expr = self.field.to_sympy(x).xreplace({g: self._modulus(g) for g in moduli})
        return self.stand_ins.restored(expr)


def _schur_cohn(f: Polynomial) -> list[Scalar]:
    """Return numbers that are all positive exactly if the real, monic f has its roots inside.

    f has them inside exactly if |f(0)| < 1 and (f(x) − f(0) xⁿ f(1/x))/x has them inside. For
    x² + bx + c that comes to 1 − c > 0 and 1 ± b + c > 0.
    """
    found = []
    while len(f) > 3:
        found += [1 - f[0], 1 + f[0]]
        if not 1 - f[0] * f[0]:
            return found
        f = polynomial.monic(polynomial.add(f, f[::-1], -f[0])[1:])
    if len(f) == 3:
        return [*found, 1 - f[0], 1 + f[1] + f[0], 1 - f[1] + f[0]]
    return [*found, 1 - f[0], 1 + f[0]]
