"""Derived time states against the light cone of `oracle.py`."""

import json
import math
import random
from fractions import Fraction
from functools import cache

import oracle
import pytest
import sympy
from support import agrees, at, saw_at

from rca54sym import (
    ChainState,
    DimensionExceeded,
    Equilibrium,
    derive_time_state,
    evaluate,
    m,
    nu,
    omega,
    s,
    soliton_gas,
    space_time_correlator,
    t,
    to_latex,
    xi,
)
from rca54sym.model.derivation import search
from rca54sym.model.dynamics import REVERSIBLE

COIN, NO_11 = [[[1]], [[1]]], [[[1, 0], [1, 0]], [[0, 1], [0, 0]]]
LEFT, RIGHT = ["1/5", "1/3", "3/4"], ["2/7", "3/5", "1/2"]
UNIFORM_DIMENSIONS = {51: 4, 54: 3, 60: 2, 102: 2, 105: 1, 147: 3, 150: 1, 153: 2, 195: 2, 204: 4}


@cache
def gas(left, right):
    return derive_time_state(54, soliton_gas(LEFT[:left], RIGHT[:right]))


def check_against_oracle(saw, chain, rule=54, length=12):
    """All words of 7 letters, and a few that are longer than any that the search looked at."""
    wanted = oracle.words(chain, 7, rule)
    assert saw.probabilities(7) == wanted
    for seed in range(1 if length > 12 else 3):
        word = saw.sample(length, seed)
        assert saw.probability(word) == oracle.long_word(chain, word, rule) > 0


def test_the_papers_theorem_without_a(monkeypatch):
    printed = Equilibrium().time_state()
    monkeypatch.delattr("rca54sym.model.states.definitions.A")
    derived = derive_time_state(54, Equilibrium())
    assert derived == printed and derived.certificate.flaw() is None and printed.certificate is None


@pytest.mark.parametrize(
    "point", [("1/3", "2/7"), ("1/3", 0), (1, "1/2"), (1, 1), (1, 0), (0, 0)], ids=str
)
def test_the_papers_state_on_its_edges(point):
    check_against_oracle(
        derive_time_state(54, Equilibrium(p_l=point[0], p_r=point[1])), oracle.paper(*point)
    )


@pytest.mark.parametrize("pair", [(xi, omega), ("1/5", "1/2")], ids=str)
def test_spectral_parameters(pair):
    state = Equilibrium(xi=pair[0], omega=pair[1])
    for given in (state, ChainState(state.W, state.W_prime)):
        difference = derive_time_state(54, given).probability(
            "00110"
        ) - state.time_state().probability("00110")
        assert evaluate(difference, xi="1/5", omega="1/2") == 0


@pytest.mark.parametrize(
    ("left", "right"), [(1, 1), (2, 1), (1, 2), (2, 2), (3, 1), (3, 2), (3, 3)]
)
def test_soliton_gas(left, right):
    saw = gas(left, right)
    assert saw.dimension == (left + 1) * (right + 1) - 1
    assert all(x >= 0 for matrix in (*saw.A, *saw.A_prime, saw.left) for x in matrix)
    check_against_oracle(saw, oracle.gas(LEFT[:left], RIGHT[:right]), length=18)


def test_symbolic_soliton_gas():
    state = soliton_gas(sympy.symbols("a b"), [sympy.Symbol("c")])
    saw, values = derive_time_state(54, state), {"a": LEFT[0], "b": LEFT[1], "c": RIGHT[0]}
    assert state.is_stationary() and not state.is_stationary(150) and saw.dimension == 5
    assert agrees(saw.autocorrelation(2 * m), gas(2, 1).autocorrelation(10), m=5, **values)
    assert agrees(
        saw.autocorrelation(2 * m),
        saw_at(("1/4", "1/9")).autocorrelation(10),
        m=5,
        a="1/4",
        b="1/4",
        c="1/9",
    )
    assert agrees(saw.persistence_time.mean, gas(2, 1).persistence_time.mean, **values)
    assert evaluate(saw.entropy_rate, **values) == pytest.approx(evaluate(gas(2, 1).entropy_rate))
    assert complex(sum(evaluate(saw.eigenvalues, **values))) == pytest.approx(
        float(gas(2, 1).transfer_matrix.trace())
    )
    assert evaluate(saw.decay_rate, **values) == pytest.approx(evaluate(gas(2, 1).decay_rate))


