"""The user's own names: `where a = …`, `a := …`, and functions such as `g(t) := …`.

A definition is put in as it stands, as one would on paper. So with a = 2t, the t of sum(a, t, 0, 3)
is that of a. A name of the user's wins over ours, except within its own definition. A parameter of
the state cannot be defined: `where p_l = 1/2` restricts the state, and is left in the formula.
"""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from typing import NamedTuple, NoReturn

from rca54sym import limits
from rca54sym.errors import AppliedName, FormulaError, LimitError
from rca54sym.language import notation
from rca54sym.language.dialect import Dialect
from rca54sym.language.means import without_means
from rca54sym.language.syntax import BINDERS, Formula, Node, branch, leaf
from rca54sym.symbols import VARIABLES

_COORDINATES = ({"p_l", "p_r"}, {"xi", "omega"})
_CHOSEN = {True: {"±": "+", "∓": "-"}, False: {"±": "-", "∓": "+"}}


class _Definition(NamedTuple):
    """`arguments` is None for a name. Each half of a paired name has its sign in `upper`."""

    arguments: list[str] | None
    value: Node
    upper: bool | None


def defined_name(definition: Node) -> str:
    """Return the name on the left of a definition."""
    return str(definition.parts[0].bare.marks[0])


def defining(head: Node, value: Node, dialect: Dialect, *, insists: bool) -> Node:
    """Return a part of `where`. It keeps a := that tells a new ρ from a value for our own."""
    is_ours = head.name in dialect.quantities or head.name.startswith("q_")
    mark = ":=" if insists and is_ours and not dialect.is_parameter(head.name) else "=="
    return branch("chain", [mark], [head, value])


def declared(definitions: Iterable[Node]) -> tuple[list[str], list[str]]:
    """Return the names and the functions that these definitions give."""
    table = _table(definitions)
    names = [name for name, found in table.items() if found.arguments is None]
    return names, [name for name, found in table.items() if found.arguments is not None]


def names_in(piece: Formula | Node) -> set[str]:
    """Return the names and functions that a formula or node uses, and does not bind or define.

    W_0 and W'_{s_1} count as W, and a word as q or p.
    """
    if isinstance(piece, Formula):
        used = set().union(*map(names_in, [piece.body, *piece.conditions]))
        for definition in piece.definitions:
            used |= _used_by(definition)
        own = {*_table(piece.definitions), *map(defined_name, piece.definitions)}
        own |= {name for name in used if own.issuperset(notation.halves(name) or [name])}
        return used - {name for name in own if not _is_parameter(name, piece)}
    if piece.kind == "definition":
        return _used_by(piece)
    found = set()
    if piece.kind in ("name", "call"):
        name = str(piece.marks[0])
        found.add("q" if name.startswith("q_") and name[2:].isdigit() else name)
    elif piece.kind in ("letter", "site", "word"):
        found.add(piece.marks[0].rstrip("'"))
    elif piece.kind == "mean":
        found.add("corr")  # which it is written by
    variable, count = bound_by(piece)
    for place, part in enumerate(piece.parts):
        found |= names_in(part) - ({variable} if place < count else set())
    return found


def bound_by(node: Node) -> tuple[str, int]:
    """Return the variable that a node binds, and in how many of its first parts."""
    if node.kind in BINDERS:
        return node.parts[1].name, 2
    if node.kind == "root_sum" or (node.kind == "call" and node.marks[0] in ("CRootOf", "maxroot")):
        return str(node.marks[1]) if node.marks[1:] else "x", 2  # a second mark renames it
    return "", 0


def substituted(node: Node, values: Mapping[str, Node]) -> Node:
    """Put values for free names. A bound variable is renamed if a value holds its name."""
    if node.kind == "name":
        return values.get(node.name, node)
    variable, count = bound_by(node)
    inner = {name: value for name, value in values.items() if name != variable}
    taken = set().union(*map(names_in, inner.values())) if variable else set()
    if variable in taken:
        taken |= {part.name for part in node.walk()}
        fresh = next(f"j_{k}" for k in range(len(taken) + 1) if f"j_{k}" not in taken)
        inner[variable] = leaf("name", fresh, node.position)
        if node.kind not in BINDERS:
            node = branch(node.kind, [str(node.marks[0] if node.marks else ""), fresh], node.parts)
    parts = [substituted(part, inner if k < count else values) for k, part in enumerate(node.parts)]
    return node.with_parts(parts) if parts else node


