import json
import math
import os
import signal
import subprocess
import sys
from fractions import Fraction

import pytest
import sympy
from flint import fmpq
from support import DATA, agrees, saw_at
from sympy.parsing.mathematica import parse_mathematica

from rca54sym import __version__, files, progress
from rca54sym.checking import worker
from rca54sym.cli.quotes import unquoted
from rca54sym.language.meaning import read_expression
from rca54sym.manuscript import judge

POINT = ["--pl", "1/3", "--pr", "2/7"]
EXACT = saw_at(("1/3", "2/7"))
COMMAND = [sys.executable, "-m", "rca54sym"]


def test_verify(run):
    status, out, err = run("verify", "counting-formula", "cubic-relation", "--json")
    erratum, other = json.loads(out)["claims"]
    assert (status, err, erratum["equations"]) == (0, "", ["48", "49"])
    fields = ["id", "section", "equations", "statement", "status", "method"]
    scope = ["scope", "excluded"]
    assert list(other) == [*fields, *scope]
    assert list(erratum) == [*fields, "printed", "corrected", "counterexample", *scope]
    assert "section: 5" in run("verify", "counting-formula")[1]


@pytest.mark.parametrize(
    ("formula", "status", "code"),
    [
        ("-rho = -q_1", "proved", 0),
        ("t_E = 1", "refuted", 1),
        ("prod(j, j, 1, m) >= 1", "undecided", 3),
    ],
)
def test_check(run, formula, status, code):
    found, out, _ = run("check", formula, "--json")
    (result,) = json.loads(out)["results"]
    assert (found, result["status"], result["line"]) == (code, status, 1)
    assert result.keys() >= {"read_as", "method", "counterexample"} and run("check", formula)[
        1
    ].startswith(status)


@pytest.mark.parametrize(
    ("lines", "code"),
    [
        ("1 = 1", 0),
        ("1 = 1\nprod(j, j, 1, m) >= 1", 3),
        ("1 = 2\nprod(j, j, 1, m) >= 1", 1),
        ("1 +\n1 = 2", 2),
        ("# none", 3),
    ],
)
def test_the_exit_status_of_a_file(run, tmp_path, lines, code):
    (tmp_path / "list.txt").write_text(lines)
    assert run("check", "--file", tmp_path / "list.txt")[0] == code


def test_the_summary_of_a_manuscript(run):
    status, out, _ = run("check", "--file", DATA / "manuscript.tex")
    assert (status, out.splitlines()[-1]) == (
        1,
        "11 formulas: 7 proved, 1 refuted, 0 undecided, 3 skipped",
    )


@pytest.mark.parametrize(
    "formula", ["C(2m)", "p_E(t)", "t_E/t_P", "Lambda_2", "corr(0, 2m, 2m + 1)", "-1/sqrt(p_l)^3"]
)
@pytest.mark.parametrize("given", [[], POINT], ids=["symbolic", "exact"])
def test_each_format_reads_back_in_its_own_language(run, formula, given):
    values = {"p_l": Fraction(1, 3), "p_r": Fraction(2, 7), "m": 3, "t": 4}
    text = {
        name: run("eval", formula, *given, "--format", name)[1]
        for name in ("text", "latex", "python", "mathematica", "json")
    }
    wanted = complex(
        run(
            "eval",
            formula.replace("m)", "*3)")
            .replace("m,", "*3,")
            .replace("m +", "*3 +")
            .replace("(t)", "(4)"),
            *POINT,
            "--digits",
            17,
            "--format",
            "python",
        )[1].replace(" ", "")
    )
    assert json.loads(text["json"])["value"] == text["text"].strip()
    assert eval(text["python"], {"math": math}, values) == pytest.approx(wanted)
    wolfram = parse_mathematica(text["mathematica"].replace("True", "1 == 1"))
    wolfram = wolfram.replace(
        sympy.Function("Piecewise"), lambda rows: sympy.Piecewise(*map(tuple, rows))
    )
    for expr in (sympy.sympify(text["text"]), read_expression(text["latex"]), wolfram):
        assert complex(
            expr.subs({**values, "pl": values["p_l"], "pr": values["p_r"]})
        ) == pytest.approx(wanted)


def test_digits(run):
    assert run("eval", "rho", *POINT, "--digits", 5)[1] == "0.38235\n"
    assert (
        run("eval", "lambda", "--xi", "0.2", "--omega", "0.5", "--digits", 15)[1]
        == "1.76285586197331\n"
    )
    assert run("eval", "C(1)", "--xi", 1, "--omega", 1, "--digits", 9)[1] == "0.0\n"
    assert agrees(
        sympy.Rational(run("eval", "C(1001)", *POINT, "--digits", 45)[1]),
        EXACT.autocorrelation(1001),
        40,
    )
    assert "e-" in run("eval", "corr(0, 10^12, 2*10^12 + 1) - rho^3", *POINT, "--digits", 5000)[1]


