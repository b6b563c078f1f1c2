"""How correlations decay: the eigenvalues of 𝒯, and the rate and frequency of C(t).

C(2m) and C(2m + 1) are sums of powers Λᵐ of some eigenvalues of the transfer matrix. The largest
of these in modulus is written Λ = e^(2(−γ ± iν₀)), so that C(t) falls off as e^(−γt) cos(ν₀t + φ).
"""

from collections.abc import Callable, Iterator
from functools import cache
from typing import NamedTuple

import sympy

from rca54sym.errors import Undefined
from rca54sym.exact import polynomial
from rca54sym.exact.field import Field
from rca54sym.exact.polynomial import ZERO, Polynomial, Scalar
from rca54sym.exact.powers import ROOT_ONE, expand
from rca54sym.model.observables import shared_steps, special
from rca54sym.model.observables.history import History
from rca54sym.model.observables.special import Finding, KnownRange
from rca54sym.model.process import Process
from rca54sym.numeric import numerics
from rca54sym.numeric.isolation import DOMINANT
from rca54sym.record import Draft
from rca54sym.symbolic.cases import first_case
from rca54sym.symbolic.roots import PolyRoot, discriminant, roots_of


class Decay(NamedTuple):
    """γ and ν₀."""

    rate: sympy.Expr
    frequency: sympy.Expr


def eigenvalues(process: Process) -> list[sympy.Expr]:
    """Return the roots of det(x − 𝒯): the ones, the others without radicals, and the rest."""
    field = process.field

    def place(factor: Polynomial) -> tuple[bool, int, sympy.Expr]:
        """Factors of one degree go by the product of their roots, at some typical parameters."""
        product = field.to_sympy(-factor[0])
        names = sorted(product.free_symbols, key=str)
        typical = {x: sympy.Rational(2, 7 + 2 * k) for k, x in enumerate(names)}
        try:
            size = numerics.approximate(product, typical, 1000).real
        except Undefined:
            size = 0
        return factor != ROOT_ONE, len(factor), size

    shared_steps.note(process, _eigenvalue_steps(process))
    roots = []
    for factor, power in sorted(process.transfer_polynomial, key=lambda item: place(item[0])):
        roots += roots_of(field, factor) * power
    return [process.restored(root) for root in roots]


def discriminant_of(process: Process) -> sympy.Expr:
    """Return the discriminant of det(x − 𝒯)/(x − 1), up to a positive factor."""
    field = process.field
    f = polynomial.divide(expand(process.transfer_polynomial), ROOT_ONE)[0]
    if len(f) < 3:
        return sympy.S.One
    if len(f) == 3:
        return process.restored(discriminant(field, f))
    cleared = field.parts(polynomial.value(f, field.variable))[0]
    return process.to_sympy(field.reduced(cleared.discriminant(field.spare)))


def decay(process: Process) -> Decay:
    """Return γ and ν₀ of the autocorrelation."""
    shared_steps.note(process, _decay_steps(process))
    return decay_of(process, _seen_roots)


def decay_of(process: Process, seen_roots: Callable[[Process], Finding]) -> Decay:
    """Return γ and ν₀ of the roots that show, with the cases in which the leading one drops out."""
    general = seen_roots(process)
    formula = _of_polynomial(process, general.numbers)
    cases = special.special_cases(process, general, seen_roots, special.same_roots)
    there = cache(lambda special_process: decay_of(special_process, seen_roots))
    return Decay(
        special.with_cases(cases, lambda at: there(at).rate, process.restored(formula.rate)),
        special.with_cases(
            cases, lambda at: there(at).frequency, process.restored(formula.frequency)
        ),
    )


def _seen_roots(process: Process) -> Finding:
    """Return the polynomial of the roots that show in C, and when one may drop out."""
    halves = History(process).covariance([0]).halves
    factors: list[Polynomial] = []
    for half in halves:
        factors += [f for f, _ in half.recurrence if f[0] and f not in factors]
    doubts = []
    for factor in factors if process.parameters else []:
        showing = [half for half in halves if any(f == factor for f, _ in half.recurrence)]
        doubts.append(
            [special.unseen(process.field, x.generating_function, factor) for x in showing]
        )
    return Finding(expand([(factor, 1) for factor in factors]), doubts)


def _of_polynomial(process: Process, f: Polynomial) -> Decay:
    """Return the decay that the largest root of f gives."""
    field = process.field
    if len(f) == 1:
        return Decay(sympy.oo, sympy.S.Zero)
    if not field.symbolic:
        return _of_numbers(field, f)
    if len(f) <= 3:
        return _of_symbols(process, f)
    return _of_dominant_root(field, f)


