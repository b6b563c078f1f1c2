"""What a name stands for at one point, and in which state."""

from __future__ import annotations

import re
from abc import ABC, abstractmethod
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar

from rca54sym.checking.audit import observables
from rca54sym.checking.audit.numbers import principal_values
from rca54sym.checking.audit.numbers.enclosed import I, Number, precision
from rca54sym.checking.audit.numbers.matrices import NumberOrMatrix
from rca54sym.checking.audit.numbers.sympy_values import value_of
from rca54sym.checking.audit.places import NoRoute, StateAtPoint, Stretch, paper_place
from rca54sym.checking.audit.quench_place import QuenchAtPoint
from rca54sym.errors import OutOfReach, Undefined
from rca54sym.language.notation import MATRICES
from rca54sym.language.syntax import Node
from rca54sym.model.quantities import Quantity, find
from rca54sym.model.state import State

_PARTNER = {"p_l": "p_r", "p_r": "p_l", "xi": "omega", "omega": "xi"}
_Self = TypeVar("_Self", bound="NamesAtPoint")


@dataclass
class Context:
    """What stays the same from point to point. `where` holds the values of parameters.

    A quantity joins `routed` when it is worked out by our own route, and `borrowed` when it is not.
    """

    state: State
    where: Mapping[str, Node]
    places: dict[Any, StateAtPoint] = field(default_factory=dict)
    routed: set[Quantity] = field(default_factory=set)
    borrowed: set[Quantity] = field(default_factory=set)


@dataclass(frozen=True)
class NamesAtPoint(ABC):
    """The names at `point`. Those that are taken from it are added to `read`.

    `bound` holds the variables of the sums, limits and derivatives that a name stands in, and
    `inside` the parameters in whose value under `where` it stands.
    """

    setting: Context
    point: Mapping[str, Number]
    read: list[str]
    bound: Mapping[str, Any] = field(default_factory=dict)
    inside: frozenset[str] = frozenset()

    @abstractmethod
    def value(self, node: Node) -> NumberOrMatrix:
        """Return the number or the matrix that a node stands for."""

    def require_state(self) -> None:
        """Raise `Undefined` if `where` puts a parameter out of its range."""
        if self._is_the_papers and self.setting.where.keys() & _PARTNER:
            _ = self.place

    def binding(self: _Self, values: Mapping[str, Any]) -> _Self:
        """Bind variables. As p_l moves, p_r stays and ξ, ω follow; as ξ moves, ω stays."""
        kept = dict(self.bound)
        for name in values.keys() & _PARTNER if self._is_the_papers else ():
            kept = {other: value for other, value in kept.items() if other not in _PARTNER}
            kept[_PARTNER[name]] = self.named(_PARTNER[name])
        return replace(self, bound={**kept, **values})

    def named(self, name: str) -> Any:
        """Return the value of a name."""
        if name in self.bound:
            return self.bound[name]
        if name in _PARTNER and self._is_the_papers:
            if name in self._pair:
                return self._coordinate(name)
        elif name in self.setting.where and name not in self.inside:
            return self._defined(name)
        elif name in self.point:
            return self._from_point(name)
        if quantity := find(name):
            return self.computed(quantity, ())
        if name in MATRICES:
            return self.place.matrix(name)
        if re.fullmatch(r"q_[01]+", name):
            return self.place.on_the_saw([Stretch(tuple(map(int, name[2:])))])
        if name in ("i", "pi"):
            return I if name == "i" else principal_values.pi()
        if name == "oo":
            raise Undefined("a value is not finite")
        raise OutOfReach(f"it does not know the name {name}")

    def _defined(self, name: str) -> Any:
        return replace(self, inside=self.inside | {name}).value(self.setting.where[name])

    def _from_point(self, name: str) -> Number:
        self.read.append(name)
        return self.point[name]

    @property
    def _is_the_papers(self) -> bool:
        return self.setting.state.paper is not None

    @property
    def _pair(self) -> tuple[str, str]:
        """The two coordinates of the paper's state from which the others follow."""
        given = self.bound.keys() & _PARTNER or self.setting.where.keys()
        return ("xi", "omega") if given & {"xi", "omega"} else ("p_l", "p_r")

    @property
    def place(self) -> StateAtPoint:
        """The state at this point, with its parameters as `where` and `bound` set them."""
        names = self._pair if self._is_the_papers else map(str, self.setting.state.parameters)
        return self._place_at({name: self.named(name) for name in names})

    def _coordinate(self, name: str) -> Any:
        """Return one of `_pair` as `where`, the state or the point gives it."""
        if name in self.setting.where and name not in self.inside:
            return self._defined(name)
        if name in ("xi", "omega"):
            return self._from_point(name)
        return value_of(getattr(self.setting.state, name), self._symbol_of_state)

    def _symbol_of_state(self, name: str) -> Any:
        return self._from_point(name) if name in _PARTNER else self.named(name)

    def _place_at(self, values: dict[str, Number]) -> StateAtPoint:
        key, places = (precision(), *values.items()), self.setting.places
        if key not in places:
            state = self.setting.state
            kind = QuenchAtPoint if state.is_quench else StateAtPoint
            places[key] = paper_place(values) if self._is_the_papers else kind(state, values)
        return places[key]

    def computed(self, quantity: Quantity, arguments: tuple[Any, ...]) -> NumberOrMatrix:
        """Return an entry of the table, by our own route if there is one."""
        route = observables.ROUTES.get((quantity.name, len(quantity.arguments)))
        if route:
            with suppress(NoRoute):
                value = route(self.place, *arguments)
                self.setting.routed.add(quantity)
                return value
        value = observables.borrowed(self.place, quantity, arguments)
        self.setting.borrowed.add(quantity)
        return value
