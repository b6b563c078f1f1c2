"""A state at numbers: its matrices, and the probabilities of words as their products.

Of the paper's state only the definitions of W, A and S and the coordinate ξ(p_l, p_r) are taken
over. Of any other state, its matrices are.
"""

from __future__ import annotations

import threading
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import cached_property, lru_cache, reduce, wraps
from itertools import product
from operator import matmul
from typing import Any, NamedTuple, TypeVar

import sympy

from rca54sym import symbols
from rca54sym.checking.audit.numbers.enclosed import (
    ONE,
    ZERO,
    Number,
    is_zero,
    precision,
    real,
    reciprocal,
    sign,
)
from rca54sym.checking.audit.numbers.matrices import PlainMatrix
from rca54sym.checking.audit.numbers.polynomials import falling_root
from rca54sym.checking.audit.numbers.principal_values import chi
from rca54sym.checking.audit.numbers.sympy_values import matrix_value, value_of
from rca54sym.errors import OutOfReach, Undefined
from rca54sym.model.quantities import is_as_released
from rca54sym.model.state import State
from rca54sym.model.states import definitions
from rca54sym.model.states.equilibrium import as_state

EITHER = 2
"""The letter that stands for 0 or 1."""

_Result = TypeVar("_Result")
_W, _A = definitions.W(symbols.xi, symbols.omega), definitions.A(symbols.p_l)
_XI = definitions.xi_of(symbols.p_l, symbols.p_r)


class NoRoute(OutOfReach):
    """A way of working a quantity out does not cover this state or these arguments."""


class Stretch(NamedTuple):
    """Some letters, so many times over."""

    letters: tuple[int, ...]
    times: int = 1


