"""Section 4: the two-point function C, and the eigenvalues Λ₂, Λ₃ that govern it."""

from functools import partial

import sympy

from rca54sym.exact import linear
from rca54sym.exact.automaton import Automaton
from rca54sym.exact.polynomial import ONE, Scalar
from rca54sym.exact.powers import expand
from rca54sym.exact.sequence import LinearSequence
from rca54sym.model.observables.history import History
from rca54sym.model.states.equilibrium import Equilibrium
from rca54sym.paper.claims import (
    SQUARE,
    Outcome,
    Section,
    printed_formula,
    proved,
    require,
    require_equal,
    require_equivalent,
    require_positive,
    show,
    tell_equivalence,
)
from rca54sym.paper.excluded_places import plainly, zeros
from rca54sym.paper.setting import Setting
from rca54sym.paper.telling import tell, written
from rca54sym.printing.languages import to_language
from rca54sym.symbols import m, p_l, p_r

SECTION = Section()
claim = SECTION.claim

SQUARED_DENSITY = (p_l + p_r) ** 2 / (1 + p_l + p_r) ** 2  # in Eq. (43)
CLOSED_FORM = (  # Eq. (44)
    "C(2m) = ((Lambda_2^m - Lambda_3^m) ((p_l + p_r)^2 - p_l p_r (1 + p_l + p_r))"
    " + (Lambda_2^(m-1) - Lambda_3^(m-1)) p_l p_r (p_l + p_r))"
    "/((1 + p_l + p_r)^2 (Lambda_3 - Lambda_2))"
)
SIGMA = p_l + p_r - p_l * p_r  # Eq. (45) is Λ₂,₃ = −(SIGMA ± √RADICAND)/2
RADICAND = SIGMA**2 - 4 * p_l * p_r
MAX_ENTROPY = (  # Eq. (46)
    "C_inf(2m) = 2^(-3m-4) "
    "((-1 - i/sqrt(7)) (-3 - i sqrt(7))^m + (-1 + i/sqrt(7)) (-3 + i sqrt(7))^m)"
)


def _quadratic(setting: Setting) -> tuple[Scalar, Scalar]:
    """Return σ and π in det(z − 𝒯) = (z − 1)(z² + σz + π), whose roots are 1, Λ₂ and Λ₃."""
    constant, linear_term, square, _ = linear.characteristic_polynomial(
        setting.q.transfer(), range(3)
    )
    require(not constant + linear_term + square + 1, "1 is not an eigenvalue")
    return square + 1, -constant


def _tell_quadratic(setting: Setting) -> None:
    sigma, product = _quadratic(setting)
    tell(
        "The transfer matrix in time is",
        "Tcal = (A_0 + A_1)(A'_0 + A'_1) = $T",
        T=setting.saw.transfer_matrix,
    )
    tell("Write", "sigma := $sigma", sigma=sigma)
    tell(
        "The rows of `Tcal` add up to 1, so 1 is an eigenvalue, and the characteristic polynomial "
        "splits.",
        "det(z - Tcal) = (z - 1)(z^2 + sigma z + $product)",
        product=product,
    )


def _require_recurrence(setting: Setting, parity: int) -> LinearSequence:
    """Return m ↦ C(2m + parity), which must obey the recurrence of the quadratic."""
    sigma, product = _quadratic(setting)
    half = History(setting.saw.process).covariance([0]).halves[parity]
    require(expand(half.recurrence) == [product, sigma, ONE], "C has another recurrence")
    third, second, first = (f"C(2m + {k + parity})".replace(" + 0", "") for k in (4, 2, 0))
    tell(
        "So do the odd times."
        if parity
        else "Subtracting `rho^2` removes the eigenvalue 1. By the Cayley-Hamilton theorem, the "
        "even times then obey the recurrence of the quadratic.",
        f"{third} + sigma {second} + $product {first} = 0",
        product=product,
    )
    return half


def _tell_first_terms(even: LinearSequence) -> None:
    tell("The matrices give the first two terms:", "C(0) = rho - rho^2 = $C", C=even.early(0))
    tell("and", "C(2) = (L|A_1 (A'_0 + A'_1) A_1|R) - rho^2 = $C", C=even.early(1))


@claim(
    "autocorrelation-matrix-form",
    "4",
    "42 43",
    "For m >= 1, C(2m) = (L|A1 (A'0 + A'1) T^(m-1) A1|R) - rho^2.",
    SQUARE,
)
def autocorrelation_matrix_form(setting: Setting) -> Outcome:
    density = setting.state.density
    show(
        setting,
        "The density is the probability of the letter 1.",
        "rho = (L|A_1|R) = $rho",
        rho=density,
    )
    tell(
        "By (42), with `corr` for the probability of a 1 at both times,",
        "C(2m) = corr(0, 2m) - rho^2",
    )
    tell("The sum over two letters in between is", "sum(A_{s_1} A'_{s_2}, s_1, s_2) = Tcal")

    tell("Each further pair of letters gives one more such factor.")
    show(
        setting,
        "So (43) holds:",
        "C(2m) = (L|A_1 (A'_0 + A'_1) Tcal^(m - 1) A_1|R) - $squared for m >= 1",
        squared=SQUARED_DENSITY,
    )
    return proved("all m >= 1: both sides obey one recurrence, and have the same first terms")


