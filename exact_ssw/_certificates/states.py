"""Between a network and the checker's state, for the searches that borrow its rules."""

from functools import lru_cache
from typing import Any

from exact_ssw._base.numbers import to_fmpq, to_fraction
from exact_ssw._certificates.file import network_json
from exact_ssw._checker import borrowed as checked
from exact_ssw._network import Link, Network
from exact_ssw._network.matrices import Matrix


def to_state(network: Network) -> checked.State:
    joint = {pattern: to_fmpq(p) for pattern, p in network.outcomes or ()}
    return checked.State(network.parties, tuple(map(_checked, network.links)), joint or None)


def to_network(state: checked.State) -> Network:
    joint = {pattern: to_fraction(p) for pattern, p in (state.outcomes or {}).items()}
    return Network(map(_link, state.links), state.parties, joint or None)


def _checked(link: Link) -> checked.Link:
    sigma = None if link.sigma is None else to_fmpq(link.sigma)
    if link._source is not None:
        source = _source(link.dim, *link._description.items())
        return checked.Link(link.u, link.v, link.dim, None, sigma, source)
    fidelity = None if link.fidelity is None else to_fmpq(link.fidelity)
    return checked.Link(link.u, link.v, link.dim, fidelity, sigma)


@lru_cache(maxsize=4096)
def _source(dim: int, description: tuple[str, Any]) -> checked.Source | None:
    """Read as from a certificate, once for each state, since a large matrix takes long to test."""
    pair = Network([Link("u", "v", dim=dim, **dict([description]))])
    return checked.read_state(network_json(pair)).links[0].source


def _link(link: checked.Link) -> Link:
    sigma = None if link.sigma is None else to_fraction(link.sigma)
    fidelity = None if link.fidelity is None else to_fraction(link.fidelity)
    return Link(link.u, link.v, fidelity, link.dim, sigma, **_description(link.source))


def _description(source: checked.Source | None) -> dict[str, Any]:
    if source is None:
        return {}
    if source.kind.name == "werner":
        return {"antisymmetric": to_fraction(source.fidelity)}
    if source.weights:
        return {"bell": list(map(to_fraction, source.weights))}
    if source.given is None:
        return {"visibilities": {basis: to_fraction(v) for basis, v in source.listed}}
    parts = (source.given.real, source.given.imag)
    real, imag = (tuple(tuple(map(to_fraction, row)) for row in part) for part in parts)
    return {"state": Matrix(real, imag)}