def with_earlier(formula: Formula, earlier: list[Node]) -> Formula:
    """Return the formula with those of the `earlier` definitions that it needs."""
    if formula.body.kind == "definition":
        formula = _self_contained(formula)
    givers: dict[str, Node] = {}
    for definition in earlier:
        givers |= dict.fromkeys([defined_name(definition), *_table([definition])], definition)
    for name in _table(formula.definitions):
        givers.pop(name, None)
    needed: dict[int, Node] = {}
    pending = sorted(_names_used(formula)) if givers else []
    for name in pending:
        for giver in (givers.pop(key, None) for key in (name, *(notation.halves(name) or ()))):
            if giver is not None and id(giver) not in needed:
                head, value = map(_at_start, giver.parts)
                needed[id(giver)] = defining(head, value, formula.dialect, insists=True)
                pending += sorted(_names_used(replace(formula, body=giver, definitions=[])))
    return replace(formula, definitions=[*formula.definitions, *needed.values()])


def closed(formula: Formula) -> Formula:
    """Return the formula with its definitions put in, and its means written out.

    Only the definitions that restrict the state stay.
    """
    if formula.dialect.manuscript:
        refuse_applied_names(formula)
    formula = _with_definitions_put_in(formula)
    body, *conditions = (
        without_means(x, formula.text) for x in (formula.body, *formula.conditions)
    )
    is_same = body is formula.body and conditions == formula.conditions
    return formula if is_same else replace(formula, body=body, conditions=conditions)


def _with_definitions_put_in(formula: Formula) -> Formula:
    if not formula.definitions:
        return formula
    count = len(formula.definitions)
    limits.require(count, limits.DEFINITIONS, "The number of definitions", "Use fewer.")
    restrictions: list[Node] = []
    own: list[Node] = []
    for definition in formula.definitions:
        restricts = _is_parameter(definition.parts[0].name, formula)
        (restrictions if restricts else own).append(definition)
    put_in = _Closing(formula, _table(own)).put_in
    try:
        body = put_in(formula.body)
        return replace(
            formula,
            body=body,
            conditions=[*map(put_in, formula.conditions), *_at_sites(body, own, put_in)],
            definitions=list(map(put_in, restrictions)),
        )
    except RecursionError:
        raise LimitError("The depth of the definitions is past the limit. Flatten them.") from None


def _at_sites(body: Node, own: list[Node], put_in: Callable[[Node], Node]) -> list[Node]:
    """Return `where s_1 = 0` as a condition, if site 1 needs that bit, which it does not name."""
    bits, conditions = site_bits(body), []
    for definition in own:
        name = definition.parts[0]
        if name.name in bits and str(value := put_in(name)) in ("0", "1"):
            conditions.append(branch("chain", ["=="], [name, value]))
    return conditions


def site_bits(tree: Node) -> set[str]:
    """Return the bits of the sites in the tensor form: that of site k is s_k."""
    bits = set()
    for node in tree.walk():
        if node.kind in ("site", "gate"):
            bits |= {f"s_{site}" for site in node.parts if site.kind == "number"}
    return bits


