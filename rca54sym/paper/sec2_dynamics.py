"""Sections 2.1 to 2.3: the automaton, and its equilibrium states on a ring."""

from itertools import product

import sympy

from rca54sym.exact import linear
from rca54sym.exact.polynomial import ONE, ZERO
from rca54sym.model.dynamics import evolve, number_of
from rca54sym.model.states.spectral import mirrored
from rca54sym.paper.claims import (
    ANY,
    QUADRANT,
    SQUARE,
    Outcome,
    Section,
    proved,
    require,
    require_equivalent,
    require_formula,
    show,
    tell_equivalence,
)
from rca54sym.paper.setting import Frame, Setting, times, trace
from rca54sym.paper.telling import alternating, bits, dense, digits, tell
from rca54sym.symbols import omega, xi

SECTION = Section()
claim = SECTION.claim

DIAGRAMS = 0, 1, 1, 0, 1, 1, 0, 0  # Eq. (4): the new middle bit for 000, 001, …, 111
P_COLUMNS = 0, 3, 2, 1, 6, 7, 4, 5  # Eq. (6): where the 1 stands in each row
FIGURE_3 = (  # its rows from the bottom up: the even sites, the odd sites, the even sites, …
    "0110001 0101001 1001010 1000110 0000101 0000001 0000110 0000110 0001000 "
    "0001010 0010110 0010101 0101001 1101000 1010000 0010000 1100000 1100000"
)
W_PRINTED = [[1, 0, 0], [xi, 0, 0], [1, 0, 0]], [[0, xi, 0], [0, 0, 1], [0, 0, omega]]  # Eq. (10)
S_PRINTED = [[1, 0, 0], [0, 0, 1], [0, 1, 0]]  # Eq. (12)

TRIPLES = list(product((0, 1), repeat=3))
RINGS = 4, 6  # the sizes on which an argument for all sizes is also tried directly
UPDATED = "s_1", "chi(s_1, s_2, s_3)", "s_3"


@claim(
    "local-rule",
    "2.1",
    "3 4",
    "chi = s1 + s2 + s3 + s1 s3 mod 2 is Rule 54, as the eight diagrams show.",
)
def local_rule(setting: Setting) -> Outcome:
    calls = [f"chi{triple}" for triple in TRIPLES]
    show(
        setting,
        "The diagrams (4) give the new middle bit of each triple.",
        "$a = $b",
        a=[calls],
        b=[DIAGRAMS],
    )
    show(
        setting,
        "Read as binary digits, the last first, these bits are the number of the rule.",
        " + ".join(f"{2**k} {call}" for k, call in enumerate(calls)) + f" = {setting.rule.number}",
    )
    show(
        setting,
        "The polynomial (3) takes the same eight values.",
        "chi(s_1, s_2, s_3) = mod(s_1 + s_2 + s_3 + s_1 s_3, 2)",
    )
    return proved("all eight triples")


@claim("figure-3", "2.1", "2", "The staggered update reproduces the run of Figure 3.")
def figure_3(setting: Setting) -> Outcome:
    rows = FIGURE_3.split()
    start = "".join(odd + even for odd, even in zip(rows[1], rows[0]))
    history = setting.rule.run(start, len(rows) - 2)
    require([sites[t % 2 :: 2] for t, sites in enumerate(history)] == rows[1:], "the run differs")

    def updates(t: int) -> list[str]:
        s, moving = history[t], range(1 - t % 2, len(start), 2)
        return [f"chi({s[x - 1]}, {s[x]}, {s[(x + 1) % len(s)]})" for x in moving]

    tell(f"The two lowest rows of the figure are the ring {start}.")
    for t in range(0, len(history) - 1, 2):
        tell(
            f"Updating the even and then the odd sites gives its rows {t + 3} and {t + 4}.",
            "$updates = $rows",
            updates=[updates(t), updates(t + 1)],
            rows=[list(row) for row in rows[t + 2 : t + 4]],
        )
    return proved("all 14 sites, over the 16 half steps that the figure shows")


