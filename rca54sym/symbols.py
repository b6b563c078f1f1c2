"""The symbols of our results.

They carry no assumptions, so a user's own `Symbol("p_l")` is ours.
"""

import sympy

p_l, p_r, xi, omega = sympy.symbols("p_l p_r xi omega")
m, n, t = sympy.symbols("m n t")  # whole numbers from 0 on
x = sympy.Symbol("x")  # a site: any whole number
k, nu, s, z = sympy.symbols("k nu s z")  # real numbers

FIRST_VALUES = {"m": 0, "n": 0, "t": 0, "x": -sympy.oo}
"""The letters for whole numbers, and where each starts unless a formula says otherwise."""

INDICES = tuple(map(sympy.Symbol, FIRST_VALUES))
REALS = k, nu, s, z
VARIABLES = tuple(variable.name for variable in (*INDICES, *REALS))