class _Closing:
    """Puts definitions in. Each is worked out once, and is hidden while that goes on."""

    def __init__(self, formula: Formula, pending: dict[str, _Definition]) -> None:
        self.formula, self.pending = formula, pending
        self.done: dict[str, _Definition] = {}
        self.size = 0

    def fail(self, node: Node, reason: str) -> NoReturn:
        raise FormulaError(reason, self.formula.text, node.position)

    def put_in(self, node: Node, bound: frozenset[str] = frozenset()) -> Node:
        variable, count = bound_by(node)
        if node.kind == "definition":
            arguments = _arguments(node) or ()
            return node.with_parts(
                [node.parts[0], self.put_in(node.parts[1], frozenset(arguments))]
            )
        parts = []
        for place, part in enumerate(node.parts):
            parts.append(self.put_in(part, bound | {variable} if place < count else bound))
        if node.kind == "derivative" and parts[1] is not node.parts[1]:
            self.fail(node, f"{node.parts[1]} is defined, so nothing is a function of it alone.")
        new = node.with_parts(parts) if parts else node
        if node.kind in ("name", "call") and node.marks[0] not in bound:
            return self.use(new, str(node.marks[0]))
        return new

    def use(self, node: Node, name: str) -> Node:
        """Return the value of a name or of a call."""
        halves = notation.halves(name) or ()
        if not self.knows(name) and any(map(self.knows, halves)):
            renamed = [replace(node, marks=[node.marks[0].update(value=half)]) for half in halves]
            return Node("pair", node.marks, list(map(self.use, renamed, halves)))
        if name in self.pending:
            arguments, value, upper = self.pending.pop(name)
            value = self.put_in(value, frozenset(arguments or ()))
            value = value if upper is None else _with_sign(value, upper)
            self.done[name] = _Definition(arguments, _bracketed(value), upper)
        if name not in self.done or (self.done[name].arguments is None) != (node.kind == "name"):
            return node
        arguments, value, _ = self.done[name]
        if arguments is not None:
            value = self.apply(node, arguments, value)
        self.size += value.size
        size = max(value.size, self.size / 10)
        limits.require(
            size, limits.FORMULA_CHARACTERS, "The length with definitions put in", "Use fewer."
        )
        return value

    def knows(self, name: str) -> bool:
        return name in self.pending or name in self.done

    def apply(self, call: Node, arguments: list[str], value: Node) -> Node:
        """Return the value of a function of the user's."""
        name, given = call.marks[0], call.parts[0].parts
        if len(given) != len(arguments):
            self.fail(call, f"{name} takes {len(arguments)} argument(s), not {len(given)}.")
        changed = {a: _bracketed(part) for a, part in zip(arguments, given) if part.name != a}
        for argument in changed:
            if hidden := self.hidden_in(value, argument):
                self.fail(
                    call,
                    f"{name} holds {hidden}, which depends on {argument} without showing it. "
                    f"Write it out in {argument}, or restrict the state with 'where'.",
                )
        for node in value.walk():
            if node.kind == "derivative" and node.parts[1].name in changed:
                self.fail(
                    call,
                    f"{name} holds a derivative by {node.parts[1]}, so nothing can be put for it. "
                    "Take the limit of the derivative instead.",
                )
        return substituted(value, changed)

    def hidden_in(self, value: Node, argument: str) -> str | None:
        """Return a name in `value` that changes with `argument`, if that is a parameter."""
        if not _is_parameter(argument, self.formula):
            return None
        dialect = self.formula.dialect
        independent = next((pair for pair in _COORDINATES if argument in pair), dialect.symbols)
        of_state = {*dialect.quantities, *notation.MATRICES, *"WAqpf", "f'"} - {"S", "P"}
        return min((names_in(value) & of_state).difference(independent), default=None)


def _is_parameter(name: str, formula: Formula) -> bool:
    is_coordinate = any(name in pair for pair in _COORDINATES)
    return name in formula.dialect.symbols or (is_coordinate and name in formula.dialect.quantities)


def _arguments(definition: Node) -> list[str] | None:
    head = definition.parts[0].bare
    return [part.name for part in head.parts[0].parts] if head.kind == "call" else None


def _used_by(definition: Node) -> set[str]:
    return names_in(definition.parts[1]).difference(_arguments(definition) or ())


def _names_used(formula: Formula) -> set[str]:
    """Return `names_in`, and also each q_0110 in full, since the user may have defined it."""
    nodes = [formula.body, *formula.conditions, *formula.definitions]
    words = {part.name for node in nodes for part in node.walk() if part.name.startswith("q_")}
    return names_in(formula) | words


