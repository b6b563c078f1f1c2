"""`rca54sym check`: a verdict on a formula, or on each formula of a file."""

from argparse import Namespace
from pathlib import Path

from rca54sym.checking.decide import check
from rca54sym.checking.verdict import Verdict
from rca54sym.cli.arguments import CRASH_STATUS
from rca54sym.cli.options import print_json, state_of, typed
from rca54sym.cli.streams import tell
from rca54sym.files import write_whole
from rca54sym.model.state import State


def run(options: Namespace) -> int:
    """Print the verdicts, and return the exit status."""
    state = state_of(options)
    if (options.format == "latex" or options.output) and (options.json or options.file is None):
        raise ValueError(
            "--format latex and -o are for the report on a file. Give --file, no --json."
        )
    if options.output and Path(options.output).resolve() == Path(options.file).resolve():
        raise ValueError("-o names the file that is checked. Choose another name for the report.")
    if options.file is None:
        if options.own:
            raise ValueError("--own is for the names of a file. Give it with --file.")
        verdicts = [check(typed(options.formula), state=state, timeout=options.timeout)]
    else:
        from rca54sym.manuscript import check_file

        verdicts = check_file(options.file, state=state, timeout=options.timeout, own=options.own)
    if options.json:
        print_json({"results": [verdict.as_json() for verdict in verdicts]})
    elif options.file is None:
        print(verdicts[0].as_text())
    else:
        _report(verdicts, options, state)
    for verdict in verdicts:
        if verdict.status == "error":
            reason = (verdict.reason or "").splitlines()[0]
            is_included = verdict.file and Path(verdict.file) != Path(options.file)
            included = f"{verdict.file}, " if is_included else ""
            tell(f"{included}line {verdict.line}: {reason}")
    return exit_status(verdicts)


def _report(verdicts: list[Verdict], options: Namespace, state: State) -> None:
    """Print the report or the proof sheet. If that goes into a file, the report is printed too."""
    from rca54sym.manuscript.summary import report

    text = whole = report(verdicts, options.file)
    if options.format == "latex":
        from rca54sym.manuscript.sheet import proof_sheet

        text = proof_sheet(verdicts, options.file, [x.name for x in state.parameters]).rstrip()
    if options.output is not None:
        write_whole(options.output, text + "\n")
    print(text if options.output is None else whole)


def exit_status(verdicts: list[Verdict]) -> int:
    """Return 0 only if something is proved, and nothing is false, open or lost."""
    statuses = {verdict.status for verdict in verdicts}
    if any(verdict.crashed for verdict in verdicts):
        return CRASH_STATUS
    if "error" in statuses:
        return 2
    if "refuted" in statuses:
        return 1
    lost = any(verdict.unopened for verdict in verdicts)
    return 3 if lost or "undecided" in statuses or "proved" not in statuses else 0
