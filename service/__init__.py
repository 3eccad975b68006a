"""The REST API, and the report and tables that it shares with the command line."""
