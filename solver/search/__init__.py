"""The evolutionary loop of all models, and the operators of the scheme and the timetable."""
