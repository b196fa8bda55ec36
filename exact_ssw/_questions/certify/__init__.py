"""Is this network GME, and what is its negativity?"""
