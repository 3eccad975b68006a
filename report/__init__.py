"""A result in words and pictures, for the terminal and for one self-contained page."""
