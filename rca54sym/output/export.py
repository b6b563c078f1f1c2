"""`export_latex`: the results for a state, the paper's claims and its errata, as one document.

`contents.py` says what there is to print. Here all results are shortened together, so that each
name has one meaning throughout and is defined where it first stands.
"""

import re
from collections.abc import Sequence
from functools import cached_property

import sympy

from rca54sym.checking.reading import read
from rca54sym.errors import LimitError
from rca54sym.model.quantities import QUANTITIES
from rca54sym.model.short_form import short_forms
from rca54sym.model.states.equilibrium import Equilibrium
from rca54sym.model.subject import AnyState, Subject
from rca54sym.model.time_state import TimeState
from rca54sym.output.contents import OF_PAPER, Paragraph, Part, parts_of
from rca54sym.paper.claims import Claim
from rca54sym.paper.report import Report, verify
from rca54sym.printing import escape, markup
from rca54sym.printing.document import unfolded, whole_document
from rca54sym.printing.expressions.layout import Display, blocks_of
from rca54sym.printing.expressions.names import Alphabet
from rca54sym.printing.page import Page, Renaming, Width
from rca54sym.printing.prose import prose
from rca54sym.printing.steps import Writer

_ABOUT_THE_PAPER = {"claims": "The claims of the paper", "errata": "Errata"}
_OPENING = r"""\renewcommand{\theequation}{R\arabic{equation}}
\begin{center}\Large %s\end{center}
\begin{sloppypar}
\noindent Derived by rca54sym, after Klobas, Vanicat, Garrahan and Prosen,
\emph{Matrix product state of multi-time correlations}. The equations here are numbered
(R1), (R2), \dots; a plain number such as (10) is an equation of that paper.
Of several cases, the first that holds applies.
\end{sloppypar}
"""
_RESERVED = sympy.symbols("theta gamma kappa phi h S T C nu_0")
"""The letters of left sides and sentences, which no part of a formula may get as its name."""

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


def export_latex(
    state: AnyState | None = None,
    *,
    only: Sequence[str] | None = None,
    fragment: bool = False,
    width: Width = None,
    names: Renaming = None,
) -> str:
    r"""Return a document that needs only amsmath and amssymb, or a `fragment` to `\input`.

    `only` chooses among the parts, by the names that `rca54sym export --help` lists. `width` and
    `names` are those of `to_latex`.

    >>> state = Equilibrium(p_l="1/3", p_r="2/7")
    >>> print(export_latex(state, only=["eigenvalues"], fragment=True))
    \noindent The eigenvalues of $\mathcal{T}$ other than $\Lambda_1 = 1$:
    \begin{align}
    \Lambda_2 &= -\frac{11 + \mathrm{i} \sqrt{47}}{42} \label{rca54:eigenvalues} \\*
    \Lambda_3 &= -\frac{11 - \mathrm{i} \sqrt{47}}{42} \notag
    \end{align}
    """
    subject, page = Subject.of(state), Page(width, names)
    parts = parts_of(subject)
    chosen = _chosen(only, parts, subject)
    parts = {name: part for name, part in parts.items() if name in chosen}
    results = _Results([p for part in parts.values() for p in part.paragraphs], subject, page)
    sections = [
        (part.title, "".join(map(results.text, part.paragraphs))) for part in parts.values()
    ]
    paper = _Paper(Page(width))
    for name, title in _ABOUT_THE_PAPER.items():
        if name in chosen:
            sections.append((title, paper.claims() if name == "claims" else paper.errata()))
    if fragment:
        return "\n".join(text for _, text in sections)
    headed = [f"\\section*{{{title}}}\n{text}" for title, text in sections]
    return whole_document("\n".join([_OPENING % _title(subject), *headed]), page)


def _chosen(only: Sequence[str] | None, parts: dict[str, Part], subject: Subject) -> list[str]:
    """The paper's claims come unasked only with the paper's state."""
    offered = [*parts, *_ABOUT_THE_PAPER]
    if only is None:
        return offered if isinstance(subject.state, Equilibrium) else list(parts)
    chosen = [only] if isinstance(only, str) else list(only)
    for name in chosen:
        if name not in offered:
            elsewhere = name in parts_of(Subject.of(None))
            fault = "this state has" if elsewhere else "there is"
            raise ValueError(f"{fault} no result {name!r}. Choose among {', '.join(offered)}.")
    return chosen


def _title(subject: Subject) -> str:
    """A time state may come from any rule, or from none."""
    certificate = getattr(subject.state, "certificate", None)
    if certificate is None and isinstance(subject.state, TimeState):
        return "Exact multi-time correlations"
    return f"Rule {certificate.rule if certificate else 54}: exact multi-time correlations"


