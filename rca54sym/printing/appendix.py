"""A derivation as LaTeX for an appendix, or as Markdown for Jupyter.

A derivation is a title and steps. Each step is a sentence, and perhaps a formula of our language.
Within a sentence, such a formula stands between backticks.
"""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Protocol
from zlib import crc32

from rca54sym.errors import FormulaError
from rca54sym.language.dialect import Dialect
from rca54sym.language.own_names import declared
from rca54sym.language.parser import parse
from rca54sym.language.syntax import Formula
from rca54sym.printing import markup
from rca54sym.printing.page import Page
from rca54sym.printing.prose import latex_words, marked_up
from rca54sym.printing.references import notes_on
from rca54sym.printing.typist import Typist
from rca54sym.record import Step

_WHERE = 3.7  # its width in em


class Notation(Protocol):
    """How a quantity is written. In `latex`, #1 and #2 stand for its arguments."""

    @property
    def name(self) -> str: ...

    @property
    def latex(self) -> str: ...

    def takes(self, count: int) -> bool: ...


def steps_in_latex(
    title: str,
    steps: Iterable[Step],
    dialect: Dialect,
    quantities: Sequence[Notation] = (),
    page: Page | None = None,
) -> str:
    r"""Return running text under a heading. It needs amsmath and amssymb only.

    `title` is a formula, or else words. `dialect` reads the formulas.

    >>> steps = [Step("Abbreviate", "u := 1 - xi"), Step("So", "u/2 + xi/2 = 1/2")]
    >>> print(steps_in_latex("", steps, Dialect(["xi"], [])))
    \begingroup\sloppy
    So
    \begin{align}
    &\frac{u}{2} + \frac{\xi}{2} = \frac{1}{2} \label{rca54:0-1} \\*
    &\text{where}\quad u = 1 - \xi. \notag
    \end{align}
    \par\endgroup
    """
    writer = Writer(dialect, quantities, page or Page(), numbered=True)
    heading = rf"\subsection*{{\raggedright\boldmath {writer.title(title)}}}" + "\n"
    body = "".join(_RunningText(writer, f"rca54:{crc32(title.encode()):x}").pieces(steps))
    return f"{heading * bool(title)}\\begingroup\\sloppy\n{body}\\par\\endgroup\n"


class _RunningText:
    """Sentences with numbered equations. An abbreviation stands beside its first use."""

    def __init__(self, writer: "Writer", prefix: str) -> None:
        self.writer, self.prefix = writer, prefix
        self.labels: list[str] = []
        self.homes: dict[str, str] = {}  # of the names that have not been referred to yet
        self.recent: list[str] = []  # the names that the last equation has defined

    def pieces(self, steps: Iterable[Step]) -> Iterator[str]:
        pending: list[str] = []
        for text, formula in steps:
            if (
                formula
                and ":=" in formula
                and text in ("Abbreviate", "Likewise," if pending else "")
            ):
                pending.append(formula)
                continue
            if pending and not formula:
                yield from self._step("We write", pending[0], pending[1:], joined=True)
                pending = []
            yield from self._step(text, formula, pending)
            pending = []
        if pending:
            yield from self._step("We write", pending[0], pending[1:], joined=True)

    def _step(
        self, text: str, formula: str | None, abbreviations: list[str], joined: bool = False
    ) -> Iterator[str]:
        where = [self._rows(line.replace(":=", "=", 1), line) for line in abbreviations]
        sentence = self.writer.sentence(text)
        if len(self.labels) > 1:
            cited = rf"Eqs.~\eqref{{{self.labels[0]}}}--\eqref{{{self.labels[-1]}}} give"
            sentence = re.sub(r"(?:^T|(?<=, )t)his gives", lambda _: cited, sentence)
        if not formula:
            yield sentence + "\n"
            return
        blocks = [markup.rows(self.writer.lines(formula)), *where]
        for block in blocks[0 if joined else 1 : -1]:
            block[-1] += ","
        if where and not joined:
            where[0][0] = rf"&{markup.WHERE}\quad {where[0][0].removeprefix('&')}"
        blocks[-1][-1] += "."
        self.labels.append(f"{self.prefix}-{len(self.labels) + 1}")
        rows = markup.display(blocks, self.labels[-1])
        yield f"{re.sub(r'[.]$', ':', sentence)}\n{rows}"
        earlier = {name: home for name, home in self.homes.items() if name not in self.recent}
        if notes := notes_on(rows, earlier):
            yield f"Here {'; '.join(notes)}.\n"
            self.homes = {
                x: home for x, home in self.homes.items() if f"${x}$" not in "".join(notes)
            }
        lines = [line for line in (formula, *abbreviations) if ":=" in line]
        self.recent = [self.writer.inline(line.partition(":=")[0]).strip("$") for line in lines]
        self.homes |= dict.fromkeys(self.recent, self.labels[-1])

    def _rows(self, equation: str, definition: str) -> list[str]:
        self.writer.lines(definition)  # from now on its name is known
        line, self.writer.line = self.writer.line, self.writer.line - _WHERE
        rows = markup.rows(self.writer.lines(equation))
        self.writer.line = line
        return rows