@pytest.mark.parametrize("rule", REVERSIBLE)
def test_every_rule_in_the_uniform_state(rule):
    if rule in UNIFORM_DIMENSIONS:
        saw = derive_time_state(rule, ChainState(COIN, COIN))
        assert saw.dimension == UNIFORM_DIMENSIONS[rule]
        check_against_oracle(saw, oracle.UNIFORM, rule)
    else:
        with pytest.raises(DimensionExceeded) as caught:
            derive_time_state(rule, ChainState(COIN, COIN))
        assert caught.value.lower_bound > 32


def test_a_lower_bound_is_a_rank_of_the_true_distribution():
    words = oracle.words(oracle.UNIFORM, 8, 201)
    halves = [f"{k:04b}" for k in range(16)]
    rank = sympy.Matrix([[words.get(u + v, 0) for v in halves] for u in halves]).rank()
    with pytest.raises(DimensionExceeded) as caught:
        derive_time_state(201, ChainState(COIN, COIN), max_dimension=rank - 1)
    assert caught.value.lower_bound == rank
    with pytest.raises(DimensionExceeded) as caught:
        derive_time_state(54, Equilibrium(), max_dimension=2)
    assert caught.value.lower_bound == 3


def test_rule_201_in_its_hard_core_state():
    saw = derive_time_state(201, ChainState(NO_11, NO_11))
    assert saw.dimension == 5 and saw.left.has(sympy.sqrt(5))
    assert {w: float(q) for w, q in saw.probabilities(8).items()} == pytest.approx(
        oracle.words(oracle.HARD_CORE, 8, 201)
    )
    word = saw.sample(18, 0)
    assert float(saw.probability(word)) == pytest.approx(
        oracle.long_word(oracle.HARD_CORE, word, 201)
    )


@pytest.mark.parametrize(("copying", "dimensions"), [("even", (2, 1)), ("odd", (1, 2))])
def test_dimensions_can_differ_between_the_cuts(copying, dimensions):
    """Every other site is a coin, and the next one copies it."""
    sites = {
        "odd": [[[1, 0], [1, 0]], [[0, 1], [0, 1]]],
        "even": [[[1, 0], [1, 0]], [[0, 1], [0, 1]]],
    }
    saw = derive_time_state(
        150, ChainState(**{**sites, copying: [[[1, 0], [0, 0]], [[0, 0], [0, 1]]]})
    )
    half = Fraction(1, 2)
    chain = oracle.Chain(
        lambda odd, last: (
            [(last, last, 1)] if odd == (copying == "odd") else [(0, 0, half), (1, 1, half)]
        ),
        {0: half, 1: half},
    )
    assert (saw.certificate.dimensions, saw.dimension) == (dimensions, 2)
    check_against_oracle(saw, chain, 150)
    assert (saw.left * saw.A[1] * saw.A_prime[1] * saw.A[0] * saw.right)[0] == saw.probability(
        "110"
    )
    assert all(
        at(saw.autocorrelation(t), (0, 0), t=k) == oracle.covariance(chain, k, 7, 150)
        for k in range(7)
    )


@pytest.mark.parametrize("name", ["gas 2 2", "gas 3 3", "hard-core", "150", "60"])
def test_every_quantity_works_on_a_derived_state(name):
    """Each is held against sums over words, which the tests above tie to the light cone."""
    if name.startswith("gas"):
        saw = gas(*map(int, name.split()[1:]))
    else:
        saw = (
            derive_time_state(201, ChainState(NO_11, NO_11))
            if name == "hard-core"
            else derive_time_state(int(name), ChainState(COIN, COIN))
        )
    words = {word: float(q) for word, q in saw.probabilities(12).items()}
    C, waiting = saw.autocorrelation(t), saw.waiting_time("00").pmf(t)
    for k in (0, 1, 6, 11):
        ones = [
            sum(q for w, q in words.items() if all(w[j] == "1" for j in times))
            for times in ((0, k), (0,), (k,))
        ]
        assert float(evaluate(C, t=k)) == pytest.approx(ones[0] - ones[1] * ones[2], abs=1e-12)
        assert float(evaluate(waiting, t=k)) == pytest.approx(
            sum(q for w, q in words.items() if "00" in w and w.index("00") + 2 == k)
        )
    assert float(evaluate(saw.power_spectrum(nu), nu=0)) == pytest.approx(
        float(saw.cumulant_rate(2))
    )
    assert float(evaluate(saw.scgf(s), s="1e-9")) == pytest.approx(
        1e-9 * float(saw.cumulant_rate(1)), rel=1e-6, abs=0
    )
    assert float(evaluate(saw.exchange_time.pmf(t), t=4)) == pytest.approx(
        float(saw.exchange_time.pmf(4))
    )
    entropies = [
        -sum(float(q) * math.log(q) for q in saw.probabilities(k).values()) for k in (10, 12)
    ]
    assert float(evaluate(saw.entropy_rate)) == pytest.approx(
        (entropies[1] - entropies[0]) / 2, abs=2e-3
    )
    assert evaluate(saw.decay_rate) > 0 and 0 <= evaluate(saw.oscillation_frequency) <= 1.5708
    assert len(saw.eigenvalues) == saw.dimension and "A_0" in to_latex(saw)


