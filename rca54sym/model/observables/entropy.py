"""The entropy rate of a time state whose past can be summed up by finitely many predictions."""

import sympy

from rca54sym.exact import linear, polynomial
from rca54sym.exact.automaton import Automaton
from rca54sym.exact.field import Field
from rca54sym.exact.indices import first_case
from rca54sym.exact.polynomial import ONE, ZERO, Scalar
from rca54sym.exact.sequence import annihilator, expand, minimal_recurrence, orbit
from rca54sym.exact.walk import Walk


def entropy_rate(field: Field, automaton: Automaton) -> sympy.Expr:
    """Return the long-run average of the entropy of the next letter, given all before it."""
    walk, most = Walk(automaton), 4 * sum(automaton.dimensions) + 8
    transfer = automaton.transfer()
    ergodic = len(linear.left_eigenvectors(transfer, list(transfer), ONE)) == 1
    nodes = walk.recurrent(most) if ergodic else walk.closure(0, most)
    if nodes is None:
        raise ValueError(
            "this state has no finite set of predictions, so its entropy rate has no closed form that we can find. "
            "Estimate it from `probabilities`."
        )
    steps = {node: [walk.step(node, letter) for letter in (0, 1)] for node in nodes}
    chain = {
        node: linear.collect((target, p) for p, target in options)
        for node, options in steps.items()
    }
    weights: dict[frozenset[Scalar], Scalar] = {}
    for node, weight in _long_run(field, {nodes[0]: ONE}, chain).items():
        chances = frozenset(p for p, _ in steps[node])
        weights[chances] = weights.get(chances, ZERO) + weight
    return sympy.Add(
        *(
            field.to_sympy(w) * _entropy(field, next(iter(p)))
            for p, w in weights.items()
            if ZERO not in p
        )
    )


def _long_run(field: Field, start: linear.Vector, chain: linear.Matrix) -> linear.Vector:
    """Return the time average of a Markov chain: the part of `start` that belongs to the eigenvalue 1."""
    vectors = orbit(start, chain)
    others = polynomial.divide(
        expand(minimal_recurrence(annihilator(field, start, chain), vectors)), [-ONE, ONE]
    )[0]
    scale = ONE / sum(others, ZERO)
    return linear.combine((c * scale, vectors(k)) for k, c in enumerate(others))


def _entropy(field: Field, chance: Scalar) -> sympy.Expr:
    p, q = field.to_sympy(chance), field.to_sympy(1 - chance)
    certain = [(sympy.S.Zero, sympy.Eq(p * q, 0))] if p.free_symbols else []
    return first_case(certain, -sympy.Add(p * sympy.log(p), q * sympy.log(q)))
