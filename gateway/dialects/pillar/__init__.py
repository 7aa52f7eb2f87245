"""The `pillar` dialect: FIX as NYSE's Pillar gateway speaks it."""