def test_lambda_in_symbols_reads_back(run):
    text = run("eval", "lambda", "--xi", "xi", "--omega", "omega")[1]
    assert complex(sympy.sympify(text).subs({"xi": 0.2, "omega": 0.5})) == pytest.approx(
        1.76285586197331
    )


def test_integers_past_pythons_limit_print_in_every_format(run):
    wanted = EXACT.autocorrelation(10**4)
    text = {
        name: run("eval", "C(10^4)", *POINT, "--format", name)[1]
        for name in ("text", "latex", "python", "mathematica", "json")
    }
    for plain in (text["text"], text["mathematica"], json.loads(text["json"])["value"]):
        assert bool(fmpq(plain.strip()) == fmpq(wanted.p, wanted.q))
    assert bool(
        read_expression(text["latex"]) == wanted == eval(text["python"], {"Fraction": Fraction})
    )


def test_derive_and_verify_the_certificate(run, tmp_path):
    path = tmp_path / "c.json"
    status, out, _ = run("derive", "--rule", 201, "--state", "hard-core", "--json", "-o", path)
    assert (status, json.loads(out)["status"], json.loads(out)["dimension"]) == (0, "found", 5)
    assert run("verify", "--certificate", path)[0] == 0
    path.write_text(path.read_text().replace('"rule": 201', '"rule": 54'))
    assert run("verify", "--certificate", path)[0] == 1
    status, out, _ = run(
        "derive", "--rule", 201, "--state", "uniform", "--max-dimension", 8, "--json"
    )
    assert (status, json.loads(out)["status"]) == (3, "exceeds") and json.loads(out)[
        "lower_bound"
    ] > 8


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([], "required"),
        (["verify", "nothing"], "unknown claim id"),
        (["verify", "--certificate", DATA / "manuscript.tex"], "not valid JSON"),
        (["check"], "required"),
        (["check", "1 = 1", "--timeout", "0"], "positive"),
        (["check", "--file", DATA / "missing"], "cannot read"),
        (["check", "--file", DATA], "cannot read"),
        (["eval", "rho", "--pl", "0.5"], "p_r is missing"),
        (["eval", "rho", "--pl", "-1/2", "--pr", "0"], "between 0 and 1"),
        (["eval", "rho", "--digits", "5"], "need numbers"),
        (["eval", "C(10^12)", *POINT], "--digits"),
        (["eval", "1/(lambda - 21/10 + C(0) - rho + rho^2)", *POINT], "divides by zero"),
        (["derive", "--rule", "30"], "not reversible"),
        (["derive", "--rule", "150"], "not stationary"),
        (["derive", "--state", "gaz"], "neither a file"),
        (["export", "--only", "entropy", "-o", DATA / "missing" / "a.tex"], "cannot write"),
        (["plot", "decay", "-o", "a.gif"], ".pdf, .svg or .png"),
    ],
)
def test_bad_input_gets_one_line_and_status_2(run, arguments, message):
    status, out, err = run(*arguments)
    assert (status, out, err.count("\n")) == (2, "", 1) and message in err


