"""A formula in, a verdict out."""
