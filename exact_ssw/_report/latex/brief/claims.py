"""What each kind of certificate says in a brief."""

from collections.abc import Callable
from dataclasses import replace

from flint import fmpq

from exact_ssw._base.numbers import to_fraction
from exact_ssw._base.text import counted
from exact_ssw._certificates.file import Certificate
from exact_ssw._checker.borrowed import Json, State, Work, at_visibility, part, read_state, resolved
from exact_ssw._network import Network
from exact_ssw._questions.certify.measured import upper_is_for
from exact_ssw._questions.dimension.claimed import read_ranges
from exact_ssw._report.latex import cut_packing, dimension, formula, kinds, negativity, threshold
from exact_ssw._report.latex.brief import witnesses
from exact_ssw._report.latex.brief.figures import formula_figure
from exact_ssw._report.latex.brief.links import Links, as_typed, some_parties
from exact_ssw._report.latex.brief.page import Brief
from exact_ssw._report.latex.equations import equation, label_of
from exact_ssw._report.latex.numbers import beside, decimal, digits, exact
from exact_ssw._report.latex.text import prose

GME = "genuinely multipartite entangled (GME)"
NEGATIVITY = r"$\mathcal{N}$ is the GME negativity, which is $0$ just for PPT mixtures."
PLACES = 6

_VERDICTS = {
    "gme": f"The network is {GME}",
    "ppt-mixture": "the network is a PPT mixture, which no sub-symmetric witness can show to be "
    + GME,
    "biseparable": f"the network is biseparable, and so not {GME}",
    "inconclusive": f"The network is proven neither {GME} nor a PPT mixture",
}
_WHITE = (
    r"The links are independent, and each holds $p\,\Phi + (1-p)\,\mathbb{I}/d^2$ for a maximally "
    r"entangled state $\Phi$."
)
_TWO_SIDES = (
    r"On each piece one witness bounds $\mathcal{N}$ from below, and decompositions of the state "
    "over the cuts bound it from above by the same polynomial."
)


def of_certificate(certificate: Certificate, network: Network | None, tag: str = "") -> Brief:
    """``network`` is the same as that of the certificate, and knows how its numbers were typed.
    A ``tag`` keeps apart the labels of two results that share a certificate."""
    document = certificate.to_dict()
    label = label_of(document["kind"], document["network"], document["claim"], tag)
    links = Links(document["network"], [k._typed for k in network.links] if network else ())
    blank = Brief("", label, (), networks=[links], certificate=certificate)
    return KINDS[document["kind"]](blank, document, network)


def value(number: fmpq) -> str:
    """The end of an equation that fits a column."""
    if digits(number) > 12:
        return rf"\approx {decimal(number, places=PLACES + 2)}"
    return f"= {exact(number, stacked=True)}{beside(number)}"


def bounds(claim: Json, label: str) -> str:
    low, high = fmpq(claim["lower"]), fmpq(claim["upper"])
    between = rf"{decimal(low, 'down', PLACES)} \le \mathcal{{N}} \le {decimal(high, 'up', PLACES)}"
    return equation((rf"\mathcal{{N}} {value(low)}" if low == high else between) + ".", label)


def _negativity(brief: Brief, document: Json, network: Network | None) -> Brief:
    state, claim, steps = read_state(document["network"]), document["claim"], document["proof"]
    sigmas = fmpq(claim.get("sigmas", "0"))
    lower = "The lower bound then holds for every state with these numbers, whatever the noise."
    is_decided_above = claim["verdict"] in ("ppt-mixture", "biseparable")
    upper = "The verdict and the upper bound are" if is_decided_above else "The upper bound is"
    verdict, witness = _VERDICTS[claim["verdict"]], ""
    if is_decided_above:
        verdict = f"{_noise(state)} {verdict}"
    if steps["lower"]:
        witness = witnesses.of_steps(negativity.moved(state, -sigmas), steps["lower"], brief.label)
    return replace(
        brief,
        title="Genuine multipartite entanglement of a network",
        claim=[
            f"{verdict}. {_within(claim, 'values')} GME negativity obeys"
            + bounds(claim, brief.label)
            + _margin(claim)
        ],
        assumptions=[
            _independent(state),
            lower * (fmpq(claim["lower"]) > 0),
            f"{upper} for {_least_favourable(state, network, sigmas)}.",
            *_measured(document),
        ],
        witness=witness,
    )


def _cut_packing(brief: Brief, document: Json, network: Network | None) -> Brief:
    claim, proof = document["claim"], document["proof"]
    sigmas = fmpq(claim.get("sigmas", "0"))
    packing = ""
    if "cut_packing" in claim:
        packing = (
            f" The cut packing{', at its greatest,' * bool(sigmas)} is "
            f"${value(fmpq(claim['cut_packing'])).removeprefix('= ')}$; the fidelities alone prove "
            "GME just when it is below $1$."
        )
    has_witness = "prices" in proof and fmpq(claim["lower"]) > 0
    return replace(
        brief,
        title="Genuine multipartite entanglement from the fidelities alone",
        claim=[
            f"{cut_packing.VERDICTS[claim['verdict']]} {_within(claim, 'fidelities')} least GME "
            "negativity of such a state obeys"
            + bounds(claim, brief.label)
            + _margin(claim)
            + packing
        ],
        assumptions=[
            "Only the dimensions and the fidelities are assumed. The links may be correlated in "
            "any way, and their noise may be of any kind.",
            *_measured(document),
        ],
        witness=witnesses.of_prices(proof["prices"], brief.label) if has_witness else "",
    )


