"""`verify` as it stands, and with one thing after another corrupted."""

from dataclasses import replace
from functools import cache

import pytest
import sympy
from sympy.core.cache import clear_cache

from rca54sym import (
    Equilibrium,
    TimeState,
    check,
    derive_time_state,
    m,
    omega,
    p_l,
    p_r,
    verify,
    xi,
)
from rca54sym.cli import main
from rca54sym.exact.tower import field_of
from rca54sym.model.states import definitions, spectral
from rca54sym.paper import (
    appendices,
    excluded_places,
    sec2_dynamics,
    sec2_equilibrium,
    sec2_solitons,
    sec3_time_state,
    sec4_correlations,
    sec5_counting,
    sec5_timescales,
    setting,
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
        "driven-spectrum": "checked",
    }


def test_the_errata():
    period, parity = report()["max-entropy-autocorrelation"], report()["counting-formula"]
    assert period.counterexample == "at m = 0: the left side is 1/4, the right side is -1/8"
    assert (check(period.printed).status, check(period.corrected).status) == ("refuted", "proved")
    assert parity.counterexample.startswith("q_{01} = p_l/") and "n_4 and n_5" in parity.method


def test_the_errata_are_not_marked_in_advance(monkeypatch):
    n2, n3, n4, n5 = sec5_counting.EXPONENTS
    monkeypatch.setattr(
        sec5_counting, "EXPONENTS", (n2, n3, replace(n4, last=0), replace(n5, last=1))
    )
    monkeypatch.setattr(
        sec4_correlations, "MAX_ENTROPY", report()["max-entropy-autocorrelation"].corrected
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
    ids = {
        "time-state-definition",
        "trajectory-sum",
        "four-bit-memory",
        "free-letters",
        "product-form",
        "matrices-a",
        "boundary-vectors",
        "autocorrelation-matrix-form",
        "autocorrelation-closed-form",
        "counting-formula",
        "subleading-eigenvalues",
        "max-entropy-autocorrelation",
        "exchange-distribution",
        "persistence-mean",
    }
    assert failed(*ids) == ids


@pytest.mark.parametrize("rule", [150, 201])
def test_another_rule_fails(monkeypatch, rule):
    monkeypatch.setattr(definitions, "RULE", rule)
    ids = {
        "local-rule",
        "figure-3",
        "local-propagator",
        "cubic-relation",
        "dual-cubic-relation",
        "ring-stationarity",
        "chain-stationarity",
        "time-state-definition",
        "trajectory-sum",
        "forbidden-words",
        "boundary-steady-state",
    }
    assert failed(*ids) == ids


def test_a_wrong_s_fails(monkeypatch):
    monkeypatch.setattr(definitions, "S", 2 * definitions.S)
    assert failed("involution-s", "boundary-relations") == {"involution-s", "boundary-relations"}


MISPRINTS = [
    (sec2_dynamics, "FIGURE_3", lambda old: old[:-1] + "1", "figure-3"),
    (sec2_equilibrium, "T_PRINTED", lambda old: old[::-1], "transfer-matrix"),
    (sec2_equilibrium, "CUBIC", lambda old: (*old[:3], old[3] + xi), "characteristic-cubic"),
    (sec2_equilibrium, "DELTA_RATIONAL", lambda old: old + omega, "cardano-root cardano-largest"),
    (
        sec2_solitons,
        "printed_p_l",
        lambda old: lambda *a: old(*a) / 2,
        "left-mover-probability parametrisation",
    ),
    (
        sec2_solitons,
        "printed_p_r",
        lambda old: sec2_solitons.printed_p_l,
        "right-mover-probability",
    ),
    (
        setting,
        "printed_l",
        lambda old: lambda *a: [2 * old(*a)[0], *old(*a)[1:]],
        "eigenvectors thermodynamic-limit asymptotic-distributions",
    ),
    (
        sec3_time_state,
        "DETERMINED",
        lambda old: {**old, (0, 1, 1): 1},
        "determined-letters product-form",
    ),
    (sec3_time_state, "FORBIDDEN", lambda old: (*old, (1, 0, 1)), "forbidden-words"),
    (sec3_time_state, "L_PRINTED", lambda old: 2 * old, "boundary-vectors normalisation"),
    (sec4_correlations, "SQUARED_DENSITY", lambda old: old + p_l, "autocorrelation-matrix-form"),
    (
        sec4_correlations,
        "CLOSED_FORM",
        lambda old: old.replace("(m-1)", "m"),
        "autocorrelation-closed-form",
    ),
    (sec4_correlations, "SIGMA", lambda old: -old, "subleading-eigenvalues"),
    (sec4_correlations, "RADICAND", lambda old: old + p_l, "subleading-eigenvalues"),
    (
        sec4_correlations,
        "MAX_ENTROPY",
        lambda old: old.replace("-3m", "-2m"),
        "max-entropy-autocorrelation",
    ),
    (sec5_counting, "NORMALISER", lambda old: old + p_r, "counting-formula"),
    (
        sec5_timescales,
        "RELATION",
        lambda old: old.replace("/", "*"),
        "exchange-persistence-relation",
    ),
    (
        sec5_timescales,
        "EXCHANGE",
        lambda old: old.replace("t/2 - 1", "t/2"),
        "exchange-distribution",
    ),
    (
        sec5_timescales,
        "PERSISTENCE",
        lambda old: old.replace("/2 *", "/3 *"),
        "persistence-distribution",
    ),
    (sec5_timescales, "EXCHANGE_MEAN", lambda old: 3 * old / 2, "exchange-mean"),
    (sec5_timescales, "BOUNDS", lambda old: (old[0], sympy.Rational(133, 100)), "ratio-bounds"),
    (sec5_timescales, "BOUNDS", lambda old: (sympy.Rational(101, 100), old[1]), "ratio-bounds"),
    (sec5_timescales, "BOUNDS", lambda old: (old[0], sympy.Integer(2)), "ratio-bounds-attained"),
    (sec5_timescales, "EXCHANGE_PREFIXES", lambda old: old[:2], "exchange-definition"),
    (sec5_timescales, "PERSISTENCE_PREFIXES", lambda old: old[:1], "persistence-definition"),
    (sec2_dynamics, "S_PRINTED", lambda old: old[::-1], "involution-s"),
    (sec3_time_state, "PASTS", lambda old: (old[0], *old[:2]), "time-state-definition"),
    (sec3_time_state, "FREE", lambda old: old[:2], "four-bit-memory"),
    (
        sec4_correlations,
        "degenerate_form",
        lambda old: lambda *a: old(*a) + m * (m - 1),
        "autocorrelation-degenerate",
    ),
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


def test_distributions_that_differ_on_the_diagonal_fail(monkeypatch):
    later = property(lambda saw: saw.waiting_time("11"))
    monkeypatch.setattr(TimeState, "persistence_time", later)
    assert failed("equal-distributions", "52", "55") >= {"equal-distributions", "ratio-bounds"}


def test_s_must_be_the_printed_one(monkeypatch):
    monkeypatch.setattr(definitions, "S", sympy.ImmutableMatrix(sympy.eye(3)))
    assert failed("involution-s")


def test_lambda_must_be_the_largest_root(monkeypatch):
    """Every identity modulo the cubic holds for its second root too."""
    original = spectral.Eigenvalue.polynomial
    second = classmethod(lambda _, *args: (1, original(*args)[1]))
    ids = {"parametrisation", "thermodynamic-limit", "cardano-largest", "left-mover-probability"}
    try:
        monkeypatch.setattr(spectral.Eigenvalue, "polynomial", second)
        clear_cache()
        assert failed(*ids, "cubic-relation") == ids
    finally:
        monkeypatch.undo()
        clear_cache()


def test_the_parametrisation_must_land_inside_the_square(monkeypatch):
    """This multiple of the cubic changes no identity, but spoils the argument for the sign."""
    printed = sec2_solitons.printed_p_l

    def spoilt(xi, omega, lam):
        product = xi * omega
        cubic = lam**3 - (1 + 3 * product) * lam**2 - product * (1 - product) ** 2
        return printed(xi, omega, lam) * (1 + cubic - (xi + omega + product - 3 * product**2) * lam)

    monkeypatch.setattr(sec2_solitons, "printed_p_l", spoilt)
    assert "between 0 and 1" in verify("parametrisation")[0].method


VACUUM = ("p_l = p_r = 0",)


def test_what_is_excluded():
    """The places are those at which the printed forms divide by zero, or C does not decay."""
    assert report()["autocorrelation-closed-form"].excluded == (
        "Lambda_2 = Lambda_3",
        "p_l*p_r = 0 with m = 0",
    )
    for claim in report():
        if {"50", "51", "52", "53", "54", "55"} & set(claim.equations):
            assert claim.excluded == VACUUM, claim.id
    assert len(report()["exponential-decay"].excluded) == 3
    for corner in ((1, 0), (0, 1), (1, 1)):
        assert Equilibrium(p_l=corner[0], p_r=corner[1]).time_state().decay_rate == 0
    assert report()["time-state-definition"].excluded[1].startswith("p_r = 0")
    assert derive_time_state(54, Equilibrium(p_l="1/3", p_r=0)).dimension == 2
    assert report()["eigenvectors"].scope.startswith("xi, omega > 0")


def test_every_view_shows_what_is_excluded():
    found = verify("exchange-mean")
    assert found.as_json()["claims"][0]["excluded"] == list(VACUUM)
    for view in (str(found), found.as_latex(), found._repr_html_()):
        assert "except at" in view


def test_a_divisor_that_vanishes_inside_the_square_is_not_passed_over():
    field = field_of([p_l, p_r])
    for divisor in (p_l - p_r, (p_l - p_r) ** 2, 1 / (2 * p_l - 1), p_l - p_l):
        with pytest.raises(excluded_places.MayVanish):
            excluded_places.zeros([field(divisor)])


def test_equation_numbers(capsys):
    for key in (11, "11", "(11)", ["11", "cubic-relation"]):
        assert [claim.id for claim in verify(key)] == ["cubic-relation"]
    assert main(["verify", "(A.4)", "12"]) == 0
    assert "2 claims: 2 proved" in capsys.readouterr().out
    with pytest.raises(ValueError, match="no claim is about equation 99"):
        verify(99)


def test_an_unknown_id():
    with pytest.raises(ValueError, match="Did you mean counting-formula"):
        verify("counting-formla")
