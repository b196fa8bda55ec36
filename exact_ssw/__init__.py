"""Exact, checkable certification of genuine multipartite entanglement in quantum networks.

The names in ``__all__`` are the public interface. Modules that begin with an underscore are
private and change freely.
"""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING

__version__ = "0.1.0"

# Each name loads on first use: sympy, galois and matplotlib take a second or so to import.
_HOMES = {
    "_base.errors": [
        "FileError",
        "InputError",
        "LimitError",
        "NetworkError",
        "NumberError",
        "OptionError",
    ],
    "_certificates.check": ["Checked", "ProofError", "check"],
    "_certificates.file": ["Certificate"],
    "_identities": ["FormulaCheck", "Identity", "Proofs", "check_formula", "prove"],
    "_network": ["Link", "Network"],
    "_network.order": ["Comparison", "Cut"],
    "_questions.certify.question": ["certify"],
    "_questions.certify.result": ["Certification"],
    "_questions.certify.witness": ["ProvenWitness"],
    "_questions.dimension.claimed": ["DimensionRange"],
    "_questions.dimension.result": ["ByDimension"],
    "_questions.depth.question": ["depth", "detection_length"],
    "_questions.depth.result": ["Depth", "DetectionLength"],
    "_questions.formula.question": ["formula"],
    "_questions.formula.result": ["Formula", "Piece"],
    "_questions.improve.question": ["improve"],
    "_questions.improve.result": ["Improvement"],
    "_questions.threshold.question": ["threshold"],
    "_questions.threshold.result": ["MethodThreshold", "Threshold"],
    "_questions.topology.compare": ["compare"],
    "_questions.topology.spaces": ["cut_space", "cycle_space"],
    "_questions.witness.named": [
        "NamedWitness",
        "cut_enumerator",
        "cut_space_witness",
        "edge_witness",
        "fidelity_witness",
        "triangle_witness",
    ],
    "_questions.witness.question": ["WitnessVerdict", "witness"],
    "_readers": ["read_network", "read_patterns"],
    "_report.export": ["Export", "export"],
    "_report.latex": ["latex"],
    "_report.plots": ["plot"],
    "_sweep": ["RandomGraphs", "sweep"],
    "_sweep.result": ["Sweep"],
}

if TYPE_CHECKING:
    from exact_ssw import lab as lab
    from exact_ssw._base.errors import FileError as FileError
    from exact_ssw._base.errors import InputError as InputError
    from exact_ssw._base.errors import LimitError as LimitError
    from exact_ssw._base.errors import NetworkError as NetworkError
    from exact_ssw._base.errors import NumberError as NumberError
    from exact_ssw._base.errors import OptionError as OptionError
    from exact_ssw._certificates.check import Checked as Checked
    from exact_ssw._certificates.check import ProofError as ProofError
    from exact_ssw._certificates.check import check as check
    from exact_ssw._certificates.file import Certificate as Certificate
    from exact_ssw._identities import FormulaCheck as FormulaCheck
    from exact_ssw._identities import Identity as Identity
    from exact_ssw._identities import Proofs as Proofs
    from exact_ssw._identities import check_formula as check_formula
    from exact_ssw._identities import prove as prove
    from exact_ssw._network import Link as Link
    from exact_ssw._network import Network as Network
    from exact_ssw._network.order import Comparison as Comparison
    from exact_ssw._network.order import Cut as Cut
    from exact_ssw._questions.certify.question import certify as certify
    from exact_ssw._questions.certify.result import Certification as Certification
    from exact_ssw._questions.certify.witness import ProvenWitness as ProvenWitness
    from exact_ssw._questions.depth.question import depth as depth
    from exact_ssw._questions.depth.question import detection_length as detection_length
    from exact_ssw._questions.depth.result import Depth as Depth
    from exact_ssw._questions.depth.result import DetectionLength as DetectionLength
    from exact_ssw._questions.dimension.claimed import DimensionRange as DimensionRange
    from exact_ssw._questions.dimension.result import ByDimension as ByDimension
    from exact_ssw._questions.formula.question import formula as formula
    from exact_ssw._questions.formula.result import Formula as Formula
    from exact_ssw._questions.formula.result import Piece as Piece
    from exact_ssw._questions.improve.question import improve as improve
    from exact_ssw._questions.improve.result import Improvement as Improvement
    from exact_ssw._questions.threshold.question import threshold as threshold
    from exact_ssw._questions.threshold.result import MethodThreshold as MethodThreshold
    from exact_ssw._questions.threshold.result import Threshold as Threshold
    from exact_ssw._questions.topology.compare import compare as compare
    from exact_ssw._questions.topology.spaces import cut_space as cut_space
    from exact_ssw._questions.topology.spaces import cycle_space as cycle_space
    from exact_ssw._questions.witness.named import NamedWitness as NamedWitness
    from exact_ssw._questions.witness.named import cut_enumerator as cut_enumerator
    from exact_ssw._questions.witness.named import cut_space_witness as cut_space_witness
    from exact_ssw._questions.witness.named import edge_witness as edge_witness
    from exact_ssw._questions.witness.named import fidelity_witness as fidelity_witness
    from exact_ssw._questions.witness.named import triangle_witness as triangle_witness
    from exact_ssw._questions.witness.question import WitnessVerdict as WitnessVerdict
    from exact_ssw._questions.witness.question import witness as witness
    from exact_ssw._readers import read_network as read_network
    from exact_ssw._readers import read_patterns as read_patterns
    from exact_ssw._report.export import Export as Export
    from exact_ssw._report.export import export as export
    from exact_ssw._report.latex import latex as latex
    from exact_ssw._report.plots import plot as plot
    from exact_ssw._sweep import RandomGraphs as RandomGraphs
    from exact_ssw._sweep import sweep as sweep
    from exact_ssw._sweep.result import Sweep as Sweep
else:
    __all__ = sorted(["lab", *(name for names in _HOMES.values() for name in names)])

    def __getattr__(name: str) -> object:
        if name == "lab":
            return _import_module("exact_ssw.lab")
        for home, names in _HOMES.items():
            if name in names:
                return getattr(_import_module(f"exact_ssw.{home}"), name)
        raise AttributeError(f"module 'exact_ssw' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
