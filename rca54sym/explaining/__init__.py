"""`explain`: the steps that lead to a result, to a verdict, or to a claim of the paper.

No result has a text of its own here. A computation notes its steps as it runs (`record.py`), and
this folder puts them into words. Read in this order:

1. `of_quantities.py` runs one quantity and collects its record, with `of_sequences.py` for a closed
   form and `of_parameters.py` for the parameters of the paper's state;
2. `of_expressions.py` finds the quantities in an expression;
3. `of_formulas.py` adds the proof or the counterexample of a formula;
4. `writing.py` chooses the names, and `derivation.py` shows the steps.
"""

from rca54sym.explaining.derivation import Derivation
from rca54sym.explaining.subjects import explain

__all__ = ["Derivation", "explain"]
