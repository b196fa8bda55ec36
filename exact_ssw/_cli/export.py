"""``exact-ssw export``."""

from typing import Any

import click

from exact_ssw._cli import options


@click.command("export", epilog=options.NETWORK_HELP)
@click.argument("network")
@click.option("--output", "-o", metavar="FILE", required=True, help="A name in .lp or .mps.")
@click.option("--format", type=click.Choice(["lp", "mps"]), help="Overrule the file's ending.")
@click.option("--full/--reduced", help="Without or with the reduction by symmetry (the default).")
@options.reading()
@options.as_json
def command(
    network: str,
    output: str,
    format: str | None,
    full: bool,
    as_json: bool,
    reading: dict[str, Any],
) -> None:
    """Write the linear program for another solver, with no rounding."""
    from exact_ssw._report.export import export

    options.guard_outputs([output], [network, reading["outcomes"]])
    loaded = options.load_network(network, need_fidelity=True, **reading)
    options.answer(export(loaded, output, full=full, format=format), as_json)
