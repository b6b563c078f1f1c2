"""Verdicts on the formulas of a manuscript.

Of the running text only inline formulas are read, so a formula may be meant more narrowly than we
read it. Where the manuscript gives a sign of that, a proof stands but no refutation is given.
"""

import re
from dataclasses import replace
from itertools import groupby

from rca54sym.checking.matrices.components import is_scalar
from rca54sym.checking.reading import VARIABLES
from rca54sym.checking.recognising import uses_of
from rca54sym.checking.verdict import Verdict
from rca54sym.errors import AppliedName, UnknownName
from rca54sym.language import notation
from rca54sym.language.asymptotic import EQUIVALENT, PROPORTIONAL
from rca54sym.language.meaning import CONSTANTS
from rca54sym.language.notation import COMMENT, COORDINATES
from rca54sym.language.own_names import closed, defined_name, names_in
from rca54sym.language.syntax import Formula, Node, leaf
from rca54sym.manuscript import conditions, reasons
from rca54sym.manuscript.author_names import FREE_VARIABLES, AuthorNames, Candidate
from rca54sym.manuscript.entries import Entry, collect
from rca54sym.manuscript.judge import (
    Judge,
    crash_result,
    definition_result,
    unread,
)
from rca54sym.manuscript.tex import rows
from rca54sym.manuscript.tex.reader import read_manuscript
from rca54sym.manuscript.tex.tokens import Location
from rca54sym.progress import progress

_FREE = {*COORDINATES, "lambda", "rho", "Lambda_2", "Lambda_3", *VARIABLES}
_CAPITAL_I = re.compile(r"(?<![A-Za-z\\_{])I(?![A-Za-z_(])")


def check_manuscript(file: str, judge: Judge) -> list[Verdict]:
    """Return a verdict for each displayed formula, and for each part that was not followed."""
    return _Manuscript(judge).check(file)


