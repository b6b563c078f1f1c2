"""A hunt for LaTeX of our own that `check --file` refutes.

cd tests && python -m hunts.round_trips --minutes 20 --seed 1

It draws a state, a width and names, has `export`, `explain` or `to_latex` write, and checks the
result in that state. Only the printed errata of the paper may be refuted.
"""

import random
import re
import tempfile
from collections import Counter
from pathlib import Path

import sympy
from hunts.generator import patterns
from hunts.running import run

from rca54sym import (
    Equilibrium,
    Quench,
    TimeState,
    check,
    check_file,
    closed_form,
    explain,
    export_latex,
    product_state,
    short_form,
    soliton_gas,
    to_latex,
)
from rca54sym.checking import worker
from rca54sym.checking.reading import read
from rca54sym.model.quantities import QUANTITIES, Argument
from rca54sym.model.states.equilibrium import as_state
from rca54sym.output.contents import parts_of
from rca54sym.paper.report import all_ids
from rca54sym.printing.appendix import Writer
from rca54sym.printing.page import Page

SYMBOLS = ["p_l", "p_r", "p_l", "p_r", "xi", "omega", "lambda", "rho", "m", "t", "z", "Lambda_2"]
FRESH_NAMES = patterns(
    r"\nu_L ; \nu_R ; \eta ; \tau ; y ; \vartheta_{12} ; \nu_+ ; \nu_- ; \tilde{y}"
)
OTHER_NAMES = patterns(r"""
    p_l ; p_r ; \rho ; \xi ; \lambda ; n ; m ; x ; z ; s ; k ; e ; i ; I ; T ; S ; N
    D ; \sigma ; q ; \pi ; \nu ; a
    a_2 ; c_1 ; s_1 ; q_1 ; p ; p' ; \nu^+ ; \Lambda_3 ; \mathcal{T} ; \bar{p} ; C ; d
""")
ARGUMENTS = {
    Argument.TIME: patterns("t ; 2m ; 2m + 1 ; m + 2 ; 3 ; 6 ; 11"),
    Argument.TIMES: patterns("0, 2 ; 0, 1, 2m + 3 ; 1, 4, 5"),
    Argument.SITE: patterns("0 ; 1 ; -1 ; 2"),
    Argument.REAL: patterns("nu ; s ; z ; k ; 1/3"),
    Argument.ORDER: patterns("1 ; 2 ; 3"),
    Argument.WORD: patterns("1 ; 11 ; 00 ; 110 ; 0110"),
    Argument.PARITY: patterns("0 ; 1"),
}
assert set(ARGUMENTS) == set(Argument), "a kind of argument is not drawn"
EXPRESSIONS = patterns("""
    q_{0110} ; q_{1 0^t 1} ; t_E/t_P ; C(2m)/C(0) ; sum(z^m C(2m), m, 0, oo) ; sum(C(t), t, 0, oo)
    sum(t p_E(t), t, 1, oo) ; limit(C(2m), m, oo) ; diff(rho, p_l) ; tr(Tcal^3) ; A_0 A'_1 ; T^2
    log(1 - rho) (1 + rho) ; log(1 + rho)^2 ; (m + 1) rho^m ; 1/(2 exp(1) - 1) ; sum(C(t), t, 0, n)
    mean(s(0, 2m)) ; mean(s(1, t)) ; mean(s(0, 0) s(2, 4)) ; cumulant(2, 11) ; det(drude)
""")
FORMULAS = patterns("""
    C(0) = rho (1 - rho) ; 1 <= t_E/t_P <= 4/3 ; rho <= 2/3 ; q_{1^m} = 0 for m >= 3
    C(2m+4) = (Lambda_2 + Lambda_3) C(2m+2) - Lambda_2 Lambda_3 C(2m) ; z^2 >= z for z >= 1
    sum(p_E(t), t, 1, oo) = 1 ; p_P(t) - p_P(t+1) = p_E(t)/t_E ; (-1)^t = 1 for t even ; S^2 = 1
    C(0) = 1/4 where rho = 1/2 ; q_{01} = q_{11} where p_l = p_r
    C(2) = -1/8 where p_l = 1/2, p_r = 1/2
    rho N = p_l + p_r where N = 1 + p_l + p_r ; q_{01} > q_{11} for p_l > p_r ; <l| T = lambda <l|
    g(m + 1) = 2 g(m) where g(m) = 2^m ; sum(z^t, t, 0, oo) = 1/(1 - z) for abs(z) < 1
""")


def fraction(rng):
    denominator = rng.choice([2, 3, 4, 5, 7, 9, 10, 97])
    return f"{rng.randint(1, denominator - 1)}/{denominator}"


