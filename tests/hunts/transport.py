"""The hunt for wrong values in transport: driven chains, counts of words, and covariances.

cd tests && python -m hunts.transport --minutes 20 --seed 1
"""

import random
from collections import Counter
from fractions import Fraction

import mpmath
import oracle
import sympy
from flint import fmpq, fmpq_mat, fmpq_poly
from hunts.quenches import chance
from hunts.running import run

from rca54sym import BoundaryDrivenChain, check, evaluate, s, soliton_gas, z


def _fmpq(x):
    return fmpq(int(x.numerator), int(x.denominator))


def markov_matrix(sites, left, right):
    """Return the oracle's matrix, which acts on columns."""
    steps = oracle.driven(
        sites, *(r if len(r) == 4 else (r[0], r[0], r[1], r[1]) for r in (left, right))
    )
    return fmpq_mat([[_fmpq(steps[old].get(new, 0)) for old in steps] for new in steps])


def chain_faults(sites, left, right):
    """Yield where a driven chain differs from its Markov matrix."""
    chain, M = BoundaryDrivenChain(sites, left=left, right=right), markov_matrix(sites, left, right)
    size, spectrum = 2**sites, M.charpoly()
    if sites <= 6 and [_fmpq(x) for x in chain.markov_matrix] != M.entries():
        yield "the Markov matrix differs"
    is_unique = spectrum.derivative()(1) != 0
    try:
        column = fmpq_mat(size, 1, [_fmpq(x) for x in chain.steady_state])
    except ValueError as error:
        if is_unique or "no unique steady state" not in str(error):
            yield f"it was refused: {error}"
        return
    p = column.entries()
    if not is_unique or M * column != column or sum(p) != 1:
        yield "the steady state is wrong, or one of several"
    if sites == 2:
        return

    def marginal(first, word):
        words = (f"{k:0{sites}b}"[first - 1 :] for k in range(size))
        return sum(x for x, bits in zip(p, words) if bits.startswith(word))

    for saw in range(2, sites - 1, 2):
        if [-marginal(saw, "01"), marginal(saw, "11")] != [_fmpq(j) for j in chain.currents]:
            yield f"the currents at the site {saw} differ"
    if left[0] != left[1] and len(left) == 4 or right[0] != right[1] and len(right) == 4:
        return
    shared = fmpq_poly(
        [_fmpq(c) for c in sympy.Poly(chain.decay_polynomial(z), z).all_coeffs()][::-1]
    )
    if spectrum % shared != 0 or shared(0) == 0 or shared(1) == 0:
        yield "the shared eigenvalues are not among these"
    for k in range(2 ** (sites - 4) if sites > 4 else 0):
        word = f"{k:0{sites - 4}b}"
        if marginal(3, word) != _fmpq(chain.bulk.probability(word)):
            yield f"the inside differs on {word}"


def _rates(rng):
    a, b, c, d = (chance(rng) for _ in range(4))
    return rng.choice([(a, b), (a, b), (a, a, 1, 0), (a, a, c, d), (a, b, c, d)])


def count_faults(saw, chain, word, parity):
    """Yield where the counts of a word differ from brute force, or from each other."""
    wanted = Counter()
    for letters, q in oracle.words(chain, 7).items():
        starts = [k for k in range(7) if parity in (None, k % 2)]
        wanted[sum(letters.startswith(word, k) for k in starts)] += q
    if saw.count_distribution(7, word, parity) != wanted:
        yield "the distribution differs"

    def moments(n):
        counts = saw.count_distribution(n, word, parity)
        mean, square = (sum(k**power * q for k, q in counts.items()) for power in (1, 2))
        return mean, square - mean**2, sympy.log(sum(q * 2**k for k, q in counts.items()))

    rates = [saw.cumulant_rate(k, word, parity) for k in (1, 2)]
    rates.append(saw.scgf(s, word, parity).subs(s, sympy.log(2)))
    for rate, early, late in zip(rates, moments(240), moments(252)):
        if abs(evaluate(rate) - evaluate((late - early) / 12)) > mpmath.mpf("1e-3"):
            yield f"the rate {rate} is not the growth of the distribution"


def faults(seed):
    rng = random.Random(seed)
    sites, left, right = rng.choice((2, 4, 6, 6, 8)), _rates(rng), _rates(rng)
    yield from (f"{sites} sites, {left}, {right}: {x}" for x in chain_faults(sites, left, right))

    hazards = [[Fraction(rng.randint(1, 4), 6) for _ in range(rng.randint(1, 2))] for _ in "lr"]
    gas = soliton_gas(*hazards)
    word = "".join(rng.choices("011", k=rng.randint(1, 4)))
    parity = rng.choice((None, 0, 1))
    found = count_faults(gas.time_state(), oracle.gas(*hazards), word, parity)
    yield from (f"{gas}, {word}, {parity}: {x}" for x in found)
    for name in ("susceptibility", "drude"):  # the second opinion sums these along the chain
        verdict = check(f"{name} = {getattr(gas, name).tolist()}", state=gas)
        if not (verdict.status == "proved" and verdict.confirmed):
            yield f"{gas}: {name}: {verdict.reason or verdict.method}"


if __name__ == "__main__":
    run(__doc__, faults)
