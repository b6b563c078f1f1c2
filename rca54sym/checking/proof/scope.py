"""Saying in words what was proved: for which indices and parameters, how, and where a side has no value."""

import sympy

from rca54sym.checking.proof.proving import Attempt
from rca54sym.checking.statement import Statement
from rca54sym.checking.vocabulary import INDICES, PARAMETERS, Vocabulary, first_time
from rca54sym.exact.field import factorised
from rca54sym.exact.indices import least
from rca54sym.exact.tower import field_of, is_rational_function
from rca54sym.model.states.equilibrium import Equilibrium
from rca54sym.printing.languages import to_language
from rca54sym.symbolic.positivity import bernstein_signs


def index_range(claims: list[Statement], attempts: list[Attempt]) -> str:
    """Return the indices of proved statements, each with its first value."""
    ranges = []
    for index in INDICES:
        firsts = [
            min(least(case[index]) or 0 for case in a.covered)
            for c, a in zip(claims, attempts)
            if index in c.indices
        ]
        if firsts:
            ranges.append(f"{index} >= {max(firsts)}" if max(firsts) else index.name)
    narrowed = any(str(c) != "t >= 1" for claim in claims for c in claim.conditions)
    return ", ".join(ranges) + " within the stated range" * (narrowed and bool(ranges))


def method(claims: list[Statement], attempts: list[Attempt], vocabulary: Vocabulary) -> str:
    """Return the range and the method of a proof."""
    state, indices = vocabulary.state, index_range(claims, attempts)
    free = [p.name for p in PARAMETERS if any(p in claim.parameters(state) for claim in claims)]
    inequality = any(claim.relation != "==" for claim in claims)
    ranges = [f"all {indices}"] * bool(indices)
    if free:
        ranges.append(f"0 < {', '.join(free)} < 1" if inequality else f"all {', '.join(free)}")
    scope = [f"for {' and '.join(ranges)}"] * bool(ranges) + [f"in {state!r}"] * (
        state != Equilibrium()
    )
    steps = list(dict.fromkeys(step for attempt in attempts for step in attempt.certificate))
    if inequality:
        how = "the difference has the right sign" + (f", as {'; '.join(steps)}" if steps else "")
    else:
        how = (
            "both sides are the same sum of powers"
            if indices
            else "both sides have the same normal form"
        )
    return f"{' '.join(scope)}: {how}" if scope else how


def loci(claim: Statement, attempt: Attempt, vocabulary: Vocabulary) -> list[str]:
    """Return the places where a side has no value."""
    found = []
    for call in claim.calls:
        first = first_time(call)
        lowest = [least(time.xreplace({INDICES[-1]: INDICES[-1] + first})) for time in call.args]
        found += [
            f"{time} < {first}" for time, k in zip(call.args, lowest) if k is None or k < first
        ]
    for divisor in sorted({*claim.divisors, *attempt.bases}, key=sympy.default_sort_key):
        if not is_rational_function(divisor) and divisor in vocabulary.saw.eigenvalues:
            found.append(f"Lambda_{vocabulary.saw.eigenvalues.index(divisor) + 1} = 0")
        elif divisor.free_symbols:
            found += [f"{to_language(factor)} = 0" for factor in _vanishing_factors(divisor)]
    return found


def _vanishing_factors(divisor: sympy.Expr) -> list[sympy.Expr]:
    """Return the factors, but for those that are plainly non-zero on the closed square and at all indices."""
    field, found = field_of([divisor]), []
    for f, _ in factorised(field.parts(field(divisor))[0])[1]:
        used = {g for g, degree in zip(field.generators, f.degrees()) if degree}
        if used <= set(PARAMETERS) and len(bernstein_signs(f)) == 1:
            continue
        if used <= {*PARAMETERS, *INDICES} and min(f.coeffs()) > 0 and not any(f.monoms()[-1]):
            continue
        found.append(field.to_sympy(field.reduced(f)).as_coeff_Mul()[1])
    zeros = [f.base if f.is_Pow and f.exp.is_Rational else f for f in found if f.free_symbols]
    return [sympy.expand(f) if is_rational_function(f) else f for f in zeros]
