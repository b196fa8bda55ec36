"""The claim lower ≤ N ≤ upper, and the verdict that follows from it.

With error bars, the lower bound is for every link so many sigmas worse and the upper bound for
every link so many sigmas better. N never falls as a fidelity rises, so both hold in between.
"""

from collections.abc import Iterator
from contextlib import contextmanager

from flint import fmpq

from ..chains import lower_bound, upper_bound
from ..fields import (
    Invalid,
    Json,
    TooLarge,
    Work,
    field,
    only_keys,
    rational_field,
    require,
    require_at_most,
    show,
)
from ..state import State, resolved, shifted

VERDICTS = {
    "gme": "the network is genuinely multipartite entangled",
    "ppt-mixture": "the white-noise state is a PPT mixture",
    "biseparable": "the white-noise state is biseparable",
    "inconclusive": "neither GME nor a PPT mixture is claimed",
}


def verify(state: State, claim: Json, proof: Json, work: Work) -> str:
    only_keys(claim, "verdict", "lower", "upper", "sigmas", "gme_up_to_sigmas")
    only_keys(proof, "lower", "upper", *(claim.keys() & {"gme_up_to_sigmas"}))
    lower, upper = rational_field(claim, "lower"), rational_field(claim, "upper")
    verdict = field(claim, "verdict", str)
    require(verdict in VERDICTS, f"'verdict' must be one of {', '.join(VERDICTS)}")
    require_at_most(fmpq(0), lower, "0", "the claimed lower bound")
    require_at_most(lower, upper, "the claimed lower bound", "the claimed upper bound")
    fitting = ["gme"] if lower else ["inconclusive"] if upper else ["ppt-mixture", "biseparable"]
    bounds = f"N = {show(lower)}" if lower == upper else f"{show(lower)} ≤ N ≤ {show(upper)}"
    require(verdict in fitting, f"the verdict {verdict!r} does not follow from {bounds}")
    isotropic = all(link.source is None for link in state.links)
    words = f"{VERDICTS[verdict]}, with negativity {bounds}"
    words = words if isotropic else words.replace("the white-noise state", "the state named below")

    worse = better = state
    if "sigmas" in claim:
        sigmas = read_sigmas(claim, "sigmas")
        worse, better = shifted(state, -sigmas, work), shifted(state, sigmas, work)
        words += f", for all fidelities within {show(sigmas)} sigmas"
    worse, better = resolved(worse, upper=False), resolved(better, upper=True)
    with proof_part("lower"):
        proven = lower_bound(worse, field(proof, "lower", list), work)
        require_at_most(lower, proven, "the claimed lower bound", "the proven lower bound")
    with proof_part("upper"):
        proven, biseparable = upper_bound(better, field(proof, "upper", list), work)
        require_at_most(proven, upper, "the proven upper bound", "the claimed upper bound")
        require(biseparable or verdict != "biseparable", "it shows a PPT mixture and no more")
    if "gme_up_to_sigmas" in claim:
        margin = read_sigmas(claim, "gme_up_to_sigmas")
        with proof_part("gme_up_to_sigmas"):
            chain = field(proof, "gme_up_to_sigmas", list)
            proven = lower_bound(resolved(shifted(state, -margin, work), upper=False), chain, work)
            require(proven > 0, f"0 < the proven lower bound fails: it is {show(proven)}")
        words += f"; it is GME with every link up to {show(margin)} sigmas worse"
    words += without_error_bars(state, claim)
    if not isotropic:
        words += f"; the upper bound is for {named(state)}"
        if _loses_its_bias(state, claim):
            words += " as given, and at any other fidelity for white noise"
    elif upper:
        words += "; N is for white noise, and other noise gives no less"
    if state.outcomes is not None:
        return f"{words}; the state is given by its joint outcomes"
    return f"{words}; the links are taken to be independent"


def named(state: State) -> str:
    """The state that the upper bound is about."""
    names = {"isotropic": "white noise", "werner": "Werner states", "matrix": "the matrices"}
    names["two-bases"] = "the Bell-diagonal states of least fidelity with two visibilities"
    found = {names.get(link.kind.name, "Bell-diagonal states") for link in state.links}
    repaired = any(link.source and link.source.noise for link in state.links)
    return " and ".join(sorted(found)) + ", with the white noise that is listed" * repaired


def _loses_its_bias(state: State, claim: Json) -> bool:
    """Whether the sigmas move Bell weights. Other weights of the same fidelity may have more N."""
    kinds = {link.kind.name for link in state.links if link.sigma}
    moved = "sigmas" in claim and read_sigmas(claim, "sigmas") > 0
    return moved and not kinds <= {"isotropic", "werner", "matrix"}


def read_sigmas(claim: Json, key: str) -> fmpq:
    sigmas = rational_field(claim, key)
    require_at_most(fmpq(0), sigmas, "0", repr(key))
    return sigmas


def without_error_bars(state: State, claim: Json) -> str:
    """The words to add to a claim whose sigmas leave some links, or all, where they are."""
    fixed = sum(not link.sigma for link in state.links)
    if not fixed or not claim.keys() & {"sigmas", "gme_up_to_sigmas"}:
        return ""
    if fixed == len(state.links):
        return "; but no link has an error bar, so the sigmas add nothing"
    return f"; but there is no error bar on {fixed:,} of the {len(state.links):,} links"


@contextmanager
def proof_part(key: str) -> Iterator[None]:
    """Begin a refusal with the place of the proof that it concerns."""
    try:
        yield
    except Invalid as refusal:
        raise Invalid(f"proof.{key}: {refusal}") from None
    except TooLarge as refusal:
        raise TooLarge(refusal.cause, key) from None
