"""Sums over all cuts of a graph: exact, or bounded from above."""
