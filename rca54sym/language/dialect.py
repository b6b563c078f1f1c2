"""The names that a formula may use, and what to say about any other."""

import difflib
import re
from collections.abc import Collection
from dataclasses import dataclass

from lark import Token

from rca54sym.errors import FormulaError

_GENERIC = re.compile(r"x|True|infty|oo|q_[0-9]+|Lambda_2,3|Lambda_3,2")


@dataclass(frozen=True)
class Dialect:
    """The names that a formula may use. With `names` None, any word is a symbol of the user's.

    In a `manuscript`, forms that TeX would set differently from how we read them are refused.
    """

    names: Collection[str] | None
    functions: Collection[str]
    manuscript: bool = False

    def unknown(self, name: str) -> str:
        """Return the message for a name that is not declared."""
        names = [known for known in self.names or () if known not in ("i", "pi")]
        close = (
            difflib.get_close_matches(name[:40], [*names, *self.functions], n=1)
            if len(name) > 1
            else []
        )
        hint = f"Did you mean {close[0]}?" if close else "The names are " + ", ".join(names) + "."
        return f"unknown name '{name[:40]}'. {hint if close or names else 'Use a number.'}"

    def error(self, reason: str, text: str, position: int, before: list[Token]) -> FormulaError:
        """Return the error for a fault at `position`, unless an unknown name stands before it: that explains more."""
        for token in before if self.names is not None and "where" not in text else ():
            if (
                token.type == "NAME"
                and token not in (self.names or ())
                and not _GENERIC.fullmatch(token)
            ):
                return FormulaError(self.unknown(token), text, token.start_pos)
        return FormulaError(reason, text, position)
