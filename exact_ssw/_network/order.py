"""The order of topologies by their cut spaces (Observations 2 to 4 of the paper)."""

from collections.abc import Collection
from dataclasses import dataclass, field
from typing import Any, Literal, Self

import numpy as np

from exact_ssw._base.errors import LimitError, NetworkError
from exact_ssw._base.text import Shown, counted, printable
from exact_ssw._base.wording import option
from exact_ssw._network.cut_space import cycle_space
from exact_ssw._network.matching import match_links
from exact_ssw._network.model import Network, ends

Relation = Literal["equal", "subset", "superset", "incomparable"]

MAX_RELABEL = 16

_LISTED = 12
_MEANINGS = {
    "equal": "A and B have the same cuts. They have the same SSWs, and the same negativity",
    "subset": "Every cut of A is a cut of B. Every SSW of B is one of A, and N(A) ≥ N(B)",
    "superset": "Every cut of B is a cut of A. Every SSW of A is one of B, and N(A) ≤ N(B)",
}


@dataclass(frozen=True)
class Cut:
    """The links that join some parties to the rest.

    Attributes
    ----------
    links : tuple of int
        Their positions, from 0.
    side : tuple of str
        The parties on one side.

    Examples
    --------
    >>> from exact_ssw import compare
    >>> compare("triangle", "path:4").only_in_second
    Cut(links=(0,), side=('...',))
    """

    links: tuple[int, ...]
    side: tuple[str, ...]

    @classmethod
    def of(cls, network: Network, links: Collection[int]) -> Self:
        """The cut with these links, and its smaller side. With no links that is a component."""
        import networkx as nx

        if not links:
            return cls((), network.components()[-1])
        graph: Any = network.to_networkx()
        start = network.links[min(links)].u
        beyond = {start: False}
        for u, v in nx.bfs_edges(graph, start):
            beyond[v] = beyond[u] != (next(iter(graph[u][v])) in links)
        sides = [tuple(x for x in network.parties if beyond.get(x) is b) for b in (False, True)]
        return cls(tuple(sorted(links)), min(sides, key=len))

    def to_dict(self) -> dict[str, Any]:
        """The links under ``"cut"``, and the ``"side"``."""
        return {"cut": list(self.links), "side": list(self.side)}

    def __str__(self) -> str:
        numbers = _listing([str(e + 1) for e in self.links])
        links = f"link{'s' * (len(self.links) > 1)} {numbers}" if self.links else "no link"
        return f"the cut around {_listing([printable(party) for party in self.side])} ({links})"


@dataclass(frozen=True, repr=False)
class Comparison(Shown):
    """The result of ``compare``: how the first cut space lies to the second.

    Attributes
    ----------
    relation : {"equal", "subset", "superset", "incomparable"}
        ``"subset"`` says that every cut of the first network is one of the second.
    only_in_first, only_in_second : Cut or None
        A cut of that network, in its own links, that the other lacks.
    matching : tuple of int, or None
        After relabelling, link i of the first network is link ``matching[i]`` of the second.

    Examples
    --------
    >>> from exact_ssw import compare
    >>> compare("triangle", "path:4")
    <Comparison: subset>
    """

    relation: Relation
    only_in_first: Cut | None
    only_in_second: Cut | None
    matching: tuple[int, ...] | None = None
    _relabelled: bool = False
    _networks: tuple[Network, ...] = field(default=(), compare=False)

    def to_dict(self) -> dict[str, Any]:
        """The result as values that JSON can hold."""
        return {
            "relation": self.relation,
            "only_in_first": self.only_in_first and self.only_in_first.to_dict(),
            "only_in_second": self.only_in_second and self.only_in_second.to_dict(),
            "matching": None if self.matching is None else list(self.matching),
        }

    def __repr__(self) -> str:
        return f"<Comparison: {self.relation}>"

    def __str__(self) -> str:
        if self.relation != "incomparable":
            meaning = f"{_MEANINGS[self.relation]} for the same pairs on connected networks."
        elif self._relabelled:
            meaning = "However the links are matched, each has a cut that the other lacks."
        else:
            advice = f"{option('relabel', True)} tries other matchings of links"
            meaning = f"Each has a cut that the other lacks. {advice}."
        lines = [f"{self.relation}: {meaning}"]
        if self.matching is not None:
            pairs = [f"{a + 1}→{b + 1}" for a, b in enumerate(self.matching)]
            lines.append(f"Links of A → links of B: {_listing(pairs, MAX_RELABEL)}.")
        elif self._relabelled:
            lines.append("With the links in the given order:")
        for name, cut in ("A", self.only_in_first), ("B", self.only_in_second):
            if cut is not None:
                lines.append(f"Only {name} has {cut}.")
        return "\n".join(lines)


def order(first: Network, second: Network, relabel: bool) -> Comparison:
    links = len(first.links)
    if links != len(second.links):
        raise NetworkError(
            f"the first network has {counted(links, 'link')} and the second {len(second.links):,}: "
            "only topologies with the same number of links are ordered"
        )
    given = tuple(range(links))
    first_only, second_only = _foreign(first, second, given), _foreign(second, first, given)
    matching = given if relabel else None
    if relabel and first_only and second_only:
        if links > MAX_RELABEL:
            raise LimitError(
                f"{option('relabel', True)} searches the matchings of up to {MAX_RELABEL} links, "
                f"and these networks have {links:,}"
            )
        # Only the cut space of lower dimension can lie within the other.
        if _rank(first) >= _rank(second):
            matching = match_links(second, first)
        else:
            matching = _inverse(found) if (found := match_links(first, second)) else None
        if matching is not None:
            first_only = _foreign(first, second, matching)
            second_only = _foreign(second, first, _inverse(matching))
    if first_only:
        relation: Relation = "incomparable" if second_only else "superset"
    else:
        relation = "subset" if second_only else "equal"
    return Comparison(relation, first_only, second_only, matching, relabel, (first, second))


def _foreign(network: Network, other: Network, matching: tuple[int, ...]) -> Cut | None:
    """A smallest cut around one party that meets some cycle of the other network oddly.

    These cuts span the cut space, so if there is none, every cut is one of the other's too.
    """
    if not network.links:
        return None
    cycles = np.asarray(cycle_space(other)).T
    parity = np.zeros((len(network.parties), cycles.shape[1]), dtype=np.uint8)
    stars: list[list[int]] = [[] for _ in network.parties]
    for e, pair in enumerate(ends(network)):
        for party in pair:
            parity[party] ^= cycles[matching[e]]
            stars[party].append(e)
    odd: list[int] = np.flatnonzero(parity.any(axis=1)).tolist()
    party = min(odd, key=lambda v: len(stars[v]), default=-1)
    return None if party < 0 else Cut(tuple(stars[party]), (network.parties[party],))


def _rank(network: Network) -> int:
    return len(network.parties) - len(network.components())


def _inverse(matching: tuple[int, ...]) -> tuple[int, ...]:
    return tuple(np.argsort(matching).tolist())


def _listing(words: list[str], most: int = _LISTED) -> str:
    more = f" and {len(words) - most:,} more" if len(words) > most else ""
    return ", ".join(words[:most]) + more
