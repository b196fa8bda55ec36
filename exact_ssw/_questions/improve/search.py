"""Few changes, and few copies, that make a network GME."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property, partial
from itertools import combinations, islice
from math import comb

from exact_ssw._base.work import SECOND, Budget, Exhausted
from exact_ssw._methods.interval import Interval
from exact_ssw._methods.parts.stand_ins import has_outcomes
from exact_ssw._methods.parts.strengths import weighted
from exact_ssw._methods.parts.verdicts import (
    first_that_holds,
    is_gme,
    is_ppt_mixture,
    quick_verdict,
    verdict,
)
from exact_ssw._network import Network
from exact_ssw._network.copies import copies_of
from exact_ssw._questions.certify.settle import Findings, settle
from exact_ssw._questions.improve.changes import Change, by_help, changed, joining

MAX_COPIED_LINKS = 50_000

_SMALL_LINKS = 9
_MOST_SUBSETS = 300


@dataclass
class Advice:
    """``changes`` and ``copies`` are None until GME is proven with them. Either is ``least`` once
    the checker has confirmed a PPT mixture for every way to do with one fewer."""

    network: Network
    changes: list[Change] | None = None
    changes_least: bool = False
    copies: int | None = None
    copies_least: bool = False
    hopeless: bool = False
    """Even all the changes together leave a PPT mixture."""
    unjoined: int = 0
    """If they leave the network in pieces: how many more links it would take to join these."""
    _order: list[Change] = field(default_factory=list)

    @cached_property
    def pieces(self) -> int:
        """How many the entangled links leave."""
        return len(weighted(self.network).pieces())

    def find_changes(self, offered: Sequence[Change], budget: Budget) -> None:
        """Make the most helpful changes until GME is proven, and then take back what is spare."""
        joins, known = joining(self.network, offered), has_outcomes(changed(self.network, offered))
        known &= has_outcomes(self.network)
        if len(joins) < self.pieces - 1:
            self.unjoined = known * (self.pieces - 1 - len(joins))
            return
        with suppress(Exhausted):
            self._add_up(joins, offered, budget)
            self._take_back(budget.share(2 / 3))
        if self.changes is not None:
            # Each change joins two pieces at most.
            self.changes_least = known and len(self.changes) == len(joins)
            with suppress(Exhausted):
                self._try_fewer([*dict.fromkeys([*self._order, *offered])], budget)

    def doubt_the_offer(self) -> None:
        """Some changes were left out that might help, so nothing is known of all of them."""
        self.hopeless, self.unjoined = False, 0
        self.changes_least &= len(self.changes or ()) == 1

    def find_copies(self, budget: Budget) -> None:
        """Enough copies make any network GME whose entangled links connect it."""

        def suffices(copies: int, *, thorough: bool = False) -> bool:
            network = copies_of(self.network, copies)
            found = (
                verdict(network, budget.share(1 / 12))
                if thorough
                else quick_verdict(network, budget)
            )
            if is_gme(found):
                self.copies = copies
            elif thorough:
                self.copies_least = _is_confirmed_mixture(found)
            return is_gme(found)

        if self.pieces > 1:
            return
        with suppress(Exhausted):
            enough = 2
            while not suffices(enough):
                if (enough := 2 * enough) * len(self.network.links) > MAX_COPIED_LINKS:
                    return
            enough = first_that_holds(enough // 2, enough, suffices)
            while enough > 1 and suffices(enough - 1, thorough=True):
                enough -= 1

    def _suffices(self, changes: Sequence[Change], budget: Budget, *, brief: bool = True) -> bool:
        network = changed(self.network, changes)
        search = (
            verdict if len(network.links) <= _SMALL_LINKS else partial(quick_verdict, brief=brief)
        )
        return self._offer(changes, search(network, budget.share(1 / 2)))

    def _are_harmless(self, changes: Sequence[Change]) -> bool:
        """White noise in place of a link of another kind may be worse, at a higher fidelity too."""
        replaced = (self.network.links[c.position] for c in changes if c.position is not None)
        return all(link._source is None for link in replaced)

    def _offer(self, changes: Sequence[Change], found: Interval) -> bool:
        if is_gme(found) and (self.changes is None or len(changes) < len(self.changes)):
            self.changes = list(changes)
        return is_gme(found)

    def _add_up(self, joins: list[Change], offered: Sequence[Change], budget: Budget) -> None:
        """All changes come first, as they tell whether there is any hope, unless some may harm."""
        found = verdict(changed(self.network, offered), budget.share(1 / 2))
        if not (all_suffice := self._offer(offered, found)) and self._are_harmless(offered):
            self.hopeless = _is_confirmed_mixture(found)
            return
        order, joined = self._order, set(joins)
        order += joins
        more = by_help(self.network, joins, [c for c in offered if c not in joined], budget)
        too_few = max(0, len(joins) - 1)
        order += islice(more, not joins)
        while len(order) < len(offered) and not self._suffices(order, budget):
            too_few = len(order)
            order += islice(more, max(1, len(order) - len(joins)) if all_suffice else 1)
        first_that_holds(too_few, len(order), lambda k: self._suffices(order[:k], budget))

    def _take_back(self, budget: Budget) -> None:
        """A longer look may spare the last ones, and later ones may have made others needless."""
        spares = list(self.changes or ())[::-1]
        brief = len(spares) * SECOND / 2 > budget.affordable
        for spare in spares:
            self._suffices([c for c in self.changes or () if c is not spare], budget, brief=brief)

    def _try_fewer(self, offered: Sequence[Change], budget: Budget) -> None:
        """Every choice of one change fewer. They stand for all smaller ones if no change can harm.

        Once one is left open nothing can be proven least, and the rest get a quick try only.
        """
        while self.changes and not self.changes_least:
            fewer = len(self.changes) - 1
            if comb(len(offered), fewer) > _MOST_SUBSETS:
                return
            excluded = not fewer or self._are_harmless(offered)
            for changes in combinations(offered, fewer):
                network = changed(self.network, changes)
                found = (verdict if excluded else quick_verdict)(network, budget.share(1 / 2))
                if self._offer(changes, found):
                    break
                excluded = excluded and _is_confirmed_mixture(found)
            else:
                self.changes_least = excluded
                return


def _is_confirmed_mixture(found: Interval) -> bool:
    if is_ppt_mixture(found):
        settle(Findings(found.network, found, found, None), Budget(), [])
    return is_ppt_mixture(found)  # A proof that could not be checked is gone by now.
