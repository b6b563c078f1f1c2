"""How a person would arrange an expression: the order of terms and factors, signs, and cases."""

from typing import Any

import sympy

_FIRST = {"p_l": "0", "p_r": "1", "xi": "2", "omega": "3"}
Cases = list[tuple[sympy.Expr, list[sympy.Basic]]]


def is_negative(term: sympy.Expr) -> bool:
    """Whether a term is written with a minus."""
    return bool(term.as_coeff_Mul(rational=True)[0].p < 0)


def without_sign(term: sympy.Expr) -> sympy.Expr:
    """Drop the minus of a term, without multiplying anything out."""
    coefficient, rest = term.as_coeff_Mul(rational=True)
    if coefficient == -1 or rest == 1:
        return rest * -coefficient
    return sympy.Mul(-coefficient, *sympy.Mul.make_args(rest), evaluate=False)


def is_denominator(factor: sympy.Expr) -> bool:
    """Whether a factor belongs below the line."""
    return bool(factor.is_Pow and factor.exp.is_Rational and factor.exp.p < 0)


def terms_of(expr: sympy.Expr) -> list[sympy.Expr]:
    """Return the terms by rising degree, p_l before p_r, but as b − a rather than −a + b."""
    terms = sorted(sympy.Add.make_args(expr), key=_term_order)
    if len(terms) > 1 and is_negative(terms[0]) and not is_negative(terms[1]):
        terms[:2] = terms[1], terms[0]
    return terms


def by_falling_degree(expr: sympy.Expr, x: sympy.Symbol) -> list[sympy.Expr] | None:
    """Return the terms of a polynomial in x, the highest first. Anything else gives None."""
    degrees = {}
    for term in terms_of(expr):
        base, exponent = term.as_independent(x, as_Add=False)[1].as_base_exp()
        if base != 1 and not (base == x and exponent.is_Integer):
            return None
        degrees[term] = 0 if base == 1 else -exponent
    return sorted(degrees, key=degrees.__getitem__)


def content_of(expr: sympy.Expr) -> tuple[sympy.Rational, sympy.Expr]:
    """Write a sum as c·rest, where rest has whole coefficients and does not start with a minus."""
    content, rest = expr.primitive()
    if is_negative(min(sympy.Add.make_args(rest), key=_term_order)):
        return -content, -rest
    return content, rest


def factors_of(expr: sympy.Expr) -> tuple[sympy.Rational, list[sympy.Expr]]:
    """Return the rational coefficient, and the other factors from the simplest on."""
    coefficient, rest = expr.as_coeff_Mul(rational=True)
    return coefficient, sorted((f for f in sympy.Mul.make_args(rest) if f != 1), key=_factor_order)


def cases_of(expr: sympy.Expr) -> Cases:
    """Flatten nested cases into (value, conditions), of which the first that holds applies."""
    if not isinstance(expr, sympy.Piecewise):
        return [(expr, [])]
    pairs = _without_complex_cases(list(expr.args))
    index = parity_index(pairs[0][1])
    if len(pairs) == 2 and index is not None and pairs[1][1] is sympy.true:
        parity = sympy.Mod(index, 2, evaluate=False)  # say "t odd", not "otherwise"
        pairs[1] = pairs[1][0], sympy.Eq(parity, 1 - pairs[0][1].rhs, evaluate=False)
    flat = []
    for value, condition in pairs:
        for inner, tests in cases_of(value):
            needless = condition is sympy.true or _implied(condition, tests)
            flat.append((inner, tests if needless else [condition, *tests]))
    return flat


def parity_index(condition: sympy.Basic) -> sympy.Expr | None:
    """Return t if the condition says that t is even, or that it is odd."""
    if isinstance(condition, sympy.Eq) and isinstance(condition.lhs, sympy.Mod):
        index, modulus = condition.lhs.args
        if modulus == 2 and condition.rhs in (0, 1):
            return index
    return None


def _implied(condition: sympy.Basic, tests: list[sympy.Basic]) -> bool:
    """Whether one of the tests, such as t = 0, makes the condition true."""
    fixed = {
        test.lhs: test.rhs for test in tests if isinstance(test, sympy.Eq) and test.rhs.is_Integer
    }
    return parity_index(condition) in fixed and condition.xreplace(fixed) is sympy.true


def _without_complex_cases(pairs: list[Any]) -> list[Any]:
    """Drop each case d < 0 that only spells out the √d of the cases after it as i√(−d)."""
    for k, (value, condition) in reversed(list(enumerate(pairs[:-1]))):
        if isinstance(condition, sympy.Lt | sympy.Gt) and value.has(sympy.I):
            probe, d = sympy.Dummy(), condition.lts - condition.gts
            rest = sympy.Piecewise(*pairs[k + 1 :])
            ours = value.xreplace(
                {sympy.sqrt(-d): -sympy.I * probe, 1 / sympy.sqrt(-d): sympy.I / probe}
            )
            if ours == rest.xreplace({sympy.sqrt(d): probe, 1 / sympy.sqrt(d): 1 / probe}):
                del pairs[k]
    return pairs


def _letters(expr: sympy.Expr) -> list[str]:
    return sorted(_FIRST.get(s.name, s.name) for s in expr.free_symbols)


def _term_order(term: sympy.Expr) -> tuple[Any, ...]:
    powers = [f.as_base_exp() for f in sympy.Mul.make_args(term) if not f.is_Rational]
    monomial = sorted((_letters(b), -int(k)) for b, k in powers if b.is_Symbol and k.is_Integer)
    others = [(b, k) for b, k in powers if not (b.is_Symbol and k.is_Integer)]
    if all(b.is_Add and k.is_Integer and k > 0 for b, k in others):
        degree = sum(k for _, k in others) - sum(k for _, k in monomial)
        return 0, degree, monomial, [_letters(b) for b, _ in others]
    # Powers with an index, roots and functions go last.
    rank = sum(
        k if k.is_Integer and k > 0 else 1 for b, k in others if not b.is_Add or not k.is_Integer
    )
    return (
        1,
        rank,
        [sympy.default_sort_key(b) for b, k in others if not k.is_number],
        _letters(term),
    )


def _factor_order(factor: sympy.Expr) -> tuple[Any, ...]:
    base, exponent = factor.as_base_exp()
    rank = 0 if factor.is_number else 1 if base.is_Symbol else 2 if base.is_Add else 3
    return not exponent.is_number, rank, factor is not sympy.I, len(base.args), _letters(base)
