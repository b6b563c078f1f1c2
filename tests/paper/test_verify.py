"""`verify` as it stands, and with one thing after another corrupted."""

from dataclasses import replace
from functools import cache

import pytest
import sympy

from rca54sym import Equilibrium, check, omega, p_l, p_r, verify, xi
from rca54sym.cli import main
from rca54sym.exact.tower import field_of
from rca54sym.model.states import definitions
from rca54sym.paper import setting
from rca54sym.paper.sections import (
    appendices,
    correlations,
    dynamics,
    equilibrium,
    time_state,
    timescales,
)

report = cache(verify)


def failed(*ids):
    return {claim.id for claim in verify(ids) if claim.status == "failed"}


def test_every_equation_is_covered_and_nothing_fails():
    wanted = {
        *map(str, range(6, 56)),
        *(f"A.{k}" for k in range(1, 6)),
        *(f"B.{k}" for k in range(1, 5)),
    }
    assert wanted <= {number for claim in report() for number in claim.equations}
    assert {claim.id: claim.status for claim in report() if claim.status != "proved"} == {
        "trajectory-sum": "checked",
        "multi-time-correlators": "checked",
        "max-entropy-autocorrelation": "erratum",
        "counting-formula": "erratum",
    }


def test_the_errata():
    period, parity = report()["max-entropy-autocorrelation"], report()["counting-formula"]
    assert period.counterexample == "at m = 0: the left side is 1/4, the right side is -1/8"
    assert (check(period.printed).status, check(period.corrected).status) == ("refuted", "proved")
    assert parity.counterexample.startswith("q_{01} = p_l/") and "n_4 and n_5" in parity.method


def test_the_errata_are_not_marked_in_advance(monkeypatch):
    n2, n3, n4, n5 = timescales.EXPONENTS
    monkeypatch.setattr(timescales, "EXPONENTS", (n2, n3, replace(n4, last=0), replace(n5, last=1)))
    monkeypatch.setattr(
        correlations, "MAX_ENTROPY", report()["max-entropy-autocorrelation"].corrected
    )
    assert {
        claim.status for claim in verify(["counting-formula", "max-entropy-autocorrelation"])
    } == {"proved"}


def test_the_report_fits_a_terminal():
    lines = str(report()).splitlines()
    assert max(map(len, lines)) <= 80 and str(report()).isascii() and lines[-1] == report().summary


def corrupted(original, which, place):
    def function(*arguments):
        matrices = [sympy.Matrix(matrix) for matrix in original(*arguments)]
        matrices[which][place] += 1
        return tuple(sympy.ImmutableMatrix(matrix) for matrix in matrices)

    return function


@pytest.mark.parametrize("place", range(9))
@pytest.mark.parametrize("which", [0, 1])
def test_any_entry_of_w_or_a_matters(monkeypatch, which, place):
    """Claims that merely compare the entries with the printed ones are left out."""
    with monkeypatch.context() as patch:
        patch.setattr(definitions, "W", corrupted(definitions.W, which, place))
        assert failed("cubic-relation", "characteristic-cubic")
    monkeypatch.setattr(definitions, "A", corrupted(definitions.A, which, place))
    assert failed("time-state-definition")


def test_a_corrupted_w_fails_the_whole_command(monkeypatch, capsys):
    monkeypatch.setattr(definitions, "W", corrupted(definitions.W, 0, 0))
    assert main(["verify"]) == 1 and " 0 failed" not in capsys.readouterr().out


def test_a_wrong_a_that_is_still_a_distribution_fails_all_that_rests_on_it(monkeypatch):
    original = definitions.A
    monkeypatch.setattr(definitions, "A", lambda p: original(p / 2))
    assert failed() >= {
        *(
            "time-state-definition",
            "trajectory-sum",
            "four-bit-memory",
            "free-letters",
            "product-form",
            "matrices-a",
        ),
        *(
            "boundary-vectors",
            "autocorrelation-matrix-form",
            "autocorrelation-closed-form",
            "counting-formula",
        ),
        *(
            "subleading-eigenvalues",
            "max-entropy-autocorrelation",
            "exchange-distribution",
            "persistence-mean",
        ),
    }


@pytest.mark.parametrize("rule", [150, 201])
def test_another_rule_fails(monkeypatch, rule):
    monkeypatch.setattr(definitions, "RULE", rule)
    assert failed() >= {
        *(
            "local-rule",
            "figure-3",
            "local-propagator",
            "cubic-relation",
            "dual-cubic-relation",
            "ring-stationarity",
        ),
        *(
            "chain-stationarity",
            "time-state-definition",
            "trajectory-sum",
            "forbidden-words",
            "boundary-steady-state",
        ),
    }


