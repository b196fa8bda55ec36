"""The paper's closed forms, derived with sympy."""
