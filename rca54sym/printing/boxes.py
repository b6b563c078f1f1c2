"""Pieces of LaTeX that know roughly how wide they print, in em, and the filling of lines with them."""

import re
from collections.abc import Iterable
from typing import NamedTuple

LINE = 32.0  # article's 345 pt at 10 pt, less room for an equation number
_SCRIPT = 0.8
_INDENT = 1.3
_WIDTHS = {
    "+": 1.23,
    "-": 1.23,
    "=": 1.34,
    ",": 0.45,
    "m": 0.88,
    "p": 0.51,
    "l": 0.33,
    "r": 0.48,
    "t": 0.37,
}
_WIDTHS |= {
    "(": 0.39,
    ")": 0.39,
    "w": 0.75,
    "M": 1.08,
    "W": 1.08,
    r"\xi": 0.49,
    r"\omega": 0.66,
    r"\lambda": 0.59,
}
_UNSEEN = r"\\(?:left|right|mathit|mathrm|text|operatorname)\b|[{}^ ]"


class Box(NamedTuple):
    """LaTeX for math mode, and an upper estimate of its width."""

    tex: str
    width: float


def box(tex: str) -> Box:
    """Measure a short run of symbols, with at most one subscript at its end."""

    def measure(part: str) -> float:
        glyphs = re.findall(r"\\[A-Za-z]+|.", part)
        return sum(
            _WIDTHS.get(g, 0.5 if g.isdigit() else 0.85 if len(g) > 1 or g.isupper() else 0.6)
            for g in glyphs
        )

    base, _, script = re.sub(_UNSEEN, "", tex).partition("_")
    return Box(
        tex,
        measure(base) + (_SCRIPT if len(script) < 3 else 1) * measure(script) + 0.05 * bool(script),
    )


def join(boxes: Iterable[Box], separator: str = " ") -> Box:
    """Set boxes side by side."""
    boxes = list(boxes)
    gaps = box(separator).width * (len(boxes) - 1)
    return Box(separator.join(b.tex for b in boxes), sum(b.width for b in boxes) + gaps)


def wrap(before: str, inner: Box, after: str, extra: float) -> Box:
    """Put markup that is `extra` wide around a box."""
    return Box(before + inner.tex + after, inner.width + extra)


def brackets(inner: Box, left: str = "(", right: str = ")") -> Box:
    """Put brackets around a box, which grow only if what they hold is tall."""
    if any(tall in inner.tex for tall in (r"\frac", r"\sqrt", r"\begin", r"\left", r"\sum")):
        return wrap(rf"\left{left}", inner, rf"\right{right}", 1.9)
    return wrap(left, inner, right, 0.8)


def raised(base: Box, exponent: Box) -> Box:
    """Set an exponent, which stands over a subscript if there is one."""
    under = 0.3 if re.fullmatch(r"\\?[A-Za-z]+_\w", base.tex) else 0
    tight = exponent.width - 0.5 * len(
        re.findall(" [-+] ", exponent.tex)
    )  # TeX does not space signs in a script
    return Box(
        f"{base.tex}^{{{exponent.tex}}}",
        base.width + _SCRIPT * tight + 0.05 - min(under, 0.8 * tight),
    )


def cases(rows: list[tuple[Box, Box]]) -> Box:
    """Set values beside their conditions."""
    tex = "".join(value.tex for value, _ in rows)
    gap = r" \\[4.5ex] " if r"\begin" in tex else r" \\[2ex] " if r"\frac" in tex else r" \\ "
    body = gap.join(rf"\displaystyle {value.tex}, & {condition.tex}" for value, condition in rows)
    return Box(
        rf"\begin{{cases}} {body} \end{{cases}}",
        sum(max(b.width for b in column) for column in zip(*rows)) + 2.3,
    )


def fraction(top: Box, bottom: Box) -> Box:
    """Set a fraction."""
    return Box(rf"\frac{{{top.tex}}}{{{bottom.tex}}}", max(top.width, bottom.width) + 0.3)


def fill(pieces: list[Box], width: float) -> list[Box]:
    """Fill lines with pieces, between any two of which a line may break."""
    lines, used = [[pieces[0]]], pieces[0].width
    for piece in pieces[1:]:
        if used + piece.width > width:
            lines.append([])
            used = _INDENT
        lines[-1].append(piece)
        used += piece.width
    return [join(line) for line in lines]


def stacked(lines: list[Box]) -> Box:
    """Set lines below each other, all but the first indented."""
    if len(lines) == 1:
        return lines[0]
    body = r" \\ &\quad ".join(line.tex for line in lines)
    width = max(line.width + _INDENT * (k > 0) for k, line in enumerate(lines))
    return Box(rf"\begin{{aligned}} &{body} \end{{aligned}}", width)
