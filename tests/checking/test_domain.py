"""One claim, on one domain. The truths here can be worked out by hand."""

import pytest
import sympy

from rca54sym import FormulaError, check, explain, soliton_gas
from rca54sym.checking import worker
from rca54sym.checking.claim import readings
from rca54sym.checking.domain import Domain
from rca54sym.checking.proof import gaps
from rca54sym.checking.reading import read
from rca54sym.checking.vocabulary import vocabulary_of

OPEN = "0 < p_l < 1, 0 < p_r < 1"


def verdict(text, state=None):
    return check(text, state=state, timeout=120)


@pytest.mark.parametrize(
    ("text", "point"),
    [
        ("rho < 2/3 for 0 <= p_l, p_r <= 1", {"p_l": "1", "p_r": "1"}),
        ("rho < 2/3 where p_l, p_r <= 2", {"p_l": "1", "p_r": "1"}),
        ("rho < 2/3 for 0 <= p_l <= p_r <= 1", {"p_l": "1", "p_r": "1"}),
        ("rho > 0 for 0 <= p_r <= 1, p_l = p_r", {"p_l": "0", "p_r": "0"}),
        ("p_r < 1 for 0 <= p_r <= 1 where p_r = 2 p_l", {"p_l": "1/2"}),
        ("f(0, 0, 0, 1) = p_l for p_r <= 1", {"p_l": "1/2", "p_r": "1"}),
        ("xi > 0 for xi >= 0", {"p_l": "0"}),
        ("Piecewise((0, p_l = 0), (p_l/p_l, True)) = 1 for p_l >= 0", {"p_l": "0"}),
        ("t p_E(t + 1) > 0 for t >= 0", {"t": "0", "p_l": "1/2", "p_r": "1/2"}),
        ("m^3 >= -8 for m >= -3", {"m": "-3"}),
        ("m >= 0 for |m| <= 1", {"m": "-1"}),
        ("n >= 0 for -1 <= m <= n", {"m": "-1", "n": "-1"}),
        ("x^2 >= x for x real", {"x": "1/2"}),
        ("delta(p_l, p_r) = 0", {"p_l": "1/2", "p_r": "1/2"}),
        ("g(x) = 0 where g(z) = RootSum(x^2 - 2, Lambda(x, z))", {"x": "1"}),
    ],
)
def test_what_is_stated_wins(text, point):
    found = verdict(text)
    assert (found.status, dict(found.point), found.confirmed) == ("refuted", point, True)


@pytest.mark.parametrize(
    ("text", "domain", "undefined"),
    [
        ("rho > 1/2 for p_l, p_r > 1/2", "1/2 < p_l < 1, 1/2 < p_r < 1", ()),
        ("f(0, 0, 0, 1) = p_l", OPEN, ()),
        ("p_E(t) = p_P(t) for p_l = p_r", f"t >= 1, {OPEN}, p_l = p_r", ()),
        ("p_E(t) > 0 for t >= 0", f"t >= 0, {OPEN}", ("t < 1",)),
        ("m + n >= 2 for m, n >= 1", "m >= 1, n >= 1", ()),
        ("m >= 0 for m + n >= 1, n >= 2", "m >= 0, n >= 2, m + n >= 1", ()),
        ("mod(m + n, 2) = 0 for m, n odd", "m >= 0, n >= 0, mod(m, 2) = 1, mod(n, 2) = 1", ()),
        ("s_1 m <= m for s_1 in {0, 1}, m >= 1", "s_1 in {0, 1}, m >= 1", ()),
        ("(a + j)^2 = a^2 + 2 a j + j^2 for a real, j integer", "j integer, a real", ()),
        ("diff(x^2, x) = 2x", "x integer", ()),
        ("g(x) = 2x where g(z) = RootSum(x^2 - 2, Lambda(x, z))", "x integer", ()),
        ("C(0) = rho (1 - rho) where rho = 1/2", f"{OPEN}, rho = 1/2", ()),
        ("rho + 1 = 4 where rho = 3", "", ()),
        ("xi >= 0 for p_l <= 1", "0 < p_l <= 1, 0 < p_r < 1", ("p_l = 1",)),
        (
            "t_E/t_P <= 4/3 for 0 <= p_l, p_r <= 1",
            "0 <= p_l <= 1, 0 <= p_r <= 1",
            ("p_l = 0 and p_r = 0",),
        ),
        ("sum((t + z)/(t + z), t, 0, 1) = 2", "z real", ("z = 0", "z + 1 = 0")),
        ("0^m >= 0 for m >= -1", "m >= -1", ("m = -1",)),
        ("sum((t + 1)/(t + 1), t, 0, m) = m + 1", "m >= 0", ()),
    ],
)
def test_a_proof_gives_its_domain_and_what_it_leaves_out(text, domain, undefined):
    found = verdict(text)
    assert (found.status, found.domain, found.undefined) == ("proved", domain, undefined)
    assert found.confirmed and found.as_json()["domain"] == domain
    assert verdict(found.read_as).domain == domain


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("C(-t) = rho (1 - rho)", "too much of the domain"),
        ("C(n - m) = corr(0, n - m) - rho^2", "too much of the domain"),
        ("(1 + (-1)^m)/(1 + (-1)^m) = 1", "too much of the domain"),
        ("(|z| + z)/(|z| + z) = 1", "too much of the domain"),
        ("Piecewise((1, p_l < 1/2)) = 1", "too much of the domain"),
        ("floor(z)/floor(z) = 1", "many places"),
        ("C(x, t)/C(x, t) = 1", "many places"),
        ("sum((t - n)/(t - n), t, 0, m) = m + 1", "each of its terms"),
        ("limit(C(t), t, oo) = 0 for 0 <= p_l <= 1, p_r = p_l", "p_l = 1 and p_r = 1"),
        ("m = m for m < 0", "no point"),
        ("rho > 0 for p_l > 3/4 where p_r = 2 p_l", "no point"),
    ],
)
def test_if_more_would_have_to_go_it_is_not_proved(text, reason):
    found = verdict(text)
    assert found.status == "undecided" and reason in found.reason


