"""The steps that a claim's argument tells as it goes, for `explain`.

A step holds the very values that the argument worked with. They are written out only if someone
asks, so `verify` spends no time on them.

>>> with record.recording() as notes:
...     tell("Square `$a`.", "($a)^2 = $b", a=sympy.Rational(1, 2), b=sympy.Rational(1, 4))
>>> steps_in(notes)
[Step(text='Square `1/2`.', formula='(1/2)^2 = 1/4')]
"""

from collections.abc import Iterable, Iterator, Sequence
from string import Template

import sympy

from rca54sym import record
from rca54sym.exact.field import Element
from rca54sym.exact.linear import Matrix
from rca54sym.exact.polynomial import ZERO, Scalar
from rca54sym.model.states.spectral import LAMBDA, Eigenvalue
from rca54sym.printing.languages import to_language
from rca54sym.record import ByCheck, Note, Step

_ARGUMENT = "the argument of a claim"


def tell(text: str, formula: str | None = None, /, **values: object) -> None:
    """Note a step. In both texts, $name stands for one of the `values`."""

    def step() -> Iterator[Step]:
        yield Step(filled(text, **values), formula and filled(formula, **values))

    record.note(step(), about=_ARGUMENT)


def filled(text: str, /, **values: object) -> str:
    """Return a text with each of the `values` written in the place of its $name."""
    used = {name: written(value) for name, value in values.items() if f"${name}" in text}
    return Template(text).substitute(used)


def delegate(formula: str) -> None:
    """Note a formula that `check` has proved."""
    record.note([ByCheck(" ".join(formula.split()))], about=_ARGUMENT)


def steps_in(notes: Iterable[Note]) -> list[Step | ByCheck]:
    """Return the steps of a claim, without those of the quantities that it asked for."""
    own = (step for note in notes if note.about == _ARGUMENT for step in note.steps)
    return [step for step in own if isinstance(step, Step | ByCheck)]


def written(value: object) -> str:
    """Return a number, an expression or a matrix in the formula language.

    A list of rows is a matrix. A function stands for its result, and is called only now.
    """
    if isinstance(value, Element):
        return written(value.field.to_sympy(value))
    if isinstance(value, sympy.MatrixBase):
        return written(value.tolist())
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(written, value))}]"
    if isinstance(value, sympy.Expr):
        named = value.xreplace(dict.fromkeys(value.atoms(Eigenvalue), LAMBDA))
        return to_language(named, "short").replace("**", "^")
    return written(value()) if callable(value) else str(value)


def dense(matrix: Matrix, rows: int = 3, columns: int = 3) -> list[list[Scalar]]:
    """Return the rows of a sparse matrix, with their zeros."""
    return [[matrix.get(i, {}).get(j, ZERO) for j in range(columns)] for i in range(rows)]


def digits(word: Iterable[int]) -> str:
    """Return a word as it stands in a subscript, such as 0110."""
    return "".join(map(str, word))


def alternating(name: str, scripts: Sequence[object], primed: bool = False) -> str:
    """Return a product of matrices of which every other one has a prime.

    >>> alternating("W", [0, "s_1", 1], primed=True)
    "W'_0 W_{s_1} W'_1"
    """
    factors = []
    for place, script in enumerate(scripts):
        prime = "'" if (place + primed) % 2 else ""
        subscript = script if isinstance(script, int) else f"{{{script}}}"
        factors.append(f"{name}{prime}_{subscript}")
    return " ".join(factors)


def bits(name: str, first: int, last: int) -> list[str]:
    """Return the names of some bits, such as s_1, s_2, s_3."""
    return [f"{name}_{k}" for k in range(first, last + 1)]
