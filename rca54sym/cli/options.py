"""What several commands read from their options, or print."""

from __future__ import annotations

import json
import os
from argparse import Namespace

from rca54sym.model.states.chain_state import ChainState
from rca54sym.model.states.equilibrium import Equilibrium

_NAMED_STATES = {"uniform": [[[1]], [[1]]], "hard-core": [[[1, 0], [1, 0]], [[0, 1], [0, 0]]]}


def state_of(options: Namespace) -> Equilibrium:
    try:
        return Equilibrium(p_l=options.pl, p_r=options.pr, xi=options.xi, omega=options.omega)
    except ValueError as error:
        raise ValueError(str(error).replace("xi= and omega=", "--xi and --omega")) from None


def state_to_derive(options: Namespace) -> Equilibrium | ChainState:
    if options.state == "equilibrium":
        return state_of(options)
    if has_parameters(options):
        raise ValueError("--pl, --pr, --xi and --omega go with --state equilibrium only.")
    if options.state in _NAMED_STATES:
        return ChainState(_NAMED_STATES[options.state], _NAMED_STATES[options.state])
    if not os.path.exists(options.state):
        raise ValueError(
            f"the state {options.state!r} is neither a file nor one of equilibrium, uniform, hard-core."
        )
    return ChainState.load(options.state)


def has_parameters(options: Namespace) -> bool:
    return any(value is not None for value in (options.pl, options.pr, options.xi, options.omega))


def print_json(data: object) -> None:
    print(json.dumps(data, indent=2))


def typed(formula: str) -> str:
    """Return a formula from the command line. In a locale that is not UTF-8, it may still be UTF-8."""
    try:
        return os.fsencode(formula).decode().strip()
    except UnicodeError:
        return formula.strip()
