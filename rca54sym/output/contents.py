"""What the exported document says of a state, part by part.

The matrices come first. All else is read from `QUANTITIES`: an entry with a `part` is printed
there, under the sentence that its `meaning` makes.
"""

import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import NamedTuple

import sympy

from rca54sym import symbols
from rca54sym.model import quantities
from rca54sym.model.quantities import Argument, Quantity
from rca54sym.model.state import State
from rca54sym.model.states.boundary import BoundaryDrivenChain
from rca54sym.model.states.equilibrium import Equilibrium
from rca54sym.printing import escape
from rca54sym.printing.display import Equation
from rca54sym.printing.document import to_latex
from rca54sym.printing.languages import to_language
from rca54sym.printing.prose import prose
from rca54sym.symbolic.roots import PolyRoot

OF_PAPER = "of Klobas et~al."
"""Follows each of the paper's equation numbers, so that none is taken for the document's own."""

_TITLES = {
    "autocorrelation": "The autocorrelation",
    "spectrum": "The power spectrum",
    "counting": "Counting statistics",
    "spacetime": "Space and time",
    "quench": "After the quench",
}
_EIGENVALUE = sympy.Symbol("Lambda")
_INDICES = Argument.TIME, Argument.TIMES, Argument.SITE


class Paragraph(NamedTuple):
    """A sentence in LaTeX, and the equations that follow it.

    Those that define the state are not `shortened`, unless they hold the root of a polynomial.
    `asked` are the same in the formula language.
    """

    label: str
    sentence: str
    equations: Callable[[], list[Equation]]
    shortened: bool = True
    asked: Sequence[str] = ()


class Part(NamedTuple):
    """A section of the document."""

    title: str
    paragraphs: list[Paragraph]


def parts_of(state: State) -> dict[str, Part]:
    """Return the parts that a state has, by the names that `only` takes."""
    parts = _of_a_quench(state) if state.is_quench else _matrices(state)
    for quantity in quantities.QUANTITIES:
        if quantity.part and _has_part(state, quantity.part):
            title = _TITLES.get(quantity.part, quantity.part.replace("-", " ").capitalize())
            part = parts.setdefault(quantity.part, Part(prose(title), []))
            part.paragraphs.extend(_of_quantity(state, quantity))
    return parts


def _has_part(state: State, name: str) -> bool:
    if state.is_quench or name == "quench":
        return state.is_quench and name == "quench"
    return state.is_tiled or name not in ("spacetime", "transport")


def _of_a_quench(state: State) -> dict[str, Part]:
    start = Paragraph("parameters", "The state at time 0", state.shown_equations, shortened=False)
    return {"parameters": Part("The start", [start])}


def _matrices(state: State) -> dict[str, Part]:
    parts = {"parameters": Part("Parameters", [_parameters(state)])}
    if state.paper:
        parts["equilibrium"] = Part("The equilibrium state", list(_equilibrium(state.paper)))
        parts["boundary"] = Part("Boundary driving", [_boundary(state.paper)])
    elif state.space:
        matrices = Paragraph("w", state.space.caption, state.space.shown_equations, shortened=False)
        parts["equilibrium"] = Part("The state in space", [matrices])
    parts["time-state"] = Part("The time state", list(_time_state(state)))
    parts["eigenvalues"] = Part("Eigenvalues", [_eigenvalues(state)])
    return parts


def _parameters(state: State) -> Paragraph:
    if state.paper:
        sentence = r"The parameters, the density $\rho$ and the leading eigenvalue $\lambda$"
        return Paragraph("parameters", sentence, state.shown_equations, shortened=False)
    return Paragraph(
        "parameters", "The density of ones", lambda: [(r"\rho", state.saw.cumulant_rate(1))]
    )


def _equilibrium(state: Equilibrium) -> Iterator[Paragraph]:
    if state == Equilibrium():  # in p_l, p_r these matrices are long and tell little
        state = Equilibrium(xi=symbols.xi, omega=symbols.omega)

    def matrices() -> list[Equation]:
        odd = [(f"W_{b}", state.W[b]) for b in (0, 1)]
        even = [(f"W'_{b}", state.W_prime[b]) for b in (0, 1)]
        return [*odd, *even, ("S", state.S)]

    def transfer() -> list[Equation]:
        vectors = [(r"|l\rangle", state.left.T), (r"|r\rangle", state.right)]
        return [("T", state.transfer_matrix), *vectors]

    yield Paragraph("w", f"The matrices, Eqs.~(10) and (12) {OF_PAPER}", matrices, False)
    sentence = f"The transfer matrix and its leading eigenvectors, Eqs.~(18) and (21) {OF_PAPER}"
    yield Paragraph("transfer", sentence, transfer, False)


def _boundary(state: Equilibrium) -> Paragraph:
    sentence = f"The boundary propagators, Eq.~(A.4) {OF_PAPER}"
    return Paragraph(
        "boundary", sentence, lambda: BoundaryDrivenChain(2, state).shown_equations(), False
    )


def _time_state(state: State) -> Iterator[Paragraph]:
    sentence = (
        r"A word $b_0 b_1 \ldots$ has the probability $(L| A_{b_0} A'_{b_1} \cdots |R)$, with"
    )
    yield Paragraph("time-state", sentence, lambda: state.saw.shown_equations(), False)
    yield Paragraph(
        "time-transfer",
        r"Their transfer matrix, $(A_0 + A_1)(A'_0 + A'_1)$",
        lambda: [(r"\mathcal{T}", state.saw.transfer_matrix)],
        shortened=False,
    )


