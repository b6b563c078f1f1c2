"""Short forms, against the same quantity at whole times in a state with numbers."""

import pickle
import sys
from functools import cache

import pytest
import sympy
from support import POINTS, compile_latex, saw_at
from sympy import Rational

from rca54sym import Equilibrium, TimeState, evaluate, m, n, nu, omega, p_l, p_r, t, to_latex, xi
from rca54sym.checking.decide import check
from rca54sym.checking.values import closed_form
from rca54sym.cli import main
from rca54sym.model.short_form import short_form, short_forms
from rca54sym.model.states.soliton_gas import soliton_gas

q = Equilibrium().time_state()
QUANTITIES = {
    "C(2m)": lambda saw, m, n: saw.autocorrelation(2 * m),
    "C(t)": lambda saw, m, n: saw.autocorrelation(m),
    "three times": lambda saw, m, n: saw.correlator((0, 2 * m, 2 * m + 2 * n + 1), connected=True),
    "a combination": lambda saw, m, n: (
        saw.autocorrelation(2 * m) ** 2 - saw.autocorrelation(2 * m + 2)
    ),
    "a ratio": lambda saw, m, n: saw.autocorrelation(2 * m) / (1 + saw.autocorrelation(2 * m + 2)),
    "a logarithm": lambda saw, m, n: sympy.log(1 + saw.autocorrelation(2 * m)) / (m + 1),
    "p_E": lambda saw, m, n: saw.exchange_time.pmf(m),
    "wait for 00": lambda saw, m, n: saw.waiting_time("00").pmf(2 * m),
    "wait for 000": lambda saw, m, n: saw.waiting_time("000").pmf(m),
    "entropy": lambda saw, m, n: saw.entropy_rate,
    "decay rate": lambda saw, m, n: saw.decay_rate,
    "spectrum": lambda saw, m, n: saw.power_spectrum(sympy.pi / 3 if m.is_number else nu),
}
saw_at = cache(saw_at)


def close(found, exact, **values):
    return complex(evaluate(found, **values)) == pytest.approx(complex(evaluate(exact)), abs=1e-15)


@pytest.mark.parametrize("name", QUANTITIES)
def test_it_is_right_wherever_it_is_valid(name):
    short = short_form(QUANTITIES[name](q, m, n))
    full, tried = short.doit(), 0
    for point in POINTS[2:]:
        if short.valid.subs({p_l: Rational(point[0]), p_r: Rational(point[1]), nu: sympy.pi / 3}):
            for k in map(sympy.Integer, (0, 1, 6)):
                try:
                    exact = QUANTITIES[name](saw_at(point), k, k + 1)
                except ValueError:  # the state has no such quantity
                    continue
                tried += 1
                assert close(full, exact, p_l=point[0], p_r=point[1], m=k, n=k + 1, nu="pi/3")
    assert tried >= 12
    tested = {x for test in short.expr.atoms(sympy.Rel) for x in test.free_symbols}
    assert tested <= {m, n}


@pytest.mark.parametrize("name", QUANTITIES)
def test_each_name_is_defined_once_and_before_its_use(name):
    short, known = short_form(QUANTITIES[name](q, m, n)), {p_l, p_r, m, n, nu, sympy.Symbol("x")}
    for line in short.where:
        assert line.lhs not in known and line.rhs.free_symbols <= known
        known.add(line.lhs)
    assert short.expr.free_symbols <= known and short.valid.free_symbols <= {p_l, p_r, nu}
    assert pickle.loads(pickle.dumps(short)) == short


def test_the_autocorrelation_is_as_short_as_the_papers():
    short = short_form(q.autocorrelation(2 * m))
    assert short.expr == sympy.sympify("a_2*Lambda_2**m + a_3*Lambda_3**m")
    assert len(str(short)) <= 450 and len(str(short_form(q.autocorrelation(t)))) <= 700
    assert not short.valid.subs({p_l: Rational(1, 4), p_r: Rational(1, 9)})


def test_xi_and_omega_add_three_definitions():
    short = short_form(Equilibrium(xi=xi, omega=omega).time_state().autocorrelation(2 * m))
    plain = short_form(q.autocorrelation(2 * m))
    assert [str(line.lhs) for line in short.where[:3]] == ["lambda", "p_l", "p_r"]
    assert (short.expr, short.where[3:]) == (plain.expr, plain.where)
    exact = Equilibrium(xi=2, omega=3).time_state().autocorrelation(8)
    assert short.valid.subs({xi: 2, omega: 3}) and close(short.doit(), exact, xi=2, omega=3, m=4)


def test_the_diagonal():
    state = Equilibrium(xi=xi, omega=xi)
    assert state.density == short_form(state.density).expr == 2 * xi / (1 + 3 * xi)
    for value in (Rational(1, 100), 1, 50):
        assert state.eigenvalue.subs(xi, value) == Equilibrium(xi=value, omega=value).eigenvalue


