"""Beyond the paper: the saw of any configuration is the word of its slots.

One step of Rule 54 writes one letter, and leaves the two rows of slots as they were, but for the
slot that was read. That is checked on all configurations at once, by walking along the old and
the new one together. The walk has finitely many states, so the check is finite.
"""

from collections.abc import Callable, Iterator
from itertools import product
from typing import NamedTuple

from rca54sym.exact.automaton import Word
from rca54sym.model import slots
from rca54sym.model.slots import LastTwo
from rca54sym.paper.claims import Outcome, Section, proved, require
from rca54sym.paper.setting import Setting
from rca54sym.paper.telling import digits, tell

SECTION = Section()
_MOST_SITES = 4  # from one slot of a row to its next
_MOST_LAG = 3  # slots by which the walk along one configuration may be ahead of the other

_Update = Callable[[int, int, int], int]


class _TwoWalks(NamedTuple):
    """A walk outwards along a configuration, and along the same one a step later.

    Both stand before a site of this `parity`, whose old bit is `here`. Each has passed two bits,
    and may have read slots that the other has yet to read.
    """

    parity: int
    here: int
    old: LastTwo
    new: LastTwo
    old_ahead: Word = ()
    new_ahead: Word = ()

    def onward(self, chi: _Update, beyond: int) -> "_TwoWalks":
        """Pass one site, if the old bit after it is `beyond`. The even sites are updated."""
        bit = self.here if self.parity else chi(self.old[1], self.here, beyond)
        old_slots = (*self.old_ahead, *_slot(self.parity, self.old, self.here))
        new_slots = (*self.new_ahead, *_slot(self.parity + 1, self.new, bit))  # at an odd time
        both = min(len(old_slots), len(new_slots))
        require(old_slots[:both] == new_slots[:both], "one step changes a slot")
        require(abs(len(old_slots) - len(new_slots)) <= _MOST_LAG, "one step loses slots")
        old, new = (self.old[1], self.here), (self.new[1], bit)
        return _TwoWalks(1 - self.parity, beyond, old, new, old_slots[both:], new_slots[both:])


def _slot(site: int, passed: LastTwo, bit: int) -> Word:
    """Return what a site adds to the row: one slot, or none."""
    return (slots.content(passed, bit),) if slots.is_incoming(site, passed) else ()


def _first_walks(chi: _Update) -> Iterator[_TwoWalks]:
    """Yield the beginnings of the walks to the right and to the left, for all sites −1 to 2."""
    for outer, b_0, b_1, further in product((0, 1), repeat=4):
        b_2 = chi(outer, b_0, b_1)
        pending = slots.opening(b_0, b_1)[1:]
        # If nothing is pending after b₁, the saw reads the first right slot.
        read = () if pending[1:] else (b_2,)
        letters = pending + (slots.written(b_2) if read else ())
        require(letters == slots.opening(b_1, b_2), f"the saw leaves {b_0}{b_1} in another way")
        yield _TwoWalks(0, further, (b_0, b_1), (b_2, b_1))
        yield _TwoWalks(1, outer, (b_1, b_0), (b_1, b_2), new_ahead=read)


def _states_of_the_walks(chi: _Update) -> int:
    """Go through all that the two walks can come to, and return how many states those are."""
    queue = list(dict.fromkeys(_first_walks(chi)))
    seen = set(queue)
    for walks in queue:
        for beyond in (0, 1):
            following = walks.onward(chi, beyond)
            if following not in seen:
                seen.add(following)
                queue.append(following)
    return len(seen)


def _require_endless_rows() -> None:
    for parity, bits in product((0, 1), product((0, 1), repeat=_MOST_SITES + 1)):
        passed = zip(bits, bits[1:])
        has_slot = any(slots.is_incoming(x, pair) for x, pair in enumerate(passed, parity))
        require(has_slot, f"the bits {digits(bits)} are followed by no slot")


@SECTION.claim(
    "slots",
    "Beyond the paper",
    "",
    "Any configuration is a row of right slots to the left of the saw, and a row of left slots to "
    "its right. The saw writes them in turn: 0 for an empty slot, and 110 for a mover.",
)
def slot_theorem(setting: Setting) -> Outcome:
    tell(
        "Walk outwards from the saw. A site belongs to the row if it rests in the next step, or "
        "after the bits 11 if it moves. Its slot holds its bit, or after 01 the opposite."
    )
    _require_endless_rows()
    tell(f"Among any {_MOST_SITES} sites one belongs to the row, so neither row ends.")
    count = _states_of_the_walks(setting.rule.chi)
    tell(
        "After a 0 on site 1, site 0 takes the content of the first right slot.",
        "chi(s_1, s_2, 0) = s_1 + s_2 - 2*s_1*s_2",
    )
    tell("After a 1 on site 1, it flips, and no slot is read.", "chi(s_1, s_2, 1) = 1 - s_2")
    tell(
        "Now walk along a configuration and its successor together, and keep the last bits of "
        "both and the slots that only one has read. From all beginnings this comes to $count "
        "states, and in none do the slots differ. So a step only removes the slot that was read.",
        count=count,
    )
    tell(
        "The next step is the mirror image of this one, so the same holds at all times.",
        "chi(s_1, s_2, s_3) = chi(s_3, s_2, s_1)",
    )
    for bits in product((0, 1), repeat=3):
        require(setting.rule.chi(*bits) == setting.rule.chi(*bits[::-1]), "chi is not symmetric")
    return proved(f"all configurations and times: one step keeps the slots, in all {count} cases")
