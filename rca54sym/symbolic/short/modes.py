"""Sequences as Σ amplitude × rootⁿ, and entropies as Σ weight × H(p), with their parts named."""

import sympy

from rca54sym.exact.tower import field_of, is_algebraic
from rca54sym.numeric.numerics import approximate, sign
from rca54sym.symbolic.cases import Branch, outermost
from rca54sym.symbolic.free import free_field, tidy
from rca54sym.symbolic.short.abbreviations import Abbreviations, size
from rca54sym.symbolic.short.collecting import factored, radicals, simplified, split
from rca54sym.symbolic.short.root_sums import NamedRootSum, with_named_sums

_LONG = 5  # an amplitude with more leaves gets a name
_LONG_ROOT = 8
_LETTERS = "a", "d", "g", "h", "u", "v", "w"  # for the amplitudes of Λ₂ and Λ₃, in turn


def in_modes(expr: sympy.Basic, names: Abbreviations) -> sympy.Basic:
    """Rewrite each value of `expr` that depends on an index, or holds an entropy."""
    if isinstance(expr, sympy.Piecewise):
        cases = [(in_modes(value, names), condition) for value, condition in expr.args]
        cased = sympy.Piecewise(*_flat(cases), evaluate=False)
        by_index = all(condition.free_symbols <= names.indices for _, condition in cases)
        return cased if by_index else names.give(cased, "F")
    if not isinstance(expr, sympy.Expr) or expr.is_Matrix:
        return expr
    if order := expr.getO():
        return in_modes(expr.removeO(), names) + order
    if inner := outermost(expr, sympy.Piecewise):
        return expr.xreplace({cases: in_modes(cases, names) for cases in inner})
    if _wraps_a_sequence(expr, names):
        return expr.func(*(in_modes(arg, names) for arg in expr.args))
    if wrapped := [f for f in sympy.Mul.make_args(expr) if _wraps_a_sequence(f, names)]:
        rest = sympy.Mul(*(factor for factor in expr.args if factor not in wrapped))
        return sympy.Mul(*(in_modes(part, names) for part in (rest, *wrapped)))
    if entropies := _entropies(expr, names):
        weighted = expr.xreplace(entropies)
        return factored(weighted, entropies.values(), names)
    if expr.has(sympy.RootSum):
        expr = with_named_sums(expr, names)
    if names.indices.isdisjoint(expr.free_symbols):
        return expr.xreplace({part: _centred(part, names) for part in _quadratic_roots(expr)})
    return _with_amplitudes(_with_roots(expr, names), names)


def _wraps_a_sequence(expr: sympy.Expr, names: Abbreviations) -> bool:
    """Whether it is a function of a sum of modes, such as 1/C(t) or ln C(t)."""
    is_power = expr.is_Pow and not (expr.exp.is_Integer and expr.exp > 0)
    if not (is_power or isinstance(expr, sympy.log | sympy.exp | sympy.Abs)):
        return False
    powers = (power for total in expr.args[0].atoms(sympy.Add) for power in total.atoms(sympy.Pow))
    return any(power.exp.free_symbols & names.indices for power in powers)


def _flat(cases: list[Branch]) -> list[Branch]:
    """Lift first terms out of their parity: t = 0 needs no "t even" beside it."""
    flat: list[Branch] = []
    for value, condition in cases:
        inner = value.args if isinstance(value, sympy.Piecewise) else [(value, sympy.true)]
        *firsts, (rest, otherwise) = inner
        if otherwise is sympy.true and all(_implies(test, condition) for _, test in firsts):
            flat += [*map(tuple, firsts), (rest, condition)]
        else:
            flat.append((value, condition))
    return flat


def _implies(test: sympy.Basic, condition: sympy.Basic) -> bool:
    if not (isinstance(test, sympy.Eq) and test.lhs.is_Symbol):
        return condition is sympy.true
    return condition.subs(test.lhs, test.rhs) is sympy.true


def _entropies(expr: sympy.Expr, names: Abbreviations) -> dict[sympy.Expr, sympy.Expr]:
    """Return {−p ln p − (1 − p) ln(1 − p): H(p)} for all such parts."""
    found = {}
    for part in sorted(expr.atoms(sympy.Add) if expr.has(sympy.log) else (), key=str):
        chances = sorted((log.args[0] for log in part.atoms(sympy.log)), key=size)
        if len(chances) != 2 or not part.free_symbols or tidy(sum(chances)) != 1:
            continue
        if tidy(part + sum(p * sympy.log(p) for p in chances)) == 0:
            found[part] = names.call(_entropy(names), chances[0], "H")
    return found


def _entropy(names: Abbreviations) -> sympy.Lambda:
    """Return p ↦ −p ln p − (1 − p) ln(1 − p)."""
    for function in names.functions.values():
        if function.has(sympy.log):
            return function
    p = names.symbol("p", "u")
    return sympy.Lambda(p, -p * sympy.log(p) - (1 - p) * sympy.log(1 - p))


