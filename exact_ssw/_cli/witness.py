"""``exact-ssw witness``."""

from typing import Any

import click

from exact_ssw._base.errors import OptionError
from exact_ssw._cli import options
from exact_ssw._cli.outputs import Outputs


@click.command("witness", short_help="Are these coefficients a witness?")
@click.argument("source", metavar="NETWORK")
@click.argument("file", metavar="FILE")
@options.reading(without=["largest_component"])
@options.time_limit
@options.certificate
@options.latex
@options.as_json
def command(
    source: str,
    file: str,
    reading: dict[str, Any],
    time_limit: float | None,
    **destinations: Any,
) -> None:
    from exact_ssw._questions.witness.question import witness
    from exact_ssw._readers.patterns import read_pattern_file

    if source == file == "-":
        raise OptionError("only one of NETWORK and FILE can come from standard input")
    outputs = Outputs(**destinations)
    outputs.guard(source, file, reading["outcomes"])
    network = options.load_network(source, **reading)
    coefficients, notes = read_pattern_file(file, len(network.links))
    options.tell(notes)
    result = witness(network, coefficients, time_limit=time_limit)
    outputs.deliver(result)
    if not result.is_ssw:
        click.get_current_context().exit(1)


command.help = f"""Decide whether the coefficients in FILE are a sub-symmetric witness (SSW) of the
network. Yes says whether it is normalised for negativity. No, with exit status 1, gives a cut and
a state that is PPT across it and has a negative value. If the network has fidelities or joint
outcomes, the answer also gives Tr(Wρ).

FILE maps patterns to numbers, as JSON or as a table of two columns. A pattern has one digit for
each link, with 1 for a failed link. Patterns left out are 0.

{options.NETWORK_HELP}"""
