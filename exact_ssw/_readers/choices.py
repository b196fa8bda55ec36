"""What the user says about a file, which is the way forward where a reader stops."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from exact_ssw._base.errors import OptionError
from exact_ssw._base.wording import worded
from exact_ssw._network.quantities import meaning, words

NO_VALUES = ("u", "v", "link", "ignore")


@dataclass(frozen=True)
class Choices:
    """The arguments of ``read_network``. They are not ``offered`` for patterns and records."""

    columns: Mapping[str, str] = field(default_factory=dict)
    where: Mapping[str, str] = field(default_factory=dict)
    rows: Sequence[range] = ()
    parallel: bool = False
    offered: bool = False

    def takes(self, line: int) -> bool:
        return not self.rows or any(line in span for span in self.rows)

    def or_rows(self) -> str:
        how = worded('rows="FROM-TO"', "--rows FROM-TO")
        return f"; or take only some rows with {how}" if self.offered else ""


def choices_of(columns: object, where: object, rows: object, parallel: bool) -> Choices:
    roles = _by_name(columns, "columns")
    for role in roles.values():
        if role not in NO_VALUES and not meaning(role):
            raise OptionError(
                "a column is u, v, link, fidelity, visibility, dim, sigma, a measured value such "
                f"as phi+, vz, qx or state, or ignore, not {role[:40]!r}"
            )
    return Choices(roles, _by_name(where, "where"), _spans(rows), bool(parallel), True)


def say(name: str, *roles: str) -> str:
    """The option that gives a column one of these roles.

    >>> say("d", "dim", "ignore")
    "columns={'d': 'dim'} or columns={'d': 'ignore'}"
    """
    name = name[:60].strip()
    quote = "" if re.fullmatch(r"[\w.-]+", name) else '"'
    return " or ".join(
        worded(f"columns={ {name: role} }", f"--column {quote}{name}={role}{quote}")
        for role in roles
    )


def place_of(wanted: str, names: Sequence[str]) -> int | None:
    """The column of this name, in any case and spacing; or else of this number, from 1."""
    found = [place for place, name in enumerate(names) if name == wanted]
    found = found or [place for place, name in enumerate(names) if words(name) == words(wanted)]
    if not found and re.fullmatch("[1-9][0-9]{0,5}", wanted) and int(wanted) <= len(names):
        return int(wanted) - 1
    return found[0] if len(found) == 1 else None


def _by_name(given: object, name: str) -> dict[str, str]:
    if not isinstance(given, Mapping | None):
        raise OptionError(f"{name} must be a mapping from columns, not {type(given).__name__}")
    return {str(key).strip(): str(value).strip() for key, value in (given or {}).items()}


def _spans(rows: object) -> list[range]:
    if rows is None:
        return []
    spans = []
    parts = rows.split(",") if isinstance(rows, str) else rows
    for part in parts if isinstance(parts, Iterable) else [parts]:
        found = re.fullmatch(r" *([0-9]{1,9})(?:[-:]([0-9]{0,9}))? *", str(part))
        if not found or int(found[2] or found[1]) < int(found[1]):
            raise OptionError(f"rows are numbered as in 2-9,12,15-, not {str(part)[:40]!r}")
        last = 10**9 if found[2] == "" else int(found[2] or found[1])
        spans.append(range(int(found[1]), last + 1))
    return spans or [range(0)]
