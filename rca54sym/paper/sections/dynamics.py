"""Sections 2.1 to 2.3: the automaton and its equilibrium states on a ring."""

from collections.abc import Iterator
from itertools import product

import sympy

from rca54sym.exact import linear
from rca54sym.exact.automaton import Automaton, Word
from rca54sym.exact.linear import Label
from rca54sym.exact.polynomial import ONE, ZERO, Scalar
from rca54sym.model.dynamics import evolve, number_of
from rca54sym.model.states.spectral import mirrored
from rca54sym.paper.claims import (
    Outcome,
    Section,
    proved,
    require,
    require_equal,
    require_equivalent,
)
from rca54sym.paper.setting import Frame, Setting, times
from rca54sym.symbols import omega, xi

SECTION = Section()
claim = SECTION.claim

DIAGRAMS = 0, 1, 1, 0, 1, 1, 0, 0  # Eq. (4): the new middle bit for 000, 001, …, 111
P_COLUMNS = 0, 3, 2, 1, 6, 7, 4, 5  # Eq. (6): where the 1 stands in each row
FIGURE_3 = (  # its rows from the bottom up: the even sites, the odd sites, the even sites, …
    "0110001 0101001 1001010 1000110 0000101 0000001 0000110 0000110 0001000 "
    "0001010 0010110 0010101 0101001 1101000 1010000 0010000 1100000 1100000"
)
W_PRINTED = [[1, 0, 0], [xi, 0, 0], [1, 0, 0]], [[0, xi, 0], [0, 0, 1], [0, 0, omega]]
TRIPLES = list(product((0, 1), repeat=3))
RINGS = 4, 6


@claim(
    "local-rule",
    "2.1",
    "3 4",
    "chi = s1 + s2 + s3 + s1 s3 mod 2 is Rule 54, as the eight diagrams show.",
)
def local_rule(setting: Setting) -> Outcome:
    for (a, b, c), shown in zip(TRIPLES, DIAGRAMS):
        require(
            setting.rule.chi(a, b, c) == (a + b + c + a * c) % 2 == shown,
            f"chi({a}, {b}, {c}) differs",
        )
    return proved("all eight triples")


@claim("figure-3", "2.1", "2", "The staggered update reproduces the run of Figure 3.")
def figure_3(setting: Setting) -> Outcome:
    rows = FIGURE_3.split()
    history = setting.rule.run("".join(a + b for a, b in zip(rows[1], rows[0])), len(rows) - 2)
    require([sites[t % 2 :: 2] for t, sites in enumerate(history)] == rows[1:], "the run differs")
    return proved("all 14 sites, over the 16 half steps that the figure shows")


@claim("local-propagator", "2.2", "6", "The matrix P of chi is as printed, and P^2 = 1.")
def local_propagator(setting: Setting) -> Outcome:
    P = setting.rule.P
    require_equal(P, sympy.eye(8).extract(list(P_COLUMNS), list(range(8))), "P")
    require_equal(P * P, sympy.eye(8), "P^2")
    return proved("exact 8x8 matrices")


@claim(
    "global-propagators",
    "2.2",
    "2 7",
    "The products U_e and U_o of local P are the two half steps.",
)
def global_propagators(setting: Setting) -> Outcome:
    images = {column: TRIPLES[row] for row, column in setting.rule.P.todok()}
    require(all(images[number_of(s)][::2] == s[::2] for s in TRIPLES), "P changes an outer site")
    for sites in RINGS:
        for t, U in enumerate((setting.rule.U_e(sites), setting.rule.U_o(sites))):
            for start in product((0, 1), repeat=sites):
                s = list(start)
                for x in range(1 - t, sites, 2):
                    s[x] = images[number_of((s[x - 1], s[x], s[(x + 1) % sites]))][1]
                require(
                    U[number_of(tuple(s)), number_of(start)] == 1,
                    f"U differs on a ring of {sites} sites",
                )
    return proved(
        "P changes only its middle site, so the factors commute on any ring; confirmed on 4 and 6 sites"
    )


@claim("matrices-w", "2.3", "9 10", "W is as printed, and W' is W with xi and omega exchanged.")
def matrices_w(setting: Setting) -> Outcome:
    state = setting.spectral.state
    for ours, primed, printed in zip(state.W, state.W_prime, W_PRINTED):
        require_equal(ours, printed, "W")
        require_equal(primed, mirrored(ours), "W'")
    return proved("entry by entry")


def _require_cubic(setting: Setting, frame: Frame) -> None:
    W, other, S = frame.W, frame.primed.W, frame.S
    for a, b, c in TRIPLES:
        left = times(W[a], other[setting.rule.chi(a, b, c)], W[c], S)
        require(left == times(W[a], S, W[b], other[c]), f"the cubic relation fails for {a}{b}{c}")


