"""Outage curves."""
