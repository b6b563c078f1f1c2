"""The command line: its arguments and its errors.

Nothing here imports sympy, so `--help` is instant.
"""

import argparse
import gc
import re
import sys
from collections.abc import Sequence
from importlib import import_module
from types import ModuleType
from typing import NoReturn

from rca54sym import __version__, limits
from rca54sym.cli import quotes, streams
from rca54sym.errors import fault_in_words

PLOTS = (
    "spacetime", "autocorrelation", "decay", "waiting-times", "ratio", "spectrum",
    "profile", "light-cone", "structure-factor", "wall", "relaxation",
)  # fmt: skip
RESULTS = (
    "parameters", "equilibrium", "boundary", "time-state", "eigenvalues", "autocorrelation",
    "decay", "spectrum", "waiting-times", "counting", "entropy", "spacetime", "transport",
    "quench", "claims", "errata",
)  # fmt: skip
CRASH_STATUS = 70  # "internal software error" in sysexits.h; no verdict has it


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"rca54sym: {message}. See `{self.prog} --help`.\n")


def _add_state(command: argparse.ArgumentParser, quenches: bool) -> None:
    group = command.add_argument_group("other states")
    group.add_argument(
        "--state",
        default="equilibrium",
        metavar="NAME|FILE",
        help="equilibrium (default), gas, uniform, hard-core, a state file or a certificate",
    )
    for side in ("left", "right"):
        group.add_argument(
            f"--{side}", metavar="HAZARDS", help=f"of the gas's {side} movers, as 1/5,1/3"
        )
    group.add_argument("--rule", type=int, metavar="N", help="a reversible rule (default: 54)")
    if not quenches:
        command.set_defaults(quench=None, late=False)
        return
    group.add_argument(
        "--quench",
        metavar="'A | B'",
        help="start in A, or with a wall between A and B: a density, a pair p_l,p_r or a file",
    )
    group.add_argument("--late", action="store_true", help="take the state that a quench tends to")


def _add_page(command: argparse.ArgumentParser) -> None:
    command.add_argument(
        "--width",
        type=_width,
        metavar="WIDTH",
        help="of the LaTeX: onecolumn, twocolumn or a number of points",
    )
    command.add_argument("--names", type=_names, help=r"for the LaTeX, as 'p_l=\nu_L,p_r=\nu_R'")


def _names(text: str) -> dict[str, str]:
    pairs = [part.partition("=") for part in re.split(r",(?![^{}]*\})", text)]
    if not all(old.strip() and new.strip() for old, _, new in pairs):
        raise argparse.ArgumentTypeError(r"give the names as in 'p_l=\nu_L,p_r=\nu_R'")
    return {old.strip(): new.strip() for old, _, new in pairs}


def _add_timeout(command: argparse.ArgumentParser, seconds: float = limits.SECONDS) -> None:
    command.add_argument(
        "--timeout",
        type=float,
        default=seconds,
        metavar="SECONDS",
        help="for each formula (default: %(default)g)",
    )


