"""Sums, limits and derivatives of sequences, through the recurrences that they obey."""

from rca54sym.symbolic.sums.bounds import counted_symbols, with_stated_ranges
from rca54sym.symbolic.sums.evaluating import OPERATIONS, has_open_root, work_out
from rca54sym.symbolic.sums.outcome import Divergent, NotRecurrent, Worked, stated_condition

__all__ = [
    "OPERATIONS",
    "Divergent",
    "NotRecurrent",
    "Worked",
    "has_open_root",
    "stated_condition",
    "counted_symbols",
    "with_stated_ranges",
    "work_out",
]
