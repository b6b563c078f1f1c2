"""Sums over the roots of a polynomial Q that is named once.

A closed form holds Σ A(x) xⁿ with a polynomial A, whose coefficients are long, since they hide a
division by Q′(x). Written as Σ R(x) xⁿ/Q′(x), with R = A·Q′ modulo Q, they are as short as the
first terms of the sequence. That holds wherever the roots of Q differ.
"""

from typing import Any, NamedTuple

import sympy

from rca54sym.exact import polynomial
from rca54sym.exact.field import Field
from rca54sym.exact.polynomial import Polynomial, Scalar
from rca54sym.numeric.numerics import vanishes
from rca54sym.symbolic.cases import outermost
from rca54sym.symbolic.contract import Printer
from rca54sym.symbolic.free import fraction_in, free_field
from rca54sym.symbolic.root_sum import RootSum
from rca54sym.symbolic.short.abbreviations import Abbreviations, size
from rca54sym.symbolic.short.collecting import split

_LONG = 12  # a coefficient of R with more leaves gets a name


class NamedRootSum(sympy.Expr):
    """`RootSum(Q(x), Lambda(x, g))`. It becomes a true `RootSum` when Q is put in."""

    is_commutative = True

    def __new__(cls, f: sympy.Expr, function: sympy.Lambda) -> sympy.Expr:
        if not f.is_Add:
            return super().__new__(cls, f, function)
        (x,), summand = function.args
        slopes = {slope: slope.doit() for slope in summand.atoms(sympy.Derivative)}
        return RootSum(f, sympy.Lambda(x, summand.xreplace(slopes)), x)

    @property
    def free_symbols(self) -> set[sympy.Symbol]:
        return set(self.args[1].free_symbols)

    def _sympystr(self, printer: Printer) -> str:
        return f"RootSum({printer.stringify(self.args, ', ')})"

    def _latex(self, printer: Printer, **options: Any) -> str:
        f, summand = printer._print(self.args[0]), printer._print(self.args[1].expr)
        return rf"\sum_{{{f} = 0}} \left({summand}\right)"


class Discriminant(sympy.Function):
    """`Discriminant(Q(x), x)` vanishes where Q has a multiple root. Putting Q in works it out."""

    @classmethod
    def eval(cls, f: sympy.Expr, x: sympy.Symbol) -> sympy.Expr | None:
        if not f.is_Add:
            return None
        field = free_field([f])
        top = field.parts(field(f))[0]
        return field.to_sympy(field.reduced(top.discriminant(field.generators.index(x))))

    def _latex(self, printer: Printer, **options: Any) -> str:
        return rf"\operatorname{{disc}} {printer._print(self.args[0].func)}"


class _Wave(NamedTuple):
    """The sum over the roots x of a polynomial, given by its `coefficients`, of xⁿ times …."""

    coefficients: tuple[sympy.Expr, ...]
    n: sympy.Expr


def with_named_sums(expr: sympy.Expr, names: Abbreviations) -> sympy.Expr:
    """Name the polynomial of each sum over roots, and shorten its summand if that is possible."""
    waves: dict[_Wave, tuple[sympy.Symbol, sympy.Symbol]] = {}
    opened = _opened(expr, waves)
    marks = {mark: wave for wave, (mark, _) in waves.items()}
    field = free_field([opened, *(x for _, x in waves.values()), *(c for w in waves for c in w[0])])
    terms = split(field, field(opened), marks.__contains__)
    if not waves or terms is None or any(not m.is_Symbol for p in terms for m in _marks_in(p)):
        return _just_named(expr, names)
    total = sympy.S.Zero
    for product, amplitude in terms.items():
        chosen = sorted((marks[mark] for mark in _marks_in(product)), key=lambda w: str(w.n))
        total += _closed(field, amplitude, [(wave, waves[wave][1]) for wave in chosen], names)
    return _just_named(total, names)


def _marks_in(product: sympy.Expr) -> list[sympy.Expr]:
    return [factor for factor in sympy.Mul.make_args(product) if factor != 1]


def _opened(expr: sympy.Expr, waves: dict[_Wave, tuple[sympy.Symbol, sympy.Symbol]]) -> sympy.Expr:
    """Write each Σ A(x) xⁿ as A(x) times a mark. Add each mark and its x to `waves`."""
    opened = {}
    for part in free_field([expr]).generators:
        if not isinstance(part, sympy.RootSum):
            continue
        (x,), summand = part.fun.args
        amplitude = sympy.Mul(*(f for f in sympy.Mul.make_args(summand) if f.as_base_exp()[0] != x))
        base, n = sympy.powsimp(summand / amplitude).as_base_exp()
        if base == x and amplitude.is_polynomial(x):
            wave = _Wave(tuple(part.poly.all_coeffs()), n)
            mark, root = waves.setdefault(wave, (sympy.Dummy("mark"), sympy.Dummy("x")))
            opened[part] = mark * _opened(amplitude.xreplace({x: root}), waves)
    return _replace_generators(expr, opened)


