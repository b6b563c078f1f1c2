"""Equations as the rows of an alignment that fits the page.

A sum, or the longest sum of a product, is broken between its terms. Whatever got a name on the way
is defined below in "where" lines, which can break in turn. Equations stand with their = signs below
each other if that leaves them room, and else all start at the left.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import sympy

from rca54sym.language.syntax import Node, branch, leaf
from rca54sym.printing import markup, shapes
from rca54sym.printing.arranging import (
    Arranger,
    added,
    cases,
    negated,
    product,
    typeset,
)
from rca54sym.printing.markup import FOR, INDENT, WHERE, Pieces, enclosed, fill
from rca54sym.printing.measure import fits, width
from rca54sym.printing.page import Page
from rca54sym.printing.part_names import Alphabet, PairedNames, PartNames, paired_name
from rca54sym.printing.typist import CASE_LINES, SIGN, Room
from rca54sym.symbolic.cases import written_out
from rca54sym.symbolic.roots import PolyRoot
from rca54sym.symbols import p_l, p_r

Equation = tuple[str, sympy.Basic]
"""A left side in LaTeX, which may be empty, and its value."""

Rows = list[str]

_EQUALS, _WHERE = 1.4, 3.7  # their widths in em
_CASE_ROOM = 12  # a value with less room beside its condition is not broken into lines
_WIDE = 30  # from so many em on, a margin for the left sides can be afforded


class Display(NamedTuple):
    """Equations that hold under a `condition`, in names that the `definitions` give."""

    equations: Sequence[Equation]
    definitions: Sequence[sympy.Eq] = ()
    condition: sympy.Basic = sympy.true

    def expressions(self) -> list[sympy.Basic]:
        """Return all that it holds."""
        return [*(value for _, value in self.equations), *self.definitions, self.condition]


def blocks_of(display: Display, page: Page, alphabet: Alphabet | None = None) -> list[Rows]:
    """Return the rows of each equation, and then of the condition and of each definition.

    The displays of one document share an `alphabet`.
    """
    alphabet = alphabet or Alphabet(page, display.expressions())
    equations = [_with_left_side(equation, alphabet) for equation in display.equations]
    definitions = [(line.lhs, written_out(line.rhs)) for line in display.definitions]
    names = PartNames(alphabet, [value for _, value in (*equations, *definitions)])
    layout = _Layout(names, page.line, equations)
    blocks = layout.equations(equations)
    if display.condition is not sympy.true:
        layout.add_condition(blocks, display.condition)
    return blocks + layout.definitions(definitions)


def _with_left_side(equation: Equation, alphabet: Alphabet) -> Equation:
    """Rename the left side. An `Eq` has its own, if that is short."""
    left, value = alphabet.page.renamed(equation[0]), written_out(equation[1])
    if not left and isinstance(value, sympy.Eq):
        left = Arranger(PartNames(alphabet, [])).latex(value.lhs)
        return (left, value.rhs) if fits(left, 8) else ("", value)
    return left, value


class _Layout:
    """`margin` is the room left of the alignment. If it is 0, all rows start at the left."""

    def __init__(self, names: PartNames, line: float, equations: Sequence[Equation]) -> None:
        self.names, self.arranger, self.line = names, Arranger(names), line
        self.typist = self.arranger.typist
        self.margin = max([_WHERE * (line >= _WIDE), *(width(left) for left, _ in equations)])
        if line < _WIDE or self.margin > 12:
            self.margin = 0

    def equations(self, equations: Sequence[Equation]) -> list[Rows]:
        """Two small matrices may share a row."""
        blocks: list[Rows] = []
        free = 0.0
        for left, value in equations:
            used = self.margin or width(left)
            rows = self._rows(left, value, aligned=bool(self.margin))
            small = isinstance(value, sympy.MatrixBase) and len(rows) == 1 and bool(left)
            plain = rows[0].replace("&", "", 1)
            if small and fits(rf", \qquad {plain}", free):
                blocks[-1][-1] += rf", \qquad {plain}"
                free = 0
            else:
                blocks.append(rows)
                free = self.line - used - width(plain) + width(left) if small else 0
        return blocks

    def add_condition(self, blocks: list[Rows], condition: sympy.Basic) -> None:
        """Set "for …" beside a single equation if there is room, and else below."""
        room = self.line - self.margin
        inside, rest = _inside_the_range(condition)
        parts = [self.arranger.tests([rest], self.arranger.within(room - _WHERE - 3.5))]
        if inside:
            interval = typeset(f"0 < {', '.join(map(self.arranger.latex, inside))} < 1")
            parts = [interval] if rest is sympy.true else [interval, *parts]
        tests = parts[0] if len(parts) == 1 else Node("both", [], parts)
        pieces = self.typist.pieces(tests, Room.of(room - _WHERE))
        beside = r" \quad \text{for } " + markup.joined(pieces)
        if len(blocks) == 1 and fits(blocks[0][-1].partition("&")[2] + beside, room - 0.3):
            blocks[0][-1] += beside
        elif self.margin:
            blocks.append(enclosed(rf"{FOR}\quad ", _lines(pieces, room)))
        else:
            blocks.append(_lines(enclosed(rf"{FOR}\quad ", pieces), room))

    def definitions(self, given: Sequence[tuple[sympy.Expr, sympy.Basic]]) -> list[Rows]:
        """Set "where …". A definition may give new names, which are defined after it."""
        blocks: list[Rows] = []
        for name, value in self._definitions(given):
            if isinstance(value, str):
                blocks.append(_lines([name, "= " + value], self.line - self.margin - 0.3))
            else:
                blocks.append(self._rows(name, value, aligned=False, spare=0.3))
        if not blocks:
            return []
        for block in blocks[:-1]:
            block[-1] += ","
        first = blocks[0]
        if self.margin:
            first[0] = rf"{WHERE}\quad {first[0]}"
        elif len(first) == 1 and fits(first[0], self.line - _WHERE):
            first[0] = rf"&{WHERE}\quad {first[0][1:]}"
        else:
            first.insert(0, "&" + WHERE)
        return blocks

    def _definitions(
        self, given: Sequence[tuple[sympy.Expr, sympy.Basic]]
    ) -> Iterable[tuple[str, sympy.Basic | str]]:
        """Yield names with their values. The value of a pair is LaTeX already."""
        pending = list(given)
        while pending:
            name, value = pending.pop(0)
            tex = self.arranger.latex(name)
            paired = pending and paired_name(tex, self.arranger.latex(pending[0][0]))
            if paired and (both := self._both_signs(value, pending[0][1])):
                pending.pop(0)
                yield paired, both
            else:
                yield tex, value
        for pair in self.names.pairs:
            yield pair.name, self._pair(pair)
        for value in self.names.definitions:  # grows meanwhile
            if self.names.of[value] not in self.names.alphabet.defined:
                self.names.alphabet.defined.append(self.names.of[value])
                self.names.defining = value
                yield self.names.of[value], value

    def _both_signs(self, first: sympy.Basic, second: sympy.Basic) -> str | None:
        """Write two values as one with ±, if their LaTeX differs in one sign only."""
        upper, lower = (self.arranger.latex(value).split(" ") for value in (first, second))
        places = [k for k, (a, b) in enumerate(zip(upper, lower)) if a != b]
        if len(upper) != len(lower) or len(places) != 1:
            return self._conjugates(first, second)
        (k,) = places
        sign = {("+", "-"): r"\pm", ("-", "+"): r"\mp"}.get((upper[k], lower[k]))
        both = " ".join([*upper[:k], sign or "", *upper[k + 1 :]])
        return both if sign and fits(both, self.line - self.margin - INDENT - 2) else None

    def _conjugates(self, first: sympy.Basic, second: sympy.Basic) -> str | None:
        if not (first.is_Add and second.is_Add):
            return None
        centre, gap = first + second, second - first
        is_root = gap.is_Pow and gap.exp is sympy.S.Half
        return self._pair(PairedNames("", centre, gap)) if is_root and centre != 0 else None

    def _pair(self, pair: PairedNames) -> str:
        """Set (centre ∓ gap)/2 as Eq. (45) does."""
        flip = shapes.is_negative(shapes.terms_of(pair.centre)[0])
        room = self.line - self.margin - 9
        centre = self.arranger.inline(-pair.centre if flip else pair.centre, room)
        first, *others = centre.parts if centre.kind == "sum" else [centre]
        signs = [*(centre.marks if others else ()), "±" if flip else "∓"]
        top = branch("sum", signs, [first, *others, self.arranger.inline(pair.gap, 3.5)])
        half = Node("fraction", [], [top, leaf("number", "2")])
        return self.typist.flat(negated(half) if flip else half)

    def _rows(self, left: str, value: sympy.Basic, aligned: bool, spare: float = 0) -> Rows:
        """Set one equation. A value that does not fit beside its left side may stand below it."""
        room = self.line - self.margin - spare
        if not left:
            return _lines(self._pieces(value, room), room)
        if aligned:
            rows = _lines(enclosed("= ", self._pieces(value, room - _EQUALS)), room)
            return enclosed(left + " ", rows)
        beside, below = room - width(left) - _EQUALS, room - INDENT - _EQUALS - 0.3
        stays = beside >= below or fits(self.arranger.latex(value), beside)
        if stays or (value.is_Add and beside > 0.6 * room):
            return _lines(enclosed(f"{left} = ", self._pieces(value, beside)), room)
        return _lines([left, *enclosed("= ", self._pieces(value, below))], room)

    def _pieces(self, expr: sympy.Basic, room: float) -> Pieces:
        """Cut an expression at the places where a line may break."""
        return self.typist.pieces(self._broken(expr, room), Room.of(room))

    def _broken(self, expr: sympy.Basic, room: float) -> Node:
        """Return a tree that may take several lines. Parts that must not break may get names."""
        arranger = self.arranger
        if isinstance(expr, sympy.Piecewise) and expr not in self.names:
            return self._cases(shapes.cases_of(expr), room)
        if fits(arranger.latex(expr), room) or expr.is_Integer:
            return arranger.whole(expr)
        if isinstance(expr, sympy.MatrixBase):
            return self._matrix(expr, room)
        if expr.is_Add:
            return arranger.terms(expr, arranger.within(room - INDENT - SIGN))
        if expr.is_Mul:
            return self._long_product(expr, room)
        if expr.is_Relational:
            return arranger.top(expr, lambda side: self._broken(side, room - INDENT - 1.7))
        is_root = isinstance(expr, sympy.CRootOf | PolyRoot)
        if is_root or isinstance(expr, sympy.Tuple) or (expr.is_Function and len(expr.args) > 2):
            return arranger.top(expr, lambda item: self._item(item, room - 7))
        return arranger.shrunk(expr, room)

    def _item(self, item: sympy.Basic, room: float) -> Node:
        """A list breaks after its commas, and so does a list within it."""
        is_list = isinstance(item, sympy.Tuple)
        return self._broken(item, room) if is_list else self.arranger.inline(item, room)

    def _matrix(self, matrix: sympy.MatrixBase, room: float) -> Node:
        """A matrix that cannot fit is a sum over the units E_{i,j} of its non-zero entries."""
        with self.names.trial() as trial:
            shrunk = self.arranger.shrunk(matrix, room)
            if fits(self.typist.flat(shrunk), room):
                trial.kept = True
                return shrunk
        terms = []
        for (i, j), entry in sorted(matrix.todok().items()):
            weight = [] if entry == 1 else [self.arranger.inline(entry, room - 8)]
            terms.append(product([*weight, typeset(f"E_{{{i + 1},{j + 1}}}")]))
        return added(terms or [leaf("number", "0")])

    def _long_product(self, expr: sympy.Mul, room: float) -> Node:
        """Break the widest sum over several lines, after the other factors."""
        arranger = self.arranger
        coefficient, factors = arranger.factors(expr)
        sums = [factor for factor in factors if factor.is_Add and factor not in self.names]
        longest = max(sums, key=lambda factor: len(arranger.latex(factor)), default=None)
        if longest is None or fits(arranger.latex(longest), 0.6 * room):
            return arranger.shrunk(expr, room)
        rest = sympy.Mul(*(factor for factor in factors if factor is not longest))
        if abs(coefficient) != 1:
            rest = sympy.Mul(abs(coefficient), *sympy.Mul.make_args(rest), evaluate=rest == 1)
        front = [] if rest == 1 else [arranger.inline(rest, room - 3)]
        size = product([*front, arranger.terms(longest, arranger.within(room - INDENT - SIGN - 1))])
        return negated(size) if coefficient < 0 else size

    def _cases(self, found: shapes.Cases, room: float) -> Node:
        """Beside its condition a value is broken into lines, or in little room gets names."""
        arranger = self.arranger
        if found[0][1] == []:
            return self._broken(found[0][0], room)
        values = [value for value, _ in found]
        tests = [arranger.tests(each, arranger.within(max(0.3 * room, 6))) for _, each in found]
        _, space = self.typist.beside_conditions(tests, room)
        front = []
        if not all(fits(arranger.latex(value), space) for value in values):
            common = _shared_denominator(values)
            spare = min(0.4 * space, space - _CASE_ROOM)
            if not common.is_Rational and spare > 0 and fits(arranger.latex(common), spare):
                values, front = [x / common for x in values], [arranger.latex(common)]
                _, space = self.typist.beside_conditions(tests, room - width(front[0]))
        tree = cases([(self._cell(value, space), test) for value, test in zip(values, tests)])
        if not front:
            return tree
        pieces = self.typist.pieces(tree, Room.of(room - width(front[0])))
        return leaf("loose", markup.joined([*front, *pieces]))

    def _cell(self, value: sympy.Expr, room: float) -> Node:
        """No page can break within cases, so a value of many lines is named and set below."""
        if room < _CASE_ROOM:
            return self.arranger.inline(value, room)
        with self.names.trial() as trial:
            tree = self._broken(value, room)
            trial.kept = markup.height(self.typist.cell(tree, room)) <= CASE_LINES
        return tree if trial.kept else self.arranger.named(value)


def _inside_the_range(condition: sympy.Basic) -> tuple[list[sympy.Symbol], sympy.Basic]:
    """Return the probabilities that a condition keeps off both 0 and 1, and what else it says.

    A sum of them is not 0 if one is not.
    """
    tests = set(sympy.And.make_args(condition))
    ends = {p: {sympy.Ne(p, 0), sympy.Ne(p, 1)} for p in (p_l, p_r)}
    if sympy.Ne(p_l, 0) in tests or sympy.Ne(p_r, 0) in tests:
        tests.discard(sympy.Ne(p_l + p_r, 0))
    inside = [p for p in ends if ends[p] <= tests]
    return inside, sympy.And(*tests.difference(*(ends[p] for p in inside)))


def _shared_denominator(values: Sequence[sympy.Expr]) -> sympy.Expr:
    """Return the number and the denominators that all values have as factors."""
    factors = [set(sympy.Mul.make_args(value)) for value in values if value != 0]
    shared = set.intersection(*factors)
    return sympy.Mul(*(f for f in shared if f.is_Rational or shapes.is_denominator(f)))


def _lines(pieces: Pieces, room: float) -> Rows:
    return markup.rows(fill(pieces, room))
