"""`rca54sym eval`: a closed form, an exact value or digits."""

from __future__ import annotations

from argparse import Namespace

from rca54sym.cli.options import print_json, state_of, typed
from rca54sym.printing.languages import decimal, to_language


def run(options: Namespace) -> int:
    from rca54sym.checking import values
    from rca54sym.checking.vocabulary import read
    from rca54sym.model.states.spectral import Eigenvalue

    formula, state, style = read(typed(options.formula)), state_of(options), options.format
    if options.digits is not None:
        text = decimal(values.digits_of(formula, state, options.digits), options.digits, style)
    elif style == "latex":
        from rca54sym.printing.document import to_latex

        text = to_latex(values.exact_value(formula, state))
    else:
        value = values.exact_value(formula, state)
        value = value.xreplace({root: root.in_radicals() for root in value.atoms(Eigenvalue)})
        text = to_language(value, "text" if style == "json" else style)
    if style == "json":
        print_json({"read_as": str(formula), "value": text})
    else:
        print(text)
    return 0
