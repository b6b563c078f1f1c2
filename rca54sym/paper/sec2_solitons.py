"""Section 2.5: the independence of solitons, and their probabilities p_l and p_r."""

from collections.abc import Callable
from functools import lru_cache
from itertools import product

import sympy

from rca54sym.exact.polynomial import Scalar
from rca54sym.model.states import definitions
from rca54sym.model.states.spectral import LAMBDA
from rca54sym.paper.claims import INSIDE, Outcome, Section, proved, require, require_positive, show
from rca54sym.paper.excluded_places import plainly
from rca54sym.paper.sec2_equilibrium import (
    has_positive_coefficients,
    require_above_corner,
    require_largest_root,
    tell_positive_vectors,
)
from rca54sym.paper.setting import Setting, scaled, times
from rca54sym.paper.telling import alternating, bits, tell
from rca54sym.symbols import omega, p_l, p_r, xi, z

SECTION = Section()
claim = SECTION.claim

PAIRS = list(product((0, 1), repeat=2))
PrintedFormula = Callable[[Scalar, Scalar, Scalar], Scalar]


def printed_p_l(xi: Scalar, omega: Scalar, lam: Scalar) -> Scalar:
    """Eq. (26)."""
    return xi * (lam + omega * (1 - xi)) / (lam * (1 + xi) + xi * (1 - xi * omega))


def printed_p_r(xi: Scalar, omega: Scalar, lam: Scalar) -> Scalar:
    """Eq. (27)."""
    return omega * (lam + xi * (1 - omega)) / (lam * (1 + omega) + omega * (1 - xi * omega))


def require_dependence(setting: Setting, *, left: bool, primed: bool) -> None:
    """Require (B.1), or (B.2), with its factor: for pairs x and y of sites,

    ⟨l|W[x] W[y] = λ p(xy)/p(y) · ⟨l|W[y],    W[x] W[y]|r⟩ = λ p(xy)/p(x) · W[x]|r⟩.
    """
    frame = setting.rational.primed if primed else setting.rational
    for x, y in product(PAIRS, repeat=2):
        kept = y if left else x
        long, short = (
            times(frame.l, frame.word(s)) if left else times(frame.word(s), frame.r)
            for s in (x + y, kept)
        )
        same = scaled(frame.weight(kept), long) == scaled(frame.weight(x + y), short)
        require(same, f"it fails for {x}, {y}")

    prime, names = "'" if primed else "", bits("s", 1, 4)
    near = names[2:] if left else names[:2]
    vector = f"<l{prime}|$W" if left else f"$W|r{prime}>"
    factor = f"lambda (p{prime}_{{{' '.join(names)}}}/p{prime}_{{{' '.join(near)}}})"
    long_text, short_text = (
        vector.replace("$W", alternating("W", s, primed)) for s in (names, near)
    )
    tell(
        "The same holds with `xi` and `omega` exchanged."
        if primed
        else "In all 16 cases, the pair next to the boundary vector only changes a factor.",
        f"{long_text} = {factor} {short_text}",
    )


@lru_cache(maxsize=1)
def _require_positive_weights(setting: Setting) -> None:
    require_largest_root(setting)
    frame = setting.rational  # the primed weights are the mirror images of these
    weights = [frame.weight(x + y) for x, y in product(PAIRS, repeat=2)]
    require_positive([frame.lam, *weights], "the probability of four sites")


def require_positive_words(setting: Setting) -> None:
    """Require that every two and four sites have a positive probability inside the square."""
    _require_positive_weights(setting)
    p = setting.rational.p.weight
    tell(
        "No divisor is zero inside the square. Each pair of sites has a positive probability, and "
        "so have any four sites.",
        "[[p_{00}, p_{01}, p_{10}, p_{11}]] = $values",
        values=lambda: [[plainly(p(pair)) for pair in PAIRS]],
    )


def require_markov(setting: Setting, *, forwards: bool) -> None:
    """Require (24), or (25), by the argument of Appendix B."""
    for primed in (False, True):
        require_dependence(setting, left=forwards, primed=primed)
    longer, shorter = ("s_3 s_4 s_5 s_6", "s_1 s_2 s_3 s_4")[:: 1 if forwards else -1]
    tell(
        f"Applied again and again from the {'left' if forwards else 'right'}, this takes the same "
        "factors out of the numerator and the denominator, until four sites and two are left. On "
        "six sites:",
        f"p_{{s_1 s_2 s_3 s_4 s_5 s_6}}/p_{{{shorter}}} = p_{{{longer}}}/p_{{s_3 s_4}}",
    )


_BY_INDUCTION = "p and p' on words of every length, by applying ({}) repeatedly"


@claim(
    "markov-forwards",
    "2.5",
    "24",
    "Given all sites to their left, two sites depend only on the two before them.",
    INSIDE,
)
def markov_forwards(setting: Setting) -> Outcome:
    require_markov(setting, forwards=True)
    require_positive_words(setting)
    return proved(_BY_INDUCTION.format("B.1"))


@claim(
    "markov-backwards",
    "2.5",
    "25",
    "Given all sites to their right, two sites depend only on the two after them.",
    INSIDE,
)
def markov_backwards(setting: Setting) -> Outcome:
    require_markov(setting, forwards=False)
    require_positive_words(setting)
    return proved(_BY_INDUCTION.format("B.2"))


