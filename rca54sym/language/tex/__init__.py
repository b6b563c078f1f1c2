"""Finding the displayed formulas of a LaTeX manuscript."""
