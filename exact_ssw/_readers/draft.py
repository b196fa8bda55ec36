"""What a file states, as text, and the one way from there to a ``Network``."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple

from exact_ssw._base.errors import NetworkError, NumberError
from exact_ssw._base.numbers import decimal_text
from exact_ssw._base.wording import worded
from exact_ssw._network.links import Link, dimension, fidelity_of
from exact_ssw._network.model import MAX_LINKS, Network
from exact_ssw._network.quantities import Role
from exact_ssw._readers.names import party_name, warn_of_lookalikes
from exact_ssw._readers.source import Source, and_more, at, quoted
from exact_ssw._readers.values import measurement, number


def ask_for_fidelity() -> str:
    how = worded("read_network(…, fidelity=…) or visibility=", "--fidelity or --visibility")
    return f"set every link with {how}"


class Stated(NamedTuple):
    """A value's text, and whether its heading says %."""

    text: str
    percent: bool = False


class Entry(NamedTuple):
    """One link. ``model`` names a simulator's link model that states no fidelity."""

    line: int
    u: str
    v: str
    values: Mapping[Role, Stated]
    model: str = ""


@dataclass(frozen=True)
class Draft:
    """``parties`` maps the declared names to their lines.

    ``lack`` says why there are no fidelities, if there are none. ``promised`` holds what a table
    has a column for: there an empty cell is a mistake, not a default.
    """

    entries: Sequence[Entry]
    parties: Mapping[str, int] = field(default_factory=dict)
    lack: str = "the file states no fidelities"
    promised: frozenset[Role] = frozenset()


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


def require_few_links(source: Source, count: int) -> None:
    if count > MAX_LINKS:
        raise source.past_limit(MAX_LINKS, "links")


def refuse_opposite_links(source: Source, entries: Sequence[Entry]) -> None:
    """In a file that gives links a direction, A→B and B→A may be one link or two."""
    seen: dict[tuple[str, str], int] = {}
    for line, u, v, *_ in entries:
        if u != v and (v, u) in seen:
            raise source.error(
                f"{quoted(u)}→{quoted(v)} is the reverse of the link in "
                f"{source.line(seen[v, u])}, so they may be one link or two: "
                "delete one of them, or for two links write both in the same direction",
                line,
            )
        seen[u, v] = line


def build(source: Source, draft: Draft, request: Request) -> Network:
    require_few_links(source, len(draft.entries))
    parties = dict(draft.parties)
    entries: list[Entry] = []
    loops: list[Entry] = []
    for entry in draft.entries:
        u, v = party_name(source, entry.u, entry.line), party_name(source, entry.v, entry.line)
        parties.setdefault(u, entry.line)
        parties.setdefault(v, entry.line)
        (loops if u == v else entries).append(Entry(entry.line, u, v, entry.values, entry.model))
    if not draft.entries and not parties:
        raise source.error("there are no links")
    if loops:
        loop = f"left out the self-loop at {quoted(loops[0].u)}"
        source.note(loop + and_more(len(loops)), loops[0].line)
    links = []
    for entry in entries:
        with at(source, entry.line):
            links.append(_link(entry, draft, request))
    if request.uses_file_values:
        _account_for_fidelities(source, entries, draft, request)
        _account_for_sigmas(source, entries, links)
    if request.dim is None:
        _account_for_dims(source, entries)
    _tell_of_repeated_pairs(source, entries)
    warn_of_lookalikes(source, parties.items())
    with at(source):
        return Network(links, parties, notes=source.notes)


def _link(entry: Entry, draft: Draft, request: Request) -> Link:
    if request.dim is not None:
        dim = request.dim
    elif "dim" in entry.values:
        dim = dimension(number(entry.values["dim"].text, "dim"))
    elif "dim" in draft.promised:
        raise NumberError("the dim is missing")
    else:
        dim = 2
    if request.visibility is not None:
        return Link(entry.u, entry.v, fidelity_of(request.visibility, dim), dim)
    if request.fidelity is not None:
        return Link(entry.u, entry.v, request.fidelity, dim)
    fidelity, sigma = _state(entry.values, dim)
    return Link(entry.u, entry.v, fidelity, dim, sigma)


