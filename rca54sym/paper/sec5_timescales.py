"""Section 5, second half: exchange and persistence times, and the bounds on their ratio."""

from collections.abc import Callable
from functools import partial

import sympy

from rca54sym.checking.bounding import bounds_of
from rca54sym.checking.reading import read
from rca54sym.exact import linear
from rca54sym.exact.automaton import Automaton, Word
from rca54sym.exact.polynomial import Scalar
from rca54sym.exact.powers import expand
from rca54sym.exact.sequence import LinearSequence
from rca54sym.model.observables.distribution import Distribution
from rca54sym.paper.claims import (
    SQUARE,
    Outcome,
    Section,
    printed_formula,
    proved,
    require,
    require_positive,
    require_same_sequence,
    show,
)
from rca54sym.paper.excluded_places import plainly, zeros
from rca54sym.paper.setting import Setting
from rca54sym.paper.telling import delegate, digits, tell
from rca54sym.printing.languages import to_language
from rca54sym.symbols import p_l, p_r

SECTION = Section()
claim = SECTION.claim

EXCHANGE_PREFIXES: list[Word] = [(1,), (0, 1), (1, 1)]  # Eq. (50): what stands before the zeros
PERSISTENCE_PREFIXES: list[Word] = [(), (0,), (1,)]  # Eq. (51)
RELATION = "p_P(t) - p_P(t + 1) = p_E(t)/t_E"  # Eq. (52)
# Eq. (53)
EXCHANGE = r"""p_E(t) = \begin{cases}
    (p_l^2 (1-p_r) + p_r^2 (1-p_l))/(p_l + p_r) * ((1-p_l)(1-p_r))^(t/2 - 1) & t even \\
    2 p_l p_r/(p_l + p_r) * ((1-p_l)(1-p_r))^((t-1)/2) & t odd \end{cases}"""
PERSISTENCE = r"""p_P(t) = \begin{cases}
    (p_l (1-p_r) + p_r (1-p_l))/2 * ((1-p_l)(1-p_r))^(t/2 - 1) & t even \\
    (p_l + p_r)/2 * ((1-p_l)(1-p_r))^((t-1)/2) & t odd \end{cases}"""
EXCHANGE_MEAN = 2 / (p_l + p_r)  # Eq. (54)
PERSISTENCE_MEAN = (4 - p_l - p_r) / (2 * (p_l + p_r - p_l * p_r))
BOUNDS = sympy.Integer(1), sympy.Rational(4, 3)  # Eq. (55)


def _runs(setting: Setting, prefixes: list[Word]) -> LinearSequence:
    """Return the sum of q(prefix 0…0 1) over the prefixes. Its term k has k + 1 zeros."""
    q, automata = setting.q, []
    for prefix in prefixes:
        start = q.starts[0]
        for t, letter in enumerate((*prefix, 0)):
            start = linear.apply(start, q.steps[t % 2][letter])
        parities = (len(prefix) + 1) % 2, len(prefix) % 2  # of the next two times
        more_zeros = [q.steps[k][:1] for k in parities]
        ones = [q.before(k, 1) for k in parities]
        automata.append(Automaton([start], more_zeros, ones))
    return LinearSequence.by_length(setting.saw.process.field, automata)


def _ratio_of_runs(setting: Setting) -> Scalar:
    """Return the factor for two more zeros in a run: the one eigenvalue of A₀A′₀ that is not 0."""
    two_zeros = linear.multiply(setting.q.steps[0][0], setting.q.steps[1][0])
    constant, linear_term, minus_ratio, _ = linear.characteristic_polynomial(two_zeros, range(3))
    require(not constant and not linear_term, "a run of zeros is not geometric")
    require_positive([-minus_ratio, 1 + minus_ratio], "the chance that a run goes on, or ends,")
    return -minus_ratio


def _no_waiting(setting: Setting) -> list[str]:
    """Return where a run of zeros never ends, so that there are no waiting times."""
    return zeros([1 - _ratio_of_runs(setting)])


