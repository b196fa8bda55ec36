"""Jobs on this machine's cores."""

import multiprocessing
import os
import signal
import threading
import time
from collections import deque
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from concurrent.futures.process import BrokenProcessPool
from contextlib import ExitStack

import loky

from exact_ssw._sweep.rows import Row, compute, failure
from exact_ssw._sweep.study import Job

QUEUED_PER_WORKER = 4
WORKER_DIED = "the worker died on this job; it may have run out of memory"

_ONE_THREAD = {f"{library}_NUM_THREADS": "1" for library in ("OMP", "OPENBLAS", "MKL", "NUMBA")}


def run_locally(
    jobs: Sequence[Job], workers: int | None, work: Callable[[Job], Row] = compute
) -> Generator[Row, None, None]:
    """Each job's row, as it finishes. The death of a worker costs only the job that caused it."""
    if multiprocessing.current_process().daemon:  # A worker of a pool may start no process.
        yield from (_undisturbed(work, job) for job in jobs)
        return
    waiting = deque(jobs)
    while waiting:
        count = min(workers or loky.cpu_count(), len(waiting))
        suspects = yield from _until_broken(waiting, count, QUEUED_PER_WORKER * count, work)
        while suspects:
            for culprit in (yield from _until_broken(suspects, 1, 1, work)):
                yield failure(culprit, WORKER_DIED)


def _undisturbed(work: Callable[[Job], Row], job: Job) -> Row:
    """Compute a row in this process, deaf to Ctrl-C as a worker of our own is."""
    with ExitStack() as stack:
        if threading.current_thread() is threading.main_thread():
            previous = signal.signal(signal.SIGINT, signal.SIG_IGN)
            stack.callback(signal.signal, signal.SIGINT, previous)
        return work(job)


def _until_broken(
    waiting: deque[Job], workers: int, window: int, work: Callable[[Job], Row]
) -> Generator[Row, None, deque[Job]]:
    """Work off ``waiting``. If a worker dies, return the jobs that were under way."""
    pool = loky.ProcessPoolExecutor(
        workers, initializer=_start_worker, initargs=(os.getpid(),), env=_ONE_THREAD
    )
    running: dict[Future[Row], Job] = {}
    try:
        while waiting or running:
            while waiting and len(running) < window:
                running[pool.submit(work, waiting[0])] = waiting[0]
                waiting.popleft()
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                row = future.result()
                del running[future]
                yield row
    except BrokenProcessPool:
        return deque(running.values() or [waiting.popleft()])
    finally:
        pool.shutdown(kill_workers=bool(running))
    return deque()


def _start_worker(parent: int) -> None:
    # On Ctrl-C a search would stop early and hand in a weaker row as if it were complete.
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def end_with_parent() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    if os.name == "posix":
        threading.Thread(target=end_with_parent, daemon=True).start()
