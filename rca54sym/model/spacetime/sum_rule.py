"""The sum of C over all cells of one time, and how the two sound peaks share it.

M(t) = Σₓ C(x, t) is the Fourier transform of S(0, ν) = K_l(0, ν) K_r(0, ν)/N. The peaks put a
δ(ν) into that, and so a constant into M. Away from ν = 0, each K(0, ν) is the transform of

    g(n) = (the chance that one of the side's lines passes at the time n) − (its mean),

which is even in n. A product of transforms is a convolution, so

    M(t) = w_l + w_r + (1/N) Σₙ g_l(n) g_r(t − n).

The last term dies out. At t = 0 this is the sum rule, since M(0) is a static quantity.
"""

from rca54sym.exact import linear, polynomial
from rca54sym.exact.automaton import Automaton
from rca54sym.exact.field import Field
from rca54sym.exact.linear_recurrence import GeneratingFunction
from rca54sym.exact.polynomial import ONE, ZERO, Polynomial, Scalar
from rca54sym.model.spacetime.coins import Coins, long_variance
from rca54sym.model.spacetime.structure import Factor, Waves, right_peak
from rca54sym.model.spacetime.tiling import Tiling

_POLE = [ONE, -ONE]  # 1 − z


def static(field: Field, chain: Automaton) -> Scalar:
    """Return M(0) from the state in space: the sum of ⟨s₀ sₓ⟩ − ρ² over all even x."""
    return long_variance(field, chain.later())


def weights(tiling: Tiling) -> Scalar:
    """Return w_l + w_r."""
    return right_peak(tiling).weight + right_peak(tiling.mirrored).weight


def total(tiling: Tiling) -> GeneratingFunction:
    """Return M(0), M(1), …."""
    rest = background(tiling)
    top = polynomial.add(polynomial.multiply(rest.top, _POLE), rest.bottom, weights(tiling))
    return GeneratingFunction(top, polynomial.multiply(rest.bottom, _POLE))


def background(tiling: Tiling) -> GeneratingFunction:
    """Return Σₙ g_l(n) g_r(t − n)/N for t = 0, 1, …, in the parts n < 0, 0 ≤ n ≤ t and n > t."""
    left, right = passages(tiling.left), passages(tiling.right)
    count = left.recurrence.order + right.recurrence.order
    g_l, g_r = (polynomial.series(g.top, g.bottom, count) for g in (left, right))
    parts = _beyond(left, right, count), polynomial.multiply(g_l, g_r), _beyond(right, left, count)
    first = [sum(terms, ZERO) * tiling.zeros for terms in zip(*parts)]
    return GeneratingFunction.of(polynomial.multiply(left.bottom, right.bottom), first)


def passages(coins: Coins) -> GeneratingFunction:
    """Return g(0), g(1), …. It is G at k = 0, in z = e^(−iν), without its pole at z = 1."""
    factor = Factor(coins)
    top, bottom = _at_rest(factor.top), polynomial.divide(_at_rest(factor.bottom), _POLE)[0]
    mean = sum(top, ZERO) / sum(bottom, ZERO)
    top = polynomial.divide(polynomial.add(top, bottom, -mean), _POLE)[0]
    common = polynomial.gcd(bottom, top)
    top, bottom = (polynomial.divide(f, common)[0] for f in (top, bottom))
    return GeneratingFunction([c / bottom[0] for c in top], [c / bottom[0] for c in bottom])


def _at_rest(waves: Waves) -> Polynomial:
    f = [ZERO] * (max(n for _, n in waves) + 1)
    for (_, n), c in waves.items():
        f[n] += c
    return polynomial.trim(f)


def _beyond(f: GeneratingFunction, g: GeneratingFunction, count: int) -> list[Scalar]:
    """Return Σ_{m ≥ 1} f(m) g(t + m), for each t below `count`.

    With the shift E, this is (F(E) − f(0)) g for the quotient F = top/bottom. Since g has a
    recurrence χ(E) g = 0, we may divide by `bottom` modulo χ, and get a polynomial in E.
    """

    def reduced(p: Polynomial) -> linear.Vector:
        return linear.collect(enumerate(polynomial.divide(p, g.recurrence.characteristic)[1]))

    multiples = linear.Basis(reduced([ZERO] * k + f.bottom) for k in range(g.recurrence.order))
    if len(multiples) < g.recurrence.order:
        raise ValueError(
            "the correlations of this state never decay along the chain, so they have no sum. "
            "Use `correlation`."
        )
    shifts = multiples.express(reduced(polynomial.add(f.top, f.bottom, -f.recurrence.first[0])))
    terms = polynomial.series(g.top, g.bottom, count + g.recurrence.order)
    return [linear.dot(shifts, dict(enumerate(terms[t:]))) for t in range(count)]
