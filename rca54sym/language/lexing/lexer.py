"""Cutting a formula into the tokens of `grammar.lark`. Every character is used, or is an error."""

import re
import unicodedata

from lark import Token

from rca54sym.language import notation
from rca54sym.language.dialect import Dialect
from rca54sym.language.lexing import identifiers
from rca54sym.language.lexing.scanner import ENDS_VALUE, Scanner
from rca54sym.language.lexing.spelling import Spelled

_NUMBER = re.compile(r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:(?:[eE]|\*\^)[-+]?[0-9]+)?")
_WORD = re.compile(r"[A-Za-z]+")
_IDENTIFIER = re.compile(r"[A-Za-z][A-Za-z0-9]*")
_ENVIRONMENT = re.compile(r"\\(begin|end)\s*\{([A-Za-z]{1,30}\*?)\}")
_LAYOUT = re.compile(r"aligned|split|align\*?|equation\*?")
_TABLE = re.compile(r"d?cases|(?:[bBpv]|small)?matrix|array")
_SYMBOL = re.compile(r"\*\*|[<>=!:]=|->|\\[{}]|\\[A-Za-z]+|.", re.DOTALL)
_WRAPPING = re.compile(r"\s*(?:\$\$?|\\[\[(])")
_ROOTS = re.compile(r"\s*_(?=\s*\{[^=]*x[^=]*=\s*0\s*\}(?!\s*\^))")

_CONDITION = re.compile(r" \(*(?:(?:Eq|Ne)\(|\([^|\\]{1,200}? [<>]=? )")

_LABEL = r"\s*(?:\{\s*)?(?P<label>[lrLR])\s*(?P<prime>'?)\s*(?:\}\s*)?"
_BRA = re.compile(
    rf"(?P<brace>\{{\s*)?(?P<end>\\langle|<|\(){_LABEL}(?:\||\\rvert)(?(brace)\s*\}})"
)
_KET = re.compile(
    rf"(?P<brace>\{{\s*)?(?:\||\\lvert){_LABEL}(?P<end>\\rangle|>|\))(?(brace)\s*\}})"
)
_SHARED_BAR = re.compile(rf"{_LABEL}(?P<end>\\rangle|>|\))")
_ENDS_FACTORS = ("OPEN", "SIGN", "SLASH", "RELATION", "_COMMA", "_AMPERSAND", "_ROW", "MATRIX")

_TOKENS = {
    **{sign: ("SIGN", sign) for sign in "+-"},
    **dict.fromkeys(("*", "@", r"\cdot", r"\times", r"\ast"), ("TIMES", "*")),
    **dict.fromkeys(("/", r"\div"), ("SLASH", "/")),
    **dict.fromkeys(("^", "**"), ("CARET", "^")),
    **dict.fromkeys(("=", "=="), ("RELATION", "==")),
    **dict.fromkeys(("<=", r"\le", r"\leq", r"\leqslant"), ("RELATION", "<=")),
    **dict.fromkeys((">=", r"\ge", r"\geq", r"\geqslant"), ("RELATION", ">=")),
    **dict.fromkeys(("<", r"\lt"), ("RELATION", "<")),
    **dict.fromkeys((">", r"\gt"), ("RELATION", ">")),
    **dict.fromkeys(("!=", r"\ne", r"\neq"), ("RELATION", "!=")),
    **dict.fromkeys(("propto", r"\propto"), ("RELATION", "∝")),
    r"\simeq": ("RELATION", "≃"),
    r"\sim": ("RELATION", "∼"),
    **dict.fromkeys((":=", r"\coloneqq"), ("RELATION", ":=")),
    **dict.fromkeys(("->", r"\to", r"\rightarrow"), ("RELATION", "->")),
    **dict.fromkeys((",", ";"), ("_COMMA", ",")),
    **dict.fromkeys(("for", "if", r"\forall"), ("_FOR", "for")),
    **dict.fromkeys(("and", r"\wedge", r"\land"), ("_AND", "and")),
    **dict.fromkeys(("or", r"\vee", r"\lor"), ("_OR", "or")),
    r"\pm": ("SIGN", "±"),
    r"\mp": ("SIGN", "∓"),
    "where": ("_WHERE", "where"),
    r"\equiv": ("_EQUIV", "equiv"),
    r"\pmod": ("_PMOD", "pmod"),
    "otherwise": ("NAME", "True"),
}
_OF_LIMITS = {"as": ("_FOR", "as"), "simeq": ("RELATION", "≃"), "sim": ("RELATION", "∼")}
"""These words are ours only if the user has no such name."""
_BRACKETS = {
    "(": ")",
    "[": "]",
    "{": "}",
    r"\{": r"\}",
    r"\lvert": r"\rvert",
    r"\lfloor": r"\rfloor",
}
_BRACKET_FUNCTIONS = {"|": "abs", r"\lvert": "abs", r"\lfloor": "floor"}


