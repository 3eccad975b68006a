"""Riders home as a function of the plan, in the form that the search and the bound share."""
