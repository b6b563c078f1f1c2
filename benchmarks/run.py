"""Run every benchmark beside its baseline, and print the tables of docs/performance.md.

    python benchmarks/run.py [speed] [growth] [refusals]

The exit status is 1 if an answer differs or a target is missed. It needs Linux or macOS.
"""

import sys

from measure import best, command, job

RUNS = 3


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


def equal_forms(a, b):
    from rca54sym import evaluate

    return all(evaluate(a - b, p_l="1/3", p_r="2/7", m=k) == 0 for k in range(1, 8))


def speed():
    header("job", "ours", "baseline", "its cost", "ours / baseline", "target")
    met = []

    def report(name, ours, against, baseline, target, right, memory=None):
        ratio = ours.seconds / baseline.seconds
        met.append(right and ratio <= target and ours.megabytes < (memory or 1e9))
        shown, goal = (
            f"1/{1 / x:.0f}" if x < 0.1 else f"{x:.2g}" if x < 10 else f"{x:.0f}"
            for x in (ratio, target)
        )
        row(
            name,
            cost(ours),
            against,
            cost(baseline),
            shown + " WRONG" * (not right),
            goal + " MISSED" * (not met[-1]),
        )

    # Whole processes come first, as a child's peak memory starts from its parent's size.
    importing = best(5, command, "-c", "import sympy")
    recurrence = "C(2m+4) = -(p_l+p_r-p_l p_r) C(2m+2) - p_l p_r C(2m)"
    for name, arguments, target in [
        ("`rca54sym --help`", ["--help"], 0.5),
        ("`rca54sym verify`", ["verify"], 10),
        ("`rca54sym check`, recurrence of C", ["check", recurrence], 2),
        ("`rca54sym check`, Eq. (55)", ["check", "1 <= t_E/t_P <= 4/3"], 2),
    ]:
        ours = best(5, command, "-m", "rca54sym", *arguments)
        report(name, ours, "`import sympy`", importing, target, ours.answer == 0, 300)
    for name, ours_call, against, their_call, target, same in [
        (
            "symbolic C(40)",
            ("symbolic", 40),
            "sympy products, `cancel`",
            ("sympy_products", 40),
            1 / 300,
            equal,
        ),
        (
            "symbolic C(400)",
            ("symbolic", 400),
            "flint recurrence, then a sum",
            ("flint_recurrence", 400),
            1.5,
            equal,
        ),
        (
            "closed form of C(2m)",
            ("closed_form",),
            "`Matrix ** m`",
            ("matrix_power",),
            1 / 20,
            equal_forms,
        ),
        (
            "exact C(10⁶)",
            ("exact", 10**6),
            "flint matrix power",
            ("flint_power", 10**6),
            2,
            lambda a, b: (a.p, a.q) == (b.p, b.q),
        ),
        (
            "872 words of 16 letters",
            ("words", 16),
            "sympy products",
            ("sympy_words", 16),
            1 / 20,
            equal,
        ),
    ]:
        ours, baseline = (
            best(RUNS, job, "jobs", *ours_call),
            best(RUNS if target > 1 else 1, job, "baselines", *their_call),
        )
        report(name, ours, against, baseline, target, same(ours.answer, baseline.answer), 500)
    ours = best(RUNS, job, "jobs", "closed_form")
    report("closed form of C(2m)", ours, "`import sympy`", importing, 1, True)
    late, early, check = (
        best(RUNS, job, "jobs", "digits", *given) for given in ((10**12,), (10**3,), (10**12, 2000))
    )
    report(
        "1,000 digits of C(10¹²)",
        late,
        "ours at t = 10³",
        early,
        3,
        abs(late.answer - check.answer) * 10**1000 < abs(check.answer),
    )
    for name, function, answer in (
        ("dimension 15", "dimension_15", 15),
        ("giving up on Rule 201", "giving_up", 33),
    ):
        ours = job("jobs", function)
        report(
            f"`derive`: {name}", ours, "`import sympy`", importing, 100, ours.answer == answer, 2000
        )
    return all(met)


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
    parts = {part.__name__: part for part in (speed, growth, refusals)}
    if unknown := set(sys.argv[1:]) - set(parts):
        sys.exit(f"unknown part {unknown.pop()}. Choose among {', '.join(parts)}.")
    outcomes = [part() for name, part in parts.items() if name in sys.argv[1:] or not sys.argv[1:]]
    sys.exit(not all(outcomes))
