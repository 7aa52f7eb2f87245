"""Reads a run from its journal: tables, execution quality, conduct, and any order or moment."""
