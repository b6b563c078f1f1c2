"""A user's text and symbol names, made safe for pdflatex with nothing but amsmath and amssymb.

A name such as `\\nu_L` is never copied into the output. It is read by a small grammar that knows a
list of harmless commands, and is written anew. Whatever the grammar cannot read stays text.
"""

import re
import unicodedata
from functools import lru_cache

GREEK = str.split(
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau "
    "upsilon phi chi psi omega Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega "
    "varepsilon vartheta varkappa varpi varrho varsigma varphi ell hbar"
)
"""The letters that TeX knows by name."""

MARKS = str.split(
    "pm mp prime star ast dagger circ bullet infty perp parallel uparrow downarrow leftarrow "
    "rightarrow to times max min"
)
"""The commands that may stand in an index, beside letters, digits and + - * , ( ) < >."""

ACCENTS = str.split("bar hat tilde dot ddot vec check breve overline underline widehat widetilde")
FONTS = str.split("mathrm mathit mathbf mathsf mathcal mathbb mathfrak boldsymbol")

SIGNS = {
    "≤": r"\le", "≥": r"\ge", "≠": r"\ne", "−": "-", "±": r"\pm", "∓": r"\mp", "·": r"\cdot",
    "×": r"\times", "→": r"\to", "↦": r"\mapsto", "⇒": r"\Rightarrow", "≡": r"\equiv",
    "≈": r"\approx", "∝": r"\propto", "∈": r"\in", "⊗": r"\otimes", "<": "<", ">": ">",
}  # fmt: skip
"""Characters that stand between two operands."""

OTHERS = {
    "′": "'", "⟨": r"\langle", "⟩": r"\rangle", "∞": r"\infty", "⋯": r"\cdots", "√": r"\surd",
    "∑": r"\sum", "∏": r"\prod", "∂": r"\partial", "𝒯": r"\mathcal{T}", "ℓ": r"\ell", "|": "|",
    "⌊": r"\lfloor", "⌋": r"\rfloor", "†": r"\dagger", "½": r"\frac12",
    "ℚ": r"\mathbb{Q}", "ℤ": r"\mathbb{Z}", "ℝ": r"\mathbb{R}", "ℂ": r"\mathbb{C}",
}  # fmt: skip
"""The other characters that are mathematics."""

_TEXT = {
    **{char: f"${tex}$" for char, tex in (SIGNS | OTHERS).items()},
    **{char: "\\" + char for char in "#$%&_"},
    "\\": r"$\backslash$", "{": r"$\{$", "}": r"$\}$", "~": r"\~{}", "^": r"\^{}", '"': "''",
    "[": "{[}", "]": "{]}", "*": "$*$", "`": r"\`{}", "\n": " ", "–": "--", "—": "---",
    "…": r"\dots{}", "‘": "`", "’": "'", "“": "``", "”": "''", "\u00a0": "~",
}  # fmt: skip
_DIACRITICS = dict(zip("\u0300\u0301\u0302\u0303\u0308\u030c", "`'^~\"v"))
_TOKEN = re.compile(r"\\[A-Za-z]+|[A-Za-z]+|[0-9]+|[^ ]")
_LONGEST_NAME = 200


def greek_name(char: str) -> str | None:
    """Return TeX's name for a Greek letter, if it has one."""
    match = re.fullmatch(r"GREEK (SMALL|CAPITAL) LETTER (\w+)", unicodedata.name(char, ""))
    if not match:
        return None
    name = match[2].lower().replace("lamda", "lambda")
    name = name.capitalize() if match[1] == "CAPITAL" else name
    return name if name in GREEK else None


def script_of(char: str) -> tuple[str, str] | None:
    """Return ("_", "2") for ₂ and ("^", "m") for ᵐ. Any other character is no script."""
    kind = unicodedata.decomposition(char).partition(" ")[0]
    plain = unicodedata.normalize("NFKD", char).replace("−", "-")
    if kind not in ("<sub>", "<super>") or not plain.isascii():
        return None
    return "_" if kind == "<sub>" else "^", plain


def text(string: str) -> str:
    r"""Return text that LaTeX prints as it stands.

    >>> print(text(r"50% of \input{λ}"))
    50\% of $\backslash$input$\{$$\lambda$$\}$
    """
    return "".join(map(_character, string))


