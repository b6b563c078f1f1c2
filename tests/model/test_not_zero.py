"""A rank, a lower bound or a denominator never rests on treating a function as a free symbol."""

import json
import random

import oracle
import pytest
import sympy
from support import DATA
from sympy import E, Rational, cos, exp, log, pi, sin, sqrt

from rca54sym import (
    Certificate,
    ChainState,
    DimensionExceeded,
    Equilibrium,
    LimitError,
    TimeState,
    derive_time_state,
    evaluate,
    omega,
    soliton_gas,
    xi,
)
from rca54sym.errors import Undefined
from rca54sym.exact.tower import field_of, is_faithful
from rca54sym.model.nonzero_fields import guarded_field

b, p = sympy.symbols("b p")
ONE = sin(p) ** 2 + cos(p) ** 2


@pytest.mark.parametrize(
    "left",
    [
        ["log(2)", "log(4)/2"],
        ["cos(pi/7)", "sin(5*pi/14)"],
        ["log(6) - log(3)", "log(2)"],
        ["exp(-b - 1)", "exp(-1)*exp(-b/2)^2"],
        ["6^(-b)", "2^(-b)*3^(-b)"],
    ],
    ids=str,
)
def test_equal_hazards_in_two_spellings_are_one(left):
    """Two equal hazards are the paper's state, whose dimension is 3."""
    gas = soliton_gas(left, ["2/7"])
    saw = derive_time_state(54, gas, max_dimension=3)
    assert saw.dimension == gas.time_state().dimension == 3 and saw.certificate.flaw() is None


@pytest.mark.parametrize(
    "left",
    [
        [ONE / 3, "1/3"],
        [sin(2 * p) / 2, sin(p) * cos(p)],
        [sqrt(p**2), p],
        [log(3 + 2 * sqrt(2)) / 2, log(1 + sqrt(2))],
    ],
    ids=str,
)
def test_hazards_that_may_be_equal_are_refused(left):
    gas = soliton_gas(left, ["2/7"])
    for call in (gas.time_state, lambda: derive_time_state(54, gas, max_dimension=3)):
        with pytest.raises(LimitError, match="depends on whether") as caught:
            call()
        assert not isinstance(caught.value, DimensionExceeded)


@pytest.mark.parametrize(
    ("left", "right"),
    [
        (["exp(-1)"], ["2/7"]),
        (["exp(-b)"], ["2/7"]),
        (["exp(-b)", "exp(-2*b)"], ["2/7"]),
        (["1/(1 + exp(b))"], ["exp(-b - 1)"]),
        (["log(2)"], ["exp(-1)"]),
        (["sin(b)^2"], ["2^(-b)"]),
        (["log(2)", "log(2) + exp(-300)"], ["2/7"]),
    ],
    ids=str,
)
def test_transcendental_weights_derive(left, right, tmp_path):
    """The reference is the light cone, at rationals within 10⁻¹⁵ of the hazards."""
    gas = soliton_gas(left, right)
    saw = derive_time_state(54, gas)
    saw.certificate.save(tmp_path / "c.json")
    again = Certificate.load(tmp_path / "c.json").time_state()
    assert saw.dimension == again.dimension == (len(left) + 1) * (len(right) + 1) - 1
    close = [[float(h.subs(b, Rational(2, 3))) for h in side] for side in gas.hazards]
    wanted = float(oracle.words(oracle.gas(*close), 5)["00110"])
    for state in (saw, again):
        assert float(state.probability("00110").subs(b, Rational(2, 3))) == pytest.approx(wanted)


def test_boltzmann_weights_in_a_chain_state():
    W = Equilibrium(xi=exp(-b), omega=exp(-b)).W
    saw = derive_time_state(54, ChainState(W, W))
    assert saw.dimension == 3
    assert float(evaluate(saw.probability("1"), b=1)) == pytest.approx(float(2 / (E + 3)))


