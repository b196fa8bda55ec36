"""Proofs of upper bounds under construction. Their values come from the checker's own rules."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Self

from exact_ssw._base.bound import Bound, Step
from exact_ssw._certificates.states import to_network, to_state
from exact_ssw._checker import borrowed as checked
from exact_ssw._checker.borrowed import UPPER_CHANGES, UPPER_RULES, Work
from exact_ssw._network import Network


@dataclass(frozen=True)
class Chain:
    """The ``steps`` taken so far, and the ``state`` that they lead to."""

    state: checked.State
    steps: tuple[Step, ...] = ()

    @classmethod
    def start(cls, network: Network) -> Self:
        return cls(to_state(network))

    def then(self, step: Step) -> Self:
        return type(self)(
            UPPER_CHANGES[step["rule"]](self.state, step, Work()), (*self.steps, step)
        )

    def merged(self, groups: Iterable[Iterable[str]]) -> Self:
        several = [parties for group in groups if len(parties := list(group)) > 1]
        return self.then({"rule": "merge", "groups": several}) if several else self

    def without_separable(self) -> Self:
        changed = self.then({"rule": "omit-separable"})
        return self if len(changed.state.links) == len(self.state.links) else changed

    def bound(self, method: str, step: Step, work: Work | None = None) -> Bound:
        """The bound that this last step proves. Raises the checker's ``TooLarge``."""
        value = UPPER_RULES[step["rule"]](self.state, step, work or Work())
        return Bound("upper", value, method, (*self.steps, step))

    def network(self) -> Network:
        return to_network(self.state)


def parts(state: checked.State, links: Iterable[checked.Link]) -> list[list[str]]:
    """The parties of each component that these links form."""
    found: dict[str, list[str]] = {}
    for party, first in checked.components(state.parties, links).items():
        found.setdefault(first, []).append(party)
    return list(found.values())


def links_at(state: checked.State) -> dict[str, list[int]]:
    """The positions of each party's links."""
    at: dict[str, list[int]] = {party: [] for party in state.parties}
    for e, link in enumerate(state.links):
        at[link.u].append(e)
        at[link.v].append(e)
    return at
