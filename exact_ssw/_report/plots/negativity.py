"""N(p), beside the lower bounds that the named witnesses prove."""

import math
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from itertools import cycle

import numpy as np
from flint import arb, fmpq
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from exact_ssw._base.numbers import decimal_text, to_fmpq
from exact_ssw._base.work import SECOND, Budget, GaveUp
from exact_ssw._methods.lookup import lower_bounds, searches_of
from exact_ssw._methods.table import METHODS
from exact_ssw._network import Network
from exact_ssw._questions.formula.result import Formula
from exact_ssw._questions.threshold.question import threshold
from exact_ssw._questions.threshold.result import Threshold
from exact_ssw._report.plots.canvas import (
    COLOURS,
    METHOD_LINES,
    METHOD_NAMES,
    canvas,
    dress,
    size_line,
)

WORK_PER_CURVE = 5 * SECOND
HALVINGS = 6
LARGEST_PLAIN_VALUE = 100

_COLOURS = dict(
    zip(
        (m.name for m in METHODS.values() if m.side == "lower" and searches_of(m.name).threshold),
        cycle(COLOURS),
    )
)


@dataclass(frozen=True)
class _Curve:
    method: str
    start: float
    values: dict[float, fmpq]


def draw_formula(result: Formula) -> Figure:
    if result.partial or [end.low for end in result._range] != [0, 1]:
        return _draw_part(result)
    # The first piece is the one on which N is 0.
    starts = [float(piece["from"]) for piece in result.to_dict()["pieces"][1:]]
    start, *breaks = starts or [1.0]
    values = {start: fmpq(0)}
    budget = Budget(work=WORK_PER_CURVE)
    for p in (*breaks, *_grid(start if starts else 0, HALVINGS + 2)):
        if budget.left:
            values[p] = to_fmpq(result(p))
            budget.charge(50 * len(result.pieces) + (values[p].height_bits() / 1000) ** 2)
    connected = len(result.network.components()) == 1
    witnesses = _witnesses(threshold(result.network, effort=8)) if connected else []
    return _figure(result.network, [_Curve("lp", start, values), *witnesses], start, start, breaks)


def _draw_part(result: Formula) -> Figure:
    """Each proven piece by itself, with the gaps between them shaded."""
    figure, listed = canvas(6.4, 4.2), result.to_dict()
    axes, steps = figure.subplots(), 2 + 200 // len(result.pieces)
    for i, (piece, ends) in enumerate(zip(result.pieces, listed["pieces"], strict=True)):
        points = np.linspace(float(ends["from"]), float(ends["to"]), steps).round(12)
        heights = [float(piece._at(to_fmpq(Fraction(p)))) for p in points]
        axes.plot(points, heights, color="black", linewidth=2.6, label=None if i else "N(p), exact")
    for i, gap in enumerate(listed["missing"]):
        label = None if i else "not proven"
        axes.axvspan(float(gap["from"]), float(gap["to"]), color="0.9", label=label)
    dress(axes, "visibility p", "negativity N")
    figure.suptitle(f"{size_line(result.network)}: the negativity where it is proven", fontsize=10)
    axes.legend(frameon=False, fontsize=9)
    return figure


def draw_threshold(result: Threshold) -> Figure:
    witnesses = _witnesses(result)
    low, high = float(result.ppt_mixture_up_to), float(result.gme_above)
    return _figure(result.network, witnesses, low, high, [])


def _grid(start: float, halvings: int) -> list[float]:
    """Visibilities above ``start``, denser near it, and coarse ones first: work may run out."""
    shares = [1.0, *(k / 2**n for n in range(1, halvings + 1) for k in range(1, 2**n, 2))]
    return [round(start + (1 - start) * share**2, 9) for share in shares]


def _witnesses(found: Threshold) -> list[_Curve]:
    curves = []
    for entry in found.methods:
        if entry.method in _COLOURS and entry.gme_above < 1:
            start, budget = float(entry.gme_above), Budget(work=WORK_PER_CURVE)
            values = {start: fmpq(0)}
            with suppress(GaveUp):
                for p in _grid(start, HALVINGS):
                    state = found.network.with_values(visibility=p)
                    proven = [bound.value for bound in lower_bounds(state, entry.method, budget)]
                    if proven:
                        values[p] = proven[-1]
            curves.append(_Curve(entry.method, start, values))
    return sorted(curves, key=lambda curve: curve.start)


def _figure(
    network: Network, curves: list[_Curve], low: float, high: float, breaks: list[float]
) -> Figure:
    """A linear and a logarithmic panel: a witness may prove GME with a tiny bound."""
    largest = max((max(curve.values.values()) for curve in curves), default=fmpq(0))
    scales = [True] if largest > LARGEST_PLAIN_VALUE else [False, True] if largest else [False]
    figure = canvas(8.4, 4.2)
    panels = figure.subplots(1, len(scales), squeeze=False)[0]
    for axes, logarithmic in zip(panels, scales, strict=True):
        for curve in curves:
            _draw_curve(axes, curve, breaks, logarithmic)
        if high - low > 1e-9:
            ends = (
                f"{decimal_text(Fraction(low), 6, 'down')}, {decimal_text(Fraction(high), 6, 'up')}"
            )
            axes.axvspan(low, high, color="0.9", label=f"threshold in [{ends}]")
        elif high < 1:  # A network in pieces has no threshold.
            axes.axvline(high, color="0.6", linewidth=1, label=f"threshold {high:.6g}", zorder=1)
        axes.set_xlim(max(0.0, low - (1 - low) / 12) if low < 1 else 0, 1)
        axes.ticklabel_format(axis="x", useOffset=False)
        axes.locator_params(axis="x", nbins=5)
        if logarithmic:
            axes.locator_params(axis="y", integer=True)
            axes.yaxis.set_major_formatter("$10^{{{x:g}}}$")
        dress(axes, "visibility p", "negativity N" + " (logarithmic)" * logarithmic)
    title = f"{size_line(network)}: what each witness proves of the negativity"
    figure.suptitle(title, fontsize=10)
    handles, labels = panels[0].get_legend_handles_labels()
    figure.legend(handles, labels, loc="outside lower center", ncols=3, frameon=False, fontsize=9)
    return figure


def _draw_curve(axes: Axes, curve: _Curve, breaks: list[float], logarithmic: bool) -> None:
    def height(p: float) -> float:
        value = arb(curve.values[p])
        if logarithmic:
            return float(value.log()) / math.log(10) if value > 0 else math.nan
        return float(value)

    exact = curve.method == "lp"
    colour = "black" if exact else _COLOURS[curve.method]
    axes.plot(
        sorted(curve.values),
        [height(p) for p in sorted(curve.values)],
        color=colour,
        linestyle="-" if exact else METHOD_LINES.get(curve.method, "-"),
        linewidth=2.6 if exact else 1.6,
        label="N(p), exact" if exact else f"{METHOD_NAMES[curve.method]}, from {curve.start:.4g}",
    )
    on_axis = axes.get_xaxis_transform()
    if curve.start < 1:
        axes.plot([curve.start], [0], "^", color=colour, transform=on_axis, clip_on=False, zorder=3)
    if exact and (inside := [p for p in breaks if p in curve.values]):
        heights = [height(p) for p in inside]
        axes.plot(inside, heights, "o", color="black", mfc="white", ms=5, label="break point")
