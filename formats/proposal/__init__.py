"""A planner's own plan, from a result or an edited timetable to the request's `proposal`."""

from formats.proposal.read import read_proposal

__all__ = ["read_proposal"]
