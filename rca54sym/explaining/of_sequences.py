"""The steps of a closed form, from the `Working` that it was made of.

A working is about a sequence in one index n. Here it is turned back into the quantity that was
asked for: C(t) at n = t/2 is the sequence C(2n), and at n = (t − 1)/2 the sequence C(2n + 1).
"""

from collections.abc import Callable, Collection, Iterator, Sequence
from functools import partial
from itertools import product
from typing import NamedTuple

import sympy

from rca54sym.exact.polynomial import Polynomial, Scalar
from rca54sym.exact.powers import expand
from rca54sym.model.observables import shared_steps
from rca54sym.record import Draft
from rca54sym.symbolic.amplitudes import Solved, Working
from rca54sym.symbolic.roots import discriminant

Arguments = tuple[sympy.Expr, ...]
M = sympy.Symbol("$m")


class Call(NamedTuple):
    """A quantity as a function of its times: how to write it, and how to compute it.

    `value` returns None where the quantity has none.
    """

    name: Callable[[Arguments], str]
    value: Callable[[Arguments], sympy.Expr | None]
    restored: Callable[[sympy.Expr], sympy.Expr]


class _Sequence(NamedTuple):
    """A working, and the `arguments` in the index `M` at which the quantity is its sequence."""

    working: Working
    arguments: Arguments

    def at(self, n: sympy.Expr | int) -> Arguments:
        return tuple(sympy.expand(a.xreplace({M: sympy.sympify(n)})) for a in self.arguments)


class Recurrences:
    """The workings that belong to a call. Those of its parts and special cases are left out."""

    def __init__(self, call: Call, arguments: Arguments, solved: Sequence[Solved]) -> None:
        self.call = call
        self.axes = max((len(indices) for _, indices in solved), default=0)
        found = (_sequence(arguments, *one) for one in solved)
        own: dict[Arguments, _Sequence] = {}
        for sequence in found:
            if sequence and sequence.arguments not in own and self._is_the_call(sequence):
                own[sequence.arguments] = sequence
        self.sequences = list(own.values())

    def _is_the_call(self, sequence: _Sequence) -> bool:
        working = sequence.working
        for n in range(working.start + 2 * working.orders[0] + 1):
            value = self.call.value(sequence.at(n))
            if value is not None and value != self._written(working, working.term((n,))):
                return False
        return True

    def _name(self, sequence: _Sequence, n: sympy.Expr) -> str:
        return self.call.name(sequence.at(n))

    def _written(self, working: Working, x: Scalar) -> sympy.Expr:
        return self.call.restored(working.field.to_sympy(x))

    def drafts(self) -> Iterator[Draft]:
        """Yield the recurrence and the first terms. Even and odd times share theirs if they can."""
        if self.axes > 1:
            yield Draft(
                "By the Cayley–Hamilton theorem, the product obeys the recurrence of the "
                "characteristic polynomial in each open gap. So it is a sum of products of powers "
                "of the roots, one power for each gap."
            )
        if len(self.sequences) == 2:
            even, odd = self.sequences
            if even.at(M + sympy.S.Half) == odd.at(M) and _polynomial(even) == _polynomial(odd):
                yield from self._together(even, odd)
                return
        for sequence in self.sequences:
            start = self._start(sequence)
            first = self._terms(sequence, start + sequence.working.orders[0])
            f = [self._written(sequence.working, c) for c in _polynomial(sequence)]
            yield from shared_steps.recurrence(partial(self._name, sequence), M, f, first)

    def _together(self, even: _Sequence, odd: _Sequence) -> Iterator[Draft]:
        start = max(2 * self._start(even) - 1, 2 * self._start(odd))
        end = start + 2 * even.working.orders[0]
        first = {2 * n: a for n, a in self._terms(even, (end + 1) // 2).items()}
        first |= {2 * n + 1: a for n, a in self._terms(odd, end // 2).items()}
        f = [self._written(even.working, c) for c in _polynomial(even)]

        def name(t: sympy.Expr) -> str:
            return self.call.name(even.at(t / 2))

        yield from shared_steps.recurrence(
            name, shared_steps.T, f, dict(sorted(first.items())), stride=2
        )

    def _start(self, sequence: _Sequence) -> int:
        """Return the first index from which the quantity exists and the recurrence holds."""
        n = sequence.working.start
        while self.call.value(sequence.at(n)) is None:
            n += 1
        return n

    def _terms(self, sequence: _Sequence, end: int) -> dict[sympy.Expr, sympy.Expr]:
        values = {sympy.Integer(n): self.call.value(sequence.at(n)) for n in range(end)}
        return {n: value for n, value in values.items() if value is not None}

    def where_roots_meet(self, chances: Collection[sympy.Symbol]) -> Iterator[Draft]:
        """Yield the closed form at a double root x, which is a xⁿ + b n xⁿ⁻¹.

        It is written out if the roots do meet while the `chances` run from 0 to 1.
        """
        for sequence in self.sequences:
            working, f = sequence.working, _polynomial(sequence)
            degrees = [len(factor) - 1 for factor, _ in working.factors[0]]
            varies = any(self._written(working, c).free_symbols for c in f)
            if not (varies and (working.poles or max(degrees) > 1)):
                continue
            is_pair = working.pairs == [f] and self._start(sequence) == 0
            d = self.call.restored(discriminant(working.field, f)) if is_pair else sympy.S.One
            if not _changes_sign(d, chances):
                yield Draft(
                    "Where two roots meet, their amplitudes diverge but their sum does not. The "
                    "recurrence and its first terms hold there too."
                )
                continue
            root, (first, second) = -f[1] / 2, working.first_terms
            values = {
                "x": sympy.Mul(-sympy.S.Half, self._written(working, f[1]), evaluate=False),
                "a": self._written(working, first),
                "b": self._written(working, second - root * first),
            }
            yield Draft(
                "Where the two roots meet, their amplitudes diverge but their sum does not. The "
                "double root enters with its powers and with their derivative.",
                f"{self.call.name(sequence.at(M))} = $terms for $d = 0, $m >= 1",
                {
                    "d": d,
                    "x": values["x"],
                    "terms": [(values["a"], "($x)^$m"), (values["b"], "$m*($x)^($m - 1)")],
                },
            )


def _sequence(arguments: Arguments, working: Working, indices: Arguments) -> _Sequence | None:
    """Solve "the working's index is M" for the one symbol in the arguments."""
    free = sympy.Tuple(*indices).free_symbols
    if len(indices) != 1 or len(free) != 1:
        return None
    (symbol,), (index,) = free, indices
    slope, offset = index.diff(symbol), index.xreplace({symbol: sympy.S.Zero})
    if not slope.is_Rational:
        return None
    found = tuple(sympy.expand(a.xreplace({symbol: (M - offset) / slope})) for a in arguments)
    sequence = _Sequence(working, found)
    whole = all(a.is_Integer for n in (0, 1) for a in sequence.at(n))
    return sequence if whole else None


def _changes_sign(d: sympy.Expr, chances: Collection[sympy.Symbol]) -> bool:
    free = sorted(d.free_symbols, key=str)
    if not set(free) <= set(chances) or len(free) > 2:
        return False
    samples = [sympy.Rational(k, 20) for k in (1, 10, 19)]
    values = (d.xreplace(dict(zip(free, point))) for point in product(samples, repeat=len(free)))
    return {bool(value > 0) for value in values if value.is_Rational} == {True, False}


def _polynomial(sequence: _Sequence) -> Polynomial:
    """Return the characteristic polynomial, without its roots at zero."""
    return expand(sequence.working.factors[0])
