"""FIX messages as text: their fields, data dictionaries and validation."""
