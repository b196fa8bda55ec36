"""Chooses the text for a result, and wraps it as a document or a fragment."""

from collections.abc import Iterable
from typing import Any

from exact_ssw._base.errors import OptionError
from exact_ssw._certificates.file import Certificate
from exact_ssw._report.latex import cut_packing, depth, dimension, formula, negativity, threshold
from exact_ssw._report.latex.layout import MACROS, joined

_PREAMBLE = r"""\documentclass[11pt,a4paper]{article}
\usepackage[T1]{fontenc}
\usepackage{lmodern}
\usepackage{amsmath,amssymb}
\usepackage[margin=25mm]{geometry}
\begin{document}"""
_NEEDS = r"% Needs \usepackage{amsmath,amssymb} and \usepackage[T1]{fontenc}."
_OPEN = r"\begingroup\raggedright\setlength{\parskip}{0.5\baselineskip}"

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


def latex(result: Any, *, fragment: bool = False) -> str:
    r"""Typeset a result with its proof.

    Parameters
    ----------
    result : result with a certificate, Proofs, Identity or Certificate
        A ``Certificate`` by itself is checked first.
    fragment : bool
        Give the body alone, to be input into a manuscript.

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
    body = joined([MACROS, _OPEN, *_paragraphs(result), r"\endgroup"])
    return f"{_NEEDS}\n{body}\n" if fragment else f"{_PREAMBLE}\n{body}\n\\end{{document}}\n"


def _paragraphs(result: Any) -> Iterable[str]:
    if isinstance(result, Certificate):
        from exact_ssw._certificates.check import check

        if not (checked := check(result)).valid:
            raise OptionError(f"an invalid certificate is not typeset: {checked.reason}")
    certificate = getattr(result, "certificate", result)
    if isinstance(certificate, Certificate):
        document = certificate.to_dict()
        if document["kind"] in _KINDS:
            return _KINDS[document["kind"]](document)
    else:
        from exact_ssw._identities import Identity, Proofs
        from exact_ssw._report.latex import identities

        if isinstance(result, Proofs | Identity):
            return identities.body(list(result) if isinstance(result, Proofs) else [result])
    raise OptionError(
        "LaTeX is written for results of prove, certify, depth, threshold and formula, "
        f"not for this {type(result).__name__}"
    )
