"""Working out the matrices and the bits of a syntax tree, node by node.

What is left is a number, as a tree without them, or a matrix. A node that has nothing to do with
either is kept as it is, so that its meaning is decided in one place, `language/meaning.py`.
"""

import math
from collections.abc import Callable
from itertools import product

from rca54sym import limits
from rca54sym.checking.matrices import algebra, named, operations, repeated_words
from rca54sym.checking.matrices.placeholders import Block, joined
from rca54sym.checking.matrices.scope import Reduced, Scope, cases, number
from rca54sym.checking.matrices.tree_facts import FUNCTIONS, flattened, holds_notation
from rca54sym.errors import FormulaError, NoValue
from rca54sym.language import notation
from rca54sym.language.calculus import selects
from rca54sym.language.own_names import bound_by, names_in
from rca54sym.language.syntax import Node, branch, leaf
from rca54sym.model.dynamics import Rule, number_of
from rca54sym.model.states import definitions
from rca54sym.symbolic.roots import plain_roots


def reduced(scope: Scope, node: Node) -> Reduced:
    """Return the value of a tree."""
    limits.tick()
    with scope.blaming(node):
        return _RULES.get(node.kind, _of_numbers)(scope, node)


def as_number(scope: Scope, node: Node) -> Node:
    """Return the value of a tree that must not be a matrix."""
    value = reduced(scope, node)
    if isinstance(value, Block):
        scope.fail(
            node,
            f"a number is needed here, but this is {algebra.shape(value.matrix)}. "
            "Take its trace, or put it between a bra and a ket.",
        )
    return value


def _of_numbers(scope: Scope, node: Node) -> Reduced:
    """Any node that takes only numbers."""
    variable, _ = bound_by(node)
    inner = scope.binding(variable, -math.inf) if variable else scope
    return node.with_parts([as_number(inner, part) for part in node.parts])


def _surely(scope: Scope, node: Node) -> Reduced:
    """Return a value of which it is not known whether it counts, so that it must exist."""
    try:
        return reduced(scope, node)
    except NoValue as error:
        raise FormulaError(*error.args) from None


# Names


def _name(scope: Scope, node: Node) -> Reduced:
    if node.name in scope.numbers:
        return branch("group", "{", [number(scope.numbers[node.name], node)])
    if node.name in notation.MATRICES and node.name not in scope.formula.dialect.symbols:
        return scope.value(Block(named.matrix(node.name, scope.state)), node)
    return node


def _letter(scope: Scope, node: Node) -> Reduced:
    script = node.parts[0]
    bit = scope.numbers[f"s_{script}"] if node.kind == "site" else _bit(scope, script)
    return scope.value(Block(named.letter(str(node.marks[0]), bit, scope.state)), node)


def _mirrored(scope: Scope, node: Node) -> Reduced:
    return reduced(scope.in_state(named.mirrored(str(node), scope.state)), node.parts[0])


def _matrix(scope: Scope, node: Node) -> Reduced:
    algebra.require_rows(max(len(node.parts), len(node.parts[0].parts)))
    rows = [[scope.block(reduced(scope, entry)) for entry in row.parts] for row in node.parts]
    matrix = algebra.from_blocks([[block.matrix for block in row] for row in rows])
    return scope.value(joined(matrix, *(block for row in rows for block in row)), node)


# Arithmetic


def _group(scope: Scope, node: Node) -> Reduced:
    if len(node.parts) > 1:
        return _of_numbers(scope, node)
    value = reduced(scope, node.parts[0])
    return value if isinstance(value, Block) else node.with_parts([value])


def _sum(scope: Scope, node: Node) -> Reduced:
    signs = [*("+" if node.kind == "sum" else ""), *map(str, node.marks)]
    return operations.added(scope, signs, [reduced(scope, part) for part in node.parts], node)


def _product(scope: Scope, node: Node) -> Reduced:
    return _factors(scope, flattened(scope, node), node)


def _factors(scope: Scope, factors: list[tuple[str, Node]], at: Node) -> Reduced:
    if len(factors) == 1 and factors[0][1] is at:
        return _of_numbers(scope, at) if at.kind == "run" else _quotient_of_numbers(scope, at)
    values: list[Reduced] = []
    for place, (mark, node) in enumerate(factors):
        if node.bare.kind == "gate" and mark == "*" and factors[place + 1 :]:
            values.append(_gated(scope, node.bare, factors[place + 1 :]))
            break
        value = reduced(scope, node)
        if mark == "/" and all(isinstance(x, Block) for x in (value, _so_far(scope, values, at))):
            scope.fail(node, "A/B has two readings for matrices. Write A B^-1 or B^-1 A.")
        value = operations.inverse(scope, value, node) if mark == "/" else value
        values.append(branch("group", "{", [value]) if isinstance(value, Node) else value)
    return operations.multiplied(scope, values, at)


