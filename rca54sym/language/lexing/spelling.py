"""One spelling for what can be typed in many ways.

Unicode becomes LaTeX, spacing and sizing go, and set phrases become names: a bold W is Wvec.
"""

import re
import unicodedata
from collections.abc import Callable

_CHARACTERS = {
    **dict.fromkeys("−–‐‑‒—", "-"),
    **dict.fromkeys("·⋅×∙∗•\u2062", "*"),
    **dict.fromkeys("÷⁄∕", "/"),
    **dict.fromkeys("≤⩽≦", "<="),
    **dict.fromkeys("≥⩾≧", ">="),
    **dict.fromkeys("⟨\u2329\u3008", r"\langle "),
    **dict.fromkeys("⟩\u232a\u3009", r"\rangle "),
    **dict.fromkeys("\u200b\u200c\u200d\u2060\u2061\ufeff\u00ad", ""),
    "≠": "!=",
    "≡": r"\equiv ",
    "±": r"\pm ",
    "∓": r"\mp ",
    "∞": r"\infty ",
    "∀": r"\forall ",
    "∝": r"\propto ",
    "≃": r"\simeq ",
    "∼": r"\sim ",
    "𝒪": r"\Ocal ",
    "∏": r"\prod ",
    "∑": r"\sum ",
    "∂": r"\partial ",
    "→": "->",
    "≔": ":=",
    "∈": r"\in ",
    "∣": "|",
    "ᵀ": "^T ",
    "𝒯": r"\Tcal ",
    "𝐖": r"\Wvec ",
    "𝐀": r"\Avec ",
    "𝟙": "{1}",
    **dict.fromkeys("′’ʹ", "'"),
    **dict.fromkeys("…⋯", r"\ldots "),
    "~": " ",
}
_SUBSCRIPTS = dict(zip("₀₁₂₃₄₅₆₇₈₉ₗᵣₑₚ", "0123456789lrEP"))
_SUPERSCRIPTS = dict(zip("⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁽⁾ᵐⁿᵗⁱ", "0123456789+-()mnti"))
_SUB, _SUP = f"[{''.join(_SUBSCRIPTS)}]", f"[{''.join(_SUPERSCRIPTS)}]"

_FONT = r"\\(?:mathrm|mathit|mathsf|textrm|textit|textnormal|text|mbox|operatorname)"
_SIZED = r"\\(?:left|right|middle|[bB]igg?[lrm]?)(?![A-Za-z])"
_SIZE = rf"{_SIZED}\s*\.?"
_SPACE = (
    r"\\[,;:! >]|\\(?:(?:display|text|script|scriptscript)style|enskip|enspace|thinspace"
    r"|nonumber|notag|allowbreak|mathinner|mathord|(?:no)?limits)(?![A-Za-z])"
    r"|\\displaybreak(?![A-Za-z])(?:\[\d\])?"
)
_SCRIPT = r"(?:\{[^{}]{1,40}\}|[A-Za-z0-9])"
_BOUND = r"(?:\{(?:[^{}]|\{[^{}]{0,80}\}){1,80}\}|\\[A-Za-z]+|[A-Za-z0-9])"
_SYMBOL = r"\\?[A-Za-z]+(?:_\s*(?:\w|\{[^{}]{1,20}\}))?"
_ARROW = (
    rf"{_SYMBOL}(?:\s*,\s*{_SYMBOL}){{0,5}}\s*(?:\\to|\\rightarrow|->)\s*[-+]?\s*(?:\\infty|\d+)"
)
_VECTOR = r"\{\s*([A-Za-z]\s*'?)\s*\}"

_ACCENTS = {
    **dict.fromkeys(("mathbf", "boldsymbol", "bm", "vec", "bf"), "vec"),
    **dict.fromkeys(("mathcal", "cal"), "cal"),
    **dict.fromkeys(("tilde", "widetilde"), "tilde"),
    **dict.fromkeys(("hat", "widehat"), "hat"),
    "bar": "bar",
}
_ACCENTED = (
    rf"\\({'|'.join(_ACCENTS)})"
    r"(?:\s*\{\s*(\\[A-Za-z]+|[A-Za-z])\s*\}|\s+([A-Za-z])|\s*(\\[A-Za-z]+))"
)
_DIRAC = {
    "bra": r"\langle {}|",
    "ket": r"|{}\rangle ",
    "bbra": "({}|",
    "kket": "|{})",
    "braket": r"\langle {}|{}\rangle ",
    "bbrakket": "({}|{})",
}

