"""Each module here has a `router`, and may list in `PUBLIC` the paths that need no token.

A path in `PUBLIC` that ends in `*` covers all that starts with the rest. Every route is
`async def`, so that it runs on the venue's loop and never beside it.
"""
