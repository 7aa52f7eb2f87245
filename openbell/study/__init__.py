"""Runs commands over many days, each on a venue of its own, and gives the statistics."""
