"""The claims, one file for each part of the paper. Its printed formulas are typed only here."""
