"""Fields in which "not zero" is known.

Exact arithmetic treats log 2 or sin p as one more symbol. That proves identities, but never that
something is not zero: sin²p + cos²p − 1 looks like any other polynomial. Ranks, denominators and
counterexamples all rest on such a claim. So a guarded field has a *witness*: one point, with a
number for each symbol. Whenever the field takes an element for non-zero, an enclosure of its value
at the witness must exclude zero. If none does, the whole request is refused.
"""

from collections.abc import Collection, Iterable, Iterator
from functools import cached_property, lru_cache

import sympy
from flint import acb

from rca54sym.errors import LimitError, TimeUp, Undefined
from rca54sym.exact.field import Element, Field
from rca54sym.exact.synonyms import is_free
from rca54sym.exact.tower import field_of, is_faithful
from rca54sym.model.inputs import shown
from rca54sym.numeric import numerics
from rca54sym.numeric.balls import precision

Witness = dict[sympy.Expr, sympy.Expr]
StandInValues = tuple[tuple[sympy.Symbol, sympy.Expr], ...]
"""Pairs of a symbol that we compute with and the user's expression that it stands for."""

_BITS = 256
_EXTRA_BITS = 4096


def guarded_field(expressions: Iterable[sympy.Expr], stand_ins: StandInValues = ()) -> Field:
    """Return the field of the expressions, with a guard if it needs one.

    Each symbol of `stand_ins` is judged by the expression that it stands for.

    >>> p = sympy.Symbol("p")
    >>> field = guarded_field([sympy.sin(p), sympy.cos(p)])
    >>> bool(field(sympy.sin(p) - sympy.cos(p)))
    True
    >>> bool(field(sympy.sin(p) ** 2 + sympy.cos(p) ** 2 - 1))
    Traceback (most recent call last):
    rca54sym.errors.LimitError: the answer depends on whether ... is zero, ...
    """
    entries = list(dict.fromkeys(expressions))
    try:
        field = field_of(entries)
        if stand_ins or not is_faithful(field):
            field.guard = lru_cache(maxsize=4096)(_Witness(field, dict(stand_ins)).require_nonzero)
        for entry in entries:
            field.known[entry] = field(entry)
    except ZeroDivisionError:
        raise Undefined("an entry divides by zero, once its denominator is expanded.") from None
    return field


def require_nonzero(expr: sympy.Expr, stand_ins: StandInValues) -> None:
    """Refuse unless `expr` is proved not to be zero, once its stand-ins are put in."""
    is_nonzero = bool(guarded_field([expr], stand_ins)(expr))
    assert is_nonzero, "it is not zero in the stand-ins"


def sample_points(symbols: Collection[sympy.Expr]) -> Iterator[Witness]:
    """Yield a few points of no special kind: near 1/2, small and large."""
    names = sorted(symbols, key=str)
    if not names:
        yield {}
        return
    rising = [
        sympy.Rational(1103 + 223 * k + k**3, 2309 + 227 * k + k**3) for k in range(len(names))
    ]
    for scale in (1, sympy.Rational(1, 41), 13):
        for numbers in (rising, rising[::-1]):
            yield {name: _suited(name, scale * x) for name, x in zip(names, numbers)}


def _suited(name: sympy.Expr, number: sympy.Rational) -> sympy.Rational:
    """Return a number that fits what the symbol is declared to be."""
    if name.is_integer:
        number = sympy.Integer(number.p % 29 + 2)
    return -number if name.is_nonpositive else number


class _Witness:
    """The guard of one field. It holds enclosures of the generators at one point."""

    def __init__(self, field: Field, meanings: Witness) -> None:
        self.field, self.meanings = field, meanings
        # A polynomial in the other generators alone is not zero unless it looks so.
        self.doubtful = [
            k for k, g in enumerate(field.generators) if g in meanings or not is_free(g)
        ]
        # h[0] and f(x) take a number as any symbol does.
        self.symbols: Witness = {}
        for generator in field.generators:
            for part in sympy.preorder_traversal(generator.xreplace(meanings)):
                if is_free(part) and not part.is_Atom:
                    self.symbols.setdefault(part, sympy.Dummy())

    def require_nonzero(self, x: Element) -> None:
        """Raise an error unless the value of x at the witness is proved not to be zero."""
        degrees = x.num.degrees()
        if not any(degrees[k] for k in self.doubtful) or self._is_far_from_zero(x):
            return
        numerator = self.field.to_sympy(self.field.reduced(x.num))
        try:
            if not numerics.vanishes(self._plain(numerator), self._point, _EXTRA_BITS):
                return
        except TimeUp:
            raise
        except ValueError:
            pass
        raise LimitError(
            f"the answer depends on whether {shown(numerator.xreplace(self.meanings))} is zero, "
            "which its digits do not rule out. Write equal values in the same way, or use symbols."
        )

    def _is_far_from_zero(self, x: Element) -> bool:
        balls = self._balls
        with precision(_BITS):
            total = acb(0)
            for powers, coefficient in x.num.terms():
                term = acb(coefficient)
                for ball, power in zip(balls, powers):
                    if power:
                        term *= ball**power
                total += term
            return total.is_finite() and not total.contains(0)

    def _plain(self, expr: sympy.Expr) -> sympy.Expr:
        return expr.xreplace(self.meanings).xreplace(self.symbols)

    @cached_property
    def _point(self) -> Witness:
        """The first sample point at which all generators have values, if there is one."""
        free = {x for g in self.field.generators for x in self._plain(g).free_symbols}
        points = list(sample_points(free))
        for point in points:
            if all(ball.is_finite() for ball in self._balls_at(point)):
                return point
        return points[0]

    @cached_property
    def _balls(self) -> list[acb]:
        return list(self._balls_at(self._point))

    def _balls_at(self, point: Witness) -> Iterator[acb]:
        for generator in self.field.generators:
            try:
                yield numerics.interval(self._plain(generator), point)
            except TimeUp:
                raise
            except ValueError:
                yield acb("nan")
