"""Matrices, vectors and bits, reduced to plain numbers.

A formula such as W_{s_1} W'_{χ(s_1, s_2, s_3)} W_{s_3} S = W_{s_1} S W_{s_2} W'_{s_3} stands for
one statement about numbers for each value of its bits and each entry of its matrices. `components`
lists these, so that the rest of `checking` need know of nothing but numbers. To read the code, go
`named`, `algebra`, `symbolic_powers`, `placeholders`, `scope`, `operations`, `repeated_words`,
`reduction`, `components`.
"""
