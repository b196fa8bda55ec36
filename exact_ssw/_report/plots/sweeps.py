"""The rows of a sweep: against density, against visibility or fidelity, or network by network."""

import os
from collections import defaultdict
from itertools import cycle
from statistics import fmean, pstdev
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from exact_ssw._base.errors import OptionError
from exact_ssw._report.plots.canvas import (
    COLOURS,
    METHOD_LINES,
    METHOD_NAMES,
    canvas,
    dims_line,
    dress,
    label,
)
from exact_ssw._sweep.result import Point, Sweep, points
from exact_ssw._sweep.rows import Row

MAX_LEGEND = 12
MAX_NAMED_NETWORKS = 60
LARGEST_PLAIN_VALUE = 100


def draw(result: Sweep) -> Figure:
    rows = [row for row in result.rows if not row["error"]]
    if not rows:
        raise OptionError("there is nothing to plot: every row has an error")
    if result.random and result.task == "threshold":
        figure = _comparison(points(result))
    elif result.task == "depth" and len({row["network"] for row in rows}) < len(rows):
        figure = _depths(rows, result.random)
    elif len({row.get("visibility") for row in rows}) > 1:
        figure = _by_visibility(rows, result.random)
    else:
        figure = _by_network(rows, result.task)
    words = [dims_line(result._dims), "error bars not used" * result._has_error_bars]
    if failed := len(result.rows) - len(rows):
        words.append(f"{failed:,} of {len(result.rows):,} rows failed and are not shown")
    figure.suptitle("; ".join(filter(None, words)), size=10)
    return figure


def _comparison(found: list[Point]) -> Figure:
    """The paper's figure. The bands reach one standard deviation to each side of the mean."""
    figure = canvas(6.4, 4)
    axes = figure.add_subplot()
    colours = dict(zip(sorted({point.parties for point in found}), cycle(COLOURS)))
    series = defaultdict(list)
    for point in sorted(found, key=lambda point: (point.parties, point.density)):
        series[point.parties, point.method].append(point)
    for (parties, method), line in series.items():
        x, mean = [p.density for p in line], [fmean(p.thresholds) for p in line]
        spread = [pstdev(p.thresholds) for p in line]
        low, high = ([m + sign * s for m, s in zip(mean, spread, strict=True)] for sign in (-1, 1))
        axes.fill_between(x, low, high, color=colours[parties], alpha=0.12, linewidth=0)
        axes.plot(x, mean, color=colours[parties], **_style(method))
    handles = [Line2D([], [], color=c, lw=5, label=f"{n} parties") for n, c in colours.items()]
    for method in dict.fromkeys(method for _, method in series):
        handles.append(Line2D([], [], color="0.3", label=METHOD_NAMES[method], **_style(method)))
    figure.legend(handles=handles, loc="outside right center", frameon=False, fontsize=9)
    dress(axes, "density of links", "mean visibility above which GME is proven")
    return figure


def _style(method: str) -> dict[str, Any]:
    marker = (
        {"marker": "*", "markersize": 9} if method == "lp" else {"marker": ".", "markersize": 5}
    )
    return {"linestyle": METHOD_LINES.get(method, "-"), **marker}


def _value(row: Row, column: str) -> float:
    return min(float(row[column]), 1e300)


def _scale(axes: Axes, which: str, rows: list[Row]) -> None:
    """Upper bounds may be huge: beyond 1, the axis then turns logarithmic."""
    if max(_value(row, "upper_decimal") for row in rows) > LARGEST_PLAIN_VALUE:
        (axes.set_xscale if which == "x" else axes.set_yscale)("symlog", linthresh=1)


def _by_visibility(rows: list[Row], random: bool) -> Figure:
    """A line for the lower bound, and a band up to the upper one. Random graphs are averaged."""
    figure = canvas(7.2, 4)
    axes = figure.add_subplot()
    several = len({row["method"] for row in rows}) > 1
    series: dict[tuple[str, str], dict[float, list[Row]]] = defaultdict(lambda: defaultdict(list))
    for row in rows:
        name = f"{row['parties']} parties, {row['links']} links" if random else row["network"]
        series[name, row["method"]][float(row["visibility"])].append(row)
    lines, names = [], []
    for ((name, method), groups), colour in zip(series.items(), cycle(COLOURS)):
        x = sorted(groups)
        low, high = (
            [fmean(_value(row, column) for row in groups[p]) for p in x]
            for column in ("lower_decimal", "upper_decimal")
        )
        axes.fill_between(x, low, high, color=colour, alpha=0.12, linewidth=0)
        lines += axes.plot(x, low, color=colour, marker=".", ls=METHOD_LINES.get(method, "-"))
        names.append(f" {label(name)}" + f", {METHOD_NAMES[method]}" * several)
    if len(lines) <= MAX_LEGEND:
        figure.legend(lines, names, loc="outside right center", frameon=False, fontsize=9)
    if not all(row["exact"] for row in rows):
        axes.set_title("lines are lower bounds; bands reach the upper bounds", fontsize=9)
    _scale(axes, "y", rows)
    dress(axes, "visibility p", "mean negativity" if random else "negativity")
    return figure


