"""Reading a formula with the names that `check` and `eval` know, those of `QUANTITIES`."""

from collections.abc import Collection, Mapping

import sympy

from rca54sym.language import notation
from rca54sym.language.dialect import Dialect
from rca54sym.language.meaning import CONSTANTS, FUNCTION_NAMES
from rca54sym.language.parser import parse
from rca54sym.language.syntax import Formula, Node
from rca54sym.model.quantities import QUANTITIES
from rca54sym.printing.languages import to_language

VARIABLES = ("m", "n", "t", "x", "k", "nu", "s", "z")

_RELATIONS = {"==": "="}


def read(
    formula: str | sympy.Basic,
    manuscript: bool = False,
    *,
    symbols: Collection[str] = (),
    defined: Mapping[str, Node] | None = None,
) -> Formula:
    """Parse a formula of the language, given as text or as a sympy expression or relation.

    `symbols` are the names of a state's own parameters, and `defined` holds the definitions that
    came before. Both win over our names.

    >>> print(read("⟨l| T = λ ⟨l|"))
    <l|*T = lambda*<l|
    """
    if isinstance(formula, sympy.Basic | sympy.MatrixBase):
        names = sorted(symbol.name for symbol in formula.free_symbols)
        symbols = [*symbols, *(name for name in names if not _is_value(name))]
        formula = _as_text(formula)
    return parse(formula, _dialect(manuscript, symbols), defined)


def is_ours(name: str) -> bool:
    """Return whether a name or a function, as `names_in` gives it, has a meaning of ours."""
    fixed = (
        *notation.LETTERS,
        *notation.WORDS,
        *notation.MATRIX_FUNCTIONS,
        *notation.BIT_FUNCTIONS,
    )
    return _dialect().declares(name) or notation.is_notation(name) or name in fixed


def _dialect(manuscript: bool = False, symbols: Collection[str] = ()) -> Dialect:
    values = [quantity.name for quantity in QUANTITIES if quantity.takes(0)]
    functions = [quantity.name for quantity in QUANTITIES if quantity.arguments]
    # A symbol p_l of a state is our p_l, or stands in its place.
    return Dialect(
        dict.fromkeys([*values, *VARIABLES, *CONSTANTS, *symbols]),
        dict.fromkeys(name for name in (*FUNCTION_NAMES, *functions) if name not in symbols),
        manuscript,
        symbols=tuple(symbols),
        quantities=(*values, *functions),
    )


def _is_value(name: str) -> bool:
    """Return whether a sympy symbol of this name stands for something of ours."""
    is_quantity = any(quantity.name == name and quantity.takes(0) for quantity in QUANTITIES)
    return is_quantity or name in VARIABLES or notation.is_bit(name)


def _as_text(expr: sympy.Basic) -> str:
    if isinstance(expr, sympy.core.relational.Relational):
        relation = _RELATIONS.get(expr.rel_op, expr.rel_op)
        return f"{_as_text(expr.lhs)} {relation} {_as_text(expr.rhs)}"
    if isinstance(expr, sympy.logic.boolalg.BooleanAtom):
        raise ValueError(
            f"sympy has already turned this relation into {expr}. "
            "Make it with evaluate=False, as in Eq(a, b, evaluate=False), or give it as text."
        )
    for function in {call.func for call in expr.atoms(sympy.Function)}:
        # The text would keep only the name, and that may be one of ours.
        if (function.__module__ or "sympy").partition(".")[0] not in ("sympy", "rca54sym"):
            raise ValueError(
                f"{function} is a function class of your own, and its meaning is not known here. "
                "Write out its value, or give the formula as text and define it with 'where'."
            )
    return to_language(expr)
