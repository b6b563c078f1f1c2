"""Reading a name, with its primes and its subscript.

A name that the dialect declares is read as such. Any other may be the paper's notation, in which
the subscript is itself a formula: W_{s_1}, q_{1 0^t 1}, P_{123}.
"""

import re
from itertools import pairwise

from lark import Token

from rca54sym.errors import UnknownName
from rca54sym.language import notation
from rca54sym.language.dialect import Dialect
from rca54sym.language.lexing import bit_words
from rca54sym.language.lexing.scanner import Scanner

_LETTERS = re.compile(r"\\?([A-Za-z]+)")
_PRIMES = re.compile(r"(?:\s*')*")
_SCRIPT = r"\s*_\s*(?:\{([^{}]*)\}|([A-Za-z0-9]\w*|[-+]))"
_SUBSCRIPT = re.compile(_SCRIPT, re.ASCII)
_NAME = rf"\\?([A-Za-z][A-Za-z0-9]*)((?:\s*')*)(?:{_SCRIPT})?('*)"
_WHOLE = re.compile(_NAME, re.ASCII)
_LAYOUT = r"(?:[\s$&]|\\(?:cr|q?quad)(?![A-Za-z]))*"
_HEAD = re.compile(
    rf"{_LAYOUT}\(?{_NAME}\)?\s*([(\[][^()\[\]]*[)\]])?{_LAYOUT}(:=|\\coloneqq|=)", re.ASCII
)
_CLAUSE = re.compile(r"(?<![A-Za-z\\])(?:where|for|and)(?![A-Za-z])|[][(){},;]")
_DECLARED = re.compile(
    rf"(?:\b(?:for|where|all|and)\b|\\forall|,)\s*(?!(?:all|and)\b)"
    rf"(?P<names>(?:{_NAME}\s*,\s*){{0,50}}{_NAME})\s+(?:real|integer)\b",
    re.ASCII,
)
_ARGUMENTS = re.compile(r"\s*\(\s*\\?([a-z_{}\s]{2,12}),\s*\\?([a-z_{}\s]{2,12})\)")

CELL = "a bit"  # the function that b_t and s(x, t) are at first
_CELL = re.compile(r"b\s*_|s\s*[_^(]|\\?rho\s*\(\s*0\s*,")
_BY_A_BIT = re.compile(r"\s*_(?=\s*\{\s*(?:(?:1\s*-\s*)?[sb]\s*_|\\?chi))")

_NUMBERED = "a site needs a number here, as in Wvec_1. Write out the sites that you mean."

_ALIASES = {
    "pl": "p_l",
    "pr": "p_r",
    "Lambda2": "Lambda_2",
    "Lambda3": "Lambda_3",
    "I": "i",
    "Pi": "pi",
    "ln": "log",
    "arccos": "acos",
    "ArcCos": "acos",
    "ComplexRootOf": "CRootOf",
    **{
        name: name.lower()
        for name in ["Sqrt", "Exp", "Log", "Cos", "Sin", "Abs", "Max", "Mod", "Floor"]
    },
}
_NOTATION_ALIASES = {
    **dict.fromkeys(("infty", "inf", "infinity", "Infinity"), "oo"),
    **dict.fromkeys(("top", "intercal"), "T"),
    **dict.fromkeys(("Tr", "trace", "Trace"), "tr"),
    **dict.fromkeys(("Det", "Determinant"), "det"),
    **dict.fromkeys(("Sum", "summation"), "sum"),
    **dict.fromkeys(("Product", "product"), "prod"),
    "Binomial": "binomial",
    "Transpose": "transpose",
    "Inverse": "inverse",
    "Limit": "limit",
    "Derivative": "diff",
    "KroneckerDelta": "delta",
    "ii": "i",
    "Ocal": "O",
}
_OPERATORS = ("log", "exp", "cos", "sin")
"""The functions that need no brackets round one factor, as in ρ log ρ."""

_FORMS = ("sum", "prod", "limit", "diff", "Matrix", "MatrixPower", "RootSum", "Lambda", "Ne")
_CALLED = (*_FORMS, *notation.MEANS, *notation.MATRIX_FUNCTIONS, *notation.BIT_FUNCTIONS)

_JOINED = re.compile(
    r"(?:[mnt]{1,2})?(?:p[lr]){0,2}(?:p|C|corr)?|[mnt]?(?:xi|omega|lambda|rho){1,2}"
    r"|[ST]{1,3}[WA]?|d(?:[kpstxz]|nu|xi|omega|p[lr])"
)
_PIECE = re.compile(r"corr|omega|lambda|rho|xi|nu|p[lr]|.")


