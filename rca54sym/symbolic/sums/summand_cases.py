"""The cases of a summand: those in the indices are chosen, those in the parameters compared.

The cases of one of our closed forms are ways to write one sequence, and the sum needs none of
them. Cases that really differ, such as a user's own, are summed one by one.
"""

import sympy
from sympy.core.relational import Relational

from rca54sym.exact.field import Field
from rca54sym.exact.polynomial import ONE, Scalar
from rca54sym.numeric import numerics
from rca54sym.symbolic.sums.growth import Position, growth, index_value
from rca54sym.symbolic.sums.outcome import NotRecurrent
from rca54sym.symbolic.sums.stand_ins import StandIns


class CasesDiffer(Exception):
    """The summand is another sequence where `test` holds than where it does not."""

    def __init__(self, condition: sympy.Basic) -> None:
        super().__init__(condition)
        self.test = min(condition.atoms(Relational), key=sympy.default_sort_key)


def at_position(condition: sympy.Basic, position: Position, stand_ins: StandIns) -> sympy.Basic:
    """Return what a condition still asks of the parameters once the indices are known."""
    if condition in (sympy.true, sympy.false):
        return condition
    if isinstance(condition, sympy.And | sympy.Or):
        parts = [at_position(part, position, stand_ins) for part in condition.args]
        return condition.func(*parts)
    if not isinstance(condition, Relational):
        raise NotRecurrent("the conditions of cases must be relations, joined by And and Or.")
    difference = condition.lhs - condition.rhs
    if difference.free_symbols & stand_ins.indices:
        growth(difference, sympy.S.One, stand_ins.indices)  # refuses what is not linear
        value = index_value(difference, position)
        return condition.func((value > 0) - (value < 0), 0)
    number = stand_ins.restored(difference)
    if number.free_symbols:
        return condition
    if isinstance(condition, sympy.Eq | sympy.Ne):
        return condition.func(int(not numerics.vanishes(number, {})), 0)
    return condition.func(numerics.sign(number), 0)


def agree_where(field: Field, difference: Scalar, condition: sympy.Basic) -> bool:
    """Whether `difference` is proved to be zero wherever `condition` holds.

    On f = 0 it is, if each factor of f divides it.
    """
    if not difference:
        return True
    if isinstance(condition, sympy.And | sympy.Or):
        parts = (agree_where(field, difference, part) for part in condition.args)
        return any(parts) if isinstance(condition, sympy.And) else all(parts)
    if not isinstance(condition, sympy.Eq) or condition.has(sympy.Piecewise):
        return False
    try:
        locus = field.parts(field(condition.lhs) - field(condition.rhs))[0]
    except (KeyError, ValueError):  # it holds a sum, which the field cannot convert
        return False
    for factor, _ in locus.factor()[1]:
        inverse = ONE / field.reduced(factor)
        poles = field.parts(inverse)[1]
        if poles.is_one() or not field.parts(difference * inverse)[1].gcd(poles).is_one():
            return False
    return bool(locus)
