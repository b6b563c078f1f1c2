"""Long polynomials that are symmetric in two symbols, in the names that a document has anyway."""

from collections.abc import Sequence
from itertools import combinations

import sympy
from sympy.polys.polyfuncs import symmetrize

from rca54sym.exact.rewriting import rewrite

_LONG = 6  # terms


def in_known_names(
    expr: sympy.Basic, pair: tuple[sympy.Symbol, sympy.Symbol], names: Sequence[sympy.Eq]
) -> sympy.Basic:
    """Write each such polynomial by two of a + b, ab and the names, if that saves a third of it.

    >>> a, b, s = sympy.symbols("a b s")
    >>> name = sympy.Eq(s, a + b - a * b)
    >>> in_known_names(sympy.expand(1 + name.rhs**2), (a, b), [name])
    s**2 + 1
    """
    a, b = pair
    total, product, first, second = sympy.symbols(":4", cls=sympy.Dummy)

    def symmetric(f: sympy.Expr) -> sympy.Expr | None:
        if not f.is_polynomial(a, b) or not f.has(a):
            return None
        found, rest, _ = symmetrize(f.expand(), a, b, formal=True, symbols=[total, product])
        return None if rest else found

    known = [(a + b, total), (a * b, product), *((x.lhs, symmetric(x.rhs)) for x in names)]
    known = [(name, f) for name, f in known if f and sympy.total_degree(f, total, product) == 1]

    def rule(part: sympy.Basic) -> sympy.Basic | None:
        if not (part.is_Add and len(part.args) >= _LONG and (f := symmetric(part))):
            return None
        forms = []
        for (u, g), (v, h) in combinations(known, 2):
            for values in sympy.linsolve([g - first, h - second], total, product):
                in_two = f.xreplace(dict(zip((total, product), values))).expand()
                forms.append(in_two.xreplace({first: u, second: v}))
        best = min(forms, key=sympy.count_ops)
        return best if 3 * sympy.count_ops(best) <= 2 * sympy.count_ops(part) else None

    return rewrite(expr, rule)
