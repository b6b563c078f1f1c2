r"""The conditions that a display sets beside its formulas, such as `\qquad (m \ge 1)`.

`arranged` tells them from the formulas, and gives each formula those that surely belong to it and
those that may. A condition is handed on as a clause of the formula language: "for m \ge 1".
"""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from itertools import groupby

from rca54sym.language.lexing.spelling import respell
from rca54sym.manuscript.tex import rows
from rca54sym.manuscript.tex.rows import Found

_NAME = r"(?:\\[A-Za-z]+|[A-Za-z])(?:\s*_\s*(?:\w|\{[^{}]*\}))?"
_NAMES = rf"{_NAME}(?:\s*,\s*{_NAME})*"
_NUMBER = r"(?:\\[td]?frac\s*\{\d+\}\s*\{\d+\}|\\(?:pi|infty)(?![A-Za-z])|\d+(?:\.\d+)?)"
_TERM = rf"(?:{_NUMBER}\s*)?(?:\|\s*{_NAME}\s*\||{_NAME}|{_NUMBER})(?:\s*/\s*\d+)?"
_LINEAR = re.compile(rf"-?\s*{_TERM}(?:\s*[-+,]\s*{_TERM})*")
_PROPERTY = r"even|odd|real|integer|\\in\b.*|\\equiv.*mod.*|=\s*-?\d+\s*,.*"
_NO_NAME = re.compile(
    rf"(?<![_\d])(?<!_\{{){_NUMBER}|\\(?:[lg]eq?(?:slant)?|[lg]t|neq?|in|equiv|pmod|[lc]?dots)(?![A-Za-z])"
    r"|\\mathbb.*|\b(?:for|all|where|even|odd|real|integer|or|mod)\b"
)
_RATIO = "it holds a colon, which may be a ratio."
_MARKS = ("for", "where", "(")
_EQUALS = ("=", ":=", "=:", r"\equiv", r"\coloneq", r"\coloneqq", r"\propto", "∝")
_PARAMETER = r"(?:p_\{?\s*[lr]\s*\}?|\\xi|\\omega)"
_SETS_A_PARAMETER = re.compile(rf"{_PARAMETER}\s*=(?!.*(?:,|\bor\b))")
_NAMES_A_VALUE = re.compile(
    r"(?![mnt]\s*=|[sb]_\{?\d)\\?[A-Za-z]+(?:_\w|_\{[^{}]*\})?(?:\([^()]*\))?\s*:?="
)
_IN_WORDS = re.compile(r"(?<![_^{])\\(?:text|mbox|textrm)\s*\{[^{}]*[A-Za-z]{2}")
_SETS_A_VALUE = re.compile(rf"(?:{_PARAMETER}|[mnt])\s*=")
_BITS = re.compile(r"(?:[sb]_\{?\d+\}?[\s,]*)+")  # all that `respell` leaves of s_1 in {0, 1}

IsVariable = Callable[[str], bool]
"""Says whether the LaTeX of a name is that of a variable or a parameter."""


@dataclass
class Piece:
    """A formula with the conditions that are `sure` to belong to it, and those that `may`.

    One that `may_restrict` stands where a condition could, so it is not refuted.
    """

    found: Found
    sure: list[str] = field(default_factory=list)
    may: list[str] = field(default_factory=list)
    may_restrict: bool = False
    is_aside: bool = False  # after "where" or "with"


@dataclass
class _Condition:
    """Conditions that stand together. `is_marked` by a word or by brackets."""

    found: Found
    clauses: list[str]
    doubtful: list[str]  # those that it may or may not state
    is_marked: bool


def arranged(found: list[Found], is_variable: IsVariable, is_implication: bool) -> list[Piece]:
    """Return the formulas of a display, each with its conditions."""
    items = _sorted_out(found, is_variable, set())
    if not _formulas(items):  # ranges alone: the first of each row is what is claimed
        bare = [part for part in found if part.lead not in _MARKS]
        firsts = {next(row) for _, row in groupby(bare, lambda part: part.row)}
        items = _sorted_out(found, is_variable, firsts or set(found))
    owners = {}
    for k, item in enumerate(items):
        if isinstance(item, _Condition):
            owner = _owner(items, k) if item.is_marked or not is_implication else None
            owners[k] = owner
            if owner:
                owner.sure += item.clauses
                owner.may += item.doubtful
    for k, owner in owners.items():
        condition = items[k]
        assert isinstance(condition, _Condition)
        for other in _may_own(items, k, owner):
            bound = _names(" ".join(other.sure))
            clauses = [*condition.clauses, *condition.doubtful]
            other.may += [clause for clause in clauses if not _names(clause) & bound]
        if condition.found.problem:
            for piece in filter(None, [owner, *_may_own(items, k, owner)]):
                piece.found = piece.found._replace(problem=condition.found.problem)
    return _formulas(items)


