"""The reference for a derivation is `check`, which shares no step with the explainer."""

import json
import pickle
import re

import pytest
import sympy
from support import compile_latex

from rca54sym import (
    Equilibrium,
    Quench,
    TimeState,
    check,
    check_file,
    explain,
    omega,
    p_r,
    product_state,
    soliton_gas,
    t,
    to_latex,
    xi,
    z,
)
from rca54sym.cli import main
from rca54sym.model import quantities
from rca54sym.model.quantities import QUANTITIES, Argument, Quantity
from rca54sym.printing.plain_sign import plainly_positive
from rca54sym.symbolic.closed_form import sequence_at

MARKOV = [[["3/4", 0], ["1/2", 0]], [[0, "1/4"], [0, "1/2"]]]
STATES = {
    "complex roots": Equilibrium(p_l="1/3", p_r="2/7"),
    "equal roots": Equilibrium(p_l="1/4", p_r="1/9"),
    "edge": Equilibrium(p_l="1/3", p_r=0),
    "gas": soliton_gas(["1/5", "1/3"], ["2/7"]),
    "Markov chain": TimeState(MARKOV, MARKOV),
}
WALL = Quench(Equilibrium(p_l="1/3", p_r=p_r), Equilibrium(p_l="1/5", p_r="1/2"))
SAMPLES = {
    Argument.TIME: "2m + 1",
    Argument.TIMES: "0, 3, 2m + 4",
    Argument.SITE: "2",
    Argument.REAL: "nu",
    Argument.ORDER: "2",
    Argument.WORD: "00",
    Argument.PARITY: "1",
}


def call_of(quantity):
    arguments = [SAMPLES[kind] for kind in quantity.arguments]
    if arguments == ["nu", "nu"]:
        arguments = ["k", "nu"]
    return quantity.name + (f"({', '.join(arguments)})" if arguments else "")


def formulas_of(derivation):
    return [step.formula for step in derivation if step.formula]


def not_proved(formulas, state, folder):
    """Return the lines of a list that `check --file` neither proves nor takes as a definition."""
    (folder / "steps.txt").write_text("\n".join(formulas), encoding="utf-8")
    verdicts = check_file(folder / "steps.txt", state=state, timeout=120)
    return [
        (v.status, formulas[v.line - 1]) for v in verdicts if v.status != "proved" and not v.defines
    ]


def assert_sound(derivation, state, folder):
    formulas = formulas_of(derivation)
    assert formulas and not not_proved(formulas, state, folder)
    for formula in formulas:
        sides = re.split(r" for | where ", formula)[0].split(" = ")
        assert len(set(sides)) == len(sides), "a tautology"
    assert max(map(len, str(derivation).split("\n"))) <= 80


@pytest.mark.parametrize("quantity", QUANTITIES, ids=call_of)
def test_every_quantity_is_explained_by_steps_that_check_proves(quantity, tmp_path):
    state = WALL if quantity.part == "quench" else None
    derivation = explain(call_of(quantity), state)
    assert_sound(derivation, state, tmp_path)
    assert 4 <= len(derivation) <= (25 if quantity.part == "spacetime" else 16)


@pytest.mark.parametrize("name", STATES)
def test_quantities_in_other_states(name, tmp_path):
    """The gas gets all that it has. The others get those whose steps depend on the roots."""
    chosen = ["C(t)", "decay_rate", "spectrum(nu)", "t_P", "wait(00, t)", "scgf(s)", "entropy"]
    if name == "gas":
        own = ("p_l", "p_r", "xi", "omega", "lambda", "Lambda_2", "Lambda_3")
        chosen = [call_of(x) for x in QUANTITIES if x.name not in own and x.part != "quench"]
    for what in chosen:
        assert_sound(explain(what, STATES[name]), STATES[name], tmp_path)


@pytest.mark.parametrize(
    ("what", "state"),
    [
        ("C(2m)", Equilibrium(xi=xi, omega=omega)),
        ("t_E", Equilibrium(p_l=z, p_r=t)),  # the state takes our variables' names
        ("wait(00, t)", STATES["edge"]),  # zero from some time on
        ("C(t)", None),
        ("C(7)", None),
        ("p_E(4)", None),
        ("wait(011, 9)", None),
        ("t_E/t_P", None),
        ("sum(C(2j), j, 0, oo)", None),
        ("Lambda_{2,3}", None),
        ("q_{0110} + p_{001} + f(0,0,0,1)", None),
        ("tr(Tcal^m)", None),
        ("mean(s(-3, t))", WALL),
        ("mean(s(2, 10))", WALL),
        ("connected(b_0 b_{2m})", WALL),
        ("q_{0110} + corr(1, 4)", Quench(product_state("1/3"), rule=201)),
    ],
)
def test_an_expression(what, state, tmp_path):
    assert_sound(explain(what, state), state, tmp_path)


