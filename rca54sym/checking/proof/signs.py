"""The sign of a normal form on the open square, at all values of the indices."""

from dataclasses import replace
from itertools import permutations

import sympy

from rca54sym.checking.vocabulary import INDICES, PARAMETERS
from rca54sym.errors import Undefined
from rca54sym.exact.exponential import NormalForms, Powers, Split
from rca54sym.exact.field import Element, Field
from rca54sym.exact.polynomial import Scalar
from rca54sym.numeric import numerics
from rca54sym.symbolic.positivity import Sign, sign_on_cube

UNKNOWN = Sign(None)


def sign_of_sum(forms: NormalForms, powers: Powers) -> Sign:
    """Return the sign of Σ coefficient·baseᵐ where the bases are positive and the coefficients agree."""
    signs = []
    for bases, coefficient in powers.items():
        strict = True
        for index, base in zip(forms.indices, bases):
            found = sign_of(forms.field, base)
            if found.value == -1:
                raise Split(index, 2)
            if found.value != 1:
                return UNKNOWN
            strict &= found.strict
        own = sign_of(forms.field, coefficient)
        signs.append(replace(own, strict=own.strict and strict))
    total = _of_sum(signs)
    return (
        (_of_two(forms.field, powers) or total)
        if total.value is None and len(powers) == 2
        else total
    )


def _of_two(field: Field, powers: Powers) -> Sign | None:
    """With a ≥ b > 0, c·aᵐ + d·bᵐ = c(aᵐ − bᵐ) + (c + d)bᵐ has the sign that c and c + d share."""
    for (a, c), (b, d) in permutations(powers.items()):
        if all(
            sign_of(field, x - y).value in (0, 1) and sign_of(field, y).strict for x, y in zip(a, b)
        ):
            found = _of_sum([replace(sign_of(field, c), strict=False), sign_of(field, c + d)])
            return found if found.value is not None else None
    return None


def product(a: Sign, b: Sign) -> Sign:
    """Return the sign of a product."""
    value = None if a.value is None or b.value is None else a.value * b.value
    return Sign(value, a.strict and b.strict, a.points + b.points, a.certificate + b.certificate)


def sign_of(field: Field, x: Scalar) -> Sign:
    """Return the sign of an element whose generators are the parameters, indices, real numbers and square roots."""
    used = _generators(field, x)
    others = [k for k in used if field.generators[k] not in PARAMETERS]
    if not others:
        return sign_on_cube(field, x)
    if not any(field.generators[k].free_symbols for k in used):
        try:
            value = numerics.sign(field.to_sympy(x))
        except Undefined:
            return UNKNOWN
        return Sign(value, bool(value), (), ("the sign of a number, by interval arithmetic",))
    if not x.den.is_one():
        return product(*(sign_of(field, field.reduced(part)) for part in field.parts(x)))
    coefficients = field.coefficients(x, others[0])
    generator = field.generators[others[0]]
    if generator in INDICES:
        signs = [sign_of(field, c) for c in coefficients]
        return _of_sum([signs[0], *(replace(s, strict=False) for s in signs[1:])])
    if root := _square_root(field, others[0]):
        return _with_root(field, coefficients[0], coefficients[1], *root)
    if generator.is_number and sign_of(field, field.generator(others[0])).value == 1:
        return _of_sum([sign_of(field, c) for c in coefficients])
    return UNKNOWN


def is_real(field: Field, x: Scalar) -> bool:
    """Whether x is certainly real."""
    return all(
        field.generators[k].is_Symbol or sign_of(field, field.generator(k)).value is not None
        for k in _generators(field, x)
    )


def _generators(field: Field, x: Scalar) -> list[int]:
    if not isinstance(x, Element):
        return []
    return [k for k, degrees in enumerate(zip(x.num.degrees(), x.den.degrees())) if any(degrees)]


def _of_sum(signs: list[Sign]) -> Sign:
    values = {sign.value for sign in signs} - {0}
    points = tuple(point for sign in signs for point in sign.points)
    if len(values) > 1 or None in values:
        return Sign(None, False, points)
    steps = tuple(step for sign in signs for step in sign.certificate)
    return Sign(values.pop() if values else 0, any(sign.strict for sign in signs), points, steps)


def _square_root(field: Field, index: int) -> tuple[Scalar, int] | None:
    """If a generator g has g² = c with c > 0, return c and the sign of g, which cannot change."""
    if index not in field.relations:
        return None
    relation = field.coefficients(Element(field, field.relations[index], field.unit), index)
    generator = field.generators[index]
    if len(relation) != 3 or relation[1] or generator.has(*INDICES):
        return None
    square = sign_of(field, -relation[0])
    if square.value != 1 or not square.strict:
        return None
    return -relation[0], numerics.sign(generator, dict.fromkeys(PARAMETERS, sympy.S.Half))


def _with_root(field: Field, a: Scalar, b: Scalar, square: Scalar, root_sign: int) -> Sign:
    """Return the sign of a + b·g. Where the two terms disagree, the one with the larger square wins."""
    first, second = sign_of(field, a), sign_of(field, b * root_sign)
    agreed = _of_sum([first, second])
    if agreed.value is not None:
        return agreed
    larger = sign_of(field, a * a - b * b * square)
    winner = second if larger.value == -1 else first
    if not larger.value or winner.value is None:
        return Sign(None, False, agreed.points + larger.points)
    return Sign(winner.value, larger.strict, larger.points, winner.certificate + larger.certificate)