def _poles(setting: Setting, *functions: Scalar) -> list[str]:
    """Return where a waiting time or one of the functions has no value."""
    field = setting.saw.process.field
    denominators = [field.reduced(field.parts(function)[1]) for function in functions]
    return _no_waiting(setting) + zeros(denominators)


def _time(setting: Setting, letter: str) -> Distribution:
    return setting.saw.exchange_time if letter == "E" else setting.saw.persistence_time


def _require_geometric(setting: Setting, letters: str = "EP") -> list[Callable[[int], Scalar]]:
    """Require that p(t + 2) = g p(t) from t = 1 on, and return p_E, p_P, or both."""
    g, distributions = _ratio_of_runs(setting), []
    tell("Two more zeros multiply the probability of a run of zeros by", "g := $g", g=g)
    for letter in letters:
        sequence, name = _time(setting, letter).sequence, f"p_{letter}"
        p, order = sequence.early, len(expand(sequence.recurrence)) - 1
        # p(t + 2) − g p(t) obeys the recurrence of p, so its first terms decide.
        require(all(p(t + 2) == g * p(t) for t in range(1, order + 1)), f"{name} has another g")
        tell(
            f"So `{name}(t + 2) = g {name}(t)`. The matrix product (37) gives the first two terms:",
            f"[[{name}(1)], [{name}(2)]] = [[$first], [$second]]",
            first=partial(plainly, p(1)),
            second=partial(plainly, p(2)),
        )
        distributions.append(p)
    return distributions


def _require_mean(setting: Setting, letter: str, p: Callable[[int], Scalar]) -> Scalar:
    """Return the mean of a distribution p with p(t + 2) = g p(t), by summing its series."""
    g = _ratio_of_runs(setting)
    mean = ((1 + g) * p(1) + 2 * p(2)) / (1 - g) ** 2
    require(mean == setting.value(_time(setting, letter).mean), f"t_{letter} differs")
    tell(
        f"The mean of `p_{letter}(t)` is a sum of two differentiated geometric series, one for odd "
        "and one for even times.",
        f"t_{letter} = ((1 + g) p_{letter}(1) + 2 p_{letter}(2))/(1 - g)^2 = $mean",
        mean=mean,
    )
    return mean


def _printed_mean(setting: Setting, letter: str, printed: sympy.Expr) -> Outcome:
    (p,) = _require_geometric(setting, letter)
    g = _ratio_of_runs(setting)
    tell(
        "The series in `g` converge unless this is zero:",
        "1 - g = $rest",
        rest=partial(plainly, 1 - g),
    )
    mean = _require_mean(setting, letter, p)
    show(setting, "This is (54).", f"t_{letter} = $printed", printed=printed)
    return proved("the sum of two geometric series in (1 - p_l)(1 - p_r)", _poles(setting, mean))


def _require_definition(
    setting: Setting, name: str, ours: Distribution, prefixes: list[Word]
) -> Outcome:
    """Require that the distribution is the normalised sum of q(prefix 0…0 1), with t ≥ 1 zeros."""
    runs = _runs(setting, prefixes)
    words = [f"q_{{{digits(prefix)} 0^t 1}}".replace("{ ", "{") for prefix in prefixes]
    tell("Add up the printed words, each with `t` zeros in a row.", f"g(t) := {' + '.join(words)}")
    tell(
        "The matrix product (37) gives",
        "[[g(1)], [g(2)]] = $g",
        g=[[runs.early(0)], [runs.early(1)]],
    )
    tell(
        "Two more zeros always give the same factor.",
        "g(t + 2) = $factor g(t) for t >= 1",
        factor=lambda: plainly(runs.early(2) / runs.early(0)),
    )
    total = runs.total
    tell("The two geometric series add up to", "sum(g(t), t, 1, oo) = $total", total=total)
    require(ours.pmf(0) == 0 and ours.generating_function(1) == 1, "it is not normalised")
    tell(
        "Dividing by that sum should give the distribution that the other claims use.",
        f"{name}(t) = g(t)/($total)",
        total=total,
    )
    order = len(expand(runs.recurrence)) + len(expand(ours.sequence.recurrence)) - 2
    require_same_sequence(lambda k: ours.sequence.early(k + 1) * total, runs.early, order, "t")
    return proved(
        "all t: two linear recurrences that agree on as many terms as their orders",
        _no_waiting(setting) + zeros([total]),
    )


