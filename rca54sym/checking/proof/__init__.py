"""The search for a proof or a counterexample.

In reading order: `findings` leads a formula through it all. `ratios` turns ∝ into =, `splitting`
cuts the ranges into cases, `resolving` writes a statement as sums of powers in one case, and
`proving` compares them, with the help of `curves`, `radicals`, `exponentials` and
`equal_sequences`. `refuting` tries points and `repairs` nearby formulas. `gaps` finds what a proof
leaves out, `wording` words the outcome, and `routes` tells how it was reached.
"""
