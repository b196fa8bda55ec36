"""Which columns, or attributes of an edge, hold a link's parties and its values.

A name that people also use for other things is a guess, which the values under it must bear out.
"""

import re
from collections.abc import Callable, Sequence
from typing import NamedTuple

from exact_ssw._network.headings import basis_of
from exact_ssw._network.measured import FILES, QBERS, VISIBILITIES
from exact_ssw._network.quantities import (
    Meaning,
    Role,
    may_be_dims,
    meaning,
    meanings,
    names_a_basis,
    says_percent,
    words,
)
from exact_ssw._readers.choices import say
from exact_ssw._readers.source import Source, listed, quoted
from exact_ssw._readers.states import STATES, holds_a_state
from exact_ssw._readers.values import is_numeric

_STEM = "(?:node|party|user|site|station|vertex|endpoint|stack|peer|lab|qubit|name|id|#)"
_DIRECTED_ENDS = (
    *(("source", "target"), ("source", "destination"), ("source", "dest"), ("from", "to")),
    *(("src", "dst"), ("src", "dest"), ("src", "tgt"), ("origin", "destination")),
    *(("sender", "receiver"), ("tx", "rx")),
)
_ENDS = (("u", "v"), ("1", "2"), ("0", "1"), ("end1", "end2"), ("enda", "endb"), *_DIRECTED_ENDS)
# Without a word such as "node" these may be parties, or columns about something else.
_VAGUE_ENDS = (("a", "b"), ("i", "j"), ("n1", "n2"), ("v1", "v2"), ("start", "end"))
_NEAR_DIM = re.compile(r"(?i:dim(?:s|ension\w*)?)(?![a-z])")
_UP_TO_ONE = re.compile(r"±? ?(?:0|[.,]|1(?:[.,]0*)?$|.*[eE]-)")
_UP_TO_HALF = re.compile(r"0(?![.,]?\d)|0?[.,][0-4]|.*[eE]-")
_SMALL_PERCENT = re.compile(r"(?:[012]?\d|3[0-3])(?![\d/])")
_SMALL = re.compile(r"0?[.,](?:[012]|3[0-3]).*|0|.*[eE]-0*[2-9]")  # Up to about 1/3.


class Ends(NamedTuple):
    """The places of a link's parties. One place for both holds pairs such as Alice–Bob."""

    first: int
    second: int
    directed: bool = False


def end_columns(names: Sequence[str]) -> list[Ends]:
    """Every pair of names that stands for a link's two parties, such as "From node", "To node"."""
    keys = list(map(_key, names))
    stemmed = [k if k != "".join(words(name)) else "" for k, name in zip(keys, names, strict=True)]
    sure = _pairs(keys, _ENDS) + _pairs(stemmed, _VAGUE_ENDS)
    has_values = any(m.role in STATES for m in meanings(names).values())
    return sure or (_pairs(keys, _VAGUE_ENDS) if has_values else [])


def may_name_an_end(name: str) -> bool:
    return any(_key(name) in pair for pair in _ENDS)


def _key(name: str) -> str:
    return re.sub(f"^{_STEM}+|{_STEM}+$", "", "".join(words(name)))


def _pairs(keys: list[str], known: Sequence[tuple[str, str]]) -> list[Ends]:
    def places(key: str) -> list[int]:
        return [place for place, other in enumerate(keys) if other == key][:2]

    return [
        Ends(first, second, pair in _DIRECTED_ENDS)
        for pair in known
        for first in places(pair[0])
        for second in places(pair[1])
    ]


def value_columns(names: Sequence[str], said: dict[str, str]) -> dict[str, Meaning]:
    """What each name means. The role that the user gives a column is taken from all others."""
    given = {
        name: Meaning(m.role, m.percent or says_percent(name))
        for name, role in said.items()
        if (m := meaning(role))
    }
    roles = [m.role for m in given.values()]
    free = [name for name in names if name not in said]
    found = meanings([*free, *roles]).items()
    return {free[p]: m for p, m in found if p < len(free) and m.role not in roles} | given


