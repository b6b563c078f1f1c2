"""Running a function within a time and a memory limit that hold whatever the function does.

Our own loops watch the clock (`limits.tick`), but one call into sympy or FLINT can take hours and
cannot be interrupted. So the work is done in a second process, the *worker*, which is killed when
it is late. A worker that answers in time is kept, with its caches, for the next job. Jobs from
several threads get a worker each.

On Linux, a program with one thread forks its worker, which takes a few milliseconds. Otherwise a
new interpreter is started. A job that needs the program's own code, such as a class or a quantity
defined in a notebook, gets a fork of its own. Where no worker can be had, the job runs here, with
the clock alone. The limit on memory needs Linux.
"""

import atexit
import contextvars
import faulthandler
import gc
import io
import os
import pickle
import signal
import subprocess
import sys
import tempfile
import threading
import time
import traceback
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from types import FunctionType
from typing import IO, Any, NamedTuple, NoReturn, TypeVar

import sympy

from rca54sym import limits
from rca54sym.errors import Crash, LimitError, TimeUp, fault_in_words
from rca54sym.language.syntax import Formula
from rca54sym.model import quantities

if sys.platform == "linux":
    import fcntl
    import resource

Result = TypeVar("Result")

_GRACE = 0.5  # seconds past the limit in which a job may still stop by itself
_FOREVER = 1e6  # seconds; the system's timers take no more
_START = "import sys; sys.path[:] = sys.argv[4:]; __import__(sys.argv[1], fromlist=['_']).main()"
_READY = b"the worker of rca54sym is ready\n"
_LIBRARIES = {"rca54sym", "sympy", "mpmath", "flint", "lark", *sys.stdlib_module_names}
_LAST_WORDS = 400  # bytes
_NO_MEMORY = "Unable to allocate memory", "GNU MP: Cannot allocate", "GNU MP: Cannot reallocate"
"""FLINT and GMP print this and abort. They give no other sign that they got no memory."""


class OutOfMemory(LimitError):
    """A job needed more than `limits.MEMORY_BYTES`, or than the system would give."""


class _Job(NamedTuple):
    """A pickled call. It `is_portable` if it means the same in a worker of any age and kind."""

    content: bytes
    module: str
    is_portable: bool


class _Message(NamedTuple):
    """What a worker sends: a "provisional" result, the "result", or an "error", pickled.

    A `spent` worker has grown so much that it should not be used again.
    """

    kind: str
    content: bytes
    spent: bool = False


_idle: list["_Worker"] = []
_cannot_start = threading.Event()
_local = contextvars.ContextVar("local", default=False)
_listener: contextvars.ContextVar[Callable[[Any], None] | None] = contextvars.ContextVar(
    "listener", default=None
)


def run(function: Callable[..., Result], *arguments: Any, seconds: float) -> Result:
    """Return `function(*arguments)`, or raise what it raises, `TimeUp`, `OutOfMemory` or `Crash`.

    The function must stand at the top level of a module, and its result must pickle. The worker
    is told the present values in `limits`, but sees no other change made since it was started.

    >>> run(pow, 2, 10, seconds=60)
    1024
    """
    job = None if _local.get() else _packed(function, arguments)
    worker = _available(job) if job else None
    if job is None or worker is None:
        with limits.time_limit(seconds):
            return function(*arguments)
    try:
        *earlier, last = worker.answer(job, seconds)
    except BaseException:
        worker.kill()
        raise
    if last.spent or not job.is_portable:
        worker.kill()
    else:
        _idle.append(worker)
    outcome: Result = pickle.loads(last.content)
    if last.kind == "result":
        return outcome
    if earlier and isinstance(outcome, TimeUp | OutOfMemory):
        return pickle.loads(earlier[-1].content)
    assert isinstance(outcome, Exception)
    raise outcome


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
    """End the workers that have no job. The next job tries to start one."""
    _cannot_start.clear()
    with suppress(IndexError):
        while True:
            _idle.pop().kill()


class _Packer(pickle.Pickler):
    """Classes and functions are pickled by name. This notes those that are the program's own.

    Another process may lack such a name, or know an older meaning of it.
    """

    def __init__(self, file: IO[bytes]) -> None:
        super().__init__(file)
        self.own: list[object] = []

    def reducer_override(self, thing: object) -> Any:
        if isinstance(thing, type | FunctionType):
            module = thing.__module__  # that of sympy's Function("f") is None
            if module and module.partition(".")[0] not in _LIBRARIES:
                self.own.append(thing)
        return NotImplemented