@claim("local-propagator", "2.2", "6", "The matrix P of chi is as printed, and P^2 = 1.")
def local_propagator(setting: Setting) -> Outcome:
    P = sympy.eye(8).extract(list(P_COLUMNS), list(range(8)))
    show(setting, "Each column of `P` has a 1 in the row of the updated triple.", "P = $P", P=P)
    tell("A second update undoes the first.", "chi(s_1, chi(s_1, s_2, s_3), s_3) = s_2")
    show(setting, "So `P` is its own inverse.", "P^2 = 1")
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
    tell(
        "A local `P` updates its middle site, and only reads the outer two.",
        "P_{123} [[s_1, s_2, s_3]] = $new",
        new=[UPDATED],
    )
    tell(
        "Neighbouring factors of (7) share only an outer site, so neither changes what the other "
        "reads.",
        "P_{123} P_{345} $old = $new",
        old=[bits("s", 1, 5)],
        new=[[*UPDATED, "chi(s_3, s_4, s_5)", "s_5"]],
    )
    for sites in RINGS:
        for t, U in enumerate((setting.rule.U_e(sites), setting.rule.U_o(sites))):
            for start in product((0, 1), repeat=sites):
                s = list(start)
                for x in range(1 - t, sites, 2):
                    s[x] = images[number_of((s[x - 1], s[x], s[(x + 1) % sites]))][1]
                entry = U[number_of(tuple(s)), number_of(start)]
                require(entry == 1, f"U differs on a ring of {sites} sites")
    tell("So in any order, the factors update all even sites at once, or all odd ones, as in (2).")
    return proved(
        "P changes only its middle site, so the factors commute on any ring; "
        "confirmed on 4 and 6 sites"
    )


@claim(
    "matrices-w", "2.3", "9 10", "W is as printed, and W' is W with xi and omega exchanged.", ANY
)
def matrices_w(setting: Setting) -> Outcome:
    for bit, printed in enumerate(W_PRINTED):
        show(setting, f"The matrix for the bit {bit} at an odd site is", f"W_{bit} = $W", W=printed)
        show(
            setting,
            "At an even site, `xi` and `omega` change places.",
            f"W'_{bit} = $W",
            W=mirrored(sympy.ImmutableMatrix(printed)),
        )
    return proved("entry by entry")


def cubic_formula(old: tuple[object, ...], new: tuple[object, ...], primed: bool) -> str:
    """Return (11), or (13) if `primed`, for a triple and its update."""
    first, rest = alternating("W", old[:1], primed), alternating("W", old[1:], primed)
    return f"{alternating('W', new, primed)} S = {first} S {rest}"


def _cubic(setting: Setting, primed: bool) -> Outcome:
    frame = setting.spectral
    first = frame.primed if primed else frame
    tell("At an odd site, the matrices (10) are", "W_0 = $W", W=dense(frame.W[0]))
    tell("and", "W_1 = $W", W=dense(frame.W[1]))
    tell("At an even site they are", "W'_0 = $W", W=dense(frame.primed.W[0]))
    tell("and", "W'_1 = $W", W=dense(frame.primed.W[1]))
    tell(
        "The matrix (12) exchanges the last two columns of what stands before it. With it, we "
        "multiply out both sides for each triple.",
        "S = $S",
        S=dense(frame.S),
    )
    for a, b, c in TRIPLES:
        new = a, setting.rule.chi(a, b, c), c
        matrix = times(first.word(new), frame.S)
        change = "stays as it is" if new[1] == b else f"becomes {digits(new)}"
        formula = cubic_formula((a, b, c), new, primed) + " = $product"
        tell(f"The triple {a}{b}{c} {change}.", formula, product=dense(matrix))
    show(
        setting,
        f"These are the eight components of ({13 if primed else 11}).",
        cubic_formula(("s_1", "s_2", "s_3"), UPDATED, primed),
    )
    return proved("all eight triples")


