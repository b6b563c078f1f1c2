"""Running a function within a time and a memory limit that hold whatever the function does.

Our own loops watch the clock (`limits.tick`), but one call into sympy or FLINT can take hours and
cannot be interrupted. So the work is done in a second process, the *worker*, which is killed when
it is late. A worker that answers in time is kept, with its caches, for the next job. Jobs from
several threads get a worker each.

On Linux, a program with one thread forks its worker, which takes a few milliseconds. Otherwise a
new interpreter is started. Where none can be started, or a new one would lack a quantity that the
program has added to the table, the job runs here, with the clock alone. The limit on memory needs
Linux.
"""

import atexit
import contextvars
import faulthandler
import gc
import os
import pickle
import signal
import subprocess
import sys
import threading
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import IO, Any, NamedTuple, NoReturn, TypeVar

import sympy

from rca54sym import limits
from rca54sym.errors import LimitError, TimeUp
from rca54sym.language.syntax import Formula
from rca54sym.model import quantities

if sys.platform == "linux":
    import fcntl
    import resource

Result = TypeVar("Result")

_GRACE = 0.5  # seconds past the limit in which a job may still stop by itself
_FOREVER = 1e6  # seconds; the system's timers take no more
_START = "import sys; sys.path[:] = sys.argv[2:]; __import__(sys.argv[1], fromlist=['_']).main()"


class OutOfMemory(LimitError):
    """A job needed more than `limits.MEMORY_BYTES`."""


class _Message(NamedTuple):
    """What a worker sends: "ready", a "provisional" result, the "result", or an "error".

    A `spent` worker has grown so much that it should not be used again.
    """

    kind: str
    content: Any = None
    spent: bool = False


_idle: list["_Worker"] = []
_local = contextvars.ContextVar("local", default=False)
_listener: contextvars.ContextVar[Callable[[Any], None] | None] = contextvars.ContextVar(
    "listener", default=None
)


def run(function: Callable[..., Result], *arguments: Any, seconds: float) -> Result:
    """Return `function(*arguments)`, or raise what it raises, `TimeUp` or `OutOfMemory`.

    The function must stand at the top level of a module, and its result must pickle. The worker
    is told the present values in `limits`, but sees no other change made since it was started.

    >>> run(pow, 2, 10, seconds=60)
    1024
    """
    job = None if _local.get() else _packed(function, arguments)
    worker = _available(function.__module__) if job else None
    if job is None or worker is None:
        with limits.time_limit(seconds):
            return function(*arguments)
    try:
        answer = worker.answer(job, seconds)
    except BaseException:
        worker.kill()
        raise
    if answer.spent or not quantities.is_as_released():
        worker.kill()
    else:
        _idle.append(worker)
    if answer.kind == "error":
        raise answer.content
    result: Result = answer.content
    return result


def provisional(result: Any) -> None:
    """Within a job: let `run` return this if the rest of the job overruns a limit."""
    if listener := _listener.get():
        listener(result)


@contextmanager
def in_this_process() -> Iterator[None]:
    """Run jobs without a worker, so that a debugger, a profiler or a test's patches reach them."""
    token = _local.set(True)
    try:
        yield
    finally:
        _local.reset(token)


@atexit.register
def retire() -> None:
    """End the workers that have no job."""
    with suppress(IndexError):
        while True:
            _idle.pop().kill()


def _packed(function: Callable[..., Any], arguments: tuple[Any, ...]) -> bytes | None:
    """Return a job as bytes, or None if it holds something that cannot be sent."""
    settings = {name: value for name, value in vars(limits).items() if name.isupper()}
    # A deep syntax tree goes first, from its leaves up, or pickle would recurse too far.
    formulas = [argument for argument in arguments if isinstance(argument, Formula)]
    trees = [tree for f in formulas for tree in (f.body, *f.conditions, *f.definitions)]
    nodes = [node for tree in trees for node in tree.walk()]
    try:
        return pickle.dumps((nodes[::-1], function, arguments, settings))
    except (pickle.PicklingError, AttributeError, TypeError, RecursionError):
        return None


def _may_fork() -> bool:
    """A fork would copy any lock that another thread holds, and nobody would release it."""
    try:
        return sys.platform == "linux" and len(os.listdir("/proc/self/task")) == 1
    except OSError:
        return False


