r"""One node for what can be written in many forms.

The grammar gives \sum_{t=1}^{\infty} e, sum(e, t, 1, oo) and Sum[e, {t, 1, Infinity}] three
different trees. Here they become the same `summation`, and so on for all the nodes of `syntax.py`.
"""

from typing import NoReturn

from rca54sym.language import notation
from rca54sym.language.calculus import Calculus
from rca54sym.language.dialect import Dialect
from rca54sym.language.lexing.identifiers import CELL
from rca54sym.language.own_names import defining, names_in
from rca54sym.language.syntax import Node, branch, leaf

_MISPLACED = {
    ":=": "a definition stands alone, as in 'a := 1 - p_l', or after 'where'.",
    "->": "an arrow belongs in a limit, as in limit(e, m -> oo).",
    "Lambda": "Lambda belongs in RootSum(f, Lambda(x, g)).",
}
_ONE_PIECE = ("call", "fraction", "root", "matrix", "letter", "word", "mirrored")
_WITHOUT_BRACKETS = ("log", "cos", "sin", "tr", "det")
"""The functions that print sets before a whole product, as in ln (1 - a)(1 - b)."""


def tidied(trees: list[Node], text: str, dialect: Dialect) -> list[Node]:
    """Return the body and the clauses of a formula in the nodes that `syntax.py` describes."""
    forms = _Forms(text, dialect)
    body, *clauses = map(forms.tidy, trees)
    clauses = [forms.where(node) if node.kind == "definitions" else node for node in clauses]
    trees = [forms.body(body), *clauses]
    for tree in trees:
        pieces = [side for part in tree.parts for side in part.parts]  # `where` may keep its :=
        for piece in pieces if tree.kind == "definitions" else [tree]:
            forms.refuse_leftovers(piece)
    return trees


