"""Single quotes, for the shell that does not know them.

cmd.exe passes 'C(2m) = 0' on as three arguments, quotes and all. A prime follows a name, as in
W', so a ' at the start of an argument can only open a quotation.
"""

import os
import re
from collections.abc import Sequence

ADVICE = (
    "your shell passed single quotes on, as cmd.exe does. Between them it drops each ^ and takes "
    "< > | & for itself, so use double quotes"
)
_OPTION = re.compile(r"--[a-z][a-z-]*(=.*)?|-o|-h")


def unquoted(arguments: Sequence[str]) -> tuple[list[str], list[str]]:
    """Return the arguments as a shell with single quotes would pass them, and the quotations.

    >>> unquoted(["check", "'W'", "=", "W''", "--pl='1/3'"])
    (['check', "W' = W'", '--pl', '1/3'], ["'W' = W''", "'1/3'"])
    """
    words: list[str] = []
    for argument in arguments:
        joined = re.fullmatch(r"(--[a-z-]+)=('.*)", argument)
        words += joined.groups() if joined else [argument]
    passed, quotations = [], []
    while words:
        if not words[0].startswith("'") or os.path.exists(words[0]):
            passed.append(words.pop(0))
            continue
        length = _length_of_quotation(words)
        text = " ".join(words[:length])
        quotations.append(text)
        passed.append(text[1:-1] if len(text) > 1 and text.endswith("'") else text)
        del words[:length]
    return passed, quotations


def _length_of_quotation(words: list[str]) -> int:
    """It ends at the last ' before the next option or quotation. The earlier ones are primes."""
    length = 1
    for count, word in enumerate(words[1:], 2):
        if _OPTION.fullmatch(word) or (word.startswith("'") and word != "'"):
            break
        if word.endswith("'"):
            length = count
    return length
