"""The check of a certificate. It shares nothing with the search but the arithmetic of the entries.

The state in space, the two influences F and G, and the time state are each a `Product`.
Two products give every word the same weight if their difference vanishes on the vectors that words
reach. Those span a space of finite dimension, so finitely many words decide it.
`docs/proofs.md` explains why the steps of `flaw` prove the time state for words of every length.
"""

from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from typing import NamedTuple, TypeVar

from rca54sym.exact.polynomial import ONE, ZERO, Scalar

Row = Sequence[Scalar]
ScalarRows = Sequence[Row]
Chi = Callable[[int, int, int], int]
Index = TypeVar("Index", bound=Hashable)
Move = Callable[[int, Index, int], Iterable[tuple[Index, Scalar]]]
"""(time, index, letter) ↦ the entries of that row of the letter's matrix."""


class Product(NamedTuple):
    """Gives w the weight starts[α] · matrices[0][w₀] · matrices[1][w₁] ⋯ finals[len(w) mod 2]."""

    starts: ScalarRows
    matrices: Sequence[Sequence[ScalarRows]]
    finals: ScalarRows


class Wider(NamedTuple):
    """An index of an influence. After two more sites, it comes with their current bits."""

    row: int
    inner: int | None = None
    outer: int | None = None


class Joint(NamedTuple):
    """An index of F and one of G; or, with no second one, an index of the time state."""

    first: int
    second: int | None = None


def flaw(rule: int, state: Product, left: Product, right: Product, saw: Product) -> str | None:
    """Return why `saw` is not shown to be the smallest time state of `state`, or None if it is."""

    def chi(a: int, b: int, c: int) -> int:
        return rule >> (4 * a + 2 * b + c) & 1

    def mirrored_chi(a: int, b: int, c: int) -> int:
        return chi(c, b, a)

    if not 0 <= rule < 256 or any(chi(a, 0, c) == chi(a, 1, c) for a in (0, 1) for c in (0, 1)):
        return "the rule is not reversible"
    if not _is_stationary_distribution(state):
        return "the boundary vectors of the state are not normalised eigenvectors"
    halves = (
        ("left", left, 0, state.starts[0], state.matrices, chi),
        ("right", right, 1, state.finals[0], _backwards(state), mirrored_chi),
    )
    for name, influence, parity, boundary, sites, update in halves:
        if not _is_normalised(influence, parity, boundary):
            return f"the {name} influence is not normalised"
        if not _is_fixed(influence, parity, sites, update):
            return f"the {name} influence changes when it absorbs two sites"
    if not _is_product(saw, left, right):
        return "the time state is not the product of the two influences"
    if not _is_stationary_distribution(saw):
        return "the time state is not stationary"
    if not is_minimal(saw):
        return "a smaller time state gives the same probabilities"
    return None


def _is_stationary_distribution(p: Product) -> bool:
    """Whether the start is fixed by two letters, and the last letter sums out, to a total of 1."""
    (start,) = p.starts
    first, second = map(_either, p.matrices)
    later = _times(_times(start, first), second)
    return (
        not any(a - b for a, b in zip(later, start))
        and not _dot(start, p.finals[0]) - ONE
        and _carries(first, p.finals[1], p.finals[0])
        and _carries(second, p.finals[0], p.finals[1])
    )


def _is_normalised(f: Product, parity: int, boundary: Row) -> bool:
    """Whether an influence, whose site shows the letters at times of this parity, is normalised.

    That is: F[α, empty word] = boundary[α]; Σ_b F[α, wb] = F[α, w] if b is the site's own letter;
    and F[α, wb] = F[α, w] for either b if it is a driven one.
    """
    before_own, before_driven = f.finals[parity], f.finals[1 - parity]
    return (
        _carries(f.starts, f.finals[0], boundary)
        and _carries(_either(f.matrices[parity]), before_driven, before_own)
        and all(_carries(matrix, before_own, before_driven) for matrix in f.matrices[1 - parity])
    )


def _is_fixed(f: Product, parity: int, sites: Sequence[Sequence[ScalarRows]], chi: Chi) -> bool:
    """Whether F″ − F vanishes on every word, where F″ is F after two more sites.

    The inner one stands next to F's own site and drives it. The outer one has F's parity, and
    shows the word's own letters. `sites` holds the state's matrices of the inner and the outer one.
    """

    def step(time: int, at: Wider, letter: int) -> Iterator[tuple[Wider, Scalar]]:
        index, inner, outer = at
        if inner is None or outer is None:  # F itself
            for target, weight in _row(f, time, index, letter):
                yield Wider(target), weight
        elif time % 2 != parity:  # the outer site moves, between the inner one and the letter
            moved = chi(inner, outer, letter) if time else outer
            for target, weight in _row(f, time, index, inner):
                yield Wider(target, inner, moved), weight
        elif letter == outer:  # the inner site moves, between F's own site and the outer one
            for behind in (0, 1):
                moved = chi(behind, inner, outer) if time else inner
                for target, weight in _row(f, time, index, behind):
                    yield Wider(target, moved, outer), weight

    # For each γ: −start[γ], and Σ_αβ start[α] M[inner]_αβ M′[outer]_βγ for all four pairs of bits.
    differences = [{Wider(i): -weight for i, weight in enumerate(start)} for start in f.starts]
    for inner in (0, 1):
        after_inner = [_times(column, f.starts) for column in _transposed(sites[0][inner])]
        for outer in (0, 1):
            for difference, column in zip(differences, _transposed(sites[1][outer])):
                for index, weight in enumerate(_times(column, after_inner)):
                    difference[Wider(index, inner, outer)] = weight
    return _vanishes(differences, step, lambda time, at: f.finals[time % 2][at.row])


