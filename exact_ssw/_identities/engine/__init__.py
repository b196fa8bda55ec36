"""Exact algebra for derivations: operators for a symbolic d, equalities, and signs."""