class _Manuscript:
    def __init__(self, judge: Judge) -> None:
        self.judge = judge
        self.names = AuthorNames(judge)

    def check(self, file: str) -> list[Verdict]:
        entries = collect(read_manuscript(file), self.judge)
        self.define(entries)
        entries = [entry for entry in entries if not entry.is_inline]
        # A second equation for a name comes first in its display, as it may spoil the name.
        waiting = [entry for entry in entries if not (entry.verdict or entry.is_comment)]
        waiting.sort(key=lambda entry: (entry.number, not entry.name or bool(entry.definition)))
        for entry in progress(waiting, "formulas"):
            try:
                entry.verdict = self.judged(entry)
            except Exception as error:
                entry.verdict = crash_result(entry.text, error)
                if entry.name:  # it may have given the name a new meaning
                    reason = f"the equation for {entry.name} at {entry.place} was not decided"
                    self.names.ambiguous[entry.name] = self.names.unsure[entry.name] = reason
        verdicts = []
        for _, group in groupby(entries, lambda entry: entry.number):
            display = list(group)
            for entry in display:
                is_clause = entry.lead == "where" and entry.definition  # of the formula before it
                if entry.verdict and not (is_clause and entry.verdict.status == "skipped"):
                    try:
                        verdict = self.within_its_sentence(entry, entry.verdict)
                        verdict = self.hedged(entry, self.agreed(entry, verdict, display))
                        if verdict.is_a_definition:
                            verdict = self.recognised(entry, verdict)
                    except Exception as error:
                        verdict = crash_result(entry.text, error)
                    verdicts.append(replace(verdict, file=entry.place.file, line=entry.place.line))
        return verdicts

    def define(self, entries: list[Entry]) -> None:
        """Find all definitions first, since a name may be used before the one that gives it."""
        waiting = [entry for entry in entries if entry.verdict is None]
        for entry in waiting:
            if not entry.is_comment:
                entry.name = self.names.left_name(rows.chain(entry.text))
        displayed = {entry.name for entry in waiting if not entry.is_inline}
        for entry in waiting:  # a display has the last word on a name
            entry.name = None if entry.is_inline and entry.name in displayed else entry.name
        for entry in entries:
            for text in entry.unread:
                if name := self.names.left_name(rows.chain(text)):
                    self.names.add_unreadable(name, entry.place)
        for entry in waiting:
            if entry.name:
                chain, clauses = rows.chain(entry.text), [*entry.conditions, *entry.possible]
                equation = Candidate(chain, clauses, entry.place, entry.number, entry.is_aside)
                entry.definition = self.names.add_equation(entry.name, equation)
                if (
                    entry.is_inline
                    and not entry.definition
                    and entry.name in self.names.definitions
                ):
                    self.defined_twice(
                        entry.name, self.names.definitions[entry.name][0].place, entry.place
                    )
            elif entry.is_comment:
                try:
                    text = entry.text.removeprefix(COMMENT)
                    self.names.add_comment(text, entry.place, entry.number)
                except ValueError as error:
                    entry.verdict = unread("error", entry.text, str(error))

    def judged(self, entry: Entry) -> Verdict:
        chain = rows.chain(entry.text)
        if entry.name and entry.definition:
            return self.judged_definition(entry, entry.name, entry.definition, chain)
        if entry.name:
            return self.judged_again(entry, entry.name, chain)
        verdict = self.judged_claim(entry, entry.text)
        if verdict.status != "proved" and chain.relations[:1] == ["="]:
            self.doubt_left_side(entry, chain)
        return verdict

    def doubt_left_side(self, entry: Entry, chain: rows.RelationChain) -> None:
        """Note an equation that may give one of our names a new meaning, as T = 1/p_l does."""
        try:
            name = self.read(entry, chain.sides[0]).body.name
        except ValueError:
            return
        if name and entry.may_define:
            self.names.unsure[name] = f"the ≡ at {entry.place} may give {name} a new meaning"
        elif name in ("S", "T", "P") and not self.is_matrix(entry, chain.sides[1]):
            self.names.unsure[name] = f"{name} may be a number at {entry.place}, not our matrix"
        elif name in (*VARIABLES, *CONSTANTS) and not self.can_read(entry, chain.sides[1]):
            self.names.unsure[name] = f"the equation for {name} at {entry.place} cannot be read"

    def is_matrix(self, entry: Entry, side: str) -> bool:
        try:
            return not is_scalar(closed(self.read(entry, side)))
        except ValueError:
            return False

    def judged_definition(
        self, entry: Entry, name: str, definition: Node, chain: rows.RelationChain
    ) -> Verdict:
        """Return the result of a definition. In a = b = c, it is the verdict on b = c."""
        # A beta = 0 beside a formula may restrict it.
        is_beside = entry.is_remark or entry.may_restrict
        entry.is_condition |= is_beside and not names_in(definition)
        first = self.names.definitions[name][0]
        if str(first.node) != str(definition):
            self.defined_twice(name, first.place, entry.place)
        if len(chain.sides) > 2:
            verdict = self.judged_claim(entry, _text(chain.sides[1:], chain.relations[1:]))
            if verdict.status != "skipped":
                return replace(verdict, defines=name)
        return definition_result(definition, name)

    def judged_again(self, entry: Entry, name: str, chain: rows.RelationChain) -> Verdict:
        """Judge a further equation for a name. Unless it is proved, it may define the name anew."""
        first = self.names.definition(name, entry.number)
        if first is None or first.number > entry.number:
            return self.skipped(entry, entry.text, None)
        verdict = self.judged_claim(entry, _text(chain.sides, ["=", *chain.relations[1:]]))
        if verdict.status == "proved" or first.in_comment:
            return verdict
        if verdict.status == "skipped" and not self.can_read(entry, chain.sides[1]):
            self.names.unsure[name] = f"the equation for {name} at {entry.place} cannot be read"
            return verdict
        reason = self.defined_twice(name, first.place, entry.place)
        return _to_define(unread("skipped", entry.text, reason + "."), name)

    def defined_twice(self, name: str, first: Location, second: Location) -> str:
        """Note that a name can no longer be used, and return why."""
        reason = f"{name} is defined in two ways, at {first} and at {second}"
        self.names.unsure[name] = self.names.ambiguous.setdefault(name, reason)
        return self.names.unsure[name]

    def judged_claim(self, entry: Entry, text: str) -> Verdict:
        """Decide a formula, or else the parts of its chain that can be read."""
        try:
            return self.decided(entry, self.read(entry, text))
        except ValueError as error:
            skipped = self.skipped(entry, text, error)
        chain = rows.chain(text)
        is_a_bound = entry.is_remark and conditions.is_no_equation(text)  # as 0 < a < 1 is
        if len(chain.sides) > 2 and not is_a_bound:
            readable = [self.can_read(entry, side) for side in chain.sides]
            if shorter := reasons.shortened(chain, readable):
                try:
                    verdict = self.decided(entry, self.read(entry, _text(*shorter)))
                except ValueError:
                    return skipped
                return _noted(verdict, reasons.left_out(readable))
        entry.is_condition |= entry.may_restrict or conditions.may_be_one(text)
        return skipped

    def read(self, entry: Entry, text: str) -> Formula:
        defined = self.names.in_force(entry.number)
        text = conditions.restricted(text, entry.conditions)
        formula = self.judge.read(text, defined, manuscript=True)
        is_ours = "i" not in defined and self.judge.is_known("i")
        if is_ours and _CAPITAL_I.search(text) and not is_scalar(formula):
            return self.judge.read(_CAPITAL_I.sub("{1}", text), defined, manuscript=True)
        return formula

    def can_read(self, entry: Entry, side: str) -> bool:
        try:
            formula = self.read(entry, side)
            closed(formula)
        except ValueError:
            return False
        return not self.judge.unknown(formula)

    def decided(self, entry: Entry, formula: Formula) -> Verdict:
        if unknown := self.judge.unknown(formula):
            raise formula.dialect.unknown(unknown[0])
        entry.is_read = True
        entry.uses = names_in(formula) | set(map(defined_name, formula.definitions))
        for name in sorted(entry.uses & self.names.ambiguous.keys()):
            definition = self.names.definition(name, entry.number)
            if definition and not (definition.in_comment or definition.is_for(entry.number)):
                reason = self.names.ambiguous[name] + "."
                return _to_define(unread("skipped", str(formula), reason), name)
        verdict = self.judge.decide(formula)
        if verdict.status == "proved":
            return verdict
        if not formula.approach and {EQUIVALENT, PROPORTIONAL} & set(formula.body.bare.marks):
            reason = r"it is an approximation. To decide it, add its limit: \qquad m\to\infty."
            return unread("skipped", verdict.read_as, reason)
        is_remark = entry.is_remark and _is_constraint(formula)
        # An inequality that has a range of its own is a claim.
        has_a_range = entry.conditions and "==" not in formula.body.bare.marks
        if (_is_condition(formula) or is_remark) and (entry.may_restrict or not has_a_range):
            entry.is_condition = True
            reason = "this sets a value or a range, and claims nothing."
            return unread("skipped", verdict.read_as, reason)
        if verdict.status == "refuted" and entry.may_restrict:
            entry.is_condition = True
            reason = "it is not true in general, but it stands where a condition may."
            return unread("skipped", verdict.read_as, reason)
        if verdict.status == "refuted" and (variable := _solved_for(formula)):
            entry.is_condition = True
            reason = f"it does not hold for every {variable}, and may be a condition on it."
            return _to_restrict(verdict, reason)
        return verdict

    def skipped(self, entry: Entry, text: str, error: ValueError | None) -> Verdict:
        """Return the result for a formula that cannot be read, with the true reason."""
        if reason := reasons.foreign(text):
            return unread("skipped", entry.text, reason)
        if error is None:  # an equation for a new name: the trouble is on its right
            text = _text(*_without_left(rows.chain(text)))
        try:
            unknown = self.judge.unknown(self.read(entry, text))
        except ValueError as unreadable:
            unknown = [unreadable.name] if isinstance(unreadable, UnknownName) else []
            error = unreadable
        if unknown:
            foreign = set(unknown) - self.judge.own - self.names.unreadable.keys()
            commands = filter(None, (reasons.no_name(text, name) for name in sorted(foreign)))
            if reason := next(commands, None):
                return unread("skipped", entry.text, reason)
            return self.skipped_for_name(entry, unknown[0])
        reason = str(getattr(error, "reason", error or "it defines a name by itself."))
        verdict = unread("skipped", entry.text, reason)
        return _to_own(verdict, error.name) if isinstance(error, AppliedName) else verdict

    def skipped_for_name(self, entry: Entry, name: str) -> Verdict:
        if name in self.names.unreadable:
            reason = f"the equation for {name} at {self.names.unreadable[name]} cannot be read."
        elif name in self.judge.own:
            reason = f"{name} is the author's own name, and has no definition."
        else:
            reason = f"unknown name '{name[:40]}'."
        return _to_define(unread("skipped", entry.text, reason), name)

    def within_its_sentence(self, entry: Entry, verdict: Verdict) -> Verdict:
        """Try what is not true in general under the inline conditions of its sentence."""
        if verdict.status not in ("refuted", "undecided"):
            return verdict
        inlines = [inline.shown for inline in entry.sentence if not inline.defines]
        stated = [(x.places[0].line, self.as_clause(entry, x.text)) for x in inlines]
        clauses = [clause for _, clause in stated if clause]
        if not clauses:
            return verdict
        lines = sorted({line for line, clause in stated if clause})
        source = f"line {', '.join(map(str, lines))}"
        together, *singly = _choices(clauses)
        narrowed = self.judged_under(entry, together)
        if narrowed.status in ("proved", "refuted") or narrowed.status == verdict.status:
            entry.conditions = [*entry.conditions, *clauses]
            return _noted(narrowed, f"its sentence states a condition, in {source}.")
        # They may not go together, as they may be joined by "or".
        if singly and all(self.judged_under(entry, one).status == "refuted" for one in singly):
            return verdict
        reason = f"it is not shown in general, and not decided under the condition of {source}."
        return _to_restrict(verdict, reason)

    def as_clause(self, entry: Entry, text: str) -> str | None:
        """Return an inline formula as a condition, if it is a relation between known numbers."""
        try:
            typed = self.read(replace(entry, conditions=[]), f"0 = 0 for {text}")
            formula = closed(typed)
            tests = [test.bare for test in formula.conditions]
            is_plain = all(is_scalar(replace(formula, body=test)) for test in tests)
        except ValueError:
            return None
        is_a_relation = {test.kind for test in tests} in ({"chain"}, {"congruence"})
        if not (is_plain and is_a_relation) or self.judge.unknown(typed):
            return None
        is_an_equation = len(tests) == 1 and set(map(str, tests[0].marks)) == {"=="}
        if is_an_equation and all(self.judge.is_parameter(x.name) for x in tests[0].parts[:-1]):
            return f"where {tests[0]}"  # in our names, whatever the author calls the parameters
        return f"for {text}"

    def recognised(self, entry: Entry, verdict: Verdict) -> Verdict:
        """Say which of our quantities a definition equals, and how to make a claim of it."""
        assert entry.definition and entry.name
        head, defined = entry.definition.parts[0].bare, self.names.in_force(entry.number)
        halves = [[leaf("name", half)] for half in notation.halves(head.name) or ()]
        found = []
        for uses in halves or [uses_of(head)]:
            equal = (self.judge.equal_quantity(use, defined) for use in uses)
            found.append(next(filter(None, equal), None))
        if None in found or entry.name in self.names.ambiguous:
            return replace(verdict, remedy=f"{COMMENT}{head} := ...")
        return replace(verdict, equals=", ".join(map(str, found)))

    def agreed(self, entry: Entry, verdict: Verdict, display: list[Entry]) -> Verdict:
        """Withhold a verdict that changes under a condition which may belong to the formula."""
        if verdict.status not in ("proved", "refuted"):
            return verdict
        others = [other for other in display if other is not entry]
        if any(_may_bound(other, entry, verdict) for other in others):
            reason = "what stands beside it cannot be read, and may be a condition on it."
            return unread("skipped", verdict.read_as, reason)
        possible = [clause for clause in entry.possible if self.names.bears_on(clause, entry.uses)]
        for clauses in _choices(possible):
            other = self.judged_under(entry, clauses)
            if other.status != verdict.status:
                return _unclear(verdict, other, clauses)
        return self.agreed_with_formulas(entry, verdict, [x for x in others if x.is_condition])

    def agreed_with_formulas(self, entry: Entry, verdict: Verdict, others: list[Entry]) -> Verdict:
        """Withhold a verdict that changes if formulas such as p_l = p_r are meant as conditions."""
        texts = [conditions.of_a_formula(other.text) for other in others if not other.definition]
        if verdict.status == "proved":  # only a value of a parameter can lie outside its range
            for clauses in _choices([text for text in texts if text.startswith("where")]):
                if (other := self.judged_under(entry, clauses)).status != "proved":
                    return _unclear(verdict, other, clauses)
            return verdict
        # A number that the formula uses, as c = 2, is no condition on it.
        sets_a_name = any(other.definition and other.name not in entry.uses for other in others)
        narrowed = [self.judged_under(entry, clauses) for clauses in _choices(texts)]
        if sets_a_name or any(other.status != "refuted" for other in narrowed):
            reason = "it is not true in general, but its display states a condition."
            remedy = COMMENT + "where ..."
            return replace(unread("skipped", verdict.read_as, reason), remedy=remedy)
        return narrowed[0] if narrowed else verdict  # its counterexample meets them all

    def judged_under(self, entry: Entry, clauses: list[str]) -> Verdict:
        """Return the verdict on what an entry claims, under further conditions."""
        sides, relations = rows.chain(entry.text)
        if entry.definition:
            sides, relations = sides[1:], relations[1:]
        elif entry.name:
            relations = ["=", *relations[1:]]
        narrowed = replace(entry, conditions=[*entry.conditions, *clauses], may_restrict=False)
        return self.judged_claim(narrowed, _text(sides, relations))

    def hedged(self, entry: Entry, verdict: Verdict) -> Verdict:
        """Withhold a verdict that rests on a meaning which may not be the author's."""
        if verdict.crashed:
            return verdict
        doubt = None
        for name in sorted(entry.uses):
            definition = self.names.definition(name, entry.number)
            if definition and definition.number > entry.number:
                if name in self.names.ambiguous:
                    reason = self.names.ambiguous[name] + "."
                    return _to_define(unread("skipped", verdict.read_as, reason), name)
                doubt = name, f"{name} is defined only later, at {definition.place}"
                verdict = _noted(verdict, f"{name} is taken from {definition.place}.")
            elif definition and (definition.is_sure or definition.is_for(entry.number)):
                continue
            elif name in self.names.unsure:
                doubt = name, self.names.unsure[name]
        if verdict.status != "refuted":
            return verdict
        if "i" in entry.uses - self.names.definitions.keys() and _CAPITAL_I.search(entry.text):
            doubt = "I", "I may not be the imaginary unit"
        if "/" in dict(verdict.point).get("k", "") and self.judge.is_variable("k"):
            reason = "it is false for a real k, but k may be a whole number."
            return replace(unread("skipped", verdict.read_as, reason), remedy=COMMENT + "k := m")
        if doubt:
            reason = f"it is false as we read it, but {doubt[1]}."
            with_remedy = _to_own if self.judge.is_known(doubt[0]) else _to_define
            verdict = with_remedy(unread("skipped", verdict.read_as, reason), doubt[0])
        return replace(verdict, defines=entry.name if entry.definition else None)


