"""A network: a multigraph of parties whose links hold noisy entangled pairs."""

import os
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, Any

from exact_ssw._base.errors import InputError, LimitError, NetworkError, OptionError
from exact_ssw._base.groups import Groups
from exact_ssw._base.numbers import Number, decimal_text
from exact_ssw._base.text import Shown, counted, printable
from exact_ssw._network.links import (
    Link,
    as_typed,
    dimension,
    fidelity_of,
    probability,
    require_isotropic,
)
from exact_ssw._network.outcomes import distribution

if TYPE_CHECKING:
    import networkx as nx

MAX_LINKS = 1_000_000


@dataclass(frozen=True, init=False, repr=False)
class Network(Shown):
    """Parties and the links between them. It cannot be changed; its methods return copies.

    Parameters
    ----------
    links : iterable of Link or tuple
        A tuple is ``(u, v, fidelity, dim, sigma)``, of which the last three may be left out. A
        repeated pair is a second link, and a self-loop is left out. The order of the links is the
        order of the digits in a pattern.
    parties : iterable of str, optional
        Adds parties that have no link, and fixes the order.
    outcomes : mapping, optional
        Patterns to counts or probabilities, for links that are not independent. They take the
        place of the fidelities.
    notes : iterable of str, optional
        What was guessed or left out on the way here.

    Attributes
    ----------
    links : tuple of Link
        In the given order.
    parties : tuple of str
        The given ones, then the others in the order of their links.
    outcomes : tuple of (str, Fraction), or None
        The patterns that occur, sorted, with their probabilities.
    notes : tuple of str
        The given ones, and one for each self-loop. Comparisons ignore them.

    Raises
    ------
    InputError
        There are fewer than two parties or over a million links, or a link or outcome is not valid.

    Examples
    --------
    >>> network = Network([("Alice", "Bob", "0.85"), ("Bob", "Charlie", "9/10", 3)])
    >>> network.parties, network.links[0].fidelity
    (('Alice', 'Bob', 'Charlie'), Fraction(17, 20))
    """

    links: tuple[Link, ...]
    parties: tuple[str, ...]
    outcomes: tuple[tuple[str, Fraction], ...] | None
    notes: tuple[str, ...] = field(compare=False)

    def __init__(
        self,
        links: Iterable[Link | tuple[Any, ...]],
        parties: Iterable[object] = (),
        outcomes: Mapping[str, Number] | Iterable[tuple[str, Number]] | None = None,
        notes: Iterable[str] = (),
    ) -> None:
        _require_list(links)
        given = [_as_link(link, place) for place, link in enumerate(links, 1)]
        if len(given) > MAX_LINKS:
            raise LimitError(f"{len(given):,} links are past the limit of {MAX_LINKS:,}")
        ends = [party for link in given for party in (link.u, link.v)]
        # A string is a list of letters only where the links bear that out.
        is_word = isinstance(parties, str) and len(parties) > 1 and not set(ends) <= set(parties)
        if is_word or not isinstance(parties, Iterable):
            raise NetworkError(f"parties must be a list of names, not {type(parties).__name__}")
        if isinstance(notes, str):
            raise NetworkError("notes must be a list, not str")
        names = tuple(dict.fromkeys([*map(str, parties), *ends]))
        if len(names) < 2:
            found = counted(len(names), "party", "parties")
            raise NetworkError(f"a network needs at least two parties; this one has {found}")
        kept = tuple(link for link in given if link.u != link.v)
        loops = [f"left out the self-loop at {printable(k.u)}" for k in given if k.u == k.v]
        joint = None if outcomes is None else distribution(outcomes, len(kept))
        if joint is not None:
            require_isotropic(kept, "joint outcomes are for links that either hold Φ or fail")
        vars(self).update(links=kept, parties=names, outcomes=joint, notes=(*notes, *loops))

    @classmethod
    def from_networkx(
        cls,
        graph: "nx.Graph[Any]",
        *,
        fidelity: Number | None = None,
        visibility: Number | None = None,
        dim: Number | None = None,
    ) -> "Network":
        """The network of a graph or multigraph, with links in the order of ``graph.edges``.

        Parameters
        ----------
        graph : networkx graph
            Edges may carry ``fidelity`` or ``visibility``, ``dim`` and ``sigma``, also under the
            other names that files may use, or ``bell``, ``antisymmetric``, ``visibilities`` or
            ``state`` as for a ``Link``.
        fidelity, visibility, dim : number, optional
            Set every link, and replace those attributes.

        Raises
        ------
        InputError
            An attribute is not valid. The message names the edge.
        """
        from exact_ssw._network.graphs import read_graph

        links, parties, notes = read_graph(graph, fidelity, visibility, dim)
        network = Network(links, parties, notes=notes)
        return network.with_values(fidelity=fidelity, visibility=visibility)

    def to_networkx(self, *, text: bool = False) -> "nx.MultiGraph[str]":
        """A multigraph whose edge keys are the positions of the links.

        Parameters
        ----------
        text : bool
            Give rationals as text such as ``"17/20"``, which networkx can write as GML, GraphML
            or JSON, and which is read back exactly.
        """
        from exact_ssw._network.graphs import to_graph

        return to_graph(self.parties, self.links, text)

    def with_values(
        self,
        *,
        fidelity: Number | None = None,
        visibility: Number | None = None,
        dim: Number | None = None,
    ) -> "Network":
        """A copy with these values on every link.

        Parameters
        ----------
        fidelity, visibility : number, optional
            One of them replaces the state, of whatever kind, with its error bars and outcomes.
        dim : int, optional
            Replaces the dimensions, which Bell weights, visibilities and matrices do not allow.

        Raises
        ------
        InputError
            A value is out of range, or both a fidelity and a visibility are given.
        """
        if fidelity is not None and visibility is not None:
            raise OptionError("give a fidelity or a visibility, not both")
        same_state = fidelity is None and visibility is None
        new_fidelity = None if fidelity is None else probability(fidelity, "fidelity")
        new_visibility = None if visibility is None else probability(visibility, "visibility")
        quantity, given = (
            ("fidelity", fidelity) if visibility is None else ("visibility", visibility)
        )
        typed = quantity, given if isinstance(given, str) else ""
        new_dim = None if dim is None else dimension(dim)

        def changed(link: Link) -> Link:
            d = new_dim or link.dim
            if same_state and link._source is not None:
                try:
                    return Link(link.u, link.v, None, d, link.sigma, **link._description)
                except InputError as error:
                    raise type(error)(f"link {link}: {error}") from None
            if same_state:
                return as_typed(replace(link, dim=d), *link._typed)
            f = new_fidelity if new_visibility is None else fidelity_of(new_visibility, d)
            return as_typed(Link(link.u, link.v, f, d), *typed)

        outcomes = self.outcomes if same_state else None
        return Network(map(changed, self.links), self.parties, outcomes, self.notes)

    def with_outcomes(self, outcomes: Mapping[str, Number]) -> "Network":
        """A copy whose state is given by joint outcomes.

        Parameters
        ----------
        outcomes : mapping
            Patterns to counts or probabilities. A pattern left out does not occur.

        Raises
        ------
        InputError
            A pattern does not fit the links, a number is negative, or all are 0.
        """
        return Network(self.links, self.parties, outcomes, self.notes)

    def components(self) -> tuple[tuple[str, ...], ...]:
        """The parties of each connected component, largest first."""
        return self._components

    def largest_component(self) -> "Network":
        """The component with the most parties; the first of them, if several are as large."""
        largest, *others = self.components()
        if not others:
            return self
        inside = set(largest)
        kept = [e for e, link in enumerate(self.links) if link.u in inside]
        outcomes = None
        if self.outcomes is not None:
            outcomes = [("".join(pattern[e] for e in kept), p) for pattern, p in self.outcomes]
        note = f"kept the largest component: {len(largest)} of {len(self.parties)} parties"
        return Network([self.links[e] for e in kept], largest, outcomes, (*self.notes, note))

    @cached_property
    def _components(self) -> tuple[tuple[str, ...], ...]:
        groups, parts = Groups(len(self.parties)), defaultdict(list)
        for u, v in ends(self):
            groups.join(u, v)
        for i, party in enumerate(self.parties):
            parts[groups.find(i)].append(party)
        return tuple(map(tuple, sorted(parts.values(), key=len, reverse=True)))

    def __repr__(self) -> str:
        parties = counted(len(self.parties), "party", "parties")
        return f"<Network of {parties} and {counted(len(self.links), 'link')}>"

    def __str__(self) -> str:
        lines = [repr(self)[1:-1]]
        for link in self.links[:20]:
            value = "" if link.fidelity is None else f", fidelity {decimal_text(link.fidelity)}"
            value = value if link._source is None else f", {link._source.words}"
            error = "" if link.sigma is None else f" ± {decimal_text(link.sigma)}"
            lines.append(f"  {link}: d = {link.dim}{value}{error}")
        if len(self.links) > 20:
            lines.append(f"  and {len(self.links) - 20:,} more")
        return "\n".join(lines)


