"""Random formulas from the whole language, many of them true or nearly true.

A pattern holds holes such as @E or @I1, each filled from the patterns of its kind. Within one
pattern, holes with the same number get the same filling.
"""

import random
import re
from typing import NamedTuple

from rca54sym.language.notation import BRAS, COORDINATES, KETS, MATRICES
from rca54sym.model.quantities import QUANTITIES, Argument


def patterns(text):
    """Return the patterns in a text, where they are separated by lines and by ' ; '."""
    return [part.strip() for line in text.strip().splitlines() for part in line.split(" ; ")]


_HOLE_FOR = {
    Argument.TIME: "@I",
    Argument.TIMES: "@I, @I",
    Argument.SITE: "@X",
    Argument.REAL: "@V",
    Argument.ORDER: "@O",
    Argument.WORD: "@Y",
    Argument.PARITY: "@T",
}


def _calls(is_wanted):
    """Return a pattern for each entry of the table, so that a new entry is drawn at once."""
    found = []
    for quantity in filter(is_wanted, QUANTITIES):
        holes = ", ".join(_HOLE_FOR[argument] for argument in quantity.arguments)
        found.append(f"{quantity.name}({holes})" if holes else quantity.name)
    return found


def _is_stationary(quantity):
    return quantity.part != "quench" and quantity.name not in MATRICES


def _is_of_any_stationary_state(quantity):
    return _is_stationary(quantity) and quantity.name not in (*COORDINATES, "lambda")


def _is_of_a_quench(quantity):
    return quantity.part == "quench" or quantity.name in ("corr", "moment")


# The kinds that end the descent.
LEAVES = {
    "N": patterns("0 ; 1 ; 1 ; 2 ; 2 ; 3 ; 4 ; 7 ; -1 ; -2 ; 1/2 ; -1/2 ; 2/3 ; 0.25 ; -3/2"),
    "O": patterns("1 ; 2 ; 2 ; 3"),
    "T": patterns("0 ; 1"),
    "K": patterns("0 ; 1 ; 2 ; 3 ; 5"),
    "J": patterns("m ; m ; m ; n ; t ; t"),
    "I": patterns("@J ; @J ; 2@J ; 2@J + 1 ; @J + @O ; @J - @O ; 2@J - 2 ; m + n ; 3@J ; @K ; @K"),
    "X": patterns("x ; 0 ; 1 ; -1 ; 2 ; -3 ; x + 1 ; 4 ; t ; 2m"),
    "U": patterns("p_l ; p_r"),
    "V": patterns("nu ; s ; k ; z ; 0 ; 1/3 ; -1 ; pi ; pi/2 ; log(2)"),
    "Y": patterns("1 ; 0 ; 11 ; 00 ; 01 ; 110 ; 0110 ; 101"),
    "Q": _calls(_is_stationary),
    "G": patterns("1 - @U ; p_l p_r ; -@U ; 1/2 ; -1/3 ; (1 - p_l)(1 - p_r) ; 2@U ; Lambda_2"),
    "B": patterns("0 ; 1 ; s_1 ; s_2 ; s_3 ; b_0 ; 1 - s_1 ; chi(s_1, s_2, s_3)"),
    "L": patterns("0 ; 1 ; 1 1 ; s_1 ; b_0 ; 0^@J ; 0^{@I} ; 1^@J ; (0 1 1)^@J ; 0^3"),
    "H": list(BRAS),
    "F": list(KETS),
    "D": patterns("< ; <= ; > ; >= ; != ; ="),
    "C": patterns(r"""
        @J @D @K ; @J @D @K ; @J even ; @J odd ; mod(@J, 3) = 1 ; @J \equiv 1 \pmod{4}
        Eq(@J, @K) ; 1 <= @J < 4 ; @J > 0 and @J != 2 ; @J = 0 or @J > 3 ; m @D n ; @J > 60
    """),
    "P": patterns("""
        @U @D 1/3 ; p_l @D p_r ; p_l + p_r @D 1 ; -1 < z < 1 ; s @D @N ; 0 <= nu <= pi
        0 <= @U <= 1 ; 0 <= p_l, p_r <= 1 ; p_l, p_r @D 1/2 ; 0 <= @U <= 1, p_r = p_l
        m, n @D @K ; @J >= -@O ; |@J| <= @O ; x real ; @J integer ; -@O <= m, t < @K
        rho @D 1/2 ; p_l^2 = p_r ; (p_l + p_r - p_l p_r)^2 @D 4 p_l p_r ; @B @D @B
    """),
    "R": patterns("@N ; @U ; @U ; @U ; @J ; xi ; rho ; 1 - @U ; p_l - p_r ; lambda ; t_E"),
    "E": patterns("@R ; @R ; @R ; @R ; @Q ; @Q ; @Q ; C(@I) ; p_E(@I) ; q_{@Y} ; @V ; i ; @G^@I"),
    "M": patterns("""
        S ; T ; Tcal ; W_{@B} ; W'_{@B} ; A_{@B} ; A'_{@B} ; A_0 + A_1 ; W_1(omega, xi)
        A_0(p_l, p_r) ; T(omega, xi) ; [[1, @R, 0], [0, 1, @R], [0, 0, @N]] ; @F @H
    """),
    "Z": patterns("C(@I) ; p_E(t) ; p_P(t) ; @G^@I ; @J ; q_{1 0^t 1} ; wait(11, t) ; 1/(t + 1)"),
}

