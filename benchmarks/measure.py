"""Running one job in a process of its own, with cold caches and its own memory."""

import importlib
import os
import pickle
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any, NamedTuple

MEMORY_CAP = 4 * 2**30


class Measured(NamedTuple):
    seconds: float
    megabytes: float
    answer: Any


def command(*arguments: str) -> Measured:
    """Time a whole Python process. Its answer is its exit status."""
    start = time.perf_counter()
    process = subprocess.Popen(
        [sys.executable, *arguments], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
    )
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    return Measured(time.perf_counter() - start, _megabytes(usage.ru_maxrss), process.returncode)


def job(module: str, name: str, *arguments: object, answer: bool = True) -> Measured:
    """Time one function, leaving out the imports."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "job"
        path.write_bytes(pickle.dumps((module, name, arguments, answer)))
        subprocess.run([sys.executable, __file__, str(path)], check=True)
        return Measured(*pickle.loads(path.read_bytes()))


def best(runs: int, measure: Any, *arguments: Any) -> Measured:
    """Return the fastest of several runs."""
    return min((measure(*arguments) for _ in range(runs)), key=lambda run: run.seconds)


def _megabytes(peak: int) -> float:
    return peak / (2**20 if sys.platform == "darwin" else 2**10)


def _own_peak() -> float:
    """`ru_maxrss` starts from the size of the parent, so Linux's own count comes first."""
    status = Path("/proc/self/status")
    lines = (
        [line for line in status.read_text().splitlines() if line.startswith("VmHWM")]
        if status.exists()
        else []
    )
    return (
        int(lines[0].split()[1]) / 2**10
        if lines
        else _megabytes(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss)
    )


if __name__ == "__main__":
    file = Path(sys.argv[1])
    module_name, function_name, given, wanted = pickle.loads(file.read_bytes())
    function = getattr(importlib.import_module(module_name), function_name)
    if sys.platform == "linux":
        resource.setrlimit(resource.RLIMIT_AS, (MEMORY_CAP, MEMORY_CAP))
    begun = time.perf_counter()
    result = function(*given)
    file.write_bytes(
        pickle.dumps((time.perf_counter() - begun, _own_peak(), result if wanted else None))
    )
