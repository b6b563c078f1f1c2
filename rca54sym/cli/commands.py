"""What each command does. Each imports only what it needs, and returns the exit status."""

from __future__ import annotations

import json
import os
import sys
from argparse import Namespace
from collections import Counter
from typing import TYPE_CHECKING, Any

from rca54sym.errors import DimensionExceeded
from rca54sym.files import write_whole
from rca54sym.model.states.equilibrium import Equilibrium
from rca54sym.printing.languages import decimal, to_language
from rca54sym.printing.table import hanging

if TYPE_CHECKING:
    from rca54sym.checking.verdict import Verdict
    from rca54sym.model.states.chain_state import ChainState
    from rca54sym.model.time_state import TimeState

_NAMED_STATES = {"uniform": [[[1]], [[1]]], "hard-core": [[[1, 0], [1, 0]], [[0, 1], [0, 0]]]}


def _state(options: Namespace) -> Equilibrium:
    try:
        return Equilibrium(p_l=options.pl, p_r=options.pr, xi=options.xi, omega=options.omega)
    except ValueError as error:
        raise ValueError(str(error).replace("xi= and omega=", "--xi and --omega")) from None


def _has_parameters(options: Namespace) -> bool:
    return any(value is not None for value in (options.pl, options.pr, options.xi, options.omega))


def _print_json(data: object) -> None:
    print(json.dumps(data, indent=2))


def _typed(formula: str) -> str:
    """Return a formula from the command line. In a locale that is not UTF-8, it may still be UTF-8."""
    try:
        return os.fsencode(formula).decode().strip()
    except UnicodeError:
        return formula.strip()


def run_verify(options: Namespace) -> int:
    if options.certificate is not None:
        return _verify_certificate(options)
    from rca54sym.paper.report import verify

    report = verify(options.ids)
    if options.json:
        _print_json(report.as_json())
    else:
        print(report.as_text(full=bool(options.ids)))
    return int(any(claim.status == "failed" for claim in report))


def _verify_certificate(options: Namespace) -> int:
    from rca54sym.model.derivation.certificate import Certificate

    if options.ids:
        raise ValueError("give claim ids or --certificate, but not both.")
    certificate = Certificate.load(options.certificate)
    flaw, dimension = certificate.flaw(), max(certificate.dimensions)
    if options.json:
        _print_json(
            {"status": "invalid" if flaw else "valid", "reason": flaw, "rule": certificate.rule, "dimension": dimension}
        )
    elif flaw:
        print(f"invalid: {flaw}")
    else:
        print(
            hanging(
                "valid: ",
                f"under rule {certificate.rule}, the smallest time state of this state has dimension {dimension}, "
                "and this one is right for words of every length",
            )
        )
    return int(bool(flaw))


def run_check(options: Namespace) -> int:
    state = _state(options)
    if options.file is None:
        from rca54sym.checking.decide import check

        verdicts = [check(_typed(options.formula), state=state, timeout=options.timeout)]
    else:
        from rca54sym.checking.documents import check_file

        verdicts = check_file(options.file, state=state, timeout=options.timeout)
    counts = Counter(verdict.status for verdict in verdicts)
    if options.json:
        _print_json({"results": [verdict.as_json() for verdict in verdicts]})
    else:
        for verdict in verdicts:
            print(_verdict_text(verdict, options.file is not None))
        if options.file is not None:
            statuses = ["proved", "refuted", "undecided", *(s for s in ("skipped", "error") if counts[s])]
            print(
                f"{len(verdicts)} formula{'s' * (len(verdicts) != 1)}: "
                + ", ".join(f"{counts[s]} {s}" for s in statuses)
            )
    for verdict in (v for v in verdicts if v.status == "error"):
        print(f"rca54sym: line {verdict.line}: {(verdict.reason or '').splitlines()[0]}", file=sys.stderr)
    return 2 if counts["error"] else 1 if counts["refuted"] else 3 if counts["undecided"] or not counts["proved"] else 0


