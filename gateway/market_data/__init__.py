"""Market data over FIX."""
