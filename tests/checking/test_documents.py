import pytest
from support import DATA

from rca54sym import Equilibrium, check_file

MANUSCRIPT = (DATA / "manuscript.tex").read_text(encoding="utf-8")
EXPECTED = [
    (13, "proved"),
    (16, "proved"),
    (16, "proved"),
    (17, "proved"),
    (20, "proved"),
    (20, "refuted"),
    (22, "proved"),
    (24, "proved"),
    (28, "skipped"),
    (31, "skipped"),
    (31, "skipped"),
]


def verdicts(folder, text, name="a.tex", encoding="utf-8", newline="\n"):
    (folder / name).write_bytes(text.replace("\n", newline).encode(encoding))
    return check_file(folder / name)


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
def test_a_manuscript_however_it_was_saved(tmp_path, encoding, newline):
    found = verdicts(tmp_path, MANUSCRIPT, encoding=encoding, newline=newline)
    assert [(verdict.line, verdict.status) for verdict in found] == EXPECTED
    assert all(verdict.reason for verdict in found if verdict.status == "skipped")


@pytest.mark.parametrize(
    "display",
    [
        r"\begin{align} p_l p_r &= p_l \\ & (p_r) \end{align}",
        r"\begin{align} p_l p_r &= p_l \\ & \times p_r \\ &= p_r p_l \end{align}",
        r"\begin{align} p_l - p_r &= p_l \\ &\quad - p_r = -p_r + p_l \end{align}",
        r"\begin{multline} p_l - p_r = p_l \\ - p_r = -p_r + p_l \end{multline}",
        r"\begin{gather} p_l - p_r = p_l \\ - p_r = -p_r + p_l \end{gather}",
        r"\begin{align} p_l &= p_l \\ -p_r &= -p_r \end{align}",
        r"\[ p_l + p_r = p_l + \qquad p_r \]",
        r"\[ C(0) = 1/4 \quad \text{at } p_l = p_r = 1/2 \]",
        r"\[ C(0) = 1/4 \qquad (\xi = \omega = 1) \]",
        r"\[ \xi = \omega = 1 \]",
        r"\[ t = 2m \]",
        r"\[ \rho(t) = \rho \]",
        r"\[ 2^10 = 0 \]",
        r"\[ \rho \approx 1 \]",
        r"\[ 0,5 = \frac12 \]",
        r"\[ p_E(t) = p_P(t) \iff p_l = p_r \]",
        r"\newcommand{\x}{1} \[ \x = 1 \] \renewcommand{\x}{2} \[ \x = 2 \]",
    ],
)
def test_nothing_true_is_refuted(tmp_path, display):
    found = verdicts(tmp_path, display)
    assert found and {verdict.status for verdict in found} <= {"proved", "skipped"}


@pytest.mark.parametrize(
    "body", [r"\a", r"\a\a", r"1 + \a", r"\b{\b{\b{\b{\b{\b{\b{\b{\b{1}}}}}}}}}"]
)
def test_macros_that_run_away_are_stopped(tmp_path, body):
    first, second = verdicts(
        tmp_path, rf"\def\a{{{body}}} \def\b#1{{#1#1#1#1#1#1#1}} \[ \a = 1 \] \[ 1 = 1 \]"
    )
    assert first.status == "skipped" and "limit" in first.reason and second.status == "proved"


def test_a_quantity_that_does_not_exist_spoils_its_own_line_only(tmp_path):
    (tmp_path / "a.txt").write_text("p_E(t) = 0\nC(t) = 0")
    assert [v.status for v in check_file(tmp_path / "a.txt", state=Equilibrium(p_l=0, p_r=0))] == [
        "error",
        "proved",
    ]


def test_a_display_that_is_never_closed(tmp_path):
    assert [v.status for v in verdicts(tmp_path, r"\begin{align} 1 = 1 \[ 2 = 2 \]")] == [
        "skipped",
        "proved",
    ]


def test_one_bad_line_of_a_list_does_not_lose_the_others(tmp_path):
    found = verdicts(
        tmp_path,
        "# mine\nρ = q_1  # true\n\n1 +\n9^9^9^9 = 1\n  t_E = 1\n",
        "a.txt",
        "utf-16",
        "\r\n",
    )
    assert [(v.line, v.status) for v in found] == [
        (2, "proved"),
        (4, "error"),
        (5, "error"),
        (6, "refuted"),
    ]


@pytest.mark.parametrize(
    ("content", "message"),
    [(b"\x89PNG\0\0\0\r\x81", "not a text file"), (b"#" * 6_000_000, "limit")],
    ids=["binary", "huge"],
)
def test_files_that_cannot_be_read(tmp_path, content, message):
    (tmp_path / "a.txt").write_bytes(content)
    with pytest.raises(ValueError, match=message):
        check_file(tmp_path / "a.txt")
