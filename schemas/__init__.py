"""The request and the result: their types and their validation."""
