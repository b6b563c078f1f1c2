"""Tables of text, for LaTeX, for Jupyter and for an 80-column terminal."""

import html
import re
import textwrap
from collections.abc import Iterable, Sequence

WIDTH = 79


def html_table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    """Return a table of plain text as HTML."""

    def line(cells: Sequence[str], tag: str) -> str:
        marked = (f'<{tag} style="text-align:left">{html.escape(c)}</{tag}>' for c in cells)
        return f"<tr>{''.join(marked)}</tr>"

    lines = ([line(header, "th")] if header else []) + [line(row, "td") for row in rows]
    return '<table class="tex2jax_ignore mathjax_ignore">\n' + "\n".join(lines) + "\n</table>"


def latex_entries(entries: Iterable[tuple[str, str]]) -> str:
    """Return headings and texts in LaTeX as hanging paragraphs, which suit any width."""
    paragraphs = []
    for heading, text in entries:
        breakable = re.sub(r"(\$\*\$|[0-9]{20})", r"\1\\allowbreak{}", text)
        paragraphs.append(rf"\noindent\hangindent=1.5em \textbf{{{heading}}}\quad {breakable}")
    body = "\\par\\smallskip\n".join(paragraphs)
    return f"\\begingroup\\raggedright\n{body}\\par\\endgroup\\smallskip\n"


def hanging(label: str, text: str, indent: int | None = None) -> str:
    """Return `text` wrapped beside `label`."""
    return textwrap.fill(
        text,
        WIDTH,
        initial_indent=label,
        subsequent_indent=" " * (indent or len(label)),
        break_long_words=False,
        break_on_hyphens=False,
    )


def counted(count: int, noun: str) -> str:
    """Return "1 claim" or "2 claims"."""
    return f"1 {noun}" if count == 1 else f"{count} {noun}s"