class _Forms:
    """Each method `_kind` rewrites a node of that kind, whose parts are already tidy."""

    def __init__(self, text: str, dialect: Dialect) -> None:
        self.text, self.dialect = text, dialect
        self.calculus = Calculus(self.fail, self.is_ours)
        self.operators: list[Node] = []  # tr, log and the like without brackets
        # What may stand in braces before an exponent. A manuscript has lost its idle braces.
        self.whole_bases = ("name", "number", *(() if dialect.manuscript else _ONE_PIECE))

    def fail(self, node: Node, reason: str) -> NoReturn:
        raise self.dialect.error(reason, self.text, node.position, [])

    def is_ours(self, name: str) -> bool:
        """Return whether a name has its fixed meaning, as the user has not taken it."""
        return self.dialect.names is not None and name not in self.dialect.names

    def tidy(self, tree: Node) -> Node:
        done: dict[int, Node] = {}
        for node in reversed(list(tree.walk())):
            parts = [done[id(part)] for part in node.parts]
            if node.kind != "call":
                parts = list(map(self.as_matrix, parts))
            rewrite = getattr(self, "_" + node.kind, None) or self.calculus.rules.get(node.kind)
            new = node.with_parts(parts) if parts else node
            done[id(node)] = rewrite(new) if rewrite else new
        return self.as_matrix(done[id(tree)])

    def body(self, node: Node) -> Node:
        """Read a whole formula, which may be a definition, or a congruence between bits."""
        if node.kind == "chain" and node.marks == [":="]:
            self.check_head(node.parts[0])
            return Node("definition", [], [node.parts[0].bare, node.parts[1]])
        if node.kind != "congruence":
            return node
        if not any(map(notation.is_bit, names_in(node))):
            self.fail(node, "this is a condition. Put it after 'for', or write mod(a, 2) = b.")
        left, right, modulus = node.parts
        return branch("chain", ["=="], [_call("mod", side, modulus) for side in (left, right)])

    def where(self, clause: Node) -> Node:
        """Return the definitions after 'where', each as one name, =, and a value."""
        found = []
        for node in clause.parts:
            for head in node.parts[:-1]:
                self.check_head(head)
                insists = ":=" in node.marks
                found.append(defining(head.bare, node.parts[-1], self.dialect, insists=insists))
        return clause.with_parts(found)

    def check_head(self, head: Node) -> None:
        """Refuse the left side of a definition unless it is a name, or a function of names."""
        head = head.bare
        if head.kind == "call" and head.marks[0] in self.dialect.defined:
            arguments = head.parts[0].parts
            for argument in arguments:
                self.calculus.variable(argument)
            if len({argument.name for argument in arguments}) < len(arguments):
                self.fail(head, "two arguments have the same name. Rename one.")
        elif not head.name:
            self.fail(head, "only a name or a function can be defined, as in a = 1 or g(t) = 2t.")

    def refuse_leftovers(self, tree: Node) -> None:
        for node in tree.walk():
            if node.kind == "differential":
                self.fail(node, "this derivative acts on nothing. Put its term after it.")
            if node.kind in ("chain", "call"):
                for mark in node.marks:
                    if mark in _MISPLACED and self.dialect.is_free(mark):
                        self.fail(node, _MISPLACED[mark])

    def as_matrix(self, node: Node) -> Node:
        """Read [[a, b], [c, d]], or the same in braces, as a matrix. [[a]] is only a."""
        brackets = ["["] if self.dialect.manuscript else ["[", "{"]
        if node.kind != "group" or node.marks[0] not in brackets:
            return node
        if any(row.kind != "group" or row.marks != node.marks for row in node.parts):
            return node
        widths = {len(row.parts) for row in node.parts}
        if len(widths) > 1:
            self.fail(node, "the rows of this matrix differ in length. Fill them up with 0.")
        if widths == {1} and len(node.parts) == 1:
            return node
        return Node("matrix", node.marks, [Node("row", [], row.parts) for row in node.parts])

    def _table(self, node: Node) -> Node:
        """A matrix in LaTeX, whose short rows end in blanks."""
        width = max(len(row.parts) for row in node.parts)
        zero = leaf("number", "0", node.position)
        rows = [row.with_parts(row.parts + [zero] * (width - len(row.parts))) for row in node.parts]
        matrix = Node("matrix", node.marks, rows)
        if width == len(rows) == 1:
            return branch("group", "{", rows[0].parts)
        return _call("det", matrix) if node.marks[0] == "vmatrix" else matrix

    def _name(self, node: Node) -> Node:
        if node.name == "E" and self.is_ours("E") and not self.dialect.manuscript:
            return _call("exp", leaf("number", "1", node.position))
        return node

    def _power(self, node: Node) -> Node:
        base, exponent = node.parts
        if base.kind == "group" and base.parts[0].kind not in self.whole_bases:
            self.refuse_unseen_braces(base, node)
        self.refuse_power_of_function(base, node)
        if exponent.name == "T" and self.is_ours("T"):
            return _call("transpose", base)
        if base.name == "e" and self.is_ours("e"):
            return _call("exp", exponent)
        return node

    def _operator(self, node: Node) -> Node:
        self.operators.append(_call(node.marks[0], node.parts[0]))
        return self.operators[-1]

    def _run(self, node: Node) -> Node:
        bare = {id(operator) for operator in self.operators[-len(node.parts) * 2 :]}
        for left, right in zip(node.parts, node.parts[1:]):
            if left.kind == "call" and id(left) in bare and id(right) not in bare:
                self.two_readings(left)
            if right.kind != "call" and id(right) not in bare:
                self.refuse_longer_argument(left, "*", right)
        for part in node.parts:
            if part.bare.kind == "sum":
                self.refuse_unseen_braces(part, node)
        self.refuse_escaped_root(node)
        return self.calculus.run(node)

    def _product(self, node: Node) -> Node:
        """Refuse log a/b, which may be log(a)/b or log(a/b)."""
        for part, mark, right in zip(node.parts, node.marks, node.parts[1:]):
            while part.kind in ("run", "signed"):
                part = part.parts[-1]
            is_function = part.kind == "call" and part.marks[0] not in ("tr", "det")
            if is_function and any(part is operator for operator in self.operators):
                self.two_readings(part)
            if mark == "/" and right.marks[:1] == ["("] and self.is_latex(part):
                self.refuse_longer_argument(part, "/", right)
        for part in node.parts:
            if part.bare.kind == "sum":
                self.refuse_unseen_braces(part, node)
        self.refuse_escaped_root(node)
        return self.calculus.product(node)

    def refuse_escaped_root(self, product: Node) -> None:
        """Refuse Σ_{f(x) = 0} (a) x^m. The grammar ends the sum at the bracket."""
        for place, part in enumerate(product.parts):
            while part.kind in ("run", "signed"):
                part = part.parts[-1]
            part = part.parts[0] if part.kind == "power" else part
            later = product.parts[place + 1 :]
            if part.kind == "root_sum" and any("x" in names_in(factor) for factor in later):
                self.fail(part, "this sum has two readings. Put all of its term in one bracket.")

    def is_latex(self, node: Node) -> bool:
        """Return whether a node is in a manuscript, or starts with a command."""
        return self.dialect.manuscript or self.text.startswith("\\", node.position)

    def bracketed_argument(self, node: Node) -> Node | None:
        """Return the a of ln(a), where print does not tell that the argument ends with it."""
        if node.kind != "call" or node.marks[0] not in _WITHOUT_BRACKETS:
            return None
        brackets = node.parts[0]
        is_typed = brackets.marks[0] == "(" and brackets.marks[0].type == "OPEN"
        return brackets.parts[0] if is_typed and len(brackets.parts) == 1 else None

    def refuse_longer_argument(self, call: Node, sign: str, following: Node) -> None:
        """Refuse ln(1 - a)(1 - b). A sum needs its brackets as a factor too."""
        argument = self.bracketed_argument(call)
        if argument is None or argument.kind != "sum":
            return
        name = call.marks[0]
        if self.is_latex(call) or (name == "log" and following.kind == "group"):
            rest = f"{sign}({following})"
            self.either(call, f"{name}(({argument}){rest})", f"({call}){rest}")

    def refuse_power_of_function(self, call: Node, power: Node) -> None:
        r"""Refuse \ln(1 - a)^2. The spelling of \cos^2(a) has all its parts at one place."""
        argument, exponent = self.bracketed_argument(call), power.parts[1]
        if argument is None or not self.is_latex(call) or exponent.position == call.position:
            return
        name = call.marks[0]
        is_product = argument.kind in ("run", "product") and name in ("log", "tr")
        if name != "det" and (argument.kind == "sum" or is_product):
            self.either(call, f"{name}(({argument})^({exponent}))", f"({call})^({exponent})")

    def refuse_unseen_braces(self, part: Node, whole: Node) -> None:
        r"""Refuse {\xi + 1}^2 in LaTeX, where braces group but do not print."""
        is_typed = part.kind == "group" and self.text.startswith("{", part.position)
        if not is_typed or not (self.dialect.manuscript or "\\" in self.text):
            return
        if len(part.parts) == 1 and part.parts[0].kind != "group":
            self.fail(
                part,
                f"this has two readings, since braces do not print. Write {whole} with round "
                f"brackets, or {part} with none.",
            )

    def either(self, node: Node, first: str, second: str) -> NoReturn:
        self.fail(node, f"this has two readings. Write {first} or {second}.")

    def two_readings(self, call: Node) -> NoReturn:
        name, argument = call.marks[0], call.parts[0]
        self.either(call, f"{name}({argument}) ...", f"{name}({argument} ...)")

    def _modular(self, node: Node) -> Node:
        equation, modulus = node.parts
        if equation.kind != "chain" or equation.marks != ["=="]:
            self.fail(node, "(mod n) belongs after one equation. Elsewhere write mod(a, n).")
        return Node("congruence", [], [*equation.parts, modulus])

    def _site(self, node: Node) -> Node:
        letter, number = node.marks
        return Node("site", [letter], [Node("number", [number], [])])

    def _gate(self, node: Node) -> Node:
        return Node("gate", [], [Node("name", node.marks, []), *node.parts[0].parts])

    def _word(self, node: Node) -> Node:
        letters = _letters(node.parts[0])
        if node.marks[0] == "q" and all(letter.kind == "number" for letter in letters):
            return leaf("name", "q_" + "".join(map(str, letters)), node.position)
        return node.with_parts(letters)

    def _call(self, node: Node) -> Node:
        name, arguments = str(node.marks[0]), node.parts[0].parts
        if not self.dialect.is_free(name):
            return node
        if name == CELL:
            return Node("cell", [], arguments)
        if name in notation.MEANS:
            return Node(
                "mean", [node.marks[0].update(value=name.removeprefix("angled"))], arguments
            )
        if name in (*notation.MATRIX_FUNCTIONS, "Matrix"):
            whole = self.as_matrix(node.parts[0])
            if whole.kind == "matrix":  # as in tr[[1, 0], [0, 1]]
                arguments = [whole]
                node = _call(name, whole)
        if name == "Matrix" and len(arguments) == 1:
            return _column(arguments[0])
        if name == "Ne" and len(arguments) == 2:
            return branch("chain", ["!="], arguments)
        if name == "MatrixPower" and len(arguments) == 2:
            return Node("power", [], arguments)
        if name in ("Matrix", "MatrixPower", "Ne"):
            self.fail(node, "write Matrix([[a, b], [c, d]]), MatrixPower[M, n] or Ne(a, b).")
        return self.calculus.call(node)


def _call(name: str, *arguments: Node) -> Node:
    return branch("call", [name], [branch("group", "(", list(arguments))])


def _column(node: Node) -> Node:
    """Return the argument of Matrix(...), in which a plain list is a column."""
    if node.kind != "group" or len(node.parts) == 1:
        return branch("group", "{", [node])
    return Node("matrix", node.marks, [Node("row", [], [entry]) for entry in node.parts])


def _letters(node: Node) -> list[Node]:
    """Return the letters of a word, of which `lexing/bit_words.py` made lists and powers."""
    if node.kind == "power":
        return [Node("repeat", [], [*_letters(node.parts[0]), node.parts[1].bare])]
    if node.kind != "group" or (node.marks == ["{"] and len(node.parts) == 1):
        return [node]
    return [letter for part in node.parts for letter in _letters(part)]