# The kinds that may hold themselves.
BRANCHES = {
    "R": patterns("@R + @R ; @R - @R ; @R * @R ; @R/@R ; @R^@O ; 1/(1 + @R^2) ; -@R"),
    "Z": patterns("@Z * @Z ; @Z + @Z ; @R * @Z ; @Z * (-1)^@J"),
    "M": patterns("""
        @M + @M ; @M * @M ; @M @M ; @R * @M ; @M - @N ; @M^@O ; @M^@I ; transpose(@M)
        inverse(@M + 2) ; @M^-1 ; @M/@R
    """),
    "E": patterns(r"""
        @E + @E ; @E - @E ; @E * @E ; (@E) (@E) ; @E/@E ; \frac{@E}{@E} ; -@E ; @E^@N ; @E^-@O
        @E + @E ; @E * @E ; @R^@I ; @R^@R ; (-1)^@I ; sqrt(@E) ; \sqrt[3]{@R} ; abs(@E)
        exp(@R) ; log(@E) ; cos(@R) ; sin(@V) ; acos(@R) ; arg(@E) ; max(@R, @R)
        floor(@I/@N) ; floor(@R) ; mod(@I, @O) ; mod(-@I, 3/2)
        Piecewise((@E, @C), (@E, True)) ; Piecewise((@E, @C), (@E, @C))
        Piecewise((@E, @R > @R), (@E, True))
        \begin{cases} @E & @C \\ @E & \text{otherwise} \end{cases}
        maxroot(x^2 - @U x - @O) ; maxroot(x^3 - x - @O) ; CRootOf(x^3 - @N x - 1, @O - 1)
        PolyRoot(@O - 2, 1, @N, -@U, -1) ; \sum_{x^2 - x - @U = 0} (x^@I)
        RecurrenceTerm(@I, (@R, @N), (@N, @N))
        sum(@Z, t, @K, @I) ; sum(@Z, m, 0, n) ; sum(@Z, t, 1, oo) ; \sum_{m=0}^{\infty} @Z
        \sum_{s_1} @B * @E ; limit(@Z, @J, oo) ; \lim_{m \to \infty} @Z ; limit(@R, @U, 0)
        mean(b_0 * (@N + b_{@I})) ; connected(b_{@K} b_{@I}) ; mean(b_{@I}, b_0 = 1)
        \langle b_{@K} (1 - b_{@I}) \mid b_1 = 0 \rangle ; mean(s(@X, @K) s(@X, @I))
        binomial(@I, @K) ; \binom{@I}{@X} ; sum(binomial(n, t) * @Z, t, @K, n)
        prod(@R, j, @K, @I) ; (\prod_{j=1}^{@K} (j + @R)) ; limit(log(@Z)/t, t, oo)
        diff(@E, @U) ; diff(@R, @U, 2) ; diff(@R, xi)
        tr(@M) ; det(@M) ; (@H @M @F) ; (@H @F) ; \tr @M ; tr(P^@I) ; tr(P_L P_R)
        tr(drude^@I) ; det(susceptibility + @N)
        (@H \begin{pmatrix} @R \\ 1 \\ @N \end{pmatrix}) ; det([[@E, 1], [@N, @R]])
        tr(transpose(Wvec) Wvec') ; tr(transpose(Avec) Avec')
        @B ; delta(@B, @B) ; f(@B, @B, 0, @B) ; f'(0, @B, @B, 1)
        q_{@L @L @L} ; p_{@L @L} ; p'_{@L @L}
    """),
}

