"""Turning what a user passes into exact values, or into an error that says what is wrong."""

import numbers
import operator
import re
from collections.abc import Callable, Collection, Iterable, Mapping
from decimal import Decimal
from itertools import islice
from typing import Any, SupportsIndex

import sympy

from rca54sym import limits, symbols
from rca54sym.errors import FormulaError, NegativeTime, Undefined
from rca54sym.exact.automaton import Word
from rca54sym.exact.indices import is_at_least, is_index
from rca54sym.language.meaning import read_expression
from rca54sym.numeric import numerics
from rca54sym.printing.languages import to_language
from rca54sym.progress import progress

Parameter = Any
"""An int, a Fraction, a float, a string, or a sympy expression in any symbols."""

WordLike = str | Iterable[int]
_OUR_SYMBOLS = {x.name: x for x in (symbols.p_l, symbols.p_r, symbols.xi, symbols.omega)}
_BITS: dict[object, int] = {"0": 0, "1": 1, 0: 0, 1: 1}
_FRACTION = re.compile(r"-?[0-9]{1,50}(/[1-9][0-9]{0,50})?")


def shown(value: object) -> str:
    """Return a value for an error message, cut short if it is long."""
    value = sympy.Integer(value) if type(value) is int else value
    text = to_language(value) if isinstance(value, sympy.Basic) else repr(value)
    return text if len(text) <= 60 else text[:57] + "..."


def exact(
    value: Parameter, name: str, names: Mapping[str, sympy.Expr] | None = _OUR_SYMBOLS
) -> sympy.Expr:
    """Return a value exactly. A decimal means what it says, so 0.1 is 1/10.

    A string may use `names`; with None, any name in it is a symbol.
    """
    if isinstance(value, bool):
        raise TypeError(f"{name} must be a number, but is {value}.")
    if isinstance(value, sympy.Expr) and not value.is_Matrix:
        expr = value.xreplace({x: exact(str(x), name) for x in value.atoms(sympy.Float)})
    elif isinstance(value, numbers.Rational):
        expr = sympy.Rational(int(value.numerator), int(value.denominator))
    elif isinstance(value, str | numbers.Real | Decimal):
        expr = _read(str(value), name, names)
    else:
        raise TypeError(
            f"{name} must be a number, a string or a sympy expression, but is {shown(value)}."
        )
    if expr.has(sympy.nan, sympy.oo, -sympy.oo, sympy.zoo):
        raise ValueError(f"{name} must be finite, but is {shown(expr)}.")
    return expr


def _read(text: str, name: str, names: Mapping[str, sympy.Expr] | None) -> sympy.Expr:
    if _FRACTION.fullmatch(text):
        return sympy.Rational(*map(int, text.split("/")))
    if text.strip().lower().lstrip("+-") in ("nan", "inf", "infinity", "oo"):
        raise ValueError(f"{name} must be a finite number, but is {text}.")
    try:
        return read_expression(text, names)
    except FormulaError as error:
        raise FormulaError(
            f"cannot read {name}: {error.reason}", error.text, error.position
        ) from None


def in_range(
    value: sympy.Expr, name: str, upper: int | None = None, remedy: str = ""
) -> sympy.Expr:
    """Return `value` unless it is known to lie below 0 or above `upper`."""
    if value.free_symbols:
        outside = (
            value.is_negative or value.is_real is False or (upper and (value - upper).is_positive)
        )
    else:
        try:
            outside = numerics.sign(value) < 0 or (upper and numerics.sign(value - upper) > 0)
        except Undefined:
            outside = True
    if outside:
        allowed = f"lie between 0 and {upper}" if upper else "be real and not negative"
        raise ValueError(f"{name} must {allowed}, but is {shown(value)}. {remedy}".rstrip())
    return value


def as_word(word: WordLike) -> Word:
    """Return a word as a tuple of bits."""
    if not isinstance(word, Iterable) or isinstance(word, bytes | set | frozenset | Mapping):
        raise TypeError(
            f'a word is a string such as "0110" or a sequence of bits, but got {shown(word)}.'
        )
    letters = word if isinstance(word, Collection) else list(islice(word, limits.WORD_LETTERS + 1))
    limits.require(
        len(letters), limits.WORD_LETTERS, "The length of the word", "Use a shorter one."
    )
    try:
        return tuple(map(_BITS.__getitem__, letters))
    except KeyError as error:
        place = next(k for k, letter in enumerate(letters) if letter not in _BITS)
        raise ValueError(
            f"a word is made of the bits 0 and 1, but letter {place} is {shown(*error.args)}."
        ) from None
    except TypeError:
        raise TypeError(
            f"a word is a flat sequence of the bits 0 and 1, but got {shown(word)}."
        ) from None


