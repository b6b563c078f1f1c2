import subprocess
import sys
from itertools import cycle

import numpy
import oracle
import pytest
import sympy
from matplotlib.figure import Figure

from rca54sym import Equilibrium, plot, soliton_gas
from rca54sym.cli import main
from rca54sym.cli.arguments import PLOTS
from rca54sym.output import simulation

SIGNATURES = {"png": b"\x89PNG", "pdf": b"%PDF", "svg": b"<?xml"}


@pytest.mark.parametrize(("kind", "ending"), list(zip(PLOTS, cycle(SIGNATURES))))
def test_each_figure_is_written_and_labelled(tmp_path, kind, ending):
    path = tmp_path / f"a.{ending}"
    is_of_a_quench = kind in ("wall", "relaxation")
    state = ["--quench", "1/2 | 0"] if is_of_a_quench else ["--xi", "1/5", "--omega", "1/2"]
    assert main(["plot", kind, "-o", str(path), *state]) == 0
    assert path.read_bytes().startswith(SIGNATURES[ending])
    ax = Figure().add_subplot()
    assert (
        getattr(plot, kind.replace("-", "_"))(ax=ax) is ax and ax.get_xlabel() and ax.get_ylabel()
    )


def drawn(function, state=None):
    figure = Figure(figsize=(5.2, 3.9), layout="constrained")
    ax = function(state, figure.add_subplot())
    figure.draw_without_rendering()
    return ax


@pytest.mark.parametrize("function", [plot.spacetime, plot.waiting_times, plot.decay, plot.ratio])
def test_a_legend_covers_nothing_and_a_colour_bar_is_as_high_as_the_axes(function):
    ax = drawn(function, Equilibrium(p_l="1/3", p_r="2/7"))
    legend, data = ax.get_legend().get_window_extent(), ax.get_window_extent()
    assert not legend.overlaps(data) and not legend.overlaps(ax.xaxis.label.get_window_extent())
    assert ax.figure.bbox.contains(*legend.min) and ax.figure.bbox.contains(*legend.max)
    for bar in ax.child_axes:
        assert bar.spines["outline"].get_window_extent().height == pytest.approx(data.height, 0.02)


def test_other_states_are_drawn_or_refused():
    gas = soliton_gas(["1/5", "1/3"], ["2/7"])
    saw = gas.time_state()
    for state in (gas, saw):
        line = next(x for x in drawn(plot.autocorrelation, state).lines if x.get_label() == "exact")
        assert line.get_ydata()[3] == pytest.approx(float(saw.autocorrelation(3)))
    assert drawn(plot.ratio, soliton_gas(sympy.symbols("a b"), ["1/2"])).get_xlabel() == "$a$"
    for function, state, reason in [
        (plot.spacetime, saw, "whole chain"),
        (plot.decay, gas, "two parameters"),
        (plot.spectrum, soliton_gas(sympy.symbols("a b"), ["1/2"]), "needs numbers"),
    ]:
        with pytest.raises(ValueError, match=reason):
            drawn(function, state)


def test_the_simulation_follows_the_rule():
    run = simulation.trajectories(Equilibrium(p_l=0.5, p_r=0.3), 20, 6, 1, seed=0)[:, 0]
    assert [row[8:-8] for row in oracle.history(run[0].tolist(), -20, 6, 54)] == run[
        :, 8:-8
    ].tolist()


def test_the_simulation_agrees_with_the_exact_result_within_its_error_bars():
    state = Equilibrium(p_l="3/4", p_r="1/5")
    mean, error = simulation.autocorrelation(state, 11, 40_000, seed=0)
    exact = numpy.array([float(state.time_state().autocorrelation(t)) for t in range(12)])
    assert (abs(mean - exact) < 4 * error).all() and error.max() < 0.002


def test_without_matplotlib_it_says_how_to_install_it(tmp_path):
    code = (
        "import sys; sys.modules['matplotlib'] = None; "
        "from rca54sym.cli import main; sys.exit(main(sys.argv[1:]))"
    )
    done = subprocess.run(
        [sys.executable, "-c", code, "plot", "decay", "-o", tmp_path / "a.png"],
        capture_output=True,
        text=True,
    )
    assert done.returncode == 2 and "pip install matplotlib" in done.stderr


@pytest.mark.parametrize("name", ["profile", "autocorrelation", "waiting_times", "decay"])
def test_a_figure_fits_one_column(name):
    figure = Figure(figsize=(3.4, 2.8), layout="constrained")
    ax = getattr(plot, name)(ax=figure.add_subplot())
    figure.draw_without_rendering()
    legend, whole = ax.get_legend().get_window_extent(), figure.bbox
    assert whole.x0 <= legend.x0 and legend.x1 <= whole.x1 and whole.y0 <= legend.y0
    assert ax.bbox.width * ax.bbox.height > 0.4 * whole.width * whole.height


def test_a_run_of_your_own_is_drawn():
    ax = plot.spacetime(ax=Figure().add_subplot(), run=["0100", "1000"])
    assert [colour[0] for colour in ax.collections[0].get_facecolors()] == [0, 1, 0, 1]
    with pytest.raises(ValueError, match="one length"):
        plot.spacetime(run=["0100", "100000"])
