"""The figures in space and time show the exact values, and the simulation agrees with them."""

import numpy
import pytest
from matplotlib.figure import Figure

from rca54sym import ChainState, Equilibrium, LimitError, soliton_gas
from rca54sym.output.spacetime_figures import light_cone, profile, structure_factor

STATES = [Equilibrium(p_l="1/3", p_r="2/7"), soliton_gas(["1/10", "1/2"], ["2/7"])]


def axes():
    return Figure().add_subplot()


@pytest.mark.parametrize("state", STATES, ids=repr)
def test_the_profile_its_peaks_and_the_simulation_agree(state):
    ax = profile(state, axes(), steps=31, samples=200)
    lines = {line.get_label(): line.get_data() for line in ax.lines}
    sites, exact = lines["exact"]
    assert list(exact) == pytest.approx([float(state.correlation(x, 31)) for x in sites])
    assert abs(numpy.interp(sites, *lines["Gaussian peaks"]) - exact).max() < 0.2 * exact.max()
    (bars,) = ax.containers[0][2]
    low, high = numpy.array(bars.get_segments())[:, :, 1].T
    deviations = ((low + high) / 2 - exact) / ((high - low) / 4)
    assert 0.5 < deviations.std() < 1.6 and abs(deviations).max() < 4.5


def test_the_two_maps_are_the_right_way_round():
    state = STATES[0]
    cone = light_cone(state, axes(), steps=8).images[0].get_array()
    assert cone[4, 8 + 2] == pytest.approx(float(state.correlation(2, 4)))
    assert cone.mask[4, 8 + 5]
    values = structure_factor(state, axes()).images[0].get_array()
    k, nu = numpy.pi * (2 * 300.5 / 400 - 1), numpy.pi * 100.5 / 400
    assert values[100, 300] == pytest.approx(float(state.structure_factor(k, nu)))


@pytest.mark.parametrize("point", [(0, 0), (1, 1), (0, "1/2")])
def test_the_edges_of_the_square(point):
    state = Equilibrium(p_l=point[0], p_r=point[1])
    assert profile(state, axes(), steps=4, samples=2).lines
    assert light_cone(state, axes(), steps=4).images
    with pytest.raises(ValueError, match="delta peaks"):
        structure_factor(state, axes())


def test_refusals():
    coin = [[[1]], [[1]]]
    with pytest.raises(ValueError, match="soliton gas"):
        profile(ChainState(coin, coin), axes())
    with pytest.raises(ValueError, match="needs numbers"):
        light_cone(Equilibrium(), axes())
    for figure in (profile, light_cone):
        with pytest.raises(LimitError):
            figure(None, axes(), steps=10**5)
