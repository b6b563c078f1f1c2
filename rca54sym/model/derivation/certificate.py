"""The certificate of a derived time state, and its JSON file."""

from __future__ import annotations

import json
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

import sympy
from sympy import ImmutableMatrix

from rca54sym import limits
from rca54sym.errors import Undefined
from rca54sym.exact.automaton import Automaton
from rca54sym.exact.field import Field
from rca54sym.exact.linear import Matrix, Vector
from rca54sym.exact.polynomial import ZERO
from rca54sym.files import PathLike, parse_json, read_text, write_whole
from rca54sym.model.derivation import proof
from rca54sym.model.derivation.proof import Product
from rca54sym.model.inputs import exact
from rca54sym.model.nonzero_fields import StandInValues, guarded_field
from rca54sym.model.time_state import TimeState
from rca54sym.numeric import numerics
from rca54sym.printing.languages import to_language

FORMAT_VERSION = 1
_PARTS = ("state", "left_influence", "right_influence", "time_state")

JsonValue = Any
"""An entry of a `Product` on its way between JSON, sympy and a field."""


@dataclass(frozen=True, repr=False)
class Certificate:
    """A rule, a state, its two influences and its time state: all that the proof needs, exactly."""

    rule: int
    _parts: tuple[Product, ...]  # in the order of `_PARTS`, with sympy expressions as entries

    def __repr__(self) -> str:
        dimension = max(self.dimensions)
        return f"<Certificate of a time state of dimension {dimension} under rule {self.rule}>"

    @property
    def saw(self) -> Product:
        """The time state, as the file holds it."""
        return self._parts[-1]

    @property
    def dimensions(self) -> tuple[int, int]:
        """The dimension of the time state before a letter at an even time, and at an odd time."""
        even, odd = self.saw.finals
        return len(even), len(odd)

    def flaw(self) -> str | None:
        """Check the certificate, trusting nothing in it. Return None if it is valid, or else why.

        If that hangs on a quantity which cannot be told from zero, raise a `LimitError`.
        """
        try:
            convert = cache(guarded_field(_entries(self._parts)))
        except Undefined:
            return "an entry divides by zero"
        numbers = {x for x in _entries(self._parts[:1]) if not x.free_symbols}
        try:
            if any(numerics.sign(weight) < 0 for weight in numbers):
                return "the state has a negative weight"
        except Undefined:
            return "the state has a weight that is not a real number"
        return proof.flaw(self.rule, *(_converted(convert, part) for part in self._parts))

    def require_smallest_at(self, stand_ins: StandInValues) -> None:
        """Refuse unless the time state is finite and smallest for what its symbols stand for."""
        field = guarded_field(_entries([self.saw]), stand_ins)
        # Under the guard, a rank that cannot be proved raises an error instead of dropping.
        is_minimal = proof.is_minimal(_converted(cache(field), self.saw))
        assert is_minimal, "the certificate has passed its check"

    def time_state(self) -> TimeState:
        """Return the time state, if the certificate is valid."""
        if flaw := self.flaw():
            raise ValueError(f"the certificate is not valid: {flaw}. Derive it again.")
        return time_state_of(self.saw, (), self)

    def to_json(self) -> str:
        """Return the text of the file. A symbol that would not be read back is renamed."""
        free = {x for entry in set(_entries(self._parts)) for x in entry.free_symbols}
        names = _portable_names(free)
        names[sympy.E] = sympy.Function("exp")(1)  # a plain E would be read as a symbol
        write = cache(lambda entry: to_language(entry.xreplace(names)))
        data: dict[str, object] = {"format_version": FORMAT_VERSION, "rule": self.rule}
        for name, part in zip(_PARTS, self._parts):
            data[name] = _converted(write, part)._asdict()
        # Each row of a matrix gets one line.
        text = re.sub(r'",\s+"', '", "', json.dumps(data, indent=1))
        return re.sub(r'(?<=\[)\s+(?=")|(?<=")\s+(?=\])', "", text) + "\n"

    def save(self, path: PathLike) -> None:
        """Write the file, whole or not at all."""
        write_whole(path, self.to_json())

    @classmethod
    def load(cls, path: PathLike) -> Certificate:
        """Read a file. This checks its form only; `flaw` checks the proof."""
        return cls.from_data(parse_json(read_text(path), path), path)

    @classmethod
    def from_data(cls, data: object, path: PathLike) -> Certificate:
        """Return the certificate in JSON that was read from the file at `path`."""
        if not isinstance(data, dict) or "format_version" not in data:
            raise ValueError(f"{path} is not a certificate. Make one with `rca54sym derive -o`.")
        _require_fields(data, path)
        read = cache(lambda entry: exact(entry, f"the entry {str(entry)[:40]!r}", None))
        parts: list[Product] = []
        for name in _PARTS:
            starts = len(parts[0].finals[0]) if name.endswith("influence") else 1
            if not _is_product(data[name], starts):
                raise ValueError(
                    f"{path} is broken: the rows and matrices of {name} do not fit together, or "
                    'are not lists of entries such as "1/3". Derive it again.'
                )
            parts.append(_converted(read, Product(**data[name])))
        return cls(data["rule"], tuple(parts))


