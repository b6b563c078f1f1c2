"""Correlations in space and time, against the light cone, the influences and each other."""

import cmath
import pickle
import random
from fractions import Fraction
from itertools import product
from math import prod

import mpmath
import numpy
import oracle
import pytest
import sympy
from sympy import Rational

from rca54sym import (
    Equilibrium,
    LimitError,
    Rule,
    check,
    check_file,
    closed_form,
    evaluate,
    explain,
    k,
    m,
    n,
    nu,
    omega,
    p_l,
    p_r,
    soliton_gas,
    space_time_correlator,
    t,
    x,
    xi,
)
from rca54sym.model.derivation.derive import by_influences
from rca54sym.model.spacetime import correlation, points, two_point

GENERAL = Equilibrium()
USUAL = Equilibrium(p_l="1/3", p_r="2/7")
# Inside; equal roots ahead and behind; roots of modulus 1; each edge and each corner.
INSIDE = [("1/3", "2/7"), ("1/4", "1/9"), ("1/2", "1/2"), ("3/4", "1/3"), ("4/5", "4/5")]
EDGES = [(0, "2/7"), ("1/3", 0), (1, "2/7"), ("1/3", 1)]
SQUARE = [*INSIDE, *EDGES, *product((0, 1), repeat=2)]
EDGE = [(110, 110), (-110, 124), (110, 320)]  # one tail of the sum has few terms
HAZARDS = [
    (["1/5", "1/3"], ["2/7"]),
    (["1/2", 0, "1/4"], ["2/3", "1/5"]),
    ([0, 1], ["1/3", "1/2"]),
    (["1/3", "1/2", "1/3", "1/2", 1], [1]),
]
STATES = [(Equilibrium(p_l=a, p_r=b), oracle.paper(a, b)) for a, b in SQUARE]
STATES += [(soliton_gas(*hazards), oracle.gas(*hazards)) for hazards in HAZARDS]
MIXING = [Equilibrium(p_l=a, p_r=b) for a, b in INSIDE[:3]]
MIXING += [soliton_gas(*hazards) for hazards in HAZARDS[:2]]


def each_state(test):
    return pytest.mark.parametrize(("state", "chain"), STATES, ids=[repr(s) for s, _ in STATES])(
        test
    )


def at(expr, point, **values):
    given = dict(zip((p_l, p_r), map(Rational, point)))
    return expr.subs(given | {sympy.Symbol(name): value for name, value in values.items()})


def close(a, b, digits=13):
    return abs(a - b) <= abs(b) * mpmath.mpf(10) ** -digits


def light_cone(chain, places, function=prod):
    """Return the mean of a function of the bits at the places, by brute force."""
    start = min(time for _, time in places) // 2 * 2
    places = [(site, time - start) for site, time in places]
    first = min(site - time for site, time in places)
    last = max(site + time for site, time in places)
    total = Fraction(0)
    for bits, weight in chain.configurations(first, last):
        rows = oracle.history(bits, first, max(time for _, time in places), 54)
        total += weight * function([rows[time][site - first] for site, time in places])
    return total


def test_values_that_a_sum_over_the_light_cone_and_release_0_1_gave():
    values = [USUAL.correlation(*point) for point in [(2, 4), (-2, 4), (5, 1), (5, 9), (-7, 21)]]
    assert list(map(str, values)) == [
        "247/10404",
        "1171/56644",
        "65/1529388",
        "104621/5899068",
        "41580789809/81650694406228668",
    ]


@each_state
def test_the_tiling_is_the_state_at_time_zero(state, chain):
    assert state.tiling.at_time_zero().counterexample(state.process.automaton) is None
    assert state.probability("0110") == chain.probability("0110")


@each_state
def test_two_points_against_the_light_cone(state, chain):
    density = chain.probability("1")
    for site, time in [*product(range(-3, 4), range(-2, 4)), (6, 0), (-6, 1)]:
        wanted = light_cone(chain, [(0, 0), (site, time)]) - density**2
        assert state.correlation(site, time) == wanted, (site, time)


