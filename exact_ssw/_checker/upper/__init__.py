"""The rules that prove upper bounds."""
