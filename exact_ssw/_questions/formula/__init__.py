"""What is N(p) in closed form?"""
