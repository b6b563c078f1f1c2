"""The names of a short form: each has one meaning, and none is a symbol of the user's."""

from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from functools import lru_cache
from itertools import chain, count

import sympy
from sympy.core.function import AppliedUndef

from rca54sym.exact.kinds import Root

_LONGEST_KNOWN = 60  # no part with more leaves is compared with those that the paper names
_ROOTS = Root, sympy.CRootOf
_MEANINGS = {
    "Lambda": "root", "mu": "root", "a": "amplitude", "D": "discriminant",
    "r": "modulus", "theta": "angle", "H": "entropy", "Q": "polynomial",
}  # fmt: skip


@lru_cache(maxsize=1 << 14)
def size(expr: sympy.Basic) -> int:
    """Return about how many symbols and short numbers it takes to write `expr`."""
    if expr.is_Rational:
        return 0 if expr == -1 else 1 + (expr.p * expr.q).bit_length() // 12
    if isinstance(expr, sympy.CRootOf):
        return 2 * int(expr.poly.degree()) + 2
    return sum(map(size, expr.args)) if expr.args else 1


def upright(expr: sympy.Expr) -> sympy.Expr:
    """Return ±expr, whichever has a positive simplest term: 1 − p, and not p − 1."""
    terms = sympy.Add.make_args(expr)
    simplest = min(
        terms, key=lambda term: (_degree(term), sympy.default_sort_key(term.as_coeff_Mul()[1]))
    )
    return -expr if simplest.as_coeff_Mul()[0] < 0 else expr


def _degree(term: sympy.Expr) -> int:
    return size(term.as_coeff_Mul()[1]) if term.free_symbols else 0


