"""Claims about links of one dimension d, for whole ranges of d. See docs/certificates/dimension.md.

polynomials     polynomials in the coupling t and in d, and curves t(d)
conditions      signs that must hold for each d of a range, decided at finitely many d
program         witnesses and decompositions whose entries are polynomials
ranges          the ranges of a claim, and the parts into which its proof divides them
"""
