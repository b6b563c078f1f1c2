"""The worker: the limits on time and memory hold whatever a job does, on either route."""

import ctypes
import os
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import flint
import nbformat
import pytest
import sympy
from nbclient import NotebookClient

from rca54sym import check, closed_form, explain, limits
from rca54sym.checking import worker
from rca54sym.checking.reading import read
from rca54sym.errors import Crash, TimeUp
from rca54sym.model.quantities import QUANTITIES, Argument, Quantity


def hesitate():
    worker.provisional("so far")
    time.sleep(600)


def is_running(pid):
    try:
        return ") Z " not in Path(f"/proc/{pid}/stat").read_text()
    except OSError:
        return False


def process_of(formula):
    return os.getpid()


def last_name():
    return QUANTITIES[-1].name


def chatter():
    """Print more than a pipe holds, through Python, the descriptors and the C library."""
    print("λ\udc80" * 100_000)
    for descriptor in (1, 2):
        os.write(descriptor, b"x" * 200_000)
    library = ctypes.CDLL(None)
    library.puts(b"x" * 200_000)
    library.fflush(None)
    return os.getpid()


def give_up():
    os.write(2, b"assertion failed\n")
    os.abort()


class Unsendable(Exception):
    def __init__(self, first, second):
        super().__init__(f"{first} and {second}")


def raise_unsendable():
    raise Unsendable(1, 2)


def fill_flint():
    return flint.fmpz_mat(20_000, 20_000).nrows()


def fill_gmp():
    return (flint.fmpz(1) << 8 * 10**9).bit_length()


only_linux = pytest.mark.skipif(sys.platform != "linux", reason="it needs Linux")


@pytest.fixture(params=[pytest.param("fork", marks=only_linux), "new Python"])
def either_start(request, monkeypatch):
    """The route is forced, since a thread left by another test would rule out the fork."""
    monkeypatch.setattr(worker, "_may_fork", lambda: request.param == "fork")
    worker.retire()
    yield request.param
    worker.retire()


@pytest.fixture
def at_the_start(monkeypatch, tmp_path):
    """Return a function that gives each new Python a `sitecustomize`."""
    monkeypatch.setattr(worker, "_may_fork", lambda: False)
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    worker.retire()
    yield (tmp_path / "sitecustomize.py").write_text
    worker.retire()


def test_a_worker_is_kept_until_it_is_late(either_start):
    first = worker.run(os.getpid, seconds=60)
    with pytest.raises(ValueError, match="invalid literal"):
        worker.run(int, "one", seconds=60)
    assert os.getpid() != first == worker.run(os.getpid, seconds=60)
    with pytest.raises(TimeUp, match="0.05 s"):
        worker.run(pow, 3, 10**9, seconds=0.05)  # one call, which nothing can interrupt
    assert worker.run(os.getpid, seconds=60) != first


def test_a_worker_makes_other_dummy_symbols(either_start):
    assert worker.run(sympy.Dummy, "k", seconds=60) != sympy.Dummy("k")


def test_the_deepest_formula_reaches_the_worker(either_start):
    assert worker.run(process_of, read("-" * 230 + "1 = 1"), seconds=60) != os.getpid()


def test_a_late_job_gives_what_it_had(either_start):
    assert worker.run(hesitate, seconds=0.05) == "so far"


@only_linux
def test_memory_is_limited(either_start, monkeypatch):
    monkeypatch.setattr(limits, "MEMORY_BYTES", 50_000_000)
    with pytest.raises(worker.OutOfMemory, match="0.05 GB"):
        worker.run(bytearray, 200_000_000, seconds=60)
    for job in (fill_flint, fill_gmp):
        with pytest.raises(worker.OutOfMemory, match="0.05 GB"):
            worker.run(job, seconds=60)
    assert len(worker.run(bytearray, 1000, seconds=60)) == 1000


