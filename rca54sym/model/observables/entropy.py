"""The entropy rate of a time state whose past can be summed up by finitely many predictions.

After a word, the row (L| A[b₀] A′[b₁] ⋯, scaled to weight one, predicts all that follows. If only
finitely many such predictions recur, they form a Markov chain, and

    h = Σ w(prediction) H(its chance of a one),    H(p) = −p ln p − (1 − p) ln(1 − p),

where w is the share of time that the chain spends on each.
"""

from collections.abc import Iterator

import sympy

from rca54sym.exact import linear
from rca54sym.exact.field import Field
from rca54sym.exact.polynomial import ONE, ZERO, Scalar
from rca54sym.exact.powers import annihilator, limit_weights, minimal_recurrence, orbit
from rca54sym.exact.walk import Walk
from rca54sym.model.observables import shared_steps
from rca54sym.model.process import Process
from rca54sym.record import Draft
from rca54sym.symbolic.cases import first_case

_PRINTED_PREDICTIONS = 6
_PRINTED_CHANCES = 4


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
    shared_steps.note(process, _steps(process, walk, chain, long_run))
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
    """Return the time average of start·Mⁿ."""
    vectors = orbit(start, chain)
    weights = limit_weights(minimal_recurrence(annihilator(field, start, chain), vectors))
    return linear.combine((c, vectors(k)) for k, c in enumerate(weights))


def _entropy(field: Field, chance: Scalar) -> sympy.Expr:
    """Return H(p), which is 0 at p = 0 and p = 1."""
    p, q = field.to_sympy(chance), field.to_sympy(1 - chance)
    certain = [(sympy.S.Zero, sympy.Eq(p * q, 0))] if p.free_symbols else []
    return first_case(certain, -sympy.Add(p * sympy.log(p), q * sympy.log(q)))


def _steps(
    process: Process, walk: Walk, chain: linear.Matrix, long_run: linear.Vector
) -> Iterator[Draft]:
    """Name each prediction by a shortest word that leads to it, and show their Markov chain."""
    words, queue = {0: ""}, [0]
    for node in queue:
        if chain.keys() <= words.keys() and all(words[k] for k in words if k in chain):
            break
        for letter in (0, 1):
            target = walk.step(node, letter)[1]
            if target >= 0 and not words.get(target):
                words[target] = f"{words[node]}{letter}"
                queue.append(target)
    nodes = [node for node in words if node in chain]
    count = len(nodes)
    listed = f": those after {', '.join(words[node] or 'no bit' for node in nodes)}"
    yield Draft(
        "After some bits, the row `(L|` times its matrices, scaled to weight 1, predicts all that "
        f"follows. Only {count} such predictions recur"
        + (f"{listed}." if count <= _PRINTED_PREDICTIONS else "."),
    )
    uncertain = [node for node in nodes if walk.step(node, 1)[0] not in (ZERO, ONE)]
    for node in uncertain[:_PRINTED_CHANCES]:
        word = words[node]
        yield Draft(
            f"After {word or 'no bit'}, the next bit is a toss of a coin.",
            f"q_{{{word}1}} = $chance",
            {
                "chance": [
                    (process.to_sympy(walk.step(node, 1)[0]), f"q_{{{word}}}" if word else "")
                ]
            },
        )
    if len(uncertain) > _PRINTED_CHANCES:
        yield Draft(f"So it is after {len(uncertain) - _PRINTED_CHANCES} more of them.")
    text = "Each bit leads from one prediction to another, so they form a Markov chain"
    if 1 < count <= _PRINTED_PREDICTIONS:

        def written(rows: list[linear.Vector]) -> sympy.Basic:
            entries = [[process.to_sympy(row.get(node, ZERO)) for node in nodes] for row in rows]
            return sympy.ImmutableMatrix(entries)

        rows = written([chain[node] for node in nodes])
        yield Draft(f"{text}. In that order, its matrix is", "$M := $rows", {"rows": rows})
        shares = {"shares": written([long_run])}
        yield Draft("The shares of time that it spends on each are", "$w := $shares", shares)
        yield Draft("Indeed, they are stationary.", "$w $M = $w")
    elif count > 1:
        yield Draft(f"{text}, whose stationary vector gives the share of time spent on each.")
    yield Draft(
        "By the chain rule, the entropy rate is the mean entropy of the next bit given the "
        "past: the entropy of each coin, weighted by its share. A certain bit adds nothing.",
        key=True,
    )
