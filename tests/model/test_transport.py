"""Movers, currents, counts of words and the driven chain, against `oracle.py`."""

import pickle
from fractions import Fraction
from itertools import product

import oracle
import pytest
import sympy
from flint import fmpq, nmod, nmod_mat, nmod_poly
from hunts.transport import chain_faults, count_faults, faults, markov_matrix
from support import POINTS, at

from rca54sym import (
    BoundaryDrivenChain,
    Equilibrium,
    LimitError,
    TimeState,
    check,
    closed_form,
    omega,
    p_l,
    p_r,
    s,
    soliton_gas,
    verify,
    xi,
    z,
)
from rca54sym.exact.tower import cancelled
from rca54sym.model.slots import RIGHT
from rca54sym.model.spacetime import transport
from rca54sym.model.spacetime.transport import Pattern
from rca54sym.model.states import definitions, driven_product, open_chain

GENERAL, STATE = Equilibrium(), Equilibrium(p_l="1/3", p_r="2/7")
TWO = {"left": ("2/7", "3/5"), "right": ("1/3", "1/11")}
FOUR = tuple(map(Fraction, ("1/3", "2/5", "1/7", "3/4")))


@pytest.mark.parametrize("seed", range(6))
def test_random_chains_and_counts(seed):
    assert list(faults(seed)) == []


# Movers and currents


def test_the_movers_are_those_that_xi_and_omega_weigh():
    """Their means and covariance are the derivatives of ln λ by ln ξ and ln ω."""
    logarithms = sympy.Matrix([sympy.log(GENERAL.xi), sympy.log(GENERAL.omega)])
    by_logarithms = logarithms.jacobian([p_l, p_r]).inv()
    means = (sympy.Matrix([sympy.log(GENERAL.eigenvalue)]).jacobian([p_l, p_r]) * by_logarithms).T
    assert (means - GENERAL.movers).applyfunc(sympy.cancel).is_zero_matrix
    covariance = GENERAL.movers.jacobian([p_l, p_r]) * by_logarithms
    assert (covariance - GENERAL.susceptibility).applyfunc(sympy.cancel).is_zero_matrix


def test_the_currents_are_the_crossings_of_the_saw():
    gas, chain = soliton_gas(["1/5", "1/3"], ["2/7"]), oracle.gas(["1/5", "1/3"], ["2/7"])
    odd, even = (oracle.average(chain, 3, lambda b, k=k: b[k] * b[k + 1]) for k in (1, 0))
    assert list(gas.currents) == [-odd, even]


def test_the_sound_velocities_by_a_second_route():
    """The eigenvalues of ∂j/∂n are the velocities that the poles of the structure factor give."""
    j, n = (
        x.jacobian([p_l, p_r]).applyfunc(sympy.factor) for x in (GENERAL.currents, GENERAL.movers)
    )
    A = (j * n.adjugate() / sympy.factor(n.det())).applyfunc(sympy.factor)
    left, right = (mode.velocity for mode in GENERAL.sound_modes)
    assert sympy.cancel(A.trace() - left - right) == 0 == sympy.cancel(A.det() - left * right)
    assert (A * GENERAL.susceptibility * A.T - GENERAL.drude).applyfunc(cancelled).is_zero_matrix
    gas = soliton_gas(["1/5", "1/3"], ["2/7", "1/2"])
    squares = set((gas.drude * gas.susceptibility.inv()).eigenvals())
    assert squares == {mode.velocity**2 for mode in gas.sound_modes}


@pytest.mark.parametrize("point", [*POINTS, (0, 0)], ids=str)
def test_the_edges_have_the_limits_of_the_inside(point):
    state = Equilibrium(p_l=point[0], p_r=point[1])
    for name in ("movers", "currents", "susceptibility", "drude"):
        assert getattr(state, name) == at(getattr(GENERAL, name), point)


def test_movers_at_equal_gaps_do_not_fluctuate():
    assert soliton_gas([0, 1], [0, 0, 1]).susceptibility.is_zero_matrix


def test_the_spectral_parameters_give_the_same():
    drude = Equilibrium(xi=xi, omega=omega).drude
    assert drude.subs({xi: STATE.xi, omega: STATE.omega}) == STATE.drude


@pytest.mark.parametrize(
    "corruption",
    [
        (transport, "MOVERS", {side: found[:1] for side, found in transport.MOVERS.items()}),
        (transport, "MOVERS", dict.fromkeys((0, 1), ())),
        (transport, "MOVERS", dict.fromkeys((0, 1), transport.MOVERS[RIGHT])),
        (transport, "CROSSINGS", {**transport.CROSSINGS, RIGHT: (-1, Pattern(0, (1, 1)))}),
        (transport, "CROSSINGS", {**transport.CROSSINGS, RIGHT: (1, Pattern(0, (1, 0)))}),
        (definitions, "RULE", 150),
    ],
)
def test_conservation_is_proved_and_can_fail(monkeypatch, corruption):
    assert verify("movers")[0].status == "proved"
    monkeypatch.setattr(*corruption)
    assert verify("movers")[0].status == "failed"