@pytest.mark.parametrize("state", [USUAL, GENERAL, soliton_gas(*HAZARDS[0])], ids=repr)
def test_two_points_against_the_influences(state):
    far = [(5, 12, True), (-7, 15, False), (0, 9, False)]
    for site, time, connected in far if state is USUAL else [(-2, 9, state is GENERAL)]:
        wanted = by_influences(state, site, time, Rule(), connected)
        assert state.correlator([(0, 0), (site, time)], connected) == wanted
        assert space_time_correlator(state, site, time, connected=connected) == wanted


def test_the_paper_s_state_has_no_limit_on_the_distance():
    assert space_time_correlator(USUAL, 41, 81, connected=True) == USUAL.correlation(41, 81)
    closed = space_time_correlator(USUAL, -41, 2 * m + 1)
    assert close(evaluate(closed, m=70), evaluate(space_time_correlator(USUAL, -41, 141)))


@each_state
def test_the_profile_is_the_single_values(state, chain):
    for time in (0, 1, 2, 3, 4, 14, 15, -1, -6):
        sites = range(-abs(time), abs(time) + 1)
        wanted = [(site, state.correlation(site, time)) for site in sites]
        assert list(state.profile(time).items()) == wanted


@pytest.mark.parametrize("point", SQUARE)
def test_the_single_sum_is_the_route_for_any_coins(point):
    tiling = Equilibrium(p_l=point[0], p_r=point[1]).tiling
    heights = range(-8, 50, 3)
    *_, series = two_point.chances(tiling, 17, range(-8, 50))
    for h in heights:
        assert tiling.covariance(series[h + 8]) == correlation.exact(tiling, 17, 17 + 2 * h)


def test_symbols_hold_on_the_whole_square():
    values, profile = {site: GENERAL.correlation(site, 3) for site in (-7, 6)}, GENERAL.profile(7)
    for point in SQUARE:
        state = Equilibrium(p_l=point[0], p_r=point[1])
        assert {site: at(C, point) for site, C in profile.items()} == state.profile(7)
        assert all(at(C, point) == state.correlation(site, 3) for site, C in values.items())


@pytest.mark.parametrize(
    "given",
    [
        {"p_l": "sqrt(2) - 1", "p_r": "1/3"},
        {"p_l": "1/pi", "p_r": "1/pi"},
        {"xi": 2, "omega": "1/3"},
    ],
)
def test_irrational_parameters(given):
    state = Equilibrium(**given)
    here = {"p_l": state.p_l, "p_r": state.p_r}
    for ask in (
        lambda s: s.correlation(-3, 8),
        lambda s: s.profile(5)[3],
        lambda s: s.correlator([(0, 0), (1, 2), (-2, 3)], connected=True),
        lambda s: s.structure_factor(1, 2),
        lambda s: s.sound_modes.left.weight,
        lambda s: s.sum_rule.background,
    ):
        assert close(evaluate(ask(state)), evaluate(ask(GENERAL), **here))
    wanted = evaluate(GENERAL.correlation(-3, 12), **here)
    assert close(evaluate(state.correlation(-3, t), t=12), wanted)
    assert close(evaluate(state.correlation(x, t), x=-3, t=12), wanted)


def test_spectral_symbols_and_symbolic_hazards():
    spectral = Equilibrium(xi=xi, omega=omega).correlation(x, t)
    assert close(evaluate(spectral, xi="15/28", omega="28/75", x=2, t=4), mpmath.mpf(247) / 10404)
    a, b = sympy.symbols("a b")
    gas, numbers = soliton_gas([a, b], [p_r]), soliton_gas(*HAZARDS[0])
    values = {a: Rational(1, 5), b: Rational(1, 3), p_r: Rational(2, 7)}
    assert gas.correlation(3, 6).subs(values) == numbers.correlation(3, 6)
    assert gas.sound_modes.left.weight.subs(values) == numbers.sound_modes.left.weight
    assert soliton_gas([p_l, p_l], [p_r]).structure_factor() == GENERAL.structure_factor()


