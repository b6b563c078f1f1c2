"""Draws random time states, and holds every observable against direct products of the matrices.

    cd tests && python -m hunts.time_states --minutes 20 --seed 1

A state is a hidden Markov chain: entry (i, j) of A[b] is the chance to write b and go from i to j.
The references use mpmath matrices and nothing of the package. A refusal is counted, not failed.
"""

import itertools
import random
from collections import Counter
from functools import cached_property

import mpmath
import sympy
from hunts.running import run
from sympy import Rational

from rca54sym import TimeState, evaluate, m, n, nu, s, t, z
from rca54sym.limits import time_limit

mp = mpmath.mp.clone()
mp.dps = 60
a, b = sympy.symbols("a b")

SHAPES = "plain", "periodic", "reducible", "Jordan"
NUMBERS = "rational", "algebraic", "symbolic"
ALGEBRAIC = [sympy.sqrt(2) / 2, (sympy.sqrt(5) - 1) / 2, sympy.cbrt(2) - 1, sympy.sqrt(3) - 1]


def draw(rng, shape, numbers):
    """Return A, A′ and the row (L|. The column |R) is all ones."""
    special = {"rational": [], "algebraic": [rng.choice(ALGEBRAIC)], "symbolic": [a, b]}[numbers]

    def chance():
        if special and rng.random() < 0.4:
            return rng.choice(special)
        return Rational(rng.randint(1, 5), 6)

    def chain(size, targets):
        """Each row has one way on or two, among `targets(i)`."""
        pair = [sympy.zeros(size), sympy.zeros(size)]
        for i in range(size):
            p = chance() if rng.random() < 0.75 else 1
            letter = rng.randrange(2)
            pair[letter][i, rng.choice(targets(i))] += p
            pair[rng.choice([0, 1, 1 - letter])][i, rng.choice(targets(i))] += 1 - p
        return pair

    def halves(size, targets):
        first = chain(size, targets)
        return first, first if rng.random() < 0.4 else chain(size, targets)

    size = rng.randint(2, 3)
    if shape == "plain":
        even, odd = halves(size, lambda i: range(size))
    elif shape == "periodic":
        size = rng.randint(2, 4)
        even, odd = halves(size, lambda i: [(i + 1) % size])
    elif shape == "reducible":
        size = rng.randint(3, 4)
        even, odd = halves(size, lambda i: range(2) if i < 2 else range(2, size))
    else:
        # u, v and the ones are orthogonal, so the eigenvalue `stay` has a block of size two.
        size, stay = 3, rng.choice([0, Rational(1, 4), chance() / 2])
        u, v = sympy.Matrix([1, -1, 0]), sympy.Matrix([[1, 1, -2]])
        step = (1 - stay) * sympy.ones(3) / 3 + stay * sympy.eye(3) + u * v / 12
        ones = sympy.diag(*rng.sample([0, 1, chance()], 3))
        even = odd = [step * (sympy.eye(3) - ones), step * ones]

    transfer = (even[0] + even[1]) * (odd[0] + odd[1])
    fixed = (transfer.T - sympy.eye(size)).expand().nullspace(simplify=True)
    left = sum((rng.randint(1, 3) * v.T / sum(v) for v in fixed), sympy.zeros(1, size))
    return even, odd, (left / sum(left)).applyfunc(sympy.simplify)


def disguised(rng, even, odd, left):
    """Return the same state in another basis, so that entries may be negative."""
    size = left.cols
    change = sympy.eye(size)
    if rng.random() < 0.3:
        change[0, size - 1] = rng.choice([-2, 1])
    pairs = [[change.inv() * x * change for x in pair] for pair in (even, odd)]
    return TimeState(*pairs, left * change, change.inv() * sympy.ones(size, 1))


