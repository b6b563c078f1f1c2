"""Brute force with fractions. It imports nothing from the package, and knows neither W nor A.

A state in space is a hidden Markov chain along the sites. A probability in time is the sum over all
initial configurations of the light cone, each of which is run with the rule.
"""

from collections import defaultdict
from fractions import Fraction
from functools import cache
from itertools import product


class Chain:
    """`moves(odd, hidden)` lists (bit, next hidden state, chance).

    `start` stands before an odd site.
    """

    def __init__(self, moves, start):
        self.moves, self.start = moves, start

    def read(self, vector, site, bit):
        after = defaultdict(int)
        for hidden, weight in vector.items():
            for shown, target, p in self.moves(site % 2 == 1, hidden):
                if p and bit in (shown, None):
                    after[target] += weight * p
        return after

    def before(self, site):
        return self.start if site % 2 else self.read(self.start, 1, None)

    def probability(self, word, first=1):
        vector = self.before(first)
        for k, bit in enumerate(word):
            vector = self.read(vector, first + k, int(bit))
        return sum(vector.values())

    def configurations(self, first, last):
        found = [((), self.before(first))]
        for site in range(first, last + 1):
            found = [
                ((*s, b), after)
                for s, v in found
                for b in (0, 1)
                if (after := self.read(v, site, b))
            ]
        return [(s, sum(v.values())) for s, v in found]


@cache
def paper(p_l, p_r):
    """The paper's state as a Markov chain of order two. Even sites mirror odd ones."""
    p_l, p_r = Fraction(p_l), Fraction(p_r)

    def moves(odd, pair):
        own, other = (p_l, p_r) if odd else (p_r, p_l)
        p = {(0, 1): 1 - own, (1, 1): other}.get(pair, own)
        return [(0, (pair[1], 0), 1 - p), (1, (pair[1], 1), p)]

    weights = {(0, 0): 1 - p_r, (0, 1): p_r, (1, 0): p_r, (1, 1): p_l}
    return Chain(moves, {pair: w / (1 + p_l + p_r) for pair, w in weights.items()})


UNIFORM = Chain(lambda odd, hidden: [(0, 0, Fraction(1, 2)), (1, 0, Fraction(1, 2))], {0: 1})
_GOLDEN = (1 + 5**0.5) / 2
HARD_CORE = Chain(  # Parry's measure on the strings without 11, in floats
    lambda odd, last: [(0, 0, 1)] if last else [(0, 0, 1 / _GOLDEN), (1, 1, 1 / _GOLDEN**2)],
    {0: _GOLDEN**2 / (1 + _GOLDEN**2), 1: 1 / (1 + _GOLDEN**2)},
)


def gas(left, right):
    """The soliton gas, with its stationary distribution found by Gaussian elimination."""
    left, right = [Fraction(h) for h in left], [Fraction(h) for h in right]

    def moves(odd, hidden):
        a, b, i, j = hidden
        for mover in (0, 1):
            if odd ^ (a == b == 1):
                hazard, ages = left[i], (0 if mover else min(i + 1, len(left) - 1), j)
            else:
                hazard, ages = right[j], (i, 0 if mover else min(j + 1, len(right) - 1))
            bit = 1 - mover if (a, b) == (0, 1) else mover
            yield bit, (b, bit, *ages), hazard if mover else 1 - hazard

    return repeating(moves, list(product((0, 1), (0, 1), range(len(left)), range(len(right)))))


def repeating(moves, states):
    """Return the chain whose start is the same before every odd site."""
    chain = Chain(moves, None)
    images = [chain.read(chain.read({s: Fraction(1)}, 1, None), 2, None) for s in states]
    rows = [
        [image.get(t, 0) - (s == t) for s, image in zip(states, images)] + [0] for t in states[1:]
    ]
    rows.append([1] * (len(states) + 1))
    for k in range(len(states)):
        rows[k:] = sorted(rows[k:], key=lambda row: row[k] == 0)
        rows[k] = [Fraction(x) / rows[k][k] for x in rows[k]]
        rows = [
            row if i == k else [x - row[k] * y for x, y in zip(row, rows[k])]
            for i, row in enumerate(rows)
        ]
    chain.start = {s: row[-1] for s, row in zip(states, rows)}
    return chain


def independent(density):
    d = Fraction(density)
    return Chain(lambda odd, hidden: [(0, 0, 1 - d), (1, 0, d)], {0: 1})