@pytest.mark.parametrize(
    ("formula", "status"),
    [
        ("current_r = 2 cumulant(1, 11, 0)", "proved"),
        ("current_l = 2 cumulant(1, 11, 1)", "refuted"),
        ("scgf(2s, 11) = scgf(s) + s", "refuted"),
        ("scgf(2s, 11) = scgf(s)", "proved"),
        ("cumulant(2, 0110, 1) = cumulant(2, 11, 0)", "proved"),
        ("det(drude) = det(susceptibility) (v_l v_r)^2", "proved"),
        ("drude = susceptibility", "refuted"),
        ("movers_l - movers_r = -current_l - current_r", "proved"),
    ],
)
def test_formulas_are_decided_and_confirmed(formula, status):
    verdict = check(formula, timeout=60)
    assert (verdict.status, verdict.confirmed) == (status, True)


def test_a_name_of_the_users_own_wins():
    assert closed_form("drude^2 + current_l where drude = 2, current_l = -1/9") == sympy.Rational(
        35, 9
    )
    assert check("movers_l = 1/3 + p_l - p_r where movers_l = 1/3").status == "refuted"
    for own in sympy.symbols("movers_l drude late_density"):
        assert check(sympy.Ge(own, 0, evaluate=False)).status == "refuted"


# Counts


def test_a_word_is_counted_in_any_time_state():
    coin = [[["1/2"]], [["1/2"]]]
    saw = TimeState(coin, coin)
    assert saw.cumulant_rate(2, "11") == sympy.Rational(5, 16)  # 3/16, and twice 1/16 for overlaps
    assert saw.cumulant_rate(2, "11", parity=1) == sympy.Rational(3, 32)
    assert sympy.simplify(saw.scgf(s, "01", 0) - sympy.log((3 + sympy.exp(s)) / 4) / 2) == 0


def test_a_word_that_never_occurs():
    saw = STATE.time_state()
    assert saw.count_distribution(9, "010") == {0: 1}
    assert saw.scgf(s, "010") == 0 == saw.cumulant_rate(3, "111")


def test_the_hunt_notices_the_other_parity():
    class Late:
        def __getattr__(self, name):
            return lambda a, word, parity: getattr(STATE.time_state(), name)(a, word, 1 - parity)

    assert any(count_faults(Late(), oracle.paper("1/3", "2/7"), "11", 0))


@pytest.mark.parametrize(("word", "parity"), [("", None), ("12", None), ("11", 2), ("11", -1)])
def test_a_bad_count_is_refused(word, parity):
    with pytest.raises(ValueError, match="word|parity"):
        STATE.time_state().scgf(s, word, parity)


# The driven chain


@pytest.mark.parametrize("left", list(product((0, Fraction(2, 7), 1), repeat=2)), ids=str)
def test_two_rates_on_all_edges(left):
    for right, sites in product(product((0, Fraction(1, 3), 1), repeat=2), (2, 4, 6)):
        assert list(chain_faults(sites, left, right)) == [], (sites, right)


def test_ends_without_chance_keep_several_steady_states_in_longer_chains_too():
    for a, b, sites in product((0, 1), (0, 1), (8, 10, 100)):
        with pytest.raises(ValueError, match="no unique steady state"):
            BoundaryDrivenChain(sites, left=(a, a), right=(b, b)).probability("0" * sites)


def test_four_rates():
    assert list(chain_faults(8, FOUR, FOUR[::-1])) == []
    assert list(chain_faults(6, (0, 1, 0, 1), FOUR)) == []  # the first site never changes
    chain = BoundaryDrivenChain(12, left=FOUR, right=FOUR)
    with pytest.raises(LimitError, match="four rates"):
        chain.probability("0" * 12)
    for ask in (lambda: chain.bulk, chain.decay_polynomial):
        with pytest.raises(ValueError, match="four rates"):
            ask()


@pytest.mark.parametrize("sites", [4, 6, 8, 10])
def test_the_spectra(sites):
    """Ten sites have a thousand configurations, so their polynomial is found modulo a prime."""

    def residues(values):
        return [nmod(int(x.p), 2**61 - 1) / int(x.q) for x in values]

    def spectrum(left, right):
        M = markov_matrix(sites, left, right)
        return nmod_mat(M.nrows(), M.nrows(), residues(M.entries()), 2**61 - 1).charpoly()

    def ours(expr):
        return nmod_poly(residues(sympy.Poly(expr, z).all_coeffs()[::-1]), 2**61 - 1)

    papers = BoundaryDrivenChain(sites, STATE).decay_polynomial(z)
    assert (
        sympy.expand((z - 1) * papers) == STATE.time_state().transfer_matrix.charpoly(z).as_expr()
    )
    whole = spectrum(("2/7", "2/7", 1, 0), ("1/3", "1/3", 1, 0))
    assert whole == ours((z - 1) * papers).left_shift(2**sites - 3)
    shared = BoundaryDrivenChain(sites, **TWO).decay_polynomial(z)
    assert sympy.degree(shared) == 3 and spectrum(*TWO.values()) % ours(shared) == 0


