"""Saying in words what was proved: for which indices and parameters, how, and where it is void."""

from collections.abc import Sequence

import sympy

from rca54sym import symbols
from rca54sym.checking.proof.proving import Proof
from rca54sym.checking.proof.refuting import Counterexample
from rca54sym.checking.state_range import described
from rca54sym.checking.statement import Statement
from rca54sym.checking.vocabulary import Vocabulary
from rca54sym.errors import LimitError
from rca54sym.exact.field import MPoly, factorised
from rca54sym.exact.indices import least
from rca54sym.exact.tower import field_of, is_rational_function
from rca54sym.language.syntax import Formula
from rca54sym.model.states.equilibrium import Equilibrium
from rca54sym.printing.languages import to_language
from rca54sym.symbolic.positivity import bernstein_signs

_LONG = 100  # characters; a long divisor is shown as it was typed, and not by its factors


def index_range(proofs: Sequence[Proof]) -> str:
    """Return the indices of proved statements, each with its first value."""
    ranges = []
    for index in proofs[0].statement.vocabulary.indices if proofs else ():
        firsts = [
            min(least(settled.case.forms[index]) or 0 for settled in attempt.settled)
            for statement, attempt in proofs
            if index in statement.indices and attempt.settled
        ]
        if firsts and index == symbols.x:
            ranges.append("integers x")
        elif firsts:
            ranges.append(f"{index} >= {max(firsts)}" if max(firsts) else index.name)
    narrowed = ranges and _is_narrowed(proofs, of_indices=True)
    return ", ".join(ranges) + (" within the stated range" if narrowed else "")


def _is_narrowed(proofs: Sequence[Proof], *, of_indices: bool) -> bool:
    """Whether a `for` narrows the indices, or else the parameters."""
    return any(
        condition.has(*(statement.indices if of_indices else statement.parameters))
        for statement, _ in proofs
        for condition in statement.conditions
        if str(condition) != "t >= 1"
    )


def method(proofs: Sequence[Proof]) -> str:
    """Return the range and the method of a proof."""
    vocabulary = proofs[0].statement.vocabulary
    ranges = _parameter_ranges(proofs, vocabulary)
    if ranges and _is_narrowed(proofs, of_indices=False):
        ranges[-1] += " that meet the conditions"
    if ranges and any(proof.statement.edge for proof in proofs):
        ranges[-1] += ", and on the edges that they take in"
    if indices := index_range(proofs):
        ranges.insert(0, f"all {indices}")
    if bits := dict.fromkeys(name for proof in proofs for name, _ in proof.statement.bits):
        ranges.insert(0, f"all bits {', '.join(bits)}")
    scope = [f"for {' and '.join(ranges)}"] if ranges else []
    if vocabulary.subject.state != Equilibrium():
        scope.append(f"in {vocabulary.subject.state!r}")
    how = _how(proofs, has_indices=bool(indices))
    return f"{' '.join(scope)}: {how}" if scope else how


def _parameter_ranges(proofs: Sequence[Proof], vocabulary: Vocabulary) -> list[str]:
    """An identity that did not use the ranges holds on their edges too."""
    own = vocabulary.subject.parameters
    used = {x for proof in proofs for x in proof.statement.parameters}
    free = sorted(used, key=lambda x: (x not in own, x.name))
    for statement, attempt in proofs:
        if statement.relation != "==" or any(s.sides.premises.inside for s in attempt.settled):
            return described(free, vocabulary.ranges)
    return [f"all {', '.join(x.name for x in free)}"] if free else []


