"""The hunt that starts from a meaning, and so does not share the package's reader.

It draws a relation and a domain, and knows the truth by its own arithmetic in fractions. Many are
false only at a corner, on an edge, or at a first or a negative value. Then it spells them as people
do. The verdict must be the true one, or none.

cd tests && python -m hunts.meanings --minutes 20 --seed 1
"""

import operator
import random
import tempfile
from collections import Counter
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import product
from pathlib import Path

import sympy
from hunts import spellings
from hunts.running import command_line, finish, rounds

from rca54sym import FormulaError, check, check_file

RELATIONS = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "=": operator.eq,
}
NEAR, FAR = Fraction(1, 10**12), 10**9
WHOLE, PARAMETERS, REAL = ("m", "n", "t", "x"), ("p_l", "p_r"), ("z", "s", "k")


@dataclass(frozen=True)
class Range:
    """What is stated of one variable. `low` and `high` are None, or (number, whether it is in)."""

    name: str
    low: tuple | None = None
    high: tuple | None = None
    parity: int | None = None
    sort: str | None = None  # "real" or "integer", if that is declared

    @property
    def is_whole(self):
        return self.sort == "integer" or (self.name in WHOLE and self.sort is None)

    def ends(self):
        """What is stated wins, and a default fills a side on which nothing is."""
        low, high = self.low, self.high
        if self.name in PARAMETERS:
            low = (0, False) if low is None else low if low[0] >= 0 else (0, True)
            high = (1, False) if high is None else high if high[0] <= 1 else (1, True)
        elif self.name in ("m", "n", "t") and self.sort is None and low is None:
            low = 0, True
        return low, high

    def holds(self, value):
        low, high = self.ends()
        if self.is_whole and (value.denominator > 1 or self.parity not in (None, value % 2)):
            return False
        above = low is None or value > low[0] or (low[1] and value == low[0])
        return above and (high is None or value < high[0] or (high[1] and value == high[0]))

    def grid(self):
        """Values among which each of our relations fails, if it fails anywhere."""
        if self.is_whole:
            values = [*range(-8, 9), FAR, FAR + 1, -FAR, -FAR - 1]
        else:
            marks = [0, 1, -1, *(end[0] for end in self.ends() if end)]
            values = [mark + shift for mark in marks for shift in (0, NEAR, -NEAR)]
            values += [Fraction(1, 2), Fraction(-1, 2), FAR, -FAR]
        return [value for value in dict.fromkeys(map(Fraction, values)) if self.holds(value)]


def _quantity(name, point):
    """The paper's values: shared by none of the package's code."""
    left, right = point["p_l"], point["p_r"]
    if name == "f0001":  # three zeros never occur at p_l = 1 or p_r = 1, and f is then 0
        return left if max(left, right) < 1 else Fraction(0)
    if name == "t_E":
        return 2 / (left + right)
    return {"rho": left + right, "q01": left, "q11": right}[name] / (1 + left + right)


def value(tree, point):
    """Return the value of a tree: a number, a name, or (operation, *parts)."""
    if isinstance(tree, str):
        return point[tree] if tree in point else _quantity(tree, point)
    if not isinstance(tree, tuple):
        return Fraction(tree)
    operations = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv}
    operations |= {"^": operator.pow, "abs": abs, "max": max}
    return operations[tree[0]](*(value(part, point) for part in tree[1:]))


@dataclass(frozen=True)
class Meaning:
    """left relation right, on these ranges. With a `tie`, the second variable equals the first."""

    left: object
    relation: str
    right: object
    ranges: tuple
    tie: bool = False

    def contains(self, point):
        first = self.ranges[0]
        if self.tie:
            return first.holds(point[first.name]) and len(set(point.values())) == 1
        return all(one.holds(point[one.name]) for one in self.ranges)

    def points(self):
        names = [one.name for one in self.ranges]
        if self.tie:
            return [dict.fromkeys(names, x) for x in self.ranges[0].grid()]
        return [dict(zip(names, xs)) for xs in product(*(one.grid() for one in self.ranges))]

    def at(self, point):
        """Whether the relation holds at a point, or None if a side has no value there."""
        try:
            return RELATIONS[self.relation](value(self.left, point), value(self.right, point))
        except ZeroDivisionError:
            return None


