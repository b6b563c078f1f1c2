"""Finding the displayed formulas of a LaTeX manuscript."""

import re
from bisect import bisect
from collections.abc import Iterator
from dataclasses import dataclass, replace

from rca54sym.language.tex import macros

_DISPLAYS = "equation|displaymath|align|alignat|flalign|gather|multline|eqnarray"
_OPENING = re.compile(
    rf"\\begin\s*\{{((?:{_DISPLAYS})\*?)\}}(?:(?<=at\}})\{{\d\}}|(?<=at\*\}})\{{\d\}})?|\\.|\$\$",
    re.DOTALL,
)
_SHORTHAND = re.compile(rf"\\(?:begin|end)\s*\{{(?:{_DISPLAYS})|^\s*\\[\[\]]\s*$")
_COMMENT = re.compile(r"\\.|%[^\n]*")
_HIDDEN = re.compile(
    r"\\begin\{(verbatim|comment|lstlisting)\*?\}|\\iffalse\b|\\verb\*?([^A-Za-z\s])|\\end\s*\{document\}"
)
_LAYOUT = re.compile(
    r"\\(?:label|tag\*?|[hv]space\*?|[hv]?phantom)\s*\{[^{}]*\}"
    r"|\\(?:nonumber|notag|fl|allowbreak|displaybreak|hfill|displaystyle)(?![A-Za-z])"
    r"|\\(?:begin|end)\s*\{(?:aligned|split|gathered)\}(?:\[[tbc]\])?"
    r"|\\(?:text|mbox|textrm|mathrm)\s*\{\s*[.,;]\s*\}"
)
_WRAPPER = re.compile(r"\\(?:eqalign|boxed|lefteqn)\s*(?=\{)")
_RELATION = r"[=<>≤≥≠]|\\(?:le|leq|leqslant|ge|geq|geqslant|lt|gt|ne|neq)(?![A-Za-z])"
_STRUCTURE = re.compile(
    r"(?P<separator>\\\\(?:\[[^\]]{0,20}\])?|\\q?quad(?![A-Za-z])|&|;|(?<!\d),|,(?!\d)|\\(?:text|mbox)\s*\{\s*and\s*\})"
    rf"|(?P<relation>{_RELATION})|(?P<open>[({{\[]|\\begin(?![A-Za-z]))|(?P<close>[)}}\]]|\\end(?![A-Za-z]))|\\[A-Za-z]+|\\.",
    re.DOTALL,
)
_OPERATOR = r"[-+*/]|\\(?:times|cdot|pm|mp)(?![A-Za-z])"
_SPACE = r"(?:\s|\\[,;:! ]|\{\})*"
_WORDS = re.compile(
    rf"{_SPACE}\\(?:text|mbox|textrm|forall|mathrm\s*\{{\s*(?:for|if|at|where|with))"
)
_RANGE = re.compile(rf"{_SPACE}(?:\d+\s*(?:{_RELATION})\s*)?[mnt]\s*(?:{_RELATION})\s*\d+[\s.]*")


@dataclass(frozen=True)
class Found:
    """A formula, with its macros still in it. `display` is the same for formulas that are set together."""

    line: int
    text: str
    display: int
    macros: dict[str, macros.Macro]
    problem: str | None = None


@dataclass
class _Fragment:
    separator: str  # what stands before it
    start: int
    end: int
    relation: bool


def formulas(source: str) -> Iterator[Found]:
    """Yield the formulas of every display, in order. Whatever is blanked out keeps its lines."""
    text = _without_hidden(_COMMENT.sub(lambda m: m[0] if m[0][0] == "\\" else "", source))
    text = _without_shorthands(text)
    definitions = list(macros.definitions(text))
    text = _blank(text, [(macro.start, macro.end) for macro in definitions])
    breaks, places = _line_breaks(text), [macro.start for macro in definitions]
    known: dict[str, macros.Macro] = {}
    used = 0
    for number, (start, end, name) in enumerate(_displays(text)):
        line = bisect(breaks, start - 1) + 1
        if (due := bisect(places, start)) > used:
            known, used = {**known, **{macro.name: macro for macro in definitions[used:due]}}, due
        if end is None:
            yield Found(line, "", number, known, "this display is never closed.")
            continue
        for found in _split(_without_layout(text[start:end]), name.startswith("multline")):
            yield replace(
                found, line=bisect(breaks, start + found.line - 1) + 1, display=number, macros=known
            )


def _without_shorthands(text: str) -> str:
    r"""Spell out macros such as \be and \ee, which open and close displays."""
    found = [
        m
        for m in macros.definitions(text)
        if not m.arguments and len(m.body) < 80 and _SHORTHAND.search(m.body)
    ]
    bodies = {macro.name: " ".join(macro.body.split()) for macro in found}
    text = _blank(text, [(macro.start, macro.end) for macro in found])
    return re.sub(r"\\(?:[A-Za-z]+|.)", lambda match: bodies.get(match[0], match[0]), text)


def _line_breaks(text: str) -> list[int]:
    return [match.start() for match in re.finditer("\n", text)]


