"""``exact-ssw formula``."""

from collections.abc import Callable
from typing import Any

import click

from exact_ssw._cli import options
from exact_ssw._cli.outputs import Outputs


@click.command("formula", short_help="The negativity N(p) in closed form.")
@click.argument("source", metavar="NETWORK")
@options.reading(without=["outcomes", "visibility"])
@click.option("--visibility", metavar="FROM:TO", help="The range of p.  [default: 0:1]")
@options.time_limit
@options.certificate
@options.latex
@click.option("--plot", metavar="FILE", help="Draw N(p) and the named witnesses (PNG, PDF, SVG).")
@options.as_json
def command(
    source: str,
    reading: dict[str, Any],
    visibility: str | None,
    time_limit: float | None,
    **destinations: Any,
) -> None:
    from exact_ssw._cli.progress import status
    from exact_ssw._network.states import white_noise_notes
    from exact_ssw._questions.formula.question import formula
    from exact_ssw._questions.limits import bare

    outputs = Outputs(**destinations)
    outputs.guard(source)
    dim, ends = outputs.symbol(reading), None
    if visibility is not None and ":" in visibility:
        low, _, high = visibility.partition(":")
        ends = low or "0", high or "1"
    else:  # One number sets the links, as in the other commands, and so plays no part.
        reading["visibility"] = visibility
    network = options.load_network(source, **reading)
    ask: Callable[..., Any] = formula
    with status(lambda: "finding the pieces  (Ctrl-C stops with those proven so far)"):
        result = ask(network, dim=dim, visibility=ends, time_limit=time_limit)
    if bare(network) != network:
        options.tell(["the formula is for one common visibility, so the fidelities play no part"])
    options.tell(white_noise_notes(network))
    outputs.deliver(result)


command.help = f"""Give the negativity as an exact piecewise polynomial of p, the visibility that
all links share. Each piece is proven on its whole range, and its ends are algebraic numbers.
With --dim d, the formula is in p and d, and is proven for every dimension. A run that reaches its
limit gives what it has proven, marked as partial.

{options.NETWORK_HELP}"""