def _replace_generators(expr: sympy.Expr, values: dict[sympy.Expr, sympy.Expr]) -> sympy.Expr:
    """Replace within sums, products and whole powers, but not within functions."""
    if expr.is_Add or expr.is_Mul or (expr.is_Pow and expr.exp.is_Integer):
        return expr.func(*(_replace_generators(arg, values) for arg in expr.args))
    return values.get(expr, expr)


def _closed(
    field: Field, amplitude: Scalar, waves: list[tuple[_Wave, sympy.Symbol]], names: Abbreviations
) -> sympy.Expr:
    """Return the sum over the roots of all the waves, of `amplitude` times their powers."""
    frames = []
    for depth, (wave, root) in enumerate(waves):
        x = names.variable(depth)
        Q, frame = _name_of(wave.coefficients, x, names), x**wave.n
        f = [field(c) for c in reversed(wave.coefficients)]
        numerator = _times_slope(field, amplitude, f, root)
        shorter = size(field.to_sympy(numerator)) + _LONG < size(field.to_sympy(amplitude))
        if shorter and _has_simple_roots(Q, names):
            amplitude, frame = numerator, frame / sympy.Derivative(Q, x)
        frames.append((Q, x, frame))
    roots = {root: x for (_, root), (_, x, _) in zip(waves, frames)}
    terms = split(field, amplitude, roots.__contains__) or {}
    common, total = field.content(terms.values()), sympy.S.Zero
    highest = max(terms, key=lambda power: (size(power), str(power.xreplace(roots))), default=None)
    if highest is not None and field.to_sympy(terms[highest] / common).could_extract_minus_sign():
        common = -common
    for power in sorted(terms, key=lambda power: str(power.xreplace(roots))):
        c = field.to_sympy(terms[power] / common)
        if size(c) > _LONG and names.indices.isdisjoint(c.free_symbols):
            c = names.give(c, "a_1")
        total += c * power.xreplace(roots)
    for Q, x, frame in reversed(frames):
        total = NamedRootSum(Q, sympy.Lambda(x, total * frame))
    return field.to_sympy(common) * total


def _times_slope(field: Field, amplitude: Scalar, f: Polynomial, x: sympy.Symbol) -> Scalar:
    """Return amplitude·f′ modulo f, as polynomials in x."""
    top, (bottom,) = fraction_in(field, amplitude, x)
    remainder = polynomial.divide(polynomial.multiply(top, polynomial.derivative(f)), f)[1]
    return polynomial.value(remainder, field(x)) / bottom


def _has_simple_roots(Q: sympy.Expr, names: Abbreviations) -> bool:
    """Whether the roots differ, for generic parameters."""
    d = Discriminant(names.values[Q], *Q.args)
    return bool(d.free_symbols) or not vanishes(d, {})


def _name_of(
    coefficients: tuple[sympy.Expr, ...], x: sympy.Symbol, names: Abbreviations
) -> sympy.Expr:
    unknown = names.variable(0)
    f = sympy.Add(*(c * unknown**k for k, c in enumerate(reversed(coefficients))))
    return names.call(sympy.Lambda(unknown, f), x, "Q")


def _just_named(expr: sympy.Expr, names: Abbreviations) -> sympy.Expr:
    """Name the polynomials, and leave the summands as they are."""
    named = {}
    for part in outermost(expr, sympy.RootSum):
        x = names.variable(names.variables_in(expr) + len(part.atoms(sympy.RootSum)) - 1)
        summand = _just_named(part.fun.expr, names).xreplace({part.fun.variables[0]: x})
        Q = _name_of(tuple(part.poly.all_coeffs()), x, names)
        named[part] = NamedRootSum(Q, sympy.Lambda(x, summand))
    return expr.xreplace(named)


def simple_roots(
    expr: sympy.Basic, conditions: list[sympy.Basic], names: Abbreviations
) -> list[sympy.Basic]:
    """Require a discriminant ≠ 0 for each Q′ that divides, in place of what that implies."""
    for slope in sorted(expr.atoms(sympy.Derivative), key=str):
        function = names.functions.get(slope.expr.func)
        if function is None or not function.free_symbols:
            continue
        (x,), f = function.args
        factors = {factor.as_base_exp()[0] for factor in sympy.Mul.make_args(Discriminant(f, x))}
        factors |= {-factor for factor in factors}
        conditions = [
            c for c in conditions if not (isinstance(c, sympy.Ne) and c.lhs - c.rhs in factors)
        ]
        Q = names.call(function, x, "Q")
        conditions.append(sympy.Ne(Discriminant(Q, x), 0, evaluate=False))
    return conditions
