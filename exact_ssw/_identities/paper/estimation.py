"""Appendix G: measuring the E witness."""

from itertools import product

import sympy as sp

from exact_ssw._identities.engine.algebra import tidy
from exact_ssw._identities.engine.derivation import Derivation, claim
from exact_ssw._identities.engine.operators import ONE, PHI, REST
from exact_ssw._identities.engine.pairings import diagonal_entry, weight
from exact_ssw._identities.engine.symbols import ANY_D, Range, count, d, size
from exact_ssw._identities.paper.common import ALL_D, ALL_SIZES, MIXED, edge_witness

EXPLICIT_DIMS = (2, 3, 4, 5)
U, V = sp.symbols("U V")


def _outcome(cosine: sp.Expr | int) -> sp.Expr:
    """Of the observable I/d² + (d² − 1)(M + M†)/(2d²), where M + M† has the value 2·cosine."""
    return tidy(1 / d**2 + (d**2 - 1) / (2 * d**2) * 2 * cosine)


def _mixed(outcome: sp.Expr) -> sp.Expr:
    """The estimate of (I + dΦ)/(d + 1) from an estimate of Φ."""
    return tidy(weight(MIXED, PHI) * outcome + weight(MIXED, REST) * (1 - outcome))


def _rescaled(all_good: sp.Expr | int, all_mixed: sp.Expr | int) -> sp.Expr:
    """The E witness, scaled to have the value −1 on perfect links."""
    return -edge_witness(sp.S(all_good), sp.S(all_mixed)) / edge_witness(sp.S.One, sp.S.One)


def _extremes() -> tuple[sp.Expr, sp.Expr, sp.Expr]:
    """The paper's lower end of a round, a sharper one, and the upper end."""
    u = -_outcome(-1)
    return tidy(_rescaled(1, 0)), tidy(_rescaled(u**2, 0)), tidy(_rescaled(-u, 0))


def _stabilisers_sum_to_phi(dim: int) -> bool:
    """With explicit X and Z, whose entries are polynomials in ω modulo its minimal polynomial."""
    omega = sp.Symbol("omega")
    ring = sp.QQ[omega]
    cyclotomic = ring(sp.cyclotomic_poly(dim, omega))

    def weyl(shift: int, budget: int) -> dict[tuple[int, int], sp.Expr]:
        return {((a + shift) % dim, a): ring(omega) ** (a * budget % dim) for a in range(dim)}

    sums = dict.fromkeys(product(range(dim), repeat=4), ring.zero)
    for i, j in product(range(dim), repeat=2):
        for (left, x), (right, y) in product(weyl(i, j).items(), weyl(i, -j).items()):
            sums[*left, *right] += x * y
    return all(
        value % cyclotomic == dim * (row_a == row_b and column_a == column_b)
        for (row_a, column_a, row_b, column_b), value in sums.items()
    )


