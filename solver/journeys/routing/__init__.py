"""Who gets where in one timetable. Every figure of a result comes from here."""
