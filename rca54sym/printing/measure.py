r"""How wide our LaTeX prints, so that lines can be broken without running TeX.

Widths are in em of the Computer Modern fonts, rounded up. The spaces follow TeX's rules: a relation
and a binary sign have room on both sides, except in a script.
"""

import re
from functools import lru_cache
from typing import NamedTuple

_GLYPHS = {
    0.2: r"\,",
    0.28: r"[ ] | ! . ' , ; : \; \lvert \rvert",
    0.35: r"i l \iota",
    0.39: r"t ( ) \langle \rangle",
    0.45: r"b c \epsilon \ell \lfloor \rfloor \lceil \rceil \dagger",
    0.5: r"e j o p q r s 0 1 2 3 4 5 6 7 8 9 / * \{ \} \delta \theta \xi \varepsilon",
    0.55: r"a d g k v y z I \zeta \eta \rho \tau",
    0.6: r"f h n u x \gamma \kappa \lambda \mu \nu \upsilon \phi \partial",
    0.65: r"J \alpha \beta \pi \sigma \chi \Gamma \varphi",
    0.7: r"L S \psi \omega \Lambda \Xi",
    0.75: r"w A T Z \Pi \Sigma \Phi \Omega",
    0.78: r"+ - = < > \pm \mp \times \le \ge \ne \equiv \propto \sim \simeq",
    0.8: r"C E F G O P Q R U Y \Theta \Upsilon \Psi",
    0.9: r"m B D V \Delta",
    0.95: r"H K N X",
    1.1: r"M W \quad",
    2.0: r"\qquad",
}
_WIDTH = {glyph: width for width, glyphs in _GLYPHS.items() for glyph in glyphs.split()}
_WIDTH |= {r"\cdot": 0.28, "\\ ": 0.34, "~": 0.34}
_UNKNOWN = 1.0
_SIGNS = {"+", "-", r"\pm", r"\mp", r"\times", r"\cdot"}
_RELATIONS = {
    "=",
    "<",
    ">",
    r"\le",
    r"\ge",
    r"\ne",
    r"\equiv",
    r"\propto",
    r"\to",
    r"\sim",
    r"\simeq",
}
_OPERATORS = {r"\exp", r"\ln", r"\cos", r"\sin", r"\arccos", r"\arg", r"\max", r"\min", r"\det"}
_DELIMITERS = {r"\left": 0.95, r"\right": 0.95, r"\Bigl": 0.62, r"\Bigr": 0.62}
_GRIDS = {  # the room between two columns, and round them all
    "aligned": (0.0, 0.2),
    "cases": (1.0, 1.2),
    "bmatrix": (1.0, 1.7),
    "smallmatrix": (0.3, 0.35),
}
_UNSEEN = {r"\mathrm", r"\mathit", r"\bar", r"\hat", r"\tilde", r"\allowbreak"}

_DISPLAY, _TEXT, _SCRIPT, _SCRIPT_OF_SCRIPT = range(4)
_SCALE = 1.0, 1.0, 0.82, 0.74
_TOKEN = re.compile(
    r"\\(?:begin|end|text|operatorname)\{[^{}]*\}|\\\\(?:\[[0-9.]+ex\])?|\\[A-Za-z]+|\\.|\S"
)
_ENDS = "}", "&", "\\\\", "\\end"
_CHARACTERS_PER_EM = 400  # not even a large matrix packs so many


@lru_cache(maxsize=4096)
def width(tex: str) -> float:
    r"""Return the width of a displayed formula in em, a little too large rather than too small.

    >>> round(width("1 - p_l"), 1), round(width(r"\frac{1 - p_l}{2}"), 1)
    (2.6, 2.8)
    """
    reader, total = _Ruler(tex), 0.0
    while reader.tokens:
        total += reader.run(_DISPLAY)
        reader.take()
    return total


def fits(tex: str, room: float) -> bool:
    """Return whether a formula is at most `room` wide. Clear cases are not measured."""
    if len(tex) * 1.3 <= room:
        return True
    return len(tex) <= _CHARACTERS_PER_EM * room and width(tex) <= room


