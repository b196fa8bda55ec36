"""``sweep``: list the jobs, skip those that the file holds, and run the rest."""

import os
import sys
from collections.abc import Iterable, Mapping, Sequence
from contextlib import ExitStack, closing
from typing import Any

import networkx as nx
from tqdm import tqdm

from exact_ssw._base.errors import OptionError
from exact_ssw._base.files import StrPath
from exact_ssw._base.numbers import Number
from exact_ssw._base.wording import option
from exact_ssw._methods.loop import require_limits
from exact_ssw._methods.table import AUTO, require_choice
from exact_ssw._network import Network
from exact_ssw._network.links import dimension, probability
from exact_ssw._readers.source import is_table
from exact_ssw._sweep.cluster import connect, run_on_cluster
from exact_ssw._sweep.local import run_locally
from exact_ssw._sweep.random_graphs import RandomGraphs, whole_number
from exact_ssw._sweep.result import Sweep
from exact_ssw._sweep.rows import COLUMNS, Row, compute
from exact_ssw._sweep.study import Job, Study, identity, list_jobs
from exact_ssw._sweep.table import Layout, Table, is_csv, open_table


def sweep(
    networks: Any,
    output: StrPath | None = None,
    *,
    task: str | None = None,
    methods: str | Iterable[str] = (),
    visibilities: Number | Iterable[Number] = (),
    fidelity: Number | Iterable[Number] | None = None,
    dim: Number | None = None,
    largest_component: bool = False,
    time_limit: float | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: bool = False,
    columns: Mapping[Any, str] | None = None,
    where: Mapping[Any, object] | None = None,
    rows: str | Iterable[int] | None = None,
    parallel: bool = False,
) -> Sweep:
    """Run ``certify``, ``threshold`` or ``depth`` for each network, method and visibility.

    Parameters
    ----------
    networks : iterable of network, mapping of names to networks, or RandomGraphs
        A network that is refused gives a row with its error.
    output : path, optional
        A .csv or .jsonl file that gets each row as it finishes. The same call resumes from it.
    task : {"certify", "threshold", "depth"}, optional
        The default is "certify", but for random graphs with no state it is the paper's comparison
        of thresholds.
    methods : str or iterable of str, optional
        The methods to compare, as ``certify`` and ``threshold`` name them.
    visibilities : number or iterable of number, optional
        Certify each network at each of these.
    fidelity, dim : number, optional
        Set every link. For "depth", ``fidelity`` may be several numbers, which get a row each.
    largest_component : bool
        Keep only the largest connected component of each network.
    time_limit : float, optional
        Seconds for each row.
    jobs : int, optional
        The number of processes, by default one for each core. A worker of a
        ``multiprocessing.Pool`` may start none, and computes the rows itself.
    scheduler : str, optional
        The address of a Dask cluster that is to compute the rows.
    progress : bool
        Show a progress bar on standard error.
    columns, where, rows, parallel : optional
        How each file or DataFrame is read, as in ``read_network``.

    Returns
    -------
    Sweep
        The rows.

    Raises
    ------
    OptionError
        The arguments contradict one another, or the cluster fails.
    FileError
        ``output`` cannot be written, is in use, or belongs to another sweep.
    LimitError
        There are too many rows.

    Examples
    --------
    >>> result = sweep(["bilocal"], visibilities=["0.5", "0.8"])
    >>> [(row["verdict"], row["lower"]) for row in result.rows]
    [('biseparable', '0'), ('gme', '23/100')]
    """
    require_limits(time_limit)
    random = isinstance(networks, RandomGraphs)
    levels = tuple(dict.fromkeys(probability(p, "visibility") for p in _several(visibilities)))
    given = () if fidelity is None else _several(fidelity)
    values = tuple(dict.fromkeys(probability(f, "fidelity") for f in given))
    has_state = bool(levels or values)
    study = Study(
        task or ("threshold" if random and not has_state else "certify"),
        tuple(dict.fromkeys(_several(methods))),
        levels,
        values[0] if len(values) == 1 else None,
        None if dim is None else dimension(dim),
        bool(largest_component),
        time_limit,
        {"columns": columns, "where": where, "rows": rows, "parallel": parallel},
        values if len(values) > 1 else (),
    )
    _require_consistent(study, random)
    if jobs is not None and scheduler is not None:
        raise OptionError("give a number of local jobs or a scheduler, not both")
    workers = None if jobs is None else whole_number(jobs, "the number of jobs", 1)
    as_csv = output is not None and is_csv(output)
    todo = list_jobs(study, networks if random else _named(networks, output))

    with ExitStack() as stack:
        client = None if scheduler is None else stack.enter_context(connect(scheduler))
        table = None
        if output is not None:
            layout = Layout(study.task, identity(study, todo), as_csv)
            table = _resume(stack, output, layout, todo)
        done = dict(table.stored) if table else {}
        resumed = len(done)
        left = [job for job in todo if job.index not in done]
        if client is None:
            finishing = run_locally(left, workers)
        else:
            finishing = run_on_cluster(left, client, lambda text: tqdm.write(text, sys.stderr))
        pause = 0.1 if sys.stderr and sys.stderr.isatty() else 10
        bar = tqdm(
            total=len(todo), initial=resumed, unit="row", mininterval=pause, disable=not progress
        )
        with bar, closing(finishing):
            for row in finishing:
                done[row["index"]] = row
                if table:
                    table.append(row)
                bar.update()
        ordered = tuple(done[index] for index in range(len(todo)))
        if table and list(done) != sorted(done):
            table.replace(ordered)
    read = {id(job.subject): job.subject.content for job in todo}.values()
    links = [link for network in read if isinstance(network, Network) for link in network.links]
    dims = frozenset([study.dim or 2] if random else (link.dim for link in links))
    measured = study.task != "threshold" and not study.sets_state
    has_error_bars = measured and any(link.sigma for link in links)
    return Sweep(study.task, ordered, resumed, random, dims, has_error_bars)


