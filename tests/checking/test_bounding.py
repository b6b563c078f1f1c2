"""`bounds`. The reference values are (55), elementary calculus, and the values on a grid."""

import json
import random
from itertools import product

import pytest
import sympy

from rca54sym import bounds, p_l, p_r, soliton_gas
from rca54sym.checking import bounding, worker
from rca54sym.cli.arguments import main
from rca54sym.symbolic.extremes import Supremum

GRID = [sympy.Rational(k, 4) for k in range(5)]
SQUARE = list(product(GRID, repeat=2))


def where(condition):
    return {(a, b) for a, b in SQUARE if condition.subs({p_l: a, p_r: b})}


@pytest.mark.parametrize(
    ("formula", "lower", "lower_at", "upper", "upper_at"),
    [
        ("t_E/t_P", 1, lambda a, b: a == b, "4/3", lambda a, b: abs(a - b) == 1),
        ("t_E", 1, lambda a, b: a + b == 2, "oo", lambda a, b: a + b == 0),
        ("p_l/(p_l + p_r)", 0, lambda a, b: a == 0, 1, lambda a, b: b == 0),
        ("p_l^2 p_r/(p_l^4 + p_r^2)", 0, lambda a, b: a * b == 0, "1/2", lambda a, b: b == a**2),
        # 0/0 at the origin, where the limits are all 0
        ("p_l p_r/(p_l + p_r)", 0, lambda a, b: a * b == 0, "1/2", lambda a, b: a + b == 2),
        (
            "(2p_l - 1)/p_r",
            "-oo",
            lambda a, b: b == 0 <= 1 - 2 * a,
            "oo",
            lambda a, b: b == 0 <= 2 * a - 1,
        ),
        (
            "p_l p_r for p_l < 1/2",
            0,
            lambda a, b: a * b == 0 <= 1 - 2 * a,
            "1/2",
            lambda a, b: 2 * a == b == 1,
        ),
        ("rho for 0 <= p_l, p_r <= 1", 0, lambda a, b: a + b == 0, "2/3", lambda a, b: a + b == 2),
    ],
)
def test_the_bounds_and_their_places(formula, lower, lower_at, upper, upper_at):
    found = bounds(formula)
    assert (found.lower, found.upper) == (sympy.S(lower), sympy.S(upper))
    assert where(found.lower_at) == {point for point in SQUARE if lower_at(*point)}
    assert where(found.upper_at) == {point for point in SQUARE if upper_at(*point)}


@pytest.mark.parametrize(
    ("formula", "lower", "upper"),
    [
        ("p_l - p_l^3", 0, "2*sqrt(3)/9"),
        ("p_l + p_r for p_l^2 + p_r^2 = 1", 1, "sqrt(2)"),
        ("p_l p_r for abs(p_l - p_r) > 1/2", 0, "1/2"),
        ("z/(1 + z^2) + p_l", "-1/2", "3/2"),
        ("1/(1 + a^2) for a real", 0, 1),
        ("rho where p_r = p_l", 0, "2/3"),
        ("rho where p_l = 1/3, p_r = 1/2", "5/11", "5/11"),
    ],
)
def test_other_ranges(formula, lower, upper):
    found = bounds(formula)
    assert (found.lower, found.upper) == (sympy.S(lower), sympy.S(upper))


def test_another_state():
    found = bounds("rho", soliton_gas(["a"], ["1/2"]))
    assert (found.lower, found.upper) == (sympy.Rational(1, 3), sympy.Rational(3, 5))


@pytest.mark.parametrize("seed", range(6))
def test_random_functions_against_a_grid(seed):
    draw = random.Random(seed)
    terms = [1, p_l, p_r, p_l * p_r, p_l**2, p_r**2]
    top = sum(draw.randint(-3, 3) * term for term in terms)
    function = top / (1 + draw.randint(0, 2) * p_l + draw.randint(0, 2) * p_r)
    found, values_at = bounds(function), sympy.lambdify((p_l, p_r), function)
    values = [values_at(a / 100, b / 100) for a, b in product(range(101), repeat=2)]
    assert -1e-12 <= min(values) - float(found.lower) < 1e-3
    assert -1e-12 <= float(found.upper) - max(values) < 1e-3


@pytest.mark.parametrize(
    ("formula", "reason"),
    [
        ("Lambda_2", "rational function"),
        ("C(2m)", "m is an index"),
        ("p_l + p_r + z", "has 3"),
        ("rho for p_l > 2", "no point"),
        ("rho <= 1", "no relation"),
        ("Tcal", "matri"),
    ],
)
def test_it_refuses_with_the_reason(formula, reason):
    with pytest.raises(ValueError, match=reason):
        bounds(formula)


def test_a_wrong_bound_does_not_get_past_check(monkeypatch):
    wrong = Supremum(sympy.Rational(1, 2), sympy.Rational(1, 3))
    monkeypatch.setattr(bounding, "supremum", lambda patch: wrong)
    monkeypatch.setattr(bounding, "_places", lambda *_: [])
    with worker.in_this_process(), pytest.raises(ValueError, match="is not proved"):
        bounds("rho")


def test_the_command(capsys):
    assert main(["bounds", "t_E/t_P", "--json"]) == 0
    fields = json.loads(capsys.readouterr().out)
    assert list(fields) == ["lower", "upper", "lower_at", "upper_at"]
    assert (fields["upper"], fields["lower_at"]) == ("4/3", "Eq(p_l, p_r)")
