"""Timetables and flows as people save them: CSV, TSV and XLSX."""