def _several(values: Any) -> list[Any]:
    return [values] if isinstance(values, str) or not isinstance(values, Iterable) else [*values]


def _require_consistent(study: Study, random: bool) -> None:
    if not isinstance(study.task, str) or study.task not in COLUMNS:
        raise OptionError(f"the task is depth, certify or threshold, not {study.task!r:.40}")
    for method in study.methods:
        require_choice(method)
    has_state = study.sets_state
    if study.task == "depth" and set(study.methods) - {AUTO}:
        raise OptionError("the depth has no choice of method: leave it out")
    if study.task == "certify" and study.fidelities:
        raise OptionError(
            f"several fidelities are for {option('task', 'depth')}: give visibilities"
        )
    if study.visibilities and (study.fidelities or study.fidelity is not None):
        raise OptionError("give a fidelity or visibilities, not both")
    if study.task == "threshold" and has_state:
        raise OptionError("a threshold depends on no fidelity or visibility: leave it out")
    if study.task != "threshold" and random and not has_state:
        raise OptionError("to certify random graphs, give a fidelity or visibilities")


def _named(networks: Any, output: StrPath | None) -> list[tuple[str, Any]]:
    """Each network with its name. A pattern such as *.csv may well catch the output: skip that."""
    if isinstance(networks, Mapping):
        given = list(networks.items())
    else:
        is_one = isinstance(networks, Network | nx.Graph) or is_table(networks)
        sources = [networks] if is_one else _several(networks)
        given = [
            (source if isinstance(source, str | os.PathLike) else f"network {place}", source)
            for place, source in enumerate(sources, 1)
        ]
    named = []
    for name, source in given:
        if isinstance(source, str | os.PathLike):
            source = os.fsdecode(source)
            if output is not None and os.path.realpath(source) == os.path.realpath(output):
                continue
        named.append((os.fsdecode(name) if isinstance(name, os.PathLike) else str(name), source))
    if not named:
        raise OptionError("there is no network to sweep" + ", apart from the output" * bool(given))
    return named


def _resume(stack: ExitStack, output: StrPath, layout: Layout, jobs: Sequence[Job]) -> Table:
    table = stack.enter_context(open_table(output, layout, len(jobs)))
    kept = [row for index, row in table.stored.items() if _stands(table, row, jobs[index])]
    if len(kept) < len(table.stored):
        table.replace(kept)
        table = stack.enter_context(open_table(output, layout, len(jobs)))
    table.begin()
    return table


def _stands(table: Table, row: Row, job: Job) -> bool:
    """An error is tried again if its cause may be gone. An answer is never thrown away."""
    if row["error"] and isinstance(job.subject.content, str):
        return row == compute(job)
    if not row["error"] and row["input"] != job.subject.digest:
        fate = "cannot be read now" if job.subject.digest is None else "has changed"
        raise table.refusal(f"it has a row for {row['network']}, which {fate}")
    return bool(row["input"] == job.subject.digest)
