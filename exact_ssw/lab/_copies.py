"""How many rounds an experiment needs."""

import os
from dataclasses import replace
from typing import Any

from exact_ssw._base.errors import NumberError
from exact_ssw._base.numbers import (
    Number,
    decimal_text,
    rational,
)
from exact_ssw._questions.witness.named import NamedWitness
from exact_ssw._readers import as_network
from exact_ssw.lab import _choice
from exact_ssw.lab._balls import precise
from exact_ssw.lab._plan import Plan
from exact_ssw.lab._routes import Routes
from exact_ssw.lab._tails import SMALLEST_P_VALUE


def copies(
    network: Any,
    p_value: Number,
    *,
    witness: _choice.Request | NamedWitness | None = None,
    measurement: str = "local",
    independent: bool = False,
) -> Plan:
    """The rounds after which the expected mean of a witness reaches a p-value.

    Parameters
    ----------
    network : network
        It holds the fidelities or joint outcomes that you expect. A link that is described in
        another way is taken by its fidelity alone.
    p_value : number
        The target, below 1 and at least 1e-300.
    witness : str, path, mapping, NamedWitness or ProvenWitness, optional
        "edge", "local", "cut-space", "optimal", or coefficients. The default is "edge" if it gives
        a plan. Otherwise, and for independent links, it is the best witness that can be found.
    measurement : {"local", "bell"}
        The local measurements of ``settings``, or a Bell measurement on each link.
    independent : bool
        Assume that the links are independent, and test each on its own.

    Returns
    -------
    Plan
        The number of rounds with the call that judges them, or the reason why none will do. It
        names any route that is much cheaper.

    Raises
    ------
    InputError
        The network is disconnected or has no state, an argument is out of range, or the
        coefficients are no SSW.
    LimitError
        The optimal witness is out of reach.

    Examples
    --------
    >>> from exact_ssw import read_network
    >>> plan = copies(read_network("bilocal", fidelity="0.9"), "0.001")
    >>> plan.copies, plan.paper_copies
    (80, 317)
    """
    given = as_network(network, need_fidelity=True)
    network = _choice.testable(given, need_fidelity=True)
    witness = _choice.requested(witness, network)
    _choice.require_measurement(measurement)
    level = rational(p_value, "the p-value")
    if not SMALLEST_P_VALUE <= level < 1:
        raise NumberError(f"the p-value {decimal_text(level)} must be below 1 and at least 1e-300")
    with precise():
        plan = Routes(network, level).advise(witness, measurement, independent)
    plan = replace(plan, notes=network.notes[len(given.notes) :], _network=network)
    if plan.witness == "given" and isinstance(witness, str | os.PathLike):
        return replace(plan, _file=os.fspath(witness))
    return plan