def as_count(value: object, name: str, lowest: int = 0) -> int:
    """Return a whole number that is at least `lowest`."""
    if isinstance(value, bool) or not isinstance(value, SupportsIndex):
        raise TypeError(f"{name} must be a whole number, but is {shown(value)}.")
    if operator.index(value) < lowest:
        raise ValueError(f"{name} must be at least {lowest}, but is {shown(value)}.")
    return operator.index(value)


def as_time(value: Parameter) -> sympy.Expr:
    """Return a time: a whole number, or a polynomial in symbols that count from 0."""
    if isinstance(value, bool) or not isinstance(value, sympy.Expr | numbers.Real):
        raise TypeError(
            f"a time is a whole number or an expression such as 2*m, but got {shown(value)}."
        )
    time = sympy.expand(exact(value, "a time"))
    if not is_index(time):
        raise ValueError(
            f"a time is a whole number, or a sum such as 2*m + 1, but got {shown(time)}."
        )
    if not is_at_least(time):
        doubt = (
            "is negative" if time.is_Integer else "can be negative, since its symbols run from 0"
        )
        raise NegativeTime(
            f"the time {shown(time)} {doubt}. Times start at 0: shift them all by an even number."
        )
    return time


def as_times(times: object, convert: Callable[[Parameter], sympy.Expr]) -> list[sympy.Expr]:
    """Return the times of a correlator, each as `convert` gives it."""
    if not isinstance(times, Iterable) or isinstance(times, str):
        raise TypeError(f"times must be a sequence such as (0, 2, 5), but is {shown(times)}.")
    listed = list(islice(times, limits.WORD_LETTERS + 1))
    limits.require(len(listed), limits.WORD_LETTERS, "The number of times", "Use fewer.")
    return [convert(time) for time in progress(listed, "times")]


def as_matrix(value: object, name: str) -> sympy.ImmutableMatrix:
    """Return a matrix with exact entries, from a sympy or numpy matrix or a list of rows."""
    rows = value.tolist() if hasattr(value, "tolist") else value
    if (
        not isinstance(rows, list | tuple)
        or not rows
        or not all(isinstance(row, list | tuple) for row in rows)
    ):
        raise TypeError(f"{name} must be a matrix or a list of rows, but is {shown(value)}.")
    if len({len(row) for row in rows}) > 1 or not rows[0]:
        raise ValueError(f"the rows of {name} must be equally long and not empty.")
    limits.require(
        max(len(rows), len(rows[0])),
        limits.STATE_DIMENSION,
        f"The size of {name}",
        "Use a smaller state.",
    )
    return sympy.ImmutableMatrix(
        [
            [exact(x, f"{name}[{i}][{j}]", None) for j, x in enumerate(row)]
            for i, row in enumerate(rows)
        ]
    )


def as_square_pairs(**pairs: object) -> list[tuple[sympy.ImmutableMatrix, ...]]:
    """Return pairs of matrices, one for each bit, that are all square and of one size."""
    found = []
    for name, pair in pairs.items():
        pair = pair.tolist() if hasattr(pair, "ndim") and hasattr(pair, "tolist") else pair
        if not isinstance(pair, list | tuple) or len(pair) != 2:
            error = ValueError if isinstance(pair, list | tuple) else TypeError
            raise error(
                f"{name} must be a pair of matrices, one for each bit, but is {shown(pair)}."
            )
        found.append(tuple(as_matrix(matrix, f"{name}[{bit}]") for bit, matrix in enumerate(pair)))
    shapes = [matrix.shape for pair in found for matrix in pair]
    if len({size for shape in shapes for size in shape}) > 1:
        sizes = ", ".join(f"{rows}x{columns}" for rows, columns in shapes)
        raise ValueError(
            f"the matrices must be square and of equal size, but are {sizes}. Pad them with zeros."
        )
    return found
