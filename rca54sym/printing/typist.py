"""The typesetter: a syntax tree as LaTeX, whether it was typed or made from a sympy expression.

Terms and factors keep their order, and nothing is worked out. Beside the kinds of `syntax.py` a
tree may have leaves that are LaTeX already: `typeset`, or `loose` if a product needs it bracketed.
A part that is too wide for its room is cut into pieces, outermost first, between which lines break.
"""

import re
from collections.abc import Callable, Sequence
from typing import NamedTuple

from rca54sym.language.notation import BRAS, KETS, arguments_of
from rca54sym.language.syntax import Formula, Node, branch
from rca54sym.printing import escape, markup
from rca54sym.printing.markup import INDENT, NEW_LINE, TIMES, Pieces, enclosed, joined
from rca54sym.printing.measure import fits, width
from rca54sym.printing.page import Page

Templates = Callable[[str, int], str | None]
"""Gives the LaTeX of a quantity by its name and number of arguments, with #1 for the first."""

_LOGIC, _RELATION, _SUM, _PREFIX, _PRODUCT, _POWER, _ATOM = range(7)
_BINDING = {
    **dict.fromkeys(("both", "either"), _LOGIC),
    **dict.fromkeys(("chain", "congruence", "definition"), _RELATION),
    **dict.fromkeys(("sum", "signed", "loose"), _SUM),
    **dict.fromkeys(("summation", "limit", "derivative", "root_sum"), _PREFIX),
    **dict.fromkeys(("product", "run", "fraction"), _PRODUCT),
    **dict.fromkeys(("power", "root"), _POWER),
}
_MARKS = {
    "==": "=",
    "!=": r"\ne",
    "<=": r"\le",
    ">=": r"\ge",
    "->": r"\to",
    "≃": r"\simeq",
    "∼": r"\sim",
    **escape.SIGNS,
}
_NAMES = {
    "oo": r"\infty", "i": r"\mathrm{i}", "True": r"\text{otherwise}", "Tcal": r"\mathcal{T}",
    "P_L": "P^L", "P_R": "P^R", "Wvec": r"\mathbf{W}", "Wvec'": r"\mathbf{W}'",
    "Avec": r"\mathbf{A}", "Avec'": r"\mathbf{A}'",
    **{name: name.replace("<", r"\langle ").replace(">", r"\rangle") for name in (*BRAS, *KETS)},
}  # fmt: skip
_FUNCTIONS = {
    **{name: "\\" + name for name in ("exp", "cos", "sin", "arg", "max", "min", "det")},
    "log": r"\ln",
    "acos": r"\arccos",
    "O": r"\mathcal{O}",
}
_FENCES = {
    "abs": (r"\lvert ", r"\rvert "),
    "floor": (r"\lfloor ", r"\rfloor "),
    "ceiling": (r"\lceil ", r"\rceil "),
}
_EXPONENTS = {"transpose": r"\mathsf{T}", "inverse": "-1"}
SIGN, _BRACKET = 1.4, 0.95  # the room that these take, in em
_LEAST = 5.0  # with less room than this, cutting further makes nothing better
CASE_LINES = 5  # of a value that stands beside its condition
_TALLEST = 16  # lines of cases or of a matrix, which no page break can divide


class Room(NamedTuple):
    """The width that is left for the `first` piece of a part, and for each `later` one, in em."""

    first: float
    later: float

    @classmethod
    def of(cls, line: float) -> "Room":
        """Return the room of whole lines."""
        return cls(line, line - INDENT)

    def within(self, before: float, after: float = 0) -> "Room":
        """Return the room between something that opens the part and something that closes it."""
        return Room(self.first - before - after, self.later - after)

    def anew(self, before: float = SIGN) -> "Room":
        """Return the room of a part that may start a line, after its sign."""
        return Room(self.later - before, self.later)

    def holds(self, tex: str) -> bool:
        """Return whether a formula can stay in one piece."""
        return fits(tex, max(self.first, _LEAST))


_AMPLE = Room(1e9, 1e9)


