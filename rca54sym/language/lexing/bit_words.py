r"""Reading the subscript of q or p: a word of bits, in which a letter may be repeated.

The letters are emitted as a list. A repeat is a power, so 1 0^t 1 becomes (1, 0^{t}, 1). Round
brackets hold a list of letters, and braces one bit that is given by a formula.
"""

import re

from rca54sym.language.lexing.scanner import Scanner

_DOTS = r"\\[lc]?dots[bc]?|\.\.\."
_BRACED_RUN = re.compile(
    rf"\\(?:under|over)brace\s*\{{\s*(\{{)?\s*([01])(?:\2|[\s,])*(?:{_DOTS})(?:\2|[\s,])*"
    r"(?(1)\}\s*)\}\s*[_^]"
)
_BIT = re.compile(r"([sb])\s*_\s*(?:\{\s*([0-9]+)\s*\}|([0-9])(?![0-9]))")
_FORMULA = re.compile(r"[({](?:[^(){}]|\{[0-9]+\})*[-+*]")
_CLOSERS = {"(": ")", "{": "}"}


def starts_word(scanner: Scanner, name: str) -> bool:
    """Return whether the subscript that follows is a word. That of q_{0110} is part of a name."""
    if name == "q":
        return bool(scanner.peek(r"\s*_\s*\{(?![0-9\s]*\})"))
    return bool(scanner.peek(r"\s*_\s*(?:[0-9]|\{\s*(?:[0-9({]|[sb]\s*_|\\?chi|\\[a-z]+brace))"))


def read_word(scanner: Scanner, name: str) -> None:
    """Read the subscript of q, p or p′."""
    scanner.emit("WORD", name)
    scanner.take(r"\s*_\s*")
    if digits := scanner.take(r"[0-9]+"):
        scanner.emit_group("NUMBER", *digits[0])
    else:
        _read_letters(scanner)


def _read_letters(scanner: Scanner) -> None:
    """Read a bracket full of letters."""
    scanner.start, scanner.at = scanner.at, scanner.at + 1
    closer = _CLOSERS[scanner.text[scanner.start]]
    scanner.opening(closer, value="(")
    while scanner.advance() and not scanner.take(re.escape(closer)):
        if scanner.last() != "OPEN":
            scanner.emit("_COMMA", ",")
        _read_letter(scanner)
        if scanner.take(r"\s*\^"):
            _read_count(scanner)
        scanner.take(r"\s*,")
    scanner.closing(closer)


def _read_letter(scanner: Scanner) -> None:
    if digit := scanner.take(r"[0-9]"):
        scanner.emit("NUMBER", digit[0])
    elif run := scanner.take(_BRACED_RUN):
        scanner.emit("NUMBER", run[2])
        _read_count(scanner)
    elif bit := scanner.take(_BIT):
        scanner.emit("NAME", f"{bit[1]}_{bit[2] or bit[3]}")
    elif scanner.take(r"\\?chi(?=\s*\()"):
        scanner.emit("FUNCTION", "chi")
        scanner.argument()
    elif scanner.peek(_FORMULA):
        scanner.emit("OPEN", "{")
        scanner.argument()
        scanner.emit("_CLOSE", "}")
    elif scanner.peek(r"[({]"):
        _read_letters(scanner)
    elif scanner.peek(_DOTS):
        scanner.fail("cannot read dots in a word. Write all its letters, or a repeat such as 0^t.")
    elif letter := scanner.take(r"[A-Za-z](?![A-Za-z]|\s*_)"):
        scanner.emit("NAME", letter[0])
    else:
        scanner.fail("cannot read this letter. A word holds 0, 1, bits such as s_1, and repeats.")


def _read_count(scanner: Scanner) -> None:
    scanner.emit("CARET", "^")
    scanner.argument(last=bool(scanner.peek(r"\s*[0-9]")))
