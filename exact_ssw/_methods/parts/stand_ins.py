"""Simpler links that the parties can make from theirs, for what cannot take them as they are."""

from dataclasses import dataclass
from typing import Self

from exact_ssw._base.bound import Step
from exact_ssw._base.work import Budget
from exact_ssw._certificates.states import to_network, to_state
from exact_ssw._checker import borrowed as checked
from exact_ssw._methods.filters import WORK_A_LINK, filters_of
from exact_ssw._methods.views import View
from exact_ssw._network import Network
from exact_ssw._network.kinds import OPEN
from exact_ssw._network.states import is_isotropic


@dataclass(frozen=True)
class StandIn:
    """The ``network`` that the ``steps`` of a lower chain lead to. Only its entanglement carries
    back to the given one. Links keep their positions."""

    network: Network
    steps: tuple[Step, ...] = ()
    is_certain: bool = True

    @classmethod
    def with_outcomes(cls, network: Network, budget: Budget) -> Self:
        """Every link has weights. A density matrix gets them from its best filter."""
        found, links = cls(resolved(network, upper=False)), enumerate(network.links)
        if matrices := [(e, link) for e, link in links if link._kind.name == "matrix"]:
            budget.charge(WORK_A_LINK * len(matrices))
            filters = [filters_of(link).full.entry(e) for e, link in matrices]
            found = found._after({"rule": "filter", "links": filters})
        return found

    def twirled(self) -> Self:
        return self if is_isotropic(self.network) else self._after({"rule": "twirl"})

    def _after(self, step: Step) -> Self:
        view = View.after(self.network, step)
        return type(self)(view.network, (*self.steps, step), self.is_certain and view.chance == 1)


def resolved(network: Network, *, upper: bool) -> Network:
    """Links that fix no one state get the Bell weights of a lower chain, or an ``upper`` one."""
    if all(link._kind.name not in OPEN for link in network.links if link._source):
        return network
    return to_network(checked.resolved(to_state(network), upper=upper))


def upper_stand_in(network: Network) -> Network:
    """What upper bounds are about, without the links that are known to be separable."""
    if network.outcomes is not None:
        return network
    return to_network(checked.resolved(to_state(network), upper=True).without_separable())


def has_bell_weights(network: Network) -> bool:
    """Such a link has four outcomes, so that the program of its twirl is much smaller."""
    return any(link._kind.name == "bell-diagonal" for link in network.links)


def has_outcomes(network: Network) -> bool:
    return all(link._source is None or link._weights for link in network.links)
