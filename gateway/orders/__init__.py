"""Order entry: requests go to the venue, and its reports go to the sessions."""
