"""Figures in LaTeX's own ``picture``, so that the source needs no other file and no package.

They are drawn in floating point, in points, and fit one of two columns.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from flint import fmpq, fmpq_poly

from exact_ssw._base.numbers import to_fmpq
from exact_ssw._checker.borrowed import Json
from exact_ssw._report.latex import roots
from exact_ssw._report.latex.brief.links import Links
from exact_ssw._report.latex.numbers import decimal
from exact_ssw._report.latex.text import name
from exact_ssw._report.places import Points, curves, places

WIDTH = 220
MAX_PARTIES = 1500
MAX_LINKS = 3000
MAX_INK = 14_000
"""The length of all lines. Without pict2e, TeX holds a box for each dot of a line."""

_HEIGHT = 110
_NAMED = 16
_NUMBERED = 14
_NAME = 9
_STEPS = 60


@dataclass(frozen=True)
class Figure:
    height: int
    marks: Sequence[str]
    caption: str

    def source(self, label: str) -> str:
        return "\n".join(
            [
                r"\begin{figure}[!htb]\centering\setlength{\unitlength}{1pt}",
                rf"\begin{{picture}}({WIDTH},{self.height})\footnotesize",
                *self.marks,
                r"\end{picture}",
                rf"\caption{{{self.caption}}}\label{{fig:{label}}}",
                r"\end{figure}",
            ]
        )


def network_figure(links: Links) -> Iterator[Figure]:
    """Nothing for a network that is too large or too dense to be drawn."""
    parties, listed = links.parties, links.one_copy
    if len(parties) > MAX_PARTIES or len(listed) > MAX_LINKS:
        return
    position = {party: v for v, party in enumerate(parties)}
    pairs = [(position[link["u"]], position[link["v"]]) for link in listed]
    named = len(parties) <= _NAMED
    at = places(len(parties), pairs)
    along = curves(pairs, at)
    drawn = np.concatenate([at, *along])
    room = np.array([WIDTH - (90 if named else 10), _HEIGHT + 30 * (len(parties) > 100)])
    scale = (room / np.maximum(np.ptp(drawn, axis=0), 1e-9)).min()
    height = int(scale * np.ptp(drawn[:, 1])) + (30 if named else 8)
    shift = np.array([WIDTH, height]) / 2 - scale * (drawn.min(axis=0) + drawn.max(axis=0)) / 2
    at, along = scale * at + shift, [scale * curve + shift for curve in along]
    if sum(np.hypot(*(curve[-1] - curve[0])) for curve in along) > MAX_INK:
        return
    dot = 5 if len(parties) <= 60 else 3 if len(parties) <= 200 else 1.5
    marks = [_link(curve, dot / 2 * bool(links.marked)) for curve in along]
    numbered = len(listed) <= _NUMBERED
    for e, curve in enumerate(along if numbered else [], 1):
        # Off the middle, where the diagonals of a symmetric drawing cross.
        dx, dy = _unit(curve[9] - curve[7])
        marks.append(_text(curve[8] + 5 * np.array([-dy, dx]), rf"\scriptsize {e}"))
    for v, party in enumerate(parties):
        star = "*" * (not links.marked or party in links.marked)
        marks.append(rf"\put{_point(at[v])}{{\circle{star}{{{dot}}}}}")
        if named:
            away = _free_direction([at[a + b - v] - at[v] for a, b in pairs if v in (a, b)])
            side = {1: "l", 0: "", -1: "r"}[int(np.sign(away[0]) * (abs(away[0]) > 0.4))]
            marks.append(_text(at[v] + (6 if side else 9) * away, name(party, _NAME), side))
    is_copy = len(listed) < len(links.network["links"])
    caption = "The network" if links.name == "Links" else links.name
    caption = f"One copy of t{caption[1:]}" if is_copy and links.name == "Links" else caption
    caption += ", with the number of each link." if numbered and listed else "."
    yield Figure(height, marks, caption + f" Filled dots are {links.marks}." * bool(links.marked))


def formula_figure(pieces: Sequence[Json]) -> Iterator[Figure]:
    """N(p) on the pieces that are claimed."""
    starts = [float(roots.read(piece["from"]).rounded("nearest", 12)) for piece in pieces]
    ranges = [
        (a, b, fmpq_poly([fmpq(c) for c in reversed(piece["coefficients"])]))
        for a, b, piece in zip(starts, [*starts[1:], 1.0], pieces, strict=True)
        if piece["coefficients"] is not None
    ]
    low, high = float(np.floor(10 * ranges[ranges[0][0] == 0 and len(ranges) > 1][0]) / 10), 1.0
    top = ranges[-1][2](to_fmpq(Fraction(ranges[-1][1])))
    if top <= 0:
        return
    corner, size = np.array([45, 26]), np.array([WIDTH - 55, 90])
    marks = [rf"\put{_point(corner)}{{\line(1,0){{{size[0]}}}}}"]
    marks += [rf"\put{_point(corner)}{{\line(0,1){{{size[1]}}}}}"]
    for share in (0, 0.5, 1):
        x, y = corner + size * [share, 0], corner + size * [0, share]
        marks += [rf"\put{_point(x)}{{\line(0,-1){{3}}}}", rf"\put{_point(y)}{{\line(-1,0){{3}}}}"]
        marks.append(_text(x - [0, 9], f"${low + share * (high - low):.3g}$"))
        marks.append(_text(y - [5, 0], f"${decimal(top * int(2 * share) / 2, places=3)}$", "r"))
    marks.append(_text(corner + np.array([size[0] / 2, -21]), "visibility $p$"))
    marks.append(_text(corner + np.array([5, size[1]]), r"negativity $\mathcal{N}$", "l"))
    for a, b, poly in ranges:
        steps = 1 + int(_STEPS * (b - max(a, low)) / (high - low))
        visibilities = np.linspace(max(a, low), b, steps + 1).round(12)
        shares = [
            ((p - low) / (high - low), float(poly(to_fmpq(Fraction(p))) / top))
            for p in visibilities
        ]
        points = corner + size * np.array(shares)
        marks += [_link(points[i : i + 2], 0) for i in range(steps)]
        marks += [rf"\put{_point(points[0])}{{\circle*{{3}}}}"] * bool(a)
    yield Figure(124, marks, "The negativity where it is proven. Dots mark where a piece begins.")


def _link(curve: Points, gap: float) -> str:
    """The parabola through the ends and the middle of these points, short of its ends by a gap."""
    first, last = curve[0], curve[-1]
    control = (first + last) / 2
    if len(curve) > 2:
        control = 2 * curve[len(curve) // 2] - control
    first, last = (end + gap * _unit(control - end) for end in (first, last))
    return rf"\qbezier{_point(first)}{_point(control)}{_point(last)}"


def _free_direction(taken: Sequence[Points]) -> Points:
    """The middle of the widest angle between the links of a party."""
    angles = np.sort([np.arctan2(y, x) for x, y in taken] or [-np.pi / 2])
    gaps = np.diff([*angles, angles[0] + 2 * np.pi])
    angle = (angles + gaps / 2)[gaps.argmax()]
    return np.array([np.cos(angle), np.sin(angle)])


def _unit(vector: Points) -> Points:
    return vector / max(float(np.hypot(*vector)), 1e-9)


def _point(point: Points) -> str:
    return f"({point[0]:.1f},{point[1]:.1f})"


def _text(point: Points, text: str, side: str = "") -> str:
    return rf"\put{_point(point)}{{\makebox(0,0){f'[{side}]' * bool(side)}{{{text}}}}}"
