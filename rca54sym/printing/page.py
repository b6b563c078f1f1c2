"""What the user asks of all LaTeX: the width of a line, and other names for our symbols."""

import math
import re
from collections.abc import Iterable, Mapping
from numbers import Real
from typing import Any

import sympy

from rca54sym.language.notation import COMMENT
from rca54sym.printing import escape

Width = str | float | None
Renaming = Mapping[Any, str] | None

POINTS = {"onecolumn": 345.0, "twocolumn": 229.5}
"""The line of the class `article` at 10 pt. A column of REVTeX is a little wider."""

NARROWEST, WIDEST = 180, 2000
_PLAIN_NAME = re.compile(
    r"\\?[A-Za-z]+'*(?:_[A-Za-z0-9]|_\{[A-Za-z0-9]+\})?|\\(?:mathcal|mathbf|vec)\{[A-Z]\}"
)
_ALIKE = "with these names, {} and {} would both print as {}. Rename the other one too."
_NUMBER = 2.9  # the room for an equation number, in em


class Page:
    r"""`points` is the width of the text, and `line` the room for a formula, in em.

    >>> page = Page("twocolumn", {"p_l": r"\nu_L"})
    >>> print(page.points, page.symbol("p_l"), page.renamed("C(p_l, p_r)"))
    229.5 \nu_L C(\nu_L, p_r)
    """

    def __init__(self, width: Width = None, names: Renaming = None) -> None:
        self.points = _points(width)
        self.line = self.points / 10 - _NUMBER
        self.names = _renaming(names)
        self._meanings: dict[str, str] = {}  # what each new name has stood for so far

    def symbol(self, name: str) -> str:
        """Return the LaTeX of the symbol with this name."""
        tex = escape.symbol(name)
        return self.names.get(tex, tex)

    def printed(self, name: str) -> str:
        """Return `symbol(name)` for the page itself, where no new name may mean two things."""
        return self._new_name(escape.symbol(name))

    def _new_name(self, old: str) -> str:
        new = self.names.get(old, old)
        if new in self.names.values() and self._meanings.setdefault(new, old) != old:
            raise ValueError(_ALIKE.format(self._meanings[new], old, new))
        return new

    def comment(self) -> str:
        """Return the line that tells `check --file` not to take the new names in our meaning."""
        plain = [name for name in self.names.values() if _PLAIN_NAME.fullmatch(name)]
        return f"{COMMENT}own {', '.join(plain)}\n" if plain else ""

    def distinct(self, names: Iterable[str]) -> dict[str, str]:
        r"""Return the LaTeX of symbols that stand together, so that no two look alike.

        Of nu and \nu, the second stays text.
        """
        owners: dict[str, str] = {}
        for name in sorted(set(names), key=lambda name: (len(name), name)):
            tex = self.symbol(name)
            if tex in owners and escape.symbol(name) != escape.symbol(owners[tex]):
                raise ValueError(_ALIKE.format(owners[tex], name, tex))
            self.printed(name)
            owners[escape.as_text(name) if tex in owners else tex] = name
        return {name: tex for tex, name in owners.items()}

    def renamed(self, tex: str) -> str:
        """Rename the symbols in a formula that we wrote ourselves, such as a left side."""
        if not self.names:
            return tex
        self._new_name(tex)  # it may be one name, which is not renamed
        choices = "|".join(map(re.escape, sorted(self.names, key=len, reverse=True)))
        passed_over = r"\\(?:mathrm|text|operatorname)\{[^{}]*\}|_\w|\\[A-Za-z]+"

        def new_name(match: re.Match[str]) -> str:
            if not match[1]:
                return match[0]
            name = self._new_name(match[1])
            glued = tex[: match.start()][-1:].isalpha() or tex[match.end() :][:1] in ("^", "'")
            return f"{{{name}}}" if glued else name

        return re.sub(rf"({choices})(?![A-Za-z_])|{passed_over}", new_name, tex)


def _points(width: Width) -> float:
    if width is None:
        return POINTS["onecolumn"]
    if isinstance(width, str) and width in POINTS:
        return POINTS[width]
    if isinstance(width, str | bool) or not isinstance(width, Real):
        error = ValueError if isinstance(width, str) else TypeError
        raise error(
            f"the width {width!r:.40} is unknown. Give onecolumn, twocolumn or a number of points."
        )
    if not NARROWEST <= width <= WIDEST or math.isnan(width):
        raise ValueError(
            f"the width must lie between {NARROWEST} and {WIDEST} points. "
            f"A page has about {POINTS['onecolumn']:.0f}, and a column {POINTS['twocolumn']:.0f}."
        )
    return float(width)


def _renaming(names: Renaming) -> dict[str, str]:
    """Return {our LaTeX: the user's}."""
    example = r'as in names={p_l: r"\nu_L"}'
    if not isinstance(names, Mapping | None):
        raise TypeError(f"names must map symbols to LaTeX, {example}.")
    table = {}
    for key, value in (names or {}).items():
        if not isinstance(key, str | sympy.Symbol) or not isinstance(value, str | sympy.Symbol):
            raise TypeError(f"names must map symbols to LaTeX, {example}, but holds {key!r:.40}.")
        old, new = (x if isinstance(x, str) else x.name for x in (key, value))
        if not new.strip("$ "):
            raise ValueError(f"the new name of {old} is empty. Give one, {example}.")
        table[escape.symbol(old)] = escape.symbol(new.strip("$ "))
    return table
