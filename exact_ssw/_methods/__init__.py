"""The ways to bound the negativity, and the loop that chooses among them."""
