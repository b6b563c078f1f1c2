"""Exact arithmetic in Q(x₁, …, xₙ)(a₁, …, aₖ): rational functions, with algebraic elements on top.

An element is a fraction of two flint polynomials. Its numerator is reduced modulo the relation of
each algebraic generator, and its denominator is monic and holds none, so equal elements look equal.
Constants are plain `fmpq`. `tower.py` builds the field that a set of sympy expressions needs.
"""

from __future__ import annotations

import random
from collections.abc import Callable, Iterable, Sequence
from functools import cmp_to_key, lru_cache
from math import comb, prod
from typing import cast

import sympy
from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx, fmpz, nmod, nmod_poly

from rca54sym import limits
from rca54sym.errors import LimitError
from rca54sym.exact import polynomial
from rca54sym.exact.polynomial import ONE, ZERO, Polynomial, Scalar
from rca54sym.exact.synonyms import Synonyms
from rca54sym.progress import progress

MPoly = fmpq_mpoly
_LONG = 500  # terms of a product
_DEPENDENT_RADICALS = "the radicals in the parameters depend on each other. Simplify them first."


class Field:
    """A field with the given generators, of which the first few may be made algebraic by `relate`.

    One more generator, `variable`, is kept spare, to write polynomials over the field as elements.

    Where a generator such as sin x hides relations, an element can be zero without looking so.
    A `guard` is then shown each element before it counts as true or is divided by, and raises an
    error unless it can prove that the element is not zero. See `model/nonzero_fields.py`.
    """

    def __init__(self, generators: Sequence[sympy.Expr]) -> None:
        self.generators = [*generators, sympy.Dummy("y")]
        self.ring = fmpq_mpoly_ctx.get(("x", len(self.generators)), "lex")
        self.unit = self.ring.constant(1)
        self.relations: dict[int, MPoly] = {}
        self.known: dict[sympy.Expr, Scalar] = {
            g: self.generator(i) for i, g in enumerate(generators)
        }
        self.primitive: sympy.Expr = sympy.S.One  # the generator of all algebraic numbers here
        self.synonyms: Synonyms | None = None
        self.guard: Callable[[Element], None] | None = None
        self.spare = len(generators)
        self._short_factor = lru_cache(maxsize=256)(self._factor)
        self.variable = self.generator(self.spare)

    def generator(self, index: int) -> Element:
        """Return the generator at `index`."""
        return Element(self, self.ring.gen(index), self.unit)

    def relate(self, index: int, relation: Polynomial) -> None:
        """Declare a generator a root of `relation`, whose coefficients hold only later ones."""
        scale, integral = self.integral(polynomial.monic(relation))
        generator, root = self.generator(index), self.generators[index]
        self.generators[index] = self.to_sympy(scale) * root
        self.known[root] = generator / scale
        self._short_factor.cache_clear()
        relation_of_generator = self.parts(polynomial.value(integral, generator))[0]
        self.relations = {index: relation_of_generator, **self.relations}

    @property
    def symbolic(self) -> bool:
        """Whether anything but algebraic numbers lives here."""
        return len(self.relations) < self.spare

    def __call__(self, expr: sympy.Expr) -> Scalar:
        """Convert a sympy expression in the generators."""
        if expr.is_Rational:
            return fmpq(expr.p, expr.q)
        if expr in self.known:
            return self.known[expr]
        if expr.is_Add:
            return _pairwise([self(term) for term in expr.args])
        if expr.is_Mul:
            return prod(map(self, expr.args), start=ONE)
        if not (expr.is_Pow and expr.exp.is_Rational):
            spelled = self.synonyms.spell(expr) if self.synonyms else expr
            if spelled == expr:
                raise LimitError(
                    f"sympy has merged two of the functions into {expr}. Use symbols for them."
                )
            self.known[expr] = self(spelled)
            return self.known[expr]
        base, exponent = expr.args
        if exponent.q == 1:
            return self(base) ** exponent.p
        root = sympy.Pow(base, sympy.Rational(1, exponent.q))
        if root not in self.known:  # sympy has merged known radicals, as in ∛2·∛3 = ∛6
            if self.primitive == 1:
                raise LimitError(
                    f"sympy writes {root} in two ways. Simplify the numbers under the roots."
                )
            written = sympy.to_number_field(root, self.primitive).coeffs()
            self.known[root] = polynomial.value(
                [self(c) for c in reversed(written)], self.known[self.primitive]
            )
        return self.known[root] ** exponent.p

    def fraction(self, num: MPoly, den: MPoly) -> Scalar:
        """Return num/den in lowest terms. `den` is monic."""
        if not den.is_one():
            common = num.gcd(den)
            if not common.is_one():
                num, den = num / common, den / common
        if den.is_one() and num.is_constant():
            return num.leading_coefficient() if num else ZERO
        return Element(self, num, den)

    def reduced(self, num: MPoly, den: MPoly | None = None) -> Scalar:
        """Return num/den for a numerator that the relations may still shorten."""
        for relation in self.relations.values():
            num %= relation
        return self.fraction(num, self.unit if den is None else den)

    def parts(self, x: Scalar) -> tuple[MPoly, MPoly]:
        """Return the numerator and the denominator."""
        if isinstance(x, Element):
            return x.num, x.den
        return self.ring.constant(as_fmpq(x)), self.unit

    def content(self, values: Iterable[Scalar]) -> Scalar:
        """Return the greatest c that leaves all values/c polynomials with integer coefficients."""
        top, bottom, rational = self.ring.constant(0), self.unit, fmpq(0)
        parts = [self.parts(x) for x in values if x]
        for num, den in parts:
            top, bottom = top.gcd(num), bottom * (den / bottom.gcd(den))
        for num, den in parts:
            for coefficient in (num / top * (bottom / den)).coeffs():
                rational = rational.gcd(coefficient)
        return self.fraction(top * rational, bottom) if parts else ONE

    def integral(self, f: Polynomial) -> tuple[Scalar, Polynomial]:
        """For monic f of degree n, return c and cⁿ f(x/c), which has no denominators."""
        scale = ONE / self.content(f)
        return scale, [a * scale ** (len(f) - 1 - i) for i, a in enumerate(f)]

    def coefficients(self, x: Scalar, index: int | None = None) -> Polynomial:
        """Write x as a polynomial in the generator at `index`, by default the spare one."""
        index = self.spare if index is None else index
        num, den = self.parts(x)
        rows: list[dict[tuple[int, ...], fmpq]] = [{} for _ in range(num.degrees()[index] + 1)]
        for powers, coefficient in num.terms():
            rows[powers[index]][(*powers[:index], 0, *powers[index + 1 :])] = coefficient
        return [self.fraction(self.ring.from_dict(row), den) for row in rows]

    def factor(self, f: Polynomial) -> list[tuple[Polynomial, int]]:
        """Return the monic irreducible factors of f with their multiplicities."""
        assert not any(self.parts(c)[0].degrees()[self.spare] > 0 for c in f), (
            "the spare generator is in use"
        )
        if not self.relations:
            return self._factor_freely(self.parts(polynomial.value(f, self.variable))[0])
        simple = polynomial.divide(f, polynomial.gcd(f, polynomial.derivative(f)))[0]
        factors = []
        for factor in self._factor_by_norms(simple):
            power, (quotient, rest) = 0, polynomial.divide(f, factor)
            while not rest:
                power, (quotient, rest) = power + 1, polynomial.divide(quotient, factor)
            factors.append((factor, power))
        return factors

    def _factor_freely(self, f: MPoly) -> list[tuple[Polynomial, int]]:
        factors = [(self.coefficients(self.reduced(g)), int(k)) for g, k in f.factor()[1]]
        return [(polynomial.monic(g), k) for g, k in factors if len(g) > 1]

    def _factor_by_norms(self, f: Polynomial) -> list[Polynomial]:
        """Trager's method: shift until the norm has no repeated factor, and factor that."""
        for k in range(len(f) ** 2 + 10):
            offset = sum(
                (k ** (j + 1) * self.generator(i) for j, i in enumerate(self.relations)), ZERO
            )
            factors = self._factor_freely(self.norm(polynomial.value(f, self.variable + offset)))
            if all(power == 1 for _, power in factors):
                return [polynomial.gcd(f, polynomial.shift(g, -offset)) for g, _ in factors]
        raise ValueError(_DEPENDENT_RADICALS)

    def norm(self, x: Scalar) -> MPoly:
        """Return the product of the conjugates of x's numerator. It holds only free generators."""
        norm = self.parts(x)[0]
        for index, relation in self.relations.items():
            norm = relation.resultant(norm, index)
        return norm

    def residues(self, seed: int = 0) -> Callable[[Scalar], nmod]:
        """Return a homomorphism to the integers modulo a large prime, at a pseudo-random point."""
        rng = random.Random(seed)
        while True:
            limits.tick()
            prime = rng.randrange(2**61, 2**62) | 1
            if not fmpz(prime).is_prime():
                continue
            point = [nmod(rng.randrange(prime), prime) for _ in self.generators]
            for index in sorted(self.relations, reverse=True):
                relation = self.coefficients(Element(self, self.relations[index], self.unit), index)
                roots = nmod_poly([_residue(a, point) for a in relation], prime).roots()
                if not roots:
                    break
                point[index] = min((root for root, _ in roots), key=int)
            else:
                break
        return lambda x: _residue(x, point)

    def to_sympy(self, x: Scalar) -> sympy.Expr:
        """Return x as a sympy expression: factored, with 1 − p rather than p − 1."""
        if not isinstance(x, Element):
            return rational(x)
        limits.require(
            len(x.num), limits.ANSWER_TERMS, "The number of terms", "Give numbers for the symbols."
        )
        if not self.symbolic and x.den.is_one() and not x.num.degrees()[self.spare]:
            return sympy.expand(self._sum(x.num))
        constant, factors = ONE, []
        for part, sign in ((x.num, 1), (x.den, -1)):
            content, pieces = factorised(part)
            constant *= content**sign
            for piece, power in pieces:
                write = self._short_factor if len(piece) <= 20 else self._factor
                flip, written = write(Element(self, piece, self.unit))
                constant *= flip**power
                factors.append(written ** (sign * power))
        return sympy.Mul(rational(constant), *factors)

    def _factor(self, x: Element) -> tuple[int, sympy.Expr]:
        """Return ±1, and ±x written so that its first term of lowest degree is positive."""
        flip = -1 if min(x.num.terms(), key=lambda term: sum(term[0]))[1] < 0 else 1
        return flip, self._sum(flip * x.num)

    def quotient(self, top: Polynomial, bottom: Polynomial) -> sympy.Expr:
        """Return the quotient of two polynomials in the spare generator, as a sympy expression."""
        above, below = (polynomial.value(f, self.variable) for f in (top, bottom))
        if self.relations:
            # One fraction would be multiplied through by the conjugates of the denominator.
            return self.to_sympy(above) / self.to_sympy(below)
        return self.to_sympy(above / below)

    def _sum(self, f: MPoly) -> sympy.Expr:
        if f.degrees()[self.spare]:
            y = self.generators[self.spare]
            return sympy.Add(
                *(self.to_sympy(c) * y**k for k, c in enumerate(self.coefficients(self.reduced(f))))
            )
        powers = [_Powers(g) for g in self.generators]
        plain = all(g.is_Symbol for g, degree in zip(self.generators, f.degrees()) if degree > 0)
        # Handed over nearly in sympy's own order, the terms cost it one comparison each to sort.
        terms = sorted(f.terms(), key=lambda term: (term[1].p, term[1].q, term[0]))
        products = ([rational(c), *(row[k] for row, k in zip(powers, ks) if k)] for ks, c in terms)
        if not plain:
            return sympy.Add(*(sympy.Mul(*p) for p in progress(products, "terms", len(f))))
        return _as_it_stands(
            sympy.Add, [_as_it_stands(sympy.Mul, p) for p in progress(products, "terms", len(f))]
        )


