"""The linear program of a network as an LP or MPS file, for another solver.

    maximise −Σ_F p_F w_F   subject to   w − M_Kᵀ r_K ≥ 0,   0 ≤ r_K ≤ 1

Solvers disagree on fractions, but all read decimals. A row whose decimals would not end is
scaled so that they do. If that is the objective, the optimum becomes a variable, tied to w by one
equation with the denominators cleared. Nothing is rounded.
"""

import os
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import reduce
from typing import Any

from flint import fmpq, fmpz

from exact_ssw._base.errors import LimitError, NetworkError, OptionError
from exact_ssw._base.files import StrPath, require_writable, write_atomically
from exact_ssw._base.text import Shown, counted, printable
from exact_ssw._base.wording import option, worded
from exact_ssw._base.work import Budget, OutOfReach
from exact_ssw._network.states import is_isotropic, weights
from exact_ssw._program.model import Program, build_program
from exact_ssw._program.restricted import Restricted
from exact_ssw._readers import as_network

Terms = list[tuple[str, str]]
"""Pairs of a coefficient, in decimal, and a variable."""


@dataclass(frozen=True)
class Export(Shown):
    """The result of ``export``: what was written.

    Attributes
    ----------
    path : str
        The file.
    format : {"lp", "mps"}
        Its format.
    reduced : bool
        Whether the program is reduced by symmetry.
    variables, constraints : int
        Its size.

    Examples
    --------
    >>> import os
    >>> from exact_ssw import read_network
    >>> export(read_network("triangle", fidelity="0.9"), os.devnull, format="mps").reduced
    True
    """

    path: str
    format: str
    reduced: bool
    variables: int
    constraints: int

    def to_dict(self) -> dict[str, Any]:
        """The result as values that JSON can hold."""
        return dict(vars(self))

    def __str__(self) -> str:
        return (
            f"Wrote the {'reduced' if self.reduced else 'full'} linear program to "
            f"{printable(self.path)}: {counted(self.variables, 'variable')}, "
            f"{counted(self.constraints, 'constraint')}. Its maximum is the negativity."
        )


@dataclass(frozen=True)
class _Model:
    """Every row is ≥ 0, but for ``value``, which is = 0."""

    comments: list[str]
    objective: Terms
    rows: dict[str, Terms]
    free: list[str]
    boxed: list[str]


def export(network: Any, path: StrPath, *, full: bool = False, format: str | None = None) -> Export:
    """Write a network's linear program for another solver. Its maximum is the negativity.

    Parameters
    ----------
    network : network
        It needs joint outcomes, or links with a fidelity, Bell weights, a Werner weight or three
        visibilities.
    path : path
        The file to write. No number in it is rounded.
    full : bool
        Do not reduce the program by symmetry.
    format : {"lp", "mps"}, optional
        By default the file's ending tells.

    Returns
    -------
    Export
        The format and the size of the program.

    Raises
    ------
    NetworkError
        The network is disconnected, or has no state.
    LimitError
        The program is too large.
    FileError, OptionError
        The file cannot be written, or its format is not known.

    Examples
    --------
    >>> import tempfile
    >>> from exact_ssw import read_network
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     export(read_network("triangle", fidelity="0.9"), f"{folder}/triangle.lp").format
    'lp'
    """
    require_writable(path)
    format = format or os.path.splitext(path)[1][1:].lower()
    if format not in ("lp", "mps"):
        raise OptionError(
            f"{os.fspath(path)}: end the name in .lp or .mps, or give {option('format')}"
        )
    network = as_network(network, need_fidelity=True)
    if len(network.components()) > 1:
        raise NetworkError(
            "the network is disconnected, so it is biseparable and has no linear program; "
            f"{worded('Network.largest_component()', '--largest-component')} keeps its largest part"
        )
    if network.outcomes is None:
        weights(network)
    try:
        model = _model(build_program(network, Budget(), reduce=not full))
    except OutOfReach as error:
        raise LimitError(f"cannot export the linear program: {error}") from None
    write_atomically(path, "\n".join(_lp(model) if format == "lp" else _mps(model)) + "\n")
    variables = len(model.free) + len(model.boxed)
    return Export(os.fspath(path), format, not full, variables, len(model.rows))


