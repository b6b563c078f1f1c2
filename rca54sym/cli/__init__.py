"""The command line: `arguments` reads it, and each command has a module."""

from rca54sym.cli.arguments import main

__all__ = ["main"]
