"""From drafts to steps: choose the names, and define each before it is used.

All values of a derivation get their short forms together, so a long part has one name throughout.
"""

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, count
from string import Template

import sympy
from sympy.core.function import AppliedUndef

from rca54sym.checking.reading import is_ours
from rca54sym.checking.vocabulary import Vocabulary
from rca54sym.explaining.validity import by_parity, conditions_of
from rca54sym.model.short_form import ShortForm, short_forms
from rca54sym.printing.languages import as_formula
from rca54sym.record import Draft, Step, Terms

Passage = list[Draft | Step]
"""The steps of one computation. A name that they define has one meaning in all of them."""

_VARIABLES = ("t", "m", "n"), ("z", "s", "nu", "k")
_SENTENCES = {
    "root": "The eigenvalues are",
    "amplitude": "Each eigenvalue enters with its powers, and the first terms fix the amplitudes.",
    "discriminant": "The discriminant is",
    "modulus": "The eigenvalues are complex, with the modulus",
    "angle": "Their angle is",
    "entropy": "The entropy of a coin is",
    "polynomial": "The sum will run over the roots of",
    "part": "Abbreviate",
}


def literal(text: object) -> str:
    """Return a text as it must stand in a draft."""
    return str(text).replace("$", "$$")


def written(sections: Sequence[Passage], theirs: list[str], vocabulary: Vocabulary) -> list[Step]:
    """Return the finished steps. The names of the state, and `theirs`, are left alone."""
    theirs = [*vocabulary.symbols, *theirs]
    drafts = [step for step in chain(*sections) if isinstance(step, Draft)]
    values = [_as_sympy(value) for draft in drafts for value in draft.values.values()]
    reserved = sympy.Tuple(*map(sympy.Symbol, theirs))
    forms = short_forms([*values, reserved])[:-1] if values else []
    writer = _Writer(vocabulary, theirs, dict(zip(values, forms)))
    steps = [step for section in sections for step in writer.steps(section)]
    return _without_repeats(steps)


def _as_sympy(value: sympy.Basic | Terms) -> sympy.Basic:
    return sympy.Tuple(*(c for c, _ in value)) if isinstance(value, list) else value


def _without_repeats(steps: Iterable[Step]) -> list[Step]:
    """Drop a formula that has been given, and one that says a = a."""
    kept: dict[str, Step] = {}
    for step in steps:
        left, _, right = (step.formula or "").partition(" = ")
        if not right or left.replace(" ", "") != right.replace(" ", ""):
            kept.setdefault(step.formula or step.text, step)
    return list(kept.values())


class _Letters(dict[str, str]):
    """What each `$name` of one section stands for. It is chosen when it is first met."""

    def __init__(self, taken: set[str], theirs: Sequence[str]) -> None:
        self.taken, self.theirs = taken, theirs

    def __missing__(self, wish: str) -> str:
        kind = next((kind for kind in _VARIABLES if wish in kind), None)
        if kind:
            free = [x for x in (wish, *kind) if x not in (*self.theirs, *self.values())]
            if not free:
                raise ValueError(f"a derivation needs the variable {wish}. Rename your {wish}.")
        else:
            numbered = chain([wish], (f"{wish}_{k}" for k in count(1)))
            free = [next(x for x in numbered if x not in self.taken and not is_ours(x))]
            self.taken.add(free[0])
        self[wish] = free[0]
        return free[0]


