"""Proving that a real expression is positive in one case, where its normal form does not show it.

Each method returns a certificate, which is its argument in words, or else None. Most of them
reduce the question to simpler ones.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from itertools import product

import sympy
from flint import acb, arb, fmpq
from sympy.core.function import AppliedUndef

from rca54sym.checking.proof.resolving import scale_and_shape
from rca54sym.checking.proof.splitting import Case, Fork
from rca54sym.errors import LimitError, TimeUp, Undefined
from rca54sym.exact.exponential import NormalForms
from rca54sym.exact.field import rational
from rca54sym.exact.indices import is_index
from rca54sym.exact.kinds import TermOfRecurrence
from rca54sym.exact.rewriting import rewrite
from rca54sym.exact.tower import cancelled, is_rational_function
from rca54sym.numeric import numerics
from rca54sym.numeric.balls import TooCoarse, ball, precision, proved_real
from rca54sym.numeric.intervals import Enclosure
from rca54sym.printing.languages import as_formula
from rca54sym.symbolic import cells, exact_choices, signs
from rca54sym.symbolic.positivity import Point
from rca54sym.symbolic.power_sums import Mode, merged, modes_of, tail_of
from rca54sym.symbolic.sums.taking_limits import as_quotient

Reasons = tuple[str, ...]

_DEPTH = 8  # of reductions within each other
_BOXES = 2000  # that an enclosure may try
_QUESTIONS = 120  # that one case may ask
_LONG = 90  # characters; a longer expression is not quoted
_SHARES = [sympy.Rational(share) for share in ("3/7", "1/19", "16/17")]
_REAL_FUNCTIONS = sympy.exp, sympy.cos, sympy.sin, sympy.floor, sympy.Mod, sympy.Max, sympy.binomial


def _below_exp(y: sympy.Expr) -> list[sympy.Expr]:
    """Taylor polynomials of odd degree lie below exp, and touch it only at 0."""
    return [1 + y, 1 + y + y**2 / 2 + y**3 / 6]


def _above_log(y: sympy.Expr) -> list[sympy.Expr]:
    """The tangent, a Padé form and the cubic lie above log, and touch it only at 1."""
    x = y - 1
    return [x, x * (6 + x) / (6 + 4 * x), x - x**2 / 2 + x**3 / 3]


def quoted(expr: sympy.Expr, otherwise: str = "the difference") -> str:
    """Return an expression as it stands in a certificate, if it is short enough."""
    text = as_formula(expr).replace("_v_", "v_")
    return text if len(text) <= _LONG else otherwise


class Positivity:
    """Proves signs throughout one case, wherever no divisor is zero.

    It notes `failures`, the values of the running indices at which a sequence of numbers is not
    positive, and `points` of the parameters at which something that it tried is not. Closed forms
    may hold complex roots, so `real_sequences` lists those that are known to be real.
    """

    def __init__(self, case: Case, divisors: Sequence[sympy.Expr] = ()) -> None:
        self.case, self.running = case, set(case.running)
        self.divisors = [d for d in divisors if is_rational_function(d) and not self._runs(d)]
        self.failures: list[tuple[int, ...]] = []
        self.points: list[Point] = []
        self.real_sequences: list[sympy.Expr] = []
        self._known: dict[tuple[sympy.Expr, bool], Reasons | None] = {}
        self._depth = 0

    def _runs(self, expr: sympy.Expr) -> bool:
        return bool(expr.free_symbols & self.running)

    def positive(self, g: sympy.Expr, *, strict: bool) -> Reasons | None:
        """Return why g > 0, or unless `strict` why g ≥ 0."""
        may_go_on = self._depth < _DEPTH and len(self._known) < _QUESTIONS
        if (g, strict) not in self._known and may_go_on:
            self._known[g, strict] = None
            self._depth += 1
            try:
                self._known[g, strict] = self._by_any_method(g, strict)
            finally:
                self._depth -= 1
        return self._known.get((g, strict))

    def is_positive(self, g: sympy.Expr, *, strict: bool = True) -> bool:
        """Whether that is proved."""
        return self.positive(g, strict=strict) is not None

    def sign(self, g: sympy.Expr, *, strict: bool = False) -> int | None:
        """Return s such that s·g is positive, if there is one that we can prove."""
        return next((s for s in (1, -1) if self.is_positive(s * g, strict=strict)), None)

    def _by_any_method(self, g: sympy.Expr, strict: bool) -> Reasons | None:
        methods = (
            self._plainly,
            self._without_moduli,
            self._cell_by_cell,
            self._by_its_tail,
            self._by_induction,
            self._by_tangents,
            self._by_enclosures,
        )
        for method in methods:
            try:
                if (found := method(g, strict)) is not None:
                    return found
            except TimeUp:
                raise
            except (LimitError, Undefined, ZeroDivisionError):
                continue
        return None

    def _plainly(self, g: sympy.Expr, strict: bool) -> Reasons | None:
        """By the signs of the factors and of the coefficients."""
        if not g.free_symbols:
            return () if numerics.sign(g, {}, exact_choices.BITS) >= strict else None
        if self._runs(g) and g.free_symbols <= self.running:
            return None
        forms = NormalForms([g], self.case.running)
        finder = signs.Signs(forms.field, self.case.ranges, forms.indices)
        sign = signs.of_product(*map(finder.of_powers, forms(g)))
        is_shown = sign.value == 1 and sign.strict if strict else sign.value in (0, 1)
        return sign.certificate if is_shown else None

    def _cell_by_cell(self, g: sympy.Expr, strict: bool) -> Reasons | None:
        """For one or two parameters, under the conditions of the case."""
        if self._runs(g) or not g.free_symbols:
            return None
        given = {f: sign for f, sign in self.case.signs.items() if is_rational_function(f)}
        taken = cells.signs_taken(g, self.case.ranges, given, self.divisors)
        if taken is None:
            return None
        wrong = [point for sign, point in taken.items() if sign is None or sign < strict]
        self.points += map(self.case.located, wrong)
        if wrong:
            return None
        conditions = [
            f"{quoted(f, 'a polynomial')} {'<=>'[sign + 1]} 0" for f, sign in given.items()
        ]
        where = f" where {' and '.join(conditions)}" if conditions else ""
        relation = ">" if strict else ">="
        return (f"{quoted(g)} {relation} 0 on every cell of a cylindrical decomposition{where}",)

    # Moduli

    def _without_moduli(self, g: sympy.Expr, strict: bool) -> Reasons | None:
        """For a real y, |y| is the larger of y and −y."""
        for atom in _outermost(g, sympy.Abs, sympy.Max):
            options = atom.args
            if isinstance(atom, sympy.Abs):
                (y,) = options
                if not y.free_symbols:
                    continue
                if not (self.is_real(y) or self._is_a_real_sequence(y)):
                    if self._runs(y):
                        continue
                    modulus = sympy.sqrt(self.squared_modulus(y))
                    found = self.positive(g.xreplace({atom: modulus}), strict=strict)
                    return _because(
                        f"a modulus is {quoted(modulus, 'the root of its square')}", found
                    )
                options = (y, -y)
            slope = _slope(g, atom)
            sign = None if slope is None else self.sign(slope)
            if sign is None:
                continue
            proofs = (self.positive(g.xreplace({atom: y}), strict=strict) for y in options)
            if sign > 0:  # any one option is a lower bound
                return next((found for found in proofs if found is not None), None)
            return _all_of(proofs)
        return None

    def with_choices_made(self, expr: sympy.Expr) -> sympy.Expr:
        """Return an equal expression without the moduli and maxima that the case settles."""

        def rule(part: sympy.Basic) -> sympy.Basic | None:
            if not isinstance(part, sympy.Abs | sympy.Max) or self._runs(part):
                return None
            best, *others = map(self.with_choices_made, part.args)
            if isinstance(part, sympy.Abs) and not self.is_real(best):
                return sympy.sqrt(self.squared_modulus(best))
            for other in others or [-best]:
                if not self.is_real(best - other) or (sign := self.sign(best - other)) is None:
                    return part
                best = best if sign > 0 else other
            return best

        return rewrite(expr, rule, exact_choices.rebuilt)

    def _is_a_real_sequence(self, y: sympy.Expr) -> bool:
        return any((y / known).is_Rational or y == -known for known in self.real_sequences)

    def squared_modulus(self, z: sympy.Expr) -> sympy.Expr:
        """Return |z|², with no modulus in it if z has symbols. It may raise `Fork`."""
        if not z.free_symbols:
            return z**2 if z.is_Rational else sympy.Abs(z, evaluate=False) ** 2
        if isinstance(z, sympy.Abs):
            return self.squared_modulus(z.args[0])
        if z.is_Mul:
            return sympy.Mul(*map(self.squared_modulus, z.args))
        if z.is_Pow and z.exp.is_Integer:
            return self.squared_modulus(z.base) ** z.exp
        return cancelled(z * self._conjugate(z))

    def _conjugate(self, z: sympy.Expr) -> sympy.Expr:
        """The root of a negative number changes its sign. If that is not known, the case forks."""
        if z is sympy.I:
            return -z
        if z.is_Add or z.is_Mul:
            return z.func(*map(self._conjugate, z.args))
        if z.is_Pow and z.exp.is_Integer:
            return self._conjugate(z.base) ** z.exp
        if self.is_real(z):
            return z
        if z.is_Pow and z.exp.is_Rational and z.exp.q == 2 and is_rational_function(z.base):
            if self.sign(z.base) == -1:
                return -z
            self.fork(z.base)
        raise Undefined("a modulus is not known")

    def fork(self, expr: sympy.Expr) -> None:
        """Raise `Fork` on a rational function of the parameters, unless that has been done."""
        if expr.free_symbols and is_rational_function(expr) and not self._runs(expr):
            shape = scale_and_shape(expr)[1]
            if shape.free_symbols and shape not in self.case.signs:
                raise Fork(shape)

    def is_real(self, expr: sympy.Expr) -> bool:
        """Whether an expression of the case is real by the way in which it is built."""
        return is_real(expr, self.running, lambda y: self.is_positive(y, strict=False))

    # Sequences

    def _as_one_sequence(self, g: sympy.Expr, k: sympy.Symbol) -> sympy.Expr | None:
        """Return a sum of powers with the sign of g, by clearing a denominator of one sign."""
        top, bottom = as_quotient(g, k)
        sign = 1 if bottom == 1 else self.sign(bottom, strict=True)
        return None if sign is None else sign * top

    def _by_its_tail(self, g: sympy.Expr, strict: bool) -> Reasons | None:
        """For a sequence of numbers."""
        if len(g.free_symbols) != 1 or not self._runs(g):
            return None
        (k,) = g.free_symbols
        sequence = self._as_one_sequence(g, k)
        if sequence is None:
            return None
        if not modes_of(sequence, k):
            return None if strict else ()
        leader, start, failure = tail_of(sequence, k, strict=strict)
        if failure is not None:
            self.failures.append(tuple(failure if x == k else 0 for x in self.case.running))
        if failure is not None or leader is None or start is None:
            return None
        largest = quoted(leader.at(k), "of the largest root")
        return (
            f"in {quoted(sequence)} the term {largest} outweighs all others "
            f"from {k} = {start} on, and the terms before that are compared exactly",
        )

    def _by_induction(self, g: sympy.Expr, strict: bool) -> Reasons | None:
        """If g(0) > 0 and g(k + 1) ≥ r·g(k) with r > 0, then g > 0.

        With r a root of the recurrence of g, the step obeys a shorter one.
        """
        indices = sorted(g.free_symbols & self.running, key=str)
        if not indices or g.free_symbols == {indices[0]}:
            return None
        k = indices[0]
        sequence = self._as_one_sequence(g, k)
        if sequence is None:
            return None
        modes = modes_of(sequence, k)
        if not modes:
            return None if strict else ()
        start = sympy.Add(*(mode.coefficient for mode in modes if not mode.degree))
        first = self.positive(start if self._runs(start) else cancelled(start), strict=strict)
        for r in dict.fromkeys(mode.base for mode in modes) if first is not None else ():
            if not self.is_positive(r):
                continue
            step = sympy.Add(*(mode.at(k) for mode in _stepped(modes, r)))
            found = _all_of([first, self.positive(step, strict=False)])
            if found is not None:
                reason = (
                    f"by induction on {k}, {quoted(sequence)} keeps its sign: it starts at "
                    f"{quoted(start, 'a term of that sign')}, and each term is "
                    f"{quoted(r, 'a root')} "
                    f"times the last, plus {quoted(step, 'more')}"
                )
                return _because(reason, found)
        return None

    # exp and log

    def _by_tangents(self, g: sympy.Expr, strict: bool) -> Reasons | None:
        """Put a rational bound in the place of one exp or log."""
        for atom in _outermost(g, sympy.exp, sympy.log):
            (y,), slope = atom.args, _slope(g, atom)
            if slope is None or not y.free_symbols or not self.is_real(y):
                continue
            sign, is_log = self.sign(slope), isinstance(atom, sympy.log)
            if sign is None or (is_log and not self.is_positive(y)):
                continue
            touching = y - 1 if is_log else y
            # Away from where the bound touches, the step itself is strict.
            gains = strict and self.sign(slope, strict=True) and self.sign(touching, strict=True)
            for bound in self._bounds(atom, below=sign > 0):
                smaller = g.xreplace({atom: bound})
                if self._is_negative_somewhere(smaller):
                    continue
                found = self.positive(smaller, strict=strict and not gains)
                if found is not None:
                    relation = ">=" if sign > 0 else "<="
                    return _because(f"{quoted(atom)} {relation} {quoted(bound)}", found)
        return None

    def _bounds(self, atom: sympy.Expr, *, below: bool) -> list[sympy.Expr]:
        """The bounds on the other side follow from log y = −log(1/y) and exp y = 1/exp(−y)."""
        (y,) = atom.args
        if isinstance(atom, sympy.log):
            return [-bound for bound in _above_log(1 / y)] if below else _above_log(y)
        if below:
            return [*_below_exp(y), sympy.S.Zero]
        return [1 / bound for bound in _below_exp(-y) if self.is_positive(bound)]

    def _is_negative_somewhere(self, g: sympy.Expr) -> bool:
        """A few values spare most attempts that cannot succeed."""
        free = sorted(g.free_symbols, key=str)
        if self.case.signs or len(free) > 3 or g.has(AppliedUndef):
            return False
        for shares in product(_SHARES, repeat=len(free)):
            point = {
                x: sympy.Integer(u.p)
                if x in self.running
                else signs.chart_of(x, u, self.case.ranges)
                for x, u in zip(free, shares)
            }
            with suppress(Undefined):
                if numerics.interval(g, point).real < 0:
                    return True
        return False

    def _by_enclosures(self, g: sympy.Expr, strict: bool) -> Reasons | None:
        """Cut the closed square into boxes, until a ball shows the sign on each."""
        free = sorted(g.free_symbols, key=str)
        functions = g.atoms(sympy.Function)
        is_elementary = all(isinstance(f, (*exact_choices.SMOOTH, sympy.Abs)) for f in functions)
        is_bounded = 0 < len(free) <= 2 and set(free) <= set(self.case.ranges.unit)
        if not (is_elementary and is_bounded) or self._depth > 2:
            return None
        boxes, tried = [([fmpq(1, 2)] * len(free), fmpq(1, 2))], 0
        for centre, radius in boxes:  # which grow meanwhile
            sign = _sign_on_box(g, dict(zip(free, centre)), radius)
            if sign == -1:
                self.points.append(self.case.located(dict(zip(free, map(rational, centre)))))
            if sign == -1 or (tried := tried + 1) > _BOXES:
                return None
            if sign is None:
                for corner in product((-radius / 2, radius / 2), repeat=len(free)):
                    boxes.append(([a + b for a, b in zip(centre, corner)], radius / 2))
        return (f"{quoted(g)} > 0 by interval arithmetic on {tried} pieces of the range",)


def _sign_on_box(g: sympy.Expr, centre: dict[sympy.Symbol, fmpq], radius: fmpq) -> int | None:
    with precision(64), suppress(TooCoarse, Undefined):
        enclose = Enclosure({})
        enclose.memo.update({x: acb(arb(a, radius)) for x, a in centre.items()})
        value = ball(enclose(g))
        if proved_real(value) and (value.real > 0 or value.real < 0):
            return 1 if value.real > 0 else -1
    return None


def _stepped(modes: Sequence[Mode], r: sympy.Expr) -> list[Mode]:
    """Return the modes of g(k + 1) − r·g(k)."""
    later = [
        Mode(c * base * sympy.binomial(degree, lower), lower, base)
        for c, degree, base in modes
        for lower in range(degree + 1)
    ]
    return merged([*later, *(mode._replace(coefficient=-r * mode.coefficient) for mode in modes)])


def _outermost(g: sympy.Expr, *kinds: type) -> list[sympy.Expr]:
    atoms = g.atoms(*kinds)
    outer = (
        atom for atom in atoms if not any(atom != other and other.has(atom) for other in atoms)
    )
    return sorted(outer, key=sympy.default_sort_key)


def _slope(g: sympy.Expr, atom: sympy.Expr) -> sympy.Expr | None:
    """Return b, if g = a + b·atom."""
    x = sympy.Dummy()
    plain = g.xreplace({atom: x})
    if not plain.has(x) or not plain.is_polynomial(x):
        return None
    slope = plain.diff(x)
    return None if slope.has(x) else slope


def _because(reason: str, found: Reasons | None) -> Reasons | None:
    return None if found is None else (reason, *found)


def _all_of(proofs: Iterator[Reasons | None] | Sequence[Reasons | None]) -> Reasons | None:
    reasons: list[str] = []
    for found in proofs:
        if found is None:
            return None
        reasons += found
    return tuple(reasons)


def is_real(
    expr: sympy.Expr, indices: set[sympy.Symbol], is_not_negative: Callable[[sympy.Expr], bool]
) -> bool:
    """Whether an expression is real by the way in which it is built. Symbols and calls are real."""

    def real(part: sympy.Basic) -> bool:
        if part.is_Symbol or part.is_Rational or isinstance(part, AppliedUndef | sympy.Abs):
            return True
        if isinstance(part, sympy.Expr) and part.is_number and not part.has(AppliedUndef):
            with suppress(LimitError, Undefined):
                return numerics.is_real(part, {}, exact_choices.BITS)
            return False
        if isinstance(part, sympy.Piecewise):
            return all(real(value) for value, _ in part.args)
        if isinstance(part, sympy.Sum):
            return real(part.function)
        if isinstance(part, sympy.log):
            return real(part.args[0]) and is_not_negative(part.args[0])
        if part.is_Pow:
            is_whole = part.exp.free_symbols <= indices and is_index(part.exp)
            return real(part.base) and real(part.exp) and (is_whole or is_not_negative(part.base))
        plain = (sympy.Add, sympy.Mul, sympy.Tuple, TermOfRecurrence, *_REAL_FUNCTIONS)
        return isinstance(part, plain) and all(map(real, part.args))

    return real(expr)
