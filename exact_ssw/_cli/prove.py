"""``exact-ssw prove``."""

import click

from exact_ssw._base.files import write_atomically
from exact_ssw._cli import options


@click.command("prove")
@click.argument("names", nargs=-1, metavar="[NAME]...")
@options.latex
@options.as_json
def command(names: tuple[str, ...], latex: str | None, fragment: bool, as_json: bool) -> None:
    """Derive the paper's identities, and compare with what it prints.

    With no NAME, all are proven and listed. Named ones are shown with their formulas. The exit
    status is 1 if one is not proven.
    """
    options.guard_latex(latex, fragment)
    options.guard_outputs([latex])

    from exact_ssw._identities import prove

    proofs = prove(*names)
    if latex is not None:
        from exact_ssw._report.latex import latex as document

        write_atomically(latex, document(proofs, fragment=fragment))
    options.answer(proofs, as_json)
    if not proofs.holds:
        raise SystemExit(1)
