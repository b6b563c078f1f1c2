"""A random sequence of zeros and ones, in the form that every observable is computed from.

The probability of a word is a product of matrices, (L| A[b₀] A′[b₁] A[b₂] ⋯ |R). A `Process`
holds these matrices over an exact field, and knows the way back to the user's symbols.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import sympy

from rca54sym.exact import polynomial
from rca54sym.exact.automaton import Automaton
from rca54sym.exact.field import Field
from rca54sym.exact.polynomial import Polynomial, Scalar
from rca54sym.exact.powers import Factors, characteristic_factors
from rca54sym.model.inputs import Parameter, as_time
from rca54sym.model.nonzero_fields import StandInValues, guarded_field
from rca54sym.symbolic.roots import lambdifiable
from rca54sym.symbolic.steady import steady


@dataclass(frozen=True, eq=False)
class Process:
    """The probabilities of all words, in time or along the chain.

    `source` holds the expressions that the field was made for, if they are known. The words of
    a process that `is_stationary` have the same probabilities from every even place on.
    """

    field: Field
    automaton: Automaton
    stand_ins: StandInValues = ()
    source: Sequence[sympy.Expr] = ()
    is_stationary: bool = True

    @cached_property
    def transfer_polynomial(self) -> Factors:
        """det(x − 𝒯), factored, where 𝒯 = (A₀ + A₁)(A′₀ + A′₁)."""
        transfer = self.automaton.transfer()
        return characteristic_factors(self.field, transfer, list(transfer))

    @cached_property
    def entries(self) -> dict[Scalar, sympy.Expr]:
        """Every entry of the matrices and vectors, with its sympy form in the stand-ins."""
        automaton = self.automaton
        rows = [*automaton.starts, *automaton.finals]
        for pair in automaton.steps:
            for matrix in pair:
                rows.extend(matrix.values())
        distinct = dict.fromkeys(x for row in rows for x in row.values())
        return {x: self.field.to_sympy(x) for x in distinct}

    @cached_property
    def parameters(self) -> set[sympy.Symbol]:
        """The user's symbols."""
        return {x for g in self.field.generators[:-1] for x in self.restored(g).free_symbols}

    def extended(self, extra: Sequence[sympy.Expr]) -> Process:
        """Return the same process over the least field that also holds `extra`."""
        source = [*(self.source or self.entries.values()), *extra]
        field = guarded_field(source)
        converted = {x: field(written) for x, written in self.entries.items()}
        automaton = self.automaton.map(converted.__getitem__)
        return replace(self, field=field, automaton=automaton, source=source)

    def time(self, value: Parameter) -> sympy.Expr:
        """Return a user's time, whose symbols must not be those of the state."""
        time = as_time(value)
        if time.is_Integer:
            return time
        if clash := time.free_symbols & {*self.parameters, *dict(self.stand_ins)}:
            raise ValueError(
                f"{min(map(str, clash))} is a parameter of the state. "
                "Use another symbol for the time."
            )
        return time

    def restored(self, expr: sympy.Expr) -> sympy.Expr:
        """Return an expression in the user's own parameters."""
        return expr.xreplace(dict(self.stand_ins)) if self.stand_ins else expr

    def to_sympy(self, x: Scalar) -> sympy.Expr:
        """Return an element of the field in the user's own parameters."""
        return steady(self.restored(self.field.to_sympy(x)))

    def function(
        self, expr: sympy.Expr, values: Mapping[sympy.Symbol, sympy.Expr] | None = None
    ) -> sympy.Expr:
        """Return a result that has a variable of its own, ready for `lambdify`.

        `values` go in together with the user's parameters, so that neither can catch the other.
        """
        values = {**dict(self.stand_ins), **(values or {})}
        expr = expr.xreplace(values) if values else expr
        return steady(lambdifiable(expr) if self.field.relations or self.stand_ins else expr)

    def quotient(self, top: Polynomial, bottom: Polynomial, z: sympy.Expr) -> sympy.Expr:
        """Return top(z)/bottom(z)."""
        if not z.is_Rational:
            return self.function(self.field.quotient(top, bottom), {self.field.generators[-1]: z})
        denominator = polynomial.value(bottom, self.field(z))
        if not denominator:
            raise ValueError("the result has a pole at this argument. Give a symbol to see it.")
        return self.to_sympy(polynomial.value(top, self.field(z)) / denominator)
