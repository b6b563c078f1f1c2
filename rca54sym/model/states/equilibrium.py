"""The paper's equilibrium states, Eqs. (9) to (27).

    p(s₁s₂s₃…) = ⟨l| W[s₁] W′[s₂] W[s₃] ⋯ |r⟩ / (λⁿ ⟨l|r⟩)    for 2n sites.

A state is given by ξ, ω, which stand in W, or by the probabilities p_l, p_r of a left and a right
mover. λ is the root of a cubic in ξ, ω, but everything is rational in p_l, p_r. So all is computed
in those, and their values are put in at the end.
"""

from collections.abc import Callable
from contextlib import suppress
from functools import cache, cached_property
from typing import NamedTuple

import sympy
from sympy import ImmutableMatrix

from rca54sym import symbols
from rca54sym.errors import Absent, LimitError
from rca54sym.exact import linear
from rca54sym.exact.automaton import Automaton, automaton_of
from rca54sym.exact.field import Field
from rca54sym.exact.polynomial import ONE, ZERO, Scalar
from rca54sym.exact.sequence import LinearSequence
from rca54sym.exact.tower import cancelled, field_of, is_algebraic, is_rational_function
from rca54sym.model.dynamics import as_ring
from rca54sym.model.immutable import Recipe
from rca54sym.model.inputs import Parameter, WordLike, as_count, as_word, exact, in_range, shown
from rca54sym.model.nonzero_fields import StandInValues, guarded_field
from rca54sym.model.process import Process
from rca54sym.model.space_state import SpaceState
from rca54sym.model.spacetime.coins import independent
from rca54sym.model.spacetime.methods import InSpaceAndTime
from rca54sym.model.spacetime.tiling import Tiling
from rca54sym.model.state import State, Substitution
from rca54sym.model.states import definitions, spectral
from rca54sym.model.states.definitions import MatrixPair
from rca54sym.model.time_state import TimeState
from rca54sym.printing.display import Equation


class _Coordinates(NamedTuple):
    """The p_l, p_r to compute with, and what to put at the end for those that stand in."""

    p_l: sympy.Expr
    p_r: sympy.Expr
    stand_ins: StandInValues = ()