class _Glyph(NamedTuple):
    """One symbol or construct, without its scripts. With `limits` they stand above and below."""

    width: float
    limits: bool = False


class _Ruler:
    """Reads a formula from left to right, and adds up the widths."""

    def __init__(self, tex: str) -> None:
        self.tokens: list[str] = _TOKEN.findall(tex)[::-1]

    def take(self) -> str:
        return self.tokens.pop() if self.tokens else ""

    def run(self, style: int) -> float:
        """Measure up to the end of the group or cell."""
        total, after_operand = 0.0, False
        while self.tokens and not self.tokens[-1].startswith(_ENDS):
            token = self.tokens[-1]
            if token == r"\displaystyle":
                self.take()
                style = _DISPLAY
                continue
            if style < _SCRIPT:
                total += _space_round(token, after_operand)
            total += self.with_scripts(style)
            after_operand = not (token in _SIGNS or token in _RELATIONS or token in "([,")
        return total

    def with_scripts(self, style: int) -> float:
        atom = _Glyph(0.0) if self.tokens[-1] in "_^" else self.atom(style)
        scripts = 0.0
        while self.tokens and self.tokens[-1] in "_^":
            self.take()
            smaller = min(max(style + 1, _SCRIPT), _SCRIPT_OF_SCRIPT)
            scripts = max(scripts, self.atom(smaller).width + 0.05)
        return max(atom.width, scripts) + 0.17 if atom.limits else atom.width + scripts

    def atom(self, style: int) -> _Glyph:
        token, scale = self.take(), _SCALE[style]
        if token in _WIDTH:
            return _Glyph(scale * _WIDTH[token])
        if token == "{":
            inside = self.run(style)
            self.take()
            return _Glyph(inside)
        if token in _UNSEEN:
            return _Glyph(0.0)
        if token in (r"\mathcal", r"\mathbf"):
            return _Glyph(1.15 * self.atom(style).width)
        if token in (r"\frac", r"\binom"):
            smaller = min(style + 1, _SCRIPT_OF_SCRIPT)
            widest = max(self.atom(smaller).width, self.atom(smaller).width)
            return _Glyph(widest + (0.24 if token == r"\frac" else 1.5))
        if token == r"\sqrt":
            return _Glyph(1.06 + self.atom(style).width)
        if token in _DELIMITERS:
            self.take()
            return _Glyph(_DELIMITERS[token])
        if token in (r"\sum", r"\lim"):
            return _Glyph(1.45 * scale, limits=style == _DISPLAY)
        if token in _OPERATORS:
            return _Glyph(0.55 * scale * len(token[1:]))
        command, _, argument = token.rstrip("}").partition("{")
        if command == r"\begin":
            return _Glyph(self.grid(argument))
        if command in (r"\text", r"\operatorname") and argument:
            letters = (0.34 if char == " " else _WIDTH.get(char, _UNKNOWN) for char in argument)
            return _Glyph(scale * sum(letters))
        return _Glyph(scale * _UNKNOWN)

    def grid(self, environment: str) -> float:
        """Measure rows and columns, up to their \\end."""
        style = {"aligned": _DISPLAY, "smallmatrix": _SCRIPT}.get(environment, _TEXT)
        columns: dict[int, float] = {}
        column, separator = 0, "&"
        while separator and not separator.startswith(r"\end"):
            columns[column] = max(columns.get(column, 0.0), self.run(style))
            separator = self.take()
            column = column + 1 if separator == "&" else 0
        between, around = _GRIDS.get(environment, _GRIDS["bmatrix"])
        return sum(columns.values()) + between * (len(columns) - 1) + around


def _space_round(token: str, after_operand: bool) -> float:
    if token in _RELATIONS:
        return 0.56
    if token in _SIGNS:
        return 0.45 * after_operand
    if token in _OPERATORS or token.startswith(r"\operatorname"):
        return 0.34
    return 0.17 * (token == ",")
