"""Appendix D: the E witness and the B(G) witness."""

import sympy as sp

from exact_ssw._identities.engine.algebra import tidy
from exact_ssw._identities.engine.derivation import Derivation, claim
from exact_ssw._identities.engine.operators import (
    ANTISYMMETRIC,
    ISOTROPIC,
    ONE,
    PHI,
    REST,
    SYMMETRIC,
    WERNER,
    Operator,
    tensor,
    total,
)
from exact_ssw._identities.engine.pairings import trace, weight
from exact_ssw._identities.engine.symbols import (
    ANY_D,
    ANY_K,
    Range,
    count,
    d,
    gamma,
    j,
    k,
    n,
    size,
)
from exact_ssw._identities.paper.common import (
    ALL_SIZES,
    MIXED,
    NOISY_BY_GAMMA,
    SMALL_SIZES,
    Eigenvalues,
    edge_witness,
    edge_witness_operator,
    eigenvalue,
    on_patterns,
    power,
)

FLIPPED = ONE - d * PHI
WITHIN_CUT = Range(j, 0, k)


def _one_out(single: Eigenvalues, others: Eigenvalues, second: sp.Expr | int) -> sp.Expr:
    """The eigenvalue of Σ_e A_e ⊗ B ⊗ … ⊗ B on k links, ``second`` of them in projector two."""
    value = (k - second) * single[0] * eigenvalue(others, k - 1, second)
    if second != 0:
        value += second * single[1] * eigenvalue(others, k - 1, second - 1)
    return value


def _one_out_operator(single: Operator, others: Operator, links: int) -> Operator:
    places = range(links)
    return total(*(tensor(*(single if e == f else others for f in places)) for e in places))


@claim(
    "edge-witness",
    title="The E witness is an SSW",
    source="Eqs. (9), (D1) to (D7)",
    covers=ALL_SIZES,
    statement=r"For $W_E = -d\bigotimes_e \Phi_e + \frac{d+1}{2}\bigotimes_e \frac{\mathbb{I}_e + "
    r"d\Phi_e}{d+1}$ and every non-empty $T \subseteq E$, $W_E \succeq Q_T^{\Gamma_T} \otimes "
    r"\bigotimes_{e \notin T}\Phi_e$, where $Q_T^{\Gamma_T} = \frac{1}{2|T|}\sum_{e \in T}"
    r"(\mathbb{I}_e - d\Phi_e) \otimes \bigotimes_{e' \in T \setminus \{e\}} \frac{\mathbb{I}_{e'}"
    r" + d\Phi_{e'}}{d+1}$.",
    uses=("witness-vectors",),
    remark="In Appendix D, T is a cut and T' a set of failed links. In Eq. (3), T is the set of "
    "good links.",
    ranges=(WITHIN_CUT,),
)
def edge_witness_is_valid(proof: Derivation) -> None:
    mixed = proof.spectrum(MIXED, ISOTROPIC, "All factors are diagonal in one basis:")
    flipped = proof.spectrum(FLIPPED, ISOTROPIC)
    good = weight(PHI, PHI), weight(PHI, REST)
    some = size("j")
    w_0, w_j = (edge_witness(eigenvalue(good, n, x), eigenvalue(mixed, n, x)) for x in (0, some))
    words = r"With no link in $\mathbb{I}-\Phi$, and with $j \ge 1$, $W_E$ has the eigenvalues"
    proof.compare(words, "w_all_good", "w_0", w_0, -(d - 1) / 2)
    proof.equal("", "w_j", w_j, proof.printed("w_j", (d + 1) / 2 / (d + 1) ** some))
    q = _one_out(flipped, mixed, j) / (2 * k)
    a = sp.factor(sp.powsimp(sp.expand(q / mixed[1] ** j, deep=False)))
    proof.equal(
        r"Let $k = |T|$, and let the set $T' \subseteq T$ of $j$ links be in $\mathbb{I}-\Phi$. "
        r"There $Q_T^{\Gamma_T}$ has the eigenvalue",
        "",
        q,
        a / (d + 1) ** j,
    )
    proof.compare("where", "a", "a(T,T')", a, (j * (d + 1) - (k - j) * (d - 1)) / (2 * k))
    proof.equal("For $j = 0$ it meets $w_0$:", r"a(T,\emptyset)", a.subs(j, 0), w_0)
    room = (d + 1) / 2 - a
    words = r"For $j \ge 1$ it is at most $w_j$, with equality at $T' = T$:"
    proof.nonnegative(words, r"\frac{d+1}{2} - a(T,T')", tidy(room), ANY_D, ANY_K, WITHIN_CUT)
    proof.equal("", "a(T,T)", a.subs(j, k), (d + 1) / 2)
    words = r"If a link outside $T$ is in $\mathbb{I}-\Phi$, the right side is $0$, and"
    proof.positive(words, "w_j", w_j, ANY_D, Range(some, 1))

    def surplus(links: int, cut: int) -> Operator:
        def stated(pattern: tuple[int, ...]) -> sp.Expr:
            failed = sum(pattern)
            below = 0 if any(pattern[cut:]) else q.subs({k: cut, j: failed})
            return (w_j.subs(some, failed) if failed else w_0) - below

        inside = _one_out_operator(FLIPPED, MIXED, cut) / (2 * cut)
        whole = tensor(inside, *[PHI] * (links - cut))
        return edge_witness_operator(links) - whole - on_patterns(links, stated)

    proof.all_same(
        "As a check, on up to three links the operators have these eigenvalues:",
        r"W_E - Q_T^{\Gamma_T} \otimes \textstyle\bigotimes_{e \notin T}\Phi_e = "
        r"\sum_{T'} (w - q)_{T'} P_{E \setminus T'}",
        [surplus(links, cut) for links in SMALL_SIZES for cut in range(1, links + 1)],
    )


