"""`export_latex`: the matrices, the derived results, the claims and the errata as one LaTeX document."""

from collections.abc import Callable, Iterator, Sequence
from functools import cached_property

from rca54sym.checking.vocabulary import Vocabulary, read
from rca54sym.errors import FormulaError
from rca54sym.model.observables.distribution import Distribution
from rca54sym.model.states.boundary import BoundaryDrivenChain
from rca54sym.model.states.equilibrium import Equilibrium, or_general
from rca54sym.paper.claims import Claim
from rca54sym.paper.report import Report, verify
from rca54sym.printing import escape
from rca54sym.printing.display import Equation
from rca54sym.printing.document import displayed, whole_document
from rca54sym.printing.expressions.layout import rows_of
from rca54sym.symbols import m, nu, omega, s, xi, z

PAPER = (
    "Klobas, Vanicat, Garrahan and Prosen, \\emph{Matrix product state of multi-time correlations}"
)

Result = tuple[
    str, str, Callable[[], list[Equation]]
]  # a label, a sentence in LaTeX, and the equations


def export_latex(
    state: Equilibrium | None = None, *, only: Sequence[str] | None = None, fragment: bool = False
) -> str:
    r"""Return a document that needs only amsmath and amssymb, or a `fragment` to `\input`.

    `only` chooses among the parts, by the names that `rca54sym export --help` lists.

    >>> print(export_latex(Equilibrium(p_l="1/3", p_r="2/7"), only=["eigenvalues"], fragment=True))
    \noindent The eigenvalues of $\mathcal{T}$ other than 1:
    \begin{align}
    \Lambda_2 &= -\frac{11 + \mathrm{i} \sqrt{47}}{42} \label{rca54:eigenvalues} \\
    \Lambda_3 &= -\frac{11 - \mathrm{i} \sqrt{47}}{42} \notag
    \end{align}
    """
    writer = _Writer(or_general(state))
    parts = writer.parts()
    chosen = list(parts) if only is None else [only] if isinstance(only, str) else list(only)
    if unknown := [name for name in chosen if name not in parts]:
        raise ValueError(f"there is no result {unknown[0]!r}. Choose among {', '.join(parts)}.")
    sections = [
        ("" if fragment else f"\\section*{{{title}}}\n") + write()
        for name, (title, write) in parts.items()
        if name in chosen
    ]
    if fragment:
        return "\n".join(sections)
    opening = (
        "\\begin{center}\\Large Rule 54: exact multi-time correlations\\end{center}\n"
        f"\\noindent Derived by rca54sym from the matrices of {PAPER}. "
        "Equation numbers in the text are those of that paper.\n"
    )
    return whole_document("\n".join([opening, *sections]))


