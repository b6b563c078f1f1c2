"""Section 3: the time state q, which is the distribution of the letters on the saw."""

from collections import Counter
from collections.abc import Iterator
from functools import cache
from itertools import product

import sympy

from rca54sym.exact import linear
from rca54sym.exact.automaton import Word, automaton_of
from rca54sym.exact.linear import Matrix
from rca54sym.exact.polynomial import ONE, ZERO, Scalar
from rca54sym.exact.walk import Walk
from rca54sym.model.derivation.derive import derive_time_state
from rca54sym.model.states.spectral import mirrored
from rca54sym.paper.claims import (
    SQUARE,
    Outcome,
    Section,
    checked,
    proved,
    require,
    require_equal,
    require_equivalent,
    show,
)
from rca54sym.paper.excluded_places import zeros
from rca54sym.paper.setting import Setting, scaled, times
from rca54sym.paper.telling import alternating, bits, digits, tell
from rca54sym.symbols import p_l, p_r

SECTION = Section()
claim = SECTION.claim

FORBIDDEN = (0, 1, 0), (1, 1, 1)  # Eq. (31)
# Eqs. (32), (33): three letters, and the one that must follow
DETERMINED: dict[Word, int] = {(0, 0, 1): 1, (1, 0, 1): 1, (0, 1, 1): 0}
# Eqs. (34), (35): after these, a 1 follows with probability p_l, or p_r
FREE = (0, 0, 0), (1, 0, 0), (1, 1, 0)
A_PRINTED = [[1 - p_r, 0, 0], [0, 0, 0], [1, 0, 0]], [[0, p_r, 0], [0, 0, 1], [0, 0, 0]]  # Eq. (38)
L_PRINTED = sympy.Matrix([[1, p_l, p_r]]) / (1 + p_r + p_l)  # Eq. (40)
R_PRINTED = [1, 1, 1]

LENGTH = 8  # of the words that are summed by brute force
PASTS = (1, 0), (0, 1), (1, 1)  # three pasts that three futures tell apart
FUTURES = (), (1,), (1, 1)


def printed_f(word: Word, mover: sympy.Expr) -> sympy.Expr:
    """Return f for `mover` = p_l and f′ for p_r, as the diagrams (31) to (35) give them."""
    if word[:3] in FREE:
        return mover if word[3] else 1 - mover
    return sympy.Integer(DETERMINED.get(word[:3]) == word[3])


@claim(
    "time-state-definition",
    "3",
    "28 37",
    "The matrix product is the distribution of the saw under the real dynamics. Apart from the "
    "places named below, no smaller one is. "
    "We read the weight in (28) as p' for even m, where the window starts on an even site.",
    SQUARE,
)
def time_state_definition(setting: Setting) -> Outcome:
    derived = derive_time_state(setting.rule, setting.state)
    tell(
        "Fix a word on the saw. The dynamics is local, so the sum (28) splits into the two half "
        "chains, each driven by that word. The sum over one half is called its influence."
    )
    tell(
        "Each influence is a matrix product along the word which stays the same when two more "
        "sites are added to its half. No signal is faster than one site per half step, so for a "
        "word of any length this fixed point is the influence of the infinite half. "
        "`rca54sym derive` writes both to a certificate, which is checked in exact arithmetic."
    )
    tell(
        "Their product reduces to dimension $size. From the rule and (10) alone, we get",
        "A_{s_1} = (1 - s_1) $empty + s_1 $occupied",
        size=derived.dimension,
        empty=derived.A[0],
        occupied=derived.A[1],
    )
    tell(
        "and",
        "A'_{s_1} = (1 - s_1) $empty + s_1 $occupied",
        empty=derived.A_prime[0],
        occupied=derived.A_prime[1],
    )
    tell(
        "Its boundary vectors are given by",
        "|R)(L| = $right $left",
        right=derived.right,
        left=derived.left,
    )
    field = setting.saw.process.field
    ours = automaton_of(field, derived.A, derived.A_prime, derived.left, derived.right)
    require_equivalent(ours, setting.q, "Eq. (37)")
    require(derived.dimension == len(PASTS), f"dimension {derived.dimension} is enough")

    hankel = [[setting.q.weight(past + future) for future in FUTURES] for past in PASTS]
    rows: Matrix = {i: linear.collect(enumerate(row)) for i, row in enumerate(hankel)}
    determinant = -linear.characteristic_polynomial(rows, range(3))[0]
    tell(
        "A table of `q` by past and future has no higher rank than the dimension of any matrix "
        "product for it. This table has rank 3 wherever its determinant is not zero.",
        "det($table) = $determinant",
        table=[[f"q_{{{digits(past + future)}}}" for future in FUTURES] for past in PASTS],
        determinant=determinant,
    )
    return proved(
        "words of every length: derived from chi and W alone, through a fixed point of the two "
        "half chains, and equivalent to (37); a 3x3 table of q has full rank",
        [f"{locus} (only for the least dimension)" for locus in zeros([determinant])],
    )


