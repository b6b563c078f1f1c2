"""The named quantities at numbers, each from its definition as products of the state's matrices.

An entry of `QUANTITIES` that has no route in `ROUTES` is borrowed: its own `compute` gives the
value at the numbers. That still tests the prover and the closed form, but not `compute` itself.
"""

from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from itertools import count, product
from math import factorial
from typing import Any

import sympy

from rca54sym.checking.audit import conserved, light_cone
from rca54sym.checking.audit.numbers import principal_values
from rca54sym.checking.audit.numbers.enclosed import (
    HALF,
    ONE,
    ZERO,
    I,
    Number,
    blurred,
    is_zero,
    parts,
    precision,
    real,
    reciprocal,
    spend,
    total,
    upper_size,
)
from rca54sym.checking.audit.numbers.estimates import Recurrent
from rca54sym.checking.audit.numbers.matrices import NumberOrMatrix, PlainMatrix, from_blocks
from rca54sym.checking.audit.numbers.polynomials import roots
from rca54sym.checking.audit.numbers.sympy_values import matrix_value, value_of
from rca54sym.checking.audit.places import (
    EITHER,
    NoRoute,
    PaperAtPoint,
    StateAtPoint,
    Stretch,
    WordWeights,
    remembered,
)
from rca54sym.checking.audit.quench_place import QuenchAtPoint, quench
from rca54sym.errors import LimitError, OutOfReach, Undefined
from rca54sym.model.quantities import Quantity

_FARTHEST = 200  # time or site at which a value is borrowed, since its cost is not known
_MEMORY = 24  # letters of the past, and predictions from it, that the entropy may depend on

Pasts = dict[tuple[Number, ...], Number]
"""The chance of each row, scaled to weight one, that the letters so far may have left."""


@remembered
def borrowed(place: StateAtPoint, quantity: Quantity, arguments: tuple[Any, ...]) -> NumberOrMatrix:
    """Return what the table's own `compute` gives. What is not a fraction is a symbol for it."""
    if any(isinstance(argument, int) and abs(argument) > _FARTHEST for argument in arguments):
        raise OutOfReach(f"it has no route to {quantity.name} at large arguments")
    spend(800)
    values, point, given = dict(place.values), {}, []
    if isinstance(place, PaperAtPoint):
        values = {"p_l": place.p_l, "p_r": place.mirrored.p_l}
    for symbol in place.state.parameters:
        if isinstance(value := values[symbol.name], Fraction):
            point[symbol] = sympy.Rational(value)
    for k, argument in enumerate(arguments):
        if isinstance(argument, str | int | Fraction):
            given.append(argument if isinstance(argument, str) else sympy.Rational(argument))
        else:
            given.append(sympy.Symbol(f"argument {k}"))
            values[f"argument {k}"] = argument
    try:
        if "state" not in place.memory:
            place.memory["state"] = place.state.at(point)
        result = quantity.compute(place.memory["state"], *given)
    except LimitError:
        raise
    except ValueError as error:
        raise Undefined(f"{quantity.name} has no value") from error
    if isinstance(result, sympy.MatrixBase):
        return matrix_value(result, values.__getitem__)
    return value_of(sympy.sympify(result, strict=True), values.__getitem__)


def _onwards(saw: WordWeights, row: PlainMatrix, phase: int, letter: int) -> Iterator[Number]:
    """Yield the weights of `row` followed by 0, 1, 2, … times the letter, and then a 1."""
    for k in count(phase):
        yield (row @ saw.steps[k % 2][1]).dot(saw.ends[(k + 1) % 2])
        row = row @ saw.steps[k % 2][letter]


@remembered
def _covariance(place: StateAtPoint, phase: int) -> Recurrent:
    """Return t ↦ ⟨b_s b_{s+t}⟩ − ⟨b_s⟩⟨b_{s+t}⟩, for a time s of the parity `phase`."""
    saw = place.saw
    start, step, mean = saw.starts[phase], saw.steps[phase], saw.chance([1], phase)

    def terms() -> Iterator[Number]:
        yield mean - mean * mean
        yield from _onwards(saw, start @ (step[1] - step[EITHER] * mean), 1 - phase, EITHER)

    return Recurrent(terms(), 2 * saw.size + 1)


def _at_maximum_entropy(place: StateAtPoint, t: int) -> Number:
    uniform = place.memory.setdefault("uniform", PaperAtPoint({"p_l": HALF, "p_r": HALF}))
    return _covariance(uniform, 0)[t]


