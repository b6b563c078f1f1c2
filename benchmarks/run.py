"""Run every benchmark beside its baseline, and print the tables of docs/development.md.

    python benchmarks/run.py [commands speed space_time out_of_equilibrium growth refusals]

The exit status is 1 if an answer differs or a target is missed. It needs Linux or macOS.
To time the paper's own source in place of manuscript.tex, put its path into MANUSCRIPT.
"""

import compileall
import os
import sys
from functools import cache
from pathlib import Path

from measure import best, command, job

RUNS = 3
RECURRENCE = "C(2m+4) = -(p_l+p_r-p_l p_r) C(2m+2) - p_l p_r C(2m)"
BOUNDS = "1 <= t_E/t_P <= 4/3"


def row(*cells):
    print("| " + " | ".join(cells) + " |", flush=True)


def header(*cells):
    print()
    row(*cells)
    print("|" + "---|" * len(cells))


def cost(run):
    return f"{run.seconds:.3g} s, {run.megabytes:.0f} MB"


def equal(a, b):
    """Compare two rational functions, or two tables of them, exactly."""
    from rca54sym.exact.tower import field_of

    if isinstance(a, dict):
        return a.keys() == b.keys() and all(
            equal(*pair) for pair in {(a[key], b[key]) for key in a}
        )
    field = field_of([a, b])
    return field(a) == field(b)


def equal_fractions(a, b):
    return (a.p, a.q) == (b.p, b.q)


def equal_forms(a, b):
    from rca54sym import evaluate

    return all(evaluate(a - b, p_l="1/3", p_r="2/7", m=k) == 0 for k in range(1, 8))


class Table:
    """Rows that each hold a job against its baseline. `met` says whether all kept their targets."""

    def __init__(self):
        header("job", "ours", "baseline", "its cost", "ours / baseline", "target")
        self.met = True

    def add(self, name, ours, against, baseline, target, right=True, memory=1000):
        ratio = ours.seconds / baseline.seconds
        met = right and ratio <= target and ours.megabytes < memory
        self.met &= met
        shown, goal = _ratio(ratio) + " WRONG" * (not right), _ratio(target) + " MISSED" * (not met)
        row(name, cost(ours), against, cost(baseline), shown, goal)

    def against_import(self, name, ours, target, right=True, memory=1000):
        self.add(name, ours, "`import sympy`", importing(), target, right, memory)


def _ratio(x):
    return f"1/{1 / x:,.0f}" if x < 0.1 else f"{x:.2g}" if x < 10 else f"{x:.0f}"


@cache
def importing():
    return best(5, command, "-c", "import sympy")


def ours(*call):
    return best(RUNS, job, "jobs", *call)


def commands():
    """These come first, as a child's peak memory starts from its parent's size."""
    table = Table()
    manuscript = os.environ.get("MANUSCRIPT", str(Path(__file__).with_name("manuscript.tex")))
    formulas = str(Path(__file__).with_name("formulas.txt"))
    drafts = Path(__file__).parent.parent / "tests" / "data" / "drafts"
    draft = os.environ.get("DRAFT", str(drafts / "fillings.tex"))
    late_times = str(Path(__file__).with_name("late_times.txt"))
    for name, arguments, status, target in [
        ("`rca54sym --help`", ["--help"], 0, 0.5),
        ("`rca54sym verify`", ["verify"], 0, 5),
        ("`rca54sym check`, recurrence of C", ["check", RECURRENCE], 0, 2),
        ("`rca54sym check`, Eq. (55)", ["check", BOUNDS], 0, 2),
        ("`rca54sym check --file formulas.txt`", ["check", "--file", formulas], 1, 5),
        ("`rca54sym check --file late_times.txt`", ["check", "--file", late_times], 0, 40),
        (f"`rca54sym check --file {Path(draft).name}`", ["check", "--file", draft], 0, 20),
        (f"`rca54sym check --file {Path(manuscript).name}`", ["check", "--file", manuscript], 1, 6),
    ]:
        run = best(5, command, "-m", "rca54sym", *arguments)
        table.against_import(name, run, target, run.answer == status, 300)
    for what, plain in [("C(2m)", "eval"), (BOUNDS, "check"), ("cubic-relation", "verify")]:
        explained, result = (
            best(5, command, "-m", "rca54sym", c, what) for c in ("explain", plain)
        )
        table.add(f"`rca54sym explain '{what}'`", explained, f"`{plain}`", result, 3)
    return table.met


