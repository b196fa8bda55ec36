"""What holds in every dimension d?"""