@pytest.mark.parametrize(
    ("formula", "status"),
    [
        ("C(2m+4) = -(p_l + p_r - p_l p_r) C(2m+2) - p_l p_r C(2m)", "proved"),
        ("W_{s_1} W'_{chi(s_1, s_2, s_3)} W_{s_3} S = W_{s_1} S W_{s_2} W'_{s_3}", "proved"),
        (r"P_{123}\vec{W}_1\vec{W}'_2\vec{W}_3 S = \vec{W}_1 S \vec{W}_2 \vec{W}'_3", "proved"),
        ("p_E(t) = p_P(t) where p_r = p_l", "proved"),
        ("1 <= t_E/t_P <= 4/3", "proved"),
        ("exp(s) > 0", "proved"),
        ("t_P = (4 - p_l - p_r)/(2 sigma) where sigma = p_l + p_r - p_l p_r", "proved"),
        ("q_{01} = p_r/(1 + p_l + p_r)", "refuted"),
        ("C(2m + 1) = C(2m)", "refuted"),
        ("q_{b_0 b_1 1} = q_{1 b_1 b_0}", "refuted"),
        ("t_E/t_P <= 1.3", "refuted"),
        ("S^2 = T", "refuted"),
    ],
)
def test_a_formula_gets_the_verdict_of_check(formula, status, tmp_path):
    derivation = explain(formula)
    assert derivation.status == status == check(formula).status
    assert_sound(derivation, None, tmp_path)


@pytest.mark.parametrize("key", ["11", "(44)", "45", "46", "49", "ratio-bounds", "A.2"])
def test_a_claim(key, tmp_path):
    """tests/paper checks the steps of each claim alone. Here they are joined and filled in."""
    assert_sound(explain(key), None, tmp_path)


def test_the_autocorrelation_reads_as_an_appendix():
    formulas = iter(formulas_of(explain("C(2m)")))
    for start in [
        "C(2*m) = (L|",
        "Tcal = [[",
        "det(z - Tcal) = (z - 1)*(z^2 + sigma*z + p_l*p_r)",
        "C(2*m + 4) = -sigma*C(2*m + 2) - p_l*p_r*C(2*m)",
        "[[C(0)], [C(2)]] = ",
        "Lambda_{2,3} = (-sigma ∓ sqrt(D))/2",
        "a_{2,3} := ",
        "C(2*m) = a_2*Lambda_2^m + a_3*Lambda_3^m",
    ]:
        assert any(formula.startswith(start) for formula in formulas), start
    assert next(formulas).endswith("for D = 0, m >= 1")


def test_the_cubic_relation_shows_its_eight_products():
    for what in ("11", "W_{s_1} W'_{chi(s_1, s_2, s_3)} W_{s_3} S = W_{s_1} S W_{s_2} W'_{s_3}"):
        products = [f for f in formulas_of(explain(what)) if f.count(" = ") == 2 and "[[" in f]
        assert len(products) == 8


def test_an_erratum_shows_the_printed_form_a_counterexample_and_the_repair():
    derivation = explain("max-entropy-autocorrelation")
    assert derivation.status == "erratum"
    for words in ("The paper prints", "-1/8 where m = 0", "To repair it"):
        assert any(words in f"{step.text} {step.formula}" for step in derivation)


@pytest.mark.parametrize(("what", "state"), [("Lambda_2", None), ("C(2m)", STATES["equal roots"])])
def test_each_corrupted_step_is_refuted(what, state, tmp_path):
    formulas = formulas_of(explain(what, state))
    for k, formula in enumerate(formulas):
        corrupted = [*formulas[:k], formula.replace("= ", "= 2*", 1), *formulas[k + 1 :]]
        kept = (
            corrupted
            if ":=" in formula
            else [f for f in corrupted[:k] if ":=" in f] + [corrupted[k]]
        )
        assert "refuted" in dict(not_proved(kept, state, tmp_path)), formula