def test_the_claim_on_the_spectrum_is_checked_and_can_fail(monkeypatch):
    assert verify("driven-spectrum")[0].status == "checked"
    monkeypatch.setattr(open_chain, "end_chance", lambda rates, a, b, new: rates[a] - 1 + new)
    assert verify("driven-spectrum")[0].status == "failed"


def test_symbolic_rates_give_the_numeric_results():
    values = dict(zip(sympy.symbols("a b c d"), map(sympy.Rational, (*TWO["left"], *TWO["right"]))))
    general = BoundaryDrivenChain(1000, left=("a", "b"), right=("c", "d"))
    chain, word = BoundaryDrivenChain(1000, **TWO), "0110100011" * 100
    assert general.probability(word).subs(values) == chain.probability(word) > 0
    assert general.currents.subs(values) == chain.currents
    assert general.decay_polynomial(z).subs(values) == chain.decay_polynomial(z)


def test_the_papers_rates_as_numbers_give_the_papers_state():
    rates = {"left": ("2/7", "2/7", 1, 0), "right": ("1/3", "1/3", 1, 0)}
    word = "0110100011" * 20
    for chain in (
        BoundaryDrivenChain(200, **rates),
        BoundaryDrivenChain(200, STATE, rates["left"]),
    ):
        assert chain.bulk == STATE and chain.probability(word) == STATE.probability(word)


def test_a_wrong_product_fails_its_proof(monkeypatch):
    monkeypatch.setattr(driven_product, "shares", lambda ends: (fmpq(1, 2), fmpq(1, 3)))
    with pytest.raises(ArithmeticError, match="fails its proof"):
        BoundaryDrivenChain(20, **TWO).probability("0" * 20)


@pytest.mark.parametrize(
    ("call", "error", "words"),
    [
        (
            lambda: BoundaryDrivenChain(4, left=("3/2", 0)),
            ValueError,
            r"left\[0\] must lie between",
        ),
        (lambda: BoundaryDrivenChain(4, right=(0, -1)), ValueError, "between 0 and 1"),
        (lambda: BoundaryDrivenChain(4, left=(0, 1, 0)), ValueError, "two rates"),
        (lambda: BoundaryDrivenChain(4, left="1/2"), TypeError, "rates such as"),
        (lambda: BoundaryDrivenChain(4, STATE, **TWO), ValueError, "Leave out"),
        (lambda: BoundaryDrivenChain(4).probability("01"), ValueError, "4 bits"),
        (lambda: BoundaryDrivenChain(2, **TWO).currents, ValueError, "two sites"),
        (lambda: BoundaryDrivenChain(14).markov_matrix, LimitError, "probability"),
        (lambda: BoundaryDrivenChain(8, left=(0, 0), right=(0, 0)).bulk, ValueError, "no unique"),
    ],
)
def test_bad_chains_are_refused(call, error, words):
    with pytest.raises(error, match=words):
        call()


def test_a_chain_is_a_value():
    chain = BoundaryDrivenChain(6, **TWO)
    assert pickle.loads(pickle.dumps(chain)) == chain != BoundaryDrivenChain(6)
    assert chain == BoundaryDrivenChain(6, left=("2/7", "2/7", "3/5", "3/5"), right=TWO["right"])


def test_the_bulk_exists_where_the_rates_are_chances():
    bulk = BoundaryDrivenChain(6, left=("a", 0), right=("1/2", "1/2")).bulk
    plain = Equilibrium(p_l=bulk.p_l, p_r=bulk.p_r)  # p_r = (1 + a)/2, so a may be negative here
    assert bulk == plain and plain == bulk == pickle.loads(pickle.dumps(bulk))
    statuses = [check("p_r >= 1/2", state=state).status for state in (plain, bulk, plain)]
    assert statuses == ["refuted", "proved", "refuted"]
    assert check("p_r >= 1/2", state=pickle.loads(pickle.dumps(bulk))).status == "proved"
    assert check("p_r >= 2/3", state=bulk).status == "refuted"


def test_the_bulk_is_undefined_where_the_steady_state_is_not_unique():
    bulk = BoundaryDrivenChain(6, left=("a", 0), right=("c", 0)).bulk
    verdict = check("p_r = 1 for 0 <= a, c <= 1", state=bulk)
    assert verdict.status == "proved" and "a = 0 and c = 0" in verdict.undefined


def test_the_variable_of_the_decay_polynomial_is_no_rate():
    chain = BoundaryDrivenChain(6, left=(z, "1/3"), right=("1/2", "1/5"))
    with pytest.raises(ValueError, match="another variable"):
        chain.decay_polynomial()
    assert chain.decay_polynomial(s).free_symbols == {s, z}