def _verdict_text(verdict: Verdict, numbered: bool) -> str:
    lines = [f"line {verdict.line}: " * numbered + verdict.status]
    for name, text in verdict.details():
        first, *caret = text.split("\n")
        lines += [hanging(f"  {name}: ", first, indent=4), *(f"  {line}" for line in caret)]
    return "\n".join(lines)


def run_eval(options: Namespace) -> int:
    from rca54sym.checking import values
    from rca54sym.checking.vocabulary import read
    from rca54sym.model.states.spectral import Eigenvalue

    formula, state, style = read(_typed(options.formula)), _state(options), options.format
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
        _print_json({"read_as": str(formula), "value": text})
    else:
        print(text)
    return 0


def _state_to_derive(options: Namespace) -> Equilibrium | ChainState:
    from rca54sym.model.states.chain_state import ChainState

    if options.state == "equilibrium":
        return _state(options)
    if _has_parameters(options):
        raise ValueError("--pl, --pr, --xi and --omega go with --state equilibrium only.")
    if options.state in _NAMED_STATES:
        return ChainState(_NAMED_STATES[options.state], _NAMED_STATES[options.state])
    if not os.path.exists(options.state):
        raise ValueError(f"the state {options.state!r} is neither a file nor one of equilibrium, uniform, hard-core.")
    return ChainState.load(options.state)


def run_derive(options: Namespace) -> int:
    from rca54sym.model.derivation.derive import derive_time_state

    exceeded = None
    try:
        saw = derive_time_state(options.rule, _state_to_derive(options), options.max_dimension)
    except DimensionExceeded as error:  # printed after this block, when the progress bar has gone
        exceeded = {"status": "exceeds", "rule": options.rule, "lower_bound": error.lower_bound, "reason": str(error)}
    if exceeded:
        if options.json:
            _print_json(exceeded)
        else:
            print(hanging("exceeds: ", exceeded["reason"].replace("max_dimension =", "--max-dimension")))
        return 3
    assert saw.certificate
    if options.output is not None:
        saw.certificate.save(options.output)
    matrices = _matrices(saw)
    if options.json:
        found = {"status": "found", "rule": options.rule, "dimension": saw.dimension}
        _print_json({**found, "dimensions": saw.certificate.dimensions, **matrices})
        return 0
    print(
        hanging(
            "found: ",
            f"a time state of dimension {saw.dimension} under rule {options.rule}, "
            "proved for words of every length; no smaller one exists",
        )
    )
    named = [(f"{name}[{b}]", matrices[key][b]) for name, key in (("A", "A"), ("A'", "A_prime")) for b in (0, 1)]
    for name, rows in [*named, ("L", [matrices["left"]]), ("R", [matrices["right"]])]:
        widths = [max(map(len, column)) for column in zip(*rows)]
        print(f"{name} =", *("  [" + ", ".join(map(str.rjust, row, widths)) + "]" for row in rows), sep="\n")
    return 0


def _matrices(saw: TimeState) -> dict[str, Any]:
    pairs = {"A": saw.A, "A_prime": saw.A_prime}
    return {
        **{name: [[list(map(to_language, row)) for row in m.tolist()] for m in pair] for name, pair in pairs.items()},
        **{name: list(map(to_language, vector)) for name, vector in (("left", saw.left), ("right", saw.right))},
    }


def run_export(options: Namespace) -> int:
    from rca54sym.output.export import export_latex

    only = options.only and [name for names in options.only for name in names.split(",")]
    text = export_latex(_state(options), only=only, fragment=options.fragment)
    if options.output is None:
        sys.stdout.write(text)
    else:
        write_whole(options.output, text)
    return 0


def run_plot(options: Namespace) -> int:
    from rca54sym import plot

    plot.save(options.kind, options.output, _state(options) if _has_parameters(options) else None, options.seed)
    return 0