def test_a_new_observable_is_explained_with_no_more_work(tmp_path):
    def shifted(state, time):
        return sequence_at(state.saw.exchange_time.sequence.scaled(3), time)

    entry = Quantity("thrice", "h(#1)", "three times p_E", shifted, (Argument.TIME,), first_time=1)
    QUANTITIES.append(entry)
    try:
        derivation = explain("thrice(2m + 1)")
        assert "thrice(2*m + 3) = (1 - p_l)*(1 - p_r)*thrice(2*m + 1)" in formulas_of(derivation)
        assert_sound(derivation, None, tmp_path)
    finally:
        QUANTITIES.remove(entry)
    assert quantities.find("thrice", 1) is None


def test_the_steps_do_not_depend_on_what_was_computed_before():
    saw = TimeState(MARKOV, MARKOV)
    first = explain("decay_rate + entropy", saw)
    assert saw.decay_rate and saw.entropy_rate
    assert explain("decay_rate + entropy", saw) == first == pickle.loads(pickle.dumps(first))


def test_a_large_matrix_is_described():
    text = " ".join(step.text for step in explain("C(2m)", STATES["gas"]))
    assert "It is 5×5" in text


def test_a_positive_form_is_the_same_function_or_none():
    a, b = sympy.symbols("a b")
    for expr in [(4 - a - b) / (a + b - a * b), 1 - a * b, (a - b) ** 2 * (2 - a) / 3]:
        text = plainly_positive(expr, [a, b])
        assert sympy.cancel(sympy.sympify(text) - expr) == 0
        assert "-" not in re.sub(r"\(1 - [ab]\)|\(a - b\)\^2", "", text)
    for expr in [a - b, a * b - 1, 1 - 2 * a, sympy.sqrt(a), a + z]:
        assert plainly_positive(expr, [a, b]) is None


@pytest.mark.parametrize("width", ["onecolumn", "twocolumn"])
def test_the_latex_compiles_and_fits(width, tmp_path):
    for what in ("C(2m)", "11", "1 <= t_E/t_P <= 4/3", "entropy", "46"):
        assert compile_latex(to_latex(explain(what), width, document=True), tmp_path) == []


def test_it_shows_in_jupyter():
    assert r"\Lambda_{2,3}" in explain("C(2m)")._repr_markdown_()


@pytest.mark.parametrize(
    ("arguments", "status"),
    [
        (["t_E"], 0),
        (["46"], 0),
        (["rho = 1/2"], 1),
        (["prod(j, j, 1, m) >= 1"], 3),
        (["t_E", "--state", "gas", "--left", "1/5,1/3", "--right", "2/7"], 0),
    ],
)
def test_the_command_has_the_statuses_of_check(arguments, status, capsys):
    assert main(["explain", *arguments, "--format", "json"]) == status
    printed = json.loads(capsys.readouterr().out)
    assert printed["read_as"] and {"text", "formula"} == set(printed["steps"][0])


@pytest.mark.parametrize(
    ("arguments", "reason"),
    [
        (["cubic-relatoin"], "Did you mean cubic-relation?"),
        (["11", "--pl", "1/2", "--pr", "1/3"], "give no state"),
        (["a := 1"], "definition"),
        (["C(-1)"], "starts at time 0"),
        (["p_l", "--state", "uniform"], "no meaning"),
        (["t_E", "--format", "latex", "--width", "wide"], "width"),
    ],
)
def test_bad_input_gets_a_reason(arguments, reason, capsys):
    assert main(["explain", *arguments]) == 2
    assert reason in capsys.readouterr().err


def test_the_command_writes_a_file(tmp_path):
    assert main(["explain", "t_E", "--format", "latex", "-o", str(tmp_path / "steps.tex")]) == 0
    assert (tmp_path / "steps.tex").read_text() == to_latex(explain("t_E")).rstrip() + "\n"


def test_an_equation_number_is_a_claim_or_an_error(capsys):
    assert explain(11).read_as == explain("cubic-relation").read_as
    for number in ("99", "(99)", "A.9"):
        assert main(["explain", number]) == 2
        assert "no claim is about equation" in capsys.readouterr().err


def test_a_refutation_does_not_equate_a_number_with_itself():
    steps = explain("rho = 1/2")
    assert formulas_of(steps)[-1].startswith("rho = 5/11 where")
    assert "The right side is `1/2`." in [step.text for step in steps]
