"""From text to tokens: `spelling` first, then `lexer`, which leaves the names to `identifiers`."""
