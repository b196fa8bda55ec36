"""Exact, checkable certification of genuine multipartite entanglement in quantum networks.

The names in ``__all__`` are the public interface. Modules that begin with an underscore are
private and change freely.
"""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from exact_ssw import lab
    from exact_ssw._base.errors import InputError, LimitError
    from exact_ssw._certificates.check import check
    from exact_ssw._certificates.file import Certificate
    from exact_ssw._identities import check_formula, prove
    from exact_ssw._network import Link, Network
    from exact_ssw._questions.certify.question import certify
    from exact_ssw._questions.formula.question import formula
    from exact_ssw._questions.threshold.question import threshold
    from exact_ssw._questions.topology.compare import compare
    from exact_ssw._questions.topology.spaces import cut_space, cycle_space
    from exact_ssw._questions.witness.named import (
        cut_enumerator,
        cut_space_witness,
        edge_witness,
        fidelity_witness,
        triangle_witness,
    )
    from exact_ssw._questions.witness.question import witness
    from exact_ssw._readers import read_network, read_patterns
    from exact_ssw._report.export import export
    from exact_ssw._report.latex import latex
    from exact_ssw._report.plots import plot
    from exact_ssw._sweep import RandomGraphs, sweep

__all__ = [
    "Certificate",
    "InputError",
    "LimitError",
    "Link",
    "Network",
    "RandomGraphs",
    "certify",
    "check",
    "check_formula",
    "compare",
    "cut_enumerator",
    "cut_space",
    "cut_space_witness",
    "cycle_space",
    "edge_witness",
    "export",
    "fidelity_witness",
    "formula",
    "lab",
    "latex",
    "plot",
    "prove",
    "read_network",
    "read_patterns",
    "sweep",
    "threshold",
    "triangle_witness",
    "witness",
]

# Each name loads on first use: sympy, galois and matplotlib take a second or so to import.
_HOMES = {
    "Certificate": "_certificates.file",
    "InputError": "_base.errors",
    "LimitError": "_base.errors",
    "Link": "_network",
    "Network": "_network",
    "RandomGraphs": "_sweep",
    "certify": "_questions.certify.question",
    "check": "_certificates.check",
    "check_formula": "_identities",
    "compare": "_questions.topology.compare",
    "cut_enumerator": "_questions.witness.named",
    "cut_space": "_questions.topology.spaces",
    "cut_space_witness": "_questions.witness.named",
    "cycle_space": "_questions.topology.spaces",
    "edge_witness": "_questions.witness.named",
    "export": "_report.export",
    "fidelity_witness": "_questions.witness.named",
    "formula": "_questions.formula.question",
    "latex": "_report.latex",
    "plot": "_report.plots",
    "prove": "_identities",
    "read_network": "_readers",
    "read_patterns": "_readers",
    "sweep": "_sweep",
    "threshold": "_questions.threshold.question",
    "triangle_witness": "_questions.witness.named",
    "witness": "_questions.witness.question",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name == "lab":
            return _import_module("exact_ssw.lab")
        if name in _HOMES:
            return getattr(_import_module(f"exact_ssw.{_HOMES[name]}"), name)
        raise AttributeError(f"module 'exact_ssw' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return list(__all__)
