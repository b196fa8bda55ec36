"""Exact linear programming on python-flint. It knows nothing of networks."""