def _available(module: str) -> "_Worker | None":
    """Return an idle worker, or a new one that has imported `module`, or None if none starts."""
    if not quantities.is_as_released():  # only a fork made now knows the program's own entries
        retire()
        if not _may_fork():
            return None
    with suppress(IndexError):
        while not (worker := _idle.pop()).is_alive():
            worker.kill()
        return worker
    with suppress(OSError):
        return _Worker(module)
    return None


class _Worker:
    """Our end of a worker: the process, a pipe for jobs and a pipe for messages.

    Nothing is read from the third pipe, the `lifeline`. The worker ends when we let go of it.
    """

    jobs: IO[bytes]
    messages: IO[bytes]
    lifeline: IO[bytes]

    def __init__(self, module: str) -> None:
        self.process: subprocess.Popen[bytes] | None = None
        if _may_fork():
            self._fork()
        else:
            self._spawn()
        try:
            _send(self.jobs, module)
            pickle.load(self.messages)
        except BaseException as error:
            self.kill()
            if isinstance(error, EOFError | pickle.UnpicklingError):
                raise OSError("the worker did not start") from None
            raise

    def _fork(self) -> None:
        jobs, messages, lifeline = os.pipe(), os.pipe(), os.pipe()
        theirs = jobs[0], messages[1], lifeline[1]
        self.jobs = os.fdopen(jobs[1], "wb")
        self.messages, self.lifeline = os.fdopen(messages[0], "rb"), os.fdopen(lifeline[0], "rb")
        try:
            self.pid = os.fork()
            if not self.pid:
                _serve(*theirs)
        finally:
            for descriptor in theirs:
                os.close(descriptor)

    def _spawn(self) -> None:
        if not sys.executable or getattr(sys, "frozen", False):
            raise OSError("there is no interpreter to start")
        self.process = subprocess.Popen(
            [sys.executable, "-c", _START, __name__, *map(str, sys.path)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
        )
        assert self.process.stdin and self.process.stdout and self.process.stderr
        self.pid = self.process.pid
        self.jobs, self.messages = self.process.stdin, self.process.stdout
        self.lifeline = self.process.stderr

    def answer(self, job: bytes, seconds: float) -> _Message:
        """Hand over a job, and wait for its result or error. Kill the worker when it is late."""
        late = threading.Event()

        def stop() -> None:
            late.set()
            self._signal()

        timer = threading.Timer(min(seconds + _GRACE, _FOREVER), stop)
        timer.daemon = True
        timer.start()
        last = None
        try:
            _send(self.jobs, (job, seconds))
            while (message := pickle.load(self.messages)).kind == "provisional":
                last = message
        except (EOFError, OSError, pickle.UnpicklingError):
            # FLINT ends the process when it gets no memory.
            message = _Message("error", _time_up(seconds) if late.is_set() else _out_of_memory())
            message = message._replace(spent=True)
        finally:
            timer.cancel()
            timer.join()
        if last and message.kind == "error" and isinstance(message.content, TimeUp | OutOfMemory):
            message = last._replace(spent=message.spent)
        return _Message(message.kind, message.content, message.spent or late.is_set())

    def is_alive(self) -> bool:
        if self.process:
            return self.process.poll() is None
        try:
            return os.waitid(os.P_PID, self.pid, os.WEXITED | os.WNOHANG | os.WNOWAIT) is None
        except ChildProcessError:
            return False

    def _signal(self) -> None:
        if self.process:
            self.process.kill()
        elif self.is_alive():
            os.kill(self.pid, signal.SIGKILL)

    def kill(self) -> None:
        """End the process, and close the pipes."""
        self._signal()
        if self.process:
            self.process.wait()
        else:
            with suppress(ChildProcessError):
                os.waitpid(self.pid, 0)
        self.close()

    def close(self) -> None:
        for pipe in (self.jobs, self.messages, self.lifeline):
            with suppress(OSError):
                pipe.close()


def _forget() -> None:
    """In a forked copy of the program: leave the workers to the original."""
    while _idle:
        _idle.pop().close()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_forget)


def _send(pipe: IO[bytes], content: Any) -> None:
    pipe.write(pickle.dumps(content))
    pipe.flush()


