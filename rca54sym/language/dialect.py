"""The names that a formula may use, and what to say about any other."""

from __future__ import annotations

import difflib
import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace

from lark import Token

from rca54sym.errors import FormulaError, UnknownName
from rca54sym.language.notation import COORDINATES, LETTERS, WORDS, is_a_letter, is_notation
from rca54sym.symbols import FIRST_VALUES, VARIABLES

_MAKES_NAMES = re.compile(r"where|:=|sum|lim|∑", re.IGNORECASE)
_HINTS = {
    **{name: f"The matrices are {name}_0 and {name}_1." for name in LETTERS},
    **{name: f"Give a word in its subscript, as in {name}_{{0110}}." for name in WORDS},
    **dict.fromkeys(("eye", "Id", "Identity", "IdentityMatrix"), "Write 1 for the identity."),
}


@dataclass(frozen=True)
class Dialect:
    """The names that a formula may use. With `names` None, any word is a symbol of the user's.

    A name in `names` wins over the fixed notation, such as S or W_0. `symbols` are those of the
    names that are the state's `parameters` or the user's own, and `defined` those that have a
    definition. `quantities` are the names and functions whose value depends on the state. In a
    `manuscript`, forms that TeX would set differently from how we read them are refused. `sorts`
    has "real" or "integer" for each variable that the formula declares.
    """

    names: Collection[str] | None
    functions: Collection[str]
    manuscript: bool = False
    symbols: Collection[str] = ()
    quantities: Collection[str] = ()
    defined: Collection[str] = ()
    parameters: Collection[str] = ()
    sorts: Mapping[str, str] = field(default_factory=dict)

    def is_whole(self, name: str) -> bool:
        """Return whether a name is that of a variable which runs over whole numbers."""
        if name in self.sorts:
            return self.sorts[name] == "integer"
        return name in FIRST_VALUES and name not in self.symbols

    def is_parameter(self, name: str) -> bool:
        """Return whether a name is that of a parameter of the state."""
        return name in self.parameters or (name in COORDINATES and name in self.quantities)

    def with_variables(self, sorts: Mapping[str, str]) -> Dialect:
        """Return the dialect with the variables that a formula declares. They win over ours."""
        if self.names is None or not sorts:
            return self
        own = [name for name in sorts if name not in VARIABLES and name not in self.symbols]
        return replace(
            self,
            names=dict.fromkeys([*self.names, *own]),
            functions=dict.fromkeys(name for name in self.functions if name not in own),
            symbols=(*self.symbols, *own),
            sorts=dict(sorts),
        )

    def declares(self, name: str) -> bool:
        """Return whether this is one of the names or functions."""
        return name in self.functions or name in (self.names or ())

    def is_free(self, name: str) -> bool:
        """Return whether the fixed notation may have this name, as nobody else has taken it."""
        return self.names is not None and not self.declares(name)

    def extended(self, names: Collection[str], functions: Collection[str]) -> Dialect:
        """Return the dialect with the user's names and functions, which win over all others."""
        if self.names is None or not (names or functions):
            return self
        kept_names = [name for name in self.names if name not in functions]
        kept_functions = [name for name in self.functions if name not in names]
        return replace(
            self,
            names=dict.fromkeys([*kept_names, *names]),
            functions=dict.fromkeys([*kept_functions, *functions]),
            defined={*self.defined, *names, *functions},
        )

    def unknown(self, name: str, text: str = "", position: int | None = None) -> UnknownName:
        """Return the error for a name that is not declared, with the names nearest to it."""
        name = name[:40]
        if self.quantities and name in _HINTS:
            hint = _HINTS[name]
        elif nearest := self._nearest(name):
            hint = f"Did you mean {' or '.join(nearest)}?"
        elif self.quantities:
            hint = f"To define it, add 'where {name} = ...'."
        else:
            known = [known for known in self.names or () if known not in ("i", "pi")]
            hint = f"The names are {', '.join(known)}." if known else "Use a number."
        if self.quantities and name not in _HINTS and is_a_letter(name):
            defining = "" if "where" in hint else f" To define it, add 'where {name} = ...'."
            hint += f"{defining} If it is a symbol, add 'for {name} real'."
        return UnknownName(f"unknown name '{name}'. {hint}", text, position, name)

    def _nearest(self, name: str) -> list[str]:
        """Return up to three names that differ in case, by a subscript, or by a slip."""
        known = list(dict.fromkeys([*(self.names or ()), *self.functions]))
        alike = [other for other in known if name.lower() in _stems(other)]
        close = difflib.get_close_matches(name, known, n=2) if len(name) > 1 else []
        return list(dict.fromkeys([*alike, *close]))[:3]

    def error(self, reason: str, text: str, position: int, before: list[Token]) -> FormulaError:
        """Return the error for a fault at `position`, or for an unknown name `before` it.

        The unknown name explains more, unless the formula may have made that name itself.
        """
        if not _MAKES_NAMES.search(text):
            for token in before:
                if token.type == "NAME" and self.is_free(token) and not is_notation(token):
                    return self.unknown(token, text, token.start_pos)
        return FormulaError(reason, text, position)


def _stems(name: str) -> tuple[str, str]:
    return name.lower(), name.partition("_")[0].lower()
