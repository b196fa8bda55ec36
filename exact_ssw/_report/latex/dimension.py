"""The results of ``threshold``, ``formula`` and ``witness`` in every dimension.

They use amsmath alone, and no macro of ours, so that a formula can be copied into a manuscript.
"""

import hashlib
import json
import re
from collections.abc import Iterator

from exact_ssw._base.text import counted
from exact_ssw._checker.borrowed import Json, Work, read_polynomial, read_topology
from exact_ssw._questions.dimension.claimed import Break, DimensionRange, range_name, read_ranges
from exact_ssw._questions.dimension.writing import quotient
from exact_ssw._report.latex.layout import left_out, listing, section, subsection
from exact_ssw._report.latex.network import size
from exact_ssw._report.latex.text import name

MAX_PIECES = 24
MAX_COEFFICIENTS = 16
MAX_LINES = 30

_LINE = 38
"""About the symbols that fit in one of two columns."""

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
    state = read_topology(document["network"])
    question, claim = document["kind"].removesuffix("-in-d"), document["claim"]
    # Labels differ between results, so that several can stand in one manuscript.
    source = json.dumps([document["network"], claim]).encode()
    label = f"eq:{question}-{hashlib.sha256(source).hexdigest()[:6]}"
    yield section(f"{_TITLES[question]} by dimension, for {size(state)}")
    joins = listing([f"{name(link.u)}--{name(link.v)}" for link in state.links])
    yield f"The links are {joins}. All have the dimension $d$."
    if question == "witness":
        yield from _witness(claim, read_ranges(document), label)
        return
    yield (
        r"Each is in the state $p\,\Phi + (1-p)\,\mathbb{I}/d^2$, and has the fidelity $f$ and the "
        "coupling $t$:"
        + _equation(
            r"f = \frac{1 + (d^2-1)p}{d^2}, \quad t = \frac{1-f}{(d-1)f}.", f"{label}-coupling"
        )
    )
    for found in read_ranges(document):
        statement = _threshold if question == "threshold" else _formula
        yield from statement(found, f"{label}-{found.first}")
    yield subsection("The derivation")
    yield _CLOSED_FORMS[claim["closed_form"]] if "closed_form" in claim else _METHOD


def _threshold(found: DimensionRange, label: str) -> Iterator[str]:
    assert found._threshold is not None
    yield (
        rf"{_heading(found)} the network is GME for $t < t_0$ and a PPT mixture for $t \ge t_0$, "
        f"where $t_0$ is {_root(found._threshold)} of"
        + _formula_of("", found._threshold.polynomial.in_t, ".", label)
        + f"In the visibility, the threshold is {_root(found._threshold, 'p')} of"
        + _formula_of("", found._threshold.polynomial.in_p, ".", f"{label}-p")
    )


def _formula(found: DimensionRange, label: str) -> Iterator[str]:
    pieces = found._pieces[1:]
    if not pieces:
        yield rf"{_heading(found)} $\mathcal{{N}} = 0$."
        return
    last = len(pieces)
    cases = [r"0 & t \ge t_0", rf"\mathcal{{N}}_{{{last}}} & t \le t_{{{last - 1}}}"]
    if last > 1:
        middle = "i = 1" if last == 2 else f"0 < i < {last}"
        cases.insert(1, rf"\mathcal{{N}}_i & t_i \le t \le t_{{i-1}},\ {middle}")
    rows = ", \\\\\n".join(cases)
    yield _heading(found) + _equation(
        f"\\mathcal{{N}} = \\begin{{cases}}\n{rows}.\n\\end{{cases}}", label
    )
    for i, (start, value) in enumerate(pieces[:MAX_PIECES]):
        yield (
            f"Here $t_{{{i}}}$ is {_root(start)} of"
            + _formula_of("", start.polynomial.in_t, ",", f"{label}-t{i}")
            + "and"
            + _formula_of(rf"\mathcal{{N}}_{{{i + 1}}}", value.in_t, ".", f"{label}-n{i + 1}")
        )
    if last > MAX_PIECES:
        yield left_out(last - MAX_PIECES, "piece")


