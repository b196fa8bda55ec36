"""The brief of any result. Some have no certificate, and some say more than theirs holds."""

from collections.abc import Iterator
from dataclasses import replace
from functools import singledispatch
from typing import Any

from exact_ssw._base.numbers import decimal_text, rational_text, to_fmpq
from exact_ssw._base.text import counted
from exact_ssw._certificates.file import Certificate
from exact_ssw._network import Link, Network
from exact_ssw._network.order import Comparison
from exact_ssw._questions.certify.measured import upper_is_for
from exact_ssw._questions.improve.result import Improvement
from exact_ssw._questions.limits import bare
from exact_ssw._questions.witness.mean import assumed
from exact_ssw._questions.witness.question import WitnessVerdict
from exact_ssw._report.latex.brief import witnesses
from exact_ssw._report.latex.brief.claims import GME, PLACES, of_certificate, value
from exact_ssw._report.latex.brief.links import Links, as_typed, some_parties
from exact_ssw._report.latex.brief.page import Brief
from exact_ssw._report.latex.equations import equation, label_of
from exact_ssw._report.latex.network import number_set
from exact_ssw._report.latex.numbers import decimal
from exact_ssw._report.latex.text import prose
from exact_ssw.lab import Evidence, Plan, Settings
from exact_ssw.lab._wording import WITNESSES

_CHANGES = 12
_STATISTICAL = "The bound is evaluated with rigorous rounding. It has no certificate."
_MEASUREMENTS = {
    "local": "Each link is measured locally, in a setting that is drawn at random.",
    "bell": "Each link gets a Bell measurement.",
}
_FIXED_BASES = "Each link is measured locally, in fixed bases, which all weigh the same."
_RELATIONS = {
    "equal": "The networks $A$ and $B$ have the same cuts. So they have the same sub-symmetric "
    r"witnesses, and $\mathcal{N}(A) = \mathcal{N}(B)$",
    "subset": "Every cut of the network $A$ is a cut of $B$. So every sub-symmetric witness of $B$ "
    r"is one of $A$, and $\mathcal{N}(A) \ge \mathcal{N}(B)$",
    "superset": "Every cut of the network $B$ is a cut of $A$. So every sub-symmetric witness of "
    r"$A$ is one of $B$, and $\mathcal{N}(A) \le \mathcal{N}(B)$",
}


@singledispatch
def brief_of(result: Any) -> Brief | None:
    """None for what is no result."""
    certificate = getattr(result, "certificate", result)
    if isinstance(certificate, Certificate):
        return of_certificate(certificate, getattr(result, "network", None))
    from exact_ssw._report.latex import identities

    return identities.brief(found) if (found := identities.listed(result)) else None


@brief_of.register
def _witness(result: WitnessVerdict) -> Brief:
    if result._given is None or result.mean is None:
        return of_certificate(result.certificate, None)
    brief = of_certificate(result.certificate, None, rational_text(result.mean))
    words = "On the network as it was measured," + equation(
        rf"\operatorname{{Tr}}(W\rho) = \sum_F w_F\,p_F {value(to_fmpq(result.mean))},",
        f"{brief.label}-mean",
    )
    words += "with the probability $p_F$ of each pattern. "
    if result.lower:
        lower = decimal(to_fmpq(result.lower), "down", PLACES)
        words += rf"So it is GME, with $\mathcal{{N}} \ge {lower}$."
    else:
        words += "That proves nothing."
    return replace(
        brief,
        claim=[*brief.claim, words],
        assumptions=[*brief.assumptions, *assumed(result._given)],
        networks=[replace(brief.networks[0], **_numbers(result._given))],
        proof="The certificate proves the verdict on $W$, and holds no measured number.",
    )


def _numbers(network: Network) -> dict[str, Any]:
    links = Links.of(network)
    return {"network": links.network, "typed": links.typed}


