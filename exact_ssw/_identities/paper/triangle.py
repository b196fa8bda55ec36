"""Appendix F 3: the triangle, whose links are (A, B), (B, C) and (C, A) in this order."""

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
    Operator,
    tensor,
)
from exact_ssw._identities.engine.pairings import trace, weight
from exact_ssw._identities.engine.symbols import ANY_D, Range, d, gamma
from exact_ssw._identities.paper.common import (
    ALL_D,
    NOISY_BY_GAMMA,
    NORM,
    UNNORMALISED,
    on_patterns,
    power,
)

AT_B = r"\Gamma_B"
BOTH_SYMMETRIC = SYMMETRIC & SYMMETRIC
BOTH_ANTISYMMETRIC = ANTISYMMETRIC & ANTISYMMETRIC
ONE_OF_EACH = (SYMMETRIC & ANTISYMMETRIC) + (ANTISYMMETRIC & SYMMETRIC)
SIGMA = (PHI & PHI) / 3 + gamma / 2 * ((REST & PHI) + (PHI & REST)) + gamma**2 * (REST & REST)
SIGMA_AT_B = SIGMA.named(r"\sigma").transposed(name=AT_B)
NOT_NEGATIVE = Range(gamma, 0)
ENTANGLED = Range(gamma, 0, 1 / (d + 1))


def _witness() -> Operator:
    return on_patterns(3, lambda x: {0: -(d**2 - 1) / 2, 3: 0}.get(sum(x), sp.S.Half))


def _value() -> sp.Expr:
    return trace(_witness() @ power(NOISY_BY_GAMMA, 3))


def _eigenvalues() -> tuple[sp.Expr, ...]:
    return tuple(weight(SIGMA_AT_B, x) for x in (BOTH_SYMMETRIC, BOTH_ANTISYMMETRIC, ONE_OF_EACH))


def _threshold() -> sp.Expr:
    """The larger zero of the value's quadratic factor."""
    (quadratic,) = (x for x, _ in sp.factor_list(sp.numer(_value()))[1] if x.has(gamma))
    a, b, c = sp.Poly(quadratic, gamma).monic().all_coeffs()
    scale = sp.denom(tidy(c))
    return (sp.sqrt(tidy((b**2 - 4 * a * c) * scale**2)) - tidy(b * scale)) / (2 * scale)


@claim(
    "triangle-witness",
    title="The triangle witness is a normalised SSW",
    source="Eq. (F13)",
    covers=ALL_D,
    statement=r"$W^\Delta = -\frac{d^2-1}{2}\bigotimes_e\Phi_e + \frac12\sum_{\emptyset \ne T "
    r"\subsetneq E}P_T$ has $W^\Delta \succeq Q_B^{\Gamma_B}$ with $0 \preceq Q_B \preceq "
    r"\mathbb{I}$, and by symmetry the same holds at $A$ and $C$.",
    uses=("partial-transposes",),
)
def triangle_witness(proof: Derivation) -> None:
    words = "With the links in the order $(A,B)$, $(B,C)$, $(C,A)$, let"
    q = proof.define("Q_B", proof.printed("Q_B", ONE_OF_EACH & PHI), words)
    proof.same(r"It is a projector, and so lies between $0$ and $\mathbb{I}$:", q @ q, q)
    witness = proof.printed("witness", _witness()).named(r"W^\Delta")
    projector = tensor(PHI, PHI, REST) + tensor(PHI, REST, REST) + tensor(REST, PHI, REST)
    words = "What remains of the witness is half a projector:"
    proof.same(words, witness - q.transposed(0, 1, name=AT_B), projector / 2)