def _table(definitions: Iterable[Node]) -> dict[str, _Definition]:
    """Return the definitions by name. Λ_{2,3} = a ± b gives two of them."""
    table = {}
    for definition in definitions:
        name, arguments, value = (
            defined_name(definition),
            _arguments(definition),
            definition.parts[1],
        )
        halves = notation.halves(name)
        if halves and (name.startswith("Lambda_") or "," not in name or _has_two_signs(value)):
            table[halves[0]] = _Definition(arguments, value, True)
            table[halves[1]] = _Definition(arguments, value, False)
        else:
            table[name] = _Definition(arguments, value, None)
    return table


def _has_two_signs(value: Node) -> bool:
    marks = [str(mark) for node in value.walk() for mark in node.marks]
    return any(mark in ("±", "∓") or notation.halves(mark) for mark in marks)


def _with_sign(node: Node, upper: bool) -> Node:
    """Return a node with the upper or the lower sign of each ±, and that half of each pair."""
    if node.kind == "pair":
        return node.parts[0 if upper else 1]
    if node.kind == "name" and (halves := notation.halves(node.name)):
        return leaf("name", halves[0 if upper else 1], node.position)
    marks = [mark.update(value=_CHOSEN[upper].get(str(mark), str(mark))) for mark in node.marks]
    return Node(node.kind, marks, [_with_sign(part, upper) for part in node.parts])


def _bracketed(value: Node) -> Node:
    """Return a value in brackets, unless no neighbour can give it a second reading."""
    plain = value.kind in ("name", "group", "call", "sum", "power")
    return value if plain else branch("group", "{", [value])


def _at_start(node: Node) -> Node:
    """Return a node from another text, so placed that an error points at the start of this one."""
    marks = [type(mark)(mark.type, str(mark), 0) for mark in node.marks]
    return Node(node.kind, marks, list(map(_at_start, node.parts)))


def _self_contained(formula: Formula) -> Formula:
    """Move the `for` and `where` of a definition into its value, so that it can be used alone."""
    head, value = formula.body.parts
    if formula.conditions:
        conditions = formula.conditions
        condition = Node("both", [], conditions) if len(conditions) > 1 else conditions[0]
        value = Node("cases", [], [Node("case", [], [value, condition])])
    formula = replace(formula, body=formula.body.with_parts([head, value]), conditions=[])
    if not formula.definitions:
        return formula
    formula = closed(formula)
    if formula.definitions:
        reason = "a definition cannot restrict the state. Put this 'where' where the name is used."
        raise FormulaError(reason, formula.text, formula.definitions[0].position)
    return formula


def refuse_applied_names(formula: Formula) -> None:
    """Refuse ρ(t + 1) in a manuscript, where it may well be a function of the author's."""
    defined = set(map(defined_name, formula.definitions))
    variables = {*VARIABLES, "exp", "i", "pi"}
    variables |= {defined_name(d) for d in formula.definitions if d.parts[1].name in variables}
    for tree in (formula.body, *formula.definitions):
        for node in tree.walk():
            for left, right in zip(node.parts, node.parts[1:]) if node.kind == "run" else ():
                name = left.parts[0] if left.kind == "power" else left
                brackets = right.parts[0] if right.kind == "power" else right
                known = formula.dialect.declares(name.name) or name.name in defined
                known |= notation.is_bit(name.name) or name.name.startswith("q_")
                is_symbol = name.kind in ("word", "letter") or (name.kind == "name" and known)
                if is_symbol and _may_be_an_argument(brackets, left, variables):
                    reason = (
                        f"{name}({brackets}) has two readings, a product or a function. "
                        rf"For the product, write {left} \cdot ({brackets})."
                    )
                    owner = min(names_in(name.with_parts([])))
                    raise AppliedName(reason, formula.text, left.position, owner)


def _may_be_an_argument(brackets: Node, before: Node, variables: set[str]) -> bool:
    """That of ρ(t + 1) or ρ^2(t) may be one, but not that of ρ(1 - ρ), m(m + 1) or z^m(m + 1)."""
    if brackets.kind != "group" or brackets.marks[0] not in ("(", "["):
        return False
    if brackets.bare.kind in ("name", "number"):
        return True
    return before.kind != "power" and names_in(brackets) <= variables - {before.name}
