"""``exact-ssw formula``."""

import click

from exact_ssw._cli import options
from exact_ssw._errors import OptionError
from exact_ssw._files import write_atomically


@click.command("formula", short_help="The negativity N(p) in closed form.")
@click.argument("source", metavar="NETWORK")
@options.dim
@options.largest_component
@options.time_limit
@options.certificate
@options.latex
@click.option("--plot", metavar="FILE", help="Draw N(p) and the named witnesses (PNG, PDF, SVG).")
@options.as_json
def command(
    source: str,
    dim: str | None,
    largest_component: bool,
    time_limit: float | None,
    output: str | None,
    latex: str | None,
    fragment: bool,
    plot: str | None,
    as_json: bool,
) -> None:
    from exact_ssw._analysis.formula import formula
    from exact_ssw._report import plots

    if fragment and latex is None:
        raise OptionError("--fragment needs --latex FILE")
    if plot is not None:
        plots.require_plot_path(plot)
    options.guard_outputs([output, latex, plot], [source])
    network = options.load_network(source, dim=dim, largest_component=largest_component)
    result = formula(network, time_limit=time_limit)
    if result.network != network:
        options.tell(["the formula is for one common visibility, so the fidelities play no part"])
    if output is not None:
        result.certificate.save(output)
    if latex is not None:
        from exact_ssw._report.latex import latex as typeset

        write_atomically(latex, typeset(result, fragment=fragment))
    if plot is not None:
        plots.plot(result, plot)
    options.answer(result, as_json)


command.help = f"""Give the negativity as an exact piecewise polynomial of p, the visibility that
all links share. Each piece is proven on its whole range, and its ends are algebraic numbers.

{options.NETWORK_HELP}"""