class Equilibrium(InSpaceAndTime, SpaceState):
    """The state with mover probabilities `p_l`, `p_r`, or with spectral parameters `xi`, `omega`.

    With no arguments it is symbolic in p_l, p_r.

    >>> state = Equilibrium(p_l="1/3", p_r="2/7")
    >>> state.xi, state.omega, state.eigenvalue
    (15/28, 28/75, 21/10)
    """

    def __init__(
        self,
        *,
        p_l: Parameter = None,
        p_r: Parameter = None,
        xi: Parameter = None,
        omega: Parameter = None,
    ) -> None:
        arguments = {"p_l": p_l, "p_r": p_r, "xi": xi, "omega": omega}
        given = {name: value for name, value in arguments.items() if value is not None}
        given = given or {"p_l": symbols.p_l, "p_r": symbols.p_r}
        self._spectral = "xi" in given or "omega" in given
        pair = {"xi", "omega"} if self._spectral else {"p_l", "p_r"}
        if given.keys() - pair:
            raise ValueError(
                "give either p_l and p_r, or xi and omega, but not both pairs: each fixes the "
                "other."
            )
        for missing in pair - given.keys():
            raise ValueError(
                f"{missing} is missing. Give both of the pair; to keep one open, give its symbol."
            )
        self._given = {name: _as_parameter(value, name) for name, value in given.items()}

    def _recipe(self) -> Recipe:
        return _from_items, tuple(self._given.items())

    def __repr__(self) -> str:
        arguments = []
        for name, value in self._given.items():
            needs_quotes = value.is_number and not value.is_Integer
            arguments.append(f"{name}={repr(shown(value)) if needs_quotes else shown(value)}")
        return f"Equilibrium({', '.join(arguments)})"

    @property
    def paper(self) -> "Equilibrium":
        return self

    @property
    def weights(self) -> list[sympy.Expr]:
        weights = [self.p_l, self.p_r, 1 - self.p_l, 1 - self.p_r]
        if not all(map(is_rational_function, weights)):  # then ξ and ω say more of the symbols
            with suppress(Absent):
                weights += [self.xi, self.omega]
        return weights

    def _made_with(self, put: Substitution) -> "Equilibrium":
        return Equilibrium(p_l=put(self.p_l), p_r=put(self.p_r))

    def description(self, number: Callable[[sympy.Expr], str]) -> str:
        return f"$p_l = {number(self.p_l)}$, $p_r = {number(self.p_r)}$"

    @cached_property
    def p_l(self) -> sympy.Expr:
        """The probability of a left mover, Eq. (26)."""
        if not self._spectral:
            return self._given["p_l"]
        if self._is_diagonal:
            return _reduced(_on_diagonal().xreplace({symbols.xi: self.xi}))
        return self._in_lambda(spectral.spectrum().p_l)

    @cached_property
    def p_r(self) -> sympy.Expr:
        """The probability of a right mover, Eq. (27)."""
        if not self._spectral:
            return self._given["p_r"]
        if self._is_diagonal:
            return self.p_l
        return self._in_lambda(spectral.mirrored(spectral.spectrum().p_l))

    @cached_property
    def xi(self) -> sympy.Expr:
        """The spectral parameter ξ."""
        if self._spectral:
            return self._given["xi"]
        return self._finite(definitions.xi_of(symbols.p_l, symbols.p_r))

    @cached_property
    def omega(self) -> sympy.Expr:
        """The spectral parameter ω."""
        if self._spectral:
            return self._given["omega"]
        return self._finite(definitions.xi_of(symbols.p_r, symbols.p_l))

    @cached_property
    def eigenvalue(self) -> sympy.Expr:
        """λ, the leading eigenvalue of T, Eqs. (20) and (22)."""
        if self._spectral and not self._is_diagonal:
            return spectral.Eigenvalue(self.xi, self.omega)
        return self._finite(spectral.chain().eigenvalue)

    @cached_property
    def density(self) -> sympy.Expr:
        """The probability that a site is occupied.

        >>> Equilibrium(xi=symbols.xi, omega=symbols.xi).density
        2*xi/(3*xi + 1)
        """
        return self.probability("1")

    @property
    def W(self) -> MatrixPair:
        """W₀ and W₁, Eq. (10)."""
        return definitions.W(self.xi, self.omega)

    @property
    def W_prime(self) -> MatrixPair:
        """W′₀ and W′₁, Eq. (10)."""
        return definitions.W(self.omega, self.xi)

    @property
    def S(self) -> ImmutableMatrix:
        """The matrix of the cubic relation, Eq. (12)."""
        return definitions.S

    @cached_property
    def transfer_matrix(self) -> ImmutableMatrix:
        """T = (W₀ + W₁)(W′₀ + W′₁), Eq. (18)."""
        return spectral.spectrum().transfer_matrix.applyfunc(self._in_lambda)

    @cached_property
    def left(self) -> ImmutableMatrix:
        """The leading left eigenvector of T, a row, scaled as in Eq. (21)."""
        return spectral.spectrum().adjugate.row(0).applyfunc(self._in_lambda)

    @cached_property
    def right(self) -> ImmutableMatrix:
        """The leading right eigenvector of T, scaled as in Eq. (21) unless that is 0 (ω = 0)."""
        return spectral.spectrum().adjugate.col(int(self.omega != 0)).applyfunc(self._in_lambda)

    def ring_probability(
        self, word: WordLike, primed: bool = False, *, sites: int | None = None
    ) -> sympy.Expr:
        """Return the probability of a configuration of a ring, Eq. (14).

        With `sites`, the ring has that many, and the word covers the first of them, Eq. (17).
        """
        bits = as_ring(word) if sites is None else as_word(word)
        sites = len(bits) if sites is None else as_count(sites, "sites", max(len(bits), 2))
        if sites % 2:
            raise ValueError(f"a ring needs an even number of sites, but this has length {sites}.")
        field, chain = self.process.field, self.process.automaton
        chain = chain.later() if primed else chain
        total = _trace(field, chain, (), sites)
        if not total:
            raise ValueError(
                f"at these parameters no configuration fits a ring of {sites} sites. "
                "Try another length."
            )
        return self.process.restored(field.to_sympy(_trace(field, chain, bits, sites) / total))

    def time_state(self) -> TimeState:
        """Return the distribution of what one place sees in time, Eqs. (37) to (40)."""
        p_l, p_r, stand_ins = self._coordinates
        return TimeState.with_stand_ins(
            definitions.A(p_r), definitions.A(p_l), None, None, stand_ins
        )

    def shown_equations(self) -> list[Equation]:
        scalars = [("p_l", self.p_l), ("p_r", self.p_r), (r"\rho", self.density)]
        if 1 not in (self.p_l, self.p_r):
            scalars += [(r"\xi", self.xi), (r"\omega", self.omega), (r"\lambda", self.eigenvalue)]
        return [
            (name, value)
            for name, value in scalars
            if not (value.is_Symbol and value.name == name.lstrip("\\"))
        ]

    @cached_property
    def _is_diagonal(self) -> bool:
        """Whether ξ = ω, where the cubic (22) factorises."""
        return self.xi == self.omega or _reduced(self.xi - self.omega) == 0

    @cached_property
    def _coordinates(self) -> _Coordinates:
        """Algebraic numbers and rational functions are computed with directly.

        Anything else is a symbol until the end. That keeps results short, and free of the poles
        that conjugates would bring.
        """
        pair = self.p_l, self.p_r
        if all(map(is_rational_function, pair)) or _is_small_number_field(pair):
            return _Coordinates(*pair)
        if self.p_l == self.p_r:
            return _Coordinates(symbols.p_l, symbols.p_l, ((symbols.p_l, self.p_l),))
        named = (symbols.p_l, self.p_l), (symbols.p_r, self.p_r)
        p_l, p_r = (value if value.is_Rational else name for name, value in named)
        stand_ins = tuple((name, value) for name, value in named if not value.is_Rational)
        return _Coordinates(p_l, p_r, stand_ins)

    @cached_property
    def process(self) -> Process:
        """The form that the package computes with. Its words start on an odd site."""
        (p_l, p_r, stand_ins), generic = self._coordinates, spectral.chain()
        field, values = guarded_field([p_l, p_r]), {symbols.p_l: p_l, symbols.p_r: p_r}
        odd = [matrix.xreplace(values) for matrix in generic.odd]
        even = [matrix.xreplace(values) for matrix in generic.even]
        chain = automaton_of(field, odd, even, generic.left.xreplace(values), sympy.ones(3, 1))
        return Process(field, chain, stand_ins)

    @cached_property
    def tiling(self) -> Tiling:
        """The lattice of zeros, whose independent coins show 1 with the chances p_l and p_r."""
        (p_l, p_r, _), field = self._coordinates, self.process.field
        return Tiling(self.process, independent(field(p_l)), independent(field(p_r)))

    def _finite(self, expr: sympy.Expr) -> sympy.Expr:
        """Return at this state an expression in p_l, p_r that has a pole where either is 1."""
        if 1 in (self.p_l, self.p_r):
            raise Absent(
                "xi or omega is infinite at p_l = 1 or p_r = 1, so W, T and lambda do not exist "
                "there. Probabilities and the time state do."
            )
        return _reduced(expr.xreplace({symbols.p_l: self.p_l, symbols.p_r: self.p_r}))

    def _in_lambda(self, expr: sympy.Expr) -> sympy.Expr:
        """Return at this state an expression in ξ, ω and λ."""
        values = {symbols.xi: self.xi, symbols.omega: self.omega, spectral.LAMBDA: self.eigenvalue}
        return _reduced(expr.xreplace(values))


