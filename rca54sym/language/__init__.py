"""The formula language: text in, a syntax tree and then sympy out. No text is run as code."""
