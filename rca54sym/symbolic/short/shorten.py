"""The steps from a result to its short form."""

from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

import sympy
from sympy.core.function import AppliedUndef

from rca54sym.symbolic.cases import outermost
from rca54sym.symbolic.roots import plain_roots
from rca54sym.symbolic.short.abbreviations import Abbreviations
from rca54sym.symbolic.short.generic import Generic, indices_of
from rca54sym.symbolic.short.modes import in_modes
from rca54sym.symbolic.short.root_sums import simple_roots

_OPERATIONS = sympy.Derivative, sympy.Limit, sympy.Integral, sympy.Product, sympy.Subs
"""These stay as they are: they need their argument beside the point too, in all its cases."""


class Short(NamedTuple):
    """`expr` is right where all `conditions` hold. Both are in the names that `where` defines.

    `definitions` is `where` as it is printed: with each function once, for any argument.
    `meanings` says what kind of part each name stands for.
    """

    expr: sympy.Basic
    conditions: tuple[sympy.Basic, ...]
    where: tuple[sympy.Eq, ...]
    definitions: tuple[sympy.Eq, ...]
    meanings: tuple[tuple[str, str], ...]


def shortened(
    results: Sequence[sympy.Basic], known: Mapping[sympy.Expr, str], taken: Collection[str]
) -> list[Short]:
    """Return the short forms of results that share their names.

    `known` gives the names of some parts, and no other part gets one of the names in `taken`.
    """
    everything = sympy.Tuple(*results)
    variables = {x for total in everything.atoms(sympy.Sum) for x in total.variables}
    used = {x.name for x in everything.free_symbols | everything.atoms(AppliedUndef) | variables}
    held = {part: sympy.Dummy() for part in outermost(everything, _OPERATIONS)}
    everything = everything.xreplace(held)
    names = Abbreviations(
        {*used, *taken}, known, indices_of(everything), {*variables, *held.values()}
    )
    drafts = []
    for result in everything:
        generic = Generic(names.indices)
        expr = generic(plain_roots(result))
        generic.require_finite(expr)
        expr = _each(expr, names)
        drafts.append(sympy.Tuple(expr, *simple_roots(expr, list(generic.conditions), names)))
    drafts = names.renumbered(names.share(drafts), "c")
    back = {stand_in: part for part, stand_in in held.items()}
    return [_finished(draft.xreplace(back), names) for draft in drafts]


def _each(expr: sympy.Basic, names: Abbreviations) -> sympy.Basic:
    if isinstance(expr, sympy.Tuple):
        return sympy.Tuple(*(_each(item, names) for item in expr))
    if expr.is_Relational:
        return expr.func(*(in_modes(side, names) for side in expr.args), evaluate=False)
    if isinstance(expr, sympy.ImmutableMatrix):
        return expr.applyfunc(lambda entry: _each(entry, names))
    return in_modes(expr, names)


def _unsigned(condition: sympy.Basic) -> sympy.Basic:
    """Write −N ≠ 0 as N ≠ 0."""
    if isinstance(condition, sympy.Ne) and condition.rhs == 0 and (-condition.lhs).is_Symbol:
        return sympy.Ne(-condition.lhs, 0, evaluate=False)
    return condition


def _finished(draft: sympy.Tuple, names: Abbreviations) -> Short:
    expr, *conditions = draft
    where, definitions = [], {}
    for name in names.needed_by(draft):
        where.append(sympy.Eq(name, names.values[name], evaluate=False))
        if isinstance(name, AppliedUndef):
            (x,), value = names.functions[name.func].args
            definitions[name.func] = sympy.Eq(name.func(x), value, evaluate=False)
        else:
            definitions[name] = where[-1]
    conditions = [c for c in dict.fromkeys(map(_unsigned, conditions)) if c is not sympy.true]
    meanings = tuple((name.name, names.meanings[name.name]) for name in definitions)
    return Short(expr, tuple(conditions), tuple(where), (*definitions.values(),), meanings)
