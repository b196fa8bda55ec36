"""Observation 5: trees, and the bilocal network."""

from itertools import product

import sympy as sp

from exact_ssw._identities.engine.algebra import tidy, vanishes
from exact_ssw._identities.engine.derivation import Derivation, claim
from exact_ssw._identities.engine.notation import tex
from exact_ssw._identities.engine.operators import (
    ANTISYMMETRIC,
    ISOTROPIC,
    ONE,
    PHI,
    REST,
    WERNER,
    Operator,
    bell_pairs,
    tensor,
    total,
)
from exact_ssw._identities.engine.pairings import trace, weight
from exact_ssw._identities.engine.symbols import (
    ANY_D,
    ANY_K,
    ANY_N,
    ANY_P,
    Range,
    count,
    d,
    gamma,
    j,
    k,
    n,
    p,
)
from exact_ssw._identities.paper.common import (
    ALL_D,
    ALL_SIZES,
    GAMMA_OF_P,
    MIXED,
    NOISY,
    NOISY_BY_GAMMA,
    NORM,
    SMALL_SIZES,
    UNNORMALISED,
    Pattern,
    edge_witness,
    edge_witness_operator,
    eigenvalue,
    on_patterns,
    only_root,
    power,
)

VALUE = r"\operatorname{Tr}(W_E\rho)"


def _value(state: Operator) -> sp.Expr:
    """Tr(W_E ρ) for n links in this state."""
    return edge_witness(trace(PHI @ state) ** n, trace(MIXED @ state) ** n)


def _transposed_eigenvalue(share: sp.Expr, antisymmetric: sp.Expr | int) -> sp.Expr:
    """Of ⊗(I − Φ) + share · ⊗Φ on k links, all transposed."""
    good, failed = (
        (weight(x.transposed(), WERNER[0]), weight(x.transposed(), WERNER[1])) for x in ISOTROPIC
    )
    return eigenvalue(failed, k, antisymmetric) + share * eigenvalue(good, k, antisymmetric)


def _share() -> sp.Expr:
    """The most of ⊗Φ that the eigenvalue with one antisymmetric link allows."""
    alone = _transposed_eigenvalue(sp.S.Zero, 1)
    return sp.powsimp(
        sp.expand_power_base(-alone / (_transposed_eigenvalue(sp.S.One, 1) - alone), force=True)
    )


def _left_over() -> sp.Expr:
    """The weight of ⊗Φ that the PPT terms leave, summed by the binomial theorem."""
    first, second = (tidy((gamma**k * _share()).subs(k, links)) for links in (1, 2))
    step = tidy(second / first)
    return (1 - tidy(first / step) * ((1 + step) ** n - 1)) / NORM**n


def _threshold() -> sp.Expr:
    x = sp.Symbol("x")
    ratio = tidy(trace(MIXED @ UNNORMALISED) / trace(PHI @ UNNORMALISED))
    root = only_root(edge_witness(sp.S.One, x), x) ** (1 / n)
    return only_root(ratio - x, gamma).subs(x, root)


@claim(
    "tree-value",
    title="The E witness on white noise",
    source="Eqs. (12), (F2)",
    covers=ALL_SIZES,
    statement=r"On $n$ links of visibility $p$, $\operatorname{Tr}(W_E\rho) < 0$ exactly if "
    r"$(1 - \nu_d/d)^n > (d+1)/(2d)$.",
    uses=("white-noise", "edge-witness-norm"),
)
def tree_value(proof: Derivation) -> None:
    good, mixed = trace(PHI @ NOISY), trace(MIXED @ NOISY)
    printed = d * ((1 + (d**2 - 1) * p) / d**2) ** n - (d + 1) / 2 * ((1 + (d - 1) * p) / d) ** n
    proof.compare("Traces multiply over the links:", "value", "-" + VALUE, -_value(NOISY), printed)
    nu = (d - 1) * (1 - p) / (d - (d - 1) * (1 - p))
    words = r"Write the quotient of the two bases as $1 - \nu_d/d$:"
    proof.compare(words, "nu", r"\nu_d", tidy(d * (1 - good / mixed)), nu)
    bound = proof.printed("bound", (d + 1) / (2 * d))
    proof.equal("Then", "-" + VALUE, -_value(NOISY), d * mixed**n * ((1 - nu / d) ** n - bound))
    proof.positive("where", "", mixed, ANY_D, ANY_P)
    whole = trace(edge_witness_operator(2) @ power(NOISY, 2))
    proof.equal("As a check, the whole operator on two links:", VALUE, whole, -printed.subs(n, 2))