def require_bulk(setting: Setting) -> None:
    """Require the local relations that carry S along a chain."""
    _require_cubic(setting, setting.spectral)
    _require_cubic(setting, setting.spectral.primed)
    require_equal(setting.state.S**2, sympy.eye(3), "S^2")
    require_equal(setting.rule.P**2, sympy.eye(8), "P^2")


@claim("cubic-relation", "2.3", "11", "P W W' W S = W S W W'.")
def cubic_relation(setting: Setting) -> Outcome:
    _require_cubic(setting, setting.spectral)
    return proved("all eight triples, in symbolic xi, omega")


@claim("involution-s", "2.3", "12", "S^2 = 1.")
def involution_s(setting: Setting) -> Outcome:
    require_equal(setting.state.S**2, sympy.eye(3), "S^2")
    return proved("exact 3x3 matrices")


@claim("dual-cubic-relation", "2.3", "13", "P W' W W' S = W' S W' W.")
def dual_cubic_relation(setting: Setting) -> Outcome:
    _require_cubic(setting, setting.spectral.primed)
    return proved("all eight triples, in symbolic xi, omega")


def trace(frame: Frame, bits: Word) -> Scalar:
    """Return the weight of a configuration of a ring, Eq. (14)."""
    return sum((row.get(i, ZERO) for i, row in frame.word(bits).items()), ZERO)


@claim(
    "ring-stationarity",
    "2.3",
    "8 14 15",
    "U_e takes the ring state p to p', and U_o takes it back.",
)
def ring_stationarity(setting: Setting) -> Outcome:
    require_bulk(setting)
    frame = setting.spectral
    for s in (s for sites in RINGS for s in product((0, 1), repeat=sites)):
        for t, (before, after) in enumerate(((frame, frame.primed), (frame.primed, frame))):
            require(
                trace(before, s) == trace(after, setting.rule.advanced(s, t)),
                f"it fails on the ring {s}",
            )
    return proved(
        "insert S^2 = 1, move one S round the ring by (11), and cancel it by (13); confirmed on 4 and 6 sites"
    )


def _ring(frame: Frame, shifted: bool) -> Automaton:
    """Return s ↦ tr W[s₁]W′[s₂]⋯ for even lengths; if `shifted`, with the first bit moved to the end."""
    sites = frame.W, frame.primed.W

    def move(phase: int, state: Label, letter: int) -> Iterator[tuple[Label, Scalar]]:
        origin, index, first = state
        if shifted and first is None:
            yield (origin, index, letter), ONE
        else:
            yield from (
                ((origin, j, first), w)
                for j, w in sites[(phase + shifted) % 2][letter][index].items()
            )

    def final(phase: int, state: Label) -> Scalar:
        origin, index, first = state
        closing = {index: ONE} if first is None else sites[1][first][index]
        return ZERO if phase else closing.get(origin, ZERO)

    return Automaton.explore([{(i, i, None): ONE for i in range(3)}], move, final)


@claim("ring-shift", "2.3", "16", "A shift by one site exchanges p and p'.")
def ring_shift(setting: Setting) -> Outcome:
    for frame in (setting.spectral, setting.spectral.primed):
        require_equivalent(
            _ring(frame, shifted=True), _ring(frame.primed, shifted=False), "the shift"
        )
    words = list(product((0, 1), repeat=4))
    for row, column in setting.rule.shift(4).todok():
        require(
            words[column] == (*words[row][1:], words[row][0]), "the matrix of the shift differs"
        )
    return proved("rings of every size, by equivalence of automata")


@claim(
    "chain-stationarity",
    "2.4",
    "8 23",
    "On the infinite chain too, the half steps exchange p and p'.",
)
def chain_stationarity(setting: Setting) -> Outcome:
    states = setting.chain, setting.chain.later()
    for t in (0, 1):
        require_equivalent(evolve(setting.rule, states[t], t), states[1 - t], f"half step {t}")
    return proved("words of every length, by equivalence of automata")


@claim("ring-marginals", "2.4", "17", "Summing over the other sites of a ring gives powers of T.")
def ring_marginals(setting: Setting) -> Outcome:
    frame, pairs = setting.rational, list(product((0, 1), repeat=2))
    cell = linear.weighted_sum([ONE] * 4, [frame.word(pair) for pair in pairs])
    require(times(cell) == frame.T, "the sum over two sites is not T")
    weights = {s: trace(frame, s) for s in product((0, 1), repeat=6)}
    for pair in pairs:
        summed = sum((w for s, w in weights.items() if s[:2] == pair), ZERO) / sum(
            weights.values(), ZERO
        )
        require(
            setting.value(setting.state.ring_probability(pair, sites=6)) == summed,
            "a marginal differs",
        )
    return proved(
        "the sum over each pair of sites is T, so over n - m pairs it is T^(n-m); confirmed on 6 sites"
    )
