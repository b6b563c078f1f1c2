"""The names that the parts of a long formula get, to be defined below it.

Λ₂,₃ are two conjugate bases of powers, D is a discriminant, λ the leading eigenvalue, and a₁, a₂, …
are whatever else is too wide. Throughout a document each name has one meaning.
"""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import chain, count
from typing import NamedTuple

import sympy
from sympy.core.function import AppliedUndef

from rca54sym.printing import escape
from rca54sym.printing.page import Page
from rca54sym.symbolic.roots import PolyRoot

_EIGENVALUE = sympy.Symbol("Lambda")


class PairedNames(NamedTuple):
    """Two names at once: `name` = (`centre` ∓ `gap`)/2."""

    name: str
    centre: sympy.Expr
    gap: sympy.Expr


@dataclass
class Attempted:
    """Set `kept` to keep the names that were given during a trial."""

    kept: bool = False


class Alphabet:
    """The letters of a whole document: those of its symbols, and the names given so far.

    `defined` holds the names whose definitions have been printed, in that order. `unknowns`
    are the symbols that stand for the roots of a polynomial.
    """

    def __init__(self, page: Page, objects: Iterable[sympy.Basic]) -> None:
        self.page = page
        everything = sympy.Tuple(*objects)
        self.symbols = page.distinct(x.name for x in everything.free_symbols)
        functions = (page.symbol(call.name) for call in everything.atoms(AppliedUndef))
        self._taken = {*self.symbols.values(), *functions}
        self.given: dict[sympy.Basic, str] = {}
        self.defined: list[str] = []
        self.variable = sympy.Symbol(self._first_free(chain("xyuX", _numbered("x"))))
        self._taken.add(page.symbol(self.variable.name))
        variables = {f.variables[0] for f in everything.atoms(sympy.Lambda)}
        self.unknowns = sorted(variables | everything.free_symbols & {_EIGENVALUE}, key=str)
        self._bound = {self.variable}
        for binder in everything.atoms(sympy.Lambda, sympy.Sum):
            self._bound.update(binder.variables)
        self._taken |= {self.symbol(x.name) for x in self._bound}
        families = {name.partition("_")[0] for name in self._taken if "_" in name}
        self._letter = next((letter for letter in "aufwv" if letter not in families), "a")

    def symbol(self, name: str) -> str:
        """Return the LaTeX of the symbol with this name."""
        return self.symbols.get(name) or self.page.symbol(name)

    def is_free(self, name: str) -> bool:
        """Return whether nothing prints as this name would."""
        tex = self.page.symbol(name)
        is_for_another = tex == escape.symbol(name) and tex in self.page.names.values()
        return tex not in self._taken and not is_for_another

    def name_for(self, expr: sympy.Basic, wish: str = "") -> str:
        """Return the name that an expression has had, or else a new one.

        It shows the variables of sums on which it depends, as a₁(x) does.
        """
        if expr not in self.given:
            name = self._first_free(chain([wish] if wish else [], _numbered(self._letter)))
            self._taken.add(self.page.symbol(name))
            bound = sorted(self.symbol(x.name) for x in expr.free_symbols & self._bound)
            self.given[expr] = self.page.symbol(name) + (f"({', '.join(bound)})" if bound else "")
        return self.given[expr]

    def take_back(self) -> None:
        """Undo the last name that was given."""
        self._taken.discard(self.given.popitem()[1].partition("(")[0])

    def _first_free(self, names: Iterable[str]) -> str:
        return next(filter(self.is_free, names))


def _numbered(letter: str) -> Iterator[str]:
    return (f"{letter}_{k}" for k in count(1))


