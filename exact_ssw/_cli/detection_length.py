"""``exact-ssw detection-length``."""

from typing import Any

import click

from exact_ssw._cli import options
from exact_ssw._cli.budget import limits
from exact_ssw._cli.depth import ask
from exact_ssw._methods.table import DEFAULT_EFFORT


@click.command("detection-length", short_help="How many parties must be looked at together?")
@click.argument("source", metavar="NETWORK")
@options.reading()
@limits(str(DEFAULT_EFFORT))
@options.certificate
@options.latex
@options.as_json
def command(**arguments: Any) -> None:
    from exact_ssw._questions.depth.question import detection_length

    ask(detection_length, plot=None, **arguments)


command.help = f"""Bound the fewest parties whose marginals prove a network genuinely multipartite
entangled (GME). On a small network that is the best that any sub-symmetric witness can do.

{options.NETWORK_HELP}"""
