"""How `explain` tells the results in space and time. Every number is one that the tiling gave."""

from collections.abc import Callable, Iterator
from itertools import islice

import sympy

from rca54sym import limits, record
from rca54sym.exact.linear_recurrence import GeneratingFunction
from rca54sym.exact.polynomial import ONE, Scalar
from rca54sym.model.observables.shared_steps import terms, value
from rca54sym.model.spacetime import correlation, structure, sum_rule
from rca54sym.model.spacetime.binomial import Binomial, falling
from rca54sym.model.spacetime.coins import CoinTerms
from rca54sym.model.spacetime.tiling import Tiling, cell_time
from rca54sym.record import Draft

_WRITTEN_SITES = 4  # up to here, the finite sum is shown term by term
_SIDES = {"l": "left", "r": "right"}


def of_correlation(tiling: Tiling, x: sympy.Expr, t: sympy.Expr) -> Iterator[Draft]:
    """Yield the steps to C(x, t)."""
    yield from _lattice(tiling)
    if t.is_Integer and t < 0:
        text = "The state is the same everywhere, so the two points may change places."
        name = f"C({x}, {t}) = C({-x}, {-t - 1})" if x.is_Integer else None
        yield Draft(text, name)
        x, t = -x, -t - 1
    sign = -1 if x.is_Integer and x < 0 else 1
    seen = tiling if sign > 0 else tiling.mirrored
    own, other = ("L", "R")[::sign]
    yield Draft(
        f"Given a zero at the origin, there is one at the distance d = |x| and the time d + 2h if "
        f"j + {own}(j + d) + {other}(j) = h for some j. The chance Z of that is a coefficient in "
        "a product of the generating functions of the two walks, and C = (1 − ρ)(Z − 1 + ρ)."
    )
    if tiling.is_independent:
        yield from _finite_sum(seen, x, t, sign)
        return
    yield from _generating_functions(tiling)
    if x.is_Integer and t.is_Integer:
        chance = correlation.exact(tiling, int(x), int(t)) / tiling.zeros + tiling.zeros
        yield _defined(tiling, "Adding that coefficient over all j gives", "$Z", chance)
        yield Draft(
            "Zeros and ones have the same covariance.", f"C({x}, {t}) = (1 - rho)*($Z - 1 + rho)"
        )


def _finite_sum(tiling: Tiling, x: sympy.Expr, t: sympy.Expr, sign: int) -> Iterator[Draft]:
    sequence, process = Binomial(tiling), tiling.process
    yield Draft(
        "For independent coins both sums over j are geometric. What is left is the mean of "
        "c(h − J), where J is the binomial number of movers among d coins. From n = 0 on, "
        "c(n) is the correlation at one site.",
        "C(0, 2*$m) = C(2*$m)",
    )
    yield Draft(
        "The terms before that, c(−1), c(−2), …, are the coefficients of",
        "$B($z) := ($top)/($bottom)",
        _parts(tiling, sequence.behind),
    )
    if not (x.is_Integer and t.is_Integer):
        distance = max(abs(int(x)), 1) if x.is_Integer else 1
        if distance <= limits.CLOSED_DISTANCE_IN_SYMBOLS:
            nearer, p = sign * (distance - 1), tiling.left.mean
            earlier = [(ONE - p, f"C({nearer}, $t + 2)"), (p, f"C({nearer}, $t)")]
            yield Draft(
                "So each further site takes the mean over one more coin, as in",
                f"C({sign * distance}, $t + 3) = $mean",
                {"mean": [(process.to_sympy(c), name) for c, name in earlier if c]},
            )
        if not x.is_Integer:
            yield Draft(
                "For x ≥ 0, C(x, t) is thus the sum of binomial(x, j) p_l^j (1 − p_l)^(x − j) "
                "c(h − j) over j from 0 to x, where h is (t − x)/2, rounded up. For a negative x, "
                "left and right change places."
            )
        return
    distance = abs(int(x))
    h = (cell_time(distance, int(t)) - distance) // 2
    if distance > _WRITTEN_SITES:
        yield Draft(f"Here d = {distance} and h = {h}, so the mean has {distance + 1} terms.")
        return
    values = islice(
        falling(tiling.field, sequence.ahead, sequence.behind, h, distance + 1), distance + 1
    )
    mean: record.Terms = []
    for j, c in enumerate(values):
        if weight := tiling.left.binomial(distance, j):
            name = f"C(0, {2 * (h - j)})" if j <= h else f"$c_{j - h}"
            step = value(process, "", name, c) if j <= h else _defined(tiling, "", name, c)
            yield step._replace(text=f"The term c({h - j}) is")
            mean.append((process.to_sympy(weight), name))
    text = f"Here d = {distance} and h = {h}. With the binomial weights,"
    yield Draft(text, f"C({x}, {t}) = $mean", {"mean": mean})


def of_structure_factor(tiling: Tiling) -> Iterator[Draft]:
    """Yield the steps to S(k, ν)."""
    yield from _lattice(tiling)
    yield from _generating_functions(tiling)
    k, nu = sympy.symbols("k nu")
    for side, coins in zip(_SIDES, (tiling.left, tiling.right)):
        yield _factor(side)
        factor = structure.Factor(coins)
        if not factor.numerator:
            yield Draft("These coins all show the same, so that sum is a row of delta peaks.")
            return
        written = structure.in_sines(tiling, factor, k, nu)
        if not {k, nu} & tiling.process.parameters:
            yield Draft("In real terms it is", f"$K_{side}(k, nu) = $real", {"real": written})
    yield Draft(
        "The phase of the zero (i, j) is a sum of one part for each line, and the two sides are "
        "independent. So the sum over all zeros is a product.",
        "S($k, $nu) = $K_l($k, $nu)*$K_r(-$k, $nu)*(1 - rho)",
    )