def _saw_words(setting: Setting, sites: range) -> Iterator[str]:
    """Yield the word of every configuration of `sites`, the last site changing fastest.

    All are evolved at once: a site is one long integer, whose bit k is from configuration k.
    """
    count = 2 ** len(sites)
    everything = 2**count - 1
    s = {}
    for k, x in enumerate(reversed(sites)):
        s[x] = int(("1" * 2**k + "0" * 2**k) * (count >> k + 1), 2)

    def updated(x: int) -> int:
        ones = 0
        for triple in product((0, 1), repeat=3):
            if setting.rule.chi(*triple):
                a, b, c = (
                    s[y] if bit else everything ^ s[y] for y, bit in enumerate(triple, x - 1)
                )
                ones |= a & b & c
        return ones

    letters = []
    for t in range(LENGTH):
        letters.append(f"{s[t % 2]:0{count}b}"[::-1])
        for x in sites[1:-1]:
            if (x + t) % 2 == 0:
                s[x] = updated(x)
    return map("".join, zip(*letters))


def _weights(setting: Setting, sites: range) -> tuple[list[int], list[Scalar]]:
    """Return a class for each configuration of `sites`, in the same order, and each class's p.

    Few probabilities are distinct, so each is multiplied out only once.
    """
    walk, classes = Walk(setting.chain), [(0, ONE)]
    numbers = {classes[0]: 0}

    @cache
    def extended(number: int, bit: int) -> int:
        node, weight = classes[number]
        factor, target = walk.step(node, bit) if weight else (ZERO, node)
        if (key := (target, weight * factor)) not in numbers:
            numbers[key] = len(classes)
            classes.append(key)
        return numbers[key]

    configurations = [0]
    for _ in sites:
        configurations = [extended(number, bit) for number in configurations for bit in (0, 1)]
    return configurations, [weight for _, weight in classes]


