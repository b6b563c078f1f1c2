"""`rca54sym bounds`: the infimum and the supremum, and where each is reached."""

from argparse import Namespace

from rca54sym.checking.bounding import bounds
from rca54sym.cli.options import print_json, state_of, typed
from rca54sym.printing.languages import to_language


def run(options: Namespace) -> int:
    found = bounds(typed(options.formula), state_of(options), options.timeout)
    if options.json:
        print_json({name: to_language(value) for name, value in vars(found).items()})
    else:
        print(found)
    return 0
