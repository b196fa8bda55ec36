"""The result of a sweep."""

from collections import defaultdict
from dataclasses import dataclass, field
from statistics import fmean
from typing import Any

from exact_ssw._base.text import Shown, counted
from exact_ssw._sweep.rows import Row

MAX_SHOWN_ROWS = 40
MAX_SHOWN_ERRORS = 5


@dataclass(frozen=True)
class Point:
    """The thresholds that one method gives on all random graphs of one size."""

    parties: int
    links: int
    density: float
    method: str
    thresholds: tuple[float, ...]


@dataclass(frozen=True, repr=False)
class Sweep(Shown):
    """The result of ``sweep``.

    Attributes
    ----------
    task : {"certify", "threshold", "depth"}
        What was asked of each network.
    rows : tuple of dict
        In the order of their index, with the columns of docs/sweeps.md.
    resumed : int
        How many of them were in the file already.
    random : bool
        Whether the graphs were drawn at random.

    Examples
    --------
    >>> from exact_ssw import sweep
    >>> sweep(["missing.csv"]).rows[0]["error"]
    'missing.csv: ...'
    """

    task: str
    rows: tuple[Row, ...]
    resumed: int
    random: bool
    _dims: frozenset[int] = field(default=frozenset(), compare=False)
    _has_error_bars: bool = field(default=False, compare=False)

    def to_dict(self) -> dict[str, Any]:
        """The result as values that JSON can hold."""
        return {"task": self.task, "resumed": self.resumed, "rows": [dict(r) for r in self.rows]}

    def __repr__(self) -> str:
        return f"<Sweep of {self.task} with {counted(len(self.rows), 'row')}>"

    def __str__(self) -> str:
        failed = [row for row in self.rows if row["error"]]
        counts = {
            "from an earlier run": self.resumed,
            "with an error": len(failed),
            "with notes on how the file was read": sum(bool(row["notes"]) for row in self.rows),
        }
        details = "".join(f", {count:,} {what}" for what, count in counts.items() if count)
        lines = [f"{counted(len(self.rows), 'row')} of {self.task}{details}."]
        if self.random and self.task == "threshold":
            lines += ["Mean visibility above which each witness proves GME:", *self._means()]
        elif good := [row for row in self.rows if not row["error"]]:
            lines += _aligned(_listing(self.task, good[:MAX_SHOWN_ROWS]))
            if len(good) > MAX_SHOWN_ROWS:
                lines.append(f"  and {len(good) - MAX_SHOWN_ROWS:,} more")
        errors = list(dict.fromkeys((row["network"], row["error"]) for row in failed))
        for name, error in errors[:MAX_SHOWN_ERRORS]:
            lines.append(
                f"Failed: {error}" if error.startswith(name) else f"Failed: {name}: {error}"
            )
        if len(errors) > MAX_SHOWN_ERRORS:
            lines.append(f"and {len(errors) - MAX_SHOWN_ERRORS:,} more")
        return "\n".join(lines)

    def _means(self) -> list[str]:
        methods = list(dict.fromkeys(row["method"] for row in self.rows))
        sizes: dict[tuple[str, ...], dict[str, str]] = defaultdict(dict)
        for point in points(self):
            size = str(point.parties), str(point.links), f"{point.density:.3f}"
            sizes[size][point.method] = f"{fmean(point.thresholds):.4f}"
        body = [[*size, *(means.get(m, "") for m in methods)] for size, means in sizes.items()]
        return _aligned([["parties", "links", "density", *methods], *body])


def points(result: Sweep) -> list[Point]:
    """A size where a graph failed or "lp" fell short is left out: its mean would be biased."""
    groups = defaultdict(list)
    for row in result.rows:
        groups[row["parties"], row["links"], float(row["density"]), row["method"]].append(row)
    return [
        Point(*key, tuple(float(row["gme_above"]) for row in rows))
        for key, rows in groups.items()
        if all(row["optimal"] if row["method"] == "lp" else not row["error"] for row in rows)
    ]


def _listing(task: str, rows: list[Row]) -> list[list[str]]:
    if task == "depth":
        names = {name: name for name in ("network", "parties", "fidelity", "core", "depth")}
        names |= {"depth_at_most": "at most"}
        return [list(names.values()), *([str(row[name] or "") for name in names] for row in rows)]
    if task == "threshold":
        names = {"gme_above": "GME above", "ppt_mixture_up_to": "PPT mixture up to"}
    else:
        names = {"visibility": "visibility"} if rows[0]["visibility"] else {}
        names |= {"verdict": "verdict", "lower_decimal": "lower", "upper_decimal": "upper"}
    names = {"network": "network", "method": "method", **names}
    return [list(names.values()), *([str(row[name]) for name in names] for row in rows)]


def _aligned(table: list[list[str]]) -> list[str]:
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    return [
        "".join(f"  {cell:<{width}}" for cell, width in zip(row, widths, strict=True)).rstrip()
        for row in table
    ]
