"""The claims of the paper, each with the argument that decides it.

Read `claims` (what a claim is), `telling` (how its argument is told), `excluded_places` (where it
does not apply) and `setting` (the objects that claims share). Then read `sec2_dynamics` and the
other sections beside the paper. Its printed formulas are typed only there. `report` runs them.
"""