class Abbreviations:
    """Gives names to parts.

    `taken` are the user's names, and `known` the parts whose names are fixed. A name that stands
    for a function, such as H, is defined once in `functions`, and in `values` for each argument.
    No name stands for a part that holds a `bound` variable, such as that of a sum.
    """

    def __init__(
        self,
        taken: Iterable[str],
        known: Mapping[sympy.Expr, str],
        indices: Collection[sympy.Symbol],
        bound: Collection[sympy.Symbol],
    ) -> None:
        self.values: dict[sympy.Expr, sympy.Expr] = {}
        self.functions: dict[sympy.FunctionClass, sympy.Lambda] = {}
        self.indices, self._bound = {*indices, *bound}, set(bound)
        self.meanings: dict[str, str] = {}
        self._taken = {_plain(name) for name in taken}
        self._known = {
            sympy.expand(part): name for part, name in known.items() if self._is_free(name)
        }
        self._taken |= {_plain(name) for name in known.values()}
        self._in_known = sympy.Tuple(*known).free_symbols
        self._name_of: dict[sympy.Expr, sympy.Expr] = {}
        self._variables: list[sympy.Symbol] = []

    def give(self, value: sympy.Expr, *wishes: str) -> sympy.Expr:
        """Return the name of `value`: the first wish that is free, or else the last, numbered."""
        if not self._bound.isdisjoint(value.free_symbols):
            return value
        if value not in self._name_of:
            known = self._known_name(value)
            name = sympy.Symbol(known or self._fresh(wishes))
            self.meanings[name.name] = _meaning(known or wishes[-1])
            self.values[name], self._name_of[value] = value, name
        return self._name_of[value]

    def signed(self, value: sympy.Expr, wish: str) -> sympy.Expr:
        """Return a sum as ± a name."""
        positive = upright(value)
        return self.give(positive, wish) * (1 if positive == value else -1)

    def call(self, function: sympy.Lambda, argument: sympy.Expr, wish: str) -> sympy.Expr:
        """Return a name for `function`, applied to `argument`."""
        name = next((name for name, known in self.functions.items() if known == function), None)
        if name is None:
            name = sympy.Function(self._fresh([wish]))
            self.functions[name] = function
            self.meanings[name.name] = _meaning(wish)
        self.values[name(argument)] = function(argument)
        return name(argument)

    def variable(self, depth: int) -> sympy.Symbol:
        """Return the bound variable of a sum over roots that stands beside `depth` others."""
        while len(self._variables) <= depth:
            self._variables.append(self.symbol("x", "y", "u", "v"))
        return self._variables[depth]

    def variables_in(self, expr: sympy.Basic) -> int:
        """Return how many of the bound variables `expr` may use."""
        return max((k + 1 for k, x in enumerate(self._variables) if expr.has(x)), default=0)

    def symbol(self, *wishes: str) -> sympy.Symbol:
        """Return a symbol that is used for nothing else."""
        return sympy.Symbol(self._fresh(wishes))

    def put_in(self, expr: sympy.Basic) -> sympy.Basic:
        """Return `expr` with every name replaced by its value."""
        used = {name: self.put_in(self.values[name]) for name in self._names_in(expr)}
        return expr.xreplace(used)

    def needed_by(self, expr: sympy.Basic) -> list[sympy.Expr]:
        """Return the names that `expr` needs, each after those that its own value needs."""
        ordered: dict[sympy.Expr, None] = {}

        def visit(names: Iterable[sympy.Expr]) -> None:
            for name in names:
                if name not in ordered:
                    visit(self._names_in(self.values[name]))
                    ordered[name] = None

        visit(self._names_in(expr))
        return list(ordered)

    def share(self, expressions: Sequence[sympy.Basic]) -> list[sympy.Basic]:
        """Name the sums and roots that stand often enough, in `expressions` and in the values."""
        expressions = self._with_one_form_of_radicands(self._with_named_products(expressions))
        calls = [name for name in self.values if isinstance(name, AppliedUndef)]
        everything = [*expressions, *(v for name, v in self.values.items() if name not in calls)]
        roles = _roles(everything)
        named = {call: call for call in calls}  # their arguments stay as they are
        for part, times in self._repeats(everything).items():
            part = -part if roles.get(-part) == "D" and roles.get(part) != "D" else part
            long_enough = size(part) >= 3 and (times - 1) * size(part) > times + 3
            customary = (self.values or times > 1) and self._known_name(part)
            if part in self._name_of:
                name = self._name_of[part]
            elif -part in self._name_of:
                name = -self._name_of[-part]
            elif long_enough or customary:
                wish = roles.get(part) or roles.get(-part) or ("c_1" if part.is_Add else "alpha")
                name = self.give(part, wish)
            else:
                continue
            named |= {part: name, -part: -name}
        for name, value in self.values.items():
            if name not in calls:
                others = {
                    part: short for part, short in named.items() if short not in (name, -name)
                }
                self.values[name] = value.xreplace(others)
        return [expr.xreplace(named) for expr in expressions]

    def renumbered(self, expressions: Sequence[sympy.Basic], letter: str) -> list[sympy.Basic]:
        """Let the names c₁, c₂, … of one letter be defined in the order of their numbers."""
        needed = dict.fromkeys(name for expr in expressions for name in self.needed_by(expr))
        found = [name for name in needed if name.name.startswith(f"{letter}_")]
        new = dict(zip(found, sorted(found, key=lambda name: (len(name.name), name.name))))
        self.values = {name.xreplace(new): v.xreplace(new) for name, v in self.values.items()}
        return [expr.xreplace(new) for expr in expressions]

    def _with_named_products(self, expressions: Sequence[sympy.Basic]) -> list[sympy.Basic]:
        """Name a product that stands under a square root in several of the values."""
        parts = [name for name in self.values if name.is_Symbol]
        found = [power for name in parts for power in self.values[name].atoms(sympy.Pow)]
        roots = [power for power in found if power.base.is_Mul and abs(power.exp) is sympy.S.Half]
        times = Counter(root.base for root in roots)
        named = {
            root: self.give(root.base, "D") ** root.exp
            for root in sorted(roots, key=sympy.default_sort_key)
            if times[root.base] > 1 and self.indices.isdisjoint(root.free_symbols)
        }
        for name in parts:
            self.values[name] = self.values[name].xreplace(named)
        return [expr.xreplace(named) for expr in expressions]

    def _with_one_form_of_radicands(self, expressions: Sequence[sympy.Basic]) -> list[sympy.Basic]:
        """Write b² − 4c in the same way where it stands multiplied out."""
        same: dict[sympy.Expr, sympy.Expr] = {}
        for part, role in _roles([*expressions, *self.values.values()]).items():
            if role == "D" and part.is_Add and size(plain := self.put_in(part)) <= _LONGEST_KNOWN:
                expanded = sympy.expand(plain)
                same |= {expanded: part, -expanded: -part}
        for name, value in self.values.items():
            if not isinstance(name, AppliedUndef) and value not in same:
                self.values[name] = value.xreplace(same)
        return [expr.xreplace(same) for expr in expressions]

    def _repeats(self, expressions: Iterable[sympy.Basic]) -> Counter[sympy.Expr]:
        """Count the parts that could be named, inner ones first. Within a repeat none counts."""
        found: Counter[sympy.Expr] = Counter()
        variables = [f.variables[0] for f in self.functions.values()] + self._variables
        bound = self.indices | set(variables)

        def visit(expr: sympy.Basic) -> None:
            eligible = expr.is_Add or isinstance(expr, _ROOTS)
            if eligible and bound.isdisjoint(expr.free_symbols):
                part = upright(expr)
                if part not in found and not isinstance(expr, sympy.CRootOf):
                    visit_all(expr.args)
                found[part] += 1
            elif not isinstance(expr, AppliedUndef):
                visit_all(expr.args)

        def visit_all(parts: Iterable[sympy.Basic]) -> None:
            for part in parts:
                visit(part)

        visit_all(expressions)
        return found

    def _names_in(self, expr: sympy.Basic) -> list[sympy.Expr]:
        present = expr.atoms(sympy.Symbol, AppliedUndef)
        return [name for name in self.values if name in present]

    def _known_name(self, value: sympy.Expr) -> str | None:
        if not self._known or size(value) > _LONGEST_KNOWN:
            return None
        plain = self.put_in(value)
        is_quotient = any(power.exp.is_negative for power in plain.atoms(sympy.Pow))
        if is_quotient or size(plain) > _LONGEST_KNOWN or not plain.free_symbols <= self._in_known:
            return None  # no known part is like this, and multiplying out takes long
        name = self._known.get(sympy.expand(plain))
        return name if name and sympy.Symbol(name) not in self.values else None

    def _is_free(self, name: str) -> bool:
        return _plain(name) not in self._taken

    def _fresh(self, wishes: Sequence[str]) -> str:
        letter = wishes[-1].partition("_")[0]
        numbered = (f"{letter}_{k}" for k in count(1))
        name = next(filter(self._is_free, chain(wishes, numbered)))
        self._taken.add(_plain(name))
        return name


def _meaning(wish: str) -> str:
    return _MEANINGS.get(wish.partition("_")[0], "part")


def _plain(name: str) -> str:
    r"""Return what is the same for all names that look the same: a_1, a1 and a_{1}, mu and \mu."""
    return "".join(c for c in name if c not in "\\_{}")


def _roles(expressions: Iterable[sympy.Basic]) -> dict[sympy.Expr, str]:
    """Return the customary letters: D for what stands under a square root, N for a denominator."""
    roles = {}
    for power in sympy.Tuple(*expressions).atoms(sympy.Pow):
        if power.exp.is_Rational and power.exp.q == 2:
            roles[power.base] = "D"
        elif power.exp.is_negative and power.base.is_Add:
            roles.setdefault(power.base, "N")
    return roles
