"""The paper's fixed notation: the names of its matrices, vectors and bits."""

import re

BRAS = ("<l|", "<r|", "<l'|", "<r'|", "(L|", "(R|")
KETS = ("|l>", "|r>", "|l'>", "|r'>", "|L)", "|R)")
STACKS = ("Wvec", "Wvec'", "Avec", "Avec'")
OF_TRANSPORT = ("susceptibility", "drude")
MATRICES = ("S", "T", "P", "P_L", "P_R", "Tcal", *BRAS, *KETS, *STACKS, *OF_TRANSPORT)
"""The named matrices and vectors. |l> is <l| transposed, and Wvec is W_0 stacked on W_1."""

COORDINATES = ("p_l", "p_r", "xi", "omega")
"""The parameters of the paper's state."""

COMMENT = "% rca54sym: "
"""Opens a comment in LaTeX that tells `check --file` something."""

LETTERS = ("W", "W'", "A", "A'")
WORDS = ("q", "p", "p'")
MATRIX_FUNCTIONS = ("tr", "det", "transpose", "inverse")
BIT_FUNCTIONS = ("chi", "f", "f'", "delta")
MEANS = ("mean", "connected", "angledmean", "angledconnected")

_OTHERS = re.compile(r"x|True|oo|q_[0-9]+|Lambda_2,3|Lambda_3,2")
_GREEK = (
    "alpha|beta|gamma|delta|epsilon|varepsilon|zeta|eta|theta|vartheta|iota|kappa|lambda|mu|nu"
    "|sigma|tau|upsilon|phi|varphi|chi|psi"
)
_TWO_SIGNS = {r"\pm": ("+", "-"), r"\mp": ("-", "+")}


def is_bit(name: str) -> bool:
    """Return whether a name is that of a bit, such as s_1 or b_0."""
    return re.fullmatch(r"[sb]_[0-9]+", name) is not None


def is_a_letter(name: str) -> bool:
    """Return whether a name is one letter, Latin or Greek, perhaps with a subscript."""
    return re.fullmatch(rf"(?:[A-Za-z]|(?i:{_GREEK}))'*(?:_[\w+-]+)?", name) is not None


def is_notation(name: str) -> bool:
    """Return whether a name needs no declaring, as it is part of the language itself."""
    return name in MATRICES or is_bit(name) or _OTHERS.fullmatch(name) is not None


def halves(name: str) -> tuple[str, str] | None:
    r"""Return the two names for which a paired name stands, that of the upper sign first.

    >>> halves("Lambda_2,3"), halves(r"v_\pm")
    (('Lambda_2', 'Lambda_3'), ('v_+', 'v_-'))
    """
    base, _, script = name.partition("_")
    scripts = _TWO_SIGNS.get(script, script.split(","))
    return (f"{base}_{scripts[0]}", f"{base}_{scripts[1]}") if len(scripts) == 2 else None


def arguments_of(name: str) -> tuple[str, str] | None:
    """Return the arguments that the paper writes behind a matrix: W(ξ, ω), but A(p_r, p_l)."""
    if name == "Tcal" or name.startswith("A"):
        return "p_r", "p_l"
    return ("xi", "omega") if name == "T" or name.startswith("W") else None