@claim(
    "tree-threshold",
    title="The threshold of a tree",
    source="Eq. (F7)",
    covers=ALL_SIZES,
    statement=r"$\operatorname{Tr}(W_E\rho) < 0$ exactly if $\gamma < \gamma_0$, that is "
    "$p > p_0$.",
    uses=("tree-value",),
)
def tree_threshold(proof: Derivation) -> None:
    value, root = _value(NOISY_BY_GAMMA), _threshold()
    rising = (d + 1) * (1 + (d - 1) * gamma) ** n - 2 * d
    proof.equal("In terms of $\\gamma$,", VALUE, value, rising / (2 * NORM**n))
    printed = ((2 * d / (d + 1)) ** (1 / n) - 1) / (d - 1)
    words = r"The numerator grows with $\gamma \ge 0$, and vanishes at"
    proof.compare(words, "gamma_0", r"\gamma_0", root, printed)
    base = sp.factor(1 + (d - 1) * root)
    proof.equal("Indeed", r"[1 + (d-1)\gamma_0]^n", base**n, 2 * d / (d + 1))
    proof.positive(r"$\gamma_0$ is positive, since", "", 2 * d / (d + 1) - 1, ANY_D)
    at = sp.Symbol("gamma_0")
    visibility = only_root(GAMMA_OF_P - at, p)
    stated = proof.printed("p_0", (1 - at) / (1 + (d**2 - 1) * at))
    proof.equal(r"Solving $\gamma(p_0) = \gamma_0$ gives", "p_0", visibility, stated)
    proof.formulas["p_0"] = visibility.subs(at, root)


@claim(
    "tree-decomposition",
    title="The decomposition of a tree, and its PPT terms",
    source="Eqs. (F4), (F5)",
    covers=ALL_SIZES,
    statement=r"$\rho_T = \bigotimes_{e \in T}(\mathbb{I}_e-\Phi_e) + s_{|T|}\bigotimes_{e \in T}"
    r"\Phi_e$ is PPT across $T$, and $\rho = c\bigotimes_{e \in E}\Phi_e + [1 + (d^2-1)\gamma]^{-n}"
    r"\sum_{\emptyset \ne T \subseteq E}\gamma^{|T|}\rho_T \otimes \bigotimes_{e \notin T}\Phi_e$.",
    uses=("white-noise",),
    trusts="the binomial theorem",
    remark="In the first term of Eq. (F5) the product runs over E, not over T.",
)
def tree_decomposition(proof: Derivation) -> None:
    share = _share()
    words = r"Let $k = |T|$. With one link in $P^-$, the eigenvalue of $\rho_T^{\Gamma_T}$ is 0 for"
    proof.compare(words, "share", "s_k", share, (d + 1) * (d - 1) ** (k - 1))
    ratio, x, i = (d + 1) / (d - 1), sp.Symbol("x"), count("i")
    proof.equal(
        "With $j$ links in $P^-$ it is then",
        "",
        _transposed_eigenvalue(share, j),
        ((d - 1) / d) ** k * (ratio**j + (-1) ** j * ratio),
    )
    proof.positive("For even $j = 2i$,", "", ratio ** (2 * i) + ratio, ANY_D, Range(i, 0))
    proof.nonnegative("For odd $j$, the quotient is at least $1$,", "", ratio - 1, ANY_D)
    words = "so its power $x$ with the exponent $j-1$ is too, and"
    proof.nonnegative(words, "", ratio * x - ratio, ANY_D, Range(x, 1))
    proof.equal(
        r"The terms of the sum restore every eigenvalue of $\rho$ but that on $\bigotimes\Phi$. "
        r"Each takes from it, in units of $[1 + (d^2-1)\gamma]^{-n}$,",
        r"\gamma^k s_k",
        gamma**k * share,
        ratio * ((d - 1) * gamma) ** k,
    )
    printed = (2 * d - (d + 1) * (1 + (d - 1) * gamma) ** n) / ((d - 1) * NORM**n)
    words = r"Summed over the $\binom{n}{k}$ sets of each size $k \ge 1$, this leaves"
    proof.compare(words, "weight", "c", _left_over(), printed)

    def term(pattern: Pattern) -> Operator:
        links, failed = len(pattern), sum(pattern)
        alone = tensor(*(ISOTROPIC[digit] for digit in pattern))
        whole = total(alone, share.subs(k, failed) * power(PHI, links))
        scaled: Operator = gamma**failed / NORM**links * whole
        return scaled

    def error(links: int) -> Operator:
        patterns = filter(any, product((0, 1), repeat=links))
        mixture = total(printed.subs(n, links) * power(PHI, links), *map(term, patterns))
        return mixture - power(NOISY_BY_GAMMA, links)

    proof.all_same(
        "As a check, on up to three links:",
        r"\rho = c\bigotimes_{e \in E}\Phi_e + \sum_{T \ne \emptyset}\frac{\gamma^{|T|}}"
        r"{[1 + (d^2-1)\gamma]^n}\,\rho_T \otimes \bigotimes_{e \notin T}\Phi_e",
        map(error, SMALL_SIZES),
    )


