"""What are the cuts of a topology, and which of two has more?"""