def test_check_says_undecided_at_either_limit(either_start, monkeypatch):
    assert "within 0.2 s" in check("C(9*10^7) = 0", timeout=0.2).reason
    if sys.platform == "linux":
        monkeypatch.setattr(limits, "MEMORY_BYTES", 1_000_000)
        assert "memory" in check("C(9*10^7) = 0", timeout=60).reason


@only_linux
@pytest.mark.parametrize(
    ("call", "words"),
    [
        ((signal.raise_signal, 9), "signal 9"),
        ((give_up,), "signal 6.*assertion failed"),
        ((sys.exit, 0), "status 1.*SystemExit"),
        ((raise_unsendable,), "Unsendable: 1 and 2"),
    ],
)
def test_a_crash_is_reported_for_what_it_is(either_start, call, words):
    with pytest.raises(Crash, match=words) as caught:
        worker.run(*call, seconds=60)
    assert "memory" not in str(caught.value)


def interrupt(pid):
    os.kill(pid, signal.SIGINT)
    time.sleep(600)


@only_linux
@pytest.mark.filterwarnings("error::pytest.PytestUnhandledThreadExceptionWarning")
def test_ctrl_c_ends_the_job_and_the_next_one_runs(either_start):
    first = worker.run(os.getpid, seconds=60)
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            worker.run(interrupt, os.getpid(), seconds=60)
    finally:
        signal.signal(signal.SIGINT, previous)
    assert not is_running(first)
    assert worker.run(pow, 2, 3, seconds=60) == 8


def test_a_worker_that_died_while_idle_is_replaced(either_start):
    os.kill(first := worker.run(os.getpid, seconds=60), signal.SIGTERM)
    while worker._idle[-1].is_alive():
        time.sleep(0.01)
    assert worker.run(os.getpid, seconds=60) not in (first, os.getpid())


@only_linux
def test_what_a_job_prints_goes_nowhere(either_start, capfd):
    assert os.getpid() != worker.run(chatter, seconds=60) == worker.run(chatter, seconds=60)
    assert capfd.readouterr() == ("", "")


def test_what_a_new_python_prints_does_no_harm(at_the_start, monkeypatch):
    monkeypatch.setenv("PYTHONVERBOSE", "1")
    at_the_start(
        "import os\n"
        "os.write(1, bytes(range(256)) * 1000)\n"
        "os.write(2, bytes(range(256)) * 1000)\n"
        "print('this stays in the buffer', end='')\n"
    )
    assert worker.run(os.getpid, seconds=60) != os.getpid()
    assert check("rho = q_1", timeout=60).status == "proved"


def test_each_command_of_the_worker_answers(either_start):
    assert check("rho = q_1", timeout=60).status == "proved"
    assert closed_form("t_E") == closed_form("2/(p_l + p_r)")
    assert explain("t_E = 1").status == "refuted"


def test_a_class_of_the_program_has_its_latest_meaning(either_start, monkeypatch):
    k = sympy.Symbol("k")
    for factor in (2, 3):

        class times(sympy.Function):
            __module__, __qualname__, by = "__main__", "times", factor

            @classmethod
            def eval(cls, x):
                return cls.by * x if x.is_Integer else None

        monkeypatch.setattr(sys.modules["__main__"], "times", times, raising=False)
        assert worker.run(sympy.Expr.subs, times(k), k, 5, seconds=60) == 5 * factor


def test_a_class_of_the_program_is_not_taken_for_ours():
    class C(sympy.Function):
        pass

    with pytest.raises(ValueError, match="C is a function class of your own"):
        check(sympy.Eq(C(1), 0))
    assert check(sympy.Eq(sympy.Function("C")(1), 0)).status == "refuted"


CELL = """
import os, sympy
from rca54sym import check, closed_form, m
from rca54sym.checking import worker

class Rate(sympy.Symbol):
    pass

class double(sympy.Function):
    @classmethod
    def eval(cls, x):
        return 2 * x if x.is_Integer else None

print(worker.run(os.getpid, seconds=60) != os.getpid(), worker._idle[0].process is not None)
print(check("C(9*10^7) = 0", timeout=0.2).status, check("rho = q_1", timeout=60).status)
print(closed_form(sympy.Sum(Rate("a") * m, (m, 1, 3))) == 6 * Rate("a"))
print(closed_form(sympy.Sum(double(m), (m, 1, 3))))
"""