def require_bulk(setting: Setting) -> None:
    """Require the local relations that carry S along a chain."""
    for primed in (False, True):
        require_formula(setting, cubic_formula(("s_1", "s_2", "s_3"), UPDATED, primed))
    require_formula(setting, "S^2 = 1")
    require_formula(setting, "P^2 = 1")


def tell_transport(primed: bool) -> None:
    """Tell how one local update moves S past two sites."""
    first, rest = alternating("W", ["s_1"], primed), alternating("W", UPDATED[1:], primed)
    tell(
        f"By ({13 if primed else 11}) and `P^2 = 1`, the update of a triple moves `S` two sites to "
        "the right, and exchanges the primes behind it.",
        f"{first} S {rest} = {alternating('W', bits('s', 1, 3), primed)} S",
    )


@claim("cubic-relation", "2.3", "11", "P W W' W S = W S W W'.", ANY)
def cubic_relation(setting: Setting) -> Outcome:
    return _cubic(setting, primed=False)


@claim("involution-s", "2.3", "12", "S is as printed, and S^2 = 1.")
def involution_s(setting: Setting) -> Outcome:
    show(setting, "The matrix `S` exchanges the last two basis vectors.", "S = $S", S=S_PRINTED)
    show(setting, "Doing so twice changes nothing.", "S^2 = 1")
    return proved("exact 3x3 matrices")


@claim("dual-cubic-relation", "2.3", "13", "P W' W W' S = W' S W' W.", ANY)
def dual_cubic_relation(setting: Setting) -> Outcome:
    return _cubic(setting, primed=True)


@claim(
    "ring-stationarity",
    "2.3",
    "8 14 15",
    "On a ring of four or more sites, U_e takes the state p to p', and U_o takes it back.",
    QUADRANT,
)
def ring_stationarity(setting: Setting) -> Outcome:
    require_bulk(setting)
    tell(
        "The first update of the trace (14) makes two matrices `S`, by (11) and `S^2 = 1`.",
        f"{alternating('W', UPDATED)} = W_{{s_1}} S W_{{s_2}} W'_{{s_3}} S",
    )
    tell_transport(primed=True)
    tell("The last update brings that `S` round the ring to the other, and they cancel.", "S^2 = 1")

    frame, rule = setting.spectral, setting.rule
    for sites in RINGS:
        for s in product((0, 1), repeat=sites):
            for t, state in enumerate((frame, frame.primed)):
                after = state.primed.trace(rule.advanced(s, t))
                require(state.trace(s) == after, f"it fails on the ring {digits(s)}")
    old = bits("s", 1, 4)
    tell(
        "Every matrix has then changed its prime. On four sites, for example:",
        "tr($after) = tr($before)",
        after=alternating("W", [*UPDATED, "chi(s_3, s_4, s_1)"]),
        before=alternating("W", old, primed=True),
    )
    tell(
        "Read from site 2 on, the primed state is the unprimed one. So the odd half step is alike.",
        "tr($after) = tr($before)",
        after=alternating("W", ["chi(s_4, s_1, s_2)", "s_2", "chi(s_2, s_3, s_4)", "s_4"], True),
        before=alternating("W", old),
    )
    _require_partition_sum(frame)
    return proved(
        "insert S^2 = 1, move one S round the ring by (11) and (13), and cancel it; "
        "confirmed on 4 and 6 sites"
    )


def _require_partition_sum(frame: Frame) -> None:
    """Require that Z, the sum of the weights of a ring, is not zero for any ξ, ω ≥ 0."""
    entries = [entry for W in frame.state.W for entry in W]
    coefficients = [c for entry in entries for c in sympy.Poly(entry, xi, omega).coeffs()]
    empty = frame.word((0, 0))
    require(min(coefficients) >= 0, "a weight may be negative")
    require(
        empty.get(0) == {0: ONE} and all(set(row) == {0} for row in empty.values()),
        "the empty ring does not have the weight 1",
    )
    tell(
        "No weight is negative, and that of the empty ring is 1, so the sum of all is not zero.",
        "tr((W_0 W'_0)^n) = 1 for n >= 1",
    )


