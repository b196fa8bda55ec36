"""Which columns, or attributes of an edge, hold a link's parties and its values."""

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from exact_ssw._network.quantities import Meaning, Role, meanings, words
from exact_ssw._readers.source import Source, quoted

_STEM = "(?:node|party|user|site|station|vertex|endpoint|stack|peer|lab|qubit|name|id|#)"
_DIRECTED_ENDS = (
    *(("source", "target"), ("source", "destination"), ("source", "dest"), ("from", "to")),
    *(("src", "dst"), ("src", "dest"), ("src", "tgt"), ("origin", "destination")),
    *(("sender", "receiver"), ("tx", "rx")),
)
_ENDS = (("u", "v"), ("1", "2"), ("0", "1"), ("end1", "end2"), ("enda", "endb"), *_DIRECTED_ENDS)
# Without a word such as "node" these may be parties, or columns about something else.
_VAGUE_ENDS = (("a", "b"), ("i", "j"), ("n1", "n2"), ("v1", "v2"), ("start", "end"))


class Ends(NamedTuple):
    first: int
    second: int
    directed: bool = False


def require_one_of_each(
    source: Source, line: int, names: Sequence[str], found: Mapping[int, Meaning]
) -> None:
    first: dict[Role, int] = {}
    for place, m in found.items():
        if (other := first.setdefault(m.role, place)) != place:
            both = f"{quoted(names[other])} and {quoted(names[place])}"
            raise source.error(f"both {both} may be the {m.role}: rename one", line)


def end_columns(names: Sequence[str]) -> list[Ends]:
    """Every pair of names that stands for a link's two parties, such as "From node", "To node"."""
    joined = ["".join(words(name)) for name in names]
    keys = [re.sub(f"^{_STEM}+|{_STEM}+$", "", name) for name in joined]
    sure = _pairs(keys, _ENDS) + _pairs(
        [key if key != name else "" for key, name in zip(keys, joined, strict=True)], _VAGUE_ENDS
    )
    has_values = any(m.role in ("fidelity", "visibility") for m in meanings(names).values())
    return sure or (_pairs(keys, _VAGUE_ENDS) if has_values else [])


def _pairs(keys: list[str], known: Sequence[tuple[str, str]]) -> list[Ends]:
    def places(key: str) -> list[int]:
        return [place for place, other in enumerate(keys) if other == key][:2]

    return [
        Ends(first, second, pair in _DIRECTED_ENDS)
        for pair in known
        for first in places(pair[0])
        for second in places(pair[1])
    ]


def may_name_an_end(name: str) -> bool:
    key = re.sub(f"^{_STEM}+|{_STEM}+$", "", "".join(words(name)))
    return any(key in pair for pair in _ENDS)
