"""What several commands read from their options, or print."""

from __future__ import annotations

import json
import os
from argparse import Namespace

import sympy

from rca54sym import limits
from rca54sym.errors import DimensionExceeded, FormulaError
from rca54sym.files import parse_json, read_text, require_apart
from rca54sym.model.derivation.certificate import Certificate
from rca54sym.model.derivation.derive import derive_time_state
from rca54sym.model.dynamics import Rule
from rca54sym.model.inputs import exact, in_range
from rca54sym.model.quenches.quench import Quench
from rca54sym.model.space_state import SpaceState
from rca54sym.model.state import State
from rca54sym.model.states.chain_state import ChainState, product_state
from rca54sym.model.states.definitions import RULE
from rca54sym.model.states.equilibrium import Equilibrium
from rca54sym.model.states.soliton_gas import soliton_gas
from rca54sym.model.time_state import TimeState

_PARAMETERS = {"pl": "p_l", "pr": "p_r", "xi": "xi", "omega": "omega"}
_MATRICES = {"uniform": [[[1]], [[1]]], "hard-core": [[[1, 0], [1, 0]], [[0, 1], [0, 0]]]}


def state_of(options: Namespace) -> State:
    """Return the state that a command is asked about.

    A state of the whole chain evolves under Rule 54. Under another rule, or from a certificate,
    the result is the time state.
    """
    for source in (options.state, *(options.quench or "").split("|")):
        require_apart(getattr(options, "output", None), source.strip())
    if options.quench is not None:
        quench = _quench(options)
        return quench.late_state if options.late else quench
    if options.late:
        raise ValueError("--late is the state that a quench tends to. Give it with --quench.")
    state, rule = given_state(options), rule_of(options)
    if rule == RULE or state.space is None:
        return state
    try:
        return derive_time_state(rule, state.space, limits.MAX_DIMENSION)
    except DimensionExceeded as error:
        remedy = "For means at whole times, give the state with --quench."
        raise DimensionExceeded(f"{error} {remedy}", error.lower_bound) from None


def given_state(options: Namespace) -> State:
    """Return what --state and its parameters name, before any rule acts on it."""
    name = options.state
    if name != "equilibrium" and _has_any(options, *_PARAMETERS):
        raise ValueError("--pl, --pr, --xi and --omega go with --state equilibrium only.")
    if name != "gas" and _has_any(options, "left", "right"):
        raise ValueError("--left and --right go with --state gas only.")
    if name == "equilibrium":
        return _equilibrium(options)
    if name == "gas":
        return _gas(options)
    if name in _MATRICES:
        return ChainState(_MATRICES[name], _MATRICES[name])
    if not os.path.exists(name):
        raise ValueError(
            f"the state {name!r} is neither a file nor one of equilibrium, gas, uniform, hard-core."
        )
    data = parse_json(read_text(name), name)
    if isinstance(data, dict) and "format_version" in data:
        return _certified(data, options)
    return ChainState.from_data(data, name)


def rule_of(options: Namespace) -> int:
    """Return the number of the rule, which must be a reversible one."""
    return RULE if options.rule is None else Rule(options.rule).number


def has_parameters(options: Namespace) -> bool:
    """Whether the options say anything about the state."""
    named = options.state != "equilibrium" or rule_of(options) != RULE
    return named or options.late or _has_any(options, *_PARAMETERS, "left", "right", "quench")


def print_json(data: object) -> None:
    """Print a command's result for programs to read."""
    print(json.dumps(data, indent=2))


def typed(formula: str) -> str:
    """Return a formula from the command line, which may be UTF-8 although the locale is not."""
    try:
        return os.fsencode(formula).decode().strip()
    except UnicodeError:
        return formula.strip()


def _has_any(options: Namespace, *flags: str) -> bool:
    return any(getattr(options, flag) is not None for flag in flags)


def _value(text: str, name: str) -> sympy.Expr:
    """Read a parameter in the paper's names, or failing that in symbols of the user's own."""
    try:
        return exact(typed(text), name)
    except FormulaError:
        return exact(typed(text), name, None)


def _equilibrium(options: Namespace) -> Equilibrium:
    given = {}
    for flag, name in _PARAMETERS.items():
        if (text := getattr(options, flag)) is not None:
            given[name] = _value(text, name)
    return Equilibrium(**given)


def _gas(options: Namespace) -> ChainState:
    if options.left is None or options.right is None:
        raise ValueError(
            "the gas needs the hazards of both sides, as in --left 1/5,1/3 --right 2/7."
        )
    return soliton_gas(_hazards(options.left, "--left"), _hazards(options.right, "--right"))


def _quench(options: Namespace) -> Quench:
    if options.state != "equilibrium" or _has_any(options, *_PARAMETERS, "left", "right"):
        raise ValueError("--quench gives the whole start. Leave out the other options of a state.")
    texts = [text.strip() for text in typed(options.quench).split("|")]
    if len(texts) > 2 or not all(texts):
        raise ValueError("--quench takes one state or two, as in '1/3' or '1/3,2/7 | 0'.")
    sides = list(map(_side, texts))
    return Quench(sides[0], sides[1] if sides[1:] else None, rule_of(options))


def _side(text: str) -> SpaceState:
    """Return the state of a density, a pair p_l,p_r, a name or a file."""
    if text in _MATRICES:
        return ChainState(_MATRICES[text], _MATRICES[text])
    if text == "equilibrium":
        return Equilibrium()
    if os.path.isfile(text) or text.lower().endswith(".json"):
        return ChainState.load(text)
    first, *second = values = _listed(text)
    if len(values) > 2 or not all(values) or {"gas", "xi", "omega"} & set(values):
        raise ValueError(
            f"a side of --quench is a density, a pair p_l,p_r or a file, not {text!r}."
        )
    if second:
        pair = {"p_l": first, "p_r": second[0]}
        return Equilibrium(**{p: in_range(_value(x, p), p, 1) for p, x in pair.items()})
    return product_state(_value(first, "the density"))


def _hazards(text: str, flag: str) -> list[str]:
    hazards = _listed(typed(text))
    if not all(hazards):
        raise ValueError(f"{flag} has an empty hazard. Write them as in {flag} 1/5,1/3.")
    return hazards


def _listed(text: str) -> list[str]:
    """Split a list at its commas, but not at those inside brackets."""
    items, depth = [""], 0
    for character in text:
        depth += (character in "([{") - (character in ")]}")
        if character == "," and not depth:
            items.append("")
        else:
            items[-1] += character
    return [item.strip() for item in items]


def _certified(data: object, options: Namespace) -> TimeState:
    certificate = Certificate.from_data(data, options.state)
    if options.rule not in (None, certificate.rule):
        raise ValueError(
            f"{options.state} is a certificate for rule {certificate.rule}. Leave out --rule."
        )
    return certificate.time_state()
