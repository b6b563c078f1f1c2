"""Reading a formula with the names that `check` and `eval` know."""

from collections.abc import Collection

from rca54sym.checking.vocabulary import NAMES
from rca54sym.language.dialect import Dialect
from rca54sym.language.meaning import CONSTANTS, FUNCTION_NAMES
from rca54sym.language.parser import parse
from rca54sym.language.syntax import Formula

_SEQUENCES = ("C", "C_inf", "corr", "p_E", "p_P")


def read(text: str, manuscript: bool = False, *, symbols: Collection[str] = ()) -> Formula:
    """Parse a formula of the language. `symbols` are the names of a state's own parameters."""
    names = [*NAMES, *CONSTANTS, *symbols]
    return parse(text, Dialect(names, [*FUNCTION_NAMES, *_SEQUENCES], manuscript))