@pytest.mark.parametrize("site", [0, 1, -2, 3])
def test_a_closed_form_in_time(site):
    closed = GENERAL.correlation(site, t)
    assert not closed.has(sympy.Sum)
    for point in SQUARE:
        state = Equilibrium(p_l=point[0], p_r=point[1])
        own = state.correlation(site, t)
        for time in (0, 1, 4, 7, 8, 9, 16):
            wanted = evaluate(state.correlation(site, time))
            assert close(evaluate(closed, p_l=point[0], p_r=point[1], t=time), wanted)
            assert close(evaluate(own, t=time), wanted)


@pytest.mark.parametrize("hazards", HAZARDS)
def test_a_closed_form_in_the_gas(hazards):
    gas = soliton_gas(*hazards)
    closed = gas.correlation(-2, 2 * m)
    for half in (0, 1, 2, 3, 4, 20):
        assert close(evaluate(closed, m=half), evaluate(gas.correlation(-2, 2 * half)))
    far = correlation.for_digits(gas.tiling, -5, 700)
    assert close(evaluate(far), evaluate(gas.correlation(-5, 700)))


@pytest.mark.parametrize("time", [t - 3, -t, x + 2, -2 * m - 1, sympy.Symbol("tau")])
def test_a_symbolic_time_of_either_sign(time):
    (symbol,) = time.free_symbols
    closed = USUAL.correlation(2, time)
    for value in range(0 if symbol in (t, m) else -9, 8):
        wanted = USUAL.correlation(2, time.subs(symbol, value))
        assert close(evaluate(closed, **{symbol.name: value}), evaluate(wanted))


@pytest.mark.parametrize("point", SQUARE)
def test_the_finite_sum(point):
    state = Equilibrium(p_l=point[0], p_r=point[1])
    general, own = GENERAL.correlation(x, t), state.correlation(x, t)
    assert general.has(sympy.Sum)
    for site, time in [(0, 0), (0, 5), (3, 2), (-6, 1), (7, 0), (-4, 9), (2, 12)]:
        wanted = state.correlation(site, time)
        assert at(general, point, x=site, t=time).doit() == wanted
        assert at(general.subs({x: site, t: time}).doit(), point) == wanted
        assert own.subs({x: site, t: time}).doit() == wanted
    # These sums are long enough to go by the tails of binomials.
    for site, time in [
        (150, 250),
        (-151, 240),
        (120, 40),
        (-130, 500),
        (200, 201),
        (140, 330),
        *EDGE,
    ]:
        wanted = evaluate(state.correlation(site, time), 30)
        found = evaluate(general, 30, p_l=point[0], p_r=point[1], x=site, t=time)
        assert close(found, wanted, 29)
        assert close(evaluate(own, 30, x=site, t=time), wanted, 29)


@pytest.mark.parametrize("hazards", HAZARDS)
def test_the_finite_sum_in_the_gas(hazards):
    gas = soliton_gas(*hazards)
    C = gas.correlation(x, t)
    for site, time in [(0, 0), (0, 5), (3, 2), (-6, 1), (5, 0), (-4, 9)]:
        assert C.subs({x: site, t: time}).doit() == gas.correlation(site, time)
    assert close(evaluate(C, x=-9, t=30), evaluate(gas.correlation(-9, 30)))


def test_the_finite_sum_in_a_gas_with_symbols():
    j = sympy.Symbol("j")  # the usual index
    C, gas = soliton_gas([j, "1/3"], ["2/7"]).correlation(x, t), soliton_gas(*HAZARDS[0])
    wanted = gas.correlation(3, 4)
    assert pickle.loads(pickle.dumps(C)) == C
    assert C.subs({x: 3, t: 4}).doit().subs(j, Rational(1, 5)) == wanted
    assert close(C.subs({x: 3, t: 4, j: 0.2}).doit(), wanted, 11)
    assert close(evaluate(C, x=3, t=4, j="1/5"), evaluate(wanted))
    with pytest.raises(NotImplementedError, match="floats"):
        sympy.lambdify([x, t, j], C)
    with pytest.raises(LimitError):
        evaluate(C, x=10**5, t=10**5, j="1/5")


