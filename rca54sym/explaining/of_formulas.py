"""The derivation of a verdict, from the findings of the prover.

The parts of the formula come first. A proof then goes through its links: an equation by the value
that both sides have, an inequality by the sign of each factor of the difference.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice

import sympy

from rca54sym.checking.claim import Claim
from rca54sym.checking.matrices.tree_facts import assignments
from rca54sym.checking.proof import wording
from rca54sym.checking.proof.findings import Findings, examined
from rca54sym.checking.proof.proving import Proof
from rca54sym.checking.proof.routes import routes
from rca54sym.checking.statement import place
from rca54sym.checking.vocabulary import Vocabulary
from rca54sym.explaining import of_expressions
from rca54sym.explaining.of_expressions import clauses, result_of, value_of, value_step
from rca54sym.explaining.writing import Passage, literal
from rca54sym.language.asymptotic import BOUNDED, EQUIVALENT, PROPORTIONAL, ratio_of
from rca54sym.language.meaning import has_paired_name
from rca54sym.language.own_names import substituted
from rca54sym.language.syntax import Formula, Node, branch, leaf
from rca54sym.printing.languages import as_formula
from rca54sym.printing.plain_sign import plainly_positive
from rca54sym.record import Draft, Step
from rca54sym.symbols import FIRST_VALUES

_MOST_CASES = 8
_SHORT = 30  # operations
_IN_THE_LIMIT = {
    EQUIVALENT: "tends to 1",
    PROPORTIONAL: "tends to a constant other than 0",
    BOUNDED: "stays bounded",
}


def sections(
    formula: Formula, vocabulary: Vocabulary, alone: bool = True
) -> tuple[str, list[Passage]]:
    """Return the status of a formula, and the steps to it.

    Unless it stands `alone`, it is part of a claim, which says itself where it has no value.
    """
    findings = examined(formula, vocabulary)
    verdict = findings.verdict
    if verdict.status == "undecided":
        return verdict.status, [[Step(f"It is undecided: {verdict.reason}.")]]
    assert findings.claim
    refuted = verdict.status == "refuted"
    parts = of_expressions.parts(findings.claim.typed, vocabulary, summary=refuted)
    if findings.claim.formula.approach:
        return verdict.status, [*parts, list(_in_a_limit(findings.claim, findings))]
    if refuted:
        return verdict.status, [*parts, list(_refutation(findings.claim, findings))]
    return verdict.status, [*parts, list(_proof(findings.claim, vocabulary, findings, alone))]


def _proof(
    claim: Claim, vocabulary: Vocabulary, findings: Findings, alone: bool
) -> Iterator[Draft | Step]:
    chain, domain = claim.chain, claim.domain
    # The values in these steps are worked out for indices from 0 on, and inside the state's range.
    is_usual = all(first >= FIRST_VALUES.get(x, 0) for x, first in domain.first_values.items())
    is_usual = is_usual and not (domain.edges or has_paired_name(chain))
    for link, relation in enumerate(chain.marks if is_usual else []):
        pair = replace(claim.formula, body=Node("chain", [relation], chain.parts[link : link + 2]))
        proofs = [proof for proof in findings.proofs if proof.statement.link == link]
        if any(proof.statement.bits for proof in proofs):
            yield from _for_all_bits(pair, vocabulary) if relation == "==" else ()
        elif relation == "==":
            yield from _both_sides("Both sides are", pair, vocabulary)
            yield from _recurrences(proofs)
            yield from _powers(proofs)
        elif relation != "∝":
            yield from _difference(pair, vocabulary, proofs)
    if domain.edges:
        edges = ", ".join(f"`{place(edge)}`" for edge in domain.edges)
        yield Step(f"The state is made anew, and the sides are compared, at {edges}.")
    loci = [locus.replace("**", "^") for locus in findings.verdict.undefined]
    undefined = " or ".join(f"`{locus}`" if " = " in locus else locus for locus in loci)
    if undefined and alone:
        yield Step(f"A side has no value at {undefined}, so nothing is claimed there.")
    method = wording.method(claim, findings.proofs, with_certificates=False).replace("**", "^")
    scope = f" {wording.scope(claim)}".rstrip().replace("**", "^")
    yield Step(f"This proves the formula{scope}, since {method}.", str(claim))


def _in_a_limit(claim: Claim, findings: Findings) -> Iterator[Draft | Step]:
    """Yield the ratio that the formula is about, and what its leading terms say in each case."""
    kind, top, bottom, _, _ = ratio_of(claim.formula)
    ratio = literal(Node("fraction", [], [top, bottom]))
    yield Draft(f"The formula says that `{ratio}` {_IN_THE_LIMIT[kind]}.")
    if findings.verdict.status == "refuted":
        found = str(findings.verdict.counterexample).replace("**", "^")
        yield Step(f"The leading terms of the two sides show that this fails {found}.")
        yield Step(f"So `{claim}` is false.")
        return
    yield from _reasons("Note that", findings.proofs)
    for ratio_found in {proof.statement.ratio for proof in findings.proofs} - {None}:
        yield Draft("The constant is `$constant`.", None, {"constant": ratio_found})
    scope = f" {wording.scope(claim)}".rstrip().replace("**", "^")
    yield Step(f"This proves the formula{scope}.", str(claim))


def _reasons(lead: str, proofs: Sequence[Proof]) -> Iterator[Step]:
    """Yield the steps of the certificates. Where there are several cases, each is named first."""
    cases: dict[str, dict[str, None]] = {}
    for case, _, certificate in (one for proof in proofs for one in proof.attempt.settled):
        shifts = [f"`{form}` in place of `{x}`" for x, form in case.forms.items() if form != x]
        signs = [f"`{x} {'=><'[sign]} 0`" for x, sign in case.signs.items()]
        if certificate:
            cases.setdefault(" and ".join(shifts + signs), {}).update(dict.fromkeys(certificate))
    are_alike = len({tuple(reasons) for reasons in cases.values()}) == 1
    for name, reasons in islice(cases.items(), 1 if are_alike else _MOST_CASES):
        if name and not are_alike:
            yield Step(f"Take the case with {name}.".replace("**", "^"))
        for reason in islice(reasons, _MOST_CASES):
            yield Step(f"{lead} {reason}.".replace("**", "^"))


def _recurrences(proofs: list[Proof]) -> Iterator[Step]:
    """Yield the recurrences in two indices that bring both sides to the same terms."""
    settled = (one for proof in proofs for one in proof.attempt.settled)
    used = dict.fromkeys(pair for one in settled for pair in one.sides.premises.recurrences)
    for term, simpler in islice(used, _MOST_CASES):
        rule = f"{as_formula(term)} = {as_formula(simpler)}"
        yield Step(f"With each index running from 0, a symmetry or a recurrence gives `{rule}`.")


def _both_sides(text: str, pair: Formula, vocabulary: Vocabulary) -> Iterator[Draft]:
    """Yield `left = their common value = right`, unless a side is that value already."""
    left, right = pair.body.parts
    try:
        value = value_of(pair, left, vocabulary)
    except ValueError:  # the side has a value only within the conditions
        return
    if value.has(*vocabulary.indices, sympy.Piecewise) or pair.conditions:
        return
    if isinstance(value, sympy.MatrixBase) and max(value.shape) > _MOST_CASES:
        return
    sides = [literal(side) for side in (left, right) if str(side) != as_formula(value)]
    if str(left) == str(right):
        return
    if len(sides) == 2:
        yield Draft(text, f"{sides[0]} = $value = {sides[1]}{clauses(pair)}", {"value": value})
    elif text != "Both sides are":
        yield Draft(text, literal(pair))


def _powers(proofs: list[Proof]) -> Iterator[Draft]:
    """Yield the cases of an equation in one index, with the powers that both sides are made of."""
    if len(proofs) != 1 or len(proofs[0].statement.indices) != 1:
        return
    cases = [route for route in routes(proofs[0]) if not route.signs and not route.charts]
    first = [
        f"`{index} = {form}`"
        for route in cases
        for index, form in route.indices.items()
        if form.is_Integer
    ]
    if first:
        yield Draft(f"At {', '.join(first[:_MOST_CASES])}, the two sides are compared directly.")
    (index,), running = proofs[0].statement.indices, [route for route in cases if route.bases]
    if not running:
        return
    forms = [f"`{route.indices[index]}`" for route in running if route.indices[index] != index]
    bases = (base for route in running for base in route.bases[index])
    named = dict.fromkeys(_as_eigenvalue(base, proofs[0].statement.vocabulary) for base in bases)
    values = {f"base{k}": base for k, base in enumerate(named)}
    listed = " and ".join(f"`${name}`" for name in values)
    found = f"a sum of powers of {listed}, with the same coefficients" if values else "zero"
    case = f"With {' or '.join(forms)} in place of `{index}`," if forms else "With these,"
    yield Draft(f"{case} each side is {found}.", None, values)


def _as_eigenvalue(base: sympy.Expr, vocabulary: Vocabulary) -> sympy.Expr:
    """Write a root as the state does, so that it gets the same name."""
    if vocabulary.state.is_quench:
        return base
    saw = vocabulary.state.saw
    known = saw.eigenvalues if saw.dimension <= 3 and not base.is_rational_function() else ()
    return next((root for root in known if sympy.expand(root - base) == 0), base)


def _for_all_bits(pair: Formula, vocabulary: Vocabulary) -> Iterator[Draft]:
    """Yield the equation for each value of its bits."""
    cases = list(islice(assignments(pair, pair.body), _MOST_CASES + 1))
    has_sites = any(node.kind in ("site", "gate") for node in pair.body.walk())
    for bits in cases[:_MOST_CASES] if not pair.conditions else []:
        numbers = {name: leaf("number", str(bit)) for name, bit in bits.items()}
        if has_sites:
            case = replace(pair, definitions=[*pair.definitions, *_equations(numbers)])
        else:
            case = replace(pair, body=substituted(pair.body, numbers))
        listed = ", ".join(f"`{name} = {bit}`" for name, bit in bits.items())
        yield from _both_sides(f"For {listed}, both sides are", case, vocabulary)
    if len(cases) > _MOST_CASES:
        yield Draft("The other values of the bits go the same way.")


def _equations(values: dict[str, Node]) -> list[Node]:
    return [branch("chain", ["=="], [leaf("name", name), value]) for name, value in values.items()]


def _difference(
    pair: Formula, vocabulary: Vocabulary, proofs: list[Proof]
) -> Iterator[Draft | Step]:
    """Yield the larger side less the smaller, and the reason for the sign of each factor."""
    smaller, larger = pair.body.parts[:: -1 if pair.body.marks[0] in (">", ">=") else 1]
    difference = larger if str(smaller) == "0" else branch("sum", "-", [larger, smaller])
    if any(proof.attempt.reduced_to for proof in proofs):
        yield from _by_theorems(proofs)
        return
    if any(proof.statement.indices for proof in proofs):
        yield from _case_by_case(proofs)
        return
    try:
        step = value_step("The difference of the two sides is", pair, difference, vocabulary)
    except ValueError:  # the sides have values only within the conditions
        return
    value = result_of(step)
    if plain := plainly_positive(value, proofs[0].statement.domain.box.unit):
        text = (
            "Inside the range, each parameter and one minus it are positive. So no term is "
            "negative in this form of the difference."
        )
        yield Draft(text, f"{literal(difference)} = {literal(plain)}{clauses(pair)}")
        return
    if value.free_symbols:
        yield step
    yield from _reasons("For the sign, note that", proofs)


def _by_theorems(proofs: list[Proof]) -> Iterator[Draft | Step]:
    yield from _reasons("Use that", proofs)
    yield Step("With these bounds in place of the quantities, the rest is algebra.")


def _case_by_case(proofs: list[Proof]) -> Iterator[Draft | Step]:
    """Yield the larger side less the smaller in each case in which that is short, and its sign."""
    direct = []
    for statement, attempt in proofs:
        sign = -1 if statement.relation in ("<", "<=") else 1
        for case, sides, certificate in attempt.settled[:_MOST_CASES]:
            shifted = [(x, form) for x, form in case.forms.items() if form != x]
            forms = " and ".join(f"`{form}` for `{x}`" for x, form in shifted)
            difference = sign * (sides.left - sides.right)
            if not case.running:
                direct.append(", ".join(f"`{x} = {form}`" for x, form in case.forms.items()))
            elif sympy.count_ops(difference) < _SHORT and not difference.has(sympy.Dummy):
                lead = f"Put {forms}, which then runs from 0. The" if forms else "The"
                text = f"{lead} difference of the sides is `$difference`."
                yield Draft(text, None, {"difference": sympy.expand(difference, power_exp=False)})
            if case.running and not certificate:
                yield Step("Its terms all have one sign, as their coefficients and bases show.")
    if direct:
        yield Draft(f"At {' and at '.join(dict.fromkeys(direct))}, the sides are compared alone.")
    yield from _reasons("For the sign, note that", proofs)


def _refutation(claim: Claim, findings: Findings) -> Iterator[Draft | Step]:
    verdict, statement, found = findings.verdict, findings.refuted, findings.counterexample
    assert statement and found
    plain, chain = claim.formula, claim.chain
    point = [f"{name} = {value}".replace("**", "^") for name, value in verdict.point]
    yield Step(
        f"Try {', '.join(f'`{part}`' for part in point)}." if point else "Compare the sides."
    )
    settings = [*map(str, plain.definitions), *point]
    where = f" where {', '.join(settings)}" if settings else ""
    names = "The left side is", "The right side is"
    for text, side, value in zip(names, chain.parts[statement.link :], (found.left, found.right)):
        if statement.entry or has_paired_name(chain) or chain.marks[statement.link] == "∝":
            entry = f" in the entry {statement.entry}" if statement.entry else ""
            yield Draft(f"{text} `$value`{entry}.", None, {"value": value})
        elif str(side) == as_formula(value):
            yield Draft(f"{text} `$value`.", None, {"value": value})
        else:
            yield Draft(text, f"{literal(side)} = $value{literal(where)}", {"value": value})
    yield Step(f"So `{claim}` is false.")
    if findings.repair:
        yield Step(f"To repair it, {findings.repair.change}.", verdict.corrected)
