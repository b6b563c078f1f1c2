"""The formula language: text in, a syntax tree and then sympy out. Nothing read is ever run as code."""