def test_the_weights_are_the_projection_on_the_two_charges():
    """ln ξ and ln ω couple to the two numbers of movers, so derivatives are static correlations."""
    logs = sympy.Matrix([sympy.log(GENERAL.xi), sympy.log(GENERAL.omega)])
    to_logs = logs.jacobian([p_l, p_r]).applyfunc(sympy.cancel).inv()

    def gradient(functions):
        return sympy.Matrix(functions).jacobian([p_l, p_r]) * to_logs

    covariance = gradient(list(gradient([sympy.log(GENERAL.eigenvalue)])))
    overlap = gradient([GENERAL.density])
    for point in INSIDE:
        b, H = at(overlap, point), at(covariance, point)
        assert (b * H.inv() * b.T)[0] == at(GENERAL.sum_rule.peaks, point)


@pytest.mark.parametrize("what", ["C(-3, 2)", "C(2, -9)", "S(k, nu)", "w_l", "M(0)"])
@pytest.mark.parametrize("state", [GENERAL, soliton_gas(*HAZARDS[0])], ids=repr)
def test_check_proves_the_steps_of_a_derivation(state, what, tmp_path):
    derivation = explain(what, state)
    assert 5 <= len(derivation) <= 15
    (tmp_path / "steps").write_text("\n".join(s.formula for s in derivation if s.formula), "utf-8")
    verdicts = check_file(tmp_path / "steps", state=state, timeout=120)
    assert {verdict.status for verdict in verdicts if not verdict.defines} == {"proved"}


@pytest.mark.parametrize(
    ("formula", "status"),
    [
        ("C(2, t + 3) = (1 - p_l) C(1, t + 2) + p_l C(1, t)", "proved"),
        ("C(2, t + 3) = (1 - p_r) C(1, t + 2) + p_r C(1, t)", "refuted"),
        ("C(3, -2) = C(-3, 1)", "proved"),
        ("C(x, 0) = 0", "refuted"),
        ("S(k, nu) = S(-k, -nu)", "proved"),
        ("S(k, nu) = S(-k, nu)", "refuted"),
        ("v_l = -1/(1 + 2 p_r)", "proved"),
    ],
)
def test_formulas_in_space_and_time(formula, status):
    assert check(formula, timeout=120).status == status


def test_the_finite_sum_at_other_indices():
    assert USUAL.correlation(2 * n, 2 * m).subs({n: 3, m: 1}).doit() == USUAL.correlation(6, 2)
    assert USUAL.correlation(x, -3).subs(x, -2).doit() == USUAL.correlation(-2, -3)
    assert USUAL.correlation(-t, t).subs(t, 5).doit() == USUAL.correlation(-5, 5)
    assert USUAL.correlation(300, t).subs(t, 1400).doit() == USUAL.correlation(300, 1400)


def test_the_finite_sum_keeps_the_contract_of_our_objects():
    C, wanted = GENERAL.correlation(x, t), USUAL.correlation(150, 250)
    here = {p_l: Rational(1, 3), p_r: Rational(2, 7), x: 150, t: 250}
    assert pickle.loads(pickle.dumps(C)) == C == sympy.sympify(sympy.srepr(C))
    assert close(C.subs(here).evalf(20), wanted.evalf(20), 18)
    assert close(C.subs(here | {p_l: 1 / 3, p_r: 2 / 7}).doit(), wanted, 11)
    assert sympy.expand(C).subs(here | {x: 5, t: 9}).doit() == USUAL.correlation(5, 9)
    slope = C.diff(p_l).subs(here | {x: 4, t: 3}).doit()
    assert slope == GENERAL.correlation(4, 3).diff(p_l).subs(here)
    for module in ("math", "mpmath", "numpy"):
        assert close(
            sympy.lambdify([p_l, p_r, x, t], C, module)(1 / 3, 2 / 7, 150, 250), wanted, 11
        )
    row = sympy.lambdify(x, USUAL.correlation(x, 4))(numpy.arange(-4, 5))
    assert numpy.allclose(row, [float(value) for value in USUAL.profile(4).values()], 1e-12, 0)


