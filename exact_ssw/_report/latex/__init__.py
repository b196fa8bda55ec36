"""Results as LaTeX, in the paper's notation, for pdflatex with its base packages alone."""

from exact_ssw._report.latex.document import latex

__all__ = ["latex"]
