"""A result without its cases for special parameters, and the conditions that this costs."""

from collections.abc import Collection, Iterator

import sympy

from rca54sym import symbols
from rca54sym.errors import LimitError
from rca54sym.exact.kinds import TermOfRecurrence
from rca54sym.exact.tower import field_of
from rca54sym.symbolic.cases import Branch, Everywhere, by_recurrence, outermost
from rca54sym.symbolic.closed_form import solved
from rca54sym.symbolic.free import tidy
from rca54sym.symbolic.recurrence import in_field
from rca54sym.symbolic.signs import Ranges, zero_faces

_TIMES = symbols.m, symbols.n, symbols.t
_OF_THE_PAPER = Ranges((symbols.p_l, symbols.p_r), (symbols.xi, symbols.omega))
_LONG_FACTOR = 60  # operations; the zeros of a longer one are not looked for


def indices_of(expr: sympy.Basic) -> set[sympy.Symbol]:
    """Return the symbols that count steps: those that stand in exponents, or that are whole."""
    found = {x for x in expr.free_symbols if x.is_integer}
    for part in expr.atoms(sympy.Pow, sympy.Mod, TermOfRecurrence):
        found |= part.args[1 if part.is_Pow else 0].free_symbols
    # A parameter may stand in an exponent too, as in p = 2^(−β). But then the roots hold it.
    roots = [p.base for p in expr.atoms(sympy.Pow) if not p.exp.is_Integer]
    roots += [part.args[1] for part in expr.atoms(TermOfRecurrence)]
    roots += [part.args[0] for part in expr.atoms(sympy.RootSum)]
    parameters = {x for x in sympy.Tuple(*roots).free_symbols if x not in _TIMES}
    # A state may call its own symbol m, n or t. Then it is raised to a time, and is none itself.
    raised = [p.base for p in expr.atoms(sympy.Pow) if p.exp.free_symbols]
    raised += [part.args[1] for part in expr.atoms(TermOfRecurrence)]
    parameters |= sympy.Tuple(*raised).free_symbols - found
    found -= parameters
    # A time may also stand in conditions alone, as in "1/4 for t = 0, else 0".
    tested = {x for test in expr.atoms(sympy.Rel) for x in test.free_symbols}
    for x in tested - found - parameters - {*_OF_THE_PAPER.unit, *_OF_THE_PAPER.positive}:
        if x in _TIMES or not _stands_in_a_value(expr, x):
            found.add(x)
    return found


def _stands_in_a_value(expr: sympy.Basic, x: sympy.Symbol) -> bool:
    tests = dict.fromkeys(expr.atoms(sympy.Rel), sympy.Dummy())
    return x in expr.xreplace(tests).free_symbols


class Generic:
    """Takes the special cases out of expressions, and collects in `conditions` what they assume."""

    def __init__(self, indices: Collection[sympy.Symbol]) -> None:
        self.indices = set(indices)
        self.conditions: dict[sympy.Basic, None] = {}

    def __call__(self, expr: sympy.Basic) -> sympy.Basic:
        if any(map(_is_clumsy, expr.atoms(sympy.Pow))):
            expr = by_recurrence(expr)  # it is far shorter when solved anew
        parts = outermost(expr, (sympy.Piecewise, TermOfRecurrence))
        return expr.xreplace({part: self._generic(part) for part in parts})

    def require_finite(self, expr: sympy.Basic) -> None:
        """Exclude the parameters at which `expr` divides by zero."""
        for power in sorted(expr.atoms(sympy.Pow), key=sympy.default_sort_key):
            held = power.base.free_symbols
            if power.exp.is_negative and held <= expr.free_symbols - self.indices:
                self._exclude(sympy.Eq(power.base, 0, evaluate=False))

    def _generic(self, part: sympy.Expr) -> sympy.Expr:
        if isinstance(part, TermOfRecurrence):
            return part if part.args[0].is_number else self._solved(part)
        kept: list[Branch] = []
        after_mark = False
        for case in part.args:
            value, condition = case.args
            last = case is part.args[-1]
            if condition.free_symbols <= self.indices:
                kept.append((self(value), condition))
            elif isinstance(case, Everywhere) and not last:
                self._exclude(condition)
                after_mark = True
            elif after_mark and not last:
                continue  # it only spells out √d as i√(−d)
            elif not self.indices.isdisjoint(condition.free_symbols):
                kept.append((self(value), condition))
            elif last:
                self.conditions.update(dict.fromkeys(sympy.And.make_args(condition)))
                kept.append((self(value), sympy.true))
            elif _is_thin(condition) or value is sympy.nan:
                self._exclude(condition)
            else:
                kept.append((self(value), condition))
        return sympy.Piecewise(*kept, evaluate=False)

    def _solved(self, recurrence: TermOfRecurrence) -> sympy.Expr:
        """Return a term of a recurrence as a sum over its roots."""
        n, weights, first = recurrence.args
        first = [self(a) for a in first]
        if weights.has(sympy.Float) or any(a.has(sympy.Piecewise) for a in first):
            return recurrence
        try:
            field = field_of([*weights, *first])
        except LimitError:
            return recurrence
        form = solved(field, in_field(field, weights, first), n)
        cases = outermost(form, sympy.Piecewise)
        return form.xreplace({part: self._generic(part) for part in cases})

    def _exclude(self, condition: sympy.Basic) -> None:
        if not isinstance(condition, sympy.Eq):
            self.conditions[sympy.Not(condition).to_nnf(simplify=False)] = None
            return
        for factor in _factors(condition.lhs - condition.rhs):
            if not _never_zero(factor) and _not_zero(-factor) not in self.conditions:
                self.conditions[_not_zero(factor)] = None


def _is_clumsy(power: sympy.Pow) -> bool:
    """Whether it is Λ^max(n − 1, 0), as `diff` leaves it, or √(a²), as `subs` may."""
    if power.exp is not sympy.S.Half or not power.base.free_symbols:
        return bool(power.exp.has(sympy.Max))
    factors = sympy.Mul.make_args(tidy(power.base))
    return all(factor.is_number or factor.as_base_exp()[1].is_even for factor in factors)


def _is_thin(condition: sympy.Basic) -> bool:
    """Whether a condition holds on curves and points only."""
    if isinstance(condition, sympy.And | sympy.Or):
        return (any if isinstance(condition, sympy.And) else all)(map(_is_thin, condition.args))
    return isinstance(condition, sympy.Eq)


def _factors(expr: sympy.Expr) -> Iterator[sympy.Expr]:
    """Yield the factors that can make a product vanish, without their exponents."""
    for factor in sympy.Mul.make_args(expr):
        if factor.is_Pow and factor.exp.is_Rational:
            yield from _factors(factor.base) if factor.exp > 0 else ()
        elif factor.free_symbols:
            yield factor


def _never_zero(expr: sympy.Expr) -> bool:
    """Whether it has no zero even on an edge, as 4 − p_l, 1 + p_l + p_r or 1 + exp(−β)."""
    if expr.has(sympy.I) or any(not isinstance(f, sympy.exp) for f in expr.atoms(sympy.Function)):
        return False
    is_short = sympy.count_ops(expr) < _LONG_FACTOR
    return is_short and zero_faces(expr, _OF_THE_PAPER) == []


def _not_zero(expr: sympy.Expr) -> sympy.Basic:
    """Return expr ≠ 0, with p ≠ 1 for 1 − p ≠ 0."""
    constant, rest = expr.as_coeff_Add()
    slope, x = rest.as_coeff_Mul()
    sides = (x, -constant / slope) if x.is_Symbol else (expr, 0)
    return sympy.Ne(*sides, evaluate=False)
