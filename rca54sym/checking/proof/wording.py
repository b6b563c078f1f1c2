"""Saying in words how a claim was proved, or where it fails."""

from collections.abc import Sequence

import sympy

from rca54sym.checking.claim import Claim
from rca54sym.checking.proof.proving import Proof
from rca54sym.checking.proof.refuting import Counterexample
from rca54sym.checking.statement import Statement
from rca54sym.model.states.equilibrium import Equilibrium
from rca54sym.printing.languages import to_language


def scope(claim: Claim) -> str:
    """Return the domain and the state of a claim, as in "for m >= 0"."""
    words = [f"for {claim.domain}"] if str(claim.domain) else []
    if claim.state != Equilibrium():
        words.append(f"in {claim.state!r}")
    return " ".join(words)


def method(claim: Claim, proofs: Sequence[Proof], *, with_certificates: bool = True) -> str:
    """Return the method of a proof."""
    settled = [part for proof in proofs for part in proof.attempt.settled]
    steps = "; ".join(dict.fromkeys(step for part in settled for step in part.certificate))
    if claim.formula.approach:
        how = steps
    elif any(proof.statement.relation != "==" for proof in proofs):
        how = "the difference has the right sign"
        if steps and with_certificates:
            how += f", as {steps}"
    elif steps:
        how = steps
    elif any(part.sides.premises.recurrences for part in settled):
        how = "both sides are the same once their recurrences in two indices have lowered them"
    elif any(proof.statement.indices for proof in proofs):
        how = "both sides are the same sum of powers"
    else:
        how = "both sides have the same normal form"
    if not claim.formula.approach and any(part.sides.premises.converges for part in settled):
        how = f"its sums and limits converge, and {how}"
    ratios = [proof.statement.ratio for proof in proofs if not proof.statement.edge]
    for ratio in dict.fromkeys(ratio for ratio in ratios if ratio is not None):
        verb = "tends to" if claim.formula.approach else "is"
        if (words := f"the ratio {verb} {to_language(ratio)}") not in how:
            how += f"; {words}"
    return how


def counterexample(claim: Claim, statement: Statement, found: Counterexample) -> str:
    """Return a counterexample in words."""
    names = ["the left side", "the right side"]
    if len(claim.chain.parts) > 2:
        names = [f"side {statement.link + k} of the chain" for k in (1, 2)]
    if claim.chain.marks[statement.link] == "∝":
        names[1] += ", times the first ratio,"
    values = [*statement.given.items(), *found.point.items()]
    place = ", ".join(f"{name} = {to_language(value)}" for name, value in values)
    where = [
        "" if statement.upper else "with the lower sign",
        f"in entry {statement.entry}" if statement.entry else "",
        f"at {place}" if place else "",
    ]
    sides = [f"{name} is {_abridged(side)}" for name, side in zip(names, found[1:])]
    return ": ".join(filter(None, [", ".join(filter(None, where)), ", ".join(sides)]))


def _abridged(value: sympy.Expr) -> str:
    text = to_language(value)
    if len(text) <= 2000:
        return text
    return f"{text[:60]}... ({len(text):,} characters, whole in `sides`)"
