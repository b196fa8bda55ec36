"""A running search, live on a terminal."""

import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from fractions import Fraction

from exact_ssw._base.numbers import decimal_text

QUIET_SECONDS = 0.5
REFRESH_SECONDS = 0.2


@contextmanager
def live_bounds() -> Iterator[Callable[[Fraction, Fraction], None] | None]:
    """A callback that shows bounds on standard error, or None if that is no terminal."""
    latest = "no bounds yet"

    def report(lower: Fraction, upper: Fraction) -> None:
        nonlocal latest
        latest = f"{decimal_text(lower, 8, 'down')} ≤ N ≤ {decimal_text(upper, 8, 'up')}"

    with status(lambda: f"{latest}  (unchecked; Ctrl-C stops here)"):
        yield report if sys.stderr.isatty() else None


@contextmanager
def status(text: Callable[[], str]) -> Iterator[None]:
    """Show the time and a text on standard error, if that is a terminal.

    A thread redraws the line, so that the clock runs on while a solver is busy. A quick answer
    shows nothing, and the line is wiped at the end: only what is checked stays on the screen.
    """
    finished = threading.Event()
    start = time.monotonic()

    def draw() -> None:
        if not sys.stderr.isatty() or finished.wait(QUIET_SECONDS):
            return
        from tqdm import tqdm

        with tqdm(bar_format="{desc}", leave=False, dynamic_ncols=True) as line:
            while not finished.is_set():
                seconds = tqdm.format_interval(time.monotonic() - start)
                line.set_description_str(f"{seconds}  {text()}")
                finished.wait(REFRESH_SECONDS)

    thread = threading.Thread(target=draw, daemon=True)
    thread.start()
    try:
        yield
    finally:
        finished.set()
        thread.join()
