"""Every method, in the order in which the loop gives them their turns.

This module loads no library, so that ``--help`` can read it. ``lookup`` finds a method's searches.
"""

from dataclasses import dataclass
from typing import Literal

from exact_ssw._base.errors import OptionError

AUTO = "auto"
PROGRAM = "lp"

DEFAULT_EFFORT = 40
"""In units of about a second's work. With start-up and the check, this stays within a minute."""
SHORT_EFFORT = 4
"""Where the default stops if the verdict is known and an exact value is out of reach."""


@dataclass(frozen=True)
class Method:
    """``label`` names it in a sentence. A user can ask for it alone if it is a ``choice``.

    By default its first round has an ``allowance`` of effort, which is not taken from the others'.
    """

    name: str
    label: str
    side: Literal["lower", "upper", "both"]
    choice: bool = False
    allowance: float = 0


_TABLE = (
    Method("cut", "negativity across a cut", "upper"),
    Method("matrix-cut", "negativity across a cut", "upper"),
    Method("tree", "formula for trees", "upper"),
    Method("weak-cuts", "decomposition over weak cuts", "upper"),
    Method("merged-triangle", "program on a merged triangle", "upper"),
    Method("edge", "E witness", "lower", choice=True),
    Method("triangle", "triangle witness", "lower"),
    Method(PROGRAM, "linear program", "both", choice=True),
    Method("product", "product witness", "lower"),
    Method("spanning-tree", "E witness of a spanning tree", "lower"),
    Method("scaled-edge", "E witness, scaled to the least cut", "lower"),
    Method("local", "local witness", "lower", choice=True, allowance=7.5),
    Method("cut-space", "B(G) witness", "lower", choice=True),
    Method("bond", "bond witness", "lower"),
    Method("fidelity", "fidelity witness", "lower", choice=True),
    Method("local-programs", "programs on patches", "upper", allowance=4),
    Method("finer-cuts", "refined decomposition over weak cuts", "upper"),
    Method("reduced-lp", "program with links dropped", "lower"),
    Method("merged-lp", "program with parties merged", "upper"),
)

METHODS = {method.name: method for method in _TABLE}
CHOICES = (AUTO, *(method.name for method in _TABLE if method.choice))


def require_choice(name: object) -> None:
    if name not in CHOICES:
        raise OptionError(f"the method must be one of {', '.join(CHOICES)}, not {name!r:.40}")


def methods_for(asked: str) -> list[Method]:
    """A witness that is asked for has no rival. Past the program's reach, they all stand in."""
    everything = asked in (AUTO, PROGRAM)
    return [m for m in _TABLE if everything or m.side == "upper" or m.name == asked]
