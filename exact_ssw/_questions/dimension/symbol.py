"""The argument ``dim``, which is a number or the symbol d."""

import sys
from collections.abc import Mapping
from typing import Any

from exact_ssw._base.errors import OptionError
from exact_ssw._network import Network
from exact_ssw._questions.limits import bare


def is_symbol(dim: Any) -> bool:
    sympy = sys.modules.get("sympy")  # Whoever has a symbol has imported sympy.
    if sympy is not None and isinstance(dim, sympy.Symbol):
        if dim.name != "d":
            raise OptionError(f"as a symbol the dimension is called d, not {dim.name[:40]!r}")
        return True
    return isinstance(dim, str) and dim.strip() == "d"


def holds_symbols(coefficients: Any) -> bool:
    values = coefficients.values() if isinstance(coefficients, Mapping) else ()
    return any(getattr(value, "free_symbols", None) for value in values)


def with_dim(network: Network, dim: Any) -> Network:
    return network if dim is None else bare(network).with_values(dim=dim)