def _width(text: str) -> str | float:
    try:
        return float(text.removesuffix("pt"))
    except ValueError:
        return text


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="rca54sym", description="Exact multi-time correlations of the Rule 54 automaton."
    )
    parser.add_argument("--version", action="version", version=f"rca54sym {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(
        name: str, summary: str, *, parameters: bool = True, json: bool = False
    ) -> argparse.ArgumentParser:
        sub = commands.add_parser(
            name,
            help=summary,
            description=summary[0].upper() + summary[1:] + ".",
            allow_abbrev=False,
        )
        if parameters:
            group = sub.add_argument_group("parameters", "Give one pair: 1/3, 0.25 or a symbol.")
            for flag, meaning in (
                ("pl", "p_l, from 0 to 1"),
                ("pr", "p_r, from 0 to 1"),
                ("xi", "xi, from 0 on"),
                ("omega", "omega, from 0 on"),
            ):
                group.add_argument(f"--{flag}", metavar="VALUE", help=meaning)
            _add_state(sub, quenches=name != "derive")
        if json:
            sub.add_argument("--json", action="store_true", help="print JSON")
        return sub

    verify = command(
        "verify", "derive and decide the claims of the paper", parameters=False, json=True
    )
    verify.add_argument(
        "ids", nargs="*", metavar="ID", help="show these claims or equations in full"
    )
    verify.add_argument(
        "--certificate", metavar="FILE", help="check a certificate from `derive` instead"
    )

    check = command("check", "prove a formula, or give a counterexample", json=True)
    source = check.add_mutually_exclusive_group(required=True)
    source.add_argument(
        "formula", nargs="?", metavar="FORMULA", help="in plain text, Unicode or LaTeX"
    )
    source.add_argument(
        "--file", help="a LaTeX manuscript (.tex), or a list with one formula a line"
    )
    check.add_argument(
        "--format",
        default="text",
        choices=("text", "latex"),
        help="latex: a proof sheet of the file",
    )
    check.add_argument("-o", "--output", metavar="FILE", help="default: standard output")
    _add_timeout(check)
    check.add_argument(
        "--own",
        action="append",
        default=[],
        metavar="NAMES",
        help="names that the manuscript uses in its own meaning, as 'lambda,q'",
    )

    value = command("eval", "print a closed form, an exact value or digits")
    value.add_argument("formula", metavar="EXPR", help="such as 'C(2m)' or 't_E/t_P'")
    value.add_argument("--digits", type=int, metavar="N", help="print N correct digits")
    value.add_argument(
        "--format",
        choices=("short", "text", "latex", "python", "mathematica", "json"),
        help="default: short on a terminal, else text",
    )
    _add_page(value)
    _add_timeout(value, limits.VALUE_SECONDS)

    bounds = command("bounds", "find the least and the greatest value", json=True)
    bounds.add_argument("formula", metavar="EXPR", help="such as 't_E/t_P' or 'rho for p_l < 1/2'")
    _add_timeout(bounds, limits.VALUE_SECONDS)

    solve = command("solve", "find the unknowns that make formulas true", json=True)
    solve.add_argument("formulas", nargs="+", metavar="FORMULA", help="such as 'C(0) = a rho'")
    solve.add_argument("--for", dest="unknowns", required=True, metavar="NAMES", help="as 'a,b'")
    _add_timeout(solve, limits.VALUE_SECONDS)

    explain = command("explain", "show the steps to a result, a verdict or a claim")
    explain.add_argument(
        "what", metavar="WHAT", help="an expression, a formula, or a claim's id or equation number"
    )
    explain.add_argument(
        "--format", default="text", choices=("text", "latex", "json"), help="default: text"
    )
    explain.add_argument("-o", "--output", metavar="FILE", help="default: standard output")
    _add_page(explain)
    _add_timeout(explain, limits.VALUE_SECONDS)

    derive = command("derive", "derive a time state from the dynamics, with a proof", json=True)
    derive.add_argument(
        "--max-dimension", type=int, default=32, metavar="D", help="give up past this (default: 32)"
    )
    derive.add_argument("-o", "--output", metavar="CERTIFICATE.json", help="save the certificate")

    export = command("export", "write the derived results as LaTeX")
    export.add_argument("-o", "--output", metavar="FILE.tex", help="default: standard output")
    export.add_argument(
        "--file", metavar="LIST", help="just these, with 'label: formula' on each line"
    )
    export.add_argument(
        "--fragment", action="store_true", help=r"leave out the preamble, for \input"
    )
    export.add_argument(
        "--only", nargs="+", metavar="RESULT", help=f"choose among: {', '.join(RESULTS)}"
    )
    export.add_argument(
        "--derivations", action="store_true", help="append the derivation of each result"
    )
    _add_page(export)

    plot = command("plot", "draw a figure")
    plot.add_argument("kind", choices=PLOTS, metavar="KIND", help=", ".join(PLOTS))
    plot.add_argument(
        "-o", "--output", required=True, metavar="FILE", help="ending in .pdf, .svg or .png"
    )
    plot.add_argument("--seed", type=int, default=0, help="of the simulation (default: 0)")
    return parser


def _protected(arguments: Sequence[str]) -> list[str]:
    """Keep argparse from taking a formula or a value that starts with a minus for an option."""
    return [
        f" {a}" if a.startswith("-") and not re.match(r"--|-h$|-o(?!mega)", a) else a
        for a in arguments
    ]


def _command(name: str) -> ModuleType:
    """Import the module of one command.

    What an import makes stays for good, so the garbage collector is kept from searching it.
    """
    gc.disable()
    try:
        return import_module(f"rca54sym.cli.{name}_command")
    finally:
        gc.freeze()
        gc.set_threshold(50_000)
        gc.enable()


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command line, and return its exit status."""
    try:
        streams.prepare()
        return _run(sys.argv[1:] if arguments is None else arguments)
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:
        return 141
    except (ValueError, ImportError) as error:
        streams.tell(str(error))
    except OSError as error:
        streams.tell(f"cannot write the output: {error.strerror}.")
    except (MemoryError, RecursionError):
        streams.tell("this input is too large to work with. Simplify it.")
    except Exception as error:
        streams.tell(fault_in_words(error))
        return CRASH_STATUS
    finally:
        streams.drop_what_is_stuck()
    return 2


def _run(arguments: Sequence[str]) -> int:
    arguments, quotations = quotes.unquoted(arguments)
    if quotations:
        streams.tell(f"{quotes.ADVICE}. What arrived: {' '.join(quotations)}")
    options = _parser().parse_args(_protected(arguments))
    status = _command(options.command).run(options)
    sys.stdout.flush()
    return int(status)
