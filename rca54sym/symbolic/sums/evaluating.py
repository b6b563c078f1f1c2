"""Working out the sums, limits and derivatives of an expression, from the outside in."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import sympy
from sympy.core.function import AppliedUndef
from sympy.core.relational import Relational

from rca54sym import limits
from rca54sym.exact.kinds import Root, TermOfRecurrence
from rca54sym.exact.polynomial import Scalar
from rca54sym.exact.powers import expand
from rca54sym.exact.rewriting import rewrite, unevaluated_sum
from rca54sym.symbolic.cases import Piecewise
from rca54sym.symbolic.signs import Ranges, sign_of
from rca54sym.symbolic.sums import taking_limits
from rca54sym.symbolic.sums.growth import Position
from rca54sym.symbolic.sums.nodes import Term, last_variable, substituted
from rca54sym.symbolic.sums.outcome import Divergent, NotRecurrent, Worked, is_never_met
from rca54sym.symbolic.sums.recurrences import CONSTANT
from rca54sym.symbolic.sums.solving import INDEX_NAMES, Reading, Solver, first_value

OPERATIONS = sympy.Sum, sympy.Limit, sympy.Derivative


def work_out(
    expr: sympy.Expr,
    ranges: Ranges = Ranges(),  # noqa: B008
    term: Callable[[AppliedUndef], sympy.Expr] | None = None,
) -> Worked:
    """Return `expr` without its sums, limits and derivatives, and where they converge.

    `term` gives the closed form of a call such as C(2m) that stands inside one of them.

    >>> k, z = sympy.symbols("k z")
    >>> work_out(sympy.Sum(k * z**k, (k, 0, sympy.oo)))
    Worked(value=z/(1 - z)**2, condition=Abs(z) < 1, everywhere=Abs(z) < 1)
    """
    what = "The depth of sums and limits within each other"
    limits.require(_depth(expr), limits.SUM_DEPTH, what, "Work out the inner ones first.")
    found = _Tasks(ranges, term).each(expr, OPERATIONS)
    if is_never_met(found.condition):
        raise Divergent(
            "wherever one of its sums or limits converges, another diverges. Take each by itself."
        )
    return found


def _depth(expr: sympy.Basic) -> int:
    own = len(expr.limits) if isinstance(expr, sympy.Sum) else isinstance(expr, sympy.Limit)
    return own + max(map(_depth, expr.args), default=0)


class _Tasks(Solver):
    """Turns each operation into a task for the solver."""

    def each(self, expr: sympy.Expr, kinds: tuple[type, ...]) -> Worked:
        """Work out the outermost operations of these kinds."""
        found = []

        def rule(part: sympy.Basic) -> sympy.Basic | None:
            if not isinstance(part, kinds):
                return None
            found.append(self._limit(part) if isinstance(part, sympy.Limit) else self._plain(part))
            return found[-1].value

        result = Worked(rewrite(expr, rule))
        for part in found:
            result = result.given(part)
        return result

    # Sums and derivatives

    def _plain(self, expr: sympy.Expr) -> Worked:
        if isinstance(expr, sympy.Derivative) and _is_plainly_algebraic(expr):
            return Worked(expr.doit())  # which puts no conjugates into a denominator
        inner = self._without_limits(expr)
        if isinstance(expr, sympy.Sum) and (between := _as_difference(inner.value)):
            difference, is_empty = between
            found = self.solved([difference], Reading.whole).given(inner)
            return replace(found, value=Piecewise((0, is_empty), (found.value, True)))
        return self.solved([inner.value], Reading.whole).given(inner)

    def _without_limits(self, expr: sympy.Expr) -> Worked:
        inner = self.each(expr, (sympy.Limit,))
        outside = {*expr.free_symbols, *self.ranges.unit, *self.ranges.positive}
        if not inner.everywhere.free_symbols <= outside:
            raise NotRecurrent("where a limit exists depends on the index of a sum around it.")
        return inner

    # Limits

    def _limit(self, limit: sympy.Limit) -> Worked:
        body, x, target, side = limit.args
        if target.is_infinite and target not in (sympy.oo, -sympy.oo):
            raise ValueError("a limit is taken at a number, at oo or at -oo.")
        if self._is_index(body, x):
            if target != sympy.oo:
                raise ValueError(
                    f"{x.name} takes whole numbers from 0 on, so its only limit is at oo. "
                    "Put in the value instead."
                )
            inner = self._without_limits(body)
            has_logs = any(log.has(x) for log in inner.value.atoms(sympy.log))
            at_late_times = self._with_logarithms if has_logs else self._at_late_times
            return at_late_times(inner.value, x).given(inner)
        if not target.is_infinite and (
            found := taking_limits.at_point(body, x, target, self.ranges)
        ):
            return found
        sides = {"+": [1], "-": [-1], "+-": [1, -1]}[str(side)]
        if target == 0 and x in (*self.ranges.unit, *self.ranges.positive):
            sides = [1]
        elif target == 1 and x in self.ranges.unit:
            sides = [-1]
        ways = [self._near(body, x, target, sign) for sign in sides]
        if ways[0].value != ways[-1].value:
            raise Divergent("the limits from above and from below differ. Choose one side.")
        return ways[0].given(ways[-1])

    def _is_index(self, body: sympy.Expr, x: sympy.Symbol) -> bool:
        if x in (*self.ranges.unit, *self.ranges.positive):
            return False
        times = [time for call in body.atoms(AppliedUndef) for time in call.args]
        times += [
            bound
            for total in body.atoms(sympy.Sum)
            for limit in total.limits
            for bound in limit[1:]
        ]
        times += [term.args[0] for term in body.atoms(TermOfRecurrence)]
        return bool(x.name in INDEX_NAMES or x.is_integer or sympy.Tuple(*times).has(x))

    def _with_logarithms(self, body: sympy.Expr, x: sympy.Symbol) -> Worked:
        """Return the limit of A + Σ B log X, term by term."""
        names = {log: sympy.Dummy() for log in body.atoms(sympy.log) if log.has(x)}
        linear = body.xreplace(names)
        factors = {log: linear.diff(name) for log, name in names.items()}
        if sympy.Tuple(*factors.values()).has(*names.values()) or linear.has(sympy.Piecewise):
            raise NotRecurrent("a limit may hold logarithms only to the first power. Split it.")
        try:
            rest = linear.xreplace(dict.fromkeys(names.values(), sympy.S.Zero))
            found = self._at_late_times(rest, x)
            for log, factor in factors.items():
                term = self._of_logarithm(factor, log.args[0], x)
                found = replace(found, value=found.value + term.value).given(term)
        except Divergent:  # of one term, which says nothing about all of them
            raise NotRecurrent(
                "a logarithm in this limit has no limit and no rate. Divide it by the index."
            ) from None
        return found

    def _of_logarithm(self, factor: sympy.Expr, inner: sympy.Expr, x: sympy.Symbol) -> Worked:
        """If X(x + d)/X(x) tends to r ≠ 0, then log(X)/x tends to log|r|/d (Stolz and Cesàro)."""
        try:
            scale = self._at_late_times(x * factor, x)
        except Divergent:
            scale, value = self._at_late_times(factor, x), self._at_late_times(inner, x)
            return self._logarithm(value, scale.value, signs=[1]).given(scale)
        inner = inner.args[0] if isinstance(inner, sympy.Abs) else inner
        try:
            step, ratio = 1, self._at_late_times(substituted(inner, {x: x + 1}), x, inner)
        except (Divergent, NotRecurrent):
            step, ratio = 2, self._at_late_times(substituted(inner, {x: x + 2}), x, inner)
        return self._logarithm(ratio, scale.value / step, signs=[1, -1]).given(scale)

    def _logarithm(self, limit: Worked, factor: sympy.Expr, signs: list[int]) -> Worked:
        """Return factor · log|limit|, if the limit is proved to have one of these signs."""
        sign = sign_of(limit.value, self.ranges)
        if not (sign.strict and sign.value in signs):
            raise NotRecurrent("what stands in a logarithm is not shown to keep away from 0.")
        size = sign.value * limit.value
        on_edges = sympy.Gt(size, 0, evaluate=False) if size.free_symbols else sympy.true
        return Worked(factor * sympy.log(size), everywhere=on_edges).given(limit)

    def _at_late_times(
        self, body: sympy.Expr, x: sympy.Symbol, below: sympy.Expr = sympy.S.One
    ) -> Worked:
        """Return the limit of body/below as x grows, if need be at even and at odd x in turn."""
        calls = sympy.Tuple(body, below).atoms(AppliedUndef)
        times = [time for call in calls for time in call.args if time.has(x)]
        early = [
            -sympy.expand(time).as_coeff_Add()[0] for time in times
        ]  # C(m − 2) begins at m = 2
        if any(sympy.expand(time).coeff(x).is_negative for time in times):
            raise ValueError(f"a time becomes negative as {x.name} grows. Check its sign.")
        k, start = sympy.Dummy("k"), max([first_value(x), *early])

        def task(reading: Reading) -> Worked:
            top, bottom = reading.parts
            found = reading.convergence()
            value, condition = taking_limits.of_quotient(
                reading.sequences, reading.conditions, top, bottom, k
            )
            roots = {i: own for i, own in reading.sequences.shortest(top).items() if i != k}
            return Worked(reading.written(value, roots)).given(found).given(condition)

        def along(index: sympy.Expr) -> Worked:
            a, b = taking_limits.as_quotient(substituted(body, {x: index}), k)
            c, d = taking_limits.as_quotient(substituted(below, {x: index}), k)
            return self.solved([a * d, b * c], task, k)

        try:
            return along(k + start)
        except taking_limits.NoLeadingRoot:
            even, odd = along(2 * (k + start) + 2), along(2 * (k + start) + 1)
        if even.value != odd.value:
            raise Divergent(
                f"the limits at even and at odd {x.name} differ. Take each of them by itself."
            )
        return even.given(odd)

    def _near(self, body: sympy.Expr, x: sympy.Symbol, target: sympy.Expr, side: int) -> Worked:
        """Return the limit in a parameter, from those of a recurrence's weights and first terms."""
        approach, inner = taking_limits.Approach(x, target, side), self._without_limits(body)

        found = self.solved([inner.value], _by_recurrence).given(inner)
        recurrent = rewrite(found.value, lambda part: _on_the_way(approach, x, part))
        condition = approach.condition(found.condition)
        if condition is sympy.false:
            raise Divergent(
                f"a sum does not converge as {x.name} nears {target}. Come from the other side."
            )
        value = _termwise(approach, recurrent)
        closed = self.solved([value], Reading.whole) if value.has(Term) else Worked(value)
        closed = closed.given(Worked(value, condition, approach.condition(found.everywhere)))
        return closed.given(taking_limits.nonzero(approach.centres, self.ranges))


