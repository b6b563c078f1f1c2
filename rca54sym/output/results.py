"""The results of the exported document, as sentences and numbered displays.

All are shortened together, so that each name has one meaning throughout. It is defined where it
first stands, and later displays refer back to that one.
"""

import re
from collections.abc import Iterable, Sequence

import sympy

from rca54sym.errors import LimitError, cause_of
from rca54sym.model.short_form import short_forms
from rca54sym.model.state import State
from rca54sym.output.contents import Paragraph
from rca54sym.printing import escape, markup
from rca54sym.printing.document import unfolded
from rca54sym.printing.layout import Display, blocks_of
from rca54sym.printing.page import Page
from rca54sym.printing.part_names import Alphabet
from rca54sym.printing.prose import prose
from rca54sym.printing.references import notes_on
from rca54sym.symbolic.roots import PolyRoot
from rca54sym.symbolic.short.known_names import in_known_names
from rca54sym.symbols import p_l, p_r

_RESERVED = sympy.symbols("theta gamma kappa phi h S T C nu_0")
"""The letters of left sides and sentences, which no part of a formula may get as its name."""

_HELD_TOGETHER = r"\begingroup\sloppy\postdisplaypenalty=10000 \interdisplaylinepenalty=10000"
"""Keeps a note on the page of its display."""

_GLOSSARY = {
    "maxroot": r"$\operatorname{maxroot}$ is the largest real root of a polynomial",
    "CRootOf": (
        r"$\operatorname{CRootOf}(f, k)$ is root number $k$ of $f$, counted from 0: the real "
        "roots in rising order, then the others by rising real part"
    ),
    "PolyRoot": (
        r"$\operatorname{PolyRoot}(k, \ldots)$ is a root of the polynomial whose coefficients "
        r"follow $k$, the highest first; for $k = -1$ it is the root of largest modulus"
    ),
    "RecurrenceTerm": (
        r"$\operatorname{RecurrenceTerm}$ is a term of a linear recurrence, given by its index, "
        "the coefficients and the first terms"
    ),
    "{disc}": r"$\operatorname{disc}$ is the discriminant",
    "E_{": "$E_{i,j}$ is the matrix with a single 1, in row $i$ and column $j$",
}


class Results:
    """Works out paragraphs, and sets them in their order.

    `displays` has the equations of each label, and `reasons` tells why the others have none.
    """

    def __init__(
        self, paragraphs: Sequence[Paragraph], state: State, page: Page, prefix: str = "rca54:"
    ) -> None:
        self.page, self.prefix = page, prefix
        self.displays: dict[str, Display] = {}
        self.reasons: dict[str, str] = {}
        to_shorten = []
        for paragraph in paragraphs:
            try:
                display = self.displays[paragraph.label] = Display(paragraph.equations())
            except ValueError as error:  # no such result at these parameters, or too large a one
                self.reasons[paragraph.label] = left_out(error)
                continue
            has_root = sympy.Tuple(*display.expressions()).has(PolyRoot, sympy.CRootOf)
            if paragraph.shortened or has_root:
                to_shorten.append(paragraph.label)
        self._shorten(to_shorten, sympy.Tuple(*_RESERVED, *state.parameters))
        everything = [x for display in self.displays.values() for x in display.expressions()]
        self._alphabet = Alphabet(page, everything)
        self._homes: dict[str, str] = {}  # the label of the display that defines each name
        self._familiar = set(map(page.symbol, ("p_l", "p_r", "lambda")))
        self._unexplained = dict(_GLOSSARY)

    def _shorten(self, labels: list[str], reserved: sympy.Tuple) -> None:
        """A result that had no cases needs no condition, which would only name its poles."""
        values = [value for label in labels for _, value in self.displays[label].equations]
        forms = iter(short_forms([*values, reserved]) if values else ())
        known: list[sympy.Eq] = []
        for label in labels:
            equations, conditions = [], []
            definitions: dict[sympy.Eq, None] = {}
            for (left, full), form in zip(self.displays[label].equations, forms):
                known += [line for line in form.definitions if line.lhs.name in ("sigma", "N")]
                value = in_known_names(form.expr, (p_l, p_r), list(dict.fromkeys(known)))
                equations.append((left, value))
                definitions |= dict.fromkeys(form.definitions)
                definitions |= dict.fromkeys(line for line in known if value.has(line.lhs))
                if full.has(sympy.Piecewise, sympy.RootSum):
                    conditions.append(form.condition)
            self.displays[label] = Display(equations, list(definitions), sympy.And(*conditions))

    def text(self, paragraphs: Iterable[Paragraph]) -> str:
        """Return sentences with their displays. Why there is none is said once."""
        text, told = "", set()
        for label, sentence, *_ in paragraphs:
            sentence = re.sub(r"\$.*?\$", lambda formula: self.page.renamed(formula[0]), sentence)
            if label in self.displays:
                colon = "" if sentence.endswith(", with") else ":"
                text += f"\\noindent {sentence}{colon}\n{self.display(label)}"
            elif self.reasons[label] not in told:
                told.add(self.reasons[label])
                text += remark(f"{sentence.removesuffix(', with')}: {self.reasons[label]}.")
        return text

    def display(self, label: str) -> str:
        """Return a display without the definitions that stood before, and a note on its names."""
        display = self.displays[label]
        new = [line for line in display.definitions if self._name(line) not in self._homes]
        shown = unfolded(display._replace(definitions=new))
        rows = markup.display(blocks_of(shown, self.page, self._alphabet), self.prefix + label)
        homes = {
            x: self.prefix + home for x, home in self._homes.items() if x not in self._familiar
        }
        notes = notes_on(rows, homes)
        notes += [self._unexplained.pop(key) for key in list(self._unexplained) if key in rows]
        lefts = [left for left, _ in shown.equations]
        for line in new:
            if line in shown.definitions or escape.symbol(line.lhs.name) in lefts:
                self._homes[self._name(line)] = label
        for name in self._alphabet.defined:
            self._homes.setdefault(name.partition("(")[0], label)
        if not notes:
            return rows
        if not self.prefix:  # the author's own paragraph goes on, and one reminder is enough
            self._familiar |= {name for name in homes if f"${name}$" in "".join(notes)}
            return f"{rows}Here {'; '.join(notes)}.\n"
        return f"{_HELD_TOGETHER}\n{rows}Here {'; '.join(notes)}.\\par\\endgroup\\medskip\n"

    def _name(self, definition: sympy.Eq) -> str:
        return self._alphabet.symbol(definition.lhs.name)


def left_out(error: ValueError) -> str:
    """Return why a result is missing."""
    outcome = "left out" if isinstance(error, LimitError) else "not available"
    return f"{outcome}, since {prose(cause_of(error))}"


def remark(sentence: str) -> str:
    """Return a paragraph that may hold long formulas, and so has loose lines."""
    return f"{{\\sloppy\\noindent {sentence}\\par}}\\medskip\n"
