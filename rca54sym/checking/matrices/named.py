"""The matrices and vectors that the paper names, in a given state."""

from functools import lru_cache

from sympy import ImmutableMatrix

from rca54sym.language.notation import BRAS, KETS, STACKS
from rca54sym.model import quantities
from rca54sym.model.dynamics import Rule
from rca54sym.model.state import State, of_the_paper
from rca54sym.model.states import definitions
from rca54sym.model.states.boundary import BoundaryDrivenChain
from rca54sym.model.states.equilibrium import Equilibrium
from rca54sym.symbolic.roots import plain_roots


def letter(name: str, bit: int, state: State) -> ImmutableMatrix:
    """Return W, W′ of Eq. (10), or A, A′ of Eqs. (38) and (39), for one bit."""
    return _kept(name, bit, state, id(state))


def matrix(name: str, state: State) -> ImmutableMatrix:
    """Return one of `notation.MATRICES`.

    >>> matrix("|R)", Equilibrium()).T
    Matrix([[1, 1, 1]])
    """
    return _kept(name, None, state, id(state))


@lru_cache(maxsize=256)
def _kept(name: str, bit: int | None, state: State, _identity: int) -> ImmutableMatrix:
    """An equal state gets its own, since each run of `verify` starts from the definitions."""
    return _matrix(name, state) if bit is None else _letter(name, bit, state)


def _letter(name: str, bit: int, state: State) -> ImmutableMatrix:
    if name in ("A", "A'"):
        pair = state.saw.A if name == "A" else state.saw.A_prime
    else:
        state = of_the_paper(state, name)
        pair = state.W if name == "W" else state.W_prime
    return plain_roots(pair[bit])


def _matrix(name: str, state: State) -> ImmutableMatrix:
    if name in STACKS:
        zero, one = (letter(name.replace("vec", ""), bit, state) for bit in (0, 1))
        return zero.col_join(one)
    if name in BRAS or name in KETS:
        row = _row(name, state)
        return plain_roots(row if name in BRAS else row.T)
    if quantity := quantities.find(name):
        return plain_roots(quantity.compute(state))
    if name == "S":
        return definitions.S
    if name == "P":
        return Rule(definitions.RULE).P
    if name == "Tcal":
        return plain_roots(state.saw.transfer_matrix)
    state = of_the_paper(state, name)
    if name == "T":
        return plain_roots(state.transfer_matrix)
    chain = BoundaryDrivenChain(2, state)
    return plain_roots(chain.P_L if name == "P_L" else chain.P_R)


def mirrored(name: str, state: State) -> State:
    """Return the state with p_l and p_r exchanged, and so ξ and ω, which `name` asks for."""
    state = of_the_paper(state, name)
    return Equilibrium(p_l=state.p_r, p_r=state.p_l)


def _row(name: str, state: State) -> ImmutableMatrix:
    """Return l, r of Eq. (21), their mirror images l′, r′, or L, R of Eq. (40), as a row."""
    label = name[1]
    if label in "LR":
        return state.saw.left if label == "L" else state.saw.right.T
    state = of_the_paper(mirrored(name, state) if "'" in name else state, name)
    return state.left if label == "l" else state.right.T
