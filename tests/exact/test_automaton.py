from itertools import product

from flint import fmpq
from hypothesis import given
from hypothesis import strategies as st

from rca54sym.exact.automaton import Automaton

vectors = st.dictionaries(st.integers(0, 2), st.sampled_from([fmpq(1), fmpq(-1), fmpq(2)]))
matrices = st.fixed_dictionaries(dict.fromkeys(range(3), vectors))
pairs = st.tuples(matrices, matrices)
automata = st.builds(
    Automaton, st.tuples(vectors), st.tuples(pairs, pairs), st.tuples(vectors, vectors)
)
WORDS = [word for n in range(8) for word in product((0, 1), repeat=n)]


@given(automata)
def test_minimising_keeps_every_weight(a):
    small = a.minimal()
    assert all(small.weight(word) == a.weight(word) for word in WORDS)
    assert small.counterexample(a) is None and small.minimal().dimensions == small.dimensions


@given(automata, automata)
def test_a_counterexample_is_a_shortest_one(a, b):
    differing, found = (
        [word for word in WORDS if a.weight(word) != b.weight(word)],
        a.counterexample(b),
    )
    assert (found in differing and len(found) == len(differing[0])) if differing else found is None


@given(automata, automata)
def test_the_product_multiplies_weights(a, b):
    both = a.times(b)
    assert all(both.weight(word) == a.weight(word) * b.weight(word) for word in WORDS[:63])


def test_a_difference_on_one_long_word_is_found():
    def counter(special):
        return Automaton.explore(
            [{0: fmpq(1)}],
            lambda _, k, b: [(k + 1 if b and 0 <= k < 60 else -1, fmpq(1))],
            lambda _, k: fmpq(1 + (k == special)),
        )

    assert counter(50).counterexample(counter(None)) == (1,) * 50
