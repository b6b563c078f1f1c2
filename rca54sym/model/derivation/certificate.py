"""The certificate of a derived time state, and its JSON file."""

from __future__ import annotations

import json
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache
from typing import Any

import sympy
from sympy import ImmutableMatrix

from rca54sym import limits
from rca54sym.errors import Undefined
from rca54sym.exact.automaton import Automaton
from rca54sym.exact.field import Field
from rca54sym.exact.linear import Vector
from rca54sym.exact.polynomial import ZERO
from rca54sym.exact.tower import field_of
from rca54sym.files import PathLike, parse_json, read_text, write_whole
from rca54sym.model.derivation import proof
from rca54sym.model.derivation.proof import Product
from rca54sym.model.inputs import exact
from rca54sym.model.time_state import StandIns, TimeState
from rca54sym.numeric import numerics
from rca54sym.printing.languages import to_language

FORMAT_VERSION = 1
_PARTS = ("state", "left_influence", "right_influence", "time_state")


@dataclass(frozen=True, repr=False)
class Certificate:
    """A rule, a state, its two influences and its time state: all that the proof needs, exactly."""

    rule: int
    _parts: tuple[Product, ...]

    @classmethod
    def _of(cls, rule: int, field: Field, *automata: Automaton) -> Certificate:
        write = cache(field.to_sympy)

        def product(automaton: Automaton) -> Product:
            sizes = automaton.dimensions

            def row(vector: Vector, phase: int) -> tuple[sympy.Expr, ...]:
                return tuple(write(vector.get(k, ZERO)) for k in range(sizes[phase]))

            return Product(
                tuple(row(start, 0) for start in automaton.starts),
                tuple(
                    tuple(
                        tuple(row(matrix[k], 1 - phase) for k in range(sizes[phase]))
                        for matrix in step
                    )
                    for phase, step in enumerate(automaton.steps)
                ),
                tuple(row(final, phase) for phase, final in enumerate(automaton.finals)),
            )

        return cls(rule, tuple(map(product, automata)))

    def __repr__(self) -> str:
        return f"<Certificate of a time state of dimension {max(self.dimensions)} under rule {self.rule}>"

    @property
    def dimensions(self) -> tuple[int, int]:
        """The dimension of the time state before a letter at an even time, and at an odd time."""
        even, odd = self._parts[-1].finals
        return len(even), len(odd)

    def flaw(self) -> str | None:
        """Check the certificate, trusting nothing in it. Return None if it is valid, and else the reason."""
        field = field_of(dict.fromkeys(_entries(self._parts)))
        try:
            if any(
                numerics.sign(x) < 0 for x in set(_entries(self._parts[0])) if not x.free_symbols
            ):
                return "the state has a negative weight"
            return proof.flaw(
                self.rule, *(Product(*_mapped(cache(field), part)) for part in self._parts)
            )
        except Undefined:
            return "the state has a weight that is not a real number"
        except ZeroDivisionError:
            return "an entry divides by zero"

    def time_state(self) -> TimeState:
        """Return the time state, if the certificate is valid."""
        if flaw := self.flaw():
            raise ValueError(f"the certificate is not valid: {flaw}. Derive it again.")
        return self._time_state(())

    def _time_state(self, stand_ins: StandIns) -> TimeState:
        """Make the matrices square, by adding states that are never entered."""
        (start,), matrices, finals = self._parts[-1]
        size = max(self.dimensions)
        if any(x != 1 for final in finals for x in final):
            raise ValueError(
                "the time state in this certificate is not in a basis where R is all ones. Derive it again."
            )

        def padded(rows: Any) -> ImmutableMatrix:
            return ImmutableMatrix([[*row, *[0] * (size - len(row))] for row in rows])

        even, odd = (
            tuple(padded([*m, *[m[0]] * (size - len(m))]) for m in pair) for pair in matrices
        )
        return TimeState.with_stand_ins(
            even, odd, padded([start]), ImmutableMatrix([[1] * size]), stand_ins, self
        )

    def to_json(self) -> str:
        """Return the text of the file. A symbol whose name our reader would not take back is renamed."""
        names = _portable_names(
            {x for entry in set(_entries(self._parts)) for x in entry.free_symbols}
        )
        write = cache(lambda entry: to_language(entry.xreplace(names)))
        parts = {
            name: dict(zip(Product._fields, _mapped(write, part)))
            for name, part in zip(_PARTS, self._parts)
        }
        text = json.dumps({"format_version": FORMAT_VERSION, "rule": self.rule, **parts}, indent=1)
        return (
            re.sub(r'(?<=\[)\s+(?=")|(?<=")\s+(?=\])', "", re.sub(r'",\s+"', '", "', text)) + "\n"
        )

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
        keys = {"format_version", "rule", *_PARTS}
        if not isinstance(data, dict) or "format_version" not in data:
            raise ValueError(f"{path} is not a certificate. Make one with `rca54sym derive -o`.")
        if data["format_version"] != FORMAT_VERSION or type(data["format_version"]) is not int:
            raise ValueError(
                f"{path} has format version {str(data['format_version'])[:20]}, and this release reads version "
                f"{FORMAT_VERSION}. Upgrade rca54sym."
            )
        if data.keys() != keys or type(data["rule"]) is not int:
            raise ValueError(
                f"{path} is broken: it must hold a whole number as rule, and {', '.join(_PARTS)}."
            )
        read = cache(lambda entry: exact(entry, f"the entry {str(entry)[:40]!r}", None))
        parts: list[Product] = []
        for name in _PARTS:
            starts = len(parts[0].finals[0]) if name.endswith("influence") else 1
            if not _is_product(data[name], starts):
                raise ValueError(
                    f"{path} is broken: the rows and matrices of {name} do not fit together."
                )
            parts.append(Product(*_mapped(read, [data[name][key] for key in Product._fields])))
        return cls(data["rule"], tuple(parts))


