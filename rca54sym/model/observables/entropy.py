"""The entropy rate of a time state whose past can be summed up by finitely many predictions.

After a word, the row (L| A[b₀] A′[b₁] ⋯, scaled to weight one, predicts all that follows. If only
finitely many such predictions recur, they form a Markov chain, and

    h = Σ w(prediction) H(its chance of a one),    H(p) = −p ln p − (1 − p) ln(1 − p),

where w is the share of time that the chain spends on each.
"""

import sympy

from rca54sym.exact import linear, polynomial
from rca54sym.exact.field import Field
from rca54sym.exact.polynomial import ONE, ZERO, Scalar
from rca54sym.exact.sequence import annihilator, expand, minimal_recurrence, orbit
from rca54sym.exact.walk import Walk
from rca54sym.model.process import Process
from rca54sym.symbolic.cases import first_case


def entropy_rate(process: Process) -> sympy.Expr:
    """Return h, the long-run average of the entropy of the next letter, given all before it."""
    field = process.field
    terms = [field.to_sympy(w) * _entropy(field, p) for p, w in tosses(process).items()]
    return process.restored(sympy.Add(*terms))


def tosses(process: Process) -> dict[Scalar, Scalar]:
    """Return {p: the share of letters that are drawn with the chances p and 1 − p}."""
    walk = Walk(process.automaton)
    predictions = _predictions(process, walk)
    chain: linear.Matrix = {}
    for node in predictions:
        options = [walk.step(node, letter) for letter in (0, 1)]
        chain[node] = linear.collect((target, p) for p, target in options)
    long_run = _long_run(process.field, {predictions[0]: ONE}, chain)
    shares: dict[Scalar, Scalar] = {}
    for node in predictions:
        chance = walk.step(node, 1)[0]
        if node in long_run and chance not in (ZERO, ONE):
            chance = 1 - chance if 1 - chance in shares else chance
            shares[chance] = shares.get(chance, ZERO) + long_run[node]
    return shares


def _predictions(process: Process, walk: Walk) -> list[int]:
    """Return the predictions that recur. In a mixture, return all that the empty word leads to."""
    most = 4 * sum(process.automaton.dimensions) + 8
    transfer = process.automaton.transfer()
    ergodic = len(linear.left_eigenvectors(transfer, list(transfer), ONE)) == 1
    nodes = walk.recurrent(most) if ergodic else walk.closure(0, most)
    if nodes is None:
        raise ValueError(
            "this state has no finite set of predictions, so its entropy rate has no closed form "
            "that we can find. Estimate it from `probabilities`."
        )
    return nodes


def _long_run(field: Field, start: linear.Vector, chain: linear.Matrix) -> linear.Vector:
    """Return the time average of start·Mⁿ. If start·(M − 1)g(M) = 0, that is start·g(M)/g(1)."""
    vectors = orbit(start, chain)
    recurrence = expand(minimal_recurrence(annihilator(field, start, chain), vectors))
    g = polynomial.divide(recurrence, [-ONE, ONE])[0]
    scale = ONE / sum(g, ZERO)
    return linear.combine((c * scale, vectors(k)) for k, c in enumerate(g))


def _entropy(field: Field, chance: Scalar) -> sympy.Expr:
    """Return H(p), which is 0 at p = 0 and p = 1."""
    p, q = field.to_sympy(chance), field.to_sympy(1 - chance)
    certain = [(sympy.S.Zero, sympy.Eq(p * q, 0))] if p.free_symbols else []
    return first_case(certain, -sympy.Add(p * sympy.log(p), q * sympy.log(q)))
