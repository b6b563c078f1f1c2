"""Why a formula of a manuscript cannot be read, and what is left of a chain read in part."""

import re

from rca54sym.language.tex.rows import Chain, is_one_term

_DIRECTIONS = {
    "=": "=",
    **dict.fromkeys(("≤", r"\le", r"\leq", r"\leqslant"), "<="),
    **dict.fromkeys(("≥", r"\ge", r"\geq", r"\geqslant"), ">="),
    **dict.fromkeys(("<", r"\lt"), "<"),
    **dict.fromkeys((">", r"\gt"), ">"),
}
_APPROXIMATE = re.compile(r"\\(?:approx|simeq|sim|ll|gg|lesssim|gtrsim|asymp)(?![A-Za-z])")
_DOTS = re.compile(r"\\[lcvd]?dots|\.\.\.")


def unreadable(text: str, error: ValueError) -> str:
    """Return the first thing that the author would have to change, in one line."""
    if r"\picture" in text or r"\includegraphics" in text:
        return "it holds a picture."
    if _APPROXIMATE.search(text):
        return "it is an approximation."
    if _DOTS.search(re.sub(r"\\underbrace.*?_", "", text)):
        return "it holds dots, which leave a pattern to the reader."
    if r"\prod" in text or r"\int" in text:
        return "it holds a product over an index, or an integral."
    return str(getattr(error, "reason", error))


def shortened(whole: Chain, readable: list[bool]) -> Chain | None:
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
    return Chain([whole.sides[k] for k in kept], relations)


def _across(whole: Chain, start: int, end: int) -> str | None:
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