class Typist:
    """Sets formulas. The names in `own` are the writer's, and win over the quantities."""

    def __init__(self, page: Page, templates: Templates) -> None:
        self.page, self.templates = page, templates
        self.own: set[str] = set()
        self._low = False  # in an index or a sentence, where a fraction is written a/b
        self._flat: dict[tuple[int, bool], tuple[Node, str]] = {}

    def formula(self, formula: Formula, line: float, inline: bool = False) -> Pieces:
        """Return the pieces of a formula and its clauses, none wider than a `line`."""
        self._low, self._flat, room = inline, {}, Room.of(line)
        pieces = self.pieces(formula.body, room)
        clauses = {"for": formula.conditions, "as": formula.approach, "where": formula.definitions}
        for word, nodes in clauses.items():
            if nodes:
                clause = self._listed(nodes, room.anew(width(rf"\text{{{word} }}")), r",\;")
                pieces += enclosed(rf"\quad \text{{{word} }} ", clause)
        return pieces

    def pieces(self, node: Node, room: Room) -> Pieces:
        """Return a node in one piece if it fits, and else in several."""
        whole = self.flat(node)
        return [whole] if room.holds(whole) else self._set(node.bare, room)

    def flat(self, node: Node) -> str:
        """Return a node on one line, however wide."""
        node = node.bare
        key = id(node), self._low
        if key not in self._flat:
            self._flat[key] = node, joined(self._set(node, _AMPLE))
        return self._flat[key][1]

    def index(self, node: Node) -> str:
        """Return a node as it stands in an index or an exponent."""
        low, self._low = self._low, True
        tex = self.flat(node)
        self._low = low
        return tex

    def _set(self, node: Node, room: Room) -> Pieces:
        pieces: Pieces = getattr(self, "_" + node.kind)(node, room)
        return pieces

    def _operand(self, node: Node, binding: int, room: Room) -> Pieces:
        """Return a node, in brackets if it binds less tightly than `binding`."""
        if _binding(node.bare) >= binding:
            return self.pieces(node, room)
        return self._in_brackets(node, room)

    def _in_brackets(self, node: Node, room: Room, left: str = "(", right: str = ")") -> Pieces:
        return _bracketed(self.pieces(node, room.within(_BRACKET, _BRACKET)), left, right)

    def _listed(self, nodes: Sequence[Node], room: Room, comma: str = ",") -> Pieces:
        pieces: Pieces = []
        for node in nodes[:-1]:
            pieces += enclosed("", self.pieces(node, room.within(0, 0.8)), comma)
            room = room.anew(0)
        return pieces + self.pieces(nodes[-1], room)

    # Names and numbers

    def _typeset(self, node: Node, room: Room) -> Pieces:
        return [str(node.marks[0])]

    _loose = _typeset

    def _number(self, node: Node, room: Room) -> Pieces:
        digits = str(node.marks[0])
        if digits.isdigit() and not room.holds(digits):
            return _bracketed(markup.digit_groups(digits, room.later - _BRACKET))
        mantissa, _, power = digits.lower().partition("e")
        return [rf"({mantissa} \cdot 10^{{{int(power)}}})" if power else digits]

    def _name(self, node: Node, room: Room) -> Pieces:
        name = str(node.marks[0])
        if name not in self.own and (known := self.templates(name, 0) or _NAMES.get(name)):
            return [self.page.renamed(known)]
        base, _, index = name.partition("_")
        if base == "sum" and index:  # an erratum's sum over all that an index can be
            return [rf"\sum_{{{self.page.printed(index)}}}"]
        if (
            accented := re.fullmatch(r"([A-Za-z])(cal|vec|tilde|hat|bar)", base)
        ) and name in self.own:
            accent = accented[2].replace("cal", "mathcal")
            name = name.replace(base, rf"\{accent}{{{accented[1]}}}", 1)
        is_list = re.search(r"\w[-+,]\w", index)
        return [self.page.printed(f"{base}_{{{index}}}" if is_list else name)]

    _pair = _name

    def _group(self, node: Node, room: Room) -> Pieces:
        return _bracketed(self._listed(node.parts, room.within(_BRACKET, _BRACKET)))

    # Relations and sums

    def _chain(self, node: Node, room: Room) -> Pieces:
        """Each relation starts a line, but for the first after a short left side."""
        marks = [_MARKS.get(mark, str(mark)) for mark in node.marks] or [":="]
        pieces = self.pieces(node.parts[0], room)
        for place, (mark, side) in enumerate(zip(marks, node.parts[1:])):
            beside = room.within(width(pieces[0]) + SIGN + 0.3)
            is_long = not room.anew().holds(self.flat(side)) and beside.first > 0.6 * room.first
            if place or len(pieces) > 1:
                pieces += enclosed(f"{NEW_LINE}{mark} ", self.pieces(side, room.anew(1.7)))
            elif is_long and side.bare.kind == "sum":
                pieces += enclosed(f"{mark} ", self.pieces(side, beside))
            else:
                pieces += enclosed(f"{mark} ", self.pieces(side, room.anew(1.7)))
        return pieces

    _definition = _chain

    def _congruence(self, node: Node, room: Room) -> Pieces:
        left, right, modulus = map(self.flat, node.parts)
        if modulus == "2" and right in ("0", "1"):
            return [rf"{left} \text{{ {'even' if right == '0' else 'odd'}}}"]
        return [rf"{left} \equiv {right} \ (\operatorname{{mod}} {modulus})"]

    def _both(self, node: Node, room: Room) -> Pieces:
        word = r"\text{ and } " if node.kind == "both" else r"\text{ or } "
        pieces = self._operand(node.parts[0], _RELATION, room)
        for part in node.parts[1:]:
            pieces += enclosed(word, self._operand(part, _RELATION, room.anew(width(word))))
        return pieces

    _either = _both

    def _sum(self, node: Node, room: Room) -> Pieces:
        first = node.parts[0]
        pieces = self._operand(first, _SUM if first.bare.kind == "signed" else _PREFIX, room)
        for mark, term in zip(node.marks, node.parts[1:]):
            inner = self._factor(term, room.anew(), last=True)
            pieces += enclosed(_MARKS.get(mark, str(mark)) + " ", inner)
        return pieces

    def _signed(self, node: Node, room: Room) -> Pieces:
        sign = _MARKS.get(node.marks[0], str(node.marks[0]))
        term = self._factor(node.parts[0], room.within(0.8), last=True)
        return enclosed(sign + (" " if len(sign) > 1 else ""), term)

    # Products and powers

    def _product(self, node: Node, room: Room) -> Pieces:
        """Set a*b/c*d as the fraction ab/c, times d. A leading sign stands before it all."""
        first, *others = node.parts
        if first.kind == "signed":
            return self._signed(first.with_parts([node.with_parts([*first.parts, *others])]), room)
        marks = ["/"] if node.kind == "fraction" else list(map(str, node.marks))
        if "/" not in marks:
            return self._factors(node.parts, room)
        cut = len(marks) - marks[::-1].index("/")  # the place of the last divisor
        above = first if cut == 1 else Node("product", node.marks[: cut - 1], node.parts[:cut])
        after = node.parts[cut + 1 :]
        if not after:
            return self._quotient(above, node.parts[cut], room)
        pieces = self._quotient(above, node.parts[cut], room.within(_BRACKET, _BRACKET))
        if len(pieces) > 1 or not pieces[0].startswith(r"\frac"):
            pieces = _bracketed(pieces)
        return _times(pieces, self._factors(after, room.anew()))

    _run = _fraction = _product

    def _quotient(self, above: Node, below: Node, room: Room) -> Pieces:
        """A fraction that is too wide is 1/b times a. If b is too wide as well, it is a/b."""
        front = markup.fraction("1", self.flat(below))
        if not self._low and room.holds(front):
            tall = any(part.kind == "matrix" or _is_cases(part) for part in above.walk())
            whole = markup.fraction(self.flat(above), self.flat(below))
            if room.holds(whole) and not tall:
                return [whole]
            return _times([front], self._factor(above, room.anew(), last=True))
        top = self._factor(above, room, last=False)
        bottom = self._operand(below, _POWER, room.anew(0.6))
        if len(top) == len(bottom) == 1 and room.holds(f"{top[0]}/{bottom[0]}"):
            return [f"{top[0]}/{bottom[0]}"]
        return top + enclosed("/ ", bottom)

    def _factors(self, factors: Sequence[Node], room: Room) -> Pieces:
        pieces: Pieces = []
        for place, factor in enumerate(factors):
            space = room.anew() if pieces else room
            if self._is_slashed(factor, space):
                new = self._in_brackets(factor, space)
            else:
                new = self._factor(factor, space, last=place == len(factors) - 1)
            if place and factors[place - 1].name in BRAS and factor.name in KETS:
                pieces[-1] += new[0].removeprefix("|")
            else:
                pieces = _times(pieces, new) if pieces else new
        return pieces

    def _is_slashed(self, factor: Node, room: Room) -> bool:
        """Return whether a factor may be set as a/b, which needs brackets within a product."""
        inner = factor.bare
        divides = inner.kind == "fraction" or "/" in map(str, inner.marks)
        return divides and (self._low or not room.holds(self.flat(inner)))

    def _factor(self, node: Node, room: Room, last: bool) -> Pieces:
        """A sum or limit acts on all that follows it, so only the last factor may end in one."""
        if _starts_with_sign(node) or (not last and _is_open_ended(node)):
            return self._in_brackets(node, room)
        return self._operand(node, _PREFIX, room)

    def _power(self, node: Node, room: Room) -> Pieces:
        base, exponent = node.parts[0].bare, self.index(node.parts[1])
        name = base.marks[0] if base.kind == "call" else ""
        if name in ("cos", "sin") and name not in self.own and exponent.isdigit():
            return self._applied(rf"\{name}^{{{exponent}}}", base.parts[0].parts, room)
        return self._raised(base, exponent, room)

    def _raised(self, base: Node, exponent: str, room: Room) -> Pieces:
        room = room.within(0, width(f"^{{{exponent}}}"))
        if base.bare.kind == "call" and base.bare.marks[0] in (*_EXPONENTS, "sqrt"):
            pieces = self._in_brackets(base, room)
        else:
            pieces = self._operand(base, _ATOM, room)
        return [*pieces[:-1], markup.raised(pieces[-1], exponent)]

    def _root(self, node: Node, room: Room) -> Pieces:
        order, radicand = node.parts
        if order.bare.kind in ("number", "name"):
            return self._raised(radicand, f"1/{self.index(order)}", room)
        return self._raised(radicand, f"1/({self.index(order)})", room)

    # Functions

    def _call(self, node: Node, room: Room) -> Pieces:
        name, arguments = str(node.marks[0]), node.parts[0].parts
        ours = name not in self.own
        if _is_cases(node):
            return self._cases(node.with_parts(arguments), room)
        if ours and (template := self.templates(name, len(arguments))):
            return self._quantity(self.page.renamed(template), arguments, room)
        if ours and len(arguments) == 1 and (special := self._special(name, arguments[0], room)):
            return special
        if ours and name == "Eq" and len(arguments) == 2:
            return self._chain(branch("chain", ["=="], arguments), room)
        if ours and name == "binomial" and len(arguments) == 2:
            return [r"\binom{{{}}}{{{}}}".format(*map(self.flat, arguments))]
        if ours and name in _FUNCTIONS:
            head = _FUNCTIONS[name]
        elif re.fullmatch("[A-Za-z]{2,}", name) and name not in escape.GREEK:
            head = rf"\operatorname{{{name}}}"
        else:
            head = self.page.printed(name)
        return self._applied(head, arguments, room)

    def _applied(self, head: str, arguments: Sequence[Node], room: Room) -> Pieces:
        inside = self._listed(arguments, room.within(width(head) + _BRACKET, _BRACKET))
        whole = head + markup.brackets(joined(inside))
        return [whole] if room.holds(whole) else enclosed(head, _bracketed(inside))

    def _quantity(self, template: str, arguments: Sequence[Node], room: Room) -> Pieces:
        if template.endswith("(#1)") and template.count("#") == 1:
            return self._applied(template.removesuffix("(#1)"), arguments, room)
        return [re.sub("#([1-9])", lambda k: self.index(arguments[int(k[1]) - 1]), template)]

    def _special(self, name: str, argument: Node, room: Room) -> Pieces | None:
        """Set the functions that have a sign of their own."""
        if name == "sqrt":
            whole = rf"\sqrt{{{self.flat(argument)}}}"
            return [whole] if room.holds(whole) else self._raised(argument, "1/2", room)
        if name in _EXPONENTS:
            return self._raised(argument, _EXPONENTS[name], room)
        if name in _FENCES:
            return self._in_brackets(argument, room, *_FENCES[name])
        return None

    def _prefixed(self, head: str, term: Node, room: Room) -> Pieces:
        return enclosed(head + " ", self._factor(term, room.within(width(head)), last=True))

    def _summation(self, node: Node, room: Room) -> Pieces:
        variable, first, last = map(self.index, node.parts[1:])
        return self._prefixed(rf"\sum_{{{variable} = {first}}}^{{{last}}}", node.parts[0], room)

    def _multiplication(self, node: Node, room: Room) -> Pieces:
        """Brackets show where the term begins and ends."""
        variable, first, last = map(self.index, node.parts[1:])
        head = rf"\prod_{{{variable} = {first}}}^{{{last}}}"
        room = room.within(_BRACKET, _BRACKET)
        term = self._in_brackets(node.parts[0], room.within(width(head)))
        return _bracketed(enclosed(head + " ", term))

    def _mean(self, node: Node, room: Room) -> Pieces:
        observable, *conditions = map(self.flat, node.parts)
        given = rf" \mid {', '.join(conditions)}" if conditions else ""
        script = "_{c}" if node.marks == ["connected"] else ""
        return [rf"\langle {observable}{given} \rangle{script}"]

    def _cell(self, node: Node, room: Room) -> Pieces:
        first, *time = map(self.index, node.parts)
        return [f"s({first}, {time[0]})" if time else f"b_{{{first}}}"]

    def _limit(self, node: Node, room: Room) -> Pieces:
        variable, target = map(self.index, node.parts[1:])
        return self._prefixed(rf"\lim_{{{variable} \to {target}}}", node.parts[0], room)

    def _derivative(self, node: Node, room: Room) -> Pieces:
        variable, order = map(self.index, node.parts[1:])
        top, bottom = r"\partial", variable
        if order != "1":
            top, bottom = markup.raised(top, order), markup.raised(bottom, order)
        return self._prefixed(markup.fraction(top, rf"\partial {bottom}"), node.parts[0], room)

    def _root_sum(self, node: Node, room: Room) -> Pieces:
        """A polynomial that is too long to stand below the sign follows the term."""
        equation, term = node.parts
        head = rf"\sum_{{{self.index(equation)}}}"
        if fits(head, 0.6 * room.first):
            return enclosed(head + " ", self._in_brackets(term, room.within(width(head))))
        room = room.within(_BRACKET, _BRACKET)
        roots = enclosed(r"\text{ over } ", self.pieces(equation, room.anew(3)))
        return _bracketed(self._prefixed(r"\sum_x", term, room) + roots)

    def _cases(self, node: Node, room: Room) -> Pieces:
        """Try two columns, then one. Cases that would fill half a page are listed in a row."""
        branches = [case.bare.parts for case in node.parts]
        whole = markup.cases([(self.flat(value), self.flat(test)) for value, test in branches])
        if room.holds(whole):
            return [whole]
        conditions, space = self.beside_conditions([test for _, test in branches], room.first)
        values = [self.cell(value, space) for value, _ in branches]
        whole = markup.cases(list(zip(values, conditions)))
        if room.holds(whole) and all(markup.height(value) <= CASE_LINES for value in values):
            return [whole]
        inner = Room.of(room.first - 1.5).within(0, 0.5)
        cut = [(self.pieces(v, inner), self.pieces(test, inner.anew())) for v, test in branches]
        if markup.height(tall := markup.tall_cases(cut, inner.first)) < _TALLEST:
            return [tall]
        pieces: Pieces = []
        for value, test in cut:
            word = r"\quad " if test == [_NAMES["True"]] else r"\quad \text{if } "
            pieces += enclosed(NEW_LINE if pieces else "", value) + enclosed(word, test, ";")
        return markup.long_brackets([*pieces[:-1], pieces[-1][:-1]], r"\{", r"\}")

    def beside_conditions(self, tests: Sequence[Node], line: float) -> tuple[list[str], float]:
        """Return the right column of cases, and the room that it leaves for the values."""
        conditions = [self.cell(test, 0.4 * line) for test in tests]
        return conditions, line - max(map(width, conditions)) - 2.9

    def cell(self, node: Node, line: float) -> str:
        """Return a node as one block of lines, for a place in a matrix or among cases."""
        return markup.stacked(markup.fill(self.pieces(node, Room.of(line)), line))

    # Matrices and words

    def _matrix(self, node: Node, room: Room) -> Pieces:
        """Try small type, then entries of several lines. The last resort is a list of rows."""
        rows = [row.parts for row in node.parts]
        cells = [list(map(self.flat, row)) for row in rows]
        if not self._low and room.holds(whole := markup.matrix(cells)):
            return [whole]
        cells = [list(map(self.index, row)) for row in rows]
        if room.holds(whole := markup.matrix(cells, small=True)):
            return [whole]
        share = (room.first - 1) / len(rows[0]) - 1
        cells = [[self.cell(entry, share) for entry in row] for row in rows]
        if room.holds(whole := markup.matrix(cells)) and markup.height(whole) < _TALLEST:
            return [whole]
        pieces: Pieces = []
        for row in rows:
            listed = self._listed(row, room.anew(0).within(1.3, 1.8))
            pieces += enclosed(NEW_LINE if pieces else "", markup.long_brackets(listed), ",")
        return markup.long_brackets([*pieces[:-1], pieces[-1].removesuffix(",")])

    def _letter(self, node: Node, room: Room) -> Pieces:
        base = str(node.marks[0])
        base = rf"\mathbf{{{base[0]}}}{base[1:]}" if node.kind == "site" else base
        return [f"{base}_{{{self.index(node.parts[0])}}}"]

    _site = _letter

    def _mirrored(self, node: Node, room: Room) -> Pieces:
        usual = arguments_of(node.parts[0].marks[0]) or ()
        return [f"{self.flat(node.parts[0])}({', '.join(map(self.page.printed, usual[::-1]))})"]

    def _gate(self, node: Node, room: Room) -> Pieces:
        sites = list(map(self.flat, node.parts[1:]))
        comma = "," if any(len(site) > 1 for site in sites) else ""
        return [f"{self.flat(node.parts[0])}_{{{comma.join(sites)}}}"]

    def _word(self, node: Node, room: Room) -> Pieces:
        return [f"{node.marks[0]}_{{{self._letters(node.parts)}}}"]

    def _repeat(self, node: Node, room: Room) -> Pieces:
        *block, count = node.parts
        letters = self._letters(block)
        single = len(block) == 1 and block[0].kind != "repeat"
        return [f"{letters if single else f'({letters})'}^{{{self.index(count)}}}"]

    def _letters(self, letters: Sequence[Node]) -> str:
        texts = [
            f"({self.index(letter)})" if letter.bare.kind in _BINDING else self.index(letter)
            for letter in letters
        ]
        return " ".join(texts)