@claim("ring-shift", "2.3", "16", "A shift by one site exchanges p and p'.", QUADRANT)
def ring_shift(setting: Setting) -> Outcome:
    frame = setting.spectral
    for sites in RINGS:
        words = list(product((0, 1), repeat=sites))
        for row, column in setting.rule.shift(sites).todok():
            s, shifted = words[row], words[column]
            require(shifted == (*s[1:], s[0]), "the matrix of the shift differs")
            require(frame.trace(shifted) == frame.primed.trace(s), f"it fails for {digits(s)}")
    for primed, text in (
        (False, "A trace is cyclic. With its last matrix moved to the front, every prime changes."),
        (True, "That holds for any even number of sites, and from the primed state back."),
    ):
        shifted_names, names = [*bits("s", 2, 4), "s_1"], bits("s", 1, 4)
        tell(
            text,
            "tr($a) = tr($b)",
            a=alternating("W", shifted_names, primed),
            b=alternating("W", names, not primed),
        )
    _require_partition_sum(frame)
    return proved("rings of every size, as a trace is cyclic; confirmed on 4 and 6 sites")


@claim(
    "chain-stationarity",
    "2.4",
    "8 23",
    "On the infinite chain too, the half steps exchange p and p'.",
    SQUARE,
)
def chain_stationarity(setting: Setting) -> Outcome:
    states = setting.chain, setting.chain.later()
    evolved = [evolve(setting.rule, state, t) for t, state in enumerate(states)]
    require_equivalent(evolved[0], states[1], "the even half step")
    tell(
        "The update of the even sites turns the matrix product (23) into another, which also "
        "remembers two old bits. We claim that it is the primed state. On one triple that reads",
        "p_{s_1 s_2 s_3} = p'_{s_1 (chi(s_1, s_2, s_3)) s_3}",
    )
    tell_equivalence(evolved[0], states[1])
    require_equivalent(evolved[1], states[0], "the odd half step")
    tell("In the same way, the update of the odd sites leads from the primed state back.")
    tell_equivalence(evolved[1], states[0])
    return proved("words of every length, by equivalence of matrix products")


@claim(
    "ring-marginals",
    "2.4",
    "17",
    "Summing over the other sites of a ring gives powers of T.",
    QUADRANT,
)
def ring_marginals(setting: Setting) -> Outcome:
    frame, pairs = setting.spectral, list(product((0, 1), repeat=2))
    cell = linear.weighted_sum([ONE] * 4, [frame.word(pair) for pair in pairs])
    require(times(cell) == frame.T, "the sum over two sites is not T")
    tell("The sum over a pair of sites is", "sum(W_{s_1} W'_{s_2}, s_1, s_2) = T")

    weights = {s: frame.trace(s) for s in product((0, 1), repeat=6)}
    total = sum(weights.values(), ZERO)
    require(trace(times(frame.T, frame.T, frame.T)) == total, "the sum of all weights differs")
    for pair in pairs:
        summed = sum((weight for s, weight in weights.items() if s[:2] == pair), ZERO)
        marginal = times(frame.word(pair), frame.T, frame.T)
        require(trace(marginal) == summed, "a marginal differs")
    tell(
        "The trace is linear, so each pair that is summed over leaves one `T`. On six sites:",
        "sum(tr($all), s_3, s_4, s_5, s_6) = tr(W_{s_1} W'_{s_2} T^2)",
        all=alternating("W", bits("s", 1, 6)),
    )
    tell(
        "Summing over all pairs gives the denominator of (17). On six sites it is",
        "tr(T^3) = $total",
        total=total,
    )
    _require_partition_sum(frame)
    return proved(
        "the sum over each pair of sites is T, so over n - m pairs it is T^(n-m); "
        "confirmed on 6 sites"
    )