def _correlator(place: StateAtPoint, *times: int) -> Number:
    if isinstance(place, QuenchAtPoint):
        return place.moment(*(k for time in sorted(set(times)) for k in (time % 2, time)))
    word, reached = [], 0
    for time in sorted(set(times)):
        word += [Stretch((EITHER,), time - reached), Stretch((1,))]
        reached = time + 1
    return place.saw.weight(word)


def _moment(place: StateAtPoint, *places: int) -> Number:
    if isinstance(place, QuenchAtPoint):
        return place.moment(*places)
    return light_cone.moment(place, *places)


def _eigenvalue(place: StateAtPoint, sign: int) -> Number:
    """Return Λ₂ or Λ₃, from their sum tr 𝒯 − 1 and their product det 𝒯."""
    transfer = place.saw.block((EITHER, EITHER))
    if transfer.height == 2 and sign == -1:
        return transfer.trace() - ONE
    if not isinstance(place, PaperAtPoint):  # which of the two is Λ₂ is the package's own choice
        raise NoRoute
    half = (transfer.trace() - ONE) * HALF
    return half + principal_values.sqrt(half * half - transfer.determinant()) * Fraction(sign)


def _growth(sequence: Recurrent) -> Number:
    """Return the largest modulus among the roots of its recurrence."""
    return principal_values.maximum(
        ZERO, *map(principal_values.modulus, roots(sequence.polynomial))
    )


@remembered
def _decay_rate(place: StateAtPoint) -> Number:
    """Return γ, where the slower one of C(2m + 2) and C(2m + 1) falls off as e^(−2γm)."""
    C, size = _covariance(place, 0), place.saw.size
    halves = [Recurrent((C[t] for t in count(first, 2)), size) for first in (1, 2)]
    return principal_values.log(principal_values.maximum(*map(_growth, halves))) * -HALF


def _spectrum(place: StateAtPoint, nu: Number) -> Number:
    """Return Σ C̄(t) e^(−iνt) over all integers t."""
    z = principal_values.exp(I * real(nu))
    halves = [_covariance(place, phase) for phase in (0, 1)]
    return total([parts(C.generating(z))[0] - C[0] * HALF for C in halves])


@remembered
def _gaps(place: StateAtPoint, before: tuple[int, ...]) -> Recurrent:
    """Return t ↦ the weight of `before`, t ≥ 1 zeros and a 1, added up over both parities."""
    saw, opening = place.saw, (*before, 0)

    def terms() -> Iterator[Number]:
        yield ZERO
        rows = [saw.starts[phase] @ saw.block(opening, phase) for phase in (0, 1)]
        walks = [_onwards(saw, rows[phase], phase + len(opening), 0) for phase in (0, 1)]
        for even, odd in zip(*walks):
            yield even + odd

    return Recurrent(terms(), 2 * saw.size + 1)


@remembered
def _gap_norm(place: StateAtPoint, before: tuple[int, ...]) -> Number:
    return reciprocal(_gaps(place, before).generating(ONE))


@remembered
def _first_passage(place: StateAtPoint, word: str) -> Recurrent:
    """Return t ↦ the chance that the word is first complete after t letters."""
    saw = place.saw

    def terms() -> Iterator[Number]:
        rows = {"": saw.left}  # by the longest end of the letters so far that begins the word
        for t in count():
            yield rows.pop(word).dot(saw.ends[t % 2]) if word in rows else ZERO
            longer: dict[str, PlainMatrix] = {}
            for (seen, row), bit in product(rows.items(), (0, 1)):
                end, after = seen + str(bit), row @ saw.steps[t % 2][bit]
                while not word.startswith(end):
                    end = end[1:]
                longer[end] = longer[end] + after if end in longer else after
            rows = longer

    return Recurrent(terms(), 2 * saw.size * len(word) + 1)


@remembered
def _counted(place: StateAtPoint, word: str = "1", parity: int | None = None) -> WordWeights:
    """Return the words whose letter is 1 at the times at which `word` is complete.

    A row has one block for each beginning of the word that may have just been seen.
    """
    saw = place.saw
    if (word, parity) == ("1", None):
        return saw
    beginnings = [word[:k] for k in range(len(word))]
    nothing = saw.steps[0][0] * ZERO
    pairs = []
    for time in (0, 1):
        blocks = [[[nothing for _ in beginnings] for _ in beginnings] for _ in (0, 1)]
        for seen, bit in product(beginnings, (0, 1)):
            end = seen + str(bit)
            counts = end == word and parity in (None, (time + 1 - len(word)) % 2)
            while end not in beginnings:
                end = end[1:]
            blocks[counts][len(seen)][len(end)] += saw.steps[time][bit]
        pairs.append([from_blocks(rows) for rows in blocks])
    left = from_blocks([[saw.left, *[saw.left * ZERO] * (len(word) - 1)]])
    for _ in word:  # by then the beginning is forgotten
        left = left @ (pairs[0][0] + pairs[0][1]) @ (pairs[1][0] + pairs[1][1])
    return WordWeights(pairs[0], pairs[1], left, from_blocks([[saw.right]] * len(word)))


