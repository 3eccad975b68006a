"""Time-distance diagrams: one for each line, with the trains that share its track."""