def _is_plainly_algebraic(slope: sympy.Derivative) -> bool:
    """Whether it is the derivative by parameters of a smooth function with a root in it."""
    smooth = sympy.Add, sympy.Mul, sympy.Pow, sympy.exp, sympy.log, sympy.cos, sympy.sin, Root
    parts = list(sympy.preorder_traversal(slope.expr))
    return (
        all(x.is_Symbol and count.is_Integer for x, count in slope.variable_count)
        and all(part.is_Atom or isinstance(part, smooth) for part in parts)
        and all(part.exp.is_Rational for part in parts if part.is_Pow)
        and has_open_root(slope.expr)
    )


def has_open_root(expr: sympy.Expr) -> bool:
    """Whether `expr` holds a radical, or a root of a polynomial, with symbols in it."""
    radicals = [power for power in expr.atoms(sympy.Pow) if not power.exp.is_Integer]
    return any(root.free_symbols for root in (*radicals, *expr.atoms(Root)))


def _on_the_way(
    approach: taking_limits.Approach, x: sympy.Symbol, part: sympy.Basic
) -> sympy.Basic | None:
    """Choose the case that holds close to the end of the approach."""
    if not (isinstance(part, Relational) and part.has(x)):
        return None
    found = approach.condition(part)
    if found.free_symbols:
        raise NotRecurrent("which case holds in the limit depends on other symbols. Give numbers.")
    return found


