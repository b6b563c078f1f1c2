"""Short hunts for manuscripts that are misread, and the faults that they have to notice."""

import shutil
from collections import Counter

import pytest
from hunts import pages, round_trips

from rca54sym.checking import worker
from rca54sym.manuscript.tex import printed_page
from rca54sym.printing import markup

needs_tex = pytest.mark.skipif(not shutil.which("pdflatex"), reason="no TeX")


@pytest.fixture(autouse=True)
def here():
    with worker.in_this_process():
        yield


@needs_tex
def test_the_same_page_gives_the_same_verdict(tmp_path):
    counts = Counter()
    assert pages.batch(0, 8, tmp_path, counts) == []
    assert counts["of them decided on both sides"] > 50


@needs_tex
def test_a_reader_for_which_braces_group_is_noticed(tmp_path, monkeypatch):
    monkeypatch.setattr(printed_page, "_without_idle_braces", list)
    monkeypatch.setattr(pages, "family", lambda *_: [r"\[4/{2/2} = 1\]", r"\[4/2/2 = 1\]"])
    assert len(pages.batch(0, 1, tmp_path, Counter())) == 1


@needs_tex
def test_pdflatex_tells_pages_apart(tmp_path):
    texts = [r"\[\sqrt{1+3}\]", r"\[\sqrt1+3\]", r"\[{\sqrt 1}+{3}\]", r"\[2^{13}\]", r"\[2^13\]"]
    whole, first, same, raised, lowered, bad = pages.pages([*texts, r"\[\none\]"], tmp_path)
    assert whole != first == same and raised != lowered and bad is None


@pytest.mark.parametrize(
    ("first", "second", "differ"),
    [
        ("proved", "refuted", True),
        ("proved", "skipped", False),
        ("proved proved", "skipped", False),
        ("proved proved", "proved", True),
        ("proved", "skipped refuted", True),
    ],
)
def test_when_verdicts_differ(first, second, differ):
    assert pages.disagree(first.split(), second.split()) == differ


def test_we_can_read_what_we_write(tmp_path):
    counts = Counter()
    trips = [round_trips.trip(seed, tmp_path, counts) for seed in range(8)]
    assert [trip for trip in trips if trip[1]] == []
    assert counts["formulas proved"] > 10


def test_a_writer_that_turns_fractions_over_is_noticed(tmp_path, monkeypatch):
    fraction = markup.fraction
    monkeypatch.setattr(markup, "fraction", lambda top, bottom: fraction(bottom, top))
    assert any(round_trips.trip(seed, tmp_path, Counter())[1] for seed in range(8))
