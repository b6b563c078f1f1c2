"""The statistics of the number of ones: every 1 is weighted by a factor y = eˢ."""

from math import factorial

import sympy

from rca54sym import limits
from rca54sym.errors import LimitError
from rca54sym.exact import linear, polynomial
from rca54sym.exact.automaton import Automaton
from rca54sym.exact.field import Field
from rca54sym.exact.polynomial import ONE, ZERO, Polynomial, Scalar
from rca54sym.exact.sequence import Factors, LinearSequence, expand
from rca54sym.progress import progress
from rca54sym.symbolic.roots import PolyRoot, roots_of

TILT = sympy.Dummy("tilt")


def _weighted(field: Field, automaton: Automaton, y: Scalar) -> LinearSequence:
    """Return n ↦ ⟨y^(the number of ones among n letters)⟩."""
    steps = [[linear.weighted_sum([ONE, y], step)] for step in automaton.steps]
    return LinearSequence.by_length(field, [Automaton(automaton.starts, steps, automaton.finals)])


def distribution(field: Field, automaton: Automaton, n: int) -> dict[int, sympy.Expr]:
    """Return the distribution of the number of ones among n letters."""
    try:
        generating = _weighted(field, automaton, field(TILT)).term(n)
    except LimitError as error:
        raise LimitError(
            f"{str(error).partition('. ')[0]}. For long words use `cumulant_rate` or `scgf`."
        ) from None
    weights = field.coefficients(generating, field.generators.index(TILT))
    return {k: field.to_sympy(c) for k, c in enumerate(progress(weights, "counts")) if c}


def tilted_recurrence(field: Field, automaton: Automaton) -> Factors:
    """Return the minimal recurrence of ⟨y^count⟩ over pairs of letters, without its roots at zero."""
    return [
        (f, k) for f, k in _weighted(field, automaton, field(TILT)).halves[0].recurrence if f[0]
    ]


def scgf(field: Field, factors: Factors) -> sympy.Expr:
    """Return the logarithm of the growth per letter. The terms are positive, so the largest real root leads."""
    f = expand([(factor, 1) for factor, _ in factors])
    if len(f) > 3 and not any(f[1:-1]):
        return sympy.log(field.to_sympy(-f[0])) / (2 * (len(f) - 1))
    if len(factors) > 1 and all(len(factor) == 2 for factor, _ in factors):
        root = sympy.Max(*(roots_of(field, factor)[0] for factor, _ in factors))
    elif len(f) <= 3:
        root = roots_of(field, f)[-1]
    else:
        root = PolyRoot(0, *(field.to_sympy(c) for c in reversed(f)))
    return sympy.log(root) / 2


def cumulant_rate(field: Field, factors: Factors, k: int) -> sympy.Expr:
    """Return the k-th derivative of the scgf at 0, by solving for the leading root as a power series in s."""
    limits.require(
        k, limits.ORDER, "The order of the cumulant", "Differentiate `scgf` numerically."
    )
    tilt = field.generators.index(TILT)
    f = [polynomial.at_exponential(field.coefficients(c, tilt), k + 1) for c in expand(factors)]
    slope = sum((j * c[0] for j, c in enumerate(f)), ZERO)
    if not slope:
        raise ValueError(
            "this state is a mixture of ergodic parts, so its cumulants need not grow linearly. "
            "Use `count_distribution` or `scgf`."
        )
    # With the root written as e^θ(s), powers[j] is the series of e^(jθ), which obeys E′ = jθ′E.
    theta: Polynomial = [ZERO]
    powers = [[ONE] for _ in f]
    for order in progress(range(1, k + 1), "orders"):
        for j, series in enumerate(powers):
            series.append(
                sum((i * theta[i] * series[order - i] for i in range(1, order)), ZERO) * j / order
            )
        residue = sum(
            (a * b for c, series in zip(f, powers) for a, b in zip(c, reversed(series))), ZERO
        )
        theta.append(-residue / slope)
        for j, series in enumerate(powers):
            series[order] += j * theta[order]
    return field.to_sympy(theta[k] * factorial(k) / 2)