class _Results:
    """Sets paragraphs in their order, and remembers what it has defined and explained."""

    def __init__(self, paragraphs: list[Paragraph], subject: Subject, page: Page) -> None:
        self.page = page
        self.displays: dict[str, Display] = {}
        self.reasons: dict[str, str] = {}
        for paragraph in paragraphs:
            try:
                self.displays[paragraph.label] = Display(paragraph.equations())
            except ValueError as error:  # no such result at these parameters, or too large a one
                outcome = "left out" if isinstance(error, LimitError) else "none"
                reason = prose(str(error).split(". ")[0].rstrip("."))
                self.reasons[paragraph.label] = f"{outcome}, since {reason}"
        reserved = sympy.Tuple(*_RESERVED, *subject.parameters)
        self._shorten([p.label for p in paragraphs if p.shortened], reserved)
        everything = [x for display in self.displays.values() for x in display.expressions()]
        self.alphabet = Alphabet(page, everything)
        self.defined_in: dict[sympy.Basic, str] = {}
        self.unexplained = dict(_GLOSSARY)

    def _shorten(self, labels: list[str], reserved: sympy.Tuple) -> None:
        labels = [label for label in labels if label in self.displays]
        values = [[value for _, value in self.displays[label].equations] for label in labels]
        for label, form in zip(labels, short_forms([*values, reserved])):
            lefts = [left for left, _ in self.displays[label].equations]
            equations = list(zip(lefts, form.expr))
            self.displays[label] = Display(equations, form.definitions, form.condition)

    def text(self, paragraph: Paragraph) -> str:
        """Return the sentence and the display, or the reason why there is none."""
        label, sentence = paragraph.label, self._renamed(paragraph.sentence)
        if label in self.reasons:
            reason = f"{sentence.removesuffix(', with')}: {self.reasons[label]}."
            return f"\\begin{{sloppypar}}\\noindent {reason}\\end{{sloppypar}}\n"
        display, earlier = self._without_repeats(self.displays[label], label)
        blocks = blocks_of(display, self.page, self.alphabet)
        rows = markup.display(blocks, f"rca54:{label}")
        notes = [*earlier, *(self.unexplained.pop(k) for k in list(self.unexplained) if k in rows)]
        after = f"{{\\sloppy Here {'; '.join(notes)}.\\par}}\\smallskip\n" if notes else ""
        return f"\\noindent {sentence}{'' if sentence.endswith('with') else ':'}\n{rows}{after}"

    def _renamed(self, sentence: str) -> str:
        return re.sub(r"\$.*?\$", lambda formula: self.page.renamed(formula[0]), sentence)

    def _without_repeats(self, display: Display, label: str) -> tuple[Display, list[str]]:
        """Drop the definitions that stood before, and say where those that it needs are."""
        new = [line for line in display.definitions if line.lhs not in self.defined_in]
        shown = unfolded(display._replace(definitions=new))
        used = sympy.Tuple(*shown.expressions())
        earlier: dict[str, list[str]] = {}
        for line in display.definitions:
            name = line.lhs if line.lhs.is_Symbol else line.lhs.func
            tex = self.alphabet.symbol(line.lhs.name)
            if line not in new and used.has(name):
                earlier.setdefault(self.defined_in[line.lhs], []).append(f"${tex}$")
            elif line in shown.definitions or (line.lhs.is_Symbol and _is_left(line.lhs, shown)):
                self.defined_in[line.lhs] = label
        return shown, [_reference(names, label) for label, names in earlier.items()]


def _is_left(name: sympy.Symbol, display: Display) -> bool:
    return any(left == escape.symbol(name.name) for left, _ in display.equations)


def _reference(names: list[str], label: str) -> str:
    *first, last = names
    listed = f"{', '.join(first)} and {last} are" if first else f"{last} is"
    return rf"{listed} as in~\eqref{{rca54:{label}}}"


class _Paper:
    """The claims and the errata. They keep the paper's own notation."""

    def __init__(self, page: Page) -> None:
        self.page = page

    @cached_property
    def report(self) -> Report:
        return verify()

    def claims(self) -> str:
        opening = f"\\noindent Each entry starts with the equations {OF_PAPER}\\ that it is about."
        return f"{opening}\\par\\medskip\n{self.report.as_latex()}"

    def errata(self) -> str:
        opening = (
            "\\noindent These are in the source of the paper that we checked. "
            "No other version was compared.\n"
        )
        errata = [self._erratum(claim) for claim in self.report if claim.status == "erratum"]
        return "\n".join([opening, *errata])

    def _erratum(self, claim: Claim) -> str:
        printed = self._display(claim.printed or "", f"rca54:{claim.id}-printed")
        corrected = self._display(claim.corrected or "", f"rca54:{claim.id}-corrected")
        return (
            f"\\subsection*{{Eq.~({', '.join(claim.equations)}) {OF_PAPER}}}\n"
            f"\\begin{{sloppypar}}\n\\noindent The printed formula amounts to\n{printed}"
            f"Counterexample: {prose(claim.counterexample or '')}. Corrected:\n{corrected}"
            f"It is {prose(claim.method)}.\n\\end{{sloppypar}}\n"
        )

    def _display(self, text: str, label: str) -> str:
        writer = Writer(read("1").dialect, QUANTITIES, self.page)
        blocks = [markup.rows(writer.lines(formula)) for formula in text.split("; ")]
        return markup.display(blocks, label)
