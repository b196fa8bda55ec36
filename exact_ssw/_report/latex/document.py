"""Chooses the text for a result, and wraps it as a document or a fragment."""

from collections.abc import Iterable
from typing import Any

from exact_ssw._base.errors import OptionError
from exact_ssw._certificates.file import Certificate
from exact_ssw._report.latex import cut_packing, depth, dimension, formula, negativity, threshold
from exact_ssw._report.latex.layout import joined

_PREAMBLE = r"""\documentclass[%s,a4paper]{article}
\usepackage[T1]{fontenc}
\usepackage{lmodern}
\usepackage{amsmath,amssymb}
\usepackage[margin=%s]{geometry}
"""
_SMOOTH_LINES = r"\IfFileExists{pict2e.sty}{\usepackage{pict2e}}{}" + "\n"
_NEEDS = r"% Needs \usepackage{amsmath,amssymb} and \usepackage[T1]{fontenc}."
_OPEN = r"\begingroup\raggedright\parskip=0.5\baselineskip\lineskip=4pt\lineskiplimit=1pt"
_OPEN_BRIEF = r"\begingroup\sloppy\parskip=0.4\baselineskip\parindent=0pt"

_KINDS = {
    "negativity": negativity.body,
    "cut-packing": cut_packing.body,
    "depth": depth.depth_body,
    "detection-length": depth.detection_body,
    "threshold": threshold.body,
    "formula": formula.body,
    "threshold-in-d": dimension.body,
    "formula-in-d": dimension.body,
    "witness-in-d": dimension.body,
}


def latex(result: Any, *, fragment: bool = False, brief: bool = False) -> str:
    r"""Typeset a result with its proof, or in brief.

    Parameters
    ----------
    result : result or Certificate
        That of ``certify``, ``threshold``, ``formula``, ``witness``, ``depth``,
        ``detection_length``, ``improve``, ``compare``, ``prove`` or a function of ``lab``. A
        ``Certificate`` by itself is checked first.
    fragment : bool
        Give the body alone, to be input into a manuscript.
    brief : bool
        Give at most two pages: the claim, the assumptions, the links as typed, the witness in
        short, a figure and the hash of the certificate. For ``witness``, ``improve``, ``compare``
        and ``lab`` this is the only form.

    Returns
    -------
    str
        The LaTeX source, in ASCII.

    Raises
    ------
    OptionError
        The result is of another kind, or the certificate is invalid.
    LimitError
        The certificate is too large to check.

    Examples
    --------
    >>> import exact_ssw as ssw
    >>> result = ssw.certify(ssw.read_network("triangle", fidelity="0.85"))
    >>> print(latex(result))
    \documentclass[11pt,a4paper]{article}
    ...
    \end{document}
    """
    if isinstance(result, Certificate):
        from exact_ssw._certificates.check import check

        if not (checked := check(result)).valid:
            raise OptionError(f"an invalid certificate is not typeset: {checked.reason}")
    if not brief and (proof := _in_full(result)) is not None:
        preamble, paragraphs = _PREAMBLE % ("11pt", "25mm"), [_OPEN, *proof]
    else:
        preamble = _PREAMBLE % ("10pt", "22mm") + _SMOOTH_LINES
        paragraphs = [_OPEN_BRIEF, *_in_brief(result)]
    body = joined([*paragraphs, r"\endgroup"])
    if fragment:
        return f"{_NEEDS}\n{body}\n"
    return f"{preamble}\\begin{{document}}\n{body}\n\\end{{document}}\n"


def _in_full(result: Any) -> Iterable[str] | None:
    """None if the result has no derivation to show."""
    # An improvement's certificate is that of another network, and comes with its certification.
    certificate = (
        None if hasattr(result, "certification") else getattr(result, "certificate", result)
    )
    if isinstance(certificate, Certificate):
        document = certificate.to_dict()
        return _KINDS[document["kind"]](document) if document["kind"] in _KINDS else None
    from exact_ssw._report.latex import identities

    return identities.body(found) if (found := identities.listed(result)) else None


def _in_brief(result: Any) -> Iterable[str]:
    from exact_ssw._report.latex.brief.page import paragraphs
    from exact_ssw._report.latex.brief.results import brief_of

    if (brief := brief_of(result)) is None:
        raise OptionError(
            "LaTeX is written for a certificate, and for the answer to a question such as certify, "
            f"not for this {type(result).__name__}"
        )
    return paragraphs(brief)