def _sorted_out(
    found: list[Found], is_variable: IsVariable, claimed: set[Found]
) -> list[Piece | _Condition]:
    """Tell the conditions from the formulas. Conditions side by side become one."""
    items: list[Piece | _Condition] = []
    for k, part in enumerate(found):
        last = items[-1] if items else None
        in_same_row = last is not None and last.found.row == part.row
        after_word = isinstance(last, _Condition) and last.is_marked and in_same_row
        has_its_own = k + 1 < len(found) and found[k + 1].lead in ("for", "(")
        goes_on = isinstance(last, _Condition) and part.lead == "and" and not has_its_own
        text = _plain(part.text)
        is_marked = part.lead in _MARKS or after_word
        is_condition = (
            part.lead == "for"
            or _is_a_range(text, is_variable)
            or (is_marked and _is_a_setting(text, is_variable))
            or ((part.lead in ("where", "(") or goes_on) and _is_an_inequality(text))
        )
        if part in claimed or not is_condition:
            if part.lead == ":" and isinstance(last, Piece):
                last.found, part = (x._replace(problem=_RATIO) for x in (last.found, part))
            is_aside = part.lead in ("where", "(")
            follows_aside = isinstance(last, Piece) and last.is_aside
            may_restrict = is_aside or is_condition or goes_on
            may_restrict |= after_word and _is_an_inequality(text)
            items.append(Piece(part, [], [], may_restrict, is_aside or follows_aside))
            continue
        clauses, doubtful = _clauses(text, is_variable, part.lead == "for")
        if isinstance(last, _Condition) and (in_same_row or goes_on):
            problem = last.found.problem or part.problem
            if part.lead == "and" and re.search(r"\bor\b", " ".join([*last.clauses, text])):
                problem = "its condition has two readings, as it holds both 'and' and 'or'."
            last.found = last.found._replace(problem=problem)
            last.clauses += clauses
            last.doubtful += doubtful
        else:
            items.append(_Condition(part, clauses, doubtful, is_marked))
    return items


def _row_of(items: list[Piece | _Condition], k: int) -> list[Piece | _Condition]:
    return [item for item in items if item.found.row == items[k].found.row]


def _formulas(items: Iterable[Piece | _Condition]) -> list[Piece]:
    return [item for item in items if isinstance(item, Piece)]


def _owner(items: list[Piece | _Condition], k: int) -> Piece | None:
    """Return the formula to which the condition `k` surely belongs, if there is one.

    That is the one before it, unless conditions come first in its row. A "where ..." between the
    two, or a condition alone in a row between formulas, leaves that open.
    """
    row = _row_of(items, k)
    before, after = _formulas(items[:k]), _formulas(items[k:])
    if len(row) == 1:
        if before and after and items[k].found.lead not in _MARKS:
            return None
        owner = before[-1] if before else after[0]
    elif isinstance(row[0], _Condition) and items[k] is not row[-1]:
        if items[k] is not row[0] and isinstance(row[-1], _Condition):
            return None
        owner = after[0]
    else:
        owner = before[-1]
    return None if owner.is_aside else owner


def _may_own(items: list[Piece | _Condition], k: int, owner: Piece | None) -> list[Piece]:
    """Return the other formulas to which the condition `k` may belong."""
    row, condition = _row_of(items, k), items[k]
    assert isinstance(condition, _Condition)
    before, after = _formulas(items[:k]), _formulas(items[k:])
    if owner is None or len(row) == 1:
        others = before + [piece for piece in after if not piece.is_aside]
    elif any(owner is piece for piece in after):
        others = after
    else:
        in_row = [piece for piece in after if piece.found.row == condition.found.row]
        others = before + ([] if condition.is_marked else in_row)
    return [piece for piece in others if piece is not owner]


def _plain(text: str) -> str:
    """Return a condition without its layout."""
    text = re.sub(r"\\q?quad(?![A-Za-z])|\\cr(?![A-Za-z])|&", " ", respell(text)[0])
    text = re.sub(r"\.\s*\.\s*\.", r"\\dots", text)
    return re.sub(r"^that\b", "", text.strip(" .,;")).strip()


def _names(text: str) -> set[str]:
    """Return the names in a text, as typed but for braces."""
    text = _NO_NAME.sub(" ", text)
    return {re.sub(r"[{}\s]", "", name) for name in re.findall(_NAME, text)}


def _is_an_inequality(text: str) -> bool:
    relations = rows.chain(text).relations
    return bool(relations) and set(relations).isdisjoint(_EQUALS)


def _is_a_range(text: str, is_variable: IsVariable) -> bool:
    r"""Return whether a text only says where variables lie: m, n > 0, t even, m = 1, 2, \ldots."""
    if match := re.fullmatch(rf"({_NAMES})\s*(?:{_PROPERTY})", text):
        return all(map(is_variable, _names(match[1])))
    if _BITS.fullmatch(text):
        return True
    names = _names(text)
    is_linear = all(map(_LINEAR.fullmatch, rows.chain(text).sides))
    return _is_an_inequality(text) and is_linear and bool(names) and all(map(is_variable, names))


