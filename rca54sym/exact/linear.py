"""Sparse linear algebra over any exact field. Vectors are rows, and no zero is stored."""

from collections.abc import Hashable, Iterable, Sequence
from typing import NamedTuple

import sympy
from flint import fmpq_mat

from rca54sym.exact.field import Element, Field, as_fmpq
from rca54sym.exact.polynomial import ONE, ZERO, Polynomial, Scalar

Label = Hashable
"""What names a row or a column: a number, or a tuple of what an automaton remembers."""

Vector = dict[Label, Scalar]
Matrix = dict[Label, Vector]


def collect(entries: Iterable[tuple[Label, Scalar]]) -> Vector:
    """Make a vector by adding up the entries that share a state."""
    total: Vector = {}
    for state, weight in entries:
        total[state] = total[state] + weight if state in total else weight
    return {state: weight for state, weight in total.items() if weight}


def combine(terms: Iterable[tuple[Scalar, Vector]]) -> Vector:
    """Return Σ c·v."""
    return collect((state, c * weight) for c, vector in terms for state, weight in vector.items())


def scaled(factor: Scalar, vector: Vector) -> Vector:
    """Return factor·vector."""
    return {state: factor * weight for state, weight in vector.items()} if factor else {}


def apply(vector: Vector, matrix: Matrix) -> Vector:
    """Return vector·matrix."""
    return combine((c, matrix[state]) for state, c in vector.items() if state in matrix)


def dot(a: Vector, b: Vector) -> Scalar:
    """Return the scalar product."""
    return sum((weight * b[state] for state, weight in a.items() if state in b), ZERO)


def multiply(a: Matrix, b: Matrix) -> Matrix:
    """Return a·b."""
    return {state: apply(row, b) for state, row in a.items()}


def weighted_sum(weights: Sequence[Scalar], matrices: Sequence[Matrix]) -> Matrix:
    """Return Σ c·M."""
    states = dict.fromkeys(state for matrix in matrices for state in matrix)
    return {
        s: combine((c, matrix.get(s, {})) for c, matrix in zip(weights, matrices)) for s in states
    }


def transpose(matrix: Matrix) -> Matrix:
    """Exchange rows and columns."""
    flipped: Matrix = {}
    for i, row in matrix.items():
        for j, weight in row.items():
            flipped.setdefault(j, {})[i] = weight
    return flipped


def reachable(vector: Vector, matrix: Matrix) -> list[Label]:
    """Return the states that powers of `matrix` reach from `vector`."""
    states, seen = list(vector), set(vector)
    for state in states:
        fresh = [target for target in matrix.get(state, ()) if target not in seen]
        seen.update(fresh)
        states.extend(fresh)
    return states


def characteristic_polynomial(matrix: Matrix, states: Sequence[Label]) -> Polynomial:
    """Return det(x − M) = xⁿ + c₁xⁿ⁻¹ + … + cₙ, for M on `states`.

    With symbols it is Faddeev and LeVerrier's method, which divides by whole numbers only:
    B₀ = 1, c_k = −tr(M B_{k−1})/k, and B_k = M B_{k−1} + c_k.
    """
    coefficients = [ONE]
    matrix = {state: matrix.get(state, {}) for state in states}
    if not any(isinstance(x, Element) for row in matrix.values() for x in row.values()):
        entries = [as_fmpq(matrix[i].get(j, ZERO)) for i in states for j in states]
        return list(fmpq_mat(len(states), len(states), entries).charpoly().coeffs())
    power: Matrix = {state: {state: ONE} for state in states}
    for k in range(1, len(states) + 1):
        power = multiply(matrix, power)
        c = -sum((power[state].get(state, ZERO) for state in states), ZERO) / k
        power = {state: collect([*power[state].items(), (state, c)]) for state in states}
        coefficients.append(c)
    return coefficients[::-1]


class _Row(NamedTuple):
    """A row of an echelon form."""

    pivot: Label  # where it is 1, and all later rows are 0
    entries: Vector
    origin: Vector  # the combination of the basis vectors that gives it


class Basis:
    """A growing list of independent vectors, kept in echelon form.

    Without `coordinates` it only tells whether a vector is independent, which is quicker.
    """

    def __init__(self, vectors: Iterable[Vector] = (), *, coordinates: bool = True) -> None:
        self._rows: list[_Row] = []
        self._coordinates = coordinates
        for vector in vectors:
            self.add(vector)

    def __len__(self) -> int:
        return len(self._rows)

    def add(self, vector: Vector) -> bool:
        """Append `vector` if it is independent of the others, and say whether it was."""
        size = len(self)
        self.express(vector)
        return len(self) > size

    def express(self, vector: Vector) -> Vector:
        """Return the coordinates of `vector`, having first appended it if it is independent."""
        rest = dict(vector)  # what is left after taking away multiples of the rows
        used: list[tuple[Scalar, Vector]] = []
        for pivot, row, origin in self._rows:
            c = rest.get(pivot)
            if c:
                used.append((c, origin))
                for state, weight in row.items():
                    rest[state] = rest[state] - c * weight if state in rest else -(c * weight)
        rest = {state: weight for state, weight in rest.items() if weight}
        found = combine(used) if self._coordinates else {}
        if not rest:
            return found
        index, pivot = len(self), min(rest, key=lambda state: _complexity(rest[state]))
        unit = ONE / rest[pivot]
        origin = {index: unit, **scaled(-unit, found)}
        self._rows.append(_Row(pivot, scaled(unit, rest), origin))
        return {index: ONE}


def left_eigenvectors(matrix: Matrix, states: Sequence[Label], eigenvalue: Scalar) -> list[Vector]:
    """Return a basis of the v with v·M = eigenvalue·v.

    Each row of M − eigenvalue that is a combination of earlier rows gives one.
    """
    basis, null = Basis(), []
    kept: dict[Label, Label] = {}  # the row that each vector of the basis came from
    for state in states:
        found = basis.express(collect([*matrix.get(state, {}).items(), (state, -eigenvalue)]))
        if len(basis) > len(kept):
            kept[len(kept)] = state
        else:
            null.append({**{kept[i]: -c for i, c in found.items()}, state: ONE})
    return null


def vector_from(field: Field, entries: Iterable[sympy.Expr]) -> Vector:
    """Convert a sympy row or column."""
    return collect(enumerate(map(field, entries)))


def matrix_from(field: Field, matrix: sympy.MatrixBase) -> Matrix:
    """Convert a sympy matrix."""
    return {i: vector_from(field, row) for i, row in enumerate(matrix.tolist())}


def to_matrix(field: Field, matrix: Matrix, rows: int, columns: int) -> sympy.ImmutableMatrix:
    """Convert to a sympy matrix."""
    entries = {}
    for i, row in matrix.items():
        entries.update({(i, j): field.to_sympy(weight) for j, weight in row.items()})
    return sympy.ImmutableMatrix(sympy.SparseMatrix(rows, columns, entries))


def _complexity(x: Scalar) -> int:
    return len(x.num) + len(x.den) if isinstance(x, Element) else 0
