"""Users' functions as protocols: calling them, checking their habits, and their rates."""