def _so_far(scope: Scope, values: list[Reduced], at: Node) -> Reduced:
    return operations.multiplied(scope, [number(1, at), *values], at)


def _quotient_of_numbers(scope: Scope, node: Node) -> Node:
    parts = [as_number(scope, part) for part in node.parts]
    for mark, part in zip(node.marks, parts[1:]):
        if mark == "/":
            operations.require_divisor(scope, part)
    return node.with_parts(parts)


def _fraction(scope: Scope, node: Node) -> Reduced:
    return _factors(scope, [("*", node.parts[0]), ("/", node.parts[1])], node)


def _power(scope: Scope, node: Node) -> Reduced:
    base, exponent = reduced(scope, node.parts[0]), as_number(scope, node.parts[1])
    return operations.raised(scope, base, exponent, node)


def _gated(scope: Scope, gate: Node, factors: list[tuple[str, Node]]) -> Reduced:
    """Return (G X)(s) = Σ_b G[s, b] X(b), where X is the product of the `factors`."""
    name, *sites = map(str, gate.parts)
    matrix, bits = named.matrix(name, scope.state), [f"s_{site}" for site in sites]
    count = matrix.rows.bit_length() - 1
    if not len(set(bits)) == len(bits) == count:
        scope.fail(gate, f"{name.replace('_', '^')} acts on {count} different sites. Name them.")
    row = number_of(tuple(scope.numbers[bit] for bit in bits))
    terms: list[Reduced] = []
    for old, weight in zip(product((0, 1), repeat=count), matrix.row(row)):
        if weight != 0 or (not terms and all(old)):  # a row of zeros still needs the shape of X
            value = _factors(scope.with_numbers(dict(zip(bits, old))), factors, gate)
            scale = scope.placeholders.node(weight, (), gate.position)
            terms.append(operations.multiplied(scope, [scale, value], gate))
    return operations.added(scope, ["+"] * len(terms), terms, gate)


def _lone_gate(scope: Scope, node: Node) -> Reduced:
    scope.fail(
        node, f"{node} acts on the factors to its right, as in {node} Wvec_1 Wvec'_2 Wvec_3."
    )


# Functions, bits and words


def _call(scope: Scope, node: Node) -> Reduced:
    name, arguments = str(node.marks[0]), node.parts[0].parts
    pairs = [argument.bare for argument in arguments]
    if name == "Piecewise" and all(pair.kind == "group" and len(pair.parts) == 2 for pair in pairs):
        return _cases(scope, Node("cases", [], pairs))
    if name not in FUNCTIONS:
        return _of_numbers(scope, node)
    count = {"chi": 3, "delta": 2, "f": len(arguments), "f'": len(arguments)}.get(name, 1)
    if len(arguments) != count:
        scope.fail(node, f"{name} takes {count} argument(s), not {len(arguments)}.")
    if name in notation.MATRIX_FUNCTIONS:
        return _of_matrix(scope, name, arguments[0])
    if name == "delta":
        equal, otherwise = branch("chain", ["=="], arguments), leaf("name", "True", node.position)
        return _cases(scope, cases([(number(1, node), equal), (number(0, node), otherwise)]))
    bits = [_bit(scope, argument) for argument in arguments]
    if name == "chi":
        return branch("group", "{", [number(Rule(definitions.RULE).chi(*bits), node)])
    saw = scope.state.saw
    chance = saw.f(*bits) if name == "f" else saw.f_prime(*bits)
    return scope.placeholders.node(plain_roots(chance), (), node.position)


def _of_matrix(scope: Scope, name: str, argument: Node) -> Reduced:
    if not holds_notation(argument, scope.formula):
        scope.fail(argument, f"{name} needs a matrix, but this is a number. Write the matrix out.")
    value = reduced(scope, argument)
    if name == "inverse":
        return operations.inverse(scope, value, argument)
    if isinstance(value, Node):  # as in a time state of dimension 1
        return value
    if name == "transpose":
        return joined(value.matrix.T, value)
    return (operations.trace if name == "tr" else operations.determinant)(scope, value, argument)


def _bit(scope: Scope, node: Node) -> int:
    if node.name in scope.numbers and scope.numbers[node.name] in (0, 1):
        return scope.numbers[node.name]
    value = scope.known(as_number(scope, node))
    if value not in (0, 1):
        found = f", but {node} is {value}" if value is not None and value.is_Rational else ""
        scope.fail(node, f"a bit is needed here{found}. Use 0, 1, or a name such as s_1 or b_0.")
    return int(value == 1)


