"""``exact-ssw certify``."""

import time
from typing import Any

import click

from exact_ssw._cli import options
from exact_ssw._cli.budget import limits
from exact_ssw._cli.copies import copies
from exact_ssw._cli.outputs import Outputs
from exact_ssw._methods.table import CHOICES, DEFAULT_EFFORT, SHORT_EFFORT


@click.command("certify", short_help="Is the network GME, and how much?")
@click.argument("source", metavar="NETWORK")
@options.reading()
@click.option(
    "--method",
    type=click.Choice(CHOICES),
    default="auto",
    help="The linear program or one named witness.  [default: the best within the effort]",
)
@limits(f"{DEFAULT_EFFORT}; {SHORT_EFFORT} if GME is proven and an exact value is out of reach")
@click.option("--sigmas", metavar="K", help="Prove bounds that hold within K error bars.")
@click.option(
    "--any-correlations",
    is_flag=True,
    help="Decide from the fidelities alone, without taking the links to be independent.",
)
@copies
@options.certificate
@options.latex
@click.option(
    "--plot", metavar="FILE", help="Draw the network and its weakest cut (PNG, PDF, SVG)."
)
@options.as_json
def command(
    source: str,
    reading: dict[str, Any],
    method: str,
    effort: float | None,
    time_limit: float | None,
    sigmas: str | None,
    any_correlations: bool,
    copies: int,
    **destinations: Any,
) -> None:
    start = time.monotonic()
    from exact_ssw._cli.progress import live_bounds
    from exact_ssw._methods.loop import require_limits
    from exact_ssw._questions.certify.question import certify

    require_limits(time_limit, effort)
    outputs = Outputs(**destinations)
    outputs.guard(source, reading["outcomes"])
    network = options.load_network(source, need_fidelity=True, **reading)
    if time_limit is not None:
        time_limit = max(time_limit - (time.monotonic() - start), min(time_limit, 0.01))
    with live_bounds() as progress:
        result = certify(
            network,
            method=method,
            effort=effort,
            time_limit=time_limit,
            sigmas=sigmas,
            any_correlations=any_correlations,
            copies=copies,
            progress=progress,
        )
    outputs.deliver(result)


command.help = f"""Decide whether a network is genuinely multipartite entangled (GME), and bound
its negativity. The answer is exact where it can be, and always checked before it is shown.
Ctrl-C ends the search with the best interval proven so far.

{options.NETWORK_HELP}"""
