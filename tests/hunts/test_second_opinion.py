"""The second opinion by itself: it sees what is false, and rounding never makes it cry wolf."""

from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import mpmath
import oracle
import pytest
import sympy

from rca54sym import Equilibrium, Quench, TimeState, p_l, p_r, soliton_gas
from rca54sym.checking.audit import confirmation, light_cone, second_opinion
from rca54sym.checking.audit.numbers.enclosed import upper_size, working
from rca54sym.checking.audit.observables import ROUTES
from rca54sym.checking.audit.places import PaperAtPoint
from rca54sym.checking.claim import readings
from rca54sym.checking.reading import read
from rca54sym.checking.vocabulary import vocabulary_of
from rca54sym.model.quantities import QUANTITIES, Argument, Quantity
from rca54sym.model.states.equilibrium import as_state
from rca54sym.printing.languages import to_language

RECURRENCE = "-(p_l + p_r - p_l p_r) C(2m-2) - p_l p_r C(2m-4)"


def claim(text, state=None):
    vocabulary = vocabulary_of(state)
    return readings(read(text, symbols=vocabulary.symbols), vocabulary)[0]


def opinion(text, state=None):
    return second_opinion(claim(text, state))


@pytest.mark.parametrize(
    ("text", "where"),
    [
        (f"C(2m) = Piecewise((42, m < 2), ({RECURRENCE}, True))", "m = 0"),
        ("floor(-m/2) = -floor(m/2)", "m = 1, where the sides are -1 and 0"),
        ("floor((t-3)/2) p_E(t) = floor((t-2)/2) p_E(t)", "t = 2"),
        ("floor(log(999999999)/log(10)) = 9", "8 and 9"),
        ("sqrt(2)*(exp(2^-100)-1-2^-100) < 2^-300", "4.4003"),
        ("exp(2^-1000) = 1 + 2^-1000", "every point"),
        ("Piecewise((1, m = 1000), (0, True)) = 0", "m = 1000"),
        ("Piecewise((1, m = n + 2), (0, True)) = 0", "m = 2, n = 0"),
        ("m > 100 for 2m >= 199", "m = 100"),
        ("abs(p_l - 1/2000) = p_l - 1/2000", "p_l = "),
        ("Piecewise((1, p_r = 3/10), (0, True)) = 0", "p_r = 3/10"),
        ("limit(p_l/(p_l + z), p_l, 0) = 0", "z = 0"),
        ("s < 99 for s > 50", "s = "),
        ("(Lambda_2 - Lambda_3)^2 != 0", "p_l = 1/4, p_r = 1/9"),
        ("p_l >= p_r", "p_l = 1/13"),
        ("1 <= t_E/t_P <= 1", "p_l = "),
        (r"\Lambda_{2,3} = Lambda_2", "p_l = "),
        ("sqrt(Lambda_2^2) = Lambda_2", "p_l = "),
        ("W_0 W_1 = W_1 W_0", "the entries (1, 1)"),
        ("s_1 s_2 (1 - s_3) b_0 = 0", "b_0 = 1, s_1 = 1, s_2 = 1, s_3 = 0"),
        ("Wvec_1 Wvec'_2 Wvec_3 S = Wvec_1 S Wvec_2 Wvec'_3", "s_1 = "),
        ("q_{1 0^t 1} = q_{0 1 0^t 1}", "t = 0"),
        ("p_{01} = p'_{00}", "p_l = "),
        ("sum(p_E(t), t, 2, oo) = 1", "p_l = "),
        ("sum((2 p_l)^m, m, 0, oo) = 1/(1 - 2 p_l)", "does not converge"),
        ("sum(1/m, m, 1, oo) > 0", "does not converge"),
        ("limit((-1)^m, m, oo) = 1", "does not exist"),
        ("limit(corr(0, m), m, oo) = rho", "p_l = "),
        ("diff(rho, p_l) = 1/(1 + p_l + p_r)^2 + 10^-9", "p_l = "),
        ("p_E(t) propto p_P(t)", "t = 2"),
        ("g(m) = m where g(t) = t^2", "m = 2"),
    ],
)
def test_it_sees_what_is_false(text, where):
    found = opinion(text)
    assert found.disagrees and where in found.doubt


