"""`rca54sym derive`: a time state from the dynamics."""

from __future__ import annotations

from argparse import Namespace

import sympy

from rca54sym.cli.options import given_state, print_json, rule_of
from rca54sym.errors import DimensionExceeded
from rca54sym.files import require_apart
from rca54sym.model.derivation.derive import derive_time_state, needed_dimensions
from rca54sym.model.dynamics import Rule
from rca54sym.model.time_state import TimeState
from rca54sym.printing.languages import to_language
from rca54sym.printing.table import hanging


def run(options: Namespace) -> int:
    """Derive the time state, or check the certificate that is given as the state, and print it."""
    require_apart(options.output, options.state)
    state, rule = given_state(options), rule_of(options)
    if state.space is None:
        return _found(state.saw, {}, options)
    try:
        saw = derive_time_state(rule, state.space, options.max_dimension)
    except DimensionExceeded as error:
        reason, bound = str(error), error.lower_bound
    else:
        return _found(saw, needed_dimensions(Rule(rule), state.space, saw.dimension), options)
    # Only now that the error is dropped has the progress bar gone.
    needed = needed_dimensions(Rule(rule), state.space, bound)
    if options.json:
        fields = {"status": "exceeds", "rule": rule, "lower_bound": bound, "reason": reason}
        print_json({**fields, "needed": _as_json(needed)})
    else:
        print(hanging("exceeds: ", reason.replace("max_dimension =", "--max-dimension")))
        _print_needed(needed)
    return 3


def _as_json(needed: dict[int, int]) -> list[dict[str, int]]:
    return [{"length": length, "dimension": bound} for length, bound in needed.items()]


def _print_needed(needed: dict[int, int]) -> None:
    if needed:
        pairs = ", ".join(f"{length}:\0{bound}" for length, bound in needed.items())
        text = hanging("needed: ", f"by the length of the words, a dimension of at least {pairs}")
        print(text.replace("\0", " "))


def _found(saw: TimeState, needed: dict[int, int], options: Namespace) -> int:
    certificate = saw.certificate
    assert certificate
    if options.output is not None:
        certificate.save(options.output)
    if options.json:
        print_json(
            {
                "status": "found",
                "rule": certificate.rule,
                "dimension": saw.dimension,
                "dimensions": certificate.dimensions,
                "A": [_rows(matrix) for matrix in saw.A],
                "A_prime": [_rows(matrix) for matrix in saw.A_prime],
                "left": _rows(saw.left)[0],
                "right": _rows(saw.right.T)[0],
                "needed": _as_json(needed),
            }
        )
        return 0
    summary = (
        f"a time state of dimension {saw.dimension} under rule {certificate.rule}, "
        "proved for words of every length; no smaller one exists"
    )
    print(hanging("found: ", summary))
    names = "A[0]", "A[1]", "A'[0]", "A'[1]", "L", "R"
    for name, matrix in zip(names, (*saw.A, *saw.A_prime, saw.left, saw.right.T)):
        _print_matrix(name, _rows(matrix))
    _print_needed(needed)
    return 0


def _rows(matrix: sympy.ImmutableMatrix) -> list[list[str]]:
    return [list(map(to_language, row)) for row in matrix.tolist()]


def _print_matrix(name: str, rows: list[list[str]]) -> None:
    widths = [max(map(len, column)) for column in zip(*rows)]
    print(f"{name} =")
    for row in rows:
        print("  [" + ", ".join(map(str.rjust, row, widths)) + "]")
