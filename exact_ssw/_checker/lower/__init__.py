"""The rules that prove lower bounds."""
