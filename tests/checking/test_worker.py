"""The worker: the limits on time and memory hold whatever a job does."""

import os
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from rca54sym import limits
from rca54sym.checking import worker
from rca54sym.errors import TimeUp


def hesitate():
    worker.provisional("so far")
    time.sleep(600)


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


def test_a_late_job_gives_what_it_had():
    assert worker.run(hesitate, seconds=0.05) == "so far"


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux limits the memory")
def test_memory_is_limited(monkeypatch):
    monkeypatch.setattr(limits, "MEMORY_BYTES", 50_000_000)
    with pytest.raises(worker.OutOfMemory, match="0.05 GB"):
        worker.run(bytearray, 200_000_000, seconds=60)
    assert len(worker.run(bytearray, 1000, seconds=60)) == 1000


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