class _Powers(dict[int, sympy.Expr]):
    """The powers of one generator, each made when it is first needed."""

    def __init__(self, base: sympy.Expr) -> None:
        self.base = base

    def __missing__(self, exponent: int) -> sympy.Expr:
        return self.setdefault(exponent, self.base ** int(exponent))


class Element:
    """A member of a `Field` that is not a rational number."""

    __slots__ = ("field", "num", "den")

    def __init__(self, field: Field, num: MPoly, den: MPoly) -> None:
        self.field, self.num, self.den = field, num, den

    def __bool__(self) -> bool:
        if self.field.guard:
            self.field.guard(self)
        return True

    def __add__(self, other: Scalar) -> Scalar:
        if not isinstance(other, Element):
            if not other:
                return self
            return Element(self.field, self.num + self.den * cast(fmpq, other), self.den)
        if self.den == other.den:
            return self.field.fraction(self.num + other.num, self.den)
        common = self.den.gcd(other.den)
        mine, theirs = self.den / common, other.den / common
        return self.field.fraction(
            _times(self.num, theirs) + _times(other.num, mine), _times(self.den, theirs)
        )

    def __mul__(self, other: Scalar) -> Scalar:
        if not isinstance(other, Element):
            return Element(self.field, self.num * cast(fmpq, other), self.den) if other else ZERO
        if len(self.num) * len(other.num) > _LONG and not self.field.relations:
            # Cancelling crosswise spares the search for common factors of two long products.
            first, second = self.num.gcd(other.den), other.num.gcd(self.den)
            den = _times(self.den / second, other.den / first)
            if not den.is_one():
                return Element(self.field, _times(self.num / first, other.num / second), den)
        return self.field.reduced(_times(self.num, other.num), _times(self.den, other.den))

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> Element:
        return Element(self.field, -self.num, self.den)

    def __sub__(self, other: Scalar) -> Scalar:
        return self + -other

    def __rsub__(self, other: Scalar) -> Scalar:
        return -self + other

    def __truediv__(self, other: Scalar) -> Scalar:
        return self * (ONE / other)

    def __rtruediv__(self, other: Scalar) -> Scalar:
        field, degrees = self.field, self.num.degrees()
        if field.guard:
            field.guard(self)
        for index, relation in field.relations.items():
            if degrees[index]:
                # The numerator u is a root of χ(y) = Res(relation, y − u), so
                # 1/u = −(χ(u) − χ(0))/(u χ(0)), and χ(0) is free of this generator.
                assert not degrees[field.spare], "the spare generator is in use"
                chi = field.coefficients(
                    field.reduced(relation.resultant(field.variable.num - self.num, index))
                )
                if field.guard and not chi[0]:  # u is not zero, but one of its conjugates is
                    raise ValueError(_DEPENDENT_RADICALS)
                cofactor = polynomial.value(chi[1:], field.reduced(self.num))
                return other * field.reduced(self.den) * cofactor * (-ONE / chi[0])
        lead = self.num.leading_coefficient()
        return other * field.fraction(self.den / lead, self.num / lead)

    def __pow__(self, exponent: int) -> Scalar:
        if exponent < 0:
            return (ONE / self) ** -exponent
        if not self.field.relations:
            return self.field.fraction(_power(self.num, exponent), _power(self.den, exponent))
        result = ONE
        for bit in bin(exponent)[2:]:
            result = result * result * (self if bit == "1" else ONE)
        return result

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Element) and self.num == other.num and self.den == other.den

    def __hash__(self) -> int:
        return hash(
            (len(self.num), self.num.degrees(), self.num.leading_coefficient(), self.den.degrees())
        )

    def __repr__(self) -> str:
        return str(self.field.to_sympy(self))


