"""A quick round of the hunt in `short_forms.py`."""

from collections import Counter

import pytest
from hunts import short_forms

from rca54sym import ShortForm


@pytest.mark.parametrize(
    ("shape", "numbers"), [("periodic", "symbolic"), ("plain", "algebraic"), ("Jordan", "rational")]
)
def test_short_forms_agree_with_direct_products(shape, numbers):
    tally = Counter()
    assert short_forms.hunt(54, shape, numbers, tally) == []
    assert tally["short form"] >= 15


def test_the_hunt_finds_a_wrong_short_form(monkeypatch):
    right = ShortForm.doit
    monkeypatch.setattr(ShortForm, "doit", lambda form: right(form) * 2)
    assert short_forms.hunt(54, "Jordan", "rational", Counter())
