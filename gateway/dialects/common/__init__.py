"""What every dialect shares: the parts of a dialect, and the decoding of orders."""
