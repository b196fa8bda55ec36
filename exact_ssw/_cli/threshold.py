"""``exact-ssw threshold``."""

from typing import Any

import click

from exact_ssw._cli import options
from exact_ssw._cli.budget import limits
from exact_ssw._cli.copies import copies
from exact_ssw._cli.outputs import Outputs
from exact_ssw._methods.table import CHOICES, DEFAULT_EFFORT
from exact_ssw._network.states import white_noise_notes


@click.command("threshold", short_help="The common visibility above which it is GME.")
@click.argument("source", metavar="NETWORK")
@options.reading(without=["outcomes"])
@click.option(
    "--method",
    type=click.Choice(CHOICES),
    default="auto",
    help="The linear program or one named witness.  [default: all within the effort]",
)
@limits(str(DEFAULT_EFFORT))
@copies
@options.certificate
@options.latex
@click.option("--plot", metavar="FILE", help="Draw N(p) of the named witnesses, and the threshold.")
@options.as_json
def command(
    source: str,
    reading: dict[str, Any],
    method: str,
    effort: float | None,
    time_limit: float | None,
    copies: int,
    **destinations: Any,
) -> None:
    from exact_ssw._cli.progress import status
    from exact_ssw._methods.loop import require_limits
    from exact_ssw._questions.threshold.question import threshold

    require_limits(time_limit, effort)
    outputs = Outputs(**destinations)
    outputs.guard(source)
    dim = outputs.symbol(reading)
    network = options.load_network(source, **reading)
    if any(link.fidelity is not None for link in network.links):
        options.tell(["a threshold is for equal links: the given fidelities are not used"])
    options.tell(white_noise_notes(network))
    with status(lambda: "searching  (Ctrl-C stops with the ends proven so far)"):
        result = threshold(
            network, dim=dim, method=method, effort=effort, time_limit=time_limit, copies=copies
        )
    outputs.deliver(result)


command.help = f"""Find the visibility, common to all links, above which a network is genuinely
multipartite entangled (GME), and the one up to which it is a PPT mixture. Where the two meet, the
threshold is optimal, and is given as an exact algebraic number. Ctrl-C ends the search with the
best ends proven so far. With --dim d, give the optimal threshold as a polynomial in p and d, proven
for every dimension.

{options.NETWORK_HELP}"""
