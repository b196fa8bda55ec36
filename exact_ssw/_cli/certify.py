"""``exact-ssw certify``."""

import time

import click

from exact_ssw._cli import options
from exact_ssw._errors import OptionError
from exact_ssw._files import write_atomically


@click.command("certify", short_help="Is the network GME, and how much?")
@click.argument("source", metavar="NETWORK")
@options.fidelity
@options.visibility
@options.dim
@options.outcomes
@options.largest_component
@click.option(
    "--method",
    type=click.Choice(["auto", "lp", "cut-space", "edge", "fidelity"]),
    default="auto",
    help="The linear program or one named witness.  [default: the best that fits the time]",
)
@options.time_limit
@click.option("--sigmas", metavar="K", help="Prove bounds that hold within K error bars.")
@options.certificate
@options.latex
@click.option(
    "--plot", metavar="FILE", help="Draw the network and its weakest cut (PNG, PDF, SVG)."
)
@options.as_json
def command(
    source: str,
    fidelity: str | None,
    visibility: str | None,
    dim: str | None,
    outcomes: str | None,
    largest_component: bool,
    method: str,
    time_limit: float | None,
    sigmas: str | None,
    output: str | None,
    latex: str | None,
    fragment: bool,
    plot: str | None,
    as_json: bool,
) -> None:
    start = time.monotonic()
    from exact_ssw._analysis.certify import certify, require_time_limit
    from exact_ssw._cli.progress import live_bounds

    if fragment and latex is None:
        raise OptionError("--fragment needs --latex FILE")
    require_time_limit(time_limit)
    if plot is not None:
        from exact_ssw._report import plots

        plots.require_plot_path(plot)
    options.guard_outputs([output, latex, plot], [source, outcomes])
    network = options.load_network(
        source,
        fidelity=fidelity,
        visibility=visibility,
        dim=dim,
        outcomes=outcomes,
        largest_component=largest_component,
        need_fidelity=True,
    )
    if time_limit is not None:
        time_limit = max(time_limit - (time.monotonic() - start), min(time_limit, 0.01))
    with live_bounds() as progress:
        result = certify(
            network, method=method, time_limit=time_limit, sigmas=sigmas, progress=progress
        )
    if output is not None:
        result.certificate.save(output)
    if latex is not None:
        from exact_ssw._report.latex import latex as typeset

        write_atomically(latex, typeset(result, fragment=fragment))
    if plot is not None:
        plots.plot(result, plot)
    options.answer(result, as_json)
    if output is not None and not as_json:
        options.tell([f"wrote the certificate; verify it with: exact-ssw check {output}"])


command.help = f"""Decide whether a network is genuinely multipartite entangled (GME), and bound
its negativity. The answer is exact where it can be, and always checked before it is shown.
Ctrl-C ends the search with the best interval proven so far.

{options.NETWORK_HELP}"""
