r"""A manuscript's own simple macros: \newcommand, \renewcommand, \providecommand and \def."""

import re
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from rca54sym import limits
from rca54sym.errors import FormulaError, LimitError

_DEFINITION = re.compile(
    r"\\(?:(?:re)?new|provide)command\*?\s*(?:\{\s*(\\[A-Za-z@]+)\s*\}|(\\[A-Za-z@]+))\s*"
    r"(?:\[(\d)\]\s*(?:\[([^\]]{0,200})\]\s*)?)?(?=\{)"
    r"|\\[ge]?def\s*(\\[A-Za-z@]+)\s*((?:#\d\s*){0,9})(?=\{)"
)
_COMMAND = re.compile(r"\\(?:[A-Za-z]+|.)", re.DOTALL)
_BRACE = re.compile(r"\\.|[{}]", re.DOTALL)
_ARGUMENT = re.compile(r"\s*(\\[A-Za-z]+|\\.|.)", re.DOTALL)
_OPTION = re.compile(r"\s*\[([^\]]*)\]")


class Macro(NamedTuple):
    name: str
    arguments: int
    default: str | None
    body: str
    start: int
    end: int


def group_end(text: str, start: int) -> int | None:
    """Return the place just after the brace that closes the one at `start`."""
    depth = 0
    for match in _BRACE.finditer(text, start):
        depth += {"{": 1, "}": -1}.get(match[0], 0)
        if not depth:
            return match.end()
    return None


def definitions(text: str) -> Iterator[Macro]:
    """Yield the definitions in order."""
    at = 0
    while (match := _DEFINITION.search(text, at)) and (end := group_end(text, match.end())):
        count = int(match[3] or 0) or (match[6] or "").count("#")
        yield Macro(
            match[1] or match[2] or match[5],
            count,
            match[4],
            text[match.end() + 1 : end - 1],
            match.start(),
            end,
        )
        at = end


def expand(text: str, macros: Mapping[str, Macro]) -> str:
    """Replace macros by their bodies, one level at a time."""
    for _ in range(limits.MACRO_DEPTH + 1):
        pieces, at, length = [], 0, 0
        for match in _COMMAND.finditer(text):
            if match[0] in macros and match.start() >= at:
                body, end = _applied(macros[match[0]], text, match.end())
                pieces += [text[at : match.start()], " ", body, " " if body[-1:].isalpha() else ""]
                at, length = end, length + len(body) + 1
                limits.require(
                    length,
                    limits.FORMULA_CHARACTERS,
                    "The length of the expanded macros",
                    "Look for a macro that uses itself.",
                )
        if not pieces:
            return text
        text = "".join(pieces) + text[at:]
    raise LimitError(
        f"The depth of macros within macros is past the limit of {limits.MACRO_DEPTH}. Look for one that uses itself."
    )


def _applied(macro: Macro, text: str, at: int) -> tuple[str, int]:
    values = []
    if macro.default is not None:
        option = _OPTION.match(text, at)
        values, at = [option[1] if option else macro.default], option.end() if option else at
    while len(values) < macro.arguments:
        token = _ARGUMENT.match(text, at)
        end = token and (group_end(text, token.start(1)) if token[1] == "{" else token.end())
        if not token or not end:
            raise FormulaError(f"the macro {macro.name} lacks an argument.")
        values.append(text[token.end() : end - 1] if token[1] == "{" else token[1])
        at = end
    longest = max(map(len, values), default=0) * macro.body.count("#")
    limits.require(
        longest,
        10 * limits.FORMULA_CHARACTERS,
        "The length of the expanded macros",
        "Look for a macro that uses itself.",
    )
    return re.sub(r"#([1-9])", lambda m: (values + [""] * 9)[int(m[1]) - 1] + " ", macro.body), at
