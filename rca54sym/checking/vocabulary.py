"""What the names of the formula language mean in a given state.

They all come from the table `model/quantities.py`. A quantity that depends on a time, such as
C(2m), stays a *call* in the expressions that are built here, since the form that it takes depends
on the case at hand. `Vocabulary.term` works out such a call.
"""

from __future__ import annotations

from collections.abc import Mapping
from functools import cached_property, lru_cache
from typing import Any

import sympy
from sympy.core.function import AppliedUndef

from rca54sym.checking import state_range
from rca54sym.errors import LimitError, Undefined
from rca54sym.exact.indices import is_index
from rca54sym.language.arithmetic import Kind
from rca54sym.language.meaning import Meaning
from rca54sym.language.notation import COORDINATES
from rca54sym.language.sizes import Sized, sized
from rca54sym.language.syntax import Formula, Node
from rca54sym.model import quantities
from rca54sym.model.inputs import as_word
from rca54sym.model.quantities import Argument, Quantity
from rca54sym.model.state import State
from rca54sym.model.states.equilibrium import Equilibrium, as_state
from rca54sym.symbolic import exact_choices
from rca54sym.symbolic.roots import plain_roots
from rca54sym.symbolic.signs import Ranges
from rca54sym.symbolic.sums import OPERATIONS, NotRecurrent, Worked, work_out
from rca54sym.symbols import INDICES, REALS, omega, xi

WHOLE = Argument.TIME, Argument.TIMES, Argument.SITE
_SPECTRAL = {"xi": "omega", "omega": "xi"}


Values = tuple[tuple[sympy.Symbol, sympy.Expr], ...]


def vocabulary_of(state: State | None, fixed: Values = ()) -> Vocabulary:
    """Return the meaning of the names. A state that is symbolic in ξ, ω is the general one."""
    state = as_state(state)
    general = state == Equilibrium(xi=xi, omega=omega)
    return _kept(Equilibrium() if general else state, fixed)


def _kept(state: State, fixed: Values) -> Vocabulary:
    """What one formula has worked out serves the next, as long as the names keep their meaning."""
    if not quantities.is_as_released():
        return Vocabulary(state, fixed)
    return _shared(state, fixed, state.origin)


@lru_cache(maxsize=8)
def _shared(state: State, fixed: Values, _origin: object) -> Vocabulary:
    return Vocabulary(state, fixed)


