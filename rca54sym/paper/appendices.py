"""Appendix A, on the boundary-driven chain, and Appendix B, on conditional probabilities."""

from itertools import product

import sympy

from rca54sym.exact import linear
from rca54sym.exact.polynomial import ONE, Scalar
from rca54sym.model.states.boundary import BoundaryDrivenChain
from rca54sym.model.states.spectral import LAMBDA
from rca54sym.paper.claims import (
    INSIDE,
    SQUARE,
    Outcome,
    Section,
    proved,
    require,
    require_equal,
    require_formula,
    require_positive,
    show,
)
from rca54sym.paper.sec2_dynamics import require_bulk, tell_transport
from rca54sym.paper.sec2_equilibrium import require_largest_root, tell_positive_vectors
from rca54sym.paper.sec2_solitons import (
    PAIRS,
    require_dependence,
    require_markov,
    require_positive_words,
)
from rca54sym.paper.setting import Setting
from rca54sym.paper.telling import alternating, dense, digits, filled, tell
from rca54sym.symbols import omega, p_l, p_r, xi

SECTION = Section()
claim = SECTION.claim

# Eq. (A.4)
P_RIGHT = [[1 - p_l, 1 - p_l, 0, 0], [p_l, p_l, 0, 0], [0, 0, 0, 1], [0, 0, 1, 0]]
P_LEFT = [[1 - p_r, 0, 1 - p_r, 0], [0, 0, 0, 1], [p_r, 0, p_r, 0], [0, 1, 0, 0]]
NAMES = "alpha", "beta", "gamma", "delta"


def constants(xi: Scalar, omega: Scalar, lam: Scalar) -> tuple[Scalar, ...]:
    """α, β, γ, δ of Eq. (A.5)."""
    return (
        (lam + xi - xi * omega) / (lam + omega - xi * omega),
        omega / xi,
        ONE,
        xi * (lam + omega - xi * omega) / (omega * (lam + xi - xi * omega)),
    )


def _require_constants(setting: Setting) -> None:
    """Require that the constants (A.5) have a value inside the square, and are not zero."""
    require_largest_root(setting)
    frame = setting.rational
    shifted = [frame.lam + x - frame.xi * frame.omega for x in (frame.xi, frame.omega)]
    require_positive([*shifted, *frame.at(constants)], "a constant of (A.5)")
    texts = "The constants (A.5) are", "and", "and", "and"
    for text, name, value in zip(texts, NAMES, constants(xi, omega, LAMBDA)):
        show(setting, text, f"{name} := $value", value=value)


def _require_boundary_relations(setting: Setting) -> None:
    """Require the four relations (A.2), with the printed propagators (A.4)."""
    require_formula(setting, filled("P_L = $P", P=P_LEFT))
    require_formula(setting, filled("P_R = $P", P=P_RIGHT))
    show(
        setting,
        "At the left end, a site at rest gives off a matrix `S`.",
        "<l|W_{s_1} S = alpha <l'|W'_{s_1}",
    )
    show(
        setting,
        "The driven pair at the right end takes one in.",
        "P^R_{12} W'_{s_1} S W'_{s_2}|r> = beta W'_{s_1} W_{s_2}|r'>",
    )
    show(
        setting,
        "In the other half step, the site at the right end is at rest.",
        "W'_{s_1} S|r'> = delta W'_{s_1}|r>",
    )
    show(
        setting,
        "Then the pair at the left end is driven.",
        "P^L_{12} <l'|W'_{s_1} W_{s_2} S = gamma <l|W_{s_1} W'_{s_2}",
    )


def _require_normalisation(setting: Setting) -> None:
    show(
        setting,
        "The constants make up for the different normalisations in (23), which is (A.3).",
        "alpha beta = <l|r>/<l'|r'> = 1/(gamma delta)",
    )


@claim(
    "boundary-steady-state",
    "A",
    "A.1",
    "The driven U_e takes p to p', and the driven U_o takes it back.",
    INSIDE,
)
def boundary_steady_state(setting: Setting) -> Outcome:
    _require_constants(setting)
    _require_boundary_relations(setting)
    require_bulk(setting)
    tell_transport(primed=True)
    tell(
        "So in the even half step, `S` crosses a chain of any length from left to right, and "
        "changes every prime. In the odd one it crosses from right to left, by (11) and `S^2 = 1`.",
        "W_{s_1} W'_{chi(s_1, s_2, s_3)} W_{s_3} S = W_{s_1} S W_{s_2} W'_{s_3}",
    )
    _require_normalisation(setting)

    chain, words = BoundaryDrivenChain(4), list(product((0, 1), repeat=4))
    states = []  # Eq. (23), but for the power of λ, which p and p′ share
    for frame in (setting.rational, setting.rational.primed):
        weights = [frame.weight(word) / frame.overlap for word in words]
        states.append(linear.collect(enumerate(weights)))
    for t, U in enumerate((chain.U_e, chain.U_o)):
        flows = [(i, setting.value(rate) * states[t][j]) for (i, j), rate in U.todok().items()]
        require(linear.collect(flows) == states[1 - t], f"half step {t} fails on 4 sites")
    return proved(
        "S enters at one end by (A.2), crosses by (11) or (13), and leaves by (A.2); "
        "confirmed on 4 sites"
    )


