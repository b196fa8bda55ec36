"""Ever better bounds from the linear program, for as long as the clock allows."""

from collections.abc import Iterator
from dataclasses import replace

from exact_ssw._bound import Bound
from exact_ssw._clock import Clock
from exact_ssw._network import Network
from exact_ssw._program.exact import optimum
from exact_ssw._program.model import build_program

EXACT_REACH = 20_000
SEARCH_REACH = 1_000_000


def program_bounds(
    network: Network, clock: Clock, *, symmetric_as: Network | None = None
) -> Iterator[Bound]:
    """Bounds of both sides on a connected network's negativity, until they meet.

    ``symmetric_as`` is the same network with fidelities that are more alike. Then only lower bounds
    come, from the best witness that has its symmetry.
    """
    program = replace(build_program(symmetric_as or network, clock), network=network)
    for bound in optimum(program, clock).bounds():
        if symmetric_as is None or bound.side == "lower":
            yield bound