def _of_waiting_times(setting: Setting, printed: str) -> Outcome:
    """Decide a printed formula, which says nothing where there are no waiting times."""
    outcome = printed_formula(setting, printed)
    delegate(outcome.corrected or printed)
    return outcome.excluding(_no_waiting(setting))


@claim(
    "exchange-definition",
    "5",
    "50",
    "p_E is the normalised sum of three words, of which the second is forbidden.",
    SQUARE,
)
def exchange_definition(setting: Setting) -> Outcome:
    outcome = _require_definition(setting, "p_E", setting.saw.exchange_time, EXCHANGE_PREFIXES)
    show(setting, "The second word never occurs, as it starts with a forbidden one.", "q_{010} = 0")
    return outcome


@claim("persistence-definition", "5", "51", "p_P is the normalised sum of three words.", SQUARE)
def persistence_definition(setting: Setting) -> Outcome:
    return _require_definition(setting, "p_P", setting.saw.persistence_time, PERSISTENCE_PREFIXES)


@claim("exchange-persistence-relation", "5", "52", "p_P(t) - p_P(t+1) = p_E(t)/<t_E>.", SQUARE)
def exchange_persistence_relation(setting: Setting) -> Outcome:
    exchange, _ = _require_geometric(setting)
    mean = _require_mean(setting, "E", exchange)
    for t, text in ((1, "At the first time,"), (2, "At the second,")):
        drop = exchange(t) / mean
        tell(text, f"p_P({t}) - p_P({t + 1}) = p_E({t})/t_E = $drop", drop=partial(plainly, drop))
    show(
        setting,
        "Two more steps multiply both sides by `g`. So by induction,",
        RELATION,
    )
    return proved(
        "all t >= 1: both sides obey one recurrence, and have the same first two terms",
        _no_waiting(setting) + zeros([mean]),
    )


@claim(
    "exchange-distribution",
    "5",
    "53",
    "The closed form of p_E(t) holds, at even and at odd t, with 0^0 = 1.",
    SQUARE,
)
def exchange_distribution(setting: Setting) -> Outcome:
    return _of_waiting_times(setting, EXCHANGE)


@claim(
    "persistence-distribution",
    "5",
    "53",
    "The closed form of p_P(t) holds, at even and at odd t, with 0^0 = 1.",
    SQUARE,
)
def persistence_distribution(setting: Setting) -> Outcome:
    return _of_waiting_times(setting, PERSISTENCE)


@claim(
    "equal-distributions",
    "5",
    "53",
    "The two distributions are the same if p_l = p_r, and differ otherwise.",
    SQUARE,
)
def equal_distributions(setting: Setting) -> Outcome:
    exchange, persistence = _require_geometric(setting)
    square = setting.value((p_l - p_r) ** 2)
    rests = [(persistence(t) - exchange(t)) / square for t in (1, 2)]
    require_positive([rests[0]], "(p_P(1) - p_E(1))/(p_l - p_r)^2")
    tell(
        "Off the diagonal, they differ already at the first time.",
        "p_P(1) - p_E(1) = $gap",
        gap=partial(plainly, rests[0] * square),
    )
    tell(
        "The next difference has the same square.", "p_P(2) - p_E(2) = $gap", gap=rests[1] * square
    )
    excluded = _poles(setting, *rests) + zeros([rests[0]])
    tell("On the diagonal both vanish, and so by induction", "p_E(t) = p_P(t) where p_r = p_l")
    return proved(
        "all t: both obey one recurrence, and their first two terms differ by multiples of "
        "(p_l - p_r)^2, the first by a positive one",
        excluded,
    )


