"""Writing results out: LaTeX, and other languages. This part formats what it is handed."""