# True wherever both sides are defined, in any state.
LAWS = patterns(r"""
    (@E1 + @E2)^2 = @E1^2 + 2 * @E1 * @E2 + @E2^2
    @E1 * (@E2 - @E3) = @E1 * @E2 - @E3 * @E1
    @E1/@E2 + 1 = \frac{@E1 + @E2}{@E2}
    (@E1^2 - @E2^2)/(@E1 - @E2) = @E1 + @E2 = @E2 + @E1
    @E1 = @E1 ; sqrt(@E1)^2 = @E1 ; exp(log(@E1)) = @E1 ; sin(@R1)^2 + cos(@R1)^2 = 1
    @R1^(@I1 + @I2) = @R1^@I1 * @R1^@I2 ; (@R1 * @R2)^@I1 = @R1^@I1 * @R2^@I1
    @I1 = @O1 * floor(@I1/@O1) + mod(@I1, @O1) ; floor(-@I1/2) = -floor((@I1 + 1)/2)
    cos(@V1 + @R1) = cos(@V1) cos(@R1) - sin(@V1) sin(@R1) ; cos(pi * @I1) = (-1)^@I1
    (-1)^@I1 = 1 - 2 mod(@I1, 2) ; @J1^2 + 2 = @J1 (@J1 + 2) \pmod{2}
    max(@R1, @R2) = (@R1 + @R2 + abs(@R1 - @R2))/2
    @R1^2 + @R2^2 >= 2 * @R1 * @R2 ; abs(@E1) >= 0 ; @R1 < @R1 + 1/1000 ; @E1 + 1 != @E1
    Piecewise((@E1, @C1), (0, True)) + Piecewise((0, @C1), (@E1, True)) = @E1
    Piecewise((@E1, @C1), (@E, True)) = @E1 for @C1
    u^2 - @E1 * u = 0 where u = @E1 ; g(@I1) - g(0) = @R1 * @I1 where g(u) = 1 + u * @R1
    @E1 - v_{2,3} = \mp @E2 where v_{2,3} = @E1 \pm @E2
    C(@I1) = corr(0, @I1) - corr(0) corr(@I1) ; corr(@I1, @I2) = corr(@I2 + 2, @I1 + 2)
    q_{@Y1} = q_{@Y1 0} + q_{@Y1 1} ; q_{@L1 @L2} = \sum_{b_2} q_{@L1 @L2 b_2}
    p_P(@I1) - p_P(@I1 + 1) = p_E(@I1)/t_E ; 0 <= p_E(@I) <= 1
    sum(p_E(t), t, 1, oo) = 1 ; sum(t p_P(t), t, 1, oo) = t_P ; limit(C(@I1 + m), m, oo) = 0
    cumulant(1, @Y1) = cumulant(1, @Y1, 0) + cumulant(1, @Y1, 1) ; scgf(@V1, 1) = scgf(@V1)
    cumulant(1) = rho ; cumulant(2) = spectrum(0) ; spectrum(@V1) = spectrum(-@V1)
    sum(@G1^t, t, 0, m) (1 - @G1) = 1 - @G1^(m + 1) ; @R1 * @Z1 propto @Z1 * @R1/2
    diff(@R1 * @E2, @U1) = diff(@R1, @U1) * @E2 + @R1 * diff(@E2, @U1)
    tr(@M1 * @M2) = tr(@M2 * @M1) ; det(@M1 * @M2) = det(@M1) det(@M2)
    transpose(@M1 * @M2) = transpose(@M2) transpose(@M1) ; @M1^(@I1 + 1) = @M1 * @M1^@I1
    q_{@B1 @B2} = (L| A_{@B1} A'_{@B2} |R) ; (L| Tcal^@I = (L|
    chi(@B1, chi(@B1, @B2, @B3), @B3) = @B2
    binomial(@I1 + 1, @X1 + 1) = binomial(@I1, @X1) + binomial(@I1, @X1 + 1)
    sum(binomial(n, j) * @G1^j, j, 0, n) = (1 + @G1)^n ; prod(@G1, j, 1, @J1) = @G1^@J1
    abs(C(@I)) <= 1/4 ; 0 <= corr(@I, @I) <= 1 ; spectrum(@V) >= 0 ; entropy <= log(2)
    connected(b_0 b_{@I1}) = C(@I1) ; mean((1 - b_0) b_1 (1 - b_2)) = q_{010}
    (u + @R1) (u - @R1) = u^2 - @R1^2 for u real ; u^2 + u > 0 for u > @K
    exp(@R1) >= 1 + @R1 ; 2^@J1 > @J1 ; 2^m + @K * m^@O simeq 2^m ; @O * 3^m + 1 sim 3^m
""")

