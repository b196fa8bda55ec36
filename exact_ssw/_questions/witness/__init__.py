"""Is this a witness, and what do the named ones give?"""