def _model(program: Program) -> _Model:
    keys = ((c, b) for c, cut in enumerate(program.cuts) for b in range(len(cut.outside)))
    blocks = Restricted(program).extended(keys, Budget()).blocks
    free = [f"w{orbit}" for orbit in range(len(program.masses))]
    boxed: list[str] = []
    rows: dict[str, Terms] = {}
    for block in blocks:
        names = [f"{block.key[0]}_{block.key[1]}_{i}" for i in range(len(block.patterns))]
        own = [f"r{name}" for name in names]
        boxed += own
        unit = _unit(fmpz(block.denominator))
        entries = set(block.matrix.ravel().tolist())
        spelled = {n: _decimal(-n * unit / block.denominator) for n in entries}
        for name, orbit, column in zip(names, block.patterns, block.matrix.T, strict=True):
            terms = ((spelled[n], r) for n, r in zip(column, own, strict=True) if n)
            rows[f"q{name}"] = [(_decimal(unit), free[orbit]), *terms]

    unit = _unit(reduce(fmpz.lcm, (mass.q for mass in program.masses)))
    objective = [(_decimal(-p * unit), w) for p, w in zip(program.masses, free, strict=True) if p]
    if unit != 1:
        rows["value"] = [(_decimal(-unit), "N"), *objective]
        objective, free = [("1", "N")], [*free, "N"]
    return _Model(list(_comments(program)), objective, rows, free, boxed)


def _comments(program: Program) -> Iterator[str]:
    yield "Written by exact-ssw. The maximum is the GME negativity. No number is rounded."
    for e, link in enumerate(program.network.links):
        yield f"link {e}: {link.u[:40]!a} to {link.v[:40]!a}, dim {link.dim}" + (
            "" if link._source is None else f", {link._kind.name}"
        )
    index = "failed links" if is_isotropic(program.network) else "sum of outcomes, best first,"
    for c, members in enumerate(program.symmetry.classes):
        yield f"class {c}: links " + " ".join(map(str, members.links))
    for orbit, counts in enumerate(program.representatives.tolist()):
        yield f"w{orbit}: {index} in each class " + " ".join(map(str, counts))
    for c, cut in enumerate(program.cuts):
        yield f"r{c}_*: cut with links in each class " + " ".join(map(str, cut.counts))


def _unit(n: fmpz) -> fmpq:
    """A factor from 1 up to 10 with which the decimals of 1/n end."""
    while (common := n.gcd(fmpz(10) ** 50)) > 1:
        n //= common
    return fmpq(n, fmpz(10) ** (len(str(n)) - 1))


def _decimal(value: fmpq) -> str:
    """All digits of a number whose denominator divides a power of ten."""
    places = int(value.q.bit_length())
    digits = str(abs(value * fmpz(10) ** places)).rjust(places + 1, "0")
    return ("-" * (value < 0) + f"{digits[:-places]}.{digits[-places:]}".rstrip("0")).rstrip(".")


def _lp(model: _Model) -> Iterator[str]:
    def lines(terms: Terms) -> Iterator[str]:
        words = [f"- {a[1:]} {x}" if a[0] == "-" else f"+ {a} {x}" for a, x in terms]
        return ("  " + " ".join(words[i : i + 4]) for i in range(0, len(words), 4))

    yield from (f"\\ {comment}" for comment in model.comments)
    yield from ("Maximize", " negativity:", *lines(model.objective), "Subject To")
    for name, terms in model.rows.items():
        yield from (f" {name}:", *lines(terms), "  = 0" if name == "value" else "  >= 0")
    yield "Bounds"
    yield from (f" {x} free" for x in model.free)
    yield from (f" 0 <= {x} <= 1" for x in model.boxed)
    yield "End"


def _mps(model: _Model) -> Iterator[str]:
    columns = defaultdict(list)
    for name, terms in {"negativity": model.objective, **model.rows}.items():
        for coefficient, x in terms:
            columns[x].append(f" {x} {name} {coefficient}")
    yield from (f"* {comment}" for comment in model.comments)
    yield from ("NAME exact-ssw", "OBJSENSE", " MAX", "ROWS", " N negativity")
    yield from (f" {'E' if name == 'value' else 'G'} {name}" for name in model.rows)
    yield "COLUMNS"
    yield from (line for x in (*model.free, *model.boxed) for line in columns[x])
    yield from ("RHS", "BOUNDS")
    yield from (f" FR bound {x}" for x in model.free)
    yield from (f" UP bound {x} 1" for x in model.boxed)
    yield "ENDATA"