def as_fmpq(x: Scalar) -> fmpq:
    """Return an element that is known to be rational, with flint's own type."""
    assert isinstance(x, fmpq | fmpz | int), "a rational number is needed"
    return fmpq(x)


def rational(x: Scalar) -> sympy.Rational:
    """Convert a rational without a second search for common factors, which can be slow."""
    x = as_fmpq(x)
    return (
        sympy.Integer(int(x.p))
        if x.q == 1
        else sympy.Rational.from_coprime_ints(int(x.p), int(x.q))
    )


def factorised(f: MPoly) -> tuple[fmpq, list[tuple[MPoly, int]]]:
    """Return a constant, and factors with their powers: irreducible, unless that may take long."""
    limits.tick()
    small = len(f) <= 2000 and f.total_degree() <= 100
    constant, factors = f.factor() if small else f.factor_squarefree()
    return constant, [(g, int(power)) for g, power in factors]


def size(x: Scalar) -> tuple[int, int]:
    """Return the number of terms of x, and about how many bits they take."""
    if not isinstance(x, Element):
        return 1, int(as_fmpq(x).height_bits())
    return len(x.num), sum(int(c.height_bits()) for c in x.num.coeffs())


def _as_it_stands(operation: type[sympy.Expr], parts: list[sympy.Expr]) -> sympy.Expr:
    """Return sympy's own sum or product of parts that cannot combine, but sooner."""
    numbers = [part for part in parts if part.is_Rational and part is not operation.identity]
    others = sorted(
        (part for part in parts if not part.is_Rational), key=cmp_to_key(sympy.Basic.compare)
    )
    return operation(*numbers, *others, evaluate=False)


