"""The theorem of the slots holds, and fails once the reading is corrupted."""

import pytest

from rca54sym import verify
from rca54sym.model import slots
from rca54sym.model.states import definitions


def test_it_is_proved():
    assert verify("slots")[0].status == "proved"


@pytest.mark.parametrize(
    "corruption",
    [
        (slots, "is_incoming", lambda site, passed: site % 2 == 1),
        (slots, "is_incoming", lambda site, passed: (site % 2 == 0) != (passed == (1, 1))),
        (slots, "is_incoming", lambda site, passed: (site % 2 == 1) != (passed == (0, 1))),
        (slots, "is_incoming", lambda site, passed: False),  # empty rows would always agree
        (slots, "content", lambda passed, bit: bit),
        (slots, "content", lambda passed, bit: 0),
        (slots, "content", lambda passed, bit: bit ^ passed[1]),
        (slots, "written", lambda mover: (1, 0) if mover else (0,)),
        (slots, "written", lambda mover: (1, 1, 0) if mover else (0, 0)),
        (slots, "opening", lambda first, second: (first, second)),
        (definitions, "RULE", 150),
        (definitions, "RULE", 201),
    ],
)
def test_a_corrupted_reading_fails(monkeypatch, corruption):
    monkeypatch.setattr(*corruption)
    assert verify("slots")[0].status == "failed"
