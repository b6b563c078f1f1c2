"""What can be told of matrices and bits from the tree alone, before anything is worked out."""

from collections.abc import Iterator
from itertools import pairwise, product

from rca54sym import limits
from rca54sym.checking.matrices.scope import Scope, number
from rca54sym.errors import AppliedName
from rca54sym.language import notation
from rca54sym.language.own_names import names_in, site_bits
from rca54sym.language.syntax import Formula, Node

FUNCTIONS = (*notation.MATRIX_FUNCTIONS, *notation.BIT_FUNCTIONS)
_KINDS = ("matrix", "letter", "mirrored", "site", "gate", "word")


def holds_notation(node: Node, formula: Formula) -> bool:
    """Return whether a matrix, a bit or a word occurs in a tree."""
    for part in node.walk():
        name = str(part.marks[0]) if part.kind in ("name", "call") else ""
        is_ours = name in notation.MATRICES or notation.is_bit(name)
        if part.kind in _KINDS or (part.kind == "call" and name in FUNCTIONS):
            return True
        if part.kind == "name" and is_ours and name not in formula.dialect.symbols:
            return True
    return False


def flattened(scope: Scope, node: Node) -> list[tuple[str, Node]]:
    """Return the factors of a product, each with its * or /, as far as no bracket groups them."""
    if node.kind == "signed":
        return [("*", node.with_parts([number(1, node)])), *flattened(scope, node.parts[0])]
    if node.kind not in ("run", "product") or not holds_notation(node, scope.formula):
        return [("*", node)]
    for left, right in pairwise(node.parts) if node.kind == "run" else ():
        _require_one_reading(scope, left, right)
    factors = []
    for mark, part in zip(["*", *(node.marks or "*" * len(node.parts))], node.parts):
        if mark == "*":
            factors += flattened(scope, part)
            continue
        unsigned = part
        while unsigned.kind == "signed":
            unsigned = unsigned.parts[0]
        if unsigned.kind == "run":
            scope.fail(part, "a/bc has two readings. Write (a/b)c or a/(bc).")
        factors.append(("/", part))
    return factors


def _require_one_reading(scope: Scope, left: Node, right: Node) -> None:
    """Refuse two factors side by side that may be meant as a function, or as a mixed number."""
    like_argument = right.marks[:1] == ["("] and right.bare.kind in ("name", "number")
    is_matrix = left.name in ("S", "T", "P") and holds_notation(left, scope.formula)
    if is_matrix and like_argument and not holds_notation(right, scope.formula):
        hint = " The power spectrum is spectrum(nu)." if left.name == "S" else ""
        reason = f"{left} is a matrix, not a function. Write * for a product.{hint}"
        raise AppliedName(reason, scope.formula.text, left.position, left.name)
    if left.kind == "number" and right.kind == "fraction" and not names_in(right):
        scope.scalar(Node("run", [], [left, right]))  # the meaning of numbers has the message


def assignments(formula: Formula, node: Node) -> Iterator[dict[str, int]]:
    """Yield all the values of the free bits of a node, and of the formula's conditions."""
    names = set()
    for tree in (node, *formula.conditions):
        names |= {name for name in names_in(tree) if notation.is_bit(name)}
        names |= site_bits(tree)
    free = sorted(names.difference(formula.dialect.symbols), key=lambda x: (x[0], len(x), x))
    what = "The number of bits, with those of nested sums,"
    limits.require(
        len(free) + _summed_bits(node), limits.FORMULA_BITS, what, "Give values for some."
    )
    for values in product((0, 1), repeat=len(free)):
        yield dict(zip(free, values))


def _summed_bits(node: Node) -> int:
    """Return how deeply sums over bits are nested."""
    is_over_bit = node.kind == "summation" and list(map(str, node.parts[2:])) == ["0", "1"]
    return is_over_bit + max(map(_summed_bits, node.parts), default=0)
