"""Quenches and walls. Values are by brute force over the light cone, in `oracle.py`."""

import pickle
from fractions import Fraction

import oracle
import pytest
import sympy
from hunts.quenches import faults
from support import agrees
from sympy import Rational

from rca54sym import (
    ChainState,
    DimensionExceeded,
    Equilibrium,
    FormulaError,
    LimitError,
    Quench,
    bounds,
    check,
    closed_form,
    derive_time_state,
    evaluate,
    m,
    omega,
    product_state,
    soliton_gas,
    space_time_correlator,
    t,
    xi,
)
from rca54sym.checking import worker
from rca54sym.model import slots

a, b, c, d = sympy.symbols("a b c d")
THIRD = Quench(product_state("1/3"))
LEFT, RIGHT = Equilibrium(p_l="1/3", p_r="2/7"), Equilibrium(p_l="1/5", p_r="1/2")
WALL = Quench(LEFT, RIGHT)
HALF_EMPTY = Quench(product_state("1/2"), product_state(0))
NO_11 = [[[1, 0], [1, 0]], [[0, 1], [0, 0]]]
NEEL = ChainState([[[0]], [[1]]], [[[1]], [[0]]])


@pytest.mark.parametrize("seed", range(5, 17))
def test_random_starts_agree_with_brute_force(seed):
    assert list(faults(seed)) == []


def test_the_hunt_notices_a_wrong_reading(monkeypatch):
    monkeypatch.setattr(slots, "content", lambda passed, bit: bit)
    assert any(any(faults(seed)) for seed in range(5, 17))


def test_the_density_from_independent_sites():
    chain, form = oracle.independent("1/3"), Quench(product_state(d)).density(0, 2 * m)
    for k in range(4):
        value = Rational(oracle.moment(chain, [(0, 2 * k)]))
        assert THIRD.density(0, 2 * k) == THIRD.density(-8, 2 * k) == value
        assert agrees(form, value, d="1/3", m=k)


def test_a_closed_form_holds_where_the_start_is_stationary_or_periodic():
    form = Quench(product_state(d)).density(0, 2 * m)
    assert form.subs({d: Rational(1, 2), m: 7}) == Rational(1, 2)
    assert [form.subs({d: 1, m: k}) for k in range(4)] == [1, 0, 1, 1]


