"""A rational function written so that its sign is plain: in products of each p and of 1 − p.

Multiplying a term by p + (1 − p) changes nothing. Done until all terms have the same degree, that
gives the Bernstein form, whose signs the prover has looked at. Undoing it wherever both halves are
there keeps the signs, and gives a short sum.
"""

from collections.abc import Collection
from itertools import product
from math import comb, prod

import sympy

from rca54sym.explaining.writing import text_of

Powers = tuple[tuple[int, int], ...]
"""For each parameter, the exponents of p and of 1 − p."""

_MOST_TERMS = 200


def plainly_positive(expr: sympy.Expr, chances: Collection[sympy.Symbol]) -> str | None:
    """Return `expr` as a ratio of squares and of sums of positive terms, if it can be so written.

    >>> a, b = sympy.symbols("a b")
    >>> plainly_positive((a - b) ** 2 / (a + b - 2 * a * b), [a, b])
    '(a - b)^2/(a*(1 - b) + (1 - a)*b)'
    """
    symbols = sorted(expr.free_symbols, key=str)
    if not (symbols and set(symbols) <= set(chances) and expr.is_rational_function()):
        return None
    if any(not atom.is_Rational and not atom.is_Symbol for atom in expr.atoms()):
        return None
    if any(not power.exp.is_Integer for power in expr.atoms(sympy.Pow)):
        return None
    scale, sides = sympy.S.One, []
    for part, side in zip(sympy.fraction(sympy.cancel(expr)), (1, -1)):
        content, factors = sympy.factor_list(part)
        scale *= content**side
        written = []
        for factor, power in factors:
            found = _one_sign(sympy.Poly(factor, *symbols))
            if found is None and power % 2:
                return None
            sign, text = found or (1, f"({text_of(factor)})")
            scale *= sign**power
            written.append(text + f"^{power}" * (power > 1))
        sides.append(written)
    if scale <= 0:
        return None
    top, bottom = ([str(c)] * (c != 1) + side for c, side in zip((scale.p, scale.q), sides))
    below = f"({'*'.join(bottom)})" if len(bottom) > 1 else "".join(bottom)
    return ("*".join(top) or "1") + (f"/{below}" if below else "")


def _one_sign(f: sympy.Poly) -> tuple[int, str] | None:
    """Return the sign of f, and ±f as a sum of positive terms."""
    degrees = f.degree_list()
    if prod(d + 1 for d in degrees) > _MOST_TERMS:
        return None
    terms: dict[Powers, sympy.Rational] = {}
    for powers, c in f.terms():
        for chosen in product(*(range(k, d + 1) for k, d in zip(powers, degrees))):
            ways = prod(comb(d - k, j - k) for k, j, d in zip(powers, chosen, degrees))
            key = tuple((j, d - j) for j, d in zip(chosen, degrees))
            terms[key] = terms.get(key, 0) + c * ways
    signs = {sympy.sign(c) for c in terms.values() if c}
    if len(signs) != 1:
        return None
    sign = int(signs.pop())
    short = _merged({key: sign * c for key, c in terms.items() if c})
    order = sorted(short, key=lambda key: (sum(map(sum, key)), [-k for pair in key for k in pair]))
    written = [_term(short[key], key, f.gens) for key in order]
    return sign, written[0] if len(written) == 1 else f"({' + '.join(written)})"


def _merged(terms: dict[Powers, sympy.Rational]) -> dict[Powers, sympy.Rational]:
    """Replace c·X·p + c·X·(1 − p) by c·X, for as long as that can be done."""
    changed = True
    while changed:
        changed = False
        for axis, key in product(range(len(next(iter(terms)))), sorted(terms)):
            i, j = key[axis]
            other = (*key[:axis], (i - 1, j + 1), *key[axis + 1 :])
            if common := min(terms[key], terms.get(other, 0)):
                lower = (*key[:axis], (i - 1, j), *key[axis + 1 :])
                terms[key] -= common
                terms[other] -= common
                terms[lower] = terms.get(lower, 0) + common
                changed = True
    return {key: c for key, c in terms.items() if c}


def _term(c: sympy.Rational, powers: Powers, symbols: tuple[sympy.Symbol, ...]) -> str:
    factors = [str(c)] * (c != 1)
    for x, exponents in zip(symbols, powers):
        for base, k in zip((str(x), f"(1 - {x})"), exponents):
            factors += [base + f"^{k}" * (k > 1)] * bool(k)
    return "*".join(factors) or "1"
