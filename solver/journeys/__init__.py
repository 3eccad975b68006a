"""The timetable that gets the most riders home."""
