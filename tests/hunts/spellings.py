"""A meaning of `meanings.py` as people write it: in text, in sympy, in LaTeX and in a display."""

import operator
import random
from fractions import Fraction

import sympy

_TURNED = {"<": ">", "<=": ">=", ">": "<", ">=": "<=", "=": "="}
_BINDING = {"+": 0, "-": 0, "*": 1, "/": 1, "^": 2}


class Text:
    """Plain text, with the choices that people make."""

    names = {"q01": "q_{01}", "q11": "q_{11}", "f0001": "f(0, 0, 0, 1)"}

    def __init__(self, dice):
        self.choose, self.chance = dice.choice, dice.random

    def name(self, name):
        return self.names.get(name, name)

    def number(self, x):
        return str(x)

    def sign(self, relation):
        return self.choose([relation, {"<=": "≤", ">=": "≥"}.get(relation, relation)])

    def word(self, word):
        return f" {word} "

    def bracketed(self, text):
        return f"({text})"

    def joined(self, operation, parts, depth):
        if operation in ("abs", "max"):
            return f"{operation}({', '.join(parts)})"
        return {"*": self.choose(["*", " "]), "^": self.choose(["^", "**"])}.get(
            operation, f" {operation} "
        ).join(parts)

    def expression(self, tree, binding=0, depth=0):
        if isinstance(tree, str):
            return self.name(tree)
        if not isinstance(tree, tuple):
            return self.number(Fraction(tree))
        operation, *trees = tree
        own = _BINDING.get(operation)
        bindings = [0, 0] if own is None else [own + (operation == "^"), own + 1]
        text = self.joined(
            operation, [self.expression(x, b, depth + 1) for x, b in zip(trees, bindings)], depth
        )
        return self.bracketed(text) if own is not None and own < binding else text

    def sides(self, meaning):
        left, right = map(self.expression, (meaning.left, meaning.right))
        if self.chance() < 0.2:
            return right, self.sign(_TURNED[meaning.relation]), left
        return left, self.sign(meaning.relation), right

    def bounds(self, names, low, high):
        """Return the conditions for a list of names that share their bounds."""
        listed = ", ".join(map(self.name, names))
        below = low and (self.number(Fraction(low[0])), "<" + "=" * low[1])
        above = high and (self.number(Fraction(high[0])), "<" + "=" * high[1])
        if low and high and self.chance() < 0.8:
            if self.chance() < 0.15:
                first, second = (self.sign(_TURNED[end[1]]) for end in (above, below))
                return [f"{above[0]} {first} {listed} {second} {below[0]}"]
            return [f"{below[0]} {self.sign(below[1])} {listed} {self.sign(above[1])} {above[0]}"]
        found = [f"{listed} {self.sign(_TURNED[below[1]])} {below[0]}"] if low else []
        return found + ([f"{listed} {self.sign(above[1])} {above[0]}"] if high else [])

    def conditions(self, meaning):
        first, last = meaning.ranges[0], meaning.ranges[-1]
        is_shared = first is not last and (first.low, first.high) == (last.low, last.high)
        if is_shared and first.is_whole == last.is_whole and self.chance() < 0.85:
            found = self.bounds([first.name, last.name], first.low, first.high)
        else:
            found = [
                c for one in meaning.ranges for c in self.bounds([one.name], one.low, one.high)
            ]
        for one in meaning.ranges:
            if one.parity is not None:
                found.append(self.name(one.name) + self.word(("even", "odd")[one.parity]).rstrip())
        if meaning.tie:
            pair = self.choose([(first, last), (last, first)])
            found.append(" = ".join(self.name(one.name) for one in pair))
        return found


class Latex(Text):
    """LaTeX, with sized brackets, spacing and needless braces. A display may break its lines."""

    names = Text.names | {"rho": r"\rho", "t_E": r"\langle t_{\rm E} \rangle"}

    def __init__(self, dice, breaks=()):
        super().__init__(dice)
        self.breaks = breaks

    def space(self):
        return self.choose([" "] * 8 + [r"\, ", r"\; ", r"\! ", "~", r"\ "])

    def name(self, name):
        text = self.names.get(name, name)
        if name in ("p_l", "p_r"):
            text = self.choose([text, text, f"p_{{{name[2]}}}", rf"p_{{\mathrm{{{name[2]}}}}}"])
        return f"{{{text}}}" if self.chance() < 0.07 else text

    def number(self, x):
        if x.denominator == 1 or self.chance() < 0.3:
            return str(x)
        command = self.choose([r"\frac", r"\tfrac", r"\dfrac"])
        return f"{'-' if x < 0 else ''}{command}{{{abs(x.numerator)}}}{{{x.denominator}}}"

    def sign(self, relation):
        commands = {"<=": [r"\le", r"\leq", r"\leqslant"], ">=": [r"\ge", r"\geq", r"\geqslant"]}
        return self.choose(commands.get(relation, [relation]))

    def word(self, word):
        return self.choose([rf"\text{{ {word} }}", rf"\ \text{{{word}}}\ ", rf"\mbox{{ {word} }}"])

    def bracketed(self, text):
        sizes = [("", ""), (r"\left", r"\right"), (r"\bigl", r"\bigr"), (r"\Big", r"\Big")]
        (left, right), (opening, closing) = self.choose(sizes), self.choose(["()", "()", "[]"])
        return f"{left}{opening}{text}{right}{closing}"

    def joined(self, operation, parts, depth):
        first, second = parts[0], parts[-1]
        if operation == "abs":
            bars = [("|", "|"), (r"\left|", r"\right|"), (r"\lvert ", r"\rvert")]
            return first.join(self.choose(bars))
        if operation == "max":
            return rf"\max({first}, {second})"
        if operation == "/":
            return rf"\frac{{{first}}}{{{second}}}"
        if operation == "^":
            return self.choose([f"{first}^{second}", f"{first}^{{{second}}}"])
        between = self.choose(["", r"\cdot", r"\times"]) if operation == "*" else operation
        if between and depth == 0 and self.breaks and self.chance() < 0.5:
            between = self.choose(self.breaks) + between
        text = f"{first} {self.space()}{between} {self.space()}{second}"
        is_a_side = depth == 0 and "\\\\" not in text
        return f"{{{text}}}" if is_a_side and self.chance() < 0.1 else text


