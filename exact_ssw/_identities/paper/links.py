"""One link, and Observation 1: from operators to a linear program."""

from itertools import product

import sympy as sp

from exact_ssw._identities.engine.algebra import tidy
from exact_ssw._identities.engine.derivation import Derivation, claim
from exact_ssw._identities.engine.notation import tex
from exact_ssw._identities.engine.operators import (
    ANTISYMMETRIC,
    ISOTROPIC,
    ONE,
    PHI,
    REST,
    SWAP,
    SYMMETRIC,
    WERNER,
    Transposed,
    tensor,
    total,
)
from exact_ssw._identities.engine.pairings import diagonal_entry, trace, weight
from exact_ssw._identities.engine.symbols import ANY_D, ANY_P, count, d, gamma, p
from exact_ssw._identities.paper.common import (
    ALL_D,
    ALL_SIZES,
    GAMMA_OF_P,
    NOISY,
    NOISY_BY_GAMMA,
    eigenvalue,
    on_patterns,
    only_root,
)


@claim(
    "partial-transposes",
    title="The partial transposes of one link",
    source="Appendix B, before Eq. (B10)",
    covers=ALL_D,
    statement=r"$\Phi^\Gamma = (P^+ - P^-)/d$ and $(\mathbb{I}-\Phi)^\Gamma = ((d-1)P^+ + "
    r"(d+1)P^-)/d$, whichever end of the link is transposed. Transposing both changes nothing.",
)
def partial_transposes(proof: Derivation) -> None:
    proof.say(r"$\Phi, \mathbb{I}-\Phi$ and $P^+, P^-$ are pairs of orthogonal projectors:")
    proof.same("", PHI @ PHI, PHI)
    proof.same("", SWAP @ SWAP, ONE)
    proof.same("", SYMMETRIC @ ANTISYMMETRIC, 0 * ONE)
    proof.compare("Their ranks are", "rank_phi", r"\operatorname{Tr}\Phi", trace(PHI), 1)
    for name, label, projector, rank in (
        ("rank_symmetric", r"\operatorname{Tr}P^+", SYMMETRIC, d * (d + 1) / 2),
        ("rank_antisymmetric", r"\operatorname{Tr}P^-", ANTISYMMETRIC, d * (d - 1) / 2),
    ):
        proof.compare("", name, label, trace(projector), rank)
    good = proof.printed("phi", (SYMMETRIC - ANTISYMMETRIC) / d)
    failed = proof.printed("rest", ((d - 1) * SYMMETRIC + (d + 1) * ANTISYMMETRIC) / d)
    proof.same("Exchanging the row and the column index of one end gives", PHI.transposed(), good)
    proof.same("", REST.transposed(), failed)
    other_end = Transposed(2, PHI, frozenset({0}), r"\Gamma'")
    proof.same(r"With $\Gamma'$ on the other end,", other_end, PHI.transposed())
    proof.same("", other_end.transposed(), PHI)


@claim(
    "white-noise",
    title="A link with white noise",
    source="Eqs. (F3), (F10) and the text around them",
    covers="all d ≥ 2, all visibilities",
    statement=r"$\rho_e = p\Phi + (1-p)\mathbb{I}/d^2$ is proportional to $\Phi + \gamma("
    r"\mathbb{I}-\Phi)$. Local operations lower $p$. $\mathbb{I}-\Phi$ and $\mathbb{I}+d\Phi$ are "
    r"separable, and $\rho_e$ is entangled exactly if $p > 1/(d+1)$, that is $(d+1)\gamma < 1$.",
    uses=("partial-transposes",),
    trusts="the twirl of Eq. (B2) is an average of local unitaries",
)
def white_noise(proof: Derivation) -> None:
    good, failed = proof.spectrum(NOISY, ISOTROPIC)
    fidelity = (1 + (d**2 - 1) * p) / d**2
    proof.compare("", "fidelity", r"\operatorname{Tr}\Phi\rho_e", trace(PHI @ NOISY), fidelity)
    proof.compare("", "gamma", r"\gamma", tidy(failed / good), GAMMA_OF_P)
    proof.all_same(
        "With this value,",
        r"\rho_e = \frac{\Phi + \gamma(\mathbb{I}-\Phi)}{1 + (d^2-1)\gamma}",
        [NOISY - (PHI + GAMMA_OF_P * REST) / (1 + (d**2 - 1) * GAMMA_OF_P)],
    )
    slope = tidy(-sp.diff(GAMMA_OF_P, p))
    proof.positive(r"$\gamma$ falls as $p$ grows:", r"-\gamma'(p)", slope, ANY_D, ANY_P)
    s = sp.Symbol("s")
    proof.same(
        "Replacing the pair by white noise with probability $1-s$ is local, and takes $p$ to $sp$:",
        s * NOISY + (1 - s) / d**2 * ONE,
        s * p * PHI + (1 - s * p) / d**2 * ONE,
    )
    for digits, name, twirled in (
        ((0, 1), "twirled_01", REST / (d**2 - 1)),
        ((0, 0), "twirled_00", (ONE + d * PHI) / (d * (d + 1))),
    ):
        overlap = diagonal_entry(PHI, digits)
        proof.same(
            rf"The product state $|{digits[0]}{digits[1]}\rangle$ has the fidelity "
            f"${sp.latex(overlap)}$, so it twirls into the separable state",
            overlap * PHI + (1 - overlap) / trace(REST) * REST,
            proof.printed(name, twirled),
        )
    edge = only_root(weight(NOISY_BY_GAMMA.transposed(), ANTISYMMETRIC), gamma)
    words = r"The eigenvalue of $\rho_e^\Gamma$ on $P^-$ is negative below"
    proof.compare(words, "separable_gamma", r"\gamma", edge, 1 / (d + 1))
    words = r"From there on, $\rho_e$ is a mixture of the two separable states. In visibilities:"
    proof.compare(words, "separable_p", "p", only_root(GAMMA_OF_P - edge, p), 1 / (d + 1))