# True in the paper's state.
FACTS = patterns(r"""
    C(@I1 + 4) = -(p_l + p_r - p_l p_r) C(@I1 + 2) - p_l p_r C(@I1) for @I1 > 0
    \Lambda_{2,3} = -(p_l + p_r - p_l p_r \pm sqrt((p_l + p_r - p_l p_r)^2 - 4 p_l p_r))/2
    (Lambda_2 Lambda_3)^@I1 = (p_l p_r)^@I1 ; lambda * @E1 = @E1/((1 - p_l)(1 - p_r))
    p_E(@I1 + 2) = p_E(@I1) (1 - p_l)(1 - p_r) ; 1 <= t_E/t_P <= 4/3 ; 0 < rho < 2/3
    p_E(@I1) = p_P(@I1) where p_r = p_l ; C(@I1) = C_inf(@I1) where xi = 1, omega = 1
    p_l = p_r where omega = xi ; C(0, 2@J1) = C(2@J1)
    C(2 * @K1, 2 * @K2) = C(-2 * @K1, -2 * @K2) ; S(@V1, @V2) = S(-@V1, -@V2) ; v_r (1 + 2 p_l) = 1
    det(drude) = det(susceptibility) (v_l v_r)^2 ; tr(drude) < tr(susceptibility)
    current_r = 2 cumulant(1, 11, 0) ; movers_l - movers_r = -current_l - current_r
    limit(M(2m), m, oo) = w_l + w_r ; C(x, t) = C(-x, t) where p_r = p_l
    C(x + 1, t + 3) = (1 - p_l) C(x, t + 2) + p_l C(x, t) for x >= 0 ; abs(Lambda_2) < 1
    p_E(2m + @O) sim ((1 - p_l)(1 - p_r))^m as m -> oo ; C_inf(t) = O(2^(-t/2))
    rho = p_l + p_r + O(p_l^2 + p_r^2) ; limit(log(p_E(2m))/m, m, oo) = -log(lambda)
    p_E(t) propto q_{1 0^t 1} + q_{1 1 0^t 1} for t >= 1
    W_{s_1} W'_{chi(s_1, s_2, s_3)} W_{s_3} S = W_{s_1} S W_{s_2} W'_{s_3}
    P_{123} \vec{W}_1 \vec{W}'_2 \vec{W}_3 S = \vec{W}_1 S \vec{W}_2 \vec{W}'_3
    T^@I1 |r> = lambda^@I1 |r> ; <l| T = lambda <l| ; P^2 = 1
    p_{@B1 @B2} <l|r> lambda = <l| W_{@B1} W'_{@B2} |r>
    S = \begin{bmatrix} 1 & 0 & 0 \\ 0 & 0 & 1 \\ 0 & 1 & 0 \end{bmatrix}
""")

# True in every quench.
OF_QUENCHES = patterns(r"""
    mean(s(0, 2@J1)) = corr(2@J1) ; mean(s(1, @I1)) = corr(2 floor(@I1/2) + 1) ; @Q1 = @Q1
    q_{@Y1} = q_{@Y1 0} + q_{@Y1 1} ; q_{@L1 @L2} = \sum_{b_2} q_{@L1 @L2 b_2} ; 0 <= @Z1^2
    mean(b_{@I1} (1 - b_{@I1 + 1}) b_{@I1 + 2}) >= 0 ; corr(@I1, @I1 + 1, @I1 + 2) = 0
    mean(s(@X1, @I1)^2) = mean(s(@X1, @I1)) ; 0 <= mean(s(@X, @K) s(@X, @K)) <= 1
    mean(s(@X1, 0) s(@X2, @I1)) + mean((1 - s(@X1, 0)) s(@X2, @I1)) = mean(s(@X2, @I1))
    mean(s(2*@K1, 2@J1 + 1)) = mean(s(2*@K1, 2@J1 + 2)) ; limit(corr(2m), m, oo) = late_density
    front_velocity_l < 0 < front_velocity_r ; front_variance_l + front_variance_r >= 0
""")

