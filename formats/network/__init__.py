"""The night as values: runs, last trains, tracks, vehicles, interchanges and names."""
