"""What a file states, as text, and the one way from there to a ``Network``.

The whole file is judged first. Only then do the caller's values replace its own.
"""

import json
import re
import shlex
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple

from exact_ssw._base.errors import InputError
from exact_ssw._base.wording import option, worded
from exact_ssw._network.links import Link, dimension
from exact_ssw._network.measured import SORTS
from exact_ssw._network.model import MAX_LINKS, Network
from exact_ssw._network.quantities import Meaning, Role, names_an_occasion
from exact_ssw._readers.bases import joined
from exact_ssw._readers.choices import say
from exact_ssw._readers.columns import borne_out, value_columns, weigh
from exact_ssw._readers.names import party_name, warn_of_lookalikes
from exact_ssw._readers.source import Source, and_more, at, listed, quoted
from exact_ssw._readers.states import Stated, Values, link_of
from exact_ssw._readers.values import SPREADSHEET_ERROR, is_missing, is_numeric, number, unwrapped

_CARRIES_A_LINK = re.compile(r"(?i)(?:edge.?)?key|(?:fib(?:re|er)|channel).{0,7}")
_NAMES_A_LINK = re.compile(r"(?i)(?:link|edge)?[ _]?(?:id|index|name|label|no\.?|#|1|unnamed: 0)?")
_TELL_THE_DIM = {"dim"}.union(*SORTS.values()) - {"antisymmetric"}
_SEVERAL = ("bell", "visibilities", "basis", "state", "state real", "state imag", "counts")


class Entry(NamedTuple):
    """One link, with its cells or attributes. ``model`` is a simulator's that has no fidelity."""

    line: int
    u: str
    v: str
    fields: Mapping[str, object]
    directed: bool = False
    model: str = ""

    def text(self, name: str) -> str:
        """The field, or nothing if it is missing."""
        if isinstance(value := self.fields.get(name), list | dict):
            return json.dumps(value, default=str)
        text = "" if value is None else unwrapped(str(value).strip())
        return "" if is_missing(text) else text


@dataclass(frozen=True)
class Draft:
    """``parties`` maps the declared names to their lines, and ``said`` holds the user's roles.

    A table has the line of its ``header``, and ``assumed`` meanings where that names none.
    ``multigraph`` is None unless the file tells whether a pair may have several links.
    """

    entries: Sequence[Entry]
    said: dict[str, str]
    parties: Mapping[str, int] = field(default_factory=dict)
    header: int | None = None
    assumed: Mapping[str, Meaning] = field(default_factory=dict)
    multigraph: bool | None = None
    against_repeats: str = "this format keeps one link for a pair"


@dataclass(frozen=True)
class Request:
    """What the caller sets on every link, and whether the file has to give fidelities."""

    fidelity: Fraction | None = None
    visibility: Fraction | None = None
    dim: int | None = None
    has_outcomes: bool = False
    need_fidelity: bool = False

    @property
    def replaces_values(self) -> bool:
        return self.fidelity is not None or self.visibility is not None

    @property
    def uses_file_values(self) -> bool:
        return not (self.replaces_values or self.has_outcomes)


def ask_for_fidelity() -> str:
    how = worded("read_network(…, fidelity=…) or visibility=", "--fidelity or --visibility")
    return f"set every link with {how}"


def require_few_links(source: Source, count: int) -> None:
    if count > MAX_LINKS:
        raise source.past_limit(MAX_LINKS, "links")