def draw_state(rng):
    """Return a state as the text of a call, so that a finding can be typed again."""
    a, b, c = (fraction(rng) for _ in range(3))
    pairs = [
        (a, b),
        (a, b),
        (a, a),
        ("p_l", b),
        ("p_l", "p_l"),
        sympy.symbols("a b"),
        (a, "0"),
        ("1", b),
    ]
    step = [[[f"1 - {a}", 0], [b, 0]], [[0, a], [0, f"1 - {b}"]]]
    return rng.choice(
        [
            *[(Equilibrium, (), {})] * 6,
            *[(Equilibrium, (), {"p_l": left, "p_r": right}) for left, right in pairs],
            (Equilibrium, (), {"p_l": "1/4", "p_r": "1/9"}),
            (Equilibrium, (), {"xi": a, "omega": b}),
            (Equilibrium, (), {"xi": "xi", "omega": "omega"}),
            (soliton_gas, ([a, b], [c]), {}),
            (TimeState, (step, step), {}),
            (Quench, (product_state(a),), {}),
            (Quench, (Equilibrium(p_l=a, p_r=b), Equilibrium(p_l=c, p_r="p_r")), {}),
        ]
    )


def draw_names(rng, pool):
    old = list(dict.fromkeys(rng.sample(SYMBOLS, rng.choice([0, 0, 1, 2, 3]))))
    return dict(zip(old, rng.sample(pool, len(old))))


def draw_expression(rng):
    if rng.random() < 0.35:
        return rng.choice(EXPRESSIONS)
    quantity = rng.choice(QUANTITIES)
    arguments = ", ".join(rng.choice(ARGUMENTS[kind]) for kind in quantity.arguments)
    return f"{quantity.name}({arguments})" if arguments else quantity.name


def exported(rng, state, width, names):
    parts = list(parts_of(as_state(state)))
    only = rng.sample(parts, rng.randint(1, min(3, len(parts))))
    if state == Equilibrium() and rng.random() < 0.3:
        only.append("errata")
    options = {"only": only, "fragment": rng.random() < 0.3, "derivations": rng.random() < 0.3}
    return f"export {options}", lambda: export_latex(state, width=width, names=names, **options)


def explained(rng, state, width, names):
    what = rng.choice(FORMULAS) if rng.random() < 0.3 else draw_expression(rng)
    if state == Equilibrium() and rng.random() < 0.4:
        what = rng.choice([name for name in all_ids() if name not in ERRATA])
    document = rng.random() < 0.7

    def write():
        if what in FORMULAS and check(what, state=state).status != "proved":
            raise ValueError("it is not true in this state.")
        return to_latex(explain(what, state, timeout=10), width, names, document=document)

    return f"explain {what}", write


def typeset(rng, state, width, names):
    """Set a value beside its name, or beside another form of itself."""
    what, style = draw_expression(rng), rng.choice(["full", "short", "equation"])
    fresh = {old: new for old, new in names.items() if new in FRESH_NAMES}

    def write():
        value = worker.run(closed_form, what, state, seconds=10)
        if style == "equation" and isinstance(value, sympy.Expr) and sympy.count_ops(value) < 60:
            equation = sympy.Eq(value, sympy.expand(value), evaluate=False)
            return to_latex(equation, width, names, document=True)
        value = worker.run(short_form, value, seconds=10) if style == "short" else value
        left = " ".join(Writer(read("1").dialect, QUANTITIES, Page(2000, fresh)).lines(what))
        return f"\\[ {left} = {to_latex(value, width, fresh)} \\]"

    return f"to_latex {style} {what}", write


ERRATA = ("max-entropy-autocorrelation", "counting-formula")


def trip(seed, folder, counts):
    """Write one text and check it. Return what was asked, and the verdicts that are wrong."""
    rng = random.Random(seed)
    kind, arguments, options = draw_state(rng)
    state = kind(*arguments, **options)
    width = rng.choice([None, "twocolumn", 180, rng.randint(180, 400), rng.randint(180, 2000)])
    names = draw_names(rng, rng.choice([FRESH_NAMES, FRESH_NAMES + OTHER_NAMES]))
    asked, write = rng.choice([exported, explained, explained, typeset])(rng, state, width, names)
    asked = f"{asked} in {kind.__name__}{arguments or options}, width {width}, names {names}"
    try:
        text = write()
    except ValueError:  # no such result in this state, too large a one, or names that clash
        counts["texts that were refused"] += 1
        return asked, []
    told = [f"% rca54sym: {new} := {old}\n" for old, new in names.items() if new in FRESH_NAMES]
    text = "".join(line for line in told if re.search(r":= (p_.|xi|omega|m|t|z)$", line)) + text
    (folder / "ours.tex").write_text(text, encoding="utf-8")
    verdicts = check_file(folder / "ours.tex", state=state, timeout=3)
    counts["texts"] += 1
    counts.update(f"formulas {verdict.status}" for verdict in verdicts)
    errata = printed_errata(text)
    wrong = [v for v in verdicts if v.status in ("refuted", "error") and v.line not in errata]
    return asked, wrong


def printed_errata(text):
    """Return the numbers of the lines that show an erratum as the paper prints it."""
    lines = set()
    for match in re.finditer(r"(?s)The printed formula amounts to.*?Counterexample:", text):
        first, last = (text.count("\n", 0, end) + 1 for end in match.span())
        lines.update(range(first, last))
    return lines


def main():
    counts = Counter()

    def faults(seed):
        with tempfile.TemporaryDirectory() as folder:
            asked, wrong = trip(seed, Path(folder), counts)
        return [f"{asked}\n{verdict.as_text()[:700]}" for verdict in wrong[:1]]

    run(__doc__, faults, counts)


if __name__ == "__main__":
    main()