def test_a_failed_write_leaves_the_old_file(run, tmp_path, monkeypatch):
    path = tmp_path / "a.tex"
    path.write_text("old")

    def full(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(files.os, "fsync", full)
    assert run("export", "--only", "entropy", "-o", path)[0] == 2
    assert path.read_text() == "old" and list(tmp_path.iterdir()) == [path]


@pytest.mark.parametrize("flag", ["--help", "--version"])
def test_help_and_version_do_not_import_sympy(flag):
    done = subprocess.run(
        [sys.executable, "-X", "importtime", *COMMAND[1:], flag],
        capture_output=True,
        text=True,
        check=True,
    )
    assert (
        "sympy" not in done.stderr
        and ("derive" if flag == "--help" else __version__) in done.stdout
    )


def test_a_terminal_that_is_not_utf_8():
    plain = {
        **os.environ,
        "LC_ALL": "C",
        "PYTHONUTF8": "0",
        "PYTHONCOERCECLOCALE": "0",
        "PYTHONIOENCODING": "ascii",
    }
    done = subprocess.run(
        [*COMMAND, "check", "Λ₂,₃ ± ξ = Λ₂,₃ ± xi"], capture_output=True, env=plain
    )
    assert (done.returncode, done.stderr) == (0, b"") and b"+-" in done.stdout


def test_a_closed_pipe_ends_it_quietly():
    reader, writer = os.pipe()
    os.close(reader)
    done = subprocess.run([*COMMAND, "eval", "C(40)"], stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert (done.returncode, done.stderr) == (141, b"")


@pytest.mark.parametrize(
    ("line", "code", "said"),
    [
        ("check rho=rho >&-", 2, "cannot write the output"),
        ("check rho=q_1 <&- 2>&-", 0, ""),
        ("check 1+ 2>/dev/full", 2, ""),
        ("check 1=2 >/dev/full 2>&-", 2, ""),
        ("explain t_E -o steps.txt <&- >&- 2>&-", 0, ""),
    ],
)
def test_a_closed_or_full_stream(tmp_path, line, code, said):
    if "/dev/full" in line and not os.path.exists("/dev/full"):
        pytest.skip("this system has no /dev/full")
    shell = ["sh", "-c", f'"$@" {line}', "sh", *COMMAND]
    done = subprocess.run(shell, capture_output=True, text=True, cwd=tmp_path)
    assert done.returncode == code and said in done.stderr
    assert len(done.stderr.splitlines()) == (1 if said else 0)


@pytest.mark.parametrize(
    "line", ["verify", "check 1=1", "eval 1", "explain 1", "derive", "export", "plot decay -o a"]
)
def test_a_fault_of_ours_gets_one_line_and_status_70(run, monkeypatch, line):
    monkeypatch.setattr(f"rca54sym.cli.{line.split()[0]}_command.run", lambda _: {}["key"])
    status, out, err = run(*line.split())
    assert (status, out, err.count("\n")) == (70, "", 1) and "KeyError: 'key'" in err


@pytest.mark.parametrize("command", ["check", "explain"])
def test_a_killed_worker_is_no_verdict(run, monkeypatch, command):
    real = worker.run
    monkeypatch.setattr(
        worker, "run", lambda *_, seconds: real(signal.raise_signal, 9, seconds=seconds)
    )
    status, out, err = run(command, "1 = 1")
    assert (status, out) == (70, "") and "signal 9" in err


@pytest.mark.parametrize("job", [(signal.raise_signal, 9), (divmod, 1, 0)])
@pytest.mark.parametrize(("name", "form"), [("a.txt", "{}\n"), ("a.tex", "\\[ {} \\]\n")])
def test_a_crash_in_a_file_loses_no_other_verdict(run, tmp_path, monkeypatch, job, name, form):
    real = judge.decide

    def decide(formula, *rest):
        return worker.run(*job, seconds=60) if "777" in str(formula) else real(formula, *rest)

    monkeypatch.setattr(judge, "decide", decide)
    (tmp_path / name).write_text("".join(map(form.format, ["1 = 2", "777 = 777", "1 = 1"])))
    status, out, err = run("check", "--file", tmp_path / name, "--json")
    found = [(result["status"], result["crashed"]) for result in json.loads(out)["results"]]
    assert found == [("refuted", False), ("error", True), ("proved", False)]
    assert status == 70 and err.startswith("rca54sym: line 2:")


@pytest.mark.parametrize(
    "wanted",
    [
        ["C(2m)"],
        ["W'_0"],
        ["W'"],
        ["W' S = S W'"],
        ["A' + A' = 2 A'", "1/3"],
        ["sum(z**x, x, -oo , oo) -omega"],
        [" rho "],
        [""],
    ],
)
def test_the_single_quotes_that_cmd_exe_passes_on(wanted):
    line = " ".join(f"'{text}'" for text in wanted)
    assert unquoted(["eval", *line.split(), "-o", "a'"])[0] == ["eval", *wanted, "-o", "a'"]


def test_a_quotation_is_read_with_a_warning_and_a_prime_without(run):
    status, out, err = run("eval", "'-C(4)", "+", "0'", "--pl='1/3'", "--pr", "'2/7'")
    assert (status, out) == (0, f"{-EXACT.autocorrelation(4)}\n") and "double quotes" in err
    assert run("check", "W_0 W'_1 = W_0 W_1'")[::2] == (0, "")
    status, _, err = run("check", "'rho")  # what is left of 'rho > 0'
    assert status == 2 and "double quotes" in err


def test_ctrl_c_ends_it_quietly(run, monkeypatch):
    monkeypatch.setattr(
        "rca54sym.cli.verify_command.run",
        lambda _: signal.default_int_handler(signal.SIGINT, None),
    )
    assert run("verify") == (130, "", "")


def test_the_export_does_not_depend_on_the_hash_seed():
    outputs = {
        subprocess.run(
            [*COMMAND, "export"],
            capture_output=True,
            check=True,
            env={**os.environ, "PYTHONHASHSEED": seed},
        ).stdout
        for seed in ("1", "2")
    }
    assert len(outputs) == 1


@pytest.mark.parametrize("terminal", [True, False])
def test_progress_shows_on_a_terminal_only(capsys, monkeypatch, terminal):
    monkeypatch.setattr(progress, "DELAY", 0)
    monkeypatch.setattr(sys.stderr, "isatty", lambda: terminal)
    assert list(progress.progress(range(5), "counting")) == [0, 1, 2, 3, 4]
    assert ("counting" in capsys.readouterr().err) == terminal
