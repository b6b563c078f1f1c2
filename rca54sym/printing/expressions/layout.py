"""Equations as the rows of an alignment that fits the page.

A sum, or the longest sum of a product, is broken between its terms. Whatever got a name on the way is
defined below in "where" lines, which can break in turn.
"""

from collections.abc import Sequence

import sympy

from rca54sym.printing.boxes import LINE, Box, box, cases, fill, fraction, join, stacked, wrap
from rca54sym.printing.display import Equation
from rca54sym.printing.expressions import shapes
from rca54sym.printing.expressions.latex import Setter
from rca54sym.printing.expressions.names import Names
from rca54sym.printing.languages import digits_of
from rca54sym.symbolic.cases import written_out

_DIGITS = 30  # of a long integer, on each line
_EQUALS = 1.4


def rows_of(equations: Sequence[Equation]) -> list[str]:
    """Return one or more rows for each equation, and then the definitions of the names in them."""
    equations = [(left, written_out(value)) for left, value in equations]
    return _Layout(Names([value for _, value in equations])).rows(equations)


class _Layout:
    def __init__(self, names: Names) -> None:
        self.names, self.setter = names, Setter(names)

    def rows(self, equations: Sequence[Equation]) -> list[str]:
        width = LINE - max(3.6, *(min(box(left).width, 12) for left, _ in equations))
        rows: list[str] = []
        free = 0.0  # room left beside a matrix, for the next one
        for left, value in equations:
            pieces = self._pieces(value, width - _EQUALS)
            small = isinstance(value, sympy.MatrixBase) and len(pieces) == 1 and left
            needed = pieces[0].width + box(left).width + _EQUALS + 2.5
            if small and needed <= free:
                rows[-1] += rf", \qquad {left} = {pieces[0].tex}"
                free = 0
            else:
                rows += _lines(f"{left} &= " if left else "&", pieces, width - _EQUALS)
                free = width - _EQUALS - pieces[0].width if small else 0
        definitions = [
            [f"&{name} = {self._pair(centre, gap, width - 5).tex}"]
            for name, centre, gap in self.names.pairs
        ]
        for name, value in self.names.definitions:
            self.names.defining, room = value, width - name.width - _EQUALS - 0.3
            definitions.append(_lines(f"&{name.tex} = ", self._pieces(value, room), room))
        for k, lines in enumerate(definitions):
            lines[0] = r"\text{where}\quad " * (k == 0) + lines[0]
            lines[-1] += "," * (k < len(definitions) - 1)
        return rows + [line for lines in definitions for line in lines]

    def _pair(self, centre: sympy.Expr, gap: sympy.Expr, room: float) -> Box:
        """Set (centre ∓ gap)/2 as Eq. (45) does."""
        flip = shapes.is_negative(shapes.terms_of(centre)[0])
        parts = (
            self.setter.inline(-centre if flip else centre, room - 4),
            Box(r"\pm" if flip else r"\mp", 1.3),
        )
        return wrap(
            "-" * flip, fraction(join([*parts, self.setter.inline(gap, 3)]), box("2")), "", 0.8
        )

    def _pieces(self, expr: sympy.Basic, width: float) -> list[Box]:
        """Cut an expression at the places where a line may break."""
        if isinstance(expr, sympy.Piecewise) and expr not in self.names:
            return self._cases(shapes.cases_of(expr), width)
        whole = self.setter.whole(expr)
        if whole.width <= width:
            return [whole]
        if isinstance(expr, sympy.MatrixBase):
            return self._matrix(expr, width)
        if isinstance(expr, sympy.Tuple):
            items = [wrap("", self.setter.inline(item, width - 3), ",", 0.5) for item in expr]
            items[-1] = Box(items[-1].tex[:-1] + r" \Bigr)", items[-1].width)
            return [wrap(r"\Bigl( ", items[0], "", 0.6), *items[1:]]
        if expr.is_Integer:
            return _digit_groups(expr.p)
        if expr.is_Add:
            return self.setter.terms(expr, width - 2.6)
        return self._long_product(expr, width) if expr.is_Mul else [self.setter.shrunk(expr, width)]

    def _matrix(self, matrix: sympy.MatrixBase, width: float) -> list[Box]:
        """A matrix that cannot fit is written as a sum over the units E_{i,j} of its non-zero entries."""
        with self.names.trial() as keep:
            shrunk = self.setter.shrunk(matrix, width)
            if shrunk.width <= width:
                keep.append(True)
                return [shrunk]
        terms = [
            join([self.setter.factor(x, width - 8)] * (x != 1) + [box(f"E_{{{i + 1},{j + 1}}}")])
            for (i, j), x in sorted(matrix.todok().items())
        ] or [box("0")]
        return [terms[0], *(wrap("+ ", term, "", 1.23) for term in terms[1:])]

    def _long_product(self, expr: sympy.Mul, width: float) -> list[Box]:
        """Set the widest sum in square brackets that run over several lines, and the other factors before it."""
        coefficient, factors = self.setter.factors(expr)
        sums = [factor for factor in factors if factor.is_Add and factor not in self.names]
        longest = max(sums, key=lambda factor: self.setter.whole(factor).width, default=None)
        if longest is None or self.setter.whole(longest).width < 0.6 * width:
            return [self.setter.shrunk(expr, width)]
        rest = sympy.Mul(*(factor for factor in factors if factor is not longest))
        front = self._in_front(
            rest
            if coefficient == 1
            else sympy.Mul(coefficient, *sympy.Mul.make_args(rest), evaluate=rest == 1),
            width - 2,
        )
        terms = self.setter.terms(longest, width - 3.3)
        terms[0], terms[-1] = (
            wrap(r"\Bigl[ ", terms[0], "", 0.6),
            wrap("", terms[-1], r" \Bigr]", 0.6),
        )
        if front.width + terms[0].width <= width or front.width < 1:
            return [join([front, terms[0]]), *terms[1:]]
        return [front, wrap(r"\times ", terms[0], "", 1.3), *terms[1:]]

    def _in_front(self, factor: sympy.Expr, room: float) -> Box:
        if factor in (1, -1):
            return box("-" * (factor == -1))
        return (
            self.setter.factor(factor, room) if factor.is_Add else self.setter.inline(factor, room)
        )

    def _cases(self, found: shapes.Cases, width: float) -> list[Box]:
        if found[0][1] == []:
            return self._pieces(found[0][0], width)
        conditions = [
            stacked(fill(self.setter.tests(tests, 0.3 * width), 0.4 * width)) for _, tests in found
        ]
        room = width - max(condition.width for condition in conditions) - 2.3
        values, front = [value for value, _ in found], box("")
        if any(self.setter.whole(value).width > room for value in values):
            shared = set.intersection(
                *(set(sympy.Mul.make_args(value)) for value in values if value != 0)
            )
            common = sympy.Mul(*(f for f in shared if f.is_Rational or shapes.is_denominator(f)))
            if (
                common != 1
                and self.setter.whole(common).width < 0.4 * room
                and not common.is_Rational
            ):
                values, front = [value / common for value in values], self.setter.whole(common)
        room -= front.width + 0.3
        cells = [
            stacked(fill(self._pieces(v, room), room)) if room > 11 else self.setter.inline(v, room)
            for v in values
        ]
        return [
            join(
                [front, cases(list(zip(cells, conditions)))]
                if front.tex
                else [cases(list(zip(cells, conditions)))]
            )
        ]


def _lines(opening: str, pieces: list[Box], width: float) -> list[str]:
    head, *rest = fill(pieces, width)
    return [opening + head.tex.lstrip(), *(rf"&\quad {line.tex}" for line in rest)]


def _digit_groups(number: int) -> list[Box]:
    """Write a long integer as a sum of groups of digits times powers of ten."""
    digits, sign = digits_of(abs(number)), "-" if number < 0 else "+"
    ends = range(len(digits) % _DIGITS or _DIGITS, len(digits) + 1, _DIGITS)
    groups = [(digits[max(0, end - _DIGITS) : end], len(digits) - end) for end in ends]
    pieces = [box(f"{sign} {group}" + (rf" \cdot 10^{{{k}}}" if k else "")) for group, k in groups]
    return [box(pieces[0].tex.removeprefix("+ ")), *pieces[1:]]
