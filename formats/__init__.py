"""Planners' files, in and out: GTFS feeds and tables."""
