"""The parts of a brief, and the page that they make."""

import hashlib
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from exact_ssw._certificates.file import Certificate
from exact_ssw._report.latex.brief.figures import Figure, network_figure
from exact_ssw._report.latex.brief.links import Links, describe
from exact_ssw._report.latex.layout import PAPER, section

LINES = 112
"""On two pages of the document, less a margin for the errors of ``_height``."""

_LETTERS_IN_LINE = 105
_SHORTENED = "The rest does not fit on these pages; the full result holds it."


@dataclass(frozen=True)
class Brief:
    """Texts are LaTeX. The ``claim`` is cut short from its end if the pages are full, so each of
    its paragraphs must be true without those that follow."""

    title: str
    label: str
    claim: Sequence[str]
    assumptions: Sequence[str] = ()
    networks: Sequence[Links] = ()
    witness: str = ""
    figures: Sequence[Figure] = ()
    certificate: Certificate | None = None
    proof: str = ""
    """What else a reader should know of the proof, or what stands in place of a certificate."""


def paragraphs(brief: Brief) -> Iterator[str]:
    parts = [("Assumptions", " ".join(filter(None, brief.assumptions)))]
    floats: list[str] = []
    figures: list[Figure] = []
    for i, links in enumerate(brief.networks):
        label = brief.label + f"-{i + 1}" * (len(brief.networks) > 1)
        words, table = describe(links, label, 1 / len(brief.networks))
        parts.append((links.name, words))
        floats.append(table)
        figures += network_figure(links)
    parts.append(("Witness", brief.witness))
    figures += brief.figures
    floats += [figure.source(f"{brief.label}-{i}") for i, figure in enumerate(figures, 1)]
    body = [_headed(heading, text) for heading, text in parts if text]
    closing = [_headed("Proof" if brief.certificate is None else "Certificate", _proof(brief))]
    room = LINES - sum(map(_height, [*body, *floats, *closing]))
    first, *others = brief.claim
    yield section(brief.title)
    yield from _within([_headed("Claim", first), *others], room)
    yield from filter(None, [*body, *floats, *closing])


def _headed(heading: str, text: str) -> str:
    return rf"\noindent\textbf{{{heading}.}} {text}"


def _proof(brief: Brief) -> str:
    credit = f"Computed with exact-ssw. Sub-symmetric witnesses (SSWs) are due to {PAPER}."
    if brief.certificate is None:
        return f"{brief.proof} {credit}".strip()
    digest = hashlib.sha256(brief.certificate.text.encode()).hexdigest()
    halves = rf"\mbox{{\texttt{{{digest[:32]}}}}}\allowbreak\mbox{{\texttt{{{digest[32:]}}}}}"
    return (
        rf"{credit} {brief.proof} The command \texttt{{exact-ssw check FILE}} verifies the "
        r"certificate without a solver. Its SHA-256 hash, which \texttt{sha256sum FILE} prints for "
        "the uncompressed file, is\n"
        f"% SHA-256: {digest}\n"
        rf"\begin{{center}}{halves}\end{{center}}"
    )


def _within(claim: Sequence[str], room: float) -> Iterator[str]:
    for i, paragraph in enumerate(claim):
        room -= _height(paragraph)
        if i and room < 0:
            yield _SHORTENED
            return
        yield paragraph


def _height(source: str) -> float:
    """About how many lines of the document a paragraph or a float takes."""
    if picture := re.search(r"\\begin\{picture\}\(\d+,(\d+)\)", source):
        return int(picture[1]) / 12 + 6
    if source.startswith(r"\begin{table}"):
        return source.count("\\\\") + source.count(r"\parbox") * 2 + 6
    formulas = re.findall(r"\\begin\{equation\}.*?\\end\{equation\}", source, re.DOTALL)
    rows = sum(2 + (1 + x.count("\\\\")) * (2 if r"\frac" in x else 1.3) for x in formulas)
    letters = len(re.sub(r"\\[a-zA-Z]+ ?|[{}$^_]", "", source)) - sum(map(len, formulas)) / 2
    return rows + max(letters, 0) / _LETTERS_IN_LINE + 1 + 3 * source.count(r"\begin{center}")