def of_peak(tiling: Tiling, side: str) -> Iterator[Draft]:
    """Yield the steps to the velocity, the variance and the weight of the peak on one side."""
    seen, sign = (tiling, "") if side == "r" else (tiling.mirrored, "-")
    (delaying,), velocity = set(_SIDES) - {side}, f"v_{side}"
    waves, process = sorted(structure.Factor(seen.left).bottom.items()), tiling.process

    def added(part: Callable[[int, int], str]) -> record.Terms:
        return [(process.to_sympy(c), part(m, n)) for (m, n), c in waves if m]

    yield from _lattice(tiling)
    yield from _generating_functions(tiling)
    yield Draft(
        f"The structure factor is a product of one factor for each side. The peak that moves "
        f"{_SIDES[side]} is a pole of that of the {_SIDES[delaying]} coins. With $z = {sign}ik and "
        "$s = iν, its denominator is",
        "$B($z, $s) := $sum",
        {"sum": [(sympy.S.One, ""), *added(lambda m, n: f"exp({_of(m, '$z')} - {_of(n, '$s')})")]},
    )
    yield Draft(
        "It vanishes at the origin, and its slope in $s is minus",
        "$b := $slope",
        {"slope": [(process.to_sympy(c * n), "") for (_, n), c in waves if n]},
    )
    yield Draft(
        f"A Gaussian peak has its pole at `$s = {sign}{velocity} $z + D_{side} $z^2/2`. "
        "Put that in. The terms of first order in $z cancel if",
        f"{sign}{velocity} = ($first)/$b",
        {"first": [(process.to_sympy(c * m), "") for (m, _), c in waves if m]},
    )
    turned = "+" if sign else "-"
    yield Draft(
        "Those of second order cancel if",
        f"D_{side} = ($second)/$b",
        {"second": added(lambda m, n: f"({m} {turned} {_of(n, velocity)})^2")},
    )
    text = "The factor of the other side is smooth along the way. As k → 0 it tends to"
    yield _defined(tiling, text, "$K", structure.pole(seen).other_factor)
    yield Draft(
        "The residue of the pole is the speed. The weight is that, times the other factors.",
        f"w_{side} = {sign}{velocity}*$K*(1 - rho)",
    )


def of_total(tiling: Tiling) -> Iterator[Draft]:
    """Yield the steps to M(t)."""
    yield from _lattice(tiling)
    for side, coins in zip(_SIDES, (tiling.left, tiling.right)):
        yield Draft(
            f"Take the chance that a line of the {_SIDES[side]} coins passes at the time n, less "
            "its mean. From n = 0 on, it has the generating function",
            f"$g_{side}($z) := ($top)/($bottom)",
            _parts(tiling, sum_rule.passages(coins)),
        )
    text = "At k = 0 the two sound peaks give a constant."
    yield value(tiling.process, text, "w_l + w_r", sum_rule.weights(tiling))
    yield Draft(
        "The rest is the convolution of the two sequences, each even in n, times 1 − ρ. At the "
        "time 0 that is the sum rule, since the left side is a sum of static correlations.",
        "M(0) = w_l + w_r + $rest",
        {"rest": tiling.process.to_sympy(sum_rule.background(tiling).recurrence.first[0])},
    )


def _lattice(tiling: Tiling) -> Iterator[Draft]:
    kind = "independent coins" if tiling.is_independent else "the slots of the gas, or coins"
    yield value(
        tiling.process,
        "The zeros of a run lie at x = i − j, t = i + j + 2L(i) + 2R(j), where L and R count the "
        f"left and the right movers among {kind}. Their share of all cells is",
        "1 - rho",
        tiling.zeros,
    )


def _generating_functions(tiling: Tiling) -> Iterator[Draft]:
    for side, coins in zip(_SIDES, (tiling.left, tiling.right)):
        top, bottom = (_in_w_and_y(tiling, f) for f in coins.generating_function)
        yield Draft(
            f"Give each {_SIDES[side]} coin a factor $w, and each mover a factor $y. Then all runs "
            "of these coins add up to",
            f"$G_{side}($w, $y) := {'($top)' if len(top) > 1 else '$top'}/($bottom)",
            {"top": top, "bottom": bottom},
        )


def _factor(side: str) -> Draft:
    forwards = f"$G_{side}(exp(I*($k - $nu)), exp(-2*I*$nu))"
    backwards = f"$G_{side}(exp(I*($nu - $k)), exp(2*I*$nu))"
    mirror = (
        " The right coins are the mirror image, so they will enter at −k." if side == "r" else ""
    )
    return Draft(
        f"Let each {_SIDES[side]} coin add k − ν to the phase, and each mover −2ν.{mirror} The "
        "lines before the origin give the complex conjugate, so all lines together give",
        f"$K_{side}($k, $nu) := {forwards} + {backwards} - 1",
    )


def _defined(tiling: Tiling, text: str, name: str, x: Scalar) -> Draft:
    return Draft(text, f"{name} := $value", {"value": tiling.process.to_sympy(x)})


def _parts(tiling: Tiling, quotient: GeneratingFunction) -> dict[str, record.Terms]:
    top, bottom = (terms(tiling.process, f, rising=True) for f in quotient)
    return {"top": top, "bottom": bottom}


def _in_w_and_y(tiling: Tiling, f: CoinTerms) -> record.Terms:
    written = []
    for powers, c in sorted(f.items()):
        factors = [x + (f"^{n}" if n > 1 else "") for x, n in zip(("$w", "$y"), powers) if n]
        written.append((tiling.process.to_sympy(c), "*".join(factors)))
    return written


def _of(count: int, name: str) -> str:
    return name if count == 1 else f"{count}*{name}"