def _threshold(brief: Brief, document: Json, network: Network | None) -> Brief:
    state, claim = read_state(document["network"]), document["claim"]
    above, up_to = fmpq(claim["gme_above"]), fmpq(claim["ppt_mixture_up_to"])
    entry, steps = threshold.best_first(document)[0]
    if entry.get("root") is not None and entry["method"] == "lp":
        steps = [{"rule": "witness", "symmetry": steps["symmetry"], "cuts": steps["witness"]}]
    elif entry.get("root") is not None:
        steps = [steps]
    fidelity = ""
    if len(dims := {link.dim for link in state.links}) == 1:
        square = dims.pop() ** 2
        least = decimal((1 + (square - 1) * above) / square, "up", 12)
        fidelity = f" (a fidelity above ${least}$)"
    return replace(
        brief,
        title="The threshold of a network",
        claim=[
            f"With one visibility $p$ on every link, the network is {GME} for $p > "
            rf"{decimal(above, 'up')}${fidelity}, and a PPT mixture for $p \le "
            f"{decimal(up_to, 'down')}$.",
            threshold.optimality(claim, document["proof"]["ppt_mixture"], brief.label),
        ],
        assumptions=[_WHITE, NEGATIVITY * claim["optimal"]],
        witness=witnesses.of_steps(at_visibility(state, above, Work()), steps, brief.label),
    )


def _formula(brief: Brief, document: Json, network: Network | None) -> Brief:
    rule, pieces = document["proof"]["rule"], document["claim"].get("pieces")
    ways = {"program": _TWO_SIDES, "tree": witnesses.named({"rule": "edge"}, brief.label)}
    if rule == "tree":
        ways[rule] += " With the factor $(d-1)/2$, for the least dimension $d$, it is $W_E$."
    return replace(
        brief,
        title="The negativity of a network in closed form",
        claim=list(formula.statement(document, brief.label)),
        assumptions=[_WHITE, NEGATIVITY],
        witness=ways.get(rule, ""),
        figures=list(formula_figure(pieces)) if pieces else [],
    )


def _in_d(brief: Brief, document: Json, network: Network | None) -> Brief:
    ranges = sorted(read_ranges(document), key=lambda found: found.last is not None)
    is_witness = document["kind"] == "witness-in-d"
    return replace(
        brief,
        title=dimension.title(document),
        claim=list(dimension.statement(document, ranges, brief.label)),
        assumptions=[
            "The links are independent, and their noise is white." * (not is_witness),
            rf"$\Phi$ is a maximally entangled state, and {NEGATIVITY}",
        ],
        witness=dimension.derivation(document),
    )


def _witness(brief: Brief, document: Json, network: Network | None) -> Brief:
    claim, links = document["claim"], len(document["network"]["links"])
    w = {pattern: fmpq(x) for pattern, x in claim["coefficients"].items()}
    if not claim["is_ssw"]:
        mean = sum((fmpq(y) * w.get(k, 0) for k, y in document["proof"]["state"].items()), fmpq(0))
        side = document["proof"]["side"]
        words = (
            "The observable $W$ below is not a sub-symmetric witness (SSW) of the network: a state "
            f"that is PPT across the cut around {some_parties(side)} has"
        ) + equation(rf"\operatorname{{Tr}}(W\sigma) {value(mean)}.", brief.label)
        brief = _marking(brief, side, "one side of that cut")
    else:
        words = (
            "The observable $W$ below is a sub-symmetric witness (SSW) of the network: any state "
            rf"with $\operatorname{{Tr}}(W\rho) < 0$ is {GME}. The least $s$ with "
            r"$-\operatorname{Tr}(W\rho) \le s\,\mathcal{N}(\rho)$ on all states, for the GME "
            r"negativity $\mathcal{N}$, is"
        ) + equation(f"s {value(fmpq(claim['scale']))}.", brief.label)
    return replace(
        brief,
        title="A witness for a network",
        claim=[words],
        assumptions=["The verdict on $W$ rests on the topology and the dimensions alone."],
        witness=witnesses.of_coefficients(w, links, brief.label),
    )


