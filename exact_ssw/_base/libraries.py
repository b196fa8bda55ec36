"""Loading the heavy libraries: quickly, and also where no folder is writable."""

import atexit
import gc
import os
import sys
from importlib import import_module
from typing import Any

_process = {"ours": False}


def claim_process() -> None:
    """For the command line, where no other code shares the process and start-up counts."""
    _process["ours"] = True
    # Imports make objects by the hundred thousand and little garbage, so collect seldom.
    gc.set_threshold(200_000)
    # With numba loaded, the collector's last pass over all objects would take most of a second.
    atexit.register(gc.freeze)


def load_galois() -> Any:
    """galois asks numba to keep its machine code, which raises where no folder is writable."""
    try:
        return import_module("galois")
    except RuntimeError:
        import numba

        jit = numba.jit
        numba.jit = lambda *given, **options: jit(*given, **options | {"cache": False})
        try:
            return import_module("galois")
        finally:
            numba.jit = jit


def load_igraph() -> Any:
    """igraph loads matplotlib if it can, for drawings that only a Python caller might want. That
    takes half a second, and with no home it warns and searches for all fonts."""
    home = os.path.expanduser("~")
    has_folder = "MPLCONFIGDIR" in os.environ or (os.path.isdir(home) and os.access(home, os.W_OK))
    if (has_folder and not _process["ours"]) or {"igraph", "matplotlib"} & sys.modules.keys():
        return import_module("igraph")
    sys.modules["matplotlib"] = None  # type: ignore[assignment]
    try:
        return import_module("igraph")
    finally:
        del sys.modules["matplotlib"]
