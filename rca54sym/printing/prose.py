"""Our own sentences, in which symbols stand as plain text or in Unicode: "Λ₂ < 1 for p_l >= 0".

A sentence is cut into *atoms* of mathematics and the text between them. Atoms that touch, or that
have a sign between them, make one formula.
"""

import re
from collections.abc import Callable, Iterator
from functools import cache
from typing import NamedTuple

from rca54sym.printing import escape

_SPELLED = {"<=": r"\le", ">=": r"\ge", "!=": r"\ne", "->": r"\to", "+-": r"\pm", "*": r"\,"}
_FUNCTIONS = {name: "\\" + name for name in ("ln", "log", "exp", "cos", "sin", "det", "max", "sum")}
_FUNCTIONS |= {name: rf"\operatorname{{{name}}}" for name in ("tr", "Re", "Im", "sqrt", "mod")}
_ARTICLE = re.compile(r"[aAI] (?!(?:is|and|has|are|with|of|for|in|to|or|as|[A-Z])\b)[\w(]")
_ACCENTS = {"\u0302": r"\hat", "\u0303": r"\tilde", "\u0304": r"\bar"}


class _Atom(NamedTuple):
    """`role` is "symbol", "sign", "number" or "bracket". The last two are no formula alone."""

    start: int
    end: int
    tex: str
    role: str


def prose(sentence: str) -> str:
    r"""Return a sentence as LaTeX, with its symbols set as mathematics.

    >>> print(prose("So Λ₂ᵐ → 0 if p_l >= 1/2, by (45), and xi**2 - 1 is a root."))
    So $\Lambda_2^m \to 0$ if $p_l \ge 1/2$, by (45), and $\xi^2 - 1$ is a root.
    """
    return marked_up(sentence, latex_words, "${}$".format)


def latex_words(words: str) -> str:
    """Return the words between formulas as LaTeX."""
    tex = escape.text(words.replace("`", ""))
    tex = re.sub(r"(?<![\w'])'(?=\w)", "`", tex).replace("...", r"\dots{}")
    tex = re.sub(r"(?<=\d)x(?=\d)", r"$\\times$", tex)
    return re.sub(r"\b(Eqs?\.) ", r"\1~", tex)


def marked_up(sentence: str, text: Callable[[str], str], formula: Callable[[str], str]) -> str:
    """Return a sentence whose words went through `text`, and whose formulas through `formula`."""
    result, at = "", 0
    for atoms in _runs(sentence):
        if any(atom.role in ("symbol", "sign") for atom in atoms):
            result += text(sentence[at : atoms[0].start]) + formula(_formula(atoms))
            at = atoms[-1].end
    return result + text(sentence[at:])


def _formula(atoms: list[_Atom]) -> str:
    tex = atoms[0].tex
    for before, atom in zip(atoms, atoms[1:]):
        ends_in_command = re.search(r"\\[A-Za-z]+$", before.tex) and atom.tex[0].isalpha()
        tex += (" " if before.end < atom.start or ends_in_command else "") + atom.tex
    return tex


def _runs(sentence: str) -> Iterator[list[_Atom]]:
    """Yield the atoms that belong together."""
    run: list[_Atom] = []
    for atom in _atoms(sentence):
        if run:
            gap = sentence[run[-1].end : atom.start]
            if gap and not (gap == " " and "sign" in (run[-1].role, atom.role)):
                yield run
                run = []
        run.append(atom)
    if run:
        yield run


def _atoms(sentence: str) -> Iterator[_Atom]:
    for match in _pattern().finditer(sentence):
        base, role = match["base"], "symbol"
        if match["sign"]:
            tex = _SPELLED.get(match[0]) or escape.SIGNS.get(match[0], match[0])
            yield _Atom(*match.span(), tex, "sign")
            continue
        # The sentence may have been cut short before a formula.
        is_article = match[0] == base and _ARTICLE.match(sentence + "word", match.start())
        if match["text"] or is_article or match[0] == "sum":  # only sum_j is the sign
            continue
        if not match["scripts"] and (base[0].isdigit() or base in "()/"):
            role = "number" if base[0].isdigit() else "bracket"
        yield _Atom(*match.span(), _base(base) + _scripts(match["scripts"]), role)


