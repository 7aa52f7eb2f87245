"""Certification: the venue tests a client, by a plan."""
