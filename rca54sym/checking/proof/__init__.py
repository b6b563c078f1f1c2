"""The search for a proof or a counterexample.

In reading order: `cases` cuts the range of the indices into cases, `resolving` and `sequences`
write a statement as sums of powers in one case, `proving` compares them, and `signs` settles
inequalities. `refuting` tries points, `repairs` nearby formulas, and `scope` words the outcome.
`ratios` turns ∝ into =, and `findings` leads a formula through it all.
"""
