"""Reading a formula with the names that `check` and `eval` know, those of `QUANTITIES`."""

from collections.abc import Collection, Mapping

import sympy
from sympy.core.function import AppliedUndef

from rca54sym import limits
from rca54sym.errors import FormulaError, UnknownName
from rca54sym.exact.kinds import TermOfRecurrence
from rca54sym.language import notation
from rca54sym.language.dialect import Dialect
from rca54sym.language.meaning import CONSTANTS, FUNCTION_NAMES
from rca54sym.language.own_names import names_in, refuse_applied_names
from rca54sym.language.parser import parse
from rca54sym.language.syntax import Formula, Node
from rca54sym.model.quantities import QUANTITIES, keeps_its_name
from rca54sym.printing.languages import to_language
from rca54sym.symbolic.sums import with_stated_ranges
from rca54sym.symbols import FIRST_VALUES, VARIABLES

_RELATIONS = {"==": "="}
_ASSUMPTIONS = {  # those that imply others come first
    "even": "{} even",
    "odd": "{} odd",
    "integer": "{} integer",
    "zero": "{} = 0",
    "positive": "{} > 0",
    "negative": "{} < 0",
    "nonnegative": "{} >= 0",
    "nonpositive": "{} <= 0",
    "nonzero": "{} != 0",
    "real": "{} real",
}


def read(
    formula: str | sympy.Basic,
    manuscript: bool = False,
    *,
    symbols: Collection[str] = (),
    defined: Mapping[str, Node] | None = None,
    own: Collection[str] = (),
) -> Formula:
    """Parse a formula of the language, given as text or as a sympy expression or relation.

    `symbols` are the names of a state's own parameters, and `defined` holds the definitions that
    came before. `own` are further real symbols. All three win over our names. A letter that a
    condition bounds, as in 'for a > 0', is a real symbol too, unless this is a `manuscript`.

    >>> print(read("⟨l| T = λ ⟨l|"))
    <l|*T = lambda*<l|
    """
    own = list(own)
    if isinstance(formula, sympy.Basic | sympy.MatrixBase):
        free = sorted(formula.free_symbols, key=sympy.default_sort_key)
        own += [x.name for x in free if not _is_value(x.name) and x.name not in (*symbols, *own)]
        stated = [text for x in free if x.name not in symbols for text in _assumed(x, formula)]
        stated += [text for x in free if x.name in symbols for text in _signs_of(x)]
        is_relation = isinstance(formula, sympy.core.relational.Relational)
        formula = _as_text(formula) + (
            f" for {', '.join(stated)}" if stated and is_relation else ""
        )
    parsed = parse(formula, _dialect(manuscript, symbols, own), defined)
    chains = [node for tree in parsed.conditions for node in tree.walk() if node.kind == "chain"]
    bounded = {x.name for node in chains if "==" not in node.marks for x in node.parts}
    if not manuscript and bounded and (more := sorted(bounded & _unknown_letters(parsed))):
        return parse(formula, _dialect(manuscript, symbols, [*own, *more]), defined)
    return parsed


def with_letters_as_symbols(
    text: str, symbols: Collection[str], defined: Mapping[str, Node] | None = None
) -> Formula | None:
    """Return a formula with each unknown letter as a real symbol, or None if that is no reading.

    It is none if a letter looks like a function, as in F(2m).
    """
    own: set[str] = set()
    while len(own) <= limits.DEFINITIONS:
        try:
            formula = read(text, symbols=symbols, defined=defined, own=sorted(own))
            letters = _unknown_letters(formula)
            if not letters:
                refuse_applied_names(formula)
                return formula if own else None
        except UnknownName as error:
            letters = set(filter(notation.is_a_letter, [error.name]))
        except FormulaError:
            return None
        if letters <= own:
            return None
        own |= letters
    return None


def _unknown_letters(formula: Formula) -> set[str]:
    names = (name for name in names_in(formula) if notation.is_a_letter(name))
    return {name for name in names if formula.dialect.is_free(name) and not is_ours(name)}


def _assumed(x: sympy.Symbol, relation: sympy.Basic) -> list[str]:
    """Return the assumptions on a symbol as conditions."""
    if x.assumptions0 == {"commutative": True}:
        return []
    known = sympy.Dummy(**{fact: True for fact in _ASSUMPTIONS if x.assumptions0.get(fact)})
    if not x.is_real or known.assumptions0 != x.assumptions0:
        raise FormulaError(
            f"the assumptions on {x.name} cannot be checked. A symbol may be real or an integer, "
            "even or odd, and may have a sign."
        )
    if _is_value(x.name) and x.name not in VARIABLES:
        return _signs_of(x)
    is_whole = x.is_integer or (x.name in FIRST_VALUES and _counts(x, relation))
    facts = [
        "integer" if is_whole else "real",
        *(f for f in ("even", "odd") if x.assumptions0.get(f)),
    ]
    return [*(_ASSUMPTIONS[fact].format(to_language(x)) for fact in facts), *_signs_of(x)]


def _signs_of(x: sympy.Symbol) -> list[str]:
    """Return the strongest thing that is assumed of a symbol's sign, if there is any."""
    signs = "zero", "positive", "negative", "nonnegative", "nonpositive", "nonzero"
    assumed = [fact for fact in signs if x.assumptions0.get(fact)]
    return [_ASSUMPTIONS[fact].format(to_language(x)) for fact in assumed[:1]]


def _counts(x: sympy.Symbol, relation: sympy.Basic) -> bool:
    """Whether a symbol stands where only a whole number can: in a time, or a bound of a sum."""
    places = [limit for total in relation.atoms(sympy.Sum) for limit in total.limits]
    places += [term.args[0] for term in relation.atoms(TermOfRecurrence)]
    return any(place.has(x) for place in (*places, *relation.atoms(AppliedUndef)))


def dialect_of(symbols: Collection[str] = ()) -> Dialect:
    """Return the names that a formula may use in a state with these symbols."""
    return _dialect(parameters=symbols)


def is_ours(name: str) -> bool:
    """Return whether a name or a function, as `names_in` gives it, has a meaning of ours."""
    fixed = (
        *notation.LETTERS,
        *notation.WORDS,
        *notation.MATRIX_FUNCTIONS,
        *notation.BIT_FUNCTIONS,
    )
    return _dialect().declares(name) or notation.is_notation(name) or name in fixed


def _dialect(
    manuscript: bool = False, parameters: Collection[str] = (), own: Collection[str] = ()
) -> Dialect:
    symbols = (*parameters, *own)
    values = [quantity.name for quantity in QUANTITIES if quantity.takes(0)]
    functions = [quantity.name for quantity in QUANTITIES if quantity.arguments]
    # A symbol p_l of a state is our p_l, or stands in its place.
    return Dialect(
        dict.fromkeys([*values, *VARIABLES, *CONSTANTS, *symbols]),
        dict.fromkeys(name for name in (*FUNCTION_NAMES, *functions) if name not in symbols),
        manuscript,
        symbols=symbols,
        parameters=tuple(parameters),
        quantities=(*values, *functions),
    )


def _is_value(name: str) -> bool:
    """Return whether a sympy symbol of this name stands for something of ours."""
    return keeps_its_name(name) or name in VARIABLES or notation.is_bit(name)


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
    return to_language(with_stated_ranges(expr))
