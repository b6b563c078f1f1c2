"""The claims of the paper, each with the argument that decides it.

Read `claims` (what a claim is), `steps` (how its argument is told), `loci` (where it does not
apply) and `setting` (the objects that claims share). Then `sections/` can be read beside the paper.
`report` runs them.
"""
