"""Curves and sweeps."""