@brief_of.register
def _improvement(result: Improvement) -> Brief:
    title, copies = "Improving a network", ""
    if result.copies is not None and not result.gme:
        copies = f"With no change, {result.copies:,} copies of the network are GME."
        copies += " No sub-symmetric witness does with fewer." * result.copies_least
    is_limited = not result.gme and (result.least or result.copies_least)
    limit = f"The limit on witnesses is for {prose(upper_is_for(result.network, None))}."
    if (passed := result.certification) is None:
        links = Links.of(result.network)
        words = f"No changes were found that make the network {GME}. Some may exist. {copies}"
        assumptions = ["The links are independent.", limit * is_limited]
        label, proof = label_of("improve", links.network), "There is no certificate."
        return Brief(title, label, [words], assumptions, [links], proof=proof)
    brief = of_certificate(passed.certificate, passed.network, "improve")
    if result.gme:
        best = result.gains[0] if result.gains else None
        claim = [*brief.claim, "No single change was proven to raise the bound."]
        if best is not None:
            claim[-1] = (
                f"The best single change found is to {_change(result, best.position, best.link)}. "
                rf"It gives $\mathcal{{N}} \ge {decimal(to_fmpq(best.lower), 'down', PLACES)}$."
            )
        proof = "The certificate is that of the unchanged network, and says nothing of changes."
        return replace(brief, title=title, claim=claim, proof=proof)
    links_now, given = passed.network.links, len(result.network.links)
    changes = [_change(result, e, links_now[e]) for e in result.upgrades or ()]
    changes += [_change(result, None, link) for link in links_now[given:]]
    words = f"The network becomes {GME} with {counted(len(changes), 'change')}: "
    words += "; ".join(changes[:_CHANGES]) + "; and so on" * (len(changes) > _CHANGES) + "."
    if result.least:
        words += f" With fewer {_allowed(result)}, no sub-symmetric witness proves it."
    return replace(
        brief,
        title=title,
        claim=[
            f"{words} {copies}",
            r"All that follows is about the changed network. " + brief.claim[0],
        ],
        assumptions=[*brief.assumptions, limit * is_limited],
        proof="The certificate proves the changed network GME. It says nothing of other changes, "
        "or of copies.",
    )


def _allowed(result: Improvement) -> str:
    to = f"a link raised to ${as_typed(to_fmpq(result.to))}$, or " if result.to is not None else ""
    return f"of the changes on offer ({to}any candidate that was given)"


def _change(result: Improvement, position: int | None, link: Link) -> str:
    ends, new = some_parties([link.u]) + "--" + some_parties([link.v]), _fidelity(link)
    if position is None:
        return f"add {ends}, of dimension ${link.dim}$ and fidelity {new}"
    old = _fidelity(result.network.links[position])
    return f"raise the fidelity of link {position + 1}, {ends}, from {old} to {new}"


def _fidelity(link: Link) -> str:
    return f"${as_typed(to_fmpq(link.fidelity or 0), link._typed[1])}$"


@brief_of.register
def _comparison(result: Comparison) -> Brief:
    words = "Each of the networks $A$ and $B$ has a cut that the other lacks"
    if result.relation != "incomparable":
        words = f"{_RELATIONS[result.relation]} for the GME negativity"
    elif result._relabelled:
        words += ", however their links are matched"
    claim, networks = [f"{words}."], []
    cuts = result.only_in_first, result.only_in_second
    for letter, network, cut in zip("AB", result._networks, cuts, strict=True):
        links = replace(Links.of(bare(network)), name=f"Network ${letter}$")
        if cut is not None:
            claim[0] += f" Only ${letter}$ has the cut ${number_set(e + 1 for e in cut.links)}$."
            links = replace(links, marked=set(cut.side), marks="one side of the cut only it has")
        networks.append(links)
    matched = "Links correspond by their numbers."
    if result.matching is not None and list(result.matching) != sorted(result.matching):
        images = ", ".join(str(e + 1) for e in result.matching)
        matched = f"The links of $A$ correspond, in order, to the links {images} of $B$."
    states = "The negativities are for the same states on corresponding links, and for connected "
    states += "networks."
    return Brief(
        "Two topologies compared",
        label_of("compare", [links.network for links in networks], result.matching),
        claim,
        [matched, states * (result.relation != "incomparable")],
        networks,
        proof="The cut spaces are compared exactly, over GF(2). There is no certificate.",
    )