@pytest.mark.parametrize("state", [Equilibrium(p_l="1/3", p_r="2/7"), Equilibrium(xi=2, omega=3)])
def test_complex_roots_at_numbers_give_a_cosine(state):
    saw = state.time_state()
    short = short_form(saw.autocorrelation(t))
    assert short.expr.has(sympy.cos) and not short.doit().has(sympy.I) and short.valid
    assert all(close(short.doit(), saw.autocorrelation(k), t=k) for k in (0, 1, 6, 9))


def test_a_long_polynomial_stands_once():
    saw = soliton_gas(["1/5", "1/3"], ["2/7"]).time_state()
    short = short_form(saw.correlator((0, t, t + 2 * n)))
    assert str(short).count("x**4") == 1
    for k in (0, 3):
        assert close(short.doit(), saw.correlator((0, k, k + 4)), t=k, n=2)


def test_derivatives_and_series_are_solved_anew():
    C, point = q.autocorrelation(2 * m), {"p_l": "1/3", "p_r": "2/7"}
    values = {p_l: Rational(1, 3), p_r: Rational(2, 7)}
    for change in (lambda e: e.diff(p_l), lambda e: e.series(p_r, 0, 2).removeO()):
        short = short_form(change(C))
        assert "Recurrence" not in str(short) and "Max" not in str(short)
        assert close(short.doit(), change(q.autocorrelation(8)).subs(values), m=4, **point)


def test_a_series_keeps_its_order():
    short = short_form(q.autocorrelation(2 * m).series(p_r, 0, 2))
    assert str(short).splitlines()[0].endswith("+ O(p_r**2)")


def test_no_name_hides_a_bound_variable():
    C, point = q.autocorrelation(2 * m), {p_l: Rational(1, 3), p_r: Rational(2, 7)}
    short = short_form(sympy.Sum(C / 2**m, (m, 0, n)))
    assert not any(line.has(m) for line in short.where)
    exact = sum(q.autocorrelation(2 * k) / 2**k for k in range(3)).subs(point)
    assert close(short.doit().subs(point).subs(n, 2).doit(), exact)
    for operation in (sympy.Limit(C, p_l, 0), sympy.Derivative(C, p_l)):
        assert (short_form(operation).expr, short_form(operation).valid) == (operation, True)


def test_correlations_in_space_and_time():
    x, k = sympy.symbols("x k")
    state, point = Equilibrium(), {p_l: Rational(1, 3), p_r: Rational(2, 7)}
    short = short_form(state.correlation(x, t))
    assert short.valid.subs(point)
    for site, time in [(1, 5), (-3, 4), (4, 1)]:
        found = short.doit().subs({x: site, t: time}).subs(point).doit()
        assert close(found, state.correlation(site, time).subs(point))
    assert str(short_form(state.structure_factor(k, nu))).endswith("N_1 != 0 and N_2 != 0")


def test_a_parameter_in_an_exponent_is_no_index():
    beta = sympy.Symbol("beta")
    state = Equilibrium(p_l=2**-beta, p_r=3**-beta)
    short = short_form(state.time_state().autocorrelation(2 * m))
    assert not short.expr.has(sympy.Piecewise) and not short.valid.subs(beta, 2)  # at (1/4, 1/9)
    assert close(short.doit(), saw_at(("1/2", "1/3")).autocorrelation(6), beta=1, m=3)


def test_equal_movers_name_their_discriminant():
    short = short_form(Equilibrium(p_l=p_l, p_r=p_l).time_state().autocorrelation(2 * m))
    assert str(short).count("4 - p_l") == 1 and short.valid == sympy.Ne(p_l, 0)
    assert close(short.doit(), saw_at(("1", "1")).autocorrelation(6), p_l=1, m=3)


def test_names_avoid_the_users_symbols():
    a, b = sympy.symbols("a_1 sigma")
    short = short_form(Equilibrium(p_l=a, p_r=b).time_state().autocorrelation(2 * m))
    assert not {line.lhs for line in short.where} & {a, b}
    exact = saw_at(POINTS[0]).autocorrelation(6)
    assert close(short.doit(), exact, a_1=POINTS[0][0], sigma=POINTS[0][1], m=3)


def test_several_results_share_their_names():
    forms = short_forms(f(q, m, n) for f in QUANTITIES.values())
    lines = {line for form in forms for line in form.where}
    assert len({line.lhs for line in lines}) == len(lines)


def test_a_state_with_a_parameter_in_its_conditions_alone():
    a = sympy.Symbol("a")
    coin = [[[a]], [[1 - a]]]
    assert short_form(TimeState(coin, coin).autocorrelation(t)).doit().subs(t, 0) == a * (1 - a)


