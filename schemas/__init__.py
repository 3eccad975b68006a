"""The request and the result: their types, their validation, and readers of users' files."""
