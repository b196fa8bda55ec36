"""The option that ``certify`` and ``threshold`` share."""

import click

copies = click.option(
    "--copies", type=int, default=1, metavar="K", help="Take K copies, held by the same parties."
)
