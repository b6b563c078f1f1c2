"""`to_latex`: any result as LaTeX, alone or as a whole document."""

import re
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any, Protocol, runtime_checkable

import mpmath
import sympy

from rca54sym.printing import escape, markup
from rca54sym.printing.languages import decimal
from rca54sym.printing.layout import Display, Equation, Rows, blocks_of
from rca54sym.printing.measure import fits
from rca54sym.printing.page import POINTS, Page, Renaming, Width

PREAMBLE = r"""\documentclass{article}
\usepackage{amsmath,amssymb}
\allowdisplaybreaks
\begin{document}
"""


@runtime_checkable
class ShortLike(Protocol):
    """A short form: an expression in names, with their definitions and a condition."""

    @property
    def expr(self) -> Any: ...

    @property
    def definitions(self) -> Sequence[sympy.Eq]: ...

    @property
    def condition(self) -> sympy.Basic: ...


def to_latex(
    obj: Any, width: Width = None, names: Renaming = None, *, document: bool = False
) -> str:
    r"""Return LaTeX for a result, to go between `\[` and `\]`, or with `document` a whole file.

    `width` is "onecolumn", "twocolumn" or a number of points, and `names` maps symbols to LaTeX.
    It needs amsmath and amssymb only. A report, a verdict, a derivation and a string come back as
    running text.

    >>> from rca54sym import p_l, p_r
    >>> print(to_latex(p_l * (-p_r + 1) / (p_r + p_l + 1)))
    \frac{p_l (1 - p_r)}{1 + p_l + p_r}
    >>> print(to_latex(p_l * (1 - p_r), names={p_l: r"\nu_L", p_r: r"\nu_R"}))
    \nu_L (1 - \nu_R)
    """
    page = Page(width, names)
    if (text := _running_text(obj, page)) is not None:
        return whole_document(text, page) if document else page.comment() + text
    if isinstance(obj, mpmath.mpf | mpmath.mpc):
        blocks = [_digits(obj, page)]
    else:
        blocks = blocks_of(display_of(obj), page)
    if document:
        return whole_document(markup.display(blocks), page)
    rows = [row for block in blocks for row in block]
    if len(rows) == 1:
        return rows[0].replace("&", "", 1)
    return "\\begin{aligned}\n" + " \\\\\n".join(rows) + "\n\\end{aligned}"


def whole_document(body: str, page: Page) -> str:
    """Wrap running text into a file for pdflatex, whose lines are as wide as the page's."""
    preamble = PREAMBLE
    if page.points == POINTS["twocolumn"]:
        preamble = preamble.replace("{article}", "[twocolumn]{article}")
        preamble = preamble.replace(r"\begin{document}", "\\raggedbottom\n\\begin{document}")
    elif page.points != POINTS["onecolumn"]:
        size = (
            f"\\setlength{{\\textwidth}}{{{page.points:g}pt}}\n"
            f"\\setlength{{\\oddsidemargin}}{{0pt}}\n"
            f"\\ifdefined\\pdfpagewidth\\pdfpagewidth={page.points + 145:g}pt\\fi\n"
        )
        preamble = preamble.replace(r"\begin{document}", size + r"\begin{document}")
    return f"{preamble}{page.comment()}{body.rstrip()}\n\\end{{document}}\n"


def _running_text(obj: Any, page: Page) -> str | None:
    if isinstance(obj, str):
        return escape.text(obj)
    if hasattr(obj, "latex_on"):
        return str(obj.latex_on(page))
    return str(obj.as_latex()) if hasattr(obj, "as_latex") else None


def _digits(number: Any, page: Page) -> Rows:
    """Write an mpmath number with all its digits, which may run over several lines."""
    bits = max(part._mpf_[3] for part in (number.real, number.imag))
    tex = decimal(number, max(mpmath.libmp.prec_to_dps(bits - 2), 15), "latex")
    if fits(tex, page.line):
        return ["&" + tex]
    pieces = re.findall(r"\\times 10\^\{.*?\}|\\,\\mathrm\{i\}|[0-9.]{1,10}|.", tex)
    lines = [""]
    for piece in pieces:
        if not fits(lines[-1] + piece, page.line - markup.INDENT):
            lines.append("")
        lines[-1] += piece
    return markup.rows(lines)


def display_of(obj: Any) -> Display:
    """Return the equations that show an object."""
    if isinstance(obj, ShortLike):
        return unfolded(Display(_equations(obj.expr), obj.definitions, obj.condition))
    return Display(_equations(obj))


def unfolded(display: Display) -> Display:
    """Put its value for a name that is a whole right side: γ = …, not γ = F where F = …."""
    equations, definitions = list(display.equations), list(display.definitions)
    for place, (left, value) in enumerate(equations):
        for line in [line for line in definitions if line.lhs.is_Symbol]:
            is_left = left == escape.symbol(line.lhs.name)
            others = [x for _, x in equations] + [d.rhs for d in definitions] + [display.condition]
            only_here = value == line.lhs and sum(x.has(value) for x in others) == 1
            if only_here or (is_left and value in line.args):
                equations[place] = left, line.rhs
                definitions.remove(line)
    return Display(equations, definitions, display.condition)


def _equations(obj: Any) -> list[Equation]:
    if hasattr(obj, "shown_equations"):
        return list(obj.shown_equations())
    if isinstance(obj, Mapping):
        # Whole numbers count ones, as in `count_distribution`, unless they are sites of a profile.
        are_sites = any(isinstance(key, int) and key < 0 for key in obj)
        rows = [(_key(key, are_sites), _sympy(value)) for key, value in obj.items()]
        return rows or [("", sympy.S.EmptySet)]
    if isinstance(obj, list | tuple) and any(isinstance(item, sympy.MatrixBase) for item in obj):
        return [("", _sympy(item)) for item in obj]
    return [("", _sympy(obj))]


def _key(key: object, are_sites: bool) -> str:
    if isinstance(key, str) and key and not key.strip("01"):
        return f"q_{{{key}}}"
    if isinstance(key, sympy.Symbol):
        return escape.symbol(key.name)
    if isinstance(key, int):
        return f"C({key}, t)" if are_sites else f"P({key})"
    return escape.as_text(str(key))


def _sympy(obj: Any) -> sympy.Basic:
    if isinstance(obj, list | tuple):
        return sympy.Tuple(*map(_sympy, obj))
    if isinstance(obj, sympy.MatrixBase):
        return obj.as_immutable()
    if isinstance(obj, sympy.Basic | int | float | Fraction):
        return sympy.sympify(obj, strict=True)
    raise TypeError(
        f"to_latex takes a result of rca54sym or a sympy object, but got {type(obj).__name__}."
    )
