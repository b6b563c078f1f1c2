"""Writing results out: as LaTeX, as plain text, and in other languages.

All LaTeX of a formula comes from `typist`, which sets a syntax tree. `arranging` makes that tree
from a sympy expression, with `shapes` for the order and `part_names` for what is too wide. `layout`
puts equations on a page, and `appendix` the steps of a derivation.
"""
