"""Cutting the range of the indices into cases in which a statement is a plain sum of powers.

A case maps each index to a number, or to stride·index + offset. It is split by parity or by its first
value whenever a sequence, a condition or an exponent needs that.
"""

from collections.abc import Iterator
from itertools import combinations
from math import lcm

import sympy
from sympy.core.function import AppliedUndef

from rca54sym import limits
from rca54sym.checking.statement import Statement
from rca54sym.checking.vocabulary import INDICES, PARAMETERS, Vocabulary, first_time
from rca54sym.exact.exponential import Split, bounded_power
from rca54sym.exact.field import factorised
from rca54sym.exact.indices import is_index, least
from rca54sym.exact.tower import field_of, is_rational_function
from rca54sym.numeric import numerics
from rca54sym.numeric.intervals import holds
from rca54sym.symbolic.positivity import sign_on_cube

Case = dict[sympy.Symbol, sympy.Expr]


class Outside(Exception):
    """The statement says nothing in this case: a condition fails, or a side has no value."""


class OutOfReach(Exception):
    """The statement lies outside the classes that are decided. The message says why."""


def parts_of(case: Case, split: Split) -> Iterator[Case]:
    """Yield the cases that together make up `case`."""
    x, q = split.index, split.modulus
    limits.require(
        q, limits.ROOT_ORDER, "The number of residues to go through", "Use simpler exponents."
    )
    for value in [q * x + r for r in range(q)] if q > 1 else [sympy.S.Zero, x + 1]:
        yield {index: sympy.expand(form.xreplace({x: value})) for index, form in case.items()}


def free_indices(case: Case) -> list[sympy.Symbol]:
    """Return the indices that still run in a case."""
    return [index for index, form in case.items() if not form.is_Integer]


def restricted(
    statement: Statement, case: Case, vocabulary: Vocabulary
) -> tuple[list[sympy.Expr], set[sympy.Expr]]:
    """Return the two sides and then the divisors in one case, with no sequence or index condition left.

    With them come the bases of the powers whose exponent is negative somewhere in the case.
    """
    resolver = _Resolver(case, vocabulary)
    if not all(map(resolver.true, statement.conditions)):
        raise Outside
    for call in statement.calls:
        if any(_sign(time.xreplace(case) - first_time(call), ">=") < 0 for time in call.args):
            raise Outside
    return [
        resolver(expr) for expr in (statement.left, statement.right, *statement.divisors)
    ], resolver.bases


def _sign(difference: sympy.Expr, relation: str = "==") -> int:
    """Return a sign that settles `difference relation 0` throughout the case."""
    difference = sympy.expand(difference)
    if difference.is_Rational:
        return numerics.sign(difference)
    difference *= lcm(*(c.q for c in difference.as_coefficients_dict().values() if c.is_Rational))
    for sign in (1, -1):
        lowest = least(sign * difference) if is_index(difference) else None
        if lowest is not None:
            if lowest > 0 or (lowest == 0 and holds(relation, sign) == holds(relation, 0)):
                return sign
            raise Split(min(difference.free_symbols, key=str))
    raise OutOfReach(
        f"the sign of {difference} depends on the indices; write one as the other plus a gap"
    )