@brief_of.register
def _settings(result: Settings) -> Brief:
    d, label = result.dim, f"settings-{result.dim}"
    words = (
        rf"The fidelity $\operatorname{{Tr}}(\Phi\rho)$ of a link of dimension $d = {d}$ is the "
        f"mean score of {len(result):,} local settings, drawn with equal probability. Setting "
        r"$id + j$, for $0 \le i, j < d$ not both $0$, measures an eigenbasis of $X^iZ^j$ at one "
        "end and its complex conjugate at the other. If the eigenvalues of the two outcomes differ "
        r"by the angle $\theta$, the score is"
        + equation(r"\frac{1}{d^2} + \Bigl(1 - \frac{1}{d^2}\Bigr)\cos\theta.", label)
    )
    qubits = (
        r"So the settings $1$, $2$ and $3$ measure $\sigma_z$, $\sigma_x$ and $\sigma_y$ at both "
        "ends. The score is $1$ for equal signs in the first two and for opposite signs in the "
        "third, and else $-1/2$."
    )
    return Brief(
        "Measuring the fidelity of a link",
        label,
        [words + qubits * (d == 2)],
        [
            r"The target state is $\Phi = |\phi\rangle\langle\phi|$ with $|\phi\rangle = d^{-1/2}"
            r"\sum_k|kk\rangle$. The shift and the clock are $X|k\rangle = |k+1 \bmod d\rangle$ "
            r"and $Z|k\rangle = e^{2\pi\mathrm{i}k/d}|k\rangle$.",
            "Each link's setting is drawn independently of the others and of the state.",
        ],
        proof=r"$\Phi = d^{-2}\sum_U U \otimes \bar U$, over all $d^2$ operators $U = X^iZ^j$.",
    )


@brief_of.register
def _plan(result: Plan) -> Brief:
    target = f"a p-value of ${decimal(to_fmpq(result.p_value))}$ against the absence of genuine "
    target += "multipartite entanglement (GME)"
    words = f"There is no plan for {target}: {prose(result.reason or '')}."
    if result.copies is not None:
        words = (
            f"If the data are as expected, {result._cost()} reach {target}. About half of such "
            "runs may fall short."
        )
    if result._ample is not None:
        words += f" With {result._ample:,} rounds, the chance of that is at most the p-value."
    assert result._network is not None
    links = Links.of(result._network)
    label = label_of("plan", links.network, words)
    mean = "The expected mean score of a round is" + " at most" * (result.witness == "local")
    witness = "".join(_test(result, label, mean))
    if result.coefficients is not None:
        w = {pattern: to_fmpq(x) for pattern, x in result.coefficients}
        witness += " " + witnesses.of_coefficients(w, len(result._network.links), label)
    joint = result._network.outcomes is not None
    return Brief(
        "The rounds that an experiment needs",
        label,
        [words],
        [
            "The plan expects the given joint outcomes."
            if joint
            else "The plan expects independent links with these numbers and white noise.",
            _MEASUREMENTS[result.measurement],
            "The test itself takes the links to be independent, and tests each on its own."
            if result.independent
            else "The test itself allows for correlated links, and for a state that drifts.",
        ],
        [links],
        witness if result.copies is not None else "",
        proof=_STATISTICAL,
    )


@brief_of.register
def _evidence(result: Evidence) -> Brief:
    assert result._network is not None
    links = Links.of(bare(result._network))
    if result.bounds is not None:
        rounded = (
            Link(k.u, k.v, decimal_text(k.fidelity or 0, PLACES, "down"), k.dim)
            for k in result.bounds.links
        )
        links = Links.of(Network(rounded, result.bounds.parties))
        links = replace(links, values=", with a lower confidence bound on each fidelity")
    count = f"{result.rounds:,}"
    data = f"at least {count} trials of each link" if result.independent else f"{count} rounds"
    data += f" (split off at random, with the seed {result.seed})" * (result.seed is not None)
    words = (
        f"This test, on {data}, finds no evidence that the network is {GME}, which does not rule "
        "it out."
    )
    measured = _FIXED_BASES if result._fixed_bases else _MEASUREMENTS[result.measurement]
    label = label_of("p-value", links.network, data, str(result.p_value))
    if result.p_value < 1:
        words = f"A test of whether the network is {GME}, on {data}, gives" + equation(
            rf"\text{{p-value}} \le {decimal(to_fmpq(result.p_value), 'up', 3)}.", label
        )
        words += "Data this strong have at most that chance under the null hypothesis."
    return Brief(
        "Evidence of genuine multipartite entanglement",
        label,
        [f"{words} The null hypothesis is that {prose(result.null_hypothesis)}"],
        [*map(prose, result.assumptions), measured],
        [links],
        "".join(_test(result, label, "The mean score of a round is")),
        proof=_STATISTICAL,
    )


def _test(test: Plan | Evidence, label: str, mean: str) -> Iterator[str]:
    if test.witness in ("optimal", "given"):
        yield f"The test uses {WITNESSES[test.witness]}."
    else:
        yield witnesses.named({"rule": test.witness}, label)
    if test.mean is not None and test.range is not None:
        low, high = (to_fmpq(end) for end in test.range)
        yield (
            rf" {mean} about ${decimal(to_fmpq(test.mean), places=4)}$, on a scale on which one "
            f"round scores from ${decimal(low, 'down', 4)}$ to ${decimal(high, 'up', 4)}$."
        )