def _termwise(approach: taking_limits.Approach, expr: sympy.Expr) -> sympy.Expr:
    if isinstance(expr, sympy.Piecewise):
        return sympy.Piecewise(*((_termwise(approach, e), c) for e, c in expr.args))
    if not isinstance(expr, Term):
        return approach.value(expr)
    index, weights, first = expr.args
    try:
        weights = sympy.Tuple(*map(approach.value, weights))
    except Divergent:
        raise NotRecurrent("the recurrence has a pole there. Give the index a value.") from None
    return Term(index, weights, sympy.Tuple(*(_termwise(approach, a) for a in first)))


def _by_recurrence(reading: Reading) -> Worked:
    """Return the one expression as a `Term`, whose first terms are such in the other indices."""
    (expr,), sequences, found = reading.parts, reading.sequences, reading.convergence()

    def written(x: Scalar) -> sympy.Expr:
        return sequences.stand_ins.restored(sequences.field.to_sympy(x))

    def nested(position: Position, axes: Sequence[sympy.Symbol]) -> sympy.Expr:
        if not axes:
            return written(sequences.term(expr, position))
        roots = sequences.shortest(expr)[axes[0]]
        f = expand((roots if roots.order else CONSTANT).factors)
        first = [nested({**position, axes[0]: n}, axes[1:]) for n in range(len(f) - 1)]
        weights = sympy.Tuple(*(written(-c) for c in f[:-1]))
        return Term(reading.shown[axes[0]], weights, sympy.Tuple(*first))

    return replace(found, value=nested({}, sequences.axes(expr)))


def _as_difference(total: sympy.Sum) -> tuple[sympy.Expr, sympy.Basic] | None:
    """Write a sum from m to n as that to n less that to m − 1, and say when it is empty instead."""
    body, (k, low, high) = last_variable(total)
    if low.is_infinite or high.is_infinite:
        return None
    rates = sympy.expand(high - low).as_coeff_Add()[1].as_coefficients_dict().values()
    if min(rates) >= 0 or not low.free_symbols:
        return None
    first = low.xreplace({x: first_value(x) for x in low.free_symbols})
    difference = unevaluated_sum(body, (k, first, high)) - unevaluated_sum(
        body, (k, first, low - 1)
    )
    return difference, sympy.Lt(high, low, evaluate=False)
