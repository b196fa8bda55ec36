"""Appendix E: the size of the linear program on a cactus."""

from collections.abc import Iterator
from fractions import Fraction
from functools import cache
from itertools import pairwise, product
from math import prod

import sympy as sp
from sympy.utilities.iterables import ordered_partitions

from exact_ssw._base.work import Budget
from exact_ssw._identities.engine.derivation import Derivation, claim
from exact_ssw._identities.engine.operators import ISOTROPIC, WERNER, total
from exact_ssw._identities.engine.pairings import weight
from exact_ssw._identities.engine.symbols import Range, count, d, n
from exact_ssw._identities.paper.common import ALL_D, on_patterns
from exact_ssw._network import Network

MOST_LINKS = 7

c, h, t, cycles = count("c"), count("h"), count("t"), count("n_c")
ANY_CACTUS = "every cactus: any number of cycles, of any lengths"


def _per_cut(cut: sp.Expr) -> sp.Expr:
    """The pairs of counts of good links, inside and outside a cut, in a class of c links."""
    return (cut + 1) * (c - cut + 1)


@cache
def bridge_count() -> sp.Expr:
    return sp.factor(sp.summation(_per_cut(t), (t, 0, c)))


@cache
def cycle_count() -> sp.Expr:
    """For a cycle of c = 2h or 2h + 1 links, which a cut meets in an even number."""
    return sp.factor(sp.summation(_per_cut(2 * t), (t, 0, h)))


@claim(
    "bilocal-program",
    title="The linear program of the bilocal network",
    source="Eqs. (E1) to (E5)",
    covers=ALL_D,
    statement=r"With equal links, the eigenvalues $r^A_i$ and $r^B_i$ of $Q_A$ and $Q_B$ are as "
    "printed. The program has 10 variables and 21 constraints.",
    uses=("witness-vectors",),
    remark="In this example an index counts failed links. In the proof that follows it counts "
    "good ones.",
)
def bilocal_program(proof: Derivation) -> None:
    at_a = {x: sp.Symbol(f"q_{x[0]}{x[1]}") for x in product((0, 1), repeat=2)}
    q = sp.symbols("q_0:3")
    first = on_patterns(2, at_a.__getitem__).transposed(0)
    middle = on_patterns(2, lambda x: q[sum(x)]).transposed()
    printed_a = (
        at_a[0, 0] + (d - 1) * at_a[1, 0],
        -at_a[0, 0] + (d + 1) * at_a[1, 0],
        at_a[0, 1] + (d - 1) * at_a[1, 1],
        -at_a[0, 1] + (d + 1) * at_a[1, 1],
    )
    printed_b = (
        q[0] + 2 * (d - 1) * q[1] + (d - 1) ** 2 * q[2],
        -q[0] + 2 * q[1] + (d**2 - 1) * q[2],
        q[0] - 2 * (d + 1) * q[1] + (d + 1) ** 2 * q[2],
    )
    projectors = [inside & outside for outside in ISOTROPIC for inside in WERNER]
    r_a = [weight(first, x) for x in projectors]
    r_b = list(dict.fromkeys(weight(middle, x & y) for x in WERNER for y in WERNER))
    proof.say("At $A$ the first link is transposed, and at $B$ both are:")
    for side, values, printed, scale in (("A", r_a, printed_a, d), ("B", r_b, printed_b, d**2)):
        for i, (value, numerator) in enumerate(zip(values, printed, strict=True)):
            proof.compare("", f"r_{side}{i}", f"r^{side}_{i}", value, numerator / scale)
    proof.all_same(
        "These are all their eigenvalues:",
        r"Q_B = r^B_0 P^+ \otimes P^+ + r^B_1 (P^+ \otimes P^- + P^- \otimes P^+) + "
        r"r^B_2 P^- \otimes P^-",
        [middle - on_patterns(2, lambda x: r_b[sum(x)], WERNER)],
    )
    proof.all_same(
        "",
        r"Q_A = (r^A_0 P^+ + r^A_1 P^-) \otimes \Phi + (r^A_2 P^+ + r^A_3 P^-) \otimes "
        r"(\mathbb{I}-\Phi)",
        [first - total(*(r * x for r, x in zip(r_a, projectors, strict=True)))],
    )
    unknowns = len(sp.Tuple(*r_a, *r_b).free_symbols - {d})
    words = "The $q$ and three coefficients $w_i$ make"
    proof.compare(words, "variables", r"\text{variables}", sp.Integer(unknowns + len(q)), 10)
    words = r"One $q \le w$ for each $q$, and two bounds on each $r$, make"
    rows = sp.Integer(unknowns + 2 * len(r_a + r_b))
    proof.compare(words, "constraints", r"\text{constraints}", rows, 21)