class Direct:
    """The state at one point, and its observables by plain products."""

    def __init__(self, even, odd, left, point):
        def numbers(matrix):
            return mp.matrix([[mp.mpf(x.evalf(1300)) for x in row] for row in matrix.tolist()])

        with mp.workdps(1300):
            self.pairs = [[numbers(x.subs(point)) for x in pair] for pair in (even, odd)]
            self.left = numbers(left.subs(point))
        self.right = mp.ones(left.cols, 1)

    def q(self, word, row=None):
        """A letter None is summed over."""
        row = self.left if row is None else row
        for k, letter in enumerate(word):
            zero, one = self.pairs[k % 2]
            row = row * (zero + one if letter is None else (zero, one)[letter])
        return (row * self.right)[0]

    def moment(self, *times):
        return self.q([1 if k in times else None for k in range(max(times) + 1)])

    def cumulant(self, *times):
        means = [self.moment(u) for u in times]
        if len(times) == 2:
            return self.moment(*times) - mp.fprod(means)
        pairs = sum(means[k] * self.moment(*times[:k], *times[k + 1 :]) for k in range(3))
        return self.moment(*times) - pairs + 2 * mp.fprod(means)

    def run(self, row, parity, count):
        """The weights of 0, 1, … further zeros and then a one."""
        weights = []
        for k in range(parity, parity + count):
            zero, one = self.pairs[k % 2]
            weights.append((row * one * self.right)[0])
            row = row * zero
        return weights

    def gaps(self, opening, count=160):
        """The distribution of the number of zeros after `opening`, or None if its tail is long."""
        weights = [0] * count
        for start in (0, 1):
            row = self.left
            for k, letter in enumerate([None] * start + opening):
                zero, one = self.pairs[k % 2]
                row = row * (zero + one if letter is None else (zero, one)[letter])
            found = self.run(row, start + len(opening), count)
            weights = [x + y for x, y in zip(weights, found)]
        total = sum(weights[1:])
        if not total > 1e-40 or sum(weights[-12:]) > 1e-14 * total:
            return None
        return [0, *(w / total for w in weights[1:])]

    def first_passage(self, word, count=160):
        """The chances that `word` is first complete after 0, 1, … letters."""
        rows, chances = {"": self.left}, [0]
        for k in range(count):
            later, done = {}, 0
            for (seen, row), letter in itertools.product(rows.items(), (0, 1)):
                tail, moved = (seen + str(letter))[-len(word) :], row * self.pairs[k % 2][letter]
                if tail == word:
                    done += (moved * self.right)[0]
                else:
                    later[tail] = later[tail] + moved if tail in later else moved
            rows = later
            chances.append(done)
        return chances

    def covariances(self, start, first, count):
        """⟨b_u b_(u+t)⟩ − ⟨b_u⟩⟨b_(u+t)⟩ at u = `start`, from an even t = `first` + 1 on."""
        sums = [zero + one for zero, one in self.pairs]
        row = self.left * sums[0] if start else self.left
        row = row * self.pairs[start][1] - self.moment(start) * row * sums[start]
        row = row * (sums[1 - start] * sums[start]) ** (first // 2)
        values = []
        for k in range(start + 1, start + 1 + count):
            values.append((row * self.pairs[k % 2][1] * self.right)[0])
            row = row * sums[k % 2]
        return values

    def spectrum(self, frequency):
        total = 0
        for start in (0, 1):
            later = self.covariances(start, 0, 160)
            if max(map(abs, later[-12:])) > 1e-14:
                return None
            total += self.cumulant(start, start) / 2
            total += sum(c * mp.cos(frequency * k) for k, c in enumerate(later, 1))
        return total

    @cached_property
    def decay_rate(self):
        with mp.workdps(1300):
            early, late = (max(map(abs, self.covariances(0, k, 48))) for k in (240, 480))
            return mp.inf if late < mp.mpf(10) ** -1200 else mp.log(early / late) / 240

    def scgf(self, tilt, half):
        even, odd = (zero + mp.exp(tilt) * one for zero, one in self.pairs)
        power = (even * odd) ** half
        row = self.left * power
        return mp.log((row * power * self.right)[0] / (row * self.right)[0]) / (2 * half)

    def second_cumulant(self):
        step = mp.mpf(10) ** -15
        short, long = (
            (self.scgf(step, half) + self.scgf(-step, half)) / step**2 for half in (1200, 2400)
        )
        return long if abs(long - short) < 1e-12 else None

    def entropy_bounds(self, length=6):
        """The entropy of two more letters is too high; given the first hidden state, too low."""

        def entropy(row, size):
            chances = (self.q(word, row) for word in itertools.product((0, 1), repeat=size))
            return -sum(x * mp.log(x) for x in chances if x > 1e-50)

        def growth(row):
            return (entropy(row, length) - entropy(row, length - 2)) / 2

        units = mp.eye(self.left.cols)
        lower = sum(w * growth(units[i, :]) for i, w in enumerate(self.left) if w > 1e-50)
        return lower, growth(self.left)


def questions(rng, q):
    """Yield a name, the package's way to the answer, values for its symbols, and the reference."""
    word = [rng.randrange(2) for _ in range(rng.randint(1, 5))]
    k, j = rng.randint(0, 4), rng.randint(0, 3)
    late = rng.randint(81, 99)
    yield "probability", lambda: q.probability(word), {}, lambda d: d.q(word)
    yield "C(number)", lambda: q.autocorrelation(late), {}, lambda d: d.cumulant(0, late)
    yield "C(t)", lambda: q.autocorrelation(t), {"t": k}, lambda d: d.cumulant(0, k)
    yield "C(2m)", lambda: q.autocorrelation(2 * m), {"m": k}, lambda d: d.cumulant(0, 2 * k)
    times, at = (1, 1 + 2 * m, 2 + 2 * m + 2 * n), (1, 1 + 2 * k, 2 + 2 * k + 2 * j)
    yield "moment", lambda: q.correlator(times), {"m": k, "n": j}, lambda d: d.moment(*at)
    yield "cumulant", lambda: q.correlator(at, connected=True), {}, lambda d: d.cumulant(*at)
    yield (
        "count",
        lambda: q.count_distribution(4).get(j, sympy.S.Zero),
        {},
        lambda d: sum(d.q(w) for w in itertools.product((0, 1), repeat=4) if sum(w) == j),
    )

    awaited = "".join(map(str, word[:3]))
    for name, ours, direct in (
        ("exchange", lambda: q.exchange_time, lambda d: d.gaps([1])),
        ("persistence", lambda: q.persistence_time, lambda d: d.gaps([])),
        ("wait", lambda: q.waiting_time(awaited), lambda d: d.first_passage(awaited)),
    ):
        yield from _waiting(name, ours, direct, k + 1)

    yield "spectrum(nu)", lambda: q.power_spectrum(nu), {"nu": j}, lambda d: d.spectrum(j)
    yield "spectrum(number)", lambda: q.power_spectrum(j), {}, lambda d: d.spectrum(j)
    tilt = rng.choice([-3, -1, 1, 2])
    growth = 12 * 2**40
    yield "scgf(s)", lambda: q.scgf(s), {"s": tilt}, lambda d: d.scgf(tilt, growth)
    yield "scgf(number)", lambda: q.scgf(tilt), {}, lambda d: d.scgf(tilt, growth)
    yield "second cumulant", lambda: q.cumulant_rate(2), {}, Direct.second_cumulant
    yield "entropy", lambda: q.entropy_rate, {}, Direct.entropy_bounds
    yield "decay", lambda: q.decay_rate, {}, lambda d: (d.decay_rate - 0.02, d.decay_rate + 0.02)

    def determinant(d, x):
        even, odd = (zero + one for zero, one in d.pairs)
        return mp.det(x * mp.eye(even.rows) - even * odd)

    yield (
        "eigenvalues",
        lambda: sympy.Mul(*(2 - root for root in q.eigenvalues)),
        {},
        lambda d: determinant(d, 2),
    )


def _waiting(name, ours, direct, time_asked):
    known = {}

    def weighted(weight, whole):
        def reference(d):
            chances = known[d] = known[d] if d in known else direct(d)
            if chances is None or (whole and sum(chances[-12:]) > 1e-14):
                return None
            if whole and sum(chances) < 1 - 1e-9:
                return mp.inf
            return sum(weight(k) * p for k, p in enumerate(chances))

        return reference

    at_time = weighted(lambda k: k == time_asked, False)
    yield f"{name} pmf(t)", lambda: ours().pmf(t), {"t": time_asked}, at_time
    yield f"{name} pmf(number)", lambda: ours().pmf(time_asked), {}, at_time
    yield f"{name} mean", lambda: ours().mean, {}, weighted(lambda k: k, True)
    yield f"{name} moment", lambda: ours().moment(2), {}, weighted(lambda k: k * k, True)
    halved = weighted(lambda k: mp.mpf(2) ** -k, False)
    yield f"{name} series", lambda: ours().generating_function(z), {"z": "1/2"}, halved


def agrees(found, wanted):
    """`wanted` is a number, or the two ends of a range."""
    low, high = wanted if isinstance(wanted, tuple) else (wanted, wanted)
    if mp.inf in (found, high):
        return found == high
    slack = 1e-8 * (1 + abs(high))
    return abs(mp.im(found)) < slack and low - slack <= mp.re(found) <= high + slack


def points(rng, symbols):
    """A point inside the square, one on a side, and one on the diagonal or in a corner."""
    if not symbols:
        return [{}]
    inner = [Rational(rng.randint(1, 6), 7), Rational(rng.randint(1, 10), 11)]
    side = rng.sample([rng.choice(inner), rng.randrange(2)], 2)
    third = rng.choice([[inner[0]] * 2, [inner[0], 1 - inner[0]], rng.choices((0, 1), k=2)])
    return [{a: x, b: y} for x, y in (inner, side, third)]


def hunt(seed, shape, numbers, tally, seconds=20):
    """Return what is wrong with one random state."""
    rng = random.Random(seed)
    even, odd, left = draw(rng, shape, numbers)
    q = disguised(rng, even, odd, left)
    symbols = set().union(*(x.free_symbols for x in (*even, *odd)))
    directs = [
        (point, Direct(even, odd, left, point))
        for point in points(rng, symbols)
        if not left.subs(point).has(sympy.nan, sympy.zoo)
    ]
    tally["states"] += 1
    wrong = []
    for name, ask, values, reference in questions(rng, q):
        try:
            with time_limit(seconds):
                result = ask()
        except ValueError:
            tally["refused"] += 1
            continue
        for index in result.free_symbols & set(sympy.symbols("m n t")):
            tally["before time 0"] += 1
            if result.subs(index, -1) is not sympy.nan:
                wrong.append(f"hunt({seed}, {shape!r}, {numbers!r}), {name} has a value at -1")
        for point, direct in directs:
            given = {**{str(x): value for x, value in point.items()}, **values}
            given = {x: v for x, v in given.items() if x in map(str, result.free_symbols)}
            try:
                found = mp.convert(evaluate(result, 20, **given))
            except ValueError:
                tally["no number"] += 1
                continue
            wanted = reference(direct)
            tally["no reference" if wanted is None else "compared"] += 1
            if wanted is not None and not agrees(found, wanted):
                where = f"hunt({seed}, {shape!r}, {numbers!r}), {name} at {given}"
                wrong.append(f"{where}: {mp.nstr(found, 10)}, not {mp.nstr(wanted, 10)}")
    return wrong


def run_over_all_kinds(description, hunt):
    """Run `hunt` on each shape and each kind of number in turn."""
    tally, kinds = Counter(), list(itertools.product(SHAPES, NUMBERS))

    def faults(seed):
        shape, numbers = kinds[seed % len(kinds)]
        try:
            return hunt(seed, shape, numbers, tally)
        except Exception as error:
            return [f"hunt({seed}, {shape!r}, {numbers!r}) raised {error!r}"]

    run(description, faults, tally)


if __name__ == "__main__":
    run_over_all_kinds(__doc__, hunt)
