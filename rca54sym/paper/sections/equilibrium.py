"""Sections 2.4 and 2.5: the infinite chain, and the independence of solitons."""

from collections.abc import Callable, Iterator

import sympy

from rca54sym.exact import linear, polynomial
from rca54sym.exact.automaton import Automaton, Word
from rca54sym.exact.linear import Label
from rca54sym.exact.polynomial import ONE, ZERO, Scalar
from rca54sym.exact.tower import field_of
from rca54sym.model.states import definitions, spectral
from rca54sym.paper.claims import (
    Outcome,
    Section,
    proved,
    require,
    require_equal,
    require_equivalent,
    require_positive,
)
from rca54sym.paper.setting import Frame, Setting, printed_l, printed_r, scaled, times
from rca54sym.symbols import omega, p_l, p_r, xi

SECTION = Section()
claim = SECTION.claim

T_PRINTED = [[1 + xi * omega, omega, xi], [1 + xi, xi * omega, xi], [1 + omega, omega, xi * omega]]
CUBIC = (
    1,
    -(1 + 3 * xi * omega),
    -(xi + omega + xi * omega * (1 - 3 * xi * omega)),
    -xi * omega * (1 - xi * omega) ** 2,
)
DELTA_RATIONAL = 2 + 9 * (xi + omega) + 27 * xi * omega * (2 + xi + omega)
DELTA_RADICAND = (
    27 * (xi - omega) ** 2 * (9 * xi * omega * (3 * xi * omega - 2) - 4 * (xi + omega) - 1)
)
K = (1 + 3 * xi) * (1 + 3 * omega)


def cardano(u: sympy.Expr) -> sympy.Expr:
    """Eq. (20), with u = (Δ/2)^(1/3)."""
    return (1 + 3 * xi * omega + u + K / u) / 3


def printed_p_l(xi: Scalar, omega: Scalar, lam: Scalar) -> Scalar:
    """Eq. (26)."""
    return xi * (lam + omega * (1 - xi)) / (lam * (1 + xi) + xi * (1 - xi * omega))


def printed_p_r(xi: Scalar, omega: Scalar, lam: Scalar) -> Scalar:
    """Eq. (27)."""
    return omega * (lam + xi * (1 - omega)) / (lam * (1 + omega) + omega * (1 - xi * omega))


def _has_positive_coefficients(expr: sympy.Expr) -> bool:
    return all(c > 0 for c in sympy.Poly(expr, xi, omega).coeffs())


def _is_positive(expr: sympy.Expr) -> bool:
    """Whether a polynomial is plainly positive for all ξ, ω ≥ 0."""
    return _has_positive_coefficients(expr) and bool(expr.xreplace({xi: 0, omega: 0}) > 0)


def _depressed() -> tuple[sympy.Expr, sympy.Expr]:
    """Return k and a such that y = 3λ + b solves y³ − 3ky − a = 0, for the model's cubic λ³ + bλ² + cλ + d."""
    _, b, c, d = spectral.spectrum().cubic
    return sympy.expand(b**2 - 3 * c), sympy.expand(-2 * b**3 + 9 * b * c - 27 * d)


@claim("transfer-matrix", "2.4", "18", "T = (W0 + W1)(W'0 + W'1) is as printed.")
def transfer_matrix(setting: Setting) -> Outcome:
    require_equal(setting.spectral.state.transfer_matrix, T_PRINTED, "T")
    return proved("entry by entry, in symbolic xi, omega")


@claim("thermodynamic-limit", "2.4", "19", "On long rings, T^n/tr T^n tends to |r><l|/<l|r>.")
def thermodynamic_limit(setting: Setting) -> Outcome:
    frame = setting.spectral
    entries = frame.state.transfer_matrix
    require(
        all(x != 0 and _has_positive_coefficients(x) for x in entries),
        "T has an entry that is not positive",
    )
    cubic = [frame.field(c) for c in reversed(spectral.spectrum().cubic)]
    adjugate = spectral.spectrum().adjugate.xreplace({spectral.LAMBDA: frame.state.eigenvalue})
    residue = scaled(frame.overlap, linear.matrix_from(frame.field, adjugate))
    slope = polynomial.value(polynomial.derivative(cubic), frame.lam)
    require(residue == scaled(slope, times(frame.r, frame.l)), "the projector on lambda differs")
    return proved(
        "T is positive, so lambda dominates (Perron); its projector equals |r><l|/<l|r> modulo the cubic"
    )


