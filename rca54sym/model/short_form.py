"""`short_form`: a result as a paper would print it.

`symbolic/short/` does the work. This module adds what the paper knows: the names Λ₂, Λ₃ and their
parts, and that a result in ξ, ω is one in p_l, p_r.
"""

import sys
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from functools import cache, cached_property
from typing import Any

import sympy
from sympy.printing.defaults import Printable

from rca54sym.model.states.equilibrium import Equilibrium
from rca54sym.model.states.spectral import LAMBDA, Eigenvalue
from rca54sym.printing.display import Displayed
from rca54sym.printing.languages import to_language
from rca54sym.symbolic.cases import Piecewise
from rca54sym.symbolic.roots import lambdifiable
from rca54sym.symbolic.short.abbreviations import upright
from rca54sym.symbolic.short.shorten import Short, shortened
from rca54sym.symbols import p_l, p_r

Definitions = list[sympy.Eq]


class ShortForm(Displayed):
    """A result for generic parameters, with a few named parts.

    `expr` is the result in those names. `where` defines them, as `Eq(name, value)`, and a value
    may use the names before it. Wherever `valid` is true, `expr` is right.
    """

    _full: sympy.Basic | None = None  # the result with all its cases

    def __init__(
        self, short: Short, keys: Sequence[Any] | None = None, full: sympy.Basic | None = None
    ) -> None:
        self._short, self._keys, self._full = short, keys, full

    def _sympy_(self) -> sympy.Basic:
        """What `subs`, `lambdify` and `evaluate` work with. It has the special cases too."""
        return lambdifiable(self._put_in(self._short.expr)) if self._full is None else self._full

    def subs(self, *values: Any, **options: Any) -> Any:
        """Return the result with values put in, as sympy's `subs` does."""
        return self._shaped(self._sympy_().subs(*values, **options))

    @property
    def args(self) -> tuple[sympy.Basic]:
        """For `lambdify`, which looks here for our numerical functions."""
        return (self._sympy_(),)

    def _lambdacode(self, printer: Any) -> str:
        return str(printer._print(self._sympy_()))

    _pythoncode = _numpycode = _mpmathcode = _lambdacode

    @property
    def expr(self) -> Any:
        """The result in the names. Its only cases are those in the indices."""
        return self._shaped(self._short.expr)

    @property
    def where(self) -> tuple[sympy.Eq, ...]:
        """The names and their values."""
        return self._short.where

    @property
    def definitions(self) -> tuple[sympy.Eq, ...]:
        """`where` as it is printed: a function such as H(p) stands once, for any argument."""
        return self._short.definitions

    @property
    def meanings(self) -> dict[sympy.Expr, str]:
        """What the left side of each of `definitions` is.

        That is "root", "amplitude", "discriminant", "modulus", "angle", "entropy", "polynomial",
        or else "part".
        """
        known = dict(self._short.meanings)
        return {line.lhs: known.get(line.lhs.name, "part") for line in self.definitions}

    @property
    def condition(self) -> sympy.Basic:
        """`valid` as it is printed, in the names."""
        return sympy.And(*self._short.conditions)

    @cached_property
    def valid(self) -> sympy.Basic:
        """A condition on the parameters under which `expr` is right."""
        return sympy.And(*map(self._put_in, self._short.conditions))

    def doit(self) -> Any:
        """Return `expr` with the names put in."""
        return self._shaped(lambdifiable(self._put_in(self._short.expr)))

    def _put_in(self, expr: sympy.Basic) -> sympy.Basic:
        if expr.is_Relational:
            return expr.func(*map(self._put_in, expr.args), evaluate=False)
        for line in reversed(self.where):
            expr = expr.xreplace({line.lhs: line.rhs})
        return expr

    def _shaped(self, expr: sympy.Basic) -> Any:
        return expr if self._keys is None else dict(zip(self._keys, expr))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, ShortForm) and self._content() == other._content()

    def __hash__(self) -> int:
        return hash(self._content())

    def _content(self) -> tuple[object, ...]:
        return self._short, self._keys

    def __str__(self) -> str:
        def text(expr: sympy.Basic) -> str:
            return to_language(expr, "short")

        if self._keys is None:
            lines = [text(self.expr)]
        else:
            lines = [f"{key}: {text(value)}" for key, value in self.expr.items()]
        lines += [f"{text(line.lhs)} = {text(line.rhs)}" for line in self.definitions]
        if self._short.conditions:
            lines.append(f"valid for {text(self.condition)}")
        return "\n".join(lines)

    __repr__ = __str__


def short_form(result: Any) -> ShortForm:
    """Return a result as a paper would print it: an expression, or a tuple, matrix or dict of them.

    >>> short_form(Equilibrium().time_state().entropy_rate)
    (H(p_l) + H(p_r))/(2*N)
    H(p) = -(1 - p)*log(1 - p) - p*log(p)
    N = 1 + p_l + p_r
    valid for p_l != 0 and p_l != 1 and p_r != 0 and p_r != 1
    """
    return result if isinstance(result, ShortForm) else short_forms([result])[0]


def short_forms(results: Iterable[Any]) -> list[ShortForm]:
    """Return the short forms of several results, in all of which each name has one meaning."""
    results = list(results)
    keys = [tuple(result) if isinstance(result, Mapping) else None for result in results]
    full = sympy.Tuple(*map(_as_sympy, results))
    expressions, outer = _in_movers(full.xreplace(_plain_logarithms(full)))
    theirs = sympy.Tuple(expressions, *(line.rhs for line in outer)).free_symbols
    known = _paper_names() if {p_l, p_r} <= theirs else {}
    taken = [x.name for x in theirs] + [line.lhs.name for line in outer]
    forms = []
    for short, labels, result in zip(shortened(expressions, known, taken), keys, full):
        first = _needed(outer, sympy.Tuple(short.expr, *short.conditions, *short.where))
        where, definitions = (*first, *short.where), (*first, *short.definitions)
        forms.append(
            ShortForm(short._replace(where=where, definitions=definitions), labels, result)
        )
    return forms


