"""What a release promises: its interface, and objects whose pickles must keep loading.

`python tests/released.py` records both under tests/data, for the version that is installed.
Record each release once, at its own commit. Never record an old one again.
"""

import argparse
import contextlib
import dataclasses
import inspect
import io
import json
import pickle
import tempfile
from pathlib import Path
from unittest import mock

import sympy

import rca54sym
from rca54sym import cli, plot

DATA = Path(__file__).parent / "data"


def samples():
    """Return {name: a function that makes an object of each kind that users may have pickled}."""
    r, m = rca54sym, rca54sym.m

    def saw(**parameters):
        return r.Equilibrium(**parameters).time_state()

    def derived():
        return r.derive_time_state(54, r.soliton_gas(["1/5", "1/3"], ["2/7"]))

    def wall():
        return r.Quench(r.Equilibrium(), r.product_state(0))

    def driven():
        return r.BoundaryDrivenChain(6, left=("a", "3/5"), right=("1/3", "1/11"))

    coin = [[["1/3"]], [["2/3"]]]
    return {
        "rule": lambda: r.Rule(201),
        "equilibrium": lambda: r.Equilibrium(p_l="1/3", p_r="2/7"),
        "spectral equilibrium": lambda: r.Equilibrium(xi=r.xi, omega=r.omega),
        "boundary-driven chain": lambda: r.BoundaryDrivenChain(4),
        "gas": lambda: r.soliton_gas(["1/5", "1/3"], ["2/7"]),
        "time state": saw,
        "time state with stand-ins": lambda: saw(xi=r.xi, omega=r.omega),
        "hand-built time state": lambda: r.TimeState(coin, coin),
        "derived time state": derived,
        "certificate": lambda: derived().certificate,
        "exchange time": lambda: saw().exchange_time,
        "waiting time": lambda: saw().waiting_time("11"),
        "Eigenvalue": lambda: r.Equilibrium(xi=r.xi, omega=r.omega).eigenvalue,
        "PolyRoot": lambda: saw().scgf(r.s),
        "ComplexRootOf": lambda: saw(xi=2, omega=3).autocorrelation(2 * m),
        "RootSum": lambda: saw(p_l="1/3", p_r="2/7").waiting_time("0000").pmf(2 * m),
        "RecurrenceTerm": lambda: saw().waiting_time("000").pmf(2 * m),
        "verdict": lambda: r.check("t_E = 1/(p_l + p_r)"),
        "report": lambda: r.verify(["involution-s", "counting-formula"]),
        "short form": lambda: r.short_form(saw().autocorrelation(2 * m)),
        "derivation": lambda: r.explain("rho"),
        "closed form": lambda: saw().autocorrelation(2 * m),
        "sound modes": lambda: r.Equilibrium().sound_modes,
        "quench": wall,
        "quench under another rule": lambda: r.Quench(r.product_state("1/3"), rule=201),
        "late state": lambda: wall().late_state,
        "fronts": lambda: wall().fronts,
        "closed form of a quench": lambda: r.Quench(r.product_state("1/3")).density(0, 2 * m),
        "chain with rates": driven,
        "bulk": lambda: driven().bulk,
        "bounds": lambda: r.bounds("t_E/t_P"),
        "formula error": lambda: r.FormulaError("a reason", "a text", 2),
        "dimension error": lambda: r.DimensionExceeded("a reason", 33),
    }


def _parameters(function):
    """Return [name, kind, default] for each parameter."""
    return [
        [p.name, p.kind.name, None if p.default is p.empty else repr(p.default)]
        for p in inspect.signature(function).parameters.values()
    ]


def _members(cls):
    found = (
        {field.name: None for field in dataclasses.fields(cls)}
        if dataclasses.is_dataclass(cls)
        else {}
    )
    for name, member in inspect.getmembers(cls):
        found[name] = (
            _parameters(member) if inspect.isfunction(member) or inspect.ismethod(member) else None
        )
    return {
        f"{cls.__name__}.{name}": member
        for name, member in found.items()
        if not name.startswith("_")
    }


def python_names():
    """Return {public name: its parameters, or None if it is not called}."""
    report = rca54sym.verify("involution-s")
    found = {f"plot.{name}": _parameters(getattr(plot, name)) for name in plot.__all__}
    classes = [
        type(report),
        type(report[0]),
        type(rca54sym.Equilibrium().time_state().exchange_time),
        type(fronts := samples()["fronts"]()),
        type(fronts.left),
    ]
    for name in rca54sym.__all__:
        member = getattr(rca54sym, name)
        plain = isinstance(member, sympy.Basic) or name == "LimitError"
        found[name] = None if plain else _parameters(member)
        if isinstance(member, type) and not issubclass(member, Exception):
            classes.append(member)
    for cls in classes:
        found.update(_members(cls))
    return found


def flags():
    """Return "command flag" for each option, and "command flag choice" for each choice."""
    with mock.patch.object(
        argparse.ArgumentParser, "parse_args", autospec=True, side_effect=KeyboardInterrupt
    ) as spy:
        cli.main([])
    (commands,) = (action for action in spy.call_args.args[0]._actions if action.dest == "command")
    found = []
    for command, parser in commands.choices.items():
        for action in parser._actions:
            for flag in action.option_strings or [action.dest]:
                found.append(f"{command} {flag}")
                found += [f"{command} {flag} {choice}" for choice in action.choices or ()]
    return found


def _fields(data, prefix):
    if isinstance(data, list):
        return {field for item in data for field in _fields(item, prefix)}
    if not isinstance(data, dict):
        return {prefix}
    return {prefix} | {
        field for key, item in data.items() for field in _fields(item, f"{prefix}/{key}")
    }


def json_fields():
    """Return the path of every field that a command prints, and the ids of the claims."""
    found = {f"claim {claim.id}" for claim in rca54sym.verify()}
    with tempfile.TemporaryDirectory() as folder:
        certificate = str(Path(folder) / "certificate.json")
        for name, arguments in {
            "verify": ["verify", "--json", "counting-formula"],
            "check": ["check", "--json", "t_E = 1"],
            "eval": ["eval", "--format", "json", "rho"],
            "eval, a sum": ["eval", "--format", "json", "sum(z^m, m, 0, oo)"],
            "bounds": ["bounds", "--json", "rho"],
            "solve": ["solve", "--json", "t_E (p_l + p_r) = a", "--for", "a"],
            "explain": ["explain", "--format", "json", "rho"],
            "derive": ["derive", "--json", "-o", certificate],
            "derive, exceeded": ["derive", "--json", "--max-dimension", "1"],
            "certificate": ["verify", "--json", "--certificate", certificate],
        }.items():
            with contextlib.redirect_stdout(io.StringIO()) as printed:
                cli.main(arguments)
            found |= _fields(json.loads(printed.getvalue()), name)
    return sorted(found)


if __name__ == "__main__":
    lines = [
        f" {json.dumps(name)}: {json.dumps(parameters)}"
        for name, parameters in python_names().items()
    ]
    others = json.dumps({"flags": flags(), "json": json_fields()}, indent=1)
    with open(DATA / f"interface-{rca54sym.__version__}.json", "x") as file:
        file.write('{"python": {\n' + ",\n".join(lines) + "\n}," + others[1:] + "\n")
    with open(DATA / f"pickles-{rca54sym.__version__}.pickle", "xb") as file:
        pickle.dump({name: pickle.dumps(make()) for name, make in samples().items()}, file)
