"""The ranges of d in a claim, and the parts into which its proof divides each of them."""

from collections.abc import Callable, Iterable
from functools import cached_property

from flint import fmpz_mpoly

from ..fields import Invalid, Json, TooLarge, Work, field, only_keys, require, typed
from ..orbits import read_orbits
from ..state import State, read_state
from .conditions import Condition, Plane
from .program import Vector, masses, read_decomposition, read_mixture, read_witness

Range = tuple[int, int | None]

MAX_END = 10**40
COUPLING = "t = (d + 1)(1 − p)/(1 + (d² − 1)p)"


def read_topology(network: Json) -> State:
    """Links that have ``"dim": "d"`` and no state. Qubits stand in, to find cuts and symmetries."""
    only_keys(network, "links", "isolated")
    links = [typed(link, dict, "a link") for link in field(network, "links", list)]
    for link in links:
        only_keys(link, "u", "v", "dim")
        require(link.get("dim") == "d", "in this kind of claim, every link's 'dim' is \"d\"")
    return read_state(network | {"links": [link | {"dim": 2} for link in links]})


class Proof:
    """The vectors of a proof. Parts name them by their position, so that several can share one."""

    def __init__(self, state: State, proof: Json, work: Work) -> None:
        only_keys(proof, "symmetry", "witnesses", "decompositions", "dimensions")
        require(state.is_connected(), "a witness needs a connected network")
        self.orbits = read_orbits(state, field(proof, "symmetry", dict), work)
        self.masses: list[fmpz_mpoly] = masses(self.orbits)
        self.work, self._proof = work, proof
        self._read: dict[tuple[str, int], Vector] = {}

    @cached_property
    def plane(self) -> Plane:
        return Plane(self.work)

    def witness(self, parent: Json) -> Vector:
        def read(item: object) -> Vector:
            return read_witness(self.orbits, self.masses, item, self.work)

        return self._named(parent, "witness", "witnesses", read)

    def decomposition(self, parent: Json) -> Vector:
        def read(item: object) -> Vector:
            return read_decomposition(self.orbits, self.masses, item, self.work)

        return self._named(parent, "decomposition", "decompositions", read)

    def state(self, parent: Json) -> Vector:
        def read(item: object) -> Vector:
            return read_mixture(self.orbits, item, self.work, in_t=False)

        return self._named(parent, "state", "decompositions", read)

    def verify(
        self, claim: Json, conditions: Callable[["Proof", Json, Json], Iterable[Condition]]
    ) -> list[tuple[str, Json]]:
        """Require the conditions of each claimed range and part. Gives the ranges, with names."""
        claimed, listed = field(claim, "dimensions", list), field(self._proof, "dimensions", list)
        require(claimed and len(listed) == len(claimed), "each range of d needs one list of parts")
        ranges, named = _rising(claimed), []
        for (first, last), stated, parts in zip(ranges, claimed, listed, strict=True):
            ends, name = (
                _rising(typed(parts, list, "the parts of a range")),
                range_name(first, last),
            )
            starts = [first, *(None if end is None else end + 1 for _, end in ends)]
            covered = ends and [start for start, _ in ends] == starts[:-1] and ends[-1][1] == last
            require(covered, f"the parts of the proof do not cover just {name}")
            try:
                for (start, end), part in zip(ends, parts, strict=True):
                    for condition in conditions(self, _content(stated), _content(part)):
                        self.plane.require(condition, start, end)
            except Invalid as failure:
                raise Invalid(f"for {name}: {failure}") from None
            named.append((name, stated))
        for key in "witnesses", "decompositions":
            used = sum(1 for name, _ in self._read if name == key)
            require(used == len(field(self._proof, key, list)), f"one of the {key} is not used")
        return named

    def _named(
        self, parent: Json, key: str, among: str, read: Callable[[object], Vector]
    ) -> Vector:
        position, listed = field(parent, key, int), field(self._proof, among, list)
        require(0 <= position < len(listed), f"{key!r} must be a position in {among!r}")
        if (among, position) not in self._read:
            self._read[among, position] = read(listed[position])
        return self._read[among, position]


def _rising(listed: list[object]) -> list[Range]:
    ranges: list[Range] = []
    least: int | None = 2
    for item in listed:
        first = field(given := typed(item, dict, "a range"), "from", int)
        last = None if given.get("to", 0) is None else field(given, "to", int)
        in_order = least is not None and least <= first and (last is None or first <= last)
        require(in_order, "ranges of d must rise from 2 or more, and must not overlap")
        if max(first, last or 0) > MAX_END:
            raise TooLarge("a range of d has an end past 10^40")
        ranges.append((first, last))
        least = None if last is None else last + 1
    return ranges


def _content(item: Json) -> Json:
    return {key: value for key, value in item.items() if key not in ("from", "to")}


def range_name(first: int, last: int | None) -> str:
    if last is None:
        return f"every d ≥ {first}"
    return f"d = {first}" if first == last else f"{first} ≤ d ≤ {last}"
