"""How many parties are entangled together, and how many must be looked at together?"""
