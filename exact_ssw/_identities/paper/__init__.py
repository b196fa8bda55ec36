"""The derivations. Equation numbers are those of arXiv:2601.07427v1."""
