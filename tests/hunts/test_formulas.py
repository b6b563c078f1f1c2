"""A short hunt for wrong verdicts, and the faults that it has to notice."""

import time
from collections import Counter
from itertools import islice

import pytest
import sympy
from hunts.formulas import draws, judged
from hunts.generator import Draw

from rca54sym import check
from rca54sym.checking import worker
from rca54sym.checking.proof import findings
from rca54sym.checking.vocabulary import Vocabulary


def test_a_short_hunt_finds_no_fault():
    outcomes = {draw: judged(draw, seconds=1, late=10) for draw in islice(draws(0), 60)}
    assert {draw: fault for draw, (_, fault) in outcomes.items() if fault} == {}
    counts = Counter(outcome for outcome, _ in outcomes.values())
    assert counts["proved"] > 10 and counts["refuted"] > 5


@pytest.mark.parametrize(
    ("text", "outcome"),
    [
        ("limit(lambda, p_l, 2) = lambda", "refused"),
        ("floor(9/2) = 5 where p_r = 2 p_l", "refuted"),
        ("sum(C(m - 1), m, 0, n) = 0", "refused"),
        ("limit(C(2m - 2), m, oo) = 0", "proved"),
        ("p_l < 1 for 0 <= p_l <= 1", "refuted"),
        ("diff(rho, p_l) = 0 where p_r = 1 - p_l", "refused"),
        ("sum(rho, p_l, 0, 1) = 2 rho", "refused"),
        ("C(0) = 1/4 where rho = 1/2", "proved"),
        ("p_r = 1/2 where xi = omega", "refuted"),
        ("sum(p_E(t), t, 0, oo) = 1", "proved"),
        ("corr(m - 1, m + 2) >= 0 for t = 5", "proved"),
        ("2^m > m for 1 <= m < 4, m = 0 or t > 3", "proved"),
        (
            "sum(((1-p_l)(1-p_r))^m, m, 0, oo) = 1/(1 - (1-p_l)(1-p_r))"
            " for 0 <= p_r <= 1, p_r = p_l",
            "proved",
        ),
    ],
)
def test_formulas_at_which_proof_and_second_opinion_can_part(text, outcome):
    assert judged(Draw(text, "general", False), seconds=60) == (outcome, None)


def test_a_limit_at_the_upper_end_of_a_states_own_symbol_comes_from_below():
    draw = Draw("limit(1 - a - t_E, a, 1) = 1 - a - t_E", "gas", False)
    assert judged(draw, seconds=60) == ("refuted", None)


@pytest.fixture
def here():
    with worker.in_this_process():
        yield


@pytest.mark.parametrize(
    ("text", "doubt"),
    [("rho = 1/2", "a proof was found"), ("rho = q_1", "a counterexample was found")],
)
def test_a_slip_of_the_prover_gives_no_verdict_and_is_noticed(text, doubt, here, monkeypatch):
    lookup = Vocabulary.lookup
    monkeypatch.setattr(
        Vocabulary, "lookup", lambda self, x: sympy.S.Half if x == "rho" else lookup(self, x)
    )
    verdict = check(text)
    assert verdict.status == "undecided" and doubt in verdict.reason
    assert doubt in judged(Draw(text, "general", False), 60)[1]


def test_a_crash_and_an_overrun_are_noticed(here, monkeypatch):
    draw, parts_of = Draw("1 = 1", "general", True), findings.parts_of
    monkeypatch.setattr(findings, "parts_of", lambda *given: 1 / 0)
    assert judged(draw, 60)[0] == "crashed"
    monkeypatch.setattr(findings, "parts_of", lambda *x: time.sleep(0.1) or parts_of(*x))
    assert "time limit" in judged(draw, 0.01, late=0.01)[1]
