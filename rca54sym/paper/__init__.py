"""The printed claims of the paper, one module a section. Its result formulas are typed here and nowhere else."""