def _eigenvalues(state: State) -> Paragraph:
    """Roots that have no simpler form are given by the equation that they solve."""

    def equations() -> list[Equation]:
        others = state.saw.eigenvalues[1:]
        if not others:
            raise ValueError("the transfer matrix is the number 1.")
        polynomials = [_polynomial_of(x, _free(_EIGENVALUE, state)) for x in others]
        counts = Counter(f for f in polynomials if f is not None)
        whole = {f: n // f.degree() for f, n in counts.items() if n % f.degree() == 0}
        explicit = [x for x, f in zip(others, polynomials) if f not in whole]
        rows = [(escape.symbol(f"Lambda_{k}"), x) for k, x in enumerate(explicit, 2)]
        return rows + [("0", _written(f) ** power) for f, power in whole.items()]

    sentence = r"The eigenvalues $\Lambda$ of $\mathcal{T}$ other than $\Lambda_1 = 1$"
    is_papers = state.paper is not None
    return Paragraph(
        "eigenvalues", sentence, equations, is_papers, ["Lambda_2"] if is_papers else []
    )


def _written(f: sympy.Poly) -> sympy.Expr:
    return sympy.Add(*(sympy.factor(c) * f.gen**k for (k,), c in f.terms()))


def _polynomial_of(root: sympy.Expr, x: sympy.Symbol) -> sympy.Poly | None:
    if isinstance(root, sympy.CRootOf):
        return sympy.Poly(root.poly.all_coeffs(), x)
    return sympy.Poly(list(root.coefficients), x) if isinstance(root, PolyRoot) else None


def _of_quantity(state: State, quantity: Quantity) -> Iterator[Paragraph]:
    """Each closed form in an index has a paragraph of its own. Other values share one."""
    calls = [[sympy.sympify(x) if isinstance(x, int) else x for x in c] for c in quantity.exported]
    separate = any(kind in _INDICES for kind in quantity.arguments)
    groups = [[call] for call in calls] if separate else [calls]
    for number, group in enumerate(groups, 1):
        label = re.sub("[^A-Za-z0-9]", "-", quantity.name)
        if len(groups) > 1:
            label += f"-{number}"
        sentence = prose(quantity.meaning[0].upper() + quantity.meaning[1:])
        if number <= len(quantity.captions):
            label, sentence = quantity.captions[number - 1]
        sentence = _with_free_variables(sentence, state)
        asked = [_typed(quantity, call) for call in group]
        equations = partial(_values, state, quantity, group)
        yield Paragraph(label, sentence, equations, asked=asked)
    if quantity.name == "decay_rate":
        sentence = r"At even times it oscillates as $\cos(\nu_0 t + \phi)$, with"
        sentence = _with_free_variables(sentence, state)
        yield Paragraph(
            "frequency", sentence, lambda: [(r"\nu_0", state.saw.oscillation_frequency)]
        )
    if quantity.name in ("t_E", "t_P"):
        yield _moments(state, "exchange" if quantity.name == "t_E" else "persistence")


def _with_free_variables(sentence: str, state: State) -> str:
    """Give the variables of a sentence the primes that they have in its formula."""
    for x in (symbols.m, symbols.t, symbols.nu):
        if primes := _free(x, state).name.removeprefix(x.name):
            ours = re.escape(escape.symbol(x.name))
            sentence = re.sub(rf"(?<=[$ (]){ours}\b", rf"\g<0>{primes}", sentence)
    return sentence


def _typed(quantity: Quantity, arguments: Sequence[sympy.Expr | str]) -> str:
    listed = ", ".join(x if isinstance(x, str) else to_language(x) for x in arguments)
    return f"{quantity.name}({listed})" if arguments else quantity.name


def _values(
    state: State, quantity: Quantity, calls: Sequence[Sequence[sympy.Expr | str]]
) -> list[Equation]:
    equations = []
    for call in calls:
        arguments = [x if isinstance(x, str) else _argument(x, state, quantity) for x in call]
        left = quantity.latex
        for place, x in enumerate(arguments, 1):
            left = left.replace(f"#{place}", x if isinstance(x, str) else _as_argument(x))
        equations.append((left, quantity.compute(state, *arguments)))
    return equations


def _as_argument(x: sympy.Expr) -> str:
    """Set an argument with its constant last, as in C(2m+1)."""
    constant, rest = x.as_coeff_Add()
    if not constant or not rest:
        return to_latex(x).replace(" ", "") if constant else re.sub(r"(?<=\d) ", "", to_latex(x))
    return _as_argument(rest) + ("+" if constant > 0 else "") + to_latex(constant)


def _argument(x: sympy.Expr, state: State, quantity: Quantity) -> sympy.Expr:
    """Rename variables that the state has as parameters. Leave out times before the first."""
    x = x.xreplace({variable: _free(variable, state) for variable in x.free_symbols})
    return sympy.Symbol(x.name, positive=True) if x.is_Symbol and quantity.first_time else x


def _free(variable: sympy.Symbol, state: State) -> sympy.Symbol:
    """Return the variable, with primes if the state has a parameter of its name."""
    name, taken = variable.name, {escape.symbol(x.name) for x in state.parameters}
    while escape.symbol(name) in taken:
        name += "'"
    return sympy.Symbol(name)


def _moments(state: State, name: str) -> Paragraph:
    def equations() -> list[Equation]:
        times = state.saw.exchange_time if name == "exchange" else state.saw.persistence_time
        time, z = rf"t_{{\mathrm{{{name[0].upper()}}}}}", _free(symbols.z, state)
        return [
            (rf"\operatorname{{Var}} {time}", times.variance),
            (rf"\langle {escape.symbol(z.name)}^{{{time}}} \rangle", times.generating_function(z)),
        ]

    sentence = f"The variance and the generating function of the {name} time"
    return Paragraph(f"{name}-moments", sentence, equations)