def build(source: Source, draft: Draft, request: Request) -> Network:
    parties, entries = dict(draft.parties), []
    for entry in draft.entries:
        u, v = party_name(source, entry.u, entry.line), party_name(source, entry.v, entry.line)
        parties.setdefault(u, entry.line)
        parties.setdefault(v, entry.line)
        if u == v:
            source.note(f"left out the self-loop at {quoted(u)}", entry.line, "self-loop")
        else:
            entries.append(Entry(entry.line, u, v, *entry[3:]))
    if not parties:
        raise source.error("there are no links")
    columns, ignored = _columns(source, draft, entries, request)
    # A graph file lists edges, whose labels and lengths may well differ. A row can be anything.
    occasions = [name for name in ignored if columns and names_an_occasion(name)]
    others = [name for name in ignored if not _identifies_links(name, entries)]
    roles = {m.role for m in columns.values()}
    stated: Iterable[Values] = (_values(source, entry, columns, draft.header) for entry in entries)
    if "basis" in roles:
        carriers = [name for name in ignored if _CARRIES_A_LINK.fullmatch(name)]
        keys = [(e.line, e.u, e.v, *map(e.text, carriers)) for e in entries]
        first = joined(source, keys, stated)
        entries, stated = [entries[place] for place in first], first.values()
    _judge_repeated_pairs(source, draft, entries, occasions if draft.multigraph else others)
    links = []
    for entry, values in zip(entries, stated, strict=True):
        if "dim" in roles and request.dim is None and _TELL_THE_DIM.isdisjoint(values):
            if draft.header is not None:
                raise source.error("the dim is missing", entry.line)
            source.note("took dim 2 for a link that states none", entry.line)
        links.append(_link(source, entry, values, request))
    if request.uses_file_values:
        _account_for_gaps(source, entries, links, ignored, request.need_fidelity)
    warn_of_lookalikes(source, parties.items())
    with at(source):
        network = Network(links, parties, notes=source.notes)
    if request.replaces_values:
        return network.with_values(fidelity=request.fidelity, visibility=request.visibility)
    return network


def _columns(
    source: Source, draft: Draft, entries: list[Entry], request: Request
) -> tuple[dict[str, Meaning], list[str]]:
    """The names that mean something, and those that are ignored without the user's word."""
    names = list(dict.fromkeys(name for entry in entries for name in entry.fields))

    def under(name: str) -> list[str]:
        return [text for entry in entries if (text := entry.text(name))]

    columns = {**value_columns(names, draft.said), **draft.assumed}
    needs_states = request.need_fidelity and request.uses_file_values
    columns = borne_out(source, draft.said, columns, names, under, needs_states)
    ignored = [name for name in names if name not in columns and name not in draft.said]
    # A doubt about the dim does not matter where the caller gives it.
    if request.dim:
        columns = {n: m for n, m in columns.items() if not (m.guessed and m.role == "dim")}
    doubted = [name for name in ignored if not (request.dim and "dim" in name.lower())]
    columns = weigh(source, draft.header, draft.said, columns, doubted, under)
    for name, m in columns.items():
        if m.guessed and name not in draft.assumed:
            source.note(f"took the column {quoted(name)} as the {m.role}", draft.header)
    near = [name for name in ignored if re.search("fidel|visib|^dim", name, re.IGNORECASE)]
    if told := near if draft.header is None else ignored:
        source.note(f"ignored the columns {listed(told)}", draft.header)
    return columns, ignored


def _values(
    source: Source, entry: Entry, columns: dict[str, Meaning], header: int | None
) -> Values:
    values: dict[Role, Stated] = {}
    names: dict[Role, str] = {}
    for name, m in columns.items():
        text = entry.text(name)
        if name == "visibilities" and text.startswith(("[", "{")):  # As for a ``Link``.
            m = Meaning(name)
        if name in entry.fields and (other := names.setdefault(m.role, name)) != name:
            both = f"both {quoted(other)} and {quoted(name)} may be the {m.role}"
            raise source.error(f"{both}: choose with {say(other, m.role)}", header or entry.line)
        if not isinstance(entry.fields.get(name), str | None) and m.role not in _SEVERAL:
            raise source.error(f"{quoted(name)} must be one number", entry.line)
        if text:
            values[m.role] = Stated(text, m, name)
    return values


def _link(source: Source, entry: Entry, values: Values, request: Request) -> Link:
    dim = None
    try:
        stated = number(values["dim"].text, "dim") if "dim" in values else 2
        dim = request.dim or dimension(stated)
        told = dim if request.dim or "dim" in values else None
        link = link_of(source, entry.line, entry.u, entry.v, told, values)
    except InputError as error:
        if dim and request.replaces_values and all(map(_is_in_its_place, values.values())):
            source.warn(f"replaced a value that is wrong: {error}", entry.line, "replaced")
            return Link(entry.u, entry.v, dim=dim)
        cause = f"{source.place(entry.line)}: {error}"
        if request.replaces_values or any(value.column.guessed for value in values.values()):
            cause += f". If its column holds something else, use {say('NAME', 'ignore')}"
        raise type(error)(cause) from None
    if "visibility" in values and "fidelity" not in values and request.uses_file_values:
        note = "took the visibility p as that of white noise, so fidelity = (1 + (d² − 1) p) / d²"
        source.note(note, entry.line)
    return link


