"""Logs: a row for each reading, with its sender, its receiver and its value."""
