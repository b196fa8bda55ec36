"""From what the user asked for to a witness that is known to be an SSW."""

import os
from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any

from exact_ssw._base.errors import InputError, LimitError, NetworkError, OptionError
from exact_ssw._base.files import StrPath
from exact_ssw._base.numbers import Number, rational, to_fmpq
from exact_ssw._base.wording import worded
from exact_ssw._base.work import SECOND, Budget, GaveUp
from exact_ssw._certificates.coefficients import witness_coefficients
from exact_ssw._network import Network
from exact_ssw._network.outcomes import require_pattern
from exact_ssw._network.states import by_fidelity
from exact_ssw._questions.certify.witness import ProvenWitness
from exact_ssw._questions.witness.named import NamedWitness
from exact_ssw._readers import as_network, read_patterns
from exact_ssw._readers.source import is_table
from exact_ssw.lab._edge import Edge
from exact_ssw.lab._local import Local
from exact_ssw.lab._observables import CutSpace, Observable, Table, patterns

MAX_OPTIMAL_LINKS = 12
CHEAP_SIZE = 5000

Request = StrPath | Mapping[str, Number]
Witness = Observable | Local

NAMED: dict[str, Callable[[Network], Witness]] = {
    "edge": Edge,
    "local": Local,
    "cut-space": CutSpace,
}


class WitnessError(InputError):
    """The coefficients are no SSW, so a negative mean would prove nothing."""


def testable(source: Any, *, need_fidelity: bool) -> Network:
    network = as_network(source, need_fidelity=need_fidelity)
    if len(network.components()) > 1:
        raise NetworkError(
            f"the network has {len(network.components())} components, so it is never GME: "
            "test one component"
        )
    for place, link in enumerate(network.links, 1):
        if link.antisymmetric is not None and link.dim > 2:
            raise NetworkError(
                f"link {place} ({link}) is a Werner state, whose entanglement no fidelity shows, "
                "and these tests measure fidelities: certify it from its antisymmetric weight"
            )
    return by_fidelity(network)


def require_measurement(measurement: str) -> str:
    if measurement not in ("local", "bell"):
        raise OptionError(f"the measurement is local or bell, not {str(measurement)[:40]!r}")
    return measurement


def requested(witness: Any, network: Network) -> Request | None:
    if isinstance(witness, NamedWitness | ProvenWitness):
        return witness.coefficients()
    if witness is None or isinstance(witness, str | os.PathLike | Mapping):
        return witness
    if is_table(witness):
        return read_patterns(witness, len(network.links))
    raise OptionError(f"a witness is a name, a file or a mapping, not {type(witness).__name__}")


def fixed(witness: Request, network: Network) -> Witness:
    """A named witness, or the user's coefficients once they are proven to be an SSW."""
    if isinstance(witness, str) and witness in NAMED:
        return NAMED[witness](network)
    links = len(network.links)
    if isinstance(witness, Mapping):
        place = ""
        terms = {require_pattern(k, links): rational(w, repr(k)) for k, w in witness.items()}
    elif witness == "-" or os.path.exists(witness):
        place, terms = f"{os.fspath(witness)}: ", read_patterns(witness, links)
    else:
        raise OptionError(
            f"the witness {str(witness)[:200]!r} is not edge, local, cut-space, optimal or a file"
        )
    from exact_ssw._questions.witness.question import witness as decide

    if not decide(network, terms).is_ssw:
        tool = worded("witness()", "`exact-ssw witness`")
        raise WitnessError(f"{place}the coefficients are no SSW of this network; {tool} shows why")
    return _table(network, {pattern: to_fmpq(w) for pattern, w in terms.items()}, "given")


def optimal(network: Network, *, if_cheap: bool = False) -> Table | None:
    """The SSW that gives this state's negativity, or the best one found with the work allowed.

    None means that the negativity is 0, or with ``if_cheap`` also that it was too hard to find.
    """
    from exact_ssw._program import SEARCH_REACH, program_bounds, program_size

    size = program_size(network) if len(network.links) <= MAX_OPTIMAL_LINKS else None
    best = None
    if size is not None and size <= (CHEAP_SIZE if if_cheap else SEARCH_REACH):
        budget = Budget(work=(15 if if_cheap else 60) * SECOND)
        with suppress(GaveUp):
            for bound in program_bounds(network, budget):
                if bound.side == "upper" and not bound.value:
                    return None
                if bound.side == "lower" and bound.value > 0:
                    best = bound
    if best is not None:
        # The checker derives these, and refuses a step whose witness is no SSW.
        coefficient = witness_coefficients(network, best.proof[-1])
        return _table(network, {k: coefficient(k) for k in patterns(len(network.links))}, "optimal")
    if if_cheap:
        return None
    raise LimitError(
        f"the optimal witness is out of reach (the limit is {MAX_OPTIMAL_LINKS} links, and fewer "
        "if they are unequal): use edge, local or cut-space"
    )


def _table(network: Network, terms: Mapping[str, Any], name: str) -> Table:
    dims = tuple(link.dim for link in network.links)
    return Table(dims, {pattern: w for pattern, w in terms.items() if w}, name)
