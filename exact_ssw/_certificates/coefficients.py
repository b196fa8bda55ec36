"""The coefficients of a witness that the linear program found."""

from collections.abc import Callable

from flint import fmpq

from exact_ssw._base.bound import Step
from exact_ssw._certificates.file import network_json
from exact_ssw._checker.fields import Work
from exact_ssw._checker.orbits import read_orbits
from exact_ssw._checker.program import coefficients
from exact_ssw._checker.state import read_state
from exact_ssw._network import Network


def witness_coefficients(network: Network, step: Step) -> Callable[[str], fmpq]:
    """w_F for each pattern F, as the checker derives it from a ``witness`` step on this network."""
    work = Work()
    orbits = read_orbits(read_state(network_json(network)), step["symmetry"], work)
    w = coefficients(orbits, step["cuts"], work)
    return lambda pattern: w[orbits.of_pattern(pattern)]