def _mapped(function: Callable[[Any], Any], nested: Any) -> Any:
    return (
        tuple(_mapped(function, x) for x in nested)
        if isinstance(nested, list | tuple)
        else function(nested)
    )


def _entries(nested: Any) -> Iterator[sympy.Expr]:
    for item in nested:
        yield from _entries(item) if isinstance(item, tuple) else [item]


def _has_shape(nested: Any, *shape: int) -> bool:
    if not shape:
        return type(nested) in (str, int)
    return (
        isinstance(nested, list)
        and len(nested) == shape[0]
        and all(_has_shape(x, *shape[1:]) for x in nested)
    )


def _is_product(data: Any, starts: int) -> bool:
    if not isinstance(data, dict) or data.keys() != set(Product._fields):
        return False
    finals, matrices = data["finals"], data["matrices"]
    if not all(isinstance(x, list) and len(x) == 2 for x in (finals, matrices)):
        return False
    a, b = (len(final) if isinstance(final, list) else 0 for final in finals)
    limits.require(
        max(a, b),
        limits.INFLUENCE_RANK,
        "The size of a matrix in the certificate",
        "Derive it again.",
    )
    shapes = (
        (data["starts"], starts, a),
        (finals[0], a),
        (finals[1], b),
        (matrices[0], 2, a, b),
        (matrices[1], 2, b, a),
    )
    return a * b > 0 and all(_has_shape(*shape) for shape in shapes)


def _portable_names(free: set[sympy.Symbol]) -> dict[sympy.Symbol, sympy.Symbol]:
    names: dict[sympy.Symbol, sympy.Symbol] = {}
    spare = (x for x in sympy.numbered_symbols("x") if x.name not in {y.name for y in free})
    for symbol in sorted(free, key=sympy.default_sort_key):
        plain = sympy.Symbol(symbol.name)
        try:
            readable = exact(symbol.name, "a name", None) == plain and plain not in names.values()
        except ValueError:
            readable = False
        names[symbol] = plain if readable else next(spare)
    return names