@claim(
    "triangle-threshold",
    title="The value of the triangle witness, and its threshold",
    source="Eqs. (F14), (F15)",
    covers=ALL_D,
    statement=r"$\operatorname{Tr}(W^\Delta\rho) < 0$ exactly if $\gamma < \gamma_0$, and "
    r"$0 < \gamma_0 < 1/(d+1)$.",
    uses=("white-noise", "triangle-witness"),
)
def triangle_threshold(proof: Derivation) -> None:
    quadratic = 3 * (d**2 - 1) * gamma**2 + 3 * gamma - 1
    printed = (d**2 - 1) / (2 * (1 + (d**2 - 1) * gamma) ** 3) * quadratic
    proof.compare("", "value", r"\operatorname{Tr}(W^\Delta\rho)", _value(), printed)
    words = r"Its sign is that of the quadratic $g(\gamma)$, which rises from $g(0) = -1$:"
    proof.positive(words, "g'", sp.diff(quadratic, gamma), ANY_D, NOT_NEGATIVE)
    root = _threshold()
    printed = (sp.sqrt(3 * (4 * d**2 - 1)) - 3) / (6 * (d**2 - 1))
    proof.compare("Its larger zero is", "gamma_0", r"\gamma_0", root, printed)
    proof.equal(
        "", r"g(\gamma_0)", sp.expand(sp.numer(sp.together(quadratic.subs(gamma, root)))), 0
    )
    at_edge = tidy(quadratic.subs(gamma, 1 / (d + 1)))
    proof.positive("It lies where the links are entangled:", r"g(1/(d+1))", at_edge, ANY_D)
    proof.formulas["p_0"] = (1 - root) / NORM.subs(gamma, root)


@claim(
    "triangle-eigenvalues",
    title="The decomposition of the triangle, and its eigenvalues",
    source="Eqs. (F16) to (F19)",
    covers="all d ≥ 2, all γ ≥ 0",
    statement=r"$\rho = \rho_A + \rho_B + \rho_C$, where $[1 + (d^2-1)\gamma]^3\rho_B = \sigma "
    r"\otimes \Phi + \frac{\gamma^3}{3}(\mathbb{I}-\Phi)^{\otimes 3}$. The eigenvalues of "
    r"$\sigma^{\Gamma_B}$ are $\lambda_1 > 0$, $\lambda_2 > 0$, and $\lambda_3$, which is negative "
    r"exactly if $\gamma < \gamma_0$.",
    uses=("triangle-threshold",),
)
def triangle_eigenvalues(proof: Derivation) -> None:
    sigma = proof.define(r"\sigma", proof.printed("sigma", SIGMA))
    at_b = (sigma & PHI) + gamma**3 / 3 * power(REST, 3)
    turned = on_patterns(
        3,
        lambda x: sum(
            weight(at_b, tensor(*(ISOTROPIC[digit] for digit in x[e:] + x[:e]))) for e in range(3)
        ),
    )
    proof.all_same(
        "Turning the triangle gives the other two terms, and",
        r"\rho_A + \rho_B + \rho_C = \rho",
        [turned - power(UNNORMALISED, 3)],
    )
    first, second, third = _eigenvalues()
    whole = first * BOTH_SYMMETRIC + second * BOTH_ANTISYMMETRIC + third * ONE_OF_EACH
    proof.all_same(
        "",
        r"\sigma^{\Gamma_B} = \lambda_1 P^+ \otimes P^+ + \lambda_2 P^- \otimes P^- + "
        r"\lambda_3 (P^+ \otimes P^- + P^- \otimes P^+)",
        [SIGMA_AT_B - whole],
    )
    printed = (
        3 * (d - 1) ** 2 * gamma**2 + 3 * (d - 1) * gamma + 1,
        3 * (d + 1) ** 2 * gamma**2 - 3 * (d + 1) * gamma + 1,
        3 * (d**2 - 1) * gamma**2 + 3 * gamma - 1,
    )
    for i, (value, numerator) in enumerate(zip(_eigenvalues(), printed, strict=True), 1):
        proof.compare("", f"lambda_{i}", rf"\lambda_{i}", value, numerator / (3 * d**2))
    proof.positive("", r"\lambda_1", first, ANY_D, NOT_NEGATIVE)
    square = 3 * ((d + 1) * gamma - sp.S.Half) ** 2 + sp.Rational(1, 4)
    proof.equal("Completing the square,", r"3d^2\lambda_2", 3 * d**2 * second, square)
    proof.positive("", "", square, ANY_D, NOT_NEGATIVE)
    words = r"$\lambda_3$ has the sign of the witness's value:"
    label = r"\operatorname{Tr}(W^\Delta\rho)/\lambda_3"
    proof.positive(words, label, tidy(_value() / third), ANY_D, NOT_NEGATIVE)


