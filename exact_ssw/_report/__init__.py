"""Views of a result for other programs: LaTeX, plots and LP files."""
