"""Plain matrices of numbers: products by the definition, and Gaussian elimination."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from rca54sym.checking.audit.numbers.enclosed import (
    ONE,
    ZERO,
    Number,
    is_zero,
    reciprocal,
    require_nonzero,
    spend,
    tamed,
    total,
    upper_size,
)
from rca54sym.errors import OutOfReach

_MISFIT = "the shapes of two matrices do not fit"


class PlainMatrix:
    """A matrix, a row or a column. `@` is the product, and `*` takes a number."""

    def __init__(self, rows: Iterable[Iterable[Number]]) -> None:
        self.rows = [list(row) for row in rows]
        self.height, self.width = len(self.rows), len(self.rows[0])
        spend(self.height * self.width)
        self._squares = [self]

    @staticmethod
    def identity(size: int) -> PlainMatrix:
        return PlainMatrix([ONE if i == j else ZERO for j in range(size)] for i in range(size))

    def __add__(self, other: PlainMatrix) -> PlainMatrix:
        if (self.height, self.width) != (other.height, other.width):
            raise OutOfReach(_MISFIT)
        pairs = zip(self.rows, other.rows)
        return PlainMatrix([a + b for a, b in zip(mine, theirs)] for mine, theirs in pairs)

    def __sub__(self, other: PlainMatrix) -> PlainMatrix:
        return self + other * -ONE

    def __mul__(self, factor: Number) -> PlainMatrix:
        return PlainMatrix([tamed(a * factor) for a in row] for row in self.rows)

    def __matmul__(self, other: PlainMatrix) -> PlainMatrix:
        if self.width != other.height:
            raise OutOfReach(_MISFIT)
        rows = []
        for row in self.rows:
            sums: list[Number] = [ZERO] * other.width
            for a, others in zip(row, other.rows):
                if not a:
                    continue
                spend(other.width)
                for j, b in enumerate(others):
                    if b:
                        sums[j] = sums[j] + a * b if sums[j] else a * b
            rows.append(map(tamed, sums))
        return PlainMatrix(rows)

    def dot(self, column: PlainMatrix) -> Number:
        """Return this row times a column."""
        return (self @ column).rows[0][0]

    def times_power(self, matrix: PlainMatrix, exponent: int) -> PlainMatrix:
        """Return self · matrix^exponent. The squares of `matrix` are kept for the next call."""
        found, squares = self, matrix._squares
        for k in range(exponent.bit_length()):
            if k == len(squares):
                squares.append(squares[-1] @ squares[-1])
            if exponent >> k & 1:
                found = found @ squares[k]
        return found

    def power(self, exponent: int) -> PlainMatrix:
        base = self.inverse() if exponent < 0 else self
        return PlainMatrix.identity(self.height).times_power(base, abs(exponent))

    def transposed(self) -> PlainMatrix:
        return PlainMatrix(zip(*self.rows))

    def trace(self) -> Number:
        return total([row[i] for i, row in enumerate(self.rows)])

    def characteristic(self) -> list[Number]:
        """Return the coefficients of det(x − M), highest first, by Faddeev and LeVerrier.

        No entry is divided by, so a matrix that is singular or close to it is no harder.
        """
        unit = PlainMatrix.identity(self.height)
        coefficients: list[Number] = [ONE]
        product = self
        for k in range(1, self.height + 1):
            coefficients.append(product.trace() * (-ONE / k))
            if k < self.height:
                product = self @ (product + unit * coefficients[-1])
        return coefficients

    def determinant(self) -> Number:
        return self.characteristic()[-1] * (-ONE) ** self.height

    def inverse(self) -> PlainMatrix:
        """Return M⁻¹, by bringing (M | 1) to the form (1 | M⁻¹)."""
        size = self.height
        rows = [mine + unit for mine, unit in zip(self.rows, PlainMatrix.identity(size).rows)]
        for k in range(size):
            best = max(range(k, size), key=lambda i: _worth(rows[i][k]))
            rows[k], rows[best] = rows[best], rows[k]
            require_nonzero(rows[k][k])
            scale = reciprocal(rows[k][k])
            rows[k] = [a * scale for a in rows[k]]
            for i, row in enumerate(rows):
                if i != k and row[k]:
                    spend(2 * size)
                    rows[i] = [tamed(a - row[k] * b) if b else a for a, b in zip(row, rows[k])]
        return PlainMatrix(row[size:] for row in rows)


def _worth(pivot: Number) -> tuple[bool, float]:
    return is_zero(pivot) is False, upper_size(pivot)


NumberOrMatrix = Number | PlainMatrix


def as_matrix(value: NumberOrMatrix) -> PlainMatrix:
    return value if isinstance(value, PlainMatrix) else PlainMatrix([[value]])


def plain(value: NumberOrMatrix) -> NumberOrMatrix:
    """Return a 1 × 1 matrix as a number."""
    single = isinstance(value, PlainMatrix) and value.height == value.width == 1
    return as_matrix(value).rows[0][0] if single else value


def alike(a: NumberOrMatrix, b: NumberOrMatrix) -> tuple[PlainMatrix, PlainMatrix]:
    """Return both as matrices. Beside a matrix, a number is that multiple of the identity."""
    if isinstance(a, PlainMatrix) and not isinstance(b, PlainMatrix):
        return a, PlainMatrix(
            [b if i == j else ZERO for j in range(a.width)] for i in range(a.height)
        )
    if isinstance(b, PlainMatrix) and not isinstance(a, PlainMatrix):
        return alike(b, a)[::-1]
    return as_matrix(a), as_matrix(b)


def add(a: NumberOrMatrix, b: NumberOrMatrix) -> NumberOrMatrix:
    if isinstance(a, PlainMatrix) or isinstance(b, PlainMatrix):
        first, second = alike(a, b)
        return first + second
    return tamed(a + b)


def multiply(a: NumberOrMatrix, b: NumberOrMatrix) -> NumberOrMatrix:
    if isinstance(a, PlainMatrix):
        return plain(a @ b) if isinstance(b, PlainMatrix) else a * b
    return b * a if isinstance(b, PlainMatrix) else tamed(a * b)


def from_blocks(blocks: Sequence[Sequence[NumberOrMatrix]]) -> PlainMatrix:
    """Return the matrix made of these rows of blocks. Among blocks, a number fills its place."""
    shapes = [[as_matrix(block) for block in row] for row in blocks]
    if len({len(row) for row in blocks}) > 1:
        raise OutOfReach(_MISFIT)
    widths = [max(block.width for block in column) for column in zip(*shapes)]
    rows: list[list[Number]] = []
    for row, matrices in zip(blocks, shapes):
        height = max(block.height for block in matrices)
        filled = [
            alike(PlainMatrix([[ZERO] * width] * height), block)[1]
            for block, width in zip(row, widths)
        ]
        if any(block.height != height for block in filled):
            raise OutOfReach(_MISFIT)
        for i in range(height):
            rows.append([a for block in filled for a in block.rows[i]])
    return PlainMatrix(rows)
