"""`rca54sym explain`: the steps to a result, to a verdict, or to a claim of the paper."""

import json
from argparse import Namespace

from rca54sym.cli.options import state_of, typed
from rca54sym.explaining import explain
from rca54sym.files import write_whole
from rca54sym.printing.document import to_latex

_EXIT = {"refuted": 1, "failed": 1, "undecided": 3}


def run(options: Namespace) -> int:
    """Print or save the derivation, and return the exit status that `check` would."""
    if options.names is not None and options.format != "latex":
        raise ValueError("--names are the names in LaTeX. Give them with --format latex.")
    derivation = explain(typed(options.what), state_of(options), timeout=options.timeout)
    if options.format == "json":
        text = json.dumps(derivation.as_json(), indent=2)
    elif options.format == "latex":
        text = to_latex(derivation, options.width, options.names).rstrip()
    else:
        text = str(derivation)
    if options.output is None:
        print(text)
    else:
        write_whole(options.output, text + "\n")
    return _EXIT.get(derivation.status, 0)
