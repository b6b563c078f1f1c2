"""Cutting a formula into the tokens of `grammar.lark`. Every character is used, or is an error."""

import re
from typing import NoReturn

from lark import Token

from rca54sym import limits
from rca54sym.errors import LimitError
from rca54sym.language.dialect import Dialect
from rca54sym.language.lexing.spelling import respell

_NUMBER = re.compile(r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:(?:[eE]|\*\^)[-+]?[0-9]+)?")
_WORD = re.compile(r"\\?[A-Za-z]+")
_IDENTIFIER = re.compile(r"\\?[A-Za-z][A-Za-z0-9]*")
_SUBSCRIPT = re.compile(r"\s*_\s*(?:\{([^{}]*)\}|([A-Za-z0-9]\w*))", re.ASCII)
_ENVIRONMENT = re.compile(r"\\(begin|end)\s*\{(cases|dcases|aligned|split|align\*?|equation\*?)\}")
_SYMBOL = re.compile(r"\*\*|[<>=!]=|\\[{}]|\\[A-Za-z]+|.", re.DOTALL)
_WRAPPING = re.compile(r"\s*(?:\$\$?|\\[\[(])")

_TOKENS = {
    **{sign: ("SIGN", sign) for sign in "+-"},
    **dict.fromkeys(("*", r"\cdot", r"\times", r"\ast"), ("TIMES", "*")),
    **dict.fromkeys(("/", r"\div"), ("SLASH", "/")),
    **dict.fromkeys(("^", "**"), ("CARET", "^")),
    **dict.fromkeys(("=", "=="), ("RELATION", "==")),
    **dict.fromkeys(("<=", r"\le", r"\leq", r"\leqslant"), ("RELATION", "<=")),
    **dict.fromkeys((">=", r"\ge", r"\geq", r"\geqslant"), ("RELATION", ">=")),
    **dict.fromkeys(("<", r"\lt"), ("RELATION", "<")),
    **dict.fromkeys((">", r"\gt"), ("RELATION", ">")),
    **dict.fromkeys(("!=", r"\ne", r"\neq"), ("RELATION", "!=")),
    **dict.fromkeys((",", ";"), ("_COMMA", ",")),
    **dict.fromkeys(("for", "if", r"\forall"), ("_FOR", "for")),
    **dict.fromkeys(("and", r"\wedge", r"\land"), ("_AND", "and")),
    **dict.fromkeys(("or", r"\vee", r"\lor"), ("_OR", "or")),
    r"\pm": ("SIGN", "±"),
    r"\mp": ("SIGN", "∓"),
    "where": ("_WHERE", "where"),
    r"\sum": ("SUM", "sum"),
    r"\equiv": ("_EQUIV", "equiv"),
    r"\pmod": ("_PMOD", "pmod"),
    "otherwise": ("NAME", "True"),
}
_BRACKETS = {
    "(": ")",
    "[": "]",
    "{": "}",
    r"\{": r"\}",
    r"\lvert": r"\rvert",
    r"\lfloor": r"\rfloor",
}
_BRACKET_FUNCTIONS = {"|": "abs", r"\lvert": "abs", r"\lfloor": "floor"}
_ALIASES = {
    "pl": "p_l",
    "pr": "p_r",
    "Lambda2": "Lambda_2",
    "Lambda3": "Lambda_3",
    "I": "i",
    "Pi": "pi",
    "ln": "log",
    "arccos": "acos",
    "ArcCos": "acos",
    "ComplexRootOf": "CRootOf",
    **{
        name: name.lower()
        for name in ("Sqrt", "Exp", "Log", "Cos", "Sin", "Abs", "Max", "Mod", "Floor")
    },
}
_JOINED = re.compile(
    r"(?:[mnt]{1,2})?(?:p[lr]){0,2}(?:p|C|corr)?|[mnt]?(?:xi|omega|lambda|rho){1,2}"
)
_PIECE = re.compile(r"corr|omega|lambda|rho|xi|p[lr]|.")
_ENDS_VALUE = ("NUMBER", "NAME", "_CLOSE", "_END")
_STARTS_VALUE = ("NUMBER", "NAME", "FUNCTION", "FRAC", "ROOT", "OPEN", "CASES", "SUM")


