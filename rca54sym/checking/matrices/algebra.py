"""Sums, products and powers of matrices whose entries are sympy expressions.

Nothing here divides by an entry or takes one for non-zero. So every result is right for all values
of the symbols, whatever they stand for. Shapes that do not fit raise `ValueError`.
"""

from collections.abc import Sequence
from functools import lru_cache

import sympy
from sympy import ImmutableMatrix

from rca54sym import limits
from rca54sym.exact import linear
from rca54sym.exact.polynomial import ONE
from rca54sym.exact.tower import field_of
from rca54sym.language.sizes import require_small, sized


def shape(matrix: ImmutableMatrix) -> str:
    """Return the shape in words, as in "a 3×3 matrix"."""
    if matrix.shape == (1, 1):
        return "a number"
    if 1 in matrix.shape:
        return f"a {'row' if matrix.rows == 1 else 'column'} of {len(matrix)}"
    return f"a {matrix.rows}×{matrix.cols} matrix"


def require_square(matrix: ImmutableMatrix, what: str) -> None:
    if not matrix.is_square:
        raise ValueError(f"{what} needs a square matrix, but this is {shape(matrix)}.")


def fitted(matrix: ImmutableMatrix, rows: int, columns: int) -> ImmutableMatrix | None:
    """Return a matrix in this shape, or None. A number means that multiple of the identity."""
    if matrix.shape == (rows, columns):
        return matrix
    if matrix.shape == (1, 1) and (rows == columns or matrix[0] == 0):
        return ImmutableMatrix(rows, columns, lambda i, j: matrix[0] if i == j else 0)
    return None


def alike(matrices: Sequence[ImmutableMatrix], verb: str) -> list[ImmutableMatrix]:
    """Return the matrices in their common shape. `verb` says what is to be done with them."""
    model = next((matrix for matrix in matrices if matrix.shape != (1, 1)), matrices[0])
    found = []
    for matrix in matrices:
        same = fitted(matrix, *model.shape)
        if same is None:
            raise ValueError(
                f"the shapes do not fit: cannot {verb} {shape(model)} and {shape(matrix)}. "
                "Check the brackets, and that each bra has its ket."
            )
        found.append(same)
    return found


def from_blocks(blocks: Sequence[Sequence[ImmutableMatrix]]) -> ImmutableMatrix:
    """Return the matrix that is written as rows of numbers or of smaller matrices."""
    heights = [max(block.rows for block in row) for row in blocks]
    widths = [max(block.cols for block in column) for column in zip(*blocks)]
    require_rows(max(sum(heights), sum(widths)))
    rows: list[list[sympy.Expr]] = []
    for row, height in zip(blocks, heights):
        lines: list[list[sympy.Expr]] = [[] for _ in range(height)]
        for block, width in zip(row, widths):
            same = fitted(block, height, width)
            if same is None:
                raise ValueError(
                    f"the shapes do not fit: {shape(block)} stands in a place of {height}×{width}. "
                    "Check the blocks of this matrix."
                )
            for line, entries in zip(lines, same.tolist()):
                line += entries
        rows += lines
    return ImmutableMatrix(rows)


def require_rows(count: int) -> None:
    limits.require(
        count, limits.MATRIX_ROWS, "The number of rows or columns", "Use a smaller matrix."
    )


def require_product(left: ImmutableMatrix, right: ImmutableMatrix) -> None:
    if left.cols != right.rows:
        raise ValueError(
            f"the shapes do not fit: cannot multiply {shape(left)} by {shape(right)}. "
            "Check the order of the factors, or transpose one."
        )


@lru_cache(maxsize=1024)
def product(*factors: ImmutableMatrix) -> ImmutableMatrix:
    """Return the product, in this order."""
    field = field_of(entry for factor in factors for entry in factor.values())
    found = linear.matrix_from(field, factors[0])
    for factor in factors[1:]:
        limits.tick()
        found = linear.multiply(found, linear.matrix_from(field, factor))
    return linear.to_matrix(field, found, factors[0].rows, factors[-1].cols)


def power(matrix: ImmutableMatrix, exponent: int) -> ImmutableMatrix:
    """Return Mⁿ for a whole n from 0 on, by squaring."""
    size, times = sized(sympy.Tuple(*matrix.values())), float(min(exponent, 10**15))
    require_small(size.degree * times, (size.bits + matrix.rows.bit_length()) * times)
    field = field_of(matrix.values())
    base = linear.matrix_from(field, matrix)
    found: linear.Matrix = {i: {i: ONE} for i in range(matrix.rows)}
    for digit in f"{exponent:b}":
        limits.tick()
        found = linear.multiply(found, found)
        if digit == "1":
            found = linear.multiply(found, base)
    return linear.to_matrix(field, found, *matrix.shape)


@lru_cache(maxsize=64)
def characteristic(matrix: ImmutableMatrix) -> tuple[sympy.Expr, ...]:
    """Return the coefficients c₀, …, c_d of det(y − M) = c₀ + c₁y + … + y^d."""
    if matrix.free_symbols:
        what = "The number of rows of a matrix with symbols, in det, inverse or a symbolic power,"
        limits.require(matrix.rows, limits.SYMBOLIC_ROWS, what, "Give numbers for the symbols.")
    field = field_of(matrix.values())
    found = linear.characteristic_polynomial(linear.matrix_from(field, matrix), range(matrix.rows))
    return tuple(map(field.to_sympy, found))


def determinant(matrix: ImmutableMatrix) -> sympy.Expr:
    """Return det M = (−1)^d c₀."""
    return (-1) ** matrix.rows * characteristic(matrix)[0]


def adjugate(matrix: ImmutableMatrix) -> ImmutableMatrix:
    """Return det M · M⁻¹ = (−1)^(d−1) (c₁ + c₂M + … + M^(d−1)), by Cayley and Hamilton."""
    return (-1) ** (matrix.rows - 1) * polynomial_of(matrix, characteristic(matrix)[1:])


def polynomial_of(matrix: ImmutableMatrix, coefficients: Sequence[sympy.Expr]) -> ImmutableMatrix:
    """Return a₀ + a₁M + a₂M² + …"""
    field = field_of([*matrix.values(), *coefficients])
    base = linear.matrix_from(field, matrix)
    powers: list[linear.Matrix] = [{i: {i: ONE} for i in range(matrix.rows)}]
    for _ in coefficients[1:]:
        limits.tick()
        powers.append(linear.multiply(powers[-1], base))
    total = linear.weighted_sum(list(map(field, coefficients)), powers)
    return linear.to_matrix(field, total, *matrix.shape)


def is_zero(expr: sympy.Expr) -> bool:
    """Return whether algebra alone makes an expression zero. If not, it may yet be zero."""
    return bool(expr == 0) if expr.is_Atom else not field_of([expr])(expr)