def _may_bound(other: Entry, entry: Entry, verdict: Verdict) -> bool:
    """Return whether an entry that was not read may be a range that changes another's verdict."""
    is_beside = other.is_remark or other.row == entry.row
    if other.is_read or not is_beside or not conditions.is_no_equation(other.text):
        return False
    return verdict.status == "refuted" or conditions.may_widen(other.text)


def _choices(clauses: list[str]) -> list[list[str]]:
    """Return the ways in which these conditions may apply: all together, and each of a few."""
    singly = [[clause] for clause in clauses] if 1 < len(clauses) <= 4 else []
    return [clauses, *singly] if clauses else []


def _unclear(verdict: Verdict, other: Verdict, clauses: list[str]) -> Verdict:
    outcome = "cannot be read" if other.status == "skipped" else f"is {other.status}"
    reason = (
        f"it is not clear whether '{' '.join(clauses)[:200]}' belongs to it. "
        f"It {outcome} with that, and is {verdict.status} without."
    )
    return _to_restrict(verdict, reason)


def _text(sides: list[str], relations: list[str]) -> str:
    return sides[0] + "".join(f" {sign} {side}" for sign, side in zip(relations, sides[1:]))


def _without_left(chain: rows.RelationChain) -> rows.RelationChain:
    return rows.RelationChain(chain.sides[1:], chain.relations[1:])