@pytest.mark.parametrize(
    "text",
    [
        "m >= 0 for m >= n - 1",
        "m >= 0 for m^2 <= 4",
        "m <= 5 for n <= m, t <= 5",
        "m > 0 for all m, p_l > 1/2",
        "C(0) = rho (1 - rho) where rho = p_l",
    ],
)
def test_two_readings_with_different_verdicts_give_none(text):
    found = verdict(text)
    assert found.status == "undecided" and "two readings" in found.reason
    spellings = found.reason.split("'")[1::2]
    assert {verdict(spelling).status for spelling in spellings} == {"proved", "refuted"}


def test_a_name_of_ours_is_defined_anew_with_a_colon():
    assert verdict("C(0) = rho (1 - rho) where rho := 1/2").status == "refuted"


@pytest.mark.parametrize(
    ("assumptions", "status", "domain"),
    [
        ({}, "proved", "x integer"),
        ({"real": True}, "refuted", "x real"),
        ({"positive": True}, "refuted", "x real, x > 0"),
        ({"negative": True}, "proved", "x real, x < 0"),
        ({"odd": True, "positive": True}, "proved", "x integer, x >= 1, mod(x, 2) = 1"),
    ],
)
def test_the_assumptions_of_a_symbol_are_stated(assumptions, status, domain):
    x = sympy.Symbol("x", **assumptions)
    found = verdict(sympy.Ge(x**2, x, evaluate=False))
    assert (found.status, found.domain) == (status, domain)


@pytest.mark.parametrize("assumption", ["complex", "imaginary", "prime", "irrational"])
def test_assumptions_that_no_domain_can_hold_are_refused(assumption):
    a = sympy.Symbol("a", **{assumption: True})
    with pytest.raises(FormulaError, match="assumptions on a"):
        check(sympy.Eq(abs(a) ** 2, a**2, evaluate=False))


def test_a_sequence_has_no_derivative_by_its_index():
    with pytest.raises(FormulaError, match="whole number"):
        check("diff(C(m), m) = 0")


def test_a_condition_with_a_root_is_a_curve():
    found = verdict("C(2m + 2) = Lambda_2 C(2m) for Lambda_2 = Lambda_3")
    point = {name: sympy.S(value) for name, value in found.point}
    left, right = point["p_l"], point["p_r"]
    assert sympy.expand((left + right - left * right) ** 2 - 4 * left * right) == 0


def test_a_domain_knows_its_points():
    text = "rho > m for 0 <= p_l, p_r <= 1, p_l + p_r <= 1, -1 <= m < 1"
    domain = readings(read(text), vocabulary_of(None))[0].domain
    points = [point for point in domain.points() if domain.contains(point)]
    values = {tuple(map(str, point.values())) for point in points}
    assert {("-1", "1", "0"), ("0", "0", "0"), ("-1", "1/2", "1/2")} <= values
    assert ("0", "1", "1") not in values and ("0", "1/2", "1") not in values
    assert not domain.contains(points[0] | {sympy.Symbol("m"): sympy.S.One})


def test_a_counterexample_outside_the_domain_is_not_given(monkeypatch):
    monkeypatch.setattr(Domain, "contains", lambda self, point: False)
    with worker.in_this_process():
        assert verdict("rho = 1/2").status == "undecided"


def test_the_second_opinion_notices_a_place_that_a_proof_does_not_list(monkeypatch):
    monkeypatch.setattr(gaps, "listed", lambda *given: ())
    with worker.in_this_process():
        assert "as typed a side has no value" in verdict("m/m = 1").reason


def test_a_verdict_is_confirmed_only_by_a_route_of_the_second_opinions_own():
    assert not verdict("floor(log(8)/log(2)) = 3").confirmed
    assert not verdict("v_r > 0", soliton_gas(["1/5", "1/3"], ["2/7"])).confirmed


@pytest.mark.parametrize(
    "text",
    [
        "C(0) = 1/4 where rho = 1/2",
        "z^2 >= z for z >= 1",
        "rho <= 2/3 for 0 <= p_l, p_r <= 1",
        "sum(j, j, 0, m) >= 0 for m >= -3",
        "a rho = a q_1 for a real",
    ],
)
def test_every_step_of_a_derivation_holds(text):
    derivation = explain(text)
    assert derivation.status == "proved" and "note that with" not in str(derivation)
    formulas = [step.formula for step in derivation if step.formula]
    assert derivation[-1].formula == verdict(text).read_as
    known = [formula for formula in formulas if ":=" in formula]
    for formula in (formula for formula in formulas if ":=" not in formula):
        joined = ", " if " where " in formula else " where "
        assert verdict(formula + (joined + ", ".join(known) if known else "")).status == "proved"