def _is_a_setting(text: str, is_variable: IsVariable) -> bool:
    """Return whether a text gives values to variables, as p_l = p_r and p_l + p_r = 1 do."""
    sides, relations = rows.chain(text)
    names = _names(sides[0])
    if set(relations) != {"="} or not _LINEAR.fullmatch(sides[0]):
        return False
    # A letter such as n or z may be put to a new use, as in n = p_l + p_r and z = e^s.
    is_plain = all(map(_LINEAR.fullmatch, sides)) and not re.search(_PARAMETER, text)
    is_new_use = re.fullmatch(r"[a-z]|\\nu", sides[0]) and not is_plain
    return bool(names) and all(map(is_variable, names)) and not is_new_use


def _clauses(text: str, is_variable: IsVariable, is_for_all: bool) -> tuple[list[str], list[str]]:
    """Return a condition in the formula language, and what else it may state.

    After "for all", the x of `x, t > 0` may be no part of a list.
    """
    match = re.fullmatch(rf"({_NAMES})\s*(.*)", text, re.DOTALL)
    names = [name.strip() for name in match[1].split(",")] if match else []
    rest = match[2] if match else text
    if names and not rest and all(map(is_variable, names)):  # "for all m"
        return [], []
    if set(names) <= set("mnt") and re.fullmatch(r"\\in\s*\\mathbb\s*\{N\}(?:_0|_\{0\})?", rest):
        from_zero = [rf"for {name} \ge 0" for name in names]
        from_one = [rf"for {name} \ge 1" for name in names]
        return (from_zero, []) if "0" in rest else ([], from_one)
    may_be_whole = "dots" not in rest or set(names) <= set("mntxk")
    if names and may_be_whole and (forms := _of_one_name(rest)):
        clauses = [f"for {form.replace('#', name + ' ')}" for name in names for form in forms]
    elif _SETS_A_PARAMETER.match(text):
        clauses = [f"where {text}"]
    else:
        clauses = [f"for all {text}" if is_for_all and len(names) > 1 else f"for {text}"]
    return [" ".join(re.sub(r"<\s*\+?\\infty\s*$", "", clause).split()) for clause in clauses], []


def _of_one_name(text: str) -> list[str]:
    r"""Return what `\in [0, 1)` or `= 1, 3, \ldots` says of a name, for which # stands."""
    if match := re.fullmatch(r"\\in\s*([(\[])([^,]+),([^,]+)([)\]])", text):
        lower, upper = ("<" if end in "()" else r"\le" for end in (match[1], match[4]))
        return [f"{match[2]} {lower} # {upper} {match[3]}"]
    match = re.fullmatch(r"=(.*,.*)|\\in\s*\\\{(.*)\\\}", text)
    values = [value.strip() for value in (match[1] or match[2] or "").split(",")] if match else []
    is_dots = [re.fullmatch(r"\\[lc]?dots[bc]?", value) is not None for value in values]
    if not any(is_dots):
        return [" or ".join(f"# = {value}" for value in values)] if values else []
    listed, ends = values[: is_dots.index(True)], values[is_dots.index(True) + 1 :]
    if not listed or len(ends) > 1 or not all(re.fullmatch(r"-?\d{1,9}", x) for x in listed):
        return []
    first, *others = map(int, listed)
    step = others[0] - first if others else 1
    if step < 1 or others != [first + step * (k + 1) for k in range(len(others))]:
        return []
    forms = [rf"# \ge {first}", *(rf"# \le {end}" for end in ends)]
    return [*forms, rf"# \equiv {first % step} \pmod{{{step}}}"] if step > 1 else forms


def of_a_comment(text: str) -> list[str]:
    """Return the clauses of a `% rca54sym: where ...`: `where` if a name gets a value."""
    parts = re.split(r",\s*(?![^(){}]*[)}])", text.replace("$", ""))
    clauses = []
    for is_value, group in groupby(parts, lambda part: bool(_NAMES_A_VALUE.match(part))):
        clauses.append(f"{'where' if is_value else 'for'} {', '.join(group)}")
    return clauses


def of_a_formula(text: str) -> str:
    """Return the clause that a formula would be, if it is meant as a condition."""
    text = _plain(text)
    return f"{'where' if _SETS_A_PARAMETER.match(text) else 'for'} {text}"


def as_range(clause: str) -> str:
    """Return a clause with "for", which leaves the state as it is."""
    return "for " + clause.partition(" ")[2]


def is_no_equation(text: str) -> bool:
    """Return whether a text may be a range, however little of it can be read."""
    return set(rows.chain(text).relations).isdisjoint(_EQUALS)


def may_widen(text: str) -> bool:
    """Return whether a text holds a letter of which it may state a range beyond the default."""
    return bool({"p", r"\xi", r"\omega", *"mntxk"} & set(re.findall(r"\\[A-Za-z]+|[a-z]", text)))


def may_be_one(text: str) -> bool:
    """Return whether a text that cannot be read looks like a condition on its neighbours."""
    return bool(_IN_WORDS.search(text) or _SETS_A_VALUE.match(text))


def restricted(text: str, clauses: list[str]) -> str:
    """Return a formula with its conditions."""
    return " ".join([text.rstrip(" .,;"), *dict.fromkeys(clauses)]) if clauses else text
