"""The dialects: each is a table of values over the one session machine."""
