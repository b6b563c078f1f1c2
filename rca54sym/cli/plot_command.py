"""`rca54sym plot`: a figure."""

from __future__ import annotations

from argparse import Namespace

from rca54sym.cli.options import has_parameters, state_of


def run(options: Namespace) -> int:
    from rca54sym import plot

    state = state_of(options) if has_parameters(options) else None
    plot.save(options.kind, options.output, state, options.seed)
    return 0