def tokenize(source: str, spelled: Spelled, dialect: Dialect) -> list[Token]:
    """Return the tokens of a formula, each with its place in `source`."""
    text, origins = spelled
    lexer = _Lexer(source, (_strip_ending(text), origins), dialect)
    lexer.take(_WRAPPING)
    while lexer.advance():
        lexer.token()
    return lexer.tokens


class _Lexer(Scanner):
    def __init__(self, source: str, spelled: Spelled, dialect: Dialect) -> None:
        super().__init__(source, spelled, dialect)
        # Alignments that are open, at top level and in each table. Their & and \\ are only layout.
        self.aligned = [0]

    def canonical(self, name: str) -> str:
        return identifiers.canonical(name, self.dialect)

    def token(self) -> None:
        if match := self.take(_NUMBER):
            self.number(match[0])
        elif match := self.take(_ENVIRONMENT):
            self.environment(match[1] == "begin", match[2])
        elif not (self.keyword() or self.bra_or_ket()):
            symbol = self.take(_SYMBOL)
            assert symbol
            if self.operator(symbol[0]) or self.layout(symbol[0]):
                return
            if unicodedata.category(symbol[0][-1]) == "Co":  # see `files.read_text`
                self.fail("this character is in an unknown encoding. Save the file as UTF-8.")
            if not _WORD.match(symbol[0].lstrip("\\")):
                self.fail(
                    f"cannot read {symbol[0]!r} here. "
                    "Remove it, or see the docs for what a formula may hold."
                )
            self.at = self.start
            identifiers.read_name(self)

    def keyword(self) -> bool:
        """Read a word of the sentence around the formula, such as 'for' or 'even'."""
        declared = self.dialect.names is not None
        match = self.peek(_WORD if declared else _IDENTIFIER)
        if not match:
            return False
        word = match[0]
        if word in _TOKENS:
            self.emit(*_TOKENS[word])
        elif word in _OF_LIMITS and self.last() in ENDS_VALUE and self.dialect.is_free(word):
            self.emit(*_OF_LIMITS[word])
        elif word in ("even", "odd") and (declared or len(self.aligned) > 1):
            self.emit("_EQUIV", word)
            self.emit("NUMBER", str(int(word == "odd")))
            self.emit("_PMOD", word)
            self.emit_group("NUMBER", "2")
        elif word in ("real", "integer") and self.last() == "NAME" and self.dialect.is_free(word):
            self.emit("SORT", word)
        elif not (word == "all" and declared and self.last() == "_FOR"):
            return False
        self.at = match.end()
        return True

    def number(self, digits: str) -> None:
        if digits.endswith(".") and self.table().endswith("cases"):
            digits = digits[:-1]
        if power := re.fullmatch(r"(.*)[eE]([-+]?)(.*)", digits):
            factor, sign, exponent = power.groups()
            if self.dialect.manuscript or (sign and "\\" in self.source):
                self.fail(
                    f"{digits} has two readings, since TeX has no such number. Write {factor} "
                    rf"\cdot 10^{{{sign}{exponent}}} or {factor} e^1 {sign or '*'} {exponent}."
                )
        if self.last() == "NUMBER" and self.last(2) != "CARET":
            self.fail("two numbers stand side by side. Join their digits, or put * between them.")
        after_exponent = self.last() == "NAME" and self.last(2) == "CARET"  # as in 2^m3^n
        glued = self.last() in ("NAME", "NUMBER") and self.text[self.start - 1].isalnum()
        if glued and not after_exponent:
            self.fail("a number follows a name here. Write * for a product or ^ for a power.")
        if self.last() == "CARET" or (self.last() == "SIGN" and self.last(2) == "CARET"):
            if self.peek(r"[mnt](?![A-Za-z_])") or self.is_glued_variable():
                self.fail("this exponent has two readings. Put it in brackets: x^(2m), or (x^2)m.")
            if self.dialect.manuscript and len(digits) > 1:
                self.fail("TeX raises only the first digit of this exponent. Add braces.")
        self.emit("NUMBER", digits)

    def is_glued_variable(self) -> bool:
        """Return whether a letter follows that may be the variable of a sum, as in 2^2j."""
        letter = self.peek(r"[a-z](?![A-Za-z_(])")
        return bool(letter and self.dialect.is_free(letter[0]))

    def table(self) -> str:
        """Return the name of the matrix or cases whose entries are being read, if any."""
        closer = self.open[-1].closer if self.open else ""
        return closer[5:-1] if closer.startswith(r"\end") and not self.aligned[-1] else ""

    def environment(self, begins: bool, name: str) -> None:
        closer = rf"\end{{{name}}}"
        if _LAYOUT.fullmatch(name):
            self.aligned[-1] += 1 if begins else -1
        elif not _TABLE.fullmatch(name):
            self.fail(f"a {name} cannot be read. Only formulas, matrices and cases can.")
        elif begins:
            self.opening(closer, "CASES" if name.endswith("cases") else "MATRIX", name)
            self.aligned.append(0)
            if not name.endswith("cases"):  # drop the columns, or the stretch of the rows
                self.take(r"\s*\{[clr|\s]*\}" if name == "array" else r"\[[0-9.]+\]")
        else:
            if self.last() == "_AMPERSAND":
                self.fill_blank()
            self.closing(closer, "_END")
            self.aligned.pop()

    def fill_blank(self) -> None:
        """Put a zero into a blank entry of a matrix."""
        if not self.table().endswith("cases") and self.last() in ("MATRIX", "_ROW", "_AMPERSAND"):
            self.emit("NUMBER", "0")

    def layout(self, symbol: str) -> bool:
        if self.table() and symbol in ("&", r"\cr"):
            self.fill_blank()
            self.emit("_AMPERSAND" if symbol == "&" else "_ROW", symbol)
        elif self.table().endswith("cases") and symbol == ".":
            self.emit("_COMMA", symbol)
        elif symbol in ("&", r"\cr", r"\quad", r"\qquad"):
            self.gap = True
        else:
            return False
        return True

    def joins_conditions(self, symbol: str) -> bool:
        """Return whether this is the & or | in sympy's (m > 0) & Eq(t, 1)."""
        is_between = symbol in ("&", "|") and self.last() == "_CLOSE" and self.peek(_CONDITION)
        return bool(is_between and self.open and self.open[-1].closer == ")" and not self.table())

    def operator(self, symbol: str) -> bool:
        closes_bar = self.open and self.open[-1].closer == "|" and self.last() in ENDS_VALUE
        if self.joins_conditions(symbol):
            self.emit(*_TOKENS["and" if symbol == "&" else "or"])
        elif symbol in _BRACKETS.values() or (symbol == "|" and closes_bar):
            self.closing(symbol)
        elif symbol in _BRACKETS or symbol == "|":
            if symbol in _BRACKET_FUNCTIONS:
                self.emit("FUNCTION", _BRACKET_FUNCTIONS[symbol])
            self.opening(_BRACKETS.get(symbol, symbol))
        elif symbol in (r"\frac", r"\dfrac", r"\tfrac"):
            self.emit("FRAC", symbol)
            self.argument(last=False)
            self.argument()
        elif symbol == r"\sqrt" and self.peek(r"\s*\["):
            self.emit("ROOT", symbol)
        elif symbol in (r"\sqrt", "√"):
            self.radical(symbol)
        elif symbol == r"\sum":
            self.summation()
        elif symbol == r"\prod":
            self.product()
        elif symbol in (r"\binom", r"\dbinom", r"\tbinom"):
            self.emit("FUNCTION", "binomial")
            self.emit("OPEN", "{")
            self.argument(last=False)
            self.emit("_COMMA", ",")
            self.argument()
            self.emit("_CLOSE", "}")
        elif symbol == r"\lim" and self.take(r"\s*_"):
            self.emit("LIMIT", symbol)
            self.argument()
        elif symbol == r"\partial" and self.take(r"\s*_"):
            self.partial()
        elif symbol in _TOKENS:
            self.emit(*_TOKENS[symbol])
        else:
            return False
        return True

    def radical(self, symbol: str) -> None:
        self.emit("FUNCTION", "sqrt")
        if symbol == "√" and (match := self.take(_NUMBER)):
            if self.text[self.at : self.at + 1].isalpha():
                self.fail("this root has two readings. Put what is under it in brackets.")
            self.emit_group("NUMBER", match[0])
        else:
            self.argument()

    def summation(self) -> None:
        """Read a Σ with what stands below and above it."""
        if self.take(_ROOTS):
            self.emit("SUM", "sum")
            return
        if not self.take(r"\s*_"):
            self.fail(r"this sum has no range. Write it as in \sum_{t=1}^{\infty}.")
        place = len(self.tokens)
        self.emit("SUM_OVER", "sum")
        self.argument()
        if self.take(r"\s*\^"):
            self.tokens[place] = self.tokens[place].update("SUM_FROM")
            self.argument()

    def product(self) -> None:
        """Read a Π with its first and its last value."""
        self.emit("SUM_FROM", "prod")
        for script in ("_", r"\^"):
            if not self.take(rf"\s*{script}"):
                self.fail(r"this product needs both bounds. Write it as in \prod_{j=1}^{m}.")
            self.argument()

    def partial(self) -> None:
        """Read ∂_x as the fraction ∂/∂x."""
        self.emit("FRAC", r"\partial")
        self.emit_group("NAME", "partial")
        self.emit("OPEN", "{")
        self.emit("NAME", "partial")
        self.argument()
        self.emit("_CLOSE", "}")

    def bra_or_ket(self) -> bool:
        """Read ⟨l|, |r⟩, (L| or |R). In ⟨l|r⟩ one bar serves both."""
        if bra := self.vector(_BRA, "<{}|", "({}|"):
            self.emit("NAME", bra)
        ket = self.vector(_SHARED_BAR if bra else _KET, "|{}>", "|{})")
        if ket:
            self.emit("NAME", ket)
            self.bracket_sandwich()
        return bool(bra or ket)

    def vector(self, pattern: re.Pattern[str], angular: str, rounded: str) -> str | None:
        match = self.peek(pattern)
        if not match or not self.dialect.is_free(match["label"]):
            return None
        is_rounded = match["end"] in "()" or match["label"] in "LR"  # ⟨L| is (L|
        name = (rounded if is_rounded else angular).format(match["label"] + match["prime"])
        if name not in notation.MATRICES:
            return None
        self.at = match.end()
        return name

    def bracket_sandwich(self) -> None:
        """Put brackets round a product from a bra to the last ket, so that it can be squared."""
        depth = 0
        for place in range(len(self.tokens) - 2, -1, -1):
            token = self.tokens[place]
            in_exponent = token.type == "SIGN" and self.tokens[place - 1].type == "CARET"
            if depth == 0 and str(token) in notation.BRAS:
                self.tokens.insert(place, Token("OPEN", "{", token.start_pos))
                self.emit("_CLOSE", "}")
                return
            ends = token.type in _ENDS_FACTORS or str(token) in notation.KETS
            if depth == 0 and ends and not in_exponent:
                return
            depth += token.type in ("_CLOSE", "_END")
            depth -= token.type in ("OPEN", "MATRIX", "CASES")


def _strip_ending(text: str) -> str:
    """Drop closing math delimiters and the punctuation of the sentence around the formula."""
    end = len(text)
    while end:
        if text.endswith((r"\]", r"\)"), 0, end):
            end -= 2
        elif text[end - 1] in ".,;$" or text[end - 1].isspace():
            end -= 1
        else:
            break
    return text if text[end:].count(".") > 1 else text[:end]
