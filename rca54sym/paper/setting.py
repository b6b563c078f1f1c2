"""What the claims of one run share: the model, and the printed vectors and probabilities of Section 2."""

from collections.abc import Callable, Sequence
from functools import cached_property, reduce

import sympy

from rca54sym.exact import linear
from rca54sym.exact.automaton import Automaton
from rca54sym.exact.field import Field
from rca54sym.exact.linear import Matrix
from rca54sym.exact.polynomial import ONE, Scalar
from rca54sym.exact.tower import field_of
from rca54sym.model.dynamics import Rule
from rca54sym.model.states import definitions
from rca54sym.model.states.equilibrium import Equilibrium
from rca54sym.model.time_state import TimeState
from rca54sym.symbols import omega, xi


def printed_l(xi: Scalar, omega: Scalar, lam: Scalar) -> list[Scalar]:
    """Eq. (21)."""
    return [
        (lam - xi * omega) ** 2 - xi * omega,
        omega * (lam - xi * omega + xi),
        xi * (lam - xi * omega + omega),
    ]


def printed_r(xi: Scalar, omega: Scalar, lam: Scalar) -> list[Scalar]:
    """Eq. (21)."""
    return [
        omega * (lam - xi * omega + xi),
        (lam - xi * omega) ** 2 - lam - xi,
        omega * (lam - xi * omega + omega),
    ]


def times(*matrices: Matrix) -> Matrix:
    """Multiply matrices, and drop empty rows so that equal products compare equal."""
    return {i: row for i, row in reduce(linear.multiply, matrices).items() if row}


def scaled(factor: Scalar, matrix: Matrix) -> Matrix:
    """Multiply a matrix by a scalar."""
    return times(linear.weighted_sum([factor], [matrix]))


class Frame:
    """The objects of Section 2 over one field. Rows and columns are matrices too; `primed` has ξ, ω exchanged."""

    def __init__(self, field: Field, state: Equilibrium, primed: "Frame | None" = None) -> None:
        self.field, self.state = field, state
        pair = (state.omega, state.xi) if primed else (state.xi, state.omega)
        self.xi, self.omega, self.lam = map(field, (*pair, state.eigenvalue))
        self.W = [linear.matrix_from(field, w) for w in (state.W_prime if primed else state.W)]
        self.S = linear.matrix_from(field, state.S)
        self.l = {0: linear.collect(enumerate(self.at(printed_l)))}
        self.r = linear.transpose({0: linear.collect(enumerate(self.at(printed_r)))})
        self.primed: Frame = primed or Frame(field, state, self)

    def at(self, formula: Callable[[Scalar, Scalar, Scalar], Scalar]) -> Scalar:
        """Evaluate a formula in ξ, ω, λ."""
        return formula(self.xi, self.omega, self.lam)

    def word(self, bits: Sequence[int]) -> Matrix:
        """Return W[s₁] W′[s₂] ⋯."""
        return times(*((self.primed if k % 2 else self).W[bit] for k, bit in enumerate(bits)))

    @cached_property
    def T(self) -> Matrix:
        return times(*(linear.weighted_sum([ONE, ONE], frame.W) for frame in (self, self.primed)))

    @cached_property
    def overlap(self) -> Scalar:
        """⟨l|r⟩."""
        return times(self.l, self.r)[0][0]

    @cached_property
    def p(self) -> Automaton:
        """Eq. (23), which gives words of even length only."""
        steps = [[scaled(ONE / self.lam, w) for w in self.W], self.primed.W]
        return Automaton(
            [scaled(ONE / self.overlap, self.l)[0]], steps, [linear.transpose(self.r)[0], {}]
        )


class Setting:
    """Built anew for each run of `verify`, and only as far as its claims need."""

    @cached_property
    def rule(self) -> Rule:
        return Rule(definitions.RULE)

    @cached_property
    def state(self) -> Equilibrium:
        return Equilibrium()

    @cached_property
    def saw(self) -> TimeState:
        return self.state.time_state()

    @cached_property
    def spectral(self) -> Frame:
        """Over Q(ξ, ω), with λ reduced modulo the characteristic polynomial of T."""
        state = Equilibrium(xi=xi, omega=omega)
        return Frame(field_of([xi, omega, state.eigenvalue]), state)

    @cached_property
    def rational(self) -> Frame:
        """Over Q(p_l, p_r), the field of the time state. The claim `parametrisation` shows that nothing is lost."""
        return Frame(self.saw.process.field, self.state)

    @cached_property
    def chain(self) -> Automaton:
        """The model's state in space, over the same field."""
        field, chain = self.state.process.field, self.state.process.automaton
        return chain.map(lambda x: self.saw.process.field(field.to_sympy(x)))

    def value(self, expr: sympy.Expr | int) -> Scalar:
        """Convert an expression in p_l, p_r."""
        return self.saw.process.field(sympy.sympify(expr, strict=True))