class PartNames:
    """The names of one display. Those in `pairs` and `definitions` are to be defined below it."""

    def __init__(self, alphabet: Alphabet, objects: Sequence[sympy.Basic]) -> None:
        self.alphabet = alphabet
        self.of: dict[sympy.Basic, str] = {}
        self.definitions: list[sympy.Basic] = []
        self.pairs: list[PairedNames] = []
        self.defining: sympy.Basic | None = None
        for obj in objects:
            self._name_roots(obj)

    def __contains__(self, expr: sympy.Basic) -> bool:
        return expr in self.of and expr != self.defining

    def give(self, expr: sympy.Basic, wish: str = "") -> str:
        """Return the name of an expression, which it gets now if it has none."""
        if expr not in self.of:
            self.of[expr] = self.alphabet.name_for(expr, wish)
            self.definitions.append(expr)
        return self.of[expr]

    @contextmanager
    def trial(self) -> Iterator[Attempted]:
        """Take back the names that are given inside, unless the trial is kept."""
        trial, defined, given = Attempted(), len(self.definitions), len(self.alphabet.given)
        yield trial
        if not trial.kept:
            while len(self.definitions) > defined:
                del self.of[self.definitions.pop()]
            while len(self.alphabet.given) > given:
                self.alphabet.take_back()

    def _name_roots(self, obj: sympy.Basic) -> None:
        powers = obj.atoms(sympy.Pow)
        radicands = {power.base for power in powers if power.exp is sympy.S.Half}
        if radicands:
            self._name_conjugates(powers)
        tested = {side for test in obj.atoms(sympy.Rel) for side in (test.lhs, -test.lhs)}
        for d in sorted((d for d in tested if d.is_Add), key=sympy.default_sort_key):
            is_discriminant = d in radicands or (-d not in radicands and _is_square_less(d))
            if is_discriminant and -d not in self.of:
                self._name_discriminant(d)
        for root in sorted(obj.atoms(PolyRoot, sympy.CRootOf), key=sympy.default_sort_key):
            if root != obj:
                self.give(root, getattr(root, "letter", "").lstrip("\\"))

    def _name_conjugates(self, powers: Iterable[sympy.Pow]) -> None:
        """Name the bases (c ∓ √d)/2 of the powers whose exponent is an index."""
        bases = sorted({p.base for p in powers if not p.exp.is_number}, key=sympy.default_sort_key)
        bases = [base for base in bases if base.free_symbols or base.has(sympy.CRootOf)]
        for base in bases:
            for term in sympy.Add.make_args(2 * base):
                if term.is_Pow and term.exp is sympy.S.Half and base not in self.of:
                    self._name_pair(2 * base - term, term, bases)

    def _name_discriminant(self, d: sympy.Expr) -> None:
        self.of[-d] = "-" + self.give(d, "D")

    def _name_pair(self, centre: sympy.Expr, gap: sympy.Expr, bases: list[sympy.Expr]) -> None:
        k = 2 + 2 * len(self.pairs)
        wishes = f"Lambda_{k}", f"Lambda_{k + 1}"
        if not all(map(self.alphabet.is_free, wishes)):
            return
        halves = [(centre + sign * gap) / 2 for sign in (-1, 1)]
        low, high = map(self.alphabet.name_for, halves, wishes)
        self._name_discriminant(gap.base)
        if paired := paired_name(low, high):
            self.pairs.append(PairedNames(paired, centre, gap))
        if centre / 2 in bases and centre.is_Add:
            self.give(centre / 2, "Lambda")
        for base in bases:
            for sign, half, name in zip((-1, 1), halves, (low, high)):
                if sign * (2 * base - centre) in (gap, sympy.I * sympy.sqrt(-gap.base)):
                    self.of[base] = name if paired else self.give(half)


def paired_name(first: str, second: str) -> str | None:
    r"""Return a_{2,3} for a_2 and a_3, or None if the names differ in more than a digit."""
    if first[:-1] == second[:-1] and first[-2:-1] == "_" and (first[-1] + second[-1]).isdigit():
        return f"{first[:-1]}{{{first[-1]},{second[-1]}}}"
    return None


def _is_square_less(d: sympy.Expr) -> bool:
    """Return whether d has the form b² − c."""
    squares = [term for term in d.args if term.is_Pow and term.exp == 2 and term.base.is_Add]
    return len(d.args) == 2 and bool(squares)
