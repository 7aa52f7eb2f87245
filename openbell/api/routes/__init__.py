"""Each module here has a `router`, and is imported when a call first needs it.

Every route is `async def`, so that it runs on the venue's loop and never beside it.
"""