@claim(
    "cactus-counts",
    title="Counting the variables on a cactus",
    source="Observation 8, Eq. (E9)",
    covers=ANY_CACTUS,
    statement=r"With $c_0$ bridges and cycles of $c_1, c_2, \dots$ links, the program has "
    r"$\prod_i a_i$ variables, $\prod_i (c_i+1)$ of them coefficients of $W$, and "
    r"$3\bigl(\prod_i a_i - \prod_i (c_i+1)\bigr)$ constraints.",
    uses=("witness-vectors",),
    trusts="a cut of a cactus is any set of links that meets each cycle in an even number",
    ranges=(Range(c, 0),),
)
def cactus_counts(proof: Derivation) -> None:
    words = (
        "A cut that takes $t$ of the $c$ links of a class leaves $(t+1)(c-t+1)$ ways to count the "
        "good links inside and outside it. The empty cut stands for the coefficients of $W$. "
        r"Bridges allow every $t$:"
    )
    proof.compare(words, "bridges", "a_0", bridge_count(), (c + 1) * (c + 2) * (c + 3) / 6)
    words = r"A cycle allows $t = 0, 2, \dots, 2h$ with $h = \lfloor c/2 \rfloor$:"
    printed = (h + 1) * (c + 1 + h * (3 * c - 4 * h - 2) / 3)
    proof.compare(words, "cycle", "a_i", cycle_count(), printed)
    proof.formulas["cycle"] = cycle_count().subs(h, sp.floor(c / 2))
    tree = bridge_count().subs(c, n)
    words = "A tree has only bridges. Its variables and constraints number"
    proof.compare(words, "tree_variables", "a_0", tree, (n + 1) * (n + 2) * (n + 3) / 6)
    rows = sp.factor(3 * (tree - _per_cut(sp.S.Zero).subs(c, n)))
    proof.compare("", "tree_constraints", "3(a_0 - n - 1)", rows, n * (n + 1) * (n + 5) / 2)
    for parity, name in enumerate(("even", "odd")):
        ring = sp.factor(cycle_count().subs(h, (c - parity) / 2).subs(c, n))
        proof.fact(
            f"A ring of {name} length has a cubic number of variables:",
            rf"\deg {sp.latex(ring)} = 3",
            sp.degree(ring, n) == 3,
        )


@claim(
    "cactus-bounds",
    title="The polynomial bounds for a cactus",
    source="Observation 7, Eqs. (E10), (E11)",
    covers=ANY_CACTUS,
    statement=r"With $n_c$ cycles and $n$ links there are at most $(1 + \frac{n}{n_c+1})^{n_c+1}$ "
    r"coefficients, $\frac{2}{12^{n_c+1}}(3 + \frac{n}{n_c+1})^{3n_c+3}$ variables, and three "
    "times as many constraints.",
    uses=("cactus-counts",),
    trusts="the inequality of the arithmetic and geometric means",
    ranges=(Range(cycles, 0),),
)
def cactus_bounds(proof: Derivation) -> None:
    leading = [sp.LC(x, c) for x in (bridge_count(), cycle_count().subs(h, c / 2))]
    bridge, cycle = (x * (c + 3) ** 3 for x in leading)
    proof.equal(
        "Each factor is below a cube. For the bridges this is",
        "b_0",
        bridge,
        proof.printed("bridges", (c + 3) ** 3 / 6),
    )
    proof.positive("", "b_0 - a_0", bridge - bridge_count(), Range(c, 0))
    proof.equal(
        "For a cycle, of even or odd length, it is",
        "b_i",
        cycle,
        proof.printed("cycle", (c + 3) ** 3 / 12),
    )
    for length in (2 * h, 2 * h + 1):
        gap = sp.factor((cycle - cycle_count()).subs(c, length))
        proof.positive(f"For $c = {sp.latex(length)}$,", "b_i - a_i", gap, Range(h, 0))
    classes = cycles + 1

    def product_bound(shift: int) -> sp.Expr:
        """Of Π (c_i + shift), whose factors sum to n + shift · classes."""
        return ((n + shift * classes) / classes) ** classes

    words = r"The $n_c + 1$ numbers $c_i$ sum to $n$, so the means bound $\prod_i(c_i+1)$ by"
    proof.compare(words, "coefficients", "", product_bound(1), (1 + n / classes) ** classes)
    variables = leading[0] * leading[1] ** cycles * product_bound(3) ** 3
    printed = (3 + n / classes) ** (3 * cycles + 3) / 12**classes
    proof.compare(r"and $\prod_i a_i$ by", "variables", "", variables, 2 * printed)
    proof.compare("The constraints are fewer than", "constraints", "", 3 * variables, 6 * printed)


