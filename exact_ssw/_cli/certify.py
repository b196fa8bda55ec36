"""``exact-ssw certify``."""

import time
from typing import Any

import click

from exact_ssw._cli import options
from exact_ssw._cli.outputs import Outputs


@click.command("certify", short_help="Is the network GME, and how much?")
@click.argument("source", metavar="NETWORK")
@options.fidelity
@options.visibility
@options.dim
@options.outcomes
@options.largest_component
@click.option(
    "--method",
    type=click.Choice(["auto", "lp", "cut-space", "edge", "fidelity"]),
    default="auto",
    help="The linear program or one named witness.  [default: the best that fits the time]",
)
@options.time_limit
@click.option("--sigmas", metavar="K", help="Prove bounds that hold within K error bars.")
@options.certificate
@options.latex
@click.option(
    "--plot", metavar="FILE", help="Draw the network and its weakest cut (PNG, PDF, SVG)."
)
@options.as_json
def command(
    source: str,
    fidelity: str | None,
    visibility: str | None,
    dim: str | None,
    outcomes: str | None,
    largest_component: bool,
    method: str,
    time_limit: float | None,
    sigmas: str | None,
    **destinations: Any,
) -> None:
    start = time.monotonic()
    from exact_ssw._cli.progress import live_bounds
    from exact_ssw._questions.certify.question import certify, require_time_limit

    require_time_limit(time_limit)
    outputs = Outputs(**destinations)
    outputs.guard(source, outcomes)
    network = options.load_network(
        source,
        fidelity=fidelity,
        visibility=visibility,
        dim=dim,
        outcomes=outcomes,
        largest_component=largest_component,
        need_fidelity=True,
    )
    if time_limit is not None:
        time_limit = max(time_limit - (time.monotonic() - start), min(time_limit, 0.01))
    with live_bounds() as progress:
        result = certify(
            network, method=method, time_limit=time_limit, sigmas=sigmas, progress=progress
        )
    outputs.deliver(result)


command.help = f"""Decide whether a network is genuinely multipartite entangled (GME), and bound
its negativity. The answer is exact where it can be, and always checked before it is shown.
Ctrl-C ends the search with the best interval proven so far.

{options.NETWORK_HELP}"""
