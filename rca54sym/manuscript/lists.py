"""A list of formulas, one a line. A line `name := value` defines a name for the lines below it."""

from dataclasses import replace

from rca54sym import limits
from rca54sym.checking.decide import proved_in_symbols
from rca54sym.checking.verdict import Verdict
from rca54sym.errors import FormulaError, UnknownName
from rca54sym.files import listed_lines
from rca54sym.language.own_names import defined_name, names_in
from rca54sym.language.syntax import Formula, Node
from rca54sym.manuscript.judge import Judge, crash_result, definition_result, unread
from rca54sym.progress import progress


def check_list(file: str, judge: Judge) -> list[Verdict]:
    """Return a verdict for each line that holds more than a `#` comment."""
    lines = listed_lines(file)
    checker = _List(judge)
    verdicts = []
    for number, text in progress(lines, "formulas"):
        try:
            verdict = checker.check(text)
        except UnknownName as error:
            verdict = checker.in_symbols(text) or unread("error", text, str(error))
        except ValueError as error:
            verdict = unread("error", text, str(error))
        except Exception as error:
            verdict = crash_result(text, error)
        verdicts.append(replace(verdict, line=number))
    return verdicts


class _List:
    """The definitions so far. One that rests on a name which has since changed is `stale`."""

    def __init__(self, judge: Judge) -> None:
        self.judge = judge
        self.defined: dict[str, Node] = {}
        self.stale: dict[str, str] = {}

    def check(self, text: str) -> Verdict:
        formula = self.judge.read(text, self.defined)
        if formula.body.kind == "definition":
            return self.define(formula)
        self.refuse_stale(formula)
        return self.judge.decide(formula)

    def in_symbols(self, text: str) -> Verdict | None:
        if self.stale or self.judge.own:
            return None
        return proved_in_symbols(text, self.judge.vocabulary, self.judge.seconds, self.defined)

    def refuse_stale(self, formula: Formula) -> None:
        for name in map(defined_name, formula.definitions):
            if name in self.stale:
                raise FormulaError(f"{self.stale[name]} Define {name} again.")

    def define(self, formula: Formula) -> Verdict:
        name = defined_name(formula.body)
        if self.judge.is_parameter(name):
            raise FormulaError(f"{name} is a parameter. To fix it, end a formula with 'where'.")
        if name in self.defined and name in map(defined_name, formula.definitions):
            raise FormulaError(f"{name} is defined by its earlier self. Choose a new name.")
        self.refuse_stale(formula)
        if unknown := self.judge.unknown(formula):
            raise formula.dialect.unknown(unknown[0])
        limits.require(
            len(self.defined) + 1, limits.DEFINITIONS, "The number of definitions", "Use fewer."
        )
        if str(self.defined.get(name)) != str(formula.body):
            for other, definition in self.defined.items():
                if name in names_in(definition):
                    self.stale[other] = f"{other} was defined by {name}, which has changed since."
        self.stale.pop(name, None)
        self.defined[name] = formula.body
        return definition_result(formula.body, name)