class Wall(Chain):
    """One chain up to site 0, and independently another from site 1 on."""

    def __init__(self, left, right):
        self.left, self.right = left, right

    def read(self, vector, site, bit):
        if site == 1:
            vector = {hidden: p * sum(vector.values()) for hidden, p in self.right.start.items()}
        return (self.left if site <= 0 else self.right).read(vector, site, bit)

    def before(self, site):
        return (self.left if site <= 1 else self.right).before(site)


def history(bits, first, steps, rule):
    """Return the configurations at the times 0, …, steps. The two end sites stand still."""
    rows = [list(bits)]
    for t in range(steps):
        s = list(rows[-1])
        for k in range(1 + (first + 1 + t) % 2, len(s) - 1, 2):
            s[k] = rule >> (4 * s[k - 1] + 2 * s[k] + s[k + 1]) & 1
        rows.append(s)
    return rows


@cache
def words(chain, n, rule=54):
    """Return {word: probability} for the words of n letters on the saw."""
    first, total = min(2 - n, 0), defaultdict(int)
    for bits, weight in chain.configurations(first, max(n - 1, 1)):
        rows = history(bits, first, n - 1, rule)
        total["".join(str(rows[t][t % 2 - first]) for t in range(n))] += weight
    return {word: q for word, q in total.items() if q}


def average(chain, n, function, rule=54):
    """Return the mean of a function of the first n letters."""
    return sum(q * function([int(b) for b in word]) for word, q in words(chain, n, rule).items())


def covariance(chain, t, n=9, rule=54):
    """Return C(t), from words of n letters."""
    first, last = (average(chain, n, lambda b, k=k: b[k], rule) for k in (0, t))
    return average(chain, n, lambda b: b[0] * b[t], rule) - first * last


def space_time(chain, x, t, rule=54):
    """Return the mean of s(0, 0) s(x, t)."""
    first = min(0, x - t)
    found = chain.configurations(first, max(0, x + t))
    return sum(
        w for bits, w in found if bits[-first] and history(bits, first, t, rule)[t][x - first]
    )


def moment(chain, points, rule=54):
    """Return the mean of the product of s at the points (x, t)."""
    first, last = min(x - t for x, t in points), max(x + t for x, t in points)
    total = 0
    for bits, weight in chain.configurations(first, last):
        rows = history(bits, first, max(t for _, t in points), rule)
        total += weight * all(rows[t][x - first] for x, t in points)
    return total


def long_word(chain, word, rule=54):
    """Return the probability of one word, too long for `words`.

    Given the word, the two halves of the light cone do not feel each other, so each is
    enumerated alone.
    """
    b, n = [int(letter) for letter in word], len(word)
    total = 0
    left = defaultdict(int)
    for bits in _consistent(b, n, rule, 0):
        vector = chain.before(1 - len(bits))
        for k, bit in enumerate(reversed(bits)):
            vector = chain.read(vector, 1 - len(bits) + k, bit)
        for hidden, weight in vector.items():
            left[hidden] += weight
    for bits in _consistent(b, n, rule, 1):
        vector = left
        for site, bit in enumerate(bits, 1):
            vector = chain.read(vector, site, bit)
        total += sum(vector.values())
    return total


def _consistent(b, n, rule, side):
    """Return the bits of the left (0) or right (1) half, from the saw out, that give the word."""
    found = [(b[side],)]
    for letter in range(2 + side, n, 2):
        depth = letter
        longer = [
            (*bits, *more) for bits in found for more in product((0, 1), repeat=depth - len(bits))
        ]
        found = []
        for bits in longer:
            s = list(bits)
            for t in range(letter - 1):
                for k in range((side + t) % 2, len(s) - 1, 2):
                    inner, outer = s[k - 1] if k else b[t + 1], s[k + 1]
                    a, c = (inner, outer) if side else (outer, inner)
                    s[k] = rule >> (4 * a + 2 * s[k] + c) & 1
            if s[0] == b[letter]:
                found.append(bits)
    return found


def driven(sites, left, right):
    """Return {old: {new: chance}} for one period of the open chain, from an even time on.

    `left` and `right` are the four chances of a 1 at an end, by (neighbour, itself).
    """
    matrix = {}
    for old in product((0, 1), repeat=sites):
        matrix[old] = row = defaultdict(int)
        for last, first in product((0, 1), repeat=2):
            s = history(old, 1, 1, 54)[1]
            p, s[-1] = Fraction(right[2 * old[-2] + old[-1]]), last
            q = Fraction(left[2 * s[1] + s[0]])
            new = history(s, 0, 1, 54)[1]
            if chance := (p if last else 1 - p) * (q if first else 1 - q):
                row[(first, *new[1:])] += chance
    return matrix
