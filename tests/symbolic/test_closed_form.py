"""Closed forms against the recurrence itself, run step by step in sympy."""

import mpmath
import numpy
import pytest
import sympy
from support import agrees
from sympy import Rational

from rca54sym.exact import linear
from rca54sym.exact.sequence import LinearSequence
from rca54sym.exact.tower import field_of
from rca54sym.symbolic.closed_form import sequence_at

a, b, n, x = sympy.symbols("a b n x")
RECURRENCES = {
    "order five, where rsolve gives 0": x**5 - x - 1,
    "a triple root": (x - 2) ** 3,
    "roots at zero": x**3 * (x + 3),
    "a repeated complex pair": (x**2 + x + 1) ** 2,
    "two roots that can meet": (x - a) * (x - b),
    "a double root that can vanish": (x - a) ** 2,
    "a pair that can be real, complex or double": x**2 + a * x + b,
    "a root that can meet a pair": (x - 1) * (x**2 + a * x + b),
    "a cubic with symbols": x**3 - a * x - b,
}
VALUES = [(0, 0), (2, 1), (1, 1), (-2, 1), (3, 2), (Rational(1, 2), 0), (0, Rational(1, 3))]


def sequence_and_terms(polynomial, count):
    weights = [-c for c in sympy.Poly(polynomial, x).all_coeffs()[:0:-1]]
    order, field = len(weights), field_of(weights)
    terms = [sympy.Integer(k * k + 1) for k in range(order)]
    step = sympy.Matrix(
        order, order, lambda i, j: weights[i] if j == order - 1 else int(i == j + 1)
    )
    sequence = LinearSequence(
        field,
        linear.vector_from(field, terms),
        linear.matrix_from(field, step),
        {0: field(sympy.S.One)},
    )
    ring = sympy.ring([a, b], sympy.QQ)[0]
    found = [ring(term) for term in terms]
    while len(found) < count:
        found.append(sum(ring(c) * term for c, term in zip(weights, found[-order:])))
    return sequence, [term.as_expr() for term in found] if count < 20 else found


@pytest.mark.parametrize("name", RECURRENCES)
def test_a_closed_form_holds_everywhere_from_zero_on(name):
    sequence, terms = sequence_and_terms(RECURRENCES[name], 9)
    form = sequence_at(sequence, n)
    for first, second in VALUES if form.has(a) else VALUES[:1]:
        for k, term in enumerate(terms):
            wanted = term.subs({a: first, b: second})
            assert agrees(form, wanted, a=first, b=second, n=k)
            if k in (0, 1, 6):
                assert abs((form.subs({a: first, b: second}).subs(n, k) - wanted).n(30)) < 1e-20


@pytest.mark.parametrize("name", RECURRENCES)
def test_a_closed_form_lambdifies(name):
    sequence, terms = sequence_and_terms(RECURRENCES[name], 13)
    form = sequence_at(sequence, 2 * n)
    for point in ((0.5, 0.25), (2.0, 1.0), (1.0, 1.0)):
        wanted = [float(term.subs({a: point[0], b: point[1]})) for term in terms[::2]]
        with numpy.errstate(all="ignore"):
            found = sympy.lambdify((a, b, n), form, "numpy")(
                *map(numpy.float64, point), numpy.arange(7.0)
            )
        assert found == pytest.approx(wanted)
        assert complex(
            sympy.lambdify((a, b, n), form, "mpmath")(*map(mpmath.mpf, point), 6)
        ) == pytest.approx(wanted[6])


@pytest.mark.parametrize("name", RECURRENCES)
def test_squaring_agrees_with_stepping(name):
    sequence, terms = sequence_and_terms(RECURRENCES[name], 84)
    for k in (82, 83):
        assert agrees(sequence_at(sequence, sympy.Integer(k)), terms[k](2, 3), 100, a=2, b=3)


def test_roots_beyond_radicals_give_an_exact_sum():
    sequence, _ = sequence_and_terms(x**5 - x - 1, 5)
    assert sequence_at(sequence, 2 * n).has(sympy.RootSum)
