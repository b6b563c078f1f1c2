"""Every limit on size and time, and the clock for the latter. `docs/reference.md` lists them."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from rca54sym.errors import LimitError, TimeUp

# Answers
ANSWER_BITS = 400_000_000
ANSWER_TERMS = 200_000
POWER_BITS = 3_000_000
DISCRIMINANT_BITS = 12_000
WORDS = 500_000
LISTED_LETTERS = 10_000
WORD_LETTERS = 10_000_000
WAITING_LETTERS = 100
SYMBOLIC_GAPS = 5
CUMULANT_TIMES = 12
ORDER = 100
SUM_ORDER = 200
SUM_TERMS = 1000
SUM_INDICES = 5
DIGITS = 200_000
ADDED_TERMS = 1_000_000
EXTRA_BITS = 2**16
MINIMAL_DEGREE = 400
ANGLE_BITS = 4096
MATRIX_SITES = 12
SOLVED_SITES = 10
SOLVED_SITES_IN_SYMBOLS = 6
DISTANCE = 40

# Space and time
WORK_BITS = 2_000_000_000
CLOSED_DISTANCE = 200
CLOSED_DISTANCE_IN_SYMBOLS = 40
POINTS = 12
CUMULANT_POINTS = 8
PLACEMENTS = 500_000
DOIT_TERMS = 20_000
SUMMED_COINS = 400
SIMULATED_BITS = 500_000_000
PROFILE_BITS = 2_000_000_000_000
SAW_ROWS = 300
SAW_ROWS_IN_SYMBOLS = 60
WHOLE_TIME = 36
WHOLE_TIME_IN_SYMBOLS = 12

# Formulas and files
FORMULA_CHARACTERS = 100_000
NESTING = 60
NUMBER_DIGITS = 100_000
DEGREE = 500
PRODUCT_TERMS = 1_000_000
FIELD_DEGREE = 32
JOINT_DEGREE = 16
RADICAND_BITS = 4000
ROOT_ORDER = 1000
DEFINITIONS = 1000
SUM_DEPTH = 3
MATRIX_ROWS = 150
SYMBOLIC_ROWS = 32
FORMULA_BITS = 10
REPEATS = 3
CASES = 2000
CELL_DEGREE = 24
TAIL_TERMS = 100_000
TEX_GROUPS = 255
MACRO_DEPTH = 50
MACRO_TOKENS = 100_000
MANUSCRIPT_TOKENS = 3_000_000
MANUSCRIPT_FILES = 1000
FILE_BYTES = 5_000_000
SECONDS = 10.0
VALUE_SECONDS = 60.0
START_SECONDS = 60.0
MEMORY_BYTES = 2_000_000_000

# Derivation
STATE_DIMENSION = 150
GAS_DIMENSION = 300
GAS_TERMS = 10_000
MAX_DIMENSION = 128
SEARCH_LETTERS = 80
INFLUENCE_RANK = 300

_deadline: ContextVar[tuple[float, float] | None] = ContextVar("deadline", default=None)


@contextmanager
def time_limit(seconds: float) -> Iterator[None]:
    """Make `tick` raise once `seconds` have passed."""
    token = _deadline.set((time.monotonic() + seconds, seconds))
    try:
        yield
    finally:
        _deadline.reset(token)


@contextmanager
def share_of_time(share: float) -> Iterator[None]:
    """Make `tick` raise early, once this share of the time that is left has passed."""
    deadline, now = _deadline.get(), time.monotonic()
    token = _deadline.set(deadline and (now + share * (deadline[0] - now), deadline[1]))
    try:
        yield
    finally:
        _deadline.reset(token)


def tick() -> None:
    """Raise `TimeUp` if the enclosing `time_limit` has run out."""
    deadline = _deadline.get()
    if deadline and time.monotonic() > deadline[0]:
        raise TimeUp(f"not decided within {deadline[1]:g} s; allow more with --timeout or timeout=")


def require(size: float, limit: int, what: str, remedy: str) -> None:
    """Refuse a request whose `size` is past `limit`."""
    if size > limit:
        raise LimitError(f"{what} is past the limit of {limit:,}. {remedy}")