def _is_product(saw: Product, f: Product, g: Product) -> bool:
    """Whether Σ_α F[α, w] G[α, w] − q(w) vanishes for every word w."""

    def step(time: int, at: Joint, letter: int) -> Iterator[tuple[Joint, Scalar]]:
        if at.second is None:
            for target, weight in _row(saw, time, at.first, letter):
                yield Joint(target), weight
            return
        for i, in_f in _row(f, time, at.first, letter):
            for j, in_g in _row(g, time, at.second, letter):
                yield Joint(i, j), in_f * in_g

    def final(time: int, at: Joint) -> Scalar:
        if at.second is None:
            return saw.finals[time % 2][at.first]
        return f.finals[time % 2][at.first] * g.finals[time % 2][at.second]

    difference = {Joint(i): -weight for i, weight in enumerate(saw.starts[0])}
    for i, over_alpha_in_f in enumerate(_transposed(f.starts)):
        for j, over_alpha_in_g in enumerate(_transposed(g.starts)):
            difference[Joint(i, j)] = _dot(over_alpha_in_f, over_alpha_in_g)
    return _vanishes([difference], step, final)


def is_minimal(saw: Product) -> bool:
    """Whether prefixes and suffixes each span the whole space, at even and at odd times.

    Then the matrix q(uv) has a non-zero minor of full size, which no smaller time state can give.
    """
    backwards = Product([], _backwards(saw), [])
    # The times start at 2, since nothing sets the first letter apart here.
    start = [(2, dict(enumerate(saw.starts[0])))]
    ends = [(2 + parity, dict(enumerate(final))) for parity, final in enumerate(saw.finals)]
    prefixes = list(_reached(start, lambda time, i, letter: _row(saw, time, i, letter)))
    suffixes = list(_reached(ends, lambda time, i, letter: _row(backwards, time, i, letter)))
    return len(prefixes) == len(suffixes) == len(saw.finals[0]) + len(saw.finals[1])


def _vanishes(
    starts: list[dict[Index, Scalar]], step: Move[Index], final: Callable[[int, Index], Scalar]
) -> bool:
    """Whether every word has weight zero from each of the starts."""
    for time, vector in _reached([(0, start) for start in starts], step):
        if sum((weight * final(time, index) for index, weight in vector.items()), ZERO):
            return False
    return True


def _reached(
    queue: list[tuple[int, dict[Index, Scalar]]], step: Move[Index]
) -> Iterator[tuple[int, dict[Index, Scalar]]]:
    """Yield times and vectors that span all that words reach from those in `queue`.

    There is one basis for time 0, at which no site moves, one for odd times, and one for the rest.
    """
    echelons: list[dict[Index, dict[Index, Scalar]]] = [{}, {}, {}]
    for time, entries in queue:
        vector = {index: weight for index, weight in entries.items() if weight}
        if not _is_new(vector, echelons[0 if time == 0 else 2 - time % 2]):
            continue
        yield time, vector
        for letter in (0, 1):
            image: dict[Index, Scalar] = {}
            for index, weight in vector.items():
                for target, entry in step(time, index, letter):
                    image[target] = image.get(target, ZERO) + weight * entry
            queue.append((time + 1, image))


def _is_new(vector: dict[Index, Scalar], echelon: dict[Index, dict[Index, Scalar]]) -> bool:
    """Whether a vector is independent of the rows, listed by their pivots. If so it joins them."""
    rest = dict(vector)
    for pivot, row in echelon.items():
        if multiple := rest.get(pivot):
            for index, weight in row.items():
                rest[index] = rest.get(index, ZERO) - multiple * weight
    rest = {index: weight for index, weight in rest.items() if weight}
    if rest:
        pivot = next(iter(rest))
        unit = ONE / rest[pivot]
        echelon[pivot] = {index: weight * unit for index, weight in rest.items()}
    return bool(rest)


def _row(p: Product, time: int, index: int, letter: int) -> Iterator[tuple[int, Scalar]]:
    return ((j, w) for j, w in enumerate(p.matrices[time % 2][letter][index]) if w)


def _backwards(p: Product) -> list[list[ScalarRows]]:
    """Return the matrices that read a word of even length from its end."""
    return [[_transposed(matrix) for matrix in pair] for pair in p.matrices[::-1]]


def _transposed(matrix: ScalarRows) -> ScalarRows:
    return list(zip(*matrix))


def _times(row: Row, matrix: ScalarRows) -> Row:
    return [_dot(row, column) for column in zip(*matrix)]


def _dot(a: Row, b: Row) -> Scalar:
    return sum((x * y for x, y in zip(a, b) if x and y), ZERO)


def _either(pair: Sequence[ScalarRows]) -> ScalarRows:
    """Return the sum of the matrices of both letters."""
    return [[a + b for a, b in zip(*rows)] for rows in zip(*pair)]


def _carries(matrix: ScalarRows, after: Row, before: Row) -> bool:
    """Whether matrix · after = before."""
    return not any(_dot(row, after) - value for row, value in zip(matrix, before))
