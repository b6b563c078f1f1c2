"""Every example of the manual is run, and the notebooks must show what they compute today."""

import doctest
import re
import shlex

import nbformat
import pytest
from refresh import NOTEBOOKS, executed
from support import ROOT

from rca54sym import limits, verify
from rca54sym.cli import main

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(
        rf"^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"), re.MULTILINE | re.DOTALL
    )


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_examples_of_a_page(page, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    for session in blocks(page, "console"):
        for command, wanted in re.findall(
            r"^\$ rca54sym (.*)\n((?:(?!\$ ).*\n)*)", session, re.MULTILINE
        ):
            main(shlex.split(command))
            assert "".join(capsys.readouterr()) == wanted
    examples = doctest.DocTestParser().get_doctest(
        "\n".join(blocks(page, "pycon")), {}, page.name, str(page), 0
    )
    assert doctest.DocTestRunner().run(examples).failed == 0
    for target in re.findall(r"\]\(([^)#]+)", page.read_text(encoding="utf-8")):
        assert (page.parent / target).exists()


def test_the_table_of_limits_is_the_codes():
    rows = re.findall(
        r"\| ([\d,]+) \| `(\w+)` \|", (ROOT / "docs" / "reference.md").read_text(encoding="utf-8")
    )
    wanted = {name: value for name, value in vars(limits).items() if name.isupper()}
    assert {name: int(value.replace(",", "")) for value, name in rows} == wanted


def test_the_readme_counts_the_claims_as_verify_does():
    sentence = re.search(
        r"Of \d+ claims.*errata", (ROOT / "README.md").read_text(encoding="utf-8")
    )[0]
    assert [*re.findall(r"\d+", sentence), "0"] == re.findall(r"\d+", verify().summary)


def results(notebook):
    """Pictures count by their presence only, since their bytes depend on matplotlib's version."""
    return [
        output.get("text")
        or {kind: kind.startswith("image") or value for kind, value in output.data.items()}
        for cell in notebook.cells
        for output in cell.get("outputs", [])
        if output.get("name") != "stderr"
    ]


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.name)
def test_a_notebook_shows_what_it_computes(path):
    stored = results(nbformat.read(path, as_version=4))
    assert stored and stored == results(executed(path)), "run `python notebooks/refresh.py`"