def test_a_lower_bound_in_doubt_comes_from_a_certificate_or_is_not_given():
    with pytest.raises(DimensionExceeded, match="at least 5") as caught:
        derive_time_state(54, soliton_gas(["log(2)", "log(3)/2"], ["2/7"]), max_dimension=3)
    assert caught.value.lower_bound == 5
    coin = [[[ONE]], [[ONE]]]
    with pytest.raises(DimensionExceeded, match="no lower bound is proved") as caught:
        derive_time_state(201, ChainState(coin, coin))
    assert caught.value.lower_bound == 1


def test_the_papers_state_at_parameters_that_are_functions():
    for pair in [(sin(p) ** 2, cos(p) ** 2), (exp(-b), 1 - exp(-b)), (log(2), log(4) / 2)]:
        assert derive_time_state(54, Equilibrium(p_l=pair[0], p_r=pair[1])).dimension == 3
    with pytest.raises(LimitError, match="depends on whether"):  # the true dimension is 2
        derive_time_state(54, Equilibrium(p_l=1 - ONE, p_r="1/3"))


def test_a_state_that_may_be_stationary_is_not_said_to_change():
    """At p_l = p_r = 1/2 the state is uniform, which every rule leaves unchanged."""
    assert not Equilibrium(p_l=exp(-b), p_r="1/2").is_stationary(150)
    with pytest.raises(LimitError, match="depends on whether"):
        Equilibrium(p_l=ONE / 2, p_r="1/2").is_stationary(150)


def markov(up, down):
    return [[[1 - up, 0], [down, 0]], [[0, up], [0, 1 - down]]]


def test_a_time_state_with_functions_in_its_matrices():
    """A chain that flips with the chances u and d has C(t) = u d (1 − u − d)ᵗ/(u + d)²."""
    u, d = sin(p) ** 2, exp(-b)
    saw, point = TimeState(markov(u, d), markov(u, d)), {p: 1, b: 2}
    wanted = u * d * (1 - u - d) ** 3 / (u + d) ** 2
    assert saw.autocorrelation(3).subs(point).n() == pytest.approx(wanted.subs(point).n())
    assert saw.process.extended([sympy.Symbol("z")]).field.guard


def test_a_time_state_whose_eigenvalue_may_be_double():
    frozen = markov(1 - ONE, 1 - ONE)  # it never flips, so it has no one stationary state
    with pytest.raises(LimitError, match="depends on whether"):
        TimeState(frozen, frozen)
    frozen = markov(log(4) - 2 * log(2), log(6) - log(2) - log(3))
    with pytest.raises(ValueError, match="not simple"):
        TimeState(frozen, frozen)
    coin = [[[sin(p) ** 2]], [[cos(p) ** 2]]]
    with pytest.raises(LimitError, match="depends on whether"):
        TimeState(coin, coin, [1], [1])


def certificate_with(entry, tmp_path):
    data = json.loads((DATA / "certificate-v1.json").read_text())
    data["time_state"]["finals"][0][0] = entry
    (tmp_path / "c.json").write_text(json.dumps(data))
    return Certificate.load(tmp_path / "c.json")


@pytest.mark.parametrize("form", ["sqrt(1/({}))", "1/({})"])
def test_a_certificate_that_divides_by_zero(form, tmp_path):
    entry = form.format("(p_l+1)^2-p_l^2-2*p_l-1")
    assert certificate_with(entry, tmp_path).flaw() == "an entry divides by zero"


def test_a_certificate_whose_denominator_may_be_zero(tmp_path):
    entry = "(2*sin(p_l)^2+2*cos(p_l)^2-2)/(sin(p_l)^2+cos(p_l)^2-1)/2"
    with pytest.raises(LimitError, match="depends on whether"):
        certificate_with(entry, tmp_path).flaw()


def test_a_state_that_divides_by_zero():
    entry = 1 / ((p + 1) ** 2 - p**2 - 2 * p - 1)
    coin = [[[1]], [[entry]]]
    for make in (
        lambda: Equilibrium(p_l=entry, p_r=0),
        lambda: soliton_gas([entry], [0]),
        lambda: ChainState(coin, coin),
    ):
        with pytest.raises(Undefined, match="divides by zero"):
            make()