@pytest.mark.parametrize(
    "text",
    [
        f"C(2m) = {RECURRENCE}",
        "C(2m-196) = -(p_l + p_r - p_l p_r) C(2m-198) - p_l p_r C(2m-200)",
        "C(10^6) = corr(0, 10^6) - rho^2",
        "p_P(t) - p_P(t+1) = p_E(t)/t_E",
        "p_E(t) = p_P(t) where p_r = p_l",
        "C(2) = -1/8 where xi = 1, omega = 1",
        "p_r <= 1 where p_r = 2 p_l",
        "lambda (1 - p_l)(1 - p_r) = 1",
        "(10^90 + sqrt(2))^2 - 10^180 - 2 = 2 sqrt(2) 10^90",
        "(exp(2^-400) - 1) 2^400 > 1",
        "sqrt(2)^2 <= 2",
        "sqrt(Lambda_2 Lambda_3) = sqrt(p_l p_r)",
        "log(-1) + acos(-2) = i pi + pi - i log(2 + sqrt(3))",
        "(-8)^(1/3) = 1 + i sqrt(3)",
        "maxroot((x^3 - x - 1)^2)^3 = CRootOf(x^3 - x - 1, 0) + 1",
        r"\sum_{x^3 - p_l x - 1 = 0} (x^2) = 2 p_l",
        "RecurrenceTerm(m, (1, 1), (0, 1)) sqrt(5) = ((1 + sqrt(5))/2)^m - ((1 - sqrt(5))/2)^m",
        "sqrt(p_l - 99/100) >= 0",
        "sin(nu) z < 0 for pi < nu < 2 pi, 70 <= z <= 71",
        "P_{123} Wvec_1 Wvec'_2 Wvec_3 S = Wvec_1 S Wvec_2 Wvec'_3",
        "W_{s_1} W'_{chi(s_1, s_2, s_3)} W_{s_3} S = W_{s_1} S W_{s_2} W'_{s_3}",
        "Avec' = Avec(p_l, p_r)",
        "<l| T^m |r> = lambda^m <l|r>",
        "|r> = [[omega (lambda - xi omega + xi)], [(lambda - xi omega)^2 - lambda - xi],"
        " [omega (lambda - xi omega + omega)]]",
        "(1 + p_l + p_r) (L| = [[1, p_l, p_r]]",
        "P_R = [[1 - p_l, 1 - p_l, 0, 0], [p_l, p_l, 0, 0], [0, 0, 0, 1], [0, 0, 1, 0]]",
        "P_L = [[1 - p_r, 0, 1 - p_r, 0], [0, 0, 0, 1], [p_r, 0, p_r, 0], [0, 1, 0, 0]]",
        "f(0, 0, 0, 1) - f'(0, 0, 0, 1) = p_l - p_r",
        "p_E(t) propto q_{1 0^t 1} + q_{1 1 0^t 1}",
        "sum(t p_P(t), t, 0, oo) = t_P",
        "sum(1/(m (m + 1)), m, 1, n) = n/(n + 1)",
        "C(0) + sum(C(t), t, 1, oo) 2 = cumulant(2) where p_r = p_l",
        "limit(C(2m), m, oo) = 0",
        "limit((1 + 1/m)^m, m, oo) = exp(1)",
        "limit(sin(s)/s, s, 0) = 1",
        "limit(1/(p_l + z), p_l, 0) = 1/z",
        "diff(diff(rho, p_l), p_r) = -2/(1 + p_l + p_r)^3",
        "diff(omega, xi) = 0",
        "0 < diff(scgf(s), s) < 1",
        "limit(diff(scgf(s), s, 2), s, 0) = cumulant(2) where p_l = 1/3, p_r = 2/7",
        "scgf(s) = 2 s/3 where p_l = 1, p_r = 1",
        "v_{2,3} - 1 = \\pm p_l where v_{2,3} = 1 \\pm p_l",
    ],
)
def test_it_confirms_what_is_true(text):
    found = opinion(text)
    assert found.doubt is None and found.points and found.note.startswith("confirmed")


@pytest.mark.parametrize(
    "text",
    [
        "floor(log(8)/log(2)) = 3",
        "Piecewise((1, sqrt(2)^2 = 2), (0, True)) = 1",
        "exp(exp(exp(10))) > 0",
        "1 + exp(-10^6) > 1",
    ],
)
def test_it_says_so_where_it_cannot_tell(text):
    found = opinion(text)
    assert found.doubt is None and not found.points and found.note.startswith("not confirmed")


@pytest.mark.parametrize(
    "text",
    [
        "(sin(p_l)^2 + cos(p_l)^2 - 1)/(sin(p_l)^2 + cos(p_l)^2 - 1) = 1",
        "0 * 1/(C(0) - rho (1 - rho)) = 0",
        "m = m for m < 0",
        "i p_l < 2",
    ],
)
def test_a_formula_that_is_defined_nowhere_is_doubted(text):
    found = opinion(text)
    assert "none of the points" in found.doubt and not found.disagrees


def test_symbols_go_over_their_whole_range():
    a, b = sympy.symbols("a b")
    assert opinion(sympy.Eq(abs(a), a)).disagrees
    state = Equilibrium(p_l=a, p_r=sympy.exp(-b))
    assert opinion("a^2 < a", state).points and opinion("b^2 < b", state).disagrees


def test_hints_lead_to_a_narrow_condition():
    def hinted(text):
        hint = {p_l: sympy.sqrt(2) / 2, p_r: sympy.S.Half}
        return second_opinion(claim(text), [hint])

    assert hinted("p_l^(2m) = p_r^m for p_l^2 = p_r").points > 3
    assert "m = 2" in hinted("p_l^(2m) = p_r^(m^2) + (m - 1) m for p_l^2 = p_r").doubt


