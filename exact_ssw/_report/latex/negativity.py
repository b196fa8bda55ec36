"""The result of ``certify``."""

from collections.abc import Iterator

from flint import fmpq

from exact_ssw._base.numbers import shorten
from exact_ssw._checker.borrowed import Json, State, Work, resolved, shifted
from exact_ssw._report.latex import kinds, lower, upper
from exact_ssw._report.latex.layout import display, section, subsection
from exact_ssw._report.latex.network import describe, numbered_state, size
from exact_ssw._report.latex.numbers import bound, decimal, equals, exact

_VERDICTS = {
    "gme": "is genuinely multipartite entangled (GME)",
    "ppt-mixture": "is, with white noise, a PPT mixture, which no SSW can detect",
    "biseparable": "is, with white noise, biseparable",
    "inconclusive": "is not decided here: neither GME nor a PPT mixture is proven",
}


def body(document: Json) -> Iterator[str]:
    state, claim, proof = numbered_state(document), document["claim"], document["proof"]
    yield section(f"The GME negativity of a network of {size(state)}")
    yield from _statement(state, claim)
    yield from describe(state)
    if not kinds.is_isotropic(state):
        yield from kinds.describe(state)
    sigmas = fmpq(claim.get("sigmas", "0"))
    yield subsection("The witness: a lower bound")
    yield from _error_bars(state, -sigmas)
    yield from lower.chain(moved(state, -sigmas), proof["lower"])
    yield subsection("The decomposition: an upper bound")
    yield from _error_bars(state, sigmas)
    yield from upper.chain(moved(state, sigmas, upper=True), proof["upper"])
    if "gme_up_to_sigmas" in claim:
        margin = fmpq(claim["gme_up_to_sigmas"])
        yield subsection("The margin in error bars")
        yield from _error_bars(state, -margin)
        yield from lower.chain(moved(state, -margin), proof["gme_up_to_sigmas"])


def _statement(state: State, claim: Json) -> Iterator[str]:
    low, high = fmpq(claim["lower"]), fmpq(claim["upper"])
    verdict, isotropic = _VERDICTS[claim["verdict"]], kinds.is_isotropic(state)
    verdict = verdict if isotropic else verdict.replace(", with white noise,", "")
    yield rf"\textbf{{Statement.}} The network below {verdict}. For its negativity,"
    if low == high:
        yield display(rf"\mathcal{{N}} {equals(low)}", ".")
    else:
        rounded = rf"{decimal(low, 'down')} \le \mathcal{{N}} \le {decimal(high, 'up')}"
        yield display(rounded, ".")
        if (shorten(low, "down"), shorten(high, "up")) != (low, high):
            yield "The certificate has"
            yield display(rf"{bound(low, 'down')} \le \mathcal{{N}} \le {bound(high, 'up')}", ".")
    given = "any independent links with these fidelities"
    if state.outcomes is not None:
        given = "any state with these joint outcomes"
    sentences = [
        f"The lower bound holds for {given}, whatever the noise. The upper bound holds for the "
        r"white-noise state $\rho = \sum_T p_T P_T/\operatorname{Tr}P_T$."
    ]
    if not isotropic:
        sentences = [kinds.BOUNDS]
    elif state.outcomes is None:
        sentences.append(r"Here $p_T = \prod_{e \in T} f_e \prod_{e \notin T}(1 - f_e)$.")
    if "sigmas" in claim:
        sigmas = exact(fmpq(claim["sigmas"]))
        sentences.append(f"Both hold for all fidelities within ${sigmas}$ error bars.")
    if "gme_up_to_sigmas" in claim:
        margin = decimal(fmpq(claim["gme_up_to_sigmas"]), "down")
        sentences.append(
            f"The network stays GME with every link up to ${margin}$ error bars worse."
        )
    yield " ".join(sentences)


def _error_bars(state: State, sigmas: fmpq) -> Iterator[str]:
    if sigmas:
        way = "raised" if sigmas > 0 else "lowered"
        yield (
            f"Here each $f_e$ is {way} by ${exact(abs(sigmas))}$ times its error bar, within "
            r"$[0,1]$. $\mathcal{N}$ never falls as a fidelity rises."
        )
        if not kinds.is_isotropic(state):
            yield kinds.RAISED if sigmas > 0 else kinds.LOWERED


def moved(state: State, sigmas: fmpq, *, upper: bool = False) -> State:
    return resolved(shifted(state, sigmas, Work()) if sigmas else state, upper=upper)
