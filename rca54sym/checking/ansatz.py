"""`solve_for`: the unknowns that make formulas true for all bits, indices and entries.

The formulas at a few values of their variables give equations that every solution must meet. Those
are solved in full. Then `check` proves each solution, or its counterexample gives more equations.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import islice, product

import sympy

from rca54sym import limits
from rca54sym.checking import worker
from rca54sym.checking.claim import claim_of
from rca54sym.checking.decide import seconds_of
from rca54sym.checking.proof.findings import examined
from rca54sym.checking.reading import read
from rca54sym.checking.statement import Statement, parts_of
from rca54sym.checking.vocabulary import Vocabulary, vocabulary_of
from rca54sym.errors import FormulaError, NoValue, OutOfReach, Undefined
from rca54sym.exact.exponential import rising
from rca54sym.exact.tower import cancelled, is_rational_function
from rca54sym.language.arithmetic import Kind
from rca54sym.language.meaning import real_arguments
from rca54sym.language.own_names import closed, names_in, substituted
from rca54sym.language.syntax import Formula, branch
from rca54sym.model.state import State
from rca54sym.printing.languages import to_language
from rca54sym.symbolic.positivity import Point
from rca54sym.symbolic.systems import Solution, solutions_of

_ROUNDS = 8  # counterexamples that may be added


def solve_for(
    formula: str | sympy.Basic | Sequence[str | sympy.Basic],
    unknowns: str | sympy.Symbol | Iterable[str | sympy.Symbol],
    state: State | None = None,
    timeout: float = limits.VALUE_SECONDS,
) -> list[Solution]:
    """Return all values of the unknowns, as functions of the parameters, that make a formula true.

    An unknown that stays free is its own value. `check` has proved each solution. The empty list
    says that there is none; where that is not known, a `LimitError` is raised.

    >>> solve_for("C(t + 4) = a C(t + 2) + b C(t)", "a, b")
    [{a: p_l*p_r - p_l - p_r, b: -p_l*p_r}]
    """
    vocabulary, seconds = vocabulary_of(state), seconds_of(timeout)
    given = unknowns.split(",") if isinstance(unknowns, str) else unknowns
    symbols = {_name(x): x for x in ([given] if isinstance(given, sympy.Symbol) else given)}
    texts = formula if isinstance(formula, list | tuple) else [formula]
    formulas = [read(text, symbols=vocabulary.symbols, own=list(symbols)) for text in texts]
    used = set[str]().union(*(names_in(closed(one)) for one in formulas))
    for name in symbols:
        if formulas and formulas[0].dialect.is_parameter(name):
            raise ValueError(f"{name} is a parameter, and no unknown. Give the unknown a new name.")
        if name not in used:
            raise ValueError(f"the unknown {name} is in no formula. Check its spelling.")
    if not symbols:
        raise ValueError("there is no unknown. Name some, as in 'a, b'.")
    found = worker.run(_solutions, formulas, list(symbols), vocabulary, seconds=seconds)
    theirs = {sympy.Symbol(name): x for name, x in symbols.items() if isinstance(x, sympy.Symbol)}
    return [{x.xreplace(theirs): y.xreplace(theirs) for x, y in one.items()} for one in found]


def _name(unknown: str | sympy.Symbol) -> str:
    if not isinstance(unknown, str | sympy.Symbol):
        raise TypeError(f"an unknown is a name or a sympy symbol, but got {unknown!r}.")
    text = str(unknown).strip()
    name = read(text, own=[text]).body.name if text else ""
    if not name:
        raise ValueError(f"{text!r} is not a name. Give the unknowns as in 'a, b'.")
    return name


@real_arguments()
def _solutions(formulas: list[Formula], names: list[str], vocabulary: Vocabulary) -> list[Solution]:
    unknowns = [sympy.Symbol(name) for name in names]
    formulas = list(map(closed, formulas))
    statements = []
    for formula in formulas:
        if formula.approach or set(map(str, formula.body.bare.marks)) != {"=="}:
            raise FormulaError("only equations can be solved.", formula.text, formula.body.position)
        parts = parts_of(claim_of(formula, vocabulary)).statements
        statements += [_Sampled(one, unknowns) for one in parts if not one.edge]
    equations = [f for one in statements for f in one.first_equations()]
    for _ in range(_ROUNDS):
        found = solutions_of(equations, unknowns)
        found = [one for one in found if not any(s.has_no_value(one) for s in statements)]
        points = (_failure(formula, one, vocabulary) for one in found for formula in formulas)
        point = next((point for point in points if point is not None), None)
        if point is None:
            return found
        equations += [f for one in statements for f in one.equations_at(point)]
    raise OutOfReach("every value that was found is refuted, but there may be others.")


class _Sampled:
    """One statement, at values of its variables. The unknowns and the parameters stay open."""

    def __init__(self, statement: Statement, unknowns: list[sympy.Symbol]) -> None:
        self.statement, self.unknowns = statement, unknowns
        fixed = {*unknowns, *statement.vocabulary.state.parameters}
        reals = [x for x in statement.parameters if x not in fixed]
        self.indices = list(map(statement.domain.variable, statement.indices))
        self.reals = list(map(statement.domain.variable, reals))
        self.denominators: list[sympy.Expr] = []

    def first_equations(self) -> Iterator[sympy.Expr]:
        count = len(self.unknowns) + 2
        steps = islice(rising(len(self.indices), count), count * max(len(self.indices), 1))
        shifts = range(count if self.reals else 1)
        for step, shift in product(steps, shifts):
            point = {x.symbol: x.nth(k) for x, k in zip(self.indices, step)}
            for k, x in enumerate(self.reals):
                point[x.symbol] = x.middle + sympy.Rational(shift ** (k + 1), 7 * count ** (k + 1))
            yield from self.equations_at(point)

    def equations_at(self, point: Point) -> list[sympy.Expr]:
        """Return the numerator of the difference, unless the statement says nothing there."""
        statement = self.statement
        point = {x.symbol: point.get(x.symbol, x.middle) for x in (*self.indices, *self.reals)}
        try:
            tests = [self.statement.written_out(test, point) for test in statement.conditions]
            if sympy.false in tests or not all(x.holds(point[x.symbol]) for x in self.reals):
                return []
            if any(test.has(sympy.Eq, *self.unknowns) for test in tests):
                raise OutOfReach("a condition ties the parameters or the unknowns. Use 'where'.")
            divisors = [
                cancelled(self.statement.written_out(need.expr, point))
                for need in statement.needs
                if need.kind is Kind.NONZERO and not need.path
            ]
            difference = self.statement.written_out(statement.left - statement.right, point)
            if 0 in divisors or difference.has(sympy.nan, sympy.zoo):
                return []
            top, bottom = sympy.fraction(cancelled(difference))
        except (Undefined, NoValue, ZeroDivisionError):
            return []
        if difference.has(sympy.Piecewise) or not top.is_polynomial(*self.unknowns):
            raise OutOfReach("the unknowns must stand in sums, products and quotients only.")
        if any(test is not sympy.true for test in tests) and not is_rational_function(top):
            raise OutOfReach("under a condition on the parameters, only fractions are solved.")
        self.denominators.append(sympy.Mul(bottom, *divisors))
        return [top]

    def has_no_value(self, solution: Solution) -> bool:
        """Whether a solution makes it divide by zero at each point that was tried."""
        below = (f.xreplace(solution) for f in self.denominators)
        return bool(self.denominators) and all(f.has(sympy.zoo) or not cancelled(f) for f in below)


def _failure(formula: Formula, solution: Solution, vocabulary: Vocabulary) -> Point | None:
    """Return a counterexample to a formula with these values put in, or None if it is proved."""
    own = formula.dialect.symbols
    values = {
        x.name: branch("group", "(", [read(to_language(value), own=own).body])
        for x, value in solution.items()
    }
    verdict = examined(replace(formula, body=substituted(formula.body, values)), vocabulary).verdict
    if verdict.status == "undecided":
        raise OutOfReach(f"{solution} may be a solution, but that is undecided: {verdict.reason}.")
    if verdict.status == "proved":
        return None
    rational = ((name, read(value).body) for name, value in verdict.point)
    meaning = vocabulary.meaning(formula)
    return {sympy.Symbol(name): meaning.value(value) for name, value in rational}
