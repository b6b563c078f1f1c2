"""From a rule and a stationary state in space to its time state, with a proof.

Read in this order:

- `influence.py`: what half of the chain does to the two sites at a cut.
- `search.py`: guessing both influences from short words, or bounding the dimension from below.
- `basis.py`: writing their product, the time state, in a basis where its entries are probabilities.
- `proof.py`: the independent check of the guess, and `certificate.py`, which saves its data.
- `derive.py`: the two public functions, which put these together.
"""
