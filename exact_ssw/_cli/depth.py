"""``exact-ssw depth``."""

from typing import Any

import click

from exact_ssw._cli import options
from exact_ssw._cli.budget import limits
from exact_ssw._cli.outputs import Outputs
from exact_ssw._methods.table import DEFAULT_EFFORT


@click.command("depth", short_help="How many parties are entangled together?")
@click.argument("source", metavar="NETWORK")
@options.reading()
@limits(str(DEFAULT_EFFORT))
@options.certificate
@options.latex
@click.option("--plot", metavar="FILE", help="Draw the network with its GME core and weak cuts.")
@options.as_json
def command(**arguments: Any) -> None:
    from exact_ssw._questions.depth.question import depth

    ask(depth, **arguments)


def ask(
    question: Any,
    source: str,
    reading: dict[str, Any],
    effort: float | None,
    time_limit: float | None,
    **destinations: Any,
) -> None:
    from exact_ssw._cli.progress import status
    from exact_ssw._methods.loop import require_limits

    require_limits(time_limit, effort)
    outputs = Outputs(**destinations)
    outputs.guard(source, reading["outcomes"])
    network = options.load_network(source, need_fidelity=True, **reading)
    with status(lambda: "searching  (Ctrl-C stops with the bounds proven so far)"):
        result = question(network, effort=effort, time_limit=time_limit)
    outputs.deliver(result)


command.help = f"""Bound the entanglement depth of a network, and name the largest set of parties
that is found to be genuinely multipartite entangled (GME). On a small network the depth is the most
that any sub-symmetric witness can prove. The network may be disconnected.

{options.NETWORK_HELP}"""