def _scgf(place: StateAtPoint, s: Number, *counted: Any) -> Number:
    """Return half the logarithm of the growth of ⟨e^(s·count)⟩ over two letters."""
    saw, tilt = _counted(place, *counted), principal_values.exp(real(s))
    even, odd = (zero + one * tilt for zero, one, _ in saw.steps)
    transfer = even @ odd

    def mean(n: int) -> Number:
        return saw.left.times_power(transfer, n).dot(saw.right)

    growth = _settled_ratio(mean) or _growth(Recurrent(map(mean, count()), saw.size))
    theta = principal_values.log(growth) * HALF
    return blurred(theta, -precision() / 2)  # a root whose weight rounding hides may be missed


def _settled_ratio(term: Callable[[int], Number]) -> Number | None:
    """Return term(n + 1)/term(n), if by n = 2¹⁴ that no longer changes."""
    pairs = [(term(n), term(n + 1)) for n in (2**14, 2**14 + 1, 2**15)]
    if any(is_zero(value) is not False for pair in pairs for value in pair):
        return None
    ratios = [after * reciprocal(before) for before, after in pairs]
    spread = max(upper_size(ratio * reciprocal(ratios[-1]) - ONE) for ratio in ratios)
    return ratios[-1] if spread < -precision() * 3 / 4 else None


@remembered
def _cumulant(place: StateAtPoint, order: int, *counted: Any) -> Number:
    """Return a derivative of the scgf at 0, by perturbation theory for 𝒯(s) = Σ 𝒯ⱼsʲ."""
    saw = _counted(place, *counted)
    if order == 1:
        return (saw.chance([1], 0) + saw.chance([1], 1)) * HALF
    once, twice = saw.block((0, 1)) + saw.block((1, 0)), saw.block((1, 1))
    projector = saw.right @ saw.left
    try:
        resolvent = (
            PlainMatrix.identity(saw.size) - saw.block((EITHER, EITHER)) + projector
        ).inverse()
    except Undefined:  # the eigenvalue 1 is not simple
        raise NoRoute from None
    vectors = [saw.right]  # the coefficients of the eigenvector, of its eigenvalue Λ(s), of ln Λ(s)
    values: list[Number] = [ONE]
    logarithm: list[Number] = [ZERO]
    for n in range(1, order + 1):
        pushed = saw.right * ZERO
        for j in range(1, n + 1):
            pushed += (once + twice * Fraction(2**j)) @ vectors[n - j] * Fraction(1, factorial(j))
        values.append(saw.left.dot(pushed))
        for j in range(1, n + 1):
            pushed -= vectors[n - j] * values[j]
        vectors.append(resolvent @ pushed)
        earlier = [logarithm[j] * values[n - j] * Fraction(j, n) for j in range(1, n)]
        logarithm.append(values[n] - total(earlier))
    return logarithm[order] * Fraction(factorial(order), 2)


