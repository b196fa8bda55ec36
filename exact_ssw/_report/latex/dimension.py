"""The results of ``threshold``, ``formula`` and ``witness`` in every dimension."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import islice
from textwrap import wrap

from exact_ssw._base.text import counted
from exact_ssw._checker.borrowed import Json, Work, range_name, read_polynomial, read_topology
from exact_ssw._questions.dimension.claimed import Break, DimensionRange, read_ranges
from exact_ssw._questions.dimension.writing import quotient
from exact_ssw._report.latex.equations import cases, equation, expression, label_of
from exact_ssw._report.latex.layout import left_out, listing, section, subsection
from exact_ssw._report.latex.network import size
from exact_ssw._report.latex.text import name

MAX_PIECES = 24
MAX_COEFFICIENTS = 16

_TITLES = {
    "threshold": "The optimal threshold",
    "formula": "The negativity",
    "witness": "A witness",
}
_METHOD = (
    r"A witness $W = \sum_F w_F P_F$, where $P_F$ projects on the pattern in which just the links "
    r"$F$ have failed, bounds the negativity $\mathcal{N}$ from below. States that sum to $\rho$, "
    "each with a cut, bound it from above. The certificate lists both, with entries that are "
    "rational in $d$ and polynomial in $t$. It remains to prove signs of polynomials. Their roots "
    "in $t$ can meet only at the real zeros of some discriminants and resultants, which are "
    "polynomials in $d$. So it is enough to check one whole $d$ between each two such zeros, and "
    "one past the last, which is done by isolating real roots."
)
_SCALE = (
    r"For an SSW the certificate lists, for each cut $K$, an operator $0 \preceq Q_K \preceq "
    r"\mathbb{I}$ with $s\,Q_K^\Gamma \preceq W$, and a state on which $-\operatorname{Tr}(W\rho) "
    r"\ge s\,\mathcal{N}(\rho)$. For no SSW it lists a state that is PPT across a cut and has "
    r"$\operatorname{Tr}(W\rho) < 0$. All entries are rational in $d$, and their signs on each "
    "range are proven by isolating real roots."
)
_CLOSED_FORMS = {
    "tree": r"On a tree the E witness of Qiu, Tong and Yu is optimal in every dimension: "
    r"$\mathcal{N} = \max\{0, -\operatorname{Tr}(W_E\rho)\}$.",
    "disconnected": "The network is disconnected, so its state is a product across a bipartition.",
}


def body(document: Json) -> Iterator[str]:
    state, claim = read_topology(document["network"]), document["claim"]
    yield section(f"{title(document)}, for {size(state)}")
    joins = listing([f"{name(link.u)}--{name(link.v)}" for link in state.links])
    yield f"The links are {joins}."
    label = label_of(document["kind"], document["network"], claim)
    yield from statement(document, read_ranges(document), label)
    yield subsection("The derivation")
    yield derivation(document)


def title(document: Json) -> str:
    return f"{_TITLES[document['kind'].removesuffix('-in-d')]} by dimension"


def statement(document: Json, ranges: Sequence[DimensionRange], label: str) -> Iterator[str]:
    """The claim on these ranges, in this order."""
    ends = sorted((found.first, found.last) for found in ranges)
    follows = [2, *(last and last + 1 for _, last in ends)]
    is_whole = follows == [*(first for first, _ in ends), None]
    links = "All links have the dimension $d$. "
    links += "Nothing is claimed of any $d$ that is not named below. " * (not is_whole)
    if document["kind"] == "witness-in-d":
        yield from _witness(document["claim"], ranges, links, label)
        return
    yield (
        links + r"Each link is in the state $p\,\Phi + (1-p)\,\mathbb{I}/d^2$, and has the "
        "fidelity $f$ and the coupling $t$:"
        + equation(
            r"f = \frac{1 + (d^2-1)p}{d^2}, \quad t = \frac{1-f}{(d-1)f}.", f"{label}-coupling"
        )
    )
    for found in ranges:
        on_range = _threshold if document["kind"] == "threshold-in-d" else _formula
        yield from on_range(found, f"{label}-{found.first}")


def derivation(document: Json) -> str:
    if document["kind"] == "witness-in-d":
        return _SCALE
    return _CLOSED_FORMS.get(document["claim"].get("closed_form"), _METHOD)


def _threshold(found: DimensionRange, label: str) -> Iterator[str]:
    assert found._threshold is not None
    yield (
        rf"{_heading(found)} the network is GME for $t < t_0$ and a PPT mixture for $t \ge t_0$, "
        f"where $t_0$ is {_root(found._threshold)} of"
        + expression("", found._threshold.polynomial.in_t, ".", label)
        + f"In the visibility, the threshold is {_root(found._threshold, 'p')} of"
        + expression("", found._threshold.polynomial.in_p, ".", f"{label}-p")
    )


def _formula(found: DimensionRange, label: str) -> Iterator[str]:
    pieces = found._pieces[1:]
    if not pieces:
        yield rf"{_heading(found)} $\mathcal{{N}} = 0$."
        return
    last = len(pieces)
    rows = [("0", r"t \ge t_0"), (rf"\mathcal{{N}}_{{{last}}}", rf"t \le t_{{{last - 1}}}")]
    if last > 1:
        middle = "i = 1" if last == 2 else f"0 < i < {last}"
        rows.insert(1, (r"\mathcal{N}_i", rf"t_i \le t \le t_{{i-1}},\ {middle}"))
    yield _heading(found) + cases(r"\mathcal{N}", rows, label)
    for i, (start, value) in enumerate(pieces[:MAX_PIECES]):
        yield (
            f"Here $t_{{{i}}}$ is {_root(start)} of"
            + expression("", start.polynomial.in_t, ",", f"{label}-t{i}")
            + "and"
            + expression(rf"\mathcal{{N}}_{{{i + 1}}} =", value.in_t, ".", f"{label}-n{i + 1}")
        )
    if last > MAX_PIECES:
        yield left_out(last - MAX_PIECES, "piece")


def _witness(
    claim: Json, ranges: Sequence[DimensionRange], links: str, label: str
) -> Iterator[str]:
    listed, unit = claim["coefficients"], read_polynomial(claim["denominator"], Work())
    yield (
        links + r"Let $W = \sum_F w_F P_F$, where the pattern $F$ has one digit a link, and 1 for "
        rf"a link in $\mathbb{{I}} - \Phi$. It has {counted(len(listed), 'coefficient')} other "
        "than 0."
    )
    for found in ranges:
        if found._scale is None:
            yield f"{_heading(found)} $W$ is not a sub-symmetric witness (SSW)."
        else:
            yield (
                f"{_heading(found)} $W$ is a sub-symmetric witness (SSW). The least $s$ with "
                r"$-\operatorname{Tr}(W\rho) \le s\,\mathcal{N}(\rho)$ on all states is"
                + expression("s =", found._scale, ".", f"{label}-{found.first}")
            )
    patterns = defaultdict(list)
    for key, text in listed.items():
        patterns[text].append(r"\allowbreak ".join(wrap(key, 10)))
    for i, (text, keys) in enumerate(islice(patterns.items(), MAX_COEFFICIENTS)):
        value = quotient(read_polynomial(text, Work()), unit, "p")
        yield f"For $F$ = {listing(keys)}," + expression("w_F =", value, ".", f"{label}-w{i}")
    if rest := sum(map(len, list(patterns.values())[MAX_COEFFICIENTS:])):
        yield left_out(rest, "coefficient")


def _heading(found: DimensionRange) -> str:
    words = range_name(found.first, found.last).replace("≥", r"\ge").replace("≤", r"\le")
    return rf"\textbf{{For {'every ' * (found.last is None)}${words.removeprefix('every ')}$,}}"


def _root(start: Break, symbol: str = "t") -> str:
    return re.sub(r"(t|p) (.) (\d)", r"$\1 \2 \3$", start.words(symbol)).translate(
        {ord("≥"): r"\ge", ord("≤"): r"\le"}
    )
