"""Plots of results and networks. They use floats and prove nothing; they need no screen."""

import os
from pathlib import PurePath
from typing import TYPE_CHECKING, Any

from exact_ssw._base.errors import OptionError
from exact_ssw._base.files import StrPath, require_writable, write_atomically

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def require_plot_path(path: StrPath) -> str:
    """The format that the name asks for. Call it before the work whose result is to be drawn."""
    require_writable(path)
    ending = PurePath(path).suffix.lower()
    if ending not in (".png", ".pdf", ".svg"):
        raise OptionError(f"{os.fspath(path)}: the name of a plot must end in .png, .pdf or .svg")
    return ending[1:]


def plot(subject: Any, path: StrPath | None = None) -> "Figure":
    """Draw a result or a network. No screen is needed.

    Parameters
    ----------
    subject : Formula, Threshold, Certification, Depth, Sweep or network
        The first two give N(p) beside the named witnesses. A network or a certification gives the
        links with their fidelities and the weak cuts, and a depth adds the GME core. A sweep gives
        its rows.
    path : path, optional
        A file to save it in, whose name ends in .png, .pdf or .svg.

    Returns
    -------
    matplotlib.figure.Figure
        It shows itself in Jupyter.

    Raises
    ------
    InputError
        The subject is nothing that can be drawn, or the file cannot be written.

    Examples
    --------
    >>> plot("ring:4").axes[0].get_title()
    'Weakest cut: 2 links, with 1 party on one side and 3 on the other'
    """
    kind = None if path is None else require_plot_path(path)
    figure = _draw(subject)
    if path is not None and kind is not None:
        from exact_ssw._report.plots.canvas import render

        write_atomically(path, render(figure, kind))
    return figure


def _draw(subject: Any) -> "Figure":
    from exact_ssw._questions.certify.result import Certification
    from exact_ssw._questions.depth.result import Depth
    from exact_ssw._questions.dimension.result import ByDimension
    from exact_ssw._questions.formula.result import Formula
    from exact_ssw._questions.threshold.result import Threshold
    from exact_ssw._readers import as_network
    from exact_ssw._report.plots import negativity, network, sweeps
    from exact_ssw._sweep.result import Sweep

    if isinstance(subject, ByDimension):
        raise OptionError("a plot needs a number as the dimension, not the symbol d")
    if isinstance(subject, Sweep):
        return sweeps.draw(subject)
    if isinstance(subject, Formula):
        return negativity.draw_formula(subject)
    if isinstance(subject, Threshold):
        return negativity.draw_threshold(subject)
    if isinstance(subject, Certification):
        return network.draw(subject.network, network.verdict_line(subject), subject._weak)
    if isinstance(subject, Depth):
        core = subject.core if len(subject.core) > 1 else ()
        return network.draw(subject.network, network.depth_line(subject), subject._weak, core)
    return network.draw(as_network(subject))