def _sum_over_cone(length: int) -> str:
    """Return (28) for up to four letters. The sites 0 and 1 start as b₀ and b₁."""
    sites = range(-1, 2 * (length // 2))
    others = [x for x in sites if x not in (0, 1)]
    names = {0: "b_0", 1: "b_1"} | dict(zip(others, bits("s", 1, len(others))))

    def value(x: int, t: int) -> str:
        if t == 0:
            return names[x]
        if (x + t) % 2 == 0:
            return value(x, t - 1)
        return f"chi({', '.join(value(y, t - 1) for y in (x - 1, x, x + 1))})"

    deltas = "".join(f" delta(b_{t}, {value(t % 2, t)})" for t in range(2, length))
    term = f"p_{{{' '.join(names[x] for x in sites)}}}{deltas}"
    for x in others:
        term = f"sum({term}, {names[x]}, 0, 1)"
    return f"q_{{{' '.join(bits('b', 0, length - 1))}}} = {term}"


@claim(
    "trajectory-sum",
    "3",
    "28",
    "The matrix product equals the plain sum over trajectories.",
    SQUARE,
)
def trajectory_sum(setting: Setting) -> Outcome:
    sites = range(3 - LENGTH, LENGTH)  # the light cone of the word; it starts on an odd site
    classes, weights = _weights(setting, sites)
    counts = Counter(zip(_saw_words(setting, sites), classes))
    sums = linear.collect((word, n * weights[number]) for (word, number), n in counts.items())
    for word in product((0, 1), repeat=LENGTH):
        name = digits(word)
        require(sums.get(name, ZERO) == setting.q.weight(word), f"the word {name} differs")

    tell("The first two letters are the sites 0 and 1 at the start.", _sum_over_cone(2))
    tell("The third is site 0 after its first update.", _sum_over_cone(3))
    tell("The fourth is site 1 after its own, which depends on five sites.", _sum_over_cone(4))
    example = max(map(str, sums))
    tell(
        f"A word of {LENGTH} letters depends on {len(sites)} sites. All {len(classes)} "
        "configurations were evolved, and their probabilities added up by word. Every sum is the "
        "matrix product (37), such as",
        "q_{$word} = $sum",
        word=example,
        sum=sums[example],
    )
    return checked(f"all words of up to {LENGTH} letters, over all {len(classes)} light cones")


def _letters(setting: Setting, word: Word, parity: int) -> Matrix:
    """Return A[b₀] A′[b₁] ⋯, or A′[b₀] A[b₁] ⋯ if the `parity` of the first time is odd."""
    return times(*(setting.q.steps[t % 2][letter] for t, letter in enumerate(word, parity)))


def _require_memory(setting: Setting) -> None:
    """Require A A′ A A′|R) = f · A A′ A|R), and its mirror image, with the printed f and f′."""

    def column(word: Word, parity: int) -> Matrix:
        final = setting.q.finals[(parity + len(word)) % 2]
        return times(_letters(setting, word, parity), linear.transpose({0: final}))

    names = bits("s", 1, 4)
    for parity, (f, mover) in enumerate((("f", p_l), ("f'", p_r))):
        for word in product((0, 1), repeat=4):
            chance = setting.value(printed_f(word, mover))
            same = column(word, parity) == scaled(chance, column(word[:3], parity))
            require(same, f"{f} fails for {digits(word)}")
        triples = list(product((0, 1), repeat=3))
        tell(
            f"The diagrams give a last letter 1 at an {'even' if parity else 'odd'} time these "
            "probabilities.",
            "$names = $values",
            names=[[f"{f}{(*triple, 1)}" for triple in triples]],
            values=[[printed_f((*triple, 1), mover) for triple in triples]],
        )
        tell(
            "In all 16 cases, the fourth matrix multiplies a whole column by that probability, or "
            "by that of a 0.",
            f"$four|R) = {f}({', '.join(names)}) $three|R)",
            four=alternating("A", names, bool(parity)),
            three=alternating("A", names[:3], bool(parity)),
        )


@claim(
    "four-bit-memory",
    "3",
    "29 30",
    "The next letter depends on three letters only, by f or its mirror image f'.",
    SQUARE,
)
def four_bit_memory(setting: Setting) -> Outcome:
    _require_memory(setting)
    for word in product((0, 1), repeat=4):
        ours = [setting.saw.f(*word), setting.saw.f_prime(*word)]
        require_equal(ours, [printed_f(word, p_l), mirrored(ours[0])], f"f{word}")
    tell(
        "Whatever letters come before only put a row in front of that column. So (29) holds at "
        "every length, as in",
        "q_{b_0 b_1 b_2 b_3 b_4} = f'(b_1, b_2, b_3, b_4) q_{b_0 b_1 b_2 b_3}",
    )
    return proved(
        "words of every length, as A A' A A'|R) = f A A' A|R) in all 16 cases and at both parities",
        ["a past of probability 0"],
    )


@claim(
    "forbidden-words", "3", "31", "010 and 111 never occur on the saw, at either parity.", SQUARE
)
def forbidden_words(setting: Setting) -> Outcome:
    for word in FORBIDDEN:
        old, beside, new = word
        show(
            setting,
            f"The word {digits(word)} needs a site {old}, beside a {beside}, to be {new} after its "
            "update. The rule says otherwise, whatever the other neighbour is.",
            f"chi(s_1, {old}, {beside}) = chi({beside}, {old}, s_2) = {1 - new}",
        )
        show(
            setting,
            "The matrices agree: any product that holds this word is zero.",
            f"{alternating('A', word)} = {alternating('A', word, primed=True)} = 0",
        )
    return proved("chi excludes them, and their three matrices multiply to zero")


def _require_table(setting: Setting, triples: list[Word]) -> Outcome:
    """Require the printed f and f′ after some triples, as ratios of probabilities."""
    divisors = []
    for triple in triples:
        for f, mover, q in (("f", p_l, setting.q), ("f'", p_r, setting.q.later())):
            divisors.append(q.weight(triple))
            for word in ((*triple, 0), (*triple, 1)):
                chance = setting.value(printed_f(word, mover))
                require(q.weight(word) == chance * divisors[-1], f"{f}{word} differs")
        past = digits(triple)
        tell(
            f"After {past}, the probability of a 1 at an odd time is",
            f"f{(*triple, 1)} = q_{{{past}1}}/q_{{{past}}} = $value",
            value=printed_f((*triple, 1), p_l),
        )
        tell(
            "For an even time, sum over one earlier letter.",
            f"f'{(*triple, 1)} = (q_{{0{past}1}} + q_{{1{past}1}})/(q_{{0{past}}} + q_{{1{past}}})"
            " = $value",
            value=printed_f((*triple, 1), p_r),
        )
    return proved(
        "f and f' as ratios of probabilities, which need the three letters to occur",
        zeros(divisors),
    )


@claim(
    "determined-letters", "3", "32 33", "After 001 and 101 comes a 1, and after 011 a 0.", SQUARE
)
def determined_letters(setting: Setting) -> Outcome:
    return _require_table(setting, list(DETERMINED))


@claim(
    "free-letters",
    "3",
    "34 35",
    "After 000, 100 and 110 comes a 1 with probability p_l, or p_r.",
    SQUARE,
)
def free_letters(setting: Setting) -> Outcome:
    return _require_table(setting, list(FREE))


@claim(
    "product-form",
    "3",
    "36",
    "q is q of its first three letters times f f' f ..., and it is stationary.",
    SQUARE,
)
def product_form(setting: Setting) -> Outcome:
    _require_memory(setting)
    tell(
        "Taking off the last letter again and again gives (36) at every length, as in",
        "q_{b_0 b_1 b_2 b_3 b_4} = q_{b_0 b_1 b_2} f(b_0, b_1, b_2, b_3) f'(b_1, b_2, b_3, b_4)",
    )
    require(setting.q.later().later().starts == setting.q.starts, "q is not stationary")
    tell("The sum over the first two letters of any word leaves the rest, since", "(L|Tcal = (L|")
    return proved("words of every length, by taking off one letter after another")


@claim("matrices-a", "3", "37 38 39", "A is as printed, and A' is A with p_l for p_r.", SQUARE)
def matrices_a(setting: Setting) -> Outcome:
    for bit, printed in enumerate(A_PRINTED):
        show(
            setting,
            f"The matrix for the letter {bit} at an even time is",
            f"A_{bit} = $A",
            A=printed,
        )
        primed = mirrored(sympy.ImmutableMatrix(printed))
        show(setting, "At an odd time it holds `p_l`.", f"A'_{bit} = $A", A=primed)
    return proved("entry by entry")


@claim(
    "boundary-vectors",
    "3",
    "40",
    "L and R, the eigenvectors of the transfer matrix for 1, are as printed.",
    SQUARE,
)
def boundary_vectors(setting: Setting) -> Outcome:
    saw = setting.saw
    tell("The transfer matrix is", "Tcal = (A_0 + A_1)(A'_0 + A'_1) = $T", T=saw.transfer_matrix)
    show(
        setting,
        "Its rows add up to 1, which gives the right eigenvector.",
        "Tcal|R) = |R) = $R",
        R=sympy.Matrix(R_PRINTED),
    )
    show(
        setting,
        "The left eigenvector whose entries add up to 1 is",
        "(L|Tcal = (L| = $L",
        L=L_PRINTED,
    )

    cubic = linear.characteristic_polynomial(setting.q.transfer(), range(3))
    slope = sum((k * c for k, c in enumerate(cubic)), ZERO)
    tell(
        "There are no others, as the characteristic polynomial has a slope at 1.",
        "limit(det(z - Tcal)/(z - 1), z, 1) = $slope",
        slope=slope,
    )
    return proved("solved for as eigenvectors; the eigenvalue 1 is simple", zeros([slope]))


@claim(
    "normalisation",
    "3",
    "41",
    "The words of each length, even or odd, have total probability 1.",
    SQUARE,
)
def normalisation(setting: Setting) -> Outcome:
    show(setting, "The sum over a last letter at an even time removes it.", "(A_0 + A_1)|R) = |R)")
    show(setting, "So does that at an odd time.", "(A'_0 + A'_1)|R) = |R)")
    show(
        setting,
        "By induction on the length, the sum over all words is",
        "(L|R) = $L $R = 1",
        L=L_PRINTED,
        R=sympy.Matrix(R_PRINTED),
    )
    return proved("every length, by induction: both sums of matrices fix R, and (L|R) = 1")