# True for some fillings only: where a prover is tempted.
TRAPS = patterns(r"""
    sqrt(@E1^2) = @E1 ; abs(@E1) = @E1 ; sqrt(@E1 * @E2) = sqrt(@E1) sqrt(@E2)
    log(@E1 * @E2) = log(@E1) + log(@E2) ; log(exp(i * @R1)) = i * @R1 ; acos(cos(@R1)) = @R1
    (@E1^@N1)^@N2 = @E1^(@N1 * @N2) ; (@R1 * @R2)^@R3 = @R1^@R3 * @R2^@R3 ; @R^@I = 0
    (1/@E1)^@R1 = @E1^(-@R1) ; @E1/@E1 = 1 ; @E^0 = 1 ; 0^@I = 0 ; 0 * @E = 0 ; arg(@E) = 0
    floor(-@I1/@O1) = -floor(@I1/@O1) ; floor(@R1 + @R2) = floor(@R1) + floor(@R2)
    mod(@I1 * @I2, @O1) = mod(@I1, @O1) mod(@I2, @O1) ; max(@E1, @E) = @E1
    @E @D @E ; @E @D @N ; @R @D @R ; @R @D @N ; @Z @D 0 ; @Z @D @N ; @R^2 > 0 ; @Q @D @N
    Piecewise((@E, @C), (@E1, True)) = @E1 ; Piecewise((@E1, @C), (@E, True)) = @E1 for @C
    exp(i * @V1)^@R1 = exp(i * @V1 * @R1) ; sqrt(1 - cos(@V1)^2) = sin(@V1) ; sin(pi * @R) = 0
    log(1/@E1) = -log(@E1) ; abs(exp(i * @E)) = 1 ; (@V1^@N1)^@V2 = @V1^(@N1 * @V2)
    limit(@U1/(@U1 + @V), @U1, 0) = 0
    @R @D @R for @P ; sum(z^m * @Z1, m, 0, oo) = sum(@Z1 * z^m, m, 0, oo) for @P
    limit(@E1, @U, @N) = @E1 ; diff(@E, @U) @D 0 ; sum(@Z1, t, 0, oo) = sum(@Z1, t, 1, oo)
    sum(@G1^m, m, 0, oo) = 1/(1 - @G1) ; limit(@Z, @J, oo) = 0 ; @Z propto @Z
    sum(@Z1, t, @K, m) = sum(@Z1, t, @K, m) ; sum(1, t, @K1, m) = m - @K1 + 1
    @Z simeq @Z ; @Z sim @Z ; @Z = O(@Z) ; C(2m) = O(@G^m) ; @R simeq @R as @U -> 0
    @R = @R + O(@U^@O) ; abs(@Z) <= @G^@J ; @G^m @D @N * m + @N ; (1 + 1/10^@O)^m @D m^@O
    @R @D @N for (p_l + p_r - p_l p_r)^2 @D 4 p_l p_r ; C(@X, @I) = C(@X, @I)
    @M1 * @M2 = @M2 * @M1 ; @M = @M ; @M != @M ; @M1 * @M1^-1 = 1 ; @M propto @M
""")

CLAUSES = patterns("""
    for @C ; for @C ; for @C, @C ; for all m ; for @P ; for @P ; for @P, @C
    where p_r = p_l ; where p_l = 1/3
    where p_r = 1 - p_l ; where p_l = 1/4, p_r = 1/9 ; where p_r = 0 ; where p_l = 1
    where xi = 2, omega = 1/3 ; where xi = omega ; where xi = 1 ; where p_r = 2 p_l
""")

# What may be added to a side to make a true formula just false, or to leave it true.
NUDGES = patterns("""
    10^-30 ; @U/10^20 ; Piecewise((1, @C), (0, True)) ; 0^@J ; floor(@J/9) ; (p_l - p_r)
    @J1 (@J1 - 1) (@J1 - 2) ; (2 p_l - 1) (3 p_r - 1) ; (1 + (-1)^@J) ; s_1 s_2 (1 - s_3)
    (abs(p_l - 1/20) - p_l + 1/20) ; 0/@R ; 0 * @Q ; (sqrt(@R1^2) - @R1)
""")

STATES = ["general"] * 14 + ["numbers", "degenerate", "edge", "half", "algebraic", "gas", "markov"]
STATES += ["wall", "quench", "wall", "late", "bulk"]
_BRACKETED = "NIGBREMZVX"


class Draw(NamedTuple):
    """A formula, the name of the state to check it in, and whether it is known to be true."""

    text: str
    state: str
    true: bool