def test_exact_zeros_far_away_at_maximum_entropy():
    """Its sites are independent, so nothing reaches the edge of the light cone or beyond."""
    C = Equilibrium(xi=1, omega=1).correlation(x, t)
    assert [evaluate(C, x=10**6, t=time) for time in (0, 10**6 - 1, 10**6)] == [0, 0, 0]


def test_digits_on_a_peak_after_a_million_steps():
    """The reference adds the positive terms P(j + L(j + x) + R(j) = h) in floats."""
    site, time = 600_000, 10**6
    h, total = (time - site) // 2, 0.0
    logs = numpy.array([float(mpmath.loggamma(i + 1)) for i in range(6000)])

    def near(tosses, ones, p):  # the binomial, by its ratios from the first of `ones`
        start = mpmath.binomial(tosses, int(ones[0])) * p ** int(ones[0])
        start *= (1 - p) ** (tosses - int(ones[0]))
        ratios = (tosses - ones[:-1]) / (ones[:-1] + 1) * float(p / (1 - p))
        return float(start) * numpy.concatenate([[1], numpy.cumprod(ratios)])

    with mpmath.workdps(30):
        left, right = mpmath.mpf(1) / 3, mpmath.mpf(2) / 7
        for j in range(-1900, 1900):
            ones = numpy.arange(abs(j) + 1)
            weights = logs[abs(j)] - logs[ones] - logs[abs(j) - ones] + ones * numpy.log(2 / 5)
            weights = numpy.exp(weights + abs(j) * float(mpmath.log(1 - right)))
            others = near(j + site, h - j - ones[::-1] if j > 0 else h - j + ones, left)
            total += weights @ (others[::-1] if j > 0 else others)
    found = evaluate(USUAL.correlation(x, t), 15, x=site, t=time)
    assert close(found, total * 21 / 34 - (21 / 34) ** 2, 6)
    assert close(found, evaluate(USUAL.correlation(x, t), 50, x=site, t=time), 15)


@each_state
def test_many_points_against_the_light_cone(state, chain):
    rng = random.Random(repr(state))
    for count in (1, 3, 3, 4, 5, 7):
        places = [(rng.randint(-2, 2), rng.randint(-2, 1)) for _ in range(count)]
        assert state.correlator(places) == light_cone(chain, places), places


def test_cumulants_against_the_light_cone():
    chain, places = oracle.paper("1/3", "2/7"), [(0, 0), (1, 2), (-2, 3), (1, 3)]
    density = chain.probability("1")

    def centred(*chosen):
        return light_cone(
            chain, [places[i] for i in chosen], lambda s: prod(b - density for b in s)
        )

    pairs = sum(centred(0, a) * centred(b, c) for a, b, c in [(1, 2, 3), (2, 1, 3), (3, 1, 2)])
    assert USUAL.correlator(places, connected=True) == centred(0, 1, 2, 3) - pairs
    assert USUAL.correlator(places[:3], connected=True) == centred(0, 1, 2)
    assert USUAL.correlator(places[:1], connected=True) == density
    assert USUAL.correlator([(0, 0), (0, -1)], connected=True) == density * (1 - density)
    assert (USUAL.correlator([]), USUAL.correlator([], connected=True)) == (1, 0)


