"""The named witnesses as objects, and the cut enumerator: the public face of this package."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import product as tuples
from typing import Any, ClassVar

from flint import fmpq

from exact_ssw._base.errors import LimitError, NetworkError
from exact_ssw._base.numbers import decimal_text, rational_text, to_fraction
from exact_ssw._base.text import Shown, counted
from exact_ssw._base.work import SECOND, Budget, GaveUp, OutOfReach
from exact_ssw._cut_sums.enumerator import enumerator
from exact_ssw._cut_sums.graph import Graph, least_cut
from exact_ssw._methods.lower.cut_space import cut_space_coefficient
from exact_ssw._methods.lower.edge import edge_coefficient, edge_value
from exact_ssw._methods.lower.triangle import is_triangle, triangle_coefficient, triangle_value
from exact_ssw._methods.lower.values import all_good
from exact_ssw._network.model import Network
from exact_ssw._network.outcomes import require_pattern
from exact_ssw._network.states import by_fidelity
from exact_ssw._questions.limits import DEFAULT_WORK
from exact_ssw._questions.witness import cut_space_value
from exact_ssw._readers import NetworkLike, as_network

MAX_LISTED_LINKS = 16
MAX_ENUMERATOR_BITS = 2**31


@dataclass(frozen=True, repr=False)
class NamedWitness(Shown, ABC):
    """A witness W = Σ_F w_F P_F for a network, where F is the set of failed links.

    ``coefficient(pattern)`` gives one w_F, and ``coefficients()`` all that are not 0, for up to 16
    links. They and the scale depend only on the topology and the dimensions.

    Attributes
    ----------
    name : str
        ``"edge"``, ``"cut-space"``, ``"fidelity"`` or ``"triangle"``.
    network : Network
        The network, with its state if it has one.
    value : Fraction
        Tr(Wρ) exactly. A negative value proves GME.
    value_at_most : Fraction
        The value, or a proven bound on it for a network too wide for that.
    scale : Fraction
        A number s for which −Tr(Wρ) ≤ s·N(ρ) on every state.
    lower : Fraction
        The bound on the negativity that follows: −value_at_most/scale, or 0.

    Raises
    ------
    NetworkError
        On reading a value, if the network has no fidelities or outcomes.
    LimitError
        On reading a number that would take more than about a minute's work.

    Examples
    --------
    >>> edge = edge_witness(Network([("A", "B", "0.85"), ("B", "C", "0.85")]))
    >>> edge.value, edge.scale
    (Fraction(-23, 100), Fraction(1, 1))
    """

    network: Network
    name: ClassVar[str]

    def coefficient(self, pattern: str) -> Fraction:
        """w_F, for a pattern with one digit a link and 1 for a failed one."""
        return to_fraction(self._coefficient(require_pattern(pattern, len(self.network.links))))

    def coefficients(self) -> dict[str, Fraction]:
        """Every w_F that is not 0, as in a pattern file."""
        links = len(self.network.links)
        if links > MAX_LISTED_LINKS:
            raise LimitError(
                f"the coefficients are listed for up to {MAX_LISTED_LINKS} links, not {links:,}: "
                "ask for single ones with coefficient(pattern)"
            )
        patterns = map("".join, tuples("01", repeat=links))
        return {F: to_fraction(w) for F in patterns if (w := self._coefficient(F))}

    @cached_property
    def value(self) -> Fraction:
        """Tr(Wρ) exactly, from the network's fidelities or joint outcomes."""
        return to_fraction(
            _within_limits(self._value, f"the exact value of the {self.name} witness")
        )

    @cached_property
    def scale(self) -> Fraction:
        """A number s for which W/s is normalised as the negativity asks."""
        return to_fraction(_within_limits(self._scale, f"the scale of the {self.name} witness"))

    @property
    def value_at_most(self) -> Fraction:
        """The value, or a proven bound on it for a network too wide for that."""
        return self.value

    @property
    def lower(self) -> Fraction:
        """What this witness proves the negativity to be at least."""
        return max(Fraction(0), -self.value_at_most / self.scale)

    @abstractmethod
    def _coefficient(self, pattern: str) -> fmpq: ...

    @abstractmethod
    def _value(self, budget: Budget) -> fmpq: ...

    def _scale(self, budget: Budget) -> fmpq:
        return fmpq(1)

    def _has_state(self) -> bool:
        known = all(link.fidelity is not None for link in self.network.links)
        return known or self.network.outcomes is not None

    def to_dict(self) -> dict[str, Any]:
        """The name and the scale and, where the network has a state, what the witness finds."""
        numbers = {"scale": self.scale}
        if self._has_state():
            numbers |= {"value_at_most": self.value_at_most, "lower": self.lower}
        return {"name": self.name} | {key: rational_text(x) for key, x in numbers.items()}

    def __repr__(self) -> str:
        return f"<{self.name} witness on {counted(len(self.network.links), 'link')}>"

    def __str__(self) -> str:
        head = f"The {repr(self)[1:-1]}, of scale {decimal_text(self.scale, rounding='up')}."
        if not self._has_state():
            return head
        value = f"Tr(Wρ) ≤ {decimal_text(self.value_at_most, rounding='up')}"
        if not self.lower:
            return f"{head}\n{value}, which does not prove GME."
        return f"{head}\n{value} proves GME, and N ≥ {decimal_text(self.lower, rounding='down')}."


