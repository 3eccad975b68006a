"""From a planner's files to a request: the steps that feeds and tables share."""
