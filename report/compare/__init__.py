"""Two results for one network, side by side. The first is called A, and the second B."""