def _packed(function: Callable[..., Any], arguments: tuple[Any, ...]) -> _Job | None:
    """Return a call as a job, or None if it holds something that cannot be sent."""
    settings = {name: value for name, value in vars(limits).items() if name.isupper()}
    # A deep syntax tree goes first, from its leaves up, or pickle would recurse too far.
    formulas = [argument for argument in arguments if isinstance(argument, Formula)]
    trees = [tree for f in formulas for tree in (f.body, *f.conditions, *f.definitions)]
    nodes = [node for tree in trees for node in tree.walk()]
    content = io.BytesIO()
    packer = _Packer(content)
    try:
        packer.dump((nodes[::-1], function, arguments, settings))
    except (pickle.PicklingError, AttributeError, TypeError, RecursionError):
        return None
    has_own_code = any(thing is not function for thing in packer.own)
    is_portable = quantities.is_as_released() and not has_own_code
    return _Job(content.getvalue(), function.__module__, is_portable)


def _may_fork() -> bool:
    """A fork would copy any lock that another thread holds, and nobody would release it."""
    try:
        return sys.platform == "linux" and len(os.listdir("/proc/self/task")) == 1
    except OSError:
        return False


def _available(job: _Job) -> "_Worker | None":
    """Return a worker that can do the job, or None if there is none to be had."""
    if job.is_portable:
        with suppress(IndexError):
            while not (worker := _idle.pop()).is_alive():
                worker.kill()
            return worker
    is_fork = _may_fork()
    if not is_fork and (_cannot_start.is_set() or not job.is_portable):
        return None
    try:
        return _Worker(job.module, is_fork)
    except OSError as error:
        _cannot_start.set()  # or each job would wait for it again
        warnings.warn(
            f"rca54sym could not start its second process: {error}. It goes on without one, so "
            "a formula may overrun its limits on time and memory.",
            RuntimeWarning,
            stacklevel=1,
        )
        return None


