"""The mean Tr(Wρ) = Σ_F w_F p_F of given coefficients on a measured network."""

from collections.abc import Mapping
from fractions import Fraction

from flint import fmpq

from exact_ssw._base.numbers import product, to_fmpq, to_fraction
from exact_ssw._network import Network
from exact_ssw._network.states import by_fidelity, fidelities, is_isotropic


def has_state(network: Network) -> bool:
    return network.outcomes is not None or {k.fidelity is None for k in network.links} == {False}


def mean_on(network: Network, w: Mapping[str, fmpq]) -> Fraction:
    if network.outcomes is not None:
        terms = (to_fmpq(p) * w.get(pattern, 0) for pattern, p in network.outcomes)
    else:
        chances = [{"0": f, "1": 1 - f} for f in map(to_fmpq, fidelities(by_fidelity(network)))]
        terms = (x * product(map(dict.__getitem__, chances, pattern)) for pattern, x in w.items())
    return to_fraction(sum(terms, fmpq(0)))


def assumed(network: Network) -> list[str]:
    """What the mean takes for granted, in sentences."""
    if network.outcomes is not None:
        return ["The outcomes are taken as exact probabilities."]
    twirled = "Each link is first made isotropic, with its fidelity to its target state."
    return [
        "The links are taken to be independent.",
        *[twirled] * (not is_isotropic(network)),
        *["Their error bars are not used."] * any(link.sigma for link in network.links),
    ]
