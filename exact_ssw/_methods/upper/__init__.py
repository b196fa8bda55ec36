"""Decompositions, which bound the negativity from above."""
