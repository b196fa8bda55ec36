"""BLAS on one thread: with more, the order of its sums and so its rounding follow their number."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

_LOCK = threading.RLock()  # The number of threads is a setting of the whole process.


@contextmanager
def one_blas_thread() -> Iterator[None]:
    with _LOCK, _libraries().limit(limits=1, user_api="blas"):
        yield


@cache
def _libraries() -> Any:
    import scipy.linalg  # noqa: F401 (it has a BLAS of its own, which is found only once loaded)
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()
