"""The names that the parts of a long formula get, to be defined below it."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import sympy

from rca54sym.printing import escape
from rca54sym.printing.boxes import Box, box, wrap
from rca54sym.symbolic.roots import PolyRoot


class Names:
    """Names Λ₂,₃ for conjugate bases of powers, Δ for a discriminant, λ and a₁, a₂, … for whatever else asks."""

    def __init__(self, objects: Sequence[sympy.Basic]) -> None:
        self.boxes: dict[sympy.Basic, Box] = {}
        self.definitions: list[tuple[Box, sympy.Basic]] = []
        self.pairs: list[
            tuple[str, sympy.Expr, sympy.Expr]
        ] = []  # a name, and c and g of (c ∓ g)/2
        self.defining: sympy.Basic | None = None
        self._number = 0
        self._taken = {escape.symbol(s.name) for obj in objects for s in obj.free_symbols}
        self.variable = next(
            sympy.Symbol(name) for name in ("x", "y", "u", "X") if name not in self._taken
        )
        for obj in objects:
            self._name_roots(obj)

    def __contains__(self, expr: sympy.Basic) -> bool:
        return expr in self.boxes and expr != self.defining

    def give(self, expr: sympy.Basic, preferred: str = "") -> Box:
        """Return the name of an expression, which it gets now if it has none."""
        if expr not in self.boxes:
            name = preferred
            while not name or name in self._taken:
                self._number += 1
                name = escape.symbol(f"a_{self._number}")
            self._taken.add(name)
            self.boxes[expr] = box(name)
            self.definitions.append((self.boxes[expr], expr))
        return self.boxes[expr]

    @contextmanager
    def trial(self) -> Iterator[list[bool]]:
        """Take back the names given inside, unless something is appended to the list."""
        number, defined, keep = self._number, len(self.definitions), list[bool]()
        yield keep
        if not keep:
            for name, expr in self.definitions[defined:]:
                self._taken.remove(name.tex)
                del self.boxes[expr]
            self._number, self.definitions[defined:] = number, []

    def _name_roots(self, obj: sympy.Basic) -> None:
        powers = sorted(
            obj.atoms(sympy.Pow) if _has_radicals(obj) else (), key=sympy.default_sort_key
        )
        bases = [
            p.base
            for p in powers
            if not p.exp.is_number and (p.base.free_symbols or p.base.has(sympy.CRootOf))
        ]
        for base in bases:
            gaps = [
                term
                for term in sympy.Add.make_args(2 * base)
                if term.is_Pow and term.exp is sympy.S.Half
            ]
            if gaps and base not in self.boxes:
                self._name_pair(2 * base - gaps[0], gaps[0], bases)
        tested = {
            side for test in obj.atoms(sympy.Rel) for side in (test.lhs, -test.lhs) if side.is_Add
        }
        radicands = {p.base for p in powers if p.exp is sympy.S.Half}
        for d in sorted(tested, key=sympy.default_sort_key):
            if -d not in self.boxes and (
                d in radicands or (-d not in radicands and _is_discriminant(d))
            ):
                self._name_discriminant(d)
        for root in sorted(obj.atoms(PolyRoot, sympy.CRootOf), key=sympy.default_sort_key):
            if root != obj:
                self.give(root, getattr(root, "letter", ""))

    def _name_discriminant(self, d: sympy.Expr) -> None:
        self.boxes[-d] = wrap("-", self.give(d, r"\Delta"), "", 0.8)

    def _name_pair(self, centre: sympy.Expr, gap: sympy.Expr, bases: list[sympy.Expr]) -> None:
        k = 2 + 2 * len(self.pairs)
        if {rf"\Lambda_{k}", rf"\Lambda_{k + 1}"} & self._taken:
            return
        self.pairs.append((rf"\Lambda_{{{k},{k + 1}}}", centre, gap))
        self._name_discriminant(gap.base)
        if centre / 2 in bases and centre.is_Add:
            self.give(centre / 2, r"\Lambda")
        for base in bases:
            for sign, number in ((-1, k), (1, k + 1)):
                if sign * (2 * base - centre) in (gap, sympy.I * sympy.sqrt(-gap.base)):
                    self.boxes[base] = box(escape.symbol(f"Lambda_{number}"))


def _has_radicals(obj: sympy.Basic) -> bool:
    return any(p.exp is sympy.S.Half for p in obj.atoms(sympy.Pow))


def _is_discriminant(d: sympy.Expr) -> bool:
    """Whether d has the form b² − c."""
    return len(d.args) == 2 and any(
        term.is_Pow and term.exp == 2 and term.base.is_Add for term in d.args
    )
