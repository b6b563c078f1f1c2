"""Steps that many derivations share: a matrix, its polynomial, a recurrence, a generating function.

An observable says what it does by `note(process, drafts)`. Its formulas are in the language of
`check`, and every number in them is one that the computation found.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence

import sympy

from rca54sym import record
from rca54sym.exact import linear
from rca54sym.exact.polynomial import ONE, Polynomial, Scalar
from rca54sym.exact.powers import Factors, expand, without_zeros
from rca54sym.exact.sequence import LinearSequence
from rca54sym.model.process import Process
from rca54sym.record import Draft, Terms

PRINTED_ROWS = 4  # a larger matrix is described, not printed
PRINTED_ORDER = 12  # and so is a longer recurrence
T = sympy.Symbol("$t")


def note(process: Process, drafts: Iterable[Draft]) -> None:
    """Keep these steps for `explain`."""
    record.note(drafts, about=process)


def terms(process: Process, f: Polynomial, variable: str = "$z", rising: bool = False) -> Terms:
    """Return a polynomial term by term, from the highest power down unless `rising`."""
    powers = ["", variable, *(f"{variable}^{k}" for k in range(2, len(f)))]
    found = [(process.to_sympy(c), power) for c, power in zip(f, powers) if c]
    return found if rising else found[::-1]


def matrix(process: Process, name: str, value: linear.Matrix, text: str) -> Draft:
    """Return the step that shows a square matrix on the states of the process, or its size."""
    size = len(process.automaton.steps[0][0])
    if size > PRINTED_ROWS:
        entries = sum(map(len, value.values()))
        return Draft(f"{text}. It is {size}×{size}, with {entries} entries that are not zero.")
    written = process.restored(linear.to_matrix(process.field, value, size, size))
    return Draft(f"{text}.", f"{name} = $matrix", {"matrix": written})


def determinant(process: Process, name: str, factors: Factors, why: str = "") -> Draft:
    """Return the step that gives det(z − M), factored."""
    text = f"{why}The characteristic polynomial of `{name}`"
    if len(expand(factors)) - 1 > PRINTED_ORDER:
        degrees = ", ".join(str(len(f) - 1) for f, _ in factors)
        return Draft(f"{text} has irreducible factors of the degrees {degrees}.")
    values, written = {}, []
    for k, (f, power) in enumerate(sorted(factors, key=lambda item: len(item[0]))):
        values[f"f{k}"] = terms(process, f)
        bare = len(values[f"f{k}"]) == 1 or factors == [(f, 1)]
        written.append((f"$f{k}" if bare else f"($f{k})") + (f"^{power}" if power > 1 else ""))
    return Draft(f"{text} is", f"det($z - {name}) = {'*'.join(written)}", values)


def transfer_matrix(process: Process) -> Draft:
    """Return the step for 𝒯."""
    text = (
        "Summing over the bits of two time steps gives the transfer matrix "
        "`Tcal = (A_0 + A_1) (A'_0 + A'_1)`"
    )
    return matrix(process, "Tcal", process.automaton.transfer(), text)


def transfer(process: Process) -> Iterator[Draft]:
    """Yield the steps for 𝒯 and its characteristic polynomial."""
    yield transfer_matrix(process)
    yield determinant(process, "Tcal", process.transfer_polynomial)


def boundaries(process: Process) -> Iterator[Draft]:
    """Yield the step for (L| and |R), if they are short enough to print."""
    automaton, size = process.automaton, len(process.automaton.steps[0][0])
    if size <= PRINTED_ROWS:
        rows: linear.Matrix = {0: automaton.starts[0], 1: automaton.finals[0]}
        both = process.restored(linear.to_matrix(process.field, rows, 2, size))
        yield Draft(
            "The boundary vectors belong to the eigenvalue 1, with `(L|R) = 1`. Side by side, "
            "they are",
            "[[transpose((L|), |R)]] = $both",
            {"both": both.T},
        )


def recurrence(
    name: Callable[[sympy.Expr], str],
    index: sympy.Symbol,
    f: Sequence[sympy.Expr],
    first: dict[sympy.Expr, sympy.Expr],
    stride: int = 1,
) -> Iterator[Draft]:
    """Yield the steps for a sequence with the monic characteristic polynomial f.

    `name` writes the term at an index. One power of the variable of f is `stride` in the index.
    `first` has all terms up to where the recurrence takes over, which is at the last of them.
    """
    order = len(f) - 1
    reason = "By the Cayley–Hamilton theorem, powers of a matrix obey a linear recurrence"
    if order > PRINTED_ORDER:
        yield Draft(f"{reason}. Here the shortest has the order {order}.")
        return
    start = max(first, default=-1) + 1 - order * stride
    earlier = [(-c, name(index + k * stride)) for k, c in enumerate(f[:-1]) if c != 0]
    yield Draft(
        f"{reason}: that of its characteristic polynomial. Without the factors that this "
        "sequence does not need, it is",
        f"{name(index + order * stride)} = $earlier"
        + (f" for {index} >= {start}" if start > 0 else ""),
        {"earlier": earlier[::-1]},
    )
    if len(first) == 1:
        ((n, value),) = first.items()
        yield Draft("The first term comes from the matrices.", f"{name(n)} = $a", {"a": value})
    elif first:
        column = ", ".join(f"[{name(n)}]" for n in first)
        values = {"first": sympy.ImmutableMatrix(list(first.values()))}
        yield Draft("The first terms come from the matrices.", f"[{column}] = $first", values)


def of_sequence(
    process: Process, name: Callable[[sympy.Expr], str], sequence: LinearSequence, start: int = 0
) -> Iterator[Draft]:
    """Yield the recurrence and the first terms of a sequence in t, which begins at `start`."""
    f = expand(without_zeros(sequence.recurrence))
    zeros = len(expand(sequence.recurrence)) - len(f)
    times = range(start, max(start, zeros) + len(f) - 1)
    first = {sympy.Integer(t): process.to_sympy(sequence.early(t)) for t in times}
    yield from recurrence(name, T, [process.to_sympy(c) for c in f], first)


def generating(
    process: Process, term: str, sequence: LinearSequence, start: int
) -> Iterator[Draft]:
    """Yield the steps that define G(z) = Σ aₜzᵗ, for a bounded sequence with the terms `term`."""
    top, bottom = sequence.generating_function
    common = process.field.content(top) if top else ONE
    above, below = sympy.fraction(process.to_sympy(common))
    values = {
        "top": terms(process, [c / common for c in top], rising=True),
        "bottom": terms(process, bottom, rising=True),
        "above": [(above, "($top)")],
        "below": [(below, "($bottom)")],
    }
    yield Draft(
        "The recurrence gives the denominator of a rational function, and the first terms its "
        "numerator.",
        "$G($z) := $above/" + ("$below" if below == 1 else "($below)"),
        values,
    )
    yield Draft(
        "This is the generating function. Its series converges, since the terms are bounded.",
        f"sum({term}*$z^$t, $t, {start}, oo) = $G($z) for 0 <= $z < 1",
    )


def value(process: Process, text: str, name: str, x: Scalar, key: bool = False) -> Draft:
    """Return the step that gives the value of `name`."""
    return Draft(text, f"{name} = $value", {"value": process.to_sympy(x)}, key)
