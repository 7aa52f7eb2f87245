"""Scenarios: a market, what happens in it and what should follow, written in YAML."""
