"""Section 5, first half: multi-time correlators, and the formula that counts the movers."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import combinations, combinations_with_replacement, product
from math import prod

import sympy

from rca54sym.exact.automaton import Automaton, Word
from rca54sym.exact.polynomial import ONE, ZERO, Scalar
from rca54sym.paper.claims import (
    SQUARE,
    Disproved,
    Outcome,
    Section,
    checked,
    erratum,
    proved,
    require,
    tell_equivalence,
)
from rca54sym.paper.setting import Setting
from rca54sym.paper.telling import alternating, bits, digits, tell, written
from rca54sym.symbols import p_l, p_r

SECTION = Section()
claim = SECTION.claim


@dataclass(frozen=True)
class Exponent:
    """One of n₂, …, n₅ in Eq. (49), and its base in Eq. (48).

    It counts the pairs (s_j, s_{j+1}) equal to `pair` with j of parity `start`. With `first` it
    adds s₁(1 − s₂), and with `last` = c it adds mod(k + c, 2)(1 − s_{k−1})s_k.
    """

    name: str
    base: sympy.Expr
    pair: tuple[int, int]
    start: int
    first: bool = False
    last: int | None = None

    def _counted(self, sites: Sequence[str]) -> str:
        return " ".join(s if bit else f"(1 - {s})" for s, bit in zip(sites, self.pair))

    def for_length(self, k: int) -> str:
        """Return the exponent of a word of k letters, with its sum written out."""
        terms = ["s_1 (1 - s_2)"] if self.first else []
        terms += [self._counted(bits("s", j, j + 1)) for j in range(2 - self.start, k, 2)]
        if self.last is not None and (k + self.last) % 2:
            terms.append(f"(1 - s_{k - 1}) s_{k}")
        return " + ".join(terms) or "0"

    def __str__(self) -> str:
        sites = ("s_{2j-1}", "s_{2j}") if self.start else ("s_{2j}", "s_{2j+1}")
        terms = (["s_1 (1 - s_2)"] if self.first else []) + [f"sum_j {self._counted(sites)}"]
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


Exponents = tuple[Exponent, ...]


def _counting(setting: Setting, exponents: Exponents) -> Automaton:
    """Return the right side of (48) as a matrix product, whose state is the last two letters."""
    bases = {n: setting.value(n.base) for n in exponents}

    def move(phase: int, seen: Word, letter: int) -> Iterator[tuple[Word, Scalar]]:
        if len(seen) == 2 and seen[1] * (1 - (seen[0] - letter) ** 2):
            return  # n_1 is not zero
        pair, weight = (*seen, letter)[-2:], ONE
        for n, base in bases.items():
            if n.pair == pair and n.start == phase:
                weight *= base
            if n.first and len(seen) == 1 and pair == (1, 0):
                weight *= base
        yield pair, weight

    def final(phase: int, seen: Word) -> Scalar:
        ends = [n for n in exponents if n.last is not None and (phase + n.last) % 2]
        return prod((bases[n] for n in ends), start=ONE) if seen == (0, 1) else ONE

    return Automaton.explore([{(): ONE / setting.value(NORMALISER)}], move, final)


def _exchanges(exponents: Exponents) -> Iterator[tuple[str, Exponents]]:
    """Yield every way to exchange one feature between two exponents, and its name."""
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


def _inline(formulas: str) -> str:
    return " and ".join(f"`{formula}`" for formula in formulas.split("; "))


def _tell_counting(setting: Setting, exponents: Exponents) -> None:
    """Tell (48) for two, three and four letters, and why it then holds for any number."""
    for k, text in enumerate(("For two letters, (48) reads", "For three:", "For four:"), 2):
        n_1 = " + ".join(f"s_{j} (1 - (s_{j - 1} - s_{j + 1})^2)" for j in range(2, k))
        factors = [f"delta({n_1}, 0)"] if n_1 else []
        for n in exponents:
            if (power := n.for_length(k)) != "0":
                base = f"({n.base})" if n.base.is_Add else n.base
                factors.append(f"{base}^({power})")
        word = " ".join(bits("s", 1, k))
        tell(text, f"q_{{{word}}} = {' '.join(factors)}/($sum)", sum=NORMALISER)
    tell("Each factor of (48) depends only on three neighbouring letters and their parity.")
    tell_equivalence(setting.q, _counting(setting, exponents), shortest=2)


@claim(
    "multi-time-correlators",
    "5",
    "1 47",
    "A multi-time correlator is the sum over words that (47) gives.",
    SQUARE,
)
def multi_time_correlators(setting: Setting) -> Outcome:
    observables = [(2, 3), (-1, 5), (7, 1)]  # the values at an empty and an occupied site
    words = product((0, 1), repeat=5)
    weights = {word: weight for word in words if (weight := setting.q.weight(word))}
    for times in combinations_with_replacement(range(5), 3):
        summed = ZERO
        for word, weight in weights.items():
            summed += weight * prod(a[word[t]] for a, t in zip(observables, times))
        ours = setting.value(setting.saw.correlator(times, observables))
        require(ours == summed, f"it fails at the times {times}")
    tell(
        "Eq. (47) is a definition. For the occupations at the times 0, 1 and 3 it reads",
        "corr(0, 1, 3) = sum(b_0 b_1 b_3 q_{b_0 b_1 b_2 b_3}, b_0, b_1, b_2, b_3)",
    )
    tell(
        "The sum passes into the matrix product, one time after another.",
        "corr(0, 1, 3) = (L|A_1 A'_1 (A_0 + A_1) A'_1|R) = $value",
        value=lambda: setting.saw.correlator((0, 1, 3)),
    )
    tell(
        "The two routes were compared at all times up to 4, for three observables whose values at "
        f"an empty and an occupied site are {', '.join(map(str, observables))}."
    )
    return checked(
        "a definition; `correlator` agrees with it for three observables at all times up to 4"
    )


@claim(
    "counting-formula",
    "5",
    "48 49",
    "For two or more letters, q is the product of powers that counts the movers.",
    SQUARE,
)
def counting_formula(setting: Setting) -> Outcome:
    q, printed = setting.q, _counting(setting, EXPONENTS)
    method = "words of every length, by equivalence of matrix products"
    word = q.counterexample(printed, shortest=2)
    if word is None:
        _tell_counting(setting, EXPONENTS)
        return proved(method)

    name, ours, theirs = f"q_{{{digits(word)}}}", q.weight(word), printed.weight(word)
    found = f"{name} = {written(ours)}, but the printed exponents give {written(theirs)}"
    for change, exponents in _exchanges(EXPONENTS):
        if q.counterexample(_counting(setting, exponents), shortest=2) is None:
            old = "; ".join(str(n) for n in EXPONENTS if n not in exponents)
            new = "; ".join(str(n) for n in exponents if n not in EXPONENTS)
            tell(f"For a word of k letters, the paper prints {_inline(old)}.")
            tell(
                f"For the word {digits(word)} that gives `$theirs`, which is false. By (37),",
                f"{name} = (L|{alternating('A', word)}|R) = $ours",
                theirs=theirs,
                ours=ours,
            )
            tell(f"To repair it, exchange {change}: {_inline(new)}.")
            _tell_counting(setting, exponents)
            return erratum(f"exchange {change}; then it is proved for {method}", old, new, found)
    raise Disproved(found)
