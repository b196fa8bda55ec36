"""The options that say how far a search goes."""

from collections.abc import Callable

import click

from exact_ssw._cli.options import F


def limits(default_effort: str) -> Callable[[F], F]:
    effort = click.option(
        "--effort",
        type=float,
        metavar="N",
        help="Do at most N units of work, each about a second. The answer is the same on every "
        f"run.  [default: {default_effort}]",
    )
    time_limit = click.option(
        "--time-limit",
        type=float,
        metavar="S",
        help="Stop after S seconds. With no --effort, search until then.  [default: none]",
    )
    return lambda command: effort(time_limit(command))
