"""Simpler links that the parties can make from theirs, for what cannot take them as they are."""

from dataclasses import dataclass
from typing import Self

from exact_ssw._base.bound import Step
from exact_ssw._base.work import Budget
from exact_ssw._methods.filters import WORK_A_LINK, filters_of
from exact_ssw._methods.views import View
from exact_ssw._network import Network
from exact_ssw._network.model import is_isotropic


@dataclass(frozen=True)
class StandIn:
    """The ``network`` that the ``steps`` of a lower chain lead to. With no steps it is the given
    one, and otherwise only its entanglement carries back. Links keep their positions."""

    network: Network
    steps: tuple[Step, ...] = ()
    is_certain: bool = True

    @classmethod
    def with_outcomes(cls, network: Network, budget: Budget) -> Self:
        """Every link has weights. A density matrix gets them from its best filter."""
        found, links = cls(network), enumerate(network.links)
        if matrices := [(e, link) for e, link in links if link._kind.name == "matrix"]:
            budget.charge(WORK_A_LINK * len(matrices))
            filters = [filters_of(link).full.entry(e) for e, link in matrices]
            found = found._after({"rule": "filter", "links": filters})
        return found if has_outcomes(found.network) else found.twirled()

    def twirled(self) -> Self:
        return self if is_isotropic(self.network) else self._after({"rule": "twirl"})

    def _after(self, step: Step) -> Self:
        view = View.after(self.network, step)
        return type(self)(view.network, (*self.steps, step), self.is_certain and view.chance == 1)


def has_outcomes(network: Network) -> bool:
    return all(link._source is None or link._weights for link in network.links)
