"""Plays the requests of a FIX log on this venue, and compares the reports."""