def _plain_logarithms(expr: sympy.Basic) -> dict[sympy.Expr, sympy.Expr]:
    """Write log 4 as 2 log 2."""
    logs = (log for log in expr.atoms(sympy.log) if log.args[0].is_Rational and log.args[0] > 0)
    powers = ((log, sympy.perfect_power(log.args[0])) for log in logs)
    return {log: power[1] * sympy.log(power[0]) for log, power in powers if power}


def _as_sympy(result: Any) -> sympy.Basic:
    if isinstance(result, Mapping):
        return _as_sympy(list(result.values()))
    if isinstance(result, list | tuple):
        return sympy.Tuple(*map(_as_sympy, result))
    if isinstance(result, sympy.MatrixBase):
        return sympy.ImmutableMatrix(result)
    try:
        return sympy.sympify(result, strict=True)
    except sympy.SympifyError:
        remedy = (
            "For text, use short_form(closed_form(text))."
            if isinstance(result, str)
            else "Give one of its results, such as `.mean` or `.autocorrelation(t)`."
        )
        raise TypeError(
            f"short_form takes a sympy expression, but got {type(result).__name__}. {remedy}"
        ) from None


@cache
def _paper_names() -> dict[sympy.Expr, str]:
    """Return Λ₂,₃ = (−σ ∓ √D)/2 of Eq. (45) with their parts, and the density's denominator N."""
    state = Equilibrium()
    _, low, high = state.time_state().eigenvalues
    return {
        low: "Lambda_2",
        high: "Lambda_3",
        upright(low + high): "sigma",
        (high - low) ** 2: "D",
        sympy.denom(state.density): "N",
    }


def _in_movers(expr: sympy.Tuple) -> tuple[sympy.Tuple, Definitions]:
    """Write results that hold λ(ξ, ω) in p_l and p_r, or failing that in λ. Define these."""
    eigenvalues = [root for root in expr.atoms(Eigenvalue) if root.free_symbols]
    theirs = {x.name for x in expr.free_symbols}
    if len(eigenvalues) != 1 or LAMBDA.name in theirs:
        return expr, []
    (root,) = eigenvalues
    definitions = [sympy.Eq(LAMBDA, root, evaluate=False)]
    movers = {}
    if theirs.isdisjoint([p_l.name, p_r.name]):
        state = Equilibrium(xi=root.args[0], omega=root.args[1])
        movers = {p: value for p, value in [(p_l, state.p_l), (p_r, state.p_r)] if value.has(root)}
    for p, value in movers.items():
        definitions.append(sympy.Eq(p, value.xreplace({root: LAMBDA}), evaluate=False))
    written = []
    for result in expr:
        shorter = _divided_out(result, movers, root)
        if shorter.has(root) or shorter.is_Symbol:
            shorter = result if result == root else result.xreplace({root: LAMBDA})
        written.append(shorter)
    return sympy.Tuple(*written), definitions


def _divided_out(
    expr: sympy.Basic, movers: Mapping[sympy.Symbol, sympy.Expr], root: sympy.Expr
) -> sympy.Basic:
    """Put p back wherever its value P stands in a product, as (product/Pᵏ)·pᵏ.

    sympy has merged P with the other factors. So k is read off the one sum in P's numerator.
    """
    marks: dict[sympy.Expr, sympy.Symbol] = {}
    for p, value in movers.items():
        sums = [factor for factor in sympy.Mul.make_args(value) if factor.is_Add]
        marks = {mark: p for mark in sums if mark.has(root)} | marks

    @cache
    def written(part: sympy.Basic) -> sympy.Basic:
        if not part.args or part == root or isinstance(part, sympy.CRootOf):
            return part
        if part.is_Mul:
            for base, k in [factor.as_base_exp() for factor in part.args]:
                if base in marks and k.is_Integer:
                    return written(part * (marks[base] / movers[marks[base]]) ** k)
        args = tuple(map(written, part.args))
        if args == part.args:
            return part
        return part.func(*args, evaluate=False) if part.is_Relational else part.func(*args)

    return written(expr)


def _needed(definitions: Definitions, expr: sympy.Basic) -> Definitions:
    """Return those definitions that `expr` needs, directly or through later ones."""
    wanted, needed = expr.free_symbols, []
    for line in reversed(definitions):
        if line.lhs in wanted:
            wanted |= line.rhs.free_symbols
            needed.append(line)
    return needed[::-1]


def _in_a_notebook(result: sympy.Basic) -> str | None:
    """Show the short form of what holds an object of ours. sympy shows all else as before."""
    parts = sympy.preorder_traversal(result)
    if any(type(part).__module__.startswith("rca54sym.") for part in parts):
        with suppress(ValueError):
            return short_form(result)._repr_latex_()
    return (_sympys_way or type(result)._repr_latex_)(result)


Piecewise.in_jupyter = short_form
_sympys_way = None
if _shell := getattr(sys.modules.get("IPython"), "get_ipython", lambda: None)():
    _formatter = _shell.display_formatter.formatters["text/latex"]
    _sympys_way = _formatter.type_printers.get(Printable)  # if `init_printing` has chosen one
    _formatter.for_type(sympy.Expr, _in_a_notebook)