def as_state(state: State | None) -> State:
    """Return an optional `state` argument. The default is the paper's state, in p_l and p_r."""
    if not isinstance(state, State | None):
        raise TypeError(
            f"state must be an Equilibrium, a ChainState, a TimeState or a Quench, "
            f"but is {shown(state)}."
        )
    return state or Equilibrium()


def or_general(state: Equilibrium | None) -> Equilibrium:
    """Return an optional `state` argument, by default the one that is symbolic in p_l, p_r."""
    if not isinstance(state, Equilibrium | None):
        raise TypeError(f"state must be an Equilibrium, but is a {type(state).__name__}.")
    return state or Equilibrium()


def _from_items(*items: tuple[str, sympy.Expr]) -> Equilibrium:
    return Equilibrium(**dict(items))


def _as_parameter(given: Parameter, name: str) -> sympy.Expr:
    value = exact(given, name)
    if not value.is_Atom and is_rational_function(value):
        guarded_field([value])  # which refuses a denominator that is zero
    if name in ("xi", "omega"):
        return in_range(value, name)
    remedy = "For the spectral parameters use xi= and omega=, or in a command --xi and --omega."
    return in_range(value, name, 1, remedy)


@cache
def _on_diagonal() -> sympy.Expr:
    """Return p_l = p_r at ω = ξ. There ξ is a ratio of two linear functions of it."""
    p = symbols.p_l
    equation = sympy.cancel(definitions.xi_of(p, p) - symbols.xi).as_numer_denom()[0]
    slope, constant = sympy.Poly(equation, p).all_coeffs()
    return _reduced(-constant / slope)


def _is_small_number_field(numbers: tuple[sympy.Expr, ...]) -> bool:
    try:
        return all(map(is_algebraic, numbers)) and not field_of(numbers).symbolic
    except LimitError:
        return False


def _reduced(expr: sympy.Expr) -> sympy.Expr:
    """Bring a rational function or an algebraic number to its normal form."""
    if expr.is_Atom or not (is_rational_function(expr) or _is_small_number_field((expr,))):
        return expr
    return cancelled(expr)


def _trace(field: Field, chain: Automaton, bits: tuple[int, ...], sites: int) -> Scalar:
    """Return tr(W[s₁] W′[s₂] ⋯) around a ring, summed over all sites after the given `bits`."""
    total, cell = ZERO, chain.transfer()
    for state in range(3):
        vector: linear.Vector = {state: ONE}
        for site, bit in enumerate(bits):
            vector = linear.apply(vector, chain.steps[site % 2][bit])
        vector = linear.apply(vector, chain.either(1)) if len(bits) % 2 else vector
        total += LinearSequence(field, vector, cell, {state: ONE}).term((sites - len(bits)) // 2)
    return total
