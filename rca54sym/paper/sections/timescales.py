"""Section 5: the counting formula, and exchange and persistence times."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import combinations, combinations_with_replacement, product
from math import prod

import sympy

from rca54sym.exact import linear
from rca54sym.exact.automaton import Automaton
from rca54sym.exact.linear import Label
from rca54sym.exact.polynomial import ONE, ZERO, Scalar
from rca54sym.exact.sequence import LinearSequence, expand
from rca54sym.exact.tower import field_of
from rca54sym.model.observables.distribution import Distribution
from rca54sym.model.states.equilibrium import Equilibrium
from rca54sym.paper.claims import (
    Disproved,
    Outcome,
    Section,
    checked,
    erratum,
    printed_formula,
    proved,
    require,
    require_equal,
    require_positive,
    require_proved,
)
from rca54sym.paper.setting import Setting
from rca54sym.printing.languages import to_language
from rca54sym.symbols import p_l, p_r

SECTION = Section()
claim = SECTION.claim

RELATION = "p_P(t) - p_P(t+1) = p_E(t)/t_E"
EXCHANGE = r"""p_E(t) = \begin{cases}
    (p_l^2 (1-p_r) + p_r^2 (1-p_l))/(p_l + p_r) * ((1-p_l)(1-p_r))^(t/2 - 1) & t even \\
    2 p_l p_r/(p_l + p_r) * ((1-p_l)(1-p_r))^((t-1)/2) & t odd \end{cases}"""
PERSISTENCE = r"""p_P(t) = \begin{cases}
    (p_l (1-p_r) + p_r (1-p_l))/2 * ((1-p_l)(1-p_r))^(t/2 - 1) & t even \\
    (p_l + p_r)/2 * ((1-p_l)(1-p_r))^((t-1)/2) & t odd \end{cases}"""
EXCHANGE_MEAN = "t_E = 2/(p_l + p_r)"
PERSISTENCE_MEAN = "t_P = (4 - p_l - p_r)/(2 (p_l + p_r - p_l p_r))"
BOUNDS = "1 <= t_E/t_P <= 4/3"


@dataclass(frozen=True)
class Exponent:
    """One of n₂, …, n₅ in Eq. (49), and its base in Eq. (48).

    It counts the pairs (s_j, s_{j+1}) equal to `pair` with j of parity `start`. With `first` it adds
    s₁(1 − s₂), and with `last` = c it adds mod(k + c, 2)(1 − s_{k−1})s_k.
    """

    name: str
    base: sympy.Expr
    pair: tuple[int, int]
    start: int
    first: bool = False
    last: int | None = None

    def __str__(self) -> str:
        sites = ("s_{2j-1}", "s_{2j}") if self.start else ("s_{2j}", "s_{2j+1}")
        terms = ["s_1 (1 - s_2)"] * self.first
        terms.append(
            "sum_j " + " ".join(s if bit else f"(1 - {s})" for s, bit in zip(sites, self.pair))
        )
        if self.last is not None:
            terms.append(f"mod({'k + 1' if self.last else 'k'}, 2) (1 - s_{{k-1}}) s_k")
        return f"{self.name} = {' + '.join(terms)}"


EXPONENTS = (
    Exponent("n_2", 1 - p_l, (0, 0), start=1),
    Exponent("n_3", 1 - p_r, (0, 0), start=0),
    Exponent("n_4", p_r, (1, 1), start=1, last=1),
    Exponent("n_5", p_l, (1, 1), start=0, first=True, last=0),
)
NORMALISER = 1 + p_l + p_r


def _counting(setting: Setting, exponents: tuple[Exponent, ...]) -> Automaton:
    """Return the right side of (48). A state is the last two letters read."""

    def weight(counted: Iterator[Exponent]) -> Scalar:
        return prod((setting.value(n.base) for n in counted), start=ONE)

    def move(phase: int, seen: Label, letter: int) -> Iterator[tuple[Label, Scalar]]:
        pair = (*seen, letter)[-2:]
        if len(seen) < 2 or not seen[1] * (1 - (seen[0] - letter) ** 2):  # n_1 stays 0
            inner = weight(n for n in exponents if n.pair == pair and n.start == phase)
            yield (
                pair,
                inner
                * weight(n for n in exponents if n.first and len(seen) == 1 and pair == (1, 0)),
            )

    def final(phase: int, seen: Label) -> Scalar:
        return weight(
            n for n in exponents if n.last is not None and (phase + n.last) % 2 and seen == (0, 1)
        )

    return Automaton.explore([{(): ONE / setting.value(NORMALISER)}], move, final)


def _exchanges(exponents: tuple[Exponent, ...]) -> Iterator[tuple[str, tuple[Exponent, ...]]]:
    """Yield every way to exchange one feature between two exponents."""
    features = {
        "first": "the terms in s_1",
        "start": "the parities of the sums",
        "last": "the parity factors",
    }
    for (a, b), (feature, words) in product(combinations(exponents, 2), features.items()):
        changed = {
            a: replace(a, **{feature: getattr(b, feature)}),
            b: replace(b, **{feature: getattr(a, feature)}),
        }
        yield f"{words} of {a.name} and {b.name}", tuple(changed.get(n, n) for n in exponents)


@claim(
    "multi-time-correlators",
    "5",
    "1 47",
    "A multi-time correlator is the sum over words that (47) gives.",
)
def multi_time_correlators(setting: Setting) -> Outcome:
    q, observables = setting.saw.process.automaton, [(2, 3), (-1, 5), (7, 1)]
    weights = {word: weight for word in product((0, 1), repeat=5) if (weight := q.weight(word))}
    for times in combinations_with_replacement(range(5), 3):
        summed = sum(
            (w * prod(a[s[t]] for a, t in zip(observables, times)) for s, w in weights.items()),
            ZERO,
        )
        require(
            setting.value(setting.saw.correlator(times, observables)) == summed,
            f"it fails at the times {times}",
        )
    return checked(
        "a definition; `correlator` agrees with it for three observables at all times up to 4"
    )


@claim(
    "counting-formula",
    "5",
    "48 49",
    "For two or more letters, q is the product of powers that counts the movers.",
)
def counting_formula(setting: Setting) -> Outcome:
    q, printed = setting.saw.process.automaton, _counting(setting, EXPONENTS)
    method = "words of every length, by equivalence of automata"
    word = q.counterexample(printed, shortest=2)
    if word is None:
        return proved(method)
    ours, theirs = (
        to_language(setting.saw.process.field.to_sympy(a.weight(word))) for a in (q, printed)
    )
    found = f"q_{{{''.join(map(str, word))}}} = {ours}, but the printed exponents give {theirs}"
    for change, exponents in _exchanges(EXPONENTS):
        if q.counterexample(_counting(setting, exponents), shortest=2) is None:
            old, new = (
                "; ".join(map(str, side))
                for side in zip(*(p for p in zip(EXPONENTS, exponents) if p[0] != p[1]))
            )
            return erratum(
                f"false as printed; exchange {change}; then it is proved for {method}",
                old,
                new,
                found,
            )
    raise Disproved(found)


def _require_definition(
    setting: Setting, ours: Distribution, prefixes: list[tuple[int, ...]]
) -> None:
    """Require that the distribution is the normalised sum of q(prefix 0…0 1), with t ≥ 1 zeros."""
    q, automata = setting.saw.process.automaton, []
    for prefix in prefixes:
        start, phases = q.starts[0], (len(prefix) + 1) % 2
        for position, letter in enumerate((*prefix, 0)):
            start = linear.apply(start, q.steps[position % 2][letter])
        order = phases, 1 - phases
        finals = [linear.apply(q.finals[1 - k], linear.transpose(q.steps[k][1])) for k in order]
        automata.append(Automaton([start], [q.steps[k][:1] for k in order], finals))
    printed = LinearSequence.by_length(
        setting.saw.process.field, automata
    )  # its term k is at t = k + 1
    total = printed.total
    for k in range(len(expand(printed.recurrence)) + len(expand(ours.sequence.recurrence))):
        require(ours.sequence.early(k + 1) * total == printed.early(k), f"it fails at t = {k + 1}")
    require(ours.pmf(0) == 0 and ours.generating_function(1) == 1, "it is not normalised")


@claim(
    "exchange-definition",
    "5",
    "50",
    "p_E is the normalised sum of three words, of which the second is forbidden.",
)
def exchange_definition(setting: Setting) -> Outcome:
    _require_definition(setting, setting.saw.exchange_time, [(1,), (0, 1), (1, 1)])
    require(setting.saw.probability("010") == 0, "010 occurs")
    return proved(
        "all t: two linear recurrences that agree on more terms than their orders add up to"
    )


@claim("persistence-definition", "5", "51", "p_P is the normalised sum of three words.")
def persistence_definition(setting: Setting) -> Outcome:
    _require_definition(setting, setting.saw.persistence_time, [(), (0,), (1,)])
    return proved(
        "all t: two linear recurrences that agree on more terms than their orders add up to"
    )


@claim("exchange-persistence-relation", "5", "52", "p_P(t) - p_P(t+1) = p_E(t)/<t_E>.")
def exchange_persistence_relation(setting: Setting) -> Outcome:
    return printed_formula(RELATION)


@claim("exchange-distribution", "5", "53", "The closed form of p_E(t) holds, at even and at odd t.")
def exchange_distribution(setting: Setting) -> Outcome:
    return printed_formula(EXCHANGE)


@claim(
    "persistence-distribution", "5", "53", "The closed form of p_P(t) holds, at even and at odd t."
)
def persistence_distribution(setting: Setting) -> Outcome:
    return printed_formula(PERSISTENCE)


@claim(
    "equal-distributions",
    "5",
    "53",
    "The two distributions are the same if p_l = p_r, and differ otherwise.",
)
def equal_distributions(setting: Setting) -> Outcome:
    require_proved("p_E(t) = p_P(t)", state=Equilibrium(p_l=p_l, p_r=p_l))
    gap = setting.saw.persistence_time.pmf(1) - setting.saw.exchange_time.pmf(1)
    require_positive([gap / (p_l - p_r) ** 2], "(p_P(1) - p_E(1))/(p_l - p_r)^2")
    return proved(
        "all t: on the diagonal both are the same sum of powers, and off it p_P(1) > p_E(1)"
    )


@claim("exchange-mean", "5", "54", "The mean exchange time is as printed.")
def exchange_mean(setting: Setting) -> Outcome:
    return printed_formula(EXCHANGE_MEAN)


@claim("persistence-mean", "5", "54", "The mean persistence time is as printed.")
def persistence_mean(setting: Setting) -> Outcome:
    return printed_formula(PERSISTENCE_MEAN)


@claim(
    "ratio-bounds",
    "5",
    "55",
    "1 <= <t_E>/<t_P> <= 4/3: inside the square, so by continuity on all of it but (0, 0).",
)
def ratio_bounds(setting: Setting) -> Outcome:
    return printed_formula(BOUNDS)


@claim(
    "ratio-bounds-attained",
    "5",
    "55",
    "The ratio is 1 just where p_l = p_r, and 4/3 just at (1, 0) and (0, 1).",
)
def ratio_bounds_attained(setting: Setting) -> Outcome:
    ratio = setting.saw.exchange_time.mean / setting.saw.persistence_time.mean
    field = field_of([ratio])
    low, high = (
        field.to_sympy(field(x))
        for x in ((ratio - 1) / (p_l - p_r) ** 2, sympy.Rational(4, 3) - ratio)
    )
    for a, b in product((p_l, 0, 1), (p_r, 0, 1)):  # the inside, the sides and the corners
        face = {p_l: sympy.sympify(a), p_r: sympy.sympify(b)}
        if (a, b) in ((1, 0), (0, 1)):
            require_equal(high.xreplace(face), 0, "the ratio at a corner")
        elif (a, b) != (0, 0):
            require_positive(
                [low.xreplace(face), high.xreplace(face)], f"the distance to a bound at ({a}, {b})"
            )
    return proved(
        "Bernstein coefficients of (ratio - 1)/(p_l - p_r)^2 and 4/3 - ratio, inside and on each side and corner"
    )
