"""Print many verdicts, values, derivations and exports, to compare before and after a change.

cd tests && python snapshot.py before.txt [verdicts values derivations exports claims]
"""

import sys
from itertools import islice

from hunts.formulas import state_named
from hunts.generator import Generator

from rca54sym import check, closed_form, explain, export_latex, short_form, to_latex, verify
from rca54sym.checking import worker
from rca54sym.model.quantities import QUANTITIES

STATES = "general", "numbers", "degenerate", "edge", "gas", "markov"
SUMS = [
    "sum(z^m C(2m), m, 0, oo)",
    "sum(t^2 p_E(t), t, 1, oo)",
    "sum(C(k) C(t - k), k, 0, 2)",
    "limit(p_E(2m + 2)/p_E(2m), m, oo)",
    "diff(rho, p_l)",
    "Tcal^m",
    "wait(000, 2m)",
]


def calls():
    for quantity in QUANTITIES:
        for arguments in quantity.exported if quantity.part or not quantity.arguments else ():
            yield quantity.name + (f"({', '.join(map(str, arguments))})" if arguments else "")


def verdicts():
    for draw in islice(iter(Generator(19).draw, None), 250):
        yield draw.text, lambda d=draw: check(d.text, state=state_named(d.state), timeout=5)


def values():
    def shown(text, state):
        value = closed_form(text, state)
        short = short_form(value)
        return "\n".join([str(value), str(short), to_latex(value), to_latex(short, "twocolumn")])

    for name in STATES:
        for text in [*calls(), *SUMS * (name in STATES[:2])]:
            yield f"{name}: {text}", lambda t=text, n=name: shown(t, state_named(n))


def derivations():
    for text in [*calls(), *SUMS, *(claim.id for claim in verify())]:
        yield text, lambda t=text: f"{explain(t)}\n{to_latex(explain(t))}"


def exports():
    for name, width in (
        ("general", None),
        ("general", "twocolumn"),
        ("numbers", None),
        ("gas", None),
    ):
        yield f"{name} {width}", lambda n=name, w=width: export_latex(state_named(n), width=w)


def claims():
    for claim in verify():
        yield claim.id, lambda c=claim: c


if __name__ == "__main__":
    path, *chosen = sys.argv[1:]
    with open(path, "w", encoding="utf-8") as file, worker.in_this_process():
        for kind in (verdicts, values, derivations, exports, claims):
            for title, make in kind() if not chosen or kind.__name__ in chosen else ():
                try:
                    text = make()
                except ValueError as error:
                    text = f"refused: {error}"
                print(f"## {kind.__name__}: {title}\n{text}\n", file=file, flush=True)
