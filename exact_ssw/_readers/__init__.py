"""Reading networks, pattern files and certificates. A misread link would be proven flawlessly.

So every guess becomes a note, and where two readings are possible the reader stops. A file passes
through these modules:

    source          unpacks and decodes it
    table           finds and judges its rows, if it is a table of any sort
    formats         picks one of the modules that each know a format, and return a draft
    draft           weighs the draft's columns and repeated pairs, and makes the ``Network``
"""

import os
from collections.abc import Iterable, Mapping
from fractions import Fraction
from numbers import Integral
from typing import TYPE_CHECKING, Any, TypeAlias, cast

from exact_ssw._base.errors import FileError, InputError, NetworkError, OptionError
from exact_ssw._base.files import StrPath
from exact_ssw._base.numbers import Number
from exact_ssw._network import Network
from exact_ssw._network.families import FAMILIES, family, is_family
from exact_ssw._network.links import as_typed, dimension, probability
from exact_ssw._network.states import require_states
from exact_ssw._readers.choices import choices_of
from exact_ssw._readers.draft import Request, ask_for_fidelity, build
from exact_ssw._readers.formats import read_draft
from exact_ssw._readers.patterns import read_pattern_file
from exact_ssw._readers.source import is_table, load
from exact_ssw._readers.values import measurement

if TYPE_CHECKING:
    import networkx as nx

NetworkLike: TypeAlias = "Network | nx.Graph[Any] | StrPath"


def read_network(
    source: StrPath,
    *,
    fidelity: Number | None = None,
    visibility: Number | None = None,
    dim: Number | None = None,
    outcomes: StrPath | Mapping[str, Number] | None = None,
    need_fidelity: bool = False,
    columns: Mapping[Any, str] | None = None,
    where: Mapping[Any, object] | None = None,
    rows: str | Iterable[int] | None = None,
    parallel: bool = False,
) -> Network:
    """Read a network from a file, or build one of a family.

    Parameters
    ----------
    source : path, str or DataFrame
        A file in one of the formats of docs/input.md, ``"-"`` for standard input, or a family such
        as ``"ring:5"``.
    fidelity, visibility : number, optional
        One of them sets every link, and replaces the file's values.
    dim : int, optional
        Sets every link's dimension.
    outcomes : path, DataFrame or mapping, optional
        Joint outcomes, for links that are not independent: patterns to counts or probabilities.
    need_fidelity : bool
        Refuse a file without fidelities, and say why it has none. Otherwise it is a topology.
    columns : mapping, optional
        What a column or attribute is, by its name or its number from 1: ``"u"``, ``"v"``,
        ``"link"``, ``"fidelity"``, ``"visibility"``, ``"dim"``, ``"sigma"`` or ``"ignore"``.
    where : mapping, optional
        Take only the rows that have these values in these columns.
    rows : str or iterable of int, optional
        Take only these lines of the file, such as ``"2-9,12"``. They are numbered from 1.
    parallel : bool
        Repeated pairs are parallel links, whatever else the file suggests.

    Returns
    -------
    Network
        Its ``notes`` tell what was guessed on the way.

    Raises
    ------
    InputError
        The source cannot be read, can be read in two ways, or is past a limit; or a value is out of
        range. The message names the place.

    Examples
    --------
    >>> read_network("bilocal", visibility="80%").links[0].fidelity
    Fraction(17, 20)
    """
    if fidelity is not None and visibility is not None:
        raise OptionError("give a fidelity or a visibility, not both")
    request = Request(
        _setting(fidelity, "fidelity"),
        _setting(visibility, "visibility"),
        None if dim is None else dimension(dim),
        outcomes is not None,
        need_fidelity,
    )
    choices = choices_of(columns, where, rows, parallel)
    if isinstance(source, str) and _names_a_family(source):
        network = _family(source, request)
        if columns or where or rows:
            network = _noted(network, [f"{source}: a family has no rows or columns to choose"])
    elif isinstance(source, str) and ":" in source[2:] and not os.path.lexists(source):
        raise FileError(f"{source}: no such file, and no such family as {FAMILIES}")
    else:
        file = load(source, choices=choices)
        network = build(file, read_draft(file), request)
    for quantity, text in ("fidelity", fidelity), ("visibility", visibility):
        for link in network.links if isinstance(text, str) else ():
            as_typed(link, quantity, str(text))
    return network if outcomes is None else with_outcomes(network, outcomes)


def read_patterns(path: StrPath, links: int) -> dict[str, Fraction]:
    """Read a pattern file, such as the coefficients of a witness.

    Parameters
    ----------
    path : path or DataFrame
        A JSON object or a table of two columns, which maps patterns to numbers. A pattern has one
        digit a link, with 1 for a failed link.
    links : int
        The number of links of the network.

    Returns
    -------
    dict of str to Fraction
        The numbers in the file, by pattern.

    Raises
    ------
    InputError
        The file cannot be read, or a pattern or a number in it is not valid.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "witness.json")
    ...     _ = path.write_text('{"00": "-1/2", "11": 0.25}')
    ...     read_patterns(path, 2)
    {'00': Fraction(-1, 2), '11': Fraction(1, 4)}
    """
    if not isinstance(links, Integral):
        raise OptionError(f"links must be the number of links, not {type(links).__name__}")
    return read_pattern_file(path, links).values


def with_outcomes(network: Network, outcomes: StrPath | Mapping[str, Number]) -> Network:
    """The network with joint outcomes from a mapping, or from a file along with its notes."""
    notes: list[str] = []
    if not isinstance(outcomes, Mapping):
        outcomes, guesses = read_pattern_file(outcomes, len(network.links), outcomes=True)
        notes += guesses
    if any(link.fidelity is not None for link in network.links):
        notes.append("the joint outcomes take the place of the fidelities")
    return _noted(network.with_outcomes(outcomes), notes)


def as_network(source: NetworkLike, *, need_fidelity: bool = False) -> Network:
    """Whatever a public function accepts as a network: one, a networkx graph, a file or family."""
    if is_table(source):
        return read_network(cast(StrPath, source), need_fidelity=need_fidelity)
    if not isinstance(source, Network):
        import networkx as nx

        if not isinstance(source, nx.Graph):
            raise NetworkError(
                "expected a Network, a networkx graph, a table or a family, "
                f"not {type(source).__name__}"
            )
        source = Network.from_networkx(source)
    if need_fidelity and source.outcomes is None:
        require_states(source)
    return source


def _setting(value: Number | None, name: str) -> Fraction | None:
    if not isinstance(value, str):
        return None if value is None else probability(value, name)
    number, sigma = measurement(value, name)
    if sigma is not None:
        raise OptionError(f"the {name} of every link is one number; error bars belong in a file")
    return number


def _names_a_family(text: str) -> bool:
    """A file called "ring" is a file, but one called "triangle" does not hide the family."""
    if not is_family(text) or not os.path.isfile(text):
        return is_family(text)
    try:
        family(text)
    except InputError:
        return False
    return True


def _family(text: str, request: Request) -> Network:
    network = family(text)
    if request.need_fidelity and request.uses_file_values:
        raise NetworkError(f"{text}: a family has no fidelities: {ask_for_fidelity()}")
    if request.replaces_values or request.dim:
        network = network.with_values(
            fidelity=request.fidelity, visibility=request.visibility, dim=request.dim
        )
    if os.path.isfile(text):
        return _noted(network, [f"warning: read the family {text}; for the file write ./{text}"])
    return network


def _noted(network: Network, notes: Iterable[str]) -> Network:
    return Network(network.links, network.parties, network.outcomes, (*network.notes, *notes))
