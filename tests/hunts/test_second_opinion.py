"""The second opinion by itself: it sees what is false, and rounding never makes it cry wolf."""

from concurrent.futures import ThreadPoolExecutor

import mpmath
import pytest
import sympy

from rca54sym import Equilibrium
from rca54sym.checking.audit import confirmation, second_opinion
from rca54sym.checking.reading import read
from rca54sym.model.subject import Subject

RECURRENCE = "-(p_l + p_r - p_l p_r) C(2m-2) - p_l p_r C(2m-4)"


def opinion(text, state=None):
    subject = Subject.of(state)
    own = [] if isinstance(subject.state, Equilibrium) else map(str, subject.parameters)
    return second_opinion(read(text, symbols=list(own)), subject)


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
        ("p_l >= p_r", "p_l = 1/13"),
        ("1 <= t_E/t_P <= 1", "p_l = "),
        (r"\Lambda_{2,3} = Lambda_2", "p_l = "),
        ("sqrt(Lambda_2^2) = Lambda_2", "p_l = "),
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


def test_a_counterexample_is_confirmed_only_if_it_is_one():
    def confirm(text, sides=(), **point):
        point = {name: sympy.S(value) for name, value in point.items()}
        return confirmation(read(text), Subject.of(None), point, sides=sympy.S(sides))

    wrong, point = "q_{01} = p_r/(1 + p_l + p_r)", {"p_l": "1/2", "p_r": "1/3"}
    assert confirm(wrong, ("3/11", "2/11"), **point).points == 1
    assert confirm("p_l^2 != 1/2 + m", p_l="sqrt(1/4)", m=0).disagrees
    assert "other values" in confirm(wrong, ("3/11", "1/11"), **point).doubt
    assert "holds" in confirm(wrong, p_l="1/2", p_r="1/2").doubt
    assert "says nothing" in confirm("m = 1 for m > 0", m=0).doubt
    assert "holds" in confirm("p_E(t) = p_P(t) where p_r = p_l", t=1, **point).doubt
    assert confirm("exp(-10^6) + 1 = 1").doubt is None


def test_threads_agree_and_the_precision_is_left_alone():
    texts = ["exp(log(lambda)) = lambda", "exp(2^-1000) = 1", "maxroot(x^3 - 2)^3 = 2"] * 2
    with mpmath.workprec(20), ThreadPoolExecutor(3) as pool:
        found = list(pool.map(opinion, texts))
        assert mpmath.mp.prec == 20
    assert found[:3] == found[3:] == [opinion(text) for text in texts[:3]]
