from itertools import product

import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st
from sympy import Rational

from rca54sym.exact.tower import field_of
from rca54sym.symbolic.positivity import sign_on_cube

x, y = sympy.symbols("x y")
TINY = Rational(1, 10**30)


def sign(expr):
    field = field_of([x, y, expr])
    return sign_on_cube(field, field(expr))


@pytest.mark.parametrize(
    ("expr", "value", "strict"),
    [
        (x * (1 - y) / (x + y), 1, True),
        (x - 1, -1, True),
        ((x - y) ** 2, 1, False),
        (x**2 - x * y + y**2, 1, True),
        ((3 * x - 1) ** 2 + (7 * y - 2) ** 2, 1, False),
        ((3 * x - 1) ** 2 + (7 * y - 2) ** 2 + TINY, 1, True),
        ((2 * x**2 - 1) ** 2 + (3 * y**2 - 1) ** 2, 1, False),
        ((2 * x**2 - 1) ** 2, 1, False),
        ((x + y - 3) ** 2, 1, True),
    ],
)
def test_signs_that_hold(expr, value, strict):
    assert (sign(expr).value, sign(expr).strict) == (value, strict)


@pytest.mark.parametrize(
    "expr", [x - y, (3 * x - 1) ** 2 + (7 * y - 2) ** 2 - TINY, x - TINY, 1 / (2 * y - 1)]
)
def test_a_change_of_sign_is_shown_by_two_points(expr):
    found = sign(expr)
    assert found.value is None
    assert {sympy.sign(expr.subs(point).subs({x: TINY, y: TINY})) for point in found.points} == {
        1,
        -1,
    }


@given(st.lists(st.integers(-4, 4), min_size=9, max_size=9))
def test_a_claimed_sign_survives_a_grid(coefficients):
    f = sympy.Poly(
        sum(c * x**i * y**j for c, (i, j) in zip(coefficients, product(range(3), repeat=2))), x, y
    )
    found = sign(f.as_expr())
    seen = {
        sympy.sign(f(Rational(i, 12), Rational(j, 12))) for i, j in product(range(1, 12), repeat=2)
    }
    if found.value is None:
        assert {
            sympy.sign(f.as_expr().subs(p).subs({x: Rational(1, 2), y: Rational(1, 2)}))
            for p in found.points
        } == {
            1,
            -1,
        }
    else:
        assert seen <= ({found.value} if found.strict else {found.value, 0})