@pytest.mark.parametrize("state", [USUAL, soliton_gas(*HAZARDS[1])], ids=repr)
def test_many_points_far_apart(state):
    times = [0, 13, 30, 41, 60]
    on_the_saw = [(time % 2, time) for time in times]
    assert state.correlator(on_the_saw) == state.time_state().correlator(times)
    words = [f"1{a}{b}1{c}{d}{e}1" for a, b, c, d, e in product("01", repeat=5)]
    assert state.correlator([(1, 0), (4, 0), (8, 0)]) == sum(map(state.probability, words))
    tiling, cells = state.tiling, [(0, 0), (-17, 31)]
    assert points.moment(tiling, cells, 1 - tiling.zeros) == correlation.exact(tiling, -17, 31)


def test_far_points_obey_the_rule():
    """s′ = a + b + c + ac modulo 2, as a polynomial, beside two points that stay."""
    others, (a, b, c) = [(-5, 0), (9, 7)], [(3, 16), (4, 16), (5, 16)]

    def mean(*more):
        return USUAL.correlator([*others, *more])

    either = mean(a) + mean(c) - mean(a, c)
    both = mean(a, b) + mean(c, b) - mean(a, c, b)
    assert mean((4, 17)) == mean(b) + either - 2 * both


@pytest.mark.parametrize("state", MIXING, ids=repr)
def test_the_structure_factor_is_the_fourier_transform(state):
    """At one k, the integral over ν must give the sum over the cells of each time."""
    S = state.structure_factor()
    assert not S.has(sympy.I)
    nus = (numpy.arange(4000) + 0.5) * 2 * numpy.pi / 4000
    values = sympy.lambdify([k, nu], S)(0.95, nus)
    for time in (0, 1, 4):
        sites = range(-40 - time, 41, 2)
        wave = sum(float(state.correlation(a, time)) * cmath.exp(0.95j * a) for a in sites)
        assert abs(numpy.mean(values * numpy.exp(1j * nus * time)) - wave) < 1e-6


def test_the_structure_factor_is_short():
    assert sympy.count_ops(GENERAL.structure_factor()) < 70


def test_the_structure_factor_where_it_is_not_a_function():
    line = Equilibrium(p_l=0, p_r="2/7").structure_factor()
    assert line.has(sympy.DiracDelta(sympy.sin(k / 2 - nu / 2)))
    # The delta leaves Σₓ C(x, 0) e^(ikx) = S's other factor at ν = k. Here C(x, 0) comes from W.
    state = Equilibrium(p_l=0, p_r="2/7")
    wave = sum(
        float(state.correlation(site, 0)) * cmath.exp(1j * site) for site in range(-40, 41, 2)
    )
    rest = line.replace(sympy.DiracDelta, lambda _: 1 / sympy.pi).subs({k: 1, nu: 1})
    assert abs(float(rest) - wave) < 1e-12
    assert state.structure_factor(1, 2) == 0 == Equilibrium(p_l=0, p_r=0).structure_factor()
    with pytest.raises(ValueError, match="delta peak"):
        state.structure_factor(1, 1)
    for periodic in (Equilibrium(p_l=1, p_r=0), soliton_gas(*HAZARDS[2])):
        with pytest.raises(ValueError, match="delta peaks"):
            periodic.structure_factor()
    for meeting in [(0, 0), (sympy.pi, sympy.pi)]:
        with pytest.raises(ValueError, match="peaks meet"):
            GENERAL.structure_factor(*meeting)


@pytest.mark.parametrize("state", [*MIXING, Equilibrium(p_l=0, p_r="2/7")], ids=repr)
def test_the_peaks_are_those_of_the_exact_profile(state):
    """The first three moments of each half of the profile grow as the modes say."""

    profiles = {time: state.profile(time) for time in (120, 160)}

    def moments(time, side):
        cells = [(a, float(C)) for a, C in profiles[time].items() if a % 2 == 0 < side * a]
        weight = sum(C for _, C in cells)
        mean = sum(a * C for a, C in cells) / weight
        return numpy.array([weight, mean, sum((a - mean) ** 2 * C for a, C in cells) / weight])

    for side, mode in zip((-1, 1), state.sound_modes):
        if mode.weight == 0 or abs(mode.velocity) == 1:  # it is not, or not all, within the profile
            continue
        early, late = moments(120, side), moments(160, side)
        found = [late[0], *(late - early)[1:] / 40]
        wanted = [mode.weight, mode.velocity, mode.variance_rate]
        assert numpy.allclose(found, list(map(float, wanted)), 1e-3, 0)


