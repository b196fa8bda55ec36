"""``exact-ssw formula``."""

from typing import Any

import click

from exact_ssw._cli import options
from exact_ssw._cli.outputs import Outputs


@click.command("formula", short_help="The negativity N(p) in closed form.")
@click.argument("source", metavar="NETWORK")
@options.reading(without=["outcomes"])
@options.time_limit
@options.certificate
@options.latex
@click.option("--plot", metavar="FILE", help="Draw N(p) and the named witnesses (PNG, PDF, SVG).")
@options.as_json
def command(
    source: str,
    reading: dict[str, Any],
    time_limit: float | None,
    **destinations: Any,
) -> None:
    from exact_ssw._cli.progress import status
    from exact_ssw._questions.formula.question import formula

    outputs = Outputs(**destinations)
    outputs.guard(source)
    network = options.load_network(source, **reading)
    with status(lambda: "finding the pieces"):
        result = formula(network, time_limit=time_limit)
    if result.network != network:
        options.tell(["the formula is for one common visibility, so the fidelities play no part"])
    outputs.deliver(result)


command.help = f"""Give the negativity as an exact piecewise polynomial of p, the visibility that
all links share. Each piece is proven on its whole range, and its ends are algebraic numbers.

{options.NETWORK_HELP}"""
