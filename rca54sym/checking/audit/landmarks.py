"""What a formula's text tells of where to try it: its names, and the numbers that were typed."""

from contextlib import suppress
from fractions import Fraction

from rca54sym.checking.audit.evaluator import Evaluator
from rca54sym.checking.audit.lookup import Context
from rca54sym.checking.audit.numbers.enclosed import Ball, length, working
from rca54sym.errors import OutOfReach, Undefined
from rca54sym.language.syntax import Formula, Node

_ARITHMETIC = {"number", "group", "sum", "signed", "product", "run", "fraction", "power"}
_KINKS = {"<", "<=", ">", ">=", "!=", "Piecewise", "abs", "acos", "arg", "floor", "max", "sqrt"}
_CONSTANTS = 100  # that are worked out at most
_NEAR_KINKS = 18  # values of one variable
_CLOSE = Fraction(1, 1009)


class Landmarks:
    """The `names` of a formula, and the `integers` in it."""

    def __init__(self, formula: Formula, setting: Context) -> None:
        trees = [formula.body, *formula.conditions, *formula.definitions]
        self._nodes = [node for tree in trees for node in tree.walk()]
        self._conditions = formula.conditions
        self._evaluator = Evaluator(setting, {}, [])
        self._values: dict[str, Fraction | None] = {}
        self.names = {node.name for node in self._nodes}
        constants = [value for tree in trees for value in self._constants(tree)]
        self.integers = {abs(k) for value in constants for k in value.as_integer_ratio()}

    def near_kinks(self, name: str) -> list[Fraction]:
        """Return values at and beside the numbers that stand with `name` where a kink may be."""
        kinks = [n for n in self._nodes if n.kind == "cases" or _KINKS.intersection(n.marks)]
        found: list[Fraction] = []
        for node in self._conditions + kinks if name in self.names else ():
            if any(part.name == name for part in node.walk()):
                found += self._constants(node)
        found += [1 / value for value in found if value]
        near = [value + k * _CLOSE * (value or 1) for value in found for k in (-1, 0, 1)]
        return list(dict.fromkeys(near + [-value for value in near]))[:_NEAR_KINKS]

    def _constants(self, node: Node) -> list[Fraction]:
        """Return the values of the largest parts that hold nothing but numbers and π."""
        is_constant = all(part.kind in _ARITHMETIC or part.name == "pi" for part in node.walk())
        if node.kind == "group" or not is_constant:
            return [value for part in node.parts for value in self._constants(part)]
        if str(node) not in self._values and len(self._values) < _CONSTANTS:
            self._values[str(node)] = self._short_value(node)
        value = self._values.get(str(node))
        return [] if value is None else [value]

    def _short_value(self, node: Node) -> Fraction | None:
        with working(64, 1000), suppress(OutOfReach, Undefined):
            value = self._evaluator.number(node)
            if isinstance(value, Ball) and abs(value.size) < 20:
                return Fraction(float(value.mid)).limit_denominator(1000)
            if isinstance(value, Fraction) and length(value) < 50:
                return value
        return None
