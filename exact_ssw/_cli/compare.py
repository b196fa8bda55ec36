"""``exact-ssw compare``."""

from typing import Any

import click

from exact_ssw._base.errors import OptionError
from exact_ssw._cli import options
from exact_ssw._cli.outputs import Outputs


@click.command("compare", short_help="Order two topologies by their cuts.")
@click.argument("first", metavar="A")
@click.argument("second", metavar="B")
@click.option("--relabel", is_flag=True, help="Allow any matching of the links (up to 16 links).")
@options.reading(without=[*options.STATE, "dim", "largest_component"])
@options.latex
@options.as_json
def command(
    first: str, second: str, relabel: bool, reading: dict[str, Any], **destinations: Any
) -> None:
    from exact_ssw._questions.topology.compare import compare

    if first == second == "-":
        raise OptionError("only one of A and B can come from standard input")
    outputs = Outputs(**destinations)
    outputs.guard(first, second)
    networks = options.load_network(first, **reading), options.load_network(second, **reading)
    outputs.deliver(compare(*networks, relabel=relabel))


command.help = f"""Say whether the cut space of the network A is equal to that of B, a subset, a
superset or incomparable, with a cut that tells them apart. Fewer cuts mean more witnesses and more
negativity. Links correspond by their order.

{options.NETWORK_HELP.replace("NETWORK", "Each")}"""
