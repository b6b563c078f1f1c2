"""Section 2.4: the transfer matrix T, its leading eigenvalue λ, and the infinite chain."""

from functools import lru_cache, partial

import sympy

from rca54sym.exact import linear, polynomial
from rca54sym.exact.automaton import Automaton
from rca54sym.exact.tower import field_of
from rca54sym.model.states import spectral
from rca54sym.model.states.spectral import LAMBDA
from rca54sym.paper.claims import (
    ANY,
    INSIDE,
    QUADRANT,
    Outcome,
    Section,
    proved,
    require,
    require_equal,
    require_equivalent,
    require_positive,
    show,
    tell_equivalence,
)
from rca54sym.paper.excluded_places import plainly
from rca54sym.paper.setting import Setting, printed_l, printed_r, scaled, times
from rca54sym.paper.telling import dense, tell
from rca54sym.symbols import omega, p_l, p_r, xi, z

SECTION = Section()
claim = SECTION.claim

T_PRINTED = [  # Eq. (18)
    [1 + xi * omega, omega, xi],
    [1 + xi, xi * omega, xi],
    [1 + omega, omega, xi * omega],
]
CUBIC = (  # Eq. (22), from λ³ down
    1,
    -(1 + 3 * xi * omega),
    -(xi + omega + xi * omega * (1 - 3 * xi * omega)),
    -xi * omega * (1 - xi * omega) ** 2,
)
# Eq. (20): Δ = DELTA_RATIONAL + √DELTA_RADICAND
DELTA_RATIONAL = 2 + 9 * (xi + omega) + 27 * xi * omega * (2 + xi + omega)
DELTA_RADICAND = (
    27 * (xi - omega) ** 2 * (9 * xi * omega * (3 * xi * omega - 2) - 4 * (xi + omega) - 1)
)
K = (1 + 3 * xi) * (1 + 3 * omega)


def cardano(u: sympy.Expr) -> sympy.Expr:
    """Eq. (20), with u = (Δ/2)^(1/3)."""
    return (1 + 3 * xi * omega + u + K / u) / 3


def has_positive_coefficients(expr: sympy.Expr) -> bool:
    """Whether a polynomial is not zero, and plainly positive if its variables are."""
    return all(c > 0 for c in sympy.Poly(expr, xi, omega, z).coeffs())


def _is_positive(expr: sympy.Expr) -> bool:
    """Whether a polynomial is plainly positive for all ξ, ω ≥ 0."""
    return has_positive_coefficients(expr) and bool(expr.xreplace({xi: 0, omega: 0}) > 0)


def _cubic_at(x: sympy.Expr) -> sympy.Expr:
    """Return det(x − T), from the model's T."""
    return sum(c * x**k for k, c in enumerate(reversed(spectral.spectrum().cubic)))


def _centred_cubic() -> tuple[sympy.Expr, sympy.Expr]:
    """Return K and a: if λ³ + bλ² + cλ + d = 0, then y = 3λ + b solves y³ − 3Ky − a = 0."""
    _, b, c, d = spectral.spectrum().cubic
    k, a = sympy.expand(b**2 - 3 * c), sympy.expand(-2 * b**3 + 9 * b * c - 27 * d)
    tell(
        "Give names to two combinations of the coefficients of (22):",
        "K := $K",
        K=lambda: sympy.factor(k),
    )
    tell("and", "a := $a", a=a)
    tell(
        "Moving the mean of the eigenvalues to zero removes the square from the cubic.",
        "27 det((z + $shift)/3 - T) = z^3 - 3 K z - a",
        shift=-b,
    )
    return k, a


@lru_cache(maxsize=1)
def require_largest_root(setting: Setting) -> None:
    """Require that the model's λ is the largest root, and not just some root of the cubic.

    Identities modulo the cubic hold for every root. But the largest is simple for all ξ, ω > 0,
    so it is enough to recognise it at one point: there, its eigenvector is positive.
    """
    frame, point = setting.rational, {p_l: sympy.Rational(1, 3), p_r: sympy.Rational(2, 7)}
    require(times(frame.T, frame.r) == scaled(frame.lam, frame.r), "lambda is not an eigenvalue")
    vectors = [x for f in (frame, frame.primed) for x in (*f.at(printed_l), *f.at(printed_r))]
    require_positive([frame.xi, frame.omega, *vectors], "xi, omega, or an entry of l or r")

    state = setting.state
    there = {xi: state.xi.xreplace(point), omega: state.omega.xreplace(point)}
    ours = setting.spectral.state.eigenvalue.subs(there)
    require(ours == state.eigenvalue.xreplace(point), "lambda is not the largest root")


