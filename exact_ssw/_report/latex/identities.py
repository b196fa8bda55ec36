"""The derivations of ``prove``."""

from collections.abc import Iterator, Sequence

from exact_ssw._base.text import counted
from exact_ssw._identities import Identity, Proofs
from exact_ssw._report.latex.brief.page import Brief
from exact_ssw._report.latex.layout import PAPER, display, section, subsection
from exact_ssw._report.latex.text import prose

_NOTATION = (
    r"A link joins two qudits of dimension $d$. $\Phi$ projects on $d^{-1/2}\sum_i |ii\rangle$, "
    r"$V$ is the swap, $P^\pm = (\mathbb{I} \pm V)/2$, and $\Gamma$ transposes one end. The network"
    r" has $n = |E|$ links and the cut space $\mathcal{B}(G)$. For a set $T$ of good links, $P_T = "
    r"\bigotimes_{e \in T}\Phi_e \otimes \bigotimes_{e \notin T}(\mathbb{I}_e - \Phi_e)$. Unless "
    r"stated otherwise, $\rho$ has white noise of visibility $p$ on each link. $\mathcal{N}$ is "
    "the GME negativity."
)
_STATED = 8
_METHOD = (
    "The machine has decided every display that carries a number; the words between them are "
    "not checked. Where a display has two forms, the first is derived and the last is the one "
    r"claimed. Operators are reduced to products of Kronecker deltas for a symbolic $d$, and "
    "compared again as explicit matrices for $d = 2$ and $3$. For an inequality, each variable is "
    r"written as $a + x$ or $(a + bx)/(1 + x)$ with $x \ge 0$, to cover its range from $a$ (to "
    "$b$), after which the terms have coefficients of one sign."
)


def body(identities: Sequence[Identity]) -> Iterator[str]:
    proven = sum(identity.holds for identity in identities)
    yield section("Identities of sub-symmetric witnesses")
    yield (
        f"Derived by exact-ssw from the definitions in {PAPER}, to which the numbers of equations "
        f"refer. Proven: {proven} of {counted(len(identities), 'identity', 'identities')}."
    )
    yield _NOTATION
    yield _METHOD
    for identity in identities:
        yield from _derivation(identity)


def listed(result: object) -> list[Identity]:
    """Nothing for a result of another kind."""
    if isinstance(result, Identity):
        return [result]
    return list(result) if isinstance(result, Proofs) else []


def brief(identities: Sequence[Identity]) -> Brief:
    """The statements without their derivations, or of many just the titles."""
    failed = [identity for identity in identities if not identity.holds]
    total = counted(len(identities), "identity", "identities")
    claim = [
        f"Proven: {len(identities) - len(failed)} of {total} of the paper that is cited below."
    ]
    if failed:
        claim[0] += rf" \textbf{{Not proven:}} {', '.join(_name(x.name) for x in failed)}."
    for identity in identities:
        if identity.holds:
            words = rf"\emph{{{prose(identity.title)}}} ({prose(identity.source)})."
            remark = f" {prose(identity.remark)}" * bool(identity.remark)
            claim.append(words + f" {identity._statement}{remark}" * (len(identities) <= _STATED))
    cited = dict.fromkeys(prose(identity.trusts) for identity in identities if identity.trusts)
    return Brief(
        "Identities of sub-symmetric witnesses",
        "identities",
        claim,
        [_NOTATION, f"Cited without proof: {'; '.join(cited)}." * bool(cited)],
        proof=r"The command \texttt{exact-ssw prove} derives them again. There is no certificate.",
    )


def _derivation(identity: Identity) -> Iterator[str]:
    yield subsection(prose(identity.title))
    facts = [
        _name(identity.name),
        f"Paper: {prose(identity.source)}",
        f"Covers {prose(identity.covers)}",
        identity.uses and "Uses " + ", ".join(map(_name, identity.uses)),
        identity.trusts and f"Cites: {prose(identity.trusts)}",
    ]
    yield (
        r"{\small "
        + ". ".join(fact for fact in facts if isinstance(fact, str) and fact)
        + r".\par}\nopagebreak"
    )
    yield r"\textbf{Statement.} " + identity._statement
    opening = r"\textbf{Derivation.} " if identity.holds else r"\textbf{NOT PROVEN.} "
    number = 0
    for step in identity._steps:
        if opening or step.words:
            yield opening + step.words
        opening = ""
        if step.formula:
            number += 1
            condition = rf"\quad for {step.condition}" if step.condition else ""
            failure = rf"\quad \textbf{{This {prose(step.failure)}.}}" if step.failure else ""
            tag = rf"\nobreak\hfill\penalty50\null\nobreak\hfill\quad{{\small[{number}]}}"
            yield display(step.formula, condition + failure + tag)
    if identity.remark:
        yield r"\textbf{Remark.} " + prose(identity.remark)


def _name(name: str) -> str:
    return rf"\texttt{{{name}}}"