@claim(
    "edge-witness-norm",
    title="The E witness is normalised",
    source="Eq. (D4)",
    covers=ALL_SIZES,
    statement=r"$0 \preceq Q_T \preceq \mathbb{I}$, and so $\mathcal{N}(\rho) \ge "
    r"-\operatorname{Tr}(W_E\rho)$ for every state on a connected network.",
    uses=("edge-witness",),
    trusts="weak duality between Eqs. (1) and (2)",
)
def edge_witness_is_normalised(proof: Derivation) -> None:
    flipped = proof.spectrum(FLIPPED.transposed(), WERNER)
    mixed = proof.spectrum(MIXED.transposed(), WERNER)
    printed = proof.printed("factor", 2 / (d + 1) * SYMMETRIC)
    proof.all_same(
        "As a check, for $k = |T|$ up to three:",
        r"Q_T = \frac{1}{k}\sum_{e \in T} P_e^- \otimes \bigotimes_{e' \ne e}\frac{2P_{e'}^+}{d+1}",
        [
            _one_out_operator(FLIPPED, MIXED, links).transposed() / (2 * links)
            - _one_out_operator(ANTISYMMETRIC, printed, links) / links
            for links in SMALL_SIZES
        ],
    )
    none, one, more = (_one_out(flipped, mixed, x) / (2 * k) for x in (0, 1, 2 + count("i")))
    words = r"For any $k$, let $\mu_j$ be the eigenvalue of $Q_T$ with $j$ links in $P^-$. Then"
    proof.equal(words, r"\mu_0", none, 0)
    proof.equal("", r"\mu_{j \ge 2}", more, 0)
    proof.compare("", "largest_eigenvalue", r"\mu_1", one, (2 / (d + 1)) ** (k - 1) / k)
    proof.positive("", r"\mu_1", one, ANY_D, ANY_K)
    words = r"It is at most $1/k$, because the base of the power is at most $1$:"
    proof.nonnegative(words, "", 1 - mixed[0], ANY_D)


def _cut_eigenvalue(proof: Derivation) -> sp.Expr:
    good = proof.spectrum(PHI.transposed(), WERNER)
    failed = proof.spectrum((REST / (d - 1)).transposed(), WERNER)
    return eigenvalue(failed, k, j) - eigenvalue(good, k, j)


@claim(
    "cut-space-witness",
    title="The B(G) witness is an SSW",
    source="Eqs. (10), (D8) to (D10)",
    covers=ALL_SIZES,
    statement=r"For every non-empty cut $K$, $W_{\mathcal{B}(G)} \succeq Q_K^{\Gamma_K}$ with "
    r"$Q_K \succeq 0$, where $Q_K^{\Gamma_K} = \bigl(-\bigotimes_{e \in K}\Phi_e + "
    r"\bigotimes_{e \in K}\frac{\mathbb{I}_e-\Phi_e}{d-1}\bigr) \otimes "
    r"\bigotimes_{e \notin K}\Phi_e$.",
    uses=("witness-vectors",),
    remark="Eq. (D10) has a stray factor e before its first tensor product.",
    ranges=(WITHIN_CUT,),
)
def cut_space_witness_is_valid(proof: Derivation) -> None:
    proof.say(
        r"$W_{\mathcal{B}(G)} - Q_K^{\Gamma_K}$ is the sum of the terms of the other cuts, each a "
        "positive multiple of a projector. On a link of $K$,"
    )
    value = _cut_eigenvalue(proof)
    ratio = (d + 1) / (d - 1)
    words = r"With $j$ of the $k = |K|$ links in $P^-$, and the others in $\Phi$, $Q_K$ has"
    proof.compare(words, "eigenvalue", r"\mu_{k,j}", value, (ratio**j - (-1) ** j) / d**k)
    words = r"This is not negative, as the first power is at least $1$:"
    proof.nonnegative(words, "", ratio - 1, ANY_D)
    factor = proof.printed("factor", SYMMETRIC / d + (d + 1) / (d * (d - 1)) * ANTISYMMETRIC)
    stated = [
        (power(factor, links) - power((SYMMETRIC - ANTISYMMETRIC) / d, links), links)
        for links in SMALL_SIZES
    ]
    proof.all_same(
        "As a check, for $k$ up to three, Eq.~(D10) without its stray $e$ holds, and",
        r"Q_K = \sum_j \mu_{k,j} \sum_{|J| = j} \bigotimes_{e \in J} P_e^- \otimes "
        r"\bigotimes_{e \in K \setminus J} P_e^+ \otimes \bigotimes_{e \notin K}\Phi_e",
        [
            (power(REST / (d - 1), links) - power(PHI, links)).transposed() - other
            for printed, links in stated
            for other in (printed, _by_count(links, value.subs(k, links)))
        ],
    )