def tell_positive_vectors(setting: Setting) -> None:
    """Tell why l and r, and with them ⟨l|r⟩, are positive inside the square."""
    left, right = setting.rational.at(printed_l), setting.rational.at(printed_r)
    tell(
        "In `p_l` and `p_r`, the first entry of `<l|` is plainly positive inside the square.",
        "H := $first",
        first=partial(plainly, left[0]),
    )
    tell(
        "So are all other entries of the two vectors (21).",
        "[[|l>, |r>]] = H $ratios",
        ratios=lambda: [[plainly(x / left[0]) for x in pair] for pair in zip(left, right)],
    )


def require_above_corner() -> None:
    """Require that the largest root exceeds 1 + ξω, unless ξ = ω = 0."""
    at_corner = sympy.expand(_cubic_at(1 + xi * omega))
    require(has_positive_coefficients(-at_corner - xi - omega), "no root is shown to exceed 1")
    tell(
        "The cubic is negative at `1 + xi omega` unless `xi = omega = 0`, and it grows without "
        "bound. By the intermediate value theorem, its largest root lies above that point.",
        "det(1 + xi omega - T) = -($value)",
        value=-at_corner,
    )


@claim("transfer-matrix", "2.4", "18", "T = (W0 + W1)(W'0 + W'1) is as printed.", ANY)
def transfer_matrix(setting: Setting) -> Outcome:
    state = setting.spectral.state
    tell("Summing over an odd site gives", "W_0 + W_1 = $W", W=state.W[0] + state.W[1])
    tell("An even site gives", "W'_0 + W'_1 = $W", W=state.W_prime[0] + state.W_prime[1])
    show(setting, "Their product is (18).", "T = (W_0 + W_1)(W'_0 + W'_1) = $T", T=T_PRINTED)
    return proved("entry by entry")


@claim(
    "thermodynamic-limit", "2.4", "19", "On long rings, T^n/tr T^n tends to |r><l|/<l|r>.", INSIDE
)
def thermodynamic_limit(setting: Setting) -> Outcome:
    frame = setting.spectral
    T = frame.state.transfer_matrix
    require(all(map(has_positive_coefficients, T)), "T has an entry that is not positive")
    tell("Every entry of the transfer matrix is positive.", "T = $T", T=T)
    tell(
        "By Perron's theorem, its largest eigenvalue `lambda` is simple and exceeds the others in "
        "modulus. So `T^n/tr(T^n)` tends to the projector on that eigenvalue."
    )

    _, b, c, _ = spectral.spectrum().cubic
    cubic = [frame.field(x) for x in reversed(spectral.spectrum().cubic)]
    adjugate = spectral.spectrum().adjugate.xreplace({LAMBDA: frame.state.eigenvalue})
    residue = scaled(frame.overlap, linear.matrix_from(frame.field, adjugate))
    slope = polynomial.value(polynomial.derivative(cubic), frame.lam)
    require(residue == scaled(slope, times(frame.r, frame.l)), "the projector on lambda differs")
    tell(
        "Dividing the cubic (22) by `z - lambda` leaves a quadratic whose roots are the other two "
        "eigenvalues.",
        "g(z) := z^2 + ($linear) z + $constant",
        linear=LAMBDA + b,
        constant=LAMBDA**2 + b * LAMBDA + c,
    )
    tell("Indeed,", "det(z - T) = (z - lambda) g(z)")
    tell("So `g(T)/g(lambda)` is the projector, and", "g(T)/g(lambda) = |r><l|/<l|r>")

    require_largest_root(setting)
    tell_positive_vectors(setting)
    return proved(
        "T is positive, so lambda dominates (Perron); "
        "its projector equals |r><l|/<l|r> modulo the cubic, and <l|r> > 0"
    )