def product_of(field: Field, automaton: Automaton) -> Product:
    """Write out an automaton of period two, whose states are numbered from 0, in sympy."""
    write, sizes = cache(field.to_sympy), automaton.dimensions

    def row(vector: Vector, phase: int) -> tuple[sympy.Expr, ...]:
        return tuple(write(vector.get(k, ZERO)) for k in range(sizes[phase]))

    def pair(matrices: Sequence[Matrix], phase: int) -> tuple[proof.ScalarRows, ...]:
        indices = range(sizes[phase])
        return tuple(tuple(row(matrix[k], 1 - phase) for k in indices) for matrix in matrices)

    return Product(
        starts=tuple(row(start, 0) for start in automaton.starts),
        matrices=(pair(automaton.steps[0], 0), pair(automaton.steps[1], 1)),
        finals=(row(automaton.finals[0], 0), row(automaton.finals[1], 1)),
    )


def time_state_of(
    saw: Product, stand_ins: StandInValues = (), certificate: Certificate | None = None
) -> TimeState:
    """Return a time state whose |R) is all ones.

    If its dimensions differ, the matrices are made square by states that are never entered.
    """
    if any(x != 1 for final in saw.finals for x in final):
        raise ValueError(
            "the time state in this certificate is not in a basis where R is all ones. "
            "Derive it again."
        )
    size = max(map(len, saw.finals))

    def widened(rows: proof.ScalarRows) -> ImmutableMatrix:
        return ImmutableMatrix([[*row, *[sympy.S.Zero] * (size - len(row))] for row in rows])

    def square(rows: proof.ScalarRows) -> ImmutableMatrix:
        return widened([*rows, *[rows[0]] * (size - len(rows))])

    even, odd = (tuple(map(square, pair)) for pair in saw.matrices)
    ones = ImmutableMatrix([[1] * size])
    return TimeState.with_stand_ins(even, odd, widened(saw.starts), ones, stand_ins, certificate)


def _converted(convert: Callable[[JsonValue], JsonValue], part: Product) -> Product:
    """Apply `convert` to each entry."""

    def rows(matrix: proof.ScalarRows) -> proof.ScalarRows:
        return tuple(tuple(map(convert, row)) for row in matrix)

    matrices = tuple(tuple(map(rows, pair)) for pair in part.matrices)
    return Product(rows(part.starts), matrices, rows(part.finals))


def _entries(parts: Iterable[Product]) -> Iterator[sympy.Expr]:
    for part in parts:
        for matrix in (part.starts, *part.matrices[0], *part.matrices[1], part.finals):
            for row in matrix:
                yield from row


def _require_fields(data: dict[str, object], path: PathLike) -> None:
    """Refuse JSON that has another version or other fields than a certificate of this release."""

    def whole_number(field: str) -> int:
        value = data[field]
        if type(value) is not int:
            raise ValueError(
                f"{path} is broken: {field} must be a whole number, without quotes or a decimal "
                "point. Correct it, or derive it again."
            )
        return value

    version, fields = whole_number("format_version"), ["format_version", "rule", *_PARTS]
    if version != FORMAT_VERSION:
        remedy = "Upgrade rca54sym" if version > FORMAT_VERSION else "Derive it again"
        raise ValueError(
            f"{path} has format version {version}, and this release reads version "
            f"{FORMAT_VERSION}. {remedy}."
        )
    for field in sorted(data.keys() ^ set(fields)):
        fault = "is missing" if field in fields else "is unknown"
        raise ValueError(f"{path} is broken: the field {field[:40]!r} {fault}. Derive it again.")
    whole_number("rule")


def _has_shape(nested: object, *shape: int) -> bool:
    """Whether JSON is lists of these lengths, one inside the other, around strings or integers."""
    if not shape:
        return type(nested) in (str, int)
    return (
        isinstance(nested, list)
        and len(nested) == shape[0]
        and all(_has_shape(x, *shape[1:]) for x in nested)
    )


def _is_product(data: object, starts: int) -> bool:
    """Whether JSON has the form of a `Product` with this many starts."""
    if not isinstance(data, dict) or data.keys() != set(Product._fields):
        return False
    finals, matrices = data["finals"], data["matrices"]
    if not all(isinstance(x, list) and len(x) == 2 for x in (finals, matrices)):
        return False
    even, odd = (len(final) if isinstance(final, list) else 0 for final in finals)
    what = "The size of a matrix in the certificate"
    limits.require(max(even, odd), limits.INFLUENCE_RANK, what, "Derive it again.")
    return (
        even * odd > 0
        and _has_shape(data["starts"], starts, even)
        and _has_shape(finals[0], even)
        and _has_shape(finals[1], odd)
        and _has_shape(matrices[0], 2, even, odd)
        and _has_shape(matrices[1], 2, odd, even)
    )


def _portable_names(free: set[sympy.Symbol]) -> dict[sympy.Symbol, sympy.Symbol]:
    """Return for each symbol one that is read back as itself: x0, x1, … where need be."""
    names: dict[sympy.Symbol, sympy.Symbol] = {}
    taken = {symbol.name for symbol in free}
    spare = (x for x in sympy.numbered_symbols("x") if x.name not in taken)
    for symbol in sorted(free, key=sympy.default_sort_key):
        plain = sympy.Symbol(symbol.name)
        try:
            readable = exact(symbol.name, "a name", None) == plain and plain not in names.values()
        except ValueError:
            readable = False
        names[symbol] = plain if readable else next(spare)
    return names
