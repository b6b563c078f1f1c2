"""States in space: the paper's, the soliton gas, and any product of matrices.

Beside the paper, read `definitions.py` (the printed matrices), `spectral.py` (what follows from W),
`equilibrium.py` and `boundary.py`. Beyond it, read `chain_state.py` and `soliton_gas.py`; and for
other rates at the ends of a chain, `open_chain.py` and `driven_product.py`.
"""
