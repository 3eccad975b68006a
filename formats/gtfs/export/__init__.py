"""Writing a plan back into the feed that it was made from."""
