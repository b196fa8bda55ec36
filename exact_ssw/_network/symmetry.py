"""The permutations of links that change neither a family of cuts nor the state.

Swapping two links e and f changes a cut by {e, f} or not at all. So the swap keeps the cut space
when {e, f} is a cut (the links are *in series*, or both are bridges) or when no cut tells them
apart (they are *parallel*). Equal links that can be swapped form a class. On top of the classes
act the automorphisms of the cut space, which include those of the graph.

A family that leaves some cuts out has no classes in series, and only those automorphisms that keep
its members. A link of more than two outcomes is always a class by itself.
"""

from collections import defaultdict
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from exact_ssw._base.libraries import load_igraph
from exact_ssw._base.work import OutOfReach
from exact_ssw._network.cut_space import cut_space, cycle_space
from exact_ssw._network.kinds import Kind
from exact_ssw._network.model import Network
from exact_ssw._network.states import kinds

Permutation = tuple[int, ...]

MAX_RANK = 14


@dataclass(frozen=True)
class Family:
    """The cuts across which the parts of a mixture may be separable: every non-empty one, or those
    that ``admits`` marks. It is given a row of 0 and 1 over the links for each cut."""

    name: str
    admits: Callable[[Network, NDArray[np.uint8]], NDArray[np.bool_]] | None = None


EVERY_CUT = Family("every cut")


@dataclass(frozen=True)
class LinkClass:
    """Interchangeable links. A cut holds all parallel links or none; of links in series it may
    trade any two for any other two, or for none, so that only the parity is fixed."""

    links: tuple[int, ...]
    kind: Kind
    in_series: bool

    @property
    def extent(self) -> int:
        return self.kind.extent(len(self.links))

    def counts(self, bit: int) -> range:
        """How many of the links a cut can hold, given the cut's bit for this class."""
        size = len(self.links)
        return range(bit, size + 1, 2) if self.in_series else range(bit * size, bit * size + 1)


@dataclass(frozen=True, eq=False)
class Symmetry:
    """``words`` are the empty cut and the family, with one bit a class: the parity of links in
    series, the common bit of parallel ones. Classes of one colour may trade places if that keeps
    the words."""

    classes: tuple[LinkClass, ...]
    colours: tuple[Hashable, ...]
    words: NDArray[np.uint8]

    def generators(self, marks: Sequence[Hashable] | None = None) -> list[Permutation]:
        """Permutations of the classes that generate the group, or its part that keeps ``marks``."""
        colours = self._colouring(marks)
        if colours is None:
            return []
        found = self._incidence.automorphism_group(color=colours)
        return [tuple(permutation[: len(self.classes)]) for permutation in found]

    def order(self) -> int:
        colours = self._colouring(None)
        return 1 if colours is None else int(self._incidence.count_automorphisms(color=colours))

    def _colouring(self, marks: Sequence[Hashable] | None) -> list[int] | None:
        """A number for each class and each word, or None if no two classes are alike."""
        keys = list(zip(self.colours, marks or self.colours, strict=True))
        if len(set(keys)) == len(keys):
            return None
        return [1 + keys.index(key) for key in keys] + [0] * len(self.words)

    @cached_property
    def _incidence(self) -> Any:
        word, member = np.nonzero(self.words)
        edges = np.column_stack([member, word + len(self.classes)])
        return load_igraph().Graph(n=len(self.classes) + len(self.words), edges=edges.tolist())


def find_symmetry(network: Network, *, reduce: bool = True, family: Family = EVERY_CUT) -> Symmetry:
    """The symmetry of a connected network, or with ``reduce=False`` the trivial one."""
    cuts, cycles = cut_space(network), cycle_space(network)
    links, kind = range(len(network.links)), kinds(network)
    labels = _labels(network) if reduce else list(links)
    countable = [labels[e] if kind[e].outcomes == 2 else ("alone", e) for e in links]
    parallel = _groups(countable, np.asarray(cuts))
    series = parallel if family.admits else _groups(countable, np.asarray(cycles))
    classes = tuple(
        dict.fromkeys(
            LinkClass(max(beside, along, key=len), own, len(along) > len(beside))
            for own, beside, along in zip(kind, parallel, series, strict=True)
        )
    )
    gf2 = type(cuts)
    read_bit = gf2.Zeros((len(network.links), len(classes)))
    for c, members in enumerate(classes):
        read_bit[list(members.links if members.in_series else members.links[:1]), c] = 1
    basis = (cuts @ read_bit).row_space()
    if len(basis) > MAX_RANK:
        raise OutOfReach(f"the network has 2^{len(basis)} cuts or more that are not alike")
    choices = np.arange(2 ** len(basis))[:, None] >> np.arange(len(basis)) & 1
    words = np.asarray(gf2(choices) @ basis, np.uint8)
    if family.admits:
        class_of = {e: c for c, members in enumerate(classes) for e in members.links}
        admitted = family.admits(network, words[:, [class_of[e] for e in links]])
        words = words[admitted | ~words.any(axis=1)]
    # Joint outcomes are searched for classes only, so there each class has a colour of its own.
    movable = reduce and network.outcomes is None
    colours = tuple(
        (labels[k.links[0]], len(k.links), k.in_series) if movable else k.links for k in classes
    )
    return Symmetry(classes, colours, words)


def _labels(network: Network) -> list[Hashable]:
    """A label for each link, equal where swapping two links keeps the state."""
    if network.outcomes is None:
        return [(link._kind, link._weights) for link in network.links]
    outcomes, kind = dict(network.outcomes), kinds(network)

    def swap_keeps_state(e: int, f: int) -> bool:
        return kind[e] == kind[f] and all(
            outcomes.get(k[:e] + k[f] + k[e + 1 : f] + k[e] + k[f + 1 :]) == p
            for k, p in outcomes.items()
        )

    leaders: list[int] = []
    labels: list[Hashable] = []
    for f in range(len(network.links)):
        leader = next((e for e in leaders if swap_keeps_state(e, f)), f)
        leaders += [f] if leader == f else []
        labels.append(leader)
    return labels


def _groups(labels: Sequence[Hashable], basis: NDArray[np.uint8]) -> list[tuple[int, ...]]:
    """For each link, the links of its label that have the same column in ``basis``."""
    keys = [(label, column.tobytes()) for label, column in zip(labels, basis.T, strict=True)]
    members = defaultdict(list)
    for e, key in enumerate(keys):
        members[key].append(e)
    return [tuple(members[key]) for key in keys]
