"""Recurrences and powers of matrices, against Fibonacci's numbers and against plain steps."""

from itertools import islice

import pytest
import sympy
from flint import fmpq
from hypothesis import given
from hypothesis import strategies as st

from rca54sym import LimitError
from rca54sym.exact import linear, polynomial
from rca54sym.exact.linear_recurrence import Recurrence, recurrence_term
from rca54sym.exact.powers import advance, expand, minimal_recurrence
from rca54sym.exact.sequence import LinearSequence
from rca54sym.exact.tower import field_of

Q = field_of([])
numbers = st.builds(fmpq, st.integers(-5, 5), st.integers(1, 3))
recurrences = st.integers(1, 4).flatmap(
    lambda order: st.tuples(*[st.lists(numbers, min_size=order, max_size=order)] * 2)
)


def stepped(weights, first, count):
    terms = list(first)
    while len(terms) < count:
        terms.append(sum(w * a for w, a in zip(weights, terms[-len(weights) :])))
    return terms


def test_fibonacci_forwards_and_backwards():
    fibonacci = Recurrence.with_weights([fmpq(1), fmpq(1)], [fmpq(0), fmpq(1)])
    assert fibonacci.term(Q, 1000) == int(sympy.fibonacci(1000))
    assert [fibonacci.backwards().early(n) for n in range(6)] == [0, 1, -1, 2, -3, 5]


@given(recurrences, st.integers(0, 150))
def test_every_way_to_a_term_agrees_with_plain_steps(given_, n):
    sequence, terms = Recurrence.with_weights(*given_), stepped(*given_, n + 8)
    assert sequence.term(Q, n) == sequence.early(n) == recurrence_term(n, *given_) == terms[n]
    assert list(islice(sequence.terms(Q, n), 3)) == terms[n : n + 3]
    assert sequence.shortest(Q).term(Q, n) == terms[n]
    assert sequence.generating_function.recurrence.early(n) == terms[n]
    assert polynomial.series(*sequence.generating_function, 8) == terms[:8]


def test_the_shortest_recurrence_drops_the_roots_that_do_not_show():
    powers_of_two = Recurrence([fmpq(6), fmpq(-5), fmpq(1)], [fmpq(1), fmpq(2)])
    assert powers_of_two.shortest(Q).characteristic == [-2, 1]
    assert Recurrence([fmpq(6), fmpq(-5), fmpq(1)], [fmpq(1), fmpq(1)]).shortest(Q).order == 2
    double = [([fmpq(-2), fmpq(1)], 3)]
    assert expand(minimal_recurrence(double, lambda n: linear.collect([(0, fmpq(n * 2**n))]))) == [
        4,
        -4,
        1,
    ]


@given(st.lists(numbers, min_size=9, max_size=9), st.integers(0, 120))
def test_a_far_power_of_a_matrix_is_sympys(entries, n):
    matrix = {i: linear.collect(enumerate(entries[3 * i : 3 * i + 3])) for i in range(3)}
    power = sympy.Matrix(3, 3, [sympy.Rational(str(x)) for x in entries]).pow(n, "multiply")
    row, denominator = advance(Q, {0: fmpq(1)}, matrix, n)
    assert [str(row.get(k, 0) / denominator) for k in range(3)] == list(map(str, power.row(0)))
    assert str(LinearSequence(Q, {0: fmpq(1)}, matrix, {2: fmpq(1)}).term(n)) == str(power[0, 2])


def test_the_total_of_a_geometric_series():
    a = sympy.Symbol("a")
    field = field_of([a])
    sequence = LinearSequence(field, {0: fmpq(1)}, {0: {0: field(a)}}, {0: fmpq(1)})
    assert sequence.total == field(1 / (1 - a))


def test_a_term_that_cannot_fit_is_refused():
    with pytest.raises(LimitError):
        Recurrence.with_weights([fmpq(1, 3), fmpq(2, 7)], [fmpq(1), fmpq(1)]).term(Q, 10**12)
