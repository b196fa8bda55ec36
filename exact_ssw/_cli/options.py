"""Options and output that the commands share. Heavy imports wait until a command runs."""

import functools
import json
import os
import sys
from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Any, TypeVar

import click

from exact_ssw._base.errors import OptionError
from exact_ssw._base.files import require_writable
from exact_ssw._base.text import printable
from exact_ssw._cli.spelling import spelled_for

if TYPE_CHECKING:
    from exact_ssw._network import Network

F = TypeVar("F", bound=Callable[..., Any])

NETWORK_HELP = (
    "NETWORK is a file, - for standard input, or a family: bilocal, triangle, path:N, star:N, "
    "ring:N, wheel:N, complete:N, grid:RxC."
)

fidelity = click.option("--fidelity", metavar="F", help="Set every link's fidelity.")
visibility = click.option("--visibility", metavar="P", help="Set every link's visibility.")
dim = click.option("--dim", metavar="D", help="Set every link's dimension.")
largest_component = click.option(
    "--largest-component", is_flag=True, help="Keep only the largest connected component."
)
outcomes = click.option(
    "--outcomes", metavar="FILE", help="Joint outcomes, for links that are not independent."
)
time_limit = click.option(
    "--time-limit", type=float, metavar="S", help="Stop after S seconds.  [default: 60]"
)
certificate = click.option(
    "--output", "-o", metavar="CERT", help="Write the certificate (gzipped if CERT ends in .gz)."
)
as_json = click.option("--json", "as_json", is_flag=True, help="Print one JSON value.")


def _assignments(ctx: click.Context, flag: click.Parameter, given: Iterable[str]) -> dict[str, str]:
    found: dict[str, str] = {}
    for text in given:
        name, equals, value = text.rpartition("=")
        if not equals or found.setdefault(name, value) != value:
            raise click.BadParameter(f"write {flag.metavar}, once for each column")
    return found


_CHOICES = {
    "columns": click.option(
        "--column",
        "columns",
        metavar="NAME=ROLE",
        multiple=True,
        callback=_assignments,
        help="Say what a column or attribute is: u, v, link, fidelity, visibility, dim, sigma "
        "or ignore.",
    ),
    "where": click.option(
        "--where",
        metavar="NAME=VALUE",
        multiple=True,
        callback=_assignments,
        help="Take only the rows with this value in this column.",
    ),
    "rows": click.option("--rows", metavar="FROM-TO,…", help="Take only these lines of the file."),
    "parallel": click.option("--parallel", is_flag=True, help="Repeated pairs are parallel links."),
}
_READING = {
    "fidelity": fidelity,
    "visibility": visibility,
    "dim": dim,
    "outcomes": outcomes,
    "largest_component": largest_component,
    **_CHOICES,
}
STATE = ("fidelity", "visibility", "outcomes")


def reading(*, without: Iterable[str] = ()) -> Callable[[Callable[..., Any]], Callable[..., Any]]:
    """The options of a command that reads a network.

    The command gets them as one argument, ``reading``, for ``load_network(source, **reading)``.
    """
    names = [name for name in _READING if name not in without]

    def declare(command: Callable[..., Any]) -> Callable[..., Any]:
        @functools.wraps(command)
        def gathering(**arguments: Any) -> Any:
            gathered = {name: arguments.pop(name) for name in names}
            return command(reading=gathered, **arguments)

        for name in reversed(names):
            gathering = _READING[name](gathering)
        return gathering

    return declare


def latex(command: F) -> F:
    fragment = click.option("--fragment", is_flag=True, help="With --latex: the body alone.")
    document = click.option("--latex", metavar="FILE", help="Write a LaTeX document.")
    brief = click.option("--brief", is_flag=True, help="With --latex: one or two pages.")
    return document(brief(fragment(command)))


def load_network(
    source: str, *, largest_component: bool = False, quiet: bool = False, **reading: Any
) -> "Network":
    """The network that the arguments name. What was guessed goes to standard error."""
    from exact_ssw._readers import read_network

    network = read_network(source, **reading)
    if largest_component:
        network = network.largest_component()
    tell(() if quiet else network.notes)
    return network


def guard_outputs(outputs: Iterable[str | None], inputs: Iterable[str | None] = ()) -> None:
    """Refuse, before the work, outputs that cannot be written or would replace another file."""
    taken = {os.path.realpath(path) for path in inputs if path and os.path.isfile(path)}
    for path in outputs:
        if path == "-":
            raise OptionError("an output must be a file: - stands only for standard input")
        if path is not None:
            require_writable(path)
            if os.path.realpath(path) in taken:
                raise OptionError(f"{path}: this run already reads or writes that file")
            taken.add(os.path.realpath(path))


def guard_latex(path: str | None, fragment: bool, brief: bool) -> None:
    if (fragment or brief) and path is None:
        raise OptionError(f"--{'fragment' if fragment else 'brief'} needs --latex FILE")
    if path is not None and path.lower().endswith(".pdf"):
        raise OptionError(f"{path}: --latex writes the source: name it .tex, and run pdflatex")


def labelled(note: str) -> str:
    return ("" if note.startswith("warning:") else "note: ") + printable(note)


def tell(notes: Iterable[str]) -> None:
    for note in notes:
        click.echo(labelled(note), err=True)


def answer(result: Any, as_json: bool) -> None:
    """Print a result: its ``to_dict()`` as JSON, or its ``str`` for a person."""
    text = json.dumps(result.to_dict(), indent=2) if as_json else str(result)
    click.echo(spelled_for(getattr(sys.stdout, "encoding", None) or "utf-8", text))
