"""The coefficients of a witness that the linear program found."""

from collections.abc import Callable

from flint import fmpq

from exact_ssw._base.bound import Step
from exact_ssw._certificates.file import network_json
from exact_ssw._checker.borrowed import Orbits, Work, coefficients, read_orbits, read_state
from exact_ssw._network import Network


def orbit_coefficients(network: Network, step: Step) -> tuple[Orbits, list[fmpq]]:
    """w for each orbit, as the checker derives it from a ``witness`` step on this network."""
    work = Work()
    orbits = read_orbits(read_state(network_json(network)), step["symmetry"], work)
    return orbits, coefficients(orbits, step["cuts"], work)


def witness_coefficients(network: Network, step: Step) -> Callable[[str], fmpq]:
    """The same, for each pattern."""
    orbits, w = orbit_coefficients(network, step)
    return lambda pattern: w[orbits.of_pattern(pattern)]
