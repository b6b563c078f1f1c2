"""The statistics of the number of ones.

Every 1 is weighted by a factor y = eˢ. For 2n letters that gives

    ⟨y^count⟩ = (L| [(A₀ + yA₁)(A′₀ + yA′₁)]ⁿ |R),

which grows as the n-th power of the leading eigenvalue of this tilted transfer matrix.
"""

from collections.abc import Iterator
from math import factorial

import sympy

from rca54sym import limits
from rca54sym.errors import LimitError
from rca54sym.exact import linear, polynomial
from rca54sym.exact.automaton import Automaton
from rca54sym.exact.field import Field
from rca54sym.exact.polynomial import ONE, ZERO, Polynomial, Scalar
from rca54sym.exact.powers import expand, without_zeros
from rca54sym.exact.sequence import LinearSequence
from rca54sym.model.observables import shared_steps, special
from rca54sym.model.observables.special import Finding
from rca54sym.model.process import Process
from rca54sym.progress import progress
from rca54sym.record import Draft, Terms
from rca54sym.symbolic.roots import PolyRoot, roots_of
from rca54sym.symbolic.steady import log

TILT = sympy.Dummy("tilt")


def tilted(process: Process) -> LinearSequence:
    """Return n ↦ ⟨y^count⟩ over n letters. The field must hold y, which is `TILT`."""
    automaton, y = process.automaton, process.field(TILT)
    steps = [[linear.weighted_sum([ONE, y], pair)] for pair in automaton.steps]
    summed = Automaton(automaton.starts, steps, automaton.finals)
    return LinearSequence.by_length(process.field, [summed])


def distribution(process: Process, n: int) -> dict[int, sympy.Expr]:
    """Return the probability of k ones among n letters: the coefficient of yᵏ in ⟨y^count⟩."""
    process = process.extended([TILT])
    try:
        generating = tilted(process).term(n)
    except LimitError as error:
        cause = str(error).partition(". ")[0]
        raise LimitError(f"{cause}. For long words use `cumulant_rate` or `scgf`.") from None
    weights = _in_tilt(process.field, generating)
    return {k: process.to_sympy(c) for k, c in enumerate(progress(weights, "counts")) if c}


def density(process: Process) -> sympy.Expr:
    """Return (⟨b₀⟩ + ⟨b₁⟩)/2, the first cumulant per letter. It exists in a mixture too."""
    automaton = process.automaton
    shared_steps.note(process, _density_steps(process))
    return process.to_sympy((automaton.weight([1]) + automaton.later().weight([1])) / 2)


def scgf(process: Process, s: sympy.Expr) -> sympy.Expr:
    """Return θ(s) = lim ln⟨e^(s·count)⟩/n over n letters, from the leading root."""
    y = sympy.exp(s)
    if y == 1:
        shared_steps.note(
            process, [Draft("At zero this is the logarithm of the total probability.")]
        )
        return sympy.S.Zero
    plain, process = process, process.extended([TILT])
    general = _seen_roots(process)
    shared_steps.note(plain, _scgf_steps(process, general.numbers))
    formula = process.function(_half_logarithm(process.field, general.numbers), {TILT: y})
    cases = special.special_cases(process, general, _seen_roots, _same_leading_root)
    return special.with_cases(cases, lambda there: scgf(there, s), formula)


def _seen_roots(process: Process) -> Finding:
    """Return the polynomial of the roots that show in ⟨y^count⟩, and when one may drop out."""
    field, pairs = process.field, tilted(process).halves[0]
    factors = [factor for factor, _ in pairs.recurrence if factor[0]]
    doubts = []
    if process.parameters:
        # By continuity in y, a root that drops out at single values of y does no harm.
        doubts = [
            _in_tilt(field, special.unseen(field, pairs.generating_function, f)) for f in factors
        ]
    return Finding(expand([(factor, 1) for factor in factors]), doubts)


def _same_leading_root(field: Field, claimed: Polynomial, true: Polynomial) -> bool:
    """Whether `claimed` has the roots of `true`, and besides them none that is positive."""
    tilt = field.generators.index(TILT)

    def is_never_negative(c: Scalar) -> bool:
        top, bottom = field.parts(c)
        in_tilt_alone = all(sum(powers) == powers[tilt] for powers in top.monoms())
        return bottom.is_one() and in_tilt_alone and all(a > 0 for a in top.coeffs())

    seen = [f for f, _ in field.factor(true)]
    factors = [f for f, _ in field.factor(claimed)]
    dropped = [c for f in factors if f not in seen for c in f]
    return all(f in factors for f in seen) and all(map(is_never_negative, dropped))


