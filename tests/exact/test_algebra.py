"""Linear algebra, polynomials and normal forms, each against sympy or against plain numbers."""

from itertools import product

import pytest
import sympy
from flint import fmpq
from hypothesis import given
from hypothesis import strategies as st

from rca54sym import Equilibrium, LimitError, m, n
from rca54sym.exact import indices, linear, polynomial
from rca54sym.exact.exponential import NormalForms, Split, rising
from rca54sym.exact.rewriting import holds, rewrite
from rca54sym.exact.tower import cancelled, field_of
from rca54sym.exact.walk import Walk

x, a = sympy.symbols("x a")
FIELD = field_of([a])
entries = st.sampled_from([0, 0, 1, -1, 2, sympy.Rational(1, 3), a, 1 - a]).map(sympy.sympify)
matrices = st.lists(entries, min_size=9, max_size=9).map(lambda found: sympy.Matrix(3, 3, found))
polynomials = st.lists(st.integers(-4, 4), min_size=1, max_size=6).filter(lambda f: f[-1])


def sparse(matrix):
    return linear.matrix_from(FIELD, matrix)


def is_zero(matrix):
    return sympy.Matrix(matrix).applyfunc(sympy.cancel).is_zero_matrix


@given(matrices, matrices)
def test_products_and_transposes(first, second):
    found = linear.transpose(linear.multiply(sparse(first), sparse(second)))
    assert is_zero(linear.to_matrix(FIELD, found, 3, 3) - (first * second).T)


@given(matrices)
def test_the_characteristic_polynomial(matrix):
    found = linear.characteristic_polynomial(sparse(matrix), range(3))
    wanted = matrix.charpoly(x).all_coeffs()[::-1]
    assert is_zero([FIELD.to_sympy(ours) - theirs for ours, theirs in zip(found, wanted)])


@given(matrices)
def test_a_basis_has_the_rank_and_gives_coordinates(matrix):
    basis, kept = linear.Basis(), []
    for row in sparse(matrix).values():
        if basis.add(row):
            kept.append(row)
        assert linear.combine((c, kept[k]) for k, c in basis.express(row).items()) == row
    assert len(basis) == matrix.rank(simplify=True)


@given(matrices, st.integers(0, 1))
def test_left_eigenvectors_are_all_there_are(matrix, eigenvalue):
    found = linear.left_eigenvectors(sparse(matrix), range(3), fmpq(eigenvalue))
    assert len(found) == 3 - (matrix - eigenvalue * sympy.eye(3)).rank(simplify=True)
    for vector in found:
        assert linear.apply(vector, sparse(matrix)) == linear.scaled(fmpq(eigenvalue), vector)


def as_poly(f):
    return sympy.Poly([sympy.Rational(str(c)) for c in reversed(f)] or [0], x, domain="QQ")


@given(polynomials, polynomials)
def test_polynomial_arithmetic(f, g):
    f, g = list(map(fmpq, f)), list(map(fmpq, g))
    F, G = as_poly(f), as_poly(g)
    assert as_poly(polynomial.multiply(f, g)) == F * G
    assert as_poly(polynomial.square(f)) == F**2
    assert tuple(map(as_poly, polynomial.divide(f, g))) == F.div(G)
    assert as_poly(polynomial.gcd(f, g)) == F.gcd(G).monic()
    assert as_poly(polynomial.shift(f, fmpq(2))) == F.shift(2)
    assert as_poly(polynomial.derivative(f)) == F.diff()


def test_series_and_power_sums():
    one, two = fmpq(1), fmpq(2)
    assert polynomial.series([one], [one, -one, -one], 6) == [1, 1, 2, 3, 5, 8]
    roots_2_and_3 = [fmpq(6), fmpq(-5), one]
    assert polynomial.power_sums(roots_2_and_3, 4) == [2**k + 3**k for k in range(4)]
    assert polynomial.at_exponential([one, 0, one], 4) == [2, 2, two, fmpq(4, 3)]


leaves = st.sampled_from([m, n, a, 2**m, 4**m, (-2) ** m, a ** (m + 1), 2 ** (m - n), sympy.S(3)])
sums_of_powers = st.recursive(
    leaves,
    lambda parts: st.builds(
        lambda p, q, k: [p + q, p - q, p * q][k], parts, parts, st.integers(0, 2)
    ),
)


@given(sums_of_powers, sums_of_powers)
def test_a_normal_form_is_empty_just_if_the_sides_are_equal(left, right):
    forms = NormalForms([left, right], [m, n])
    assert not forms.difference(forms(left), forms(sympy.expand(left))).top
    values = ((left - right).subs({m: i, n: j, a: 7}) for i, j in product(range(7), repeat=2))
    assert any(values) == bool(forms.difference(forms(left), forms(right)).top)


def test_half_a_period_asks_for_a_split():
    with pytest.raises(Split) as question:
        NormalForms([2 ** (m / 2)], [m])
    assert (question.value.index, question.value.modulus) == (m, 2)


def test_tuples_rise_by_their_sum():
    assert list(rising(2, 2)) == [(0, 0), (1, 0), (0, 1), (2, 0), (1, 1), (0, 2)]


def test_indices():
    assert indices.is_index(2 * m * n - 1) and not indices.is_index(m / 2)
    assert [indices.least(index) for index in (2 * m + 3, m - 1, m - n)] == [3, -1, None]
    assert indices.may_equal(2 * m + 1, 4) is sympy.false
    assert indices.may_equal(2 * m + 1, 5) == sympy.Eq(m, 2)


@pytest.mark.parametrize(
    ("zero", "other"),
    [
        (sympy.log(12) - 2 * sympy.log(2) - sympy.log(3), sympy.log(2)),
        ((sympy.exp(a / 2) + 1) * (sympy.exp(a / 2) - 1) - sympy.exp(a) + 1, sympy.exp(a / 3)),
        (
            2 * sympy.cos(sympy.pi / 7) ** 2 - 1 - sympy.cos(2 * sympy.pi / 7),
            sympy.cos(sympy.pi / 7),
        ),
    ],
)
def test_related_functions_share_their_generators(zero, other):
    assert cancelled(zero) == 0 and cancelled(zero + other) != 0


def test_a_walk_multiplies_up_to_the_weight_of_a_word():
    automaton = Equilibrium(p_l="1/3", p_r="2/7").time_state().process.automaton
    walk = Walk(automaton)
    for word in product((0, 1), repeat=6):
        weight = fmpq(1)
        for chance, times in walk.factors(word, most=50).items():
            weight *= chance**times
        assert weight == automaton.weight(word)


def test_a_rewriting_decides_nothing():
    cases = sympy.Piecewise((1, x < 1), (2, True))
    assert rewrite(cases, {x: sympy.S.Zero}.get).is_Piecewise


def test_a_condition_is_decided_from_its_relations():
    condition = sympy.Or(sympy.And(x > 0, x < 2), sympy.Eq(x, 5))
    truths = [holds(condition, lambda test, k=k: bool(test.subs(x, k))) for k in range(6)]
    assert truths == [False, True, False, False, False, True]
    with pytest.raises(LimitError):
        holds(x, bool)
