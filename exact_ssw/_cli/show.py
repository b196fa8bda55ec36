"""``exact-ssw show``."""

import json
from typing import TYPE_CHECKING, Any

import click

from exact_ssw._base.text import printable
from exact_ssw._cli import options

if TYPE_CHECKING:
    from exact_ssw._network import Link


@click.command("show", short_help="What was read, with each guess.", epilog=options.NETWORK_HELP)
@click.argument("source", metavar="NETWORK")
@options.reading()
@options.as_json
def command(source: str, reading: dict[str, Any], as_json: bool) -> None:
    """Print each party and link as it was read, and every guess on the way. It proves nothing."""
    from exact_ssw._certificates.file import network_json

    network = options.load_network(source, quiet=True, **reading)
    stated = {key: value for key, value in network_json(network).items() if key != "isolated"}
    if as_json:
        click.echo(
            json.dumps({"parties": network.parties, **stated, "notes": network.notes}, indent=2)
        )
        return
    lines = [repr(network)[1:-1], "Parties: " + printable(", ".join(map(repr, network.parties)))]
    lines += map(_line, network.links)
    if (pieces := len(network.components())) > 1:
        lines.append(f"It is not connected: it has {pieces:,} components.")
    lines += [f"  pattern {pattern}: {p}" for pattern, p in stated.get("outcomes", {}).items()]
    options.answer("\n".join([*lines, *map(options.labelled, network.notes)]), as_json=False)


def _line(link: "Link") -> str:
    """Bell weights and visibilities come with the fidelity that their error bar belongs to."""
    from exact_ssw._base.numbers import decimal_text
    from exact_ssw._network import Network

    line = str(Network([link])).partition("\n")[2]
    if link.bell is None and link.visibilities is None:
        return line
    bar = "" if link.sigma is None else f" ± {decimal_text(link.sigma)}"
    bound = "at least " * (None in (link.visibilities or ()))
    return f"{line.removesuffix(bar)}; fidelity {bound}{decimal_text(link.fidelity or 0)}{bar}"
