"""``exact-ssw show``."""

import json
from typing import Any

import click

from exact_ssw._base.text import printable
from exact_ssw._cli import options


@click.command("show", short_help="What was read, with each guess.", epilog=options.NETWORK_HELP)
@click.argument("source", metavar="NETWORK")
@options.reading()
@options.as_json
def command(source: str, reading: dict[str, Any], as_json: bool) -> None:
    """Print each party and link as it was read, and every guess on the way. It proves nothing."""
    from exact_ssw._certificates.file import network_json
    from exact_ssw._network import Network

    network = options.load_network(source, quiet=True, **reading)
    stated = {key: value for key, value in network_json(network).items() if key != "isolated"}
    if as_json:
        click.echo(
            json.dumps({"parties": network.parties, **stated, "notes": network.notes}, indent=2)
        )
        return
    lines = [repr(network)[1:-1], "Parties: " + printable(", ".join(map(repr, network.parties)))]
    lines += [str(Network([link])).partition("\n")[2] for link in network.links]
    if (pieces := len(network.components())) > 1:
        lines.append(f"It is not connected: it has {pieces:,} components.")
    lines += [f"  pattern {pattern}: {p}" for pattern, p in stated.get("outcomes", {}).items()]
    options.answer("\n".join([*lines, *map(options.labelled, network.notes)]), as_json=False)