class _Worker:
    """Our end of a worker: the process, a pipe for jobs and a pipe for messages.

    What the worker prints goes to the file `log`, which cannot fill up as a pipe does. Nothing is
    read from the `lifeline`. On Linux, the worker ends when we let go of it.
    """

    jobs: IO[bytes]
    messages: IO[bytes]

    def __init__(self, module: str, is_fork: bool) -> None:
        self.process: subprocess.Popen[bytes] | None = None
        self.status: int | None = None  # as `Popen.returncode`
        self.silent = threading.Event()  # no thread uses the pipes; `join` errs after Ctrl-C
        self.thread_id: int | None = None
        self.log = _new_log()
        ours, theirs = os.pipe()
        self.lifeline = os.fdopen(ours, "rb")
        try:
            (self._fork if is_fork else self._spawn)(module, theirs)
        except BaseException:
            self.log.close()
            self.lifeline.close()
            raise
        finally:
            os.close(theirs)
        try:
            self._await_start()
        except BaseException:
            self.kill()
            raise

    def _fork(self, module: str, lifeline: int) -> None:
        jobs, messages = os.pipe(), os.pipe()
        self.jobs, self.messages = os.fdopen(jobs[1], "wb"), os.fdopen(messages[0], "rb")
        try:
            self.pid = os.fork()
            if not self.pid:
                _serve(module, [jobs[0], messages[1], self.log.fileno(), lifeline])
        finally:
            os.close(jobs[0])
            os.close(messages[1])

    def _spawn(self, module: str, lifeline: int) -> None:
        if not sys.executable or getattr(sys, "frozen", False):
            raise OSError("there is no interpreter to start")
        # The number stays the same in the worker, so it must not be that of a standard stream.
        passed = [fcntl.fcntl(lifeline, fcntl.F_DUPFD, 3)] if sys.platform == "linux" else []
        arguments = [__name__, module, ",".join(map(str, passed)), *map(str, sys.path)]
        try:
            self.process = subprocess.Popen(
                [sys.executable, "-c", _START, *arguments],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=self.log,
                pass_fds=passed,
            )
        finally:
            for descriptor in passed:
                os.close(descriptor)
        assert self.process.stdin and self.process.stdout
        self.pid = self.process.pid
        self.jobs, self.messages = self.process.stdin, self.process.stdout

    def _await_start(self) -> None:
        """A new interpreter may print anything before our code runs, so skip to `_READY`."""
        ready = threading.Event()

        def listen() -> None:
            if any(line.endswith(_READY) for line in self.messages):
                ready.set()

        if not self._ends_within(limits.START_SECONDS, listen):
            raise OSError(f"it was not ready within {limits.START_SECONDS:g} s")
        if not ready.is_set():
            raise OSError(f"it {self._fate()}")

    def answer(self, job: _Job, seconds: float) -> list[_Message]:
        """Hand over a job. Return its provisional results, and last its result or its error."""
        received: list[_Message] = []

        def talk() -> None:
            _send(self.jobs, (job.content, seconds))
            while not received or received[-1].kind == "provisional":
                received.append(pickle.load(self.messages))

        with suppress(OSError):
            self.log.seek(0)
            self.log.truncate()
        is_late = not self._ends_within(seconds + _GRACE, talk)
        if is_late:
            self._stop()
        if received and received[-1].kind != "provisional":
            last = received.pop()
            return [*received, last._replace(spent=last.spent or is_late)]
        error = _time_up(seconds) if is_late else self._cause_of_death()
        return [*received, _Message("error", pickle.dumps(error), spent=True)]

    def _ends_within(self, seconds: float, talk: Callable[[], None]) -> bool:
        """Use the pipes in a thread, since not every system can read one with a time limit."""

        def until_they_break() -> None:
            try:
                with suppress(EOFError, OSError, pickle.UnpicklingError):
                    talk()
            finally:
                self.silent.set()

        deadline = time.monotonic() + seconds
        thread = threading.Thread(target=until_they_break, daemon=True)
        self.silent.clear()
        thread.start()
        self.thread_id = thread.native_id
        while not self.silent.wait(0.05):  # on Windows, Ctrl-C is noticed only between two waits
            if time.monotonic() > deadline:
                return False
        self._await_silence()
        return True

    def _await_silence(self) -> None:
        """Linux counts our thread a moment past its end, and that would rule out the next fork."""
        deadline = time.monotonic() + _GRACE
        self.silent.wait(_GRACE)
        while os.path.exists(f"/proc/self/task/{self.thread_id}") and time.monotonic() < deadline:
            time.sleep(0)
        self.thread_id = None

    def _cause_of_death(self) -> OutOfMemory | Crash:
        fate = self._fate()
        if any(words in self._last_words() for words in _NO_MEMORY):
            return _out_of_memory()
        return Crash(
            f"the process that did the work {fate}. "
            "Unless it was stopped from outside, this is a fault in rca54sym; please report it."
        )

    def _fate(self) -> str:
        """Say how a worker ended that has closed its pipe."""
        deadline = time.monotonic() + _GRACE
        while self.is_alive() and time.monotonic() < deadline:
            time.sleep(0.01)
        status = self.status
        self._stop()
        if status is None:
            fate = "stopped answering"
        elif status < 0:
            fate = f"was ended by signal {-status} ({signal.strsignal(-status)})"
        else:
            fate = f"ended with status {status}"
        lines = self._last_words().strip().splitlines()
        return f"{fate}, after it printed {lines[-1].strip()!r}" if lines else fate

    def _last_words(self) -> str:
        self.log.seek(max(0, self.log.seek(0, os.SEEK_END) - _LAST_WORDS))
        return self.log.read(_LAST_WORDS).decode(errors="replace")

    def is_alive(self) -> bool:
        """Whether the process runs. If it has ended, note its `status`."""
        if self.process:
            self.status = self.process.poll()
        elif self.status is None:
            try:
                pid, status = os.waitpid(self.pid, os.WNOHANG)
            except ChildProcessError:  # the program has the system reap its children
                return False
            self.status = os.waitstatus_to_exitcode(status) if pid else None
        return self.status is None

    def _stop(self) -> None:
        """End the process, and with it the thread that waits for it."""
        if self.process:
            self.process.kill()
            self.process.wait()
        elif self.is_alive():
            self.status = -signal.SIGKILL
            with suppress(ChildProcessError, ProcessLookupError):
                os.kill(self.pid, signal.SIGKILL)
                os.waitpid(self.pid, 0)
        self._await_silence()

    def kill(self) -> None:
        """End the process, and close the pipes, unless a child of it keeps our thread in one."""
        self._stop()
        if self.silent.is_set():
            self.close()

    def close(self) -> None:
        for file in (self.jobs, self.messages, self.lifeline, self.log):
            with suppress(OSError):
                file.close()