def cactus(bridges: int, lengths: tuple[int, ...]) -> Network:
    """A chain of bridges and cycles. Each class of links has a fidelity of its own, since the
    solver would also merge equal cycles, which the paper does not."""
    links = [(v, v + 1, Fraction(9, 10)) for v in range(bridges)]
    start = bridges
    for place, length in enumerate(lengths, 1):
        around = [*range(start, start + length), start]
        links += [(u, v, Fraction(90 - place, 100)) for u, v in pairwise(around)]
        start += length - 1
    return Network(links)


def _built(network: Network) -> tuple[int, int, int]:
    """The coefficients, variables and constraints of the solver's program, in the paper's form."""
    from exact_ssw._program.model import build_program

    program = build_program(network, Budget())
    coefficients = len(program.representatives)
    entries = sum(cut.patterns.size for cut in program.cuts)
    return coefficients, coefficients + entries, 3 * entries


def _shapes() -> Iterator[tuple[int, tuple[int, ...]]]:
    for links in range(1, MOST_LINKS + 1):
        for bridges in range(links + 1):
            for lengths in ordered_partitions(links - bridges):
                if 1 not in lengths:
                    yield bridges, tuple(lengths)


@claim(
    "cactus-program",
    title="The counts against the program that the solver builds",
    source="Observations 7 and 8",
    covers=f"only cacti of up to {MOST_LINKS} links, with any bridges and lengths of cycles",
    statement="The program that this package builds for a cactus has exactly the paper's numbers "
    "of coefficients, variables and constraints. It holds one entry $r$ for each $q$ of the paper, "
    r"and each entry stands for the three constraints $q \le w$, $0 \le r$ and $r \le 1$.",
    uses=("bounded-form", "cactus-counts"),
)
def cactus_program(proof: Derivation) -> None:
    for name, built, printed in zip(
        ("coefficients", "variables", "constraints"),
        _built(cactus(2, ())),
        (3, 10, 21),
        strict=True,
    ):
        words = "For the bilocal network it has" if name == "coefficients" else ""
        proof.equal(words, rf"\text{{{name}}}", built, proof.printed(name, printed))
    for_bridges, for_cycle = bridge_count(), cycle_count()

    def counted(bridges: int, lengths: tuple[int, ...]) -> tuple[int, int, int]:
        factors = [for_cycle.subs({c: length, h: length // 2}) for length in lengths]
        variables = for_bridges.subs(c, bridges) * prod(factors)
        coefficients = prod(length + 1 for length in (bridges, *lengths))
        return coefficients, variables, proof.printed("rows", 3) * (variables - coefficients)

    shapes = list(_shapes())
    proof.fact(
        f"For one cactus of each of the {len(shapes)} shapes, with a fidelity for each class:",
        r"\text{built} = \bigl(\prod_i (c_i+1),\; \prod_i a_i,\; "
        r"3\prod_i a_i - 3\prod_i (c_i+1)\bigr)",
        all(_built(cactus(*shape)) == counted(*shape) for shape in shapes),
    )