def _letters(scope: Scope, nodes: list[Node]) -> list[repeated_words.Letter]:
    """Return the letters of a word. Repeats are written out, unless their count is symbolic."""
    letters: list[repeated_words.Letter] = []
    for node in nodes:
        if node.kind != "repeat":
            letters.append(_bit(scope, node))
            continue
        block, count = _letters(scope, node.parts[:-1]), as_number(scope, node.parts[-1])
        operations.require_indices(scope, count, "the count of a repeat")
        if names_in(count) and any(map(scope.is_index, names_in(count))):
            bits = tuple(letter for letter in block if isinstance(letter, int))
            if len(bits) < len(block) or not bits:
                scope.fail(node, "what is repeated here must have a fixed length. Write it out.")
            letters.append(repeated_words.Repeat(bits, count))
            continue
        times = scope.known(count)
        if times is None or not times.is_Integer or times < 0:
            scope.fail(count, "the count of a repeat is a whole number from 0 on.", NoValue)
        length = len(letters) + len(block) * int(times)
        limits.require(
            length, limits.LISTED_LETTERS, "The length of a word", "Use a symbolic count."
        )
        letters += block * int(times)
    return letters


def _word(scope: Scope, node: Node) -> Reduced:
    return repeated_words.probability(scope, str(node.marks[0]), _letters(scope, node.parts), node)


# Cases, sums, limits and derivatives: entry by entry


def _cases(scope: Scope, node: Node) -> Reduced:
    """A case that the bits rule out is dropped, so that it need have no value."""
    values: list[Reduced] = []
    conditions: list[Node] = []
    for case in node.parts:
        condition = as_number(scope, case.parts[1])
        truth = scope.truth(condition)
        if truth and not values:
            return _group(scope, branch("group", "{", case.parts[:1]))
        if truth is not False:
            values.append(_surely(scope, case.parts[0]))
            conditions.append(condition)
        if truth:
            break
    if not values:
        scope.fail(node, "none of these cases applies. Add one for 'otherwise'.", NoValue)
    return scope.entrywise(values, node, lambda entries: cases(list(zip(entries, conditions))))


def _pair(scope: Scope, node: Node) -> Reduced:
    return scope.entrywise([_surely(scope, part) for part in node.parts], node, node.with_parts)


def _operator(scope: Scope, node: Node) -> Reduced:
    """A sum, limit or derivative of a matrix is that of each entry."""
    term, variable, *others = node.parts
    others = [as_number(scope, part) for part in others]
    if node.kind == "summation" and selects(variable.name, term):
        return _written_out(scope, node, others)
    inner = scope
    if node.kind in ("summation", "multiplication"):
        inner = scope.binding(variable.name, scope.least(others[0]))
    elif node.kind == "limit":
        inner = scope.binding(variable.name, 1e6 if others[0].name == "oo" else -math.inf)
    elif variable.name in scope.numbers:
        scope.fail(
            variable, f"{variable} takes only whole values, so there is no derivative by it."
        )
    value = as_number(inner, term) if node.kind == "multiplication" else _surely(inner, term)
    return scope.entrywise(
        [value], node, lambda entry: node.with_parts([*entry, variable, *others])
    )


def _written_out(scope: Scope, node: Node, ends: list[Node]) -> Reduced:
    term, variable = node.parts[:2]
    first, last = (None if end.name == "oo" else scope.known(end) for end in ends)
    if first not in (0, 1) or last not in (0, 1) or first > last:
        scope.fail(variable, f"{variable} is a bit here, so its sum must run from 0 to 1.")
    bits = range(int(first == 1), int(last == 1) + 1)
    terms = [reduced(scope.with_numbers({variable.name: bit}), term) for bit in bits]
    total = operations.added(scope, ["+"] * len(terms), terms, node)
    return total if isinstance(total, Block) else branch("group", "{", [total])


_RULES: dict[str, Callable[[Scope, Node], Reduced]] = {
    "name": _name,
    **dict.fromkeys(("letter", "site"), _letter),
    "mirrored": _mirrored,
    "matrix": _matrix,
    "group": _group,
    **dict.fromkeys(("sum", "signed"), _sum),
    **dict.fromkeys(("product", "run"), _product),
    "fraction": _fraction,
    "power": _power,
    "gate": _lone_gate,
    "call": _call,
    "word": _word,
    "cases": _cases,
    "pair": _pair,
    **dict.fromkeys(("summation", "multiplication", "limit", "derivative"), _operator),
}