_OPENS, _CLOSES = r"(?:\\langle(?![A-Za-z])|\\left\s*<)", r"(?:\\rangle|\\right\s*>)"
_UNTIL_ANGLE = rf"(?:(?!{_OPENS}|{_CLOSES}).){{0,400}}?"
_A_BIT = r"(?<![A-Za-z\\])(?:b\s*_|s\s*(?:\(|\^|_[^^]{1,20}\^))|\\rho\s*\(\s*0\s*,"
MEAN = (
    rf"{_OPENS}(?P<inside>{_UNTIL_ANGLE}(?:{_A_BIT}){_UNTIL_ANGLE}){_CLOSES}"
    r"(?P<c>\s*_\s*(?:c(?![A-Za-z])|\{\s*c\s*\}))?"
)
"""Angle brackets round bits."""

Spelled = tuple[str, list[int]]


def _character(match: re.Match[str]) -> str:
    char = match[0]
    if char in _CHARACTERS:
        return _CHARACTERS[char]
    if unicodedata.name(char, "").startswith("VULGAR FRACTION"):
        return r"\frac{{{}}}{{{}}}".format(*unicodedata.normalize("NFKD", char).split("⁄"))
    plain = unicodedata.normalize("NFKC", char)
    if greek := re.fullmatch(r"GREEK (SMALL|CAPITAL) LETTER (\w+)", unicodedata.name(plain[0], "")):
        name = greek[2].lower().replace("lamda", "lambda")
        return f"\\{name if greek[1] == 'SMALL' else name.capitalize()} "
    tagged = unicodedata.decomposition(char).startswith(("<font>", "<wide>"))
    return " " if char.isspace() else plain if tagged else char


def _mean(match: re.Match[str]) -> str:
    """Give angle brackets a name that no user has. A lone bar starts the condition."""
    inside = match["inside"]
    inside = inside.replace("|", ",") if inside.count("|") == 1 else inside
    return rf"\{'angledconnected' if match['c'] else 'angledmean'}({inside})"


def _accented(match: re.Match[str]) -> str:
    r"""Name a letter with its accent as sympy does: \tilde{p} is ptilde."""
    letter = match[2] or match[3] or match[4]
    return "\\" + letter.lstrip("\\") + _ACCENTS[match[1]] + " "


