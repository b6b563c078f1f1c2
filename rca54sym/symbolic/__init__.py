"""Closed forms, and the sympy objects of our own that stand in where radicals end."""