def test_a_sum_says_where_it_converges():
    z = sympy.Symbol("z")
    short = short_form(closed_form(sympy.Sum(z**m, (m, 0, sympy.oo))))
    assert short.expr.equals(1 / (1 - z))
    assert short.valid.subs(z, Rational(1, 2)) and not short.valid.subs(z, 2)


def test_tuples_matrices_and_dicts_keep_their_shape():
    for result in (q.eigenvalues, q.left):
        assert sympy.Matrix(short_form(result).doit()).equals(sympy.Matrix(result))
    assert short_form(q.probabilities(3)).doit() == q.probabilities(3)
    for wrong in ("C(2m)", q.exchange_time):
        with pytest.raises(TypeError, match="short_form takes"):
            short_form(wrong)


def test_jupyter_and_latex(tmp_path):
    C = q.autocorrelation(2 * m)
    assert C._repr_latex_() == short_form(C)._repr_latex_()
    forms = [short_form(f(q, m, n)) for f in QUANTITIES.values()]
    body = "\n".join(rf"\[{to_latex(form)}\]" for form in forms)
    preamble = r"\documentclass{article}\usepackage{amsmath,amssymb}\begin{document}"
    errors = compile_latex(rf"{preamble}{body}\end{{document}}", tmp_path)
    assert not [error for error in errors if not error.startswith("Overfull")]


def test_eval_is_short_on_a_terminal_only(capsys, monkeypatch):
    def printed(*arguments):
        assert main(["eval", *arguments]) == 0
        return capsys.readouterr().out

    short = printed("C(2m)", "--format", "short")
    assert short == f"{short_form(q.autocorrelation(2 * m))}\n" != printed("C(2m)")
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    assert printed("C(2m)") == short


def test_eval_says_where_a_sum_converges(capsys):
    for style in ("short", "json", "text", "latex"):
        assert main(["eval", "sum(C(2m), m, 0, oo)", "--format", style]) == 0
        out, err = capsys.readouterr()
        assert ("p_l*p_r < 1" in out, "p_l*p_r < 1" in err) == (
            (True, False) if style in ("short", "json") else (False, True)
        )


def test_eval_prints_matrices(capsys):
    def printed(style, *more):
        assert main(["eval", "[[1, p_l], [0, 1/2]]^2", "--format", style, *more]) == 0
        return capsys.readouterr().out.strip()

    assert printed("short") == printed("python") == "[[1, 3*p_l/2], [0, 1/4]]"
    assert sympy.sympify(printed("text")) == sympy.Matrix([[1, p_l], [0, Rational(1, 2)]]) ** 2
    assert printed("mathematica") == "{{1, 3*pl/2}, {0, 1/4}}"
    numbers = "--pl", "1/3", "--pr", "0", "--digits", "2"
    assert printed("mathematica", *numbers) == "{{1.0, 0.50}, {0.0, 0.25}}"
    assert printed("latex", *numbers) == r"\begin{pmatrix} 1.0 & 0.50 \\ 0.0 & 0.25 \end{pmatrix}"


def test_eval_passes_the_width_on(capsys):
    assert main(["eval", "C(2m)", "--format", "latex", "--width", "twocolumn"]) == 0
    C = q.autocorrelation(2 * m)
    assert capsys.readouterr().out.strip() == to_latex(C, "twocolumn") != to_latex(C)
    assert main(["eval", "C(2m)", "--width", "twocolumn"]) == 2
    assert "--format latex" in capsys.readouterr().err


def test_each_name_says_what_it_is():
    meanings = short_form(q.autocorrelation(2 * m)).meanings
    kinds = [meanings[x] for x in sympy.symbols("Lambda_2 a_3 D N")]
    assert kinds == ["root", "amplitude", "discriminant", "part"]
    assert "entropy" in short_form(q.entropy_rate).meanings.values()


@pytest.mark.parametrize(
    ("text", "state"),
    [
        *((text, None) for text in ("C(t)", "p_E(t)", "entropy", "decay_rate", "scgf(s)")),
        ("C(2m)", Equilibrium(p_l="1/3", p_r="2/7")),
        ("wait(000, t)", Equilibrium(p_l="1/3", p_r="2/7")),
    ],
)
def test_check_proves_what_a_short_form_prints(text, state):
    expr, *lines = str(short_form(closed_form(text, state))).splitlines()
    names = ", ".join(line for line in lines if not line.startswith("valid"))
    formula = f"{text} = {expr}" + f" where {names}" * bool(names)
    assert check(formula, state=state, timeout=60).status == "proved"


def test_a_state_may_call_its_symbol_like_a_time():
    short = short_form(soliton_gas([n], ["1/2"]).time_state().autocorrelation(2 * m))
    value = short.doit().subs({n: Rational(1, 3), m: 3})
    wanted = Equilibrium(p_l="1/3", p_r="1/2").time_state().autocorrelation(6)
    assert not short.expr.has(sympy.Piecewise) and sympy.expand(value - wanted) == 0