@claim("cardano-root", "2.4", "20 22", "Cardano's form of lambda solves the cubic.")
def cardano_root(setting: Setting) -> Outcome:
    lam = cardano(sympy.cbrt((DELTA_RATIONAL + sympy.sqrt(DELTA_RADICAND)) / 2))
    field = field_of([lam])
    cubic = [field(c) for c in reversed(spectral.spectrum().cubic)]
    require(not polynomial.value(cubic, field(lam)), "Cardano's form is not a root")
    return proved("exactly, with the square root and the cube root adjoined to Q(xi, omega)")


@claim(
    "cardano-largest", "2.4", "20", "With principal roots, Cardano's form is the largest real root."
)
def cardano_largest(setting: Setting) -> Outcome:
    k, a = _depressed()
    require_equal([k, a, a**2 - 4 * k**3], [K, DELTA_RATIONAL, DELTA_RADICAND], "a part of Delta")
    require_equal(
        3 * cardano(sympy.S.One) - 1 - K, -spectral.spectrum().cubic[1], "the mean of the roots"
    )
    require(_is_positive(a) and _is_positive(k), "Re Delta or (1+3xi)(1+3omega) is not positive")
    return proved(
        "the radicand is -27 times the discriminant: where it is positive the one real root is this; elsewhere "
        "Re Delta > 0, so the principal cube root gives the largest of the three cosines"
    )


@claim("eigenvectors", "2.4", "21", "l and r are eigenvectors of T for lambda.")
def eigenvectors(setting: Setting) -> Outcome:
    frame, state = setting.spectral, setting.spectral.state
    require(times(frame.l, frame.T) == scaled(frame.lam, frame.l), "l is not an eigenvector")
    require(times(frame.T, frame.r) == scaled(frame.lam, frame.r), "r is not an eigenvector")
    require_equal(state.left.T, printed_l(xi, omega, state.eigenvalue), "l")
    require_equal(state.right, printed_r(xi, omega, state.eigenvalue), "r")
    return proved("modulo the cubic, in symbolic xi, omega")


@claim("characteristic-cubic", "2.4", "22", "The cubic is the characteristic polynomial of T.")
def characteristic_cubic(setting: Setting) -> Outcome:
    require_equal(spectral.spectrum().cubic, CUBIC, "a coefficient")
    return proved("coefficient by coefficient, in symbolic xi, omega")


@claim(
    "leading-eigenvalue-isolated", "2.4", "22",
    "For xi, omega >= 0 the largest root is simple, and above 1 unless xi = omega = 0. "
    "This is how we read 'single (isolated) real root': the other two can be real.",
)  # fmt: skip
def leading_eigenvalue_isolated(setting: Setting) -> Outcome:
    require(_is_positive(_depressed()[1]), "a double root may be the largest")
    at_corner = sum(
        c * (1 + xi * omega) ** k for k, c in enumerate(reversed(spectral.spectrum().cubic))
    )
    require(_has_positive_coefficients(-at_corner - xi - omega), "no root is shown to exceed 1")
    return proved(
        "the roots y of the centred cubic have a positive product, so a double one is negative; "
        "and at 1 + xi omega the cubic is at most -(xi + omega)"
    )


@claim(
    "asymptotic-distributions",
    "2.4",
    "19 23",
    "p and p' are the marginals of one state, from odd and from even sites on.",
)
def asymptotic_distributions(setting: Setting) -> Outcome:
    for frame, chain in (
        (setting.rational, setting.chain),
        (setting.rational.primed, setting.chain.later()),
    ):
        require_equivalent(
            frame.p, Automaton(chain.starts, chain.steps, [chain.finals[0], {}]), "Eq. (23)"
        )
        require(
            chain.weight(()) == 1 and chain.later().later().starts == chain.starts,
            "p is not a distribution",
        )
    return proved("words of every length, by equivalence of automata")


