"""Exact arithmetic with no physics in it: fields, matrices, weighted automata and recurrences."""