@claim("exchange-mean", "5", "54", "The mean exchange time is as printed.", SQUARE)
def exchange_mean(setting: Setting) -> Outcome:
    return _printed_mean(setting, "E", EXCHANGE_MEAN)


@claim("persistence-mean", "5", "54", "The mean persistence time is as printed.", SQUARE)
def persistence_mean(setting: Setting) -> Outcome:
    return _printed_mean(setting, "P", PERSISTENCE_MEAN)


def _ratio_of_means(setting: Setting) -> Scalar:
    exchange, persistence = _require_geometric(setting)
    ratio = _require_mean(setting, "E", exchange) / _require_mean(setting, "P", persistence)
    tell("So the ratio is", "t_E/t_P = $ratio", ratio=ratio)
    return ratio


def _require_bounds(setting: Setting, ratio: Scalar) -> tuple[Scalar, Scalar]:
    """Require (55), and return (ratio − 1)/(p_l − p_r)² and 4/3 − ratio, both positive inside."""
    lower, upper = BOUNDS
    above, below = ratio - setting.value(lower), setting.value(upper) - ratio
    rest = above / setting.value((p_l - p_r) ** 2)
    require_positive([rest, below], "the distance to a bound")
    tell(
        "None of `p_l`, `p_r`, `1 - p_l` and `1 - p_r` is negative. So the distance from the lower "
        "bound is a square divided by positive terms.",
        f"t_E/t_P - {lower} = $above",
        above=partial(plainly, above),
    )
    tell(
        "The distance from the upper bound is a ratio of positive terms too.",
        f"{upper} - t_E/t_P = $below",
        below=partial(plainly, below),
    )
    return rest, below


@claim("ratio-bounds", "5", "55", "1 <= <t_E>/<t_P> <= 4/3.", SQUARE)
def ratio_bounds(setting: Setting) -> Outcome:
    ratio = _ratio_of_means(setting)
    found = bounds_of(read(to_language(setting.saw.process.to_sympy(ratio))), setting.vocabulary)
    lower, upper = found.lower, found.upper
    require((lower, upper) == BOUNDS, f"the ratio lies between {lower} and {upper}")
    tell(f"Its extremes inside, on the sides and at the corners are `{lower}` and `{upper}`.")
    distances = _require_bounds(setting, ratio)
    show(
        setting,
        "Neither distance is negative, which is (55).",
        "{} <= t_E/t_P <= {}".format(*BOUNDS),
    )
    return proved(
        "the bounds are found by `bounds`; the distance to each is a ratio of positive terms, or "
        "(p_l - p_r)^2 times one",
        _poles(setting, *distances),
    )


@claim(
    "ratio-bounds-attained",
    "5",
    "55",
    "The ratio is 1 just where p_l = p_r, and 4/3 just at (1, 0) and (0, 1).",
    SQUARE,
)
def ratio_bounds_attained(setting: Setting) -> Outcome:
    rest, below = _require_bounds(setting, _ratio_of_means(setting))
    excluded = _poles(setting, rest, below)
    require(set(zeros([rest])) <= set(excluded), "the lower bound is reached off the diagonal")
    tell(
        "The first distance vanishes only with its square.",
        f"t_E/t_P = {BOUNDS[0]} where p_r = p_l",
    )
    corners = [locus for locus in zeros([below]) if locus not in excluded]
    wanted = ["p_l = 1 with p_r = 0", "p_l = 0 with p_r = 1"]
    require(corners == wanted, "the upper bound is reached elsewhere")
    for text, corner in zip(
        ("The second vanishes only if all terms of its numerator do, at this corner:", "and here:"),
        corners,
    ):
        tell(text, f"t_E/t_P = {BOUNDS[1]} where {corner.replace(' with', ',')}")
    return proved(
        "Bernstein coefficients of (ratio - 1)/(p_l - p_r)^2 and 4/3 - ratio, "
        "inside and on each side and corner",
        excluded,
    )
