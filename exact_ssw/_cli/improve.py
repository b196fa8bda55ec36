"""``exact-ssw improve``."""

from typing import Any

import click

from exact_ssw._cli import options
from exact_ssw._cli.budget import limits
from exact_ssw._cli.outputs import Outputs
from exact_ssw._methods.table import DEFAULT_EFFORT


@click.command("improve", short_help="What would make the network GME?")
@click.argument("source", metavar="NETWORK")
@click.option("--to", metavar="F", help="The fidelity to which a link can be raised.")
@click.option(
    "--candidates",
    metavar="FILE",
    help="Links that could be added, in any format of a network. --to is their default fidelity.",
)
@options.reading(without=["outcomes"])
@limits(str(DEFAULT_EFFORT))
@click.option("--output", "-o", metavar="CERT", help="Write the improved network's certificate.")
@options.latex
@options.as_json
def command(
    source: str,
    to: str | None,
    candidates: str | None,
    reading: dict[str, Any],
    effort: float | None,
    time_limit: float | None,
    **destinations: Any,
) -> None:
    from dataclasses import replace

    from exact_ssw._cli.progress import status
    from exact_ssw._methods.loop import require_limits
    from exact_ssw._questions.improve.question import improve

    require_limits(time_limit, effort)
    outputs = Outputs(**destinations)
    outputs.guard(source, candidates)
    network = options.load_network(source, need_fidelity=True, **reading)
    links = None if candidates is None else options.load_network(candidates, dim=reading["dim"])
    with status(lambda: "searching  (Ctrl-C stops with the best advice so far)"):
        result = improve(network, to, candidates=links, effort=effort, time_limit=time_limit)
    if outputs.output is not None and result.certification is None:
        options.tell(["no certificate is written, as no changes were found"])
        outputs = replace(outputs, output=None)
    outputs.deliver(result)


command.help = f"""Find a short list of links that make a network genuinely multipartite entangled
(GME) if they are raised to a fidelity or added, and the number of copies that would do it with no
change. If it is GME already, find the changes that gain most. All advice has passed certify.

{options.NETWORK_HELP}"""
