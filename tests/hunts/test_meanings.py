"""A short hunt that starts from meanings, and the faults that it has to notice."""

from collections import Counter
from dataclasses import replace

from hunts.meanings import Meaning, Range, fault_in, trial

from rca54sym import check


def test_the_verdict_is_the_true_one_or_none():
    trials = [trial(seed, seconds=60) for seed in range(150)]
    assert [(source, fault) for _, source, _, fault in trials if fault] == []
    counts = Counter((kind, outcome) for kind, _, outcome, _ in trials)
    for kind in ("text", "latex", "manuscript", "sympy"):
        assert counts[kind, "proved"] > 3 and counts[kind, "refuted"] > 3


def test_a_lost_range_is_noticed():
    closed = tuple(Range(name, (0, True), (1, True)) for name in ("p_l", "p_r"))
    meaning = Meaning("rho", "<", ("/", 2, 3), closed)
    assert "false at" in fault_in(check("rho < 2/3"), meaning)
    refuted = check("rho < 2/3 for 0 <= p_l, p_r <= 1")
    assert fault_in(refuted, meaning) is None
    assert "no counterexample" in fault_in(
        refuted, replace(meaning, ranges=(Range("p_l"), closed[1]))
    )
    assert "lists no place" in fault_in(check("t_E > 0"), Meaning("t_E", ">", 0, closed))
