"""What the links of a network hold, in the form that a method needs, or why they do not."""

from fractions import Fraction
from operator import gt

from exact_ssw._base.errors import NetworkError
from exact_ssw._network.kinds import Kind
from exact_ssw._network.links import Link, require_isotropic, setting_all
from exact_ssw._network.model import Network


def require_states(network: Network) -> None:
    """An error that names the first link with neither a fidelity nor another description."""
    for place, link in enumerate(network.links, 1):
        if link.fidelity is None:
            raise NetworkError(
                f"link {place} ({link}) has no fidelity: give one for each link, "
                "or set them all with " + setting_all()
            )


def is_isotropic(network: Network) -> bool:
    """Whether no link is described by more than a fidelity."""
    return all(link._source is None for link in network.links)


def fidelities(network: Network) -> list[Fraction]:
    """The fidelities of isotropic links. To take other links by theirs, see ``by_fidelity``."""
    require_states(network)
    require_isotropic(network.links, "this needs links that a fidelity describes")
    return [link.fidelity for link in network.links if link.fidelity is not None]


def by_fidelity(network: Network) -> Network:
    """The isotropic links that twirling leaves. Whatever entanglement they have, the given ones
    have too; what they lack, the given ones may still have."""
    if is_isotropic(network):
        return network
    links = (Link(k.u, k.v, k.fidelity, k.dim, k.sigma) for k in network.links)
    note = "took each link by its fidelity to its target state alone, as if its noise were white"
    return Network(links, network.parties, notes=(*network.notes, note))


def white_noise_notes(network: Network) -> list[str]:
    """For a question that sets every link to white noise, whatever kind it was given as."""
    note = (
        "this answer is for isotropic links. With the given kinds of link, the network may be GME "
        "where it is not with white noise: use certify"
    )
    return [] if is_isotropic(network) else [note]


def kinds(network: Network) -> list[Kind]:
    return [link._kind for link in network.links]


def weights(network: Network) -> list[tuple[Fraction, ...]]:
    """For each link the probability of each outcome, or an error that names one without any."""
    require_states(network)
    for place, link in enumerate(network.links, 1):
        if link._source is not None and not link._weights:
            given = link._source.label + " with a negative weight" * (link._kind.name == "repaired")
            raise NetworkError(
                f"link {place} ({link}) is given by {given}, and so has no linear "
                "program: certify it, or give its Bell weights or its fidelity"
            )
    return [link._weights for link in network.links]


def entangled_links(network: Network) -> list[int]:
    """The positions of the links that are not separable."""
    pairs = enumerate(zip(weights(network), kinds(network), strict=True))
    return [e for e, (p, kind) in pairs if any(map(gt, p, kind.separable_up_to))]
