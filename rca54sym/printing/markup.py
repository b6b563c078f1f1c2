"""The pieces of which formulas are built, and the filling of lines with them.

A formula that may be broken is a list of strings, its *pieces*. A line may end after any piece.
"""

from collections.abc import Sequence

from rca54sym.printing.measure import width

Pieces = list[str]

TIMES = r"\times "
"""Opens a piece that is a further factor. The sign is printed only at the start of a line."""

NEW_LINE = "\n"
"""Opens a piece that must start a line."""

INDENT = 1.3
"""Of a continued line, in em."""

WHERE, FOR = r"\text{where}", r"\text{for}"

_KEPT_LINES = 4
_TALL = r"\frac", r"\sqrt", r"\begin", r"\left", r"\sum", r"\lim", r"\binom"
_BMATRIX_COLUMNS = 10  # amsmath's limit


def is_tall(tex: str) -> bool:
    """Return whether a formula is higher than a line of text."""
    return any(mark in tex for mark in _TALL)


def height(tex: str) -> int:
    """Return about how many lines a formula takes."""
    return 1 + tex.count("\\\\")


def brackets(inner: str, left: str = "(", right: str = ")") -> str:
    """Put brackets round a formula, which grow only if it is tall."""
    return rf"\left{left}{inner}\right{right}" if is_tall(inner) else left + inner + right


def enclosed(before: str, pieces: Pieces, after: str = "") -> Pieces:
    """Add to the start of the first piece, and to the end of the last."""
    pieces = [before + pieces[0], *pieces[1:]]
    return [*pieces[:-1], pieces[-1] + after]


def long_brackets(pieces: Pieces, left: str = "[", right: str = "]") -> Pieces:
    """Put brackets round pieces. They may stand on different lines."""
    return enclosed(rf"\Bigl{left} ", pieces, rf" \Bigr{right}")


def fraction(top: str, bottom: str) -> str:
    """Set one formula over another."""
    return rf"\frac{{{top}}}{{{bottom}}}"


def raised(base: str, exponent: str) -> str:
    """Set a power. A base that has an upper index already, as a* has, is put in brackets."""
    closed = base.endswith((")", "]", r"\rvert ", r"\rangle", "matrix}"))
    marked = ("^" in base or "'" in base) and not closed
    return f"{brackets(base) if marked else base}^{{{exponent}}}"


def cases(branches: Sequence[tuple[str, str]]) -> str:
    """Set values beside their conditions."""
    gap = _row_gap([value for value, _ in branches], "2ex")
    body = gap.join(rf"\displaystyle {value}, & {condition}" for value, condition in branches)
    return rf"\begin{{cases}} {body} \end{{cases}}"


def tall_cases(branches: Sequence[tuple[Pieces, Pieces]], room: float) -> str:
    """Set each condition after its value or below it, where there is no room for two columns."""
    blocks = []
    for value, condition in branches:
        word = "" if condition == [r"\text{otherwise}"] else r"\text{if } "
        pieces = [*enclosed("", value, ","), *enclosed(rf"\quad {word}", condition)]
        blocks.append(stacked(fill(pieces, room)))
    body = _row_gap(blocks, "2ex").join(rf"\displaystyle {block}" for block in blocks)
    return rf"\begin{{cases}} {body} \end{{cases}}"


def matrix(cells: Sequence[Sequence[str]], small: bool = False) -> str:
    """Set a matrix in square brackets."""
    gap = _row_gap([cell for row in cells for cell in row], "0.6ex")
    body = gap.join(" & ".join(row) for row in cells)
    if small or len(cells[0]) > _BMATRIX_COLUMNS:
        return rf"\left[\begin{{smallmatrix}} {body} \end{{smallmatrix}}\right]"
    return rf"\begin{{bmatrix}} {body} \end{{bmatrix}}"


def _row_gap(cells: Sequence[str], for_fractions: str) -> str:
    if any(r"\begin" in cell for cell in cells):
        return r" \\[4.5ex] "
    return rf" \\[{for_fractions}] " if any(r"\frac" in cell for cell in cells) else r" \\ "


def digit_groups(number: str, room: float) -> Pieces:
    r"""Write a long integer as a sum of groups of digits, times powers of ten.

    >>> digit_groups("1234567", room=9)
    ['12 \\cdot 10^{5}', '+ 34567']
    """
    digits, sign = number.lstrip("-"), "-" if number[0] == "-" else "+"
    size = 5 * max(1, int((room - 7) / 2.5))
    pieces = []
    for end in range(len(digits) % size or size, len(digits) + 1, size):
        power = rf" \cdot 10^{{{len(digits) - end}}}" if end < len(digits) else ""
        pieces.append(f"{sign} {digits[max(0, end - size) : end]}{power}")
    return [pieces[0].removeprefix("+ "), *pieces[1:]]


def joined(pieces: Pieces) -> str:
    """Set pieces on one line."""
    return " ".join(piece.lstrip(NEW_LINE).removeprefix(TIMES) for piece in pieces)


def fill(pieces: Pieces, room: float) -> list[str]:
    """Fill lines with pieces. All lines but the first leave room for an indent."""
    if len(pieces) == 1:
        return pieces
    lines, used = [pieces[0]], width(pieces[0])
    for piece in pieces[1:]:
        continued = piece.removeprefix(TIMES)
        needed = width("{}" + continued)  # so that a leading sign is spaced as a binary one
        if piece.startswith(NEW_LINE) or used + needed > room:
            lines.append(piece.lstrip(NEW_LINE).removeprefix(r"\quad "))
            used = INDENT + width("{}" + lines[-1])
        else:
            lines[-1] += " " + continued
            used += needed
    return lines


def stacked(lines: Sequence[str]) -> str:
    """Set lines below each other, all but the first indented."""
    if len(lines) == 1:
        return lines[0]
    body = r" \\ &\quad ".join(lines)
    return rf"\begin{{aligned}} &{body} \end{{aligned}}"


def rows(lines: Sequence[str]) -> list[str]:
    """Return lines as the rows of an alignment, all but the first indented."""
    return [f"&{lines[0]}", *(rf"&\quad {line}" for line in lines[1:])]


def display(blocks: Sequence[Sequence[str]], label: str = "") -> str:
    """Return a display, numbered once if it has a label. Each block holds the rows of an equation.

    Only a long display may break across pages, and none of its first or last rows is left alone.
    """
    lines = [row for block in blocks for row in block]
    if label:
        lines = [rf"{row} \notag" for row in lines]
        number_at = len(blocks[0]) - 1
        lines[number_at] = lines[number_at].removesuffix(r"\notag") + rf"\label{{{label}}}"
    body, above, total = "", 0, sum(map(height, lines))
    for row, following in zip(lines, lines[1:]):
        above += height(row)
        together = any(x.lstrip("&").startswith((WHERE, FOR)) for x in (row, following))
        may_break = _KEPT_LINES <= above <= total - _KEPT_LINES and not together
        body += row + (r" \displaybreak[0] \\" if may_break else r" \\*") + "\n"
    environment = "align" if label else "align*"
    return f"\\begin{{{environment}}}\n{body}{lines[-1]}\n\\end{{{environment}}}\n"
