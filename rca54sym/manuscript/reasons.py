"""Why a formula of a manuscript cannot be read, and what is left of a chain read in part."""

import re

from rca54sym.manuscript.tex.rows import RelationChain, is_one_term
from rca54sym.manuscript.tex.standard import GREEK

_DIRECTIONS = {
    "=": "=",
    **dict.fromkeys(("≤", r"\le", r"\leq", r"\leqslant"), "<="),
    **dict.fromkeys(("≥", r"\ge", r"\geq", r"\geqslant"), ">="),
    **dict.fromkeys(("<", r"\lt"), "<"),
    **dict.fromkeys((">", r"\gt"), ">"),
}
_END = r"(?![A-Za-z])"
_FOREIGN = {
    r"\\picture|\\includegraphics": "it holds a picture.",
    rf"\\(?:approx|simeq|sim|ll|gg|lesssim|gtrsim|asymp){_END}": "it is an approximation.",
    r"\\[lcvd]?dots|\.\.\.": "it holds dots, which leave a pattern to the reader.",
    r"\\prod(?![A-Za-z]|\s*_\s*\{[^{}]*=)": "it holds a product without its first value.",
    rf"\\[io]?int{_END}": "it holds an integral.",
    r"\\(?:big)?o(?:times|plus)": "it holds a tensor product or a direct sum.",
    rf"\\(?:[A-Za-z]*(?:left|long)(?:right)?arrow|mapsto|xrightarrow){_END}": "it holds an arrow.",
    r"\|\s*_": "it holds a bar that puts in a value. A limit can be read.",
}


def foreign(text: str) -> str | None:
    """Return what a text holds that the language lacks, so that no definition would help."""
    text = re.sub(r"\\(?:under|over)brace\s*\{[^A-Za-z]*(?:\\[a-z]+[^A-Za-z]*?)*?[_^]", "", text)
    return next((reason for sign, reason in _FOREIGN.items() if re.search(sign, text)), None)


def no_name(text: str, name: str) -> str | None:
    """Return what an unknown "name" in a text really is, if it is a command of LaTeX."""
    if name in ("langle", "rangle"):
        return "it holds an average in angle brackets."
    command = re.split("[_']", name)[0]
    is_letter = re.fullmatch(r"(\w+?)(?:vec|cal|tilde|hat|bar)?", command)
    if is_letter and is_letter[1] not in GREEK.split() and re.search(rf"\\{command}{_END}", text):
        return f"it holds \\{command[:40]}, which we do not read."
    return None


def shortened(whole: RelationChain, readable: list[bool]) -> RelationChain | None:
    """Return what a chain claims of its readable sides: a = ? <= c gives a <= c.

    That is None if fewer than two sides are left, or if it is not sure what the others are.
    """
    kept = [k for k, is_read in enumerate(readable) if is_read]
    if not 1 < len(kept) < len(readable) or {"<", ">"} <= set(whole.relations):  # as in <x>
        return None
    if not all(is_one_term(side) for side, is_read in zip(whole.sides, readable) if not is_read):
        return None
    relations = []
    for start, end in zip(kept, kept[1:]):
        relation = whole.relations[start] if end == start + 1 else _across(whole, start, end)
        if relation is None:
            return None
        relations.append(relation)
    return RelationChain([whole.sides[k] for k in kept], relations)


def _across(whole: RelationChain, start: int, end: int) -> str | None:
    steps = {_DIRECTIONS.get(relation) for relation in whole.relations[start:end]}
    if steps == {"="}:
        return "="
    for strict in "<>":
        if steps <= {"=", strict, strict + "="}:
            return strict if strict in steps else strict + "="
    return None


def left_out(readable: list[bool]) -> str:
    """Return the note on a chain that was decided in part."""
    numbers = [str(k) for k, is_read in enumerate(readable, 1) if not is_read]
    sides = f"side {numbers[0]}" if len(numbers) == 1 else f"sides {', '.join(numbers)}"
    return f"{sides} of the {len(readable)} in this chain cannot be read; the rest is decided."