def test_a_wrong_s_fails(monkeypatch):
    monkeypatch.setattr(definitions, "S", 2 * definitions.S)
    assert failed("involution-s", "boundary-relations") == {"involution-s", "boundary-relations"}


MISPRINTS = [
    (dynamics, "FIGURE_3", lambda old: old[:-1] + "1", "figure-3"),
    (equilibrium, "T_PRINTED", lambda old: old[::-1], "transfer-matrix"),
    (equilibrium, "CUBIC", lambda old: (*old[:3], old[3] + xi), "characteristic-cubic"),
    (equilibrium, "DELTA_RATIONAL", lambda old: old + omega, "cardano-root cardano-largest"),
    (
        equilibrium,
        "printed_p_l",
        lambda old: lambda *a: old(*a) / 2,
        "left-mover-probability parametrisation",
    ),
    (equilibrium, "printed_p_r", lambda old: equilibrium.printed_p_l, "right-mover-probability"),
    (
        setting,
        "printed_l",
        lambda old: lambda *a: [2 * old(*a)[0], *old(*a)[1:]],
        "eigenvectors thermodynamic-limit asymptotic-distributions",
    ),
    (
        time_state,
        "DETERMINED",
        lambda old: {**old, (0, 1, 1): 1},
        "determined-letters product-form",
    ),
    (time_state, "FORBIDDEN", lambda old: (*old, (1, 0, 1)), "forbidden-words"),
    (time_state, "L_PRINTED", lambda old: 2 * old, "boundary-vectors normalisation"),
    (correlations, "SQUARED_DENSITY", lambda old: old + p_l, "autocorrelation-matrix-form"),
    (
        correlations,
        "CLOSED_FORM",
        lambda old: old.replace("(m-1)", "m"),
        "autocorrelation-closed-form",
    ),
    (correlations, "EIGENVALUES", lambda old: old.replace("±", "∓"), "subleading-eigenvalues"),
    (
        correlations,
        "MAX_ENTROPY",
        lambda old: old.replace("-3m", "-2m"),
        "max-entropy-autocorrelation",
    ),
    (timescales, "NORMALISER", lambda old: old + p_r, "counting-formula"),
    (
        timescales,
        "RELATION",
        lambda old: old.replace("t_E", "t_P"),
        "exchange-persistence-relation",
    ),
    (timescales, "EXCHANGE", lambda old: old.replace("t/2 - 1", "t/2"), "exchange-distribution"),
    (
        timescales,
        "PERSISTENCE",
        lambda old: old.replace("/2 *", "/3 *"),
        "persistence-distribution",
    ),
    (timescales, "EXCHANGE_MEAN", lambda old: old.replace("2/", "3/"), "exchange-mean"),
    (timescales, "BOUNDS", lambda old: old.replace("4/3", "133/100"), "ratio-bounds"),
    (
        appendices,
        "P_LEFT",
        lambda old: appendices.P_RIGHT,
        "boundary-propagators boundary-relations",
    ),
    (
        appendices,
        "constants",
        lambda old: lambda *a: old(*a)[::-1],
        "boundary-relations boundary-steady-state",
    ),
]


@pytest.mark.parametrize(
    ("module", "name", "change", "ids"), MISPRINTS, ids=[row[1] for row in MISPRINTS]
)
def test_a_misprint_fails_its_claim(monkeypatch, module, name, change, ids):
    monkeypatch.setattr(module, name, change(getattr(module, name)))
    assert failed(*ids.split()) == set(ids.split())


def test_a_state_of_longer_memory_fails_the_markov_claims(monkeypatch):
    monkeypatch.setattr(
        definitions,
        "W",
        lambda a, b: (
            sympy.ImmutableMatrix([[1, a, 0], [0, 0, 1], [b, 0, 0]]),
            sympy.ImmutableMatrix.diag(1, 2, a),
        ),
    )
    state = Equilibrium(xi=2, omega=3)
    monkeypatch.setattr(
        setting.Setting, "rational", setting.Frame(field_of([state.eigenvalue]), state)
    )
    ids = [
        "markov-forwards",
        "markov-backwards",
        "left-dependence",
        "right-dependence",
        "conditional-ratios",
    ]
    for claim in verify(ids):
        assert claim.status == "failed" and "fails" in claim.method


def test_an_unknown_id():
    with pytest.raises(ValueError, match="Did you mean counting-formula"):
        verify("counting-formla")