@claim(
    "stabiliser",
    title="The stabiliser form of the maximally entangled state",
    source="Eqs. (G1), (G2)",
    covers=ALL_D,
    statement=r"$\Phi = d^{-2}\sum_{i,j=0}^{d-1} M_{i,j}$ with $M_{i,j} = X^iZ^j \otimes X^i "
    r"Z^{\dagger j}$. The observable $\mathbb{I}/d^2 + \frac{d^2-1}{2d^2}(M_{i,j} + M_{d-i,d-j})$ "
    r"for a random $(i,j) \ne (0,0)$ has the mean $\Phi$, and outcomes in $[-1 + 2/d^2, 1]$.",
)
def stabiliser(proof: Derivation) -> None:
    a, b, i, j = map(count, "abij")
    z = sp.Symbol("z")

    def phase(budget: sp.Expr, left: sp.Expr, right: sp.Expr) -> sp.Expr:
        omega = sp.exp(2 * sp.pi * sp.I / d)
        return sp.powsimp(omega ** (budget * left) * omega ** (-budget * right))

    turn = sp.Symbol("omega") ** (a - b)
    words = (
        rf"$M_{{i,j}}$ takes $|a,b\rangle$ to $z^j|a+i,b+i\rangle$, where $z = {sp.latex(turn)}$ "
        r"and $\omega = e^{2\pi\mathrm{i}/d}$ is a primitive root of unity. So"
    )
    proof.equal(words, "z^d", phase(d, a, b), 1)
    (at_one, _), (otherwise, _) = sp.summation(z**j, (j, 0, d - 1)).args
    words = r"For $a \ne b$, $z \ne 1$ and the sum over $j$ vanishes with $1 - z^d$:"
    proof.equal(words, r"\textstyle\sum_j z^j", otherwise, (1 - z**d) / (1 - z))
    proof.compare(
        rf"For $a = b$ it is ${at_one}$, and one $i$ leads to each $|a',a'\rangle$. Only these "
        r"entries remain, as in $\Phi$, so the weight of each $M_{i,j}$ in $\Phi$ is",
        "weight",
        r"\langle 00|\Phi|00\rangle/d",
        diagonal_entry(PHI, (0, 0)) / at_one,
        1 / d**2,
    )
    proof.fact(
        "As a check, with explicit $X$ and $Z$ for $d = 2$ to $5$:",
        r"\textstyle\sum_{i,j} M_{i,j} = d^2\,\Phi",
        all(map(_stabilisers_sum_to_phi, EXPLICIT_DIMS)),
    )
    back = sp.expand((phase(j, a, b) * phase(-j, a + i, b + i)).powsimp())
    words = r"$M_{d-i,d-j}$ undoes the shift, and is $M_{i,j}^\dagger$ as the phases cancel:"
    proof.equal(words, "z^j z^{-j}", back, 1)
    others = (d**2 * PHI - ONE) / (d**2 - 1)
    proof.same(
        r"Averaged over the $d^2 - 1$ settings, the observable is",
        ONE / d**2 + proof.printed("scale", (d**2 - 1) / (2 * d**2)) * (others + others),
        PHI,
    )
    words = r"$M + M^\dagger$ has eigenvalues in $[-2, 2]$, so an outcome lies between"
    proof.compare(words, "least_outcome", r"\mu", _outcome(-1), -1 + 2 / d**2)
    proof.compare("and", "greatest_outcome", r"\frac{1}{d^2} + \frac{d^2-1}{d^2}", _outcome(1), 1)


