"""Proving how good a plan can be."""
