"""Single-price auctions, as a policy that a rulebook can take and vary."""