_RULES: list[tuple[str, Callable[[re.Match[str]], str]]] = [
    (rf"{_SUB}+(?:,{_SUB}+)?", lambda m: "_{" + "".join(_SUBSCRIPTS.get(c, c) for c in m[0]) + "}"),
    (rf"{_SUP}+", lambda m: "^{" + "".join(_SUPERSCRIPTS[c] for c in m[0]) + "}"),
    (r"[^\x00-\x7d]", _character),
    (
        r"(?s)\\left\s*\\\{\s*\\begin\{array\}\s*\{[lcr\s]*\}((?:(?!\\begin).)*?)"
        r"\\end\{array\}\s*\\right\s*\.",
        lambda m: rf"\begin{{cases}}{m[1]}\end{{cases}}",
    ),
    (
        rf"{_FONT}\s*\{{([A-Za-z ]*(?:\$[^$]{{1,200}}\$[A-Za-z ,.]*)+)\}}",
        lambda m: f" {m[1].replace('$', ' ')} ",
    ),
    (r"\\\\\*?(?:\[\s*-?[\d.]*\s*(?:[a-z]{2}|\\[a-z]+)\s*\])?", lambda m: "\\cr "),
    (rf"{_SIZED}\s*([<>])", lambda m: r"\langle " if m[1] == "<" else r"\rangle "),
    (rf"{_SIZE}|{_SPACE}|\\\n", lambda m: " "),
    (r"(?<=\d)\{,\}(?=\d)", lambda m: ","),
    (r"\{\}(?=\s*[-+=])|(?<=[-+=&])\s?\{\}", lambda m: " "),  # TeX's way to space an operator
    (r"\\_", lambda m: "_"),
    (r"\\ell(?![A-Za-z])", lambda m: "l"),
    (r"\^\s*\{((?:\s*\\prime){1,3})\s*\}|\^\s*\\prime", lambda m: "'" * m[0].count("prime")),
    (r"\\(?:vert|mid)(?![A-Za-z])", lambda m: "|"),
    (rf"\\(bra|ket|bbra|kket)\s*{_VECTOR}", lambda m: _DIRAC[m[1]].format(m[2])),
    (rf"\\(braket|bbrakket)\s*{_VECTOR}\s*{_VECTOR}", lambda m: _DIRAC[m[1]].format(m[2], m[3])),
    (
        r"\\math(?:bbm?|ds|bf)\s*(?:\{\s*([01I])\s*\}|([01]))",
        lambda m: f"{{{int('0' not in m[0])}}}",
    ),
    (r"\\(?:openone|unit)(?![A-Za-z]|\s*[{\[])", lambda m: "{1}"),
    (_ACCENTED, _accented),
    (r"\{\s*(\\[A-Za-z]+(?:vec|cal|tilde|hat|bar))\s*\}(?=\s*[_'(])", lambda m: m[1] + " "),
    (r"_\s*(\\pm|\\mp)(?![A-Za-z])", lambda m: f"_{{{m[1]}}}"),
    (
        rf"\\(?:smashoperator|mathop)\s*\{{(\s*\\sum(?:\s*[_^]\s*{_BOUND}){{0,2}})\s*\}}",
        lambda m: m[1],
    ),
    (rf"\\sum\s*(\^\s*{_BOUND})\s*(_\s*{_BOUND})", lambda m: rf"\sum{m[2]}{m[1]}"),
    (
        r"\\sum\s*_\s*\{([^{}=,]{1,20})(?:\\in\s*\\\{\s*0\s*,\s*1\s*\\\}|=\s*0\s*,\s*1)\s*\}",
        lambda m: rf"\sum_{{{m[1]}=0}}^{{1}}",
    ),
    (r"([sb]_\{?[0-9]+\}?)\s*\\?in\s*\\?\{\s*0\s*,\s*1\s*\\?\}", lambda m: m[1]),
    (
        r"\\in\s*\\mathbb\s*(?:\{\s*([RZ])\s*\}|([RZ]))",
        lambda m: " real " if "R" in m.groups() else " integer ",
    ),
    (
        rf",?\s*\\q?quad\s*(?:\(\s*({_ARROW})\s*\)|({_ARROW}))(?=[\s.,]*(?:$|for |where ))",
        lambda m: f" as {m[1] or m[2]}",
    ),
    (r"(?<=oo),\s*dir\s*=\s*'[-+]'", lambda m: ""),  # as sympy prints a limit at infinity
    (r"(?<=[(\[])\s*([\"'])([01]+)\1", lambda m: m[2]),
    (rf"{_FONT}\s*\{{([A-Za-z0-9_ ]*)\}}", lambda m: f" {m[1]} "),
    (r"(?<=\s)is\s+(?=even|odd)", lambda m: ""),
    (r"\b(even|odd)\s+([mnt])\b(?![_(])", lambda m: f"{m[2]} {m[1]}"),
    (r"\{\s*\\(?:rm|it)\s+([A-Za-z]+)\s*\}", lambda m: f" {m[1]} "),
    (r"\\(?:mathrm|rm)\s+([A-Za-z])", lambda m: f" {m[1]}"),
    (r"(\\?(?:cos|sin))\^(\{\d+\}|\d)\s*(\([^()]*\))", lambda m: f"{m[1]}{m[3]}^{m[2]}"),
    (r"C\s*[_^]\s*(?:\{\s*(?:\\infty|inf|oo)\s*\}|\\infty|inf\b|oo\b)", lambda m: "C_inf"),
    (rf"(p|t|Lambda)\s?(\^{_SCRIPT})(_\s?{_SCRIPT})", lambda m: m[1] + m[3] + m[2]),
    (
        r"(?:\\langle|<)\s*t\s*_\s*(?:\{\s*([EP])\s*\}|([EP]))\s*(?:\\rangle|>)",
        lambda m: f" t_{m[1] or m[2]} ",
    ),
    (r"\\ave\s*\{\s*t\s*_\s*(?:\{\s*([EP])\s*\}|([EP]))\s*\}", lambda m: f" t_{m[1] or m[2]} "),
    (MEAN, _mean),
    (
        r"\\langle\s*\\?([A-Za-z]+)\s*(_\s*(?:\{[^{}|]{1,40}\}|[A-Za-z0-9]))?\s*\\rangle",
        lambda m: f"\\{m[1]}mean{m[2] or ''} ",
    ),
    (r"\\pmod\s*([0-9])(?![0-9])", lambda m: rf"\pmod{{{m[1]}}}"),
    (r"\\?lambda\s*\(\s*\\?xi\s*,\s*\\?omega\s*\)", lambda m: r"\lambda "),
    (r"\\rho\s*\(\s*p_\{?\s*l\s*\}?\s*,\s*p_\{?\s*r\s*\}?\s*\)", lambda m: r"\rho "),
    (r"(?<![A-Za-z])q\s*[(\[]\s*[\"']?([01]+)[\"']?\s*[)\]]", lambda m: f"q_{{{m[1]}}}"),
]
_COMPILED = [(re.compile(pattern), replace) for pattern, replace in _RULES]


def respell(text: str) -> Spelled:
    """Return the text in one spelling, and the place in `text` that each character came from."""
    origins = list(range(len(text) + 1))
    for pattern, replace in _COMPILED:
        pieces, places, done = [], [], 0
        for match in pattern.finditer(text):
            new = replace(match)
            pieces += [text[done : match.start()], new]
            places += origins[done : match.start()] + [origins[match.start()]] * len(new)
            done = match.end()
        text, origins = "".join(pieces) + text[done:], places + origins[done:]
    return text, origins
