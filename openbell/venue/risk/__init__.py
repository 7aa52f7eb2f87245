"""Rule 7.19: the pre-trade risk controls of an MPID, or of one of its sub-IDs."""
