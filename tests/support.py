"""What the tests share."""

import os
import random
import re
import shutil
import subprocess
from fractions import Fraction
from pathlib import Path

import mpmath
import pytest
import sympy

from rca54sym import Equilibrium, evaluate, p_l, p_r

ROOT = Path(__file__).parent.parent
DATA = ROOT / "tests" / "data"

_rng = random.Random(54)
RANDOM = [
    (Fraction(_rng.randrange(1, 23), 23), Fraction(_rng.randrange(1, 29), 29)) for _ in range(3)
]
_third, _quarter = Fraction(1, 3), Fraction(1, 4)
DEGENERATE = [(_quarter, Fraction(1, 9)), (1, _quarter)]
SIDES = [(_third, 0), (0, _third), (1, _third), (_third, 1), (0, 1), (1, 0), (1, 1)]
POINTS = [
    *RANDOM,
    (Fraction(1, 2), Fraction(1, 2)),
    (Fraction(9, 10), Fraction(1, 20)),
    *DEGENERATE,
    *SIDES,
]
"""Random points, maximum entropy, real eigenvalues, the degenerate curve, and the edges."""


def saw_at(point):
    return Equilibrium(p_l=point[0], p_r=point[1]).time_state()


def at(expr, point, **others):
    """Substitute as a user would, and multiply out."""
    values = {
        p_l: point[0],
        p_r: point[1],
        **{sympy.Symbol(name): value for name, value in others.items()},
    }
    return sympy.expand(
        expr.subs({symbol: sympy.Rational(value) for symbol, value in values.items()})
    )


def agrees(expr, reference, digits=30, **values):
    """Whether `evaluate` gives a rational reference value, with exactly zero for zero."""
    found = evaluate(expr, digits, **values)
    with mpmath.workdps(digits + 20):
        wanted = mpmath.mpf(int(reference.numerator)) / int(reference.denominator)
        return (
            isinstance(found, mpmath.mpf)
            and abs(found - wanted) <= abs(wanted) * mpmath.mpf(10) ** -digits
        )


def compile_latex(text, folder):
    """Run pdflatex, and return its errors and overfull lines."""
    if not shutil.which("pdflatex"):
        assert not os.environ.get("RCA54SYM_REQUIRE_TEX"), "pdflatex is required here"
        pytest.skip("pdflatex is not installed")
    (folder / "test.tex").write_text(text, encoding="ascii")
    command = ["pdflatex", "-interaction=nonstopmode", "-no-shell-escape", "test.tex"]
    run = subprocess.run(command, cwd=folder, capture_output=True, encoding="latin-1", timeout=300)
    return re.findall(r"^(?:!|Overfull).*", run.stdout, re.MULTILINE) + ["failed"] * bool(
        run.returncode
    )
