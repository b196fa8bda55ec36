"""``exact-ssw witness``."""

from typing import Any

import click

from exact_ssw._base.errors import OptionError
from exact_ssw._cli import options


@click.command("witness", short_help="Are these coefficients a witness?")
@click.argument("source", metavar="NETWORK")
@click.argument("file", metavar="FILE")
@options.reading(without=[*options.STATE, "largest_component"])
@options.time_limit
@options.certificate
@options.as_json
def command(
    source: str,
    file: str,
    reading: dict[str, Any],
    time_limit: float | None,
    output: str | None,
    as_json: bool,
) -> None:
    from exact_ssw._questions.witness.question import witness
    from exact_ssw._readers.patterns import read_pattern_file

    if source == file == "-":
        raise OptionError("only one of NETWORK and FILE can come from standard input")
    options.guard_outputs([output], [source, file])
    network = options.load_network(source, **reading)
    coefficients, notes = read_pattern_file(file, len(network.links))
    options.tell(notes)
    result = witness(network, coefficients, time_limit=time_limit)
    if output is not None:
        result.certificate.save(output)
    options.answer(result, as_json)
    if not result.is_ssw:
        click.get_current_context().exit(1)


command.help = f"""Decide whether the coefficients in FILE are a sub-symmetric witness (SSW) of the
network. Yes says whether it is normalised for negativity. No, with exit status 1, gives a cut and
a state that is PPT across it and has a negative value.

FILE maps patterns to numbers, as JSON or as a table of two columns. A pattern has one digit for
each link, with 1 for a failed link. Patterns left out are 0.

{options.NETWORK_HELP}"""
