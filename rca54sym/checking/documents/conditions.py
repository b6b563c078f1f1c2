r"""The conditions that a display sets beside its formulas, such as `\qquad (m \ge 1)`."""

import re

from rca54sym.language.lexing.spelling import respell
from rca54sym.language.tex import rows

_RELATION = r"(?:[<>]=?|=|\\(?:[lg]eq?|[lg]eqslant|[lg]t|neq?))"
_PARAMETER = r"(?:p_\{?\s*[lr]\s*\}?|\\xi|\\omega)"
_NUMBER = r"(?:\d+(?:[./]\d+)?|\\[td]?frac\{\d+\}\{\d+\})"
_SETTING = rf"(?:{_PARAMETER}\s*=\s*)+(?:{_PARAMETER}|{_NUMBER})"
_LEAD = re.compile(r"(?P<sign>\(\s*)?(?P<word>(?:for|if|at|when|with|\\forall)\b\s*(?:all\b)?)?\s*")
_COMMA = r"\s*(?:,|\band\b)\s*"

_NAMES_A_VALUE = re.compile(
    r"(?![mnt]\s*=|[sb]_\{?\d)\\?[A-Za-z]+(?:_\w|_\{[^{}]*\})?(?:\([^()]*\))?\s*:?="
)
_IN_WORDS = re.compile(
    r"\\(?:text|mbox|textrm)\s*\{[^{}]*"
    r"\b(?:for|if|iff|at|when|with|provided|unless|only|assuming|given|case|limit)\b"
)
_SETS_A_VALUE = re.compile(rf"(?:{_PARAMETER}|[mnt])\s*=")


def split(text: str) -> tuple[str, list[str]]:
    """Return a formula without the conditions at its end, and those conditions."""
    for end, start in rows.pauses(text):
        if conditions := _conditions(text[start:]):
            return text[:end].strip(), conditions
    return text, []


def _conditions(text: str) -> list[str]:
    """Return the conditions of which a text consists, or none if it holds anything else."""
    if len(text) > 200:
        return []
    text = re.sub(r"\\q?quad|&", " ", respell(text)[0]).strip(" .,;\n")
    lead = _LEAD.match(text)
    assert lead
    text = text[lead.end() :].removesuffix(")" if lead["sign"] else "").strip()
    if listed := re.fullmatch(r"([mnt])\s*=\s*((?:\d{1,3}\s*,\s*){2,})\\[lc]?dots", text):
        first, *others = map(int, re.findall(r"\d+", listed[2]))
        in_steps_of_one = others == list(range(first + 1, first + 1 + len(others)))
        return [rf"{listed[1]} \ge {first}"] if in_steps_of_one else []
    is_marked = lead["sign"] or lead["word"]  # a bare p_l = p_r may be a formula of its own
    parts = re.split(_COMMA, text)
    for part in parts:
        if not (_is_a_range(part) or (is_marked and re.fullmatch(_SETTING, part))):
            return []
    return parts


def _is_a_range(text: str) -> bool:
    in_range = rf"(?:\d+\s*{_RELATION}\s*)?[mnt]\s*{_RELATION}\s*\d+"
    bounded = rf"(?:-?\d+\s*{_RELATION}\s*)?(?:[sz]|\|\s*[sz]\s*\|)\s*(?!=){_RELATION}\s*\d+"
    congruent = r"[mnt]\s*\\equiv\s*\d+\s*\\pmod\s*(?:\{\d+\}|\d)"
    return re.fullmatch(rf"{in_range}|{bounded}|{congruent}|[mnt]\s+(?:even|odd)", text) is not None


def may_be_one(text: str) -> bool:
    """Return whether a text that cannot be read looks like a condition on its neighbours."""
    return bool(_IN_WORDS.search(text) or _SETS_A_VALUE.match(text))


def restricted(text: str, conditions: list[str]) -> str:
    """Return a formula with its conditions: `where` if a name gets a value, and else `for`."""
    values = [condition for condition in conditions if _NAMES_A_VALUE.match(condition)]
    ranges = [condition for condition in conditions if condition not in values]
    if conditions:
        text = text.rstrip(" .,;")
    if ranges:
        text += f" for {', '.join(ranges)}"
    return f"{text} where {', '.join(values)}" if values else text
