"""The linear program of a network, and the searches that solve it."""
