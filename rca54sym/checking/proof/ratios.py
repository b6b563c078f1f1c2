"""a ∝ b as the equation a = (a₀/b₀) b, with a₀ and b₀ from the first indices where b₀ ≠ 0."""

from dataclasses import replace

import sympy

from rca54sym.checking.proof.resolving import resolved
from rca54sym.checking.proof.splitting import Case, Cut, Fork, Outside
from rca54sym.checking.statement import Statement
from rca54sym.errors import OutOfReach
from rca54sym.exact.exponential import rising
from rca54sym.exact.tower import field_of
from rca54sym.language.arithmetic import Kind, Need

_LATEST = 30  # the largest sum of the indices at which b₀ is looked for


def as_equation(statement: Statement) -> Statement:
    """Return a statement with ∝ as an equation, and any other as it is."""
    if statement.relation != "∝":
        return statement
    if not (statement.indices or statement.label):
        raise OutOfReach(
            "propto says that a ratio does not depend on the indices, but there is none here. "
            "Write the ratio out"
        )
    conditions = [c for c in statement.conditions if c.free_symbols <= set(statement.indices)]
    of_indices = replace(statement, conditions=tuple(conditions))
    for values in rising(len(statement.indices), _LATEST):
        forms = {x: statement.domain.variable(x).nth(k) for x, k in zip(statement.indices, values)}
        case = Case(forms, statement.domain.box)
        try:
            sides = resolved(of_indices, case)
            field = field_of([sides.left, sides.right, *sides.divisors])
            if not all(map(field, sides.divisors)):
                continue
            ratio = field.to_sympy(field(sides.left) / field(sides.right))
        except (Outside, ZeroDivisionError):
            continue
        except (Cut, Fork):
            raise OutOfReach("the ratio has cases in the parameters. Write it out") from None
        return replace(
            statement,
            relation="==",
            right=ratio * statement.right,
            needs=(*statement.needs, Need(Kind.NONZERO, sympy.denom(ratio))),
            ratio=ratio,
            pivot=sides.right,
        )
    raise OutOfReach("the right side of propto is zero or undefined at the first indices")