class WordWeights:
    """The weights (left| M[b₀] M′[b₁] M[b₂] ⋯ |right) of words, in time or in space."""

    def __init__(
        self,
        first: Sequence[PlainMatrix],
        second: Sequence[PlainMatrix],
        left: PlainMatrix,
        right: PlainMatrix,
    ) -> None:
        self.steps = [(zero, one, zero + one) for zero, one in (first, second)]
        self.left, self.right, self.size = left, right, left.width
        self.starts = left, left @ self.steps[0][EITHER]  # before an even and an odd letter
        self.ends = right, self.steps[1][EITHER] @ right
        self._blocks: dict[tuple[tuple[int, ...], int], PlainMatrix] = {}

    def block(self, letters: tuple[int, ...], phase: int = 0) -> PlainMatrix:
        """Return the product for these letters, of which the first has the parity `phase`."""
        if (letters, phase) not in self._blocks:
            factors = [self.steps[(phase + k) % 2][b] for k, b in enumerate(letters)]
            self._blocks[letters, phase] = reduce(matmul, factors)
        return self._blocks[letters, phase]

    def after(
        self, row: PlainMatrix, word: Sequence[Stretch], phase: int
    ) -> tuple[PlainMatrix, int]:
        """Return a row times the matrices of a word, and the parity of the next letter."""
        for letters, times in word:
            if times < 0:
                raise Undefined("a letter is repeated a negative number of times")
            if times > 1:
                row = row.times_power(self.block(2 * letters, phase), times // 2)
            for letter in letters * (times % 2):
                row, phase = row @ self.steps[phase][letter], 1 - phase
        return row, phase

    def weight(self, word: Sequence[Stretch], phase: int = 0) -> Number:
        """Return the probability of a word whose first letter has the parity `phase`."""
        row, phase = self.after(self.starts[phase], word, phase)
        return row.dot(self.ends[phase])

    def chance(self, letters: Sequence[int], phase: int = 0) -> Number:
        """Return the probability of a word that is spelled out."""
        return self.weight([Stretch(tuple(letters))], phase)


class StateAtPoint:
    """A state whose parameters have these `values`. `memory` keeps what is worked out for it."""

    def __init__(self, state: State, values: dict[str, Number]) -> None:
        self.state, self.values = state, values
        self.memory: dict[Any, Any] = {}

    def _chain(self, first: Any, second: Any, left: Any, right: Any) -> WordWeights:
        pairs = [[self._numbers(matrix) for matrix in pair] for pair in (first, second)]
        return WordWeights(pairs[0], pairs[1], self._numbers(left), self._numbers(right))

    def _numbers(self, matrix: sympy.ImmutableMatrix) -> PlainMatrix:
        return matrix_value(matrix, self.values.__getitem__)

    @cached_property
    def saw(self) -> WordWeights:
        """The words in time."""
        if self.state.space:
            _ = self.space
        if self.state.origin:
            weights = (w for w in self.state.weights if w.free_symbols)
            if any(is_zero(value_of(w, self.values.__getitem__)) for w in weights):
                raise NoRoute("the state's matrices are for the inside of its range")
        saw = self.state.saw
        chain = self._chain(saw.A, saw.A_prime, saw.left, saw.right)
        for word in product((0, 1), repeat=3):
            if sign(real(chain.chance(word))) == -1:
                raise Undefined("the state has a negative probability")
        return chain

    @cached_property
    def space(self) -> WordWeights:
        """The words in space, from an odd site on."""
        state = self.state.space
        if state is None:
            raise OutOfReach("the state says nothing about space")
        chain = self._chain(state.odd, state.even, state.left, state.right)
        weights = [a for step in chain.steps for M in step[:EITHER] for row in M.rows for a in row]
        if any(sign(real(weight)) == -1 for weight in weights):
            raise Undefined("the state has a negative weight")
        return chain

    def on_the_saw(self, word: Sequence[Stretch]) -> Number:
        """Return the probability of a word, from time 0 on."""
        return self.saw.weight(word)

    @property
    def halves(self) -> list[WordWeights]:
        """The words in space at time 0: of the whole chain, or of each side of a wall."""
        return [self.space]

    @property
    def paper(self) -> PaperAtPoint:
        """This place, which has to be one of the paper's states."""
        if not isinstance(self, PaperAtPoint):
            raise OutOfReach("the state is not the paper's")
        return self

    def letter(self, name: str, bit: int) -> PlainMatrix:
        """Return W, W′, A or A′ for a bit."""
        if name.startswith("A"):
            return self.saw.steps[name.endswith("'")][bit]
        return (self.paper.mirrored if name.endswith("'") else self.paper).W[bit]

    def matrix(self, name: str) -> PlainMatrix:
        """Return one of `notation.MATRICES`."""
        if name in ("|l>", "<r|", "|l'>", "<r'|", "|L)", "(R|"):
            turned = name[::-1].translate(str.maketrans("<>()", "><)("))
            return self.matrix(turned.replace("'l", "l'").replace("'r", "r'")).transposed()
        if name[1:4] == "vec":
            zero, one = (self.letter(name.replace("vec", ""), bit) for bit in (0, 1))
            return PlainMatrix(zero.rows + one.rows)
        if name in ("<l'|", "|r'>"):
            return self.paper.mirrored.matrix(name.replace("'", ""))
        makers = {
            "S": lambda: self._numbers(definitions.S),
            "T": lambda: self.paper.transfer,
            "P": _update,
            "P_L": lambda: _driven(self.space, left=True),
            "P_R": lambda: _driven(self.space, left=False),
            "Tcal": lambda: self.saw.block((EITHER, EITHER)),
            "<l|": lambda: PlainMatrix(self.paper.adjugate.rows[:1]),
            "|r>": lambda: self.paper.right,
            "(L|": lambda: self.saw.left,
            "|R)": lambda: self.saw.right,
        }
        if name not in makers:
            raise OutOfReach(f"it does not know {name}")
        return makers[name]()


class PaperAtPoint(StateAtPoint):
    """The paper's state, with `values` for p_l and p_r, or else for xi and omega."""

    def __init__(self, values: dict[str, Number]) -> None:
        super().__init__(as_state(None), values)
        for name, value in values.items():
            if sign(real(value)) == -1 or (name.startswith("p") and sign(real(value - 1)) == 1):
                raise Undefined(f"{name} is out of its range")

    @cached_property
    def mirrored(self) -> PaperAtPoint:
        """The state with left and right exchanged."""
        other = {"p_l": "p_r", "p_r": "p_l", "xi": "omega", "omega": "xi"}
        twin = PaperAtPoint({other[name]: value for name, value in self.values.items()})
        twin.mirrored = self
        return twin

    @cached_property
    def p_l(self) -> Number:
        """The chance of a 1 on the odd site that follows 00, Eq. (26)."""
        if "p_l" in self.values:
            return self.values["p_l"]
        return self.space.chance([0, 0, 1]) * reciprocal(self.space.chance([0, 0]))

    @cached_property
    def xi(self) -> Number:
        """The first spectral parameter."""
        if "xi" in self.values:
            return self.values["xi"]
        return value_of(_XI, self.values.__getitem__)

    @cached_property
    def W(self) -> list[PlainMatrix]:
        """W₀ and W₁, Eq. (10)."""
        values = {"xi": self.xi, "omega": self.mirrored.xi}
        return [matrix_value(matrix, values.__getitem__) for matrix in _W]

    @cached_property
    def transfer(self) -> PlainMatrix:
        """T, Eq. (18)."""
        return (self.W[0] + self.W[1]) @ (self.mirrored.W[0] + self.mirrored.W[1])

    @cached_property
    def eigenvalue(self) -> Number:
        """λ, the largest eigenvalue of T."""
        return falling_root(self.transfer.characteristic(), 0)

    @cached_property
    def adjugate(self) -> PlainMatrix:
        """The adjugate of λ − T. Its rows and columns are eigenvectors, scaled as in Eq. (21)."""
        rows = (PlainMatrix.identity(3) * self.eigenvalue - self.transfer).rows

        def cofactor(i: int, j: int) -> Number:
            upper, lower = rows[i - 2], rows[i - 1]
            return upper[j - 2] * lower[j - 1] - upper[j - 1] * lower[j - 2]

        return PlainMatrix([cofactor(j, i) for j in range(3)] for i in range(3))

    @cached_property
    def right(self) -> PlainMatrix:
        """|r⟩ of Eq. (21). At ω = 0 that vanishes, and the first column takes its place."""
        column = 0 if is_zero(self.mirrored.xi) else 1
        return PlainMatrix([row[column]] for row in self.adjugate.rows)

    @cached_property
    def space(self) -> WordWeights:
        """The words in space, Eq. (23)."""
        if ONE in (self.values.get("p_l"), self.values.get("p_r")):
            raise OutOfReach("W is infinite in this state")
        left = PlainMatrix(self.adjugate.rows[:1])
        even = [matrix * reciprocal(self.eigenvalue) for matrix in self.mirrored.W]
        return WordWeights(self.W, even, left * reciprocal(left.dot(self.right)), self.right)

    @cached_property
    def saw(self) -> WordWeights:
        """The words in time, Eq. (37). (L| solves (L|(1 − 𝒯 + E) = (1, 1, 1), with E all ones."""
        pairs = []
        for p in (self.mirrored.p_l, self.p_l):
            lookup = {"p_l": p}.__getitem__
            pairs.append([matrix_value(matrix, lookup) for matrix in _A])
        even, odd = pairs
        ones = PlainMatrix([[ONE] * 3])
        transfer = (even[0] + even[1]) @ (odd[0] + odd[1])
        system = PlainMatrix.identity(3) - transfer + ones.transposed() @ ones
        return WordWeights(even, odd, ones @ system.inverse(), ones.transposed())


def paper_place(values: dict[str, Number]) -> PaperAtPoint:
    """Return the paper's state at these values. Most formulas are tried at the same fractions."""
    if is_as_released() and all(isinstance(value, Fraction) for value in values.values()):
        return _kept_place(tuple(values.items()), precision(), threading.get_ident())
    return PaperAtPoint(values)


@lru_cache(maxsize=128)
def _kept_place(values: tuple[tuple[str, Number], ...], _bits: int, _thread: int) -> PaperAtPoint:
    """A place fills its memory as it goes, so each precision and each thread has its own."""
    return PaperAtPoint(dict(values))


def forget_places() -> None:
    """Call this when work was broken off: a sequence that a place keeps cannot go on after that."""
    _kept_place.cache_clear()


def remembered(function: Callable[..., _Result]) -> Callable[..., _Result]:
    """Keep the results of a function of a place in that place's memory."""

    @wraps(function)
    def remembering(place: StateAtPoint, *arguments: Any) -> Any:
        if (function, arguments) not in place.memory:
            place.memory[function, arguments] = function(place, *arguments)
        return place.memory[function, arguments]

    return remembering


def _update() -> PlainMatrix:
    """Return P, Eq. (6), which applies χ to the middle one of three bits."""
    rows = [[ZERO] * 8 for _ in range(8)]
    for a, b, c in product((0, 1), repeat=3):
        rows[4 * a + 2 * _chi(a, b, c) + c][4 * a + 2 * b + c] = ONE
    return PlainMatrix(rows)


def _driven(space: WordWeights, left: bool) -> PlainMatrix:
    """Return P^L or P^R, Eq. (A.4): χ at an end site, whose neighbour c is drawn from the state."""
    rows: list[list[Number]] = [[ZERO] * 4 for _ in range(4)]
    for a, b, c in product((0, 1), repeat=3):
        if left:  # at an odd time, so that site 0 takes W
            after = 2 * _chi(c, a, b) + b
            three, two = space.chance([c, a, b]), space.chance([a, b], 1)
        else:
            after = 2 * a + _chi(a, b, c)
            three, two = space.chance([a, b, c]), space.chance([a, b])
        if is_zero(two):
            raise OutOfReach("a pair of bits never occurs in this state")
        rows[after][2 * a + b] += three * reciprocal(two)
    return PlainMatrix(rows)


def _chi(*bits: int) -> int:
    return int(chi(*map(Fraction, bits)) == 1)
