"""The same work through the public calls of rca54sym."""

import contextlib
import io
import tempfile
from concurrent.futures import ProcessPoolExecutor
from fractions import Fraction
from pathlib import Path

import sympy

import rca54sym
from rca54sym import (
    BoundaryDrivenChain,
    ChainState,
    DimensionExceeded,
    Equilibrium,
    LimitError,
    Quench,
    Rule,
    check,
    check_file,
    derive_time_state,
    evaluate,
    explain,
    m,
    p_l,
    product_state,
    short_form,
    soliton_gas,
    space_time_correlator,
    to_latex,
    verify,
)
from rca54sym.cli import main
from rca54sym.model.derivation.derive import by_influences

POINT = {"p_l": "1/3", "p_r": "2/7"}


def _saw(exact=False):
    return Equilibrium(**(POINT if exact else {})).time_state()


def symbolic(t):
    return _saw().autocorrelation(t)


def closed_form():
    return _saw().autocorrelation(2 * m)


def short():
    return str(short_form(closed_form()))


def summed():
    return rca54sym.closed_form(sympy.Sum(closed_form(), (m, 0, sympy.oo)))


def value(text):
    return str(short_form(rca54sym.closed_form(text)))


def verdict(text):
    return check(text).status


def claim(name):
    return verify(name)[0].status


def derivation(text):
    return str(explain(text))


def space_time(x, t):
    return Equilibrium(**POINT).correlation(x, t)


def influences(x, t):
    return by_influences(Equilibrium(**POINT), x, t, Rule(), connected=True)


def profile(t):
    return Equilibrium(**POINT).profile(t)


def peak(count):
    """The right peak moves with the velocity 3/5."""
    finite_sum = space_time(rca54sym.x, rca54sym.t)
    return evaluate(finite_sum, count, x=600_000, t=10**6)


def relaxing():
    return Quench(product_state("d")).density(0, rca54sym.t)


def relaxed(t):
    return Quench(product_state("1/3")).density(0, t)


def wall(t):
    return Quench(Equilibrium(**POINT), Equilibrium(p_l="1/5", p_r="1/2")).profile(t)


def rule_201(t):
    return space_time_correlator(product_state("1/2"), 0, t, rule=201, connected=True)


def driven(sites):
    chain = BoundaryDrivenChain(sites, left=("2/7", "3/5"), right=("1/3", "1/11"))
    return chain.probability("0110100011" * (sites // 10))


def gas():
    left = ["1/5", "1/3", "3/4", "1/7", "2/9", "4/5", "1/2", "3/8"]
    right = ["2/7", "3/5", "1/2", "5/6", "1/11", "2/3", "1/4", "5/9"]
    return soliton_gas(left, right).time_state().dimension


def exact(t):
    return _saw(exact=True).autocorrelation(t)


def digits(t, count=1000):
    return evaluate(closed_form(), count, m=t // 2, **POINT)


def more_digits(count):
    return digits(10**12, count)


def words(n):
    return _saw().probabilities(n)


def symbolic_word(n):
    return _saw().probability("00110" * (n // 5))


def exact_word(n):
    return _saw(exact=True).probability("00110" * (n // 5))


def many_times(count):
    return _saw(exact=True).correlator(range(0, 5 * count, 5))


def sample(n):
    return _saw(exact=True).sample(n, seed=0)


def counts(n):
    return _saw(exact=True).count_distribution(n)


def latex(t):
    return to_latex(symbolic(t))


def printed(t):
    with contextlib.redirect_stdout(io.StringIO()):
        return main(["eval", f"C({t})", "--pl", "1/3", "--pr", "2/7"])


def lines(count):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "list.txt"
        path.write_text(
            "".join(
                f"({k} + p_l) C(2m + 2) = {k} C(2m + 2) + C(2m + 2) p_l\n" for k in range(count)
            )
        )
        assert {verdict.status for verdict in check_file(path)} == {"proved"}


def terms(count):
    monomials = [f"{k + 1} p_l^{k % 50} p_r^{k // 50}" for k in range(count)]
    assert (
        check(f"2({'+'.join(monomials)}) = {'+'.join('2*' + x for x in monomials)}").status
        == "proved"
    )


def _one_point(point):
    return Equilibrium(p_l=point[0], p_r=point[1]).time_state().autocorrelation(10)


def sweep(side):
    grid = [(Fraction(i, side), Fraction(j, side)) for i in range(side) for j in range(side)]
    with ProcessPoolExecutor() as pool:
        return len(list(pool.map(_one_point, grid, chunksize=100)))


def dimension_15():
    return derive_time_state(
        54, soliton_gas(["1/5", "1/3", "3/4"], ["2/7", "3/5", "1/2"])
    ).dimension


def giving_up():
    try:
        derive_time_state(201, ChainState([[[1]], [[1]]], [[[1]], [[1]]]))
    except DimensionExceeded as error:
        return error.lower_bound


def _macro_bomb():
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "a.tex"
        path.write_text(r"\def\a{\a\a} \[ \a = 1 \]")
        raise LimitError(check_file(path)[0].reason)


REFUSALS = {
    "symbolic C(10^6)": lambda: symbolic(10**6),
    "C(10^6) in one symbol": lambda: (
        Equilibrium(p_l=p_l, p_r="1/3").time_state().autocorrelation(10**6)
    ),
    "exact C(10^12)": lambda: exact(10**12),
    "symbolic p_E(10^6)": lambda: _saw().exchange_time.pmf(10**6),
    "probabilities(200)": lambda: words(200),
    "count_distribution(10^6)": lambda: counts(10**6),
    "a word of 10^8 letters": lambda: _saw().probability("0" * 10**8),
    "a sample of 10^9 letters": lambda: sample(10**9),
    "10^9 digits": lambda: more_digits(10**9),
    "a cumulant of 50 times": lambda: _saw().correlator(range(50), connected=True),
    "exact C(600,000, 10^6)": lambda: space_time(600_000, 10**6),
    "the profile at t = 10^6": lambda: profile(10**6),
    "a wall at t = 10^5": lambda: wall(10**5),
    "a quench at t = 10^12": lambda: relaxed(10**12),
    "Rule 201 at t = 100": lambda: rule_201(100),
    "four rates on 12 sites": lambda: (
        BoundaryDrivenChain(12, left=("1/3", "2/5", "1/7", "3/4")).steady_state
    ),
    "three far points": lambda: Equilibrium(**POINT).correlator([(0, 0), (300, 400), (-300, 500)]),
    "a formula in 30 bits": lambda: check(" + ".join(f"s_{k}" for k in range(30)) + " >= 0"),
    "9^9^9^9": lambda: check("9^9^9^9 = 1"),
    "degree 10^5": lambda: check("(1 + p_l + p_r)^100000 = 1"),
    "40,000 brackets": lambda: check("(" * 40_000 + "1" + ")" * 40_000),
    "90,000 signs": lambda: check("-" * 90_000 + "1 = 1"),
    "10^7 characters": lambda: check("1+" * 5_000_000),
    "a macro that doubles itself": _macro_bomb,
}


def refusal(name):
    try:
        REFUSALS[name]()
    except LimitError as error:
        return "limit" in str(error)
