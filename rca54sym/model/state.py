"""What `state=` takes: all that `check`, `eval`, `explain`, `export` and a figure ask of it.

A new kind of state is a subclass of `State`, in one file. Nothing here takes it to be stationary.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from typing import Any, TypeVar

import sympy

from rca54sym.errors import Undefined
from rca54sym.model.immutable import Immutable, Recipe
from rca54sym.printing.display import Displayed

_Self = TypeVar("_Self", bound="State")

Substitution = Callable[[Any], Any]
"""Puts values for parameters into an expression or a matrix."""


class State(Immutable, Displayed):
    """A probability distribution: of configurations in space, or of the bits seen in time.

    A subclass gives `weights`, `_made_with`, `saw` and `description`. The rest has defaults.
    """

    weights_are_chances = True
    """Whether the state exists just where its `weights` are not negative."""

    is_tiled = False
    """Whether it is solved in all of space and time, and so has `correlation` and the like."""

    is_quench = False
    """Whether it changes in time. Then it has no `saw`, but `moment`, `late_state` and the like."""

    @property
    def origin(self) -> Any:
        """What it was worked out from, if it `Inherits` the range of its symbols, or else None."""
        return None

    @property
    def weights(self) -> Sequence[sympy.Expr]:
        """The expressions that define the state, such as the entries of its matrices."""
        raise NotImplementedError

    def _made_with(self: _Self, put: Substitution) -> _Self:
        """Return a state of the same kind, made anew after `put` has changed what defines it."""
        raise NotImplementedError

    @property
    def saw(self) -> Any:
        """The `TimeState` that one place sees."""
        raise NotImplementedError

    @property
    def on_the_saw(self) -> Any:
        """What has the `probability`, `correlator` and `process` of one place, from time 0 on."""
        return self.saw

    def description(self, number: Callable[[sympy.Expr], str]) -> str:
        """Return the state in a few words, for the title of a figure. `number` writes a number."""
        raise NotImplementedError

    @property
    def rule(self) -> int | None:
        """The number of the rule under which it evolves, if that is known."""
        return 54

    @property
    def space(self) -> Any:
        """The `SpaceState` of the whole chain, or None if the state describes one place."""
        return None

    @property
    def paper(self) -> Any:
        """The state as an `Equilibrium`, which has p_l, ξ, W and so on, or None if it is none."""
        return None

    @cached_property
    def parameters(self) -> tuple[sympy.Symbol, ...]:
        """The symbols that the state holds, in alphabetical order."""
        return tuple(sorted({x for weight in self.weights for x in weight.free_symbols}, key=str))

    def at(self: _Self, point: Mapping[sympy.Symbol, sympy.Expr]) -> _Self:
        """Return the state with values for some parameters, made anew from what defines it."""
        values = {x: value for x, value in point.items() if x in self.parameters}

        def put(expr: sympy.Basic) -> sympy.Basic:
            result = expr.xreplace(values)
            if result.has(sympy.nan, sympy.zoo):
                raise Undefined("the state has a pole at these parameters. Choose other values.")
            return result

        return self._made_with(put) if values else self


class Inherits(State):
    """A state in symbols that was worked out from something else, such as a quench's late state.

    Its formulas are for generic values, and do not show where its `origin` exists. So a subclass
    takes its `weights` from there, and has the origin make it anew at a point. In all else it is
    the plain state, and equal to it.
    """

    _plain: State
    _origin: Any

    @classmethod
    def of(cls, plain: State, origin: Any) -> Any:
        """Return the `plain` state as one of this kind."""
        state = cls.__new__(cls)
        vars(state).update(vars(plain), _plain=plain, _origin=origin)
        vars(state).pop("parameters", None)  # the origin may have more
        return state

    @property
    def origin(self) -> Any:
        return self._origin

    def __reduce__(self) -> Recipe:
        return type(self).of, (self._plain, self._origin)

    def __eq__(self, other: object) -> bool:
        return self._plain == other

    __hash__ = State.__hash__


def not_stationary(name: str) -> ValueError:
    """Return the error for what a quench does not have."""
    return ValueError(
        f"{name} needs a stationary state, but a quench changes in time. Ask it of the quench's "
        "`late_state`, or on the command line add --late."
    )


def quenched(state: State, name: str) -> Any:
    """Return a state as the `Quench` that it must be for `name` to mean anything."""
    if not state.is_quench:
        raise ValueError(
            f"{name} belongs to a quench, but this state is stationary. "
            "Give a `Quench`, or on the command line --quench."
        )
    return state


def of_the_paper(state: State, name: str) -> Any:
    """Return a state as the `Equilibrium` that it must be for `name` to mean anything."""
    if state.is_quench:
        raise not_stationary(name)
    if state.paper is None:
        own = ", ".join(map(str, state.parameters))
        raise ValueError(
            f"{name} belongs to the paper's equilibrium state, and has no meaning in this one. "
            + (f"The symbols of this state are {own}." if own else "Leave it out.")
        )
    return state.paper


def in_space(state: State, name: str) -> Any:
    """Return the state of the whole chain, without which `name` means nothing."""
    if state.is_quench:
        raise not_stationary(name)
    if state.space is None:
        raise ValueError(
            f"{name} needs a state of the whole chain, but a time state describes one place. "
            "Give a stationary state of the chain under Rule 54."
        )
    return state.space


def tiled(state: State, name: str) -> Any:
    """Return a state that is solved in space and time, as it must be for `name` to be known."""
    if not in_space(state, name).is_tiled:
        remedy = "Give one of those."
        if name == "C(x, t)":
            remedy = "For two points in any state of the chain, use `space_time_correlator`."
        raise ValueError(
            f"{name} is known in the paper's state and in the soliton gas, but not in this state. "
            + remedy
        )
    return state.space
