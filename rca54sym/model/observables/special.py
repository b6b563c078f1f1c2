"""Where a formula that is right for generic parameters fails.

Probabilities and correlators are polynomials in the entries of the matrices, so one formula holds
for all parameters. Results about infinite times do not. At special parameters a part of the state
may come loose, or the boundary vectors may no longer see the leading eigenvalue.

An observable names its *doubts*: lists of polynomials, such that the formula is right unless all of
one list vanish. `special_cases` solves these equations, computes the observable again on each
solution, and keeps those on which it differs. Where the equations cannot be solved, the result is
nan: no number, and not a doubtful one.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import sympy

from rca54sym.exact import polynomial
from rca54sym.exact.field import Field, MPoly, factorised
from rca54sym.exact.linear_recurrence import GeneratingFunction
from rca54sym.exact.polynomial import ZERO, Polynomial, Scalar
from rca54sym.exact.powers import expand
from rca54sym.model.process import Process
from rca54sym.symbolic.cases import first_case
from rca54sym.symbolic.positivity import Sign
from rca54sym.symbolic.signs import UNKNOWN, Ranges, Signs

Doubt = list[Scalar]
_SOLVED_SYMBOLS = 3  # a cube of more dimensions has too many faces to go through


class Finding(NamedTuple):
    """The few numbers that fix a result, and the doubts about it."""

    numbers: list[Scalar]
    doubts: list[Doubt]


class Special(NamedTuple):
    """A condition on the parameters, and the process where it holds, if that could be found."""

    condition: sympy.Basic
    process: Process | None


Analysis = Callable[[Process], Finding | None]
"""Gives the finding, or None if the observable does not exist."""

Comparison = Callable[[Field, list[Scalar], list[Scalar]], bool]
"""Says whether the general formula's numbers give the same result as the true ones."""


def special_cases(
    process: Process,
    general: Finding,
    analyse: Analysis,
    agree: Comparison = lambda _, claimed, true: claimed == true,
) -> list[Special]:
    """Return the cases in which the `general` finding is wrong, or may be."""
    found: list[Special] = []
    seen: list[Locus] = []

    def search(around: Locus, doubts: list[Doubt]) -> None:
        for doubt in doubts:
            for locus in around.zeros(doubt):
                if locus not in seen:
                    seen.append(locus)
                    examine(locus)

    def examine(locus: Locus) -> None:
        try:
            claimed = [locus.restrict(x) for x in general.numbers]
        except ZeroDivisionError:  # the formula gives no number here as it is
            return
        there = locus.process()
        if there is None:
            found.append(Special(locus.condition, None))
        elif true := analyse(there):
            if agree(process.field, claimed, true.numbers):
                search(locus, true.doubts)
            else:
                found.append(Special(locus.condition, there.extended([])))

    if process.parameters:
        search(Locus(KnownRange(process), {}), general.doubts)
    return found


def with_cases(
    cases: Sequence[Special], result: Callable[[Process], sympy.Expr], otherwise: sympy.Expr
) -> sympy.Expr:
    """Put the special cases before the general formula. `result` computes the observable."""
    branches = []
    for case in cases:
        try:
            value = result(case.process) if case.process else sympy.nan
        except ValueError:
            value = sympy.nan
        branches.append((value, case.condition))
    return first_case(branches, otherwise)


def unseen(field: Field, series: GeneratingFunction, factor: Polynomial) -> Scalar:
    """Return a polynomial that vanishes where a root of `factor` drops out of a sequence.

    It is the resultant of the numerator of Σ aₙzⁿ with this factor of its denominator.
    """
    top = series.top
    f, g = (field.parts(polynomial.value(h, field.variable))[0] for h in (factor[::-1], top))
    return field.reduced(f.resultant(g, field.spare))


def same_roots(field: Field, claimed: Polynomial, true: Polynomial) -> bool:
    """Whether `claimed` has, apart from zero, just the roots of `true`, which has each once."""
    return expand([(f, 1) for f, _ in field.factor(claimed) if f[0]]) == true