def _state(values: Mapping[Role, Stated], dim: int) -> tuple[Fraction | None, Fraction | None]:
    """The fidelity and its error bar."""
    if "fidelity" not in values and "visibility" not in values:
        return None, None
    fidelity = sigma = None
    if "fidelity" in values:
        fidelity, sigma = _measured(values, "fidelity", ("fidelity sigma", "sigma"))
    if "visibility" in values:
        plain: tuple[Role, ...] = ("sigma",) if fidelity is None else ()
        visibility, spread = _measured(values, "visibility", ("visibility sigma", *plain))
        implied = fidelity_of(visibility, dim)
        if fidelity is not None and fidelity != implied:
            raise NetworkError(
                f"the fidelity {decimal_text(fidelity)} and the visibility "
                f"{decimal_text(visibility)} disagree: for dim {dim} that visibility means "
                f"fidelity {decimal_text(implied)}. Keep only one of the two"
            )
        fidelity = implied
        if sigma is None and spread is not None:
            sigma = spread * (dim**2 - 1) / dim**2
    if sigma is None and "fidelity sigma" in values:
        sigma = _error_bar(values["fidelity sigma"])
    return fidelity, sigma


def _measured(
    values: Mapping[Role, Stated], role: Role, sigma_roles: tuple[Role, ...]
) -> tuple[Fraction, Fraction | None]:
    value, sigma = measurement(values[role].text, role, values[role].percent)
    for stated in (values[r] for r in sigma_roles if r in values):
        beside = _error_bar(stated)
        if sigma is not None and sigma != beside:
            raise NumberError(
                f"the {role} has two error bars, {decimal_text(sigma)} and {decimal_text(beside)}"
            )
        sigma = beside
    return value, sigma


def _error_bar(stated: Stated) -> Fraction:
    sigma, extra = measurement(stated.text, "sigma", stated.percent)
    if extra is not None:
        raise NumberError(f"sigma {quoted(stated.text)} must be one number")
    return sigma


def _account_for_fidelities(
    source: Source, entries: list[Entry], draft: Draft, request: Request
) -> None:
    without = [e for e in entries if "fidelity" not in e.values and "visibility" not in e.values]
    blank = [entry for entry in without if not entry.model]
    if blank and len(without) < len(entries):
        # A command that takes a bare topology has no option that sets fidelities.
        remedy = ask_for_fidelity() if request.need_fidelity else "leave out all fidelities"
        raise source.error(
            f"the link {quoted(blank[0].u)}–{quoted(blank[0].v)} has no fidelity"
            f"{and_more(len(blank))}: fill it in, or {remedy}",
            blank[0].line,
        )
    if modelled := [entry for entry in without if entry.model]:
        cause = f"{modelled[0].model} states no fidelity{and_more(len(modelled))}"
        if request.need_fidelity:
            raise source.error(f"{cause}: {ask_for_fidelity()}", modelled[0].line)
        source.note(cause, modelled[0].line)
    elif without and request.need_fidelity:
        raise source.error(
            f"{draft.lack}: give each link a fidelity, or {ask_for_fidelity()}", without[0].line
        )
    if converted := [e for e in entries if "visibility" in e.values and "fidelity" not in e.values]:
        source.note(
            "took the visibility p as that of white noise, so fidelity = (1 + (d² − 1) p) / d²"
            + and_more(len(converted)),
            converted[0].line,
        )


def _account_for_sigmas(source: Source, entries: list[Entry], links: list[Link]) -> None:
    bare = [entry.line for entry, link in zip(entries, links, strict=True) if link.sigma is None]
    if 0 < len(bare) < len(links):
        source.warn(f"this link has no error bar, though others do{and_more(len(bare))}", bare[0])


def _account_for_dims(source: Source, entries: list[Entry]) -> None:
    bare = [entry.line for entry in entries if "dim" not in entry.values]
    if 0 < len(bare) < len(entries):
        source.note(f"took dim 2 for a link that states none{and_more(len(bare))}", bare[0])


def _tell_of_repeated_pairs(source: Source, entries: list[Entry]) -> None:
    first: dict[tuple[str, str], Entry] = {}
    repeats = [
        (earlier, entry)
        for entry in entries
        if (earlier := first.setdefault((min(entry[1:3]), max(entry[1:3])), entry)) is not entry
    ]
    if repeats:
        earlier, entry = repeats[0]
        text = (
            f"took {quoted(entry.u)}–{quoted(entry.v)} as a second link beside that in "
            f"{source.line(earlier.line)}{and_more(len(repeats))}"
        )
        if len(repeats) == len(first) and all(a.u == b.v for a, b in repeats):
            source.warn(f"{text}; every link is listed in both directions", entry.line)
        else:
            source.note(text, entry.line)
