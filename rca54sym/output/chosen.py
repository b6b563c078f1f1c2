"""The results that an author asks for, each with its left side and under the author's label."""

import re
from collections.abc import Iterator, Mapping
from contextlib import suppress

import sympy

from rca54sym import limits
from rca54sym.checking import values, worker
from rca54sym.checking.decide import decide
from rca54sym.checking.reading import dialect_of, read
from rca54sym.checking.vocabulary import Vocabulary
from rca54sym.errors import FormulaError, LimitError
from rca54sym.files import PathLike, listed_lines
from rca54sym.language.notation import COMMENT, COORDINATES
from rca54sym.language.own_names import closed
from rca54sym.language.syntax import Formula, Node
from rca54sym.model.quantities import QUANTITIES, find
from rca54sym.model.state import State
from rca54sym.output.contents import Paragraph
from rca54sym.output.results import Results
from rca54sym.printing import escape, markup
from rca54sym.printing.appendix import Writer
from rca54sym.printing.page import Page
from rca54sym.symbols import VARIABLES

Formulas = Mapping[str, str | sympy.Eq]

_LABEL = re.compile(r"[A-Za-z0-9][A-Za-z0-9:._-]*")
_DEFINITION = r"""\expandafter\long\expandafter\def\csname result@%s\endcsname{%%
%s}
"""
_COMMAND = r"""\newcommand{\result}[1]{\ifcsname result@#1\endcsname
  \csname result@#1\expandafter\endcsname
  \else\errmessage{There is no result `#1'. Add it to your list, and export again}\fi}
"""


def listed_in(path: PathLike) -> dict[str, str]:
    """Return the formulas of a file with `label: formula` on each line, and `#` comments."""
    formulas: dict[str, str] = {}
    for number, text in listed_lines(path):
        found = re.fullmatch(r"(\S+):\s+(.+)|([^\s:]+)\s*:(?!=)\s*(.+)", text)
        if not found:
            raise ValueError(f"line {number} has no label. Write it as 'label: formula'.")
        label, formula = filter(None, found.groups())
        if label in formulas:
            raise ValueError(f"line {number} repeats the label {label}. Choose another.")
        formulas[label] = formula
    return formulas


class Chosen:
    """Works out the formulas, and sets each as a display. They share the names of their parts."""

    def __init__(self, formulas: Formulas, state: State, page: Page) -> None:
        if not isinstance(formulas, Mapping):
            raise TypeError("formulas must map labels to formulas, as in {'eq:C': 'C(2m)'}.")
        if not formulas:
            raise ValueError("there is no formula to export. Give one, as in 'eq:C: C(2m)'.")
        self.page, self.vocabulary, self.labels = page, Vocabulary(state), list(formulas)
        self.claims: dict[str, str] = {}
        self.meanings: dict[str, str] = {}  # our name for what the LaTeX writes otherwise
        paragraphs = []
        for label, formula in formulas.items():
            if not (isinstance(label, str) and _LABEL.fullmatch(label)):
                raise ValueError(f"{label!r} is no label. Use letters, digits and the signs :._-")
            try:
                paragraphs += self._worked_out(label, formula)
            except ValueError as error:
                kind = LimitError if isinstance(error, LimitError) else FormulaError
                raise kind(f"in {label}: {error}") from None
        self.results = Results(paragraphs, state, page, prefix="")

    def _worked_out(self, label: str, formula: str | sympy.Eq) -> list[Paragraph]:
        """An expression gets its value. A relation in text is set as it is, once it is proved."""
        if isinstance(formula, sympy.Eq):
            left = self._tex(read(formula.lhs, symbols=self.vocabulary.symbols))
            return [Paragraph(label, "", lambda: [(left, formula.rhs)])]
        if not isinstance(formula, str):
            raise TypeError(
                f"in {label}: a formula is text or a sympy Eq, but got {formula!r:.40}."
            )
        parsed = read(formula, symbols=self.vocabulary.symbols)
        if parsed.body.bare.kind == "chain":
            verdict = decide(parsed, self.vocabulary, limits.VALUE_SECONDS)
            if verdict.status != "proved":
                why = verdict.counterexample or verdict.reason
                raise ValueError(
                    f"only what is proved is exported, and this is {verdict.status}: {why}."
                )
            self._note_meanings(parsed)
            self.claims[label] = str(parsed)
            return []
        plain = closed(parsed) if parsed.definitions else parsed
        if plain.definitions:
            raise ValueError("this sets a parameter. Give it to the state, as with --pl.")
        found = worker.run(
            values.evaluated, parsed, self.vocabulary.state, seconds=limits.VALUE_SECONDS
        )
        self._note_meanings(plain)
        left = self._tex(plain)
        return [Paragraph(label, "", lambda: [(left, found.value)])]

    def _writer(self, page: Page) -> Writer:
        dialect = dialect_of(self.vocabulary.symbols)
        return Writer(dialect, QUANTITIES, page, numbered=True)

    def _tex(self, formula: Formula | Node) -> str:
        """Return LaTeX in our own names. The layout puts in the author's."""
        node = formula.body if isinstance(formula, Formula) else formula
        return self._writer(Page()).typist.flat(node)

    def _note_meanings(self, formula: Formula) -> None:
        """Note the quantities that print as a plain letter, as decay_rate does as γ."""
        for node in (node for node in formula.body.walk() if node.kind in ("name", "call")):
            arguments = node.parts[0].parts if node.parts else []
            if node.marks[0] in formula.dialect.defined:
                continue
            if find(node.marks[0], len(arguments)) and node.name not in self.vocabulary.symbols:
                tex = self.page.renamed(self._tex(node))
                with suppress(ValueError):
                    if str(read(tex, manuscript=True)) == str(node):
                        continue
                with suppress(ValueError):
                    read(f"{tex} := {node}")
                    self.meanings[tex] = str(node)

    def comments(self) -> str:
        """Return what `check --file` must be told of the names."""
        names = (*self.vocabulary.symbols, *COORDINATES, *VARIABLES)
        renamed = {self.page.symbol(x): x for x in names if self.page.symbol(x) != escape.symbol(x)}
        lines = (f"{COMMENT}{tex} := {ours}\n" for tex, ours in (self.meanings | renamed).items())
        return "".join(lines)

    def displays(self) -> Iterator[tuple[str, str]]:
        """Yield each label with its equation, in the order of the list."""
        for label in self.labels:
            if label in self.claims:
                lines = self._writer(self.page).lines(self.claims[label])
                yield label, markup.display([markup.rows(lines)], label)
            else:
                yield label, self.results.display(label)

    def as_commands(self) -> str:
        r"""Return a file for the preamble, after which \result{label} sets an equation."""
        commands = (_DEFINITION % (label, text.rstrip()) for label, text in self.displays())
        return "".join(["% Written by rca54sym export.\n", self.comments(), _COMMAND, *commands])
