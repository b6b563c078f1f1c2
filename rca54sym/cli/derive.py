"""`rca54sym derive`: a time state from the dynamics."""

from __future__ import annotations

from argparse import Namespace
from typing import Any

from rca54sym.cli.options import print_json, state_to_derive
from rca54sym.errors import DimensionExceeded
from rca54sym.model.time_state import TimeState
from rca54sym.printing.languages import to_language
from rca54sym.printing.table import hanging


def run(options: Namespace) -> int:
    from rca54sym.model.derivation.derive import derive_time_state

    exceeded = None
    try:
        saw = derive_time_state(options.rule, state_to_derive(options), options.max_dimension)
    except DimensionExceeded as error:  # printed after this block, when the progress bar has gone
        exceeded = {
            "status": "exceeds",
            "rule": options.rule,
            "lower_bound": error.lower_bound,
            "reason": str(error),
        }
    if exceeded:
        if options.json:
            print_json(exceeded)
        else:
            print(
                hanging(
                    "exceeds: ", exceeded["reason"].replace("max_dimension =", "--max-dimension")
                )
            )
        return 3
    assert saw.certificate
    if options.output is not None:
        saw.certificate.save(options.output)
    matrices = _matrices(saw)
    if options.json:
        found = {"status": "found", "rule": options.rule, "dimension": saw.dimension}
        print_json({**found, "dimensions": saw.certificate.dimensions, **matrices})
        return 0
    print(
        hanging(
            "found: ",
            f"a time state of dimension {saw.dimension} under rule {options.rule}, "
            "proved for words of every length; no smaller one exists",
        )
    )
    named = [
        (f"{name}[{b}]", matrices[key][b])
        for name, key in (("A", "A"), ("A'", "A_prime"))
        for b in (0, 1)
    ]
    for name, rows in [*named, ("L", [matrices["left"]]), ("R", [matrices["right"]])]:
        widths = [max(map(len, column)) for column in zip(*rows)]
        print(
            f"{name} =",
            *("  [" + ", ".join(map(str.rjust, row, widths)) + "]" for row in rows),
            sep="\n",
        )
    return 0


def _matrices(saw: TimeState) -> dict[str, Any]:
    pairs = {"A": saw.A, "A_prime": saw.A_prime}
    return {
        **{
            name: [[list(map(to_language, row)) for row in m.tolist()] for m in pair]
            for name, pair in pairs.items()
        },
        **{
            name: list(map(to_language, vector))
            for name, vector in (("left", saw.left), ("right", saw.right))
        },
    }
