"""Appendix A, on the boundary-driven chain, and Appendix B, on conditional probabilities."""

from collections.abc import Callable
from itertools import product

import sympy

from rca54sym.exact import linear
from rca54sym.exact.linear import Matrix
from rca54sym.exact.polynomial import ONE, Scalar
from rca54sym.model.states.boundary import BoundaryDrivenChain
from rca54sym.paper.claims import Outcome, Section, proved, require, require_equal
from rca54sym.paper.sections.dynamics import RINGS, require_bulk
from rca54sym.paper.setting import Frame, Setting, scaled, times
from rca54sym.symbols import p_l, p_r

SECTION = Section()
claim = SECTION.claim

PAIRS = list(product((0, 1), repeat=2))
P_RIGHT = [[1 - p_l, 1 - p_l, 0, 0], [p_l, p_l, 0, 0], [0, 0, 0, 1], [0, 0, 1, 0]]
P_LEFT = [[1 - p_r, 0, 1 - p_r, 0], [0, 0, 0, 1], [p_r, 0, p_r, 0], [0, 1, 0, 0]]


def constants(xi: Scalar, omega: Scalar, lam: Scalar) -> tuple[Scalar, ...]:
    """α, β, γ, δ of Eq. (A.5)."""
    return (
        (lam + xi - xi * omega) / (lam + omega - xi * omega),
        omega / xi,
        ONE,
        xi * (lam + omega - xi * omega) / (omega * (lam + xi - xi * omega)),
    )


def _require_boundary_relations(setting: Setting) -> None:
    f, g = setting.rational, setting.rational.primed
    alpha, beta, gamma, delta = f.at(constants)

    def acted(
        rates: list[list[sympy.Expr]], row: int, part: Callable[[int, int], Matrix]
    ) -> Matrix:
        return times(
            linear.weighted_sum(
                [setting.value(x) for x in rates[row]], [part(*pair) for pair in PAIRS]
            )
        )

    for s in (0, 1):
        require(
            times(f.l, f.W[s], f.S) == scaled(alpha, times(g.l, g.W[s])),
            "the relation with alpha fails",
        )
        require(
            times(g.W[s], f.S, g.r) == scaled(delta, times(g.W[s], f.r)),
            "the relation with delta fails",
        )
    for row, pair in enumerate(PAIRS):
        left = acted(P_LEFT, row, lambda a, b: times(g.l, g.word((a, b)), f.S))
        require(left == scaled(gamma, times(f.l, f.word(pair))), "the relation with gamma fails")
        right = acted(P_RIGHT, row, lambda a, b: times(g.W[a], f.S, g.W[b], f.r))
        require(right == scaled(beta, times(g.word(pair), g.r)), "the relation with beta fails")


def _require_normalisation(frame: Frame) -> None:
    alpha, beta, gamma, delta = frame.at(constants)
    require(
        alpha * beta == frame.overlap / frame.primed.overlap == ONE / (gamma * delta),
        "Eq. (A.3) fails",
    )


@claim(
    "boundary-steady-state",
    "A",
    "A.1",
    "The driven U_e takes p to p', and the driven U_o takes it back.",
)
def boundary_steady_state(setting: Setting) -> Outcome:
    require_bulk(setting)
    _require_boundary_relations(setting)
    _require_normalisation(setting.rational)
    for sites in RINGS:
        chain, words = BoundaryDrivenChain(sites), list(product((0, 1), repeat=sites))
        states = [
            linear.collect(enumerate(map(f.p.weight, words)))
            for f in (setting.rational, setting.rational.primed)
        ]
        for t, U in enumerate((chain.U_e, chain.U_o)):
            after = linear.collect(
                (i, setting.value(rate) * states[t][j]) for (i, j), rate in U.todok().items()
            )
            require(after == states[1 - t], f"half step {t} fails on {sites} sites")
    return proved(
        "S enters at one end by (A.2), crosses by (11) or (13), and leaves by (A.2); confirmed on 4 and 6 sites"
    )


@claim(
    "boundary-relations",
    "A",
    "A.2 A.5",
    "The four boundary relations hold, with the printed constants.",
)
def boundary_relations(setting: Setting) -> Outcome:
    _require_boundary_relations(setting)
    return proved("every component, in symbolic p_l, p_r")


@claim("boundary-normalisation", "A", "A.3 A.5", "alpha beta = <l|r>/<l'|r'> = 1/(gamma delta).")
def boundary_normalisation(setting: Setting) -> Outcome:
    _require_normalisation(setting.spectral)
    return proved("modulo the cubic, in symbolic xi, omega")


@claim(
    "boundary-propagators", "A", "A.4", "The boundary propagators are as printed, and stochastic."
)
def boundary_propagators(setting: Setting) -> Outcome:
    chain = BoundaryDrivenChain(2)
    for ours, printed in ((chain.P_R, P_RIGHT), (chain.P_L, P_LEFT)):
        require_equal(ours, printed, "a propagator")
        require_equal(sympy.ones(1, 4) * ours, sympy.ones(1, 4), "the sum of a column")
    return proved(
        "derived by drawing the missing neighbour from the equilibrium state; equal entry by entry"
    )


def _require_dependence(frame: Frame, left: bool) -> None:
    for outer, inner in product(PAIRS, repeat=2):
        if left:
            long, short = (
                times(frame.l, frame.word(outer + inner)),
                times(frame.l, frame.word(inner)),
            )
        else:
            long, short = (
                linear.transpose(times(frame.word(s), frame.r)) for s in (inner + outer, inner)
            )
        require(
            not linear.Basis(short.values()).add(long.get(0, {})), f"it fails for {outer}, {inner}"
        )


@claim(
    "left-dependence", "B", "B.1", "<l|W W' W W' is a multiple of <l|W W' of its last two sites."
)
def left_dependence(setting: Setting) -> Outcome:
    _require_dependence(setting.rational, left=True)
    return proved("all 16 configurations, in symbolic p_l, p_r")


@claim(
    "right-dependence", "B", "B.2", "W W' W W'|r> is a multiple of W W'|r> of its first two sites."
)
def right_dependence(setting: Setting) -> Outcome:
    _require_dependence(setting.rational, left=False)
    return proved("all 16 configurations, in symbolic p_l, p_r")


@claim(
    "conditional-ratios", "B", "B.3 B.4", "In a ratio of long products, all but four sites cancel."
)
def conditional_ratios(setting: Setting) -> Outcome:
    for frame, left in product((setting.rational, setting.rational.primed), (True, False)):
        _require_dependence(frame, left)
    p = setting.rational.p.weight
    for x, y, z in product(PAIRS, repeat=3):
        require(p(x + y + z) * p(y) == p(x + y) * p(y + z), f"it fails for {x + y + z}")
    return proved(
        "every length, by applying (B.1) or (B.2) repeatedly, also with xi and omega exchanged; confirmed on 6 sites"
    )