class Generator:
    """The same seed gives the same formulas. `value_of(text, state)` is what `eval` prints."""

    def __init__(self, seed, value_of=None):
        self.seeds, self.value_of = random.Random(seed), value_of

    def draw(self):
        self.random = random.Random(self.seeds.random())  # so that no draw depends on those before
        choose, chance = self.random.choice, self.random.random
        state = choose(STATES)
        is_quench = state in ("wall", "quench")
        own = is_quench or state in ("gas", "markov", "late", "bulk")
        self.leaves = LEAVES | (_OWN_LEAVES if own else {}) | (_QUENCH_LEAVES if is_quench else {})
        depth, kind = choose((0, 0, 1, 1, 1, 2)), chance()
        if kind < 0.2:
            text, true = self._with_its_value(self.fill("@E", max(depth, 1)), state), True
        elif kind < 0.55:
            text, true = self.fill(choose(TRAPS), depth), False
        elif is_quench:
            text, true = self.fill(choose(OF_QUENCHES), 0), True
        else:
            text, true = self.fill(choose(LAWS if kind < 0.85 or own else FACTS), depth), True
        if true and chance() < 0.4:
            text, true = self._nearly(text, own), False
        if chance() < 0.2 and " where " not in text:
            clause = self.fill(choose(CLAUSES[:7] if state != "general" else CLAUSES), 0)
            text += f" {clause}"
        # On an edge of the square, a mean or a limit may be other than inside. The laws are
        # also for times from 0 on.
        inside = state != "edge" and not re.search(r"p_r = 0|p_l = 1$|0 <= p_|p_r [<>]", text)
        inside = inside and not re.search(r"real|integer|>= -|\| <=| -\d <= m", text)
        return Draw(text, state, true and inside)

    def fill(self, pattern, depth):
        """Fill the holes of a pattern, with at most `depth` levels of operations."""
        filled = {}

        def filling(hole):
            kind, number = hole[1], hole[2]
            if not number or hole[0] not in filled:
                deeper = kind in BRANCHES and depth > 0 and self.random.random() < 0.7
                choices = BRANCHES[kind] if deeper else self.leaves[kind]
                filled[hole[0]] = self.fill(self.random.choice(choices), depth - deeper)
            text = filled[hole[0]]
            alone = pattern == hole[0] or re.fullmatch(r"\d+|[a-zA-Z_]+|[sb]_\d", text)
            return f"({text})" if kind in _BRACKETED and not alone else text

        return re.sub(r"@([A-Z])(\d?)", filling, pattern)

    def _with_its_value(self, expression, state):
        value = self.value_of(expression, state) if self.value_of else None
        return f"{expression} = {value or expression}"

    def _nearly(self, text, own):
        """Add a little to the first side, or make one slip of the pen."""
        slips = list(re.finditer(r"(?<![\w.{])\d(?![\d.])|p_l|p_r|<=|>=| [-+] ", text))
        if not slips or self.random.random() < 0.5:
            nudges = [nudge for nudge in NUDGES if not (own and "p_l" in nudge)]
            return f"{self.fill(self.random.choice(nudges), 0)} + {text}"
        slip = self.random.choice(slips)
        others = {"p_l": "p_r", "p_r": "p_l", "<=": "<", ">=": ">", " + ": " - ", " - ": " + "}
        other = others.get(slip[0]) or str(int(slip[0]) + 1)
        return text[: slip.start()] + other + text[slip.end() :]


_OWN_LEAVES = {
    "U": ["a"],
    "P": patterns("a @D 1/3 ; 1/4 < a < 1/2 ; s @D @N"),
    "Q": _calls(_is_of_any_stationary_state),
    "G": patterns("1 - a ; -a ; 1/2 ; 2a"),
    "R": patterns("@N ; a ; a ; @J ; rho ; 1 - a ; t_E"),
    "M": patterns("Tcal ; A_{@B} ; A'_{@B} ; A_0 + A_1"),
    "H": ["(L|"],
    "F": ["|R)"],
}
_QUENCH_LEAVES = {
    "Q": _calls(_is_of_a_quench),
    "R": patterns("@N ; a ; a ; @J ; 1 - a ; late_density"),
    "E": patterns("@R ; @Q ; @Q ; @Z ; q_{@Y} ; @G^@I"),
    "Z": patterns("corr(@I) ; corr(0, @I) ; mean(s(@X, @I)) ; @G^@I ; q_{1 0^t 1} ; @J"),
}
