"""The scheme model: an order of calls."""