def test_the_peaks_on_the_edges_are_the_limits_of_the_general_ones():
    for point in SQUARE:
        found = Equilibrium(p_l=point[0], p_r=point[1]).sound_modes
        assert [[at(a, point) for a in mode] for mode in GENERAL.sound_modes] == list(
            map(list, found)
        )


@pytest.mark.parametrize(
    "state",
    [
        *MIXING,
        Equilibrium(p_l=0, p_r="2/7"),
        Equilibrium(p_l=1, p_r="1/3"),
        soliton_gas([0, "1/2", 0, 1], ["1/3"]),  # all its gaps are even, so M keeps alternating
    ],
    ids=repr,
)
def test_the_total_is_the_sum_over_the_cells(state):
    closed = state.total_correlation(t)
    for time in (0, 1, 6):
        wanted = sum(float(state.correlation(site, time)) for site in range(-60 - time, 68, 2))
        assert abs(state.total_correlation(time) - wanted) < 1e-7
        assert abs(evaluate(closed, t=time) - wanted) < 1e-7


@pytest.mark.parametrize("state", [GENERAL, *MIXING, soliton_gas(*HAZARDS[2])], ids=repr)
def test_the_sum_rule(state):
    static, peaks, background = state.sum_rule
    assert sympy.cancel(static - peaks - background) == 0
    assert sympy.cancel(peaks - sum(mode.weight for mode in state.sound_modes)) == 0
    assert static == state.total_correlation(0)


@pytest.mark.parametrize(
    ("ask", "error", "words"),
    [
        (lambda: USUAL.correlation(0.5, 2), ValueError, "x must be a whole number"),
        (lambda: USUAL.correlation(1, t / 2), ValueError, "t must be a whole number"),
        (lambda: USUAL.correlation("1", 2), TypeError, "whole number or a symbol"),
        (lambda: GENERAL.correlation(p_l, 2), ValueError, "parameter of the state"),
        (lambda: USUAL.correlation(600_000, 10**6), LimitError, "evaluate"),
        (lambda: GENERAL.correlation(1000, 2000), LimitError, "past the limit"),
        (lambda: USUAL.profile(10**6), LimitError, "earlier time"),
        (lambda: USUAL.profile(t), TypeError, "whole number"),
        (lambda: USUAL.correlator([0, 1]), TypeError, "pair"),
        (lambda: USUAL.correlator([(0, t)]), TypeError, "whole number"),
        (lambda: USUAL.correlator((a, 0) for a in range(10**9)), LimitError, "number of points"),
        (lambda: USUAL.correlator([(0, 0), (1, 10**9), (5, 5)]), LimitError, "closer ones"),
        (lambda: USUAL.correlator([(0, 0), (300, 400), (-300, 500)]), LimitError, "closer ones"),
        (lambda: Equilibrium(p_l=k, p_r=0).structure_factor(), ValueError, "another symbol for k"),
        (lambda: USUAL.structure_factor(sympy.I, 1), ValueError, "must be real"),
        (lambda: Equilibrium(p_l=1, p_r=1).sum_rule, ValueError, "never decay"),
    ],
)
def test_a_refusal_names_its_cause(ask, error, words):
    with pytest.raises(error, match=words):
        ask()


def test_a_time_state_is_told_to_give_its_source():
    saw = Equilibrium(p_l="1/3", p_r="2/7").time_state()
    with pytest.raises(ValueError, match="a stationary state of the chain"):
        closed_form("C(2, 4)", saw)
