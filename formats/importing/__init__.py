"""From a planner's files to a request: the inputs, the order of the steps, and the writing."""
