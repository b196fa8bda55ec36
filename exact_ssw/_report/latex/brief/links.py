"""The links of a brief, with their decimals as typed."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

from flint import fmpq

from exact_ssw._base.numbers import decimal_text, shorten
from exact_ssw._base.text import counted
from exact_ssw._certificates.file import network_json
from exact_ssw._checker.borrowed import Json
from exact_ssw._network import Network
from exact_ssw._report.latex.numbers import decimal, number
from exact_ssw._report.latex.text import name

MAX_ROWS = 24
MAX_DECIMALS = 17

_NAME = 24
_SHORT_CELL = 22
_BELL = r"\Phi^+, \Phi^-, \Psi^+, \Psi^-"


@dataclass(frozen=True)
class Links:
    """A ``network`` as it stands in a certificate, and how the numbers of each link were typed."""

    network: Json
    typed: Sequence[tuple[str, str]] = ()
    marked: Collection[str] = ()
    marks: str = ""
    """What the ``marked`` parties are."""
    name: str = "Links"
    values: str = ""
    """What the numbers are, if they are not simply those of the links."""

    @classmethod
    def of(cls, network: Network) -> Self:
        return cls(network_json(network), [link._typed for link in network.links])

    @cached_property
    def parties(self) -> list[str]:
        ends = (link[end] for link in self.network["links"] for end in "uv")
        return list(dict.fromkeys([*ends, *self.network.get("isolated", [])]))

    @cached_property
    def one_copy(self) -> list[Json]:
        """The shortest list of links that the network repeats."""
        links: list[Json] = self.network["links"]
        periods = (m for m in range(1, len(links)) if len(links) % m == 0)
        return next((links[:m] for m in periods if links[m:] == links[:-m]), links)

    @property
    def size(self) -> str:
        people = counted(len(self.parties), "party", "parties")
        return f"{people} and {counted(len(self.network['links']), 'link')}"


def describe(links: Links, label: str, share: float) -> tuple[str, str]:
    """Some sentences, and a table if the links differ. They take this share of the usual room."""
    listed, most = links.one_copy, int(MAX_ROWS * share)
    dims, words = {link["dim"] for link in listed}, [f"There are {links.size}"]
    words[0] += f", of dimension ${_dim(min(dims))}$." if len(dims) == 1 else "."
    if listed and (copies := len(links.network["links"]) // len(listed)) > 1:
        words.append(
            f"They are {copies:,} copies, held by the same parties, of the "
            f"{counted(len(listed), 'link')} described here."
        )
    if alone := links.network.get("isolated"):
        words.append(f"Without any link: {some_parties(alone, 6)}.")
    if (outcomes := links.network.get("outcomes")) is not None:
        words.append(f"The state is given by {counted(len(outcomes), 'joint outcome')}.")
    typed = links.typed or [("", "")] * len(listed)
    cells = [
        ("", "") if outcomes is not None else _cell(link, *how)
        for link, how in zip(listed, typed, strict=False)
    ]
    if len(dims) > 1 or len(set(cells)) > 1 or (links.values and listed):
        return " ".join([*words, "The table lists them."]), _table(links, cells, label, most)
    if cells and cells[0][1]:
        words.append(f"Each has the {cells[0][0]} {cells[0][1]}.")
    joins = ", ".join(map(_ends, listed[:most]))
    more = f", and {len(listed) - most:,} more" * (len(listed) > most)
    return " ".join(words + [f"In order, they are {joins}{more}."] * bool(listed)), ""


def some_parties(names: Sequence[str], most: int = 20) -> str:
    more = f" and {len(names) - most:,} more" * (len(names) > most)
    return ", ".join(name(party, _NAME) for party in names[:most]) + more


def as_typed(value: fmpq, text: str = "", place: int = 0) -> str:
    r"""The exact decimal, with the trailing zeros of the first or last number in ``text`` that has
    its digits. A fraction stands only where no decimal is exact.

    >>> as_typed(fmpq(9, 10), "0.900(10)"), as_typed(fmpq(1, 100), "0.900(10)", -1)
    ('0.900', '0.010')
    >>> as_typed(fmpq(9, 10), "90.0%"), as_typed(fmpq(41, 45))
    ('0.900', '41/45')
    """
    if not _is_decimal(value):
        return number(value, 10)
    plain = decimal_text(value, MAX_DECIMALS)
    if "e" in plain:
        return decimal(value, places=MAX_DECIMALS)
    figures = plain.replace(".", "").lstrip("-0")
    found = (re.sub(r"\D", "", x).lstrip("0") for x in re.findall(r"\d*[.,]?\d+", text))
    zeros = [len(x) - len(figures) for x in found if x and x.rstrip("0") == figures] or [0]
    padding = "0" * min(zeros[place], MAX_DECIMALS - len(figures))
    return plain + "." * bool(padding and "." not in plain) + padding


def _is_decimal(value: fmpq) -> bool:
    return bool(shorten(value, "nearest", MAX_DECIMALS) == value)


def _cell(link: Json, quantity: str, text: str) -> tuple[str, str]:
    """What describes the link, and its numbers."""
    sigma = fmpq(link["sigma"]) if "sigma" in link else None

    def measured(value: fmpq, scale: fmpq | int = 1) -> str:
        bar = "" if sigma is None else rf" \pm {as_typed(sigma * scale, text, -1)}"
        return f"${as_typed(value, text)}{bar}$"

    bar = "" if sigma is None else rf" (fidelity $\pm {as_typed(sigma)}$)"
    if "bell" in link:
        weights = (f"${as_typed(fmpq(x), text)}$" for x in link["bell"])
        return f"weights of ${_BELL}$", ", ".join(weights) + bar
    if "visibilities" in link:
        listed = (f"$V_{k} = {as_typed(fmpq(x), text)}$" for k, x in link["visibilities"].items())
        return "visibilities", ", ".join(listed) + bar
    if "antisymmetric" in link:
        return "antisymmetric weight", measured(fmpq(link["antisymmetric"]))
    if "fidelity" not in link:
        return ("density matrix", "as certified") if "state" in link else ("", "")
    f, square = fmpq(link["fidelity"]), link["dim"] ** 2
    if "state" in link:
        return "density matrix, of fidelity", rf"$\approx {decimal(f, places=4)}${bar}"
    p = (square * f - 1) / (square - 1)
    # A certificate does not tell what was typed, but a fidelity that is no decimal was not.
    if quantity == "visibility" or (not quantity and not _is_decimal(f) and _is_decimal(p)):
        return "visibility", measured(p, fmpq(square, square - 1))
    return "fidelity", measured(f)


def _table(links: Links, cells: Sequence[tuple[str, str]], label: str, most: int) -> str:
    listed, kinds = links.one_copy, {kind for kind, _ in cells if kind}
    several_dims = len({link["dim"] for link in listed}) > 1
    by_fidelity = kinds <= {"fidelity", "visibility"} and all(kind for kind, _ in cells)
    order = list(range(len(listed)))
    if by_fidelity and not several_dims:
        order.sort(key=lambda e: fmpq(listed[e]["fidelity"]))
    rows, room = {}, most
    for e in order:
        kind, numbers = cells[e]
        value = [f"{kind} " * (len(kinds) > 1) + numbers] * bool(numbers)
        value += [f"$d = {_dim(listed[e]['dim'])}$"] * several_dims
        width = len(listed[e]["u"] + listed[e]["v"]) * (1 if _is_plain(listed[e]) else 6)
        row = [str(e + 1), _boxed(_ends(listed[e]), width + 5, 0.36), _boxed(", ".join(value))]
        if (room := room - 1 - 2 * sum(r"\parbox" in cell for cell in row)) < 0:
            break
        rows[e] = " & ".join(row) + r" \\"
    caption = f"The links{links.values}."
    if len(rows) < len(listed):
        which = f"first {len(rows)}"
        if by_fidelity and not several_dims:
            which = f"{len(rows)} weakest"
            caption += f" The best has the {' '.join(cells[order[-1]])}."
        caption = f"The {which} of the {len(listed):,} " + caption.removeprefix("The ")
    heading = kinds.pop() if len(kinds) == 1 else "given by" if kinds else "dimension"
    return "\n".join(
        [
            r"\begin{table}[!htb]\centering",
            rf"\caption{{{caption}}}\label{{tab:{label}}}\smallskip",
            r"\begin{tabular}{@{}rll@{}}\hline",
            rf"$e$ & parties & {_boxed(heading[0].lower() + heading[1:])} \\ \hline",
            *(rows[e] for e in sorted(rows)),
            r"\hline\end{tabular}",
            r"\end{table}",
        ]
    )


def _is_plain(link: Json) -> bool:
    """Other characters may be shown by their code points, which are wide."""
    return max(link["u"] + link["v"], default="") < "\u0180"


def _boxed(text: str, width: int | None = None, share: float = 0.44) -> str:
    """A long cell breaks into lines."""
    width = len(re.sub(r"\\[a-zA-Z]+|[{}$^_]", "", text)) if width is None else width
    capitals = len(re.findall(r"[A-Zmw@%&]", re.sub(r"\\[a-zA-Z]+", "", text)))
    if width + 0.9 * capitals <= _SHORT_CELL + 2:
        return text
    return rf"\parbox[t]{{{share}\columnwidth}}{{\raggedright\strut {text}\strut}}"


def _dim(dim: int | str) -> str:
    return str(dim) if isinstance(dim, str) else number(fmpq(dim))


def _ends(link: Json) -> str:
    return f"{name(link['u'], _NAME)}--{name(link['v'], _NAME)}"
