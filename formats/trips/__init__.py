"""Counts of trips between stations, as operators publish them, made into a request's demand."""
