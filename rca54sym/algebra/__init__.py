"""Exact algebra with no physics in it: fields, weighted automata, recurrences, signs and digits."""
