"""Section 3: the time state."""

from collections import Counter
from collections.abc import Iterator
from functools import cache, reduce
from itertools import product
from operator import and_, or_

import sympy

from rca54sym.exact import linear
from rca54sym.exact.automaton import Automaton, Word
from rca54sym.exact.linear import Label
from rca54sym.exact.polynomial import ONE, ZERO, Scalar
from rca54sym.exact.walk import Walk
from rca54sym.model.derivation.derive import derive_time_state
from rca54sym.model.states.spectral import automaton_of, mirrored
from rca54sym.paper.claims import (
    Outcome,
    Section,
    checked,
    proved,
    require,
    require_equal,
    require_equivalent,
)
from rca54sym.paper.setting import Setting
from rca54sym.symbols import p_l, p_r

SECTION = Section()
claim = SECTION.claim

FORBIDDEN = (0, 1, 0), (1, 1, 1)  # Eq. (31)
DETERMINED: dict[Word, int] = {
    (0, 0, 1): 1,
    (1, 0, 1): 1,
    (0, 1, 1): 0,
}  # Eqs. (32), (33): the next bit
FREE = (
    (0, 0, 0),
    (1, 0, 0),
    (1, 1, 0),
)  # Eqs. (34), (35): the next bit is 1 with probability p_l, or p_r
A_PRINTED = [[1 - p_r, 0, 0], [0, 0, 0], [1, 0, 0]], [[0, p_r, 0], [0, 0, 1], [0, 0, 0]]
L_PRINTED = sympy.Matrix([[1, p_l, p_r]]) / (1 + p_r + p_l)
R_PRINTED = [1, 1, 1]
LENGTH = 8


def printed_f(bits: Word, mover: sympy.Expr) -> sympy.Expr:
    """Return f for `mover` = p_l and f′ for p_r, as the diagrams (31) to (35) give them."""
    if bits[:3] in FREE:
        return mover if bits[3] else 1 - mover
    return sympy.Integer(DETERMINED.get(bits[:3]) == bits[3])


@claim(
    "time-state-definition", "3", "28 37",
    "The matrix product is the distribution of the saw under the real dynamics, and has the least dimension. "
    "We read the weight in (28) as p' for even m, where the window starts on an even site.",
)  # fmt: skip
def time_state_definition(setting: Setting) -> Outcome:
    derived = derive_time_state(setting.rule, setting.state)
    ours = automaton_of(
        setting.saw.process.field, derived.A, derived.A_prime, derived.left, derived.right
    )
    require_equivalent(ours, setting.saw.process.automaton, "Eq. (37)")
    require(derived.dimension == setting.saw.dimension, f"dimension {derived.dimension} is enough")
    return proved(
        "words of every length: derived from chi and W alone, through a fixed point of the two half chains, "
        "and equivalent to (37) as an automaton"
    )


def _saw_words(setting: Setting, sites: range) -> Iterator[Word]:
    """Yield the word of every configuration of `sites`. Bit k of an integer is configuration k."""
    count = 2 ** len(sites)
    everything = 2**count - 1
    s = {
        x: int(("1" * 2**k + "0" * 2**k) * (count >> k + 1), 2)
        for k, x in enumerate(reversed(sites))
    }
    letters = []
    for t in range(LENGTH):
        letters.append(f"{s[t % 2]:0{count}b}"[::-1])
        for x in (x for x in sites[1:-1] if (x + t) % 2 == 0):
            ones = (bits for bits in product((0, 1), repeat=3) if setting.rule.chi(*bits))
            s[x] = reduce(
                or_,
                (
                    reduce(and_, (s[x + d] ^ everything * (1 - b) for d, b in enumerate(bits, -1)))
                    for bits in ones
                ),
            )
    return (tuple(map(int, word)) for word in zip(*letters))


@claim("trajectory-sum", "3", "28", "The matrix product equals the plain sum over trajectories.")
def trajectory_sum(setting: Setting) -> Outcome:
    sites, walk = (
        range(3 - LENGTH, LENGTH),
        Walk(setting.chain),
    )  # the light cone; it starts on an odd site
    classes = [(0, ONE)]
    numbers = {classes[0]: 0}

    @cache
    def extend(number: int, bit: int) -> int:
        node, weight = classes[number]
        factor, target = walk.step(node, bit) if weight else (ZERO, node)
        if (key := (target, weight * factor)) not in numbers:
            numbers[key] = len(classes)
            classes.append(key)
        return numbers[key]

    configurations = [0]
    for _ in sites:
        configurations = [extend(number, bit) for number in configurations for bit in (0, 1)]
    counts = Counter(zip(_saw_words(setting, sites), configurations))
    sums = linear.collect(
        (word, count * classes[number][1]) for (word, number), count in counts.items()
    )
    for word in product((0, 1), repeat=LENGTH):
        require(
            sums.get(word, ZERO) == setting.saw.process.automaton.weight(word),
            f"the word {word} differs",
        )
    return checked(
        f"all words of up to {LENGTH} letters, in symbolic p_l, p_r, over all {2 ** len(sites)} light cones"
    )


