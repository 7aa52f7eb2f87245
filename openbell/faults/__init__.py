"""Faults that a test forces on the venue. docs/faults.md describes them."""
