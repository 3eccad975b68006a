"""A planner's own plan, from a result or an edited timetable to the request's `proposal`."""