def relation_in_text(meaning):
    return " ".join(Text(random.Random(0)).sides(meaning))


def as_text(meaning, dice):
    text = Text(dice)
    relation, conditions = " ".join(text.sides(meaning)), text.conditions(meaning)
    if not conditions:
        return relation
    word = "for" if meaning.tie else dice.choice(["for", "for", "for all", "where", "if"])
    return f"{relation} {word} {', '.join(conditions)}"


def as_latex(meaning, dice):
    latex = Latex(dice)
    relation, conditions = " ".join(latex.sides(meaning)), latex.conditions(meaning)
    word = dice.choice([latex.word("for"), r"\forall ", latex.word("for all"), latex.word("if")])
    return f"{relation} \\quad {word} {', '.join(conditions)}" if conditions else relation


def as_manuscript(meaning, dice):
    name = dice.choice(
        ["equation", "equation*", "align", "align*", "gather", "multline", "eqnarray"]
    )
    is_split = name.startswith("equation") and dice.random() < 0.3
    is_aligned = is_split or name.startswith("align")
    breaks = []
    if is_aligned or name in ("multline", "gather", "eqnarray"):
        ends = [r"\\ ", r"\\* ", r"\\[2pt] ", r"\\*[1ex] ", "\\\\\n"]
        ends += [] if is_split else [r"\nonumber\\ ", r"\notag \\* "]
        starts = (
            ["&", r"&\quad ", r"&\qquad{}"]
            if is_aligned
            else ["&&"]
            if name == "eqnarray"
            else [""]
        )
        breaks = [end + start for end in ends for start in starts]
    latex = Latex(dice, breaks)
    left, sign, right = latex.sides(meaning)
    sign = f"&{sign}&" if name == "eqnarray" else f"&{sign}" if is_aligned else sign
    body = f"{left} {sign} {right}"
    if conditions := latex.conditions(meaning):
        listed = dice.choice([", ", r",\ ", r",\quad ", r",\; "]).join(conditions)
        forms = [r", \qquad @", r"\qquad (@)", r"\quad \text{for } @", r",\quad\forall\, @"]
        forms += [r"\qquad \text{for all}\ @", r"\quad\text{if}\quad @", r"\qquad\left(@\right)"]
        forms += [r", && @", r" && \text{for } @"] if name.startswith("align") else []
        body += dice.choice(forms).replace("@", listed)
    body += dice.choice(["", ".", ",", r"\,.", r" \label{eq:a}"])
    if is_split:
        body = rf"\begin{{split}} {body} \end{{split}}"
    display = f"\\begin{{{name}}}\n{body}\n\\end{{{name}}}"
    preamble = r"\documentclass{article}\usepackage{amsmath,amssymb}"
    return rf"{preamble}\begin{{document}}{display}\end{{document}}"


def _symbol(one):
    facts = {one.sort: True} if one.sort else {}
    if one.low:
        facts["nonnegative" if one.low[1] else "positive"] = True
    if one.high:
        facts["negative"] = True
    if one.parity is not None:
        facts[("even", "odd")[one.parity]] = True
    return sympy.Symbol(one.name, **facts)


def as_sympy(meaning, dice):
    known = {one.name: _symbol(one) for one in meaning.ranges}
    if "p_l" in known:
        left, right = known["p_l"], known["p_r"]
        total = 1 + left + right
        known |= {"rho": (left + right) / total, "t_E": 2 / (left + right)}
        known |= {"q01": left / total, "q11": right / total}
    operations = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv}
    operations |= {"^": operator.pow, "abs": sympy.Abs, "max": sympy.Max}

    def built(tree):
        if isinstance(tree, tuple):
            return operations[tree[0]](*map(built, tree[1:]))
        return known[tree] if isinstance(tree, str) else sympy.Rational(tree)

    relation = "==" if meaning.relation == "=" else meaning.relation
    return sympy.Rel(built(meaning.left), built(meaning.right), relation, evaluate=False)