def _how(proofs: Sequence[Proof], *, has_indices: bool) -> str:
    settled = [part for proof in proofs for part in proof.attempt.settled]
    steps = "; ".join(dict.fromkeys(step for part in settled for step in part.certificate))
    if any(proof.statement.relation != "==" for proof in proofs):
        how = "the difference has the right sign" + (f", as {steps}" if steps else "")
    elif steps:
        how = steps
    elif has_indices:
        how = "both sides are the same sum of powers"
    else:
        how = "both sides have the same normal form"
    if any(part.sides.premises.converges for part in settled):
        how = f"its sums and limits converge, and {how}"
    ratios = [proof.statement.ratio for proof in proofs if proof.statement.ratio is not None]
    for ratio in dict.fromkeys(ratios):
        how += f"; the ratio is {to_language(ratio)}"
    return how


def counterexample(formula: Formula, statement: Statement, found: Counterexample) -> str:
    """Return a counterexample in words."""
    names = ["the left side", "the right side"]
    if len(formula.body.bare.parts) > 2:
        names = [f"side {statement.link + k} of the chain" for k in (1, 2)]
    if formula.body.bare.marks[statement.link] == "∝":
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


def loci(proof: Proof) -> list[str]:
    """Return the places where a side has no value."""
    statement, attempt = proof
    found = [*statement.undefined, *sorted(set(attempt.excluded))]
    if statement.label and not attempt.has_value:
        return [*found, statement.label]
    bases = {base for settled in attempt.settled for base in settled.sides.premises.bases}
    bases = {base for base in bases if not any(x.is_Dummy for x in base.free_symbols)}
    vocabulary, typed = statement.vocabulary, {need.expr: need.typed for need in statement.needs}
    for divisor in sorted({*statement.divisors, *bases}, key=sympy.default_sort_key):
        if name := _eigenvalue_name(divisor, vocabulary):
            found.append(f"{name} = 0")
        elif len(typed.get(divisor, "")) > _LONG and not is_rational_function(divisor):
            found.append(f"{typed[divisor]} = 0")
        elif divisor.free_symbols or divisor.has(*statement.calls):
            factors = list(map(to_language, _vanishing_factors(divisor, vocabulary)))
            if typed.get(divisor) and sum(map(len, factors)) > len(typed[divisor]) + _LONG:
                factors = [typed[divisor]]
            found += [f"{factor} = 0" for factor in factors]
    return found


def _eigenvalue_name(divisor: sympy.Expr, vocabulary: Vocabulary) -> str | None:
    if isinstance(vocabulary.subject.state, Equilibrium) and not is_rational_function(divisor):
        for name in ("Lambda_2", "Lambda_3"):
            if divisor == vocabulary.lookup(name):
                return name
    return None


def _vanishing_factors(divisor: sympy.Expr, vocabulary: Vocabulary) -> list[sympy.Expr]:
    """Return the factors of a divisor, but for those that are plainly never zero."""
    try:
        field = field_of([divisor])
        numerator = field.parts(field(divisor))[0]
    except (LimitError, ZeroDivisionError):
        return [divisor]
    found = []
    for f, _ in factorised(numerator)[1]:
        used = {g for g, degree in zip(field.generators, f.degrees()) if degree}
        factor = field.to_sympy(field.reduced(f)).as_coeff_Mul()[1]
        if factor.is_number or _never_zero(f, used, vocabulary):
            continue
        if factor.is_Pow and factor.exp.is_Rational:
            factor = factor.base
        found.append(sympy.expand(factor) if is_rational_function(factor) else factor)
    return found


def _never_zero(f: MPoly, used: set[sympy.Expr], vocabulary: Vocabulary) -> bool:
    """Whether a polynomial in `used` has no zero in their ranges, the edges included."""
    ranges = vocabulary.ranges
    if used <= set(ranges.unit) and len(bernstein_signs(f)) == 1:
        return True
    not_negative = {*ranges.unit, *ranges.positive, *vocabulary.indices} - {symbols.x}
    not_negative |= {g for g in used if isinstance(g, sympy.exp) and is_rational_function(g.exp)}
    has_constant = not any(f.monoms()[-1])
    return used <= not_negative and has_constant and min(f.coeffs()) > 0
