"""`rca54sym eval`: a closed form, an exact value or digits."""

from __future__ import annotations

import sys
from argparse import Namespace

import sympy

from rca54sym.checking import values, worker
from rca54sym.checking.reading import read
from rca54sym.cli.options import print_json, state_of, typed
from rca54sym.language.syntax import Formula
from rca54sym.model.short_form import short_form
from rca54sym.model.state import State
from rca54sym.model.states.equilibrium import as_state
from rca54sym.model.states.spectral import Eigenvalue
from rca54sym.printing.languages import decimal, matrix_of, to_language


def run(options: Namespace) -> int:
    style = options.format or ("short" if sys.stdout.isatty() else "text")
    if options.width is not None and style != "latex":
        raise ValueError("--width is the width of LaTeX. Give it with --format latex.")
    if options.names is not None and style != "latex":
        raise ValueError("--names are the names in LaTeX. Give them with --format latex.")
    state = state_of(options)
    formula = read(typed(options.formula), symbols=[x.name for x in as_state(state).parameters])
    seconds = options.timeout
    if options.digits is None:
        fields = worker.run(
            _exact, formula, state, style, options.width, options.names, seconds=seconds
        )
    else:
        fields = worker.run(_digits, formula, state, style, options.digits, seconds=seconds)
    if style == "json":
        print_json({"read_as": str(formula), **fields})
        return 0
    print(fields["value"])
    if "converges" in fields:
        print(f"rca54sym: this converges for {fields['converges']}", file=sys.stderr)
    return 0


def _digits(formula: Formula, state: State, style: str, digits: int) -> dict[str, str]:
    found = values.digits_of(formula, state, digits)
    if not isinstance(found, list):
        return {"value": decimal(found, digits, style)}
    return {"value": matrix_of([[decimal(x, digits, style) for x in row] for row in found], style)}


def _exact(
    formula: Formula,
    state: State,
    style: str,
    width: str | float | None,
    names: dict[str, str] | None,
) -> dict[str, str]:
    value, converges = values.evaluated(formula, state)
    if style == "short":
        return {"value": str(short_form(_only_where(value, converges)))}
    if style == "latex":
        from rca54sym.printing.document import to_latex

        text = to_latex(value, width, names)
    else:
        if style != "python":  # whose printer takes the real part of the radicals
            value = value.xreplace({root: root.in_radicals() for root in value.atoms(Eigenvalue)})
        text = to_language(value, "text" if style == "json" else style)
    if converges is sympy.true:
        return {"value": text}
    return {"value": text, "converges": to_language(converges, "short")}


def _only_where(value: sympy.Basic, condition: sympy.Basic) -> sympy.Basic:
    if isinstance(value, sympy.MatrixBase):
        return value.applyfunc(lambda entry: _only_where(entry, condition))
    return sympy.Piecewise((value, condition), evaluate=False)