def speed():
    table = Table()

    def compared(name, call, against, their_call, target, same):
        mine, theirs = ours(*call), best(RUNS if target > 1 else 1, job, "baselines", *their_call)
        table.add(name, mine, against, theirs, target, same(mine.answer, theirs.answer), 500)

    products, loop = "sympy products", "flint recurrence, then a sum"
    compared("symbolic C(40)", ("symbolic", 40), products, ("sympy_products", 40), 1 / 300, equal)
    compared("symbolic C(400)", ("symbolic", 400), loop, ("flint_recurrence", 400), 1.5, equal)
    name = "closed form of C(2m)"
    compared(name, ("closed_form",), "`Matrix ** m`", ("matrix_power",), 1 / 20, equal_forms)
    power = "flint matrix power"
    compared("exact C(10⁶)", ("exact", 10**6), power, ("flint_power", 10**6), 2, equal_fractions)
    compared("872 words of 16 letters", ("words", 16), products, ("sympy_words", 16), 1 / 20, equal)

    table.against_import(name, ours("closed_form"), 1)
    table.against_import("that, and its short form", ours("short"), 1)
    table.against_import("that, and its sum over m", ours("summed"), 1)
    late, early, longer = (
        ours("digits", 10**12),
        ours("digits", 10**3),
        ours("digits", 10**12, 2000),
    )
    right = abs(late.answer - longer.answer) * 10**1000 < abs(longer.answer)
    table.add("1,000 digits of C(10¹²)", late, "ours at t = 10³", early, 3, right)
    for name, function, answer in [
        ("`derive`: dimension 15", "dimension_15", 15),
        ("`derive`: giving up on Rule 201", "giving_up", 33),
        ("time state of a gas with 8 hazards a side", "gas", 80),
    ]:
        run = job("jobs", function)
        table.against_import(name, run, 100, run.answer == answer, 2000)
    table.against_import(
        "a configuration of a driven chain of 1,000 sites", ours("driven", 1000), 1
    )
    for what, function, against in [
        ("C(2m)", "value", "its short form"),
        ("t_E", "value", "its short form"),
        (BOUNDS, "verdict", "`check`"),
        ("cubic-relation", "claim", "`verify`"),
    ]:
        table.add(
            f'`explain("{what}")`', ours("derivation", what), against, ours(function, what), 3
        )
    return table.met


def space_time():
    table = Table()
    mine, theirs = ours("space_time", 40, 80), job("jobs", "influences", 40, 80)
    right = mine.answer == theirs.answer
    table.add("exact C(40, 80)", mine, "by the influences", theirs, 1 / 1000, right)
    table.against_import("exact C(400, 800)", ours("space_time", 400, 800), 1)
    mine, theirs = ours("profile", 1000), job("baselines", "polynomial_loop", 1000)
    right = all(equal_fractions(mine.answer[x], C) for x, C in theirs.answer.items())
    table.add("exact profile at t = 1,000", mine, "a loop over `fmpq_poly`", theirs, 1, right)
    mine, longer = ours("peak", 15), job("jobs", "peak", 40)
    right = abs(mine.answer - longer.answer) * 10**15 < longer.answer
    table.against_import("15 digits of C(600,000, 10⁶), on a peak", mine, 10, right)
    return table.met


def out_of_equilibrium():
    table = Table()
    table.against_import("closed form of the density from independent sites", ours("relaxing"), 5)
    mine, theirs = ours("relaxed", 10**5), job("baselines", "slots_power", 10**5)
    right = equal_fractions(mine.answer, theirs.answer)
    table.add("its exact value at t = 10⁵", mine, "flint matrix power", theirs, 1, right)
    table.against_import("exact profile of a wall at t = 500", ours("wall", 500), 10)
    table.against_import("C(0, 20) under Rule 201", ours("rule_201", 20), 20)
    return table.met


def growth():
    header("call", "size", "cost", "at ten times the size", "time ratio", "the answer grows")
    for name, function, size, answer in [
        ("`probability`, symbolic: letters", "symbolic_word", 10**4, "×1"),
        ("`probability`, exact: letters", "exact_word", 10**4, "×10"),
        ("C(t), symbolic: t", "symbolic", 40, "×90 in terms"),
        ("C(t), exact: t", "exact", 10**6, "×10"),
        ("`eval 'C(t)'`, exact and printed: t", "printed", 10**5, "×10"),
        ("`correlator`, exact: times", "many_times", 100, "×10"),
        ("`evaluate` at t = 10¹²: digits", "more_digits", 1000, "×10"),
        ("`count_distribution`: letters", "counts", 200, "×100"),
        ("`sample`: letters", "sample", 10**5, "×10"),
        ("`to_latex` of C(t): t", "latex", 20, "×80 in terms"),
        ("`check --file`: lines", "lines", 100, "×10"),
        ("`check`: terms a side", "terms", 200, "×10"),
        ("sweep in processes: points a side", "sweep", 10, "×100"),
    ]:
        usual, large = (job("jobs", function, k * size, answer=False) for k in (1, 10))
        row(
            name,
            f"{size:,}",
            cost(usual),
            cost(large),
            f"×{large.seconds / usual.seconds:.0f}",
            answer,
        )
    return True


def refusals():
    from jobs import REFUSALS

    header("request", "refused after")
    met = []
    for name in REFUSALS:
        run = job("jobs", "refusal", name)
        met.append(bool(run.answer) and run.seconds < 1 and run.megabytes < 300)
        row(name, cost(run) + " MISSED" * (not met[-1]))
    return all(met)


if __name__ == "__main__":
    tables = commands, speed, space_time, out_of_equilibrium, growth, refusals
    parts = {part.__name__: part for part in tables}
    if unknown := set(sys.argv[1:]) - set(parts):
        sys.exit(f"unknown part {unknown.pop()}. Choose among {', '.join(parts)}.")
    # An installed package has its bytecode, as sympy has, even where Python is told to write none.
    compileall.compile_dir(Path(__file__).parent.parent / "rca54sym", quiet=1)
    outcomes = [part() for name, part in parts.items() if name in sys.argv[1:] or not sys.argv[1:]]
    sys.exit(not all(outcomes))
