"""What an answer tells of links that are described by more than a fidelity."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Any, NamedTuple, Self

import numpy as np

from exact_ssw._base.numbers import Rounding, decimal_text, shorten, to_fraction
from exact_ssw._base.text import counted
from exact_ssw._network import Link, Network
from exact_ssw._network.kinds import OPEN
from exact_ssw._network.pairs import target_amplitudes, target_words
from exact_ssw._network.sources import exact_json
from exact_ssw._questions.certify.error_bars import shifted
from exact_ssw._questions.certify.filtering import TOLERANCE, NormalForm

_NAMED = 8
_VISIBLE = 1e-9


class Gain(NamedTuple):
    """The best filter of a link gives this fidelity, in this dimension, with this chance."""

    fidelity: Fraction
    dim: int
    chance: Fraction


@dataclass(frozen=True)
class Filtering:
    """``lower`` ≤ N ≤ ``upper`` for the normal form, which is reached with this ``chance``.

    Only the lower bound of the answer is checked. The rest is a guide.
    """

    gains: tuple[tuple[int, Gain], ...]
    lower: Fraction
    upper: Fraction
    chance: Fraction
    unfiltered: Fraction | None
    """The lower bound from rotations alone, if that was sought."""
    strong: tuple[int, ...]
    """The links with strong filters, if GME was not proven without them."""

    @classmethod
    def of(cls, forms: list[NormalForm]) -> Self | None:
        if not forms:
            return None
        full = forms[0]
        gains = tuple((e, Gain(f.fidelity, f.dim, f.chance)) for e, f in full.filters.items())
        plain = next((form for form in forms if not form.filtered), None)
        alone = None if plain is None else plain.view.chance * plain.interval.lower.value
        spared = any(form.is_gme and not form.strong for form in forms)
        return cls(
            gains,
            to_fraction(shorten(full.interval.lower.value, "down")),
            to_fraction(shorten(full.interval.upper.value, "up")),
            to_fraction(shorten(full.view.chance, "down")),
            None if alone is None else to_fraction(shorten(alone, "down")),
            tuple(full.strong) if full.is_gme and not spared else (),
        )

    def to_dict(self) -> dict[str, Any]:
        numbers = {"lower": self.lower, "upper": self.upper, "chance": self.chance}
        unfiltered = None if self.unfiltered is None else exact_json(self.unfiltered)
        more = {"lower_without_filters": unfiltered, "strong_filters": list(self.strong)}
        return dict(exact_json(numbers)) | more

    def lines(self, network: Network, lower: Fraction) -> list[str]:
        low, high = decimal_text(self.lower, 6, "down"), decimal_text(self.upper, 6, "up")
        value = f"N {'≈' if self.lower else '='} {low}"
        if self.upper > self.lower * (1 + 2 * to_fraction(TOLERANCE)):
            value = f"{low} ≤ N ≤ {high}"
        if self.chance > 1 - Fraction(1, 10**4):
            return [f"No filter is of use. The rotated and twirled links have {value}."]
        lines = [f"With a chance of {_percent(self.chance)}, filters give links with {value}."]
        if self.unfiltered is not None and self.unfiltered < lower * (1 - Fraction(1, 10**9)):
            alone = f"N ≥ {decimal_text(self.unfiltered, 6, 'down')}"
            lines.append(f"Rotations alone proved {alone if self.unfiltered else 'nothing'}.")
        elif self.unfiltered is not None:
            lines.append("Rotations alone prove more, and give the lower bound.")
        if self.strong:
            gains = dict(self.gains)
            weakest = min(self.strong, key=lambda e: gains[e].chance)
            lines.append(
                f"Warning: the verdict rests on {counted(len(self.strong), 'strong filter')}. That "
                f"of {network.links[weakest]} passes {_percent(gains[weakest].chance)} of the "
                f"pairs, so it can magnify an error in the matrix "
                f"{decimal_text(1 / gains[weakest].chance, 2)} times."
            )
        return lines


def leaves_state_open(network: Network) -> bool:
    """Whether the numbers name no one state, so that the two bounds are about two."""
    return any(link._source and link._kind.name in OPEN for link in network.links)


def why_open(network: Network, forms: list[NormalForm], sigmas: Fraction | None) -> list[str]:
    """What keeps the bounds apart, however long the search."""
    reasons = []
    if forms and not forms[0].interval.upper.value:
        reasons.append(
            "The normal form that filters and twirling make of the matrices is a PPT mixture, "
            "so no witness of it can show GME."
        )
    elif forms:
        reasons.append("The lower bound is from twirled links, which may have less N than these.")
    if any(link._source and link._kind.name == "two-bases" for link in network.links):
        reasons.append("Two bases do not fix the state. The third visibility would narrow N.")
    if any(link._source and link._source.noise > _VISIBLE for link in network.links):
        reasons.append("The white noise of a repair counts against the lower bound alone.")
    if sigmas and any(k.sigma and k._source and k.antisymmetric is None for k in network.links):
        reasons.append("Within its error bar, a link is known by its fidelity alone.")
    return reasons


def with_weights(network: Network, filtering: Filtering | None) -> Network:
    """Each link without outcomes as an isotropic one, of the best fidelity that it was given."""
    if all(link._source is None or link._weights for link in network.links):
        return network
    gains, links = dict(filtering.gains if filtering else ()), list(network.links)
    for e, link in enumerate(links):
        if not link._weights:
            best = gains.get(e, link)
            links[e] = Link(link.u, link.v, best.fidelity, best.dim)
    return Network(links, network.parties)


def upper_is_for(network: Network, sigmas: Fraction | None) -> str:
    """The state that the upper bound, and any verdict but GME, is about."""
    states = dict.fromkeys(_state_of(link, bool(sigmas and link.sigma)) for link in network.links)
    if len(states) <= 1:
        return next(iter(states), ("", "white noise"))[1]
    return "; ".join(f"{state} for links given by {given}" for given, state in states)


def _state_of(link: Link, moved: bool) -> tuple[str, str]:
    """What a link is given by, and its state. ``moved``: an error bar is applied to it."""
    if (source := link._source) is None:
        return "a fidelity", "white noise"
    if link._kind.name == "matrix" and moved:
        return source.label, "any state"
    state = "the Werner state" if link._kind.name == "werner" else "the Bell-diagonal state"
    if link._kind.name == "two-bases":
        state += " of least fidelity"
    elif link._kind.name == "repaired":
        state += " whose least weights make up for a negative one"
    elif link.state is not None and not moved:
        state = "the matrix itself"
    return source.label, state


def states_json(network: Network, filtering: Filtering | None) -> list[dict[str, Any]]:
    """One object for each such link, with the Bell weights that upper bounds are about."""
    gains, named = dict(filtering.gains if filtering else ()), shifted(network, 0, upper=True)
    found = []
    for e, (link, state) in enumerate(zip(network.links, named.links, strict=True)):
        if (source := link._source) is None:
            continue
        numbers: dict[str, Any] = {"fidelity": link.fidelity, "white_noise": source.noise}
        numbers |= {"bell_weights": state.bell, "antisymmetric": link.antisymmetric}
        entry = {"position": e, "u": link.u, "v": link.v, "given_by": source.label}
        entry |= exact_json(numbers)
        if source.target is not None:
            entry["target"] = [
                [z.real, z.imag] for z in np.round(target_amplitudes(link), 9).tolist()
            ]
        if (gain := gains.get(e)) is not None:
            best = exact_json({"fidelity": gain.fidelity, "chance": gain.chance})
            entry["filter"] = best | {"dim": gain.dim}
        found.append(entry)
    return found


def link_lines(network: Network, filtering: Filtering | None) -> list[str]:
    gains = dict(filtering.gains if filtering else ())
    links = [(e, link) for e, link in enumerate(network.links) if link._source is not None]
    lines = [_link_line(link, gains.get(e)) for e, link in links[:_NAMED]]
    if len(links) > _NAMED:
        lines.append(f"And {len(links) - _NAMED:,} more.")
    noises = [k._source.noise for _, k in links if k._source and k._source.noise > _VISIBLE]
    if noises:
        lines.append(
            f"The numbers of {counted(len(noises), 'link')} had a negative eigenvalue. The least "
            f"white noise that removes it, up to {_percent(max(noises), 'up')}, was mixed in for "
            "the lower bound. That can only lower it."
        )
    return lines


def _link_line(link: Link, gain: Gain | None) -> str:
    line = f"{link}: {link._source and link._source.words}"
    if link.state is not None:
        line += f" to {target_words(link)}"
    if gain is not None and gain.chance < 1 - Fraction(1, 10**4):
        qubits = " on qubits" if gain.dim < link.dim else ""
        fidelity = decimal_text(gain.fidelity, 6)
        line += f". A filter that passes {_percent(gain.chance)} gives {fidelity}{qubits}"
    return f"{line}."


def _percent(share: Fraction, rounding: Rounding = "nearest") -> str:
    return f"{decimal_text(100 * share, 3, rounding)}%"
