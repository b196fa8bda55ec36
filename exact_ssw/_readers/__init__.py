"""One module a file format."""

import csv
import json
import os
import re
import sys
from collections.abc import Mapping
from fractions import Fraction
from pathlib import Path
from typing import Any

from exact_ssw._errors import FileError, InputError
from exact_ssw._files import StrPath
from exact_ssw._network import Link, Network
from exact_ssw._network.families import family, is_family
from exact_ssw._network.model import dimension, fidelities, fidelity_of, require_pattern
from exact_ssw._numbers import Number, rational


def _text(path: StrPath) -> str:
    try:
        return sys.stdin.read() if path == "-" else Path(path).read_text("utf-8-sig")
    except (OSError, ValueError) as error:
        raise FileError(f"{path}: cannot read: {error}") from None


def read_network(
    source: StrPath,
    *,
    fidelity: Number | None = None,
    visibility: Number | None = None,
    dim: Number | None = None,
    outcomes: StrPath | Mapping[str, Number] | None = None,
    need_fidelity: bool = False,
) -> Network:
    name = os.fspath(source)
    if is_family(name):
        network = family(name)
    elif name.endswith(".gml"):
        import networkx as nx

        text = re.sub(r"graph \[", "graph [ multigraph 1", _text(name), count=1)
        network = Network.from_networkx(nx.parse_gml(text, label="id"))
    elif name.endswith(".graphml"):
        import networkx as nx

        network = Network.from_networkx(nx.parse_graphml(_text(name)))
    else:
        links = []
        for row in csv.DictReader(x for x in _text(name).splitlines() if x[:1] != "#"):
            d = dimension(dim or row.get("dim", 2))
            f = fidelity_of(row["visibility"], d) if "visibility" in row else row.get("fidelity")
            links.append(Link(row["u"], row["v"], f, d, row.get("sigma")))
        network = Network(links)
    network = network.with_values(fidelity=fidelity, visibility=visibility, dim=dim)
    if outcomes is not None:
        if not isinstance(outcomes, Mapping):
            outcomes = read_patterns(outcomes, len(network.links))
        return network.with_outcomes(outcomes)
    if need_fidelity:
        fidelities(network)
    return network


def read_patterns(path: StrPath, links: int) -> dict[str, Fraction]:
    text = _text(path)
    if text.lstrip().startswith("{"):
        rows = list(json.loads(text, parse_float=str).items())
    else:
        rows = [row for row in csv.reader(text.splitlines()) if row and row[0].isdigit()]
    try:
        return {require_pattern(k, links): rational(v) for k, v in rows}
    except InputError as error:
        raise type(error)(f"{path}: {error}") from None


def as_network(source: Any, *, need_fidelity: bool = False) -> Network:
    if isinstance(source, Network):
        return source
    if isinstance(source, str | os.PathLike):
        return read_network(source, need_fidelity=need_fidelity)
    return Network.from_networkx(source)
