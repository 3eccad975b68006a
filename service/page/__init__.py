"""The planner's page: static files that call the public API from the browser."""