def test_in_a_jupyter_kernel(tmp_path):
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(CELL)])
    NotebookClient(notebook, timeout=300, coalesce_streams=True).execute(cwd=tmp_path)
    (output,) = notebook.cells[0].outputs
    assert output.text.splitlines() == ["True True", "undecided proved", "True", "12"]


def test_threads_get_their_own_answers():
    with ThreadPoolExecutor(3) as pool:
        squares = pool.map(lambda k: worker.run(pow, k, 2, seconds=60), range(30))
        assert list(squares) == [k * k for k in range(30)]


def test_without_a_process_the_job_runs_here(monkeypatch):
    with worker.in_this_process():
        assert worker.run(os.getpid, seconds=60) == os.getpid()
    assert worker.run(lambda: os.getpid(), seconds=60) == os.getpid()
    worker.retire()
    monkeypatch.setattr(worker, "_may_fork", lambda: False)
    monkeypatch.setattr(sys, "executable", "")
    with pytest.warns(RuntimeWarning, match="no interpreter"):
        assert worker.run(os.getpid, seconds=60) == os.getpid()
    worker.retire()


def test_a_quantity_that_the_program_adds_is_known_to_the_job(either_start):
    assert worker.run(os.getpid, seconds=60) != os.getpid()
    QUANTITIES.append(Quantity("novelty", "n", "new", lambda state: 1))
    try:
        assert worker.run(last_name, seconds=60) == "novelty"
    finally:
        QUANTITIES.pop()


def test_a_quantity_that_is_replaced_gets_new_verdicts(either_start):
    """The entry stays the same, as when a notebook runs the cell of its helper again."""
    factors = [1]

    def compute(state, t):
        return factors[-1] * state.saw.autocorrelation(t)

    QUANTITIES.append(Quantity("foo", "f(#1)", "a multiple of C", compute, (Argument.TIME,)))
    try:
        assert check("foo(2m) = C(2m)", timeout=60).status == "proved"
        factors.append(2)
        assert check("foo(2m) = C(2m)", timeout=60).status == "refuted"
    finally:
        QUANTITIES.pop()


@pytest.mark.parametrize(
    ("code", "seconds", "words"),
    [
        ("import time; time.sleep(600)", 0.3, "not ready within 0.3 s"),
        # Its child outlives it, and keeps the pipe open.
        ("import os; os.system('sleep 3')", 0.3, "not ready within 0.3 s"),
        ("import os; os.write(2, b'no licence'); os._exit(7)", 60, "status 7.*no licence"),
    ],
)
def test_a_start_that_fails_is_told_once(at_the_start, monkeypatch, code, seconds, words):
    monkeypatch.setattr(limits, "START_SECONDS", seconds)
    at_the_start(code)
    with pytest.warns(RuntimeWarning, match=words) as told:
        assert worker.run(os.getpid, seconds=60) == worker.run(os.getpid, seconds=60) == os.getpid()
    assert [warning.category for warning in told].count(RuntimeWarning) == 1


PROGRAM = """
import os, threading
from rca54sym.checking import worker
worker._may_fork = lambda: {fork}
print(worker.run(os.getpid, seconds=60), flush=True)
input()
threading.Timer(0.3, os._exit, [0]).start()
worker.run(pow, 3, 10**10, seconds=60)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="elsewhere it ends at its time limit")
@pytest.mark.parametrize("fork", [True, False])
def test_a_busy_worker_ends_with_its_program(fork):
    command = [sys.executable, "-c", PROGRAM.format(fork=fork)]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as program:
        pid = int(program.stdout.readline())
        assert is_running(pid)
        program.communicate(b"\n")
    deadline = time.monotonic() + 20
    while is_running(pid) and time.monotonic() < deadline:
        time.sleep(0.05)
    assert not is_running(pid)
