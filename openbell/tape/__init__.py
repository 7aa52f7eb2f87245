"""The consolidated tape: today's prints of every market, with their totals and bars."""
