"""From a GTFS Schedule feed to one night's last trains."""
