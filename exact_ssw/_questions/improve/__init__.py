"""What would make the network GME?"""
