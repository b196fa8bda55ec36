"""``exact-ssw sweep``."""

from typing import TYPE_CHECKING, Any

import click

from exact_ssw._base.errors import LimitError, OptionError
from exact_ssw._cli import options

if TYPE_CHECKING:
    from fractions import Fraction

MAX_STEPS = 100_000


@click.command("sweep", epilog=options.NETWORK_HELP)
@click.argument("networks", nargs=-1, metavar="[NETWORK]...")
@click.option(
    "--output", "-o", metavar="FILE", help="Write rows to a .csv or .jsonl, or resume it."
)
@click.option("--plot", metavar="FILE", help="Draw the result (PNG, PDF or SVG).")
@click.option(
    "--task",
    type=click.Choice(["certify", "threshold", "depth"]),
    help="[default: certify; threshold for --random without a state]",
)
@click.option(
    "--method",
    "methods",
    multiple=True,
    type=click.Choice(["auto", "lp", "cut-space", "edge", "fidelity"]),
    help="Repeat it to compare methods.",
)
@click.option("--visibility", metavar="P,…|FROM:TO:STEP", help="Certify at each visibility.")
@click.option("--fidelity", metavar="F", help="Set every link's. For depth also a list or range.")
@options.reading(without=["fidelity", "visibility", "outcomes"])
@click.option("--random", metavar="N,…", help="Random connected graphs with so many parties.")
@click.option(
    "--densities",
    metavar="COUNT|D,…",
    help="How many, from a tree to the complete graph, or which.  [default: 10]",
)
@click.option("--graphs", type=int, help="Graphs for each size and density.  [default: 50]")
@click.option("--seed", type=int, help="The seed of the random graphs.  [default: 0]")
@click.option("--time-limit", type=float, metavar="S", help="For each row.  [default: 60]")
@click.option("--jobs", "-j", type=int, help="Local processes.  [default: one for each core]")
@click.option("--scheduler", metavar="ADDRESS", help="Use the Dask cluster at this address.")
@click.option("--quiet", "-q", is_flag=True, help="Show no progress.")
@options.as_json
def command(
    networks: tuple[str, ...],
    output: str | None,
    plot: str | None,
    visibility: str | None,
    fidelity: str | None,
    random: str | None,
    densities: str | None,
    graphs: int | None,
    seed: int | None,
    quiet: bool,
    reading: dict[str, Any],
    as_json: bool,
    **study: Any,
) -> None:
    """Many networks or visibilities, as a table and a plot.

    \b
    exact-ssw sweep data/*.csv --output results.csv
    exact-ssw sweep ring:4 ring:6 --visibility 0.5:1:0.02 --plot rings.png
    exact-ssw sweep grid:3x3 --task depth --fidelity 0.5:0.9:0.05 --plot depth.png
    exact-ssw sweep --random 8,12,16 --output random.jsonl --plot random.png

    Run the same command again to resume after an interruption.
    """
    from exact_ssw._report import plots
    from exact_ssw._sweep import RandomGraphs, sweep

    if (random is None) == (not networks):
        raise OptionError("give either networks or --random")
    if random is None and (densities, graphs, seed) != (None, None, None):
        raise OptionError("--densities, --graphs and --seed are for --random")
    if plot is not None:
        plots.require_plot_path(plot)
        options.guard_outputs([plot], [*networks, output])
    subjects: object = networks
    if random is not None:
        subjects = RandomGraphs(
            random.split(","), _densities(densities), 50 if graphs is None else graphs, seed or 0
        )
    levels = () if visibility is None else _levels(visibility, "visibility")
    is_several = fidelity is not None and study["task"] == "depth"
    study["fidelity"] = _levels(fidelity or "", "fidelity") if is_several else fidelity
    result = sweep(subjects, output, visibilities=levels, progress=not quiet, **reading, **study)
    options.answer(result, as_json)
    if plot is not None:
        plots.plot(result, plot)


def _densities(text: str | None) -> int | list[str]:
    if text is None:
        return 10
    is_count = text.isascii() and text.isdigit() and len(text) < 20 and int(text) > 1
    return int(text) if is_count else text.split(",")


def _levels(text: str, name: str) -> "list[Fraction]":
    from exact_ssw._base.numbers import rational
    from exact_ssw._network.links import probability

    if ":" not in text:
        return [probability(part, name) for part in text.split(",")]
    if text.count(":") != 2:
        raise OptionError(f"a range of {name[:-1]}ies is FROM:TO:STEP, not {text[:40]!r}")
    *ends, last = text.split(":")
    (first, final), step = (probability(end, name) for end in ends), rational(last, "step")
    if not 0 < step <= 1 or first > final:
        raise OptionError(f"the range {text[:40]!r} must rise, in steps above 0 and up to 1")
    if (steps := (final - first) // step) > MAX_STEPS:
        raise LimitError(f"the range {text[:40]!r} is past the limit of {MAX_STEPS:,} steps")
    return [first + k * step for k in range(steps + 1)]