class Vocabulary:
    """The names of one state, and the closed forms that have been asked of it.

    `fixed` has the values that a `where` gave to symbols, which the state no longer holds.
    """

    def __init__(self, state: State | None, fixed: Values = ()) -> None:
        self.state, self.fixed = as_state(state), fixed
        self.term = lru_cache(maxsize=256)(self._term)
        self._outcome = lru_cache(maxsize=64)(self._worked)
        self._allows = lru_cache(maxsize=512)(self._is_allowed)
        self._at = lru_cache(maxsize=256)(self._made_at)

    def __reduce__(self) -> tuple[Any, ...]:
        return _kept, (self.state, self.fixed)

    @cached_property
    def symbols(self) -> list[str]:
        """The names of the state's own symbols. They win over ours."""
        return [x.name for x in self.state.parameters]

    @cached_property
    def indices(self) -> list[sympy.Symbol]:
        """Our symbols for whole numbers, as far as the state does not use their names."""
        return [index for index in INDICES if index.name not in self.symbols]

    @cached_property
    def ranges(self) -> Ranges:
        """The values that the state's symbols may take."""
        return state_range.ranges_of(self.state)

    @cached_property
    def intervals(self) -> dict[sympy.Symbol, tuple[sympy.Expr, sympy.Expr]]:
        """The ends of the range of each of the state's symbols."""
        return state_range.intervals_of(self.state)

    @cached_property
    def further_weights(self) -> list[sympy.Expr]:
        """What else must be positive for the state to exist."""
        return state_range.further_weights(self.state)

    def meaning(
        self, formula: Formula, calls: list[AppliedUndef] | None = None, *, upper: bool = True
    ) -> StateMeaning:
        """Return the builder of a formula's expressions. It adds each call to `calls`."""
        return StateMeaning(formula, self, [] if calls is None else calls, upper=upper)

    def lookup(self, name: str) -> sympy.Expr | None:
        """Return the value of a name, or None if it is not one of ours."""
        if not (name in COORDINATES and self.state.paper):
            for symbol, value in self.fixed:
                if symbol.name == name:
                    return value
            for symbol in (*self.state.parameters, *INDICES, *REALS):
                if symbol.name == name:
                    return symbol
        if name.startswith("q_") and name[2:].isdigit():
            return plain_roots(self.state.on_the_saw.probability(name[2:]))
        quantity = quantities.find(name)
        return plain_roots(quantity.compute(self.state)) if quantity else None

    def at(self, point: Mapping[sympy.Symbol, sympy.Expr]) -> Vocabulary:
        """Return the meaning of the names once some of the state's symbols have values."""
        values = tuple((x, point[x]) for x in self.state.parameters if x in point)
        return self._at(values) if values else self

    def allows(self, point: Mapping[sympy.Symbol, sympy.Expr]) -> bool:
        """Whether the state is one of probabilities at a point."""
        return self._allows(tuple((x, point[x]) for x in self.state.parameters if x in point))

    def _is_allowed(self, values: Values) -> bool:
        return state_range.is_allowed(self.state, dict(values))

    def on(self, edge: Values) -> Vocabulary:
        """Return the names on an edge of the state's range, where the state is made anew."""
        if not edge:
            return self
        try:
            state = self.state.at(dict(edge))
        except LimitError:
            raise
        except ValueError as error:
            raise Undefined(str(error)) from None
        fixed = [(x, exact_choices.substituted(value, dict(edge))) for x, value in self.fixed]
        return vocabulary_of(state, (*fixed, *edge))

    def _made_at(self, values: Values) -> Vocabulary:
        return Vocabulary(self.state.at(dict(values)))

    def _term(self, call: AppliedUndef) -> sympy.Expr:
        """Return the value of a call, or its closed form."""
        quantity = quantity_of(call)
        # The index of a sum arrives as a `Dummy` that runs from 0. A site does not assume that.
        sites = [x for x, kind in zip(call.args, kinds_of(call)) if kind is Argument.SITE]
        indices = sympy.Tuple(*sites).atoms(sympy.Dummy)
        natural = {k: sympy.Dummy(k.name, nonnegative=True) for k in indices}
        words, others = iter(call.name.split(":")[1:]), iter(call.xreplace(natural).args)
        kinds = _kinds(quantity, len(call.args) + call.name.count(":"))
        arguments = [next(words if kind is Argument.WORD else others) for kind in kinds]
        value = plain_roots(quantity.compute(self.state, *arguments))
        return value.xreplace({own: k for k, own in natural.items()})

    def with_terms(self, expr: sympy.Basic) -> sympy.Basic:
        """Return an expression with the value or the closed form of each call put in."""
        return exact_choices.substituted(expr, {x: self.term(x) for x in expr.atoms(AppliedUndef)})

    def worked(self, operation: sympy.Expr) -> Worked:
        """Return the value of a sum, a limit or a derivative, and where it converges."""
        found = self._outcome(operation)
        if isinstance(found, ValueError):
            raise found
        return found

    def _worked(self, operation: sympy.Expr) -> Worked | ValueError:
        """A refusal is kept too, since it would be met again at every point that is tried."""
        try:
            return work_out(operation, self.ranges, self.term)
        except (NotRecurrent, Undefined) as error:
            return error


def quantity_of(call: AppliedUndef) -> Quantity:
    """Return the table's entry for a call. Its words follow its name, as in "wait:0110"."""
    name, *words = call.name.split(":")
    quantity = quantities.find(name, len(words) + len(call.args))
    assert quantity
    return quantity


