"""A user's text and symbol names, made safe for pdflatex with nothing but amsmath and amssymb."""

import re
import unicodedata

GREEK = [
    "alpha",
    "beta",
    "gamma",
    "delta",
    "epsilon",
    "zeta",
    "eta",
    "theta",
    "iota",
    "kappa",
    "lambda",
    "mu",
    "nu",
    "xi",
    "pi",
    "rho",
    "sigma",
    "tau",
    "upsilon",
    "phi",
    "chi",
    "psi",
    "omega",
    "Gamma",
    "Delta",
    "Theta",
    "Lambda",
    "Xi",
    "Pi",
    "Sigma",
    "Upsilon",
    "Phi",
    "Psi",
    "Omega",
]

_TEXT = {
    **{char: "\\" + char for char in "#$%&_"},
    "\\": r"$\backslash$",
    "{": r"$\{$",
    "}": r"$\}$",
    "~": r"\~{}",
    "^": r"\^{}",
    '"': "''",
    "<": "$<$",
    ">": "$>$",
    "|": "$|$",
    "[": "{[}",
    "]": "{]}",
    "*": "$*$",
    "`": r"\`{}",
    "\n": " ",
    "≤": r"$\le$",
    "≥": r"$\ge$",
    "≠": r"$\ne$",
    "−": "$-$",
    "′": "$'$",
    "±": r"$\pm$",
    "–": "--",
    "⟨": r"$\langle$",
    "⟩": r"$\rangle$",
    "∞": r"$\infty$",
    "·": r"$\cdot$",
    "…": r"\dots{}",
}
_SIGNS = {"<=": r"\le", ">=": r"\ge", "-": "-", "*": r"\,", "<": r"\langle", ">": r"\rangle"}
_MATHEMATICS = re.compile(
    rf"((?<![\w'])(?:{'|'.join(GREEK)}|[A-Za-z])(?![A-Za-z]|'[a-z])|\)(?=\*\*|\^))('?)"
    r"(\d|_(?:\{[\w,]+\}|\d,\d|\w))?(?:(?:\*\*|\^)(\w+|\([\w +-]+\)))?"
    r"|[<>]=|(?<![A-Za-z])-|\*|<(?=[a-z])|(?<=[\w'])>"
)
_ACCENTS = {
    "\u0300": "`",
    "\u0301": "'",
    "\u0302": "^",
    "\u0303": "~",
    "\u0308": '"',
    "\u030c": "v",
}


def greek_name(char: str) -> str | None:
    """Return TeX's name for a Greek letter, if it has one."""
    match = re.fullmatch(r"GREEK (SMALL|CAPITAL) LETTER (\w+)", unicodedata.name(char, ""))
    name = match[2].lower().replace("lamda", "lambda") if match else ""
    name = name.capitalize() if match and match[1] == "CAPITAL" else name
    return name if name in GREEK else None


def text(string: str) -> str:
    r"""Return text that LaTeX prints as it stands.

    >>> print(text(r"50% of \input{λ}"))
    50\% of $\backslash$input$\{$$\lambda$$\}$
    """
    return "".join(map(_character, string))


def prose(string: str) -> str:
    r"""Return one of our own sentences, with its plain-text symbols set as mathematics.

    >>> print(prose("p_l >= 0 and xi**2 - 1"))
    $p_{l}$ $\ge$ 0 and $\xi^{2}$ $-$ 1
    """
    pieces, at = [], 0
    for match in _MATHEMATICS.finditer(string):
        base, prime, below, above = match.group(1, 2, 3, 4)
        tex = (
            _SIGNS.get(match[0], "")
            if base is None
            else ("\\" + base if base in GREEK else base) + prime
        )
        tex += (f"_{{{below.lstrip('_').strip('{}')}}}" if below else "") + (
            f"^{{{above.strip('()')}}}" if above else ""
        )
        if base is None or base in GREEK or len(match[0]) > 1 or base not in "aAI)":
            pieces += [text(string[at : match.start()]), f"${tex}$"]
            at = match.end()
    return "".join(pieces).replace("$$", " ") + text(string[at:])


def _character(char: str) -> str:
    if char in _TEXT:
        return _TEXT[char]
    if " " <= char <= "~":
        return char
    if name := greek_name(char):
        return f"$\\{name}$"
    plain = unicodedata.normalize("NFKD", char)
    if plain[0].isascii() and plain[0].isalnum():
        if len(plain) == 2 and plain[1] in _ACCENTS:
            return f"\\{_ACCENTS[plain[1]]}{{{plain[0]}}}"
        if len(plain) == 1:
            script = {"<sub>": "_", "<super>": "^"}.get(unicodedata.decomposition(char).split()[0])
            return f"${{}}{script}{{{plain}}}$" if script else plain
    return f"{{[}}U+{ord(char):04X}{{]}}"


def symbol(name: str) -> str:
    r"""Return a symbol's name as mathematics.

    >>> print(*map(symbol, ["p_l", "ξ", "beta_12", "h0", "rate", "a%b"]))
    p_l \xi \beta_{12} h_0 \mathit{rate} \text{a\%b}
    """
    name = "".join(greek_name(char) or char for char in name)
    match = re.fullmatch(r"([A-Za-z]+)(?:_([A-Za-z0-9]+)|([0-9]+))?", name)
    if not match:
        return rf"\text{{{text(name)}}}"
    base, script = match[1], match[2] or match[3]
    base = "\\" + base if base in GREEK else base if len(base) == 1 else rf"\mathit{{{base}}}"
    if not script:
        return base
    return f"{base}_{script}" if len(script) == 1 else f"{base}_{{{script}}}"