def _range(dice, name):
    if name in WHOLE:
        lows, highs = [-3, -2, -1, 0, 0, 1, 2], [3, 4, 5]
    elif name in PARAMETERS:
        lows, highs = [0, 0, 0, -1, Fraction(1, 3)], [1, 1, 1, 2, Fraction(1, 2)]
    else:
        lows, highs = [-2, -1, 0, 0, Fraction(1, 2)], [1, 1, 2]
    low, high = (
        (dice.choice(ends), dice.random() < 0.7) if dice.random() < chance else None
        for ends, chance in ((lows, 0.75), (highs, 0.5))
    )
    parity = dice.randrange(2) if name in WHOLE and dice.random() < 0.12 else None
    return Range(name, low, high, parity)


def _assumed(dice, name):
    """Return a range that sympy's assumptions can state."""
    sign = dice.choice([{}, {"low": (0, True)}, {"low": (0, False)}, {"high": (0, False)}])
    if name in PARAMETERS:
        return Range(name, low=sign.get("low"))
    if dice.random() < 0.15:
        return Range(name)
    sort = dice.choice(["real", "integer"])
    parity = dice.choice([None, None, 0, 1]) if sort == "integer" else None
    return Range(name, **sign, parity=parity, sort=sort)


def _ranges(dice, for_sympy):
    family = dice.choice([WHOLE, PARAMETERS, PARAMETERS, REAL])
    names = list(PARAMETERS) if family is PARAMETERS else dice.sample(family, dice.choice([1, 2]))
    if family is not PARAMETERS and dice.random() < 0.15:
        names = [dice.choice(WHOLE), dice.choice(REAL)]
    if for_sympy:
        return tuple(_assumed(dice, name) for name in names), False
    dice.shuffle(names)
    ranges = [_range(dice, name) for name in names]
    if len(names) == 2 and set(names) <= set(family):
        if dice.random() < 0.5:
            ranges[1] = replace(ranges[0], name=names[1])
        elif dice.random() < 0.3 and ranges[0].low and family is not WHOLE:
            # The second takes its range from the first, of which both sides are stated.
            high = ranges[0].high or (1, True)
            return (replace(ranges[0], high=high), Range(names[1])), True
    return tuple(ranges), False


def _function(dice, ranges):
    """Return a function whose extremes lie on the grid."""
    u, v = ranges[0].name, ranges[-1].name
    choices = [("+", u, v), ("+", ("*", 2, u), ("^", v, 3)), ("*", 3, ("+", u, 1))]
    if u != v:
        choices += [("-", u, v), ("*", u, v), ("*", ("+", u, 1), ("-", 2, v))]
    if u in PARAMETERS:
        choices += ["rho", "rho", "q01", "q11", "t_E", ("/", u, ("+", 1, v)), ("-", 1, "rho")]
    else:
        choices += [("^", u, 2), ("abs", u)]
    return dice.choice(choices)


