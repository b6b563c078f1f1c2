"""`to_latex`: any result as LaTeX, alone or as a whole document."""

from collections.abc import Mapping
from fractions import Fraction
from typing import Any

import mpmath
import sympy

from rca54sym.printing import escape
from rca54sym.printing.display import Displayed, Equation
from rca54sym.printing.expressions.layout import rows_of
from rca54sym.printing.languages import decimal

PREAMBLE = r"""\documentclass{article}
\usepackage{amsmath,amssymb}
\allowdisplaybreaks
\begin{document}
"""


def to_latex(obj: Any, *, document: bool = False) -> str:
    r"""Return LaTeX for a result, to go between `\[` and `\]`, or with `document` a file for pdflatex.

    It needs amsmath and amssymb only. A report of `verify` and a string come back as running text.

    >>> from rca54sym import p_l, p_r
    >>> print(to_latex(p_l * (-p_r + 1) / (p_r + p_l + 1)))
    \frac{p_l (1 - p_r)}{1 + p_l + p_r}
    """
    if isinstance(obj, str) or hasattr(obj, "as_latex"):
        body = escape.text(obj) if isinstance(obj, str) else obj.as_latex()
        return whole_document(body) if document else body
    if isinstance(obj, mpmath.mpf | mpmath.mpc):
        bits = max(part._mpf_[3] for part in (obj.real, obj.imag))
        rows = ["&" + decimal(obj, max(mpmath.libmp.prec_to_dps(bits - 2), 15), "latex")]
    else:
        rows = rows_of(shown_equations(obj))
    if document:
        return whole_document(displayed(rows))
    if len(rows) == 1:
        return rows[0].removeprefix("&").replace(" &= ", " = ", 1)
    return "\\begin{aligned}\n" + " \\\\\n".join(rows) + "\n\\end{aligned}"


def displayed(rows: list[str], label: str = "") -> str:
    """Return rows as a display that may break across pages, numbered once if it has a label."""
    if not label:
        return "\\begin{align*}\n" + " \\\\\n".join(rows) + "\n\\end{align*}\n"
    marked = [rf"{rows[0]} \label{{{label}}}", *(rf"{row} \notag" for row in rows[1:])]
    return "\\begin{align}\n" + " \\\\\n".join(marked) + "\n\\end{align}\n"


def whole_document(body: str) -> str:
    """Wrap running text into a file for pdflatex."""
    return f"{PREAMBLE}{body.rstrip()}\n\\end{{document}}\n"


def shown_equations(obj: Any) -> list[Equation]:
    if isinstance(obj, Displayed):
        return obj.shown_equations()
    if isinstance(obj, Mapping):
        return [(_key(key), _sympy(value)) for key, value in obj.items()] or [
            ("", sympy.S.EmptySet)
        ]
    if (
        isinstance(obj, sympy.Eq)
        and len(left := rows_of([("", obj.lhs)])) == 1
        and len(left[0]) < 25
    ):
        return [(left[0].removeprefix("&"), obj.rhs)]
    if isinstance(obj, list | tuple) and any(isinstance(item, sympy.MatrixBase) for item in obj):
        return [("", _sympy(item)) for item in obj]
    return [("", _sympy(obj))]


def _key(key: object) -> str:
    if isinstance(key, str) and key and not key.strip("01"):
        return f"q_{{{key}}}"
    return f"P({key})" if isinstance(key, int) else rf"\text{{{escape.text(str(key))}}}"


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
