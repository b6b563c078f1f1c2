"""What a competent user would write without rca54sym."""

import itertools

import flint
import sympy

p_l, p_r, m = sympy.symbols("p_l p_r m")


def _matrices(left, right):
    def pair(p):
        return sympy.Matrix([[1 - p, 0, 0], [0, 0, 0], [1, 0, 0]]), sympy.Matrix(
            [[0, p, 0], [0, 0, 1], [0, 0, 0]]
        )

    return (
        pair(right),
        pair(left),
        sympy.Matrix([[1, left, right]]) / (1 + left + right),
        sympy.ones(3, 1),
    )


def _pieces(left, right):
    """Eq. (43) as row · T^(m−1) · column − ρ²."""
    A, B, L, R = _matrices(left, right)
    return L * A[1] * (B[0] + B[1]), (A[0] + A[1]) * (B[0] + B[1]), A[1] * R, (L * A[1] * R)[0] ** 2


def sympy_products(t):
    row, T, column, square = _pieces(p_l, p_r)
    for _ in range(t // 2 - 1):
        row = (row * T).applyfunc(sympy.cancel)
    return sympy.cancel((row * column)[0] - square)


def flint_recurrence(t):
    """The expert has read the recurrence and its first two terms off Eqs. (44) and (45)."""
    a, b = flint.fmpz_mpoly_ctx.get(("a", "b")).gens()
    now, later = a + b, a * b * (1 + a + b) - (a + b) ** 2
    for _ in range(t // 2):
        now, later = later, -(a + b - a * b) * later - a * b * now
    return (
        sympy.Add(*(int(c) * p_l ** int(i) * p_r ** int(j) for (i, j), c in now.terms()))
        / (1 + p_l + p_r) ** 2
    )


def matrix_power():
    row, T, column, square = _pieces(p_l, p_r)
    return (row * T ** (m - 1) * column)[0] - square


def flint_power(t):
    *matrices, square = _pieces(sympy.Rational(1, 3), sympy.Rational(2, 7))
    row, T, column = (flint.fmpq_mat(*M.shape, [flint.fmpq(x.p, x.q) for x in M]) for M in matrices)
    (row, a), (T, b), (column, c) = (
        M.numer_denom() for M in (row, T, column)
    )  # whole numbers are far faster
    steps = t // 2 - 1
    return flint.fmpq((row * T**steps * column)[0, 0], a * b**steps * c) - flint.fmpq(
        square.p, square.q
    )


def slots_power(t):
    """Return the density at site 0 from independent sites of density 1/3, at an even time.

    A hidden state holds the letters that are pending, and a walk for each row of slots: the parity
    of its next site, and its last two bits. Nothing is minimised.
    """
    chance = flint.fmpq(2, 3), flint.fmpq(1, 3)

    def next_slot(walk):
        odd, passed = walk
        for bit in (0, 1):
            after = not odd, (passed[1], bit)
            if odd != (passed == (1, 1)):
                yield bit ^ (passed == (0, 1)), after, chance[bit]
            else:
                yield from ((slot, end, p * chance[bit]) for slot, end, p in next_slot(after))

    def step(state, side):
        pending, *walks = state
        if pending:
            return [(pending[0], (pending[1:], *walks), flint.fmpq(1))]
        ways = []
        for slot, walk, p in next_slot(state[1 + side]):
            walks[side] = walk
            ways.append((slot, ((1, 0) if slot else (), *walks), p))
        return ways

    start = {}
    for a, b in itertools.product((0, 1), repeat=2):
        pending = (a, 0) if not b else (1, 1, 0) if a else (0, 1, 1, 0)
        start[pending, (True, (b, a)), (False, (a, b))] = chance[a] * chance[b]
    states, entries = list(start), []
    for i, state in enumerate(states):
        for _, middle, p in step(state, 0):
            for _, end, q in step(middle, 1):
                if end not in states:
                    states.append(end)
                entries.append((i, states.index(end), p * q))
    T = flint.fmpq_mat(len(states), len(states))
    for i, j, weight in entries:
        T[i, j] += weight
    row = flint.fmpq_mat([[start.get(state, 0) for state in states]])
    column = flint.fmpq_mat([[sum(p for bit, _, p in step(state, 0) if bit)] for state in states])
    (row, a), (T, b), (column, c) = (M.numer_denom() for M in (row, T, column))
    return flint.fmpq((row * T ** (t // 2) * column)[0, 0], a * b ** (t // 2) * c)


def sympy_words(n):
    A, B, L, R = _matrices(p_l, p_r)
    rows = {"": L}
    for k in range(n):
        longer = (
            (word + str(bit), row * (B if k % 2 else A)[bit])
            for word, row in rows.items()
            for bit in (0, 1)
        )
        rows = {word: row for word, row in longer if any(row)}
    return {word: sympy.factor((row * R)[0]) for word, row in rows.items()}


def polynomial_loop(t):
    """Return the profile at an even t, by multiplying a series by 1 − p + p y for each x."""
    left, right, found = flint.fmpq(1, 3), flint.fmpq(2, 7), {}
    for sign, a, b in ((1, left, right), (-1, right, left)):
        square = (1 + a + b) ** 2
        c = [(a + b) / square, (a * b * (1 + a + b) - (a + b) ** 2) / square]
        while len(c) <= t // 2:
            c.append(-(a + b - a * b) * c[-1] - a * b * c[-2])
        c = [-1 / square, *c]
        for _ in range(t):
            c.insert(0, -(c[0] + b * c[1]) / a)
        series, coin = flint.fmpq_poly(c), flint.fmpq_poly([1 - a, a])
        for x in range(t + 1):
            if x % 2 == 0:
                found[sign * x] = series[t + 1 + (t - x) // 2]
            series *= coin
    return found
