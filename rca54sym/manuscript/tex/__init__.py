r"""Finding the displayed formulas of a LaTeX manuscript, as TeX would print them.

In the order of reading: `tokens` cuts files into tokens, `stream` hands them out as arguments,
`macros` and `expansion` replace macros, `conditionals` and `defining` follow \if and \def,
`unknown` says what any other command may do, `reader` collects the displays, `printed_page` takes
out what does not print, and `rows` cuts a display into formulas.

No library serves here. pylatexenc and TexSoup parse without expanding macros. plasTeX expands
them, but imports a Python module for each package that a manuscript names, and takes one branch
of every conditional, where we must know that we cannot tell.
"""
