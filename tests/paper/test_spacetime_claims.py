"""The two finite checks of the tiling hold, and fail once it is corrupted."""

import pytest

from rca54sym import verify
from rca54sym.model.spacetime import tiling
from rca54sym.model.spacetime.tiling import Place, Tiling
from rca54sym.model.states import definitions, equilibrium


def statuses():
    return [verify(name)[0].status for name in ("tiling-rule", "tiling-state")]


def test_both_checks_are_proved_on_the_closed_square():
    assert statuses() == ["proved", "proved"]
    assert verify("tiling-state")[0].extent == "0 <= p_l, p_r <= 1"


@pytest.mark.parametrize("strides", [(1, 5), (3, 5), (1, 2), (-1, 3)])
def test_another_shear_fails_both(monkeypatch, strides):
    monkeypatch.setattr(tiling, "stride", strides.__getitem__)
    assert statuses() == ["failed", "failed"]


def test_another_rule_fails_the_first(monkeypatch):
    monkeypatch.setattr(definitions, "RULE", 150)
    assert statuses()[0] == "failed"


def exchanged(process, left, right):
    return Tiling(process, right, left)


def beside_too_late(place, coin):
    side, following = BESIDE(place, coin)
    return side, following._replace(age=following.age + 2 * side * place.right)


BESIDE = Place.beside


@pytest.mark.parametrize(
    "corruption",
    [
        (equilibrium, "Tiling", exchanged),
        (tiling, "stride", lambda coin: 3),  # a run of Rule 54, but full of movers
        (Place, "beside", beside_too_late),
        (tiling, "tile", lambda left, right: [0, 0, *[1] * (2 * left + 2 * right)]),
        (Tiling, "zeros", property(lambda self: 1 - self.left.mean)),
    ],
)
def test_a_lattice_with_another_law_fails_the_second(monkeypatch, corruption):
    monkeypatch.setattr(*corruption)
    assert statuses() == ["proved", "failed"]
