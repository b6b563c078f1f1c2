"""Standard output and standard error, which may be closed, full, or unable to show a letter."""

import codecs
import io
import os
import sys
import unicodedata
from contextlib import suppress

_ASCII = {"±": "+-", "∓": "-+", "−": "-", "≤": "<=", "≥": ">="}


def prepare() -> None:
    """Make both streams exist. Printing to a closed output then fails, as it does to a full one."""
    if sys.stdout is None:
        sys.stdout = os.fdopen(os.open(os.devnull, os.O_RDONLY), "w", closefd=False)
    if sys.stderr is None:
        sys.stderr = os.fdopen(os.open(os.devnull, os.O_WRONLY), "w", closefd=False)
    codecs.register_error("rca54sym", _in_ascii)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="rca54sym")


def tell(message: str) -> None:
    """Print a message on standard error, if that can be done."""
    with suppress(OSError):
        print(f"rca54sym: {message}", file=sys.stderr)


def drop_what_is_stuck() -> None:
    """Python would try to write it again as it exits, and then change the status."""
    for stream in (sys.stdout, sys.stderr):
        try:
            stream.flush()
        except OSError:
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def _in_ascii(error: UnicodeError) -> tuple[str, int]:
    """Spell out what the terminal cannot show."""
    assert isinstance(error, UnicodeEncodeError)
    char = error.object[error.start]
    name = unicodedata.name(char, f"U+{ord(char):04X}").lower().replace("lamda", "lambda")
    return _ASCII.get(
        char, name.split()[-1] if name.startswith("greek") else f"<{name}>"
    ), error.start + 1