def _require_delta(k: sympy.Expr, a: sympy.Expr) -> None:
    """Require that Δ = a + √(a² − 4K³), and that it is not zero for ξ, ω ≥ 0."""
    require_equal([k, a, a**2 - 4 * k**3], [K, DELTA_RATIONAL, DELTA_RADICAND], "a part of Delta")
    tell("The radicand in (20) is", "a^2 - 4 K^3 = $radicand", radicand=DELTA_RADICAND)
    require(_is_positive(a) and _is_positive(k), "Re Delta or (1+3xi)(1+3omega) is not positive")
    tell(
        "Both `a` and `K` have positive coefficients, so this number of (20) has a positive real "
        "part:",
        "Delta := a + sqrt(a^2 - 4 K^3)",
    )


@claim("cardano-root", "2.4", "20 22", "Cardano's form of lambda solves the cubic.", QUADRANT)
def cardano_root(setting: Setting) -> Outcome:
    lam = cardano(sympy.cbrt((DELTA_RATIONAL + sympy.sqrt(DELTA_RADICAND)) / 2))
    field = field_of([lam])
    cubic = [field(c) for c in reversed(spectral.spectrum().cubic)]
    require(not polynomial.value(cubic, field(lam)), "Cardano's form is not a root")
    _require_delta(*_centred_cubic())
    tell(
        "Cardano's substitution turns the centred cubic into an equation for a cube.",
        "(z + K/z)^3 - 3 K (z + K/z) - a = z^3 + K^3/z^3 - a",
    )
    tell(
        "This vanishes if `z^3 = Delta/2`, which is the choice in (20).",
        "Delta/2 + 2 K^3/Delta - a = 0",
    )
    return proved("exactly, with the square root and the cube root adjoined to Q(xi, omega)")


@claim(
    "cardano-largest",
    "2.4",
    "20",
    "With principal roots, Cardano's form is the largest real root.",
    QUADRANT,
)
def cardano_largest(setting: Setting) -> Outcome:
    _require_delta(*_centred_cubic())
    mean = -spectral.spectrum().cubic[1]
    require_equal(3 * cardano(sympy.S.One) - 1 - K, mean, "the mean of the roots")
    tell(
        "Let u be the principal cube root of `Delta/2`. The centred cubic has the three roots "
        "v + K/v, where v is u times a cube root of 1, and (20) takes v = u."
    )
    tell(
        "If the radicand is positive, u is real and above `sqrt(K)`. The other two roots are then "
        "not real, as for real `z` in the place of u they have the imaginary part",
        "(w z + K/(w z) + (z + K/z)/2)/i = (sqrt(3)/2) (z - K/z) where w = (-1 + i sqrt(3))/2",
    )
    tell(
        "Otherwise `Delta/2` has the modulus `K^(3/2)` and an angle from 0 up to `pi/2`. So u has "
        "an angle `nu` below `pi/6`, and the roots are `2 sqrt(K)` times the cosines of `nu` and "
        "`nu ± 2 pi/3`. The first is positive, and the other two are not."
    )
    require_largest_root(setting)
    return proved(
        "the radicand is -27 times the discriminant: where it is positive the one real root is "
        "this; elsewhere Re Delta > 0, so the principal cube root gives the largest of the three "
        "cosines"
    )


@claim("eigenvectors", "2.4", "21", "l and r are eigenvectors of T for lambda.", INSIDE)
def eigenvectors(setting: Setting) -> Outcome:
    T = setting.spectral.state.transfer_matrix
    left, right = (sympy.Matrix(vector(xi, omega, z)) for vector in (printed_l, printed_r))

    def in_cubics(rest: sympy.Matrix) -> sympy.Matrix:
        return rest.applyfunc(lambda entry: sympy.cancel(entry / _cubic_at(z)))

    tell("Write the vectors (21) with any number `z` for `lambda`:", "u(z) := $u", u=left.T)
    tell("and", "v(z) := $v", v=right)
    tell(
        "Multiplying out leaves a multiple of the cubic.",
        "u(z) (z - T) = det(z - T) $rest",
        rest=lambda: in_cubics(z * left.T - left.T * T),
    )
    tell(
        "The same happens on the right.",
        "(z - T) v(z) = det(z - T) $rest",
        rest=lambda: in_cubics(z * right - T * right),
    )
    printed = {"l": dense(setting.spectral.l, rows=1), "r": dense(setting.spectral.r, columns=1)}
    show(setting, "The cubic vanishes at `lambda`, so", "<l|T/lambda = <l| = $l", **printed)
    show(setting, "and", "T|r>/lambda = |r> = $r", **printed)
    require_largest_root(setting)
    tell_positive_vectors(setting)
    return proved("modulo the cubic; both are positive, though r is zero at omega = 0")