def _of_dominant_root(field: Field, f: Polynomial) -> Decay:
    """Return γ = −½ ln|Λ| and ν₀ = ½ arg Λ, without sympy's slow attempts to simplify them."""
    root = PolyRoot(DOMINANT, *map(field.to_sympy, reversed(f)))
    logarithm = sympy.log(sympy.Abs(root, evaluate=False), evaluate=False)
    return Decay(
        sympy.Mul(-sympy.S.Half, logarithm, evaluate=False), sympy.arg(root, evaluate=False) / 2
    )


def _of_complex_pair(field: Field, f: Polynomial) -> Decay:
    """The roots of x² − Tx + D have the modulus √D, and T = 2√D cos 2ν₀."""
    product, trace = field.to_sympy(f[0]), field.to_sympy(-f[1])
    return Decay(-sympy.log(product) / 4, sympy.acos(trace / (2 * sympy.sqrt(product))) / 2)


def _of_numbers(field: Field, f: Polynomial) -> Decay:
    """Of roots of equal modulus, the one that oscillates least leads."""
    factor_of = {root: g for g, _ in field.factor(f) for root in roots_of(field, g)}
    upper = [root for root in factor_of if numerics.approximate(root, {}, 53).imag >= 0]
    root = max(upper, key=numerics.by_dominance({}))
    value, factor = numerics.approximate(root, {}, 53), factor_of[root]
    if value.imag:
        return (_of_complex_pair if len(factor) == 3 else _of_dominant_root)(field, factor)
    if value > 0:
        return Decay(-sympy.log(root) / 2, sympy.S.Zero)
    return Decay(-sympy.log(-root) / 2, sympy.pi / 2)


def _of_symbols(process: Process, f: Polynomial) -> Decay:
    """Return the decay for x − T or x² − Tx + D, in cases.

    Of two real roots, the larger has the modulus (|T| + √(T² − 4D))/2 and the sign of T.
    """
    field, domain = process.field, KnownRange(process)
    trace, sign = field.to_sympy(-f[-2]), domain.sign(-f[-2])
    if sign is None:
        modulus = sympy.Abs(trace)
        frequency = first_case([(sympy.S.Zero, sympy.Ge(trace, 0))], sympy.pi / 2)
    else:
        modulus = sign * trace
        frequency = sympy.S.Zero if sign > 0 else sympy.pi / 2

    # Where every root is zero, C is zero after its first terms.
    cases = [(Decay(sympy.oo, sympy.S.Zero), _all_vanish(domain, f[:-1]))]
    if len(f) == 3:
        d = discriminant(field, f)
        cases.append((_of_complex_pair(field, f), d < 0))
        modulus = (modulus + sympy.sqrt(d)) / 2
        if sign == -1:  # the roots ±√(−D) tie where T = 0, and the positive one leads
            tied = sympy.Eq(trace, 0) if domain.sign(f[0]) != 1 else sympy.false
            frequency = first_case([(sympy.S.Zero, tied)], frequency)
    return Decay(
        first_case([(case.rate, where) for case, where in cases], -sympy.log(modulus) / 2),
        first_case([(case.frequency, where) for case, where in cases], frequency),
    )


def _all_vanish(domain: KnownRange, values: list[Scalar]) -> sympy.Basic:
    """Return one equation Σ|c| = 0, with c² in place of |c| where the sign of c is not known."""
    total = sum((c * (domain.sign(c) or c) for c in values), ZERO)
    return sympy.Eq(domain.process.field.to_sympy(total), 0)


def _eigenvalue_steps(process: Process) -> Iterator[Draft]:
    yield from shared_steps.transfer(process)
    yield Draft("The root 1 says that probabilities sum to one.", "Tcal|R) = |R)")
    rest = polynomial.divide(expand(process.transfer_polynomial), ROOT_ONE)[0]
    if len(rest) == 3:
        text = "The other two are the roots of the remaining quadratic, so their sum is"
        yield shared_steps.value(process, text, "Lambda_2 + Lambda_3", -rest[1])
        yield shared_steps.value(process, "The product of the two is", "Lambda_2*Lambda_3", rest[0])


def _decay_steps(process: Process) -> Iterator[Draft]:
    f = _seen_roots(process).numbers
    yield from shared_steps.transfer(process)
    yield from shared_steps.of_sequence(
        process, lambda t: f"C({t})", History(process).covariance([0])
    )
    text = (
        "The rate is `-log(abs($z))/2`, where `$z` is the eigenvalue of largest modulus in `C($t)`"
    )
    if len(f) == 1:
        yield Draft("No eigenvalue but zero shows in `C($t)`, so it decays at once.")
    elif len(f) - 1 > shared_steps.PRINTED_ORDER:
        yield Draft(f"{text}, among the {len(f) - 1} that contribute.")
    else:
        yield Draft(
            f"{text}. Those that contribute solve `$f = 0`.",
            None,
            {"f": shared_steps.terms(process, f)},
        )
    if len(f) == 3:
        yield Draft(
            "Two complex roots share their modulus, whose square is their product. Of two real "
            "roots, the one with the sign of their sum is the larger."
        )