def _character(char: str) -> str:
    if char in _TEXT:
        return _TEXT[char]
    if " " <= char <= "~":
        return char
    if name := greek_name(char):
        return f"$\\{name}$"
    if script := script_of(char):
        return "${{}}{}{{{}}}$".format(*script)
    letter, *marks = list(unicodedata.normalize("NFKD", char))
    if letter.isascii() and letter.isalnum():
        if not marks:
            return letter
        if len(marks) == 1 and marks[0] in _DIACRITICS:
            return f"\\{_DIACRITICS[marks[0]]}{{{letter}}}"
    return f"{{[}}U+{ord(char):04X}{{]}}"


def as_text(name: str) -> str:
    """Return a name as text within a formula."""
    return rf"\text{{{text(name)}}}"


@lru_cache(maxsize=1024)
def symbol(name: str) -> str:
    r"""Return a symbol's name as mathematics, or as text if it is no letter with indices.

    >>> print(*map(symbol, ["p_l", "ξ", "beta_12", "h0", "rate", r"\nu_L", "p_+", "a^*"]))
    p_l \xi \beta_{12} h_0 \mathit{rate} \nu_L p_+ a^*
    >>> print(*map(symbol, [r"\hat p_{\rm in}", "a%b", "a+b"]))
    \hat{p}_{\mathrm{in}} \text{a\%b} \text{a+b}
    """
    try:
        return _Name(_in_ascii(name)).whole()
    except _Unreadable:
        return as_text(name)


def _in_ascii(name: str) -> str:
    """Spell Greek letters and raised or lowered characters as TeX does."""
    spelled, place = "", ""
    for char in name:
        new_place, plain = script_of(char) or ("", char)
        if new_place != place:
            spelled += ("}" if place else "") + (new_place + "{" if new_place else "")
        place = new_place
        if letter := greek_name(char):
            plain = f"\\{letter} "
        spelled += plain if plain.isascii() else (SIGNS | OTHERS).get(char, char) + " "
    return spelled + ("}" if place else "")


class _Unreadable(Exception):
    """A name lies outside the grammar."""


class _Name:
    """The grammar of names: a letter or word, perhaps with an accent, then primes and indices."""

    def __init__(self, name: str) -> None:
        if len(name) > _LONGEST_NAME or re.search(r"(?<![\\A-Za-z])[A-Za-z0-9]+ +\w", name):
            raise _Unreadable
        self.tokens: list[str] = _TOKEN.findall(name)

    def peek(self) -> str:
        return self.tokens[0] if self.tokens else ""

    def take(self) -> str:
        if not self.tokens:
            raise _Unreadable
        return self.tokens.pop(0)

    def whole(self) -> str:
        base = self.letter(in_index=False)
        if self.peek().isdecimal():  # h0 is h_0
            self.tokens.insert(0, "_")
        tex = base + self.indices()
        if self.tokens:
            raise _Unreadable
        return tex

    def letter(self, in_index: bool) -> str:
        token = self.take()
        command = token.removeprefix("\\")
        if command in GREEK:
            return "\\" + command
        if re.fullmatch("[A-Za-z]+", token):
            return token if in_index or len(token) == 1 else rf"\mathit{{{token}}}"
        if command in (*ACCENTS, *FONTS, "text", "rm"):
            font = "mathrm" if command in ("text", "rm") else command
            return rf"\{font}{{{self.argument()}}}"
        if token == "{":
            return "{" + self.group() + "}"
        if in_index and (command in MARKS or re.fullmatch(r"[0-9]+|[-+*,()<>]", token)):
            return token
        raise _Unreadable

    def indices(self) -> str:
        """Read primes, a lower and an upper index, each at most once."""
        found: dict[str, str] = {}
        while (place := self.peek()) in ("'", "_", "^"):
            self.take()
            if place == "'" and "^" not in found:
                found["'"] = found.get("'", "") + "'"
            elif place in found or place == "'":
                raise _Unreadable
            else:
                index = self.argument()
                found[place] = place + (
                    index if len(index) == 1 and index not in "()" else "{" + index + "}"
                )
        return "".join(found.get(place, "") for place in "'^_" if "'" in found) or (
            found.get("_", "") + found.get("^", "")
        )

    def argument(self) -> str:
        """Read a group, or a run of letters and digits such as the 2a of x_2a."""
        if self.peek() == "{":
            self.take()
            return self.group()
        tex = self.letter(in_index=True)
        while tex.isalnum() and self.peek().isalnum() and self.peek().isascii():
            tex += self.take()
        return tex

    def group(self) -> str:
        """Read up to the closing brace."""
        tex = ""
        while self.peek() != "}":
            item = self.letter(in_index=True) + self.indices()
            after_command = re.search(r"\\[A-Za-z]+$", tex) and item[0].isalpha()
            tex += (" " if after_command else "") + item
        self.take()
        if not tex:
            raise _Unreadable
        return tex