def tokenize(text: str, dialect: Dialect) -> list[Token]:
    """Return the tokens of `text`, each with its place in it."""
    limits.require(
        len(text), limits.FORMULA_CHARACTERS, "The length of the formula", "Split it up."
    )
    return _Lexer(text, dialect).run()


class _Lexer:
    def __init__(self, source: str, dialect: Dialect) -> None:
        self.source, self.dialect = source, dialect
        text, self.origins = respell(source)
        wrapping = _WRAPPING.match(text)
        self.at = self.start = wrapping.end() if wrapping else 0
        self.text = _strip_ending(text)
        self.tokens: list[Token] = []
        self.open: list[
            tuple[str, int]
        ] = []  # the closing bracket that is due, and where it was opened
        self.arguments: list[int] = []  # for each argument that a command still awaits, its depth
        self.aligned = (
            0  # alignments open within the innermost cases: their & and line breaks are only layout
        )
        self.outside: list[int] = []
        self.gap = False  # whether a line break or \quad came after the last token

    def fail(self, reason: str, at: int | None = None) -> NoReturn:
        raise self.dialect.error(
            reason, self.source, self.origins[self.start if at is None else at], self.tokens
        )

    def last(self, back: int = 1) -> str:
        return str(self.tokens[-back].type) if len(self.tokens) >= back else ""

    def emit(self, kind: str, value: str) -> None:
        if self.gap and self.last() in _ENDS_VALUE and kind in _STARTS_VALUE:
            self.fail(
                "a new formula seems to start here. Give one at a time, or join them with an operator."
            )
        if kind in ("_AMPERSAND", "_ROW", "_END", "_FOR", "_WHERE") and self.last() == "_COMMA":
            self.tokens.pop()
        if kind == "_END" and self.last() == "_ROW":
            self.tokens.pop()
        if not (kind == "_FOR" and self.last() in ("_AMPERSAND", "_FOR")):
            self.tokens.append(Token(kind, value, self.origins[self.start]))
        self.gap = False

    def take(self, pattern: re.Pattern[str]) -> re.Match[str] | None:
        match = pattern.match(self.text, self.at)
        if match:
            self.at = match.end()
        return match

    def run(self) -> list[Token]:
        while self.at < len(self.text):
            self.start = self.at
            if self.text[self.at].isspace():
                self.at += 1
            elif self.arguments and self.arguments[-1] == len(self.open):
                self.argument()
            else:
                self.token()
        if self.open:
            self.fail(f"this is never closed. Add the missing {self.open[-1][0]}", self.open[-1][1])
        return self.tokens

    def token(self) -> None:
        if match := self.take(_NUMBER):
            return self.number(match[0])
        if match := self.take(_ENVIRONMENT):
            return self.environment(match[1], match[2])
        if other := re.compile(r"\\begin\s*\{(\w{1,30})").match(self.text, self.at):
            self.fail(f"a {other[1]} cannot be read. Only scalar formulas and cases can.")
        word = (_IDENTIFIER if self.dialect.names is None else _WORD).match(self.text, self.at)
        if word and word[0].isalpha() and word[0] in _TOKENS:
            self.at = word.end()
            return self.emit(*_TOKENS[word[0]])
        symbol = _SYMBOL.match(self.text, self.at)
        assert symbol
        self.at = symbol.end()
        if self.operator(symbol[0]) or self.layout(symbol[0]):
            return None
        if not word:
            self.fail(
                f"cannot read {symbol[0]!r} here. Remove it, or see the docs for what a formula may hold."
            )
        self.at = word.end()
        return self.word(word[0].lstrip("\\"))

    def argument(self) -> None:
        """Read an argument of \\frac or \\sqrt: a group, or else one character or command, as TeX does."""
        self.arguments.pop()
        if self.text[self.at] in "{(":
            return self.token()
        single = re.compile(r"\\[A-Za-z]+|[A-Za-z0-9]").match(self.text, self.at)
        if not single:
            self.fail("an argument is missing here. Write it in braces.")
        self.at = single.end()
        self.emit("OPEN", "{")
        self.emit("NUMBER" if single[0].isdigit() else "NAME", _canonical(single[0].lstrip("\\")))
        self.emit("_CLOSE", "}")
        more = self.arguments and self.arguments[-1] == len(self.open)
        if not more and re.match(r"[0-9_]|\.[0-9]", self.text[self.at : self.at + 2]):
            self.fail(
                "this has two readings, since TeX takes one character as an argument. Add braces."
            )
        return None

    def number(self, digits: str) -> None:
        if digits.endswith(".") and self.open and self.open[-1][0] == r"\end{cases}":
            digits = digits[:-1]
        if self.last() == "NUMBER" and self.last(2) != "CARET":
            self.fail("two numbers stand side by side. Join their digits, or put * between them.")
        if (
            self.last() in ("NAME", "NUMBER")
            and self.text[self.start - 1].isalnum()
            and self.glued()
        ):
            self.fail("a number follows a name here. Write * for a product or ^ for a power.")
        if self.last() == "CARET" or (self.last() == "SIGN" and self.last(2) == "CARET"):
            if re.match(r"[mnt](?![A-Za-z_])", self.text[self.at : self.at + 2]):
                self.fail("this exponent has two readings. Put it in brackets: x^(2m), or (x^2)m.")
            if self.dialect.manuscript and len(digits) > 1:
                self.fail("TeX raises only the first digit of this exponent. Add braces.")
        self.emit("NUMBER", digits)

    def glued(self) -> bool:
        """Whether the name before a number is a bare one, and not a LaTeX exponent as in 2^m3^n."""
        return self.last(2) != "CARET" or self.last() == "NUMBER"

    def environment(self, which: str, name: str) -> None:
        if name.endswith("cases"):
            if which == "begin":
                self.opening(r"\end{cases}", "CASES")
                self.outside.append(self.aligned)
                self.aligned = 0
            else:
                self.closing(r"\end{cases}", "_END")
                self.aligned = self.outside.pop()
        else:
            self.aligned += 1 if which == "begin" else -1

    def opening(self, closer: str, kind: str = "OPEN") -> None:
        self.open.append((closer, self.start))
        if len(self.open) > limits.NESTING:
            raise LimitError(
                f"The depth of brackets is past the limit of {limits.NESTING}. Flatten the formula."
            )
        self.emit(kind, self.text[self.start : self.at])

    def closing(self, closer: str, kind: str = "_CLOSE") -> None:
        if not self.open or self.open.pop()[0] != closer:
            self.fail(
                f"this {closer} has no matching opening bracket. Check the brackets before it."
            )
        self.emit(kind, closer)

    def operator(self, symbol: str) -> bool:
        if symbol == "|" and self.open and self.open[-1][0] == "|" and self.last() in _ENDS_VALUE:
            self.closing(symbol)
        elif symbol in _BRACKETS or symbol == "|":
            if symbol in _BRACKET_FUNCTIONS:
                self.emit("FUNCTION", _BRACKET_FUNCTIONS[symbol])
            self.opening(_BRACKETS.get(symbol, symbol))
        elif symbol in _BRACKETS.values():
            self.closing(symbol)
        elif symbol in (r"\frac", r"\dfrac", r"\tfrac"):
            self.emit("FRAC", symbol)
            self.arguments += [len(self.open)] * 2
        elif symbol == r"\sqrt" and self.text[self.at :].lstrip().startswith("["):
            self.emit("ROOT", symbol)
        elif symbol in (r"\sqrt", "√"):
            self.radical(symbol)
        elif symbol in _TOKENS:
            self.emit(*_TOKENS[symbol])
        else:
            return False
        if symbol == r"\sum" and not self.take(re.compile(r"\s*_(?=\s*\{[^=]*x[^=]*=\s*0\s*\})")):
            self.fail("a sum over an index cannot be read. Write its terms out.")
        return True

    def radical(self, symbol: str) -> None:
        self.emit("FUNCTION", "sqrt")
        if symbol == "√" and (match := self.take(_NUMBER)):
            if self.text[self.at : self.at + 1].isalpha():
                self.fail("this root has two readings. Put what is under it in brackets.")
            for kind, value in (("OPEN", "("), ("NUMBER", match[0]), ("_CLOSE", ")")):
                self.emit(kind, value)
        else:
            self.arguments.append(len(self.open))

    def layout(self, symbol: str) -> bool:
        in_cases = bool(self.open) and self.open[-1][0] == r"\end{cases}" and not self.aligned
        if in_cases and symbol in ("&", r"\cr"):
            self.emit("_AMPERSAND" if symbol == "&" else "_ROW", symbol)
        elif in_cases and symbol == ".":
            self.emit("_COMMA", symbol)
        elif symbol in ("&", r"\cr", r"\quad", r"\qquad"):
            self.gap = True
        else:
            return False
        return True

    def word(self, letters: str) -> None:
        if letters in ("even", "odd") and (self.outside or self.dialect.names is not None):
            self.parity(letters)
            return
        if self.dialect.names is not None:
            if letters == "all" and self.last() == "_FOR":
                return
            numbered = letters + self.text[self.at : self.at + 1]
            if numbered in _ALIASES:
                letters, self.at = numbered, min(self.at + 1, len(self.text))
            if not self.known(_canonical(letters)) and _JOINED.fullmatch(letters):
                *factors, letters = _PIECE.findall(letters)
                if factors and self.last() == "CARET" and not self.dialect.manuscript:
                    self.fail("this exponent has two readings. Put it in brackets.")
                for factor in factors:
                    self.emit("NAME", _canonical(factor))
        name = _canonical(letters + self.subscript(letters))
        called = self.dialect.names is not None or self.text[self.at :].lstrip().startswith(
            ("(", "[", "{")
        )
        self.emit("FUNCTION" if name in self.dialect.functions and called else "NAME", name)

    def known(self, name: str) -> bool:
        return name in self.dialect.functions or name in (self.dialect.names or ())

    def parity(self, which: str) -> None:
        for kind, value in zip(
            ("_EQUIV", "NUMBER", "_PMOD", "OPEN", "NUMBER", "_CLOSE"),
            (which, str(int(which == "odd")), *"_(2)"),
        ):
            self.emit(kind, value)

    def subscript(self, base: str) -> str:
        match = self.take(_SUBSCRIPT)
        if not match:
            return ""
        if match[1] is not None:
            return "_" + "".join(match[1].split())
        script = match[2]
        if self.dialect.names is not None and not self.known(f"{base}_{script}"):
            digits = re.match(r"[0-9]+", script)
            if base == "q" and digits:
                script = digits[0]
            elif base in ("p", "t", "Lambda"):
                script = script[0]
            self.at = match.start(2) + len(script)
        return "_" + script


def _canonical(name: str) -> str:
    return _ALIASES.get(name, name)


def _strip_ending(text: str) -> str:
    """Drop closing math delimiters and the punctuation of the sentence around the formula."""
    end = len(text)
    while end and (
        text[end - 1] in ".,;$" or text[end - 1].isspace() or text.endswith((r"\]", r"\)"), 0, end)
    ):
        end -= 2 if text[end - 1] in "])" else 1
    return text if text[end:].count(".") > 1 else text[:end]
