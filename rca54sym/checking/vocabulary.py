"""What the names of the formula language mean in a given state."""

from collections.abc import Callable
from functools import cached_property, lru_cache

import sympy
from sympy.core.function import AppliedUndef

from rca54sym import symbols
from rca54sym.exact.indices import is_index
from rca54sym.language.dialect import Dialect
from rca54sym.language.meaning import CONSTANTS, FUNCTION_NAMES, Meaning
from rca54sym.language.syntax import Formula, parse
from rca54sym.model.states.equilibrium import Equilibrium
from rca54sym.model.time_state import TimeState
from rca54sym.symbolic.roots import plain_roots

INDICES = symbols.m, symbols.n, symbols.t
PARAMETERS = symbols.p_l, symbols.p_r

_VALUES: dict[str, Callable[["Vocabulary"], sympy.Expr]] = {
    "p_l": lambda v: v.state.p_l,
    "p_r": lambda v: v.state.p_r,
    "xi": lambda v: v.state.xi,
    "omega": lambda v: v.state.omega,
    "lambda": lambda v: v.state.eigenvalue,
    "rho": lambda v: v.state.density,
    "Lambda_2": lambda v: v.saw.eigenvalues[1],
    "Lambda_3": lambda v: v.saw.eigenvalues[2],
    "t_E": lambda v: v.saw.exchange_time.mean,
    "t_P": lambda v: v.saw.persistence_time.mean,
}
_SEQUENCES: dict[str, Callable[..., sympy.Expr]] = {
    "C": lambda saw, time: saw.autocorrelation(time),
    "C_inf": lambda _, time: Equilibrium(xi=1, omega=1).time_state().autocorrelation(time),
    "corr": lambda saw, *times: saw.correlator(times),
    "p_E": lambda saw, time: saw.exchange_time.pmf(time),
    "p_P": lambda saw, time: saw.persistence_time.pmf(time),
}
NAMES = [*_VALUES, *(index.name for index in INDICES)]


def read(text: str, manuscript: bool = False) -> Formula:
    """Parse a formula of the language."""
    return parse(text, Dialect([*NAMES, *CONSTANTS], [*FUNCTION_NAMES, *_SEQUENCES], manuscript))


def first_time(call: AppliedUndef) -> int:
    """Return the least argument at which a sequence is defined."""
    return int(call.name in ("p_E", "p_P"))


class Vocabulary:
    """Builds expressions in which a sequence such as C(2m) is still a call, and works out such calls."""

    def __init__(self, state: Equilibrium) -> None:
        self.state: Equilibrium = state
        self.term = lru_cache(maxsize=256)(self._term)
        self.at = lru_cache(maxsize=256)(self._at)

    @cached_property
    def saw(self) -> TimeState:
        return self.state.time_state()

    def meaning(
        self, formula: Formula, calls: list[AppliedUndef], *, upper: bool = True
    ) -> Meaning:
        """Return the builder of a formula's expressions. Each call of a sequence is added to `calls`."""

        def caller(name: str) -> Callable[..., sympy.Expr]:
            def call(*arguments: sympy.Expr) -> sympy.Expr:
                found = sympy.Function(name)(*map(_as_time, arguments))
                if any(time.is_Integer and time < first_time(found) for time in found.args):
                    raise ValueError(
                        f"{name} starts at time {first_time(found)}. Use a later time."
                    )
                calls.append(found)
                return found

            return call

        functions = {name: (None if name == "corr" else 1, caller(name)) for name in _SEQUENCES}
        return Meaning(formula, self._lookup, functions, upper=upper)

    def _lookup(self, name: str) -> sympy.Expr | None:
        if name.startswith("q_") and name[2:].isdigit():
            return self.saw.probability(name[2:])
        if name in _VALUES:
            return _VALUES[name](self)
        return next((index for index in INDICES if index.name == name), None)

    def _at(self, point: tuple[tuple[sympy.Symbol, sympy.Expr], ...]) -> "Vocabulary":
        """Return the meaning of the names once these parameters have values."""
        left, right = (p.xreplace(dict(point)) for p in (self.state.p_l, self.state.p_r))
        return Vocabulary(Equilibrium(p_l=left, p_r=right)) if point else self

    def _term(self, call: AppliedUndef) -> sympy.Expr:
        return plain_roots(_SEQUENCES[call.name](self.saw, *call.args))


def _as_time(argument: sympy.Expr) -> sympy.Expr:
    if (
        not argument.free_symbols <= set(INDICES)
        or argument.has(AppliedUndef)
        or not is_index(argument)
    ):
        raise ValueError("a time is a whole number, or a sum such as 2m + 1.")
    return sympy.expand(argument)
