"""What a sweep is asked to do, as a numbered list of jobs."""

import hashlib
import json
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import product
from typing import Any

from exact_ssw._base.errors import InputError, LimitError
from exact_ssw._base.numbers import rational_text
from exact_ssw._base.wording import names_flags
from exact_ssw._network import Network
from exact_ssw._network.sources import exact_json
from exact_ssw._readers import as_network, read_network
from exact_ssw._readers.source import is_table
from exact_ssw._sweep.random_graphs import RandomGraphs

MAX_ROWS = 500_000
COMPARED = ("fidelity", "cut-space")


@dataclass(frozen=True)
class Study:
    """The options that all jobs share. No ``methods`` means the default ones."""

    task: str
    methods: tuple[str, ...]
    visibilities: tuple[Fraction, ...]
    fidelity: Fraction | None
    dim: int | None
    largest_component: bool
    time_limit: float | None
    choices: dict[str, Any] = field(default_factory=dict)
    fidelities: tuple[Fraction, ...] = ()
    """Several, in the place of the one ``fidelity``."""

    @property
    def sets_state(self) -> bool:
        return bool(self.visibilities or self.fidelities) or self.fidelity is not None


@dataclass(frozen=True)
class Draw:
    """The arguments of ``random_graph``."""

    parties: int
    links: int
    seed: int
    number: int


@dataclass(frozen=True)
class Subject:
    """A network, a graph still to be drawn, or the message of a file that could not be read.

    ``digest`` tells whether a stored row is still about the same network.
    """

    name: str
    content: Network | Draw | str = field(repr=False)
    digest: str | None


@dataclass(frozen=True)
class Job:
    """Everything a worker needs for one row: it reads no file."""

    index: int
    subject: Subject
    method: str
    visibility: Fraction | None
    task: str
    dim: int | None
    fidelity: Fraction | None
    time_limit: float | None
    flags: bool = field(default_factory=names_flags)


def digest(parts: Iterable[object]) -> str:
    """A short hash. It begins with a letter, so that no spreadsheet takes it for a number."""
    state = hashlib.sha256()
    for part in parts:
        text = rational_text(part) if isinstance(part, Fraction) else ascii(part)
        state.update(text.encode() + b"\n")
    return "h" + state.hexdigest()[:15]


def identity(study: Study, jobs: Sequence[Job]) -> str:
    """What tells this sweep from any other. It must stay the same in every release."""
    limit = None if study.time_limit is None else float(study.time_limit)
    options = [study.task, study.fidelity, study.dim, study.largest_component, limit]
    options += study.fidelities
    rows = (part for job in jobs for part in (job.subject.name, job.method, job.visibility))
    return digest([*options, *rows])


def list_jobs(study: Study, networks: RandomGraphs | Sequence[tuple[str, Any]]) -> list[Job]:
    random = isinstance(networks, RandomGraphs)
    count = (
        len(networks.sizes) * networks.graphs
        if isinstance(networks, RandomGraphs)
        else len(networks)
    )
    count *= max(1, len(study.visibilities), len(study.fidelities))
    count *= len(study.methods) or 1 + 2 * random
    if count > MAX_ROWS:
        raise LimitError(f"{count:,} rows are past the limit of {MAX_ROWS:,} for one sweep")
    if isinstance(networks, RandomGraphs):
        subjects = list(_draws(networks))
    else:
        subjects = [_read(study, name, source) for name, source in networks]
    states = list(product(study.visibilities or [None], study.fidelities or [study.fidelity]))
    cases = (
        (subject, method, *state)
        for subject in subjects
        for method, state in product(_methods(study, subject), states)
    )
    return [
        Job(index, subject, method, visibility, study.task, study.dim, fidelity, study.time_limit)
        for index, (subject, method, visibility, fidelity) in enumerate(cases)
    ]


def _methods(study: Study, subject: Subject) -> tuple[str, ...]:
    """By default, random graphs get the paper's comparison, and the optimal SSW where it is quick.

    That depends on the size alone, so that a mean is over all graphs of a size or over none.
    """
    graph = subject.content
    if study.methods or study.task != "threshold" or not isinstance(graph, Draw):
        return study.methods or ("auto",)
    quick = graph.links < graph.parties or graph.parties <= 5 or graph.links <= 7
    return (*COMPARED, "lp") if quick else COMPARED


def _draws(graphs: RandomGraphs) -> Iterator[Subject]:
    for (parties, links), number in product(graphs.sizes, range(graphs.graphs)):
        name = f"random-{parties}-{links}-{graphs.seed}-{number}"
        yield Subject(name, Draw(parties, links, graphs.seed, number), digest([name]))


def _read(study: Study, name: str, source: Any) -> Subject:
    measured = study.task != "threshold" and not study.sets_state
    try:
        if is_table(source):
            # Values that will be replaced need not be there.
            replaced = None if measured else 1
            network = read_network(
                source, fidelity=replaced, dim=study.dim, need_fidelity=True, **study.choices
            )
        else:
            network = as_network(source).with_values(dim=study.dim)
        if study.largest_component:
            network = network.largest_component()
    except InputError as error:
        return Subject(name, str(error), None)
    parts: list[object] = [*network.parties]
    for link in network.links:
        parts += [link.u, link.v, link.dim, link.fidelity if measured else None]
        if measured and link._source is not None:
            parts.append(json.dumps(exact_json(link._description)))
    if measured:
        parts += [part for outcome in network.outcomes or () for part in outcome]
    return Subject(name, network, digest(parts))