@claim(
    "tree-negativity",
    title="The negativity of a tree",
    source="Observation 5, Eqs. (11), (F8), (F9)",
    covers=ALL_SIZES,
    statement=r"On a tree with equal white noise, $\mathcal{N}(\rho) = \max\{0, "
    r"-\operatorname{Tr}(W_E\rho)\}$.",
    uses=("tree-threshold", "tree-decomposition"),
    remark="At p ≤ p₀ the state is a PPT mixture. That it is biseparable is shown for two links "
    "only.",
)
def tree_negativity(proof: Derivation) -> None:
    negative = -trace(ANTISYMMETRIC @ PHI.transposed())
    words = r"In a tree every set of links is a cut. Across a single link, $\bigotimes\Phi$ has"
    proof.compare(words, "one_link", r"\mathcal{N}_e", negative, (d - 1) / 2)
    words = r"If $c \ge 0$, the decomposition bounds $\mathcal{N}$ from above by"
    proof.equal(words, r"c\,\mathcal{N}_e", _left_over() * negative, -_value(NOISY_BY_GAMMA))
    proof.say(
        r"This is $-\operatorname{Tr}(W_E\rho)$, the lower bound. If $c < 0$ then $p < p_0$, and "
        r"local operations make the state from the one at $p_0$, where $\mathcal{N} = 0$."
    )
    proof.formulas["negativity"] = sp.Max(0, -_value(NOISY), evaluate=False)


@claim(
    "tree-rate",
    title="The noise that a tree tolerates",
    source="the text after Observation 5",
    covers=ALL_SIZES,
    statement=r"$d/(2n+d-1) \le 1 - p_0 < d/n$, and $n(1-p_0)$ has a positive limit. On any "
    r"connected network of $n$ links, $1 - p < d/(2n+d-1)$ ensures GME.",
    uses=("tree-threshold",),
    remark="The paper says that 1 − p = O(d/|E|) suffices. The constant matters: at "
    "1 − p = d/|E| a tree is already a PPT mixture.",
)
def tree_rate(proof: Derivation) -> None:
    x, at = sp.Symbol("x"), sp.Symbol("gamma_0")
    words = r"Bernoulli's inequality $(1+x)^k \ge 1 + kx$, for $x \ge -1$, follows by induction:"
    proof.equal(words, "", (1 + k * x) * (1 + x) - (1 + (k + 1) * x), k * x**2)
    good, mixed = trace(PHI @ NOISY), trace(MIXED @ NOISY)
    linear = 1 - n * (1 - good / mixed) - (d + 1) / (2 * d)
    words = r"With $x = -\nu_d/d$, Eq.~(12) holds if $1 - n\nu_d/d > (d+1)/(2d)$. That is tight at"
    enough = tidy(1 - only_root(linear, p))
    proof.compare(words, "sufficient_noise", "1 - p", enough, d / (2 * n + d - 1))
    words = "and holds at any higher $p$, since its left side has the slope"
    proof.positive(words, "", tidy(sp.diff(linear, p)), ANY_D, ANY_N, ANY_P)
    most = only_root(1 + n * (d - 1) * at - 2 * d / (d + 1), at)
    noise = tidy(1 - only_root(GAMMA_OF_P - at, p))
    proof.positive(
        rf"With $x = (d-1)\gamma_0$ it gives $\gamma_0 \le {sp.latex(most)}$, so that "
        "$d/n - (1 - p_0)$ is at least",
        "",
        d / n - tidy(noise.subs(at, most)),
        ANY_D,
        ANY_N,
    )
    # With x = 1/n the limit is a derivative at 0, where the noise vanishes.
    curve = noise.subs(at, _threshold().subs(1 / n, x))
    proof.equal(
        r"As a function of $x = 1/n$, the noise starts from", "1 - p_0", curve.subs(x, 0), 0
    )
    logarithm = sp.log(2 * d / (d + 1))
    limit = sp.factor(sp.logcombine(sp.diff(curve, x).subs(x, 0)))
    label = r"\lim_{n \to \infty} n(1-p_0)"
    proof.compare("with the slope", "limit", label, limit, d**2 * logarithm / (d - 1))


