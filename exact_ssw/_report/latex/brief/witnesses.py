"""A witness in short: its formula, or the span of its coefficients."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from math import comb

from flint import fmpq

from exact_ssw._base.numbers import Rounding
from exact_ssw._base.text import counted
from exact_ssw._checker.borrowed import LOWER_CHANGES, Json, State, Work, coefficients, read_orbits
from exact_ssw._report.latex import kinds, lower
from exact_ssw._report.latex.equations import cases, equation
from exact_ssw._report.latex.numbers import decimal, digits, number

MAX_CASES = 8

_SHORT = 6
_PATTERNS = (
    r"$P_F$ projects on the pattern in which the links $F$ are in $\mathbb{I} - \Phi$ and the "
    r"others in the maximally entangled state $\Phi$"
)
_OUTCOMES = (
    "$P_F$ projects on a joint outcome of the twirled links, of which $|F|$ miss their best state"
)
_EDGE = r"\frac{d_F+1}{d_F-1}\prod_{e \in F}\frac{1}{d_e+1}"
_FORMS = {
    "edge": (
        [("-1", r"F = \emptyset"), (_EDGE, r"F \ne \emptyset")],
        "Here $d_F$ is the largest dimension in $F$.",
    ),
    "cut-space": (
        [
            ("-1", r"F = \emptyset"),
            (r"\prod_{e \in F}\frac{1}{d_e-1}", r"F \text{ a cut}"),
            ("0", r"\text{otherwise}"),
        ],
        "",
    ),
    "fidelity": (
        [("1 - D", r"F = \emptyset"), ("1", r"\text{otherwise}")],
        r"Here $D$ is at most $\prod_{e \in K} d_e$ for every cut $K$.",
    ),
    "triangle": (
        [("1 - D", r"|F| = 0"), ("1", r"|F| = 1, 2"), ("0", "|F| = 3")],
        "Here $D$ is the product of the two least dimensions.",
    ),
}
_WORDS = {
    "bond": r"The bond witness is the $\mathcal{B}(G)$ witness, which has $-1$ on $\bigotimes_e"
    r"\Phi_e$ and a positive term for each cut, with the terms of unions of cuts lowered.",
    "local": "The local witness covers the cuts by small sets of links, and takes the largest of "
    "one term for each set.",
    "product": "The product witness is built of one factor for each link.",
    "balanced-cuts": r"The $\mathcal{B}(G)$ witness, with only its terms for the cuts that have "
    "many parties on both sides.",
    "partition-witness": "A witness from the linear program over the partitions of the parties.",
    "prices": "Terms on two parties each, whose weights add up to $1$ or more on every cut.",
    "cover": "A sum of one term for each of some sets of links, such that every cut holds a set.",
}
_CHANGES = {
    "drop-links": "discard some links",
    "filter": "apply local filters",
    "twirl": "twirl links to white noise",
}


def of_steps(state: State, steps: Sequence[Json], label: str) -> str:
    """The witness that ends these steps of a lower bound."""
    *changes, step = steps
    for change in changes:
        state = LOWER_CHANGES[change["rule"]](state, change, Work())
    rules = [change["rule"] for change in changes]
    if step["rule"] in ("cut-space", "bond") and state.outcomes is None:
        rules += ["drop-links"] * any(link.is_separable() for link in state.links)
    done = dict.fromkeys(_CHANGES[rule] for rule in rules)
    opening = f"The parties first {' and '.join(done)}. " if done else ""
    if step["rule"] != "witness":
        return opening + named(step, label)
    orbits = read_orbits(state, step["symmetry"], Work())
    sizes = [len(members) for members in orbits.classes]
    failed = (sum(map(min, counts, sizes)) for counts in orbits.first)
    return (
        f"{opening}The linear program gives the sub-symmetric witness "
        r"$W = \sum_F w_F P_F$, where "
        f"{_PATTERNS if kinds.is_isotropic(state) else _OUTCOMES}, and"
        + _spans(zip(failed, coefficients(orbits, step["cuts"], Work()), strict=True), label)
    )


def named(step: Json, label: str) -> str:
    rule = step["rule"]
    if rule not in _FORMS:
        return _WORDS.get(rule) or f"{lower.RULES[rule].title}."
    rows, remark = _FORMS[rule]
    if step.keys() & {"shift", "most_qubits"}:
        remark = "The proof uses a variant of it, whose parameters the certificate holds."
    return (
        rf"{lower.RULES[rule].title} is, up to a positive factor, $W = \sum_F w_F P_F$, where "
        f"{_PATTERNS}, and" + cases("w_F", rows, f"{label}-witness") + remark
    )


def of_coefficients(w: Mapping[str, fmpq], links: int, label: str) -> str:
    """Coefficients by pattern, of which those left out are 0."""
    pairs = [(pattern.count("1"), value) for pattern, value in w.items()]
    listed: dict[int, list[fmpq]] = defaultdict(list)
    for failed, value in pairs:
        listed[failed].append(value)
    pairs += [(k, fmpq(0)) for k in range(links + 1) if _lacks(len(listed[k]), links, k)]
    opening = rf"$W = \sum_F w_F P_F$, where {_PATTERNS}, and"
    if len(set(pairs)) > links + 1 and len(w) < MAX_CASES and links <= 16:
        rows = [(_short(value), rf"F = \text{{{pattern}}}") for pattern, value in w.items()]
        rows += [("0", r"\text{otherwise}")] * (len(w) < 2**links)
        digits = "A pattern has one digit a link, which is $1$ for the links of $F$."
        return opening + cases("w_F", rows, f"{label}-witness") + digits
    return opening + _spans(pairs, label)


def of_prices(prices: Sequence[str], label: str) -> str:
    values = [x for x in map(fmpq, prices) if x]
    span = " to ".join(dict.fromkeys(f"${_short(x)}$" for x in (min(values), max(values))))
    return (
        f"Prices $x_e$, of {span} on {counted(len(values), 'link')} and $0$ on any other, add up "
        "to at least $1$ on every cut. Up to a positive factor, the witness is"
        + equation(
            r"W = -\mathbb{I} + \sum_e x_e \frac{d_e}{d_e-1}(\mathbb{I} - \Phi_e),",
            f"{label}-witness",
        )
        + r"where $\Phi_e$ is the maximally entangled state of link $e$."
    )


def _lacks(count: int, links: int, failed: int) -> bool:
    return not count or count < comb(links, failed)


def _spans(pairs: Iterable[tuple[int, fmpq]], label: str) -> str:
    """The least and the greatest coefficient for each number of failed links."""
    found = defaultdict(list)
    for failed, value in pairs:
        found[min(failed, MAX_CASES - 1)].append((value, failed))
    rows, is_rounded = [], False
    for k, listed in sorted(found.items()):
        (least, _), (most, _) = min(listed), max(listed)
        text = _short(least)
        if least != most:
            text = rf"{_end(least, 'down')} \text{{ to }} {_end(most, 'up')}"
            is_rounded |= max(digits(least), digits(most)) > _SHORT
        relation = r"\ge" if any(failed > k for _, failed in listed) else "="
        rows.append((text, f"|F| {relation} {k}"))
    return cases("w_F", rows, f"{label}-witness") + "Spans are rounded outward." * is_rounded


def _end(value: fmpq, rounding: Rounding) -> str:
    return decimal(value, rounding, 3) if digits(value) > _SHORT else _short(value)


def _short(value: fmpq) -> str:
    return number(value, _SHORT)