def _is_in_its_place(value: Stated) -> bool:
    """A word shows that the cells are misread. So may a whole number that has no heading."""
    if value.column.guessed and value.column.role != "dim":
        return is_numeric(value.text) and not re.fullmatch(r"\d+(?:\.0*)?", value.text)
    return is_numeric(value.text) or bool(SPREADSHEET_ERROR.fullmatch(value.text))


def _account_for_gaps(
    source: Source, entries: list[Entry], links: list[Link], ignored: list[str], needed: bool
) -> None:
    without = [entry for entry, link in zip(entries, links, strict=True) if link.fidelity is None]
    blank = [entry for entry in without if not entry.model]
    if blank and len(without) < len(entries):
        # A command that takes a bare topology has no option that sets fidelities.
        remedy = ask_for_fidelity() if needed else "leave out all fidelities"
        raise source.error(
            f"the link {quoted(blank[0].u)}–{quoted(blank[0].v)} has no fidelity"
            f"{and_more(len(blank))}: fill it in, or {remedy}",
            blank[0].line,
        )
    if modelled := [entry for entry in without if entry.model]:
        cause = f"{modelled[0].model} states no fidelity{and_more(len(modelled))}"
        if needed:
            raise source.error(f"{cause}: {ask_for_fidelity()}", modelled[0].line)
        source.note(cause, modelled[0].line)
    elif without and needed:
        cause = "the file states no fidelities: give each link one"
        if ignored:
            cause = f"no column is called fidelity (ignored: {listed(ignored)}): name one with "
            cause += say(ignored[0] if len(ignored) == 1 else "NAME", "fidelity")
        raise source.error(f"{cause}, or {ask_for_fidelity()}", without[0].line)
    bare = [entry.line for entry, link in zip(entries, links, strict=True) if link.sigma is None]
    if 0 < len(bare) < len(links):
        source.warn(f"this link has no error bar, though others do{and_more(len(bare))}", bare[0])


def _identifies_links(name: str, entries: list[Entry]) -> bool:
    is_own = _NAMES_A_LINK.fullmatch(name) and len({e.text(name) for e in entries}) == len(entries)
    return bool(is_own or _CARRIES_A_LINK.fullmatch(name))


def _judge_repeated_pairs(
    source: Source, draft: Draft, entries: list[Entry], telling: list[str]
) -> None:
    """A pair that comes again is a second link, unless the file speaks against it."""
    first: dict[tuple[str, str], Entry] = {}
    repeats = [
        (earlier, entry)
        for entry in entries
        if (earlier := first.setdefault((min(entry[1:3]), max(entry[1:3])), entry)) is not entry
    ]
    both_ways = len(repeats) == len(first) and all(a.u == b.v for a, b in repeats)
    for earlier, entry in () if source.choices.parallel else repeats:
        pair = f"{quoted(entry.u)}–{quoted(entry.v)}"
        beside = f"that in {source.line(earlier.line)}"
        keep = "delete the other" + source.choices.or_rows()
        if apart := [name for name in telling if earlier.text(name) != entry.text(name)]:
            name, value = apart[0][:60], earlier.text(apart[0])[:60]
            doubt = f"differs in {listed(apart)} from {beside}"
            keep = "take some rows, as with " + worded(
                f"where={ {name: value} }", f"--where {shlex.quote(f'{name}={value}')}"
            )
        elif earlier.u == entry.v and (entry.directed or (both_ways and len(first) > 1)):
            doubt = f"is the reverse of {beside}"
        elif draft.multigraph is False:
            doubt = f"repeats {beside}, and {draft.against_repeats}"
        else:
            note = f"took {pair} as a second link beside {beside}"
            if both_ways:
                source.warn(f"{note}; every link is listed in both directions", entry.line)
            else:
                source.note(note, entry.line, "second link")
            continue
        raise source.error(
            f"the link {pair} {doubt}, so they may be one link or two. For two, use "
            f"{option('parallel', True)}. For one, {keep}",
            entry.line,
        )
