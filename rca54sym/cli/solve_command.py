"""`rca54sym solve`: the values of unknowns that make formulas true."""

from argparse import Namespace

from rca54sym.checking.ansatz import solve_for
from rca54sym.cli.options import print_json, state_of, typed
from rca54sym.printing.languages import to_language


def run(options: Namespace) -> int:
    """Print the solutions. The exit status is 1 if there is none."""
    formulas = list(map(typed, options.formulas))
    found = solve_for(formulas, options.unknowns, state_of(options), options.timeout)
    solutions = [{x.name: to_language(value) for x, value in one.items()} for one in found]
    if options.json:
        print_json({"solutions": solutions})
    else:
        lines = [
            ", ".join(f"{x} is free" if x == y else f"{x} = {y}" for x, y in one.items())
            for one in solutions
        ]
        print("\n".join(lines) or "There is no solution.")
    return 0 if solutions else 1
