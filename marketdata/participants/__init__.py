"""Background participants, who trade through the ordinary order path."""