def test_a_counterexample_is_confirmed_only_if_it_is_one():
    def confirm(text, sides=(), **point):
        point = {sympy.Symbol(name): sympy.S(value) for name, value in point.items()}
        return confirmation(claim(text), point, sides=sympy.S(sides))

    wrong, point = "q_{01} = p_r/(1 + p_l + p_r)", {"p_l": "1/2", "p_r": "1/3"}
    assert confirm(wrong, ("3/11", "2/11"), **point).points == 1
    assert confirm("p_l^2 != 1/2 + m", p_l="sqrt(1/4)", m=0).disagrees
    assert "other values" in confirm(wrong, ("3/11", "1/11"), **point).doubt
    assert "holds" in confirm(wrong, p_l="1/2", p_r="1/2").doubt
    assert "says nothing" in confirm("m = 1 for m > 0", m=0).doubt
    assert "holds" in confirm("p_E(t) = p_P(t) where p_r = p_l", t=1, **point).doubt
    assert confirm("p_r = 1/2 where xi = omega", ("1/3", "1/2"), p_l="1/3").points == 1
    assert confirm("p_r/p_l = 3 where p_r = 2 p_l").points == 1
    assert confirm("exp(-10^6) + 1 = 1").doubt is None


ARGUMENTS = {
    Argument.TIME: "17",
    Argument.TIMES: "5, 0, 2, 5",
    Argument.SITE: "-3",
    Argument.REAL: "2/3",
    Argument.ORDER: "3",
    Argument.WORD: "0011",
    Argument.PARITY: "1",
}
STEP = [[["3/4", 0], ["1/2", 0]], [[0, "1/4"], [0, "1/2"]]]
PAPERS = Equilibrium(p_l="1/3", p_r="2/7")
WALL = Quench(PAPERS, Equilibrium(p_l="1/5", p_r="1/2"))


@pytest.mark.parametrize("quantity", QUANTITIES, ids=lambda quantity: quantity.name)
@pytest.mark.parametrize("state", [PAPERS, TimeState(STEP, STEP), WALL])
def test_each_quantity_has_the_value_that_the_package_computes(quantity, state):
    texts = [ARGUMENTS[argument] for argument in quantity.arguments]
    values = []
    for text, kind in zip(texts, quantity.arguments):
        values += [text] if kind is Argument.WORD else map(sympy.S, text.split(","))
    try:
        value = to_language(quantity.compute(as_state(state), *values))
    except ValueError:
        assert state != (WALL if quantity.part == "quench" else PAPERS)
        return
    call = quantity.name + (f"({', '.join(texts)})" if texts else "")
    assert opinion(f"{call} = {value}", state).points == 1
    assert opinion(f"{call} = {value} + 10^-8", state).disagrees


@pytest.mark.parametrize(("x", "t"), [(0, 2), (1, 3), (-2, 3), (3, 1), (-4, 0), (2, 4), (7, 2)])
def test_the_sum_over_the_light_cone_is_the_oracles(x, t):
    left, right = Fraction(1, 3), Fraction(2, 7)
    wanted = oracle.space_time(oracle.paper(left, right), x, t) - Fraction(13, 34) ** 2
    with working(256, 10**6):
        assert ROUTES["C", 2](PaperAtPoint({"p_l": left, "p_r": right}), x, t) == wanted


def test_space_and_time_beyond_the_oracle():
    """The values are those of the lattice of zeros, which the second opinion does not know."""
    with working(256, 10**6):
        place = PaperAtPoint({"p_l": Fraction(1, 3), "p_r": Fraction(2, 7)})
        assert light_cone.correlation(place, -7, 21) == Fraction(41580789809, 81650694406228668)
        assert light_cone.correlation(place, -2, -4) == light_cone.correlation(place, 2, 4)
        wanted = Fraction(3, 5), Fraction(567, 19652), Fraction(24, 125)
        for found, value in zip(light_cone.peak(place, 1), wanted):
            assert upper_size(found - value) < -25


def test_the_note_tells_which_routes_were_independent():
    gas = soliton_gas(["1/5", "1/3"], ["2/7"])
    text = to_language(gas.time_state().entropy_rate)
    assert opinion(f"entropy = {text}", gas).note == "confirmed as typed at 1 point"
    assert opinion("C(0, 2m) = C(2m)", gas).note.endswith("to C at only some of them")


def test_a_new_entry_of_the_table_is_borrowed_and_the_note_says_so():
    def compute(state, s):
        return state.saw.exchange_time.variance * s

    QUANTITIES.append(Quantity("spread", "v", "a variance", compute, (Argument.REAL,)))
    try:
        found = opinion("spread(pi) = pi (sum(t^2 p_E(t), t, 1, oo) - t_E^2)")
        assert found.points and "no independent route to spread" in found.note
        assert opinion("spread(1) = t_E").disagrees
    finally:
        QUANTITIES.pop()


def test_threads_agree_and_the_precision_is_left_alone():
    texts = ["exp(log(lambda)) = lambda", "exp(2^-1000) = 1", "maxroot(x^3 - 2)^3 = 2"] * 2
    with mpmath.workprec(20), ThreadPoolExecutor(3) as pool:
        found = list(pool.map(opinion, texts))
        assert mpmath.mp.prec == 20
    assert found[:3] == found[3:] == [opinion(text) for text in texts[:3]]
