"""Measurements of speed, quality and survival. None of this ships in the package."""
