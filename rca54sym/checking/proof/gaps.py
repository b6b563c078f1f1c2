"""What a proof leaves out of its domain, because a side has no value there.

Points, curves and finitely many terms may be left out, and the verdict lists them. If more would
have to go, the claim is not proved.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import sympy

from rca54sym.checking.proof.proving import Proof
from rca54sym.checking.proof.splitting import Case, Lack
from rca54sym.checking.statement import Statement, place
from rca54sym.checking.vocabulary import Values, Vocabulary
from rca54sym.exact.tower import is_rational_function
from rca54sym.printing.languages import to_language

_LONG = 100  # characters; a long divisor is shown as it was typed, and not by its factors


class _Extent(NamedTuple):
    """How many indices run freely in a case, and how many equations its parameters obey."""

    running: int
    equations: int

    @classmethod
    def of(cls, statement: Statement, case: Case) -> "_Extent":
        return cls(len(case.running), len(statement.edge) + case.equations)


def too_wide(proofs: Sequence[Proof], void_edges: Sequence[Values]) -> str | None:
    """Return where one link has no value, if that is as large as the part where it is proved."""
    settled = [(statement, one.case) for statement, found in proofs for one in found.settled]
    sizes = [_Extent.of(*pair) for pair in settled]
    most_running = max(size.running for size in sizes)
    fewest_equations = min(size.equations for size in sizes)
    terms = [case.forms for _, case in settled]
    for edge in void_edges:
        if len(edge) <= fewest_equations:
            return place(edge)
    for statement, attempt in proofs:
        if statement.label and not attempt.settled:  # one choice of the bits
            continue
        for case, reason in attempt.void:
            size = _Extent.of(statement, case)
            is_one_term = bool(case.forms) and not size.running and case.forms not in terms
            is_as_large = size.running >= most_running and size.equations <= fewest_equations
            if is_as_large and not is_one_term:
                return reason.words if reason else "a divisor is zero"
    return None


def listed(
    proofs: Sequence[Proof], void_edges: Sequence[Values] = (), *, closed: bool = False
) -> tuple[str, ...]:
    """Return the places where a side has no value. `closed` adds the zeros on any edge."""
    places = [place(edge) for edge in void_edges if not _within_another(edge, void_edges)]
    for proof in proofs:
        edge = proof.statement.edge
        for found in _places(proof, closed):
            if edge and found not in (*places, place(edge)):
                found = f"{place(edge)} and {found}"
            places.append(found)
    return tuple(dict.fromkeys(places))


def _within_another(corner: Values, edges: Sequence[Values]) -> bool:
    return any(set(edge) < set(corner) for edge in edges)


def _places(proof: Proof, closed: bool) -> Iterator[str]:
    statement, attempt = proof
    yield from statement.undefined
    yield from sorted({_named(case, reason) for case, reason in attempt.void if reason})
    if not (attempt.settled or attempt.void):  # it is no part of the domain
        return
    if statement.label and not attempt.has_value:
        yield statement.label
        return
    bases = {base for settled in attempt.settled for base in settled.sides.premises.bases}
    bases = {base for base in bases if not any(x.is_Dummy for x in base.free_symbols)}
    typed = {need.expr: need.typed for need in statement.needs}
    for divisor in sorted({*statement.divisors, *bases}, key=sympy.default_sort_key):
        as_typed = typed.get(divisor, "")
        if name := _eigenvalue_name(divisor, statement.vocabulary):
            yield f"{name} = 0"
        elif len(as_typed) > _LONG and not is_rational_function(divisor):
            yield f"{as_typed} = 0"
        elif divisor.free_symbols or divisor.has(*statement.calls):
            factors = list(map(to_language, statement.domain.zeros(divisor, closed=closed)))
            if as_typed and sum(map(len, factors)) > len(as_typed) + _LONG:
                factors = [as_typed]
            yield from (f"{factor} = 0" for factor in factors)
    if any(reason is None for _, reason in attempt.void) and not attempt.settled and statement.edge:
        yield place(statement.edge)


def _named(case: Case, reason: Lack) -> str:
    """Return the condition under which a side has no value, or else the case in which."""
    fixed = [(x, form) for x, form in case.forms.items() if form.is_Integer]
    fixed += [
        (x, chart)
        for x, chart in case.charts.items()
        if not (x.is_Dummy or chart.atoms(sympy.Dummy))
    ]
    fixed += [(expr, sympy.S.Zero) for expr, sign in case.signs.items() if not sign]
    return reason.words if reason.is_a_condition or not fixed else place(tuple(fixed))


def _eigenvalue_name(divisor: sympy.Expr, vocabulary: Vocabulary) -> str | None:
    if vocabulary.state.paper and not is_rational_function(divisor):
        for name in ("Lambda_2", "Lambda_3"):
            if divisor == vocabulary.lookup(name):
                return name
    return None