def _require_ratios(setting: Setting, name: str, ratios: dict[str, tuple[str, str]]) -> None:
    """Require that two words of four sites, divided by a pair, give the probability `name`."""
    for given, words in ratios.items():
        primed = name == "p_r"
        first, second, pair = (alternating("W", [*map(int, w)], primed) for w in (*words, given))
        show(
            setting,
            f"By (23), the probability of {words[0]} or {words[1]}, given the pair {given}, is",
            "$l($first + $second)$r/(lambda $l$pair$r) = $name",
            l="<l'|" if primed else "<l|",
            r="|r'>" if primed else "|r>",
            first=first,
            second=second,
            pair=pair,
            name=name,
        )


def _require_printed(setting: Setting, name: str, printed: PrintedFormula) -> None:
    show(
        setting,
        "With the vectors (21), and modulo the cubic (22), both ratios reduce to",
        f"{name} = $value",
        value=printed(xi, omega, LAMBDA),
    )


@claim(
    "left-mover-probability",
    "2.5",
    "26",
    "Both ratios of probabilities give p_l, as printed in lambda, xi, omega.",
    INSIDE,
)
def left_mover_probability(setting: Setting) -> Outcome:
    _require_ratios(setting, "p_l", {"00": ("0010", "0011"), "01": ("0100", "0101")})
    _require_printed(setting, "p_l", printed_p_l)
    _require_probability(printed_p_l, "(26)")
    require_positive_words(setting)
    return proved("both sides have the same normal form")


@claim(
    "right-mover-probability",
    "2.5",
    "27",
    "Both ratios give p_r, as printed; it is p_l with xi and omega exchanged.",
    INSIDE,
)
def right_mover_probability(setting: Setting) -> Outcome:
    frame = setting.spectral
    _require_ratios(setting, "p_r", {"00": ("0100", "1100"), "10": ("0010", "1010")})
    _require_printed(setting, "p_r", printed_p_r)
    require(frame.at(printed_p_r) == frame.primed.at(printed_p_l), "p_r is not the mirror image")
    _require_probability(printed_p_r, "(27)")
    require_positive_words(setting)
    return proved("both sides have the same normal form")


def _require_probability(printed: PrintedFormula, equation: str) -> None:
    """Require that (26), or (27), lies strictly between 0 and 1 whenever λ > 1 + ξω."""
    top, bottom = sympy.fraction(printed(xi, omega, 1 + xi * omega + z))
    top, rest = sympy.expand(top), sympy.expand(bottom - top)
    inside = has_positive_coefficients(top) and has_positive_coefficients(rest)
    require(inside, f"{equation} is not shown to lie between 0 and 1")
    tell(
        f"With the positive number `lambda - 1 - xi omega`, the denominator of {equation} is its "
        "numerator plus more, and both are positive. So it lies between 0 and 1.",
        "$printed = ($top)/($top + ($rest)) where z = lambda - 1 - xi omega",
        printed=printed(xi, omega, LAMBDA),
        top=top,
        rest=rest,
    )


@claim(
    "parametrisation",
    "2.5",
    "26 27",
    "xi, omega > 0 and 0 < p_l, p_r < 1 correspond one to one.",
    INSIDE,
)
def parametrisation(setting: Setting) -> Outcome:
    # From ξ, ω into the square, and back.
    require_above_corner()
    _require_probability(printed_p_l, "(26)")
    _require_probability(printed_p_r, "(27)")
    frame = setting.spectral
    a, b = frame.at(printed_p_l), frame.at(printed_p_r)
    back = definitions.xi_of(a, b), definitions.xi_of(b, a)
    require(back == (frame.xi, frame.omega), "xi, omega do not come back")
    tell(
        "Modulo the cubic, these two give `xi` and `omega` back, so no two states share them.",
        "[[xi, omega]] = $values",
        values=[[definitions.xi_of(p_l, p_r), definitions.xi_of(p_r, p_l)]],
    )

    # From the square to ξ, ω, and back.
    rational = setting.rational
    require_largest_root(setting)
    tell(
        "Conversely, these formulas give positive `xi` and `omega` at any point inside the square. "
        "There the cubic has a rational root.",
        "det($lam - T) = 0",
        lam=lambda: plainly(rational.lam),
    )
    tell_positive_vectors(setting)
    tell(
        "By Perron's theorem, only the largest eigenvalue has a positive eigenvector. So",
        "lambda = $lam",
        lam=lambda: plainly(rational.lam),
    )
    there = rational.at(printed_p_l), rational.at(printed_p_r)
    require(there == (setting.value(p_l), setting.value(p_r)), "p_l, p_r do not come back")
    tell(
        "With it, (26) and (27) return the point, so every point is reached.",
        "$printed = [[p_l, p_r]]",
        printed=[[printed_p_l(xi, omega, LAMBDA), printed_p_r(xi, omega, LAMBDA)]],
    )
    return proved(
        "lambda > 1 + xi omega, so (26) and (27) land inside the square; a rational map inverts "
        "them from both sides, and its lambda has a positive eigenvector, so it leads"
    )