def _pairwise(terms: list[Scalar]) -> Scalar:
    """Add in a balanced tree, so that a long sum does not take quadratic time."""
    while len(terms) > 1:
        terms = [sum(terms[i : i + 2], ZERO) for i in range(0, len(terms), 2)]
    return terms[0]


def _times(f: MPoly, g: MPoly) -> MPoly:
    limits.tick()
    if len(f) * len(g) > limits.PRODUCT_TERMS:
        _refuse_dense(
            [a + b for a, b in zip(f.degrees(), g.degrees())], f.total_degree() + g.total_degree()
        )
    return f * g


def _power(f: MPoly, exponent: int) -> MPoly:
    limits.tick()
    if len(f) > 1 and comb(len(f) + exponent - 1, len(f) - 1) > limits.PRODUCT_TERMS:
        _refuse_dense([exponent * a for a in f.degrees()], exponent * f.total_degree())
    return f**exponent


def _refuse_dense(degrees: Sequence[int], total: int) -> None:
    used = [int(d) for d in degrees if d]
    terms = min(prod(d + 1 for d in used), comb(int(total) + len(used), len(used)))
    limits.require(
        terms, limits.PRODUCT_TERMS, "The number of terms of a product", "Use fewer symbols."
    )


def _residue(x: Scalar, point: list[nmod]) -> nmod:
    one = point[0] ** 0
    if not isinstance(x, Element):
        return one * as_fmpq(x)
    num, den = (
        sum(
            (prod((a ** int(k) for a, k in zip(point, ks)), start=one) * c for ks, c in f.terms()),
            0 * one,
        )
        for f in (x.num, x.den)
    )
    return num / den
