"""States that change in time. Read `../slots.py`, then `slot_rows.py` and `quench.py`."""
