"""sympy expressions as LaTeX. Read `shapes`, `names`, `latex` and `layout`, in this order."""
