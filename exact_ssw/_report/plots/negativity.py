"""N(p), beside the lower bounds that the named witnesses prove."""

import math
from contextlib import suppress
from dataclasses import dataclass

from flint import arb, fmpq
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from exact_ssw._analysis.formula_result import Formula
from exact_ssw._analysis.threshold import threshold
from exact_ssw._analysis.threshold_result import Threshold
from exact_ssw._clock import Clock, GaveUp
from exact_ssw._network import Network
from exact_ssw._numbers import to_fmpq
from exact_ssw._report.plots.canvas import COLOURS, METHOD_LINES, METHOD_NAMES, canvas, dress
from exact_ssw._text import counted
from exact_ssw._witnesses import lower_bounds

SECONDS_PER_WITNESS = 5
HALVINGS = 6
LARGEST_PLAIN_VALUE = 100

_COLOURS = dict(zip(("cut-space", "fidelity", "edge", "triangle", "bond"), COLOURS, strict=False))


@dataclass(frozen=True)
class _Curve:
    method: str
    start: float
    values: dict[float, fmpq]


def draw_formula(result: Formula) -> Figure:
    # The first piece is the one on which N is 0.
    starts = [float(piece["from"]) for piece in result.to_dict()["pieces"][1:]]
    start, *breaks = starts or [1.0]
    values = {start: fmpq(0)}
    clock = Clock.after(SECONDS_PER_WITNESS)
    for p in (*breaks, *_grid(start, HALVINGS + 2)):
        if clock.remaining:
            values[p] = to_fmpq(result(p))
    connected = len(result.network.components()) == 1
    witnesses = _witnesses(threshold(result.network, time_limit=10)) if connected else []
    return _figure(result.network, [_Curve("lp", start, values), *witnesses], start, start, breaks)


def draw_threshold(result: Threshold) -> Figure:
    witnesses = _witnesses(result)
    low, high = float(result.ppt_mixture_up_to), float(result.gme_above)
    return _figure(result.network, witnesses, low, high, [])


def _grid(start: float, halvings: int) -> list[float]:
    """Visibilities above ``start``, denser near it, and coarse ones first: time may run out."""
    shares = [1.0, *(k / 2**n for n in range(1, halvings + 1) for k in range(1, 2**n, 2))]
    return [round(start + (1 - start) * share**2, 9) for share in shares]


def _witnesses(found: Threshold) -> list[_Curve]:
    curves = []
    for entry in found.methods:
        if entry.method in _COLOURS and entry.gme_above < 1:
            start, clock = float(entry.gme_above), Clock.after(SECONDS_PER_WITNESS)
            values = {start: fmpq(0)}
            with suppress(GaveUp):
                for p in _grid(start, HALVINGS):
                    state = found.network.with_values(visibility=p)
                    proven = [bound.value for bound in lower_bounds(state, entry.method, clock)]
                    if proven:
                        values[p] = proven[-1]
            curves.append(_Curve(entry.method, start, values))
    return sorted(curves, key=lambda curve: curve.start)


def _figure(
    network: Network, curves: list[_Curve], low: float, high: float, breaks: list[float]
) -> Figure:
    """Left, everything up to p = 1. Right, the stretch where the curves leave 0."""
    largest = max((max(curve.values.values()) for curve in curves), default=fmpq(0))
    logarithmic = largest > LARGEST_PLAIN_VALUE
    figure = canvas(8.4, 4.2)
    whole, near = figure.subplots(1, 2, width_ratios=[3, 2])
    last = max([high, *(curve.start for curve in curves)])
    margin = max(last - low, (1 - low) / 10, 1e-9) / 8
    for axes, right in ((whole, 1.0), (near, min(1.0, last + 3 * margin))):
        for curve in curves:
            _draw_curve(axes, curve, right, breaks, logarithmic and axes is whole, axes is near)
        if high - low > 1e-9:
            axes.axvspan(low, high, color="0.9", label=f"threshold in [{low:.6g}, {high:.6g}]")
        else:
            axes.axvline(high, color="0.6", linewidth=1, label=f"threshold {high:.6g}", zorder=1)
        axes.set_xlim(max(0.0, low - (margin if axes is near else (1 - low) / 12 + 1e-9)), right)
        axes.ticklabel_format(axis="x", useOffset=False)
        axes.locator_params(axis="x", nbins=5)
        dress(axes, "visibility p", "")
    whole.set_ylabel("log₁₀ of the negativity" if logarithmic else "negativity")
    parties = counted(len(network.parties), "party", "parties")
    whole.set_title(f"{parties}, {counted(len(network.links), 'link')}", fontsize=10)
    near.set_title("near the threshold", fontsize=10)
    handles, labels = whole.get_legend_handles_labels()
    figure.legend(handles, labels, loc="outside lower center", ncols=3, frameon=False, fontsize=9)
    return figure


def _draw_curve(
    axes: Axes, curve: _Curve, right: float, breaks: list[float], logarithmic: bool, near: bool
) -> None:
    def height(value: fmpq) -> float:
        if logarithmic:
            return float(arb(value).log()) / math.log(10) if value > 0 else math.nan
        return min(float(arb(value)), 1e100)

    shown = sorted(p for p in curve.values if p <= right)
    shown += sorted(p for p in curve.values if p > right)[:1]
    exact = curve.method == "lp"
    colour = "black" if exact else _COLOURS[curve.method]
    axes.plot(
        shown,
        [height(curve.values[p]) for p in shown],
        color=colour,
        linestyle="-" if exact else METHOD_LINES.get(curve.method, "-"),
        linewidth=2.6 if exact else 1.6,
        label="N(p), exact" if exact else f"{METHOD_NAMES[curve.method]}, from {curve.start:.4g}",
    )
    if near:
        axes.plot([curve.start], [0], "o", color=colour, markersize=5)
    if exact and breaks:
        inside = [p for p in breaks if p <= right and p in curve.values]
        heights = [height(curve.values[p]) for p in inside]
        axes.plot(inside, heights, "o", color="black", mfc="white", ms=5, label="break point")
