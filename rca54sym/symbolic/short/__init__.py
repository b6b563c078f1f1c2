"""Results as a paper prints them: a generic expression, a few named parts, and where it holds.

The steps, in the order in which `shorten.py` takes them:

1. `generic.py` drops the cases for special parameters, and notes where they applied.
2. `modes.py` writes each sequence as Σ amplitude × rootⁿ, and names these parts. It leans on
   `collecting.py`, and on `root_sums.py` for the roots of longer polynomials.
3. `abbreviations.py` names what else stands several times, and puts the names in order.
"""