@claim(
    "triangle-biseparable",
    title="The triangle is biseparable up to its threshold",
    source="Eqs. (F20), (F21)",
    covers=ALL_D,
    statement=r"For $\gamma_0 \le \gamma < 1/(d+1)$, $\sigma$ is separable across $B|AC$. So "
    r"$\rho$ is GME exactly if $\operatorname{Tr}(W^\Delta\rho) < 0$.",
    uses=("white-noise", "triangle-eigenvalues"),
    trusts="the partial transpose of a separable operator is separable",
)
def triangle_biseparable(proof: Derivation) -> None:
    words = r"$P^+$ is separable, as its partial transpose is:"
    proof.same(words, SYMMETRIC.transposed(), proof.printed("symmetric", (ONE + d * PHI) / 2))
    alike = BOTH_SYMMETRIC + BOTH_ANTISYMMETRIC
    pair = proof.printed("alike", ((ONE & ONE) + d**2 * (PHI & PHI)) / 2)
    proof.same(
        r"$\Phi \otimes \Phi$ is maximally entangled in the dimension $D = d^2$, so "
        r"$\mathbb{I} + D\,\Phi \otimes \Phi$ is separable, and with it",
        alike.transposed(name=AT_B),
        pair,
    )
    a, b, c = sp.symbols("lambda_1:4")
    whole = a * BOTH_SYMMETRIC + b * BOTH_ANTISYMMETRIC + c * ONE_OF_EACH
    whole, either = whole.named(r"\sigma^{\Gamma_B}"), (SYMMETRIC & ONE) + (ONE & SYMMETRIC)
    low = (a - b) * BOTH_SYMMETRIC + (b - c) * alike + c * (ONE & ONE)
    high = (a + b - 2 * c) * BOTH_SYMMETRIC + (c - b) * either + b * (ONE & ONE)
    proof.same(r"If $\lambda_2 \ge \lambda_3$, write", whole, proof.printed("low", low))
    proof.same("and otherwise", whole, proof.printed("high", high))
    first, second, third = _eigenvalues()
    gap, label = tidy(first - second), r"\lambda_1 - \lambda_2"
    words = r"All operators on the right are separable. Of the weights, $\lambda_2 > 0$ and "
    words += r"$\lambda_3 \ge 0$ are known, and"
    proof.compare(words, "first_weight", label, gap, 2 * gamma * (1 - 2 * gamma) / d)
    proof.nonnegative("", label, gap, ANY_D, ENTANGLED)
    gap, label = tidy(first + second - 2 * third), r"\lambda_1 + \lambda_2 - 2\lambda_3"
    printed = 4 / d**2 * (gamma**2 - gamma + sp.Rational(1, 3))
    proof.compare("", "second_weight", label, gap, printed)
    proof.positive("", label, gap, ANY_D, ENTANGLED)


@claim(
    "triangle-negativity",
    title="The negativity of the triangle",
    source="Eq. (F22)",
    covers=ALL_D,
    statement=r"$\mathcal{N}(\rho) = \max\{0, -\operatorname{Tr}(W^\Delta\rho)\}$.",
    uses=("triangle-witness", "triangle-eigenvalues", "triangle-biseparable"),
)
def triangle_negativity(proof: Derivation) -> None:
    negative = ONE_OF_EACH & PHI
    proof.say(
        r"For $\gamma < \gamma_0$, only $\lambda_3$ is a negative eigenvalue of $\rho_B^{\Gamma_B}$"
        r": the term $(\mathbb{I}-\Phi)^{\otimes 3}$ is PPT and orthogonal to it. Its rank is"
    )
    rank = trace(negative)
    proof.equal("", r"\operatorname{Tr}Q_B", rank, d**2 * (d**2 - 1) / 2)
    bound = -3 * rank * _eigenvalues()[2] / NORM**3
    printed = (d**2 - 1) * (1 - 3 * gamma - 3 * (d**2 - 1) * gamma**2) / (2 * NORM**3)
    words = r"So the three terms bound $\mathcal{N}$ from above by"
    proof.compare(words, "upper_bound", "", bound, printed)
    label = r"-\operatorname{Tr}(W^\Delta\rho)"
    proof.equal("which is the witness's lower bound:", label, -_value(), printed)
    proof.formulas["negativity"] = sp.Max(0, tidy(bound), evaluate=False)