def _from_rates(setting: Setting) -> Automaton:
    """Return the right side of (36): q of three letters, then a printed f or f′ for each further one."""

    def move(phase: int, seen: Label, letter: int) -> Iterator[tuple[Label, Scalar]]:
        bits = (*seen, letter)
        if len(bits) < 4:
            yield bits, setting.saw.process.automaton.weight(bits) if len(bits) == 3 else ONE
        else:
            yield bits[1:], setting.value(printed_f(bits, p_l if phase else p_r))

    return Automaton.explore([{(): ONE}], move, lambda phase, seen: ONE)


def _require_table(setting: Setting, triples: list[Word]) -> None:
    for bits in (bits for bits in product((0, 1), repeat=4) if bits[:3] in triples):
        require_equal(
            [setting.saw.f(*bits), setting.saw.f_prime(*bits)],
            [printed_f(bits, p_l), printed_f(bits, p_r)],
            f"f{bits}",
        )


@claim(
    "four-bit-memory",
    "3",
    "29 30",
    "The next letter depends on three letters only, by f or its mirror image f'.",
)
def four_bit_memory(setting: Setting) -> Outcome:
    require_equivalent(_from_rates(setting), setting.saw.process.automaton, "Eq. (29)", shortest=3)
    for bits in product((0, 1), repeat=4):
        require_equal(setting.saw.f_prime(*bits), mirrored(setting.saw.f(*bits)), f"f'{bits}")
    return proved("words of every length, by equivalence of automata; all 16 values of f and f'")


@claim("forbidden-words", "3", "31", "010 and 111 never occur on the saw, at either parity.")
def forbidden_words(setting: Setting) -> Outcome:
    def move(_: int, seen: Label, letter: int) -> list[tuple[Label, Scalar]]:
        return [] if (*seen, letter) in FORBIDDEN else [((*seen, letter)[-2:], ONE)]

    allowed = Automaton.explore([{(): ONE}], move, lambda phase, seen: ONE)
    require_equivalent(
        setting.saw.process.automaton.times(allowed), setting.saw.process.automaton, "Eq. (31)"
    )
    for (old, beside, new), outer in product(FORBIDDEN, (0, 1)):
        require(
            new not in (setting.rule.chi(outer, old, beside), setting.rule.chi(beside, old, outer)),
            "chi allows one",
        )
    return proved("chi excludes them, and words of every length that hold one have q = 0")


@claim("determined-letters", "3", "32 33", "After 001 and 101 comes a 1, and after 011 a 0.")
def determined_letters(setting: Setting) -> Outcome:
    _require_table(setting, list(DETERMINED))
    return proved("f and f' from the matrices, in symbolic p_l, p_r")


@claim(
    "free-letters", "3", "34 35", "After 000, 100 and 110 comes a 1 with probability p_l, or p_r."
)
def free_letters(setting: Setting) -> Outcome:
    _require_table(setting, list(FREE))
    return proved("f and f' from the matrices, in symbolic p_l, p_r")


@claim(
    "product-form",
    "3",
    "36",
    "q is q of its first three letters times f f' f ..., and it is stationary.",
)
def product_form(setting: Setting) -> Outcome:
    q = setting.saw.process.automaton
    require_equivalent(_from_rates(setting), q, "Eq. (36)", shortest=3)
    require_equivalent(q.later().later(), q, "the sum over the first two letters")
    return proved("words of every length, by equivalence of automata")


@claim("matrices-a", "3", "37 38 39", "A is as printed, and A' is A with p_l for p_r.")
def matrices_a(setting: Setting) -> Outcome:
    for ours, primed, printed in zip(setting.saw.A, setting.saw.A_prime, A_PRINTED):
        require_equal(ours, printed, "A")
        require_equal(primed, mirrored(ours), "A'")
    return proved("entry by entry")


@claim(
    "boundary-vectors",
    "3",
    "40",
    "L and R, the eigenvectors of the transfer matrix for 1, are as printed.",
)
def boundary_vectors(setting: Setting) -> Outcome:
    require_equal(setting.saw.left, L_PRINTED, "L")
    require_equal(setting.saw.right, R_PRINTED, "R")
    return proved("solved for as eigenvectors, in symbolic p_l, p_r")


@claim(
    "normalisation", "3", "41", "The words of each length, even or odd, have total probability 1."
)
def normalisation(setting: Setting) -> Outcome:
    R = sympy.Matrix(R_PRINTED)
    for pair in (setting.saw.A, setting.saw.A_prime):
        require_equal((pair[0] + pair[1]) * R, R, "(A0 + A1) R")
    require_equal(L_PRINTED * R, 1, "(L|R)")
    return proved("every length, by induction: both sums of matrices fix R, and (L|R) = 1")