def canonical(name: str, dialect: Dialect) -> str:
    """Return our spelling of a name, unless the dialect has it as it stands."""
    if dialect.declares(name):
        return name
    if dialect.names is not None and name in _NOTATION_ALIASES:
        return _NOTATION_ALIASES[name]
    return _ALIASES.get(name, name)


def defined_in(text: str) -> tuple[list[str], list[str]]:
    """Return the names and the functions that a respelled formula defines.

    They must be known before the formula is read, since they decide what S(1 - m) or W_0 is.
    """
    first = _HEAD.match(text)
    heads = [first] if first and first[7] != "=" else []
    depth, defining = 0, False
    for match in _CLAUSE.finditer(text) if "where" in text else ():
        depth += (match[0] in "([{") - (match[0] in ")]}")
        if match[0] in ("where", "for"):
            depth, defining = 0, match[0] == "where"
        starts = defining and depth <= 0 and match[0] in ("where", "and", ",", ";")
        if starts and (head := _HEAD.match(text, match.end())):
            heads.append(head)
    names: list[str] = []
    functions: list[str] = []
    for head in heads:
        name = _ALIASES.get(_joined(head), _joined(head))
        (functions if head[6] else names).extend([name, *(notation.halves(name) or ())])
    return names, functions


def declared_in(text: str) -> list[str]:
    """Return the names that a respelled formula may declare, as in "for a, b real"."""
    names: list[str] = []
    for listed in _DECLARED.finditer(text) if "real" in text or "integer" in text else ():
        names += map(_joined, _WHOLE.finditer(listed["names"]))
    return [_ALIASES.get(name, name) for name in names]


def read_name(scanner: Scanner) -> None:
    """Read the name that starts at the scanner's place."""
    dialect = scanner.dialect
    if scanner.peek(_CELL) and _is_in_a_mean(scanner):
        _read_cell(scanner)
        return
    whole = scanner.peek(_WHOLE)
    assert whole
    name = scanner.canonical(_joined(whole))
    if dialect.declares(name) or (dialect.names is None and "'" not in name):
        scanner.at = whole.end()
        _emit_name(scanner, name)
        return
    base = _base(scanner)
    primes = _primes(scanner)
    if not (dialect.names is not None and _read_notation(scanner, base, primes)):
        script = _subscript(scanner, base + primes)
        name = scanner.canonical(base + primes + _primes(scanner) + script)
        if dialect.names is None:
            scanner.fail("cannot read a prime here. Give the symbol another name.")
        _emit_name(scanner, name)


def _is_in_a_mean(scanner: Scanner) -> bool:
    depth = 0
    for token, following in reversed(list(pairwise(scanner.tokens))):
        depth += (following.type == "_CLOSE") - (following.type == "OPEN")
        if depth < 0 and token.type == "FUNCTION" and token in notation.MEANS:
            return scanner.dialect.is_free(token)
        depth = max(depth, 0)
    return False


def _read_cell(scanner: Scanner) -> None:
    """Read b_t of the saw, which (42) calls ρ(0, t), or s(x, t) or s_x^t of the lattice."""
    letter = scanner.take(_LETTERS)
    assert letter
    scanner.emit("FUNCTION", CELL)
    if letter[1] == "rho" and scanner.take(r"\s*\(\s*0\s*,"):
        scanner.opening(")", value="(")
        return
    if scanner.peek(r"\s*\("):
        if scanner.arguments_ahead() != 2:
            scanner.fail("a bit of the lattice has a site and a time, as in s(x, t).")
        return
    scripts: dict[str, list[Token]] = {}
    while len(scripts) < (1 if letter[1] == "b" else 2):
        script = scanner.take(r"\s*([_^])")
        if not script or script[1] in scripts:
            scanner.fail("a bit of the lattice has a site and a time, as in s_x^t.")
        start = len(scanner.tokens)
        if not scanner.dialect.manuscript and (digits := scanner.take(r"[0-9]{2,}")):
            scanner.emit_group("NUMBER", digits[0])
        else:
            scanner.argument()
        if script[1] == "_" and scanner.text[scanner.at - 1].isdigit() and scanner.peek("[mnt]"):
            scanner.fail("this subscript has two readings. Put it in braces, as in b_{2m}.")
        scripts[script[1]] = scanner.tokens[start:]
        del scanner.tokens[start:]
    scanner.emit("OPEN", "{")
    scanner.tokens += scripts["_"]
    if "^" in scripts:
        scanner.emit("_COMMA", ",")
        scanner.tokens += scripts["^"]
    scanner.emit("_CLOSE", "}")


