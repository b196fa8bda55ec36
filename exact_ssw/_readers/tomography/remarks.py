"""What the titles, names and other variables around a density matrix say of it.

Magnitudes and phases pass for a real and an imaginary part, and a matrix in another basis passes
for a state. Only the words tell them apart.
"""

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from numpy.typing import NDArray

from exact_ssw._base.errors import FileError
from exact_ssw._network.headings import measured_role
from exact_ssw._network.quantities import words
from exact_ssw._network.sources import BELL_STATES
from exact_ssw._readers.source import Source, quoted
from exact_ssw._readers.tomography.order import Order, order_listed, order_of, required_order

_POLAR = {"abs", "absolute", "magnitude", "magnitudes", "mag", "modulus", "moduli", "|"}
_POLAR |= {"phase", "phases", "arg", "angle", "angles", "amplitude", "amplitudes"}
_ERRORS = {"err", "error", "errors", "uncertainty", "uncertainties", "std", "sigma", "σ"}
_REAL, _IMAGINARY = {"re", "real"}, {"im", "imag", "imaginary"}
_FILLING = {
    *(
        "rho",
        "ρ",
        "density",
        "matrix",
        "state",
        "part",
        "value",
        "values",
        "of",
        "the",
        "in",
        "and",
    ),
    *("rad", "radians", "deg", "degrees", "pi", "π", "bars", "measured", "#", "%", "/", "=", "_"),
}
_OF_THE_BASIS = re.compile(r"(?i)basis\w*|order|labels?|kets|states|columns|rows|index")
_DEEPEST = 4


def weigh_remarks(
    source: Source,
    remarks: Sequence[str],
    values: NDArray[Any],
    in_parts: bool,
    *,
    is_ordered: bool,
) -> None:
    """A remark counts if it is no more than a label: "phase 0.2 rad" describes the source."""
    said = {remark: {*words(remark)} - _FILLING for remark in remarks}
    is_real = not values[..., 1].any()
    if not any(own & _IMAGINARY for own in said.values()):
        wrong = _POLAR | _ERRORS if in_parts else _POLAR if is_real else set()
        for remark in (remark for remark, own in said.items() if own and own <= wrong):
            raise source.error(
                f"{quoted(remark.strip())} is neither a real nor an imaginary part: give those, or "
                "the complex matrix"
            )
        if is_real and any(own and own <= _REAL for own in said.values()):
            source.warn("took this as the whole state, though it is called a real part")
    # In a product basis, a state near a Bell state has no population much above 1/2.
    is_peaked = 3 * values[..., 0].diagonal().max() > 2
    if is_peaked and not is_ordered and any("bell" in own for own in said.values()):
        source.warn("took this matrix in a product basis, though it looks like one in Bell's")


def orders_beside(others: Mapping[str, Any], size: int, depth: int = 0) -> Iterator[Order]:
    """The orders that other variables state. Under an unknown name, labels may be those of counts
    or detectors, so an unusual order there is an error."""
    for name, value in others.items():
        order = order_listed(value[:2000], size) if isinstance(value, str) else None
        if isinstance(value, dict) and depth < _DEEPEST:
            yield from orders_beside(value, size, depth + 1)
        elif isinstance(value, list) and len(value) == size and _are_labels(value):
            order = required_order(value, size)
        if order and _OF_THE_BASIS.fullmatch(name):
            yield order
        elif order and order != tuple(range(size)):
            raise FileError(
                f"{quoted(name)} may be the order of the basis: call it basis, or remove it"
            )


def _are_labels(items: list[Any]) -> bool:
    """Row numbers say nothing of the order."""
    if not all(isinstance(item, str) for item in items):
        return False
    if all(measured_role(item) in BELL_STATES for item in items):
        return True
    return bool(order_of(items)) and not any(re.fullmatch(r"\d", item) for item in items)
