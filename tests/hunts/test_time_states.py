"""A quick round of the hunt in `time_states.py`."""

from collections import Counter

import pytest
from hunts import time_states

from rca54sym.model.observables import spectrum


@pytest.mark.parametrize("numbers", time_states.NUMBERS)
@pytest.mark.parametrize("shape", time_states.SHAPES)
def test_every_observable_agrees_with_direct_products(shape, numbers):
    tally = Counter()
    assert time_states.hunt(54, shape, numbers, tally) == []
    assert tally["compared"] >= 15


def test_a_special_case_on_a_curve_that_cannot_be_solved():
    """The long hunt found this state. Its scgf has doubts on such a curve, and on a line."""
    assert time_states.hunt(303, "reducible", "symbolic", Counter()) == []


def test_the_hunt_finds_a_wrong_observable(monkeypatch):
    right = spectrum.power_spectrum
    monkeypatch.setattr(spectrum, "power_spectrum", lambda *given: right(*given) * 1.001)
    wrong = time_states.hunt(54, "Jordan", "rational", Counter())
    assert wrong and all("spectrum" in line for line in wrong)
