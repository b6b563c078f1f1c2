"""`export_latex`: the results for a state, the paper's claims and its errata, as one document.

`contents.py` says what there is to print of a state, and `results.py` sets it.
"""

from collections.abc import Sequence
from functools import cached_property

from rca54sym.checking.reading import dialect_of
from rca54sym.explaining import explain
from rca54sym.model.quantities import QUANTITIES
from rca54sym.model.state import State
from rca54sym.model.states.equilibrium import as_state
from rca54sym.output.chosen import Chosen, Formulas
from rca54sym.output.contents import OF_PAPER, Part, parts_of
from rca54sym.output.results import Results, left_out, remark
from rca54sym.paper.claims import Claim
from rca54sym.paper.report import Report, verify
from rca54sym.printing import markup
from rca54sym.printing.appendix import Writer
from rca54sym.printing.document import whole_document
from rca54sym.printing.page import Page, Renaming, Width
from rca54sym.printing.prose import prose

_ABOUT_THE_PAPER = {"claims": "The claims of the paper", "errata": "Errata"}
_OPENING = r"""\renewcommand{\theequation}{R\arabic{equation}}
\clubpenalty=10000 \widowpenalty=10000 \displaywidowpenalty=10000
\begin{center}\Large %s\end{center}
\begin{sloppypar}
\noindent Derived by rca54sym, after Klobas, Vanicat, Garrahan and Prosen,
\emph{Matrix product state of multi-time correlations}. The equations here are numbered
(R1), (R2), \dots; a plain number such as (10) is an equation of that paper.
Of several cases, the first that holds applies.
\end{sloppypar}
"""


def export_latex(
    state: State | None = None,
    *,
    only: Sequence[str] | None = None,
    fragment: bool = False,
    width: Width = None,
    names: Renaming = None,
    derivations: bool = False,
    formulas: Formulas | None = None,
) -> str:
    r"""Return a document that needs only amsmath and amssymb, or a `fragment` to `\input`.

    `only` chooses among the parts, by the names that `rca54sym export --help` lists. `width` and
    `names` are those of `to_latex`. With `derivations`, an appendix derives the results.

    With `formulas`, it holds just these, by their labels. The fragment is then one for the
    preamble, after which `\result{label}` sets an equation.

    >>> from rca54sym import Equilibrium
    >>> state = Equilibrium(p_l="1/3", p_r="2/7")
    >>> print(export_latex(state, only=["eigenvalues"], fragment=True))
    \noindent The eigenvalues $\Lambda$ of $\mathcal{T}$ other than $\Lambda_1 = 1$:
    \begin{align}
    \Lambda_2 &= -\frac{11 + \mathrm{i} \sqrt{47}}{42} \label{rca54:eigenvalues} \\*
    \Lambda_3 &= -\frac{11 - \mathrm{i} \sqrt{47}}{42} \notag
    \end{align}
    """
    state, page = as_state(state), Page(width, names)
    if formulas is not None:
        if only is not None or derivations:
            raise ValueError("a list of formulas goes with neither `only` nor `derivations`.")
        own = Chosen(formulas, state, page)
        if fragment:
            return own.as_commands()
        return whole_document(own.comments() + "".join(text for _, text in own.displays()), page)
    parts = parts_of(state)
    chosen = _chosen(only, parts, state)
    parts = {name: part for name, part in parts.items() if name in chosen}
    paragraphs = [paragraph for part in parts.values() for paragraph in part.paragraphs]
    results = Results(paragraphs, state, page)
    sections = [(part.title, results.text(part.paragraphs)) for part in parts.values()]
    paper = _Paper(Page(width))
    for name, title in _ABOUT_THE_PAPER.items():
        if name in chosen:
            sections.append((title, paper.claims() if name == "claims" else paper.errata()))
    if derivations:
        asked = [x for p in paragraphs if p.label in results.displays for x in p.asked]
        sections.append(("Derivations", _derivations(asked, state, page)))
    if fragment:
        return page.comment() + "\n".join(text for _, text in sections)
    headed = [f"\\section*{{{title}}}\n{text}" for title, text in sections]
    return whole_document("\n".join([_OPENING % _title(state), *headed]), page)


def _chosen(only: Sequence[str] | None, parts: dict[str, Part], state: State) -> list[str]:
    """The paper's claims come unasked only with the paper's state."""
    offered = [*parts, *_ABOUT_THE_PAPER]
    if only is None:
        return offered if state.paper else list(parts)
    chosen = [only] if isinstance(only, str) else list(only)
    for name in chosen:
        if name not in offered:
            elsewhere = name in (*parts_of(as_state(None)), "quench")
            fault = "this state has" if elsewhere else "there is"
            raise ValueError(f"{fault} no result {name!r}. Choose among {', '.join(offered)}.")
    return chosen


def _title(state: State) -> str:
    """A time state may come from any rule, or from none."""
    if state.rule is None:
        return "Exact multi-time correlations"
    return f"Rule {state.rule}: exact multi-time correlations"


def _derivations(asked: Sequence[str], state: State, page: Page) -> str:
    if not asked:
        return "\\noindent None of these parts has a result to derive.\n"
    texts = ["\\noindent Each derivation stands alone, and defines the names that it uses.\n"]
    for formula in asked:
        try:
            texts.append(explain(formula, state).latex_on(page))
        except ValueError as error:
            texts.append(remark(f"The derivation of {prose(formula)} is {left_out(error)}."))
    return "\n".join(texts)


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
        writer = Writer(dialect_of(), QUANTITIES, self.page, numbered=True)
        blocks = [markup.rows(writer.lines(formula)) for formula in text.split("; ")]
        return markup.display(blocks, label)
