"""What lists and manuscripts share: reading a formula with the author's names, and deciding it."""

import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace

from rca54sym.checking import worker
from rca54sym.checking.decide import decide
from rca54sym.checking.reading import VARIABLES, is_ours, read
from rca54sym.checking.recognising import equal_quantity
from rca54sym.checking.verdict import Verdict
from rca54sym.checking.vocabulary import Vocabulary
from rca54sym.errors import FormulaError, fault_in_words
from rca54sym.language.meaning import CONSTANTS, FUNCTION_NAMES
from rca54sym.language.notation import COORDINATES
from rca54sym.language.own_names import defined_name, names_in
from rca54sym.language.syntax import Formula, Node

_LETTERS = ("e", "exp"), ("T", "transpose")  # e^x and x^T lose their letter as they are read
_WORD = re.compile(r"q_[0-9]+")


@dataclass
class Judge:
    """The state, the time for each formula, and the names that are the author's `own`."""

    vocabulary: Vocabulary
    seconds: float
    own: set[str]
    symbols: set[str] = field(default_factory=set)  # real, as a comment declares

    def read(self, text: str, defined: Mapping[str, Node], manuscript: bool = False) -> Formula:
        """Parse a formula, with the definitions that it needs."""
        own = sorted(self.symbols)
        return read(text, manuscript, symbols=self.vocabulary.symbols, defined=defined, own=own)

    def is_parameter(self, name: str) -> bool:
        """Return whether a name is a parameter of the state, which cannot be defined."""
        return name in COORDINATES or name in self.vocabulary.symbols

    def is_variable(self, name: str) -> bool:
        """Return whether a name is one of our variables, and not a symbol of the state."""
        return name in self.symbols or (name in VARIABLES and name not in self.vocabulary.symbols)

    def is_known(self, name: str) -> bool:
        """Return whether a name has a meaning before the author gives it one."""
        disowned = name in self.own or (_WORD.fullmatch(name) and "q" in self.own)
        return not disowned and (is_ours(name) or name in (*self.vocabulary.symbols, *self.symbols))

    def unknown(self, formula: Formula) -> list[str]:
        """Return the names in a formula that are neither ours nor defined."""
        names = _undefined(formula)
        names |= {letter for letter, read_as in _LETTERS if read_as in names and letter in self.own}
        names -= set(map(defined_name, formula.definitions))
        return sorted(name for name in names if not self.is_known(name))

    def decide(self, formula: Formula) -> Verdict:
        """Return the verdict. A refutation lists the names that were taken in our meaning."""
        if disowned := sorted(_undefined(formula) & self.own):
            raise FormulaError(f"{disowned[0]} is the author's own name, and has no definition.")
        verdict = decide(formula, self.vocabulary, self.seconds)
        if verdict.status != "refuted" or not formula.dialect.manuscript:
            return verdict
        names = _undefined(formula).difference(VARIABLES, CONSTANTS, FUNCTION_NAMES)
        return replace(verdict, names=tuple(sorted(filter(is_ours, names))))

    def equal_quantity(self, use: Node, defined: Mapping[str, Node]) -> str | None:
        """Return the expression in our quantities that a defined name is proved to equal."""
        with suppress(ValueError):
            formula = self.read(str(use), defined)
            if not (self.unknown(formula) or _undefined(formula) & self.own):
                return worker.run(equal_quantity, formula, self.vocabulary, seconds=self.seconds)
        return None


def _undefined(formula: Formula) -> set[str]:
    """Return the names without a definition. One of q says nothing of q_{01}, nor the reverse."""
    names = names_in(formula) - {"q"}
    defined = set(map(defined_name, formula.definitions))
    if formula.body.kind == "definition":
        defined.add(defined_name(formula.body))
    for tree in (formula.body, *formula.conditions, *formula.definitions):
        for node in tree.walk():
            if node.kind in ("letter", "site", "word"):
                names.add(node.marks[0].rstrip("'"))
            elif (node.name == "q" or _WORD.fullmatch(node.name)) and node.name not in defined:
                names.add("q")
    return names


def unread(status: str, text: str, reason: str) -> Verdict:
    """Return the result for a text that is not decided at all."""
    words = " ".join(text[:1000].split())
    shown = words if len(words) <= 200 else words[:197] + "..."
    return Verdict(status, shown, "not read", reason=reason)


def crash_result(text: str, error: Exception) -> Verdict:
    """Return the result for a formula that hit a fault of ours. The others are still decided."""
    return replace(unread("error", text, fault_in_words(error)), crashed=True)


def definition_result(definition: Node, name: str) -> Verdict:
    """Return the result for a definition."""
    reason = "this is a definition, and claims nothing."
    return Verdict("skipped", str(definition), "not decided", reason=reason, defines=name)