def _by_count(links: int, value: sp.Expr) -> Operator:
    return on_patterns(links, lambda pattern: value.subs(j, sum(pattern)), WERNER)


@claim(
    "cut-space-norm",
    title="The B(G) witness is normalised for d ≥ 3, but not for qubits",
    source="not in the paper; compare Eq. (2)",
    covers=ALL_SIZES,
    statement=r"For $d \ge 3$, $Q_K \preceq \mathbb{I}$. For $d = 2$ the largest eigenvalue of "
    r"$Q_K$ is $(3^k - (-1)^k)/2^k \ge 2$ with $k = |K|$, and this $Q_K$ bounds the negativity "
    r"only after division by it.",
    uses=("cut-space-witness",),
    remark="For qubits, −Tr(Wρ) of the B(G) witness can exceed the negativity: on one perfect "
    "link it is 1, and the negativity is 1/2. Its sign still proves GME.",
)
def cut_space_norm(proof: Derivation) -> None:
    value = _cut_eigenvalue(proof)
    ratio, large = (d + 1) / (d - 1), Range(d, 3)
    proof.say(
        r"With $r = (d+1)/(d-1) \ge 1$, $\mu_{k,j} \le (r/d)^k + (1/d)^k$. Both bases are below "
        r"$1$ and the sum falls with $k$, if it is at most $1$ for $k = 1$:"
    )
    proof.nonnegative("", "", 1 - ratio / d - 1 / d, large)
    qubit, x = sp.powsimp(sp.expand(value.subs(d, 2))), sp.Symbol("x")
    proof.equal(
        "For $d = 2$ the eigenvalues grow with $j$:",
        r"2^k(\mu_{k,j+1} - \mu_{k,j})",
        2**k * (qubit.subs(j, j + 1) - qubit),
        2 * 3**j + 2 * (-1) ** j,
    )
    largest = (3**k - (-1) ** k) / 2**k
    proof.compare("", "largest_for_qubits", r"\mu_{k,k}", qubit.subs(j, k), largest)
    proof.equal("", r"\mu_{1,1}", qubit.subs({k: 1, j: 1}), 2)
    proof.equal("", r"\mu_{2,2}", qubit.subs({k: 2, j: 2}), 2)
    words = r"For $k \ge 3$, $x = (3/2)^k \ge 27/8$, and $\mu_{k,k} - 2$ is at least"
    proof.nonnegative(words, "", x - sp.Rational(1, 8) - 2, Range(x, sp.Rational(3, 2) ** 3))


@claim(
    "cut-space-value",
    title="The B(G) witness on white noise",
    source="Eq. (F24)",
    covers=ALL_SIZES,
    statement=r"$\operatorname{Tr}(W_{\mathcal{B}(G)}\rho) = \bigl(\sum_{\emptyset \ne K \in "
    r"\mathcal{B}(G)} [\gamma(d+1)]^{|K|} - 1\bigr) / [1 + (d^2-1)\gamma]^{|E|}$.",
    uses=("white-noise", "cut-space-witness"),
    ranges=(Range(k, 1, n),),
)
def cut_space_value(proof: Derivation) -> None:
    link = trace(PHI @ NOISY_BY_GAMMA), tidy(trace(REST @ NOISY_BY_GAMMA) / (d - 1))
    norm = (1 + (d**2 - 1) * gamma) ** n
    words = "The trace of a tensor product is the product of the traces. The first term gives"
    proof.compare(words, "first_term", "", -eigenvalue(link, n, 0), -1 / norm)
    words = "and the term of a cut of $k$ links gives"
    proof.compare(words, "cut_term", "", eigenvalue(link, n, k), (gamma * (d + 1)) ** k / norm)
    cuts = on_patterns(3, lambda x: {0: -1, 2: 1 / (d - 1) ** 2}.get(sum(x), 0))
    proof.equal(
        "As a check, the whole operator on the triangle, with its three cuts of two links:",
        r"\operatorname{Tr}(W_{\mathcal{B}(G)}\rho)",
        trace(cuts @ power(NOISY_BY_GAMMA, 3)),
        (3 * (gamma * (d + 1)) ** 2 - 1) / norm.subs(n, 3),
    )
