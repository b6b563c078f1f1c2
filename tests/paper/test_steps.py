"""The steps of the claims: `check` must prove them, and so must refute a corrupted one."""

import re
from functools import cache

import pytest
import sympy

from rca54sym import check, check_file, p_l, p_r
from rca54sym.exact.tower import field_of
from rca54sym.model.states import definitions
from rca54sym.paper import excluded_places
from rca54sym.paper.report import all_ids, arguments


@cache
def steps(name):
    (argument,) = arguments(name)
    assert argument.claim.status != "failed"
    return argument.steps


def formulas(name):
    texts = [step.formula for step in steps(name)]
    return [text for text in texts if text]


def statuses(lines, tmp_path):
    (tmp_path / "steps.txt").write_text("\n".join(lines), encoding="utf-8")
    verdicts = check_file(tmp_path / "steps.txt", timeout=120)
    return {lines[v.line - 1]: v.status for v in verdicts if not v.defines}


PROVED = set()  # claims share steps, and each is checked once for the definitions before it


@pytest.mark.parametrize("name", all_ids())
def test_check_proves_every_step(name, tmp_path):
    assert formulas(name) and len(steps(name)) <= 15
    lines, defined = [], ()
    for line in formulas(name):
        left, _, right = line.partition(" = ")
        assert left != right
        defined += (line,) * (":=" in line)
        if ":=" in line or (defined, line) not in PROVED:
            lines.append(line)
            PROVED.add((defined, line))
    if any(":=" not in line for line in lines):
        found = statuses(lines, tmp_path)
        assert found == dict.fromkeys(found, "proved")


def test_the_cubic_relation_shows_eight_products_and_each_matters(tmp_path):
    products = [line for line in formulas("11") if line.count(" = ") == 2]
    assert len(set(products)) == 8
    corrupted = [re.sub(r"\[\[", "[[1 + ", line) for line in products]
    assert list(statuses(corrupted, tmp_path).values()) == ["refuted"] * 8


def test_each_distance_to_a_bound_is_plainly_positive():
    distances = [line for line in formulas("ratio-bounds") if re.match(r"t_E/t_P - |4/3 - ", line)]
    assert len(distances) == 2
    for line in distances:
        assert "-" not in re.sub(r"\(1 - p_[lr]\)|\(p_l - p_r\)\^2", "", line.partition(" = ")[2])


@pytest.mark.parametrize(
    "function",
    [
        1 - p_l,
        1 - p_l * p_r,
        (1 - p_l) ** 2 * p_r / 3,
        1 - p_l - p_r + 2 * p_l * p_r,
        -p_l / (2 - p_r),
    ],
)
def test_plain_forms_keep_their_value(function):
    plain = excluded_places.plainly(field_of([p_l, p_r])(function))
    assert check(f"{plain} = {function}").status == "proved"


@pytest.mark.parametrize(
    ("name", "printed", "counterexample"),
    [
        ("max-entropy-autocorrelation", "2^(-3*m - 4)", "C_inf(2*m) = 1/4 where m = 0"),
        ("counting-formula", "n_4 = sum_j s_{2j-1} s_{2j} + mod(k + 1, 2)", "q_{01} = "),
    ],
)
def test_an_erratum_shows_the_printed_form_the_counterexample_and_the_repair(
    name, printed, counterexample
):
    assert printed in steps(name)[0].text
    assert any(line.startswith(counterexample) for line in formulas(name))
    assert any(step.text.startswith("To repair") for step in steps(name)[:4])


def test_a_failed_claim_shows_no_proof(monkeypatch):
    monkeypatch.setattr(definitions, "S", sympy.ImmutableMatrix(sympy.eye(3)))
    (argument,) = arguments("cubic-relation")
    (step,) = argument.steps
    assert "failed" in step.text and step.formula is None