def _noted(verdict: Verdict, note: str) -> Verdict:
    return replace(verdict, note=f"{verdict.note or ''} {note}".strip())


def _to_define(verdict: Verdict, name: str) -> Verdict:
    return replace(verdict, remedy=f"{COMMENT}{leaf('name', name[:40])} := ...")


def _to_own(verdict: Verdict, name: str) -> Verdict:
    return replace(verdict, remedy=f"{COMMENT}own {name}")


def _is_condition(formula: Formula) -> bool:
    """Return whether a formula reads like p_l = p_r = 1/2 or t = 2m."""
    sides = [side.bare for side in formula.body.bare.parts]
    lone = [side.name in _FREE for side in sides]
    only_numbers = all(alone or not names_in(side) for alone, side in zip(lone, sides))
    return any(lone) and (only_numbers or names_in(formula.body) <= set(VARIABLES))


def _solved_for(formula: Formula) -> str | None:
    """Return the variable for which a formula such as det(z - T) = 0 may be meant to be solved."""
    variables = names_in(formula).intersection(FREE_VARIABLES).difference(formula.dialect.symbols)
    has_a_number = not all(map(names_in, formula.body.bare.parts))
    return min(variables) if variables and has_a_number else None


def _is_constraint(formula: Formula) -> bool:
    """Return whether a formula reads like p_l + p_r = 1 or D > 0."""
    sides = formula.body.bare.parts
    names = names_in(formula.body)
    is_bound = any(side.name for side in sides) and "==" not in formula.body.bare.marks
    is_on_one = names <= set(COORDINATES) or (is_bound and len(names) == 1)
    return is_on_one and not all(map(names_in, sides))


def _to_restrict(verdict: Verdict, reason: str) -> Verdict:
    """Skip a formula, and say that a comment can give its condition."""
    return replace(unread("skipped", verdict.read_as, reason), remedy=COMMENT + "where ...")