class _Edge(NamedWitness):
    name = "edge"

    def _coefficient(self, pattern: str) -> fmpq:
        return edge_coefficient(self.network, pattern)

    def _value(self, budget: Budget) -> fmpq:
        return edge_value(self.network)


class _Triangle(NamedWitness):
    name = "triangle"

    def _coefficient(self, pattern: str) -> fmpq:
        return triangle_coefficient(self.network, pattern)

    def _value(self, budget: Budget) -> fmpq:
        return triangle_value(self.network)


class _Fidelity(NamedWitness):
    name = "fidelity"

    @cached_property
    def _least_cut(self) -> int:
        graph, dims = Graph.of(self.network), [link.dim for link in self.network.links]
        return int(_within_limits(lambda budget: least_cut(graph, dims, budget), "the least cut"))

    def _coefficient(self, pattern: str) -> fmpq:
        return fmpq(1, self._least_cut) - int("1" not in pattern)

    def _value(self, budget: Budget) -> fmpq:
        return fmpq(1, self._least_cut) - all_good(self.network)

    def _scale(self, budget: Budget) -> fmpq:
        return fmpq(2, self._least_cut)


class _CutSpace(NamedWitness):
    name = "cut-space"

    @cached_property
    def _graph(self) -> Graph:
        return Graph.of(self.network)

    def _coefficient(self, pattern: str) -> fmpq:
        return cut_space_coefficient(self.network, self._graph, pattern)

    def _value(self, budget: Budget) -> fmpq:
        return cut_space_value.exact_value(self.network, budget)

    def _scale(self, budget: Budget) -> fmpq:
        return cut_space_value.least_scale(self.network, budget)

    @cached_property
    def value_at_most(self) -> Fraction:
        def bound(budget: Budget) -> fmpq:
            try:
                return cut_space_value.exact_value(self.network, budget)
            except OutOfReach:
                return cut_space_value.value_bound(self.network, budget)

        return to_fraction(_within_limits(bound, "a bound on the value of the cut-space witness"))


def _within_limits(compute: Callable[[Budget], Any], what: str) -> Any:
    try:
        return compute(Budget(work=DEFAULT_WORK))
    except GaveUp as reason:
        raise LimitError(f"cannot compute {what}: {reason}") from None


def _connected(source: NetworkLike) -> Network:
    network = by_fidelity(as_network(source))
    if not Graph.of(network).is_connected():
        raise NetworkError(
            "the network is not connected, so it is never GME and has no witness: "
            "ask about its largest_component()"
        )
    return network


