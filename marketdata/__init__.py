"""The feed publisher and the away markets."""
