"""``exact-ssw prove``."""

from typing import Any

import click

from exact_ssw._cli import options
from exact_ssw._cli.outputs import Outputs


@click.command("prove")
@click.argument("names", nargs=-1, metavar="[NAME]...")
@options.latex
@options.as_json
def command(names: tuple[str, ...], **destinations: Any) -> None:
    """Derive the paper's identities, and compare with what it prints.

    With no NAME, all are proven and listed. Named ones are shown with their formulas. The exit
    status is 1 if one is not proven.
    """
    outputs = Outputs(**destinations)
    outputs.guard()

    from exact_ssw._identities import prove

    proofs = prove(*names)
    outputs.deliver(proofs)
    if not proofs.holds:
        raise SystemExit(1)
