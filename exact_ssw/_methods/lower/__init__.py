"""Witnesses, which bound the negativity from below."""
