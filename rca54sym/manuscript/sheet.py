"""The proof sheet: each formula of a file as we read it, with its place, domain and verdict."""

import os
import re
from collections.abc import Iterator

from rca54sym.checking.reading import dialect_of
from rca54sym.checking.verdict import Verdict
from rca54sym.manuscript.summary import counts_of, places
from rca54sym.model.quantities import QUANTITIES
from rca54sym.printing import escape
from rca54sym.printing.appendix import Writer, displayed
from rca54sym.printing.document import whole_document
from rca54sym.printing.page import Page

_ORDER = "refuted", "error", "undecided", "proved", "skipped"


def proof_sheet(verdicts: list[Verdict], file: str, symbols: list[str]) -> str:
    """Return a LaTeX document, with the refuted formulas first. `symbols` are the state's."""
    page = Page()
    title = escape.text(f"Proof sheet for {os.path.basename(file)}")
    blocks = [rf"\section*{{{title}}}", escape.text(counts_of(verdicts, file) + "."), r"\sloppy"]
    for verdict in sorted(verdicts, key=lambda verdict: _ORDER.index(verdict.status)):
        writer = Writer(dialect_of(symbols), QUANTITIES, page)
        status = "definition" if verdict.is_a_definition else verdict.status
        heading = escape.text(f"{places([verdict], file)}: {status}")
        blocks.append(rf"\medskip\noindent\textbf{{{heading}}}\nopagebreak" + "\n")
        blocks[-1] += _formula(verdict, writer)
        blocks += [rf"\noindent {line}" for line in _details(verdict, writer)]
    return whole_document("\n\n".join(blocks), page)


def _formula(verdict: Verdict, writer: Writer) -> str:
    """What was not read is shown as it was typed."""
    if verdict.method != "not read":
        try:
            return displayed(writer.lines(verdict.read_as))
        except ValueError:
            pass
    return rf"\par\noindent\texttt{{{escape.text(verdict.read_as)}}}"


def _details(verdict: Verdict, writer: Writer) -> Iterator[str]:
    for name, text in verdict.details():
        if name not in ("read as", "defines", "method"):
            words = escape.text(text.split("\n")[0])
            if name in ("equals", "domain"):
                parts = re.split(r", (?![^({]*[)}])", text)
                marked = (re.sub(r"(.*?)( real| integer)?$", r"`\1`\2", x, count=1) for x in parts)
                words = writer.sentence(", ".join(marked))
            yield rf"\emph{{{name}:}} {words}"