def test_a_state_that_is_not_ergodic():
    frozen = derive_time_state(204, ChainState(COIN, COIN))
    assert (frozen.entropy_rate, frozen.decay_rate, frozen.waiting_time("11").mean) == (
        0,
        0,
        sympy.oo,
    )
    assert frozen.cumulant_rate(1) == sympy.Rational(1, 2) and evaluate(frozen.scgf(s), s=3) == 3
    with pytest.raises(ValueError, match="mixture"):
        frozen.cumulant_rate(2)


@pytest.mark.parametrize("x", range(-4, 5))
def test_correlations_in_space_and_time(x):
    general = space_time_correlator(Equilibrium(), x, t)
    for point in [("1/3", "2/7"), ("1/4", "1/9"), ("1/3", 0), (0, 0)]:
        state = Equilibrium(p_l=point[0], p_r=point[1])
        for k in range(6):
            wanted = Fraction(oracle.space_time(oracle.paper(*point), x, k))
            assert agrees(general, wanted, p_l=point[0], p_r=point[1], t=k)
        connected = space_time_correlator(state, x, 5, connected=True)
        assert connected == at(general, point, t=5) - state.density**2


def test_correlations_in_space_and_time_under_another_rule():
    for x, k in [(-1, 3), (2, 4), (0, 5)]:
        assert space_time_correlator(ChainState(COIN, COIN), x, k, rule=60) == oracle.space_time(
            oracle.UNIFORM, x, k, 60
        )


@pytest.mark.parametrize("length", [2, 4])
def test_a_guess_from_words_that_are_too_short_fails_the_proof(monkeypatch, length):
    monkeypatch.setattr(search, "needed_lengths", lambda *_: [length, length])
    with pytest.raises(ArithmeticError):
        derive_time_state(54, soliton_gas(LEFT[:2], RIGHT[:2]))


def test_a_state_that_is_not_stationary_names_a_word():
    biased = [[[2]], [[1]]]
    with pytest.raises(ValueError, match="the word 0 .* changes from 2/3 to"):
        derive_time_state(54, ChainState(biased, biased))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: derive_time_state(110, Equilibrium()), "not reversible"),
        (lambda: derive_time_state(54, Equilibrium(), 10**6), "limit"),
        (lambda: ChainState([[[1]], [[-1]]], COIN), "negative"),
        (lambda: ChainState([[[1]], [["-a^2"]]], COIN), "negative"),
        (lambda: ChainState(NO_11, COIN), "equal size"),
        (
            lambda: ChainState(
                [[[1, 0], [0, 0]], [[0, 0], [0, 1]]], [sympy.eye(2), sympy.zeros(2)]
            ),
            "no single leading",
        ),
        (
            lambda: ChainState(
                [[[0, 1], [0, 0]], [[0, 0], [1, 0]]], [sympy.eye(2), sympy.zeros(2)]
            ),
            "no single leading",
        ),
        (lambda: ChainState([[[0]], [[0]]], COIN), "weight zero"),
        (lambda: soliton_gas([], [0.5]), "at least one hazard"),
        (lambda: soliton_gas([2], [0.5]), "between 0 and 1"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(ValueError, match=message):
        call()


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be"])
def test_state_files(tmp_path, encoding):
    path = tmp_path / "state.json"
    path.write_text(
        json.dumps({"odd": [[[0.1]], [["ξ/10"]]], "even": COIN}, ensure_ascii=False),
        encoding=encoding,
    )
    assert ChainState.load(path).probability("1") == xi / (1 + xi)


def test_random_states_match_their_hidden_markov_chain():
    rng = random.Random(0)
    weights = [
        [[[rng.randrange(1, 5) for _ in range(2)] for _ in range(2)] for _ in range(2)]
        for _ in range(2)
    ]
    state, (odd, even) = ChainState(*weights), [[sympy.Matrix(w) for w in pair] for pair in weights]
    far = (sum(odd, sympy.zeros(2)) * sum(even, sympy.zeros(2))) ** 60
    wanted = (far * odd[1] * even[0] * far).trace() / (
        far * sum(odd, sympy.zeros(2)) * sum(even, sympy.zeros(2)) * far
    ).trace()
    assert float(state.probability("10")) == pytest.approx(float(wanted), rel=1e-12)