def _depth(brief: Brief, document: Json, network: Network | None) -> Brief:
    state, claim, proof = read_state(document["network"]), document["claim"], document["proof"]
    depth, most, core = claim["depth"], claim["depth_at_most"], claim["core"]
    words = f"The network has an entanglement depth of at least ${depth}$"
    words += ": it is no mixture of products over smaller blocks of parties." if depth > 1 else "."
    is_limited, witness = most < len(state.parties), ""
    words += f" No sub-symmetric witness proves a depth above ${most}$." * is_limited
    if len(core) == len(state.parties):
        words += f" So it is {GME}."
    elif len(core) > 1:
        words += f" These {len(core):,} parties are {GME} by themselves: {some_parties(core)}."
        brief = _marking(brief, core, "GME by themselves")
    if "depth" in proof:
        witness = witnesses.named(proof["depth"]["steps"][-1], brief.label)
    elif len(core) > 1:
        kept = part(resolved(state, upper=False), core, "", Work())
        witness = "It acts on the links among the GME parties. " * (len(core) < len(state.parties))
        witness += witnesses.of_steps(kept, proof["core"], brief.label)
    assumptions = _limits(state, document, network, is_limited)
    title = "The entanglement depth of a network"
    return replace(brief, title=title, claim=[words], assumptions=assumptions, witness=witness)


def _detection_length(brief: Brief, document: Json, network: Network | None) -> Brief:
    state, claim, proof = read_state(document["network"]), document["claim"], document["proof"]
    least, most, witness = claim["at_least"], claim.get("at_most"), ""
    words = f"The network is not proven to be {GME}."
    if most is not None:
        words = f"The marginals of ${most}$ parties prove that the network is {GME}."
        witness = witnesses.of_steps(resolved(state, upper=False), proof["at_most"], brief.label)
    if least > len(state.parties):
        words = f"{_noise(state)} {_VERDICTS['ppt-mixture']}."
    elif least > 2:
        words += f" No sub-symmetric witness with terms on ${least - 1}$ parties proves it."
    assumptions = _limits(state, document, network, least > 2)
    title = "The detection length of a network"
    return replace(brief, title=title, claim=[words], assumptions=assumptions, witness=witness)


def _marking(brief: Brief, parties: list[str], marks: str) -> Brief:
    return replace(brief, networks=[replace(brief.networks[0], marked=set(parties), marks=marks)])


def _limits(state: State, document: Json, network: Network | None, is_limited: bool) -> list[str]:
    limit = f"The limit on witnesses is for {_least_favourable(state, network, fmpq(0))}."
    return [_independent(state), limit * is_limited, *_measured(document)]


def _noise(state: State) -> str:
    is_white = state.outcomes is None and kinds.is_isotropic(state)
    return "With white noise," if is_white else "In the state that is assumed below,"


def _independent(state: State) -> str:
    if state.outcomes is not None:
        return "The joint outcomes are exact probabilities. The links may be correlated."
    return "The links are independent."


def _least_favourable(state: State, network: Network | None, sigmas: fmpq) -> str:
    if state.outcomes is not None:
        return "the twirled state with these outcomes"
    if network is not None:
        return prose(upper_is_for(network, to_fraction(sigmas)))
    if kinds.is_isotropic(state):
        return "white noise"
    return (
        "a density matrix as it is, white noise where only a fidelity is given, and else the "
        "Bell-diagonal or Werner state of least fidelity"
    )


def _measured(document: Json) -> list[str]:
    """What becomes of error bars, and of numbers that are those of no state."""
    links = [] if "outcomes" in document["network"] else document["network"]["links"]
    bare, words = sum(not fmpq(link.get("sigma", "0")) for link in links), []
    has_sigmas = bool(fmpq(document["claim"].get("sigmas", "0")))
    if has_sigmas or "gme_up_to_sigmas" in document["claim"]:
        words += ["The verdict and the bounds take the numbers as exact."] * (not has_sigmas)
        words.append("Error bars are worst cases, for all links at once, and no confidence level.")
        words += [f"Taken as exact, with no error bar: {counted(bare, 'link')}."] * bool(bare)
    elif bare < len(links):
        words.append("The numbers are taken as exact: their error bars are not used.")
    if noises := [fmpq(link["white_noise"]) for link in links if "white_noise" in link]:
        words.append(
            f"The numbers of {counted(len(noises), 'link')} had a negative eigenvalue, so a share "
            f"of up to ${decimal(max(noises), 'up', 3)}$ of white noise was mixed in."
        )
    return words


def _within(claim: Json, numbers: str) -> str:
    """The words between a verdict and the name of what is bounded."""
    if not (sigmas := fmpq(claim.get("sigmas", "0"))):
        return "The"
    bars = f"${as_typed(sigmas)}$ error bar" + "s" * (sigmas != 1)
    within = f"all {numbers} within {bars} of those given"
    if claim["verdict"] == "inconclusive":
        return f"For {within}, the"
    return f"This holds for {within}. For all of them, the"


def _margin(claim: Json) -> str:
    if "gme_up_to_sigmas" not in claim:
        return ""
    margin = decimal(fmpq(claim["gme_up_to_sigmas"]), "down", PLACES)
    return f"GME is proven with every link up to ${margin}$ error bars worse."


KINDS: dict[str, Callable[[Brief, Json, Network | None], Brief]] = {
    "negativity": _negativity,
    "cut-packing": _cut_packing,
    "threshold": _threshold,
    "formula": _formula,
    "witness": _witness,
    "depth": _depth,
    "detection-length": _detection_length,
    "threshold-in-d": _in_d,
    "formula-in-d": _in_d,
    "witness-in-d": _in_d,
}
