"""States in space: the paper's, the soliton gas, and any product of matrices."""