def _joined(match: re.Match[str]) -> str:
    """Return the name that `_NAME` matched, as letters, primes and subscript."""
    primes = "'" * (match[2] + match[5]).count("'")
    script = match[4] if match[3] is None else "".join(match[3].split())
    return match[1] + primes + ("" if script is None else "_" + script)


def _base(scanner: Scanner) -> str:
    """Read the letters of a name. Names that are run together, as in 2mn, are emitted before it."""
    match = scanner.take(_LETTERS)
    assert match
    letters = match[1]
    if (digit := scanner.peek("[0-9]")) and letters + digit[0] in _ALIASES:
        scanner.at = digit.end()
        return letters + digit[0]
    if scanner.dialect.declares(scanner.canonical(letters)):
        return letters
    if not _JOINED.fullmatch(letters) and (
        match[0][0] == "\\" or not _is_a_product(scanner, letters)
    ):
        return letters
    *factors, last = _PIECE.findall(letters) if _JOINED.fullmatch(letters) else list(letters)
    if factors and scanner.last() == "CARET" and not scanner.dialect.manuscript:
        scanner.fail("this exponent has two readings. Put it in brackets.")
    for factor in factors:
        scanner.emit("NAME", scanner.canonical(factor))
    return str(last)


def _is_a_product(scanner: Scanner, letters: str) -> bool:
    """Whether letters side by side are each a name: in LaTeX, or if one of them is the user's."""
    dialect = scanner.dialect
    word = canonical(letters, dialect)
    if len(letters) < 2 or dialect.names is None or word in (*_CALLED, *notation.MATRICES, "oo"):
        return False
    if len(letters) > 2 and scanner.peek(r"\s*[(\[]"):  # it may be a function, as min(a, b) is
        return False
    if re.search(rf"\\(?:rm|it|math\w+|text\w*|mbox|operatorname)[\s{{]*{letters}", scanner.source):
        return False
    script = scanner.peek(_SUBSCRIPT)
    last = letters[-1] + (f"_{(script[1] or script[2]).strip()}" if script else "")
    names = [*letters[:-1], last]
    is_own = any(name in (*dialect.symbols, *dialect.defined) for name in names)
    is_latex = dialect.manuscript or re.search(r"\\|\^\s*\{", scanner.source)
    is_known = all(name in dialect.names for name in names[:-1])
    return is_known and (dialect.declares(last) or last == "e") and bool(is_own or is_latex)


def _primes(scanner: Scanner) -> str:
    match = scanner.take(_PRIMES)
    return "'" * match[0].count("'") if match else ""


def _subscript(scanner: Scanner, base: str) -> str:
    """Read a subscript. Without braces it may end before the next name, as in p_lp_r."""
    match = scanner.take(_SUBSCRIPT)
    if not match:
        return ""
    if match[1] is not None:
        return "_" + "".join(match[1].split())
    script = match[2]
    if scanner.dialect.is_free(f"{base}_{script}"):
        digits = re.match(r"[0-9]+", script)
        if base in ("q", "s", "b") and digits:
            script = digits[0]
        elif base in ("p", "t", "Lambda") or scanner.dialect.declares(f"{base}_{script[0]}"):
            script = script[0]
        scanner.at = match.start(2) + len(script)
    return "_" + script


def _emit_name(scanner: Scanner, name: str) -> None:
    """Emit a name as a function or as a value, going by the dialect and by what follows."""
    dialect = scanner.dialect
    bracket = scanner.peek(r"\s*[(\[{]")
    if name in dialect.functions:
        if name in notation.MATRICES and name not in dialect.defined:  # S, but S(k, nu)
            called = scanner.arguments_ahead() > 1
        else:
            called = bool(bracket) or (dialect.names is not None and name not in dialect.names)
        is_bare = name in _OPERATORS and not bracket and name not in dialect.defined
        scanner.emit("OPERATOR" if called and is_bare else "FUNCTION" if called else "NAME", name)
    elif not dialect.is_free(name):
        scanner.emit("NAME", name)
    elif bracket and name in _CALLED:
        scanner.emit("FUNCTION", name)
    elif name == "D" and scanner.peek(r"\[") and scanner.arguments_ahead() > 1:
        scanner.emit("FUNCTION", "diff")
    elif name in ("tr", "det"):
        scanner.emit("OPERATOR", name)
    else:
        scanner.emit("NAME", name)
        _read_arguments(scanner, name)