def kinds_of(call: AppliedUndef) -> list[Argument]:
    """Return what each of a call's `args` stands for."""
    kinds = _kinds(quantity_of(call), len(call.args))
    return [kind for kind in kinds if kind is not Argument.WORD]


def _kinds(quantity: Quantity, count: int) -> tuple[Argument, ...]:
    return quantity.arguments * (count if quantity.arguments == (Argument.TIMES,) else 1)


class StateMeaning(Meaning):
    """Builds expressions with the names of a state."""

    def __init__(
        self, formula: Formula, vocabulary: Vocabulary, calls: list[AppliedUndef], *, upper: bool
    ) -> None:
        super().__init__(formula, self._lookup, upper=upper)
        self.vocabulary, self.calls = vocabulary, calls

    def _lookup(self, name: str) -> sympy.Expr | None:
        """A further symbol of a sympy relation is any real number."""
        dialect, quantity = self.formula.dialect, quantities.find(name)
        is_own = name in dialect.symbols and name not in dialect.parameters
        if name in dialect.sorts or (is_own and quantity and quantity.gives_way):
            return sympy.Symbol(name)
        found = self.vocabulary.lookup(name)
        if found is None and name in dialect.symbols:
            return sympy.Symbol(name)
        return found

    def build_call(self, node: Node) -> Sized:
        name, parts = str(node.marks[0]), self.arguments(node)
        quantity = quantities.find(name, len(parts))
        if quantity is None:
            for other in quantities.QUANTITIES:
                if other.name == name:
                    self.arguments(node, len(other.arguments))
            return super().build_call(node)
        kinds = _kinds(quantity, len(parts))
        if name == "moment" and self.vocabulary.state.is_quench:  # it has no negative times
            kinds = (Argument.SITE, Argument.TIME) * (len(parts) // 2)
        with self.blaming(node):
            arguments = [self._argument(quantity, *pair) for pair in zip(kinds, parts)]
            if not set(kinds) & set(WHOLE):
                return sized(plain_roots(quantity.compute(self.vocabulary.state, *arguments)))
        words = [word for word in arguments if isinstance(word, str)]
        others = [other for other in arguments if not isinstance(other, str)]
        self.calls.append(sympy.Function(":".join([name, *words]))(*others))
        return sized(self.calls[-1])

    def _argument(self, quantity: Quantity, kind: Argument, node: Node) -> sympy.Expr | str:
        if kind is Argument.WORD:
            if node.bare.kind != "number":
                raise ValueError(f"{quantity.name} needs {kind.value}.")
            return "".join(map(str, as_word(str(node.bare.marks[0]))))
        value = self.value(node)
        if kind is Argument.ORDER and not (value.is_Integer and value > 0):
            raise ValueError(f"{quantity.name} needs {kind.value}.")
        if kind is Argument.PARITY and value not in (0, 1):
            raise ValueError(f"{quantity.name} needs {kind.value}.")
        if kind not in WHOLE:
            return value
        if not self.is_whole(value):
            what = "a site" if kind is Argument.SITE else "a time"
            taken = value.free_symbols & {*self.vocabulary.state.parameters} & {*INDICES}
            clash = "".join(f" Here {x} is a parameter of the state." for x in taken)
            raise ValueError(f"{what} is a whole number, or a sum such as 2m + 1.{clash}")
        value = sympy.expand(value)
        is_summed = value.has(*self.bound.values())  # then p_E(0) counts as 0
        first = sympy.Integer(0 if is_summed else quantity.first_time)
        if kind is not Argument.SITE:
            if value.is_Integer and value < first:
                raise ValueError(f"{quantity.name} starts at time {first}. Use a later time.")
            self.need(Kind.TRUE, exact_choices.related(value, ">=", first))
        return value

    def is_whole(self, value: sympy.Expr) -> bool:
        known = all(x.is_Dummy or self._is_index(x) for x in value.free_symbols)
        return known and not value.has(sympy.Function) and is_index(value)

    def _is_index(self, x: sympy.Expr | None) -> bool:
        return isinstance(x, sympy.Symbol) and self.formula.dialect.is_whole(x.name)

    def _over_a_range(self, node: Node) -> tuple[sympy.Expr, tuple[sympy.Expr, ...]]:
        name = node.parts[1]
        if name.name in (*COORDINATES, *self.vocabulary.symbols):
            self.fail(name, f"{name} is a parameter of the state. Sum over another letter.")
        return super()._over_a_range(node)

    def build_limit(self, node: Node) -> Sized:
        built, (unit, positive) = super().build_limit(node), self.vocabulary.ranges
        _, x, target, _ = built.expr.args
        end = 1 if x in unit else sympy.oo
        is_outside = target.is_number and not (target.is_extended_real and 0 <= target <= end)
        if is_outside and x in (*unit, *positive):
            self.fail(node.parts[2], f"{x} lies between 0 and {end}. Choose a target there.")
        return built

    def varied(self, node: Node) -> sympy.Symbol:
        symbol = super().varied(node)
        state, tied = self.vocabulary.state, dict(self.vocabulary.fixed)
        if state.paper and node.name != symbol.name:
            tied |= {sympy.Symbol(node.name): symbol} if state.paper.p_l == state.paper.p_r else {}
        if symbol in self.vocabulary.state.parameters:
            for other in (other for other, value in tied.items() if value.free_symbols):
                self.fail(
                    node,
                    f"{other} is tied to another parameter, so varying {node} has two readings. "
                    "To vary it alone and restrict afterwards, put 'for' in place of 'where'.",
                )
        return symbol

    def limit_variable(self, node: Node) -> sympy.Symbol:
        """An index or a new name gets a symbol of its own, which no case of a proof touches."""
        name = str(node.marks[0])
        if name in self.bound or (found := self.lookup(name)) is None or self._is_index(found):
            return sympy.Dummy(name)
        return self.varied(node)

    def derivative(self, body: sympy.Expr, name: Node, order: int) -> sympy.Expr:
        """In the parameters a, b, the derivative by ξ at fixed ω is ∂(body, ω)/∂(ξ, ω)."""
        parameters, other = self.vocabulary.state.parameters, _SPECTRAL.get(name.marks[0])
        varied = self.value(name)
        if self._is_index(varied):
            return self._by_index(body, name, order)
        if varied.is_Symbol or other is None or len(parameters) != 2:
            return super().derivative(body, name, order)
        (a, b), fixed = parameters, self.lookup(other)
        assert fixed is not None
        jacobian = sympy.factor(varied.diff(a) * fixed.diff(b) - varied.diff(b) * fixed.diff(a))
        if jacobian == 0:
            self.fail(name, f"{name} cannot vary in this state while {other} stays fixed.")
        self.need(Kind.NONZERO, jacobian)
        for _ in range(order):
            by_a, by_b = (sympy.Derivative(body, x, evaluate=False) for x in (a, b))
            body = (by_a * fixed.diff(b) - by_b * fixed.diff(a)) / jacobian
        return body

    def _by_index(self, body: sympy.Expr, name: Node, order: int) -> sympy.Expr:
        """Differentiate a function that is known between the whole numbers too, such as x²."""
        index, between = self.value(name), sympy.Dummy()
        of_index = (part for part in body.atoms(sympy.Function, *OPERATIONS) if part.has(index))
        if not all(isinstance(part, exact_choices.SMOOTH) for part in of_index):
            reason = f"{name} is a whole number here, so this has no derivative by {name}."
            self.fail(name, f"{reason} Take a difference, or declare it: 'for {name} real'.")
        slope = sympy.Derivative(body.xreplace({index: between}), (between, order), evaluate=False)
        return self.vocabulary.worked(slope).value.xreplace({between: index})