@dataclass(frozen=True)
class KnownRange:
    """What is known of the range of the parameters."""

    process: Process

    @cached_property
    def chances(self) -> set[int]:
        """The generators x that lie from 0 to 1, since x and 1 − x both stand in the matrices."""
        field, entries = self.process.field, self.process.entries
        generators = map(field.generator, range(field.spare))
        return {i for i, x in enumerate(generators) if x in entries and 1 - x in entries}

    @cached_property
    def varying(self) -> set[int]:
        """The generators that are not just numbers."""
        generators = self.process.field.generators[:-1]
        return {i for i, g in enumerate(generators) if self.process.restored(g).free_symbols}

    @cached_property
    def solvable(self) -> set[int]:
        """The generators that may be given a value: those that stand under no root."""
        if len(self.varying) > _SOLVED_SYMBOLS + any(
            isinstance(g, sympy.Dummy) for g in self.process.field.generators[:-1]
        ):
            return set()
        tied = {i for f in self.process.field.relations.values() for i in _held(f)}
        return self.varying - tied

    def sign(self, x: Scalar) -> int | None:
        """Return 1 if x is never negative, −1 if it is never positive, and None if not known."""
        return self._sign(x).value

    def _sign(self, x: Scalar) -> Sign:
        field = self.process.field
        if not all(_held(part) <= self.chances for part in field.parts(x)):
            return UNKNOWN
        return Signs(field, Ranges(tuple(field.generators[i] for i in self.chances))).of(x)

    def solutions(self, f: MPoly) -> list[tuple[int, MPoly]] | None:
        """Return equations "generator = value" that cover the zeros of an irreducible f."""
        field, held = self.process.field, _held(f)
        if not held & self.varying:
            return []
        if self._sign(field.reduced(f)).strict:
            # It has no zero inside the cube, so its zeros lie on the sides.
            return [(i, field.ring.constant(side)) for i in sorted(held) for side in (0, 1)]
        for i in sorted(held & self.solvable):
            slope = f.derivative(i)
            if slope.is_constant():
                return [(i, field.ring.gen(i) - f / slope)]
        return None


@dataclass(frozen=True)
class Locus:
    """Where some generators have `values`, and the `unsolved` polynomials vanish."""

    domain: KnownRange
    values: dict[int, MPoly]
    unsolved: tuple[MPoly, ...] = ()

    @property
    def condition(self) -> sympy.Basic:
        """The equations, in the user's parameters."""
        process = self.domain.process
        field = process.field
        sides: list[tuple[Scalar, Scalar]]
        sides = [(field.generator(i), field.reduced(value)) for i, value in self.values.items()]
        sides += [(field.reduced(f), ZERO) for f in self.unsolved]
        return sympy.And(
            *(sympy.Eq(process.to_sympy(a), process.to_sympy(b), evaluate=False) for a, b in sides)
        )

    def restrict(self, x: Scalar) -> Scalar:
        """Put the values in. Raises `ZeroDivisionError` where the denominator of x vanishes."""
        field = self.domain.process.field
        top, bottom = field.parts(x)
        if any(not self._put(bottom) % f for f in self.unsolved):
            raise ZeroDivisionError
        return field.reduced(self._put(top)) / field.reduced(self._put(bottom))

    def process(self) -> Process | None:
        """Return the process on this locus, if it can be written down."""
        general = self.domain.process
        if self.unsolved or not self.values.keys() <= self.domain.solvable:
            return None
        try:
            return Process(general.field, general.automaton.map(self.restrict), general.stand_ins)
        except ZeroDivisionError:
            return None

    def zeros(self, doubt: Doubt) -> Iterator[Locus]:
        """Cover the part of this locus on which all of `doubt` vanish."""
        field = self.domain.process.field
        restricted = (field.reduced(self._put(field.parts(x)[0])) for x in doubt)
        left = [field.parts(x)[0] for x in restricted if x]
        if not left:
            yield self
            return
        for factor, _ in factorised(min(left, key=len))[1]:
            solutions = self.domain.solutions(factor)
            if solutions is None:
                yield from self._unsolved(factor, left)
            else:
                yield from self._solved(solutions, doubt)

    def _solved(self, solutions: list[tuple[int, MPoly]], doubt: Doubt) -> Iterator[Locus]:
        """Go on with one generator fewer, for each equation "generator = value"."""
        for index, value in solutions:
            step = Locus(self.domain, {index: value})
            values = {i: step._put(old) for i, old in self.values.items()}
            yield from Locus(self.domain, {**values, index: value}).zeros(doubt)

    def _unsolved(self, factor: MPoly, doubt: list[MPoly]) -> Iterator[Locus]:
        """Describe the common zeros of `doubt` on a curve, by one more equation if there is one."""
        others = [f for f in doubt if f % factor]
        if not others:
            yield Locus(self.domain, self.values, (factor,))
            return
        for second, _ in factorised(min(others, key=len))[1]:
            solutions = self.domain.solutions(second)
            if solutions is None:
                yield Locus(self.domain, self.values, (factor, second))
            else:
                field = self.domain.process.field
                yield from self._solved(solutions, [field.reduced(f) for f in doubt])

    def _put(self, f: MPoly) -> MPoly:
        generators = self.domain.process.field.ring.gens()
        return f.compose(*(self.values.get(i, g) for i, g in enumerate(generators)))


def _held(f: MPoly) -> set[int]:
    """Return the generators that stand in a polynomial."""
    return {i for i, degree in enumerate(f.degrees()) if degree > 0}
