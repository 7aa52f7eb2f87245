"""A symbol's day: its timetable, its halts, and the change from one day to the next."""
