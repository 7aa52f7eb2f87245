"""What the venue and its clients share. This package imports nothing else of ours."""
