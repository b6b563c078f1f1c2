"""Beyond the paper: the two numbers of movers are conserved, and the spectrum of its chain."""

from itertools import product

from rca54sym.exact.automaton import Word
from rca54sym.exact.powers import expand, without_zeros
from rca54sym.model.slots import LEFT, RIGHT
from rca54sym.model.spacetime import transport
from rca54sym.model.spacetime.transport import Pattern
from rca54sym.model.states import open_chain
from rca54sym.model.states.boundary import papers_rates
from rca54sym.model.states.open_chain import Ends
from rca54sym.paper.claims import SQUARE, Outcome, Section, checked, proved, require
from rca54sym.paper.setting import Setting
from rca54sym.paper.telling import digits, tell
from rca54sym.symbols import p_l, p_r

SECTION = Section()
_TITLE = "Beyond the paper"
_FIRST, _SITES = -3, 10  # a ring from this odd site on holds the past of the sites 0 to 3
_LENGTHS = 2, 4, 6


def _shows(ring: Word, pattern: Pattern, shift: int = 0) -> bool:
    return ring[pattern.first + shift - _FIRST :][: len(pattern.bits)] == pattern.bits


@SECTION.claim(
    "movers",
    _TITLE,
    "",
    "The numbers of left and of right movers are conserved. A right mover crosses the saw as 11 "
    "from an even time on, and a left mover as 11 from an odd time on.",
)
def movers(setting: Setting) -> Outcome:
    for now in product((0, 1), repeat=_SITES):
        between = setting.rule.advanced(now, 0)
        later = setting.rule.advanced(between, 1)
        for side in (LEFT, RIGHT):
            direction, crossing = transport.CROSSINGS[side]
            b_0, b_1, b_2 = *now[-_FIRST:][:2], between[-_FIRST]
            is_11 = (b_0, b_1) == (1, 1) if side == RIGHT else (b_1, b_2) == (1, 1)
            require(_shows(now, crossing) == is_11, f"{digits(now)} is no crossing of the saw")
            gain = sum(_shows(later, x) - _shows(now, x) for x in transport.MOVERS[side])
            inflow = direction * (_shows(now, crossing) - _shows(now, crossing, 2))
            require(gain == inflow, f"a mover is lost or made in {digits(now)}")
    tell(
        "Between the saws at the sites 0 and 2, count a right mover for 11 on the sites 2 and 3, "
        "and a left mover for 11 on the sites 1 and 2. A lone 1 on site 1 or 2 is one of each."
    )
    tell(
        "A right mover crosses in the next period if the sites 0 and 1 hold 11. A left mover does "
        "if the next two bits of the saw are 11, which is if those sites hold 01.",
        "s_3*chi(s_1, s_2, s_3) = (1 - s_2)*s_3",
    )
    tell(
        f"One period later, the counts depend on at most {_SITES} sites. For each of their "
        f"{2**_SITES} configurations, each count has changed by what came in at one saw, less what "
        "left at the other. The sum over all saws is therefore conserved."
    )
    return proved(f"all sites and times: the equation of continuity, on all {2**_SITES} cases")


@SECTION.claim(
    "driven-spectrum",
    _TITLE,
    "",
    "Apart from zeros, the period U_o U_e of the driven chain has the eigenvalues of the transfer "
    "matrix in time, whatever its length.",
    SQUARE,
)
def driven_spectrum(setting: Setting) -> Outcome:
    process = setting.saw.process
    left, right = (list(map(process.field, papers_rates(p))) for p in (p_r, p_l))
    wanted = expand(without_zeros(process.transfer_polynomial))
    tell(
        "The time state has the characteristic polynomial",
        "det(z - Tcal) = (z - 1)*(z^2 + (p_l + p_r - p_l*p_r)*z + p_l*p_r)",
    )
    for sites in _LENGTHS:
        found = open_chain.nonzero_factors(Ends(process.field, left, right), sites)
        require(expand(found) == wanted, f"the spectrum of {sites} sites differs")
        tell(f"That of U_o U_e on {sites} sites is the same, times a power of z.")
    return checked(f"chains of up to {_LENGTHS[-1]} sites, by their characteristic polynomials")