def _time_up(seconds: float) -> TimeUp:
    return TimeUp(f"not decided within {seconds:g} s; allow more with --timeout or timeout=")


def _out_of_memory() -> OutOfMemory:
    return OutOfMemory(
        f"the work broke off, most likely at the limit of {limits.MEMORY_BYTES / 1e9:g} GB of "
        "memory; simplify the formula, or give numbers for the parameters"
    )


# What follows runs in the worker.


def main() -> NoReturn:
    """Serve as a worker that was started as a new interpreter."""
    _serve(os.dup(0), os.dup(1), os.dup(2))


def _serve(jobs_descriptor: int, messages_descriptor: int, lifeline: int) -> NoReturn:
    """Answer jobs until the program closes the pipe, or ends."""
    try:
        _detach([jobs_descriptor, messages_descriptor, lifeline])
        if sys.platform == "linux":  # SIGIO, which ends a process, comes when the pipe is closed
            fcntl.fcntl(lifeline, fcntl.F_SETOWN, os.getpid())
            fcntl.fcntl(lifeline, fcntl.F_SETFL, os.O_ASYNC)
        with open(jobs_descriptor, "rb") as jobs, open(messages_descriptor, "wb") as messages:
            with suppress(ImportError):
                __import__(pickle.load(jobs))
            _send(messages, _Message("ready"))
            size = _size()
            while True:
                job, seconds = pickle.load(jobs)
                answer = contextvars.Context().run(_answer, job, seconds, messages)
                grown = _size() - size > limits.MEMORY_BYTES / 4
                _send(messages, answer._replace(spent=answer.spent or grown))
    finally:
        os._exit(0)


def _detach(kept: list[int]) -> None:
    """Let go of the program's files, output, signal handlers and count of dummy symbols."""
    gc.freeze()  # its objects are not ours to finalise, and untouched pages need no copy
    sympy.Dummy._base_dummy_index += os.getpid() * 10**9  # or both would make the same dummies
    faulthandler.disable()
    signal.set_wakeup_fd(-1)
    for number in signal.valid_signals():
        if callable(signal.getsignal(number)):
            signal.signal(number, signal.SIG_DFL)
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    nothing = os.open(os.devnull, os.O_RDWR)
    for standard in {0, 1, 2} - set(kept):
        os.dup2(nothing, standard)
    if sys.platform == "linux":
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        with suppress(OSError):
            for inherited in set(map(int, os.listdir("/proc/self/fd"))) - {*kept, nothing}:
                os.dup2(nothing, inherited)
    sys.stdout = sys.stderr = open(nothing, "w", closefd=False)  # noqa: SIM115


def _answer(job: bytes, seconds: float, messages: IO[bytes]) -> _Message:
    _local.set(True)
    _listener.set(lambda result: _send(messages, _Message("provisional", result)))
    try:
        _, function, arguments, settings = pickle.loads(job)
        vars(limits).update(settings)
        with _bounded(seconds), limits.time_limit(seconds):
            return _Message("result", function(*arguments))
    except MemoryError:
        return _Message("error", _out_of_memory(), spent=True)
    except Exception as error:
        if not isinstance(error, ValueError) and sys.version_info >= (3, 11):
            error.add_note(f"In the worker:\n{traceback.format_exc()}")
        return _Message("error", error)


@contextmanager
def _bounded(seconds: float) -> Iterator[None]:
    """Limit the memory, and have the system end a late worker even if the program is gone."""
    if sys.platform == "linux" and (size := _size()):
        hard = resource.getrlimit(resource.RLIMIT_AS)[1]
        allowed = size + limits.MEMORY_BYTES
        if hard == resource.RLIM_INFINITY or allowed < hard:
            resource.setrlimit(resource.RLIMIT_AS, (allowed, hard))
    alarm = getattr(signal, "alarm", lambda seconds: None)
    alarm(int(min(seconds, _FOREVER)) + 5)
    try:
        yield
    finally:
        alarm(0)


def _size() -> int:
    """Return the bytes of memory that this process has mapped, or 0 if the system does not say."""
    try:
        with open("/proc/self/statm", encoding="ascii") as statistics:
            return int(statistics.read().split()[0]) * os.sysconf("SC_PAGE_SIZE")
    except OSError:
        return 0