@claim(
    "autocorrelation-closed-form",
    "4",
    "44",
    "The closed form of C(2m) in Lambda_2, Lambda_3 holds.",
    SQUARE,
)
def autocorrelation_closed_form(setting: Setting) -> Outcome:
    outcome = printed_formula(setting, CLOSED_FORM)
    if outcome.status == "failed":
        return outcome
    tell(
        "Put `A_1` at the times 0 and `2m`, and sum over the letters in between, as in (43).",
        "C(2m) = (L|A_1 (A'_0 + A'_1) Tcal^(m - 1) A_1|R) - rho^2 for m >= 1",
    )
    _tell_quadratic(setting)
    _tell_first_terms(_require_recurrence(setting, 0))
    sigma, product = _quadratic(setting)
    tell(
        "The roots of the quadratic are the eigenvalues (45).",
        "Lambda_{2,3} = -(sigma ± sqrt(sigma^2 - 4 $product))/2",
        product=product,
    )
    tell(
        "Their powers obey the recurrence. So does this combination, which starts with 0 and 1.",
        "u(m) := (Lambda_2^m - Lambda_3^m)/(Lambda_2 - Lambda_3)",
    )
    tell(
        "So does a multiple of `u(m - 1)`, which starts with 1 and 0, because",
        "-$product u(-1) = 1",
        product=product,
    )
    tell(
        "Two solutions with the same first two terms are equal, by induction. So",
        "C(2m) = C(2) u(m) - $product C(0) u(m - 1)",
        product=product,
    )
    tell("With the first terms put in, this is (44).", outcome.corrected or CLOSED_FORM)
    tell(
        "It is 0/0 where `sigma^2 = 4 $product`, as the roots meet. There `u(m)` is replaced by "
        "its limit, `m Lambda_2^(m - 1)`. At `m = 0` it also divides by the product of the roots.",
        product=product,
    )

    discriminant = setting.saw.process.to_sympy(sigma * sigma - 4 * product)
    vanishing = f"{written(product)} = 0 with m = 0"
    names = {
        f"{to_language(sympy.expand(discriminant))} = 0": "Lambda_2 = Lambda_3",
        "Lambda_3 - Lambda_2 = 0": "Lambda_2 = Lambda_3",
        "Lambda_2 = 0": vanishing,
        "Lambda_3 = 0": vanishing,
    }
    loci = sorted(names.get(locus, locus) for locus in outcome.excluded)
    return outcome._replace(excluded=()).excluding(loci)


def degenerate_form(first: sympy.Expr, second: sympy.Expr, root: sympy.Expr) -> sympy.Expr:
    """Return C(2m) for the double eigenvalue `root`, from C(0) and C(2)."""
    return first * root**m + (second - root * first) * m * root ** (m - 1)


@claim(
    "autocorrelation-degenerate",
    "4",
    "44",
    "At Lambda_2 = Lambda_3 = Lambda, which the paper leaves open, "
    "C(2m) = C(0) Lambda^m + (C(2) - Lambda C(0)) m Lambda^(m-1).",
    "the curve Lambda_2 = Lambda_3 in " + SQUARE,
)
def autocorrelation_degenerate(setting: Setting) -> Outcome:
    _tell_quadratic(setting)
    even = _require_recurrence(setting, 0)
    sigma, product = _quadratic(setting)
    tell("The mean of its roots is", "Lambda := -sigma/2")
    tell(
        "On the curve the roots are equal, so the last term here vanishes.",
        "z^2 + sigma z + $product = (z - Lambda)^2 - (Lambda_2 - Lambda_3)^2/4",
        product=product,
    )
    _tell_first_terms(even)

    first, second, root = map(sympy.Symbol, ("C(0)", "C(2)", "Lambda"))
    form = degenerate_form(first, second, root)
    at = [form.subs(m, k) for k in (0, 1, m, m + 1, m + 2)]
    require_equal(at[:2], [first, second], "one of the first two terms")
    rest = sympy.powsimp(sympy.expand(at[4] - 2 * root * at[3] + root**2 * at[2]))
    require(rest == 0, "the form does not obey the recurrence")
    tell("Take", "g(m) := $form", form=form)
    tell("It has the same first terms.", "[[g(0), g(1)]] = [[C(0), C(2)]]")
    tell(
        "It obeys the same recurrence, so by induction it is `C(2m)` on the curve.",
        "g(m + 2) - 2 Lambda g(m + 1) + Lambda^2 g(m) = 0",
    )
    return proved(
        "all m: on the curve the recurrence of C(2m) is (x - Lambda)^2, which this form obeys "
        "with the same first two terms",
        [f"{locus} with m = 0" for locus in zeros([sigma])],
    )


