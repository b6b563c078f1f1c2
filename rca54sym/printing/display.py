"""What lets our objects show as mathematics in Jupyter and in `sympy.latex`."""

from rca54sym.printing.document import to_latex
from rca54sym.printing.layout import Equation

__all__ = ["Displayed", "Equation"]


class Displayed:
    """An object that is shown as a list of equations."""

    def shown_equations(self) -> list[Equation]:
        raise NotImplementedError

    def _latex(self, printer: object = None) -> str:
        return to_latex(self)

    def _repr_latex_(self) -> str:
        return f"$\\displaystyle {self._latex()}$"
