"""What lets our objects show as mathematics in Jupyter and in `sympy.latex`."""

import sympy

Equation = tuple[str, sympy.Basic]
"""A left side in LaTeX, which may be empty, and its value."""


class Displayed:
    """An object that is shown as a list of equations."""

    def shown_equations(self) -> list[Equation]:
        raise NotImplementedError

    def _latex(self, printer: object = None) -> str:
        from rca54sym.printing.document import to_latex

        return to_latex(self)

    def _repr_latex_(self) -> str:
        return f"$\\displaystyle {self._latex()}$"
