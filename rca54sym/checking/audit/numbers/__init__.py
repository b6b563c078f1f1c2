"""The second opinion's own mathematics, at numbers that know how far off they may be."""