@claim("characteristic-cubic", "2.4", "22", "The cubic is the characteristic polynomial of T.", ANY)
def characteristic_cubic(setting: Setting) -> Outcome:
    tell("The transfer matrix is", "T = $T", T=dense(setting.spectral.T))
    tell("Its trace is", "tr(T) = $c", c=-CUBIC[1])
    tell("Its principal minors of size two add up to", "(tr(T)^2 - tr(T^2))/2 = $c", c=CUBIC[2])
    tell("Its determinant is", "det(T) = $c", c=-CUBIC[3])
    show(
        setting,
        "With alternating signs, these are the coefficients of (22).",
        "det(z - T) = $cubic",
        cubic=sum(c * z**k for k, c in enumerate(reversed(CUBIC))),
    )
    return proved("coefficient by coefficient")


@claim(
    "leading-eigenvalue-isolated",
    "2.4",
    "22",
    "The largest root is simple, and above 1 unless xi = omega = 0. "
    "This is how we read 'single (isolated) real root': the other two can be real.",
    QUADRANT,
)
def leading_eigenvalue_isolated(setting: Setting) -> Outcome:
    _, a = _centred_cubic()
    require(_is_positive(a), "a double root may be the largest")
    tell(
        "By Vieta's formulas, its roots add up to zero and have the product `a`, which is "
        "positive. If `s` is a double root, the third is `-2 s`, and the cubic is",
        "(z - s)^2 (z + 2 s) = z^3 - 3 s^2 z + 2 s^3",
    )
    tell("So a double root is negative, and the largest root is simple.")
    require_above_corner()
    require_largest_root(setting)
    return proved(
        "the roots of the centred cubic have a positive product, so a double one is negative; "
        "and at 1 + xi omega the cubic is at most -(xi + omega)"
    )


@claim(
    "asymptotic-distributions",
    "2.4",
    "19 23",
    "p and p' are the marginals of one state, from odd and from even sites on.",
    INSIDE,
)
def asymptotic_distributions(setting: Setting) -> Outcome:
    frame, chain = setting.rational, setting.chain
    require(chain.weight(()) == 1, "p is not normalised")
    require(chain.later().later().starts == chain.starts, "p is not the same on all cells")
    tell(
        "Rescaled by `|r>`, the matrices (10) become the probabilities of a Markov chain along the "
        "sites. It starts from a distribution that two sites leave as it is:",
        "$start = $value",
        start=[["p_{00} + p_{10}", "p_{01}", "p_{11}"]],
        value=dense({0: chain.starts[0]}, rows=1),
    )
    for printed, ours, text, formula in (
        (
            frame.p,
            chain,
            "From an odd site on, the chain gives the first line of (23), as in",
            "p_{s_1 s_2} = <l|W_{s_1} W'_{s_2}|r>/(lambda <l|r>)",
        ),
        (
            frame.primed.p,
            chain.later(),
            "Summed over its first site, it gives the second, as in",
            "sum(p_{s_1 s_2 s_3}, s_1, 0, 1) = <l'|W'_{s_2} W_{s_3}|r'>/(lambda <l'|r'>)",
        ),
    ):
        even_lengths = Automaton(ours.starts, ours.steps, [ours.finals[0], {}])
        require_equivalent(printed, even_lengths, "Eq. (23)")
        tell(text, formula)
        tell_equivalence(printed, even_lengths)
    require_largest_root(setting)
    tell_positive_vectors(setting)
    return proved("words of every length, by equivalence of matrix products")
