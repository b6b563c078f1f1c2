"""The check of a certificate. It shares nothing with the search but the arithmetic of the entries.

Each of its four parts is a `Product`: starts · matrices[0][w₀] · matrices[1][w₁] ⋯ finals[len(w) mod 2].
`docs/proofs.md` explains why the five steps of `flaw` prove the time state for words of every length.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, NamedTuple

Row = Sequence[Any]
Sparse = dict[Any, Any]
Step = Callable[[int, Any, int], Iterable[tuple[Any, Any]]]


class Product(NamedTuple):
    starts: Sequence[Row]
    matrices: Sequence[Sequence[Sequence[Row]]]
    finals: Sequence[Row]


def flaw(rule: int, state: Product, left: Product, right: Product, saw: Product) -> str | None:
    """Return why `saw` is not shown to be the smallest time state of `state` under `rule`, or None if it is."""

    def chi(a: int, b: int, c: int) -> int:
        return rule >> (4 * a + 2 * b + c) & 1

    if not 0 <= rule < 256 or any(chi(a, 0, c) == chi(a, 1, c) for a in (0, 1) for c in (0, 1)):
        return "the rule is not reversible"
    if not _is_stationary_distribution(state):
        return "the boundary vectors of the state are not normalised eigenvectors"
    odd, even = state.matrices
    backwards = [[list(zip(*matrix)) for matrix in site] for site in (even, odd)]
    halves = (
        ("left", left, 0, state.starts[0], [odd, even], chi),
        ("right", right, 1, state.finals[0], backwards, lambda a, b, c: chi(c, b, a)),
    )
    for name, influence, parity, boundary, sites, update in halves:
        if not _is_causal(influence, parity, boundary):
            return f"the {name} influence is not normalised"
        if not _is_fixed(influence, parity, sites, update):
            return f"the {name} influence changes when it absorbs two sites"
    if not _is_product(saw, left, right):
        return "the time state is not the product of the two influences"
    if not _is_stationary_distribution(saw):
        return "the time state is not stationary"
    if not _is_minimal(saw):
        return "a smaller time state gives the same probabilities"
    return None


def _times(row: Row, matrix: Sequence[Row]) -> list[Any]:
    return [_dot(row, column) for column in zip(*matrix)]


def _dot(a: Row, b: Row) -> Any:
    return sum(x * y for x, y in zip(a, b) if x and y)


def _either(pair: Sequence[Sequence[Row]]) -> list[Row]:
    return [[a + b for a, b in zip(*rows)] for rows in zip(*pair)]


def _carries(matrix: Sequence[Row], after: Row, before: Row) -> bool:
    return not any(_dot(row, after) - value for row, value in zip(matrix, before))


def _is_stationary_distribution(p: Product) -> bool:
    (start,), sums = p.starts, [_either(pair) for pair in p.matrices]
    fixed = not any(a - b for a, b in zip(_times(_times(start, sums[0]), sums[1]), start))
    return (
        fixed
        and _dot(start, p.finals[0]) == 1
        and all(_carries(sums[k], p.finals[1 - k], p.finals[k]) for k in (0, 1))
    )


def _is_causal(f: Product, parity: int, boundary: Row) -> bool:
    """The empty word gives the boundary vector, own letters sum to one, and a last driven letter changes nothing."""
    own, driven = f.finals[parity], f.finals[1 - parity]
    return (
        _carries(f.starts, f.finals[0], boundary)
        and _carries(_either(f.matrices[parity]), driven, own)
        and all(_carries(matrix, own, driven) for matrix in f.matrices[1 - parity])
    )


def _row(p: Product, time: int, state: int, letter: int) -> Iterator[tuple[int, Any]]:
    return ((j, w) for j, w in enumerate(p.matrices[time % 2][letter][state]) if w)


def _is_fixed(
    f: Product, parity: int, sites: Sequence[Any], chi: Callable[[int, int, int], int]
) -> bool:
    """Compare f with f after two more sites, whose current bits a and b join its state."""

    def step(time: int, state: Any, letter: int) -> Iterator[tuple[Any, Any]]:
        i, a, b = state
        if a is None:
            yield from (((j, None, None), w) for j, w in _row(f, time, i, letter))
        elif time % 2 != parity:  # the inner new site shows a, and the outer one moves
            yield from (
                ((j, a, chi(a, b, letter) if time else b), w) for j, w in _row(f, time, i, a)
            )
        elif letter == b:  # the outer new site shows b, and the inner one moves
            for c in (0, 1):
                yield from (
                    ((j, chi(c, a, b) if time else a, b), w) for j, w in _row(f, time, i, c)
                )

    differences: list[Sparse] = [
        {(i, None, None): -w for i, w in enumerate(start)} for start in f.starts
    ]
    for a in (0, 1):
        middle = [_times(column, f.starts) for column in zip(*sites[0][a])]
        for b in (0, 1):
            for difference, column in zip(differences, zip(*sites[1][b])):
                difference.update({(i, a, b): w for i, w in enumerate(_times(column, middle))})
    return _vanishes(differences, step, lambda time, state: f.finals[time % 2][state[0]])


def _is_product(saw: Product, f: Product, g: Product) -> bool:
    def step(time: int, state: Any, letter: int) -> Iterable[tuple[Any, Any]]:
        i, j = state
        if j is None:
            return (((k, None), w) for k, w in _row(saw, time, i, letter))
        return (
            ((k, l), v * w)
            for k, v in _row(f, time, i, letter)
            for l, w in _row(g, time, j, letter)
        )

    def final(time: int, state: Any) -> Any:
        i, j = state
        return (
            saw.finals[time % 2][i] if j is None else f.finals[time % 2][i] * g.finals[time % 2][j]
        )

    difference: Sparse = {(i, None): -w for i, w in enumerate(saw.starts[0])}
    difference.update(
        {
            (i, j): _dot(u, v)
            for i, u in enumerate(zip(*f.starts))
            for j, v in enumerate(zip(*g.starts))
        }
    )
    return _vanishes([difference], step, final)


def _is_minimal(saw: Product) -> bool:
    """Prefixes reach a basis and suffixes tell it apart, so the Hankel matrix has a non-zero minor of full size."""
    flipped = Product([], [[list(zip(*m)) for m in pair] for pair in saw.matrices[::-1]], [])
    forwards = _reached([(2, dict(enumerate(saw.starts[0])))], lambda *move: _row(saw, *move))
    backwards = _reached(
        [(2 + k, dict(enumerate(v))) for k, v in enumerate(saw.finals)],
        lambda *move: _row(flipped, *move),
    )
    return all(
        sum(1 for _ in found) == sum(map(len, saw.finals)) for found in (forwards, backwards)
    )


def _vanishes(starts: list[Sparse], step: Step, final: Callable[[int, Any], Any]) -> bool:
    """Whether every word has weight zero from each of the starts."""
    reached = _reached([(0, start) for start in starts], step)
    return not any(
        sum(w * final(time, state) for state, w in vector.items()) for time, vector in reached
    )


def _reached(queue: list[tuple[int, Sparse]], step: Step) -> Iterator[tuple[int, Sparse]]:
    """Yield vectors that span all that words reach: apart for time 0, odd times and later even times."""
    echelons: dict[int, list[tuple[Any, Sparse]]] = {0: [], 1: [], 2: []}
    for time, vector in queue:
        echelon = echelons[time and 2 - time % 2]
        rest = vector = {state: w for state, w in vector.items() if w}
        for pivot, row in echelon:
            if c := rest.get(pivot):
                rest = {s: w for s in {**rest, **row} if (w := rest.get(s, 0) - c * row.get(s, 0))}
        if rest:
            pivot = next(iter(rest))
            echelon.append((pivot, {s: w / rest[pivot] for s, w in rest.items()}))
            yield time, vector
            for letter in (0, 1):
                image: Sparse = {}
                for state, weight in vector.items():
                    for target, w in step(time, state, letter):
                        image[target] = image.get(target, 0) + weight * w
                queue.append((time + 1, image))