@pytest.mark.parametrize(
    "zero",
    [
        log(12) - 2 * log(2) - log(3),
        (exp(-b / 2) + 1) * (exp(-b / 2) - 1) - exp(-b) + 1,
        (exp(b + 1) + 1) * exp(-1) - exp(b) - 1 / E,
        (2**b + 1) ** 2 - 4**b - 2 ** (b + 1) - 1,
        cos(pi / 7) - cos(2 * pi / 7) + cos(3 * pi / 7) - Rational(1, 2),
        sin(pi / 7) ** 2 + cos(pi / 7) ** 2 - 1,
    ],
    ids=str,
)
def test_relations_that_the_field_knows(zero):
    field = field_of([zero])
    assert field(zero) == 0


def test_spelling_in_common_generators_keeps_the_value():
    """The reference is sympy's floating-point value, also at a negative and a complex point."""
    terms = [exp(-b / 3), exp(b / 2 + 1), E, 12**b, Rational(2, 9) ** (b / 2 - 1), log(18), log(4)]
    terms += [p**b, p ** (-2 * b), sin(3 * pi / 14), cos(2 * pi / 7), 2 ** (b + Rational(1, 2))]
    field = field_of(terms)
    for term in terms:
        for point in ({b: Rational(-7, 5), p: -3}, {b: 5 + 7 * sympy.I, p: Rational(2, 3)}):
            assert abs((field.to_sympy(field(term)) - term).subs(point).n(30, chop=1e-25)) < 1e-20


def random_function(rng):
    def rational():
        return Rational(rng.choice([-3, -2, -1, 1, 2, 4]), rng.choice([1, 1, 2, 3]))

    exponent = rational() * rng.choice([b, b * p, b + 1]) + rng.choice([0, rational()])
    number = Rational(rng.choice([2, 3, 4, 6, 12]), rng.choice([1, 5, 9]))
    angle = pi * Rational(rng.randint(-20, 20), rng.choice([7, 14]))
    powers = [base**exponent for base in (E, number, -number, p, 1 - p)]
    return rng.choice([*powers, exp(rational()), log(number), sin(angle), cos(angle)])


@pytest.mark.parametrize("seed", range(25))
def test_random_functions_keep_their_values_in_a_field(seed):
    """The reference is sympy's floating-point value, where some bases are negative."""
    rng = random.Random(seed)
    u, v, w, x = (random_function(rng) for _ in range(4))
    expr, point = (u + v) * (w - 2 * x) + 1 / (5 + u**2), {b: Rational(-7, 5), p: -3}
    field = field_of([expr])
    wanted, found = (form.n(30, subs=point) for form in (expr, field.to_sympy(field(expr))))
    assert abs(found - wanted) < 1e-20 * (1 + abs(wanted))


@pytest.mark.parametrize(
    ("entries", "faithful"),
    [
        ([p, exp(-b), exp(p * b), 2**b, pi, sqrt(2), sqrt(3)], True),
        ([cos(pi / 7), sqrt(1 + p)], True),
        ([Equilibrium(xi=xi, omega=omega).eigenvalue], True),
        ([E, pi], False),
        ([log(2), log(3)], False),
        ([sqrt(p), sqrt(b), sqrt(p * b)], False),
        ([cos(pi / 14), sqrt(7)], False),
        ([exp(sympy.I * pi * sympy.Symbol("n", integer=True) / 3)], False),
    ],
    ids=str,
)
def test_a_field_goes_without_a_guard_only_by_a_theorem(entries, faithful):
    assert is_faithful(field_of(entries)) == faithful == (guarded_field(entries).guard is None)


def test_the_diagonal_in_spectral_parameters():
    """The reference is the cubic's root at numbers that are off the diagonal by 10⁻³⁰."""
    state = Equilibrium(xi=xi, omega=xi)
    assert state.density == 2 * xi / (1 + 3 * xi) and state.eigenvalue == (1 + xi) ** 2
    near = Equilibrium(xi=3, omega=3 + Rational(1, 10**30))
    for name in ("p_l", "p_r", "eigenvalue"):
        assert evaluate(getattr(state, name), xi=3) == pytest.approx(evaluate(getattr(near, name)))