class _Writer:
    def __init__(self, state: Equilibrium) -> None:
        self.state, self.saw = state, state.time_state()

    @cached_property
    def report(self) -> Report:
        return verify()

    def parts(self) -> dict[str, tuple[str, Callable[[], str]]]:
        def of(results: Callable[[], Iterator[Result]]) -> Callable[[], str]:
            return lambda: "".join(_paragraph(*result) for result in results())

        return {
            "parameters": ("Parameters", of(self.parameters)),
            "equilibrium": ("The equilibrium state", of(self.equilibrium)),
            "boundary": ("Boundary driving", of(self.boundary)),
            "time-state": ("The time state", of(self.time_state)),
            "eigenvalues": ("Eigenvalues", of(self.eigenvalues)),
            "autocorrelation": ("The autocorrelation", of(self.autocorrelation)),
            "decay": ("Decay", of(self.decay)),
            "spectrum": ("The power spectrum", of(self.spectrum)),
            "waiting-times": ("Waiting times", of(self.waiting_times)),
            "counting": ("Counting statistics", of(self.counting)),
            "entropy": ("Entropy", of(self.entropy)),
            "claims": ("The claims of the paper", lambda: self.report.as_latex()),
            "errata": ("Errata", self.errata),
        }

    def parameters(self) -> Iterator[Result]:
        yield (
            "parameters",
            r"The parameters, the density $\rho$ and the leading eigenvalue $\lambda$",
            self.state.shown_equations,
        )

    def equilibrium(self) -> Iterator[Result]:
        # In p_l, p_r these matrices are long and tell little, so the general state shows them in ξ, ω.
        state = Equilibrium(xi=xi, omega=omega) if self.state == Equilibrium() else self.state
        yield (
            "w",
            "The matrices (10) and (12)",
            lambda: [
                *((f"W_{b}", state.W[b]) for b in (0, 1)),
                *((f"W'_{b}", state.W_prime[b]) for b in (0, 1)),
                ("S", state.S),
            ],
        )
        yield (
            "transfer",
            "The transfer matrix (18) and its leading eigenvectors (21)",
            lambda: [
                ("T", state.transfer_matrix),
                (r"|l\rangle", state.left.T),
                (r"|r\rangle", state.right),
            ],
        )

    def boundary(self) -> Iterator[Result]:
        yield (
            "boundary",
            "The boundary propagators (A.4)",
            BoundaryDrivenChain(2, self.state).shown_equations,
        )

    def time_state(self) -> Iterator[Result]:
        yield (
            "time-state",
            r"The matrices and vectors of $q_{b_0 b_1 \ldots} = (L| A_{b_0} A'_{b_1} \cdots |R)$",
            self.saw.shown_equations,
        )
        yield (
            "time-transfer",
            "Their transfer matrix",
            lambda: [(r"\mathcal{T}", self.saw.transfer_matrix)],
        )

    def eigenvalues(self) -> Iterator[Result]:
        yield (
            "eigenvalues",
            r"The eigenvalues of $\mathcal{T}$ other than 1",
            lambda: [
                (rf"\Lambda_{k}", value) for k, value in enumerate(self.saw.eigenvalues[1:], 2)
            ],
        )

    def autocorrelation(self) -> Iterator[Result]:
        yield (
            "autocorrelation-even",
            r"At even times, for $m \ge 0$",
            lambda: [("C(2m)", self.saw.autocorrelation(2 * m))],
        )
        yield (
            "autocorrelation-odd",
            "At odd times",
            lambda: [("C(2m+1)", self.saw.autocorrelation(2 * m + 1))],
        )

    def decay(self) -> Iterator[Result]:
        yield (
            "decay-rate",
            r"$C(t)$ falls off as $e^{-\gamma t}$, with",
            lambda: [(r"\gamma", self.saw.decay_rate)],
        )
        yield (
            "frequency",
            r"At even times it oscillates as $\cos(\nu_0 t + \phi)$, with",
            lambda: [(r"\nu_0", self.saw.oscillation_frequency)],
        )

    def spectrum(self) -> Iterator[Result]:
        yield (
            "spectrum",
            r"The sum of $\bar C(t) e^{-\mathrm{i} \nu t}$ over all $t$, with $\bar C$ averaged over both parities",
            lambda: [(r"S(\nu)", self.saw.power_spectrum(nu))],
        )

    def waiting_times(self) -> Iterator[Result]:
        for name in ("exchange", "persistence"):
            yield from self._distribution(name)

    def _distribution(self, name: str) -> Iterator[Result]:
        time = rf"t_{{\mathrm{{{name[0].upper()}}}}}"

        def times() -> Distribution:
            return self.saw.exchange_time if name == "exchange" else self.saw.persistence_time

        def moments() -> list[Equation]:
            return [
                (rf"\operatorname{{Var}} {time}", times().variance),
                (rf"\langle z^{{{time}}} \rangle", times().generating_function(z)),
            ]

        yield (
            name,
            f"The distribution of the {name} time, for $t \\ge 1$, and its mean",
            lambda: times().shown_equations(),
        )
        yield (
            f"{name}-moments",
            f"The variance and the generating function of the {name} time",
            moments,
        )

    def counting(self) -> Iterator[Result]:
        yield (
            "cumulants",
            "The first cumulants of the number of ones, per letter",
            lambda: [(rf"\kappa_{k}", self.saw.cumulant_rate(k)) for k in (1, 2, 3)],
        )
        yield (
            "scgf",
            r"Their generating function, where $\operatorname{maxroot}$ is the largest real root in $x$",
            lambda: [(r"\theta(s)", self.saw.scgf(s))],
        )

    def entropy(self) -> Iterator[Result]:
        yield "entropy", "The entropy per letter, in nats", lambda: [("h", self.saw.entropy_rate)]

    def errata(self) -> str:
        opening = "\\noindent These are in the source of the paper that we checked. No other version was compared.\n\n"
        return opening + "\n".join(
            _erratum(claim) for claim in self.report if claim.status == "erratum"
        )


def _paragraph(label: str, sentence: str, equations: Callable[[], list[Equation]]) -> str:
    try:
        rows = rows_of(equations())
    except ValueError as error:  # a result that does not exist at these parameters
        reason = escape.prose(str(error).split(". ")[0].rstrip("."))
        return f"\\noindent {sentence.removesuffix(', with')}: none, since {reason}.\n\n"
    return f"\\noindent {sentence}{'' if sentence.endswith('with') else ':'}\n{displayed(rows, f'rca54:{label}')}"


def _erratum(claim: Claim) -> str:
    printed, corrected = (
        displayed(_rows(text or ""), f"rca54:{claim.id}-{which}")
        for which, text in (("printed", claim.printed), ("corrected", claim.corrected))
    )
    return (
        f"\\subsection*{{Eq.~({', '.join(claim.equations)})}}\n\\noindent The printed formula amounts to\n{printed}"
        f"Counterexample: {escape.prose(claim.counterexample or '')}. Corrected:\n{corrected}"
        f"It is {escape.prose(claim.method)}.\n"
    )


def _rows(text: str) -> list[str]:
    """Set one of our own errata: an equation of the formula language, or else sums over an index."""
    try:
        formula = read(text)
    except FormulaError:
        marked = text.replace("sum_", r"\sum_").replace("mod(", r"\operatorname{mod}(")
        return [row.replace(" = ", " &= ") for row in marked.split("; ")]
    left, right = map(Vocabulary(Equilibrium()).meaning(formula, []).value, formula.body.parts)
    return rows_of([(rows_of([("", left)])[0].removeprefix("&"), right)])
