"""`solve_for`. The reference values are (12), (45) and (50) of the paper, and planted solutions."""

import json
import random

import pytest
import sympy

from rca54sym import Equilibrium, LimitError, p_l, p_r, solve_for
from rca54sym.cli.arguments import main

a, b = sympy.symbols("a b")


def test_it_finds_s_from_the_cubic_relation():
    entries = sympy.symbols("u_1:10")
    X = sympy.Matrix(3, 3, entries)
    cubic = "W_{s_1} W'_{chi(s_1, s_2, s_3)} W_{s_3} X = W_{s_1} X W_{s_2} W'_{s_3}"
    (solution,) = solve_for(f"{cubic} where X = {X.tolist()}", entries)
    assert X.xreplace(solution) == entries[0] * Equilibrium().S


@pytest.mark.parametrize(
    ("formula", "solutions"),
    [
        ("C(t + 4) = a C(t + 2) + b C(t)", [(p_l * p_r - p_l - p_r, -p_l * p_r)]),
        ("p_E(2m + 1) = a b^m", [(2 * p_l * p_r / (p_l + p_r), (1 - p_l) * (1 - p_r))]),
        (["a b = 6", "a + b = 5"], [(2, 3), (3, 2)]),
        ("a b = 0", [(0, b), (a, 0)]),
        ("a/b = 0", [(0, b)]),
        ("a + b z = (1 + z)^2 - z^2", [(1, 2)]),
        ("C(t + 2) = a C(t) + b", []),
        ("floor(m/9) = a + b m", []),  # which the first values of m do not show
    ],
)
def test_all_solutions_are_found(formula, solutions):
    found = solve_for(formula, "a, b")
    assert len(found) == len(solutions)
    for one, (first, second) in zip(found, solutions):
        assert sympy.cancel(one[a] - first) == sympy.cancel(one[b] - second) == 0


@pytest.mark.parametrize("seed", range(5))
def test_a_planted_solution(seed):
    draw = random.Random(seed)
    first, second = (draw.randint(-3, 3) + draw.choice([p_l, p_r, 0]) for _ in range(2))
    formula = f"a C(t) + b 2^t = ({first}) C(t) + ({second}) 2^t"
    assert solve_for(formula, [a, b]) == [{a: first, b: second}]


@pytest.mark.parametrize(
    "formula",
    [
        "a^5 = a + p_l",
        "exp(a) = 2",
        "a = p_l for p_l = p_r",
        ["a = 1", "a = sin(p_l)^2 + cos(p_l)^2"],
        ["a = 1", "a (2 p_l - 1) = abs(2 p_l - 1) for p_l > 1/2"],
    ],
)
def test_it_refuses_where_it_cannot_know_all_solutions(formula):
    with pytest.raises(LimitError):
        solve_for(formula, "a")


@pytest.mark.parametrize(
    ("formula", "unknowns", "reason"),
    [
        ("a = 1", "c", "in no formula"),
        ("rho = 1/2", "p_l", "parameter"),
        ("a < 1", "a", "equations"),
    ],
)
def test_bad_input(formula, unknowns, reason):
    with pytest.raises(ValueError, match=reason):
        solve_for(formula, unknowns)


def test_the_command(capsys):
    assert main(["solve", "a + b = 1", "a = rho + b - rho", "--for", "a,b", "--json"]) == 0
    assert json.loads(capsys.readouterr().out) == {"solutions": [{"a": "1/2", "b": "1/2"}]}
    assert main(["solve", "a = m", "--for", "a"]) == 1
