"""`rca54sym export`: the results as LaTeX."""

from __future__ import annotations

import sys
from argparse import Namespace

from rca54sym.cli.options import state_of
from rca54sym.files import require_apart, write_whole
from rca54sym.output.chosen import listed_in
from rca54sym.output.export import export_latex


def run(options: Namespace) -> int:
    only = options.only and [name for names in options.only for name in names.split(",")]
    if options.file:
        require_apart(options.output, options.file)
    state = state_of(options)
    text = export_latex(
        state,
        only=only,
        fragment=options.fragment,
        width=options.width,
        derivations=options.derivations,
        names=options.names,
        formulas=None if options.file is None else listed_in(options.file),
    )
    if options.output is None:
        sys.stdout.write(text)
    else:
        write_whole(options.output, text)
    return 0