def ends(network: Network) -> list[tuple[int, int]]:
    """Each link as the positions of its two parties."""
    position = {party: i for i, party in enumerate(network.parties)}
    return [(position[link.u], position[link.v]) for link in network.links]


def _require_list(links: Any) -> None:
    """Much can be iterated that is no list of links: a graph gives nodes, and a mapping keys."""
    kind = type(links).__name__
    of_networkx = any(base.__module__.startswith("networkx") for base in type(links).__mro__)
    has_keys = getattr(links, "keys", None) is True or kind.endswith("MultiEdgeView")
    has_values = isinstance(links, Mapping) and any(map(_says_something, links.values()))
    advice = None
    if of_networkx and ("Edge" not in kind or has_keys or has_values):
        advice = ": pass the graph to Network.from_networkx"
    elif has_values:
        advice = ": write each as (u, v, fidelity), or pass a graph to Network.from_networkx"
    elif isinstance(links, str | os.PathLike) or hasattr(links, "to_csv"):
        advice = ": pass it to read_network"
    elif not isinstance(links, Iterable):
        advice = ""
    if advice is not None:
        raise NetworkError(f"expected a list of links, not {kind}{advice}")


def _says_something(value: object) -> bool:
    return bool(value) if isinstance(value, dict) else value is not None


def _as_link(link: Link | tuple[Any, ...], place: int) -> Link:
    if isinstance(link, Link):
        return link
    if not isinstance(link, tuple | list) or not 2 <= len(link) <= 5 or isinstance(link[-1], dict):
        raise NetworkError(
            f"link {place} must be a Link or (u, v, fidelity, dim, sigma); "
            "for edges with attributes, pass their graph to Network.from_networkx"
        )
    try:
        return Link(*link)
    except InputError as error:
        raise type(error)(f"link {place}: {error}") from None
