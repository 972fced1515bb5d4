"""Users' functions as protocols: calling them, checking them for faults, and their rates."""
