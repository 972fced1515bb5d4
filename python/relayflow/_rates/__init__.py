"""Rates and schedules of given channels."""
