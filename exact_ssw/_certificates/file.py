"""Certificates as values: made from a claim and its proof, saved and loaded."""

import gzip
import json
import os
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self

from exact_ssw._base.files import StrPath, require_writable, write_atomically
from exact_ssw._base.numbers import rational_text
from exact_ssw._checker import FORMAT, VERSION
from exact_ssw._network import Link, Network
from exact_ssw._network.sources import exact_json

_LINE = 100


@dataclass(frozen=True, repr=False)
class Certificate:
    """A claim about a network with its proof, which ``check`` verifies.

    Attributes
    ----------
    text : str
        The certificate as JSON.

    Examples
    --------
    >>> from exact_ssw import certify, read_network
    >>> certificate = certify(read_network("bilocal", fidelity="0.85")).certificate
    >>> certificate.to_dict()["kind"]
    'negativity'
    """

    text: str

    @classmethod
    def load(cls, path: StrPath) -> Self:
        """Read a certificate file, gzipped or not. It is not verified: that is ``check``.

        Parameters
        ----------
        path : path
            The file, or ``"-"`` for standard input.

        Raises
        ------
        InputError
            The file cannot be read, holds no JSON object, or is too large.
        """
        from exact_ssw._readers.certificates import read_certificate

        return cls(_layout(read_certificate(path)) + "\n")

    def to_dict(self) -> dict[str, Any]:
        """The JSON object, as a copy that may be changed."""
        document: dict[str, Any] = json.loads(self.text)
        return document

    def save(self, path: StrPath) -> None:
        """Write the file in one step, so that a failure leaves the old one.

        Parameters
        ----------
        path : path
            The file, which is gzipped when its name ends in ``.gz``.

        Raises
        ------
        FileError
            The file cannot be written.
        """
        require_writable(path)
        data = self.text.encode()
        if os.fspath(path).lower().endswith(".gz"):
            data = gzip.compress(data, compresslevel=4, mtime=0)
        write_atomically(path, data)

    def __repr__(self) -> str:
        return f"<Certificate of {len(self.text):,} bytes>"


def make_certificate(
    kind: str, network: Network | dict[str, Any], claim: Mapping[str, Any], proof: Mapping[str, Any]
) -> Certificate:
    document = {
        "format": FORMAT,
        "version": VERSION,
        "network": network_json(network) if isinstance(network, Network) else network,
        "claim": claim,
        "kind": kind,
        "proof": proof,
    }
    return Certificate(_layout(document) + "\n")


def network_json(network: Network) -> dict[str, Any]:
    """The ``network`` object of a certificate."""
    document: dict[str, Any] = {"links": [_link_json(link) for link in network.links]}
    linked = {party for link in network.links for party in (link.u, link.v)}
    if isolated := [party for party in network.parties if party not in linked]:
        document["isolated"] = isolated
    if network.outcomes is not None:
        document["outcomes"] = {pattern: rational_text(p) for pattern, p in network.outcomes}
    return document


def _link_json(link: Link) -> dict[str, Any]:
    source, described = link._source, link._description
    values: dict[str, Any] = described or {"fidelity": link.fidelity}
    if link.visibilities is not None:
        values = {"visibilities": link.visibilities._asdict()}
    if source is not None and source.noise:
        values["white_noise"] = source.noise
    if source is not None and source.target is not None:
        values |= {"target": source.target, "fidelity": link.fidelity}
    return {"u": link.u, "v": link.v, "dim": link.dim, **exact_json(values | {"sigma": link.sigma})}


def _layout(value: Any, depth: int = 0) -> str:
    """JSON that reads well in a diff: one line for each link, step or block."""
    if isinstance(value, dict) and value and (depth == 0 or _holds_objects(value)):
        brackets = "{}"
        items = [f"{json.dumps(key)}: {_layout(item, depth + 1)}" for key, item in value.items()]
    elif isinstance(value, list | tuple) and _holds_objects(value):
        brackets = "[]"
        items = [_layout(item, depth + 1) for item in value]
    else:
        return json.dumps(value)
    if sum(map(len, items)) <= _LINE and depth:
        return brackets[0] + ", ".join(items) + brackets[1]
    indent = "\n" + " " * (depth + 1)
    return brackets[0] + indent + f",{indent}".join(items) + indent[:-1] + brackets[1]


def _holds_objects(value: Any) -> bool:
    if isinstance(value, dict):
        return any(isinstance(item, dict) or _holds_objects(item) for item in value.values())
    return isinstance(value, list | tuple) and any(
        isinstance(item, dict) or _holds_objects(item) for item in value[:2]
    )
