"""Searches over the parts of a network, and over networks that differ from it in a few links."""