def _bracketed(pieces: Pieces, left: str = "(", right: str = ")") -> Pieces:
    if len(pieces) == 1:
        return [markup.brackets(pieces[0], left, right)]
    return markup.long_brackets(pieces, left, right)


def _times(left: Pieces, right: Pieces) -> Pieces:
    """Set two factors side by side, with a dot where they would read as one number."""
    after_digit = left[-1][-1].isdigit() and right[0].startswith(r"\frac")
    dot = right[0][0].isdigit() or after_digit
    return left + enclosed(r"\cdot " if dot else TIMES, right)


def _binding(node: Node) -> int:
    """Return how tightly a node holds together. A product from a bra to a ket brackets itself."""
    if node.kind in ("run", "product") and "/" not in map(str, node.marks):
        runs = [part.parts if part.kind == "run" else [part] for part in node.parts]
        first, *inside, last = (factor.name for run in runs for factor in run)
        if first in BRAS and last in KETS and not {*inside} & {*BRAS, *KETS}:
            return _ATOM
    return _SUM if _is_cases(node) else _BINDING.get(node.kind, _ATOM)


def _is_cases(node: Node) -> bool:
    """Return whether this is a `cases` node, or the call Piecewise((a, b), …) that means one."""
    if node.kind == "call" and node.marks[0] == "Piecewise":
        return all(case.kind == "group" and len(case.parts) == 2 for case in node.parts[0].parts)
    return node.kind == "cases"


def _starts_with_sign(node: Node) -> bool:
    node = node.bare
    return node.kind == "signed" or (node.kind == "product" and node.parts[0].kind == "signed")


def _is_open_ended(node: Node) -> bool:
    node = node.bare
    if node.kind in ("product", "run", "fraction"):
        return any(map(_is_open_ended, node.parts))
    return _BINDING.get(node.kind) == _PREFIX
