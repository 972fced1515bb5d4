"""Estimates, curves and sweeps."""