@claim(
    "twirling",
    title="The twirling lemma",
    source="Lemma 1, Eqs. (B1) to (B6)",
    covers=ALL_SIZES,
    statement=r"If an SSW has $W \succeq Q^{\Gamma_S}$ with $0 \preceq Q$ (and $Q \preceq "
    r"\mathbb{I}$), then $Q^{\Gamma_S}$ may be taken in the span of the projectors $P_T$.",
    uses=("partial-transposes",),
    remark="The paper only asserts that a tensor product of twirls keeps operator inequalities. "
    "It does because each twirl measures and prepares, and so is completely positive.",
)
def twirling(proof: Derivation) -> None:
    proof.say(
        r"A map $X \mapsto \sum_i \operatorname{Tr}(B_i X) A_i$ is fixed by its kernel "
        r"$\sum_i A_i \otimes B_i$, so what follows holds for every $X$. The twirls $\mathcal{T}$ "
        r"and $\mathcal{T}'$ have $A_i = P_i$ and $B_i = P_i/\operatorname{Tr}P_i$, with the "
        r"projectors $\Phi, \mathbb{I}-\Phi$ and $P^+, P^-$. As all $A_i, B_i \succeq 0$, both are "
        "completely positive."
    )
    kernel = total(*(a & a / trace(a) for a in ISOTROPIC))
    printed = proof.printed("kernel", (PHI & PHI) + (REST & REST) / (d**2 - 1))
    proof.same(r"The kernel of $\mathcal{T}$ is", kernel, printed)
    for basis, twirl in ((ISOTROPIC, r"\mathcal{T}"), (WERNER, r"\mathcal{T}'")):
        proof.all_same(
            rf"${twirl}$ fixes its two projectors, and so their sum $\mathbb{{I}}$:",
            f"{twirl}(P_i) = P_i",
            [total(*(weight(x, a) * a for a in basis)) - x for x in basis],
        )
    proof.same(
        r"Since $\operatorname{Tr}(B X^\Gamma) = \operatorname{Tr}(B^\Gamma X)$, the equation "
        r"$\mathcal{T}(X^\Gamma) = \mathcal{T}'(X)^\Gamma$ says that",
        total(*(a & a.transposed() / trace(a) for a in ISOTROPIC)),
        total(*(a.transposed() & a / trace(a) for a in WERNER)),
    )
    proof.say(
        r"On a link with both ends in $S$, $\Gamma_S$ is the full transpose, which fixes $\Phi$ "
        r"and so commutes with $\mathcal{T}$. Apply $\mathcal{T}$ to every link of $W - "
        r"Q^{\Gamma_S} \succeq 0$. This fixes $W$, and turns $Q$ into its image under "
        r"$\mathcal{T}'$ on the cut and $\mathcal{T}$ elsewhere: a positive map that fixes "
        r"$\mathbb{I}$, so the bounds on $Q$ survive."
    )