def _by_pairs(link: Callable[[Word, Word], Scalar], end: Callable[[Word], Scalar]) -> Automaton:
    """Return the automaton that multiplies link(x, y) over neighbouring pairs of sites; x is () at first."""

    def move(phase: int, state: Label, letter: int) -> Iterator[tuple[Label, Scalar]]:
        previous, current = state[0], (*state[1], letter)
        yield ((current, ()), link(previous, current)) if phase else ((previous, current), ONE)

    return Automaton.explore(
        [{((), ()): ONE}], move, lambda phase, state: ZERO if phase else end(state[0])
    )


@claim(
    "markov-forwards",
    "2.5",
    "24",
    "Given all sites to their left, two sites depend only on the two before them.",
)
def markov_forwards(setting: Setting) -> Outcome:
    for p in (setting.rational.p, setting.rational.primed.p):
        chain = _by_pairs(lambda x, y, p=p: p.weight(x + y) / p.weight(x), lambda x: ONE)  # type: ignore[misc]
        require_equivalent(p, chain, "Eq. (24)")
    return proved("p and p', for words of every length, by equivalence of automata")


@claim(
    "markov-backwards",
    "2.5",
    "25",
    "Given all sites to their right, two sites depend only on the two after them.",
)
def markov_backwards(setting: Setting) -> Outcome:
    for p in (setting.rational.p, setting.rational.primed.p):
        chain = _by_pairs(lambda x, y, p=p: p.weight(x + y) / p.weight(y), p.weight)  # type: ignore[misc]
        require_equivalent(p, chain, "Eq. (25)")
    return proved("p and p', for words of every length, by equivalence of automata")


def _require_ratio(frame: Frame, words: str, given: str, value: Scalar) -> None:
    def weight(word: str) -> Scalar:
        return times(frame.l, frame.word([int(bit) for bit in word]), frame.r)[0][0]

    require(
        sum(map(weight, words.split()), ZERO) == value * frame.lam * weight(given),
        f"p({words})/p({given}) differs",
    )


@claim(
    "left-mover-probability",
    "2.5",
    "26",
    "Both ratios of probabilities give p_l, as printed in lambda, xi, omega.",
)
def left_mover_probability(setting: Setting) -> Outcome:
    frame = setting.spectral
    value = frame.at(printed_p_l)
    _require_ratio(frame, "0010 0011", "00", value)
    _require_ratio(frame, "0100 0101", "01", value)
    require(frame.field(frame.state.p_l) == value, "the model's p_l differs")
    return proved("modulo the cubic, in symbolic xi, omega")


@claim(
    "right-mover-probability",
    "2.5",
    "27",
    "Both ratios give p_r, as printed; it is p_l with xi and omega exchanged.",
)
def right_mover_probability(setting: Setting) -> Outcome:
    frame = setting.spectral
    value = frame.at(printed_p_r)
    _require_ratio(frame.primed, "0100 1100", "00", value)
    _require_ratio(frame.primed, "0010 1010", "10", value)
    require(
        frame.field(frame.state.p_r) == value == frame.primed.at(printed_p_l),
        "p_r is not the mirror image",
    )
    return proved("modulo the cubic, in symbolic xi, omega")


@claim(
    "parametrisation", "2.5", "26 27", "xi, omega > 0 and 0 < p_l, p_r < 1 correspond one to one."
)
def parametrisation(setting: Setting) -> Outcome:
    rational, frame = setting.rational, setting.spectral
    back = rational.at(printed_p_l), rational.at(printed_p_r)
    require(
        back == (setting.value(p_l), setting.value(p_r)), "(26), (27) do not give p_l, p_r back"
    )
    right = [rational.field.to_sympy(row[0]) for row in rational.r.values()]
    require(
        times(rational.T, rational.r) == scaled(rational.lam, rational.r),
        "lambda is not an eigenvalue",
    )
    require_positive([setting.state.xi, setting.state.omega, *right], "xi, omega or r")
    a, b = frame.at(printed_p_l), frame.at(printed_p_r)
    require(
        (definitions.xi_of(a, b), definitions.xi_of(b, a)) == (frame.xi, frame.omega),
        "xi, omega do not come back",
    )
    return proved(
        "the two rational maps invert each other, and lambda has a positive eigenvector, so it leads"
    )
