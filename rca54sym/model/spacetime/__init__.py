"""Correlations everywhere in space and time, from the lattice that the zeros of a run form.

Read in this order:

- `coins`: a random sequence of bits, and its running sum;
- `tiling`: two such sequences make a run of Rule 54;
- `series`: power series, cut off or as a quotient;
- `two_point`: C(x, t) for any coins, as a coefficient of a polynomial;
- `binomial`, `finite_sum`: C(x, t) for independent coins, as one finite sum, and its digits;
- `correlation`: which of these routes a given x and t take;
- `points`: any number of points;
- `structure`, `sum_rule`: the structure factor, its sound peaks, and the sum of C at one time;
- `tiling_steps`: how `explain` tells all this;
- `methods`: what users call.
"""