@claim(
    "witness-vectors",
    title="The vectors of Observation 1",
    source="Observation 1, Eqs. (5) to (8), (B10) to (B15)",
    covers=ALL_SIZES,
    statement=r"Let $Q^{\Gamma_K} = \sum_T q_T P_T$. The eigenvalues of $Q$ are the components of "
    r"$d^{-|K|}\sum_{T \subseteq K} q_{T\cup\tilde T}\,\boldsymbol{x}_T(K)$ for $\tilde T \subseteq"
    r" E \setminus K$, where $\boldsymbol{x}_T(K) = \bigotimes_{e \in T}(1,-1) \otimes "
    r"\bigotimes_{e \in K \setminus T}(d-1,d+1)$.",
    uses=("twirling",),
)
def witness_vectors(proof: Derivation) -> None:
    good = proof.spectrum(PHI.transposed(), WERNER, "On one link of the cut,")
    failed = proof.spectrum(REST.transposed(), WERNER)
    x_good = proof.printed("x_good", sp.Matrix([1, -1]))
    x_failed = proof.printed("x_failed", sp.Matrix([d - 1, d + 1]))
    a, b, u, v = map(count, "abuv")
    proof.equal(
        r"Let $T$ have $a$ links, $u$ of them in $P^-$, and $K \setminus T$ have $b$ links, $v$ of "
        r"them in $P^-$. Eigenvalues of a tensor product multiply, so $P_T^{\Gamma_K}$ has there "
        r"the component of $d^{-|K|}\boldsymbol{x}_T(K)$:",
        "",
        eigenvalue(good, a, u) * eigenvalue(failed, b, v),
        eigenvalue(tuple(x_good), a, u) * eigenvalue(tuple(x_failed), b, v) / d ** (a + b),
    )
    q = {x: sp.Symbol("q" + "".join(map(str, x))) for x in product((0, 1), repeat=3)}
    vectors = (x_good, x_failed)
    stated = total(
        *(
            sum(q[e, f, out] * vectors[e][s] * vectors[f][t] for e in (0, 1) for f in (0, 1))
            / d**2
            * tensor(WERNER[s], WERNER[t], ISOTROPIC[out])
            for s, t, out in q
        )
    )
    proof.all_same(
        "The links outside the cut keep their projectors. As a check, for two links in the cut, "
        "one outside, and eight free $q_T$:",
        r"Q = d^{-2}\sum_{T, \tilde T} q_{T\cup\tilde T}\,\boldsymbol{x}_T(K) \cdot "
        r"(P^+, P^-)^{\otimes 2} \otimes P_{\tilde T}",
        [on_patterns(3, q.__getitem__).transposed(0, 1) - stated],
    )


@claim(
    "bounded-form",
    title="The bounded form of the linear program",
    source="Eq. (7), in the variables that the solver uses",
    covers=ALL_SIZES,
    statement=r"The constraints of Eq.~(7) for a cut $K$ hold exactly if $q(K) = M_K^{\mathsf{T}}"
    r"\,r$ for some $0 \le r \le 1$, where $M_K$ is the Kronecker product of a matrix $M$ on each "
    "link of $K$ and the identity on the others.",
    uses=("witness-vectors",),
)
def bounded_form(proof: Derivation) -> None:
    words = (
        r"$M$ takes the probabilities of $\Phi$ and $\mathbb{I}-\Phi$ in a twirled state (columns) "
        "to the weights of $P^+$ and $P^-$ in its partial transpose (rows):"
    )
    m = sp.Matrix([[trace(b @ a.transposed() / trace(a)) for a in ISOTROPIC] for b in WERNER])
    used = proof.printed("M", sp.Matrix([[d + 1, 1], [1 - d, 1]]) / 2)
    proof.fact(words, f"M = {tex(m)}", (m - used).expand().is_zero_matrix)
    x = sp.Matrix([[weight(a.transposed(), b) for a in ISOTROPIC] for b in WERNER])
    proof.fact(
        r"The vectors $\boldsymbol{x}/d$ of one link are the columns of a matrix $X$, and",
        rf"X M^{{\mathsf{{T}}}} = {tex(x)} M^{{\mathsf{{T}}}} = \mathbb{{I}}",
        (x * used.T).applyfunc(tidy) == sp.eye(2),
    )
    from exact_ssw._network.kinds import isotropic

    proof.fact(
        "The solver's own matrix for one link is this one, at $d = 2$ to $9$:",
        r"M_{\text{solver}} = M",
        all(
            sp.Matrix(k.matrix) == k.denominator * used.subs(d, k.dim)
            for k in map(isotropic, range(2, 10))
        ),
    )
    r, s = sp.symbols("r s")
    proof.same(
        "So a column $(r, s)$ of eigenvalues of $Q$ gives the coefficients of $Q^\\Gamma$:",
        (r * SYMMETRIC + s * ANTISYMMETRIC).transposed(),
        total(*(c * a for c, a in zip(used.T * sp.Matrix([r, s]), ISOTROPIC, strict=True))),
    )
    proof.say(
        r"Kronecker products multiply factor by factor, so $X_K$ is the inverse of "
        r"$M_K^{\mathsf{T}}$ for every cut. Eq.~(7) says $0 \le X_K\,q(K) \le 1$: put "
        r"$r = X_K\,q(K)$."
    )
