"""``exact-ssw check``."""

import click

from exact_ssw._cli import options


@click.command("check", short_help="Verify a certificate, with no solver.")
@click.argument("certificate", metavar="CERT")
@click.option("--all-links", is_flag=True, help="List the whole network, and not only 200 links.")
@options.as_json
@click.pass_context
def command(context: click.Context, certificate: str, all_links: bool, as_json: bool) -> None:
    """Verify a certificate with no solver, and print the claim and the network.

    The exit status is 0 if it is valid, 1 if it is invalid, and 2 if it cannot be read or is too
    large to check.
    """
    from exact_ssw._certificates.check import check

    result = check(certificate, all_links=all_links)
    options.answer(result, as_json)
    context.exit(0 if result.valid else 1)
