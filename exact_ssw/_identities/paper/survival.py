"""Observation 6: GME survives in large, dense networks."""

import sympy as sp

from exact_ssw._identities.engine.algebra import tidy
from exact_ssw._identities.engine.derivation import Derivation, claim
from exact_ssw._identities.engine.operators import PHI, REST
from exact_ssw._identities.engine.pairings import trace
from exact_ssw._identities.engine.symbols import ANY_D, ANY_K, Range, d, k, p, size
from exact_ssw._identities.paper.common import MIXED, NOISY, edge_witness, only_root

N, i = size("N"), size("i")
a, c, f, t, x = sp.symbols("a c f t x", positive=True)

DENSE = Range(c, sp.S.Half, 1, open_low=True)
PARTIES = Range(N, 2 * k, 2 * k + 1)
ENTANGLED = Range(p, 1 / (d + 1), 1, open_low=True, open_high=True)
COVERS = "all d ≥ 2, simple graphs with an odd or even number of parties"


def _link_weight() -> sp.Expr:
    """What one link of a cut contributes to the cut sum."""
    return tidy(trace(REST @ NOISY) / ((d - 1) * trace(PHI @ NOISY)))


def _geometric_sum() -> sp.Expr:
    cases = sp.summation(f**i, (i, 1, k))
    return cases.args[-1].expr  # The case f ≠ 1.


@claim(
    "survival-bound",
    title="A bound on the cut sum of a dense network",
    source="Eqs. (F26) to (F28)",
    covers=COVERS,
    statement=r"Let each of $N = |V|$ parties have at least $cN$ neighbours, $c > 1/2$. Let "
    r"$k = \lfloor N/2 \rfloor$, $t = (d+1)\gamma < 1$ and $f_k = (2k+1)\,t^{(2c-1)k}$. Then "
    r"$Z = \sum_{\emptyset \ne K \in \mathcal{B}(G)} t^{|K|} \le f_k (1-f_k^k)/(1-f_k)$.",
    uses=("cut-space-value",),
    remark="The paper treats odd N only. Degrees must count distinct neighbours, not parallel "
    "links.",
    ranges=(DENSE, Range(t, 0, 1), Range(f, 0, 1, open_high=True)),
)
def survival_bound(proof: Derivation) -> None:
    proof.positive(
        r"The smaller side $S$ of a bipartition has $i \le k$ parties. Each has at most $i - 1$ "
        "neighbours in $S$, so more than $(c - 1/2)N$ of its links are cut:",
        "",
        c * N - (i - 1) - (c - sp.S.Half) * N,
        ANY_K,
        PARTIES,
        Range(i, 1, k),
        DENSE,
    )
    least = sp.factor(((c - sp.S.Half) * N).subs(N, PARTIES.low))
    proof.compare(
        "That is at least", "links_cut", r"(c - \tfrac12) \cdot 2k", least, (2 * c - 1) * k
    )
    proof.nonnegative("since", "", (c - sp.S.Half) * N - least, ANY_K, PARTIES, DENSE)
    proof.equal(
        r"There are at most $\binom{N}{i} \le N^i \le (2k+1)^i$ such sets, so they add at most",
        "f_k^i",
        PARTIES.high**i * t ** (i * least),
        proof.printed("f_k", (2 * k + 1) * t ** ((2 * c - 1) * k)) ** i,
    )
    words = r"Summing over $i$, for $f = f_k \ne 1$:"
    proof.compare(words, "bound", r"\sum_{i=1}^k f^i", _geometric_sum(), f * (1 - f**k) / (1 - f))


