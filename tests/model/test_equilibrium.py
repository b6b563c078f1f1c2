from decimal import Decimal
from fractions import Fraction
from itertools import product

import mpmath
import numpy
import oracle
import pytest
import sympy
from support import POINTS, at
from sympy import Rational

from rca54sym import Equilibrium, evaluate, omega, p_l, xi

SPECTRAL = [
    (1, 1),
    ("1/5", "1/2"),
    (2, 3),
    ("1/100", 7),
    (0, 0),
    (0, 2),
    (2, 0),
    ("sqrt(2)", 1),
    ("pi", "pi"),
]


@pytest.mark.parametrize("point", [*POINTS, (0, 0)])
def test_probabilities_in_space_match_the_markov_chain(point):
    state, general, chain = (
        Equilibrium(p_l=point[0], p_r=point[1]),
        Equilibrium(),
        oracle.paper(*point),
    )
    for word, primed in product(["", "1", "01", "110", "0011", "10110"], (False, True)):
        wanted = chain.probability(word, 1 + primed)
        assert (
            state.probability(word, primed)
            == wanted
            == at(general.probability(word, primed), point)
        )


def test_ring_probabilities_are_traces_of_w():
    state = Equilibrium(xi="1/5", omega="1/2")

    def trace(word):
        return sympy.prod(
            (state.W_prime if k % 2 else state.W)[b] for k, b in enumerate(word)
        ).trace()

    words = list(product((0, 1), repeat=4))
    assert [state.ring_probability(w) for w in words] == [
        trace(w) / sum(map(trace, words)) for w in words
    ]


def test_marginals_of_a_long_ring_approach_the_infinite_chain():
    state = Equilibrium(p_l="1/3", p_r="2/7")
    assert 0 < abs(state.ring_probability("011", sites=400) - state.probability("011")) < 1e-50


@pytest.mark.parametrize("pair", SPECTRAL)
def test_lambda_is_the_spectral_radius_and_l_r_are_its_eigenvectors(pair):
    """The reference is numpy's eigenvalue routine."""
    state = Equilibrium(xi=pair[0], omega=pair[1])
    T, left, right = (
        numpy.array(evaluate(m).tolist(), float)
        for m in (state.transfer_matrix, state.left, state.right)
    )
    lam = float(evaluate(state.eigenvalue))
    assert lam == pytest.approx(max(abs(numpy.linalg.eigvals(T))))
    assert left @ T == pytest.approx(lam * left) and T @ right == pytest.approx(lam * right)
    assert (left @ right).item() > 0


@pytest.mark.parametrize("pair", SPECTRAL)
def test_the_two_pairs_of_parameters_convert_both_ways(pair):
    state = Equilibrium(xi=pair[0], omega=pair[1])
    back = Equilibrium(p_l=state.p_l, p_r=state.p_r)
    general = Equilibrium(xi=xi, omega=omega)
    for name in ("xi", "omega", "eigenvalue", "density"):
        wanted = evaluate(getattr(state, name), 30)
        for found in (
            evaluate(getattr(back, name), 30),
            evaluate(getattr(general, name), 30, xi=pair[0], omega=pair[1]),
        ):
            assert abs(found - wanted) <= 1e-29 * abs(wanted)


def test_lambda_survives_subs_where_cardano_does_not():
    lam = Equilibrium(xi=xi, omega=omega).eigenvalue
    assert [lam.subs({xi: v, omega: v}) for v in (0, 1, Rational(1, 10))] == [
        1,
        4,
        Rational(121, 100),
    ]
    three_real_roots = lam.subs({xi: Rational(1, 5), omega: Rational(1, 2)})
    assert three_real_roots.is_real and three_real_roots.n() == pytest.approx(1.76285586197331)
    assert sympy.lambdify((xi, omega), lam, "numpy")(
        numpy.array([0.2, 1]), numpy.array([0.5, 1])
    ) == pytest.approx([1.76285586197331, 4])
    with mpmath.workdps(40):
        assert (
            abs(sympy.lambdify((xi, omega), lam, "mpmath")(2, 3) - evaluate(lam, 40, xi=2, omega=3))
            < 1e-37
        )


@pytest.mark.parametrize(
    "tenth",
    [
        0.1,
        "0.1",
        "1/10",
        " 1e-1",
        Fraction(1, 10),
        Decimal("0.1"),
        sympy.Float(0.1),
        numpy.float64(0.1),
        r"\frac1{10}",
    ],
)
def test_decimals_are_exact(tenth):
    assert Equilibrium(p_l=tenth, p_r=0).p_l == Rational(1, 10)


def test_a_users_own_symbols():
    beta = sympy.Symbol("beta", positive=True)
    assert Equilibrium().density.subs({sympy.Symbol("p_l"): 1, sympy.Symbol("p_r"): 1}) == Rational(
        2, 3
    )
    for value in (beta / (1 + beta), sympy.exp(-beta), sympy.sqrt(p_l)):
        found = Equilibrium(p_l=value, p_r=p_l).time_state().autocorrelation(3)
        wanted = (
            Equilibrium()
            .time_state()
            .autocorrelation(3)
            .xreplace({p_l: value, sympy.Symbol("p_r"): p_l})
        )
        assert evaluate(found - wanted, beta=2, p_l="1/3") == 0


@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        ({"p_l": "3/2", "p_r": 0}, ValueError, "between 0 and 1, but is 3/2"),
        ({"p_l": 1 + Fraction(1, 10**200), "p_r": 0}, ValueError, "between 0 and 1"),
        ({"xi": -1, "omega": 1}, ValueError, "not negative"),
        ({"xi": sympy.I, "omega": 1}, ValueError, "real"),
        ({"p_l": 0.5, "p_r": 0.5, "xi": 1, "omega": 1}, ValueError, "not both pairs"),
        ({"p_l": 0.5}, ValueError, "p_r is missing"),
        ({"omega": 1}, ValueError, "xi is missing"),
        ({"p_l": float("nan"), "p_r": 0}, ValueError, "finite"),
        ({"xi": sympy.oo, "omega": 0}, ValueError, "finite"),
        ({"p_l": "1/0", "p_r": 0}, ValueError, "divides by zero"),
        ({"p_l": "0,5", "p_r": 0}, ValueError, "comma"),
        ({"p_l": "__import__('os')", "p_r": 0}, ValueError, "cannot read p_l"),
        ({"p_l": [1], "p_r": 0}, TypeError, "must be a number"),
        ({"p_l": True, "p_r": 0}, TypeError, "must be a number"),
    ],
)
def test_bad_parameters(arguments, error, message):
    with pytest.raises(error, match=message):
        Equilibrium(**arguments)


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: Equilibrium().probability("012"), ValueError, "letter 2"),
        (lambda: Equilibrium().probability(110), TypeError, "a word is"),
        (lambda: Equilibrium().ring_probability("010"), ValueError, "even number"),
        (lambda: Equilibrium(p_l=1, p_r=0.5).W, ValueError, "infinite"),
        (
            lambda: Equilibrium(p_l=1, p_r=0).ring_probability("01"),
            ValueError,
            "no configuration fits",
        ),
    ],
)
def test_bad_requests(call, error, message):
    with pytest.raises(error, match=message):
        call()