def _witness(claim: Json, ranges: tuple[DimensionRange, ...], label: str) -> Iterator[str]:
    listed, unit = claim["coefficients"], read_polynomial(claim["denominator"], Work())
    yield (
        r"Let $W = \sum_F w_F P_F$, where the pattern $F$ has one digit a link, and 1 for a link "
        rf"in $\mathbb{{I}} - \Phi$. It has {counted(len(listed), 'coefficient')} other than 0."
        + "".join(
            _formula_of(
                f"w_{{{key}}}",
                quotient(read_polynomial(x, Work()), unit, "p"),
                "",
                f"{label}-w{key}",
            )
            for key, x in list(listed.items())[:MAX_COEFFICIENTS]
        )
    )
    if len(listed) > MAX_COEFFICIENTS:
        yield left_out(len(listed) - MAX_COEFFICIENTS, "coefficient")
    for found in ranges:
        if found._scale is None:
            yield f"{_heading(found)} $W$ is not a sub-symmetric witness (SSW)."
        else:
            yield (
                f"{_heading(found)} $W$ is a sub-symmetric witness (SSW). The least $s$ with "
                r"$-\operatorname{Tr}(W\rho) \le s\,\mathcal{N}(\rho)$ on all states is"
                + _formula_of("s", found._scale, ".", f"{label}-{found.first}")
            )
    yield subsection("The derivation")
    yield _SCALE


def _heading(found: DimensionRange) -> str:
    words = range_name(found.first, found.last).replace("≥", r"\ge").replace("≤", r"\le")
    return rf"\textbf{{For {'every ' * (found.last is None)}${words.removeprefix('every ')}$,}}"


def _root(start: Break, symbol: str = "t") -> str:
    return re.sub(r"(t|p) (.) (\d)", r"$\1 \2 \3$", start.words(symbol)).translate(
        {ord("≥"): r"\ge", ord("≤"): r"\le"}
    )


def _formula_of(left: str, text: str, after: str, label: str) -> str:
    """An expression in sympy's syntax, on as many lines as a narrow column needs."""
    lines, room = [""], _LINE - 5 * bool(left)
    for piece in _breakable(text, room):
        if lines[-1] and _length(lines[-1] + piece) > room:
            lines.append("")
        lines[-1] += piece
    if len(lines) > MAX_LINES:
        lines[MAX_LINES // 2 : -2] = [r" + \dots"]
    shown = [re.sub(r"\*\*(\d+)", r"^{\1}", x.strip()) for x in lines]
    shown = [re.sub(r"^\*", r"\\times ", x).replace("*", " ") for x in shown]
    start = f"{left} = " * bool(left)
    if len(shown) == 1:
        return _equation(start + shown[0] + after, label)
    rows = " \\\\\n&".join(shown)
    return _equation(f"\\begin{{split}}\n{start}{{}}&{rows}{after}\n\\end{{split}}", label)


def _breakable(text: str, room: int, depth: int = 0) -> Iterator[str]:
    """Pieces that fit a line where that can be, parted at the outermost signs and products."""
    level, starts = 0, [0]
    for i, symbol in enumerate(text):
        level += (symbol == "(") - (symbol == ")")
        is_product = re.match(r"\)(\*\(|/)", text[i - 1 : i + 2]) is not None
        if (
            i
            and level <= depth // 2
            and (is_product if depth % 2 else text[i : i + 3] in (" + ", " - "))
        ):
            starts.append(i)
    for start, end in zip(starts, [*starts[1:], len(text)], strict=True):
        piece = text[start:end]
        if _length(piece) > room and depth < 7:
            yield from _breakable(piece, room, depth + 1)
        else:
            yield piece


def _length(text: str) -> int:
    return len(text) - text.count("*") - text.count(" ") // 2


def _equation(formula: str, label: str) -> str:
    return f"\n\\begin{{equation}}\\label{{{label}}}\n{formula}\n\\end{{equation}}\n"