def _half_logarithm(field: Field, f: Polynomial) -> sympy.Expr:
    """Return ½ ln Λ. All terms of ⟨y^count⟩ are positive, so Λ is the largest real root of f."""
    degree = len(f) - 1
    if degree > 2 and not any(f[1:-1]):
        return log(field.to_sympy(-f[0])) / (2 * degree)
    factors = [factor for factor, _ in field.factor(f)]
    if degree > 1 and len(factors) == degree:
        root = sympy.Max(*(roots_of(field, factor)[0] for factor in factors))
    elif degree <= 2:
        root = roots_of(field, f)[-1]
    else:
        root = PolyRoot(0, *(field.to_sympy(c) for c in reversed(f)))
    return log(root) / 2


def cumulant_rate(process: Process, k: int) -> sympy.Expr:
    """Return κ_k = θ⁽ᵏ⁾(0), the k-th cumulant of the number of ones, per letter."""
    if k == 1:
        return density(process)
    limits.require(
        k, limits.ORDER, "The order of the cumulant", "Differentiate `scgf` numerically."
    )
    plain, process = process, process.extended([TILT])
    general = _cumulant(process, k)
    if not general.numbers:
        raise ValueError(
            "this state is a mixture of ergodic parts, so its cumulants need not grow linearly. "
            "Use `count_distribution` or `scgf`."
        )
    shared_steps.note(plain, _cumulant_steps(process, k, general))
    cases = special.special_cases(process, general, lambda there: _cumulant(there, k))
    formula = process.to_sympy(general.numbers[0])
    return special.with_cases(cases, lambda there: cumulant_rate(there, k), formula)


def _cumulant(process: Process, k: int) -> Finding:
    """Solve f(e^φ, eˢ) = 0 for φ(s) = 2θ(s) as a power series, where f is the tilted polynomial.

    This needs the root 1 at s = 0 to be simple. If it is not, the finding holds no number.
    """
    field = process.field
    # f = Σ f_j(s) x^j, with each f_j as a series in s.
    f = [polynomial.at_exponential(_in_tilt(field, c), k + 1) for c in _tilted_polynomial(process)]
    slope = sum((j * f_j[0] for j, f_j in enumerate(f)), ZERO)
    if not slope:
        return Finding([], [])
    phi: Polynomial = [ZERO]
    powers = [[ONE] for _ in f]  # the series of each e^(jφ)
    for order in progress(range(1, k + 1), "orders"):
        # First leave out the unknown coefficient of φ. E = e^(jφ) obeys E′ = jφ′E.
        residue = ZERO
        for j, series in enumerate(powers):
            known = sum((i * phi[i] * series[order - i] for i in range(1, order)), ZERO)
            series.append(known * j / order)
            residue += sum((a * b for a, b in zip(f[j], reversed(series))), ZERO)
        # It enters f linearly, times the slope ∂f/∂φ.
        phi.append(-residue / slope)
        for j, series in enumerate(powers):
            series[order] += j * phi[order]
    return Finding([phi[k] * factorial(k) / 2], [[slope]])


def _tilted_polynomial(process: Process) -> Polynomial:
    """Return the polynomial of the shortest recurrence of ⟨y^count⟩, without its roots at zero."""
    return expand(without_zeros(tilted(process).halves[0].recurrence))


def _in_tilt(field: Field, x: Scalar) -> Polynomial:
    """Write x as a polynomial in y."""
    return field.coefficients(x, field.generators.index(TILT))


def _density_steps(process: Process) -> Iterator[Draft]:
    even, odd = "(L|A_1|R)", "(L|(A_0 + A_1) A'_1|R)"
    text = "The state repeats after two time steps, so average over an even and an odd time."
    yield Draft(text, f"rho = ({even} + {odd})/2", key=True)
    yield shared_steps.transfer_matrix(process)
    yield from shared_steps.boundaries(process)
    automaton = process.automaton
    yield shared_steps.value(
        process, "At an even time, the product is", even, automaton.weight([1])
    )
    yield shared_steps.value(
        process, "At an odd time, the product is", odd, automaton.later().weight([1])
    )


