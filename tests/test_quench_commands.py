"""Quenches on the command line, in the exported document and in figures."""

import json

import matplotlib
import numpy
import oracle
import pytest
import sympy
from support import compile_latex

from rca54sym import Equilibrium, Quench, export_latex, plot, product_state

matplotlib.use("Agg")
WALL = Quench(Equilibrium(p_l="1/3", p_r="2/7"), Equilibrium(p_l="1/5", p_r="1/2"))


def test_each_kind_of_side(run, tmp_path):
    file = tmp_path / "state.json"
    file.write_text('{"odd": [[[2]], [[1]]], "even": [[[2]], [[1]]]}')
    chain = oracle.Wall(oracle.independent("1/3"), oracle.paper("1/5", "1/2"))
    wanted = f"{oracle.moment(chain, [(1, 3)])}\n"
    for left in ("1/3", file):
        assert run("eval", "mean(s(1, 3))", "--quench", f"{left} | 1/5,1/2") == (0, wanted, "")
    assert run("eval", "corr(0, 1)", "--quench", "d|uniform")[1] == "d/2\n"
    assert run("eval", "connected(b_0 b_2)", "--quench", "1/2", "--rule", 201)[1] == "1/8\n"
    assert run("export", "--quench", f"0 | {file}", "-o", file)[0] == 2


def test_the_late_state(run):
    late = run("eval", "C(2)", "--quench", "1/3,2/7 | 1/5,1/2", "--late")
    assert late == run("eval", "C(2)", "--pl", "1/5", "--pr", "2/7")


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["--quench", "1/3 |"], "one state or two"),
        (["--quench", "0 | 0 | 0"], "one state or two"),
        (["--quench", "0,0,0"], "a density, a pair"),
        (["--quench", "gas | 0"], "a density, a pair"),
        (["--quench", "xi,omega"], "a density, a pair"),
        (["--quench", "2"], "between 0 and 1"),
        (["--quench", "missing.json"], "missing.json"),
        (["--quench", "1/3", "--pl", "1/3"], "Leave out"),
        (["--late"], "--quench"),
        (["--quench", "1", "--late"], "no limit"),
        (["--state", "hard-core"], "--quench"),
    ],
)
def test_bad_options(run, options, words):
    status, out, err = run("eval", "corr(2)", *options)
    assert (status, out) == (2, "") and words in err


def test_derive_reports_the_dimension_that_each_length_needs(run):
    """The reference is the rank of q(uv) over all u and v of half the length, by brute force."""
    needed = json.loads(run("derive", "--state", "uniform", "--rule", 201, "--json")[1])["needed"]
    assert needed[-1]["dimension"] > 32
    for length, dimension in (entry.values() for entry in needed[:4]):
        q, half = oracle.words(oracle.UNIFORM, length, 201), length // 2
        parts = [f"{k:0{half}b}" for k in range(2**half)]
        assert sympy.Matrix([[q.get(u + v, 0) for v in parts] for u in parts]).rank() == dimension
    assert run("derive")[1].endswith("2: 2, 4: 3\n")


def test_the_export_compiles(tmp_path):
    text = export_latex(WALL, derivations=True)
    assert r"\langle s_{0}^{2m} \rangle" in text and r"-\frac{7}{11}" in text
    assert compile_latex(text, tmp_path) == []
    assert "only a wall has fronts" in export_latex(Quench(product_state("1/2")))


@pytest.mark.parametrize(
    ("draw", "state"),
    [
        (plot.wall, None),
        (plot.profile, Quench(product_state("1/5"), product_state(1))),  # it has no known fronts
        (plot.relaxation, None),
        (plot.relaxation, Quench(product_state("1/5"), product_state("1/2"), rule=57)),
    ],
)
def test_the_simulation_in_a_figure_meets_the_exact_values(draw, state):
    ax = draw(state, steps=12, samples=4000)
    exact = next(line for line in ax.lines if line.get_label() == "exact").get_ydata()
    runs = ax.containers[0].lines[0].get_ydata()
    assert abs(numpy.array(exact) - runs).max() < 4 * 0.5 / 4000**0.5 < numpy.ptp(exact)
    matplotlib.pyplot.close(ax.figure)


def test_the_fronts_in_the_figure_follow_the_profile():
    ax = plot.wall(samples=2)
    exact, fronts = (line.get_data() for line in ax.lines[:2])
    assert abs(numpy.interp(exact[0], *fronts) - exact[1]).max() < 0.03 < numpy.ptp(exact[1]) / 5
    matplotlib.pyplot.close(ax.figure)


def test_a_side_may_be_the_general_state(run):
    assert run("eval", "late_density", "--quench", "equilibrium | 0")[1] == "p_r/(p_r + 1)\n"
