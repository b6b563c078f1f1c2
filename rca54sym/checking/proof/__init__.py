"""How one statement is proved or refuted."""