def draw(dice, for_sympy):
    """Return a meaning whose domain has a point."""
    ranges, tie = _ranges(dice, for_sympy)
    u = ranges[0].name
    plain = Meaning(0, "=", 0, ranges, tie)
    if not plain.points():
        return draw(dice, for_sympy)
    if dice.random() < 0.25:
        laws = [(("abs", u), "=", u), (("max", u, 0), "=", u), (("^", u, 2), ">=", u)]
        laws += [(("*", u, ("-", u, 1)), ">", 0), (("^", u, 3), ">=", 0)]
        if u in PARAMETERS and not for_sympy:
            laws += [("f0001", "=", "p_l")] * 2
        left, relation, right = dice.choice(laws)
        return replace(plain, left=left, relation=relation, right=right)
    function = _function(dice, ranges)
    while tie and function[0] in "-*":  # on the diagonal, its extremes may lie inside
        function = _function(dice, ranges)
    values = [
        value(function, x)
        for x in plain.points()
        if replace(plain, left=function).at(x) is not None
    ]
    if not values:
        return draw(dice, for_sympy)
    is_lower = dice.random() < 0.5
    bound = (min if is_lower else max)(values).limit_denominator(100)
    if abs(bound) > 1000 or dice.random() < 0.15:
        bound = Fraction(dice.choice([0, 0, 1, -1]))
    bound += dice.choice([0] * 6 + [Fraction(1, 50), Fraction(-1, 50)])
    relation = (">" if is_lower else "<") + dice.choice(["", "", "="])
    return replace(plain, left=function, relation=relation, right=bound)


def verdicts_on(kind, source, seconds):
    if kind != "manuscript":
        return [check(source, timeout=seconds)]
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "draft.tex")
        path.write_text(source, encoding="utf-8")
        return check_file(path, timeout=seconds)


def fault_in(verdict, meaning):
    """Return what is wrong with a verdict, if anything."""
    outcomes = [meaning.at(point) for point in meaning.points()]
    if verdict.status == "proved":
        if False in outcomes:
            return f"it is false at {meaning.points()[outcomes.index(False)]}"
        if None in outcomes and not verdict.undefined:
            return "a side has no value somewhere, but the verdict lists no place"
    elif verdict.status == "refuted":
        found = {name: sympy.S(number) for name, number in verdict.point}
        if not all(number.is_Rational for number in found.values()):
            return None if False in outcomes else "it is true"
        given = {name: Fraction(int(x.p), int(x.q)) for name, x in found.items()}
        filled = [point | given for point in meaning.points()]
        if meaning.tie:
            filled += [dict.fromkeys(filled[0], number) for number in given.values()]
        if not any(meaning.contains(x) and meaning.at(x) is False for x in filled):
            return f"{dict(verdict.point)} is no counterexample"
    elif "fault in rca54sym" in (verdict.reason or "") or "a proof was" in (verdict.reason or ""):
        return verdict.reason
    return None


def trial(seed, seconds=10):
    """Return the kind of spelling, the source, what became of it, and the fault if there is one."""
    dice = random.Random(seed)
    kind = dice.choice(["text", "text", "latex", "manuscript", "manuscript", "sympy"])
    meaning = draw(dice, kind == "sympy")
    source = getattr(spellings, f"as_{kind}")(meaning, dice)
    try:
        verdicts = verdicts_on(kind, source, seconds)
    except FormulaError as error:
        return kind, source, f"refused: {error.reason}"[:60], None
    except Exception as error:
        return kind, source, "crashed", repr(error)
    faults = [fault_in(verdict, meaning) for verdict in verdicts]
    decided = [verdict for verdict in verdicts if verdict.status in ("proved", "refuted")]
    if kind == "text" and decided:  # the domain that it prints means the same
        again = check(f"{spellings.relation_in_text(meaning)} for {decided[0].domain}")
        faults.append(fault_in(again, meaning))
    return kind, source, decided[0].status if decided else "none", next(filter(None, faults), None)


def main():
    parser = command_line(__doc__)
    parser.add_argument("--all", action="store_true", help="also list what got no verdict")
    options = parser.parse_args()
    counts, findings = Counter(), 0
    for number in rounds(options.minutes):
        kind, source, outcome, fault = trial(f"{options.seed}.{number}")
        counts[f"{kind}: {outcome}"] += 1
        findings += bool(fault)
        if fault or (options.all and outcome not in ("proved", "refuted")):
            shown = sympy.srepr(source) if kind == "sympy" else source
            print(f"{outcome} [{kind}] {shown}\n    FAULT {fault}", flush=True)
    finish(findings, counts)


if __name__ == "__main__":
    main()
