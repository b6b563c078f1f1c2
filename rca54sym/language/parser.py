"""From text to a syntax tree."""

from rca54sym.language.syntax import parse

__all__ = ["parse"]