@claim(
    "boundary-relations",
    "A",
    "A.2 A.5",
    "The four boundary relations hold, with the printed constants.",
    INSIDE,
)
def boundary_relations(setting: Setting) -> Outcome:
    _require_constants(setting)
    tell(
        "In `p_l` and `p_r` they are rational, as are all the vectors.",
        "$names = $values",
        names=[NAMES],
        values=[setting.rational.at(constants)],
    )
    _require_boundary_relations(setting)
    return proved("every component")


@claim(
    "boundary-normalisation",
    "A",
    "A.3 A.5",
    "alpha beta = <l|r>/<l'|r'> = 1/(gamma delta).",
    INSIDE,
)
def boundary_normalisation(setting: Setting) -> Outcome:
    _require_constants(setting)
    frame = setting.rational
    tell_positive_vectors(setting)
    tell(
        "Their product, divided by its mirror image, is",
        "<l|r>/<l'|r'> = $ratio",
        ratio=frame.overlap / frame.primed.overlap,
    )
    _require_normalisation(setting)
    return proved("both sides have the same normal form")


@claim(
    "boundary-propagators",
    "A",
    "A.4",
    "The boundary propagators are as printed, and stochastic.",
    SQUARE,
)
def boundary_propagators(setting: Setting) -> Outcome:
    ones = sympy.ones(1, 4)
    tell(
        "The last site lacks its right neighbour. Draw that from the state, given the last pair, "
        "and apply the rule. An empty pair, for example, is followed by a 1 with probability",
        "p_{001}/p_{00} = p_l",
    )
    for name, printed, text in (
        ("P_R", P_RIGHT, "The four pairs give the columns of"),
        ("P_L", P_LEFT, "In the same way, drawing a neighbour for the first site gives"),
    ):
        show(setting, text, f"{name} = $P", P=printed)
        matrix = sympy.Matrix(printed)
        require_equal(ones * matrix, ones, "the sum of a column")
        require_positive([setting.value(entry) for entry in matrix if entry != 0], "an entry")
        tell(
            "No entry is negative, and each column adds up to 1.",
            f"$ones {name} = $ones",
            ones=ones,
        )
    return proved(
        "derived by drawing the missing neighbour from the equilibrium state; equal entry by entry"
    )


def _dependence(setting: Setting, left: bool) -> Outcome:
    for pair in PAIRS:
        matrix = setting.spectral.word(pair)
        require(len(linear.Basis(matrix.values())) == 1, f"it fails for {digits(pair)}")
        tell(
            f"The matrix of the pair {digits(pair)} has rank one.",
            f"{alternating('W', pair)} = $matrix",
            matrix=dense(matrix),
        )
    require_dependence(setting, left=left, primed=False)
    require_positive_words(setting)
    return proved("all 16 configurations")


@claim(
    "left-dependence",
    "B",
    "B.1",
    "<l|W W' W W' is a multiple of <l|W W' of its last two sites.",
    INSIDE,
)
def left_dependence(setting: Setting) -> Outcome:
    return _dependence(setting, left=True)


@claim(
    "right-dependence",
    "B",
    "B.2",
    "W W' W W'|r> is a multiple of W W'|r> of its first two sites.",
    INSIDE,
)
def right_dependence(setting: Setting) -> Outcome:
    return _dependence(setting, left=False)


@claim(
    "conditional-ratios",
    "B",
    "B.3 B.4",
    "In a ratio of long products, all but four sites cancel.",
    INSIDE,
)
def conditional_ratios(setting: Setting) -> Outcome:
    require_markov(setting, forwards=True)
    require_markov(setting, forwards=False)
    weight = setting.rational.weight
    for x, y, z in product(PAIRS, repeat=3):
        same = weight(x + y + z) * weight(y) == weight(x + y) * weight(y + z)
        require(same, f"it fails for {digits(x + y + z)}")
    require_positive_words(setting)
    return proved(
        "every length, by applying (B.1) or (B.2) repeatedly, also with xi and omega exchanged; "
        "confirmed on 6 sites"
    )
