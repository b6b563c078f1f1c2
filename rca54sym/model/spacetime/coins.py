"""A stationary sequence of coins with a finite memory, and the walk that is its running sum.

The chance of the bits c₀c₁… is start · M[c₀] M[c₁] ⋯ final. So the sum L(n) of n coins has the
generating function

    ⟨y^L(n)⟩ = start · M(y)ⁿ · final,    M(y) = M[0] + y M[1].

Independent coins have no memory, and M(y) = 1 − p + p y is a number.
"""

from __future__ import annotations

from functools import cached_property

from flint import fmpq, fmpz

from rca54sym import limits
from rca54sym.exact import linear, polynomial
from rca54sym.exact.automaton import Automaton
from rca54sym.exact.field import Field
from rca54sym.exact.linear import Matrix
from rca54sym.exact.polynomial import ONE, ZERO, Polynomial, Scalar
from rca54sym.exact.sequence import LinearSequence

CoinTerms = dict[tuple[int, int], Scalar]
"""A polynomial in two variables: the coefficient of each pair of powers."""


def independent(p: Scalar) -> Automaton:
    """Return the law of independent coins that show 1 with chance p."""
    matrices: list[Matrix] = [{0: linear.collect([(0, chance)])} for chance in (ONE - p, p)]
    return Automaton([{0: ONE}], [matrices], [{0: ONE}])


def long_variance(field: Field, law: Automaton) -> Scalar:
    """Return p(1 − p) and twice the covariances, for the first letters of all periods of a law."""
    p, after_a_one, step = (
        law.weight([1]),
        linear.apply(law.starts[0], law.steps[0][1]),
        law.either(0),
    )
    for phase in range(1, law.period):
        after_a_one = linear.apply(after_a_one, law.either(phase))
        step = linear.multiply(step, law.either(phase))
    centred = linear.combine([(ONE, law.before(0, 1)), (-p, law.finals[0])])
    return p * (ONE - p) + 2 * LinearSequence(field, after_a_one, step, centred).total


class Coins:
    """The coins of one side. `law` gives the chance of each word of them."""

    def __init__(self, field: Field, law: Automaton) -> None:
        shortest = law.minimal()
        law = shortest if shortest.dimensions < law.dimensions else law
        self.field, self.law = field, law
        self.start, self.matrices, self.final = law.starts[0], law.steps[0], law.finals[0]
        self.states = list(self.matrices[0])
        self._paths: list[list[Matrix]] = [[{a: {a: ONE} for a in self.states}]]

    @property
    def are_independent(self) -> bool:
        """Whether the coins have no memory."""
        return len(self.states) == 1

    @cached_property
    def mean(self) -> Scalar:
        """The chance p that a coin shows 1."""
        return self.law.weight([1])

    @cached_property
    def variance(self) -> Scalar:
        """That of the sum of many coins, for each coin."""
        return long_variance(self.field, self.law)

    @property
    def one_toss(self) -> Polynomial:
        """The generating function of one coin, 1 − p + p y."""
        return polynomial.trim([ONE - self.mean, self.mean])

    def binomial(self, tosses: int, ones: int) -> Scalar:
        """Return the chance of so many ones, if the coins are independent."""
        if not 0 <= ones <= tosses:
            return ZERO
        p = self.mean
        return fmpq(fmpz.bin_uiui(tosses, ones)) * p**ones * (ONE - p) ** (tosses - ones)

    def paths(self, tosses: int, ones: int) -> Matrix:
        """Return the coefficient of y^ones in M(y)^tosses, for 0 ≤ ones ≤ tosses."""
        if self.are_independent:
            (state,) = self.states
            return {state: linear.collect([(state, self.binomial(tosses, ones))])}
        rows = self._paths  # Pascal's triangle
        while len(rows) <= tosses:
            limits.tick()
            stay, rise = ([linear.multiply(m, coin) for m in rows[-1]] for coin in self.matrices)
            pairs = zip([*stay, {}], [{}, *rise])
            rows.append([linear.weighted_sum([ONE, ONE], pair) for pair in pairs])
        return rows[tosses][ones]

    @cached_property
    def generating_function(self) -> tuple[CoinTerms, CoinTerms]:
        """The numerator and the denominator of G(w, y) = Σₙ wⁿ ⟨y^L(n)⟩, over n ≥ 0.

        The denominator is det(1 − w M(y)), and the first terms of the series give the numerator.
        """
        step = linear.weighted_sum([ONE, self.field.variable], self.matrices)
        bottom = linear.characteristic_polynomial(step, self.states)[::-1]
        row, series = self.start, []
        for _ in self.states:
            series.append(linear.dot(row, self.final))
            row = linear.apply(row, step)
        top = polynomial.multiply(bottom, series)[: len(series)]
        return self._terms(top), self._terms(bottom)

    def _terms(self, in_w: Polynomial) -> CoinTerms:
        terms: CoinTerms = {}
        for n, in_y in enumerate(in_w):
            terms |= {(n, k): c for k, c in enumerate(self.field.coefficients(in_y)) if c}
        return terms