def _blank(text: str, spans: list[tuple[int, int]]) -> str:
    pieces, at = [], 0
    for start, end in sorted(spans):
        pieces += [text[at:start], re.sub(r"[^\n]", " ", text[max(at, start) : end])]
        at = max(at, end)
    return "".join(pieces) + text[at:]


def _without_hidden(text: str) -> str:
    spans, at = [], 0
    while match := _HIDDEN.search(text, at):
        closer = (
            rf"\\end\{{{match[1]}"
            if match[1]
            else re.escape(match[2]) + r"|\n"
            if match[2]
            else r"\\(?:fi|else)\b"
        )
        end = None if "document" in match[0] else re.compile(closer).search(text, match.end())
        at = end.end() if end else len(text)
        spans.append((match.start(), at))
    return _blank(text, spans)


def _without_layout(body: str) -> str:
    spans = [match.span() for match in _LAYOUT.finditer(body)]
    for match in _WRAPPER.finditer(body):
        if not (end := macros.group_end(body, match.end())):
            break
        spans += [(match.start(), match.end() + 1), (end - 1, end)]
    return _blank(body, spans)


def _displays(text: str) -> Iterator[tuple[int, int | None, str]]:
    at, unclosed = 0, set()
    while match := _OPENING.search(text, at):
        at = match.end()
        closer = (
            rf"\\end\s*\{{{re.escape(match[1])}\}}"
            if match[1]
            else {r"\[": r"\\\]", "$$": r"\$\$"}.get(match[0])
        )
        if closer:
            end = None if closer in unclosed else re.compile(closer).search(text, at)
            yield at, end.start() if end else None, match[1] or ""
            unclosed.update([] if end else [closer])
            at = end.end() if end else at


def _fragments(body: str) -> list[_Fragment]:
    """Cut at every row end, column, wide space and comma outside brackets."""
    fragments, depth = [_Fragment("", 0, len(body), False)], 0
    for match in _STRUCTURE.finditer(body):
        depth += (match.lastgroup == "open") - (match.lastgroup == "close")
        if depth <= 0 and match.lastgroup == "relation":
            fragments[-1].relation = True
        elif depth <= 0 and match.lastgroup == "separator":
            last, separator = fragments[-1], match[0]
            last.end = match.start()
            if re.fullmatch(rf"{_SPACE}\.?{_SPACE}", body[last.start : last.end]):
                separator = (
                    fragments.pop().separator + body[last.start : last.end].strip() + separator
                )
            fragments.append(_Fragment(separator, match.end(), len(body), False))
    return [
        f for f in fragments if not re.fullmatch(rf"{_SPACE}\.?{_SPACE}", body[f.start : f.end])
    ]


def _split(body: str, single: bool) -> Iterator[Found]:
    """Group the fragments of a display into formulas. `line` is for now the place in `body`."""
    fragments = _fragments(body)
    groups: list[list[_Fragment]] = []
    unclear = set()
    for k, fragment in enumerate(fragments):
        text = body[fragment.start : fragment.end]
        # Within one row, a left side and its relation may stand in different columns.
        following = next(
            (j for j in range(k + 1, len(fragments)) if fragments[j].separator.strip("&")),
            len(fragments),
        )
        related = fragment.relation or (
            following > k + 1
            and re.match(_SPACE + f"(?:{_RELATION})", body[fragments[k + 1].start :])
        )
        before = body[groups[-1][-1].start : groups[-1][-1].end][-40:] if groups else ""
        punctuated = bool(
            re.search(r"[,;.]|and", fragment.separator) or before.rstrip().endswith(".")
        )
        continues = (
            not related
            or (single and not punctuated)
            or re.match(_SPACE + f"(?:{_RELATION})", text)
            or _WORDS.match(text)
            or re.search(
                rf"(?:{_OPERATOR}|{_RELATION}|\\forall|\\text\s*\{{[^{{}}]*[a-z]\s*\}}){_SPACE}$",
                before,
            )
            or not any(f.relation for f in (groups[-1] if groups else ()))
            and not punctuated
        )
        if (
            not continues
            and groups
            and not punctuated
            and re.match(_SPACE + f"(?:{_OPERATOR})", text)
        ):
            continues = fragment.relation  # a sign with its relation in the same column
            if (
                continues
                and fragment.separator.startswith("\\\\")
                and not re.search("&|quad", fragment.separator)
            ):
                unclear.add(len(groups) - 1)
        if continues and groups:
            groups[-1].append(fragment)
        else:
            groups.append([fragment])
    texts = [body[group[0].start : group[-1].end] for group in groups]
    ranges = [k for k, text in enumerate(texts) if k and _RANGE.fullmatch(text)]
    for k, (group, text) in enumerate(zip(groups, texts)):
        if k not in ranges:
            row = next(
                (
                    j
                    for j in range(k + 1, len(groups))
                    if "\\\\" in groups[j][0].separator and j not in ranges
                ),
                len(groups),
            )
            narrowed = ", ".join(texts[j].strip().rstrip(".") for j in ranges if k < j < row)
            problem = (
                "a row starts with a sign and has a relation, so it may be a new formula or not."
                if k in unclear
                else None
            )
            place = group[0].start + len(text) - len(text.lstrip())
            yield Found(
                place, text.strip() + (f" for {narrowed}" if narrowed else ""), 0, {}, problem
            )