class _Writer:
    """Writes drafts out, and remembers which names it has defined."""

    def __init__(
        self, vocabulary: Vocabulary, theirs: Sequence[str], forms: dict[sympy.Basic, ShortForm]
    ) -> None:
        self.vocabulary, self.theirs, self.forms = vocabulary, theirs, forms
        names = (line.lhs.name for form in forms.values() for line in form.definitions)
        self.taken = {*theirs, *names}
        self.defined: set[sympy.Expr] = set()

    def steps(self, section: Passage) -> Iterator[Step]:
        letters = _Letters(self.taken, self.theirs)
        for draft in section:
            if isinstance(draft, Step):
                yield draft
                continue
            filling = _Filling(letters)
            for name, value in draft.values.items():
                form = self.forms[_as_sympy(value)]
                yield from self._definitions(form)
                if isinstance(value, list):
                    factors = [Template(text).substitute(filling) for _, text in value]
                    filling[name] = _sum(list(zip(form.expr, factors)))
                else:
                    filling[name] = as_formula(form.expr)
            yield from self._filled(draft, filling)

    def _filled(self, draft: Draft, filling: "_Filling") -> Iterator[Step]:
        """Yield the step of a draft. A `result` gets its conditions, and a step for each parity."""
        text = Template(draft.text).substitute(filling)
        if draft.formula is None or "result" not in draft.values:
            yield Step(text, draft.formula and Template(draft.formula).substitute(filling))
            return
        form = self.forms[_as_sympy(draft.values["result"])]
        implied, stated = conditions_of(form)
        if implied:
            text = f"For `{' and '.join(map(as_formula, implied))}`, {text[0].lower()}{text[1:]}"
        for value, indices in by_parity(form.expr):
            filling["result"] = as_formula(value)
            formula = Template(draft.formula).substitute(filling)
            yield Step(text, _within(formula, [*indices, *map(as_formula, stated)]))
            text = "At the other parity,"

    def _definitions(self, form: ShortForm) -> Iterator[Step]:
        """Yield the definitions that are new. Two that differ in the sign of a root are one."""
        pending = [line for line in form.definitions if line.lhs not in self.defined]
        self.defined |= {line.lhs for line in pending}
        last = ""
        while pending:
            line = pending.pop(0)
            left, right = as_formula(line.lhs), as_formula(line.rhs)
            for other in pending[:1]:
                if both := _paired(line, other):
                    left, right = both
                    pending.pop(0)
            sign = "=" if self._is_known(line.lhs, form) else ":="
            sentence = self._sentence(line.lhs, form)
            yield Step("Likewise," if sentence == last else sentence, f"{left} {sign} {right}")
            last = sentence

    def _sentence(self, name: sympy.Expr, form: ShortForm) -> str:
        if name.name in ("lambda", "p_l", "p_r"):
            return "In terms of the spectral parameters,"
        return _SENTENCES[form.meanings[name]]

    def _is_known(self, name: sympy.Expr, form: ShortForm) -> bool:
        """Whether a short form's name is one that `check` knows, and has that meaning."""
        if not self.vocabulary.state.paper:
            return False
        if name.name in ("lambda", "p_l", "p_r"):
            return True
        if name.name not in ("Lambda_2", "Lambda_3"):
            return False
        value = name
        for line in reversed(form.where):
            value = value.xreplace({line.lhs: line.rhs})
        return bool(sympy.expand(value - self.vocabulary.lookup(name.name)) == 0)


class _Filling(dict[str, str]):
    """The values of one draft, and behind them the letters of its section."""

    def __init__(self, letters: _Letters) -> None:
        self.letters = letters

    def __missing__(self, name: str) -> str:
        return self.letters[name]


def _sum(terms: Terms) -> str:
    """Return c₁·text₁ + c₂·text₂ + …, in this order."""
    total = ""
    for c, factor in terms:
        c, below = sympy.fraction(c) if factor else (c, sympy.S.One)
        written = as_formula(c)
        if c.is_Add and (factor or written.startswith("-")):
            negative = all(term.could_extract_minus_sign() for term in c.args)
            written = f"-({as_formula(-c)})" if negative else f"({written})"
        if factor:
            written = {"1": factor, "-1": f"-{factor}"}.get(written, f"{written}*{factor}")
        if below != 1:
            written += (
                f"/{as_formula(below)}"
                if below.is_Atom or below.is_Pow
                else f"/({as_formula(below)})"
            )
        total += f" - {written[1:]}" if total and written[0] == "-" else f" + {written}"
    return total.removeprefix(" + ") or "0"


def _paired(first: sympy.Eq, second: sympy.Eq) -> tuple[str, str] | None:
    """Write two definitions as a_{2,3} = (b ± c)/d, if they have that form."""
    (letter, _, i), (other, _, j) = (line.lhs.name.partition("_") for line in (first, second))
    if letter != other or not (i and j) or isinstance(first.lhs, AppliedUndef):
        return None
    (a, outer), (b, same) = (_sum_and_rest(line.rhs) for line in (first, second))
    even, odd = (a + b) / 2, (a - b) / 2
    if outer != same or even == 0 or odd.is_Add or not even.is_Add and even.has(odd):
        return None
    if not any(power.exp.as_numer_denom()[1] == 2 for power in odd.atoms(sympy.Pow)):
        return None
    sign, odd = ("∓", -odd) if odd.could_extract_minus_sign() else ("±", odd)
    right = f"{as_formula(even)} {sign} {as_formula(odd)}"
    if outer != 1:
        right = _sum([(outer, f"({right})")])
    return f"{letter}_{{{i},{j}}}", right


def _sum_and_rest(expr: sympy.Expr) -> tuple[sympy.Expr, sympy.Expr]:
    """Return the last sum among the factors of `expr`, and the other factors."""
    factors = sympy.Mul.make_args(expr)
    inner = max(factors, key=lambda factor: (factor.is_Add, len(factor.atoms(sympy.Pow))))
    content, primitive = inner.primitive()
    return primitive, content * sympy.Mul(*(factor for factor in factors if factor is not inner))


def _within(formula: str, conditions: list[str]) -> str:
    """Add conditions to those after `for`."""
    if not conditions:
        return formula
    body, where, definitions = formula.partition(" where ")
    return f"{body}{',' if ' for ' in body else ' for'} {', '.join(conditions)}{where}{definitions}"
