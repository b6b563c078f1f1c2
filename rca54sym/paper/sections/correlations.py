"""Section 4: the two-point function."""

import sympy

from rca54sym.exact import linear
from rca54sym.exact.automaton import Automaton
from rca54sym.exact.polynomial import ONE, ZERO
from rca54sym.exact.sequence import LinearSequence, expand
from rca54sym.exact.tower import field_of
from rca54sym.model.observables.history import History
from rca54sym.model.states.equilibrium import Equilibrium
from rca54sym.paper.claims import (
    Outcome,
    Section,
    printed_formula,
    proved,
    require,
    require_equal,
    require_equivalent,
    require_positive,
)
from rca54sym.paper.setting import Setting
from rca54sym.symbols import m, p_l, p_r

SECTION = Section()
claim = SECTION.claim

SQUARED_DENSITY = (p_l + p_r) ** 2 / (1 + p_l + p_r) ** 2  # in Eq. (43)
CLOSED_FORM = """C(2m) = (
    (Lambda_2^m - Lambda_3^m) ((p_l + p_r)^2 - p_l p_r (1 + p_l + p_r))
    + (Lambda_2^(m-1) - Lambda_3^(m-1)) p_l p_r (p_l + p_r)
) / ((1 + p_l + p_r)^2 (Lambda_3 - Lambda_2))"""
EIGENVALUES = (
    "Lambda_{2,3} = -(1/2) (p_l + p_r - p_l p_r ± sqrt((p_l + p_r - p_l p_r)^2 - 4 p_l p_r))"
)
MAX_ENTROPY = "C_inf(2m) = 2^(-3m-4) ((-1 - i/sqrt(7)) (-3 - i sqrt(7))^m + (-1 + i/sqrt(7)) (-3 + i sqrt(7))^m)"


@claim(
    "autocorrelation-matrix-form",
    "4",
    "42 43",
    "For m >= 1, C(2m) = (L|A1 (A'0 + A'1) T^(m-1) A1|R) - rho^2.",
)
def autocorrelation_matrix_form(setting: Setting) -> Outcome:
    q, field = setting.saw.process.automaton, setting.saw.process.field
    require_equal(setting.saw.probability("1") ** 2, SQUARED_DENSITY, "the squared density")
    require_equal(setting.saw.probability("1"), setting.state.density, "the density")
    start = linear.apply(linear.apply(q.starts[0], q.steps[0][1]), q.either(1))
    final = linear.apply(q.finals[1], linear.transpose(q.steps[0][1]))
    printed = LinearSequence(field, start, q.transfer(), final)
    ours = History(setting.saw.process).covariance([0]).halves[0]
    for k in range(len(expand(printed.recurrence)) + len(expand(ours.recurrence))):
        require(
            ours.early(k + 1) == printed.early(k) - setting.value(SQUARED_DENSITY),
            f"it fails at m = {k + 1}",
        )
    return proved(
        "all m >= 1: two linear recurrences that agree on more terms than their orders add up to"
    )


@claim(
    "autocorrelation-closed-form",
    "4",
    "44",
    "The closed form of C(2m) in Lambda_2, Lambda_3 holds.",
)
def autocorrelation_closed_form(setting: Setting) -> Outcome:
    return printed_formula(CLOSED_FORM)


@claim(
    "autocorrelation-degenerate", "4", "44",
    "At Lambda_2 = Lambda_3 = Lambda, which the paper leaves open, "
    "C(2m) = C(0) Lambda^m + (C(2) - Lambda C(0)) m Lambda^(m-1).",
)  # fmt: skip
def autocorrelation_degenerate(setting: Setting) -> Outcome:
    saw = setting.saw
    curve, root = saw.degenerate_curve.lhs, sympy.expand(sum(saw.eigenvalues[1:]) / 2)
    ours, condition = saw.autocorrelation(2 * m).args[0]
    require_equal((condition.lhs - condition.rhs) ** 2, curve**2, "the condition of the first case")
    first, second, power = saw.autocorrelation(0), saw.autocorrelation(2), sympy.Dummy()
    ours = ours.xreplace({root**m: root * power, root ** sympy.Max(m - 1, 0): power})
    require_equal(
        ours, first * root * power + (second - root * first) * m * power, "the first case"
    )
    recurrence = expand(History(saw.process).covariance([0]).halves[0].recurrence)
    square = [setting.value(c) for c in (root**2 - curve / 4, -2 * root, 1)]
    require(recurrence == square, "the recurrence is not (x - Lambda)^2 on the curve")
    return proved(
        "all m: on the curve the recurrence of C(2m) is (x - Lambda)^2, and this form has its first two terms"
    )


@claim("subleading-eigenvalues", "4", "45", "Lambda_2 and Lambda_3 are as printed.")
def subleading_eigenvalues(setting: Setting) -> Outcome:
    return printed_formula(EIGENVALUES)


@claim(
    "exponential-decay",
    "4",
    "44 45",
    "C decays exponentially: inside the square, |Lambda_2,3| < 1.",
)
def exponential_decay(setting: Setting) -> Outcome:
    one, a, b = setting.saw.eigenvalues
    field = field_of([a, b])
    conditions = [
        field.to_sympy(field(x)) for x in (1 - a * b, (1 - a) * (1 - b), (1 + a) * (1 + b))
    ]
    require(one == 1, "the leading eigenvalue is not 1")
    require_positive(conditions, "a condition for stability")
    for half in History(setting.saw.process).covariance([0]).halves:
        require(sum(expand(half.recurrence), ZERO), "C has a part that does not decay")
    return proved(
        "the three Schur-Cohn conditions of the quadratic are positive, by their Bernstein coefficients"
    )


@claim(
    "max-entropy-state",
    "4",
    "46",
    "xi = omega = 1 is p_l = p_r = 1/2, where all configurations are equally likely.",
)
def max_entropy_state(setting: Setting) -> Outcome:
    state = Equilibrium(xi=1, omega=1)
    require(state.p_l == state.p_r == sympy.S.Half, "p_l or p_r is not 1/2")
    coin = {0: {0: ONE / 2}}
    uniform = Automaton([{0: ONE}], [[coin, coin]] * 2, [{0: ONE}] * 2)
    require_equivalent(state.process.automaton, uniform, "uniformity")
    return proved("exact values; words of every length, by equivalence of automata")


@claim("max-entropy-autocorrelation", "4", "46", "The closed form of C(2m) at maximum entropy.")
def max_entropy_autocorrelation(setting: Setting) -> Outcome:
    return printed_formula(MAX_ENTROPY)
