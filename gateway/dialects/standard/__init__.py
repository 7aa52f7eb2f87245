"""The `standard` dialect: FIX 4.2 and 4.4 as a stock FIX engine speaks them."""