@claim("subleading-eigenvalues", "4", "45", "Lambda_2 and Lambda_3 are as printed.", SQUARE)
def subleading_eigenvalues(setting: Setting) -> Outcome:
    saw, (_, product) = setting.saw, _quadratic(setting)
    tell(
        "Summing (38) over a letter at an even time gives", "A_0 + A_1 = $A", A=saw.A[0] + saw.A[1]
    )
    tell("At an odd time it is", "A'_0 + A'_1 = $A", A=saw.A_prime[0] + saw.A_prime[1])
    _tell_quadratic(setting)
    tell(
        "The other two eigenvalues are the roots of the quadratic. By Vieta's formulas,",
        "[[Lambda_2 + Lambda_3, Lambda_2 Lambda_3]] = [[-sigma, $product]]",
        product=product,
    )
    tell(
        "So their difference is a square root of this. They are real where it is positive, equal "
        "where it is zero, and complex conjugates elsewhere.",
        "(Lambda_2 - Lambda_3)^2 = sigma^2 - 4 $product",
        product=product,
    )
    show(
        setting,
        "The sum and the difference give (45), where `Lambda_2` takes the upper sign.",
        "Lambda_{2,3} = -($sigma ± sqrt($radicand))/2",
        sigma=SIGMA,
        radicand=RADICAND,
    )
    return proved("they are the roots of the quadratic factor of the characteristic polynomial")


@claim("exponential-decay", "4", "44 45", "C decays exponentially: |Lambda_2,3| < 1.", SQUARE)
def exponential_decay(setting: Setting) -> Outcome:
    _tell_quadratic(setting)
    for parity in (0, 1):
        _require_recurrence(setting, parity)
    sigma, product = _quadratic(setting)
    tell(
        "By the Schur-Cohn criterion, both roots of a real quadratic lie inside the unit circle "
        "just if three numbers are positive."
    )
    conditions = [
        ("The first is one minus their product.", "1 - Lambda_2 Lambda_3", 1 - product),
        ("The second is its value at 1.", "(1 - Lambda_2)(1 - Lambda_3)", 1 + sigma + product),
        ("The third is its value at -1.", "(1 + Lambda_2)(1 + Lambda_3)", 1 - sigma + product),
    ]
    values = [value for _, _, value in conditions]
    require_positive(values, "a condition for stability")
    for text, name, value in conditions:
        tell(text, f"{name} = $value", value=partial(plainly, value))
    return proved(
        "the three Schur-Cohn conditions of the quadratic are positive, "
        "by their Bernstein coefficients",
        zeros(values),
    )


@claim(
    "max-entropy-state",
    "4",
    "46",
    "xi = omega = 1 is p_l = p_r = 1/2, where all configurations are equally likely.",
)
def max_entropy_state(setting: Setting) -> Outcome:
    state, there = Equilibrium(xi=1, omega=1), " where xi = 1, omega = 1"
    require(state.p_l == state.p_r == sympy.S.Half, "p_l or p_r is not 1/2")
    tell("The transfer matrix (18) becomes", "T = $T" + there, T=state.transfer_matrix)
    tell("Its largest eigenvalue is", "lambda = $lam" + there, lam=state.eigenvalue)
    tell("Then (26) and (27) give", "p_l = p_r = $p" + there, p=state.p_l)

    coin: linear.Matrix = {0: {0: ONE / 2}}
    uniform = Automaton([{0: ONE}], [[coin, coin]] * 2, [{0: ONE}] * 2)
    require_equivalent(state.process.automaton, uniform, "uniformity")
    tell("Compare (23) with a fair coin for each site, as in", "p_{s_1 s_2 s_3 s_4} = 1/16" + there)
    tell_equivalence(state.process.automaton, uniform)
    return proved("exact values; words of every length, by equivalence of matrix products")


@claim("max-entropy-autocorrelation", "4", "46", "The closed form of C(2m) at maximum entropy.")
def max_entropy_autocorrelation(setting: Setting) -> Outcome:
    outcome = printed_formula(setting, MAX_ENTROPY)
    if outcome.status == "failed":
        return outcome
    half = dict.fromkeys((p_l, p_r), sympy.S.Half)
    sigma, product = (setting.saw.process.to_sympy(x).xreplace(half) for x in _quadratic(setting))
    right = (outcome.corrected or MAX_ENTROPY).partition(" = ")[2]
    tell("The right side is then", f"g(m) := {right}")
    for text, terms in (
        (
            "At `p_l = p_r = 1/2`, the Cayley-Hamilton theorem for `Tcal` gives the recurrence",
            ("C_inf(2m + 4)", "C_inf(2m + 2)", "C_inf(2m)"),
        ),
        (
            "The two powers in `g(m)` are those of its characteristic roots, so",
            ("g(m + 2)", "g(m + 1)", "g(m)"),
        ),
    ):
        tell(text, "{} + ($a) {} + ($b) {} = 0".format(*terms), a=sigma, b=product)
    tell(
        "The first two terms agree.",
        "[[g(0), g(1)]] = [[C_inf(0), C_inf(2)]] = $terms",
        terms=lambda: [[setting.saw.autocorrelation(t).xreplace(half) for t in (0, 2)]],
    )
    tell("So by induction, for all `m`,", "C_inf(2m) = g(m)")
    return outcome