def borne_out(
    source: Source,
    said: dict[str, str],
    columns: dict[str, Meaning],
    names: Sequence[str],
    under: Callable[[str], list[str]],
    needs_states: bool,
) -> dict[str, Meaning]:
    """Without the columns that mean nothing here, as a ``state`` may be "up" and ``counts`` 500."""
    roles = {m.role for m in columns.values()}
    stateless = needs_states and roles & STATES <= {*FILES}

    def holds_states(name: str, role: Role) -> bool:
        words_will_do = stateless and role != "bell"
        return any(
            holds_a_state(source, text) or (words_will_do and not is_numeric(text))
            for text in under(name)
        )

    kept = {
        name: m
        for name, m in columns.items()
        if name in said or m.role not in (*FILES, "bell") or holds_states(name, m.role)
    }
    if "basis" not in said.values():
        by_basis, kept = roles & {"visibility", "qber"}, _without(kept, "basis")
        has_matrix = any(m.role.startswith("state") for m in kept.values())
        for name in (name for name in names if name not in kept and name not in said):
            qualifies = "fidelity" in roles and names_a_basis(name)
            labels = under(name) if by_basis or has_matrix or qualifies else []
            is_order = name in columns and has_matrix and not all(map(str.isdigit, labels))
            is_basis = _are_bases(name, labels) if by_basis else qualifies and _all_bases(labels)
            if labels and (is_order or is_basis):
                kept[name] = Meaning("basis")
    has_basis = any(m.role == "basis" for m in kept.values())
    return kept if has_basis else _without(kept, "qber")


def _are_bases(name: str, labels: list[str]) -> bool:
    return names_a_basis(name) or _all_bases(labels)


def _all_bases(labels: list[str]) -> bool:
    return all(map(basis_of, set(labels)))


def _without(columns: dict[str, Meaning], role: Role) -> dict[str, Meaning]:
    return {name: m for name, m in columns.items() if m.role != role}


def _is_a_basis(name: str) -> bool:
    return basis_of(re.sub(r"(?i)percent|pct", "", name)) is not None


def _is_small(text: str, percent: bool) -> bool:
    return bool(_SMALL_PERCENT.match(text) if percent or "%" in text else _SMALL.fullmatch(text))


def weigh(
    source: Source,
    line: int | None,
    said: dict[str, str],
    columns: dict[str, Meaning],
    ignored: Sequence[str],
    under: Callable[[str], list[str]],
) -> dict[str, Meaning]:
    """The columns, if the values ``under`` each name leave no doubt about them."""
    roles = {m.role for m in columns.values()}
    in_percent = any(m.percent and "sigma" not in m.role for m in columns.values())
    settled = dict(columns)

    def stop(name: str, doubt: str, *options: str) -> None:
        raise source.error(f"the column {quoted(name)} {doubt}: use {say(name, *options)}", line)

    for name, m in columns.items():
        values = under(name) if m.guessed or (in_percent and not m.percent) else []
        if m.guessed and m.role == "dim" and not may_be_dims(values):
            stop(name, f"may be the dim, but {listed(values)} looks like a length", "dim", "ignore")
        if m.guessed and m.role == "visibility" and values and all(map(_SMALL.fullmatch, values)):
            stop(name, "may be the visibility, but looks like an error rate", m.role, "ignore")
        # Beside values in percent, a bare error bar of 0.8 may be 0.8 or 0.8%.
        bare = [text for text in values if "%" not in text]
        if "sigma" in m.role and in_percent and not m.percent and bare and name not in said:
            if all(map(_UP_TO_ONE.match, bare)):
                stop(name, "does not say whether it is in percent too", "sigma%", "sigma")
            source.note(f"took the column {quoted(name)} to be in percent too", line)
            settled[name] = m._replace(percent=True)
    rates = [name for name, m in columns.items() if m.percent and m.role in (*QBERS, "qber")]
    bare = [text for name in rates if name not in said for text in under(name) if "%" not in text]
    if any(text.strip("0.,") for text in bare) and all(map(_UP_TO_HALF.match, bare)):
        stop(rates[0], "says %, but looks like fractions of 1", f"{columns[rates[0]].role}%")
    for name, m in columns.items() if rates else ():
        plain = [text for text in under(name) if "%" not in text] if m.role in QBERS else []
        if not m.percent and name not in said and any(text.strip("0.,") for text in plain):
            stop(name, "does not say whether it is in percent too", f"{m.role}%", m.role)
    # A heading such as H/V names the basis, and not what was measured in it.
    vague = [n for n, m in columns.items() if m.role in VISIBILITIES and _is_a_basis(n)]
    small = [_is_small(text, columns[name].percent) for name in vague for text in under(name)]
    if small and all(small) and said.keys().isdisjoint(vague):
        role = columns[vague[0]].role
        stop(vague[0], "may be a visibility, but looks like an error rate", role, f"q{role[1]}")
    for name in ignored:
        if _NEAR_DIM.search(name) and "dim" not in roles and set(under(name)) - {"2"}:
            stop(name, "may be the dim", "dim", "ignore")
    return settled
