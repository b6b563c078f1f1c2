"""`rca54sym eval`: a closed form, an exact value or digits."""

from __future__ import annotations

import sys
from argparse import Namespace

import sympy

from rca54sym.checking import values
from rca54sym.checking.reading import read
from rca54sym.cli.options import print_json, state_of, typed
from rca54sym.model.states.spectral import Eigenvalue
from rca54sym.model.subject import Subject
from rca54sym.printing.languages import decimal, to_language


def run(options: Namespace) -> int:
    style = options.format or ("short" if sys.stdout.isatty() else "text")
    state = state_of(options)
    formula = read(typed(options.formula), symbols=[x.name for x in Subject.of(state).parameters])
    fields = {"read_as": str(formula)}
    if options.digits is not None:
        number = values.digits_of(formula, state, options.digits)
        fields["value"] = decimal(number, options.digits, style)
    else:
        result = values.evaluated(formula, state)
        fields["value"] = _written(result, style, options.width)
        if result.converges is not sympy.true:
            fields["converges"] = to_language(result.converges)
    if style == "json":
        print_json(fields)
    else:
        print(fields["value"])
    return 0


def _written(result: values.Evaluated, style: str, width: str | float | None) -> str:
    value = result.value
    if style == "short":
        from rca54sym.model.short_form import short_form

        return str(short_form(sympy.Piecewise((value, result.converges), evaluate=False)))
    if style == "latex":
        from rca54sym.printing.document import to_latex

        return to_latex(value)
    value = value.xreplace({root: root.in_radicals() for root in value.atoms(Eigenvalue)})
    return to_language(value, "text" if style == "json" else style)
