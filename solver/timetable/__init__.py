"""The timetable model: a shift for every time, within the limits."""
