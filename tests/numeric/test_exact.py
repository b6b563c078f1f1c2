"""Signs, ties and roots. Each expected value is worked out in a comment, or comes from mpmath."""

import random
from concurrent.futures import ThreadPoolExecutor

import flint
import mpmath
import pytest
import sympy
from sympy import CRootOf, I, Rational, cos, exp, log, pi, sin, sqrt

from rca54sym import Equilibrium, evaluate, limits, m, s
from rca54sym.errors import LimitError, Undefined
from rca54sym.numeric import numerics
from rca54sym.symbolic.roots import PolyRoot

x, a = sympy.symbols("x a")
TINY = Rational(1, 10**400)


def root(index, polynomial):
    return PolyRoot(index, *sympy.Poly(polynomial, x).all_coeffs(), evaluate=False)


def test_exp_is_enclosed_near_zero():
    h = Rational(1, 2**100)  # eʰ − 1 − h = h²/2 + ⋯
    assert evaluate(1 + (exp(s) - 1 - s) / s**2, s="2^-100") == pytest.approx(1.5, rel=1e-15)
    assert numerics.sign(sqrt(2) * (exp(s) - 1 - s) - h**3, {s: h}) == 1


@pytest.mark.parametrize("small", ["1e-60", "1e-400", "sqrt(2)/10^100", "exp(-300)"])
def test_a_near_tie_is_no_tie(small):
    assert evaluate(PolyRoot(-1, 1, s, -1 - s), s=small) == pytest.approx(-1)  # 1 and −1 − s
    further_right = root(0, (x**2 - 2 * (1 + s) * x + 5) * (x - 1))  # 1 + s ± 2i, then 1
    assert evaluate(further_right, s=small) == pytest.approx(1 - 2j)


@pytest.mark.parametrize(
    ("index", "polynomial", "value", "wanted"),
    [
        (-1, x**2 - a, "pi", mpmath.sqrt(mpmath.pi)),
        (-1, x**3 + a**3, "pi", mpmath.pi * mpmath.expjpi(mpmath.mpf(1) / 3)),
        (-1, (x + a) * (x**2 - 2 * x + a**2), "sqrt(5)", 1 + 2j),
        (1, (x - a) * (x**2 - 2 * a * x + 3), "sqrt(2)", 2**0.5),
        (1, (x**2 + 1) * (x**2 + a**2), "pi", -1j),
        (1, (x - a) ** 2 * (x + 1), "sqrt(2)", 2**0.5),
        (0, (x - a) ** 3 * (x + 1), "2^(1/3)", 2 ** (1 / 3)),
    ],
)
def test_ties_and_equal_roots(index, polynomial, value, wanted):
    assert evaluate(root(index, polynomial), a=value) == pytest.approx(complex(wanted), rel=1e-14)


def test_a_tie_with_no_exact_argument_is_refused():
    with pytest.raises(LimitError, match="cannot be told"):
        numerics.sign(sin(1) ** 2 + cos(1) ** 2 - 1, extra_bits=512)
    with pytest.raises(LimitError, match="cannot be told"):
        numerics.sign(root(0, (x - a) ** 2 * (x + 1)), {a: pi}, extra_bits=256)


def test_the_limit_on_minimal_polynomials(monkeypatch):
    gap = sympy.Abs(root(-1, x**4 + x**3 + x**2 + x + 1), evaluate=False) - 1
    assert numerics.sign(gap) == 0
    monkeypatch.setattr(limits, "MINIMAL_DEGREE", 10)
    with pytest.raises(LimitError):
        numerics.sign(gap, extra_bits=256)


def test_moduli_are_compared_exactly():
    lehmer = x**10 + x**9 - x**7 - x**6 - x**5 - x**4 - x**3 + x + 1  # 8 roots on the unit circle
    on_circle, one = root(2, lehmer), sympy.S.One
    assert numerics.compare_moduli(on_circle, one) == 0
    assert numerics.compare_moduli(on_circle, one + TINY) == -1
    assert numerics.compare_moduli(pi + I, 1 - I * pi) == 0
    numbers = [-sqrt(5), 1 + 2 * I, sqrt(5) - TINY, 1 - 2 * I]
    ordered = sorted(numbers, key=numerics.by_dominance({}))
    assert ordered == [sqrt(5) - TINY, -sqrt(5), 1 - 2 * I, 1 + 2 * I]


def test_a_number_that_is_nearly_real_has_no_sign():
    nearly = 1 + I * (sqrt(2 + TINY) - sqrt(2))
    with pytest.raises(Undefined):
        numerics.sign(nearly)
    assert numerics.sign((pi + I) ** m + (pi - I) ** m, {m: sympy.Integer(3)}) == 1


def test_floors_are_exact():
    digits = sympy.floor(log(a) / log(10))
    assert [evaluate(digits, a=n) for n in (999999999, 10**9, 10**60 - 1)] == [8, 9, 59]
    assert evaluate(sympy.ceiling(sqrt(a)) + sympy.floor(-a / 4), a=2) == 1
    assert evaluate(sympy.Mod(a, 1), a="pi") == pytest.approx(mpmath.pi - 3)


def test_random_roots_against_mpmath():
    draw = random.Random(54)
    for _ in range(12):
        coefficients = [1, *(draw.randint(-5, 5) + draw.randint(1, 3) * a for _ in range(4))]
        with mpmath.workdps(40):
            found = mpmath.polyroots([sympy.N(c, 40, subs={a: pi}) for c in coefficients], 200)
        wanted = sorted(map(complex, found), key=lambda z: (-z.real, z.imag))
        ours = [evaluate(PolyRoot(k, *coefficients), a="pi") for k in range(4)]
        assert ours == pytest.approx(wanted, rel=1e-13)


@pytest.mark.parametrize("polynomial", [x**3 - x - 1, x**5 - x - 1, x**4 + 3 * x**2 + 1])
def test_roots_are_numbered_as_sympy_does(polynomial):
    for k in range(sympy.degree(polynomial)):
        number = CRootOf(polynomial, k)
        assert evaluate(number) == pytest.approx(complex(number.eval_approx(15)))


def test_not_zero_is_known():
    n = sympy.Symbol("n", integer=True)
    for expr in (log(2) - Rational(7, 10), sin(a) - a, exp(-a) - 1, exp(TINY) - 1 - TINY, m - 3):
        assert numerics.is_nonzero(expr)
    zero = sin(a) ** 2 + cos(a) ** 2 - 1
    for expr in (zero, 1 / zero, log(4) / 2 - log(2), cos(pi / 7) - sin(5 * pi / 14), sin(pi * m)):
        assert not numerics.is_nonzero(expr)
    assert not numerics.is_nonzero(sympy.floor(n / 2) + sympy.ceiling(n / 2) - n)
    assert not numerics.is_nonzero(abs(a) - a, {a: (0, None)})
    assert numerics.is_nonzero(abs(a) - a, {a: (None, None)})


def test_threads_agree_and_leave_both_precisions_alone():
    scgf = Equilibrium().time_state().scgf(s)

    def job(digits):
        return evaluate(scgf, digits, s="1/3", xi="1/5", omega="1/2")

    before, asked = (flint.ctx.prec, mpmath.mp.prec), [5, 400, 30, 900] * 4
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(job, asked)) == list(map(job, asked))
    with pytest.raises(Undefined):
        evaluate(1 / a, 99, a=0)
    assert (flint.ctx.prec, mpmath.mp.prec) == before
