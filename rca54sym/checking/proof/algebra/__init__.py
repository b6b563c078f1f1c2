"""What a proof knows of signs, sequences and radicals, apart from any statement or case."""
