"""The basis in which a time state is shown.

The *prediction* of a past u is the row (L| A[u₀] A′[u₁] ⋯ / q(u). It gives the probability of each
future after that past. In a basis of predictions |R) is all ones. If the long pasts give only as
many predictions as there are dimensions, then each letter leads from one to another, and every
entry of A and A′ is a conditional probability. For the paper's state this is the paper's basis.
"""

from rca54sym.exact import linear
from rca54sym.exact.automaton import Automaton
from rca54sym.exact.field import Field
from rca54sym.exact.linear import Matrix, Vector
from rca54sym.exact.polynomial import ONE
from rca54sym.exact.walk import NOWHERE, Walk


def in_predictions(saw: Automaton, field: Field | None = None) -> Automaton:
    """Return a minimal time state in a basis of predictions.

    With its `field`, a search in vain for the long pasts is made modulo a prime, which is quicker.
    """
    walk, most = Walk(saw), 2 * sum(saw.dimensions)
    is_in_vain = field is not None and not Walk(saw.map(field.residues())).recurrent(most)
    bases = [linear.Basis(), linear.Basis()]  # before a letter at an even and at an odd time
    chosen: list[list[Vector]] = [[], []]
    # The empty past, node 0, and what follows it fill in what the long pasts leave out.
    candidates = [0] if is_in_vain else [*_long_pasts(walk, most), 0]
    for node in candidates:
        phase, prediction = walk.nodes[node]
        if bases[phase].add(prediction):
            chosen[phase].append(prediction)
            candidates.extend(walk.successors(node))

    def rewritten(matrix: Matrix, phase: int) -> Matrix:
        images = (linear.apply(prediction, matrix) for prediction in chosen[phase])
        return {k: bases[1 - phase].express(image) for k, image in enumerate(images)}

    steps = [[rewritten(matrix, phase) for matrix in saw.steps[phase]] for phase in (0, 1)]
    ones: list[Vector] = [dict.fromkeys(range(len(basis)), ONE) for basis in bases]
    return Automaton([bases[0].express(saw.starts[0])], steps, ones)


def _long_pasts(walk: Walk, most: int) -> list[int]:
    """Return the nodes that long pasts lead to, if there are at most `most`.

    As in the paper, they are counted from the one that follows a long run of zeros.
    """
    nodes = walk.recurrent(most) or []
    for node in nodes:
        if walk.nodes[node].phase == 0 and _stays_after_00(walk, node):
            return walk.closure(node, len(nodes)) or []
    return nodes


def _stays_after_00(walk: Walk, node: int) -> bool:
    first = walk.step(node, 0)
    return first.target != NOWHERE and walk.step(first.target, 0).target == node
