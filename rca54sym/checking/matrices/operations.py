"""Arithmetic on values that may be numbers or matrices. Errors point at the node `at`."""

import sympy
from sympy import ImmutableMatrix

from rca54sym.checking.matrices import algebra
from rca54sym.checking.matrices.placeholders import Block, joined
from rca54sym.checking.matrices.scope import Reduced, Scope, cases, number
from rca54sym.errors import NoValue
from rca54sym.exact.tower import cancelled
from rca54sym.language.own_names import names_in
from rca54sym.language.syntax import Node, branch, leaf

_WHOLE = ("number", "name", "group", "sum", "signed", "product", "run")


def added(scope: Scope, signs: list[str], terms: list[Reduced], at: Node) -> Reduced:
    """Return the sum of the terms, each with its sign."""
    numbers = [term for term in terms if isinstance(term, Node)]
    if len(numbers) == len(terms):
        first = numbers[0] if signs[0] == "+" else branch("signed", signs[:1], numbers[:1])
        return branch("sum", signs[1:], [first, *numbers[1:]]) if signs[1:] else first
    blocks = list(map(scope.block, terms))
    factors = [scope.block(branch("signed", [sign], [number(1, at)])) for sign in signs]
    matrices = algebra.alike([block.matrix for block in blocks], "add")
    total = ImmutableMatrix.zeros(*matrices[0].shape)
    for factor, matrix in zip(factors, matrices):
        total += factor.matrix[0] * matrix
    return joined(total, *blocks, *factors)


def multiplied(scope: Scope, factors: list[Reduced], at: Node) -> Reduced:
    """Return the product, in this order. A row times a column is a number from there on."""
    numbers: list[Node] = []
    chain: list[Block] = []
    for factor in factors:
        if isinstance(factor, Node):
            numbers.append(factor)
            continue
        if chain:
            algebra.require_product(chain[-1].matrix, factor.matrix)
        chain.append(factor)
        if (chain[0].matrix.rows, factor.matrix.cols) == (1, 1):
            numbers.append(scope.entry(_product(chain), 0, 0, at))
            chain = []
    if not numbers:
        return _product(chain)
    scale = numbers[0] if len(numbers) == 1 else Node("run", [], numbers)
    if not chain:
        return branch("group", "{", [scale])
    matrix, factor = _product(chain), scope.block(scale)
    return joined(factor.matrix[0] * matrix.matrix, matrix, factor)


def _product(chain: list[Block]) -> Block:
    if len(chain) == 1:
        return chain[0]
    return joined(algebra.product(*(block.matrix for block in chain)), *chain)


def require_divisor(scope: Scope, divisor: Node) -> None:
    """Raise `NoValue` if a number is plainly zero."""
    value = scope.constant(divisor)
    if value is not None and algebra.is_zero(value):
        scope.fail(divisor, "this divides by zero. Check the denominator.", NoValue)


def inverse(scope: Scope, value: Reduced, at: Node) -> Reduced:
    """Return 1/x, or M⁻¹ as the adjugate over the determinant."""
    if isinstance(value, Node):
        require_divisor(scope, value)
        return branch("group", "{", [branch("product", "/", [number(1, at), value])])
    algebra.require_square(value.matrix, "an inverse")
    if algebra.is_zero(algebra.determinant(value.matrix)):
        scope.fail(at, "this matrix has no inverse, since its determinant is zero.", NoValue)
    scale = inverse(scope, determinant(scope, value, at), at)
    return multiplied(scope, [scale, joined(algebra.adjugate(value.matrix), value)], at)


def determinant(scope: Scope, block: Block, at: Node) -> Node:
    algebra.require_square(block.matrix, "det")
    return _number(scope, algebra.determinant(block.matrix), block, at)


def trace(scope: Scope, block: Block, at: Node) -> Node:
    algebra.require_square(block.matrix, "tr")
    return _number(scope, cancelled(block.matrix.trace()), block, at)


def _number(scope: Scope, value: sympy.Expr, source: Block, at: Node) -> Node:
    return scope.placeholders.node(value, source.inputs, at.position)


def raised(
    scope: Scope, base: Reduced, exponent: Node, at: Node, *, natural: bool = False
) -> Reduced:
    """Return a power. That of a matrix has a value only where the exponent is a whole number.

    `natural` promises that the result is used only where the exponent is one of 0, 1, 2, …
    """
    if isinstance(base, Node):
        fixed = scope.constant(exponent)
        if fixed is not None and fixed.is_negative:
            require_divisor(scope, base)
        return Node("power", [], [base, exponent])
    algebra.require_square(base.matrix, "a power")
    if not any(map(scope.is_index, names_in(exponent))):
        fixed = scope.known(exponent)
        if fixed is None or not fixed.is_Integer:
            raise ValueError("the exponent of a matrix is a whole number, or a sum such as 2m + 1.")
        block = scope.block(inverse(scope, base, at) if fixed < 0 else base)
        return joined(algebra.power(block.matrix, abs(int(fixed))), block)
    if base.matrix.free_symbols & scope.placeholders.terms.keys():  # a power of a power
        base = scope.block(scope.entrywise([base], at, lambda entries: entries[0]))
    require_indices(scope, exponent, "the exponent of a matrix")
    needs = [] if natural else _needs(scope, base, exponent, at)
    index, *others = map(scope.placeholders.for_node, [exponent, *needs])
    two_sided = not natural and scope.least(exponent) < 0
    matrix = scope.placeholders.power(base.matrix, index, two_sided)
    return joined(matrix, base, Block(matrix, (index, *others)))


def require_indices(scope: Scope, count: Node, what: str) -> None:
    """Refuse a count that depends on anything but indices."""
    for name in sorted(names_in(count) - {"floor", "mod", "max", "abs"}):
        if not scope.is_index(name):
            raise ValueError(f"{what} is a whole number such as 2m + 1, and cannot hold {name}.")


def _needs(scope: Scope, base: Block, exponent: Node, at: Node) -> list[Node]:
    """Return numbers that have a value just where Mⁿ has: n is whole, and M⁻¹ exists if n < 0."""
    needs, zero = [], number(0, at)
    parts = list(exponent.walk())
    whole = all(part.kind in _WHOLE and "/" not in part.marks for part in parts)
    if not (whole and all(str(part).isdigit() for part in parts if part.kind == "number")):
        needs.append(cases([(zero, Node("congruence", [], [exponent, zero, number(1, at)]))]))
    if scope.least(exponent) < 0:
        pairs = [(zero, branch("chain", [">="], [exponent, zero]))]
        if not algebra.is_zero(algebra.determinant(base.matrix)):
            reciprocal = Node("fraction", [], [number(1, at), determinant(scope, base, at)])
            pairs.append((reciprocal, leaf("name", "True", at.position)))
        needs.append(cases(pairs))
    return needs