def edge_witness(network: NetworkLike) -> NamedWitness:
    """The E witness, which fits every topology and gives the exact negativity of a tree.

    With d the least dimension, and d_F the largest among the failed links, w_∅ = −(d−1)/2 and
    w_F = (d−1)/2 · (d_F+1)/(d_F−1) · Π_{e∈F} 1/(d_e+1).

    Parameters
    ----------
    network : Network, path, str or networkx graph
        A network, a file, or a family such as ``"ring:4"``. Fidelities are needed only for the
        witness's value.

    Returns
    -------
    NamedWitness
        The witness named ``"edge"``, of scale 1.

    Raises
    ------
    NetworkError
        The network is not connected.

    Examples
    --------
    >>> edge = edge_witness(Network([("A", "B", "0.85"), ("B", "C", "0.85")]))
    >>> edge.coefficient("11"), edge.lower
    (Fraction(1, 6), Fraction(23, 100))
    """
    return _Edge(_connected(network))


def cut_space_witness(network: NetworkLike) -> NamedWitness:
    """The B(G) witness: w_∅ = −1, w_K = Π_{e∈K} 1/(d_e−1) on the cuts K, and 0 elsewhere.

    Parameters
    ----------
    network : Network, path, str or networkx graph
        A network, a file, or a family such as ``"ring:4"``. Fidelities are needed only for the
        witness's value.

    Returns
    -------
    NamedWitness
        The witness named ``"cut-space"``.

    Raises
    ------
    NetworkError
        The network is not connected.

    Examples
    --------
    >>> found = cut_space_witness("triangle")
    >>> list(found.coefficients()), found.scale
    (['000', '011', '101', '110'], Fraction(2, 1))
    """
    return _CutSpace(_connected(network))


def fidelity_witness(network: NetworkLike) -> NamedWitness:
    """I/D − ⊗Φ, where D is the least product of dimensions over a cut.

    Parameters
    ----------
    network : Network, path, str or networkx graph
        A network, a file, or a family such as ``"ring:4"``. Fidelities are needed only for the
        witness's value.

    Returns
    -------
    NamedWitness
        The witness named ``"fidelity"``, of scale 2/D.

    Raises
    ------
    NetworkError
        The network is not connected.

    Examples
    --------
    >>> fidelity_witness("ring:4").coefficient("0000")
    Fraction(-3, 4)
    """
    return _Fidelity(_connected(network))


def triangle_witness(network: NetworkLike) -> NamedWitness:
    """w_∅ = −(D−1)/2 for the product D of the two smaller dimensions; 1/2 if one or two links fail.

    Parameters
    ----------
    network : Network, path, str or networkx graph
        A network, a file, or a family such as ``"ring:4"``. Fidelities are needed only for the
        witness's value.

    Returns
    -------
    NamedWitness
        The witness named ``"triangle"``, of scale 1.

    Raises
    ------
    NetworkError
        The network is not three parties with one link for each pair.

    Examples
    --------
    >>> triangle_witness(Network([("A", "B", 1), ("B", "C", 1), ("C", "A", 1)])).lower
    Fraction(3, 2)
    """
    triangle = by_fidelity(as_network(network))
    if not is_triangle(triangle):
        raise NetworkError("the triangle witness needs three parties, with one link for each pair")
    return _Triangle(triangle)


def cut_enumerator(network: NetworkLike) -> tuple[int, ...]:
    """How many members of the cut space have 0, 1, 2, … links, up to the largest cut.

    Parameters
    ----------
    network : Network, path, str or networkx graph
        A network, a file, or a family such as ``"ring:4"``. It need not be connected.

    Returns
    -------
    tuple of int
        Entry k counts the cuts of k links. Entry 0 is 1, for the empty cut.

    Raises
    ------
    LimitError
        The network is too large or too wide for an exact count within about a minute's work.

    Examples
    --------
    >>> cut_enumerator("complete:4")
    (1, 0, 0, 4, 3)
    """
    whole = as_network(network)
    if len(whole.links) * len(whole.parties) > MAX_ENUMERATOR_BITS:
        raise LimitError("the cut enumerator of this network would not fit in memory")
    # Joining the components at one party changes no cut.
    parts = whole.components()
    glued = {part[0]: parts[0][0] for part in parts}
    links = [(glued.get(link.u, link.u), glued.get(link.v, link.v)) for link in whole.links]
    if not links:
        return (1,)
    graph = Graph.of(Network(links))
    counts, _ = _within_limits(
        lambda budget: enumerator(graph, budget, 30 * SECOND), "the cut enumerator"
    )
    return tuple(int(count) for count in counts.coeffs())