@claim(
    "survival-limit",
    title="Asymptotic survival of GME",
    source="Observation 6, Eq. (F25)",
    covers=COVERS,
    statement=r"If the links are entangled and the \emph{least} degree is at least $cN$ with a "
    r"fixed $c > 1/2$, then $Z \to 0$ as $N \to \infty$, so the state is GME from some size on.",
    uses=("survival-bound", "bilocal-biseparable"),
    remark="Observation 6 asks for the limit of deg(v)/|V| party by party. That is not enough: "
    "the bound must be uniform. A complete graph whose two newest parties hang on one link each "
    "meets the condition, and is biseparable at every size for d = 2, p = 1/2.",
    ranges=(ENTANGLED,),
)
def survival_limit(proof: Derivation) -> None:
    weight = _link_weight()
    proof.compare("", "t", "t", weight, (d + 1) * (1 - p) / (1 + (d**2 - 1) * p))
    proof.positive("For entangled links,", "1 - t", tidy(1 - weight), ANY_D, ENTANGLED)
    decay = (2 * k + 1) * sp.exp(-a * k)
    words = r"So $t^{2c-1} = e^{-a}$ with $a > 0$, unless $t = 0$, and"
    proof.equal(words, rf"\lim_{{k \to \infty}} {sp.latex(decay)}", sp.limit(decay, k, sp.oo), 0)
    words = r"Once $f = f_k < 1$, the bound is at most $f/(1-f)$, which then tends to $0$:"
    proof.equal(words, "", f / (1 - f) - _geometric_sum(), f ** (k + 1) / (1 - f))
    point = {d: 2, p: sp.S.Half}
    value = edge_witness(trace(PHI @ NOISY) ** 2, trace(MIXED @ NOISY) ** 2)
    proof.positive(
        r"The counterexample of the remark has entangled links, as $p = 1/2 > 1/3$. With the "
        r"complete graph as the middle party, its two pendant links are a bilocal network that is "
        "biseparable:",
        r"\operatorname{Tr}(W_E\rho)",
        value.subs(point),
    )


@claim(
    "survival-size",
    title="A size from which GME is certain",
    source="makes Observation 6 explicit",
    covers=COVERS,
    statement=r"Let $1/(d+1) < p < 1$, $c > 1/2$ and $a = (c - 1/2)\ln(1/t)$. A network with "
    r"$N \ge N_0 = \frac{2}{a}\bigl(\ln\frac{4}{a} - 1\bigr)$ parties, each with at least $cN$ "
    "neighbours, is GME.",
    uses=("survival-bound", "survival-limit"),
    ranges=(DENSE, ENTANGLED),
)
def survival_size(proof: Derivation) -> None:
    proof.say(
        r"The count above gives $Z \le \sum_{i=1}^k f^i$ with $f = N t^{(c-1/2)N} = N e^{-aN}$. "
        r"So $Z < 1$ if $f \le 1/2$, that is, if $aN - \ln 2N \ge 0$."
    )
    tangent = x - 1 - sp.log(x)
    slope = sp.diff(tangent, x)
    proof.equal(r"The function $h(x) = x - 1 - \ln x$ has", "h(1)", tangent.subs(x, 1), 0)
    proof.nonnegative("", "-h'", -slope, Range(x, 0, 1, open_low=True))
    proof.nonnegative("", "h'", slope, Range(x, 1))
    margin = a * N - sp.log(2 * N)
    linear = sp.expand_log(margin - tangent.subs(x, a * N / 2)).expand()
    start, slope = only_root(linear, N), linear.coeff(N)
    proof.equal(
        r"so it is never negative. What remains after taking $h(aN/2)$ away is linear in $N$:",
        r"aN - \ln 2N - h(aN/2)",
        linear,
        slope * N - slope * start,
    )
    stated = proof.printed("size", 2 / a * (sp.log(4 / a) - 1))
    proof.equal("It rises with $N$, and vanishes at", "N_0", start, sp.expand_log(stated))
    least = start.subs(a, (c - sp.S.Half) * sp.log(1 / _link_weight()))
    proof.formulas["size"] = least
    example = sp.ceiling(least.subs({d: 2, p: sp.S.Half, c: sp.Rational(3, 4)}))
    proof.say(f"For example, ${example}$ parties suffice for $d = 2$, $p = 1/2$ and $c = 3/4$.")
