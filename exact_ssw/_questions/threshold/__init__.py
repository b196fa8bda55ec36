"""How good must equal links be?"""
