"""Timetables in the layouts that operators keep and publish."""
