"""The worker: the limits on time and memory hold whatever a job does."""

import os
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
import sympy

from rca54sym import check, limits
from rca54sym.checking import worker
from rca54sym.checking.reading import read
from rca54sym.errors import TimeUp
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


@pytest.fixture(params=["fork", "spawn"])
def either_start(request, monkeypatch):
    if request.param == "spawn":
        monkeypatch.setattr(worker, "_may_fork", lambda: False)
    worker.retire()
    yield
    worker.retire()


def test_a_worker_is_kept_until_it_is_late(either_start):
    first = worker.run(os.getpid, seconds=60)
    with pytest.raises(ValueError, match="invalid literal"):
        worker.run(int, "one", seconds=60)
    assert os.getpid() != first == worker.run(os.getpid, seconds=60)
    with pytest.raises(TimeUp, match="0.05 s"):
        worker.run(pow, 3, 10**9, seconds=0.05)  # one call, which nothing can interrupt
    assert worker.run(os.getpid, seconds=60) != first


def test_a_worker_makes_other_dummy_symbols():
    worker.retire()
    assert worker.run(sympy.Dummy, "k", seconds=60) != sympy.Dummy("k")


def test_the_deepest_formula_reaches_the_worker():
    assert worker.run(process_of, read("-" * 230 + "1 = 1"), seconds=60) != os.getpid()


def test_a_late_job_gives_what_it_had():
    assert worker.run(hesitate, seconds=0.05) == "so far"


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux limits the memory")
def test_memory_is_limited(monkeypatch):
    monkeypatch.setattr(limits, "MEMORY_BYTES", 50_000_000)
    with pytest.raises(worker.OutOfMemory, match="0.05 GB"):
        worker.run(bytearray, 200_000_000, seconds=60)
    assert len(worker.run(bytearray, 1000, seconds=60)) == 1000


def test_check_says_undecided_at_either_limit(monkeypatch):
    assert "within 0.2 s" in check("C(9*10^7) = 0", timeout=0.2).reason
    if sys.platform == "linux":
        monkeypatch.setattr(limits, "MEMORY_BYTES", 1_000_000)
        assert "memory" in check("C(9*10^7) = 0", timeout=60).reason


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
    assert worker.run(os.getpid, seconds=60) == os.getpid()


def test_a_quantity_that_the_program_adds_is_known_to_the_job(either_start):
    assert worker.run(os.getpid, seconds=60) != os.getpid()
    QUANTITIES.append(Quantity("novelty", "n", "new", lambda subject: 1))
    try:
        assert worker.run(last_name, seconds=60) == "novelty"
    finally:
        QUANTITIES.pop()


def test_a_quantity_that_is_replaced_gets_new_verdicts(either_start):
    """The entry stays the same, as when a notebook runs the cell of its helper again."""
    factors = [1]

    def compute(subject, t):
        return factors[-1] * subject.saw.autocorrelation(t)

    QUANTITIES.append(Quantity("foo", "f(#1)", "a multiple of C", compute, (Argument.TIME,)))
    try:
        assert check("foo(2m) = C(2m)", timeout=60).status == "proved"
        factors.append(2)
        assert check("foo(2m) = C(2m)", timeout=60).status == "refuted"
    finally:
        QUANTITIES.pop()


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