@claim(
    "round-range",
    title="The range of one round",
    source="Eqs. (G4), (G5)",
    covers=ALL_SIZES,
    statement=r"$\tilde W_E = 2W_E/(d-1)$ has the norm $1$. One round gives $R = -\frac{2d}{d-1}"
    r"\prod_e m_e + \frac{d+1}{d-1}\prod_e\frac{1 + d\,m_e}{d+1}$, which lies in "
    r"$\bigl[-\frac{2d}{d-1}, \frac{2(d^2-2)}{d(d-1)}\bigr]$, and for $d = 2$ in $[-1, 2]$.",
    uses=("edge-witness", "stabiliser"),
    remark="The paper states the range without proof. It is right but loose: for qubits the true "
    "range is half as wide.",
)
def round_range(proof: Derivation) -> None:
    printed = -2 * d / (d - 1) * U + (d + 1) / (d - 1) * V
    words = "With $U$ and $V$ for the two products,"
    proof.equal(words, "R", tidy(_rescaled(U, V)), proof.printed("round", printed))
    words = r"$\tilde W_E$ is $-1$ on $\bigotimes\Phi$. Its other eigenvalues are positive, and at "
    largest = tidy(_rescaled(0, weight(MIXED, REST)))
    proof.nonnegative(words + "most $1$:", "", 1 - largest, ANY_D)
    u, v, j = -_outcome(-1), -_mixed(_outcome(-1)), size("j")
    bracket = (2 * d * U - (d + 1) * V) / (d - 1)
    proof.equal(
        r"$R$ is linear in each $m_e \in [\mu, 1]$, so it is extreme at a corner. With all $m_e = "
        rf"1$ it is $-1$. With $j \ge 1$ of them at $\mu$, "
        rf"and $u = {sp.latex(u)}$, $v = {sp.latex(v)}$,",
        "R",
        _rescaled((-u) ** j, (-v) ** j),
        (-1) ** (j + 1) * bracket.subs({U: u**j, V: v**j}),
    )
    proof.nonnegative(r"Here $0 \le v \le u \le 1$:", "v", v, ANY_D)
    proof.nonnegative("", "u - v", tidy(u - v), ANY_D)
    proof.nonnegative("", "1 - u", tidy(1 - u), ANY_D)
    low, sharper, high = _extremes()
    words = r"So $U = u^j$ and $V = v^j$ leave $R$ positive for odd $j$, and negative for even $j$:"
    proof.nonnegative(words, "|R|", bracket, ANY_D, Range(U, 0, 1), Range(V, 0, U))
    words = r"For odd $j$, $R$ is at most"
    proof.compare(words, "high", "b", high, 2 * (d**2 - 2) / (d * (d - 1)))
    proof.nonnegative("", "b - R", high - bracket, ANY_D, Range(U, 0, u), Range(V, 0, U))
    proof.formulas["sharper_low"] = sharper
    words = rf"For even $j \ge 2$, and for $j = 0$, it is at least $a' = {sp.latex(sharper)}$:"
    ranges = (ANY_D, Range(U, 0, u**2), Range(V, 0, U))
    proof.nonnegative(words, "R - a'", -bracket - sharper, *ranges)
    proof.nonnegative("", "-1 - a'", tidy(_rescaled(1, _mixed(sp.S.One)) - sharper), ANY_D)
    proof.compare("The paper's lower end is", "low", "a", low, -2 * d / (d - 1))
    proof.nonnegative("", "a' - a", tidy(sharper - low), ANY_D)
    proof.equal("For qubits, $j = 0$ and $j = 1$ reach", "a'", sharper.subs(d, 2), -1)
    proof.equal("", "b", _rescaled(-u, -v).subs(d, 2), high.subs(d, 2))


@claim(
    "hoeffding",
    title="The constants of the Hoeffding bound",
    source="Eqs. (G3), (G6), (G7)",
    covers=ALL_SIZES,
    statement=r"If $\operatorname{Tr}(\tilde W_E\rho) \ge 0$, the mean of $m$ independent rounds "
    r"is at most $-\epsilon$ with a probability of at most $\exp(-\kappa m\epsilon^2)$, where "
    r"$\kappa = 1/[8(1 + 1/d)^2] \ge 1/18$. For qubits, $\kappa = 2/9$ holds too.",
    uses=("round-range",),
    trusts="Hoeffding's inequality",
    remark="Eq. (G7) is written as the probability that Tr(Wρ) ≥ 0. It is a p-value: the "
    "probability of such data if that were so, for a witness fixed in advance.",
)
def hoeffding(proof: Derivation) -> None:
    low, sharper, high = _extremes()
    rate = tidy(2 / (high - low) ** 2)
    words = r"For rounds in $[a, b]$, Hoeffding's inequality gives $\kappa = 2/(b-a)^2$:"
    proof.compare(words, "rate", r"\kappa", rate, 1 / (8 * (1 + 1 / d) ** 2))
    worst = rate.subs(d, 2)
    proof.compare("At $d = 2$ it is", "least_rate", r"\kappa", worst, sp.Rational(1, 18))
    proof.nonnegative("and it is never less:", "", rate - worst, ANY_D)
    qubits = (2 / (high - sharper) ** 2).subs(d, 2)
    words = "With the sharper lower end, qubits need a quarter of the rounds:"
    proof.compare(words, "qubit_rate", r"\kappa", qubits, 4 * sp.Rational(1, 18))
