"""Writing a sympy expression out: as LaTeX, as plain text, and in other languages."""