def _depths(rows: list[Row], random: bool) -> Figure:
    """Steps, as a proven depth holds at every higher fidelity, and its limit at every lower one."""
    figure = canvas(7.2, 4)
    axes = figure.add_subplot()
    across = "fidelity" if all(row["fidelity"] for row in rows) else "visibility"
    series: dict[str, dict[float, list[Row]]] = defaultdict(lambda: defaultdict(list))
    for row in rows:
        name = f"{row['parties']} parties, {row['links']} links" if random else row["network"]
        if row[across]:
            series[name][float(row[across])].append(row)
    # Whole numbers often coincide, so each line is thinner than those beneath it.
    widths = np.linspace(min(5, 1.5 * len(series)), 1.3, len(series))
    for (name, groups), colour, width in zip(series.items(), cycle(COLOURS), widths):
        x = sorted(groups)
        low, high = (
            [fmean(row[column] for row in groups[f]) for f in x]
            for column in ("depth", "depth_at_most")
        )
        band: dict[str, Any] = {"color": colour, "alpha": 0.12, "linewidth": 0}
        axes.fill_between(x, low, [*high[1:], high[-1]], step="post", **band)
        line: dict[str, Any] = {"color": colour, "linewidth": width, "markersize": 2.5 + width}
        axes.step(x, low, where="post", marker="o", label=f" {label(name)}", **line)
    if len(series) <= MAX_LEGEND:
        figure.legend(loc="outside right center", frameon=False, fontsize=9)
    axes.set_title("lines are proven; bands reach the most that an SSW might prove", fontsize=9)
    axes.locator_params(axis="y", integer=True)
    dress(axes, across, "mean entanglement depth" if random else "entanglement depth")
    return figure


def _shortened(names: list[str]) -> list[str]:
    """Without their folder, if they all have the same."""
    folders = {os.path.dirname(name) for name in names}
    return [os.path.basename(name) for name in names] if len(folders) == 1 else names


def _by_network(rows: list[Row], task: str) -> Figure:
    """A dot for what is proven about GME, and a bar over what is left open."""
    names = {name: k for k, name in enumerate(dict.fromkeys(row["network"] for row in rows))}
    methods = list(dict.fromkeys(row["method"] for row in rows))
    figure = canvas(7.2, min(12, 1.8 + 0.16 * len(names) * (1 + len(methods) / 2)))
    axes = figure.add_subplot()
    proven, other = ("gme_above", "ppt_mixture_up_to")
    if task == "certify":
        proven, other = "lower_decimal", "upper_decimal"
        _scale(axes, "x", rows)
        axes.axvline(0, color="0.6", linewidth=1)
    elif task == "depth":
        proven, other = "depth", "depth_at_most"
        axes.locator_params(axis="x", integer=True)
    for k, (method, colour) in enumerate(zip(methods, cycle(COLOURS))):
        own = [row for row in rows if row["method"] == method]
        y = [names[row["network"]] + 0.7 * ((k + 0.5) / len(methods) - 0.5) for row in own]
        x, ends = ([_value(row, column) for row in own] for column in (proven, other))
        axes.hlines(y, x, ends, color=colour, alpha=0.3, linewidth=4)
        axes.plot(x, y, "o", color=colour, markersize=5, label=METHOD_NAMES[method])
    if len(names) <= MAX_NAMED_NETWORKS:
        axes.set_yticks(
            range(len(names)), [label(name, 32) for name in _shortened([*names])], fontsize=9
        )
    axes.set_ylim(len(names) - 0.5, -0.5)
    if len(methods) > 1:
        figure.legend(loc="outside lower center", ncols=len(methods), frameon=False, fontsize=9)
    meaning = "negativity: the lower bound, and a bar to the upper"
    if task == "threshold":
        meaning = "visibility: GME above the dot, a PPT mixture below the bar"
    elif task == "depth":
        meaning = (
            "entanglement depth: what is proven, and a bar to the most that an SSW might prove"
        )
    dress(axes, meaning, "network")
    return figure
