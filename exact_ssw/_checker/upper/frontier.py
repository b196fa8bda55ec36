"""The networks that arise as links are contracted or deleted in turn.

Each is known by how the contracted links have joined the *open* parties: those with links both
behind and ahead.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ..fields import TooLarge, Work, require

Integers = NDArray[np.int64]
Move = tuple[Integers, Integers]
"""For each network before a link's turn, the one after contracting it and after deleting it."""

APART = -1
"""Stands for a network of which a part has been cut off."""
MAX_OPEN = 15
MAX_MINORS = 100_000


def moves(ends: Sequence[tuple[str, str]], work: Work) -> list[Move]:
    """One move for each link, given by its two parties. There is one network at either end."""
    last = {party: turn for turn, pair in enumerate(ends) for party in pair}
    groups = np.zeros((1, 0), np.int8)  # For each open party, the place of the first in its group.
    before: list[str] = []
    found = []
    for turn, pair in enumerate(ends):
        now, count = list(dict.fromkeys([*before, *pair])), len(groups)
        staying = [i for i, party in enumerate(now) if last[party] > turn]
        if len(staying) > MAX_OPEN or count > MAX_MINORS:
            raise TooLarge("the order of the links keeps too many parties open")
        work.spend(3000 + count * (20 + len(now) ** 2 // 2), "listing minors")
        work.hold(2 * count, "listing minors", 64, keep=True)
        entering = np.arange(len(before), len(now), dtype=np.int8)
        deleted = np.hstack([groups, np.tile(entering, (count, 1))])
        u, v = (deleted[:, [now.index(party)]] for party in pair)
        both = np.vstack([np.where(deleted == v, u, deleted), deleted])
        # Every group must keep an open party, unless it is the only one.
        same = both[:, :, None] == both[:, None, staying or [0]]
        whole = same.any(axis=2).all(axis=1)
        require(whole.any(), "minors need a connected network")
        after = same[whole][:, staying].argmax(axis=2)
        keys = after @ (MAX_OPEN + 1) ** np.arange(len(staying))
        _, firsts, numbers = np.unique(keys, return_index=True, return_inverse=True)
        target = np.full(2 * count, APART)
        target[whole] = numbers
        found.append((target[:count], target[count:]))
        groups, before = after[firsts].astype(np.int8), [now[i] for i in staying]
    return found
