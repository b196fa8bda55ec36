"""What the name of a column, or of an edge's attribute, says about the quantity under it."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import NamedTuple

from exact_ssw._network.headings import measured_role

Role = str
"""A quantity, such as "fidelity", "dim" or "vz", or an error bar, such as "sigma" or "vz sigma"."""

_FIDELITY = {"fidelity", "fidelities", "fid", "f"}
_VISIBILITY = {"visibility", "visibilities", "vis"}
_DIM = {"dim", "dims", "dimension", "dimensions", "dimensionality"}
_SIGMA = {
    *("sigma", "σ", "±", "δ", "delta", "err", "error", "errors", "errorbar", "unc", "uncertainty"),
    *("sd", "se", "sem", "std", "stdev", "stddev", "stderr", "dev", "deviation"),
}
_PERCENT = {"%", "percent", "percentage", "pct"}
# Only these may stand beside the main word: "gate fidelity" and "error rate" are other things.
_HARMLESS = {
    *("bell", "epr", "pair", "state", "link", "edge", "entanglement", "local", "value", "werner"),
    *("measured", "estimated", "est", "mean", "average", "avg", "raw", "standard", "bar", "in"),
    *("of", "the", "φ", "ψ", "phi", "psi", "+", "−", "ij", "uv"),
    *("to", "with", "plus", "|", "⟩", "qudit", "hilbert", "space"),
}
# igraph writes local_dim as localdim. Short words stay out: "infidelity" is not "in fidelity".
_PIECES = [w for w in _FIDELITY | _VISIBILITY | _DIM | _SIGMA | _PERCENT | _HARMLESS if w[2:]]
_PIECE = re.compile("|".join([*sorted(_PIECES, key=len, reverse=True), "f"]))
_BASIS = {"basis", "bases", "setting", "settings", "polarization", "polarisation"}
_OCCASION = {
    *("run", "trial", "repeat", "repetition", "sample", "measurement", "sweep", "scan", "seed"),
    *("date", "day", "time", "timestamp", *_BASIS),
}


class Meaning(NamedTuple):
    """``guessed``: the name is one that people also use for other things."""

    role: Role
    percent: bool = False
    guessed: bool = False


def words(name: str) -> list[str]:
    """
    >>> words("BellFidelity_1 (%)")
    ['bell', 'fidelity', '1', '%']
    """
    plain = unicodedata.normalize("NFKC", name[:200]).replace("+/-", "±").replace("+-", "±")
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[Δδσ])", " ", plain)
    return re.findall(r"[^\W\d_]+|\d+|[^\w\s()\[\].,:;'\"-]", spaced.casefold())


def says_percent(name: str) -> bool:
    return not _PERCENT.isdisjoint(words(name))


def names_a_basis(name: str) -> bool:
    return not _BASIS.isdisjoint(words(name))


def names_an_occasion(name: str) -> bool:
    """Whether the name is of something that differs between measurements of one link."""
    return not _OCCASION.isdisjoint(words(name))


def may_be_dims(values: Iterable[str]) -> bool:
    """Whether numbers under a name as vague as ``d`` look like dimensions and not like lengths.

    >>> may_be_dims(["2", "3"]), may_be_dims(["8", "8"]), may_be_dims(["12", "30"])
    (True, True, False)
    """
    found = {re.sub(r"[.,]0*$", "", value) for value in values}
    return found <= set("234") or (len(found) == 1 and found <= {*"56789", "16", "32", "64"})


def _pieces(word: str) -> list[str]:
    pieces = _PIECE.findall(word)
    return pieces if "".join(pieces) == word else [word]


@lru_cache(maxsize=1024)
def meaning(name: str) -> Meaning | None:
    """
    >>> [getattr(meaning(name), "role", None) for name in ("F (%)", "Fidelity error", "1 - F")]
    ['fidelity', 'fidelity sigma', None]
    """
    percent = says_percent(name)
    if role := measured_role(name):
        return Meaning(role, percent)
    apart = (piece for word in words(name) for piece in _pieces(word))
    core = [w for w in apart if w not in _PERCENT | _HARMLESS and not (percent and w == "/")]
    if "±" in core[1:-1]:  # "F ± σ" heads values that come with their error bars.
        core = core[: core.index("±", 1)]
    if core[-2:] in (["1", "σ"], ["1", "sigma"]):
        del core[-2]
    found = set(core)
    if not found:
        return None
    if core in (["d"], ["p"]):
        return Meaning("dim" if core == ["d"] else "visibility", percent, guessed=True)
    if found <= _DIM | {"d"}:
        return Meaning("dim")
    if found <= _FIDELITY:
        return Meaning("fidelity", percent)
    if found <= _VISIBILITY | {"p"}:
        return Meaning("visibility", percent)
    if found <= _SIGMA:
        return Meaning("sigma", percent, guessed=found <= {"err", "error", "errors", "delta", "δ"})
    if found <= _SIGMA | _FIDELITY or core in (["d", "f"], ["df"]):
        return Meaning("fidelity sigma", percent)
    if found <= _SIGMA | _VISIBILITY | {"p"}:
        return Meaning("visibility sigma", percent)
    return None


def meanings(names: Sequence[str]) -> dict[int, Meaning]:
    """The names that mean something, by position. A guess gives way to a sure name."""
    found = {place: m for place, name in enumerate(names) if (m := meaning(name))}
    if any(re.fullmatch(r"(?i)hh|vv|dd|aa|u_?[xy]", name) for name in names):
        # Beside HH, HV heads coincidences. Beside ux, vx is where the party v stands.
        vague = re.compile(r"(?i)hv|da|ad|rl|lr|v_?[xyz]").fullmatch
        found = {place: m for place, m in found.items() if not vague(names[place])}
    sure = {m.role for m in found.values() if not m.guessed}
    if "fidelity" in sure:
        sure.add("visibility")
    if sure & {"fidelity sigma", "visibility sigma"}:
        sure.add("sigma")
    return {place: m for place, m in found.items() if not (m.guessed and m.role in sure)}
