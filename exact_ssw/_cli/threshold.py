"""``exact-ssw threshold``."""

import click

from exact_ssw._cli import options
from exact_ssw._errors import OptionError
from exact_ssw._files import write_atomically


@click.command("threshold", short_help="The common visibility above which it is GME.")
@click.argument("source", metavar="NETWORK")
@options.dim
@options.largest_component
@click.option(
    "--method",
    type=click.Choice(["auto", "lp", "cut-space", "edge", "fidelity"]),
    default="auto",
    help="The linear program or one named witness.  [default: all that fit the time]",
)
@options.time_limit
@options.certificate
@options.latex
@click.option("--plot", metavar="FILE", help="Draw N(p) of the named witnesses, and the threshold.")
@options.as_json
def command(
    source: str,
    dim: str | None,
    largest_component: bool,
    method: str,
    time_limit: float | None,
    output: str | None,
    latex: str | None,
    fragment: bool,
    plot: str | None,
    as_json: bool,
) -> None:
    from exact_ssw._analysis.certify import require_time_limit
    from exact_ssw._analysis.threshold import threshold

    if fragment and latex is None:
        raise OptionError("--fragment needs --latex FILE")
    require_time_limit(time_limit)
    if plot is not None:
        from exact_ssw._report import plots

        plots.require_plot_path(plot)
    options.guard_outputs([output, latex, plot], [source])
    network = options.load_network(source, dim=dim, largest_component=largest_component)
    if any(link.fidelity is not None for link in network.links):
        options.tell(["a threshold is for equal links: the file's fidelities are not used"])
    result = threshold(network, method=method, time_limit=time_limit)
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


command.help = f"""Find the visibility, common to all links, above which a network is genuinely
multipartite entangled (GME), and the one up to which it is a PPT mixture. Where the two meet, the
threshold is optimal, and is given as an exact algebraic number. Ctrl-C ends the search with the
best ends proven so far.

{options.NETWORK_HELP}"""
