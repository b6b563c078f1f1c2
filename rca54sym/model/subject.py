"""One face for the three kinds of state that a user may ask about."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import sympy

from rca54sym.errors import Undefined
from rca54sym.model.inputs import shown
from rca54sym.model.states.chain_state import ChainState
from rca54sym.model.states.equilibrium import Equilibrium
from rca54sym.model.states.soliton_gas import SolitonGas
from rca54sym.model.time_state import TimeState

AnyState = Equilibrium | ChainState | TimeState
"""What `state=` takes. A `ChainState` evolves under Rule 54."""


@dataclass(frozen=True)
class Subject:
    """The state that the names of a formula refer to.

    >>> Subject.of(None).parameters
    (p_l, p_r)
    """

    state: AnyState

    @classmethod
    def of(cls, state: AnyState | None) -> Subject:
        """Wrap an optional `state` argument. The default is the paper's state, in p_l and p_r."""
        if state is None:
            return cls(Equilibrium())
        if not isinstance(state, AnyState):
            raise TypeError(
                f"state must be an Equilibrium, a ChainState or a TimeState, but is {shown(state)}."
            )
        return cls(state)

    @cached_property
    def saw(self) -> TimeState:
        """What one place sees in time."""
        return self.state if isinstance(self.state, TimeState) else self.state.time_state()

    @cached_property
    def parameters(self) -> tuple[sympy.Symbol, ...]:
        """The symbols that the state holds, in alphabetical order."""
        if isinstance(self.state, Equilibrium):
            parts = [self.state.p_l, self.state.p_r]
        elif isinstance(self.state, SolitonGas):
            parts = [*self.state.hazards[0], *self.state.hazards[1]]
        elif isinstance(self.state, ChainState):
            parts = [*self.state.odd, *self.state.even]
        else:
            parts = [*self.state.A, *self.state.A_prime, self.state.left, self.state.right]
        return tuple(sorted({x for part in parts for x in part.free_symbols}, key=str))

    def equilibrium(self, name: str) -> Equilibrium:
        """Return the state, which must be the paper's for `name` to mean anything."""
        if not isinstance(self.state, Equilibrium):
            own = ", ".join(map(str, self.parameters))
            raise ValueError(
                f"{name} belongs to the paper's equilibrium state, and has no meaning in this one. "
                + (f"The symbols of this state are {own}." if own else "Leave it out.")
            )
        return self.state

    def in_space(self, name: str) -> Equilibrium | ChainState:
        """Return the state, which must describe the whole chain for `name` to mean anything."""
        if isinstance(self.state, TimeState):
            raise ValueError(
                f"{name} needs a state of the whole chain, but a time state describes one place. "
                "Give the state that it was derived from."
            )
        return self.state

    def at(self, point: Mapping[sympy.Symbol, sympy.Expr]) -> Subject:
        """Return the state with values for some parameters, made anew from its matrices."""
        values = {x: value for x, value in point.items() if x in self.parameters}
        if not values:
            return self

        def put(expr: sympy.Basic) -> sympy.Basic:
            result = expr.xreplace(values)
            if result.has(sympy.nan, sympy.zoo):
                raise Undefined("the state has a pole at these parameters. Choose other values.")
            return result

        state = self.state
        if isinstance(state, Equilibrium):
            return Subject(Equilibrium(p_l=put(state.p_l), p_r=put(state.p_r)))
        if isinstance(state, SolitonGas):
            left, right = state.hazards
            return Subject(SolitonGas(map(put, left), map(put, right)))
        if isinstance(state, ChainState):
            return Subject(ChainState(list(map(put, state.odd)), list(map(put, state.even))))
        even, odd = list(map(put, state.A)), list(map(put, state.A_prime))
        return Subject(TimeState(even, odd, put(state.left), put(state.right)))
