"""``exact-ssw lab``: plan an experiment and judge its data."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import click

from exact_ssw._base.errors import OptionError
from exact_ssw._cli import options
from exact_ssw._cli.outputs import Outputs

MEASUREMENTS = click.Choice(["local", "bell"])

independent = click.option(
    "--independent", is_flag=True, help="Assume independent links, and test each on its own."
)


@click.group("lab")
def command() -> None:
    """Plan an experiment and judge its data."""


@command.command("settings")
@click.option("--dim", metavar="D", default="2", show_default=True, help="The link's dimension.")
@options.latex
@options.as_json
def settings(dim: str, **destinations: Any) -> None:
    """The local measurements that estimate a link's fidelity."""
    from exact_ssw import lab

    outputs = Outputs(**destinations)
    outputs.guard()
    outputs.deliver(lab.settings(dim))


@command.command("copies", epilog=options.NETWORK_HELP)
@click.argument("network")
@click.option("--p-value", required=True, metavar="A", help="The p-value to reach.")
@click.option(
    "--measurement",
    type=MEASUREMENTS,
    default="local",
    show_default=True,
    help="Local settings, or a Bell measurement on each link.",
)
@independent
@click.option(
    "--witness",
    metavar="W",
    help="edge, local, cut-space, optimal, or a file of coefficients.  "
    "[default: edge if it gives a plan; otherwise, or with --independent, the best found]",
)
@click.option("--output", "-o", metavar="FILE", help="With --witness optimal: save the witness.")
@options.reading()
@options.latex
@options.as_json
def copies(
    network: str,
    p_value: str,
    measurement: str,
    independent: bool,
    witness: str | None,
    output: str | None,
    reading: dict[str, Any],
    **destinations: Any,
) -> None:
    """How many rounds it takes to reach a p-value."""
    from exact_ssw import lab

    if output is not None and (witness != "optimal" or independent):
        raise OptionError("--output is for --witness optimal, without --independent")
    outputs, inputs = Outputs(**destinations), (network, reading["outcomes"], witness)
    outputs.guard(*inputs)
    options.guard_outputs([output, outputs.latex], inputs[:2])
    expected = options.load_network(network, need_fidelity=True, **reading)
    plan = lab.copies(
        expected, p_value, witness=witness, measurement=measurement, independent=independent
    )
    if output is not None:
        plan.save_witness(output)
        plan = replace(plan, _file=output)
    options.tell(plan.notes)
    outputs.deliver(replace(plan, _source=(network, *_flags(reading))))


def _flags(reading: dict[str, Any]) -> Iterator[str]:
    """The options with which ``p-value`` reads the same links."""
    for name, given in reading.items():
        if name not in options.STATE:
            for value in given if isinstance(given, tuple) else [given] if given else []:
                yield "--" + name.replace("_", "-")
                if value is not True:
                    yield str(value)


@command.command("p-value", epilog=options.NETWORK_HELP)
@click.argument("network")
@click.argument("records")
@click.option(
    "--witness",
    metavar="W",
    help="edge, local, cut-space, or a file of coefficients fixed before the data were seen.  "
    "[default: edge; for independent links, the best found]",
)
@click.option("--split", metavar="SHARE", help="Let this share of the rounds choose the witness.")
@click.option("--seed", type=int, metavar="N", help="Repeat an earlier split.")
@click.option("--measurement", type=MEASUREMENTS, help="What a pass is, if the records do not say.")
@independent
@options.reading(without=options.STATE)
@options.latex
@options.as_json
def p_value(network: str, records: str, reading: dict[str, Any], **test: Any) -> None:
    """A rigorous bound on the p-value of recorded data.

    \b
    RECORDS is a table with one of these headers:
      setting1,a1,b1,setting2,…   rounds of local measurements
      pattern,count               joint outcomes of Bell measurements
      link,passes,trials          independent links
    """
    from exact_ssw import lab

    outputs = Outputs(**{key: test.pop(key) for key in ("as_json", "latex", "fragment", "brief")})
    outputs.guard(network, records, test["witness"])
    evidence = lab.p_value(options.load_network(network, **reading), records, **test)
    options.tell(evidence.notes)
    outputs.deliver(evidence)
