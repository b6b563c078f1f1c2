"""A statement in one case, with no call, choice, sum or condition left in it."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import combinations

import sympy
from sympy.core.function import AppliedUndef

from rca54sym import limits
from rca54sym.checking.proof import equal_sequences, exponentials, radicals
from rca54sym.checking.proof.splitting import (
    Case,
    Cut,
    Fork,
    Outside,
    Void,
    index_sign,
    integer_part,
)
from rca54sym.checking.statement import Statement
from rca54sym.checking.vocabulary import WHOLE, Vocabulary, kinds_of, quantity_of
from rca54sym.errors import OutOfReach
from rca54sym.exact.exponential import Split
from rca54sym.exact.field import factorised
from rca54sym.exact.indices import is_at_least, is_index, least
from rca54sym.exact.kinds import Root, TermOfRecurrence
from rca54sym.exact.tower import cancelled, field_of, is_rational_function
from rca54sym.language.arithmetic import Kind
from rca54sym.model.quantities import Argument
from rca54sym.numeric.intervals import sign_meets
from rca54sym.printing.languages import to_language
from rca54sym.symbolic import exact_choices
from rca54sym.symbolic.cases import Everywhere, written_out
from rca54sym.symbolic.positivity import Sign
from rca54sym.symbolic.signs import sign_of
from rca54sym.symbolic.sums import OPERATIONS, Divergent

_NO_VALUE = sympy.zoo, sympy.nan


class _NoSumOfPowers(OutOfReach):
    """A closed form holds a sum of its own, as that of C(x, t) does."""


@dataclass
class Premises:
    """What the resolved form rests on.

    `bases` belong to powers whose exponent is negative somewhere. `converges` says that an infinite
    sum or a limit was shown to exist. `recurrences` has each term in two indices that was
    written by simpler ones, and these.
    """

    bases: set[sympy.Expr] = field(default_factory=set)
    converges: bool = False
    recurrences: list[tuple[sympy.Expr, sympy.Expr]] = field(default_factory=list)


@dataclass
class Resolved:
    """The two sides and the divisors in one case."""

    left: sympy.Expr
    right: sympy.Expr
    divisors: list[sympy.Expr]
    premises: Premises


def resolved(statement: Statement, case: Case) -> Resolved:
    """Return a statement in one case. Raise `Outside` if it says nothing there."""
    resolve = _Resolver(case, statement.vocabulary, Premises())
    if not resolve.joined(statement.conditions, decisive=False):
        raise Outside
    divisors = []
    # Where a plain divisor is zero, no sum or limit need exist.
    needs = sorted(statement.needs, key=lambda need: need.expr.has(*OPERATIONS))
    for kind, expr, path, *_ in needs:
        if any(resolve.is_true(turn.condition) != turn.holds for turn in path):
            continue
        if kind is Kind.NONZERO:
            divisors.append(resolve(expr))
            if resolve.is_zero(divisors[-1]):
                raise Void
        elif kind is Kind.FINITE:
            resolve(expr)
        elif not resolve.is_true(expr):
            if not expr.args:
                raise Void("none of the cases")
            raise Void(f"{expr.lhs} < {expr.rhs}", is_a_condition=True)
    return Resolved(resolve(statement.left), resolve(statement.right), divisors, resolve.premises)


def in_case(expr: sympy.Expr, statement: Statement, case: Case) -> sympy.Expr:
    """Return a part of a statement in one case."""
    return _Resolver(case, statement.vocabulary, Premises())(expr)


def in_exponentials(sides: Resolved, case: Case, vocabulary: Vocabulary) -> Resolved:
    """Return the same with new symbols for exp, cos, sin and powers, which obey their algebra."""
    parts = [sides.left, sides.right, *sides.divisors]
    written = exponentials.as_algebra(parts, case.running, case.ranges)
    if written == parts:
        return sides
    premises = Premises()
    left, right, *divisors = map(_Resolver(case, vocabulary, premises, written=True), written)
    return Resolved(left, right, divisors, premises)


class _Resolver:
    """Rewrites expressions from the leaves up. A `written` one is in the running indices."""

    def __init__(
        self, case: Case, vocabulary: Vocabulary, premises: Premises, *, written: bool = False
    ) -> None:
        self.case, self.vocabulary, self.premises = case, vocabulary, premises
        self.written, self.forms = written, {} if written else case.forms
        self.running = set(case.running)
        self.memo: dict[sympy.Expr, sympy.Expr] = {}

    def __call__(self, expr: sympy.Expr) -> sympy.Expr:
        if expr not in self.memo:
            limits.tick()
            self.memo[expr] = self._resolve(expr)
        if self.memo[expr] in _NO_VALUE and (self.case.pins or self.case.literal):
            raise ZeroDivisionError  # the pole may be a closed form's alone
        if self.memo[expr] in (*_NO_VALUE, sympy.oo, -sympy.oo):
            raise Void("a case or a power that is infinite")
        return self.memo[expr]

    def is_zero(self, expr: sympy.Expr) -> bool:
        """Whether pinning a parameter has made an expression zero, plainly or not."""
        return expr == 0 or (self.case.pins > 0 and not field_of([expr])(expr))

    def _closed_form(self, form: sympy.Expr) -> sympy.Expr:
        """Resolve a closed form that was made for this case."""
        return _Resolver(self.case, self.vocabulary, self.premises, written=True)(form)

    def _resolve(self, expr: sympy.Expr) -> sympy.Expr:
        if expr.is_Atom or isinstance(expr, sympy.CRootOf):
            return self.forms.get(expr, self.case.charts.get(expr, expr))
        if isinstance(expr, sympy.Piecewise):
            return self(self._branch(expr))
        if self.written and isinstance(expr, sympy.Sum):
            raise _NoSumOfPowers("a closed form in it is no sum of powers")
        if isinstance(expr, OPERATIONS):
            return self._operation(expr)
        if isinstance(expr, sympy.RootSum):
            return self._root_sum(expr)
        parts = [self(part) for part in expr.args]
        if isinstance(expr, AppliedUndef):
            return self._call(expr.func(*map(sympy.expand, parts)))
        if isinstance(expr, sympy.binomial):
            return self._binomial(*parts)
        if isinstance(expr, TermOfRecurrence):
            return self._recurrence(*parts)
        if isinstance(expr, Root):
            return self._root(*expr.polynomial(*parts))
        if expr.is_Pow:
            return self._power(expr.base, *parts)
        if (chosen := self._choice(expr, parts)) is not None:
            return chosen
        return expr if parts == list(expr.args) else exact_choices.rebuilt(expr, parts)

    def _in_indices(self, expr: sympy.Expr) -> bool:
        return bool(expr.free_symbols) and expr.free_symbols <= self.running

    def _in_parameters(self, expr: sympy.Expr) -> bool:
        return bool(expr.free_symbols) and not expr.free_symbols & self.running

    def _sign(self, expr: sympy.Expr) -> Sign:
        """Return the sign of an expression on the ranges of the parameters."""
        return sign_of(expr, self.case.ranges)

    # Conditions

    def is_true(self, condition: sympy.Basic) -> bool:
        """Return whether a condition holds throughout the case."""
        if isinstance(condition, sympy.And | sympy.Or):
            return self.joined(condition.args, decisive=isinstance(condition, sympy.Or))
        if condition in (sympy.true, sympy.false):
            return bool(condition)
        if not condition.is_Relational:
            raise OutOfReach("the conditions of cases must be relations, joined by and and or")
        left, right, relation = self(condition.lhs), self(condition.rhs), condition.rel_op
        if not left.free_symbols and not right.free_symbols:
            return exact_choices.compare(left, relation, right, {})
        if self._in_parameters(left - right):
            return self._holds_in_parameters(left - right, relation)
        if not (left - right).free_symbols <= self.running:
            raise OutOfReach("a condition in it mixes the indices with the parameters")
        return sign_meets(relation, self._index_sign(left - right, relation))

    def _index_sign(self, difference: sympy.Expr, relation: str) -> int:
        difference = sympy.expand(difference)
        if self.case.is_late and is_index(difference) and difference.free_symbols:
            difference = difference.diff(*self.running)
        return index_sign(difference, relation)

    def joined(self, conditions: tuple[sympy.Basic, ...], *, decisive: bool) -> bool:
        """One part with the decisive outcome is enough, even if another has no meaning."""
        failure = None
        for condition in conditions:
            try:
                if self.is_true(condition) == decisive:
                    return decisive
            except Outside as outside:
                failure = outside
        if failure:
            raise failure
        return not decisive

    def _holds_in_parameters(self, difference: sympy.Expr, relation: str) -> bool:
        scale, shape = scale_and_shape(difference)
        if not shape.free_symbols:
            return exact_choices.compare(scale * shape, relation, sympy.S.Zero, {})
        if relation in ("==", "!=") and shape.is_Pow and shape.exp.is_positive:
            return self._holds_in_parameters(shape.base, relation)  # √D is zero where D is
        direction = 1 if scale > 0 else -1
        if shape in self.case.signs:
            return sign_meets(relation, direction * self.case.signs[shape])
        sign = self._sign(shape)
        if sign.value is not None:
            outcome = sign_meets(relation, direction * sign.value)
            if sign.strict or outcome == sign_meets(relation, 0):
                return outcome
        self._cut_at_zero(shape)
        raise Fork(shape)

    def _cut_at_zero(self, expr: sympy.Expr) -> None:
        """Raise `Cut` if a factor is linear in a parameter, and has its zero inside the range."""
        if not is_rational_function(expr):
            return
        field, (unit, positive) = field_of([expr]), self.case.ranges
        for factor, _ in (pair for f in field.parts(field(expr)) for pair in factorised(f)[1]):
            for place in (k for k, degree in enumerate(factor.degrees()) if degree == 1):
                x, (b, a) = (
                    field.generators[place],
                    field.coefficients(field.reduced(factor), place),
                )
                slope, zero = field.to_sympy(a), field.to_sympy(-b / a)
                margins = [zero] if x in (*unit, *positive) else []
                if x in unit:
                    margins.append(1 - zero)
                if all(s.value == 1 and s.strict for s in map(self._sign, [slope**2, *margins])):
                    raise Cut(x, zero)

    def _branch(self, expr: sympy.Piecewise) -> sympy.Expr:
        """Return the case that applies.

        A closed form has further cases where its roots meet or are complex. These are other ways
        to write one continuous function, so the generic one is enough.
        """
        marked = any(isinstance(pair, Everywhere) for pair in expr.args)
        if marked and self.case.literal:
            return written_out(expr)
        for pair in expr.args:
            if isinstance(pair, Everywhere) and pair.cond.free_symbols - self.running:
                return expr.args[-1].expr
            if self.is_true(pair.cond):
                return pair.expr
        raise Void("none of the cases")

    # Sequences

    def _call(self, call: AppliedUndef) -> sympy.Expr:
        kinds = kinds_of(call)
        for kind, argument in zip(kinds, call.args):
            for monomial, c in argument.as_coefficients_dict().items() if kind in WHOLE else ():
                if c % 2 and monomial != 1:
                    raise Split(min(monomial.free_symbols, key=str), 2)
        if Argument.TIMES in kinds:
            for a, b in combinations(call.args, 2):  # settle which comes first
                index_sign(a - b if least(a - b) is not None else b - a, ">=")
        try:
            return self._closed_form(self.vocabulary.term(call))
        except _NoSumOfPowers:
            lowered = quantity_of(call).lowered
            simpler = lowered(self.vocabulary.state, call.func, *call.args) if lowered else None
        # What is left of it is one more symbol to the normal form.
        return call if simpler is None else self._by_its_recurrence(call, simpler)

    def _binomial(self, n: sympy.Expr, k: sympy.Expr) -> sympy.Expr:
        """Lower n by Pascal's rule, until its constant is gone."""
        n, k = sympy.expand(n), sympy.expand(k)
        if k.is_Integer or not self._in_indices(n) or not is_index(n):
            return exact_choices.binomial(n, k)
        if is_at_least(-k - 1) or (is_at_least(n) and is_at_least(k - n - 1)):
            return sympy.S.Zero
        if is_at_least(n) and (n - k).is_Integer:
            return exact_choices.binomial(n, n - k)
        if n.as_coeff_Add()[0] <= 0:
            return exact_choices.binomial(n, k)
        lower = (sympy.binomial(n - 1, k - step, evaluate=False) for step in (0, 1))
        return self._by_its_recurrence(exact_choices.binomial(n, k), sympy.Add(*lower))

    def _by_its_recurrence(self, term: sympy.Expr, earlier_terms: sympy.Expr) -> sympy.Expr:
        self.premises.recurrences.append((term, earlier_terms))
        return self(earlier_terms) if self.written else self._closed_form(earlier_terms)

    def _recurrence(
        self, index: sympy.Expr, weights: sympy.Tuple, first: sympy.Tuple
    ) -> sympy.Expr:
        index = sympy.expand(index)
        if not (is_index(index) and index.free_symbols <= self.running):
            raise OutOfReach("the index of a recurrence must be a sum such as 2m + 1")
        if weights.free_symbols & self.running:
            raise OutOfReach("the weights of a recurrence must not depend on the indices")
        if index_sign(index, ">=") < 0:
            raise Void("a negative index of a recurrence")
        if first.free_symbols & self.running:  # the term is linear in the first ones
            units = (sympy.Tuple(*row) for row in sympy.eye(len(first)).tolist())
            terms = (self._recurrence(index, weights, unit) for unit in units)
            return sympy.Add(*(c * term for c, term in zip(first, terms)))
        if index.is_Integer:
            return equal_sequences.term_of(int(index), weights, first)
        return self._closed_form(equal_sequences.solved(index, weights, first))

    def _root_sum(self, total: sympy.RootSum) -> sympy.Expr:
        root = sympy.Dummy("root")
        summand = self(exact_choices.substituted(total.fun.expr, {total.fun.variables[0]: root}))
        coefficients = [self(c) for c in total.poly.all_coeffs()]
        if any(c.free_symbols & self.running for c in coefficients):
            raise OutOfReach("the polynomial of a sum over roots must not depend on the indices")
        return equal_sequences.over_roots(coefficients, root, summand, self.case.running)

    def _operation(self, expr: sympy.Expr) -> sympy.Expr:
        """Return the value of a sum, a limit or a derivative, if it is proved to exist."""
        try:
            worked = self.vocabulary.worked(exact_choices.substituted(expr, self.forms))
        except Divergent as error:
            raise OutOfReach(str(error).rstrip(".")) from None
        if not self._is_implied(worked.condition):
            condition = to_language(worked.condition)
            raise OutOfReach(f"a sum or a limit in it is shown to exist only where {condition}")
        self.premises.converges |= bool(expr.has(sympy.Limit, sympy.oo, -sympy.oo))
        return self._closed_form(worked.value)

    def _is_implied(self, condition: sympy.Basic) -> bool:
        """Whether a condition that was made for this case is proved throughout it."""
        resolve = _Resolver(self.case, self.vocabulary, self.premises, written=True)
        try:
            return resolve.is_true(condition)
        except (Fork, Outside):
            return False

    # Powers and choices

    def _power(self, typed: sympy.Expr, base: sympy.Expr, exponent: sympy.Expr) -> sympy.Expr:
        if self._in_indices(exponent):
            exponent = sympy.expand(exponent)
        falls = any(c.is_negative for c in exponent.as_coefficients_dict().values())
        may_fall = self._in_parameters(exponent) and self._sign(exponent).value != 1
        if not self.written and (falls or may_fall):
            self.premises.bases.add(typed)
        if exponent.is_Rational and exponent < 0 and self.is_zero(base):
            return sympy.zoo
        if base == 0 and self._in_indices(exponent):
            return sympy.S.Zero if index_sign(exponent) > 0 else sympy.zoo
        if self.case.literal and exponent.is_Rational and self._is_on_curve(base):
            return sympy.S.Zero**exponent
        constant, rest = exponent.as_coeff_Add()
        if not constant.is_Integer and self._in_parameters(base) and _has_no_root(base):
            return sympy.Mul(self._radical(base, constant), base**rest, evaluate=rest == 0)
        is_cubic = exponent.is_Rational and exponent.q == 3 and self._in_parameters(base)
        if is_cubic and (root := radicals.cube_root(base, self.case.ranges)) is not None:
            return root**exponent.p
        return exact_choices.power(base, exponent)

    def _is_on_curve(self, expr: sympy.Expr) -> bool:
        """Whether the case takes a multiple of `expr` to be zero."""
        if not (self._in_parameters(expr) and is_rational_function(expr)):
            return False
        return self.case.signs.get(scale_and_shape(expr)[1]) == 0

    def _radical(self, base: sympy.Expr, exponent: sympy.Expr) -> sympy.Expr:
        """Take factors of one sign out from under a root, so that equal radicals look equal."""
        scale, factors, rest = radicals.signed_factors(base, self.case.ranges)
        outside = (factor ** (power * exponent) for factor, power in factors)
        return sympy.Mul(*outside, scale**exponent, rest**exponent)

    def _root(self, index: int, coefficients: Sequence[sympy.Expr]) -> sympy.Expr:
        return radicals.root_of(index, list(coefficients), self.case.ranges)

    def _choice(self, expr: sympy.Expr, parts: list[sympy.Expr]) -> sympy.Expr | None:
        """Return the value of floor, mod, max or abs, if the case settles it."""
        if isinstance(expr, sympy.floor) and self._in_indices(parts[0]):
            return integer_part(parts[0])
        if isinstance(expr, sympy.Mod) and self._in_indices(parts[0]):
            whole = integer_part(parts[0] / parts[1])
            return None if whole is None else sympy.expand(parts[0] - parts[1] * whole)
        if isinstance(expr, sympy.Abs):
            sign = self._known_sign(parts[0])
            return None if sign is None else sign * parts[0]
        if isinstance(expr, sympy.Max | sympy.Min):
            best, *others = parts
            for other in others:
                if (sign := self._known_sign(best - other)) is None:
                    return None
                best = best if (sign >= 0) == isinstance(expr, sympy.Max) else other
            return best
        return None

    def _known_sign(self, expr: sympy.Expr) -> int | None:
        """Return s such that s·expr ≥ 0 throughout the case, if there is one that we can see."""
        if expr.is_Rational or (self._in_indices(expr) and _is_linear(expr)):
            return self._index_sign(expr, ">=")
        if not self._in_parameters(expr):
            return None
        sign = self._sign(expr).value
        if sign is None:
            self._cut_at_zero(expr)
        return sign


def scale_and_shape(expr: sympy.Expr) -> tuple[sympy.Rational, sympy.Expr]:
    """Split off a rational factor, so that all multiples of an expression share their shape."""
    scale, shape = cancelled(expr).as_content_primitive()
    sign, shape = shape.as_coeff_Mul()
    if shape.is_Add and shape.could_extract_minus_sign():
        return -scale * sign, -shape
    return scale * sign, shape


def _has_no_root(expr: sympy.Expr) -> bool:
    """Whether it is a rational function of symbols and exponentials."""
    powers = (sympy.E, *expr.atoms(sympy.exp))
    return is_rational_function(expr.xreplace({power: sympy.Dummy() for power in powers}))


def _is_linear(expr: sympy.Expr) -> bool:
    terms = sympy.expand(expr).as_coefficients_dict()
    return all(term.is_Symbol or term == 1 for term in terms)
