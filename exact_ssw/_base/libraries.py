"""Loading the libraries that expect a writable folder, also where there is none."""

import os
import sys
from importlib import import_module
from typing import Any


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
    """igraph loads matplotlib if it can, which with no home warns and searches for all fonts."""
    home = os.path.expanduser("~")
    has_folder = "MPLCONFIGDIR" in os.environ or (os.path.isdir(home) and os.access(home, os.W_OK))
    if has_folder or {"igraph", "matplotlib"} & sys.modules.keys():
        return import_module("igraph")
    sys.modules["matplotlib"] = None  # type: ignore[assignment]
    try:
        return import_module("igraph")
    finally:
        del sys.modules["matplotlib"]
