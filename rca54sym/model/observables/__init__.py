"""What can be measured on a time state. Each observable is a function of a `Process`.

Read `words` and `correlations` first: they are Eqs. (37), (42) and (47). `waiting_times` is
Eqs. (50) and (51). `decay`, `spectrum`, `counting` and `entropy` go beyond the paper, and
`special` finds the parameters at which their general formulas fail.
"""
