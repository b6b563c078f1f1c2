"""Where on the square 0 ≤ p_l, p_r ≤ 1 an argument breaks down, and why it does nowhere else.

An identity of rational functions holds wherever nothing that was divided by vanishes. The divisors
of the paper keep their sign inside the square, so only some sides and corners have to be excluded.
"""

from collections.abc import Iterable

import sympy

from rca54sym.exact.field import Element
from rca54sym.exact.polynomial import Scalar
from rca54sym.paper.telling import written
from rca54sym.printing.plain_sign import plainly_positive
from rca54sym.symbolic.signs import Face, Ranges, zero_faces
from rca54sym.symbols import p_l, p_r

CHANCES = Ranges((p_l, p_r))


class MayVanish(ArithmeticError):
    """A function is not shown to keep its sign inside the square, or along a side."""


def zeros(functions: Iterable[Scalar | sympy.Expr]) -> list[str]:
    """Return the sides and corners on which one of the functions is zero or infinite.

    Everywhere else on the square, each is proved to be neither.

    >>> from rca54sym.exact.tower import field_of
    >>> field = field_of([p_l, p_r])
    >>> zeros([field(p_l * (1 - p_r) + p_r * (1 - p_l)), field(1 / p_l)])
    ['p_l = 0', 'p_l = p_r = 1']
    """
    faces: list[Face] = []
    for function in functions:
        found = zero_faces(as_sympy(function), CHANCES)
        if found is None:
            raise MayVanish("a divisor may be zero inside the square, or along a side")
        faces += found
    largest = [face for face in faces if not any(set(other) < set(face) for other in faces)]
    return list(map(_named, sorted(set(largest), key=_order)))


def as_sympy(function: Scalar | sympy.Expr) -> sympy.Expr:
    """Return an element of any field as an expression."""
    if isinstance(function, Element):
        return function.field.to_sympy(function)
    return function if isinstance(function, sympy.Expr) else sympy.Rational(str(function))


def _order(face: Face) -> tuple[int, list[str], list[int]]:
    return len(face), [str(x) for x, _ in face], [int(end) for _, end in reversed(face)]


def _named(face: Face) -> str:
    if len(face) == 2 and face[0][1] == face[1][1]:
        return f"p_l = p_r = {face[0][1]}"
    return " with ".join(f"{x} = {end}" for x, end in face)


def plainly(function: Scalar) -> str:
    """Write a function with even powers and sums of products of p_l, p_r, 1 − p_l and 1 − p_r.

    >>> from rca54sym.exact.tower import field_of
    >>> plainly(field_of([p_l, p_r])((p_l - p_r) ** 2 / (4 - p_l - p_r)))
    '(p_l - p_r)^2/(2 + (1 - p_l) + (1 - p_r))'
    """
    return plainly_positive(as_sympy(function), CHANCES.unit) or written(function)