def _base(base: str) -> str:
    if base[-1] in _ACCENTS:
        return f"{_ACCENTS[base[-1]]}{{{_base(base[:-1])}}}"
    if name := base if base in escape.GREEK else escape.greek_name(base[0]):
        return "\\" + name
    known = {"<": r"\langle", ">": r"\rangle", "Σ": r"\sum", **escape.OTHERS, **_FUNCTIONS}
    return known.get(base) or (base if base.isascii() else escape.as_text(base))


def _scripts(scripts: str) -> str:
    """Gather primes and indices, however they are written."""
    found = {"'": "", "_": "", "^": ""}
    for item in re.findall(_SCRIPT, scripts.replace("**", "^")):
        if item in "'′":
            found["'"] += "'"
        elif item[0] in "_^":
            index = item[2:-1] if item[1] in "({" else item[1:]
            found[item[0]] += "".join(_letters(index)).strip()
        else:
            place, plain = escape.script_of(item[0]) or ("_", item)
            found[place] += plain + ("," if item.endswith(",") else "")
    indices = {
        place: place + (index if len(index) == 1 else f"{{{index}}}") if index else ""
        for place, index in found.items()
    }
    if found["'"]:
        return found["'"] + indices["^"] + indices["_"]
    return indices["_"] + indices["^"]


def _letters(index: str) -> Iterator[str]:
    """Yield the words and characters of an index, which may be Greek."""
    for word in re.findall(r"[A-Za-z]+|\S", index):
        tex = r"\infty" if word == "inf" else escape.SIGNS.get(word) or _base(word)
        yield tex + (" " if tex[0] == "\\" else "")


_LOW, _HIGH = "₀-₎ₐ-ₜᵢ-ᵥⱼ", "⁰ⁱ⁴-⁾ⁿ¹²³ʰʲʳʷʸˡˢˣᴬ-ᵛᶜᶠᶻ"
_INSIDE = r"(?:[^\W_]|[ ,+*/−-])+"
_SCRIPT = (
    rf"['′]|(?:_|\^|\*\*)(?:\{{{_INSIDE}\}}|\({_INSIDE}\)|\d,\d|\d+|[A-Za-z]+|[α-ω∞])"
    rf"|[{_LOW}](?:,(?=[{_LOW}]))?|[{_HIGH}]|[0-9]"
)


@cache
def _pattern() -> re.Pattern[str]:
    letter = rf"[^\W\d_Α-ω𝒯{_LOW}{_HIGH}]"  # of an ordinary word
    names = "|".join([*escape.GREEK, *_FUNCTIONS, "[A-Za-z]"])
    signs = "".join(escape.SIGNS)
    others = re.escape("".join(escape.OTHERS).replace("′", ""))
    return re.compile(
        r"(?P<text>\b(?:i\.e\.|e\.g\.|[A-C]\.\d+)|\d+x\d+|\b[A-Za-z]{2,}(?:_[a-z]{4,})+"
        rf"|(?<={letter}{letter})['’]s\b)"
        rf"|(?P<base>(?:(?<!{letter})(?:{names})(?!{letter})|[Α-Ωα-ω])[{''.join(_ACCENTS)}]?"
        rf"|[0-9]+(?:\.[0-9]+)?|[{others}()/]|<(?=[a-z])|(?<=[\w'])>(?!=))"
        rf"(?P<scripts>(?:(?!'s\b|(?<=[(/|<>⟨])[0-9]|(?<=[()])')(?:{_SCRIPT}))*)"
        rf"|(?P<sign>[<>!]=|->|\+-|[=+*{signs}]|(?<!{letter}{letter})-(?!{letter}{letter}))"
    )