def test_the_wall_with_an_empty_half():
    """The formula is that of Klobas, Medenjak, Prosen and Vanicat, between the fronts."""
    time = 90
    profile = HALF_EMPTY.profile(time)
    for x in range(-time // 3 + 2, time + 1, 2):
        assert profile[x] == (1 - Rational(-1, 2) ** ((time - x) // 2)) / 3


def test_a_far_site_has_the_same_density_by_both_routes():
    quench = Quench(soliton_gas(["1/5", "1/3"], ["2/7"]), product_state("1/4"))
    profile = quench.profile(50)
    for x in (-45, -16, 1, 29, 50):
        assert quench.density(x, 50) == profile[x]
    assert quench.density(10**9, 6) == Quench(product_state("1/4")).density(0, 6)
    assert WALL.density(210, 220) == WALL.profile(220)[210]


def test_algebraic_weights():
    quench = Quench(ChainState(NO_11, NO_11), product_state("1/3"))
    chain = oracle.Wall(oracle.HARD_CORE, oracle.independent("1/3"))
    for x, density in quench.profile(4).items():
        assert float(density) == pytest.approx(oracle.moment(chain, [(x, 4)]))
    assert float(quench.probability("01100")) == pytest.approx(oracle.words(chain, 5)["01100"])
    assert 0 < evaluate(quench.relaxation_rate) < 1


def test_each_side_keeps_its_own_spectral_parameters():
    quench = Quench(Equilibrium(xi=xi, omega=omega), Equilibrium(xi=2, omega=3))
    values = {"xi": LEFT.xi, "omega": LEFT.omega}
    right = Equilibrium(xi=2, omega=3)
    chain = oracle.Wall(
        oracle.paper("1/3", "2/7"), oracle.paper(float(right.p_l), float(right.p_r))
    )
    ours = evaluate(quench.density(1, 3), **values)
    assert float(ours) == pytest.approx(float(oracle.moment(chain, [(1, 3)])))


def test_a_stationary_start_stays():
    quench, saw = Quench(Equilibrium()), Equilibrium().time_state()
    assert quench.late_state == saw and quench.relaxation_rate == sympy.oo
    assert quench.correlator([2, 5, 6], connected=True) == saw.correlator([2, 5, 6], connected=True)


def test_a_wall_leaves_the_movers_that_run_into_it():
    general = Quench(Equilibrium(p_l=a, p_r=b), Equilibrium(p_l=c, p_r=d))
    assert general.late_state == Equilibrium(p_l=c, p_r=b).time_state()
    gases = soliton_gas(["1/5"], ["2/7", "1/2"]), soliton_gas(["1/4", "2/3"], ["3/5"])
    assert Quench(*gases).late_state == soliton_gas(["1/4", "2/3"], ["2/7", "1/2"]).time_state()


def test_the_late_state_is_the_limit_of_late_words():
    late = THIRD.late_state
    assert late.cumulant_rate(1) == THIRD.late_density
    for times in ((0,), (1, 2), (0, 3, 7)):
        shifted = THIRD.correlator([300 + time for time in times])
        assert 0 < abs(shifted - late.correlator(times)) < 1e-30


@pytest.mark.parametrize("quench", [THIRD, HALF_EMPTY, WALL], ids=repr)
def test_the_relaxation_rate_is_that_of_the_exact_values(quench):
    gaps = [abs(quench.density(0, time) - quench.late_density) for time in range(4000, 4020, 2)]
    measured = -sympy.log(max(gaps)).n() / 4000
    assert abs(measured - evaluate(quench.relaxation_rate)) < 0.003


def test_the_relaxation_rate_knows_that_the_uniform_state_is_stationary():
    rate = Quench(product_state(d)).relaxation_rate
    assert rate.subs(d, Rational(1, 2)) == sympy.oo
    assert evaluate(rate, d="1/3") == evaluate(THIRD.relaxation_rate)


@pytest.mark.parametrize(
    "start", [(product_state(1),), (NEEL,), (NEEL, product_state(0))], ids=repr
)
@pytest.mark.parametrize("name", ["late_state", "late_density", "relaxation_rate"])
def test_a_periodic_start_has_no_limit(start, name):
    with pytest.raises(ValueError, match="no limit: a part of it repeats every"):
        getattr(Quench(*start), name)


@pytest.mark.parametrize(
    "quench",
    [
        WALL,
        Quench(soliton_gas(["1/2"], ["1/9", "3/5"]), soliton_gas(["4/5", "1/9"], ["1/9"])),
    ],
    ids=repr,
)
def test_the_fronts_are_those_of_the_exact_profile(quench):
    """The steps of the profile near a front are a distribution, with a mean and a variance."""

    def measured(time, side):
        profile = quench.profile(time)
        sites = range(0, side * time, 2 * side)
        steps = {x + side: float(profile[x + 2 * side] - profile[x]) for x in sites}
        height = sum(steps.values())
        mean = sum(x * step for x, step in steps.items()) / height
        variance = sum((x - mean) ** 2 * step for x, step in steps.items()) / height
        return float(profile[0]), float(profile[side * time]), mean, variance

    for front, side in zip(quench.fronts, (-1, 1)):
        (_, _, mean, variance), late = measured(140, side), measured(200, side)
        inner, outer = (front.left, front.right)[::side]
        assert late[:2] == pytest.approx((float(inner), float(outer)), abs=1e-7)
        assert (late[2] - mean) / 60 == pytest.approx(float(front.velocity), abs=1e-5)
        assert (late[3] - variance) / 60 == pytest.approx(float(front.variance_rate), abs=1e-3)


def test_fronts_need_a_wall_of_gases():
    assert HALF_EMPTY.fronts.right == (1, 0, Rational(1, 3), 0)
    with pytest.raises(ValueError, match="only a wall"):
        _ = THIRD.fronts
    for other in (product_state("1/3"), product_state(1), NEEL):
        with pytest.raises(ValueError, match="two gases"):
            _ = Quench(LEFT, other).fronts


def test_a_whole_time_needs_no_time_state():
    uniform = product_state("1/2")
    for x, time in ((0, 2), (0, 6), (-3, 3), (2, 5)):
        ours = space_time_correlator(uniform, x, time, rule=201, connected=True)
        assert ours == oracle.space_time(oracle.UNIFORM, x, time, 201) - Fraction(1, 4)
    with pytest.raises(DimensionExceeded):
        space_time_correlator(uniform, 0, t, rule=201)


def test_a_state_that_changes_is_sent_to_quench():
    with pytest.raises(ValueError, match="not stationary.*`Quench`"):
        derive_time_state(54, product_state("1/3"))


@pytest.mark.parametrize(
    ("call", "error", "words"),
    [
        (lambda: Quench("1/3"), TypeError, "product_state"),
        (lambda: Quench(LEFT, LEFT.time_state()), TypeError, "a quench starts from"),
        (lambda: Quench(LEFT, rule=30), ValueError, "not reversible"),
        (lambda: product_state("3/2"), ValueError, "between 0 and 1"),
        (lambda: WALL.density(0, -1), ValueError, "negative"),
        (lambda: WALL.density(m, 2), ValueError, "whole numbers"),
        (lambda: WALL.density(0.5, 2), TypeError, "whole number"),
        (lambda: Quench(product_state(t)).density(0, t), ValueError, "parameter of the state"),
        (lambda: WALL.density(300, 2 * m), LimitError, "distance"),
        (lambda: WALL.profile(10**5), LimitError, "bits"),
        (lambda: Quench(LEFT, rule=201).density(0, t), LimitError, "Rule 54 only"),
        (lambda: Quench(LEFT, rule=201).late_state, LimitError, "Rule 54 only"),
        (lambda: Quench(LEFT, rule=201).density(0, 100), LimitError, "light cone"),
    ],
)
def test_bad_requests_are_refused(call, error, words):
    with pytest.raises(error, match=words):
        call()


def test_a_quench_is_a_value():
    assert pickle.loads(pickle.dumps(WALL)) == WALL != Quench(RIGHT, LEFT)
    assert Quench(product_state(d), RIGHT).at({d: Rational(1, 3)}) == Quench(THIRD.left, RIGHT)
    assert "x \\le 0" in sympy.latex(WALL)


@pytest.mark.parametrize(
    ("formula", "state", "status"),
    [
        ("mean(s(2, 2m + 2)) = (1 - (-1/2)^m)/3", HALF_EMPTY, "proved"),
        ("mean(s(2, 2m)) = (1 - (-1/2)^m)/3", HALF_EMPTY, "refuted"),
        ("mean(s(x, t)) = mean(s(x + 2, t))", THIRD, "proved"),
        ("mean(s(x, t)) = mean(s(x + 2, t))", WALL, "refuted"),
        ("mean(s(0, t)) = mean(s(0, 0))", THIRD, "refuted"),  # true in a stationary state
        ("corr(m, n) = corr(m + 2, n + 2)", WALL, "refuted"),
        ("mean(b_2, b_0 = 1) = 4/9", THIRD, "proved"),
        ("q_{0^t 1} + q_{0^t 0} = q_{0^t}", WALL, "proved"),
        ("limit(corr(2m), m, oo) = late_density", WALL, "proved"),
        ("relaxation_rate = log(2)/2", HALF_EMPTY, "proved"),
        ("relaxation_rate = log(2)", HALF_EMPTY, "refuted"),
        ("front_velocity_l = -7/11", WALL, "proved"),
        ("front_variance_r = front_variance_l", WALL, "refuted"),
        ("connected(b_0 b_4) = 5/32", Quench(product_state("1/2"), rule=201), "proved"),
    ],
)
def test_formulas_are_decided_and_confirmed_by_the_light_cone(formula, state, status):
    verdict = check(formula, state=state, timeout=60)
    assert (verdict.status, verdict.confirmed) == (status, True)


def test_the_second_opinion_does_not_read_slots(monkeypatch):
    monkeypatch.setattr(slots, "content", lambda passed, bit: bit)
    quench = Quench(product_state("2/11"))
    with worker.in_this_process():
        verdict = check(f"corr(4) = {quench.correlator([4])}", state=quench)
    assert verdict.status == "undecided" and "as typed" in verdict.reason


@pytest.mark.parametrize("name", ["C(2)", "rho", "t_E", "C(1, 1)", "p_l", "tr(Tcal)", "f(0, 1)"])
def test_a_stationary_name_points_to_the_late_state(name):
    with pytest.raises(ValueError, match="late_state"):
        closed_form(name, THIRD)


def test_a_name_of_a_quench_is_refused_elsewhere():
    with pytest.raises(FormulaError, match="belongs to a quench"):
        closed_form("relaxation_rate")


def test_digits_reach_any_time():
    assert evaluate(closed_form("mean(s(0, 2m))", THIRD), m=10**12) == evaluate(THIRD.late_density)


def test_a_late_state_keeps_the_range_of_its_start():
    late = Quench(product_state("d"), product_state(0)).late_state
    found = bounds("rho", late)  # a right mover at most on every other slot
    assert (found.lower, found.upper) == (0, sympy.Rational(1, 2))
    assert check("rho <= 1/2", state=pickle.loads(pickle.dumps(late))).domain == "0 < d < 1"


def test_a_late_state_is_undefined_where_the_start_is_periodic():
    a, b = sympy.symbols("a b")
    late = Quench(Equilibrium(p_l=a, p_r=b), product_state(0)).late_state
    verdict = check("rho = b/(1 + b) for 0 <= a, b <= 1", state=late)
    assert verdict.status == "proved" and list(verdict.undefined) == ["b = 1"]
    with pytest.raises(ValueError, match="no limit"):
        check("rho = 1/2 where b = 1", state=late)


def test_a_saw_that_ends_up_empty():
    wall = Quench(Equilibrium(p_l="1/2", p_r=0), product_state(0))  # its movers all go left
    verdict = check("late_density = 0", state=wall)
    assert verdict.status == "proved" and verdict.confirmed
    assert check("late_density > 0", state=wall).status == "refuted"


def test_the_density_at_a_symbolic_site():
    quench, x = Quench(product_state("1/3")), sympy.Symbol("x")
    assert [quench.density(x, 2).subs(x, k) for k in (4, -3)] == [
        quench.density(k, 2) for k in (0, 1)
    ]


def test_no_point_of_a_mean_lies_before_the_start():
    verdict = check("mean(s(0, t - 3) s(1, 0) s(2, 0)) >= 0", state=WALL)
    assert verdict.status == "proved" and list(verdict.undefined) == ["t - 3 < 0"]
    with pytest.raises(ValueError, match="starts at time 0"):
        check("0 mean(s(0, -3) s(1, t) s(2, 0)) = 0", state=WALL)