def _with_roots(expr: sympy.Expr, names: Abbreviations) -> sympy.Expr:
    """Name the bases of the powers that hold an index."""
    held = {part: sympy.Dummy() for part in outermost(expr, NamedRootSum)}
    frame = expr.xreplace(held)
    powers = [p for p in frame.atoms(sympy.Pow) if p.exp.free_symbols & names.indices]
    written = {}
    for power in sorted(powers, key=sympy.default_sort_key):
        base, n = power.args
        if base.free_symbols & names.indices:
            continue
        # Λᵐ and Λᵐ⁺¹ are one mode.
        ahead = max(n - p.exp for p in powers if p.base == base and (n - p.exp).is_Integer)
        written[power] = base**ahead * _power(base, n - ahead, names)
    return frame.xreplace(written).xreplace({name: part for part, name in held.items()})


def _power(base: sympy.Expr, n: sympy.Expr, names: Abbreviations) -> sympy.Expr:
    """Return baseⁿ with a name for the base, or as rⁿ(cos θn ± i sin θn) if it is complex."""
    if parts := _real_and_imaginary(base):
        real, imaginary = parts
        square = sympy.expand(real**2 + imaginary**2)
        if is_algebraic(square):
            field = field_of([square])
            square = field.to_sympy(field(square))
        r = sympy.sqrt(square)
        angle = sympy.acos(real / r, evaluate=size(real / r) < _LONG)
        r = r if r == 1 else names.give(r, "r")
        theta = angle if (angle / sympy.pi).is_Rational else names.give(angle, "theta")
        turn = sympy.cos(theta * n) + sign(imaginary) * sympy.I * sympy.sin(theta * n)
        return r**n * turn
    if base in _quadratic_roots(base):
        return names.give(_centred(base, names), "mu_1") ** n
    return (names.give(base, "mu_1") if size(base) > _LONG_ROOT else base) ** n


def _quadratic_roots(expr: sympy.Expr) -> list[sympy.Expr]:
    """Return the sums in `expr` that have a square root in just one term."""
    with_roots = [power for power in expr.atoms(sympy.Pow) if power.exp is sympy.S.Half]
    sums = sorted(expr.atoms(sympy.Add), key=sympy.default_sort_key) if with_roots else []
    return [part for part in sums if sum(term.has(*with_roots) for term in part.args) == 1]


def _centred(root: sympy.Expr, names: Abbreviations) -> sympy.Expr:
    """Write (b ± √d)/2 with the name σ for ±b, if b is a sum. Leave any other sum as it is."""
    gap = sympy.Add(*(2 * term for term in root.args if radicals(term)))
    trace = tidy(2 * root - gap) if abs(gap.as_coeff_Mul()[0]) == 1 else sympy.S.Zero
    if not (trace.is_Add and trace.free_symbols and size(trace) > 2):
        return root
    return (names.signed(trace, "sigma") + gap) / 2


def _real_and_imaginary(number: sympy.Expr) -> tuple[sympy.Expr, sympy.Expr] | None:
    """Return u and v, if this is a number of the form u + iv with real u and v ≠ 0."""
    if number.free_symbols or not number.has(sympy.I):
        return None
    real, rest = number.as_independent(sympy.I, as_Add=True)
    imaginary = sympy.Add(*(term / sympy.I for term in sympy.Add.make_args(rest)))
    if any(approximate(part, {}, 30).imag for part in (real, imaginary)) or not sign(imaginary):
        return None
    return real, imaginary


def _with_amplitudes(expr: sympy.Expr, names: Abbreviations) -> sympy.Expr:
    """Collect the terms by what depends on the indices, and name their coefficients."""
    field = free_field([expr, *(g.base for g in radicals(expr) if g is not sympy.I)])
    terms = split(field, field(expr), lambda g: bool(g.free_symbols & names.indices))
    if not terms:
        return expr
    amplitudes = {mode: simplified(field, terms[mode], names) for mode in sorted(terms, key=str)}
    amplitudes = {mode: c for mode, c in amplitudes.items() if c != 0}
    if len(amplitudes) > 1 and any(map(_is_long, amplitudes.values())):
        for mode, c in amplitudes.items():
            if not (c.is_Integer or c.is_Symbol or mode.has(NamedRootSum)):
                amplitudes[mode] = names.give(c, *_wishes(mode))
    factors = [set(sympy.Mul.make_args(mode)) for mode in amplitudes]
    common = set.intersection(*factors) if factors else set()
    if len(amplitudes) == 1:  # keep a fraction in front of a sum: (a + b)/2, not a/2 + b/2
        (c,) = amplitudes.values()
        return sympy.Mul(*common, *(c.primitive() if c.is_Add else [c]))
    rests = [sympy.Mul(c, *(own - common)) for c, own in zip(amplitudes.values(), factors)]
    return sympy.Mul(*common, sympy.Add(*rests))


def _wishes(mode: sympy.Expr) -> list[str]:
    """Return the names for an amplitude: a₂ goes with Λ₂, and a₂₃ with Λ₂ᵐΛ₃ⁿ."""
    powers = sorted((p for p in sympy.Mul.make_args(mode) if p.is_Pow), key=lambda p: str(p.exp))
    roots = [p.base.name for p in powers if p.base.is_Symbol]
    numbers = "".join(name.partition("_")[2] for name in roots if name.startswith(("Lambda", "mu")))
    return [f"{letter}_{numbers}" for letter in _LETTERS if numbers] + ["a_1"]


def _is_long(amplitude: sympy.Expr) -> bool:
    is_surd = amplitude.is_number and not amplitude.is_Rational
    return size(amplitude) > (2 if is_surd else _LONG)