class _Resolver:
    def __init__(self, case: Case, vocabulary: Vocabulary) -> None:
        self.case, self.vocabulary = case, vocabulary
        self.memo: dict[sympy.Expr, sympy.Expr] = {}
        self.bases: set[sympy.Expr] = set()

    def __call__(self, expr: sympy.Expr) -> sympy.Expr:
        if expr.is_Atom or isinstance(expr, sympy.CRootOf | sympy.RootSum):
            return self.case.get(expr, expr) if expr.is_Symbol else expr.xreplace(self.case)
        if expr not in self.memo:
            limits.tick()
            self.memo[expr] = self._resolve(expr)
            if self.memo[expr] in (sympy.zoo, sympy.nan):
                raise Outside
        return self.memo[expr]

    def true(self, condition: sympy.Basic) -> bool:
        if isinstance(condition, sympy.And | sympy.Or):
            return (all if isinstance(condition, sympy.And) else any)(
                map(self.true, condition.args)
            )
        if not condition.is_Relational:
            return bool(condition)
        difference = self(condition.lhs) - self(condition.rhs)
        sign = (
            _sign(difference, condition.rel_op)
            if difference.free_symbols
            else numerics.sign(difference)
        )
        return holds(condition.rel_op, sign)

    def _resolve(self, expr: sympy.Expr) -> sympy.Expr:
        if isinstance(expr, sympy.Piecewise):
            if any(condition.has(*PARAMETERS, AppliedUndef) for _, condition in expr.args):
                raise OutOfReach(
                    "it has cases that depend on the parameters; check each case on its own"
                )
            return self(self._branch(expr))
        args = [self(arg) for arg in expr.args]
        if isinstance(expr, AppliedUndef):
            return self._sequence(expr.func(*map(sympy.expand, args)))
        if expr.is_Pow:
            if any(c.is_negative for c in sympy.expand(args[1]).as_coefficients_dict().values()):
                self.bases.add(expr.base)
            return self._power(*args)
        in_indices = all(arg.free_symbols <= set(INDICES) for arg in args) and any(
            a.free_symbols for a in args
        )
        if (
            isinstance(expr, sympy.Max)
            and in_indices
            and len(args) == 2
            and is_index(args[0] - args[1])
        ):
            return args[0] if _sign(args[0] - args[1], ">=") >= 0 else args[1]
        if (
            isinstance(expr, sympy.Mod | sympy.floor)
            and in_indices
            and (found := _integer_part(*args))
        ):
            return found[1] if isinstance(expr, sympy.Mod) else found[0]
        if isinstance(expr, sympy.Abs) and (sign := _constant_sign(args[0])):
            return sign * args[0]
        return expr if args == list(expr.args) else expr.func(*args)

    def _branch(self, expr: sympy.Piecewise) -> sympy.Expr:
        for value, condition in expr.args:
            if not condition.has(*PARAMETERS) and self.true(condition):
                return value
        raise Outside

    def _sequence(self, call: AppliedUndef) -> sympy.Expr:
        """Return the generic closed form, which is enough: each term is continuous in the parameters."""
        for time in call.args:
            for monomial, c in time.as_coefficients_dict().items():
                if c % 2 and monomial != 1:
                    raise Split(min(monomial.free_symbols, key=str), 2)
        for a, b in combinations(call.args, 2):
            _sign(
                *((a - b, ">=") if least(a - b) is not None else (b - a, ">="))
            )  # settles their order
        inner = _Resolver({}, self.vocabulary)
        return inner(inner._generic(self.vocabulary.term(call)))

    def _generic(self, form: sympy.Expr) -> sympy.Expr:
        if isinstance(form, sympy.Piecewise):
            return self._generic(self._branch(form))
        return form

    def _power(self, base: sympy.Expr, exponent: sympy.Expr) -> sympy.Expr:
        exponent = sympy.expand(exponent) if exponent.has(*INDICES) else exponent
        if base == 0 and exponent.free_symbols and exponent.free_symbols <= set(INDICES):
            return sympy.S.Zero if _sign(exponent) > 0 else sympy.zoo
        constant, rest = exponent.as_coeff_Add()
        if not constant.is_Integer and _in_parameters(base):
            return sympy.Mul(_radical(base, constant), base**rest, evaluate=rest == 0)
        return bounded_power(base, exponent)


def _integer_part(
    x: sympy.Expr, modulus: sympy.Expr = sympy.S.One
) -> tuple[sympy.Expr, sympy.Expr] | None:
    """Return the quotient and the remainder, if x is linear in the indices."""
    constant, rest = sympy.expand(x).as_coeff_Add()
    terms = rest.as_coefficients_dict()
    if not (
        modulus.is_Rational
        and modulus > 0
        and constant.is_Rational
        and all(k.is_Symbol for k in terms)
    ):
        return None
    for index, c in terms.items():
        if not (c / modulus).is_Integer:
            raise Split(index, (c / modulus).q)
    return rest / modulus + constant // modulus, constant % modulus


def _in_parameters(expr: sympy.Expr) -> bool:
    return (
        bool(expr.free_symbols)
        and expr.free_symbols <= set(PARAMETERS)
        and is_rational_function(expr)
    )


def _constant_sign(expr: sympy.Expr) -> int | None:
    if not _in_parameters(expr):
        return None
    field = field_of([expr])
    return sign_on_cube(field, field(expr)).value


def _radical(base: sympy.Expr, exponent: sympy.Expr) -> sympy.Expr:
    """Take the factors of one sign out from under a root, so that equal radicals look equal."""
    field = field_of([base])
    outside, inside = [], field(base)
    for part, side in zip(field.parts(inside), (1, -1)):
        for factor, power in factorised(part)[1]:
            x = field.reduced(factor)
            if sign := sign_on_cube(field, x).value:
                outside.append(
                    sympy.expand(field.to_sympy(sign * x)) ** (side * int(power) * exponent)
                )
                inside /= (sign * x) ** (side * int(power))
    scale = abs(field.content(field.parts(inside)[0].coeffs()))
    return sympy.Mul(
        *outside,
        field.to_sympy(scale) ** exponent,
        sympy.expand(field.to_sympy(inside / scale)) ** exponent,
    )