@claim(
    "tree-any-state",
    title="The negativity of a tree for any distribution of failures",
    source="extends Observation 5",
    covers="all d ≥ 2, any number of links, any probabilities",
    statement=r"Let $p_F$ be the probability that exactly the links in $F$ are in $\mathbb{I}-\Phi$"
    r". On a tree, a state in the span of the $P_T$ has $\mathcal{N} = \max\{0,\; d\,p_\emptyset "
    r"- \frac{d+1}{2}\sum_F p_F\,(d+1)^{-|F|}\}$. For any other state this is a lower bound.",
    uses=("edge-witness-norm", "tree-decomposition", "tree-negativity"),
)
def tree_any_state(proof: Derivation) -> None:
    mixed = weight(MIXED, PHI), weight(MIXED, REST)
    negative = -trace(ANTISYMMETRIC @ PHI.transposed())
    w_0, w_k = edge_witness(sp.S.One, sp.S.One), edge_witness(sp.S.Zero, eigenvalue(mixed, k, k))
    words = r"$-\operatorname{Tr}(W_E\rho)$ is the expression above: a set $F$ of $k \ge 1$ has"
    proof.compare(words, "coefficient", "w_F", w_k, (d + 1) / 2 / (d + 1) ** k)
    taken = _share() / trace(REST) ** k
    proof.equal(
        r"The part of $\rho$ on $F$ is $p_F (d^2-1)^{-k}$ times a projector. To become a multiple "
        r"of $\rho_F$, it takes the weight $p_F\,s_k (d^2-1)^{-k}$ from $\bigotimes\Phi$, which "
        "saves the negativity $p_F w_F$:",
        "",
        negative * taken,
        w_k,
    )
    proof.equal(
        "Before anything is taken, $p_\\emptyset$ counts with", "-w_\\emptyset", negative, -w_0
    )
    proof.positive(
        r"So what is left has the negativity $-\operatorname{Tr}(W_E\rho)$. If that is negative, "
        r"scale all that is taken until nothing is left. Each term is then a mixture of $\rho_F$ "
        r"and of the projector alone, which is PPT too:",
        "",
        _transposed_eigenvalue(sp.S.Zero, j),
        ANY_D,
        ANY_K,
        Range(j, 0, k),
    )


@claim(
    "bilocal-biseparable",
    title="The bilocal network is biseparable up to its threshold",
    source="Eqs. (F10) to (F12)",
    covers=ALL_D,
    statement=r"On two equal links $A$--$B$--$C$, $\rho$ is biseparable for $\gamma \ge \gamma_0$, "
    r"so it is GME exactly if $\operatorname{Tr}(W_E\rho) < 0$.",
    uses=("white-noise", "tree-threshold"),
)
def bilocal_biseparable(proof: Derivation) -> None:
    root = _threshold().subs(n, 2)
    proof.compare("", "gamma_0", r"\gamma_0", root, (sp.sqrt(2 * d / (d + 1)) - 1) / (d - 1))
    one = ONE + d * PHI
    first = proof.define(r"\tau_1", proof.printed("tau_1", (one & PHI) + (PHI & one)))
    second = proof.define(
        r"\tau_2", proof.printed("tau_2", (REST & REST) + (d**2 - 1) * (PHI & PHI))
    )
    rest = UNNORMALISED & UNNORMALISED
    left = weight(rest - gamma * first - gamma**2 * second, PHI & PHI)
    proof.same(r"For every $\gamma$,", rest, gamma * first + gamma**2 * second + left * (PHI & PHI))
    words = r"At $\gamma_0$ the last term vanishes:"
    proof.fact(words, rf"{tex(left)} = 0", vanishes(left.subs(gamma, root)))
    swapped = bell_pairs((0, 3), (1, 2))
    twirled = on_patterns(2, lambda x: weight(swapped, ISOTROPIC[x[0]] & ISOTROPIC[x[1]]))
    proof.same(
        r"$\tau_1$ is biseparable, as $\mathbb{I}+d\Phi$ is separable. The state $\Phi_{AC} \otimes"
        r" \Phi_{B_1B_2}$ is a product across $B|AC$, and twirling both links turns it into",
        twirled,
        second / proof.printed("norm", d**2 * (d**2 - 1)),
    )
    proof.say(r"Local operations reach every $\gamma > \gamma_0$ from there.")
