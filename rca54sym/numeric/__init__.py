"""Digits and signs that are proved, and the floating point code that `lambdify` calls.

Read in this order:

- `balls`: a ball is a midpoint and a radius that are sure to hold the true value;
- `functions`, `isolation`: balls for elementary functions, and for the roots of a polynomial;
- `intervals`: a ball for a whole sympy expression;
- `algebraic`, `cancelling`, `ties`: exact arguments, for what no ball can show, such as a zero;
- `numerics`: the questions that the rest of the package asks;
- `floating`: what `lambdify` calls.
"""