def _new_log() -> IO[bytes]:
    try:
        return tempfile.TemporaryFile(buffering=0)
    except OSError:  # no folder can be written to
        return open(os.devnull, "r+b", buffering=0)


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
    allowed = "the system gives"
    if sys.platform == "linux":
        allowed = f"the limit of {limits.MEMORY_BYTES / 1e9:g} GB, or than {allowed}"
    return OutOfMemory(
        f"the work needs more memory than {allowed}; "
        "simplify the formula, or give numbers for the parameters"
    )


# What follows runs in the worker.


def main() -> NoReturn:
    """Serve as a worker that was started as a new interpreter."""
    module, lifeline = sys.argv[2:4]
    _serve(module, [0, 1, 2, int(lifeline)] if lifeline else [0, 1, 2])


def _serve(module: str, descriptors: list[int]) -> NoReturn:
    """Answer jobs until the program closes the pipe, or ends.

    The descriptors are those of the jobs, the messages, the log and, on Linux, the lifeline.
    """
    try:
        reading, writing, *_ = _detach(descriptors)
        with open(reading, "rb") as jobs, open(writing, "wb", closefd=False) as messages:
            with suppress(ImportError):
                __import__(module)
            gc.set_threshold(50_000)  # expressions hold no cycles, and the search for them is slow
            messages.write(_READY)
            messages.flush()
            size = _size()
            while True:
                job, seconds = pickle.load(jobs)
                answer = contextvars.Context().run(_answer, job, seconds, messages)
                grown = _size() - size > limits.MEMORY_BYTES / 4
                _send(messages, answer._replace(spent=answer.spent or grown))
    except BaseException as error:
        os.write(2, f"\n{error!r}\n".encode(errors="replace"))
    finally:
        os._exit(1)


def _detach(descriptors: list[int]) -> list[int]:
    """Let go of the program's files, output, signal handlers and count of dummy symbols.

    Return the descriptors under numbers that nothing prints to.
    """
    gc.freeze()  # its objects are not ours to finalise, and untouched pages need no copy
    sympy.Dummy._base_dummy_index += os.getpid() * 10**9  # or both would make the same dummies
    faulthandler.disable()
    signal.set_wakeup_fd(-1)
    for number in signal.valid_signals():
        if callable(signal.getsignal(number)):
            signal.signal(number, signal.SIG_DFL)
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    kept = list(map(_past_the_standard, descriptors))
    log, nothing = kept[2], _past_the_standard(os.open(os.devnull, os.O_RDWR))
    for standard, source in enumerate([nothing, log, log]):
        os.dup2(source, standard)
    sys.stdout = sys.stderr = open(nothing, "w", errors="replace", closefd=False)  # noqa: SIM115
    if sys.platform == "linux":
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        with suppress(OSError):
            for inherited in set(map(int, os.listdir("/proc/self/fd"))) - {0, 1, 2, nothing, *kept}:
                os.dup2(nothing, inherited)
        lifeline = kept[3]  # SIGIO, which ends a process, comes when the pipe is closed
        fcntl.fcntl(lifeline, fcntl.F_SETOWN, os.getpid())
        fcntl.fcntl(lifeline, fcntl.F_SETFL, os.O_ASYNC)
    return kept


def _past_the_standard(descriptor: int) -> int:
    while descriptor <= 2:
        descriptor = os.dup(descriptor)
    return descriptor


def _answer(job: bytes, seconds: float, messages: IO[bytes]) -> _Message:
    _local.set(True)
    _listener.set(lambda result: _send(messages, _Message("provisional", pickle.dumps(result))))
    try:
        _, function, arguments, settings = pickle.loads(job)
        vars(limits).update(settings)
        with _bounded(seconds), limits.time_limit(seconds):
            return _Message("result", pickle.dumps(function(*arguments)))
    except MemoryError:
        return _Message("error", pickle.dumps(_out_of_memory()), spent=True)
    except Exception as error:
        if not isinstance(error, ValueError) and sys.version_info >= (3, 11):
            error.add_note(f"In the worker:\n{traceback.format_exc()}")
        return _Message("error", _pickled_error(error))


def _pickled_error(error: Exception) -> bytes:
    """Not every exception survives pickling. Of such a one, the words are sent."""
    try:
        pickle.loads(content := pickle.dumps(error))
    except Exception:
        return pickle.dumps(Crash(fault_in_words(error)))
    return content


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