def _read_notation(scanner: Scanner, base: str, primes: str) -> bool:
    """Read the subscript of W, A, P, q, p or δ. Return False if the name is none of these."""
    name = base + primes
    if all(f"{name}_{bit}" in scanner.dialect.defined for bit in "01") and scanner.take(_BY_A_BIT):
        _read_choice(scanner, name)
        return True
    if name == "P" and scanner.dialect.is_free(name):
        return _read_gate(scanner)
    script = scanner.peek(_SUBSCRIPT)
    if not scanner.peek(r"\s*_") or (script and _is_declared(scanner, name, script)):
        return False
    if name in notation.LETTERS:
        _read_letter(scanner, name)
    elif name in notation.STACKS:
        _read_site(scanner, name)
    elif name in notation.WORDS and bit_words.starts_word(scanner, name):
        bit_words.read_word(scanner, name)
    elif name == "delta" and scanner.peek(r"\s*_\s*\{"):
        scanner.take(r"\s*_")
        scanner.emit("FUNCTION", name)
        scanner.argument()
    else:
        return False
    return True


def _is_declared(scanner: Scanner, name: str, script: re.Match[str]) -> bool:
    """Return whether a name with the first character of its subscript is declared, as p_l is."""
    return script[2] is not None and scanner.dialect.declares(f"{name}_{script[2][0]}")


def _read_letter(scanner: Scanner, name: str) -> None:
    """Read W_0 or W_{s_1}. The prime may come last."""
    place = len(scanner.tokens)
    scanner.take(r"\s*_")
    scanner.emit("LETTER", name)
    scanner.argument()
    name += _primes(scanner)
    if name not in notation.LETTERS:
        reason = f"unknown name '{name}'. The matrices are W, W', A and A'."
        raise UnknownName(reason, scanner.source, scanner.origins[scanner.start], name)
    if any(scanner.dialect.declares(f"{name}_{bit}") for bit in "01"):
        scanner.fail(
            f"this has two readings, as {name}_0 or {name}_1 is a name of yours. Rename it."
        )
    scanner.tokens[place] = scanner.tokens[place].update(value=name)
    _read_arguments(scanner, name)


def _read_choice(scanner: Scanner, name: str) -> None:
    """Read B_{s_1}, where the user has defined B_0 and B_1, as two cases."""
    scanner.emit("CASES", "cases")
    start = scanner.at
    for bit in "01":
        scanner.at = start
        scanner.emit("NAME", f"{name}_{bit}")
        scanner.emit("_AMPERSAND", "&")
        scanner.argument()
        scanner.emit("RELATION", "==")
        scanner.emit("NUMBER", bit)
        scanner.emit("_ROW", "row")
    scanner.emit("_END", "cases")
    if scanner.peek(r"\s*'"):
        scanner.fail(f"put the prime before the subscript, as in {name}'_{{s_1}}.")


def _read_site(scanner: Scanner, name: str) -> None:
    """Read a bold W with the number of its site."""
    number = scanner.take(r"\s*_\s*(?:\{\s*([0-9]{1,3})\s*\}|([0-9])(?![0-9]))")
    name += _primes(scanner)
    if not number or name not in notation.STACKS:
        scanner.fail(_NUMBERED)
    scanner.emit("SITE", name.replace("vec", ""))
    scanner.emit("NUMBER", str(int(number[1] or number[2])))
    _read_arguments(scanner, name)


def _read_gate(scanner: Scanner) -> bool:
    """Read P_{123}, P^L or P^R_{12}."""
    side = scanner.take(r"\s*\^\s*(?:\{\s*([LR])\s*\}|([LR])(?![A-Za-z]))")
    name = f"P_{side[1] or side[2]}" if side else "P"
    sites = scanner.take(r"\s*_\s*(?:\{([0-9,\s]{3,40}|[0-9]{2})\}|([0-9]{2,3})(?![0-9]))")
    if sites:
        listed = sites[1] or sites[2]
        numbers = re.findall(
            r"[0-9]+" if re.search(r"[0-9][,\s]+[0-9]", listed) else "[0-9]", listed
        )
        scanner.emit("GATE", name)
        scanner.emit_group("NUMBER", *(str(int(number)) for number in numbers))
    elif side and scanner.peek(r"\s*_"):
        scanner.fail(_NUMBERED)
    elif side:
        scanner.emit("NAME", name)
    return bool(sites or side)


def _read_arguments(scanner: Scanner, name: str) -> None:
    """Read the (ξ, ω) or (ω, ξ) that may follow a matrix."""
    usual = notation.arguments_of(name)
    match = scanner.peek(_ARGUMENTS)
    if not (usual and match and name in (*notation.MATRICES, *notation.LETTERS)):
        return
    given = tuple(scanner.canonical(re.sub(r"[{}\s]", "", text)) for text in match.groups())
    if given not in (usual, usual[::-1]):
        scanner.fail(f"{name} takes the arguments ({', '.join(usual)}), or these two exchanged.")
    scanner.at = match.end()
    if given != usual:
        scanner.emit("_MIRRORED", name)