@remembered
def _entropy(place: StateAtPoint) -> Number:
    """Return half of what two more letters add to the entropy of a long word.

    The paper's state remembers three letters, Eq. (29). In another one, words are taken together
    if they leave the same row, and made longer until the chances of these rows stay the same.
    """
    saw = place.saw
    if isinstance(place, PaperAtPoint):
        return (_word_entropy(saw, saw.left, 5) - _word_entropy(saw, saw.left, 3)) * HALF
    pasts: Pasts = {tuple(saw.left.rows[0]): ONE}
    for _ in range(_MEMORY // 2):
        longer = _two_letters_on(saw, pasts)
        if longer == pasts:
            terms = [_word_entropy(saw, PlainMatrix([row]), 2) * q for row, q in pasts.items()]
            return total(terms) * HALF
        if len(longer) > _MEMORY:
            break
        pasts = longer
    raise NoRoute


def _word_entropy(saw: WordWeights, row: PlainMatrix, length: int) -> Number:
    """Return −Σ q ln q over the words of this length that follow `row`."""
    words = product((0, 1), repeat=length)
    chances = [(row @ saw.block(word)).dot(saw.ends[length % 2]) for word in words]
    return -total([q * principal_values.log(q) for q in chances if not is_zero(q)])


def _two_letters_on(saw: WordWeights, pasts: Pasts) -> Pasts:
    longer: Pasts = {}
    for (row, weight), word in product(pasts.items(), product((0, 1), repeat=2)):
        after = PlainMatrix([row]) @ saw.block(word)
        chance = after.dot(saw.right)
        if not isinstance(chance, Fraction):  # rounding would hide which rows are the same
            raise NoRoute
        if chance:
            scaled = tuple((after * (1 / chance)).rows[0])
            longer[scaled] = longer.get(scaled, ZERO) + weight * chance
    return longer


def conditional(place: StateAtPoint, bits: Sequence[int], parity: int) -> Number:
    """Return f or f′ of Eq. (29): the chance of the last bit, whose time has this parity."""
    phase = (parity + len(bits) - 1) % 2
    given = place.saw.chance(bits[:-1], phase)
    return ZERO if is_zero(given) else place.saw.chance(bits, phase) * reciprocal(given)


ROUTES: dict[tuple[str, int], Callable[..., NumberOrMatrix]] = {
    ("p_l", 0): lambda place: place.paper.p_l,
    ("p_r", 0): lambda place: place.paper.mirrored.p_l,
    ("xi", 0): lambda place: place.paper.xi,
    ("omega", 0): lambda place: place.paper.mirrored.xi,
    ("lambda", 0): lambda place: place.paper.eigenvalue,
    ("rho", 0): lambda place: _cumulant(place, 1),
    ("Lambda_2", 0): lambda place: _eigenvalue(place, -1),
    ("Lambda_3", 0): lambda place: _eigenvalue(place, 1),
    ("C", 1): lambda place, t: _covariance(place, 0)[t],
    ("C_inf", 1): _at_maximum_entropy,
    ("corr", 1): _correlator,
    ("decay_rate", 0): _decay_rate,
    ("spectrum", 1): _spectrum,
    ("p_E", 1): lambda place, t: _gaps(place, (1,))[t] * _gap_norm(place, (1,)),
    ("t_E", 0): lambda place: _gaps(place, (1,)).mean(),
    ("p_P", 1): lambda place, t: _gaps(place, ())[t] * _gap_norm(place, ()),
    ("t_P", 0): lambda place: _gaps(place, ()).mean(),
    ("wait", 2): lambda place, word, t: _first_passage(place, word)[t],
    **{("cumulant", count): _cumulant for count in (1, 2, 3)},
    **{("scgf", count): _scgf for count in (1, 2, 3)},
    ("entropy", 0): _entropy,
    ("C", 2): light_cone.correlation,
    **{("moment", count): _moment for count in (2, 4, 6, 8)},
    ("S", 2): light_cone.structure_factor,
    ("M", 1): light_cone.total_at,
    ("v_l", 0): lambda place: light_cone.peak(place, -1).velocity,
    ("v_r", 0): lambda place: light_cone.peak(place, 1).velocity,
    ("w_l", 0): lambda place: light_cone.peak(place, -1).weight,
    ("w_r", 0): lambda place: light_cone.peak(place, 1).weight,
    ("D_l", 0): lambda place: light_cone.peak(place, -1).variance_rate,
    ("D_r", 0): lambda place: light_cone.peak(place, 1).variance_rate,
    ("movers_l", 0): lambda place: conserved.movers(place, 0),
    ("movers_r", 0): lambda place: conserved.movers(place, 1),
    ("current_l", 0): lambda place: conserved.current(place, 0),
    ("current_r", 0): lambda place: conserved.current(place, 1),
    ("susceptibility", 0): conserved.susceptibility,
    ("drude", 0): conserved.drude,
    ("late_density", 0): lambda place: quench(place).late_density,
    ("relaxation_rate", 0): lambda place: quench(place).relaxation_rate,
    ("front_velocity_l", 0): lambda place: light_cone.peak(quench(place).middle, -1).velocity,
    ("front_velocity_r", 0): lambda place: light_cone.peak(quench(place).middle, 1).velocity,
    ("front_variance_l", 0): lambda place: light_cone.peak(quench(place).middle, -1).variance_rate,
    ("front_variance_r", 0): lambda place: light_cone.peak(quench(place).middle, 1).variance_rate,
}
"""By the name of a `Quantity` and the length of its `arguments`."""