def _tilted_steps(process: Process, f: Polynomial) -> Iterator[Draft]:
    """Yield the steps to f, whose largest root gives the growth of ⟨e^(s·count)⟩."""
    yield Draft(
        "Weigh each 1 by `exp($s)`. Over `2 $m` steps the mean weight is `(L|$M($s)^$m|R)`, with "
        "the tilted transfer matrix",
        "$M($s) := (A_0 + exp($s) A_1) (A'_0 + exp($s) A'_1)",
    )
    yield _polynomial_step(process, f)
    if len(f) - 1 > shared_steps.PRINTED_ORDER:
        return
    size = len(process.automaton.steps[0][0])
    if len(f) - 1 == size:
        yield Draft("This is the characteristic polynomial.", "det($z - $M($s)) = $F($z, $s)")
    else:
        yield Draft(
            "It divides the characteristic polynomial, which the transfer matrix in place of the "
            "variable turns into zero. Here that takes at most the factor",
            f"(L|$M($s)^{size - len(f) + 1} $F($M($s), $s)|R) = 0",
        )


def _polynomial_step(process: Process, f: Polynomial) -> Draft:
    if len(f) - 1 > shared_steps.PRINTED_ORDER:
        return Draft(f"These means obey a linear recurrence of the order {len(f) - 1}.")
    terms: Terms = []
    for j, c in reversed(list(enumerate(f))):
        for i, a in enumerate(_in_tilt(process.field, c)):
            z = {0: [], 1: ["$z"]}.get(j, [f"$z^{j}"])
            y = {0: [], 1: ["exp($s)"]}.get(i, [f"exp({i}*$s)"])
            if a:
                terms.append((process.to_sympy(a), "*".join(y + z)))
    text = "The eigenvalues that contribute are the roots of"
    return Draft(text, "$F($z, $s) := $terms", {"terms": terms})


def _largest_root_step(f: Polynomial, name: str) -> Draft:
    return Draft(
        "The means are sums of probabilities with positive weights. So by Pringsheim's theorem "
        f"they grow as the powers of the largest real root, which is therefore `exp(2 {name})`.",
        f"$F(exp(2*{name}), $s) = 0" if len(f) - 1 <= shared_steps.PRINTED_ORDER else None,
    )


def _scgf_steps(process: Process, f: Polynomial) -> Iterator[Draft]:
    yield from _tilted_steps(process, f)
    yield _largest_root_step(f, "scgf($s)")


def root_steps(process: Process, name: str) -> Iterator[Draft]:
    """Yield the steps from the tilted matrix of any process to its scgf, which is called `name`."""
    process = process.extended([TILT])
    f = _seen_roots(process).numbers
    yield _polynomial_step(process, f)
    yield _largest_root_step(f, name)


def _cumulant_steps(process: Process, k: int, finding: Finding) -> Iterator[Draft]:
    f = _tilted_polynomial(process)
    yield from _tilted_steps(process, f)
    if len(f) - 1 > shared_steps.PRINTED_ORDER:
        yield Draft("Their leading root is 1 without the tilt. Expand its logarithm about there.")
        return
    yield shared_steps.value(
        process,
        "Without the tilt the leading root is 1. By the implicit function theorem it is smooth in "
        "`$s`, as long as this slope is not zero.",
        "limit(diff($F($z, 0), $z), $z, 1)",
        finding.doubts[0][0],
    )
    series = " + ".join(
        ["cumulant(1)*$s", *(f"cumulant({j})*$s^{j}/{factorial(j)}" for j in range(2, k + 1))]
    )
    yield Draft(
        "The cumulants are the Taylor coefficients of half the logarithm of that root.",
        f"$phi($s) := {series}",
    )
    yield Draft(
        "Put the root into the polynomial. Each order in `$s` must vanish, and gives one more "
        "cumulant from a linear equation. The last is",
        f"limit(diff($F(exp(2*$phi($s)), $s), $s, {k}), $s, 0) = 0",
    )
    lower = range(1, k) if k <= 4 else ()
    for j in lower:
        text = f"The order {j} gives"
        yield shared_steps.value(process, text, f"cumulant({j})", _cumulant(process, j).numbers[0])
