"""The chain at time 0, site by site: one state, or a wall between two."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from functools import cached_property

import sympy

from rca54sym.exact import linear
from rca54sym.exact.automaton import Automaton
from rca54sym.exact.linear import Matrix, Vector
from rca54sym.exact.polynomial import ONE
from rca54sym.model.nonzero_fields import guarded_field
from rca54sym.model.process import Process


def side_by_side(*processes: Process) -> Process:
    """Return processes over one field, as one whose starts and matrices follow each other.

    So a value can be given to a parameter in all of them at once. Stand-ins get new names, since
    the p_l of one state is not that of another.
    """
    names: dict[sympy.Expr, sympy.Symbol] = {}
    entries = []
    for process in processes:
        renamed = {}
        for symbol, value in process.stand_ins:
            renamed[symbol] = names.setdefault(value, sympy.Symbol(f"stand-in {len(names)}"))
        entries.append({x: written.xreplace(renamed) for x, written in process.entries.items()})
    stand_ins = tuple((symbol, value) for value, symbol in names.items())
    source = [written for part in entries for written in part.values()]
    common = guarded_field(source, stand_ins)
    parts = []
    for process, written in zip(processes, entries):
        converted = {x: common(expr) for x, expr in written.items()}
        parts.append(process.automaton.map(converted.__getitem__))
    joined = Automaton(
        [part.starts[0] for part in parts],
        [step for part in parts for step in part.steps],
        [final for part in parts for final in part.finals],
    )
    return Process(common, joined, stand_ins, source)


@dataclass(frozen=True, eq=False)
class Start:
    """The weight of a configuration is row · matrix(x, sₓ) · matrix(x + 1, sₓ₊₁) ⋯ column.

    `process` holds one state, or two `side_by_side`: that up to site 0, and that from site 1 on.
    Only the configurations count that have a 1 on each site of `ones`.
    """

    process: Process
    ones: frozenset[int] = frozenset()
    _matrices: dict[tuple[int, int], Matrix] = field(default_factory=dict, init=False)

    @cached_property
    def halves(self) -> list[Automaton]:
        """The state far to the left, and that far to the right."""
        joined, halves = self.process.automaton, []
        for k in (0, len(joined.starts) - 1):
            phases = slice(2 * k, 2 * k + 2)
            halves.append(
                Automaton([joined.starts[k]], joined.steps[phases], joined.finals[phases])
            )
        return halves

    @property
    def is_wall(self) -> bool:
        return len(self.process.automaton.starts) == 2

    @cached_property
    def irregular(self) -> range:
        """The sites outside which the matrices repeat with the period two."""
        sites = {*self.ones, *([0] if self.is_wall else [])}
        return range(min(sites), max(sites) + 1) if sites else range(0)

    def half(self, site: int) -> Start:
        """Return the start that has everywhere the state of this site's side."""
        return Start(replace(self.process, automaton=self.halves[site > 0]))

    def with_ones(self, sites: frozenset[int]) -> Start:
        """Return the start in which these sites must hold a 1."""
        return replace(self, ones=sites)

    def matrix(self, site: int, bit: int) -> Matrix:
        """Return the matrix of a site. At a wall, site 0 closes one state and opens the other."""
        if site in self.ones and not bit:
            return {}
        left, right = self.halves
        if site or not self.is_wall:
            return (left if site <= 0 else right).steps[_phase(site)][bit]
        if (site, bit) not in self._matrices:
            closed = left.before(1, bit)
            opened = {a: linear.scaled(weight, right.starts[0]) for a, weight in closed.items()}
            self._matrices[site, bit] = opened
        return self._matrices[site, bit]

    def _either(self, site: int) -> Matrix:
        return linear.weighted_sum([ONE, ONE], [self.matrix(site, bit) for bit in (0, 1)])

    def row(self, site: int) -> Vector:
        """Return the sum over all sites before this one."""
        first = min(site, self.irregular.start) if self.irregular else site
        left = self.halves[0]
        row = (left.later() if _phase(first) else left).starts[0]
        for x in range(first, site):
            row = linear.apply(row, self._either(x))
        return row

    def column(self, site: int) -> Vector:
        """Return the sum over all sites after this one."""
        last = max(site, self.irregular[-1]) if self.irregular else site
        column = self.halves[1].finals[_phase(last + 1)]
        for x in range(last, site, -1):
            column = linear.apply(column, linear.transpose(self._either(x)))
        return column

    def size(self, site: int) -> int:
        """Return the number of hidden states after a site."""
        return self.halves[site >= 0].dimensions[_phase(site + 1)]


def _phase(site: int) -> int:
    """The words in space begin on an odd site."""
    return (site + 1) % 2