def steps_in_markdown(
    title: str, steps: Iterable[Step], dialect: Dialect, quantities: Sequence[Notation] = ()
) -> str:
    """Return the same for Jupyter, whose MathJax sets the formulas."""
    writer = Writer(dialect, quantities, Page(450), _markdown_words)
    paragraphs = [f"#### {writer.title(title)}"] if title else []
    for number, step in enumerate(steps, 1):
        lines = writer.lines(step.formula)
        paragraphs.append(f"**{number}.** {writer.sentence(step.text)}")
        if lines:
            paragraphs.append(f"$${markup.stacked(lines)}$$")
    return "\n\n".join(paragraphs) + "\n"


def _markdown_words(words: str) -> str:
    return re.sub(r"[\\`*_\[\]<>&$#|]", lambda char: f"&#{ord(char[0])};", words)


def displayed(lines: list[str]) -> str:
    if len(lines) < 2:
        return "".join(f"\\[ {line} \\]\n" for line in lines)
    return markup.display([markup.rows(lines)])


class Writer:
    """Sets sentences and formulas in their order, and remembers the names that they define."""

    def __init__(
        self,
        dialect: Dialect,
        quantities: Sequence[Notation],
        page: Page,
        words: Callable[[str], str] = latex_words,
        *,
        numbered: bool = False,
    ) -> None:
        self.dialect, self.quantities, self.page, self.words = dialect, quantities, page, words
        self.line = page.line if numbered else page.points / 10 - 0.5
        self.typist = Typist(page, self._template)
        self.typist.own.update(dialect.symbols)

    def _template(self, name: str, count: int) -> str | None:
        return next((q.latex for q in self.quantities if q.name == name and q.takes(count)), None)

    def _read(self, text: str) -> Formula:
        formula = parse(text, self.dialect)
        if formula.body.kind == "definition":
            names, functions = declared([formula.body])
            self.dialect = self.dialect.extended(names, functions)
            self.typist.own.update(names, functions)
        return formula

    def _pieces(self, formula: Formula, inline: bool) -> markup.Pieces:
        """A name that a `where` defines is the writer's own in this formula only."""
        own = self.typist.own
        self.typist.own = own.union(*declared(formula.definitions))
        pieces = self.typist.formula(formula, self.line * (0.6 if inline else 1), inline)
        self.typist.own = own
        return pieces

    def lines(self, text: str | None) -> list[str]:
        """Return the lines of a displayed formula."""
        if text is None:
            return []
        return markup.fill(self._pieces(self._read(text), inline=False), self.line)

    def inline(self, text: str) -> str:
        """Return a formula for a sentence. What the language cannot read stays text."""
        try:
            pieces = self._pieces(parse(text, self.dialect), inline=True)
        except FormulaError:
            return self._plain(text)
        parts = (piece.lstrip(markup.NEW_LINE).removeprefix(markup.TIMES) for piece in pieces)
        return (
            "$" + (r" \allowbreak " if self.words is latex_words else " ").join(parts).strip() + "$"
        )

    def title(self, text: str) -> str:
        """Return a title, which is a formula only if all its names are known."""
        is_words = re.fullmatch(r"[a-z]{3,}(?:-[a-z0-9]+)*|.*[A-Za-z]{4,} [a-z]{4,}.*", text)
        if "`" in text or (is_words and not self.dialect.declares(text) and "=" not in text):
            return self.sentence(text)
        return self.inline(text)

    def sentence(self, text: str) -> str:
        """Return a sentence with its symbols and formulas as mathematics."""
        parts = re.split(r"`([^`]+)`", text)
        return "".join(self.inline(x) if k % 2 else self._plain(x) for k, x in enumerate(parts))

    def _plain(self, text: str) -> str:
        return marked_up(text, self.words, lambda tex: f"${self.page.renamed(tex)}$")
