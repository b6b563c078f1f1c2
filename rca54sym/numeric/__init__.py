"""Enclosures of numbers, and the signs and digits that they prove."""
