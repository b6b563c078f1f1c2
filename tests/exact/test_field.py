import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st
from sympy import I, Rational, sqrt

from rca54sym import TimeState
from rca54sym.exact import polynomial
from rca54sym.exact.powers import expand
from rca54sym.exact.tower import field_of
from rca54sym.symbolic.roots import PolyRoot

x, y = sympy.symbols("x y")
ATOMS = [x, y, sqrt(2), sqrt(3), I, sqrt(1 + x), Rational(2, 3), sympy.Integer(5)]
expressions = st.recursive(
    st.sampled_from(ATOMS),
    lambda inner: st.builds(
        lambda a, b, k: [a + b, a * b, a - b, a / (7 + b**2)][k], inner, inner, st.integers(0, 3)
    ),
    max_leaves=6,
)


@given(expressions)
def test_the_normal_form_keeps_the_value(expr):
    """The reference is sympy's own floating-point value."""
    field, point = field_of([expr]), {x: Rational(3, 11), y: Rational(5, 13)}
    assert abs((field.to_sympy(field(expr)) - expr).subs(point).n(40, chop=1e-35)) < 1e-30


def test_a_long_polynomial_is_the_very_expression_that_sympy_makes():
    wanted = sympy.expand(
        (x / 3 - y + sympy.Dummy("a") + 2 * sympy.Symbol("b", positive=True)) ** 5 + 2
    )
    field = field_of([wanted])
    assert field.to_sympy(field(243 * wanted)) == 243 * wanted


def test_dependent_radicals_are_recognised():
    zero = (1 + sqrt(2)) * (1 + sqrt(3)) - 1 - sqrt(2) - sqrt(3) - sqrt(6)
    field = field_of([zero])
    assert field(zero) == 0 and field(zero + sqrt(6)) != 0


def test_a_symbolic_root_obeys_its_cubic():
    root = PolyRoot(0, 2, 0, -x, -1)
    field = field_of([root])
    assert field(2 * root**3 - x * root - 1) == 0
    assert field(1 / root) == field(2 * root**2 - x)


def test_factors_over_a_number_field():
    field = field_of([sqrt(5)])
    f = [field(sympy.Integer(c)) for c in (-1, -1, 1)]
    factors = field.factor(polynomial.multiply(f, f))
    assert sorted(power for _, power in factors) == [2, 2]
    assert expand(factors) == polynomial.multiply(f, f)


def test_residues_respect_the_relations():
    field = field_of([sqrt(5), x])
    residue = field.residues()
    assert residue(field(sqrt(5))) ** 2 == 5
    assert residue(field(1 / (x + sqrt(5)))) * residue(field(x + sqrt(5))) == 1


def test_too_many_radicals_are_refused():
    with pytest.raises(ValueError, match="degree of the radicals"):
        field_of([2 ** Rational(1, 100)])


@pytest.mark.parametrize("entries", [[], [x], [sqrt(2)], [sqrt(2), x]])
@pytest.mark.parametrize("top", [[3], [3, 1], [2, 4], [0]])
def test_a_quotient_keeps_its_denominator(entries, top):
    field = field_of(entries)
    above, below = ([field(sympy.Integer(c)) for c in f] for f in (top, [1, 2]))
    quotient = field.quotient(above, below).subs(field.generators[-1], 5)
    assert quotient == Rational(sum(c * 5**k for k, c in enumerate(top)), 11)


def test_the_power_spectrum_of_a_markov_chain():
    """C(t) = (2/9) 4^-|t|, whose sum over all t is 10/27."""
    A = [[["3/4", 0], ["1/2", 0]], [[0, "1/4"], [0, "1/2"]]]
    assert TimeState(A, A).power_spectrum(x).subs(x, 0) == Rational(10, 27)


def test_a_product_of_long_fractions_is_in_lowest_terms():
    a, b, c = sympy.symbols("a b c")
    field = field_of([a, b, c])
    f, g, h = (field((2 * a + 3 * b + k * c + 1) ** 4) for k in (1, 5, 7))
    assert (f / g) * (g / h) == f / h
    assert (f / g) * (g * h / f) == h
    assert (f / g) * (3 * g / f) == 3
