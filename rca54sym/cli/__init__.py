"""The command line: `arguments` reads it, and `commands` does the work."""

from rca54sym.cli.arguments import main

__all__ = ["main"]
