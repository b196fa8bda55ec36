"""Jobs on an existing Dask cluster."""

import logging
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import contextmanager, suppress
from importlib.metadata import version
from itertools import islice
from typing import Any

from exact_ssw._base.errors import OptionError
from exact_ssw._sweep.local import WORKER_DIED
from exact_ssw._sweep.rows import Row, compute, failure
from exact_ssw._sweep.study import Job

CONNECT_SECONDS = 3
POLL_SECONDS = 2
WINDOW = 2000


@contextmanager
def connect(address: str) -> Iterator[Any]:
    try:
        import distributed
    except ImportError:
        raise OptionError("a scheduler needs Dask: pip install 'exact-ssw[dask]'") from None
    # Dask logs a traceback for each failure that is reported here in one line.
    logger = logging.getLogger("distributed")
    level = logger.level
    logger.setLevel(logging.CRITICAL + 1)
    try:
        try:
            if not address.strip():
                raise ValueError("the address is empty")
            client = distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
        except Exception as error:
            cause = str(error.__cause__ or error).rpartition(": ")[2] or "it does not answer"
            raise OptionError(f"cannot reach the Dask scheduler at {address}: {cause}") from None
        try:
            yield client
        finally:
            with suppress(OSError):
                client.close()
    finally:
        logger.setLevel(level)


def _compute(job: Job, wanted: str) -> Row:
    if (found := version("exact-ssw")) != wanted:
        raise RuntimeError(f"a worker has exact-ssw {found}, and this is {wanted}")
    return compute(job)


def run_on_cluster(
    jobs: Sequence[Job], client: Any, say: Callable[[str], None]
) -> Generator[Row, None, None]:
    """Each job's row, as it finishes. Dask gives the jobs of a dead worker to another."""
    import distributed

    waiting, wanted = iter(jobs), version("exact-ssw")
    running: dict[Any, Job] = {}
    finished = distributed.as_completed(loop=client.loop)
    staffed = True
    try:
        while True:
            if len(running) <= WINDOW // 2 and (batch := list(islice(waiting, WINDOW // 2))):
                futures = client.map(_compute, batch, wanted=wanted, pure=False)
                running.update(zip(futures, batch, strict=True))
                finished.update(futures)
            if not running:
                return
            with finished.thread_condition:
                ready = finished.has_ready() or finished.thread_condition.wait(POLL_SECONDS)
            if not ready:
                if client.status != "running":
                    raise ConnectionError("the connection was lost")
                before, staffed = staffed, bool(client.nthreads())
                if before and not staffed:
                    say("the scheduler has no workers; waiting for one")
            for future in finished.next_batch(block=False):
                job = running.pop(future)
                try:
                    yield future.result()
                except distributed.KilledWorker:
                    yield failure(job, WORKER_DIED)
    except Exception as error:
        raise OptionError(
            f"the Dask cluster failed ({type(error).__name__}: {str(error)[:200]}). Its scheduler "
            "and workers need this version of exact-ssw. Rows that were written are kept"
        ) from None
