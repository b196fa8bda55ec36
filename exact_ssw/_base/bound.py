"""What every method hands over: a bound on the negativity, with its proof."""

from dataclasses import dataclass, field
from typing import Any, Literal

from flint import fmpq

Step = dict[str, Any]
"""One step of a proof, as it stands in a certificate: ``{"rule": name, ...}``."""


@dataclass(frozen=True)
class Bound:
    """``value`` bounds the negativity from one ``side``.

    Every step of the ``proof`` but the last changes the network; the last one gives a number.
    ``method`` is the name under which the user is told of it.
    """

    side: Literal["lower", "upper"]
    value: fmpq
    method: str
    proof: tuple[Step, ...] = field(repr=False)

    def after(self, *steps: Step) -> "Bound":
        """The same bound, for the network that these steps turn into this bound's network."""
        return Bound(self.side, self.value, self.method, (*steps, *self.proof))
